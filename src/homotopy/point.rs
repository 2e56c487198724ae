//! Points, and the further digits that a few of them need.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::numeric::{Big, C64};

/// Homogeneous coordinates, one group after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub coordinates: Vec<C64>,
    /// There if `f64` cannot hold the point, or cannot tell it from its neighbours.
    pub precise: Option<Arc<Precise>>,
}

/// The same coordinates in high precision. Each group may have another scale.
#[derive(Clone, Debug)]
pub(crate) struct Precise {
    pub x: Vec<Big>,
    /// The binary logarithm of each coordinate's error. One that does not stand clear of it is zero.
    pub errors: Vec<f64>,
}

impl Deref for Point {
    type Target = Vec<C64>;

    fn deref(&self) -> &Vec<C64> {
        &self.coordinates
    }
}

impl DerefMut for Point {
    fn deref_mut(&mut self) -> &mut Vec<C64> {
        &mut self.coordinates
    }
}

impl From<Vec<C64>> for Point {
    fn from(coordinates: Vec<C64>) -> Self {
        Point { coordinates, precise: None }
    }
}

impl FromIterator<C64> for Point {
    fn from_iter<I: IntoIterator<Item = C64>>(coordinates: I) -> Self {
        Vec::from_iter(coordinates).into()
    }
}

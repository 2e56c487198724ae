//! Witness sets, and the solution set that they make up.

use std::ops::Range;

use crate::endgame::{End, Fate, clusters};
use crate::homotopy::{Equations, Linear, Point, Space};
use crate::numeric::{Scalar, largest};

/// A variety cut down to points: the first `rows` rows of the equations, and slices.
#[derive(Clone, Copy)]
pub(crate) struct Sliced<'a> {
    pub equations: &'a Equations,
    pub rows: usize,
    pub slices: &'a [Linear],
}

/// A finite point, with what is known about it.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub point: Point,
    pub error: f64,
    pub condition: f64,
    pub is_singular: bool,
    pub multiplicity: u32,
    /// How many decimal digits it is to be reported with, beyond its `f64`s.
    pub digits: Option<u16>,
}

impl From<End> for Found {
    fn from(End { fate, point, error, condition, .. }: End) -> Self {
        Found { point, error, condition, is_singular: fate != Fate::Regular, multiplicity: 1, digits: None }
    }
}

/// The binary logarithm of the largest affine coordinate of a singular point, and at least zero.
pub(crate) fn singular_size(space: &Space, found: &[Found]) -> f64 {
    let size = |point: &Point, index: usize| match &point.precise {
        Some(precise) => precise.x[index].rough_log_size(),
        None => point[index].norm().log2(),
    };
    let sizes = found.iter().filter(|found| found.is_singular).flat_map(|Found { point, .. }| {
        let of = move |group: &Range<usize>| {
            largest(group.clone().map(|index| size(point, index))) - size(point, group.start)
        };
        space.groups.iter().map(of)
    });
    sizes.filter(|size| size.is_finite()).fold(0.0, f64::max)
}

/// Keeps the first of each cluster of equal points, after `absorb` has shown it the others.
pub(crate) fn merge(space: &Space, found: Vec<Found>, absorb: impl Fn(&mut Found, Found)) -> Vec<Found> {
    let leaders = clusters(space, &found.iter().map(|found| (&found.point, found.error)).collect::<Vec<_>>());
    let (mut kept, mut places) = (Vec::new(), vec![0; found.len()]);
    for (index, (found, leader)) in found.into_iter().zip(leaders).enumerate() {
        if index == leader {
            places[index] = kept.len();
            kept.push(found);
        } else {
            absorb(&mut kept[places[leader]], found);
        }
    }
    kept
}

/// Adds up multiplicities, and keeps the more accurate point.
pub(crate) fn accumulate(kept: &mut Found, other: Found) {
    let multiplicity = kept.multiplicity + other.multiplicity;
    if other.error < kept.error {
        *kept = other;
    }
    (kept.multiplicity, kept.is_singular) = (multiplicity, true);
}

/// Solutions of one dimension, on the first `dimension` slices of their [`Variety`].
#[derive(Clone)]
pub(crate) struct WitnessSet {
    pub dimension: usize,
    pub points: Vec<Found>,
    pub is_irreducible: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Variety {
    pub slices: Vec<Linear>,
    /// Highest dimension first. Isolated solutions are the set of dimension zero.
    pub sets: Vec<WitnessSet>,
}

impl Variety {
    pub fn of_isolated(points: Vec<Found>) -> Variety {
        Variety { slices: Vec::new(), sets: vec![WitnessSet { dimension: 0, points, is_irreducible: false }] }
    }

    pub fn points_of(&self, dimension: usize) -> impl Iterator<Item = &Found> {
        self.sets.iter().filter(move |set| set.dimension == dimension).flat_map(|set| &set.points)
    }

    pub fn isolated(&self) -> &[Found] {
        self.sets.last().filter(|set| set.dimension == 0).map_or(&[], |set| &set.points)
    }
}

//! The linear trace test. As a slice moves parallel to itself, the sum of a set of witness points
//! moves along a line exactly if they are all the points of some irreducible components.

use super::witness::Sliced;
use crate::error::Result;
use crate::homotopy::{Point, SliceMove};
use crate::numeric::{C64, Random, dot, rough_reciprocal, widen};
use crate::track::{Care, Depth, Fate, Policy, Tracker};

/// The relative error of a witness point that `f64` was allowed to refine.
const START_ERROR: f64 = 1e-10;

/// How far a point's motion bends, and how much of that may be rounding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bend {
    value: C64,
    error: f64,
}

impl Bend {
    /// Whether these points' bends cancel. A point that could not be moved fails the test.
    pub fn cancel(bends: impl IntoIterator<Item = Option<Bend>>) -> bool {
        let add = |sum: Bend, bend: Option<Bend>| {
            bend.map(|bend| Bend { value: sum.value + bend.value, error: sum.error.hypot(bend.error) })
        };
        bends.into_iter().try_fold(Bend::default(), add).is_some_and(|sum| sum.value.norm() <= sum.error)
    }
}

impl Sliced<'_> {
    /// Each point's bend as the last slice is shifted by about `distance` to either side.
    pub(super) fn bends(
        &self,
        tracker: &Tracker,
        points: &[Point],
        distance: f64,
        care: Care,
        random: &mut Random,
    ) -> Result<Vec<Option<Bend>>> {
        let Sliced { equations, rows, slices } = *self;
        let Some((from, fixed)) = slices.split_last() else { return Ok(vec![None; points.len()]) };
        let group = equations.space.groups[from.group].clone();
        let (direction, shift) = (random.vector(group.len() - 1), random.unit() * distance);
        let position = |point: &Point| {
            dot(&direction, &point[group.start + 1..group.end]) * rough_reciprocal(point[group.start])
        };
        let mut bends: Vec<_> =
            points.iter().map(|point| Some(Bend { value: -2.0 * position(point), error: 0.0 })).collect();
        for shift in [shift, -shift] {
            let mut to = from.clone();
            to.coefficients[0] += widen(shift);
            let slide = SliceMove { equations, rows, fixed, from, to: &to, points };
            let ends = tracker.track_together(&[&slide], Policy { care, depth: Depth::Shallow })?;
            for ((bend, end), start) in bends.iter_mut().zip(ends).zip(points) {
                *bend = bend.filter(|_| end.fate == Fate::Regular).map(|bend| {
                    let height = end.point[group.start].norm().min(start[group.start].norm());
                    let error = 10.0 * (end.error / height + START_ERROR) / height;
                    Bend { value: bend.value + position(&end.point), error: bend.error + error }
                });
            }
        }
        Ok(bends)
    }
}

//! The linear trace test. As a slice moves parallel to itself, the sum of a set of witness points
//! moves along a line exactly if they are all the points of some irreducible components.

use super::witness::Sliced;
use crate::error::Result;
use crate::homotopy::{Linear, Point, SliceMove, Still};
use crate::numeric::{Cdd, Dd, Random, narrow, reciprocal, size, widen, widen_all};
use crate::track::{Care, Depth, Fate, Policy, Tracker, sharpen};

/// How far a point's motion bends, and how much of that may be rounding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bend {
    value: Cdd,
    error: f64,
}

impl Bend {
    /// The bend of these points together, unless one could not be moved.
    pub fn total(bends: impl IntoIterator<Item = Option<Bend>>) -> Option<Bend> {
        let add = |sum: Bend, bend: Option<Bend>| {
            bend.map(|bend| Bend { value: sum.value + bend.value, error: sum.error.hypot(bend.error) })
        };
        bends.into_iter().try_fold(Bend::default(), add)
    }

    pub fn cancel(bends: impl IntoIterator<Item = Option<Bend>>) -> bool {
        Self::total(bends).is_some_and(|sum| size(narrow(sum.value)) <= sum.error)
    }
}

/// How a trace test moves the slice, and how closely it looks.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub distance: f64,
    pub care: Care,
    /// In double-double, which tells a small circle far away from a pair of lines.
    pub is_precise: bool,
}

/// A point with its error.
type Placed = (Vec<Cdd>, f64);

impl Sliced<'_> {
    /// Each point's bend as the last slice is shifted to either side.
    pub(super) fn bends(
        &self,
        tracker: &Tracker,
        points: &[Point],
        errors: impl Fn(usize) -> f64,
        Shift { distance, care, is_precise }: Shift,
        random: &mut Random,
    ) -> Result<Vec<Option<Bend>>> {
        let Sliced { equations, rows, slices } = *self;
        let Some((from, fixed)) = slices.split_last() else { return Ok(vec![None; points.len()]) };
        let group = equations.space.groups[from.group].clone();
        let (direction, shift) = (widen_all(&random.vector(group.len() - 1)), random.unit() * distance);
        let term = |(point, error): &Placed, weight: f64| {
            let (inverse, affine) = (reciprocal(point[group.start]), &point[group.start + 1..group.end]);
            let position = direction.iter().zip(affine).map(|(a, x)| a * x).sum::<Cdd>() * inverse;
            Some(Bend {
                value: position.scale(Dd::from(weight)),
                error: 30.0 * error * narrow(inverse).norm_sqr(),
            })
        };
        let place = |last: &Linear, points: &[Point], errors: &dyn Fn(usize) -> f64| -> Result<Vec<Placed>> {
            if is_precise {
                let slices = &[fixed, std::slice::from_ref(last)].concat();
                return sharpen(tracker, &Still { equations, rows, slices, points });
            }
            Ok(points.iter().enumerate().map(|(i, point)| (widen_all(point), errors(i) + 1e-14)).collect())
        };
        let mut bends = tracker.map(&place(from, points, &errors)?, |start| term(start, -2.0));
        for shift in [shift, -shift] {
            let mut to = from.clone();
            to.coefficients[0] += widen(shift);
            let slide = SliceMove { equations, rows, fixed, from, to: &to, points };
            let ends = tracker.track_together(&[&slide], Policy { care, depth: Depth::Shallow })?;
            let (mut arrived, mut moved) = (Vec::new(), Vec::new());
            for (path, end) in ends.into_iter().enumerate() {
                if end.fate == Fate::Regular {
                    arrived.push((path, end.error));
                    moved.push(end.point);
                } else {
                    bends[path] = None;
                }
            }
            let terms = tracker.map(&place(&to, &moved, &|i| arrived[i].1)?, |end| term(end, 1.0));
            for (&(path, _), term) in arrived.iter().zip(terms) {
                bends[path] = Bend::total([bends[path], term]);
            }
        }
        Ok(bends)
    }
}

//! The linear trace test. As a slice moves parallel to itself, the sum of a set of witness points
//! moves along a line exactly if they are all the points of some irreducible components.

use super::witness::Sliced;
use crate::error::Result;
use crate::homotopy::{Linear, Point, SliceMove, Still};
use crate::numeric::{C64, Cdd, Dd, Random, narrow, reciprocal, size, widen, widen_all};
use crate::track::{Care, Depth, Fate, Policy, Tracker, sharpen};

/// Rounding this large would hide the bend of a missing point.
const BLIND: f64 = 1e-4;

/// How far a point's motion bends, and how much of that may be rounding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bend {
    pub value: Cdd,
    pub error: f64,
}

impl Bend {
    pub fn rough(self) -> C64 {
        narrow(self.value)
    }

    pub fn plus(self, other: Bend) -> Bend {
        Bend { value: self.value + other.value, error: self.error.hypot(other.error) }
    }

    /// The bend of these points together, unless one could not be moved.
    pub fn total(bends: impl IntoIterator<Item = Option<Bend>>) -> Option<Bend> {
        bends.into_iter().try_fold(Bend::default(), |sum, bend| Some(sum.plus(bend?)))
    }

    pub fn cancel(bends: impl IntoIterator<Item = Option<Bend>>) -> bool {
        Self::total(bends).is_some_and(|sum| size(sum.rough()) <= sum.error && sum.error < BLIND)
    }
}

/// How a trace test moves the slice, and how closely it looks.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub distance: f64,
    pub care: Care,
    /// A point that would add more rounding than this is taken to double-double.
    pub most_rounding: f64,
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
        Shift { distance, care, most_rounding }: Shift,
        random: &mut Random,
    ) -> Result<Vec<Option<Bend>>> {
        let Sliced { equations, rows, slices } = *self;
        let Some((from, fixed)) = slices.split_last() else { return Ok(vec![None; points.len()]) };
        let group = equations.space.groups[from.group].clone();
        let (direction, shift) = (widen_all(&random.vector(group.len() - 1)), random.unit() * distance);
        let term = |(point, error): &Placed| {
            let (inverse, affine) = (reciprocal(point[group.start]), &point[group.start + 1..group.end]);
            let position = direction.iter().zip(affine).map(|(a, x)| a * x).sum::<Cdd>() * inverse;
            Bend { value: position, error: 30.0 * error * narrow(inverse).norm_sqr() }
        };
        let terms = |last: &Linear, points: &[Point], errors: &dyn Fn(usize) -> f64| -> Result<Vec<Bend>> {
            let placed: Vec<_> =
                points.iter().enumerate().map(|(i, point)| (point, errors(i) + 1e-14)).collect();
            let mut terms = tracker.map(&placed, |&(point, error)| term(&(widen_all(point), error)));
            let rough: Vec<_> = (0..terms.len()).filter(|&i| terms[i].error > most_rounding).collect();
            let points = &rough.iter().map(|&i| points[i].clone()).collect::<Vec<_>>();
            let slices = &[fixed, std::slice::from_ref(last)].concat();
            let sharp = sharpen(tracker, &Still { equations, rows, slices, points })?;
            rough.into_iter().zip(tracker.map(&sharp, term)).for_each(|(i, term)| terms[i] = term);
            Ok(terms)
        };
        let twice_back = |term: Bend| Some(Bend { value: term.value.scale(Dd::from(-2.0)), ..term });
        let mut bends: Vec<_> = terms(from, points, &errors)?.into_iter().map(twice_back).collect();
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

            for (&(path, _), term) in arrived.iter().zip(terms(&to, &moved, &|i| arrived[i].1)?) {
                bends[path] = Bend::total([bends[path], Some(term)]);
            }
        }
        Ok(bends)
    }
}

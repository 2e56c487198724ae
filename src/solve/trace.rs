//! The linear trace test. As a slice moves parallel to itself, the sum of a set of witness points
//! moves along a line exactly if they are all the points of some irreducible components.

use std::ops::Range;

use super::run::Run;
use super::witness::{Found, Sliced};
use crate::endgame::{Accuracy, Fate, Horizon, Policy, Zero};
use crate::error::Result;
use crate::homotopy::{Linear, Point, Precise, SliceMove, Still};
use crate::numeric::{Big, C64, Scalar, dot, largest, log_sum, rough_reciprocal, size, widen};
use crate::track::Care;
use crate::track::thresholds::*;

/// A point's share in a trace, or how far its motion bends. The error is a binary logarithm.
#[derive(Clone)]
pub(crate) struct Bend {
    pub value: Big,
    pub error: f64,
}

impl Bend {
    pub fn zero() -> Bend {
        Bend { value: Big::default(), error: f64::NEG_INFINITY }
    }

    /// A linear function of a group's affine coordinates.
    pub fn position(point: &Precise, group: &Range<usize>, direction: &[C64]) -> Bend {
        let (homogeniser, affine) = (&point.x[group.start], group.start + 1..group.end);
        let term = |(x, &c): (&Big, &C64)| x.times(&Big::of(c, 64));
        let sum = point.x[affine.clone()]
            .iter()
            .zip(direction)
            .map(term)
            .fold(Big::default(), |sum, term| sum.plus(&term));
        let relative = point.errors[group.start] - homogeniser.log_size();
        let error = largest(affine.map(|i| point.errors[i].max(point.x[i].log_size() + relative)));
        let error = error.max(sum.log_size() - f64::from(homogeniser.bits())) - homogeniser.log_size();
        Bend {
            value: sum.times(&homogeniser.reciprocal(homogeniser.bits())),
            error: error + (group.len() as f64).log2(),
        }
    }

    pub fn times(&self, factor: f64) -> Bend {
        Bend { value: self.value.times(&Big::of(factor, 64)), error: self.error + factor.abs().log2() }
    }

    /// Independent errors add in their squares.
    pub fn plus(&self, other: &Bend) -> Bend {
        Bend {
            value: self.value.plus(&other.value),
            error: log_sum(2.0 * self.error, 2.0 * other.error) / 2.0,
        }
    }

    /// The bend of these points together, unless one could not be moved.
    pub fn total<'a>(bends: impl IntoIterator<Item = &'a Option<Bend>>) -> Option<Bend> {
        bends.into_iter().try_fold(Bend::zero(), |sum, bend| Some(sum.plus(bend.as_ref()?)))
    }

    /// Its error is a bound already, and needs no margin.
    pub fn is_zero(&self, horizon: Horizon) -> Zero {
        horizon.test(self.value.log_size() + CLEAR_OF_ERROR, self.error)
    }
}

/// How a trace test moves the slice, and how closely it looks.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    pub distance: f64,
    pub policy: Policy,
    /// A point whose share is not right to so many bits after the point is refined.
    pub bits: f64,
}

/// Whether a witness set has all the points of the components that it touches. It is trivially so
/// where there is no slice to move.
pub(crate) fn is_whole(run: &mut Run, sliced: Sliced, found: &[Found], policy: Policy) -> Result<bool> {
    if sliced.slices.is_empty() || found.is_empty() {
        return Ok(true);
    }
    let points: Vec<_> = found.iter().map(|found| found.point.clone()).collect();
    // A jump in the test itself must not condemn the set.
    for care in [Care::Swift, Care::Careful] {
        let shift = Shift { distance: SHORT_SHIFT, policy: policy.with(care), bits: WITNESS_TRACE_BITS };
        let total = Bend::total(&sliced.bends(run, &points, |i| found[i].error, shift)?);
        if total.is_some_and(|total| {
            total.is_zero(Horizon::ORDINARY) != Zero::No && total.error < -WITNESS_TRACE_BITS / 2.0
        }) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Sliced<'_> {
    /// Each point's bend as the last slice is shifted to either side.
    pub fn bends(
        &self,
        run: &mut Run,
        points: &[Point],
        errors: impl Fn(usize) -> f64,
        Shift { distance, policy, bits }: Shift,
    ) -> Result<Vec<Option<Bend>>> {
        let (Sliced { equations, rows, slices }, tracker) = (*self, &run.tracker);
        let Some((from, fixed)) = slices.split_last() else { return Ok(vec![None; points.len()]) };
        let group = &equations.space.groups[from.group];
        let (direction, shift) = (run.random.vector(group.len() - 1), run.random.unit() * distance);
        let positions =
            |last: &Linear, points: &[Point], errors: &dyn Fn(usize) -> f64| -> Result<Vec<Option<Bend>>> {
                let rough = |(i, point): (usize, &Point)| {
                    let inverse = rough_reciprocal(point[group.start]);
                    let error = (30.0 * (errors(i) + DOUBLE_ERROR) * inverse.norm_sqr()).log2();
                    (error <= -bits).then(|| Bend {
                        value: Big::of(dot(&direction, &point[group.start + 1..]) * inverse, 128),
                        error,
                    })
                };
                let mut positions: Vec<_> = points.iter().enumerate().map(rough).collect();
                let open: Vec<_> = (0..points.len()).filter(|&i| positions[i].is_none()).collect();
                let points = &open.iter().map(|&i| points[i].clone()).collect::<Vec<_>>();
                let affine_size = |point: &Point| match &point.precise {
                    Some(precise) if group.end <= precise.x.len() => -precise.x[group.start].log_size(),
                    _ => -size(point[group.start]).log2(),
                };
                let accuracy = Accuracy::of(bits + largest(points.iter().map(affine_size)).max(0.0));
                let slices = &[fixed, std::slice::from_ref(last)].concat();
                for (i, precise) in open.into_iter().zip(
                    tracker.refine(&Still { kept: None, equations, rows, slices, points }, Some(accuracy))?,
                ) {
                    positions[i] = precise.map(|precise| Bend::position(&precise, group, &direction));
                }
                Ok(positions)
            };
        let mut bends: Vec<_> =
            positions(from, points, &errors)?.into_iter().map(|own| Some(own?.times(-2.0))).collect();
        for shift in [shift, -shift] {
            let mut to = from.clone();
            to.coefficients[0] += widen(shift);
            let slide = SliceMove { equations, rows, fixed, from, to: &to, points };
            let ends = tracker.track_together(&[&slide], policy)?;
            let (mut arrived, mut moved) = (Vec::new(), Vec::new());
            for (path, end) in ends.into_iter().enumerate() {
                if end.fate == Fate::Regular {
                    arrived.push((path, end.error));
                    moved.push(end.point);
                } else {
                    bends[path] = None;
                }
            }
            for (&(path, _), position) in arrived.iter().zip(positions(&to, &moved, &|i| arrived[i].1)?) {
                bends[path] = Bend::total([&bends[path], &position]);
            }
        }
        Ok(bends)
    }
}

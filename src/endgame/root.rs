//! Whether a point is a regular root: Newton's method must reach the rounding, and the Jacobian's
//! determinant must keep its value when the point moves by far more than its error. At a singular root
//! or on a curve, the determinant is itself only rounding.

use std::sync::Arc;

use super::{End, Fate};
use crate::backend::Trial;
use crate::homotopy::{Lowered, Point, Precise, Space};
use crate::numeric::{Big, C64, Random, Scalar, largest};
use crate::track::newton::{Corrected, Mode};
use crate::track::thresholds::*;

pub(super) struct Root<N> {
    pub corrected: Corrected<N>,
    /// Whether its coordinates in `f64` would lead back to it, and tell it from its neighbours.
    pub fits_double: bool,
}

/// The test in progress.
pub(super) struct RootTest<N> {
    pub trial: Trial<N>,
    pub mode: Mode,
    bits: u32,
    restarts: u32,
    candidate: Option<Root<N>>,
}

/// The error of the coordinates that lack a full `f64` of digits, as a binary logarithm.
fn rough_error(sizes: &[f64], errors: &[f64]) -> f64 {
    largest(errors.iter().zip(sizes).filter(|(error, size)| **error > **size - 52.0).map(|pair| *pair.0))
}

impl<N: Scalar> RootTest<N> {
    pub fn new(trial: Trial<N>, mode: Mode, bits: u32) -> Self {
        RootTest { trial, mode, bits, restarts: 0, candidate: None }
    }

    /// The outcome, once there is one.
    pub fn react(&mut self, corrected: Option<Corrected<N>>) -> Option<Option<Root<N>>> {
        let root = match (self.candidate.take(), corrected) {
            (None, None) => return Some(None),
            (None, Some(corrected)) => {
                // Small coordinates get their digits only once they are measured in their own units.
                let has_shifted = |(a, b): (&f64, &f64)| (a - b).abs() > CLEAR_OF_ERROR;
                let was_hasty = self.mode == Mode::Strict && corrected.sizes.contains(&f64::NEG_INFINITY);
                if self.restarts < 3
                    && (was_hasty || corrected.units.iter().zip(&self.trial.units).any(has_shifted))
                {
                    (self.trial.point, self.trial.units) = (corrected.solved.point, corrected.units);
                    (self.mode, self.restarts) = (Mode::Patient, self.restarts + 1);
                    return None;
                }
                let is_in_range = corrected
                    .sizes
                    .iter()
                    .all(|&size| size > -crate::numeric::Cdd::RANGE || size.is_infinite());
                Root { corrected, fits_double: is_in_range }
            }
            (Some(root), moved) => {
                let is_stable = |moved: Corrected<N>| {
                    moved.determinant.distance(root.corrected.determinant) < STABLE_DETERMINANT
                        && (!root.fits_double || self.comes_back(&root, &moved))
                };
                match moved.is_some_and(is_stable) {
                    true => return Some(Some(root)),
                    false if root.fits_double => Root { fits_double: false, ..root },
                    false => return Some(None),
                }
            }
        };
        self.perturb(&root);
        self.candidate = Some(root);
        None
    }

    /// Where large terms cancel, an iteration can throw a point far off though the determinant stays.
    fn comes_back(&self, root: &Root<N>, moved: &Corrected<N>) -> bool {
        let off = |point: &[N], i: usize| point[i].minus(&root.corrected.solved.point[i]).rough_log_size();
        let mut free = (0..self.trial.point.len()).filter(|i| !self.trial.pivots.contains(i));
        free.all(|i| off(&moved.solved.point, i) <= off(&self.trial.point, i) + CLEAR_OF_ERROR)
    }

    fn perturb(&mut self, Root { corrected, fits_double }: &Root<N>) {
        let Corrected { solved, sizes, errors, units, .. } = corrected;
        let (mut random, rough) = (Random::fixed(), rough_error(sizes, errors));
        for (i, x) in self.trial.point.iter_mut().enumerate().filter(|(i, _)| !self.trial.pivots.contains(i))
        {
            let error = if *fits_double { largest([errors[i], sizes[i] - 52.0, rough]) } else { errors[i] };
            *x = solved.point[i].plus(&N::from_log(random.complex(), error + CLEAR_OF_ERROR, self.bits));
        }
        (self.trial.units, self.mode) = (units.clone(), Mode::Once);
    }
}

impl Precise {
    /// The space's coordinates among an explicit program's unknowns.
    pub(super) fn among<N: Scalar>(
        unknowns: &[N],
        errors: &[f64],
        lowered: &Lowered,
        space: &Space,
    ) -> Precise {
        let own = own_unknowns(lowered, space);
        Precise {
            x: own.clone().map(|i| unknowns[i].to_big()).collect(),
            errors: own.map(|i| errors[i]).collect(),
        }
    }

    /// The point in `f64`, normalised.
    pub fn rounded(&self, space: &Space) -> Point {
        rounded(&self.x, space).0
    }
}

fn own_unknowns(lowered: &Lowered, space: &Space) -> impl Iterator<Item = usize> + Clone {
    let coordinates = space.coordinates();
    (0..lowered.slp.program.unknowns()).filter(move |&unknown| lowered.coordinate(unknown) < coordinates)
}

/// The normalised point, and the binary logarithm of the largest factor that this took.
fn rounded<N: Scalar>(x: &[N], space: &Space) -> (Point, f64) {
    let (mut point, mut most) = (Point::default(), f64::NEG_INFINITY);
    for group in &space.groups {
        let size = largest(x[group.clone()].iter().map(N::rough_log_size));
        let unit = N::from_log(C64::ONE, size.floor(), 64);
        point.extend(x[group.clone()].iter().map(|c| c.ratio(&unit)));
        most = most.max(1.0 - size);
    }
    space.normalise(&mut point);
    (point, most)
}

impl End {
    /// A finite end at these unknowns of an explicit program, with the binary logarithms of their errors.
    pub(super) fn at<N: Scalar>(
        fate: Fate,
        (unknowns, errors): (&[N], &[f64]),
        keeps_digits: bool,
        (lowered, space): (&Lowered, &Space),
    ) -> End {
        let own = own_unknowns(lowered, space);
        let x: Vec<_> = own.clone().map(|i| unknowns[i].clone()).collect();
        let (sizes, own_errors): (Vec<_>, Vec<_>) =
            own.map(|i| (unknowns[i].rough_log_size(), errors[i])).unzip();
        let (mut point, scale) = rounded(&x, space);
        point.precise = keeps_digits.then(|| Arc::new(Precise::among(unknowns, errors, lowered, space)));
        let error = (rough_error(&sizes, &own_errors) + scale).exp2();
        End { point, error, ..End::without_point(fate) }
    }
}

impl<N: Scalar> Root<N> {
    /// The errors with the margin that their estimates need.
    pub fn error_bounds(&self) -> Vec<f64> {
        self.corrected.errors.iter().map(|error| error + ROUNDING_MARGIN).collect()
    }

    /// Its end, unless it takes more precision to tell whether it is finite or to give its digits.
    pub fn end(&self, horizon: super::Horizon, program: (&Lowered, &Space), bits: u32) -> Option<End> {
        let Corrected { solved, sizes, errors, .. } = &self.corrected;
        let homogenisers =
            || program.0.slp.program.groups.iter().map(|group| (sizes[group.start], errors[group.start]));
        if homogenisers().any(|(size, error)| horizon.test(size, error) == super::Zero::Yes) {
            return Some(End::without_point(Fate::AtInfinity));
        }
        let condition =
            (largest(errors.iter().copied()) + f64::from(bits) - ROUNDING_MARGIN).exp2().clamp(1.0, f64::MAX);
        let end =
            || End::at(Fate::Regular, (&solved.point, &self.error_bounds()), !self.fits_double, program);
        homogenisers().all(|(size, error)| error < size - 52.0).then(|| End { condition, ..end() })
    }
}

/// A start that has further digits is near other roots, to which too low a precision could carry it.
pub(super) fn mode_for(precise: Option<&Precise>) -> Mode {
    if precise.is_some() { Mode::Strict } else { Mode::Patient }
}

/// A start point as the unknowns of an explicit program.
pub(super) fn unknowns<N: Scalar>(
    start: &Point,
    precise: Option<&Precise>,
    program: (&Lowered, &Space),
    bits: u32,
) -> Vec<N> {
    let (lowered, space) = program;
    let mut point: Vec<N> = start.iter().map(|&c| N::of(c, bits)).collect();
    for (group, x) in space.groups.iter().filter_map(|group| Some((group, precise?.x.get(group.clone())?))) {
        // The coordinates that a homotopy adds are on the scale of the rounded point.
        let pivot = crate::numeric::largest_position(&start[group.clone()]);
        let scale = Big::of(start[group.start + pivot], bits).ratio(&x[pivot]);
        group.clone().zip(x).for_each(|(i, x)| point[i] = N::rounded(x, bits).times(&N::of(scale, bits)));
    }
    (0..lowered.slp.program.unknowns()).map(|unknown| point[lowered.coordinate(unknown)].clone()).collect()
}

//! Runs Newton's method until only rounding is left, for many tasks in a stepper's slots. Sizes here
//! are binary logarithms.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::thresholds::*;
use crate::backend::{Iteration, NewtonStepper, Solved, Trial};
use crate::error::{Error, Result};
use crate::numeric::{Polar, Scalar, largest};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The Jacobian's determinant must hardly change, or the point could be drawn to another path.
    /// Unlike the corrections' sizes, that does not depend on the coordinates or on how equations are mixed.
    Strict,
    /// The same for a point on the way, which needs only several times the digits of its prediction.
    Step,
    /// For a point that is known to be near its root, but may lack the digits of its small coordinates.
    Patient,
    /// One iteration, for its determinant.
    Once,
}

/// A solution, to the working precision.
pub(crate) struct Corrected<N> {
    /// A coordinate that does not stand clear of its error is zero, and so is its tangent.
    pub solved: Solved<N>,
    pub sizes: Vec<f64>,
    pub errors: Vec<f64>,
    pub determinant: Polar,
    /// What to measure each coordinate against from now on.
    pub units: Vec<f64>,
    /// The largest error, and the first correction, in the trial's units.
    pub noise: f64,
    pub first: f64,
    /// How far the determinant moved from its value at the trial.
    pub drift: f64,
}

pub(crate) trait Task<N> {
    fn path(&self) -> usize;

    /// Absent once the task is over.
    fn trial(&self) -> Option<(&Trial<N>, Mode)>;

    /// Gets nothing if Newton's method failed.
    fn react(&mut self, corrected: Option<Corrected<N>>);
}

impl<N: Scalar> Trial<N> {
    /// Holds each group's largest coordinate at one.
    pub fn at(mut point: Vec<N>, time: N, groups: &[Range<usize>], bits: u32) -> Self {
        let mut pivots = Vec::new();
        for group in groups {
            let by_size =
                |&a: &usize, &b: &usize| point[a].rough_log_size().total_cmp(&point[b].rough_log_size());
            let pivot = group.clone().max_by(by_size).unwrap_or(group.start);
            let scale = point[pivot].reciprocal(bits);
            point[group.clone()].iter_mut().for_each(|x| *x = x.times(&scale));
            point[pivot] = N::of(1.0, bits);
            pivots.push(pivot);
        }
        Trial::in_chart(point, time, pivots)
    }

    pub fn in_chart(point: Vec<N>, time: N, pivots: Vec<usize>) -> Self {
        let sizes: Vec<_> = point.iter().map(N::rough_log_size).collect();
        Trial { units: units(&sizes, |_| f64::NEG_INFINITY), point, time, pivots }
    }
}

/// A zero has no size of its own, so it takes that of its terms, or of the smallest other coordinate.
pub(crate) fn units(sizes: &[f64], terms: impl Fn(usize) -> f64) -> Vec<f64> {
    let smallest = sizes.iter().copied().filter(|size| size.is_finite()).fold(0.0, f64::min);
    let unit =
        |(i, &size): (usize, &f64)| if size.is_finite() { size } else { terms(i).max(smallest).min(0.0) };
    sizes.iter().enumerate().map(unit).collect()
}

#[derive(Default)]
struct Convergence {
    iterations: u32,
    /// Those since the corrections, taken together, reached the rounding.
    lingered: u32,
    first: f64,
    last: f64,
    noise: f64,
    drift: f64,
    /// At the prediction.
    determinant: Polar,
}

impl Convergence {
    /// Whether Newton's method has converged or failed, once that is known.
    fn judge(&mut self, now: &Iteration, units: &[f64], mode: Mode, bits: u32) -> Option<bool> {
        let norm = |logs: &[f64]| largest((0..logs.len()).map(|i| logs[i] - units[i].max(now.sizes[i])));
        let (size, noise) = (norm(&now.corrections), largest([norm(&now.rounding), -f64::from(bits)]));
        self.iterations += 1;
        let ratio = (self.iterations > 1).then_some(size - self.last);
        (self.first, self.last) = (if ratio.is_none() { size } else { self.first }, size);
        self.noise = noise.max(size);
        if ratio.is_none() {
            self.determinant = now.determinant;
        }
        self.drift = self.drift.max(now.determinant.distance(self.determinant));
        let is_strict = matches!(mode, Mode::Strict | Mode::Step);
        if is_strict && self.drift > MOST_DRIFT {
            return Some(false);
        }
        let contracts = ratio.is_none_or(|ratio| ratio <= LEAST_CONTRACTION);
        if (size + noise).is_nan() || mode == Mode::Once {
            return Some(mode == Mode::Once && !size.is_nan());
        }
        if size <= noise + if contracts { ROUNDING_MARGIN } else { CLEAR_OF_ERROR } {
            // A coordinate far below its unit can still be on its way to digits of its own.
            let is_quiet = |(correction, rounding): (&f64, &f64)| *correction <= rounding + CLEAR_OF_ERROR;
            self.lingered += 1;
            let is_done = is_strict || self.lingered > 2;
            return (is_done || now.corrections.iter().zip(&now.rounding).all(is_quiet)).then_some(true);
        }
        if mode == Mode::Step && self.iterations >= 3 && size < self.first + STEP_GAIN {
            self.noise = noise;
            return Some(true);
        }
        let has_strayed = is_strict && size > LARGEST_CORRECTION;
        (has_strayed || self.iterations > SPARE_ITERATIONS + bits.ilog2()).then_some(false)
    }

    fn conclude<N: Scalar>(&self, mut solved: Solved<N>, last: &Iteration, bits: u32) -> Corrected<N> {
        let (mut sizes, mut errors) = (last.sizes.clone(), Vec::with_capacity(last.sizes.len()));
        for (i, size) in sizes.iter_mut().enumerate() {
            errors.push(largest([last.rounding[i], last.corrections[i], *size - f64::from(bits)]));
            if *size <= errors[i] + CLEAR_OF_ERROR {
                (errors[i], *size) = (errors[i].max(*size), f64::NEG_INFINITY);
                (solved.point[i], solved.tangent[i]) = (N::of(0.0, bits), N::of(0.0, bits));
            }
        }
        let units = units(&sizes, |i| last.rounding[i] + f64::from(bits));
        Corrected {
            solved,
            sizes,
            errors,
            determinant: last.determinant,
            units,
            noise: self.noise,
            first: self.first,
            drift: self.drift,
        }
    }
}

/// What all tasks of one precision share.
pub(crate) struct Newton<'a, N> {
    /// How many bits of an operation's result are right.
    pub bits: u32,
    /// A task is left unfinished after so many iterations.
    pub allowance: u64,
    pub parameters: &'a (dyn Fn(usize) -> Vec<N> + Sync),
    pub cancelled: &'a AtomicBool,
}

impl<N: Scalar> Newton<'_, N> {
    /// Returns the number of iterations.
    pub fn run(&self, stepper: &mut dyn NewtonStepper<N>, tasks: &mut [impl Task<N>]) -> Result<u64> {
        let mut waiting = tasks.iter_mut().filter(|task| task.trial().is_some());
        let mut slots: Vec<_> = (0..stepper.slots()).map(|_| None).collect();
        let (mut iteration, mut total) = (Iteration::default(), 0);
        loop {
            for (slot, flight) in slots.iter_mut().enumerate() {
                if flight.is_none() {
                    *flight = waiting.next().map(|task| (task, Convergence::default(), 0));
                }
                if let Some((task, Convergence { iterations: 0, .. }, spent)) = flight {
                    if *spent == 0 {
                        stepper.set_parameters(slot, &(self.parameters)(task.path()));
                    }
                    task.trial().inspect(|(trial, _)| stepper.load(slot, trial));
                }
            }
            if slots.iter().all(Option::is_none) {
                return Ok(total);
            }
            if self.cancelled.load(Relaxed) {
                return Err(Error::Cancelled);
            }
            stepper.iterate();
            for (slot, flight) in slots.iter_mut().enumerate() {
                let Some((task, convergence, spent)) = flight else { continue };
                let Some((trial, mode)) = task.trial() else { continue };
                stepper.report(slot, &mut iteration);
                (*spent, total) = (*spent + 1, total + 1);
                if let Some(has_converged) = convergence.judge(&iteration, &trial.units, mode, self.bits) {
                    let convergence = std::mem::take(convergence);
                    task.react(
                        has_converged
                            .then(|| convergence.conclude(stepper.read(slot), &iteration, self.bits)),
                    );
                    if task.trial().is_none() || *spent > self.allowance {
                        *flight = None;
                    }
                }
            }
        }
    }
}

//! Step control: whether to accept a step, and how long to make the next.
//!
//! As in Timme's *Mixed precision path tracking*, there is no fixed tolerance. What counts is how
//! fast Newton's method contracts, which compares the predictor's error with the distance to the
//! nearest other path.

use crate::backend::gpu::Terms;
use crate::backend::{Precision, Report, cpu};
use crate::numeric::{C64, greater, lesser};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Care {
    /// Long steps, from `f32`.
    Swift,
    /// Shorter steps, from `f64`.
    Careful,
    /// From double-double, with twice the margin in each step.
    Meticulous,
    /// Like `Careful`, with two more iterations that check each step. It keeps to a path that runs close
    /// beside another, where a jump would meet no second path. Paths to singular ends can crawl.
    Guarded,
}

#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// The ratio of the second correction to the first that steps aim for.
    contraction: f64,
    /// The size of the first correction that steps aim to stay below.
    correction: f64,
    /// The error that a path's first step aims at.
    opening: f64,
    /// How many times its aim a step may reach and still be accepted.
    slack: f64,
    /// Corrections this small are rounding, and say nothing about contraction.
    pub rounding: f64,
    /// A path that gets nowhere in this many steps is crawling through rounding noise.
    pub patience: u32,
}

impl Pace {
    pub fn new(care: Care, precision: Precision) -> Self {
        let (contraction, correction, slack, patience) =
            if care == Care::Swift { (0.05, 0.2, 3.4, 50) } else { (4e-3, 0.01, 4.0, 100) };
        let rounding = if precision == Precision::Single { 1e-4 } else { 1e-9 };
        // A step that is cut down from far too long can land on a close neighbour, and look perfect.
        let opening = if care == Care::Guarded { 1e-11 } else { correction };
        Pace { contraction, correction, opening, slack, rounding, patience }
    }

    /// The step's error as a multiple of the aim. Second corrections below `noise` are not held against it.
    #[inline]
    pub fn error_ratio(&self, report: &Report, noise: f64) -> f64 {
        if !(report.first + report.second + report.speed).is_finite() {
            return f64::INFINITY;
        }
        let contraction =
            (report.second - noise).max(0.0) / (self.contraction * report.first + f64::MIN_POSITIVE);
        greater(contraction, greater(report.first / self.correction, 1e-6))
    }

    /// The same test for a device, whose second correction uses the first one's factors.
    pub fn terms(&self, floor: f64) -> Terms {
        let [floor, contraction, correction, slack, rounding] =
            [floor, self.contraction / cpu::CAUTION, self.correction, self.slack, self.rounding]
                .map(|x| x as f32);
        Terms { floor, contraction, correction, slack, rounding }
    }

    /// The length to try after a step was accepted. `curvature` is that of the step before, or zero, and
    /// becomes this one's.
    #[inline]
    pub fn after_acceptance(&self, tried: Tried, speed: f64, curvature: &mut f64) -> f64 {
        let Tried { step, previous, error_ratio } = tried;
        if step == 0.0 {
            return self.first_step(speed);
        }
        if previous == 0.0 {
            return step * (1.5 / error_ratio.sqrt()).clamp(0.5, 2.0);
        }
        // No division here waits for another.
        let budget = step * (step + previous) / error_ratio.sqrt();
        let earlier = std::mem::replace(curvature, tried.curvature());
        // Trouble builds up over several steps, so its growth is carried forward.
        let trend = if earlier > 0.0 { (budget * earlier).clamp(0.5, 1.0 / 0.6) } else { 1.0 };
        lesser(step_for(budget * trend, step), 2.5 * step)
    }

    /// The length of a step along the tangent, when nothing is known of the curvature.
    pub fn first_step(&self, speed: f64) -> f64 {
        (self.opening.sqrt() / speed).min(0.1)
    }

    #[inline]
    pub fn accepts(&self, error_ratio: f64) -> bool {
        error_ratio <= self.slack
    }
}

/// A step's length, that of the accepted one before it or zero, and its error as a multiple of the aim.
#[derive(Clone, Copy)]
pub(crate) struct Tried {
    pub step: f64,
    pub previous: f64,
    pub error_ratio: f64,
}

impl Tried {
    #[inline]
    pub fn curvature(self) -> f64 {
        self.error_ratio.sqrt() / (self.step * (self.step + self.previous))
    }

    /// The length to try in place of this rejected step.
    #[inline]
    pub fn shortened(self) -> f64 {
        let Tried { step, previous, error_ratio } = self;
        step_for(step * (step + previous) / error_ratio.sqrt(), previous).max(0.1 * step).min(0.6 * step)
    }
}

/// A cubic Hermite predictor's error grows as `(h (h + previous))²`. This is the step `h` for
/// which `h (h + previous) = budget`.
#[inline]
pub(crate) fn step_for(budget: f64, previous: f64) -> f64 {
    (0.25 * previous * previous + budget).sqrt() - 0.5 * previous
}

/// The weights that extrapolate by `step` the cubic through the current point and the one that lay
/// `step / ratio` before it. `slopes` holds `ds/dz` at the two, for the variable `z` of the steps.
#[inline]
pub(crate) fn hermite(step: f64, ratio: f64, slopes: [C64; 2]) -> [C64; 3] {
    let growth = 1.0 + ratio;
    [
        C64::from(ratio * ratio * (3.0 + 2.0 * ratio)),
        slopes[0] * (step * growth * growth),
        slopes[1] * (step * ratio * growth),
    ]
}

/// The weights that follow the tangent.
#[inline]
pub(crate) fn euler(change: C64) -> [C64; 3] {
    [C64::ZERO, change, C64::ZERO]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_predictor_is_exact_for_cubics() {
        let (x, slope) = (|s: f64| 2.0 - s + 3.0 * s * s + s.powi(3), |s: f64| -1.0 + 6.0 * s + 3.0 * s * s);
        let [w0, w1, w2] = hermite(-0.3, 1.5, [C64::ONE; 2]).map(|weight| weight.re);
        let predicted = x(0.7) + w0 * (x(0.9) - x(0.7)) + w1 * slope(0.7) + w2 * slope(0.9);
        assert!((predicted - x(0.4)).abs() < 1e-13);
    }
}

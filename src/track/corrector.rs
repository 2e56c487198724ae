//! Judges one path's Newton corrections.
//!
//! Near infinity a path's coordinates differ by many orders of magnitude, and the smallest decide
//! whether Newton's method converges. So the higher precisions hold each coordinate to its own
//! relative accuracy. That fails for one that is only rounding noise around zero, and then the path
//! falls back to a floor. There the first iterations can also stumble, with corrections that are
//! tiny and yet do not contract, so such a step gets a few more before it is rejected.
//!
//! Two corrections cannot show a neighbouring path that is much closer than the first is large: the
//! first is mostly along both paths, and the second looks small beside it. A third shows it.

use super::pace::Pace;
use super::thresholds::RELATIVE;
use crate::backend::{Action, Order, Report};
use crate::numeric::{greater, lesser};

/// Corrections below this share of the step cannot have reached a path that differs much.
const HARMLESS: f64 = 0.01;
/// What rounding leaves in a coordinate that should be zero, measured against a low floor. A path's
/// first point has no step to compare this with, and a guarded step does not.
const NOISE_AT_THE_FLOOR: f64 = 1e-12;

/// A guarded step aims at a predictor's error of this share of the distance to the nearest other path.
const GUARDED_ERROR: f64 = 0.06;

/// The error ratio is the step's error as a multiple of the aim.
pub(crate) enum Judgement {
    Accepted {
        error_ratio: f64,
    },
    Rejected {
        error_ratio: f64,
    },
    /// The order now asks for more iterations.
    Pending,
}

/// A guarded step that waits for its third correction.
#[derive(Clone, Copy)]
struct Unconfirmed {
    error_ratio: f64,
    first: f64,
    second: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Corrector {
    pub fallback_floor: f64,
    is_relative: bool,
    may_refine: bool,
    refinements: u8,
    /// The largest correction of the step that is being refined.
    stumble: f64,
    is_guarded: bool,
    unconfirmed: Option<Unconfirmed>,
}

impl Corrector {
    /// With no further iterations, as on a device.
    pub fn plain() -> Self {
        Corrector::with_floor(Order::FLOOR)
    }

    pub fn with_floor(fallback_floor: f64) -> Self {
        Corrector { fallback_floor, ..Corrector::default() }
    }

    pub fn relative_or(fallback_floor: f64) -> Self {
        Corrector { fallback_floor, is_relative: true, may_refine: true, ..Corrector::default() }
    }

    pub fn guarded(self) -> Self {
        Corrector { is_guarded: true, ..self }
    }

    #[inline]
    pub fn floor(&self) -> f64 {
        if self.is_relative { RELATIVE } else { self.fallback_floor }
    }

    /// Returns whether there was a fallback left.
    pub fn fall_back(&mut self) -> bool {
        std::mem::take(&mut self.is_relative)
    }

    /// `step` is the change in `s`, and `scale` a change that would move the point appreciably.
    #[inline]
    pub fn judge(
        &mut self,
        pace: &Pace,
        report: &Report,
        step: f64,
        scale: f64,
        order: &mut Order,
    ) -> Judgement {
        if self.is_guarded && step != 0.0 {
            return self.judge_warily(pace, report, order);
        }
        let resting = if step == 0.0 && !self.is_relative { NOISE_AT_THE_FLOOR } else { 0.0 };
        let noise = greater(greater(pace.rounding, resting), 1e-5 * lesser(report.speed * scale, 1.0));
        let (error_ratio, refinements) =
            (pace.error_ratio(report, noise), std::mem::take(&mut self.refinements));
        if pace.accepts(error_ratio) && refinements == 0 {
            return Judgement::Accepted { error_ratio };
        }
        let harmless = HARMLESS * (report.speed * step).min(1.0);
        let largest = report.first.max(report.second);
        self.stumble = if refinements == 0 { largest } else { self.stumble.max(largest) };
        let is_harmless = step == 0.0 || self.stumble < harmless;
        if pace.accepts(error_ratio) && is_harmless {
            return Judgement::Accepted {
                error_ratio: if step == 0.0 { error_ratio } else { 4.0 * self.stumble / harmless },
            };
        }
        if self.may_refine && error_ratio.is_finite() && is_harmless && refinements < 2 {
            self.refinements = refinements + 1;
            (order.action, order.floor) = (Action::Refine, self.floor());
            return Judgement::Pending;
        }
        // A path's first point gets the fallback at once. Relative accuracy can have ruined the trial,
        // by driving a coordinate that should be zero into underflow.
        if step == 0.0 && self.fall_back() {
            (order.action, order.floor) = (Action::Try, self.floor());
            return Judgement::Pending;
        }
        Judgement::Rejected { error_ratio: if refinements == 0 { error_ratio } else { 16.0 } }
    }

    /// Newton's method squares errors, in units of the distance to the nearest other path. So that
    /// distance is about `second² / third`.
    fn judge_warily(&mut self, pace: &Pace, report: &Report, order: &mut Order) -> Judgement {
        let noise =
            if self.is_relative { 1e-3 * pace.rounding } else { pace.rounding.max(NOISE_AT_THE_FLOOR) };
        let (error_ratio, is_confirmed) = match self.unconfirmed.take() {
            None => (pace.error_ratio(report, noise), report.second <= noise),
            Some(_) if !(report.first + report.second + report.speed).is_finite() => (f64::INFINITY, true),
            Some(Unconfirmed { error_ratio, first, second }) => {
                // A third correction that is far below the second, and no larger than the fourth, is rounding.
                let rounding = if report.first < second / 16.0 { 10.0 * report.second } else { 0.0 };
                let third = (report.first - rounding - noise).max(0.0);
                (error_ratio.max(first * third / (GUARDED_ERROR * second * second)), true)
            }
        };
        if !pace.accepts(error_ratio) {
            return Judgement::Rejected { error_ratio };
        }
        if is_confirmed {
            return Judgement::Accepted { error_ratio };
        }
        self.unconfirmed = Some(Unconfirmed { error_ratio, first: report.first, second: report.second });
        (order.action, order.floor) = (Action::Refine, self.floor());
        Judgement::Pending
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Precision;
    use crate::track::Care;

    #[test]
    fn a_point_with_zero_coordinates_is_taken_at_the_floor() {
        let pace = Pace::new(Care::Careful, Precision::Double);
        let (mut corrector, mut order) = (Corrector::relative_or(1e-12), Order::default());
        let underflow = Report { first: 1e170, second: f64::NAN, speed: 1.0 };
        assert!(matches!(corrector.judge(&pace, &underflow, 0.0, 0.0, &mut order), Judgement::Pending));
        assert_eq!((order.action, order.floor), (Action::Try, 1e-12));

        let noise = Report { first: 4e-17, second: 7e-17, speed: 10.0 };
        assert!(matches!(corrector.judge(&pace, &noise, 0.0, 0.0, &mut order), Judgement::Accepted { .. }));
        let judgement = corrector.guarded().judge(&pace, &noise, 0.1, 0.1, &mut order);
        assert!(matches!(judgement, Judgement::Accepted { .. }));
        let off_the_path = Report { first: 0.3, second: 0.3, speed: 10.0 };
        corrector.may_refine = false;
        let judgement = corrector.judge(&pace, &off_the_path, 0.0, 0.0, &mut order);
        assert!(matches!(judgement, Judgement::Rejected { .. }));
    }
}

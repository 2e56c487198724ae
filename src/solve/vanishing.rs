//! Decides which polynomials vanish at which points, from each point's own error.

use super::witness::{Found, Sliced};
use crate::error::Result;
use crate::homotopy::{Equations, Point, Still};
use crate::numeric::{C64, Cdd, Random, narrow, size, widen_all};
use crate::slp::{Ball, Evaluator, Value};
use crate::track::{End, Fate, Tracker, sharpen};

/// A test that can only err towards "vanishes".
pub(super) struct RoughTest(Evaluator<Ball<C64>>);

impl RoughTest {
    pub fn new(equations: &Equations, values: &[Value]) -> Self {
        RoughTest(Evaluator::new(&equations.graph, values))
    }

    pub fn holds_regular(&self, end: &End) -> bool {
        end.fate == Fate::Regular && self.all_vanish(&end.point, end.error + 1e-14)
    }

    pub fn all_vanish(&self, point: &[C64], error: f64) -> bool {
        let balls: Vec<_> = point.iter().map(|&centre| rough_ball(centre, error)).collect();
        self.0.evaluate(&balls).into_iter().all(Ball::<C64>::holds_zero)
    }

    /// The same for many points, whose errors count as at least `ROUGH_ERROR`.
    pub fn all_vanish_at_each(&self, tracker: &Tracker, found: &[Found]) -> Vec<bool> {
        let ball = |found: &Found, index: usize| rough_ball(found.point[index], found.error.max(ROUGH_ERROR));
        let all_vanish = |_: &Found, values: &[Ball<C64>]| values.iter().all(|value| value.holds_zero());
        tracker.map_parts(found, 512, |part| self.0.map_abreast(part, ball, all_vanish))
    }
}

#[inline(always)]
fn rough_ball(centre: C64, error: f64) -> Ball<C64> {
    Ball { centre, radius: error + 1e-13 * size(centre) }
}

/// The error that is assumed of a regular point whose own is not at hand.
pub(super) const ROUGH_ERROR: f64 = 1e-8;

impl Sliced<'_> {
    /// For each regular point, whether each value vanishes there, in double-double.
    pub(super) fn vanishing(
        &self,
        tracker: &Tracker,
        values: &[Value],
        points: &[Point],
    ) -> Result<Vec<Vec<bool>>> {
        let Sliced { equations, rows, slices } = *self;
        let sharp = sharpen(tracker, &Still { equations, rows, slices, points })?;
        let evaluator = Evaluator::new(&equations.graph, values);
        Ok(tracker.map(&sharp, |(point, error)| vanish_precisely(&evaluator, point, *error)))
    }
}

fn vanish_precisely(evaluator: &Evaluator<Ball<Cdd>>, point: &[Cdd], error: f64) -> Vec<bool> {
    let ball = |&centre: &Cdd| Ball { centre, radius: error + 1e-26 * size(narrow(centre)) };
    let balls: Vec<_> = point.iter().map(ball).collect();
    evaluator.evaluate(&balls).into_iter().map(|ball| ball.holds_zero()).collect()
}

/// Whether some polynomial, which is not zero, seems to vanish even at a generic point.
pub(super) fn is_any_lost_in_rounding(equations: &Equations) -> bool {
    let values: Vec<_> = equations.polynomials.iter().map(|polynomial| polynomial.value).collect();
    let point = widen_all(&Random::fixed().vector(equations.space.coordinates() + equations.parameters));
    vanish_precisely(&Evaluator::new(&equations.graph, &values), &point, 0.0).contains(&true)
}

//! Decides which polynomials vanish at which points, from each point's own error.

use std::ops::Range;

use super::witness::{Found, Sliced};
use crate::endgame::{Accuracy, End, Fate, Horizon, Zero};
use crate::error::Result;
use crate::homotopy::{Equations, Form, Point, Precise, Still};
use crate::numeric::{C64, size};
use crate::slp::{Ball, Disc, Evaluator, PreciseEvaluator, Value};
use crate::track::Tracker;
use crate::track::thresholds::*;

/// A test that can only err towards "vanishes".
pub(crate) struct RoughTest(Evaluator<Ball>);

impl RoughTest {
    pub fn new(equations: &Equations, values: &[Value]) -> Self {
        RoughTest(Evaluator::new(&equations.graph, values))
    }

    pub fn holds_regular(&self, end: &End) -> bool {
        end.fate == Fate::Regular && self.all_vanish(&end.point, end.error + DOUBLE_ERROR)
    }

    pub fn all_vanish(&self, point: &[C64], error: f64) -> bool {
        let balls: Vec<_> = point.iter().map(|&centre| rough_ball(centre, error)).collect();
        self.0.evaluate(&balls).into_iter().all(Ball::holds_zero)
    }

    /// The same for many points, whose errors count as at least `ROUGH_ERROR`.
    pub fn all_vanish_at_each(&self, tracker: &Tracker, found: &[Found]) -> Vec<bool> {
        let ball = |found: &Found, index: usize| rough_ball(found.point[index], found.error.max(ROUGH_ERROR));
        let all_vanish = |_: &Found, values: &[Ball]| values.iter().all(|value| value.holds_zero());
        tracker.map_parts(found, 512, |part| self.0.map_abreast(part, ball, all_vanish))
    }
}

#[inline(always)]
fn rough_ball(centre: C64, error: f64) -> Ball {
    Ball { centre, radius: error + 10.0 * DOUBLE_ERROR * size(centre) }
}

/// The error that is assumed of a regular point whose own is not at hand.
pub(crate) const ROUGH_ERROR: f64 = 1e-8;

impl Sliced<'_> {
    /// For each regular point, whether each of these polynomials vanishes there, and the digits that this took.
    pub fn vanishing(
        &self,
        tracker: &Tracker,
        polynomials: Range<usize>,
        points: &[Point],
        horizon: Horizon,
    ) -> Result<Vec<(Vec<Zero>, Option<Precise>)>> {
        let Sliced { equations, rows, slices } = *self;
        if points.is_empty() {
            return Ok(Vec::new());
        }
        // Beside a multiple factor, the value is a power of the distance.
        let degrees =
            equations.polynomials[polynomials.clone()].iter().map(|own| own.degrees.iter().sum::<u32>());
        let bits = horizon.bits()
            + ORDINARY_SIZE
            + f64::from(horizon.near * (degrees.max().unwrap_or(1).min(8) - 1));
        let refined = tracker
            .refine(&Still { kept: None, equations, rows, slices, points }, Some(Accuracy::of(bits)))?;
        let exact = equations.in_form(Form::Exact);
        let evaluator = PreciseEvaluator::new(
            &exact.graph,
            &exact.values()[polynomials.clone()],
            exact.space.coordinates(),
        );
        let precision = (bits as u32 + 64).min(exact.known_bits().unwrap_or(u32::MAX));
        let rounded = evaluator.rounded(precision);
        let test = |Precise { x, errors }: &Precise| {
            let point: Vec<_> =
                x.iter().zip(errors).map(|(x, &error)| Disc::new(x.clone(), error, precision)).collect();
            // Its terms are at least so many bits above its error.
            rounded
                .evaluate(&point, &[], &[])
                .iter()
                .map(|value| horizon.test(value.size - value.error - bits, -bits))
                .collect()
        };
        let verdicts = tracker.map(&refined, |point| {
            point.as_ref().map_or_else(|| vec![Zero::Undecided; polynomials.len()], test)
        });
        Ok(verdicts.into_iter().zip(refined).collect())
    }
}

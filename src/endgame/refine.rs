//! Gives regular roots as many digits as a question about them needs.

use std::ops::Range;

use super::root::{Root, RootTest, mode_for, unknowns};
use super::rungs::{Climber, Rung};
use super::{End, Horizon};
use crate::backend::Trial;
use crate::error::Result;
use crate::homotopy::{Form, Homotopy, Point, Precise, Remembered, Space};
use crate::numeric::{Big, Dd, Scalar};
use crate::track::Tracker;
use crate::track::newton::{Corrected, Mode, Task};
use crate::track::thresholds::*;

/// In bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Accuracy {
    /// Of each coordinate's own size.
    pub digits: f64,
    /// Below one unit, for a coordinate that is within its error of zero.
    pub zero: f64,
}

impl Accuracy {
    pub fn of(bits: f64) -> Accuracy {
        Accuracy { digits: bits, zero: bits }
    }

    fn allows(self, groups: &[Range<usize>], sizes: &[f64], errors: &[f64]) -> bool {
        groups.iter().all(|group| {
            let goal = |i: usize| {
                if sizes[i].is_finite() { sizes[i] - self.digits } else { sizes[group.start] - self.zero }
            };
            sizes[group.start].is_finite() && group.clone().all(|i| errors[i] <= goal(i))
        })
    }

    pub fn is_met(self, point: &Precise, space: &Space) -> bool {
        self.allows(
            &space.groups,
            &point.x.iter().map(Big::rough_log_size).collect::<Vec<_>>(),
            &point.errors,
        )
    }
}

/// What is made of a root. Nothing asks for more precision.
trait Conclusion: Sync {
    type Outcome: Send;

    fn of<N: Scalar>(&self, root: Root<N>, rung: &Rung) -> Option<Self::Outcome>;
}

struct Candidate<'c, C: Conclusion> {
    path: usize,
    /// In place of the path's start.
    point: Option<Point>,
    conclusion: &'c C,
    outcome: Option<C::Outcome>,
    /// Whether Newton's method has failed in a way that no precision mends.
    is_lost: bool,
}

struct Refining<'a, 'c, N, C: Conclusion> {
    candidate: &'a mut Candidate<'c, C>,
    rung: &'a Rung<'a>,
    test: Option<RootTest<N>>,
}

impl<'c, C: Conclusion> Climber for Candidate<'c, C> {
    type Task<'a, N: Scalar>
        = Refining<'a, 'c, N, C>
    where
        Self: 'a;

    fn is_open(&self) -> bool {
        self.outcome.is_none() && !self.is_lost
    }

    fn task<'a, N: Scalar>(&'a mut self, rung: &'a Rung) -> Self::Task<'a, N> {
        let Rung { homotopy, lowered, bits, .. } = *rung;
        let (point, precise) = match &self.point {
            Some(point) => (point.clone(), None),
            None => (homotopy.start(self.path), homotopy.precise_start(self.path)),
        };
        let point = unknowns(&point, precise, rung.program(), bits);
        let trial = Trial::at(point, N::of(0.0, bits), &lowered.slp.program.groups, bits);
        Refining { candidate: self, rung, test: Some(RootTest::new(trial, mode_for(precise), bits)) }
    }
}

impl<N: Scalar, C: Conclusion> Task<N> for Refining<'_, '_, N, C> {
    fn path(&self) -> usize {
        self.candidate.path
    }

    fn trial(&self) -> Option<(&Trial<N>, Mode)> {
        self.test.as_ref().map(|test| (&test.trial, test.mode))
    }

    fn react(&mut self, corrected: Option<Corrected<N>>) {
        let is_seeking = self.test.as_ref().is_some_and(|test| test.mode != Mode::Once);
        let known = self.rung.homotopy.precise_start(self.candidate.path).map_or(0, |own| own.x[0].bits());
        self.candidate.is_lost =
            corrected.is_none() && is_seeking && self.rung.bits > known.max(3 * Dd::BITS);
        if let Some(root) = self.test.as_mut().and_then(|test| test.react(corrected)) {
            self.candidate.outcome = root.and_then(|root| self.candidate.conclusion.of(root, self.rung));
            self.test = None;
        }
    }
}

impl Conclusion for Horizon {
    type Outcome = End;

    fn of<N: Scalar>(&self, root: Root<N>, rung: &Rung) -> Option<End> {
        root.end(*self, rung.program(), rung.bits)
    }
}

impl Conclusion for Accuracy {
    type Outcome = Precise;

    fn of<N: Scalar>(&self, root: Root<N>, rung: &Rung) -> Option<Precise> {
        let (program, sizes, mut errors) =
            (&rung.lowered.slp.program, &root.corrected.sizes, root.error_bounds());
        // If `k` zeros satisfy `k` equations term by term, the other equations have a root with just those zeros.
        let zeros: Vec<_> = sizes.iter().map(|size| size.is_infinite()).collect();
        let count = zeros.iter().filter(|&&is_zero| is_zero).count();
        if count > 0 && program.equations_that_vanish(&zeros) >= count {
            errors.iter_mut().zip(&zeros).filter(|pair| *pair.1).for_each(|pair| *pair.0 = f64::NEG_INFINITY);
        }
        let is_met = self.allows(&program.groups, sizes, &errors);
        is_met.then(|| {
            Precise::among(&root.corrected.solved.point, &errors, rung.lowered, rung.homotopy.space())
        })
    }
}

impl Rung<'_> {
    /// The ends that double-double shows to be regular, from points near them.
    pub(super) fn regular_ends(
        &self,
        points: Vec<(usize, Point)>,
        horizon: Horizon,
    ) -> Result<Vec<Option<End>>> {
        let candidate = |(path, point)| Candidate {
            path,
            point: Some(point),
            conclusion: &horizon,
            outcome: None,
            is_lost: false,
        };
        let mut candidates: Vec<_> = points.into_iter().map(candidate).collect();
        self.in_lanes(&mut candidates)?;
        Ok(candidates.into_iter().map(|candidate| candidate.outcome).collect())
    }
}

impl Tracker {
    /// The start points of a homotopy that does not move, to this accuracy. A point that is not near a
    /// regular root gives nothing. Without an accuracy, they get what double-double gives.
    pub fn refine(&self, still: &dyn Homotopy, accuracy: Option<Accuracy>) -> Result<Vec<Option<Precise>>> {
        if still.paths() == 0 {
            return Ok(Vec::new());
        }
        let conclusion = &accuracy.unwrap_or_default();
        let candidate = |path| Candidate { path, point: None, conclusion, outcome: None, is_lost: false };
        let mut candidates: Vec<_> = (0..still.paths()).map(candidate).collect();
        let wanted = conclusion.digits.max(conclusion.zero);
        if wanted < Dd::BITS.into() {
            Rung::lowest(self, still, &Remembered::new(still).lower(Form::Explicit))
                .in_lanes(&mut candidates)?;
        }
        if accuracy.is_some() && candidates.iter().any(Candidate::is_open) {
            let known =
                (0..still.paths()).filter_map(|path| Some(still.precise_start(path)?.x[0].bits())).max();
            let most_bits = 4.0 * (wanted + f64::from(known.unwrap_or(0)) + REPORTED_BITS);
            Rung::lowest(self, still, &still.lower(Form::Exact))
                .climb(&mut candidates, most_bits, |_| false)?;
        }
        Ok(candidates.into_iter().map(|candidate| candidate.outcome).collect())
    }
}

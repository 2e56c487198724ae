//! Newton's method at `s = 0`, and the decision whether an end is regular.

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;

use super::drive::{Next, Pilot, Time, Waypoint};
use super::ladder::{Batch, Ends};
use super::{Depth, End, Fate, Tracker};
use crate::backend::{Action, Order, Precision, Report, Stored, cpu};
use crate::error::Result;
use crate::homotopy::{Form, Homotopy};
use crate::numeric::{Cdd, Random, narrow, narrow_all, prefetch_ahead, size};

/// So many points share one polisher.
const POLISHED_TOGETHER: usize = 1024;

/// A root's error over its condition number, in `f64` and in double-double.
const DOUBLE_ERROR: f64 = 1e-14;
const PRECISE_ERROR: f64 = 1e-29;

/// Repeats steps of two iterations until a correction is only rounding. A small one is not enough:
/// in a badly scaled equation, corrections can be tiny long before the root, or towards a double root.
struct Newton {
    least_steps: u32,
    most_steps: u32,
    /// A root's error over its condition number.
    rounding: f64,
}

impl Newton {
    fn has_converged(&self, report: &Report) -> bool {
        report.second <= self.rounding * report.speed.max(1.0)
    }
}

pub(super) struct Refined {
    pub at: Waypoint,
    correction: f64,
    pub condition: f64,
    has_converged: bool,
}

impl Refined {
    /// Kantorovich's criterion, with the rounding that a precision of `unit` adds to the correction.
    pub fn is_regular(&self, unit: f64) -> bool {
        self.condition * self.correction.max(unit * self.condition) < 1e-4 && self.has_converged
    }
}

impl Pilot for Newton {
    type State = (usize, u32, Report);
    type Outcome = Refined;

    fn begin(&self, from: &Waypoint, order: &mut Order) -> Self::State {
        *order = Order { floor: 1.0, probe: true, ..Time::at(0.0).order(Action::Try) };
        (from.path, 0, Report::default())
    }

    fn react(&self, (_, steps, last): &mut Self::State, report: &Report, order: &mut Order) -> Next {
        (*steps, *last, order.action) = (*steps + 1, *report, Action::Refine);
        let goes_on = *steps < self.least_steps
            || *steps < self.most_steps && report.second.is_finite() && !self.has_converged(report);
        if goes_on { Next::Step } else { Next::Read(Stored::Trial) }
    }

    fn inspect(
        &self,
        &mut (path, _, last): &mut Self::State,
        point: &[Cdd],
        _: &mut Order,
    ) -> Option<Refined> {
        let at = Waypoint { path, time: Time::at(0.0), point: point.to_vec() };
        Some(Refined {
            at,
            correction: last.second,
            condition: last.speed.max(1.0),
            has_converged: self.has_converged(&last),
        })
    }
}

impl Batch<'_> {
    pub(super) fn newton(
        &self,
        precision: Precision,
        steps: RangeInclusive<u32>,
        from: &[Waypoint],
    ) -> Result<Vec<Refined>> {
        let rounding = if precision == Precision::Double { DOUBLE_ERROR } else { PRECISE_ERROR };
        let (least_steps, most_steps) = steps.into_inner();
        self.on_host(&Newton { least_steps, most_steps, rounding }, precision, from)
    }

    fn height(&self, unknowns: &[Cdd]) -> f64 {
        self.groups().iter().map(|group| size(narrow(unknowns[group.start]))).fold(1.0, f64::min)
    }

    /// The end at these unknowns, lifted without rounding. What is below the error becomes zero.
    pub(super) fn precise_end(&self, fate: Fate, unknowns: &[Cdd], error: f64, condition: f64) -> End {
        let mut point = narrow_all(&self.lowered.precise_end(unknowns));
        point.truncate(self.homotopy.space().coordinates());
        point.iter_mut().filter(|c| size(**c) <= error).for_each(|c| *c = Default::default());
        self.homotopy.space().normalise(&mut point);
        End { fate, point, error, condition, trail: None }
    }

    /// Records the regular ends among `from`, and returns the other waypoints. Those that `f64` cannot
    /// give to ten digits go to double-double if they seem regular, or if `is_last_word`.
    pub(super) fn settle(
        &self,
        from: Vec<Waypoint>,
        depth: Depth,
        is_last_word: bool,
        ends: &mut Ends,
    ) -> Result<Vec<Waypoint>> {
        let from = if is_last_word { from } else { self.settle_quickly(from, depth, ends) };
        let refined = self.newton(Precision::Double, 1..=3, &from)?;
        let polished = self.tracker.map(&refined, |refined| {
            refined
                .is_regular(1e-16)
                .then(|| self.regular_end(&refined.at.point, refined.condition, depth))?
        });
        let (mut open, mut rest) = (Vec::new(), Vec::new());
        for ((waypoint, refined), end) in from.into_iter().zip(&refined).zip(polished) {
            match end {
                Some(end) => ends.push((waypoint.path, end)),
                None if is_last_word || refined.is_regular(1e-16) => open.push(waypoint),
                None => rest.push(waypoint),
            }
        }
        if open.is_empty() {
            return Ok(rest);
        }
        let explicit = (!self.lowered.is_explicit())
            .then(|| self.homotopy.ending().unwrap_or_else(|| self.homotopy.lower(Form::Explicit)));
        let lowered = explicit.as_ref().unwrap_or(self.lowered);
        let convert = |waypoint: &Waypoint| Waypoint {
            point: lowered.unknowns(&self.lowered.end(&waypoint.point)),
            ..*waypoint
        };
        let converted: Vec<_> =
            if explicit.is_some() { open.iter().map(convert).collect() } else { open.clone() };
        for (waypoint, end) in open.into_iter().zip(Batch { lowered, ..*self }.verify(&converted)?) {
            // Newton's method can carry a point from beside a large root to infinity, where no
            // second path would show the jump.
            match end.filter(End::is_finite) {
                Some(end) => ends.push((waypoint.path, end)),
                None => rest.push(waypoint),
            }
        }
        Ok(rest)
    }

    /// Records the ends that are so well conditioned that mixed precision finds them, and returns the rest.
    fn settle_quickly(&self, from: Vec<Waypoint>, depth: Depth, ends: &mut Ends) -> Vec<Waypoint> {
        let Some(values) = self.lowered.values.as_ref().filter(|_| !from.is_empty()) else { return from };
        let polish = |part: &[Waypoint]| {
            let Some(mut polisher) = cpu::polisher(&self.lowered.slp, values) else {
                return vec![None; part.len()];
            };
            let (mut ends, mut root) = (Vec::with_capacity(part.len()), part[0].point.clone());
            for group in part.chunks(polisher.slots()) {
                for (slot, waypoint) in group.iter().enumerate() {
                    prefetch_ahead(part, ends.len() + slot, |waypoint| &waypoint.point[..]);
                    polisher.load(slot, &waypoint.point, &self.homotopy.parameters(waypoint.path));
                }
                polisher.polish();
                for slot in 0..group.len() {
                    let condition = polisher.read(slot, &mut root);
                    ends.push(condition.and_then(|condition| self.regular_end(&root, condition, depth)));
                }
            }
            self.tracker.host_steps.fetch_add(part.len() as u64, Relaxed);
            ends
        };
        let polished = self.tracker.map_parts(&from, POLISHED_TOGETHER, polish);
        let mut rest = Vec::new();
        for (waypoint, end) in from.into_iter().zip(polished) {
            match end {
                Some(end) => ends.push((waypoint.path, end)),
                None => rest.push(waypoint),
            }
        }
        rest
    }

    /// The end at a regular root that `f64` has found, unless that has too few digits.
    fn regular_end(&self, root: &[Cdd], condition: f64, depth: Depth) -> Option<End> {
        if condition >= 1e6 * self.height(root) {
            return None;
        }
        let mut point = self.lowered.end(root);
        point.truncate(self.homotopy.space().coordinates());
        self.homotopy.space().normalise(&mut point);
        // In an answer, a coordinate near the rounding of the others needs digits of its own.
        let has_all_digits = depth == Depth::Shallow || point.iter().all(|&c| size(c) > 1e-9 * condition);
        has_all_digits.then_some(End {
            fate: Fate::Regular,
            point,
            error: DOUBLE_ERROR * condition,
            condition,
            trail: None,
        })
    }

    /// Whether a regular root, refined from `start`, has a coordinate so near its error that it needs
    /// digits of its own.
    fn lacks_digits(&self, start: &[Cdd], root: &[Cdd], error: f64) -> bool {
        let sizes = || root.iter().zip(start).map(|(&c, &start)| (size(narrow(c)), size(narrow(start))));
        if !sizes().any(|(c, _)| c > 0.0 && c < 1e11 * error) {
            return false;
        }
        // If `k` zeros satisfy `k` equations term by term, the other equations have a root here with
        // just those zeros. A coordinate that did not collapse may belong to a neighbour of that root.
        let zeros: Vec<_> = sizes().map(|(c, start)| c <= error && c <= 1e-6 * start).collect();
        let faint = sizes().filter(|&(c, _)| c < 1e11 * error).count();
        zeros.iter().filter(|&&is_zero| is_zero).count() < faint
            || self.lowered.slp.program.equations_that_vanish(&zeros) < faint
    }

    /// The ends that double-double shows to be regular.
    pub(super) fn verify(&self, from: &[Waypoint]) -> Result<Vec<Option<End>>> {
        let refined = self.newton(Precision::DoubleDouble, 1..=4, from)?;
        let error = |refined: &Refined| PRECISE_ERROR * refined.condition;
        let end = |refined: &Refined| {
            let is_finite = error(refined) < 1e-14 * self.height(&refined.at.point);
            (refined.is_regular(1e-30) && is_finite).then(|| {
                self.precise_end(Fate::Regular, &refined.at.point, error(refined), refined.condition)
            })
        };
        let mut ends: Vec<_> = refined.iter().map(end).collect();
        let lacks_digits =
            |i: usize| self.lacks_digits(&from[i].point, &refined[i].at.point, error(&refined[i]));
        let open: Vec<_> = (0..ends.len())
            .filter(|&i| refined[i].correction < 1e-12)
            .filter(|&i| ends[i].is_none() || lacks_digits(i))
            .collect();
        let candidates: Vec<_> = open.iter().map(|&i| refined[i].at.clone()).collect();
        let mut random = Random::fixed();
        let (mut unproved, mut again) = (Vec::new(), Vec::new());
        for ((i, at), end) in open.into_iter().zip(&candidates).zip(self.kick(&candidates, &mut random)?) {
            if ends[i].is_none() && end.is_some() {
                unproved.push(i);
                again.push(at.clone());
            }
            ends[i] = end.or(ends[i].take());
        }
        // Noise can repeat itself once by chance.
        for (i, end) in unproved.into_iter().zip(self.kick(&again, &mut random)?) {
            ends[i] = end.and(ends[i].take());
        }
        Ok(ends)
    }
}

/// The start points of a homotopy that does not move, in double-double, each with its error.
pub(crate) fn sharpen(tracker: &Tracker, homotopy: &dyn Homotopy) -> Result<Vec<(Vec<Cdd>, f64)>> {
    if homotopy.paths() == 0 {
        return Ok(Vec::new());
    }
    let lowered = homotopy.lower(Form::Explicit);
    let batch = Batch { tracker, homotopy, lowered: &lowered };
    let paths: Vec<_> = (0..homotopy.paths()).collect();
    let refined = batch.newton(Precision::DoubleDouble, 2..=4, &batch.starts(&paths))?;
    let finish =
        |refined: &Refined| (lowered.precise_end(&refined.at.point), 1e-29 + 100.0 * refined.correction);
    Ok(refined.iter().map(finish).collect())
}

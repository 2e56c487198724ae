//! The quick test of the paths that reach `s = 0` in one go: most ends are plainly regular in `f64`.

use std::sync::atomic::Ordering::Relaxed;

use super::phases::Ends;
use super::rungs::Rung;
use super::{End, Fate, Policy};
use crate::backend::{Action, Order, Precision, Report, Stored, cpu};
use crate::error::Result;
use crate::homotopy::{Form, Homotopy};
use crate::numeric::{Cdd, Random, narrow, prefetch_ahead, size, widen};
use crate::track::drive::{Controller, Next, Time, Waypoint};
use crate::track::thresholds::*;
use crate::track::{Batch, Tracker};

/// So many points share one polisher.
const POLISHED_TOGETHER: usize = 1024;

/// Repeats steps of two iterations until a correction is only rounding. A small one is not enough:
/// in a badly scaled equation, corrections can be tiny long before the root, or towards a double root.
struct Newton {
    floor: f64,
}

fn has_converged(report: &Report) -> bool {
    report.second <= DOUBLE_ERROR * report.speed.max(1.0)
}

impl Controller for Newton {
    type State = (u32, Report);
    /// A root that meets Kantorovich's criterion, and its condition number.
    type Outcome = Option<(Vec<Cdd>, f64)>;

    fn begin(&self, _: &Waypoint, order: &mut Order) -> Self::State {
        *order = Order { floor: self.floor, probe: true, ..Time::at(0.0).order(Action::Try) };
        Default::default()
    }

    fn react(&self, (steps, last): &mut Self::State, report: &Report, order: &mut Order) -> Next {
        (*steps, *last, order.action) = (*steps + 1, *report, Action::Refine);
        let goes_on = *steps < 3 && report.second.is_finite() && !has_converged(report);
        if goes_on { Next::Step } else { Next::Read(Stored::Trial) }
    }

    fn inspect(&self, (_, last): &mut Self::State, point: &[Cdd], _: &mut Order) -> Option<Self::Outcome> {
        let condition = last.speed.max(1.0);
        let is_regular = condition * last.second.max(1e-16 * condition) < KANTOROVICH && has_converged(last);
        Some(is_regular.then(|| (point.to_vec(), condition)))
    }
}

impl Tracker {
    /// The regular root near each start of a homotopy that does not move, if the quick test finds one.
    pub fn land(&self, still: &dyn Homotopy) -> Result<Vec<Option<End>>> {
        let batch = Batch { tracker: self, homotopy: still, lowered: &still.lower(Form::Compact) };
        let land = |paths: &&[usize]| {
            let (mut from, mut ends) = (batch.starts(paths), Vec::new());
            from.iter_mut().for_each(|waypoint| waypoint.time = Time::at(0.0));
            batch.land(from, Policy::cheap(), false, &mut ends).map(|_| ends)
        };
        let (paths, mut ends) = (Vec::from_iter(0..still.paths()), vec![None; still.paths()]);
        for part in self.map_each(&Vec::from_iter(paths.chunks(4 * POLISHED_TOGETHER)), land) {
            part?.into_iter().for_each(|(path, end)| ends[path] = Some(end));
        }
        Ok(ends)
    }
}

impl Batch<'_> {
    /// Records the regular ends among `from`, and returns the other waypoints. Those that `f64` cannot
    /// give to ten digits go to double-double if they seem regular, or if `is_last_word`.
    pub fn land(
        &self,
        from: Vec<Waypoint>,
        policy: Policy,
        is_last_word: bool,
        ends: &mut Ends,
    ) -> Result<Vec<Waypoint>> {
        let from = if is_last_word && !policy.is_toric { from } else { self.land_quickly(from, ends) };
        let from = if policy.is_toric { self.land_in_torus(from, ends)? } else { from };
        let roots = self.on_host(&Newton { floor: 1.0 }, Precision::Double, &from)?;
        let plain =
            self.tracker.map(&roots, |root| root.as_ref().and_then(|root| self.plain_end(&root.0, root.1)));
        let (mut open, mut rest) = (Vec::new(), Vec::new());
        for ((waypoint, root), end) in from.into_iter().zip(&roots).zip(plain) {
            match end {
                Some(end) => ends.push((waypoint.path, end)),
                None if is_last_word || root.is_some() => open.push(waypoint),
                None => rest.push(waypoint),
            }
        }
        if open.is_empty() {
            return Ok(rest);
        }
        let explicit = (!self.lowered.is_explicit()).then(|| {
            self.homotopy.ending(Form::Explicit).unwrap_or_else(|| self.homotopy.lower(Form::Explicit))
        });
        let points =
            open.iter().map(|waypoint| (waypoint.path, self.lowered.end(&waypoint.point).into())).collect();
        let rung = Rung::lowest(self.tracker, self.homotopy, explicit.as_ref().unwrap_or(self.lowered));
        for (waypoint, end) in open.into_iter().zip(rung.regular_ends(points, policy.horizon)?) {
            // Newton's method can carry a point from beside a large root to infinity, where no
            // second path would show the jump.
            match end.filter(|end| end.is_finite() && end.point.precise.is_none()) {
                Some(end) => ends.push((waypoint.path, end)),
                None => rest.push(waypoint),
            }
        }
        Ok(rest)
    }

    /// Records the ends that are well conditioned once each coordinate and each equation is measured against
    /// its own size, and returns the rest.
    fn land_in_torus(&self, from: Vec<Waypoint>, ends: &mut Ends) -> Result<Vec<Waypoint>> {
        // Where two factors of an equation are both within their rounding of zero, a singular point looks
        // regular by that measure. Only a regular one draws Newton's method back from nearby.
        let turns = Random::fixed().vector(from.first().map_or(0, |waypoint| waypoint.point.len()));
        let nudged = |waypoint: &Waypoint| {
            let point =
                waypoint.point.iter().zip(&turns).map(|(&x, turn)| widen(narrow(x) * (1.0 + NUDGE * turn)));
            Waypoint { point: point.collect(), ..*waypoint }
        };
        let nearby: Vec<_> = from.iter().map(nudged).collect();
        let (roots, mut rest) =
            (self.on_host(&Newton { floor: RELATIVE }, Precision::Double, &nearby)?, Vec::new());
        for (waypoint, root) in from.into_iter().zip(roots) {
            let is_accurate = |(root, condition): &(Vec<Cdd>, f64)| {
                root.iter().all(|&x| *condition < MOST_DOUBLE_CONDITION * size(narrow(x)))
            };
            match root.filter(is_accurate).and_then(|(root, condition)| self.plain_end(&root, condition)) {
                Some(end) => ends.push((waypoint.path, end)),
                None => rest.push(waypoint),
            }
        }
        Ok(rest)
    }

    /// Records the ends that are so well conditioned that mixed precision finds them, and returns the rest.
    fn land_quickly(&self, from: Vec<Waypoint>, ends: &mut Ends) -> Vec<Waypoint> {
        let Some(values) = self.lowered.values.as_ref().filter(|_| !from.is_empty()) else { return from };
        let polish = |part: &[Waypoint]| {
            let slp = &self.lowered.slp;
            let polisher = self
                .prototypes()
                .map_or_else(|| cpu::polisher(slp, values), |kept| kept.polisher(slp, values));
            let Some(mut polisher) = polisher else {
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
                    ends.push(condition.and_then(|condition| self.plain_end(&root, condition)));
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
    pub(super) fn plain_end(&self, root: &[Cdd], condition: f64) -> Option<End> {
        let is_accurate = |group: &std::ops::Range<usize>| {
            condition < MOST_DOUBLE_CONDITION * size(narrow(root[group.start])).min(1.0)
        };
        self.groups().iter().all(is_accurate).then(|| {
            let mut point = self.lowered.end(root);
            point.truncate(self.homotopy.space().coordinates());
            self.homotopy.space().normalise(&mut point);
            End {
                fate: Fate::Regular,
                point: point.into(),
                error: DOUBLE_ERROR * condition,
                condition,
                trail: None,
            }
        })
    }
}

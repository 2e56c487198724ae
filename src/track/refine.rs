//! Newton's method at `s = 0`, and the decision whether an end is regular.

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;

use super::drive::{Next, Pilot, Time, Waypoint};
use super::ladder::{Batch, Ends};
use super::{Depth, End, Fate, Tracker};
use crate::backend::{Action, Order, Precision, Report, Stored, cpu};
use crate::error::Result;
use crate::homotopy::{Form, Homotopy};
use crate::numeric::{Cdd, Dd, Random, narrow, narrow_all, prefetch_ahead, size, widen};

/// So many points share one polisher.
const POLISHED_TOGETHER: usize = 1024;

/// A root's error over its condition number, in `f64` and in double-double.
const DOUBLE_ERROR: f64 = 1e-14;
const PRECISE_ERROR: f64 = 1e-29;
/// A coordinate that shrinks to zero can come to rest below this, where double-double has no digits left.
const UNDERFLOW: f64 = 1e-280;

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

struct Refined {
    at: Waypoint,
    correction: f64,
    condition: f64,
    has_converged: bool,
}

impl Refined {
    /// Kantorovich's criterion, with the rounding that a precision of `unit` adds to the correction.
    fn is_regular(&self, unit: f64) -> bool {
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
    fn newton(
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
        let is_faint = |refined: &Refined| {
            refined.at.point.iter().map(|&c| size(narrow(c))).any(|c| c > 0.0 && c < 1e11 * error(refined))
        };
        let open: Vec<_> = (0..ends.len())
            .filter(|&i| (ends[i].is_none() || is_faint(&refined[i])) && refined[i].correction < 1e-12)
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

    /// A root whose coordinates differ hugely in size has a huge condition number and can still be
    /// regular. It is, if Newton's method snaps back after each coordinate is moved by a small part
    /// of its own size. At a singular root it creeps back, and along a curve it does not return.
    ///
    /// Where a curve crosses a factor of an equation, that factor can still pull the point back. The
    /// Jacobian is then noise, so the condition number must come back too.
    fn kick(&self, from: &[Waypoint], random: &mut Random) -> Result<Vec<Option<End>>> {
        let step = |from: &[Waypoint], count| self.newton(Precision::DoubleDouble, count..=count, from);
        let waypoints =
            |refined: &[Refined]| refined.iter().map(|refined| refined.at.clone()).collect::<Vec<_>>();
        let settled = step(from, 5)?;
        // Noise can be a fixed point of Newton's method, but not at another scale.
        let (mut turned, turn) = (waypoints(&settled), widen(random.unit()));
        turned.iter_mut().flat_map(|waypoint| &mut waypoint.point).for_each(|c| *c *= turn);
        let again = step(&turned, 1)?;
        let generic = random.vector(self.lowered.slp.program.unknowns());
        let (mut kicked, mut kicks, mut steady) = (waypoints(&again), Vec::new(), Vec::new());
        for (waypoint, before) in kicked.iter_mut().zip(&settled) {
            let drift = self.differences(&before.at.point, &waypoint.point);
            // A coordinate that keeps changing is rounding noise around zero.
            let sizes =
                waypoint.point.iter().zip(&drift).map(|(&c, &drift)| {
                    Some(size(narrow(c))).filter(|&s| drift < 1e-10 * s && s > UNDERFLOW)
                });
            let sizes: Vec<_> = sizes.collect();
            let smallest = sizes.iter().flatten().copied().fold(1.0, f64::min);
            let noise = sizes
                .iter()
                .zip(drift)
                .filter_map(|(size, drift)| Some(drift / (*size)?))
                .fold(1e-17, f64::max);
            let kick: Vec<_> = sizes.iter().map(|size| 1e5 * noise * size.unwrap_or(smallest)).collect();
            waypoint
                .point
                .iter_mut()
                .zip(&kick)
                .zip(&generic)
                .for_each(|((c, kick), generic)| *c += widen(generic * kick));
            kicks.push(kick);
            steady.push(sizes);
        }
        let returned = step(&kicked, 2)?;
        let judge = |i: usize| {
            let gaps = self.differences(&returned[i].at.point, &again[i].at.point);
            if !gaps.iter().zip(&kicks[i]).all(|(gap, kick)| *gap < 1e-3 * kick) {
                return None;
            }
            if (returned[i].condition / again[i].condition - 1.0).abs() > 1e-3 {
                return None;
            }
            let (mut point, mut error) = (again[i].at.point.clone(), 0.0f64);
            for ((c, steady), gap) in point.iter_mut().zip(&steady[i]).zip(gaps) {
                let own = size(narrow(*c));
                // A coordinate that was still converging has come back to its own digits, unlike noise.
                if steady.is_none() && !(gap < 1e-4 * own && own > UNDERFLOW) {
                    *c = Cdd::default();
                } else if gap > 1e-16 * own {
                    error = error.max(100.0 * gap);
                }
            }
            if self.groups().iter().any(|group| point[group.start] == Cdd::default()) {
                // With a tame Jacobian, a homogeniser that is only noise is zero.
                return again[i].is_regular(1e-30).then(|| End::without_point(Fate::AtInfinity));
            }
            Some(End { error, ..self.precise_end(Fate::Regular, &point, 0.0, again[i].condition) })
        };
        Ok((0..from.len()).map(judge).collect())
    }

    /// Each coordinate's difference, after `point` is scaled to match `reference`.
    fn differences(&self, point: &[Cdd], reference: &[Cdd]) -> Vec<f64> {
        let mut differences = Vec::with_capacity(point.len());
        for group in self.groups() {
            let pivot =
                group.start + crate::numeric::largest_position(&narrow_all(&reference[group.clone()]));
            let scale: num_complex::Complex<Dd> = reference[pivot] / point[pivot];
            differences.extend(group.clone().map(|i| size(narrow(point[i] * scale - reference[i]))));
        }
        differences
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

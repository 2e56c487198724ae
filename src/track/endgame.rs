//! Finds the ends of the paths that did not land: descent, up the ladder, and then Cauchy's circles.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cauchy::{Cauchy, Limit};
use super::circles::{Circles, Finding};
use super::descent::{Descended, Descent, Sample, Verdict, common_samples};
use super::drive::{Time, Waypoint};
use super::end::Trail;
use super::ladder::{Batch, Ends};
use super::pace::Pace;
use super::{Care, Depth, End, Failure, Fate, Policy};
use crate::backend::Precision;
use crate::error::Result;
use crate::numeric::{C64, Random, dot};

/// A circle cannot show a root beyond this height.
const FAINTEST_ROOT: f64 = 1e-25;
/// A check of a diverging path is given up after this many turns.
const MOST_CHECKING_TURNS: u32 = 128;

impl Batch<'_> {
    pub(super) fn endgame(&self, mut from: Vec<Waypoint>, policy: Policy, ends: &mut Ends) -> Result<()> {
        let (first_end, mut trails) = (ends.len(), FxHashMap::default());
        let (mut circles, mut unconverged, mut slow) = (Vec::new(), Vec::new(), Vec::new());
        let rungs =
            [(Precision::Double, true), (Precision::DoubleDouble, true), (Precision::DoubleDouble, false)];
        for (precision, may_converge) in rungs {
            let pace = Pace::new(policy.care, precision);
            let pilot = Descent { groups: self.groups(), pace, precision, depth: policy.depth, may_converge };
            // Paths that seemed to converge to a regular end, and did not, go on from a sound sample.
            if !may_converge {
                from.append(&mut unconverged);
            }
            let (mut higher, mut converging, mut restarts) = (Vec::new(), Vec::new(), FxHashMap::default());
            for (start, descended) in from.iter().zip(self.on_host(&pilot, precision, &from)?) {
                let Descended { path, verdict, samples, trail } = descended;
                trails.extend(trail.map(|(at, error)| (path, self.trail(&at, error))));
                if let (Verdict::Diverges, Some(trail)) = (&verdict, trails.get_mut(&path)) {
                    trail.heights = self.heights(path, &samples);
                }
                // Deep samples can be right to the last digit and still far from the path, for its condition.
                let sound = || {
                    samples
                        .get(samples.len().saturating_sub(3).min(1))
                        .map_or_else(|| start.clone(), |sample| sample.waypoint(path))
                };
                // A path that is at infinity this early has probably jumped onto a component there.
                let is_early = precision == Precision::Double
                    && samples.first().is_some_and(|first| first.height < 1e-15);
                match (verdict, samples.last()) {
                    _ if is_early && policy.care == Care::Swift => {
                        ends.push((path, End::without_point(Fate::Failed(Failure::Jumped))))
                    }
                    (Verdict::Diverges, Some(last))
                        if policy.depth == Depth::Deep && last.height > FAINTEST_ROOT =>
                    {
                        slow.push(samples[samples.len().saturating_sub(2)].waypoint(path));
                    }
                    (Verdict::Diverges, _) => ends.push((path, End::without_point(Fate::AtInfinity))),
                    (Verdict::Converges, Some(last)) => {
                        converging.push(last.waypoint(path));
                        restarts.insert(path, sound());
                    }
                    _ if precision == Precision::Double => higher.push(sound()),
                    (_, None) => ends.push((path, End::without_point(Fate::Failed(Failure::Stalled)))),
                    _ => circles.push(Circles::of(path, &samples)),
                }
            }
            let singular = self.settle(converging, policy.depth, true, ends)?;
            unconverged.extend(singular.iter().filter_map(|waypoint| restarts.remove(&waypoint.path)));
            from = higher;
        }
        self.circle(circles, policy.care, ends)?;
        self.check_diverging(&slow, policy.care, ends)?;
        for (path, end) in ends[first_end..].iter_mut().filter(|end| end.1.fate != Fate::Regular) {
            end.trail = trails.remove(path);
        }
        Ok(())
    }

    fn cauchy(&self, care: Care, most_turns: u32) -> Cauchy<'_> {
        let direction = Random::fixed().vector(self.lowered.slp.program.unknowns());
        Cauchy {
            groups: self.groups(),
            pace: Pace::new(care, Precision::DoubleDouble),
            most_turns,
            direction,
        }
    }

    /// Where many paths diverge together, they do it so slowly that no time is small enough to part
    /// them from one to a large root. The mean of their ends still shows that root.
    fn check_diverging(&self, from: &[Waypoint], care: Care, ends: &mut Ends) -> Result<()> {
        let limits = self.on_host(&self.cauchy(care, MOST_CHECKING_TURNS), Precision::DoubleDouble, from)?;
        for (start, limit) in from.iter().zip(limits) {
            let hides_a_root = limit.is_some_and(|limit| limit.is_finite);
            let fate = if hides_a_root { Fate::Failed(Failure::Entangled) } else { Fate::AtInfinity };
            ends.push((start.path, End::without_point(fate)));
        }
        Ok(())
    }

    fn circle(&self, mut open: Vec<Circles>, care: Care, ends: &mut Ends) -> Result<()> {
        // A cycle can hold paths of the sibling homotopies of other groups too.
        let most_turns = (4 * self.homotopy.paths()).clamp(32, 1024) as u32;
        let pilot = self.cauchy(care, most_turns);
        let mut finite = Vec::new();
        while !open.is_empty() {
            let from: Vec<_> = open.iter_mut().filter_map(|circles| circles.waiting.pop()).collect();
            let limits = self.on_host(&pilot, Precision::DoubleDouble, &from)?;
            for ((start, mut circles), limit) in from.iter().zip(std::mem::take(&mut open)).zip(limits) {
                match circles.judge(limit) {
                    Finding::Limit(limit) => finite.push((start.path, limit)),
                    Finding::NoPoint(fate) => ends.push((start.path, End::without_point(fate))),
                    Finding::Open => open.push(circles),
                }
            }
        }
        // A regular root with tiny coordinates can hide its rate of convergence from the descent.
        let (simple, multiple): (Vec<_>, Vec<_>) =
            finite.into_iter().partition(|(_, limit)| limit.winding == 1);
        let at_limit = |(path, limit): &(usize, Limit)| Waypoint {
            path: *path,
            time: Time::at(0.0),
            point: limit.point.clone(),
        };
        let regular = self.verify(&simple.iter().map(at_limit).collect::<Vec<_>>())?;
        for ((path, limit), end) in
            simple.into_iter().zip(regular).chain(multiple.into_iter().map(|path| (path, None)))
        {
            let fate = Fate::Singular { winding: limit.winding };
            ends.push((
                path,
                end.unwrap_or_else(|| self.precise_end(fate, &limit.point, limit.error, f64::INFINITY)),
            ));
        }
        Ok(())
    }

    fn trail(&self, at: &Waypoint, correction: f64) -> Box<Trail> {
        let space = self.homotopy.space();
        let mut point = self.lowered.point(&at.point, at.time.elapsed, &self.homotopy.parameters(at.path));
        point.truncate(space.coordinates());
        space.normalise(&mut point);
        Box::new(Trail { point, error: (10.0 * correction).clamp(1e-13, 1e-9), heights: Vec::new() })
    }

    fn heights(&self, path: usize, samples: &[Sample]) -> Vec<C64> {
        let (space, carried) = (self.homotopy.space(), self.homotopy.parameters(path));
        let chart = Random::fixed().vector(space.coordinates());
        let height = |sample: &Sample| {
            let point = self.lowered.point(&sample.point, 1.0 - sample.remaining, &carried);
            let part =
                |group: &Range<usize>| point[group.start] / dot(&chart[group.clone()], &point[group.clone()]);
            space.groups.iter().map(part).product()
        };
        common_samples(samples).map(height).collect()
    }
}

//! Finds the ends of the paths that did not land: descent, up the ladder, and then Cauchy's circles.

use rustc_hash::FxHashMap;

use super::cauchy::{Cauchy, Limit, Mean};
use super::descent::{Descended, Descent, Sample, Verdict};
use super::drive::{Time, Waypoint};
use super::end::Trail;
use super::ladder::{Batch, Ends};
use super::pace::Pace;
use super::{Care, Depth, End, Failure, Fate, Policy};
use crate::backend::Precision;
use crate::error::Result;
use crate::numeric::Random;

/// A limit must be at least this accurate to be reported.
const LIMIT_ERROR: f64 = 1e-10;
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
                    _ => {
                        let has_levelled =
                            matches!(&samples[..], [.., before, last] if last.height > 0.95 * before.height);
                        circles.push((
                            radii(&samples).map(|sample| sample.waypoint(path)).collect(),
                            has_levelled,
                        ));
                    }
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

    /// Each path has a few circles to try, the best last, and says whether it had stopped growing.
    fn circle(&self, mut open: Vec<(Vec<Waypoint>, bool)>, care: Care, ends: &mut Ends) -> Result<()> {
        // A cycle can hold paths of the sibling homotopies of other groups too.
        let most_turns = (4 * self.homotopy.paths()).clamp(32, 1024) as u32;
        let pilot = self.cauchy(care, most_turns);
        let mut finite = Vec::new();
        while !open.is_empty() {
            let from: Vec<_> = open.iter_mut().filter_map(|(circles, _)| circles.pop()).collect();
            let mut again = Vec::new();
            for ((start, (rest, has_levelled)), limit) in
                from.iter().zip(open).zip(self.on_host(&pilot, Precision::DoubleDouble, &from)?)
            {
                let fate = match limit {
                    // A circle round two large roots of opposite sign has a mean at infinity.
                    Some(Limit { kind: Mean::AtInfinity, .. }) if !has_levelled => Fate::AtInfinity,
                    // A larger circle would only hide the difference.
                    Some(Limit { kind: Mean::Scattered, .. }) => Fate::Failed(Failure::Entangled),
                    Some(limit) if limit.kind == Mean::CommonEnd && limit.error < LIMIT_ERROR => {
                        finite.push((start.path, limit));
                        continue;
                    }
                    _ if rest.is_empty() => Fate::Failed(Failure::NoLimit),
                    _ => {
                        again.push((rest, has_levelled));
                        continue;
                    }
                };
                ends.push((start.path, End::without_point(fate)));
            }
            open = again;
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
        Box::new(Trail { point, error: (10.0 * correction).clamp(1e-13, 1e-9) })
    }
}

/// Where to draw circles, the best last. The best is the smallest on which rounding stays harmless,
/// since it encloses the fewest other branch points. Where terms cancel, rounding moves a point by
/// about `1e-31 movement / s`. A path that got far beyond that limit has no such cancellation.
fn radii(samples: &[Sample]) -> impl Iterator<Item = &Sample> {
    let has_cancellation = samples.last().is_none_or(|last| last.remaining > 1e-37);
    let is_quiet = |sample: &Sample| {
        sample.movement > 1e-12 && (!has_cancellation || 1e-31 * sample.movement / sample.remaining < 1e-17)
    };
    let best = samples[..samples.len().saturating_sub(1)].iter().rposition(is_quiet).unwrap_or(0);
    let mut choices = vec![best / 3, 2 * best / 3, best];
    choices.dedup();
    choices.into_iter().filter_map(|index| samples.get(index))
}

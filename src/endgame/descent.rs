//! The paths that did not land, in `f64`: most plainly diverge, or turn out to be regular.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ending::Path;
use super::phases::Ends;
use super::verdict::{Mark, Verdict, verdict};
use super::{End, Failure, Fate, Horizon, Policy, Trail};
use crate::backend::Precision;
use crate::error::Result;
use crate::homotopy::Point;
use crate::numeric::{Random, dot};
use crate::track::descent::{Decade, Descent, Record, TRAIL_LEVEL};
use crate::track::drive::{Time, Waypoint};
use crate::track::pace::Pace;
use crate::track::thresholds::*;
use crate::track::{BOUNDARY, Batch, Care};

pub(super) const TRAIL_TIME: f64 = BOUNDARY / 10u32.pow(TRAIL_LEVEL as u32) as f64;

fn judge(record: &Record, policy: Policy) -> Option<Verdict> {
    let mark = |decade: &Decade| Mark {
        depth: -decade.remaining.log2(),
        homogenisers: decade.log_homogenisers,
        least_homogeniser: decade.least_homogeniser.log2(),
        spread: 0.0,
        determinant: f64::NAN,
    };
    let latest = &record.decades[record.decades.len().saturating_sub(4)..];
    let Some(last) = latest.last() else { return Some(Verdict::Undecided) };
    if let [.., _, before, _] = latest {
        // These steps do not give the determinant. A regular end also shows by a movement that is linear in `s`.
        let is_linear = record.power > 1.0 - 3.0 * STEADY || last.movement < DOUBLE_ERROR;
        if is_linear && (before.log_homogenisers - last.log_homogenisers).abs() < STEADY {
            return Some(Verdict::Regular);
        }
    }
    // Jumps are too likely on the long way to a further horizon.
    let is_ordinary = policy.horizon == Horizon::ORDINARY;
    let marks: Vec<_> = latest.iter().map(mark).collect();
    let is_last = record.is_stuck || marks[marks.len() - 1].depth > 4.0 * ORDINARY_DEPTH;
    if is_ordinary && verdict(&marks, policy, is_last) == Verdict::Infinite {
        return Some(Verdict::Infinite);
    }
    let has_slowed =
        last.movement < KANTOROVICH * KANTOROVICH && last.least_homogeniser * MOST_DOUBLE_CONDITION > 1.0;
    if has_slowed && policy.is_toric {
        return Some(Verdict::Regular);
    }
    (is_last || has_slowed || !is_ordinary && last.level >= TRAIL_LEVEL).then_some(Verdict::Undecided)
}

impl Batch<'_> {
    pub(super) fn descend(&self, from: Vec<Waypoint>, policy: Policy, ends: &mut Ends) -> Result<()> {
        let (first_end, mut trails, mut restarts) = (ends.len(), FxHashMap::default(), FxHashMap::default());
        let (pace, judge) =
            (Pace::new(policy.care, Precision::Double), &|record: &Record| judge(record, policy));
        let descents =
            self.on_host(&Descent { groups: self.groups(), pace, judge }, Precision::Double, &from)?;
        // Where other paths make up for this one, a landing on their root shows as a duplicate. So a badly
        // scaled root is worth a try, which costs far less than following the path on.
        let is_counted =
            !(policy.may_climb || policy.defers || policy.is_toric) && policy.care == Care::Swift;
        let (mut landing, mut open) = (Vec::new(), Vec::new());
        for (&Waypoint { path, .. }, (verdict, record)) in from.iter().zip(descents) {
            trails.extend(self.trail(path, &record, verdict).map(|trail| (path, trail)));
            // Deep points can be right to the last digit and still far from the path, for its condition.
            let sound = || {
                let decade = record.decades.get(record.decades.len().saturating_sub(3).min(1));
                Path::new(path, decade.map(|decade| (self.point(path, decade), decade.remaining)), policy)
            };
            // A path that is at infinity this early has probably jumped onto a component there.
            let is_early =
                record.decades.first().is_some_and(|first| first.least_homogeniser < DOUBLE_ERROR / 10.0);
            match (verdict, record.decades.last()) {
                _ if is_early && policy.care == Care::Swift && !policy.climbs_at_once() => {
                    ends.push((path, End::without_point(Fate::Failed(Failure::Jumped))))
                }
                (Verdict::Infinite, _) => ends.push((path, End::without_point(Fate::AtInfinity))),
                (_, Some(last)) if verdict == Verdict::Regular || is_counted => {
                    landing.push(Waypoint {
                        path,
                        time: Time::at(last.remaining),
                        point: last.point.clone(),
                    });
                    restarts.insert(path, sound());
                }
                _ => open.push(sound()),
            }
        }
        open.extend(
            self.land(landing, policy, true, ends)?
                .iter()
                .filter_map(|waypoint| restarts.remove(&waypoint.path)),
        );
        self.follow(open, policy, ends)?;
        for (path, end) in ends[first_end..].iter_mut().filter(|end| end.1.fate != Fate::Regular) {
            end.trail = trails.remove(path);
        }
        Ok(())
    }

    fn point(&self, path: usize, decade: &Decade) -> Point {
        self.lowered.point(&decade.point, 1.0 - decade.remaining, &self.homotopy.parameters(path)).into()
    }

    fn trail(&self, path: usize, record: &Record, verdict: Verdict) -> Option<Box<Trail>> {
        let space = self.homotopy.space();
        let mut common = record
            .decades
            .iter()
            .filter(|decade| decade.level >= TRAIL_LEVEL && decade.level % 2 == 0)
            .peekable();
        let mut point = self.point(path, common.peek()?);
        point.truncate(space.coordinates());
        space.normalise(&mut point);
        let chart = Random::fixed().vector(space.coordinates());
        let homogenisers = |decade: &Decade| {
            let point = self.point(path, decade);
            let part =
                |group: &Range<usize>| point[group.start] / dot(&chart[group.clone()], &point[group.clone()]);
            space.groups.iter().map(part).product()
        };
        let homogenisers = common.filter(|_| verdict == Verdict::Infinite).map(homogenisers).collect();
        Some(Box::new(Trail { point, error: (10.0 * record.trail_error).clamp(1e-13, 1e-9), homogenisers }))
    }
}

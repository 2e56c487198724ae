//! Takes a batch of paths through every phase. Each starts in the cheapest precision, and hands on
//! only the paths that it cannot decide.

use std::cell::LazyCell;

use super::descent::TRAIL_TIME;
use super::ending::Path;
use super::rungs::Rung;
use super::{End, Failure, Fate, Policy, clusters};
use crate::backend::Precision;
use crate::error::Result;
use crate::homotopy::{Form, Homotopy, Lowered};
use crate::numeric::size;
use crate::track::thresholds::*;
use crate::track::{Arrivals, Batch, Care, Tracker};

/// Smaller shares of a batch would leave too many lanes empty in the later phases.
pub(super) const LEAST_SHARE: usize = 1024;

pub(crate) type Ends = Vec<(usize, End)>;

impl Batch<'_> {
    /// The ends of `paths`, which are in increasing order, as far as double-double decides them.
    pub fn track(&self, paths: &[usize], policy: Policy) -> Result<Vec<End>> {
        let is_plain =
            |&path: &usize| policy.care != Care::Meticulous && self.homotopy.precise_start(path).is_none();
        let (mut plain, difficult): (Vec<_>, Vec<_>) = paths.iter().copied().partition(is_plain);
        let may_be_graded = policy.is_toric && self.tracker.uses_device(paths.len());
        let is_graded = |path: &mut usize| {
            may_be_graded && self.homotopy.start(*path).iter().any(|&x| size(x) < LEAST_ON_DEVICE)
        };
        let graded: Vec<_> = plain.extract_if(.., is_graded).collect();
        let mut ends = Vec::with_capacity(paths.len());
        if let Some(shared) = self.with_device(&plain, policy)? {
            ends = shared;
        } else {
            // One share's bookkeeping and slow paths overlap the others' tracking.
            let shares: Vec<_> =
                plain.chunks(plain.len().div_ceil(self.tracker.threads()).max(LEAST_SHARE)).collect();
            let finish = |share: &&[usize]| {
                self.finish(
                    Arrivals { stuck: self.starts(share), ..Arrivals::default() },
                    share.len(),
                    policy,
                )
            };
            for share in self.tracker.map_each(&shares, finish) {
                ends.append(&mut share?);
            }
        }
        if !graded.is_empty() {
            let arrivals = Arrivals { stuck: self.starts(&graded), ..Arrivals::default() };
            ends.extend(self.finish(arrivals, graded.len(), policy)?);
        }
        if !difficult.is_empty() {
            let paths = difficult.into_iter().map(|path| Path::new(path, None, policy));
            Batch { lowered: &self.homotopy.lower(Form::Explicit), ..*self }.follow(
                paths.collect(),
                policy,
                &mut ends,
            )?;
        }
        ends.sort_by_cached_key(|end| end.0);
        Ok(ends.into_iter().map(|end| end.1).collect())
    }

    /// Most paths need only this batch's compact program, and `f32`. That goes for a device's
    /// stragglers too. The others go on with an explicit program.
    pub fn finish(&self, mut arrivals: Arrivals, paths: usize, policy: Policy) -> Result<Ends> {
        let manner = (policy.care, policy.is_toric);
        if policy.care == Care::Swift && !(arrivals.stuck.is_empty() && arrivals.astray.is_empty()) {
            self.advance(&mut arrivals, manner, Precision::Single, true)?;
        }
        let mut ends = Vec::with_capacity(paths);
        let mut doubtful =
            self.land(std::mem::take(&mut arrivals.landed), policy, policy.is_toric, &mut ends)?;
        let stays_compact = self.lowered.is_mostly_linear();
        let explicit = LazyCell::new(|| {
            if stays_compact { self.lowered.clone() } else { self.homotopy.lower(Form::Explicit) }
        });
        let mut boundary = std::mem::take(&mut arrivals.boundary);
        if ends.len() + boundary.len() < paths {
            // A start point has digits that the compact program, in `f32`, has lost.
            let unmoved = arrivals.stuck.extract_if(.., |waypoint| waypoint.time.elapsed == 0.0);
            arrivals.astray.extend(unmoved.map(|waypoint| waypoint.path));
            self.convert(&mut arrivals.stuck, &explicit);
            let (batch, mut stuck) = (Batch { lowered: &explicit, ..*self }, Vec::new());
            for may_land in [true, false] {
                // A landing on a singular point can look fine. The endgame needs the path short of it.
                arrivals.astray.extend(doubtful.extract_if(.., |_| !may_land).map(|waypoint| waypoint.path));
                batch.advance(&mut arrivals, manner, Precision::Double, may_land)?;
                // The descent's steps are not guarded, so a guarded landing gets every chance to stand.
                doubtful.extend(batch.land(
                    std::mem::take(&mut arrivals.landed),
                    policy,
                    policy.care == Care::Guarded || policy.is_toric,
                    &mut ends,
                )?);
                stuck.extend(arrivals.stuck.drain(..).map(|waypoint| Path::new(waypoint.path, None, policy)));
            }
            batch.follow(stuck, policy, &mut ends)?;
        }
        if ends.len() < paths {
            let ending = if stays_compact { None } else { self.homotopy.ending(Form::Explicit) };
            let lowered = ending.as_ref().unwrap_or_else(|| &explicit);
            self.convert(&mut boundary, lowered);
            if ending.is_some() && !arrivals.boundary.is_empty() {
                Batch { lowered: &explicit, ..*self }.convert(&mut arrivals.boundary, lowered);
            }
            boundary.append(&mut arrivals.boundary);
            Batch { lowered, ..*self }.descend(boundary, policy, &mut ends)?;
        }
        Ok(ends)
    }

    /// Follows paths in double-double. An end with more digits than a checkpoint holds stays open.
    pub(super) fn follow(&self, mut paths: Vec<Path>, policy: Policy, ends: &mut Ends) -> Result<()> {
        if !policy.climbs_at_once() && !policy.defers {
            let explicit = (!self.lowered.is_explicit() && !paths.is_empty())
                .then(|| self.homotopy.lower(Form::Explicit));
            Rung::lowest(self.tracker, self.homotopy, explicit.as_ref().unwrap_or(self.lowered))
                .in_lanes(&mut paths)?;
        }
        for path in paths {
            let (number, end) = (path.number, path.into_end());
            let open = || End::without_point(Fate::Failed(Failure::Unresolved));
            ends.push((number, if end.point.precise.is_some() { open() } else { end }));
        }
        Ok(())
    }
}

impl Tracker {
    /// Takes the paths that double-double left open up through the precisions.
    pub(super) fn climb(
        &self,
        homotopy: &dyn Homotopy,
        paths: &[usize],
        ends: &mut [End],
        policy: Policy,
    ) -> Result<()> {
        let is_open = |end: &End| matches!(end.fate, Fate::Failed(Failure::Stalled | Failure::Unresolved));
        if !ends.iter().any(is_open) {
            return Ok(());
        }
        let lower = |form: Form, is_late: bool| -> Lowered {
            is_late.then(|| homotopy.ending(form)).flatten().unwrap_or_else(|| homotopy.lower(form))
        };
        // A trail lacks the coordinates that a homotopy adds, and the digits of the smallest ones.
        let may_resume = lower(Form::Explicit, true).length == homotopy.space().coordinates()
            && (paths.len() > FEW_PATHS || !policy.climbs_at_once());
        // A path that winds `c` times takes `c` times the bits that it is followed to.
        let most_bits = 32.0 * (policy.horizon.bits() + f64::from(policy.digits) + REPORTED_BITS);
        // Where trails meet, `f64` may have confused the paths.
        let (trailing, trails): (Vec<_>, Vec<_>) = (ends.iter().enumerate())
            .filter_map(|(place, end)| end.trail.as_ref().map(|trail| (place, (&trail.point, trail.error))))
            .unzip();
        for (own, leader) in clusters(homotopy.space(), &trails).into_iter().enumerate() {
            for place in [trailing[own], trailing[leader]].into_iter().filter(|_| own != leader) {
                if is_open(&ends[place]) {
                    ends[place].trail = None;
                }
            }
        }
        let roots = policy.roots.filter(|_| policy.is_last_stage).map_or(usize::MAX, |roots| roots as usize);
        for is_late in [true, false] {
            let known = ends.iter().filter(|end| end.is_finite()).count();
            let is_enough = |open: &[Path]| {
                known + open.iter().flat_map(|path| &path.end).filter(|end| end.is_finite()).count() >= roots
            };
            let is_chosen = |end: &End| is_open(end) && (may_resume && end.trail.is_some()) == is_late;
            let (mut places, mut open) = (Vec::new(), Vec::new());
            for (&path, end) in paths.iter().zip(ends.iter_mut()).filter(|(_, end)| is_chosen(end)) {
                let from =
                    end.trail.as_ref().filter(|_| is_late).map(|trail| (trail.point.clone(), TRAIL_TIME));
                open.push(Path::new(path, from, policy));
                places.push(end);
            }
            if !open.is_empty() && !is_enough(&open) {
                Rung::lowest(self, homotopy, &lower(Form::Explicit, is_late)).in_lanes(&mut open)?;
            }
            if open.iter().any(|path| path.end.is_none()) && !is_enough(&open) {
                Rung::lowest(self, homotopy, &lower(Form::Exact, is_late))
                    .climb(&mut open, most_bits, is_enough)?;
            }
            let has_all = is_enough(&open);
            for (place, path) in places.into_iter().zip(open) {
                let end = if has_all && path.end.is_none() {
                    End::without_point(Fate::AtInfinity)
                } else {
                    path.into_end()
                };
                let keeps_trail =
                    is_late && !matches!(end.fate, Fate::Regular | Fate::Failed(Failure::Stalled));
                *place = End { trail: place.trail.take().filter(|_| keeps_trail), ..end };
            }
        }
        Ok(())
    }
}

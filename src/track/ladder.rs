//! Takes a batch of paths through every phase. Each phase starts in the cheapest precision, and a
//! path that needs more moves up the ladder from its last good point.

use std::cell::LazyCell;
use std::ops::Range;

use super::advance::{Advance, Arrival, NEAR_INFINITY};
use super::corrector::Corrector;
use super::drive::{Pilot, Time, Waypoint};
use super::pace::Pace;
use super::{Care, End, Failure, Fate, Policy, Tracker};
use crate::backend::{Precision, cpu};
use crate::error::Result;
use crate::homotopy::{Form, Homotopy, Lowered};
use crate::numeric::prefetch_ahead;

/// Smaller shares of a batch would leave too many lanes empty in the later phases.
const LEAST_SHARE: usize = 1024;

pub(super) struct Batch<'a> {
    pub tracker: &'a Tracker,
    pub homotopy: &'a dyn Homotopy,
    pub lowered: &'a Lowered,
}

#[derive(Default)]
pub(super) struct Arrivals {
    pub landed: Vec<Waypoint>,
    pub boundary: Vec<Waypoint>,
    pub stuck: Vec<Waypoint>,
    /// Paths to track again from their start.
    pub astray: Vec<usize>,
}

impl Arrivals {
    pub fn add(&mut self, (arrival, waypoint): (Arrival, Waypoint)) {
        match arrival {
            Arrival::Landed => self.landed.push(waypoint),
            Arrival::Boundary => self.boundary.push(waypoint),
            Arrival::Stuck => self.stuck.push(waypoint),
            Arrival::Astray => self.astray.push(waypoint.path),
        }
    }
}

pub(super) type Ends = Vec<(usize, End)>;

impl Batch<'_> {
    /// Puts waypoints in the unknowns of another program of the same homotopy.
    pub fn convert(&self, waypoints: &mut [Waypoint], to: &Lowered) {
        for index in 0..waypoints.len() {
            prefetch_ahead(waypoints, index, |waypoint| &waypoint.point[..]);
            let Waypoint { path, time, point } = &mut waypoints[index];
            let lifted = self.lowered.point(point, time.elapsed, &self.homotopy.parameters(*path));
            point.clear();
            point.extend(to.each_unknown(&lifted));
        }
    }

    pub fn groups(&self) -> &[Range<usize>] {
        &self.lowered.slp.program.groups
    }

    pub fn starts(&self, paths: &[usize]) -> Vec<Waypoint> {
        self.tracker.map(paths, |&path| Waypoint {
            path,
            time: Time::START,
            point: self.lowered.unknowns(&self.homotopy.start(path)),
        })
    }

    pub fn on_host<P: Pilot>(
        &self,
        pilot: &P,
        precision: Precision,
        from: &[Waypoint],
    ) -> Result<Vec<P::Outcome>> {
        let Lowered { slp, values, .. } = self.lowered;
        self.tracker.on_host(pilot, self.homotopy, from, || cpu::stepper(slp, values.as_ref(), precision))
    }

    /// The ends of `paths`, which are in increasing order.
    pub fn track(&self, paths: &[usize], policy: Policy) -> Result<Vec<End>> {
        if policy.care == Care::Swift
            && let Some(arrivals) = self.advance_on_device(paths)?
        {
            return self.finish(arrivals, paths.len(), policy);
        }
        // One share's bookkeeping and slow paths overlap the others' tracking.
        let shares: Vec<_> =
            paths.chunks(paths.len().div_ceil(self.tracker.threads()).max(LEAST_SHARE)).collect();
        let finished = self.tracker.map_each(&shares, |share| {
            self.finish(Arrivals { stuck: self.starts(share), ..Arrivals::default() }, share.len(), policy)
        });
        let mut ends = Vec::with_capacity(paths.len());
        for share in finished {
            ends.append(&mut share?);
        }
        Ok(ends)
    }

    /// Most paths need only this batch's compact program, and `f32`. That goes for a device's
    /// stragglers too. The others go on with an explicit program.
    fn finish(&self, mut arrivals: Arrivals, paths: usize, policy: Policy) -> Result<Vec<End>> {
        if policy.care == Care::Swift {
            self.advance(&mut arrivals, policy.care, Precision::Single, true)?;
        }
        let mut ends = Vec::with_capacity(paths);
        let doubtful = self.settle(std::mem::take(&mut arrivals.landed), policy.depth, false, &mut ends)?;
        let explicit = LazyCell::new(|| self.homotopy.lower(Form::Explicit));
        let (mut boundary, mut late) = (std::mem::take(&mut arrivals.boundary), Vec::new());
        if ends.len() + boundary.len() < paths {
            // A start point has digits that the compact program, in `f32`, has lost.
            let unmoved = arrivals.stuck.extract_if(.., |waypoint| waypoint.time.elapsed == 0.0);
            arrivals.astray.extend(unmoved.map(|waypoint| waypoint.path));
            self.convert(&mut arrivals.stuck, &explicit);
            late = Batch { lowered: &explicit, ..*self }.climb(arrivals, doubtful, policy, &mut ends)?;
        }
        if ends.len() < paths {
            let ending = self.homotopy.ending();
            let lowered = ending.as_ref().unwrap_or_else(|| &explicit);
            self.convert(&mut boundary, lowered);
            if ending.is_some() && !late.is_empty() {
                Batch { lowered: &explicit, ..*self }.convert(&mut late, lowered);
            }
            boundary.append(&mut late);
            Batch { lowered, ..*self }.endgame(boundary, policy, &mut ends)?;
        }
        ends.sort_by_cached_key(|end| end.0);
        Ok(ends.into_iter().map(|end| end.1).collect())
    }

    /// Takes unfinished paths up the ladder, and returns those that need the endgame.
    fn climb(
        &self,
        mut arrivals: Arrivals,
        mut doubtful: Vec<Waypoint>,
        policy: Policy,
        ends: &mut Ends,
    ) -> Result<Vec<Waypoint>> {
        for may_land in [true, false] {
            if !may_land {
                // A landing on a singular point can look fine. The endgame needs the path short of it.
                arrivals.astray.extend(doubtful.drain(..).map(|waypoint| waypoint.path));
            }
            for precision in [Precision::Double, Precision::DoubleDouble] {
                self.advance(&mut arrivals, policy.care, precision, may_land)?;
            }
            // The endgame's steps are not wary, so a wary landing gets every chance to stand.
            let is_last_word = policy.care == Care::Wary;
            doubtful.extend(self.settle(
                std::mem::take(&mut arrivals.landed),
                policy.depth,
                is_last_word,
                ends,
            )?);
            let stalled =
                |waypoint: Waypoint| (waypoint.path, End::without_point(Fate::Failed(Failure::Stalled)));
            ends.extend(arrivals.stuck.drain(..).map(stalled));
        }
        Ok(arrivals.boundary)
    }

    /// Takes the stuck and the stray paths as far as this precision can.
    fn advance(
        &self,
        arrivals: &mut Arrivals,
        care: Care,
        precision: Precision,
        may_land: bool,
    ) -> Result<()> {
        let corrector = match precision {
            Precision::Single => Corrector::plain(),
            Precision::Double => Corrector::relative_or(1e-5),
            Precision::DoubleDouble => Corrector::relative_or(1e-12),
        };
        let corrector = if care == Care::Wary { corrector.wary() } else { corrector };
        let pilot = Advance {
            groups: self.groups(),
            pace: Pace::new(care, precision),
            precision,
            may_land,
            least_height: if care == Care::Wary { 0.0 } else { NEAR_INFINITY },
            corrector,
        };
        let mut from = std::mem::take(&mut arrivals.stuck);
        while !(from.is_empty() && arrivals.astray.is_empty()) {
            from.extend(self.starts(&std::mem::take(&mut arrivals.astray)));
            self.on_host(&pilot, precision, &from)?.into_iter().for_each(|outcome| arrivals.add(outcome));
            from.clear();
        }
        Ok(())
    }
}

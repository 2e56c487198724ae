//! A batch of one homotopy's paths on one of its programs, and their main phase on the host.

use std::ops::Range;

use super::advance::{Advance, Arrival, NEAR_INFINITY};
use super::corrector::Corrector;
use super::drive::{Controller, Time, Waypoint};
use super::pace::Pace;
use super::thresholds::{DOUBLE_FLOOR, TORIC_FLOOR};
use super::{Care, Tracker};
use crate::backend::{Precision, cpu};
use crate::error::Result;
use crate::homotopy::{Homotopy, Lowered};
use crate::numeric::prefetch_ahead;

pub(crate) struct Batch<'a> {
    pub tracker: &'a Tracker,
    pub homotopy: &'a dyn Homotopy,
    pub lowered: &'a Lowered,
}

#[derive(Default)]
pub(crate) struct Arrivals {
    pub landed: Vec<Waypoint>,
    pub boundary: Vec<Waypoint>,
    pub stuck: Vec<Waypoint>,
    /// Paths to track again from their start.
    pub astray: Vec<usize>,
}

impl Arrivals {
    pub fn paths(&self) -> impl Iterator<Item = usize> {
        let waypoints = self.landed.iter().chain(&self.boundary).chain(&self.stuck);
        waypoints.map(|waypoint| waypoint.path).chain(self.astray.iter().copied())
    }

    pub fn rename(&mut self, name: impl Fn(usize) -> usize) {
        let waypoints = self.landed.iter_mut().chain(&mut self.boundary).chain(&mut self.stuck);
        waypoints
            .map(|waypoint| &mut waypoint.path)
            .chain(&mut self.astray)
            .for_each(|path| *path = name(*path));
    }

    pub fn add(&mut self, (arrival, waypoint): (Arrival, Waypoint)) {
        match arrival {
            Arrival::Landed => self.landed.push(waypoint),
            Arrival::Boundary => self.boundary.push(waypoint),
            Arrival::Stuck => self.stuck.push(waypoint),
            Arrival::Astray => self.astray.push(waypoint.path),
        }
    }
}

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

    pub fn on_host<P: Controller>(
        &self,
        controller: &P,
        precision: Precision,
        from: &[Waypoint],
    ) -> Result<Vec<P::Outcome>> {
        let Lowered { slp, values, .. } = self.lowered;
        let stepper = || match self.prototypes() {
            Some(kept) => kept.stepper(slp, values.as_ref(), precision),
            None => cpu::stepper(slp, values.as_ref(), precision),
        };
        self.tracker.on_host(controller, self.homotopy, from, stepper)
    }

    pub fn prototypes(&self) -> Option<&cpu::Prototypes> {
        self.homotopy.kept()?.prototypes_of(self.lowered)
    }

    /// Takes the stuck and the stray paths as far as this precision can. Paths that are `toric` have no
    /// zero coordinate, so small ones are held to their own accuracy.
    pub fn advance(
        &self,
        arrivals: &mut Arrivals,
        (care, is_toric): (Care, bool),
        precision: Precision,
        may_land: bool,
    ) -> Result<()> {
        let (corrector, least_homogeniser) = match (precision, is_toric) {
            (Precision::Single, false) => (Corrector::plain(), NEAR_INFINITY),
            (Precision::Single, true) => (Corrector::with_floor(TORIC_FLOOR), TORIC_FLOOR),
            (Precision::Double, false) if care != Care::Guarded => {
                (Corrector::relative_or(DOUBLE_FLOOR), NEAR_INFINITY)
            }
            (Precision::Double, _) => (Corrector::relative_or(DOUBLE_FLOOR), 0.0),
        };
        let corrector = if care == Care::Guarded { corrector.guarded() } else { corrector };
        let controller = Advance {
            groups: self.groups(),
            pace: Pace::new(care, precision),
            precision,
            may_land,
            least_homogeniser,
            corrector,
        };
        let mut from = std::mem::take(&mut arrivals.stuck);
        while !(from.is_empty() && arrivals.astray.is_empty()) {
            from.extend(self.starts(&std::mem::take(&mut arrivals.astray)));
            self.on_host(&controller, precision, &from)?
                .into_iter()
                .for_each(|outcome| arrivals.add(outcome));
            from.clear();
        }
        Ok(())
    }
}

//! What comes back from a device once a chunk of paths has stopped, and the ends that need nothing more.

use std::ops::Range;

use super::phases::Ends;
use crate::backend::Precision;
use crate::backend::gpu::{GpuStepper, Points, Roots, Task};
use crate::error::Result;
use crate::homotopy::Lowered;
use crate::numeric::widen;
use crate::slp::Slp;
use crate::track::advance::Arrival;
use crate::track::drive::{Time, Waypoint};
use crate::track::{Arrivals, Batch, Stop, Turn};

/// Fewer ends are quicker to refine on the host than the shaders are to compile.
const WORTH_REFINING: usize = 2048;

/// Both lists are in the order of the slots.
pub(crate) struct Haul {
    /// The slots whose ends the device refined, and what it made of them.
    refined: Vec<usize>,
    roots: Roots,
    /// The other paths, and their points.
    others: Vec<Stop>,
    points: Points,
}

/// Some of a haul's paths, by their positions in its lists.
pub(crate) struct Part<'a> {
    haul: &'a Haul,
    refined: Range<usize>,
    others: Vec<usize>,
}

impl Turn<'_> {
    /// The program with which the device can refine so many ends from `f32` now, if it is to.
    pub fn refiner(&self, lowered: &Lowered, ends: usize) -> Option<Slp> {
        let program = &lowered.slp.program;
        // A device has weights only to the digits of `f32`.
        let is_able = self.gpu.precisions().contains(&Precision::Double) && program.weights == 0;
        let values = (is_able && ends >= WORTH_REFINING).then(|| lowered.values_alone())?;
        self.device.can_start(&Task::Refine(program.clone(), values.program.clone())).then_some(values)
    }
}

fn is_stuck(stop: &Stop) -> bool {
    stop.arrival == Arrival::Stuck && stop.time().elapsed > 0.0
}

impl Haul {
    pub fn fetch(
        stepper: &GpuStepper,
        stops: impl Iterator<Item = Stop>,
        refiner: Option<&Slp>,
    ) -> Result<Haul> {
        let (landed, mut others): (Vec<_>, Vec<_>) =
            stops.partition(|stop| stop.arrival == Arrival::Landed && refiner.is_some());
        let refine = |values| stepper.refine(values, landed.iter().map(|stop| stop.place));
        let roots = refiner.map(refine).transpose()?.unwrap_or_default();
        roots.visit(0..landed.len(), |index, root| others.extend(root.is_none().then_some(landed[index])))?;
        others.sort_unstable_by_key(|stop| stop.place.slot());
        let points = stepper.read(others.iter().map(|stop| stop.place))?;
        Ok(Haul { refined: landed.iter().map(|stop| stop.place.slot()).collect(), roots, others, points })
    }

    /// The paths in these slots that arrived in a wanted way.
    pub fn part(&self, slots: Range<usize>, is_wanted: impl Fn(Arrival) -> bool) -> Part<'_> {
        let [first, end] =
            [slots.start, slots.end].map(|slot| self.refined.partition_point(|&own| own < slot));
        let [from, to] =
            [slots.start, slots.end].map(|slot| self.others.partition_point(|own| own.place.slot() < slot));
        let others = (from..to).filter(|&index| is_wanted(self.others[index].arrival)).collect();
        Part { haul: self, refined: if is_wanted(Arrival::Landed) { first..end } else { 0..0 }, others }
    }

    /// How many paths stuck after their start. One that could not start needs the digits that the host has.
    pub fn stuck(&self) -> usize {
        self.others.iter().filter(|stop| is_stuck(stop)).count()
    }

    /// Takes those out. Each is named by its slot.
    pub fn take_stuck(&mut self) -> Vec<Waypoint> {
        let stuck = (0..self.others.len()).filter(|&index| is_stuck(&self.others[index]));
        let stuck = stuck.map(|index| self.waypoint(index)).collect();
        self.points.retain(|index| !is_stuck(&self.others[index]));
        self.others.retain(|stop| !is_stuck(stop));
        stuck
    }

    fn waypoint(&self, index: usize) -> Waypoint {
        let stop = &self.others[index];
        Waypoint {
            path: stop.place.slot(),
            time: stop.time(),
            point: self.points.get(index).map(widen).collect(),
        }
    }
}

impl Batch<'_> {
    /// Records the regular ends that the device refined, and adds the other paths in the unknowns of `to`.
    /// This batch has the device's program, and `path` names the path of a slot.
    pub fn unload(
        &self,
        Part { haul, refined, others }: Part,
        path: impl Fn(usize) -> usize,
        to: &Lowered,
        ends: &mut Ends,
    ) -> Arrivals {
        let (mut arrivals, mut point) = (Arrivals::default(), Vec::new());
        ends.reserve(refined.len() + others.len());
        let mut unvisited = refined.clone();
        let visited = haul.roots.visit(refined, |index, root| {
            unvisited.start = index + 1;
            let (Some((root, condition)), path) = (root, path(haul.refined[index])) else { return };
            point.clear();
            point.extend(root.iter().copied().map(widen));
            match self.plain_end(&point, condition) {
                Some(end) => ends.push((path, end)),
                None => arrivals.landed.push(Waypoint { path, time: Time::at(0.0), point: point.clone() }),
            }
        });
        if visited.is_err() {
            // These went with the device. The ones that it did not refine are among the others.
            let is_other =
                |slot: &usize| haul.others.binary_search_by_key(slot, |stop| stop.place.slot()).is_ok();
            arrivals
                .astray
                .extend(haul.refined[unvisited].iter().copied().filter(|slot| !is_other(slot)).map(&path));
        }
        for index in others {
            let (stop, waypoint) = (&haul.others[index], haul.waypoint(index));
            arrivals.add((stop.arrival, Waypoint { path: path(waypoint.path), ..waypoint }));
        }
        if !std::ptr::eq(self.lowered, to) {
            for waypoints in [&mut arrivals.landed, &mut arrivals.boundary, &mut arrivals.stuck] {
                self.convert(waypoints, to);
            }
        }
        arrivals
    }
}

//! The main phase on a device. For each round trip the host plans a few steps for each path, from how the
//! last ones went. A path stops at its first rejected step.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use super::advance::{Arrival, BOUNDARY, NEAR_INFINITY, fitted, has_headway, patience};
use super::drive::Time;
use super::pace::{Pace, Tried};
use super::thresholds::DOUBLE_FLOOR;
use super::{Care, Turn};
use crate::backend::gpu::{GpuStepper, MOST_STEPS, Place, Plan, Reply};
use crate::backend::{Order, Precision};
use crate::error::Result;

/// So many paths give each of 128 multiprocessors a workgroup. With fewer, a step takes no less time.
const FULL_DISPATCH: usize = 1 << 14;
/// The last few paths finish on the host, once they are less than this share of all.
const STRAGGLER_SHARE: usize = 512;
/// The replies that one thread reads.
const REPLIES_A_THREAD: usize = 1 << 14;

/// How the later steps of a plan grow: at a path's start, and after a rejection.
const FIRST_GROWTH: f64 = 1.3;
const RETRY_GROWTH: f64 = 0.9;

/// Where the device left a path.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub arrival: Arrival,
    pub place: Place,
    remaining: f32,
    /// Whether it landed and was corrected once more, which takes a regular end to the precision's limit.
    pub is_settled: bool,
}

impl Stop {
    fn new(arrival: Arrival, place: Place, remaining: f32) -> Stop {
        Stop { arrival, place, remaining, is_settled: false }
    }

    pub fn time(&self) -> Time {
        Time::at(if self.arrival == Arrival::Boundary { BOUNDARY } else { self.remaining.into() })
    }
}

#[derive(Clone, Copy)]
struct Flight {
    plan: Plan,
    curvature: f32,
    /// The time at which `steps` was last zero.
    milestone: f32,
    steps: u16,
    rejections: u8,
    may_land: bool,
}

struct Planner {
    pace: Pace,
    precision: Precision,
    settles: bool,
}

impl Planner {
    /// Fills in the times of a plan that has its start. Later steps are planned blind, so they grow slowly.
    #[inline]
    fn plan(&self, flight: &mut Flight, mut wanted: f64, is_retry: bool) {
        let (mut time, plan) = (Time::at(flight.plan.time.into()), &mut flight.plan);
        let previous = f64::from(plan.previous_length);
        let growth = match previous {
            0.0 => FIRST_GROWTH,
            _ if is_retry => RETRY_GROWTH,
            _ => (0.6 + 0.35 * wanted / previous).min(1.5),
        };
        plan.times = [Plan::END; MOST_STEPS];
        for (number, planned) in plan.times.iter_mut().enumerate() {
            let (step, after) = fitted(time, wanted, flight.may_land, is_retry && number == 0);
            (*planned, time, wanted) = (after.remaining as f32, after, growth * step);
            if time.remaining <= BOUNDARY {
                break;
            }
        }
    }

    /// Moves the start of the plan past the steps that the device accepted, and returns the last one tried.
    #[inline]
    fn catch_up(flight: &mut Flight, reply: &Reply) -> Tried {
        let (plan, before) = (&mut flight.plan, reply.steps_before());
        let tried = |plan: &Plan, number: usize, error_ratio: f32| Tried {
            step: (plan.time - plan.times[number]).into(),
            previous: plan.previous_length.into(),
            error_ratio: error_ratio.max(1e-6).into(),
        };
        for number in 0..before {
            if number + 1 == before && plan.previous_length > 0.0 {
                flight.curvature = tried(plan, number, reply.previous_error_ratio).curvature() as f32;
            }
            plan.advance(plan.times[number]);
            flight.rejections = 0;
        }
        flight.steps += before as u16 + 1;
        tried(plan, before, reply.error_ratio)
    }

    /// Gives the flight its next plan, unless it stops.
    #[inline]
    fn react(&self, flight: &mut Flight, reply: &Reply) -> Option<Stop> {
        let (tried, (most_rejections, most_steps)) =
            (Planner::catch_up(flight, reply), patience(&self.pace, self.precision));
        let (Plan { place, time, times, .. }, is_accepted) =
            (flight.plan, self.pace.accepts(tried.error_ratio));
        let target = times[reply.steps_before()];
        if time == 0.0 {
            let place = if is_accepted { place.accepted() } else { place };
            return Some(Stop { is_settled: is_accepted, ..Stop::new(Arrival::Landed, place, 0.0) });
        }
        if !is_accepted {
            flight.rejections += 1;
            if tried.step == 0.0 || u32::from(flight.rejections) >= most_rejections {
                let is_astray = tried.step == 0.0 && time < 1.0 && flight.plan.previous_length == 0.0;
                return Some(Stop::new(
                    if is_astray { Arrival::Astray } else { Arrival::Stuck },
                    place,
                    time,
                ));
            }
            self.plan(flight, tried.shortened(), true);
        } else if target == 0.0 && f64::from(reply.homogeniser) < NEAR_INFINITY {
            flight.may_land = false;
            self.plan(flight, tried.step, true);
        } else if target == 0.0 {
            flight.plan = Plan::staying(place.accepted(), 0.0);
            return (!self.settles).then(|| Stop::new(Arrival::Landed, place.accepted(), 0.0));
        } else if f64::from(target) <= BOUNDARY {
            return Some(Stop::new(Arrival::Boundary, place.accepted(), target));
        } else {
            let mut curvature = flight.curvature.into();
            let wanted = self.pace.after_acceptance(tried, reply.speed.into(), &mut curvature);
            (flight.curvature, flight.rejections) = (curvature as f32, 0);
            flight.plan.advance(target);
            self.plan(flight, wanted, false);
        }
        let Plan { place, time, .. } = flight.plan;
        if has_headway(Time::at(flight.milestone.into()), Time::at(time.into())) {
            (flight.steps, flight.milestone) = (0, time);
        }
        (u32::from(flight.steps) >= most_steps).then(|| Stop::new(Arrival::Stuck, place, time))
    }
}

impl Turn<'_> {
    /// Takes the path of each slot as far as the device can, from its time if it has one. The stops are by slot.
    pub fn fly(
        &self,
        stepper: &mut GpuStepper,
        care: Care,
        settles: bool,
        start: impl Fn(usize) -> Option<Time>,
    ) -> Result<Vec<Stop>> {
        let (tracker, precision, slots) = (self.tracker, stepper.precision(), stepper.slots());
        let planner = Planner { pace: Pace::new(care, precision), precision, settles };
        let terms =
            planner.pace.terms(if precision == Precision::Single { Order::FLOOR } else { DOUBLE_FLOOR });
        let flight = |slot: usize| {
            let plan = Plan::staying(Place::filled(slot), start(slot)?.remaining as f32);
            Some(Flight {
                plan,
                curvature: 0.0,
                milestone: plan.time,
                steps: 0,
                rejections: 0,
                may_land: true,
            })
        };
        let mut ready: VecDeque<_> = (0..slots).filter_map(flight).collect();
        let mut stops: Vec<_> =
            (0..slots).map(|slot| Stop::new(Arrival::Stuck, Place::filled(slot), 1.0)).collect();
        let (mut live, mut under_way) = (ready.len(), None);
        let (mut plans, mut replies, mut spare) = (Vec::new(), Vec::new(), Vec::new());

        while under_way.is_some() || live > slots / STRAGGLER_SHARE {
            self.check()?;
            // With enough paths, two halves take turns: the host plans for one while the other steps.
            let count = match under_way {
                None if live >= 2 * FULL_DISPATCH => live.div_ceil(2),
                Some(_) if ready.len() < FULL_DISPATCH => 0,
                _ => ready.len(),
            };
            let mut next = std::mem::take(&mut spare);
            next.extend(ready.drain(..count.min(stepper.most_plans())));
            plans.clear();
            plans.extend(next.iter().map(|flight: &Flight| flight.plan));

            let prepared = (!plans.is_empty()).then(|| stepper.prepare(&plans, terms)).transpose()?;
            if let Some((trip, flights)) = under_way.take() {
                tracker.device_steps.fetch_add(stepper.receive(trip, &mut replies)?, Relaxed);
                spare = flights;
            }
            under_way = prepared.map(|prepared| stepper.send(prepared)).transpose()?.map(|trip| (trip, next));

            let mut parts: Vec<_> =
                spare.chunks_mut(REPLIES_A_THREAD).zip(replies.chunks(REPLIES_A_THREAD)).collect();
            let stopped = tracker.map_parts_mut(&mut parts, 1, |part| {
                let ((flights, replies), mut stopped) = (&mut part[0], Vec::new());
                for (index, reply) in replies.iter().enumerate() {
                    match planner.react(&mut flights[index], reply) {
                        Some(stop) => stopped.push(stop),
                        None => flights[index - stopped.len()] = flights[index],
                    }
                }
                stopped
            });
            for ((flights, _), stopped) in parts.into_iter().zip(stopped) {
                ready.extend(&flights[..flights.len() - stopped.len()]);
                live -= stopped.len();
                stopped.into_iter().for_each(|stop| stops[stop.place.slot()] = stop);
            }
            spare.clear();
        }
        for Flight { plan: Plan { place, time, .. }, .. } in ready {
            stops[place.slot()] =
                Stop::new(if time == 0.0 { Arrival::Landed } else { Arrival::Stuck }, place, time);
        }
        Ok(stops)
    }
}

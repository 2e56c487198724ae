//! The lockstep loop on the host. It fills a stepper's slots from a shared queue, steps them all, lets a controller
//! steer each path, and retires the paths that are done.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::backend::{Action, Order, Report, Stepper, Stored};
use crate::error::{Error, Result};
use crate::homotopy::Homotopy;
use crate::numeric::{C64, Cdd, prefetch_ahead};

/// `s` and `1 - s`, each as accurate as it can be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    pub remaining: f64,
    pub elapsed: f64,
}

impl Time {
    pub const START: Time = Time { remaining: 1.0, elapsed: 0.0 };

    #[inline]
    pub fn at(remaining: f64) -> Time {
        Time { remaining, elapsed: 1.0 - remaining }
    }

    #[inline]
    pub fn after(self, step: f64) -> Time {
        let elapsed = self.elapsed + step;
        let (early, late) = (Time { remaining: 1.0 - elapsed, elapsed }, Time::at(self.remaining - step));
        *select_unpredictable(elapsed < 0.5, &early, &late)
    }

    /// An order to correct the current point at this time, with no prediction.
    #[inline]
    pub fn order(self, action: Action) -> Order {
        let (remaining, elapsed) = (C64::from(self.remaining), C64::from(self.elapsed));
        Order { action, remaining, elapsed, floor: Order::FLOOR, ..Order::default() }
    }
}

/// A point of a path, in the unknowns of the program that is tracking it.
#[derive(Clone)]
pub(crate) struct Waypoint {
    pub path: usize,
    pub time: Time,
    pub point: Vec<Cdd>,
}

pub(crate) enum Next {
    Step,
    Read(Stored),
}

/// Steers paths through one phase. Each method may rewrite the path's next order.
pub(crate) trait Controller: Sync {
    type State;
    type Outcome: Send;

    fn begin(&self, from: &Waypoint, order: &mut Order) -> Self::State;

    fn react(&self, state: &mut Self::State, report: &Report, order: &mut Order) -> Next;

    /// Gets the point that was asked for. An outcome retires the path.
    fn inspect(&self, state: &mut Self::State, point: &[Cdd], order: &mut Order) -> Option<Self::Outcome>;
}

/// The work that all threads of a phase draw from.
pub(crate) struct Queue<'a> {
    pub homotopy: &'a dyn Homotopy,
    pub waypoints: &'a [Waypoint],
    pub next: AtomicUsize,
    pub steps: &'a AtomicU64,
    pub cancelled: &'a AtomicBool,
}

/// Appends each outcome with its position in the queue.
pub(crate) fn drive<P: Controller>(
    stepper: &mut dyn Stepper,
    controller: &P,
    queue: &Queue,
    outcomes: &mut Vec<(usize, P::Outcome)>,
) -> Result<()> {
    let slots = stepper.slots();
    let mut flights: Vec<Option<(usize, P::State)>> = (0..slots).map(|_| None).collect();
    let (mut orders, mut reports) = (vec![Order::default(); slots], vec![Report::default(); slots]);
    let mut vacant: Vec<usize> = (0..slots).rev().collect();
    let (mut wanted, mut points) = (Vec::with_capacity(slots), Vec::new());
    let (mut used, mut steps, mut drained) = (0, 0, false);
    let mut round = || {
        let claimed = if drained { 0 } else { vacant.len() };
        let first = if claimed > 0 { queue.next.fetch_add(claimed, Relaxed) } else { 0 };
        drained |= first + claimed > queue.waypoints.len();
        for (position, waypoint) in queue.waypoints.iter().enumerate().skip(first).take(claimed) {
            let slot = vacant.pop().expect("no more are claimed than are vacant");
            prefetch_ahead(queue.waypoints, position, |waypoint| &waypoint.point[..]);
            stepper.load(slot, &waypoint.point, &queue.homotopy.parameters(waypoint.path));
            flights[slot] = Some((position, controller.begin(waypoint, &mut orders[slot])));
            used = used.max(slot + 1);
        }
        let live = slots - vacant.len();
        if live == 0 {
            return Ok(false);
        }
        if queue.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        while flights[used - 1].is_none() {
            used -= 1;
        }
        stepper.step(&orders[..used], &mut reports[..used])?;
        steps += live as u64;
        wanted.clear();
        for slot in 0..used {
            prefetch_ahead(&flights, slot, |flight| flight);
            prefetch_ahead(&orders, slot, |order| order);
            let Some((_, state)) = &mut flights[slot] else { continue };
            if let Next::Read(stored) = controller.react(state, &reports[slot], &mut orders[slot]) {
                wanted.push((slot, stored));
            }
        }
        if !wanted.is_empty() {
            points.clear();
            stepper.read(&wanted, &mut points)?;
            for (&(slot, _), point) in wanted.iter().zip(points.chunks_exact(points.len() / wanted.len())) {
                let (position, state) = flights[slot].as_mut().expect("only live slots are read");
                if let Some(outcome) = controller.inspect(state, point, &mut orders[slot]) {
                    outcomes.push((*position, outcome));
                    (flights[slot], orders[slot].action) = (None, Action::Idle);
                    vacant.push(slot);
                }
            }
        }
        Ok(true)
    };
    let result = loop {
        match round() {
            Ok(true) => {}
            stopped => break stopped.map(drop),
        }
    };
    queue.steps.fetch_add(steps, Relaxed);
    result
}

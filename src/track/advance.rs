//! The main phase: from the start towards `s = 0`, landing there if the end is regular.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::corrector::{Corrector, Judgement};
use super::drive::{Controller, Next, Time, Waypoint};
use super::pace::{Pace, Tried, euler, hermite};
use crate::backend::{Action, Order, Precision, Report, Stored};
use crate::numeric::{C64, Cdd, greater, lesser, narrow, size};

/// A path that has not landed by this time goes to the endgame.
pub(crate) const BOUNDARY: f64 = 1e-4;

/// A landing this close to infinity is taken back, and left to the endgame.
pub(crate) const NEAR_INFINITY: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Arrival {
    Landed,
    Boundary,
    /// The path needs more precision, or was one of the last few on a device.
    Stuck,
    /// The point that a lower precision handed over is not on a path.
    Astray,
}

pub(crate) struct Advance<'a> {
    pub groups: &'a [Range<usize>],
    pub pace: Pace,
    pub precision: Precision,
    pub may_land: bool,
    pub least_homogeniser: f64,
    pub corrector: Corrector,
}

pub(crate) struct Flight {
    path: usize,
    time: Time,
    target: Time,
    /// The step being tried, which is zero at first, and the last accepted one.
    step: f64,
    previous: f64,
    /// The last step's, or zero.
    curvature: f64,
    rejections: u32,
    steps: u32,
    /// The time at which `steps` was last zero.
    milestone: Time,
    may_land: bool,
    corrector: Corrector,
    arrival: Arrival,
}

/// How many rejections in a row, and how many steps without headway, show that this precision will not do.
#[inline]
pub(super) fn patience(pace: &Pace, precision: Precision) -> (u32, u32) {
    if precision == Precision::Single { (5, pace.patience) } else { (12, 2 * pace.patience) }
}

#[inline]
pub(super) fn has_headway(then: Time, now: Time) -> bool {
    now.remaining * then.elapsed < 0.8 * then.remaining * now.elapsed
}

/// The step to take in place of the one that is wanted, and where it ends.
#[inline]
pub(super) fn fitted(time: Time, wanted: f64, may_land: bool, is_retry: bool) -> (f64, Time) {
    let remaining = time.remaining;
    // A little stretch saves a whole step, but a landing that was just refused is not tried again.
    let stretch = if is_retry { 1.0 } else { 1.1 };
    if may_land && wanted * stretch >= remaining {
        return (remaining, Time::at(0.0));
    }
    // Ending just short of a singular end would leave the path badly placed.
    let step = lesser(wanted, 0.9 * remaining);
    if remaining - step <= BOUNDARY {
        (remaining - BOUNDARY, Time::at(BOUNDARY))
    } else {
        (step, time.after(step))
    }
}

impl Advance<'_> {
    #[inline]
    fn aim(&self, flight: &mut Flight, action: Action, wanted: f64, order: &mut Order) {
        (flight.step, flight.target) = fitted(flight.time, wanted, flight.may_land, action == Action::Try);
        let weights = if flight.previous > 0.0 {
            hermite(-flight.step, flight.step / flight.previous, [C64::ONE; 2])
        } else {
            euler(C64::from(-flight.step))
        };
        *order = Order { weights, floor: flight.corrector.floor(), ..flight.target.order(action) };
    }
}

impl Controller for Advance<'_> {
    type State = Flight;
    type Outcome = (Arrival, Waypoint);

    fn begin(&self, from: &Waypoint, order: &mut Order) -> Flight {
        *order = Order { floor: self.corrector.floor(), ..from.time.order(Action::Try) };
        let (path, time) = (from.path, from.time);
        let (may_land, arrival) = (self.may_land, Arrival::Stuck);
        Flight {
            path,
            time,
            target: time,
            step: 0.0,
            previous: 0.0,
            curvature: 0.0,
            rejections: 0,
            steps: 0,
            milestone: time,
            may_land,
            corrector: self.corrector,
            arrival,
        }
    }

    #[inline]
    fn react(&self, flight: &mut Flight, report: &Report, order: &mut Order) -> Next {
        let (most_rejections, most_steps) = patience(&self.pace, self.precision);
        flight.steps += 1;
        let scale = greater(flight.step, 0.01 * lesser(flight.time.remaining, flight.time.elapsed));
        let (accepted, error_ratio) =
            match flight.corrector.judge(&self.pace, report, flight.step, scale, order) {
                Judgement::Accepted { error_ratio } => (true, error_ratio),
                Judgement::Rejected { error_ratio } => (false, error_ratio),
                Judgement::Pending => return Next::Step,
            };
        let tried = Tried { step: flight.step, previous: flight.previous, error_ratio };
        if !accepted {
            flight.rejections += 1;
            if flight.rejections >= 4 && flight.corrector.fall_back() {
                flight.rejections = 0;
            }
            if flight.step == 0.0 && flight.time.elapsed > 0.0 {
                flight.arrival = Arrival::Astray;
            }
            if flight.step == 0.0 || flight.rejections >= most_rejections {
                return Next::Read(Stored::Current);
            }
            self.aim(flight, Action::Try, tried.shortened(), order);
            return Next::Step;
        }
        if flight.target.remaining == 0.0 {
            flight.arrival = Arrival::Landed;
            return Next::Read(Stored::Trial);
        }
        let wanted = self.pace.after_acceptance(tried, report.speed, &mut flight.curvature);
        (flight.time, flight.previous, flight.rejections) = (flight.target, flight.step, 0);
        if flight.time.remaining <= BOUNDARY {
            flight.arrival = Arrival::Boundary;
            return Next::Read(Stored::Trial);
        }
        let (now, then) = (flight.time, flight.milestone);
        let has_headway = has_headway(then, now);
        flight.steps *= u32::from(!has_headway);
        flight.milestone = *select_unpredictable(has_headway, &now, &then);
        if flight.steps >= most_steps && flight.corrector.fall_back() {
            flight.steps = 0;
        }
        if flight.steps >= most_steps {
            return Next::Read(Stored::Trial);
        }
        self.aim(flight, Action::AcceptAndTry, wanted, order);
        Next::Step
    }

    fn inspect(&self, flight: &mut Flight, point: &[Cdd], order: &mut Order) -> Option<Self::Outcome> {
        if flight.arrival == Arrival::Landed {
            if self.groups.iter().any(|group| size(narrow(point[group.start])) < self.least_homogeniser) {
                (flight.may_land, flight.arrival) = (false, Arrival::Stuck);
                self.aim(flight, Action::Try, flight.step, order);
                return None;
            }
            flight.time = flight.target;
        }
        Some((flight.arrival, Waypoint { path: flight.path, time: flight.time, point: point.to_vec() }))
    }
}

//! The main phase: from the start towards `s = 0`, landing there if the end is regular.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::corrector::{Corrector, Judgement};
use super::drive::{Controller, Next, Time, Waypoint};
use super::pace::{Pace, euler, hermite, step_for};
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
    /// The path needs more precision, or was evicted.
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
    /// The last step's `√error_ratio / (h (h + previous))`, or zero.
    curvature: f64,
    rejections: u32,
    steps: u32,
    /// The time at which `steps` was last zero.
    milestone: Time,
    may_land: bool,
    corrector: Corrector,
    arrival: Arrival,
}

impl Advance<'_> {
    /// How many rejections in a row, and how many steps without headway, show that this precision will not do.
    fn patience(&self) -> (u32, u32) {
        if self.precision == Precision::Single {
            (5, self.pace.patience)
        } else {
            (12, 2 * self.pace.patience)
        }
    }

    #[inline]
    fn aim(&self, flight: &mut Flight, action: Action, wanted: f64, order: &mut Order) {
        let remaining = flight.time.remaining;
        // A little stretch saves a whole step, but a landing that was just refused is not tried again.
        let stretch = if action == Action::Try { 1.0 } else { 1.1 };
        (flight.step, flight.target) = if flight.may_land && wanted * stretch >= remaining {
            (remaining, Time::at(0.0))
        } else {
            // Ending just short of a singular end would leave the path badly placed.
            let step = lesser(wanted, 0.9 * remaining);
            if remaining - step <= BOUNDARY {
                (remaining - BOUNDARY, Time::at(BOUNDARY))
            } else {
                (step, flight.time.after(step))
            }
        };
        let weights = if flight.previous > 0.0 {
            hermite(-flight.step, flight.step / flight.previous, [C64::ONE; 2])
        } else {
            euler(C64::from(-flight.step))
        };
        *order = Order { weights, floor: flight.corrector.floor(), ..flight.target.order(action) };
    }

    #[inline]
    fn next_step(&self, flight: &mut Flight, error_ratio: f64, speed: f64) -> f64 {
        let (step, previous) = (flight.step, flight.previous);
        if step == 0.0 {
            return self.pace.first_step(speed);
        }
        if previous == 0.0 {
            return step * (1.5 / error_ratio.sqrt()).clamp(0.5, 2.0);
        }
        // No division here waits for another.
        let (root, span) = (error_ratio.sqrt(), step * (step + previous));
        let (budget, earlier) = (span / root, std::mem::replace(&mut flight.curvature, root / span));
        // Trouble builds up over several steps, so its growth is carried forward.
        let trend = if earlier > 0.0 { (budget * earlier).clamp(0.5, 1.0 / 0.6) } else { 1.0 };
        lesser(step_for(budget * trend, step), 2.5 * step)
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
        let (most_rejections, most_steps) = self.patience();
        flight.steps += 1;
        let scale = greater(flight.step, 0.01 * lesser(flight.time.remaining, flight.time.elapsed));
        let (accepted, error_ratio) =
            match flight.corrector.judge(&self.pace, report, flight.step, scale, order) {
                Judgement::Accepted { error_ratio } => (true, error_ratio),
                Judgement::Rejected { error_ratio } => (false, error_ratio),
                Judgement::Pending => return Next::Step,
            };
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
            let shorter =
                step_for(flight.step * (flight.step + flight.previous) / error_ratio.sqrt(), flight.previous);
            let wanted = shorter.max(0.1 * flight.step).min(0.6 * flight.step);
            self.aim(flight, Action::Try, wanted, order);
            return Next::Step;
        }
        if flight.target.remaining == 0.0 {
            flight.arrival = Arrival::Landed;
            return Next::Read(Stored::Trial);
        }
        let wanted = self.next_step(flight, error_ratio, report.speed);
        (flight.time, flight.previous, flight.rejections) = (flight.target, flight.step, 0);
        if flight.time.remaining <= BOUNDARY {
            flight.arrival = Arrival::Boundary;
            return Next::Read(Stored::Trial);
        }
        let (now, then) = (flight.time, flight.milestone);
        let has_headway = now.remaining * then.elapsed < 0.8 * then.remaining * now.elapsed;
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

    fn evict(&self, flight: &mut Flight, order: &Order) -> Next {
        match order.action {
            _ if flight.previous == 0.0 => Next::Step,
            Action::AcceptAndTry => Next::Read(Stored::Trial),
            _ => Next::Read(Stored::Current),
        }
    }
}

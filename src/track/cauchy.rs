//! The second half of the endgame: go round `s = 0` until the path closes. By Cauchy's integral
//! formula, the mean of the points on the way is the path's limit.

use std::f64::consts::TAU;
use std::ops::Range;

use super::corrector::{Corrector, Judgement};
use super::descent::first_floor;
use super::drive::{Next, Pilot, Waypoint};
use super::pace::{Pace, euler, hermite};
use crate::backend::{Action, Order, Report, Stored};
use crate::numeric::{C64, Cdd, Dd, largest_position, narrow, narrow_all, reciprocal, size};

const SAMPLES_A_TURN: u32 = 8;
const SPACING: f64 = TAU / SAMPLES_A_TURN as f64;

pub(super) struct Limit {
    pub point: Vec<Cdd>,
    pub error: f64,
    pub winding: u32,
    pub at_infinity: bool,
}

pub(super) struct Cauchy<'a> {
    pub groups: &'a [Range<usize>],
    pub pace: Pace,
    pub most_turns: u32,
}

#[derive(Default)]
pub(super) struct Flight {
    radius: f64,
    corrector: Corrector,
    /// The number of samples taken, and the angle that is left to the next.
    taken: u32,
    left: f64,
    step: f64,
    wanted: f64,
    previous: f64,
    rejections: u32,
    sharpened: bool,
    stuck: bool,
    /// In each group, the coordinate that is held at one.
    pivots: Vec<usize>,
    first: Vec<Cdd>,
    /// Sums of the even and of the odd samples. Their difference measures the error.
    sums: [Vec<Cdd>; 2],
    extent: f64,
    noise: f64,
}

impl Flight {
    fn time(&self, left: f64) -> C64 {
        C64::from_polar(self.radius, SPACING * f64::from(self.taken % SAMPLES_A_TURN) - left)
    }

    fn aim(&mut self, action: Action, order: &mut Order) {
        self.step = self.left / (self.left / self.wanted - 0.15).ceil().max(1.0);
        let slopes = [self.left, self.left + self.previous].map(|left| C64::I * self.time(left));
        let weights = if self.previous > 0.0 {
            hermite(self.step, self.step / self.previous, slopes)
        } else {
            euler(slopes[0] * self.step)
        };
        let remaining = self.time(self.left - self.step);
        *order = Order {
            action,
            remaining,
            elapsed: 1.0 - remaining,
            weights,
            floor: self.corrector.floor(),
            probe: false,
        };
    }
}

fn distance(a: &[Cdd], b: &[Cdd]) -> f64 {
    a.iter().zip(b).map(|(a, b)| size(narrow(a - b))).fold(0.0, f64::max)
}

impl Cauchy<'_> {
    fn limit(&self, flight: &Flight) -> Option<Limit> {
        let count = Dd::from(f64::from(flight.taken));
        let [even, odd] = &flight.sums;
        let point: Vec<_> = even.iter().zip(odd).map(|(a, b)| (a + b).unscale(count)).collect();
        // The times on the circle are rounded to `f64`, which moves the samples a little along it.
        let error = 10.0 * (distance(even, odd) / count.hi + flight.noise) + 1e-15 * flight.extent + 1e-30;
        let heights = self
            .groups
            .iter()
            .map(|group| [&point, &flight.first].map(|point| size(narrow(point[group.start]))));
        let at_infinity = heights.clone().any(|[mean, on_circle]| {
            mean < error.min(1e-5 * on_circle) || mean.max(on_circle) < 1e5 * error && error < 1e-15
        });
        // A mean far below the circle, yet not zero, is that of diverging paths mixed with finite ones.
        let is_mixed = heights.clone().any(|[mean, on_circle]| mean < (1e-3 * on_circle).max(10.0 * error));
        (at_infinity || !is_mixed).then_some(Limit {
            point: point.clone(),
            error,
            winding: flight.taken / SAMPLES_A_TURN,
            at_infinity,
        })
    }
}

impl Pilot for Cauchy<'_> {
    type State = Flight;
    type Outcome = Option<Limit>;

    fn begin(&self, from: &Waypoint, order: &mut Order) -> Flight {
        let point = narrow_all(&from.point);
        let corrector = Corrector::relative_or(first_floor(self.groups, &from.point).min(1e-8));
        *order = Order { floor: corrector.floor(), ..from.time.order(Action::Try) };
        Flight {
            radius: from.time.remaining,
            corrector,
            wanted: SPACING / 2.0,
            pivots: self
                .groups
                .iter()
                .map(|group| group.start + largest_position(&point[group.clone()]))
                .collect(),
            sums: [0, 1].map(|_| vec![Cdd::default(); point.len()]),
            ..Flight::default()
        }
    }

    fn react(&self, flight: &mut Flight, report: &Report, order: &mut Order) -> Next {
        if flight.sharpened {
            flight.noise = flight.noise.max(report.second);
            return Next::Read(Stored::Trial);
        }
        let (accepted, strain) = match flight.corrector.judge(
            &self.pace,
            report,
            flight.radius * flight.step,
            flight.radius,
            order,
        ) {
            Judgement::Accepted { strain } => (true, strain),
            Judgement::Rejected { strain } => (false, strain),
            Judgement::Pending => return Next::Step,
        };
        if !accepted {
            flight.rejections += 1;
            if flight.rejections >= 12 && flight.corrector.fall_back() {
                flight.rejections = 0;
            }
            flight.stuck = flight.step == 0.0 || flight.rejections > 40;
            if flight.stuck {
                return Next::Read(Stored::Current);
            }
            flight.wanted = flight.step / 2.0;
            flight.aim(Action::Try, order);
            return Next::Step;
        }
        if flight.step > 0.0 {
            flight.wanted = (flight.step * strain.powf(-0.25).clamp(0.5, 2.0)).max(1e-3);
        }
        (flight.left, flight.previous) = (flight.left - flight.step, flight.step);
        if flight.left > 0.0 {
            flight.aim(Action::AcceptAndTry, order);
        } else {
            flight.sharpened = true;
            (order.action, order.floor) = (Action::Refine, 1.0);
        }
        Next::Step
    }

    fn inspect(&self, flight: &mut Flight, point: &[Cdd], order: &mut Order) -> Option<Option<Limit>> {
        if flight.stuck || flight.taken > self.most_turns * SAMPLES_A_TURN {
            return Some(None);
        }
        let mut sample = point.to_vec();
        for (group, &pivot) in self.groups.iter().zip(&flight.pivots) {
            let scale = reciprocal(point[pivot]);
            sample[group.clone()].iter_mut().for_each(|c| *c *= scale);
        }
        if flight.taken == 0 {
            flight.first = sample.clone();
        } else {
            let gap = distance(&sample, &flight.first);
            flight.extent = flight.extent.max(gap);
            if flight.taken.is_multiple_of(SAMPLES_A_TURN)
                && gap <= 1e-13 * flight.extent + 30.0 * flight.noise + 1e-30
            {
                return Some(self.limit(flight));
            }
        }
        flight.sums[flight.taken as usize % 2].iter_mut().zip(sample).for_each(|(sum, c)| *sum += c);
        (flight.taken, flight.left, flight.sharpened, flight.rejections) =
            (flight.taken + 1, SPACING, false, 0);
        flight.aim(Action::AcceptAndTry, order);
        None
    }
}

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

/// Higher moments would alias with so few samples.
const MOST_MOMENTS: u32 = 6;
/// Ends that are closer than this, relative to their size, count as one.
const LEAST_SPREAD: f64 = 1e-12;

/// The mean of the ends of the paths that the circle joins.
pub(super) struct Limit {
    pub point: Vec<Cdd>,
    pub error: f64,
    pub winding: u32,
    pub kind: Mean,
    /// Whether the mean is finite beyond doubt, so that not all of those paths diverge.
    pub is_finite: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mean {
    CommonEnd,
    AtInfinity,
    /// Far below the circle, yet not at infinity: diverging paths may be mixed with finite ones.
    Faint,
    /// The ends differ, so their mean is not a solution.
    Scattered,
}

pub(super) struct Cauchy<'a> {
    pub groups: &'a [Range<usize>],
    pub pace: Pace,
    pub most_turns: u32,
    /// A generic form in the unknowns.
    pub direction: Vec<C64>,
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
    /// Each sample's offset from the first, along a generic direction.
    offsets: Vec<C64>,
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

/// How far the ends differ at least, if that shows. The mean of a power of the offsets is that over
/// the ends too, so about their centre all these moments vanish exactly if the ends agree.
fn spread(offsets: &[C64], winding: u32, noise: f64) -> f64 {
    let count = offsets.len() as f64;
    let centre = offsets.iter().sum::<C64>() / count;
    let extent = offsets.iter().map(|z| size(z - centre)).fold(0.0, f64::max);
    let by_moment = |power: u32| {
        let [even, odd] = [0, 1].map(|first| {
            offsets[first..].iter().step_by(2).map(|z| ((z - centre) / extent).powu(power)).sum::<C64>()
                / count
        });
        let error = 1e-11 + 10.0 * size(even - odd) + 1e3 * (noise + 1e-31) / extent;
        let moment = size(even + odd);
        if moment > error { extent * moment.powf(f64::from(power).recip()) } else { 0.0 }
    };
    (2..=winding.min(MOST_MOMENTS)).map(by_moment).fold(0.0, f64::max)
}

impl Cauchy<'_> {
    fn limit(&self, flight: &Flight) -> Limit {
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
        let is_faint = heights.clone().any(|[mean, on_circle]| mean < (1e-3 * on_circle).max(10.0 * error));
        let (height, winding) =
            (heights.map(|[mean, _]| mean).fold(1.0, f64::min), flight.taken / SAMPLES_A_TURN);
        let spread = spread(&flight.offsets, winding, flight.noise);
        let kind = if at_infinity {
            Mean::AtInfinity
        } else if is_faint {
            Mean::Faint
        } else if spread > LEAST_SPREAD * height {
            Mean::Scattered
        } else {
            Mean::CommonEnd
        };
        // Ends that count as one may still differ, and then their mean is none of them.
        Limit { point, error: error.max(spread), winding, kind, is_finite: height > 100.0 * error }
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
                return Some(Some(self.limit(flight)));
            }
        }
        let offset = |((c, first), direction): ((&Cdd, &Cdd), &C64)| narrow(c - first) * direction;
        flight.offsets.push(sample.iter().zip(&flight.first).zip(&self.direction).map(offset).sum());
        flight.sums[flight.taken as usize % 2].iter_mut().zip(sample).for_each(|(sum, c)| *sum += c);
        (flight.taken, flight.left, flight.sharpened, flight.rejections) =
            (flight.taken + 1, SPACING, false, 0);
        flight.aim(Action::AcceptAndTry, order);
        None
    }
}

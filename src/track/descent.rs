//! Steps in `f64` from the boundary towards `s = 0`, a decade or two at a time. That is enough to see
//! where most paths go.

use std::ops::Range;

use super::advance::BOUNDARY;
use super::corrector::{Corrector, Judgement};
use super::drive::{Controller, Next, Time, Waypoint};
use super::pace::{Pace, euler, hermite};
use crate::backend::{Action, Order, Report, Stored};
use crate::numeric::{C64, Cdd, largest_position, narrow, narrow_all, rough_reciprocal, size};

const DECADE: f64 = std::f64::consts::LN_10;
/// The decade after the boundary at which paths are compared to find jumps.
pub(crate) const TRAIL_LEVEL: i32 = 2;

pub(crate) struct Decade {
    /// How many decades `s` is below the boundary.
    pub level: i32,
    pub remaining: f64,
    pub point: Vec<Cdd>,
    /// The binary logarithm of the product of the homogenisers, and the smallest of them.
    pub log_homogenisers: f64,
    pub least_homogeniser: f64,
    /// The distance from the decade before, or one for the first.
    pub movement: f64,
}

#[derive(Default)]
pub(crate) struct Record {
    pub decades: Vec<Decade>,
    /// The last correction at [`TRAIL_LEVEL`].
    pub trail_error: f64,
    /// The power of `s` that the movement goes like, up to one. The predictor is a cubic in that power.
    pub power: f64,
    pub is_stuck: bool,
}

pub(crate) struct Descent<'a, J> {
    pub groups: &'a [Range<usize>],
    pub pace: Pace,
    /// Says how a descent has ended, if it has. One that is stuck must end.
    pub judge: &'a (dyn Fn(&Record) -> Option<J> + Sync),
}

pub(crate) struct Flight {
    record: Record,
    /// The next decade, and how much of the way there is left, in `-ln s`.
    level: i32,
    left: f64,
    step: f64,
    wanted: f64,
    previous: f64,
    corrector: Corrector,
    rejections: u32,
    steps: u32,
    /// Set while the point at [`TRAIL_LEVEL`] is corrected once more.
    sharpening: bool,
}

fn time_at(level: i32, left: f64) -> f64 {
    BOUNDARY * (left - DECADE * f64::from(level)).exp()
}

impl Flight {
    fn aim(&mut self, action: Action, order: &mut Order) {
        let pieces = (self.left / self.wanted - 0.15).ceil().max(1.0);
        self.step = self.left / pieces;
        let (now, target) = (time_at(self.level, self.left), time_at(self.level, self.left - self.step));
        // In units of the current `z = s^power`.
        let (ahead, behind) =
            ((-self.record.power * self.step).exp_m1(), (self.record.power * self.previous).exp_m1());
        let slope = now / self.record.power;
        let weights = if self.previous > 0.0 {
            hermite(
                ahead,
                -ahead / behind,
                [slope, slope * self.previous.exp() / (1.0 + behind)].map(C64::from),
            )
        } else {
            euler(C64::from(ahead * slope))
        };
        *order = Order { weights, floor: self.corrector.floor(), ..Time::at(target).order(action) };
    }
}

impl<J> Descent<'_, J> {
    fn decade(&self, level: i32, point: &[Cdd], before: Option<&Decade>) -> Decade {
        let (now, then) = (narrow_all(point), before.map(|decade| narrow_all(&decade.point)));
        let (mut log_homogenisers, mut least_homogeniser, mut movement) = (0.0, 1.0f64, 0.0f64);
        for group in self.groups {
            let pivot = group.start + largest_position(&now[group.clone()]);
            let norm = now[group.clone()].iter().map(|c| c.norm_sqr()).sum::<f64>().sqrt();
            let homogeniser = now[group.start].norm() / norm;
            log_homogenisers += homogeniser.log2();
            least_homogeniser = least_homogeniser.min(homogeniser);
            movement = movement.max(then.as_ref().map_or(1.0, |then| {
                let scale = now[pivot] * rough_reciprocal(then[pivot]);
                group.clone().map(|i| size(now[i] - then[i] * scale)).fold(0.0, f64::max)
            }));
        }
        let (remaining, point) = (time_at(level, 0.0), point.to_vec());
        Decade { level, remaining, point, log_homogenisers, least_homogeniser, movement }
    }
}

impl<J: Send> Controller for Descent<'_, J> {
    type State = Flight;
    type Outcome = (J, Record);

    fn begin(&self, from: &Waypoint, order: &mut Order) -> Flight {
        // The floor is below the homogenisers, so that they are tracked to their own relative accuracy.
        let floors = self.groups.iter().map(|group| 0.01 * size(narrow(from.point[group.start])));
        let corrector = Corrector::relative_or(floors.fold(Order::FLOOR, f64::min).max(1e-120));
        *order = Order { floor: corrector.floor(), ..from.time.order(Action::Try) };
        let (level, left, step, previous, rejections, steps, sharpening) = Default::default();
        let record = Record { power: 0.5, ..Record::default() };
        Flight { record, level, left, step, wanted: 0.4, previous, corrector, rejections, steps, sharpening }
    }

    fn react(&self, flight: &mut Flight, report: &Report, order: &mut Order) -> Next {
        if std::mem::take(&mut flight.sharpening) {
            flight.record.trail_error = report.second;
            return Next::Read(Stored::Trial);
        }
        flight.steps += 1;
        let (most_rejections, most_steps) = (5, self.pace.patience);
        let scale = order.remaining.re;
        let (accepted, error_ratio) =
            match flight.corrector.judge(&self.pace, report, scale * flight.step, scale, order) {
                Judgement::Accepted { error_ratio } => (true, error_ratio),
                Judgement::Rejected { error_ratio } => (false, error_ratio),
                Judgement::Pending => return Next::Step,
            };
        let factor = error_ratio.sqrt().sqrt().recip();
        if !accepted {
            flight.rejections += 1;
            if (flight.rejections >= 4 || flight.steps > most_steps) && flight.corrector.fall_back() {
                (flight.rejections, flight.steps) = (0, 0);
            }

            flight.record.is_stuck =
                flight.step == 0.0 || flight.rejections >= most_rejections || flight.steps > most_steps;
            if flight.record.is_stuck {
                return Next::Read(Stored::Current);
            }
            flight.wanted = flight.step * (factor * factor).clamp(0.2, 0.6);
            flight.aim(Action::Try, order);
            return Next::Step;
        }
        if flight.step > 0.0 {
            flight.wanted = flight.step * factor.clamp(0.5, 2.5);
        }
        (flight.left, flight.previous, flight.rejections) = (flight.left - flight.step, flight.step, 0);
        if flight.left > 0.0 {
            flight.record.is_stuck = flight.steps > 2 * most_steps;
            flight.aim(Action::AcceptAndTry, order);
            return if flight.record.is_stuck { Next::Read(Stored::Trial) } else { Next::Step };
        }
        if flight.level == TRAIL_LEVEL && flight.step > 0.0 {
            flight.sharpening = true;
            order.action = Action::Refine;
            return Next::Step;
        }
        Next::Read(Stored::Trial)
    }

    fn inspect(&self, flight: &mut Flight, point: &[Cdd], order: &mut Order) -> Option<Self::Outcome> {
        let record = &mut flight.record;
        let mut is_steep = false;
        if !record.is_stuck {
            let decade = self.decade(flight.level, point, record.decades.last());
            if let [.., older, before] = &record.decades[..]
                && decade.movement > 1e-14
            {
                let power =
                    (before.movement / decade.movement).ln() / (older.remaining / before.remaining).ln();
                record.power = power.clamp(0.05, 1.0);
            }
            if let Some(before) = record.decades.last() {
                let fall = before.log_homogenisers - decade.log_homogenisers;
                is_steep = fall > 0.7 * (before.remaining / decade.remaining).log2();
            }
            // Whatever is heading for zero must keep its relative accuracy until the next decade.
            flight.corrector.fallback_floor =
                Order::FLOOR.min(0.01 * decade.least_homogeniser).min(decade.movement.max(1e-14));
            record.decades.push(decade);
        }
        if let Some(judgement) = (self.judge)(record) {
            return Some((judgement, std::mem::take(record)));
        }
        // A path that dives steeply soon exhausts the precision, so it is sampled more often. No even level
        // is skipped, since paths are compared there.
        let decades = if flight.level < 4 || flight.level % 2 == 1 || is_steep { 1 } else { 2 };
        (flight.level, flight.left, flight.steps) = (flight.level + decades, DECADE * f64::from(decades), 0);
        flight.aim(Action::AcceptAndTry, order);
        None
    }
}

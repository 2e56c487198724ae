//! The first half of the endgame: follow a path towards `s = 0`, a decade or two at a time, and watch
//! how it moves.
//!
//! Near the end a path is a power series in `s^(1/c)`. It diverges if its homogeniser goes like a
//! positive power of `s`, its valuation. Size alone decides nothing: a path to a huge root also
//! grows for a while, but then its valuation falls to zero.

use std::ops::Range;

use super::Depth;
use super::advance::BOUNDARY;
use super::corrector::{Corrector, Judgement};
use super::drive::{Next, Pilot, Time, Waypoint};
use super::pace::{Pace, euler, hermite};
use crate::backend::{Action, Order, Precision, Report, Stored};
use crate::numeric::{C64, Cdd, largest_position, narrow, narrow_all, rough_reciprocal, size};

const DECADE: f64 = std::f64::consts::LN_10;
/// The decade after the boundary at which paths are compared to find jumps.
const TRAIL_LEVEL: i32 = 2;
const DEEPEST: f64 = 1e-80;

/// How small the homogeniser or the time must be before a path may be said to diverge, and the
/// same for a path that this precision cannot take further.
struct Reach {
    height: f64,
    time: f64,
    stuck_height: f64,
    stuck_time: f64,
}

impl Reach {
    fn of(depth: Depth, precision: Precision) -> Reach {
        let (height, time, stuck_height, stuck_time) = match (depth, precision) {
            (Depth::Shallow, _) => (1e-6, 1e-12, 1e-4, 1e-8),
            (Depth::Normal, _) => (1e-14, 1e-24, 1e-7, 1e-10),
            (Depth::Deep, Precision::DoubleDouble) => (1e-40, DEEPEST, 1e-12, 1e-20),
            (Depth::Deep, _) => (1e-40, DEEPEST, 0.0, 1e-40),
        };
        Reach { height, time, stuck_height, stuck_time }
    }
}

pub(super) enum Verdict {
    Diverges,
    /// The path approaches a finite point at the rate of a regular end.
    Converges,
    /// This precision can say no more.
    Undecided,
}

pub(super) struct Sample {
    pub remaining: f64,
    pub point: Vec<Cdd>,
    /// The logarithm of the product of the homogenisers, and the smallest of them.
    log_height: f64,
    pub height: f64,
    /// The distance from the sample before, or one for the first.
    pub movement: f64,
}

impl Sample {
    pub fn waypoint(&self, path: usize) -> Waypoint {
        Waypoint { path, time: Time::at(self.remaining), point: self.point.clone() }
    }
}

pub(super) struct Descended {
    pub path: usize,
    pub verdict: Verdict,
    pub samples: Vec<Sample>,
    /// The unknowns and the time of the common sample, and its error.
    pub trail: Option<(Waypoint, f64)>,
}

pub(super) struct Descent<'a> {
    pub groups: &'a [Range<usize>],
    pub pace: Pace,
    pub precision: Precision,
    pub depth: Depth,
    pub may_converge: bool,
}

pub(super) struct Flight {
    record: Descended,
    /// The next sample, and how much of the way there is left, in `-ln s`.
    level: i32,
    left: f64,
    step: f64,
    wanted: f64,
    previous: f64,
    /// The predictor is a cubic in `s^power`, which makes it exact for the series' first terms.
    power: f64,
    corrector: Corrector,
    rejections: u32,
    steps: u32,
    /// Set while the common sample is corrected once more.
    sharpening: bool,
    error: f64,
    stuck: bool,
}

/// A floor below the homogenisers, so that they are tracked to their own relative accuracy.
pub(super) fn first_floor(groups: &[Range<usize>], point: &[Cdd]) -> f64 {
    groups
        .iter()
        .map(|group| 0.01 * size(narrow(point[group.start])))
        .fold(Order::FLOOR, f64::min)
        .max(1e-120)
}

fn level_at(remaining: f64) -> i32 {
    ((BOUNDARY / remaining).ln() / DECADE).round() as i32
}

/// The samples at every second level from that of the trail, which all paths have in common.
pub(super) fn common_samples(samples: &[Sample]) -> impl Iterator<Item = &Sample> {
    let mut next = TRAIL_LEVEL;
    samples.iter().filter(move |sample| {
        let is_next = level_at(sample.remaining) == next;
        next += 2 * i32::from(is_next);
        is_next
    })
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
        let (ahead, behind) = ((-self.power * self.step).exp_m1(), (self.power * self.previous).exp_m1());
        let slope = now / self.power;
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

    /// The valuations between consecutive samples, the latest first.
    fn valuations(&self) -> impl Iterator<Item = f64> {
        self.record.samples.windows(2).rev().map(|pair| {
            (pair[0].log_height - pair[1].log_height) / (pair[0].remaining / pair[1].remaining).ln()
        })
    }

    /// Whether the valuation has settled at a positive value.
    fn has_settled(&self) -> bool {
        let mut valuations = self.valuations();
        let (Some(last), Some(before)) = (valuations.next(), valuations.next()) else { return false };
        let change = (last - before).abs();
        let calming =
            change < 1e-3 * last || valuations.next().is_some_and(|older| change < (before - older).abs());
        last > 0.02 && change < 0.03 * last && calming
    }

    /// Whether the valuation is positive and not falling.
    fn keeps_growing(&self) -> bool {
        let mut valuations = self.valuations();
        matches!((valuations.next(), valuations.next()), (Some(last), Some(before)) if before > 0.02 && last > 0.9 * before)
    }
}

impl Descent<'_> {
    fn sample(&self, remaining: f64, point: &[Cdd], before: Option<&Sample>) -> Sample {
        let (now, then) = (narrow_all(point), before.map(|sample| narrow_all(&sample.point)));
        let mut sample =
            Sample { remaining, point: point.to_vec(), log_height: 0.0, height: 1.0, movement: 0.0 };
        for group in self.groups {
            let pivot = group.start + largest_position(&now[group.clone()]);
            let norm = now[group.clone()].iter().map(|c| c.norm_sqr()).sum::<f64>().sqrt();
            let height = now[group.start].norm() / norm;
            sample.log_height += height.ln();
            sample.height = sample.height.min(height);
            let movement = then.as_ref().map_or(1.0, |then| {
                let scale = now[pivot] * rough_reciprocal(then[pivot]);
                group.clone().map(|i| size(now[i] - then[i] * scale)).fold(0.0, f64::max)
            });
            sample.movement = sample.movement.max(movement);
        }
        sample
    }

    fn verdict(&self, flight: &Flight) -> Option<Verdict> {
        let samples = &flight.record.samples;
        let Some(last) = samples.last() else { return Some(Verdict::Undecided) };
        let reached = |time: f64| last.remaining < 2.0 * time;
        let reach = Reach::of(self.depth, self.precision);
        let is_far = last.height < reach.height || reached(reach.time);
        let is_at_the_limit = flight.stuck && (last.height < reach.stuck_height || reached(reach.stuck_time));
        let may_give_up = self.precision == Precision::DoubleDouble || self.depth == Depth::Shallow;
        if (is_far || is_at_the_limit) && flight.has_settled()
            || is_at_the_limit && may_give_up && flight.keeps_growing()
            || last.height < 1e-100
        {
            return Some(Verdict::Diverges);
        }
        if let [.., _, before, last] = &samples[..] {
            let level = (before.log_height - last.log_height).abs() < 0.02;
            let linear = flight.power > 0.92 || last.movement < 1e-14;
            if self.may_converge && level && linear {
                return Some(Verdict::Converges);
            }
        }
        let unmeasurable = self.precision == Precision::Double && last.movement < 1e-9 && last.height > 1e-6;
        (flight.stuck || unmeasurable || reached(DEEPEST)).then_some(Verdict::Undecided)
    }
}

impl Pilot for Descent<'_> {
    type State = Flight;
    type Outcome = Descended;

    fn begin(&self, from: &Waypoint, order: &mut Order) -> Flight {
        let corrector = Corrector::relative_or(first_floor(self.groups, &from.point));
        *order = Order { floor: corrector.floor(), ..from.time.order(Action::Try) };
        Flight {
            record: Descended {
                path: from.path,
                verdict: Verdict::Undecided,
                samples: Vec::new(),
                trail: None,
            },
            level: level_at(from.time.remaining),
            left: 0.0,
            step: 0.0,
            wanted: 0.4,
            previous: 0.0,
            power: 0.5,
            corrector,
            rejections: 0,
            steps: 0,
            sharpening: false,
            error: 0.0,
            stuck: false,
        }
    }

    fn react(&self, flight: &mut Flight, report: &Report, order: &mut Order) -> Next {
        if std::mem::take(&mut flight.sharpening) {
            flight.error = report.second;
            return Next::Read(Stored::Trial);
        }
        flight.steps += 1;
        let (most_rejections, most_steps) = if self.precision == Precision::Double {
            (5, self.pace.patience)
        } else {
            (10, 4 * self.pace.patience)
        };
        let scale = order.remaining.re;
        let (accepted, strain) =
            match flight.corrector.judge(&self.pace, report, scale * flight.step, scale, order) {
                Judgement::Accepted { strain } => (true, strain),
                Judgement::Rejected { strain } => (false, strain),
                Judgement::Pending => return Next::Step,
            };
        let factor = strain.sqrt().sqrt().recip();
        if !accepted {
            flight.rejections += 1;
            if (flight.rejections >= 4 || flight.steps > most_steps) && flight.corrector.fall_back() {
                (flight.rejections, flight.steps) = (0, 0);
            }

            flight.stuck =
                flight.step == 0.0 || flight.rejections >= most_rejections || flight.steps > most_steps;
            if flight.stuck {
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
            flight.stuck = flight.steps > 2 * most_steps;
            flight.aim(Action::AcceptAndTry, order);
            return if flight.stuck { Next::Read(Stored::Trial) } else { Next::Step };
        }
        if flight.level == TRAIL_LEVEL && flight.step > 0.0 {
            flight.sharpening = true;
            order.action = Action::Refine;
            return Next::Step;
        }
        Next::Read(Stored::Trial)
    }

    fn inspect(&self, flight: &mut Flight, point: &[Cdd], order: &mut Order) -> Option<Descended> {
        let was_sharpened = flight.level == TRAIL_LEVEL && flight.step > 0.0;
        if !flight.stuck {
            let remaining = time_at(flight.level, 0.0);
            let sample = self.sample(remaining, point, flight.record.samples.last());
            if let [.., older, before] = &flight.record.samples[..]
                && sample.movement > 1e-14
            {
                let power =
                    (before.movement / sample.movement).ln() / (older.remaining / before.remaining).ln();
                flight.power = power.clamp(0.05, 1.0);
            }
            // Whatever is heading for zero must keep its relative accuracy until the next sample.
            flight.corrector.fallback_floor =
                Order::FLOOR.min(0.01 * sample.height).min(sample.movement.max(1e-14));
            flight.record.samples.push(sample);
            if was_sharpened {
                let waypoint =
                    Waypoint { path: flight.record.path, time: Time::at(remaining), point: point.to_vec() };
                flight.record.trail = Some((waypoint, flight.error));
            }
        }
        if let Some(verdict) = self.verdict(flight) {
            let record = &mut flight.record;
            let samples = std::mem::take(&mut record.samples);
            return Some(Descended { path: record.path, verdict, samples, trail: record.trail.take() });
        }
        // A path that dives steeply soon exhausts any precision, so it is sampled more often. No even level
        // is skipped, since paths are compared there.
        let decades = if flight.level < 4
            || flight.level % 2 == 1
            || flight.valuations().next().is_some_and(|valuation| valuation > 0.7)
        {
            1
        } else {
            2
        };
        (flight.level, flight.left, flight.steps) = (flight.level + decades, DECADE * f64::from(decades), 0);
        flight.aim(Action::AcceptAndTry, order);
        None
    }
}

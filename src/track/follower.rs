//! Step control for difficult paths, in double-double and beyond.
//!
//! Every sample has several times the digits of its prediction, and each coordinate is measured against
//! its own size. Sizes are binary logarithms, and a step is the number of times that `s` is halved.

use std::cmp::Ordering;
use std::ops::Range;

use super::newton::{Corrected, Mode, units};
use super::series::{Sample, Series};
use super::thresholds::*;
use crate::backend::Trial;
use crate::numeric::{C64, Polar, Scalar, largest};

/// The multiples of the suggested winding number that are tried in turn, since later terms can need one.
/// A trial costs about as much as a step, so at a zero none is made.
const WINDING_MULTIPLES: [u32; 12] = [1, 2, 0, 3, 0, 1, 4, 0, 5, 0, 6, 0];

#[derive(PartialEq, Eq)]
pub(crate) enum Step {
    Accepted,
    /// As `Accepted`, but in a new chart.
    Recharted,
    Rejected,
}

pub(crate) struct Follower<N> {
    bits: u32,
    /// How far inside the basin steps aim.
    margin: f64,
    /// The latest first.
    samples: Vec<Sample<N>>,
    pub series: Series<N>,
    /// The next point, once it is aimed.
    pub trial: Trial<N>,
    /// The latest sample's.
    units: Vec<f64>,
    pub noise: f64,
    /// How far a prediction may be off before Newton's method leaves the path.
    basin: f64,
    /// How much the noise grew, and the basin shrank, for each halving of the last step.
    noise_rate: f64,
    basin_rate: f64,
    step: f64,
    /// The error that the series gave for the step, and how far off such estimates are.
    expected: f64,
    bias: f64,
    /// The rejections in a row, and how much longer than the last the next step may be.
    rejections: u32,
    growth: f64,
    steps: usize,
    /// The winding number that the exponents last suggested.
    suggested: u32,
}

impl<N: Scalar> Follower<N> {
    /// Starts from a solution at the trial's time, and from any samples that a lower precision found.
    pub fn new(
        trial: Trial<N>,
        start: Corrected<N>,
        earlier: Vec<Sample<N>>,
        winding: u32,
        (bits, margin): (u32, f64),
    ) -> Self {
        let mut samples = vec![sample(&trial, &start)];
        let opening = (LARGEST_CORRECTION - STEP_MARGIN - movement(&samples[0])).exp2().min(0.25);
        let step = earlier.first().map_or(opening, |before| (samples[0].depth - before.depth).max(1e-15));
        samples.extend(earlier.into_iter().take(LEAST_SAMPLES));
        samples.truncate(alike(&samples));
        let series = Series::fit(&samples, winding, step, bits);
        let Corrected { units, noise, .. } = start;
        let (basin, noise_rate, basin_rate, expected, bias, rejections, steps) = Default::default();
        Follower {
            bits,
            margin,
            samples,
            series,
            trial,
            units,
            noise,
            basin,
            noise_rate,
            basin_rate,
            step,
            expected,
            bias,
            rejections,
            growth: 1.0,
            steps,
            suggested: 0,
        }
    }

    pub fn samples(&self) -> &[Sample<N>] {
        &self.samples
    }

    /// A trial at `s = 0`.
    pub fn landing(&self) -> Trial<N> {
        let (time, point) = self.series.predict(f64::INFINITY, self.bits);
        Trial { point, time, pivots: self.trial.pivots.clone(), units: self.units.clone() }
    }

    /// Takes in what became of the trial.
    pub fn advance(&mut self, corrected: Option<Corrected<N>>, groups: &[Range<usize>]) -> Step {
        self.steps += 1;
        let next = corrected.map(|corrected| (sample(&self.trial, &corrected), corrected));
        let Some((next, corrected)) = next.filter(|(next, corrected)| self.accepts(next, corrected)) else {
            self.step /= f64::from(1u32 << self.rejections.saturating_sub(1)).exp2();
            self.rejections += 1;
            // A series of few distant samples gains little from a shorter step.
            if self.rejections == 2 || !self.series.suits(&self.samples[0], self.step) {
                self.series = Series::fit(&self.samples, self.series.winding, self.step, self.bits);
            }
            return Step::Rejected;
        };
        let most = if self.rejections > 0 {
            0.7
        } else {
            (SHORT_STEP / self.step).clamp(MOST_GROWTH, MOST_RECOVERY)
        };
        self.growth = (MOST_KINK / 2.0 / self.kink(&next, &corrected)).sqrt().min(most).max(0.7);
        let Corrected { units, noise, first, drift, .. } = corrected;
        let (before, now) = (movement(&self.samples[0]), movement(&next));
        let is_moving = now > noise + CLEAR_OF_ERROR;
        self.noise_rate = (noise - self.noise - NOISE_JITTER).max(0.0) / self.step;
        self.basin_rate = self.noise_rate.max(if is_moving { (before - now) / self.step } else { 0.0 });
        // The determinant changes by about the share of the basin that the point crosses.
        let measured = first.max(noise) - drift.max(LEAST_DRIFT).log2();
        let is_hidden = drift <= LEAST_DRIFT;
        self.basin =
            if is_hidden { measured.max(self.basin + self.noise - noise) } else { measured }.min(0.0);
        if self.expected.is_finite() {
            let bias = first - self.expected;
            self.bias = if first > self.clear_of(noise) { bias } else { bias.min(self.bias).min(0.0) };
        }
        (self.units, self.noise, self.rejections) = (units, noise, 0);
        self.samples.insert(0, next);
        let is_recharted = self.rechart(groups);
        self.fit(is_recharted);
        if is_recharted { Step::Recharted } else { Step::Accepted }
    }

    /// Whether a solution is the next point of this path, and not of a neighbour.
    fn accepts(&self, next: &Sample<N>, corrected: &Corrected<N>) -> bool {
        let Corrected { first, noise, .. } = corrected;
        // Paths that approach one end are no further apart than they still have to go.
        let is_near = movement(next) > movement(&self.samples[0])
            || *first <= (movement(next) + LARGEST_CORRECTION).max(self.clear_of(*noise));
        let is_swamped = *noise > self.noise + self.noise_rate * self.step + CLEAR_OF_ERROR
            && noise + 2.0 * CLEAR_OF_ERROR > self.basin.min(movement(next));
        is_near
            && !is_swamped
            && self.kink(next, corrected).partial_cmp(&MOST_KINK) != Some(Ordering::Greater)
    }

    /// What each halving of `s` divided the determinant by, in the last step.
    fn determinant_trend(&self) -> Polar {
        match &self.samples[..] {
            [now, before, ..] if now.depth - before.depth > DOUBLE_ERROR.sqrt() => {
                before.determinant.over(now.determinant).power((now.depth - before.depth).recip())
            }
            _ => Polar::default(),
        }
    }

    /// How far the determinant is from that trend. It is a product of the gaps to the neighbouring paths.
    /// So its size shows where they part, however small that is beside other movements, and its phase
    /// shows a jump to one of them.
    fn kink(&self, next: &Sample<N>, Corrected { first, noise, drift, .. }: &Corrected<N>) -> f64 {
        if *drift < CERTAIN_DRIFT && *first > noise + CLEAR_OF_ERROR {
            return 0.0;
        }
        self.samples[0].determinant.over(self.determinant_trend().power(self.step)).distance(next.determinant)
    }

    /// The least correction that says something about the prediction.
    fn clear_of(&self, noise: f64) -> f64 {
        (noise + CLEAR_OF_ERROR).max(PERTURBATION + NOISE_JITTER - f64::from(self.bits))
    }

    /// Holds another coordinate where one has outgrown the pivot.
    fn rechart(&mut self, groups: &[Range<usize>]) -> bool {
        let mut has_changed = false;
        for (group, held) in groups.iter().zip(&mut self.trial.pivots) {
            let sizes = &self.samples[0].sizes;
            let Some(pivot) = group.clone().find(|&i| sizes[i] > PIVOT_GROWTH) else { continue };
            let shift = sizes[pivot];
            self.units[group.clone()].iter_mut().for_each(|unit| *unit -= shift);
            for sample in &mut self.samples {
                let (mut point, mut slope) = (sample.point.clone(), sample.slope.clone());
                let scale = point[pivot].reciprocal(self.bits);
                for i in group.clone() {
                    point[i] = if i == pivot { N::of(1.0, self.bits) } else { point[i].times(&scale) };
                    slope[i] = slope[i].minus(&point[i].times(&sample.slope[pivot])).times(&scale);
                }
                *sample = Sample::new(sample.time.clone(), point, slope, Polar::UNKNOWN);
            }
            (*held, has_changed) = (pivot, true);
        }
        has_changed
    }

    /// Fits the series to the samples, with the winding number that predicts them best.
    fn fit(&mut self, is_recharted: bool) {
        let usual = LEAST_SAMPLES + self.bits.isqrt() as usize / 2;
        let (ahead, most) = (2.0 * self.step, usual.max(self.samples_needed()).min(MOST_SAMPLES));
        let alike = alike(&self.samples);
        let may_extend = !is_recharted && alike > 1 && self.series.suits(&self.samples[0], ahead);
        self.samples.truncate(alike.min(most));
        let count = self.samples.len().min(LEAST_SAMPLES.max(self.series.error(ahead).0 / 2 + 2));
        if may_extend {
            self.series.extend(&self.samples[0], count, self.bits);
        } else {
            self.series = Series::fit(&self.samples[..count], self.series.winding, ahead, self.bits);
        }
        let Some(suggested) = suggested_winding(&self.samples) else { return };
        let is_new = std::mem::replace(&mut self.suggested, suggested) != suggested;
        let is_leaping =
            self.series.error(MOST_GROWTH * self.step).1 <= self.allowed(MOST_GROWTH * self.step);
        let turn = if is_new || is_leaping { 0 } else { self.steps % WINDING_MULTIPLES.len() };
        let winding = suggested * WINDING_MULTIPLES[turn];
        if winding != self.series.winding && winding > 0 {
            let other = Series::fit(&self.samples[..count.min(LEAST_SAMPLES)], winding, ahead, self.bits);
            if other.error(ahead).1 < self.series.error(ahead).1 + self.bias.max(0.0) {
                (self.series, self.bias) = (other, 0.0);
            }
        }
    }

    /// Where the basin is far narrower than the movement, only a high order allows steps of any length.
    fn samples_needed(&self) -> usize {
        ((movement(&self.samples[0]) - self.basin) / BITS_A_SAMPLE) as usize
    }

    /// How to correct the trial. A high order magnifies the samples' errors.
    pub fn mode(&self) -> Mode {
        if self.samples_needed() > 2 * LEAST_SAMPLES { Mode::Strict } else { Mode::Step }
    }

    /// The error that the series may give for a step.
    fn allowed(&self, step: f64) -> f64 {
        let now = movement(&self.samples[0]);
        let is_slowing = self.samples.get(1).is_none_or(|before| movement(before) >= now);
        let basin =
            if is_slowing && now > self.noise + CLEAR_OF_ERROR { self.basin.min(now) } else { self.basin };
        (basin - self.basin_rate * step - self.margin - self.bias)
            .max(self.clear_of(self.noise) - ROUNDING_MARGIN)
    }

    /// Sets the next trial, unless this precision can go no further.
    pub fn aim(&mut self) -> bool {
        let (latest, bits) = (&self.samples[0], f64::from(self.bits));
        // Paths that approach each other can drown in the rounding.
        let may_drown =
            self.determinant_trend().size > SINGULAR_VALUATION || self.noise > 2.0 * CLEAR_OF_ERROR - bits;
        let gap = if may_drown && movement(latest) > self.noise { movement(latest) } else { 0.0 };
        let room = self.basin.min(gap) - self.clear_of(self.noise);
        if self.rejections == 0 {
            let steepest = (0..latest.sizes.len()).map(|i| latest.valuation(i).re).fold(1.0, f64::max);
            let smallest =
                latest.sizes.iter().copied().filter(|size| size.is_finite()).fold(-latest.depth, f64::min);
            let range = (N::RANGE + smallest) / steepest;
            self.step = (self.growth * self.step).min(room / (self.noise_rate + self.basin_rate)).min(range);
            for _ in 0..12 {
                if self.series.error(self.step).1 > self.allowed(self.step) {
                    self.step *= std::f64::consts::FRAC_1_SQRT_2;
                }
            }
            // Close to the noise a path crawls, where more precision would let it leap.
            if room < ROUNDING_MARGIN + self.steps as f64 / STEPS_A_BIT || range < 1.0 {
                return false;
            }
        }
        let is_stuck =
            self.rejections > MOST_REJECTIONS || self.step.log2().is_nan() || self.step.log2() < -bits / 2.0;
        if is_stuck {
            return false;
        }
        let (factor, mut point) = self.series.predict(self.step, self.bits);
        let sizes: Vec<_> = point.iter().map(N::rough_log_size).collect();
        // An exact prediction would pass even where the next path is only a few roundings away.
        for (i, x) in point.iter_mut().enumerate().filter(|(i, _)| !self.trial.pivots.contains(i)) {
            *x = x.plus(&N::from_log(C64::cis(i as f64), sizes[i] + PERTURBATION - bits, self.bits));
        }
        (self.trial.units, self.expected) =
            (units(&sizes, |i| self.units[i]), self.series.error(self.step).1);
        (self.trial.time, self.trial.point) = (latest.time.times(&factor), point);
        true
    }
}

fn sample<N: Scalar>(trial: &Trial<N>, corrected: &Corrected<N>) -> Sample<N> {
    let mut point = corrected.solved.point.clone();
    let mut slope: Vec<_> = corrected.solved.tangent.iter().map(|rate| rate.times(&trial.time)).collect();
    // Nothing corrects a held coordinate, so the series would magnify its rounding from step to step.
    for &pivot in &trial.pivots {
        (point[pivot], slope[pivot]) = (trial.point[pivot].clone(), slope[pivot].minus(&slope[pivot]));
    }
    Sample::new(trial.time.clone(), point, slope, corrected.determinant)
}

/// How many of the latest samples have the same zeros.
fn alike<N: Scalar>(samples: &[Sample<N>]) -> usize {
    let is_alike = |sample: &&Sample<N>| {
        sample.point.iter().zip(&samples[0].point).all(|(a, b)| a.is_zero() == b.is_zero())
    };
    samples.iter().take_while(is_alike).count()
}

/// The largest relative change of a coordinate as `s` falls by a factor of e.
fn movement<N: Scalar>(sample: &Sample<N>) -> f64 {
    let moving = sample.slope.iter().zip(&sample.sizes).filter(|(_, size)| size.is_finite());
    largest(moving.map(|(slope, size)| slope.rough_log_size() - size))
}

/// The least common denominator of the exponents that the latest samples show, as far as they are known.
fn suggested_winding<N: Scalar>(samples: &[Sample<N>]) -> Option<u32> {
    let latest @ [now, before, _] = samples.first_chunk().filter(|latest| latest[0].depth > 3.0)?;
    let speeds = latest.each_ref().map(|sample| largest(sample.slope.iter().map(N::log_size)));
    let [slowing, earlier] =
        [0, 1].map(|j| (speeds[j + 1] - speeds[j]) / (latest[j].depth - latest[j + 1].depth));
    let valuation =
        |i: usize| (now.valuation(i).re.abs(), (now.valuation(i) - before.valuation(i).re).l1_norm());
    let exponents: Vec<_> = ((0..now.point.len()).map(valuation))
        .chain([(slowing, (slowing - earlier).abs())])
        .filter(|&(exponent, _)| exponent > (slowing / 3.0).max(1.0 / MOST_WINDING))
        .collect();
    let least = exponents.iter().map(|(exponent, _)| exponent.recip().round().max(1.0) as u32).max()?;
    let fits = |&winding: &u32| {
        let c = f64::from(winding);
        exponents
            .iter()
            .all(|&(exponent, doubt)| ((exponent * c).round() / c - exponent).abs() <= 2.0 * doubt + 1e-6)
    };
    Some((least..8 * least + 64).find(fits).unwrap_or(least))
}

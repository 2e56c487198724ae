//! Gives solutions the digits that their report needs: those of small coordinates, those that tell
//! close solutions apart, and those that the user asks for.

use std::f64::consts::LOG2_10;
use std::ops::Range;
use std::sync::Arc;

use super::problem::Problem;
use super::witness::Found;
use crate::endgame::{Accuracy, Horizon};
use crate::error::Result;
use crate::homotopy::{Point, Precise};
use crate::numeric::{Big, C64, Random, Scalar, dot, largest, largest_size, size};
use crate::track::thresholds::*;

/// The limit on [`Options::digits`](crate::Options::digits).
pub(crate) const MOST_DIGITS: usize = 1000;
/// Solutions that agree this far, relative to their largest coordinate, get `precise` coordinates.
pub(super) const CLOSE: f64 = 2e-11;
/// A coordinate is refined unless it is so many times its bound of error, which leaves it ten digits.
const OWN_DIGITS: f64 = 1e8;
/// `precise` has no fewer digits than this unless the user asks, and this many beyond those that part two roots.
const LEAST_DIGITS: usize = 17;
const PARTING_DIGITS: usize = 6;
/// Bits beyond the last digit, which make its rounding right but for rare chance.
const GUARD_BITS: f64 = 30.0;

fn bits_for(digits: usize) -> f64 {
    digits as f64 * LOG2_10 + GUARD_BITS
}

/// The bits that a singular solution needs for so many digits of each part.
pub(crate) fn digits_for(digits: usize, horizon: Horizon) -> u32 {
    bits_for(digits) as u32 + horizon.near
}

/// The positions of the solutions that are close to another, in the user's coordinates.
fn crowded(problem: &Problem, found: &[Found]) -> Vec<usize> {
    // A point's own error can hide that it is close.
    let reach = |index: usize| CLOSE + (10.0 * found[index].error).min(OWN_DIGITS.recip());
    close_to_another(found.len(), problem.variables(), |index| problem.reported(&found[index].point), reach)
}

/// Of so many points, those that agree with another within its or their own `reach`, which is relative.
pub(super) fn close_to_another(
    count: usize,
    coordinates: usize,
    at: impl Fn(usize) -> Vec<C64>,
    reach: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let direction = Random::fixed().vector(coordinates);
    let interval = |index: usize| {
        let x = at(index);
        let (key, radius) = (dot(&direction, &x).re, 2.0 * reach(index) * x.len() as f64 * largest_size(&x));
        if key.is_finite() { (key - radius, key + radius, index) } else { (f64::MAX, f64::MAX, index) }
    };
    let mut intervals: Vec<_> = (0..count).map(interval).collect();
    intervals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_close = vec![false; count];
    for (place, &(_, high, own)) in intervals.iter().enumerate() {
        for &(_, _, other) in intervals[place + 1..].iter().take_while(|other| other.0 <= high) {
            if is_close[own] && is_close[other] {
                continue;
            }
            let (x, y) = (at(own), at(other));
            if x.iter().zip(&y).all(|(a, b)| size(a - b) <= reach(own).max(reach(other)) * largest_size(&x)) {
                (is_close[own], is_close[other]) = (true, true);
            }
        }
    }
    (0..count).filter(|&index| is_close[index]).collect()
}

/// The bits that the singular solutions need, which only following their paths further can give.
pub(crate) fn singular_digits(problem: &Problem, found: &[Found], wanted: Option<usize>) -> u32 {
    if found.iter().all(|found| !found.is_singular) {
        return 0;
    }
    let is_shown = |index: usize| found[index].is_singular;
    let is_beyond_double =
        (0..found.len()).any(|index| is_shown(index) && !problem.fits_double(&found[index].point));
    let parting = crowded(problem, found).into_iter().any(is_shown) || is_beyond_double;
    let asked = wanted.map_or(0, |digits| digits_for(digits, problem.input.least_horizon()));
    let cancels = found.iter().any(|found| found.is_singular && problem.cancels(found, OWN_DIGITS));
    let cancelling = if cancels { problem.origin_distance().log2().max(0.0) as u32 } else { 0 };
    asked.max(if parting || cancels { parting_digits(problem) } else { 0 }) + cancelling
}

/// Those that singular solutions need if they are close to others.
pub(crate) fn parting_digits(problem: &Problem) -> u32 {
    digits_for(LEAST_DIGITS + (problem.unit_range() / LOG2_10) as usize, problem.input.least_horizon())
}

/// Refines points of the list, given by their positions, as regular roots.
pub(crate) type Refiner<'a> = &'a dyn Fn(&[usize], &[Point], Accuracy) -> Result<Vec<Option<Precise>>>;

pub(crate) struct Digits<'a> {
    pub problem: &'a Problem,
    /// The horizon for the solutions at these positions.
    pub horizon: &'a dyn Fn(&[usize]) -> Horizon,
    pub wanted: Option<usize>,
    /// Whether a solution that equals its conjugate to a few digits need not be real.
    pub is_complex: bool,
    pub refiner: Refiner<'a>,
}

impl Digits<'_> {
    /// Each range holds the solutions of one system. Returns the positions of those that lack digits.
    pub fn give(&self, found: &mut [Found], systems: &[Range<usize>]) -> Result<Vec<usize>> {
        let problem = self.problem;
        let needs_parts = |own: &Found| {
            own.digits.is_some()
                || self.is_complex && problem.is_real(own)
                || problem.cancels(own, OWN_DIGITS)
        };
        let lacks_digits = |own: &Found| {
            let is_faint = |&c: &C64| size(c) <= OWN_DIGITS * own.error && own.error > 0.0;
            own.point.iter().any(is_faint) || needs_parts(own)
        };
        let mut chosen = Vec::new();
        for (index, own) in found.iter_mut().enumerate() {
            let is_beyond_double = !problem.fits_double(&own.point);
            own.digits = self.wanted.or(is_beyond_double.then_some(LEAST_DIGITS)).map(|digits| digits as u16);
            chosen.extend(lacks_digits(own).then_some(index));
        }
        let mut lacking = Vec::new();
        let (whole, ordinary): (Vec<_>, Vec<_>) =
            chosen.into_iter().partition(|&index| needs_parts(&found[index]));
        for (chosen, has_parts) in
            [(ordinary, false), (whole, true)].into_iter().filter(|pair| !pair.0.is_empty())
        {
            // A part can be as much smaller than its coordinate as any other number than one.
            let zero = (self.horizon)(&chosen).bits();
            let zero = zero + problem.origin_distance().log2().max(0.0);
            let digits = if has_parts { zero + self.wanted.map_or(REPORTED_BITS, bits_for) } else { 53.0 };
            let is_plain = |&index: &usize| !has_parts && found[index].point.precise.is_none();
            let plain: Vec<_> = chosen.iter().copied().filter(is_plain).collect();
            lacking.extend(self.refine(found, &chosen, Accuracy { digits, zero: zero.max(digits) })?);
            // These needed only the digits of their small coordinates, and `f64` is far quicker to report.
            for index in plain {
                let Point { coordinates, precise } = &mut found[index].point;
                let is_held = |(x, c): (&Big, &C64)| x.is_zero() || size(*c).is_normal();
                precise.take_if(|own| own.x.iter().zip(coordinates.iter()).all(is_held));
            }
        }
        let crowd_of = |range: &Range<usize>| -> Vec<_> {
            crowded(problem, &found[range.clone()]).into_iter().map(|index| range.start + index).collect()
        };
        let mut crowds: Vec<_> = systems.iter().map(crowd_of).filter(|crowd| !crowd.is_empty()).collect();
        let (mut open, mut bits) = (crowds.concat(), bits_for(LEAST_DIGITS));
        while !open.is_empty() {
            let zero = (self.horizon)(&open).bits().max(bits);
            let failed = self.refine(found, &std::mem::take(&mut open), Accuracy { digits: bits, zero })?;
            crowds.retain(|crowd| {
                let before = open.len();
                open.extend(self.part(found, crowd));
                open.len() > before
            });
            open.sort_unstable();
            if !failed.is_empty() || bits > f64::from(MOST_BITS) / 8.0 {
                lacking.append(&mut open);
            }
            lacking.extend(failed);
            bits *= 1.5;
        }
        lacking.extend(
            (0..found.len())
                .filter(|&index| found[index].digits.is_some() && found[index].point.precise.is_none()),
        );
        lacking.sort_unstable();
        lacking.dedup();
        Ok(lacking)
    }

    /// Returns the positions of those that could not be refined.
    fn refine(&self, found: &mut [Found], chosen: &[usize], accuracy: Accuracy) -> Result<Vec<usize>> {
        let space = self.problem.space();
        let is_open = |&index: &usize| {
            !found[index].is_singular
                && found[index].point.precise.as_ref().is_none_or(|own| !accuracy.is_met(own, space))
        };
        let (open, mut failed): (Vec<_>, _) = (chosen.iter().copied().filter(is_open).collect(), Vec::new());
        let points: Vec<_> = open.iter().map(|&index| found[index].point.clone()).collect();
        for (&index, precise) in open.iter().zip((self.refiner)(&open, &points, accuracy)?) {
            let Some(precise) = precise else {
                failed.push(index);
                continue;
            };
            found[index].point = precise.rounded(space);
            (found[index].point.precise, found[index].error) = (Some(Arc::new(precise)), 0.0);
        }
        Ok(failed)
    }

    /// Sets the digits that tell each of a crowd from the others, and returns the regular ones that
    /// lack them. Along one direction, no gap is larger than the distance between the two points.
    fn part(&self, found: &mut [Found], crowd: &[usize]) -> Vec<usize> {
        let direction = Random::fixed().vector(self.problem.variables());
        let key = |&index: &usize| {
            let x = self.problem.reported_precisely(found[index].point.precise.as_ref()?);
            let term = |(x, &c): (&(Big, f64), &C64)| x.0.times(&Big::of(c, 64));
            let [key, _] =
                x.iter().zip(&direction).map(term).fold(Big::default(), |sum, term| sum.plus(&term)).parts();
            Some((key, largest(x.iter().map(|x| x.0.log_size())), largest(x.iter().map(|x| x.1)), index))
        };
        let mut keys: Vec<_> = crowd.iter().filter_map(key).collect();
        keys.sort_by(|a, b| a.0.compare_real_parts(&b.0));
        let mut needed = vec![0.0f64; keys.len()];
        for (place, pair) in keys.windows(2).enumerate() {
            let depth = pair[0].1.max(pair[1].1) - pair[0].0.minus(&pair[1].0).log_size();
            needed[place..place + 2].iter_mut().for_each(|bits| *bits = bits.max(depth));
        }
        for &index in crowd {
            found[index].digits = Some(self.wanted.unwrap_or(LEAST_DIGITS) as u16);
        }
        let mut open = Vec::new();
        for (needed, (_, size, error, index)) in needed.into_iter().zip(keys) {
            let digits =
                ((needed / LOG2_10).min(MOST_DIGITS as f64) as usize + PARTING_DIGITS).max(LEAST_DIGITS);
            found[index].digits = found[index].digits.max(Some(digits as u16));
            let is_shown = found[index].is_singular || bits_for(PARTING_DIGITS) + needed <= size - error;
            open.extend((!is_shown).then_some(index));
        }
        open
    }
}

/// Both parts to so many significant digits, or to as many as its error leaves right.
pub(crate) fn decimals((value, error): &(Big, f64), digits: usize) -> [String; 2] {
    value.parts().map(|part| {
        let known = (part.log_size() - error - CLEAR_OF_ERROR) / LOG2_10;
        if known >= 1.0 { part.decimal(digits.min(known as usize)) } else { "0".into() }
    })
}

//! The points to be proved, as a result lists them.

use super::ball::Ball;
use super::decimal::Decimal;
use super::long::Long;
use super::number::{Centre, Radius};
use super::size::Size;
use crate::numeric::{C64, size};
use crate::poly::{GroupKind, System};

/// A box speaks for a listed point only if it is this near in each coordinate, relative to the
/// coordinate or to 1. Otherwise Newton's method could carry any point to a root.
pub(super) const NEARNESS: f64 = 1e-8;
/// Enough to hold a double, and to compare with one.
const DOUBLE_BITS: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Listed<'a> {
    pub x: &'a [C64],
    /// The same coordinates as `[re, im]` pairs of decimal strings.
    pub precise: Option<&'a [[String; 2]]>,
}

/// A listed point with all its digits.
pub(super) struct Start {
    /// A radius is a unit of the last digit of `precise`.
    pub coordinates: Vec<Ball<Long>>,
    /// The length of the longest part.
    pub bits: u32,
    /// Whether `x` holds every coordinate.
    pub fits_doubles: bool,
}

impl Listed<'_> {
    /// Whether `x` holds every coordinate. The error says what is wrong with the point.
    pub(super) fn check(&self, system: &System) -> Result<bool, String> {
        let expected = system.variables.len();
        if self.x.len() != expected {
            return Err(format!("has {} coordinates, not {expected}", self.x.len()));
        }
        let start = self.precise.map(|_| self.start(system)).transpose()?;
        let is_zero = |&k: &usize| match &start {
            Some(start) => start.coordinates[k].centre.magnitude() == Size::ZERO,
            None => self.x[k] == C64::ZERO,
        };
        let mut projective = system.groups.iter().filter(|group| group.kind == GroupKind::Projective);
        if projective.any(|group| group.variables.iter().all(is_zero)) {
            return Err("is zero in a whole projective group".into());
        }
        Ok(start.is_none_or(|start| start.fits_doubles))
    }

    /// Takes each coordinate from `precise`, unless `x` has more digits of it.
    pub(super) fn start(&self, system: &System) -> Result<Start, String> {
        let coordinates = self.x.iter().map(|&x| Ball::of_doubles(x, 0.0, DOUBLE_BITS)).collect();
        let mut start = Start { coordinates, bits: f64::MANTISSA_DIGITS, fits_doubles: true };
        let Some(precise) = self.precise else { return Ok(start) };
        if precise.len() != self.x.len() {
            return Err(format!("has {} coordinates in `precise`, not {}", precise.len(), self.x.len()));
        }
        for (k, ([re, im], &x)) in precise.iter().zip(self.x).enumerate() {
            let refuse = |cause| format!("has a `precise` value of `{}` that {cause}", system.variables[k]);
            let (re, im) = (Decimal::parse(re).map_err(refuse)?, Decimal::parse(im).map_err(refuse)?);
            start.bits = start.bits.max(re.bits()).max(im.bits());
            let [re, im] = [re, im].map(|part| part.to_ball(start.bits + DOUBLE_BITS));
            let value = re.plus_product(&im, &im.like(C64::I));
            let allowed =
                (value.radius + Size::of(NEARNESS) * value.centre.magnitude().max(Size::of(1.0))).to_f64();
            let agrees = |part: &Ball<Long>, x: f64| {
                let rounded = part.centre.to_c64().re.clamp(-f64::MAX, f64::MAX);
                (rounded - x).abs() <= if rounded.abs() == f64::MAX { NEARNESS * f64::MAX } else { allowed }
            };
            if !agrees(&re, x.re) || !agrees(&im, x.im) {
                return Err(refuse("contradicts its `x`".into()));
            }
            let modulus = value.centre.magnitude();
            let fits = modulus == Size::ZERO || modulus > Size::of(f64::MIN_POSITIVE) && size(x) < f64::MAX;
            start.fits_doubles &= fits;
            if !fits || value.radius <= Size::of(f64::EPSILON) * modulus && modulus > Size::ZERO {
                start.coordinates[k] = value;
            }
        }
        Ok(start)
    }
}

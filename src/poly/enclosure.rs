//! Real intervals of any precision, and the elementary functions of them.
//!
//! `bits` is always the number of significant bits kept. A function gives `None` where its
//! argument is too wide.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Longer radii would only carry noise.
const RADIUS_BITS: u64 = 32;
/// The right bits of a start for Newton's method that was computed in `f64`.
const START_BITS: u64 = 32;

/// The numbers within `radius * 2^exponent` of `middle * 2^exponent`.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Enclosure {
    middle: BigInt,
    radius: BigInt,
    exponent: i64,
}

impl Enclosure {
    pub fn of(value: &BigRational, bits: u64) -> Enclosure {
        Enclosure::integer(value.numer().clone()).divided(value.denom(), bits)
    }

    fn integer(value: impl Into<BigInt>) -> Enclosure {
        Enclosure { middle: value.into(), ..Enclosure::default() }
    }

    pub fn may_be_zero(&self) -> bool {
        self.middle.magnitude() <= self.radius.magnitude()
    }

    /// Every member is below two to this power in size.
    pub fn size(&self) -> i64 {
        self.exponent + self.middle.bits().max(self.radius.bits()) as i64 + 1
    }

    /// Whether the radius is under a relative `2^-bits`.
    pub fn is_right_to(&self, bits: u64) -> bool {
        !self.may_be_zero() && (self.radius.is_zero() || self.middle.bits() > self.radius.bits() + bits + 1)
    }

    /// Whether all members are within a relative `2^-bits` of a number.
    pub fn matches(&self, value: &BigRational, bits: u64) -> bool {
        let error = self.minus(&Enclosure::of(value, bits + 16), bits + 16);
        self.is_right_to(bits) && error.size() + bits as i64 <= self.size() - 2
    }

    /// The middle, cut to so many bits.
    pub fn to_rational(&self, bits: u64) -> BigRational {
        let middle = self.middle().kept(bits);
        let twos = middle.middle.trailing_zeros().unwrap_or(0);
        let (odd, exponent) = (middle.middle >> twos, middle.exponent + twos as i64);
        BigRational::new_raw(odd << exponent.max(0), BigInt::one() << (-exponent).max(0))
    }

    pub fn negated(&self) -> Enclosure {
        Enclosure { middle: -&self.middle, ..self.clone() }
    }

    pub fn plus(&self, other: &Enclosure, bits: u64) -> Enclosure {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone().kept(bits);
        }
        let exponent = self.exponent.min(other.exponent).max(self.size().max(other.size()) - bits as i64 - 4);
        let (a, b) = (self.in_units(exponent), other.in_units(exponent));
        Enclosure { middle: a.middle + b.middle, radius: a.radius + b.radius, exponent }.kept(bits)
    }

    pub fn minus(&self, other: &Enclosure, bits: u64) -> Enclosure {
        self.plus(&other.negated(), bits)
    }

    pub fn times(&self, other: &Enclosure, bits: u64) -> Enclosure {
        Enclosure {
            middle: &self.middle * &other.middle,
            radius: self.middle.abs() * &other.radius + (other.middle.abs() + &other.radius) * &self.radius,
            exponent: self.exponent + other.exponent,
        }
        .kept(bits)
    }

    pub fn reciprocal(&self, bits: u64) -> Option<Enclosure> {
        if self.may_be_zero() {
            return None;
        }
        let shift = bits + self.middle.bits();
        let middle = (BigInt::one() << shift) / &self.middle;
        let radius = (middle.abs() + 1) * &self.radius / (self.middle.abs() - &self.radius) + 2;
        Some(Enclosure { middle, radius, exponent: -self.exponent - shift as i64 }.kept(bits))
    }

    pub fn sqrt(&self, bits: u64) -> Option<Enclosure> {
        if self.middle <= self.radius {
            return None;
        }
        let exponent = (self.size() - 2 * bits as i64).min(self.exponent).div_euclid(2);
        let square = self.in_units(2 * exponent);
        let middle = square.middle.sqrt();
        Some(Enclosure { radius: square.radius / &middle + 2, middle, exponent }.kept(bits))
    }

    /// Machin's formula.
    pub fn pi(bits: u64) -> Enclosure {
        let point = bits + 32;
        let middle = arctangent_of_reciprocal(5, point) * 16 - arctangent_of_reciprocal(239, point) * 4;
        // There are fewer terms than bits, and each is off by less than three.
        Enclosure { middle, radius: (60 * point).into(), exponent: -(point as i64) }.kept(bits)
    }

    pub fn exp(&self, bits: u64) -> Option<Enclosure> {
        let (sums, halvings, working) = self.taylor(bits)?;
        let small = sums.iter().fold(Enclosure::default(), |sum, part| sum.plus(part, working));
        Some((0..halvings).fold(small, |value, _| value.times(&value, working)).kept(bits))
    }

    pub fn cos_sin(&self, bits: u64) -> Option<(Enclosure, Enclosure)> {
        let ([a, b, c, d], halvings, working) = self.taylor(bits)?;
        let (mut cos, mut sin) = (a.minus(&c, working), b.minus(&d, working));
        for _ in 0..halvings {
            let twice = sin.scaled(1);
            (cos, sin) = (
                Enclosure::integer(1).minus(&twice.times(&sin, working), working),
                twice.times(&cos, working),
            );
        }
        Some((cos.kept(bits), sin.kept(bits)))
    }

    pub fn logarithm(&self, bits: u64) -> Option<Enclosure> {
        if self.middle <= self.radius {
            return None;
        }
        let start = self.to_f64(self.size()).ln() + self.size() as f64 * std::f64::consts::LN_2;
        newton(start, bits, |w, bits| {
            Some(self.times(&w.negated().exp(bits)?, bits).minus(&Enclosure::integer(1), bits))
        })
    }

    /// The argument of `re + im i`, off the real axis.
    pub fn angle(re: &Enclosure, im: &Enclosure, bits: u64) -> Option<Enclosure> {
        if im.may_be_zero() {
            return None;
        }
        let size = re.size().max(im.size());
        newton(im.to_f64(size).atan2(re.to_f64(size)), bits, |w, bits| {
            let (cos, sin) = w.cos_sin(bits)?;
            let along = re.times(&cos, bits).plus(&im.times(&sin, bits), bits);
            let across = im.times(&cos, bits).minus(&re.times(&sin, bits), bits);
            Some(across.times(&along.reciprocal(bits)?, bits))
        })
    }

    /// The terms of the exponential series, summed by their order modulo four, at the argument halved
    /// until the series is short. With them come the halvings, and the bits that undoing those needs.
    fn taylor(&self, bits: u64) -> Option<([Enclosure; 4], u64, u64)> {
        if !self.radius.is_zero() && self.exponent + self.radius.bits() as i64 > 0 {
            return None;
        }
        let halvings = (self.size() + bits.isqrt() as i64 / 2 + 2).max(0) as u64;
        let working = bits + 2 * halvings + 32;
        let small = self.scaled(-(halvings as i64));
        let mut sums: [Enclosure; 4] = Default::default();
        let (mut term, mut order) = (Enclosure::integer(1), 0);
        while !term.is_zero() && term.size() > small.size() - working as i64 {
            sums[order % 4] = sums[order % 4].plus(&term, working);
            order += 1;
            term = term.times(&small, working).divided(&order.into(), working);
        }
        // Each term is under half of the one before.
        let tail = term.scaled(1).either_sign();
        Some((sums.map(|sum| sum.plus(&tail, working)), halvings, working))
    }

    fn is_zero(&self) -> bool {
        self.middle.is_zero() && self.radius.is_zero()
    }

    fn middle(&self) -> Enclosure {
        Enclosure { radius: BigInt::zero(), ..self.clone() }
    }

    fn either_sign(&self) -> Enclosure {
        Enclosure { middle: BigInt::zero(), radius: self.middle.abs() + &self.radius, ..*self }
    }

    fn scaled(&self, twos: i64) -> Enclosure {
        Enclosure { exponent: self.exponent + twos, ..self.clone() }
    }

    fn divided(&self, divisor: &BigInt, bits: u64) -> Enclosure {
        if self.is_zero() || divisor.is_one() {
            return self.clone().kept(bits);
        }
        let shift = (bits + divisor.bits()).saturating_sub(self.middle.bits());
        let long = self.in_units(self.exponent - shift as i64);
        Enclosure { middle: long.middle / divisor, radius: long.radius / divisor + 2, ..long }.kept(bits)
    }

    /// The middle over `2^twos`. Its sign survives underflow.
    fn to_f64(&self, twos: i64) -> f64 {
        let short = self.middle().kept(60);
        short.middle.to_f64().unwrap_or(0.0) * ((short.exponent - twos) as f64).exp2()
    }

    fn in_units(&self, exponent: i64) -> Enclosure {
        let shift = exponent.abs_diff(self.exponent);
        if exponent <= self.exponent {
            return Enclosure { middle: &self.middle << shift, radius: &self.radius << shift, exponent };
        }
        Enclosure { middle: &self.middle >> shift, radius: (&self.radius >> shift) + 2, exponent }
    }

    fn kept(self, bits: u64) -> Enclosure {
        match self.middle.bits().saturating_sub(bits).max(self.radius.bits().saturating_sub(RADIUS_BITS)) {
            0 => self,
            excess => self.in_units(self.exponent + excess as i64),
        }
    }
}

/// Doubles the right bits of `start` until there are enough. `step` gives a number `t` such that
/// the way from its argument to the answer is `ln(1 + t)` or `arctan t`: within `t^2` of a small `t`.
fn newton(start: f64, bits: u64, step: impl Fn(&Enclosure, u64) -> Option<Enclosure>) -> Option<Enclosure> {
    let mut value = Enclosure::of(&BigRational::from_float(start)?, 64);
    for halvings in (0..=(bits / START_BITS).max(1).ilog2()).rev() {
        let (from, working) = (value.middle(), (bits >> halvings) + 32);
        let t = step(&from, working).filter(|t| t.is_zero() || t.size() < 0)?;
        value = from.plus(&t, working).plus(&t.times(&t, 64).either_sign(), working);
    }
    Some(value.kept(bits))
}

/// `arctan(1/n)`, with so many bits after the point.
pub(super) fn arctangent_of_reciprocal(n: i32, point: u64) -> BigInt {
    let mut power = (BigInt::one() << point) / n;
    let mut sum = BigInt::zero();
    let mut order = 1;
    while !power.is_zero() {
        sum += &power / order;
        power /= -n * n;
        order += 2;
    }
    sum
}

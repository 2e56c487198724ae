//! Complex numbers of any precision, with a wide exponent that both parts share.

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{Float, Zero};

use super::ball::Ball;
use super::number::{Centre, Radius, SLACK, Working};
use super::size::{Size, power_of_two};
use crate::numeric::C64;

/// `(re + im i) * 2^exponent`
#[derive(Clone, Debug)]
pub(super) struct Long {
    re: BigInt,
    im: BigInt,
    exponent: i64,
    /// The precision. A result has the greatest of its operands'.
    bits: u32,
    /// Over the modulus by a relative 2⁻³⁰.
    magnitude: Size,
}

impl Long {
    pub fn new(re: BigInt, im: BigInt, exponent: i64, bits: u32) -> Long {
        let ([a, b], shift) = leading(&re, &im);
        let magnitude = Size::new((a * a + b * b).sqrt() * SLACK, exponent + shift);
        let exponent = if magnitude == Size::ZERO { 0 } else { exponent };
        Long { re, im, exponent, bits, magnitude }
    }

    /// Exact. A part that is not finite becomes some large number.
    pub fn of(z: C64, bits: u32) -> Long {
        let parts = [z.re, z.im].map(Float::integer_decode);
        let exponent = parts.iter().filter(|part| part.0 != 0).map(|part| part.1).min().unwrap_or(0);
        let [re, im] = parts.map(|(digits, own, sign)| match digits {
            0 => BigInt::zero(),
            _ => (BigInt::from(digits) * sign) << (own - exponent),
        });
        Long::new(re, im, exponent.into(), bits)
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The same number, for operations of another precision.
    pub fn with_bits(&self, bits: u32) -> Long {
        Long { bits, ..self.clone() }
    }

    /// Each part to about its own last place.
    pub fn to_c64(&self) -> C64 {
        let [re, im] = [&self.re, &self.im].map(|part| {
            let ([size, _], shift) = leading(part, &BigInt::ZERO);
            let exponent = (self.exponent + shift).clamp(-2000, 2000);
            let size = size * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
            if part.sign() == Sign::Minus { -size } else { size }
        });
        C64::new(re, im)
    }

    /// The floor of each part.
    pub fn to_integers(&self) -> [BigInt; 2] {
        [&self.re, &self.im].map(|part| shifted(part.clone(), self.exponent))
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    pub fn real_part(&self) -> Long {
        Long::new(self.re.clone(), BigInt::zero(), self.exponent, self.bits)
    }

    pub fn imaginary_part(&self) -> Long {
        Long::new(self.im.clone(), BigInt::zero(), self.exponent, self.bits)
    }

    /// The larger part is under two to this power, and at least half of that.
    fn top(&self) -> i64 {
        self.exponent + self.re.bits().max(self.im.bits()) as i64
    }

    /// Adds `(re + im i) * 2^exponent`. Both terms are first cut at one place, `bits - 2` below the top
    /// of the larger, so that the sum fits in `bits`.
    fn plus_parts(&self, re: BigInt, im: BigInt, exponent: i64, bits: u32) -> Long {
        let length = re.bits().max(im.bits()) as i64;
        let (top, lowest) = match (self.magnitude == Size::ZERO, length == 0) {
            (true, _) => (exponent + length, exponent),
            (false, true) => (self.top(), self.exponent),
            (false, false) => (self.top().max(exponent + length), self.exponent.min(exponent)),
        };
        let cut = lowest.max(top + 2 - i64::from(bits));
        let add = |own: &BigInt, other: BigInt| match self.exponent - cut {
            _ if own.is_zero() => shifted(other, exponent - cut),
            0 => shifted(other, exponent - cut) + own,
            shift @ 1.. => shifted(other, exponent - cut) + (own << shift),
            shift => shifted(other, exponent - cut) + (own >> -shift),
        };
        Long::new(add(&self.re, re), add(&self.im, im), cut, bits)
    }
}

/// The sizes of two integers over a common power of two, to within a relative 2⁻⁵² of the larger, and
/// that power.
fn leading(a: &BigInt, b: &BigInt) -> ([f64; 2], i64) {
    let first = a.iter_u64_digits().len().max(b.iter_u64_digits().len()).saturating_sub(2);
    let top = |integer: &BigInt| {
        let mut words = integer.iter_u64_digits().skip(first);
        let (low, high) = (words.next().unwrap_or(0), words.next().unwrap_or(0));
        (u128::from(high) << 64 | u128::from(low)) as f64
    };
    ([top(a), top(b)], 64 * first as i64)
}

/// The floor of `value * 2^shift`.
fn shifted(value: BigInt, shift: i64) -> BigInt {
    match shift {
        _ if value.is_zero() => value,
        0.. => value << shift,
        _ => value >> -shift,
    }
}

impl Centre for Long {
    type Radius = Size;

    fn like(&self, value: C64) -> Long {
        Long::of(value, self.bits)
    }

    fn radius(&self, value: f64) -> Size {
        Size::of(value)
    }

    fn magnitude(&self) -> Size {
        self.magnitude
    }

    fn negated(&self) -> Long {
        Long { re: -&self.re, im: -&self.im, ..*self }
    }

    fn plus(&self, other: &Long) -> (Long, Size) {
        let sum =
            self.plus_parts(other.re.clone(), other.im.clone(), other.exponent, self.bits.max(other.bits));
        let error = sum.roundoff() * (self.magnitude + other.magnitude);
        (sum, error)
    }

    fn times(&self, other: &Long) -> (Long, Size) {
        self.like(C64::ZERO).plus_product(self, other)
    }

    fn plus_product(&self, a: &Long, b: &Long) -> (Long, Size) {
        let (re, im) = (&a.re * &b.re - &a.im * &b.im, &a.re * &b.im + &a.im * &b.re);
        let sum = self.plus_parts(re, im, a.exponent + b.exponent, self.bits.max(a.bits).max(b.bits));
        let error = sum.roundoff() * self.magnitude.plus_product(a.magnitude, b.magnitude);
        (sum, error)
    }
}

impl Working for Long {
    type Fine = Long;

    fn roundoff(&self) -> Size {
        Size::new(1.0, 5 - i64::from(self.bits))
    }

    fn to_fine(&self) -> Long {
        self.clone()
    }

    fn from_fine(fine: &Long) -> (Long, Size) {
        (fine.clone(), Size::ZERO)
    }

    /// Zero for zero.
    fn reciprocal(&self) -> Long {
        let norm = &self.re * &self.re + &self.im * &self.im;
        if norm.is_zero() {
            return self.clone();
        }
        let shift = u64::from(self.bits) + norm.bits() / 2 - 2;
        let (re, im) = ((&self.re << shift) / &norm, -(&self.im << shift) / &norm);
        Long::new(re, im, -self.exponent - shift as i64, self.bits)
    }

    /// By the nearest power of two below, which serves as well.
    fn scaled(&self, factor: Size) -> Long {
        Long::new(self.re.clone(), self.im.clone(), self.exponent + factor.exponent(), self.bits)
    }

    fn set_one(&mut self, _: usize) {
        *self = self.like(C64::ONE);
    }

    fn swap(&mut self, other: &mut Long, chosen: bool) {
        if chosen {
            std::mem::swap(self, other);
        }
    }
}

impl Ball<Long> {
    pub fn of_rationals(re: &BigRational, im: &BigRational, bits: u32) -> Self {
        let size = |part: &BigRational| part.numer().bits() as i64 - part.denom().bits() as i64;
        let top = [re, im].into_iter().filter(|part| !part.is_zero()).map(size).max();
        let Some(top) = top else { return Ball::exactly(Long::of(C64::ZERO, bits)) };
        let exponent = top + 2 - i64::from(bits);
        let [re, im] =
            [re, im].map(|part| (part.numer() << (-exponent).max(0)) / (part.denom() << exponent.max(0)));
        // Short numbers multiply faster.
        let twos = re.trailing_zeros().into_iter().chain(im.trailing_zeros()).min().unwrap_or(0);
        let centre = Long::new(re >> twos, im >> twos, exponent + twos as i64, bits);
        Ball { centre, radius: Size::new(1.5, exponent) }
    }

    pub fn of_doubles(centre: C64, radius: f64, bits: u32) -> Self {
        let radius = if centre.is_finite() { Size::of(radius) } else { Size::INFINITE };
        Ball { centre: Long::of(centre, bits), radius }
    }

    /// A disc that holds this one. Its radius is infinite if doubles cannot hold its centre.
    pub fn in_doubles(&self) -> (C64, f64) {
        match self.centre.to_c64() {
            centre if centre.is_finite() => (centre, self.minus(&self.like(centre)).magnitude().to_f64()),
            _ => (C64::ZERO, f64::INFINITY),
        }
    }

    pub fn excludes_zero(&self) -> bool {
        let magnitude = self.centre.magnitude;
        magnitude < Size::INFINITE && magnitude > (self.radius * Size::of(SLACK)).upper().upper()
    }

    pub fn excludes_reals(&self) -> bool {
        Ball { centre: self.centre.imaginary_part(), radius: self.radius }.excludes_zero()
    }
}

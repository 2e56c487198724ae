//! Complex numbers of every precision, behind one trait. Their sizes are handled as binary logarithms,
//! which cannot overflow.

use super::{Big, C64, Cdd, narrow, size, widen};

/// The result of an operation is right to about the precision, relative to the larger operand of a
/// sum and to the size of a product.
pub(crate) trait Scalar: Clone + Send + Sync + 'static {
    /// Binary exponents beyond this can overflow or underflow in a product.
    const RANGE: f64 = f64::INFINITY;

    fn rounded(value: &Big, bits: u32) -> Self;
    /// `mantissa · 2^exponent`
    fn scaled(mantissa: C64, exponent: i64, bits: u32) -> Self;
    fn to_big(&self) -> Big;
    /// The leading digits as `mantissa · 2^exponent`, with a mantissa whose square is in range.
    fn split(&self) -> (C64, i64);
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;

    fn of(value: impl Into<C64>, bits: u32) -> Self {
        Self::scaled(value.into(), 0, bits)
    }

    /// `phase · 2^log`
    fn from_log(phase: C64, log: f64, bits: u32) -> Self {
        if !log.is_finite() {
            return Self::of(0.0, bits);
        }
        Self::scaled(phase * (log - log.floor()).exp2(), log.floor() as i64, bits)
    }

    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    /// This plus a sum of products.
    fn plus_products<'a>(&self, terms: impl Iterator<Item = [&'a Self; 2]> + Clone) -> Self {
        terms.fold(self.clone(), |sum, [a, b]| sum.plus(&a.times(b)))
    }

    /// The binary logarithm of the modulus.
    fn log_size(&self) -> f64 {
        let (mantissa, exponent) = self.split();
        0.5 * mantissa.norm_sqr().log2() + exponent as f64
    }

    /// The same to within a bit, which is far quicker.
    #[inline]
    fn rough_log_size(&self) -> f64 {
        let (mantissa, exponent) = self.split();
        rough_log(size(mantissa)) + exponent as f64
    }

    /// The nearest `f64`s, which are infinite or zero beyond their range.
    fn to_c64(&self) -> C64 {
        let (mantissa, exponent) = self.split();
        shifted(mantissa, exponent)
    }

    /// `self / other`, to the digits of an `f64`.
    fn ratio(&self, other: &Self) -> C64 {
        let ((a, a_exponent), (b, b_exponent)) = (self.split(), other.split());
        shifted(a / b, a_exponent - b_exponent)
    }

    /// By Newton's method. Zero gives zero.
    fn reciprocal(&self, bits: u32) -> Self {
        let (mantissa, exponent) = self.split();
        let (one, mut inverse) = (Self::of(1.0, bits), Self::scaled(mantissa.inv(), -exponent, bits));
        for _ in 0..doublings(50, bits) {
            inverse = inverse.plus(&inverse.times(&one.minus(&self.times(&inverse))));
        }
        inverse
    }

    fn power(&self, exponent: u32, bits: u32) -> Self {
        let Some(top) = exponent.checked_ilog2() else { return Self::of(1.0, bits) };
        (0..top).rev().fold(self.clone(), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// `self^(-1/index)` of a positive number, by Newton's method.
    fn inverse_root(&self, index: u32, bits: u32) -> Self {
        let (one, share) = (Self::of(1.0, bits), Self::of(f64::from(index), bits).reciprocal(bits));
        let mut root = Self::from_log(C64::ONE, -self.log_size() / f64::from(index), bits);
        for _ in 0..doublings(32, bits) {
            root = root.plus(&root.times(&share).times(&one.minus(&self.times(&root.power(index, bits)))));
        }
        root
    }
}

/// Runs inlined work with the processor's fused multiply-add, which double-double otherwise calls a function for.
#[inline(always)]
pub(crate) fn fused<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

fn doublings(known: u32, wanted: u32) -> u32 {
    wanted.div_ceil(known).next_power_of_two().ilog2()
}

/// `z · 2^exponent`
pub(crate) fn shifted(z: C64, exponent: i64) -> C64 {
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    let exponent = exponent.clamp(-3000, 3000);
    z * power(exponent / 3) * power(exponent / 3) * power(exponent - 2 * (exponent / 3))
}

/// The binary logarithm of a non-negative number, to within a tenth.
#[inline]
pub(crate) fn rough_log(x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        _ if x.is_finite() => x.to_bits() as f64 / (1u64 << 52) as f64 - 1023.0,
        _ => f64::NAN,
    }
}

/// The logarithm of a sum from those of its terms, to within a third.
#[inline]
pub(crate) fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (1.0 - 0.3 * (a - b).abs()).max(0.0)
}

/// Minus infinity if there is none. Unlike a fold with `f64::max`, a NaN is not lost.
pub(crate) fn largest(logs: impl IntoIterator<Item = f64>) -> f64 {
    logs.into_iter().fold(f64::NEG_INFINITY, |most, log| if log > most || log.is_nan() { log } else { most })
}

/// Its user keeps it far inside its range.
impl Scalar for C64 {
    const RANGE: f64 = 500.0;

    fn rounded(value: &Big, _: u32) -> Self {
        value.to_c64()
    }

    fn scaled(mantissa: C64, exponent: i64, _: u32) -> Self {
        shifted(mantissa, exponent)
    }

    fn to_big(&self) -> Big {
        Big::of(*self, 64)
    }

    fn split(&self) -> (C64, i64) {
        (*self, 0)
    }

    fn is_zero(&self) -> bool {
        *self == C64::ZERO
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn negated(&self) -> Self {
        -self
    }
}

impl Scalar for Cdd {
    const RANGE: f64 = 700.0;

    fn rounded(value: &Big, _: u32) -> Self {
        let head = value.to_c64();
        let tail = value.minus(&Big::of(head, 128)).to_c64();
        widen(head) + widen(tail)
    }

    fn scaled(mantissa: C64, exponent: i64, _: u32) -> Self {
        widen(shifted(mantissa, exponent))
    }

    fn to_big(&self) -> Big {
        Big::from_cdd(*self, 128)
    }

    #[inline]
    fn split(&self) -> (C64, i64) {
        match narrow(*self) {
            z if size(z) < 1e-100 => (z * 2f64.powi(600), -600),
            z if size(z) > 1e100 => (z * 2f64.powi(-600), 600),
            z => (z, 0),
        }
    }

    fn is_zero(&self) -> bool {
        narrow(*self) == C64::ZERO
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        Cdd::new(self.re + other.re, self.im + other.im)
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let (re, im) = (self.re * other.re, self.im * other.re);
        match other.im.hi == 0.0 {
            true => Cdd::new(re, im),
            false => Cdd::new(re - self.im * other.im, im + self.re * other.im),
        }
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        Cdd::new(-self.re, -self.im)
    }

    /// One step of Newton's method, with its second-order term.
    fn reciprocal(&self, _: u32) -> Self {
        fused(
            #[inline(always)]
            || {
                let inverse = widen(super::rough_reciprocal(narrow(*self)));
                let defect = widen(C64::ONE).minus(&self.times(&inverse));
                inverse.plus(&inverse.times(&defect.plus(&defect.times(&defect))))
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex;
    use num_rational::BigRational;

    use super::*;
    use crate::numeric::{Limbs, Random};

    fn exact(value: &impl Scalar) -> Complex<BigRational> {
        let [re, im] = value.to_big().to_rationals();
        Complex::new(re, im)
    }

    fn check<N: Scalar>(bits: u32, most_exponent: usize) {
        let mut random = Random::new(1);
        for _ in 0..60 {
            let mut draw = || {
                let exponent = random.below(2 * most_exponent) as i64 - most_exponent as i64;
                N::scaled(random.complex(), exponent, bits).reciprocal(bits)
            };
            let (a, b) = (draw(), draw());
            let is_close = |found: N, wanted: Complex<BigRational>, scale: f64| {
                let error = exact(&found) - wanted;
                Big::from_rationals(&error.re, &error.im, 64).log_size() < scale - f64::from(bits) + 1.0
            };
            let (p, q, larger) = (exact(&a), exact(&b), a.log_size().max(b.log_size()));
            assert!(is_close(a.plus(&b), &p + &q, larger) && is_close(a.minus(&b), &p - &q, larger));
            assert!(is_close(a.times(&b), &p * &q, a.log_size() + b.log_size()));
            let (count, largest) = (1 + random.below(40), larger.max(a.log_size() + b.log_size()));
            let many = &p * &q * BigRational::from_integer(count.into());
            assert!(is_close(
                b.plus_products(std::iter::repeat_n([&a, &b], count)),
                many + &q,
                largest + 11.0
            ));
            assert!(is_close(a.reciprocal(bits), p.inv(), 2.0 - a.log_size()));
            assert!(is_close(N::rounded(&a.to_big(), bits), p, a.log_size()));
            assert!(a.minus(&a).is_zero() && (a.rough_log_size() - a.log_size()).abs() < 1.0);
            let positive = N::from_log(C64::ONE, a.log_size(), bits);
            let one = positive.inverse_root(7, bits).power(7, bits).times(&positive);
            assert!(is_close(one, Complex::from(BigRational::from_integer(1.into())), 6.0));
        }
    }

    #[test]
    fn every_kind_of_number_agrees_with_exact_rationals_to_its_precision() {
        check::<Cdd>(102, 200);
        check::<Limbs<5>>(Limbs::<5>::BITS, 100);
        check::<Limbs<19>>(Limbs::<19>::BITS, 1500);
        check::<Big>(700, 1500);
    }
}

//! Exact complex coefficients.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::formula::written_bits;
use super::part::{AGREEING_BITS, Origin, Part};
use super::rational::{add, multiply, nearest, round};
use super::{Checked, limits};
use crate::numeric::{C64, Cdd, Dd};

/// A complex number, stored as a rational one. Both parts are in lowest terms.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Constant {
    pub re: BigRational,
    pub im: BigRational,
    /// What the two parts stand for, unless both are rational.
    origins: Option<Arc<[Origin; 2]>>,
}

// `Ratio` compares and hashes through a recursive continued fraction, which is slow, and deep for
// long numbers. In lowest terms the integers decide. Formulas can differ past the stored bits.
impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        let agree = |(a, b): (Part, Part)| a.formula().zip(b.formula()).is_none_or(|(a, b)| a.equals(&b));
        self.integers() == other.integers()
            && (self.is_rational() && other.is_rational()
                || self.parts().into_iter().zip(other.parts()).all(agree))
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.integers().hash(state);
    }
}

impl From<BigRational> for Constant {
    fn from(re: BigRational) -> Constant {
        Constant::new(re, BigRational::zero())
    }
}

impl Constant {
    pub fn new(re: BigRational, im: BigRational) -> Constant {
        Constant { re, im, origins: None }
    }

    pub fn integer(value: i64) -> Constant {
        BigRational::from_integer(value.into()).into()
    }

    pub fn imaginary_unit() -> Constant {
        Constant::new(BigRational::zero(), BigRational::one())
    }

    /// The exact value of a finite double-double.
    pub fn from_cdd(value: Cdd) -> Option<Constant> {
        let part = |a: Dd| Some(BigRational::from_float(a.hi)? + BigRational::from_float(a.lo)?);
        Some(Constant::new(part(value.re)?, part(value.im)?))
    }

    pub fn to_cdd(&self) -> Cdd {
        Cdd::new(round(&self.re), round(&self.im))
    }

    pub fn to_c64(&self) -> C64 {
        C64::new(nearest(&self.re), nearest(&self.im))
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// Whether `re` and `im` are the true value.
    pub fn is_rational(&self) -> bool {
        self.origins.is_none()
    }

    /// Whether no more is known of it than its stored value, which is not its true one.
    pub fn is_rounded(&self) -> bool {
        self.origins().any(|origin| matches!(origin, Origin::Rounded))
    }

    /// Whether a formula gives more of its digits.
    pub fn has_formula(&self) -> bool {
        self.origins().any(|origin| matches!(origin, Origin::Formula(_)))
    }

    pub fn to_integer(&self) -> Option<i64> {
        let whole = self.is_real() && self.re.is_integer() && !self.has_formula();
        if whole { self.re.numer().to_i64() } else { None }
    }

    /// A rational within a relative `2^-bits` of the true value, in each part: the value itself if
    /// it is rational. A part that [`is_rounded`](Self::is_rounded) stays as it is stored.
    pub fn to_bits(&self, bits: u32) -> Constant {
        let bits = u64::from(bits) + 4;
        let [re, im] = self.parts().map(|part| match part.origin {
            Origin::Formula(formula) => formula.right_to(bits).to_rational(bits),
            Origin::Rational | Origin::Rounded => part.value,
        });
        Constant::new(re, im)
    }

    /// The length in bits of the numbers that were written, without powers of 2 and 5: the binary
    /// logarithm of numerator times denominator, in the longer part. A formula has the sum over its
    /// distinct rationals, and a few bits for each function. The digits of a rounded part do not count.
    pub fn written_bits(&self) -> f64 {
        let [re, im] = self.parts().map(|part| match part.origin {
            Origin::Rational => written_bits(&part.value),
            Origin::Formula(formula) => formula.written_bits(),
            Origin::Rounded => 0.0,
        });
        re.max(im)
    }

    /// A number as written after `coefficients approximate`, where a long one is a rounded one.
    pub fn rounded_if_long(self) -> Constant {
        if self.written_bits() > AGREEING_BITS as f64 { self.without_formula() } else { self }
    }

    pub fn negated(&self) -> Constant {
        if self.is_rational() {
            return Constant::new(-&self.re, -&self.im);
        }
        Constant::from_parts(self.parts().map(|part| part.negated()))
    }

    /// With `approximate`, rounded parts that cancel to 50 digits become zero.
    pub fn plus(&self, other: &Constant, approximate: bool) -> Checked<Constant> {
        if self.is_rational() && other.is_rational() {
            return Constant::new(add(&self.re, &other.re), add(&self.im, &other.im)).short_enough();
        }
        let ([a, b], [c, d]) = (self.parts(), other.parts());
        Constant::from_parts([a.plus(&c, approximate), b.plus(&d, approximate)]).short_enough()
    }

    /// With `approximate`, rounded parts that cancel to 50 digits become zero.
    pub fn times(&self, other: &Constant, approximate: bool) -> Checked<Constant> {
        if !self.is_rational() || !other.is_rational() {
            let ([a, b], [c, d]) = (self.parts(), other.parts());
            let re = a.times(&c).plus(&b.times(&d).negated(), approximate);
            return Constant::from_parts([re, a.times(&d).plus(&b.times(&c), approximate)]).short_enough();
        }
        if self.is_real() && other.is_real() {
            return Constant::from(multiply(&self.re, &other.re)).short_enough();
        }
        Constant::new(
            add(&multiply(&self.re, &other.re), &-multiply(&self.im, &other.im)),
            add(&multiply(&self.re, &other.im), &multiply(&self.im, &other.re)),
        )
        .short_enough()
    }

    pub fn reciprocal(&self) -> Checked<Constant> {
        if self.is_zero() {
            return Err("division by zero".into());
        }
        let [re, im] = self.parts();
        if self.is_real() {
            return Ok(Constant::from_parts([re.reciprocal(), im]));
        }
        let scale = re.times(&re).plus(&im.times(&im), false).reciprocal();
        Constant::from_parts([re.times(&scale), im.negated().times(&scale)]).short_enough()
    }

    pub fn power(&self, exponent: i64, approximate: bool) -> Checked<Constant> {
        let base = if exponent < 0 { self.reciprocal()? } else { self.clone() };
        let exponent = exponent.unsigned_abs();
        let mut result = Constant::integer(1);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            result = result.times(&result, approximate)?;
            if exponent >> bit & 1 == 1 {
                result = result.times(&base, approximate)?;
            }
        }
        Ok(result)
    }

    /// The length of the longest numerator or denominator.
    pub fn bits(&self) -> u64 {
        self.integers().iter().map(|integer| integer.bits()).max().unwrap_or(0)
    }

    /// Refuses a number that floating-point arithmetic could not carry as a coefficient.
    pub fn check_range(&self) -> Checked<()> {
        const LIMIT: i32 = limits::DECIMAL_EXPONENT;
        if self.bits() < 3 * LIMIT as u64 {
            return Ok(());
        }
        let digits = crate::numeric::size(self.to_c64()).log10();
        if digits.abs() <= f64::from(LIMIT) + 1e-9 {
            return Ok(());
        }
        Err(format!("a number's size is outside the limits of 1e-{LIMIT} to 1e{LIMIT}"))
    }

    pub fn short_enough(self) -> Checked<Constant> {
        if self.bits() <= limits::CONSTANT_BITS { Ok(self) } else { Err(Constant::too_long()) }
    }

    pub fn too_long() -> String {
        let digits = (limits::CONSTANT_BITS as f64 * std::f64::consts::LOG10_2) as u64;
        format!("a number is over the limit of {digits} digits")
    }

    /// The number with these two real numbers as its parts.
    pub fn complex(re: &Constant, im: &Constant) -> Constant {
        let ([re, _], [im, _]) = (re.parts(), im.parts());
        Constant::from_parts([re, im])
    }

    /// The real and the imaginary part, as real numbers.
    pub fn real_parts(&self) -> [Constant; 2] {
        self.parts().map(|part| Constant::from_parts([part, Part::rational(Zero::zero())]))
    }

    pub(super) fn without_formula(&self) -> Constant {
        Constant::from_parts([&self.re, &self.im].map(|value| Part::rounded(value.clone())))
    }

    pub(super) fn from_parts([re, im]: [Part; 2]) -> Constant {
        let origins = match [re.origin, im.origin] {
            [Origin::Rational, Origin::Rational] => None,
            origins => Some(Arc::new(origins)),
        };
        Constant { re: re.value, im: im.value, origins }
    }

    pub(super) fn parts(&self) -> [Part; 2] {
        let [re, im] = self.origins.as_deref().cloned().unwrap_or([Origin::Rational, Origin::Rational]);
        [Part { value: self.re.clone(), origin: re }, Part { value: self.im.clone(), origin: im }]
    }

    fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.origins.iter().flat_map(|origins| origins.iter())
    }

    fn integers(&self) -> [&BigInt; 4] {
        [self.re.numer(), self.re.denom(), self.im.numer(), self.im.denom()]
    }
}

//! The real or imaginary part of a constant that is not known to be rational.
//!
//! Its stored value comes from exact arithmetic on rounded numbers. Its formula checks that value,
//! and replaces it where cancellation has spoilt it.

use num_rational::BigRational;
use num_traits::Zero;

use super::formula::{Formula, Operation};
use super::irrational::{KEPT_BITS, is_long};
use super::rational::{add, binary_exponent, multiply};

/// The bits of a stored value that are right, after the worst cancellation that leaves it as it is.
pub(super) const KNOWN_BITS: u32 = 150;
/// Numbers without a formula that agree in this many bits (50 digits) are taken to be equal.
pub(super) const AGREEING_BITS: i64 = 166;

/// What a stored value stands for.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Origin {
    /// Itself.
    Rational,
    /// A number that is not zero.
    Formula(Formula),
    /// A number of which no more is known.
    Rounded,
}

#[derive(Clone)]
pub(super) struct Part {
    pub value: BigRational,
    pub origin: Origin,
}

impl Part {
    pub fn rational(value: BigRational) -> Part {
        Part { value, origin: Origin::Rational }
    }

    pub fn rounded(value: BigRational) -> Part {
        Part { origin: if value.is_zero() { Origin::Rational } else { Origin::Rounded }, value }
    }

    /// The number that a formula gives, for which `value` was computed.
    pub fn checked(value: BigRational, formula: Option<Formula>) -> Part {
        let Some(mut formula) = formula else { return Part::rounded(value) };
        if let Some(exact) = formula.to_rational() {
            return Part::rational(exact.clone());
        }
        if !formula.rough().is_right_to(KEPT_BITS as u64) {
            if formula.rough().may_be_zero() && formula.equals(&Formula::rational(&Zero::zero())) {
                return Part::rational(Zero::zero());
            }
            formula = formula.refreshed();
        }
        if !formula.rough().matches(&value, KNOWN_BITS.into()) {
            let value = formula.rough().to_rational(KEPT_BITS as u64);
            return Part { value, origin: Origin::Formula(formula) };
        }
        // As with cos(π), which must vanish as a factor just as -1 does.
        if !is_long(&value) && formula.equals(&Formula::rational(&value)) {
            return Part::rational(value);
        }
        Part { value, origin: Origin::Formula(formula) }
    }

    pub fn formula(&self) -> Option<Formula> {
        match &self.origin {
            Origin::Rational => Some(Formula::rational(&self.value)),
            Origin::Formula(formula) => Some(formula.clone()),
            Origin::Rounded => None,
        }
    }

    pub fn negated(&self) -> Part {
        Part::applied(Operation::Negation, &[self], -&self.value)
    }

    pub fn reciprocal(&self) -> Part {
        Part::applied(Operation::Reciprocal, &[self], self.value.recip())
    }

    /// With `approximate`, a sum without a formula is zero if it cancels to 50 digits.
    pub fn plus(&self, other: &Part, approximate: bool) -> Part {
        if self.value.is_zero() || other.value.is_zero() {
            return if self.value.is_zero() { other } else { self }.clone();
        }
        let sum = Part::applied(Operation::Sum, &[self, other], add(&self.value, &other.value));
        let cancelled = approximate
            && matches!(sum.origin, Origin::Rounded)
            && binary_exponent(&sum.value) < binary_exponent(&self.value) - AGREEING_BITS;
        if cancelled { Part::rational(Zero::zero()) } else { sum }
    }

    pub fn times(&self, other: &Part) -> Part {
        Part::applied(Operation::Product, &[self, other], multiply(&self.value, &other.value))
    }

    fn applied(operation: Operation, operands: &[&Part], value: BigRational) -> Part {
        if operands.iter().all(|part| matches!(part.origin, Origin::Rational)) {
            return Part::rational(value);
        }
        let formulas: Option<Vec<_>> = operands.iter().map(|part| part.formula()).collect();
        Part::checked(value, formulas.and_then(|all| Formula::apply(operation, &Vec::from_iter(&all))))
    }
}

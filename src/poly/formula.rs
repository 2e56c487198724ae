//! How an irrational real number was made, so that it can be computed again to any precision.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3Default;

use super::enclosure::Enclosure;
use super::limits;

/// The precision of the enclosure that every formula carries: more than a stored value has.
pub(super) const ROUGH_BITS: u64 = 448;
/// What an elementary function costs, where a product costs one.
const FUNCTION_COST: u64 = 32;
/// What an elementary function adds to the written length.
const FUNCTION_BITS: f64 = 4.0;
/// Bounds the cost times the squared precision of one test for zero, to a fraction of a second.
const ZERO_TEST_WORK: u64 = 1 << 38;

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Operation {
    Sum,
    Product,
    Negation,
    Reciprocal,
    Pi,
    Sqrt,
    Exp,
    Sin,
    Cos,
    Logarithm,
    /// The argument of the complex number with these two parts.
    Angle,
}

#[derive(Clone)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
enum Head {
    Rational(BigRational),
    Applied(Operation),
}

/// A graph whose parts are shared. Nothing here recurses over it.
#[derive(Clone)]
pub(super) struct Formula(Arc<Step>);

struct Step {
    head: Head,
    operands: Vec<Formula>,
    /// Equal for formulas that are written alike.
    digest: u128,
    /// At least the cost of all the distinct steps.
    cost: u64,
    rough: Enclosure,
    /// A function's latest value and its precision, since many constants may share it.
    latest: Mutex<Option<(u64, Enclosure)>>,
}

impl Drop for Step {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Some(mut last) = Arc::into_inner(operand.0) {
                self.operands.append(&mut last.operands);
            }
        }
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Formula({:x})", self.0.digest)
    }
}

/// A formula goes to another rank as its distinct steps, which name their operands by digest.
#[cfg(feature = "mpi")]
impl serde::Serialize for Formula {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(steps(&[self]).into_iter().map(|step| {
            let operands: Vec<_> = step.operands.iter().map(|operand| operand.0.digest).collect();
            (&step.head, operands, step.digest, step.cost, &step.rough)
        }))
    }
}

#[cfg(feature = "mpi")]
impl<'a> serde::Deserialize<'a> for Formula {
    fn deserialize<D: serde::Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let (mut known, mut last) = (FxHashMap::default(), None);
        for (head, operands, digest, cost, rough) in Vec::<(_, Vec<u128>, _, _, _)>::deserialize(from)? {
            let operands: Option<_> = operands.iter().map(|operand| known.get(operand).cloned()).collect();
            last = operands.map(|operands| Formula::new(head, operands, digest, cost, rough));
            known.extend(last.clone().map(|formula| (digest, formula)));
        }
        last.ok_or_else(|| serde::de::Error::custom("a formula lacks a step"))
    }
}

impl Formula {
    pub fn rational(value: &BigRational) -> Formula {
        let mut digest = Xxh3Default::new();
        for integer in [value.numer(), value.denom()] {
            digest.update(&integer.bits().to_le_bytes());
            digest.update(&integer.to_signed_bytes_le());
        }
        let rough = Enclosure::of(value, ROUGH_BITS);
        Formula::new(Head::Rational(value.clone()), Vec::new(), digest.digest128(), 1, rough)
    }

    /// `None` if the result is too long to keep.
    pub fn apply(operation: Operation, operands: &[&Formula]) -> Option<Formula> {
        let is = |formula: &Formula, test: fn(&BigRational) -> bool| formula.to_rational().is_some_and(test);
        match (operation, operands) {
            (Operation::Sum, [a, b] | [b, a]) if is(a, Zero::is_zero) => return Some((*b).clone()),
            (Operation::Product, [a, b] | [b, a]) if is(a, One::is_one) => return Some((*b).clone()),
            (Operation::Product, [a, _] | [_, a]) | (Operation::Sin | Operation::Negation, [a])
                if is(a, Zero::is_zero) =>
            {
                return Some((*a).clone());
            }
            (Operation::Exp | Operation::Cos, [a]) if is(a, Zero::is_zero) => {
                return Some(Formula::rational(&One::one()));
            }
            _ => {}
        }
        let mut digest = Xxh3Default::new();
        digest.update(&[operation as u8]);
        operands.iter().for_each(|operand| digest.update(&operand.0.digest.to_le_bytes()));
        let mut cost = operation.cost() + operands.iter().map(|operand| operand.0.cost).sum::<u64>();
        if cost > limits::FORMULA_COST {
            // The sum counts shared steps more than once.
            cost = operation.cost() + steps(operands).iter().map(|step| step.own_cost()).sum::<u64>();
        }
        if cost > limits::FORMULA_COST {
            return None;
        }
        let rough = operation.enclose(|index| &operands[index].0.rough, ROUGH_BITS)?;
        let operands = operands.iter().map(|&operand| operand.clone()).collect();
        Some(Formula::new(Head::Applied(operation), operands, digest.digest128(), cost, rough))
    }

    pub fn to_rational(&self) -> Option<&BigRational> {
        match &self.0.head {
            Head::Rational(value) => Some(value),
            Head::Applied(_) => None,
        }
    }

    pub fn rough(&self) -> &Enclosure {
        &self.0.rough
    }

    /// The same formula, with the digits restored that cancellation took from its rough value.
    /// It must not be zero.
    pub fn refreshed(&self) -> Formula {
        let Step { head, operands, digest, cost, .. } = &*self.0;
        Formula::new(head.clone(), operands.clone(), *digest, *cost, self.right_to(ROUGH_BITS))
    }

    /// An enclosure with a relative radius under `2^-bits`. The formula must not be zero.
    pub fn right_to(&self, bits: u64) -> Enclosure {
        let mut guard = 64;
        loop {
            match self.enclose(bits + guard) {
                Some(value) if value.is_right_to(bits) => return value,
                _ => guard *= 4,
            }
        }
    }

    /// Whether two formulas agree at a precision far beyond the digits and the range of the numbers
    /// in them. No test can prove that they are equal, but `false` is certain.
    pub fn equals(&self, other: &Formula) -> bool {
        if self.0.digest == other.0.digest {
            return true;
        }
        let steps = steps(&[self, other]);
        let sizes = steps.iter().filter(|step| !step.rough.may_be_zero()).map(|step| step.rough.size());
        let range = sizes.clone().fold(0, i64::max) - sizes.fold(0, i64::min);
        let written: f64 = steps.iter().map(|step| step.own_bits()).sum();
        let cost: u64 = steps.iter().map(|step| step.own_cost()).sum();
        let wanted = (1024 + 4 * (written as u64 + range as u64)).next_power_of_two();
        let bits = wanted.min((ZERO_TEST_WORK / cost).isqrt());
        self.enclose(bits).zip(other.enclose(bits)).is_none_or(|(a, b)| a.minus(&b, bits).may_be_zero())
    }

    pub fn written_bits(&self) -> f64 {
        steps(&[self]).iter().map(|step| step.own_bits()).sum()
    }

    fn new(head: Head, operands: Vec<Formula>, digest: u128, cost: u64, rough: Enclosure) -> Formula {
        Formula(Arc::new(Step { head, operands, digest, cost, rough, latest: Mutex::new(None) }))
    }

    fn enclose(&self, bits: u64) -> Option<Enclosure> {
        let mut values = FxHashMap::<u128, Enclosure>::default();
        for step in steps(&[self]) {
            let operand = |index: usize| &values[&step.operands[index].0.digest];
            let value = match &step.head {
                Head::Rational(value) => Enclosure::of(value, bits),
                Head::Applied(operation) if !operation.is_function() => operation.enclose(operand, bits)?,
                Head::Applied(operation) => {
                    let mut latest = step.latest.lock().unwrap_or_else(PoisonError::into_inner);
                    // A more precise value would serve, but results would then depend on what ran before.
                    if latest.as_ref().is_none_or(|known| known.0 != bits) {
                        *latest = Some((bits, operation.enclose(operand, bits)?));
                    }
                    latest.as_ref()?.1.clone()
                }
            };
            values.insert(step.digest, value);
        }
        values.remove(&self.0.digest)
    }
}

/// The distinct steps of some formulas, each after its operands.
fn steps<'a>(roots: &[&'a Formula]) -> Vec<&'a Step> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = roots.iter().map(|root| (&*root.0, false)).collect();
    while let Some((step, operands_done)) = pending.pop() {
        if operands_done {
            order.push(step);
        } else if seen.insert(step.digest) {
            pending.push((step, true));
            pending.extend(step.operands.iter().map(|operand| (&*operand.0, false)));
        }
    }
    order
}

impl Step {
    fn own_cost(&self) -> u64 {
        match self.head {
            Head::Rational(_) => 1,
            Head::Applied(operation) => operation.cost(),
        }
    }

    fn own_bits(&self) -> f64 {
        match &self.head {
            Head::Rational(value) => written_bits(value),
            Head::Applied(operation) if operation.is_function() => FUNCTION_BITS,
            Head::Applied(_) => 0.0,
        }
    }
}

impl Operation {
    fn is_function(self) -> bool {
        !matches!(self, Operation::Sum | Operation::Product | Operation::Negation | Operation::Reciprocal)
    }

    fn cost(self) -> u64 {
        if self.is_function() { FUNCTION_COST } else { 1 }
    }

    fn enclose<'a>(self, operand: impl Fn(usize) -> &'a Enclosure, bits: u64) -> Option<Enclosure> {
        match self {
            Operation::Sum => Some(operand(0).plus(operand(1), bits)),
            Operation::Product => Some(operand(0).times(operand(1), bits)),
            Operation::Negation => Some(operand(0).negated()),
            Operation::Reciprocal => operand(0).reciprocal(bits),
            Operation::Pi => Some(Enclosure::pi(bits)),
            Operation::Sqrt => operand(0).sqrt(bits),
            Operation::Exp => operand(0).exp(bits),
            Operation::Sin => Some(operand(0).cos_sin(bits)?.1),
            Operation::Cos => Some(operand(0).cos_sin(bits)?.0),
            Operation::Logarithm => operand(0).logarithm(bits),
            Operation::Angle => Enclosure::angle(operand(0), operand(1), bits),
        }
    }
}

/// The binary logarithm of numerator times denominator, without their powers of 2 and 5.
pub(super) fn written_bits(value: &BigRational) -> f64 {
    let length = |integer: &BigInt| {
        let Some(twos) = integer.trailing_zeros() else { return 0.0 };
        let mut rest = integer.magnitude() >> twos;
        for fives in [5u64.pow(27), 5] {
            while (&rest % fives).is_zero() {
                rest /= fives;
            }
        }
        let excess = rest.bits().saturating_sub(64);
        (rest >> excess).to_f64().unwrap_or(1.0).log2() + excess as f64
    };
    length(value.numer()) + length(value.denom())
}

//! Polynomials as sums of terms, over the exact coefficients or their residues.
//!
//! Residues are far quicker, so they show whether a combination is worth making exactly.

use std::cell::Cell;
use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;

use crate::poly::{Constant, Monomial};

/// Roughly the nanoseconds that forming a term with a short exact coefficient takes.
pub(super) const TERM_COST: f64 = 400.0;

/// What may still be spent, in operations of about a nanosecond. Work that runs out gives `None`.
pub(crate) struct Allowance(Cell<f64>);

impl Allowance {
    pub fn new(operations: f64) -> Self {
        Allowance(Cell::new(operations))
    }

    pub(super) fn spend(&self, operations: f64) -> Option<()> {
        self.0.set(self.0.get() - operations);
        (self.0.get() >= 0.0).then_some(())
    }
}

/// An operation gives `None` if its result is too long.
pub(super) trait Number: Clone {
    fn is_zero(&self) -> bool;
    fn sum(&self, other: &Self) -> Option<Self>;
    fn product(&self, other: &Self) -> Option<Self>;
    /// `-1 / self`
    fn negated_inverse(&self) -> Option<Self>;
    /// Of a product and a sum with a result like this.
    fn cost(&self) -> f64;
}

impl Number for Constant {
    fn is_zero(&self) -> bool {
        Constant::is_zero(self)
    }
    fn sum(&self, other: &Self) -> Option<Self> {
        self.plus(other, !self.is_rational() || !other.is_rational()).ok()
    }
    fn product(&self, other: &Self) -> Option<Self> {
        self.times(other, !self.is_rational() || !other.is_rational()).ok()
    }
    fn negated_inverse(&self) -> Option<Self> {
        Some(self.reciprocal().ok()?.negated())
    }
    fn cost(&self) -> f64 {
        // Reducing a long fraction takes a pass over its words for each of its bits.
        let long = (self.bits() as f64 - 60.0).max(0.0);
        (2.0 * TERM_COST + long * (100.0 + long / 16.0)) * if self.is_real() { 1.0 } else { 4.0 }
    }
}

/// A prime that is 1 modulo 4, and a square root of -1.
const PRIME: u64 = 998_244_353;
const IMAGINARY_UNIT: u64 = 911_660_635;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Residue(u64);

impl Residue {
    /// A denominator that the prime divides gives zero, which can only hide a gain.
    pub fn of(value: &Constant) -> Residue {
        let integer = |value: &BigInt| {
            let size =
                value.iter_u32_digits().rev().fold(0, |high, digit| (high << 32 | u64::from(digit)) % PRIME);
            if value.sign() == Sign::Minus { (PRIME - size) % PRIME } else { size }
        };
        let part = |part: &BigRational| integer(part.numer()) * inverse(integer(part.denom())) % PRIME;
        Residue((part(&value.re) + IMAGINARY_UNIT * part(&value.im)) % PRIME)
    }
}

fn inverse(value: u64) -> u64 {
    if value == 1 {
        return 1;
    }
    let step = |power: u64, bit: u32| {
        power * power % PRIME * if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 } % PRIME
    };
    (0..=PRIME.ilog2()).rev().fold(1, step)
}

impl Number for Residue {
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
    fn sum(&self, other: &Self) -> Option<Self> {
        Some(Residue((self.0 + other.0) % PRIME))
    }
    fn product(&self, other: &Self) -> Option<Self> {
        Some(Residue(self.0 * other.0 % PRIME))
    }
    fn negated_inverse(&self) -> Option<Self> {
        Some(Residue((PRIME - inverse(self.0)) % PRIME))
    }
    fn cost(&self) -> f64 {
        TERM_COST / 3.0
    }
}

/// A monomial in the graded lexicographic order.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Graded {
    pub degree: u32,
    pub powers: Monomial,
}

impl Ord for Graded {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |&(unknown, exponent): &(usize, u32)| (Reverse(unknown), exponent);
        self.degree
            .cmp(&other.degree)
            .then_with(|| self.powers.iter().map(key).cmp(other.powers.iter().map(key)))
    }
}

impl PartialOrd for Graded {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Graded {
    pub fn new(powers: Monomial) -> Graded {
        Graded { degree: powers.iter().map(|power| power.1).sum(), powers }
    }

    pub fn exponent(&self, unknown: usize) -> u32 {
        self.powers.iter().find(|power| power.0 == unknown).map_or(0, |power| power.1)
    }

    pub fn times(&self, other: &Graded) -> Graded {
        let mut powers = [&self.powers[..], &other.powers].concat();
        powers.sort_unstable();
        powers.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Graded { degree: self.degree + other.degree, powers }
    }

    pub fn over(&self, divisor: &Graded) -> Option<Graded> {
        let left = |&(unknown, exponent): &(usize, u32)| (unknown, exponent - divisor.exponent(unknown));
        (divisor.powers.iter().all(|&(unknown, exponent)| self.exponent(unknown) >= exponent))
            .then(|| Graded::new(self.powers.iter().map(left).filter(|power| power.1 > 0).collect()))
    }
}

/// No coefficient is zero.
#[derive(Clone)]
pub(super) struct Polynomial<C>(pub BTreeMap<Graded, C>);

impl<C: Number> FromIterator<(Monomial, C)> for Polynomial<C> {
    fn from_iter<I: IntoIterator<Item = (Monomial, C)>>(terms: I) -> Self {
        let nonzero = terms.into_iter().filter(|term| !term.1.is_zero());
        Polynomial(nonzero.map(|(powers, c)| (Graded::new(powers), c)).collect())
    }
}

impl<C: Number> Polynomial<C> {
    pub fn zero() -> Self {
        Polynomial(BTreeMap::new())
    }

    pub fn degree(&self) -> u32 {
        self.0.last_key_value().map_or(0, |term| term.0.degree)
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &C)> + Clone {
        self.0.iter().map(|(monomial, c)| (&monomial.powers, c))
    }

    pub fn add(&mut self, monomial: Graded, value: C, allowance: &Allowance) -> Option<()> {
        allowance.spend(value.cost())?;
        match self.0.entry(monomial) {
            Entry::Vacant(place) => drop((!value.is_zero()).then(|| place.insert(value))),
            Entry::Occupied(mut place) => match place.get().sum(&value)? {
                sum if sum.is_zero() => drop(place.remove()),
                sum => drop(place.insert(sum)),
            },
        }
        Some(())
    }

    /// Adds `factor · monomial · other`.
    pub fn add_multiple(
        &mut self,
        factor: &C,
        monomial: &Graded,
        other: &Self,
        allowance: &Allowance,
    ) -> Option<()> {
        other.0.iter().try_for_each(|(own, c)| self.add(own.times(monomial), factor.product(c)?, allowance))
    }
}

impl Polynomial<Constant> {
    pub fn residues(&self) -> Polynomial<Residue> {
        self.terms().map(|(powers, c)| (powers.clone(), Residue::of(c))).collect()
    }
}

//! Monomials, each stored once, in the graded reverse lexicographic order.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use crate::numeric::Random;

/// A position in [`Monomials`].
pub(super) type Monomial = u32;

pub(super) const ONE: Monomial = 0;

#[derive(Clone, Copy)]
struct Summary {
    /// A random linear form in the exponents, so a product's key is the sum of its factors' keys.
    /// It stands for the monomial: two equal keys are less likely than an unlucky prime.
    key: u64,
    /// Each bit says that some exponent exceeds some bound. A divisor has no bit that its multiple lacks.
    mask: u64,
    degree: u16,
}

pub(super) struct Monomials<'a> {
    pub variables: usize,
    weights: Vec<u64>,
    exponents: Vec<u16>,
    summaries: Vec<Summary>,
    by_key: FxHashMap<u64, Monomial>,
    budget: &'a Budget<'a>,
}

impl<'a> Monomials<'a> {
    /// Starts with 1 and the variables.
    pub fn new(variables: usize, random: &mut Random, budget: &'a Budget<'a>) -> Option<Self> {
        let mut monomials = Monomials {
            variables,
            weights: (0..variables).map(|_| random.bits()).collect(),
            exponents: Vec::new(),
            summaries: Vec::new(),
            by_key: FxHashMap::default(),
            budget,
        };
        monomials.insert(vec![0; variables])?;
        for variable in 0..variables {
            monomials.insert((0..variables).map(|i| u16::from(i == variable)).collect())?;
        }
        Some(monomials)
    }

    pub fn variable(&self, index: usize) -> Monomial {
        index as Monomial + 1
    }

    pub fn count(&self) -> usize {
        self.summaries.len()
    }

    pub fn exponents(&self, a: Monomial) -> &[u16] {
        &self.exponents[a as usize * self.variables..][..self.variables]
    }

    pub fn degree(&self, a: Monomial) -> u32 {
        self.summary(a).degree.into()
    }

    /// The operations in one pass over a monomial's exponents.
    pub fn pass_cost(&self) -> usize {
        4 + self.variables / 4
    }

    /// The operations in finding a product. They grow as the table leaves the caches.
    pub fn product_cost(&self) -> usize {
        4 + (self.count() >> 13).min(30)
    }

    fn summary(&self, a: Monomial) -> Summary {
        self.summaries[a as usize]
    }

    fn paired(&self, a: Monomial, b: Monomial) -> impl DoubleEndedIterator<Item = (u16, u16)> {
        self.exponents(a).iter().copied().zip(self.exponents(b).iter().copied())
    }

    /// `None` if the degree outgrows its type, or the budget runs out.
    #[cold]
    fn insert(&mut self, exponents: Vec<u16>) -> Option<Monomial> {
        self.budget.spend(30 + 3 * self.variables)?;
        let terms = exponents.iter().zip(&self.weights).map(|(&e, weight)| weight.wrapping_mul(e.into()));
        let key = terms.fold(0, u64::wrapping_add);
        if let Some(&known) = self.by_key.get(&key) {
            return Some(known);
        }
        // Growing tables have up to twice the room that they use.
        self.budget.hold(128 + 4 * self.variables)?;
        let degree = exponents.iter().try_fold(0u16, |sum, &e| sum.checked_add(e))?;
        let bits = (64 / self.variables.max(1)).clamp(1, 32);
        let field = |(i, &e): (usize, &u16)| ((1 << bits.min(e.into())) - 1) << (i * bits % 64);
        let mask = exponents.iter().enumerate().map(field).fold(0, |mask, bits: u64| mask | bits);
        let monomial = self.count() as Monomial;
        self.exponents.extend(exponents);
        self.summaries.push(Summary { key, mask, degree });
        self.by_key.insert(key, monomial);
        Some(monomial)
    }

    #[inline]
    pub fn product(&mut self, a: Monomial, b: Monomial) -> Option<Monomial> {
        match self.by_key.get(&self.summary(a).key.wrapping_add(self.summary(b).key)) {
            Some(&known) => Some(known),
            None => {
                self.summary(a).degree.checked_add(self.summary(b).degree)?;
                self.insert(self.paired(a, b).map(|(a, b)| a + b).collect())
            }
        }
    }

    /// `b` must divide `a`.
    pub fn quotient(&mut self, a: Monomial, b: Monomial) -> Option<Monomial> {
        match self.by_key.get(&self.summary(a).key.wrapping_sub(self.summary(b).key)) {
            Some(&known) => Some(known),
            None => self.insert(self.paired(a, b).map(|(a, b)| a - b).collect()),
        }
    }

    pub fn lcm(&mut self, a: Monomial, b: Monomial) -> Option<Monomial> {
        self.insert(self.paired(a, b).map(|(a, b)| a.max(b)).collect())
    }

    pub fn lcm_degree(&self, a: Monomial, b: Monomial) -> u32 {
        self.paired(a, b).map(|(a, b)| u32::from(a.max(b))).sum()
    }

    pub fn are_coprime(&self, a: Monomial, b: Monomial) -> bool {
        self.summary(a).mask & self.summary(b).mask == 0 || self.paired(a, b).all(|(a, b)| a.min(b) == 0)
    }

    #[inline]
    pub fn divides(&self, a: Monomial, b: Monomial) -> bool {
        self.summary(a).mask & !self.summary(b).mask == 0 && self.paired(a, b).all(|(a, b)| a <= b)
    }

    /// Whether `a` divides the least common multiple of `b` and `c`.
    #[inline]
    pub fn divides_lcm(&self, a: Monomial, b: Monomial, c: Monomial) -> bool {
        self.summary(a).mask & !(self.summary(b).mask | self.summary(c).mask) == 0
            && self.paired(b, c).zip(self.exponents(a)).all(|((b, c), &a)| a <= b.max(c))
    }

    /// The operations in a test for divisibility. The masks settle most, unless variables share bits.
    pub fn test_cost(&self) -> usize {
        2 + self.variables / 64
    }

    pub fn compare(&self, a: Monomial, b: Monomial) -> Ordering {
        let last_difference = || self.paired(a, b).rev().find(|(a, b)| a != b);
        (self.degree(a).cmp(&self.degree(b)))
            .then_with(|| last_difference().map_or(Ordering::Equal, |(a, b)| b.cmp(&a)))
    }

    /// Puts the largest monomial first.
    pub fn sort<T>(&self, items: &mut [T], monomial: impl Fn(&T) -> Monomial) -> Option<()> {
        let comparisons = items.len() * (items.len() + 1).ilog2() as usize;
        self.budget.spend(comparisons * (8 + self.variables / 3))?;
        items.sort_unstable_by(|a, b| self.compare(monomial(b), monomial(a)));
        Some(())
    }
}

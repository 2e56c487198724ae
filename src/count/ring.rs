//! Polynomials over the prime field, and what all steps of a count share.

use super::budget::Budget;
use super::field::{Field, Residue};
use super::monomials::{Monomial, Monomials, ONE};
use crate::numeric::Random;

/// Terms with nonzero coefficients, the largest monomial first.
#[derive(Clone, Debug, Default)]
pub(super) struct Polynomial {
    pub monomials: Vec<Monomial>,
    pub coefficients: Vec<Residue>,
}

impl Polynomial {
    pub fn leading(&self) -> Monomial {
        self.monomials[0]
    }
}

impl FromIterator<(Monomial, Residue)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Residue)>>(terms: I) -> Self {
        let (monomials, coefficients) = terms.into_iter().unzip();
        Polynomial { monomials, coefficients }
    }
}

pub(super) struct Ring<'a> {
    pub field: Field,
    pub monomials: Monomials<'a>,
    pub random: Random,
    pub budget: &'a Budget<'a>,
}

impl Ring<'_> {
    /// A random affine form in these variables.
    pub fn hyperplane(&mut self, variables: impl IntoIterator<Item = usize>) -> Option<Polynomial> {
        let mut monomials: Vec<_> = variables.into_iter().map(|i| self.monomials.variable(i)).collect();
        monomials.sort_unstable();
        monomials.push(ONE);
        self.budget.spend(10 * monomials.len())?;
        self.budget.hold(8 * monomials.len())?;
        Some(monomials.into_iter().map(|monomial| (monomial, self.field.nonzero(&mut self.random))).collect())
    }
}

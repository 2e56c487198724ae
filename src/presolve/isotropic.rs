//! Finds pairs of variables that are the two coordinates of a plane in which the equations measure lengths.
//!
//! Circles all pass through the same two points at infinity, so many paths diverge there. In the
//! variables `u ± iv` those points are corners of the Newton polytopes, and cost nothing.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::change::Pair;
use super::polynomial::{Allowance, Graded, Number, Polynomial, Residue};
use super::{Change, Expanded};
use crate::poly::Constant;

impl Expanded<'_> {
    /// Nothing if there is no pair.
    pub fn isotropic_pairs(&self, allowance: &Allowance) -> Option<Change> {
        let (mut change, mut tried) = (Change::none(self.change.origin.len()), BTreeSet::new());
        let mut is_paired = vec![false; change.origin.len()];
        let mut equations: Vec<_> = self.equations.iter().collect();
        equations.sort_by_key(|equation| equation.0.len());
        for squares in equations.into_iter().flat_map(squares) {
            for (place, &(u, of_u)) in squares.iter().enumerate() {
                for &(v, of_v) in &squares[place + 1..] {
                    if is_paired[u] || is_paired[v] || !tried.insert([u.min(v), u.max(v)]) {
                        continue;
                    }
                    allowance.spend(of_u.cost())?;
                    let Some(ratio) = root_of_ratio(of_u, of_v) else { continue };
                    let pair = Pair { positions: [u, v], ratio };
                    if self
                        .equations
                        .iter()
                        .all(|equation| is_circular(equation, &pair, allowance) == Some(true))
                    {
                        (is_paired[u], is_paired[v]) = (true, true);
                        change.pairs.push(pair);
                    }
                }
            }
        }
        (!change.pairs.is_empty()).then_some(change)
    }
}

/// For each monomial `m`, the variables `u` with a term `m u²` of the highest degree, and its coefficient.
fn squares(equation: &Polynomial<Constant>) -> impl Iterator<Item = Vec<(usize, &Constant)>> {
    let mut by_cofactor = BTreeMap::<Graded, Vec<_>>::new();
    for (monomial, c) in equation.0.iter().filter(|term| term.0.degree == equation.degree()) {
        for &(variable, _) in &monomial.powers {
            if let Some(cofactor) = monomial.over(&Graded::new(vec![(variable, 2)])) {
                by_cofactor.entry(cofactor).or_default().push((variable, c));
            }
        }
    }
    by_cofactor.into_values()
}

/// `√(a / b)`, if that is rational.
fn root_of_ratio(a: &Constant, b: &Constant) -> Option<BigRational> {
    let ratio = a.product(&b.reciprocal().ok()?).filter(|ratio| ratio.is_real() && ratio.re.is_positive())?;
    let root = BigRational::new_raw(ratio.re.numer().sqrt(), ratio.re.denom().sqrt());
    (&root * &root == ratio.re).then_some(root)
}

/// Whether the terms of highest degree in the pair are linear in it, or vanish where `v = i r u`.
fn is_circular(equation: &Polynomial<Constant>, pair: &Pair, allowance: &Allowance) -> Option<bool> {
    let [u, v] = pair.positions;
    allowance.spend(10.0 * equation.0.len() as f64)?;
    let in_pair = |monomial: &Graded| monomial.exponent(u) + monomial.exponent(v);
    let Some(highest @ 2..) = equation.0.keys().map(in_pair).max() else { return Some(true) };
    let (slope, mut rest) =
        (Residue::of(&Constant::new(BigRational::zero(), pair.ratio.clone())), Polynomial::zero());
    for (monomial, c) in equation.0.iter().filter(|term| in_pair(term.0) == highest) {
        let value = (0..monomial.exponent(v)).try_fold(Residue::of(c), |value, _| value.product(&slope))?;
        let others = monomial.powers.iter().copied().filter(|power| power.0 != u && power.0 != v);
        rest.add(Graded::new(others.collect()), value, allowance)?;
    }
    Some(rest.0.is_empty())
}

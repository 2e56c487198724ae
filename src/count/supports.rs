//! The monomials of each equation. None that has a coefficient is left out, so their counts are bounds.

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::{is_affine, is_square};
use crate::poly::{Expr, Monomial, Node, System};

/// The cost of forming a term with its exact coefficient.
const EXACT_TERM: usize = 1500;

/// `None` unless the system is square and affine, and `budget` suffices.
///
/// Terms that cancel are left out only where exact arithmetic shows it.
pub(super) fn supports(system: &System, budget: &Budget) -> Option<Vec<Vec<Monomial>>> {
    if !is_affine(system) || !is_square(system) {
        return None;
    }
    let support = |equation: usize| {
        let mut expansion = Expansion { budget, formed: 0, may_cancel: false };
        let written = expansion.monomials(system, system.equations[equation])?;
        if !expansion.may_cancel || system.approximate {
            return Some(written);
        }
        budget.spend(expansion.formed.saturating_mul(EXACT_TERM))?;
        Some(system.terms(equation).map_or(written, |terms| terms.into_iter().map(|term| term.0).collect()))
    };
    (0..system.equations.len()).map(support).collect()
}

/// Adds the origin to each support. Says whether any lacked it.
pub(super) fn add_origin(supports: &mut [Vec<Monomial>]) -> bool {
    let lacking = supports.iter_mut().filter(|support| !support.iter().any(Vec::is_empty));
    lacking.map(|support| support.push(Vec::new())).count() > 0
}

/// Multiplies out without coefficients.
struct Expansion<'a> {
    budget: &'a Budget<'a>,
    formed: usize,
    /// Whether like terms have met.
    may_cancel: bool,
}

impl Expansion<'_> {
    fn monomials(&mut self, system: &System, root: Expr) -> Option<Vec<Monomial>> {
        let mut done = FxHashMap::<Expr, Vec<Monomial>>::default();
        for expr in system.expressions.needed_by(&[root]) {
            self.budget.spend(100)?;
            let monomials = match system.expressions.node(expr) {
                Node::Constant(value) if value.is_zero() => Vec::new(),
                Node::Constant(_) | Node::Parameter(_) => vec![Vec::new()],
                Node::Variable(variable) => vec![vec![(*variable, 1)]],
                node @ (Node::Sum(_) | Node::Negation(_)) => {
                    self.collect(node.operands().flat_map(|operand| done[&operand].iter().cloned()))?
                }
                Node::Product(a, b) => self.product(&done[a], &done[b])?,
                Node::Applied(..) => return None,
                Node::Power(base, exponent) => self.power(&done[base], *exponent)?,
            };
            done.insert(expr, monomials);
        }
        done.remove(&root)
    }

    fn power(&mut self, base: &[Monomial], exponent: u32) -> Option<Vec<Monomial>> {
        if let [monomial] = base {
            return Some(vec![monomial.iter().map(|&(variable, own)| (variable, own * exponent)).collect()]);
        }
        (1..exponent).try_fold(base.to_vec(), |power, _| self.product(&power, base))
    }

    fn product(&mut self, a: &[Monomial], b: &[Monomial]) -> Option<Vec<Monomial>> {
        self.collect(a.iter().flat_map(|left| b.iter().map(|right| times(left, right))))
    }

    fn collect(&mut self, terms: impl Iterator<Item = Monomial>) -> Option<Vec<Monomial>> {
        let mut monomials = Vec::new();
        for monomial in terms {
            self.budget.spend(150)?;
            self.budget.hold(size_of::<Monomial>() + size_of_val(&monomial[..]))?;
            monomials.push(monomial);
        }
        let formed = monomials.len();
        monomials.sort();
        monomials.dedup();
        self.formed += formed;
        self.may_cancel |= monomials.len() < formed;
        Some(monomials)
    }
}

fn times(a: &Monomial, b: &Monomial) -> Monomial {
    let mut product = a.clone();
    for &(variable, exponent) in b {
        match product.binary_search_by_key(&variable, |factor| factor.0) {
            Ok(place) => product[place].1 += exponent,
            Err(place) => product.insert(place, (variable, exponent)),
        }
    }
    product
}

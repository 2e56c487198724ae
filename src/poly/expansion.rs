//! Multiplies expressions out into monomials, within a budget.

use rustc_hash::FxHashMap;

use super::estimate::Estimate;
use super::{Builder, Checked, Constant, Expr, Expressions, Node, System, limits};
use crate::numeric::Random;

/// Unknowns in ascending order, each with its positive exponent.
pub(crate) type Monomial = Vec<(usize, u32)>;
/// Distinct monomials in ascending order, each with its non-zero coefficient.
pub(crate) type Terms<C> = Vec<(Monomial, C)>;

/// In an exact expansion, parameters are unknowns numbered from here.
const FIRST_PARAMETER: usize = limits::VARIABLES;
/// How many terms may be formed on the way, for each one allowed in the result.
const WORK_PER_TERM: usize = 20;

impl System {
    /// For each monomial in the variables, the binary logarithm of its coefficient's size. Parameters
    /// count as generic numbers of size one, and terms that cancel to rounding error are left out.
    /// `None` if there are more than `max_terms`, or if finding them takes far longer than that.
    pub(crate) fn term_sizes(&self, equation: usize, max_terms: usize) -> Option<Vec<(Monomial, f64)>> {
        let mut expander =
            Expander { arithmetic: Rough, max_terms, work: max_terms.saturating_mul(WORK_PER_TERM) };
        let terms = expander.expand(&self.expressions, self.equations[equation])?;
        Some(terms.into_iter().map(|(monomial, value)| (monomial, value.log2_size())).collect())
    }

    /// The equations of a system without parameters, multiplied out exactly. `None` if that forms more
    /// than so many terms on the way.
    pub(crate) fn expanded(&self, work: usize) -> Option<Vec<Terms<Constant>>> {
        let mut expander = Expander { work, ..Expander::exact(self.approximate) };
        self.equations.iter().map(|&equation| expander.expand(&self.expressions, equation)).collect()
    }

    /// An equation multiplied out exactly. `None` if that is over the limit, or if it has parameters.
    pub(crate) fn terms(&self, equation: usize) -> Option<Vec<(Monomial, Constant)>> {
        let terms = Expander::exact(self.approximate).expand(&self.expressions, self.equations[equation]);
        terms.filter(|terms| terms.iter().flat_map(|term| &term.0).all(|factor| factor.0 < FIRST_PARAMETER))
    }
}

/// The arithmetic of coefficients. An operation gives `None` when its result is too long.
pub(super) trait Arithmetic {
    type Number: Clone;
    fn number(&self, value: &Constant) -> Self::Number;
    fn parameter(&self, index: usize) -> (Monomial, Self::Number);
    fn negated(&self, a: &Self::Number) -> Self::Number;
    fn plus(&self, a: &Self::Number, b: &Self::Number) -> Option<Self::Number>;
    fn times(&self, a: &Self::Number, b: &Self::Number) -> Option<Self::Number>;
    fn is_zero(&self, a: &Self::Number) -> bool;
    /// The cost of an operation on this number, where a short one costs one.
    fn cost(&self, a: &Self::Number) -> usize;
}

struct Rough;

impl Arithmetic for Rough {
    type Number = Estimate;
    fn number(&self, value: &Constant) -> Estimate {
        Estimate::of(value)
    }
    fn parameter(&self, index: usize) -> (Monomial, Estimate) {
        (Vec::new(), Estimate::new(Random::new(index as u64).unit()))
    }
    fn negated(&self, a: &Estimate) -> Estimate {
        a.negated()
    }
    fn plus(&self, a: &Estimate, b: &Estimate) -> Option<Estimate> {
        Some(a.plus(b))
    }
    fn times(&self, a: &Estimate, b: &Estimate) -> Option<Estimate> {
        Some(a.times(b))
    }
    fn is_zero(&self, a: &Estimate) -> bool {
        a.may_be_zero()
    }
    fn cost(&self, _: &Estimate) -> usize {
        1
    }
}

pub(super) struct Exact {
    approximate: bool,
}

impl Arithmetic for Exact {
    type Number = Constant;
    fn number(&self, value: &Constant) -> Constant {
        value.clone()
    }
    fn parameter(&self, index: usize) -> (Monomial, Constant) {
        (vec![(FIRST_PARAMETER + index, 1)], Constant::integer(1))
    }
    fn negated(&self, a: &Constant) -> Constant {
        a.negated()
    }
    fn plus(&self, a: &Constant, b: &Constant) -> Option<Constant> {
        a.plus(b, self.approximate).ok()
    }
    fn times(&self, a: &Constant, b: &Constant) -> Option<Constant> {
        a.times(b, self.approximate).ok()
    }
    fn is_zero(&self, a: &Constant) -> bool {
        a.is_zero()
    }
    fn cost(&self, a: &Constant) -> usize {
        // Reducing a fraction takes a pass over its words for each of its bits.
        let words = a.bits() as usize / 64;
        1 + 8 * words + words * words / 8
    }
}

/// One budget serves all the expansions that it makes.
pub(super) struct Expander<A> {
    arithmetic: A,
    max_terms: usize,
    work: usize,
}

impl Expander<Exact> {
    pub fn exact(approximate: bool) -> Self {
        Expander { arithmetic: Exact { approximate }, max_terms: limits::TERMS, work: limits::EXACT_WORK }
    }
}

impl<A: Arithmetic> Expander<A> {
    pub fn expand(&mut self, expressions: &Expressions, root: Expr) -> Option<Terms<A::Number>> {
        let one = self.arithmetic.number(&Constant::integer(1));
        let order = expressions.needed_by(&[root]);
        let mut done = FxHashMap::<Expr, Terms<A::Number>>::default();
        done.reserve(order.len());
        for expr in order {
            let terms = match expressions.node(expr) {
                Node::Constant(value) if value.is_zero() => Vec::new(),
                Node::Constant(value) => vec![(Vec::new(), self.arithmetic.number(value))],
                Node::Variable(index) => vec![(vec![(*index, 1)], one.clone())],
                Node::Parameter(index) => vec![self.arithmetic.parameter(*index)],
                Node::Sum(operands) => {
                    let mut terms = Vec::with_capacity(operands.len());
                    for operand in operands {
                        self.spend(self.weight(&done[operand]))?;
                        terms.extend_from_slice(&done[operand]);
                    }
                    self.collect(terms)?
                }
                Node::Negation(a) => {
                    self.spend(self.weight(&done[a]))?;
                    done[a].iter().map(|(m, c)| (m.clone(), self.arithmetic.negated(c))).collect()
                }
                Node::Product(a, b) => self.product(&done[a], &done[b])?,
                Node::Applied(..) => return None,
                Node::Power(base, exponent) => self.power(&done[base], *exponent)?,
            };
            done.insert(expr, terms);
        }
        done.remove(&root).filter(|terms| terms.len() <= self.max_terms)
    }

    fn power(&mut self, base: &Terms<A::Number>, exponent: u32) -> Option<Terms<A::Number>> {
        if base.len() > 1 {
            return (1..exponent).try_fold(base.clone(), |power, _| self.product(&power, base));
        }
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            let square = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.product(&square, base) } else { Some(square) }
        })
    }

    fn product(&mut self, a: &Terms<A::Number>, b: &Terms<A::Number>) -> Option<Terms<A::Number>> {
        self.spend(self.weight(a).saturating_mul(b.len()).max(self.weight(b).saturating_mul(a.len())))?;
        let mut terms = Vec::with_capacity(a.len() * b.len());
        for (left, x) in a {
            for (right, y) in b {
                terms.push((monomial_product(left, right), self.arithmetic.times(x, y)?));
            }
        }
        self.collect(terms)
    }

    fn collect(&self, mut terms: Terms<A::Number>) -> Option<Terms<A::Number>> {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        let mut too_long = false;
        terms.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike && !too_long {
                match self.arithmetic.plus(&kept.1, &next.1) {
                    Some(sum) => kept.1 = sum,
                    None => too_long = true,
                }
            }
            alike
        });
        terms.retain(|(_, coefficient)| !self.arithmetic.is_zero(coefficient));
        (!too_long && terms.len() <= self.max_terms).then_some(terms)
    }

    fn weight(&self, terms: &Terms<A::Number>) -> usize {
        terms.iter().map(|(monomial, value)| monomial.len() / 16 + self.arithmetic.cost(value)).sum()
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        Some(())
    }
}

fn monomial_product(a: &Monomial, b: &Monomial) -> Monomial {
    let mut product = [&a[..], &b[..]].concat();
    product.sort_by_key(|&(unknown, _)| unknown);
    product.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += next.1;
        }
        same
    });
    product
}

/// Each term of an exact expansion as an expression.
pub(crate) fn build_terms(builder: &mut Builder, terms: Terms<Constant>) -> Checked<Vec<Expr>> {
    let build = |(monomial, coefficient): (Monomial, Constant)| {
        let mut factors = vec![builder.constant(coefficient)];
        for (unknown, exponent) in monomial {
            let base = match unknown.checked_sub(FIRST_PARAMETER) {
                Some(parameter) => builder.parameter(parameter),
                None => builder.variable(unknown),
            };
            factors.push(builder.power(base, exponent)?);
        }
        builder.product(&factors)
    };
    terms.into_iter().map(build).collect()
}

//! Reads a linear equation as it is written, which is far quicker than multiplying it out.

use crate::poly::estimate::Estimate;
use crate::poly::expansion::Monomial;
use crate::poly::{Constant, Node, System};

/// Sums that share their operands can stand for any number of terms.
const MOST_NODES_A_VARIABLE: usize = 8;

impl System {
    /// Each term's variable, if it has one, and its coefficient. A variable may come more than once.
    /// Nothing unless the equation is a sum of constants and of multiples of variables.
    pub(super) fn linear_terms(&self, equation: usize) -> Option<Vec<(Option<usize>, Constant)>> {
        let (expressions, one) = (&self.expressions, Constant::integer(1));
        let (mut pending, mut terms) = (vec![(self.equations[equation], false)], Vec::new());
        for _ in 0..MOST_NODES_A_VARIABLE * (self.variables.len() + 1) {
            let Some((expr, is_negated)) = pending.pop() else { return Some(terms) };
            let signed = |value: &Constant| if is_negated { value.negated() } else { value.clone() };
            match expressions.node(expr) {
                Node::Sum(operands) => pending.extend(operands.iter().rev().map(|&own| (own, is_negated))),
                Node::Negation(operand) => pending.push((*operand, !is_negated)),
                Node::Constant(value) => terms.push((None, signed(value))),
                Node::Variable(index) => terms.push((Some(*index), signed(&one))),
                Node::Product(factor, operand) => {
                    let Node::Variable(index) = expressions.node(*operand) else { break };
                    terms.push((Some(*index), signed(expressions.constant(*factor)?)));
                }
                Node::Parameter(_) | Node::Power(..) | Node::Applied(..) => break,
            }
        }
        None
    }

    /// What [`term_sizes`](Self::term_sizes) gives, for a linear equation with no terms to collect.
    pub(crate) fn linear_term_sizes(&self, equation: usize) -> Option<Vec<(Monomial, f64)>> {
        let size = |(variable, value): &(Option<usize>, Constant)| {
            (variable.map(|index| (index, 1)).into_iter().collect(), Estimate::of(value).log2_size())
        };
        let mut sizes: Vec<(Monomial, f64)> = self.linear_terms(equation)?.iter().map(size).collect();
        sizes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let is_plain = sizes.is_sorted_by(|a, b| a.0 < b.0) && sizes.iter().all(|term| term.1.is_finite());
        is_plain.then_some(sizes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_those_of_the_expansion_or_absent() {
        let text = "3*y - x + 1e-30*z = 7/3; (2 + I)*x = -(y - 0.3*z); x + 2*x; x + 1 = 2; 2*(x + y); x*y; 0";
        let system = System::parse(text).unwrap();
        for equation in 0..system.equations.len() {
            let wanted = system.term_sizes(equation, 100).filter(|_| equation < 2);
            assert_eq!(system.linear_term_sizes(equation), wanted, "equation {equation}");
        }
    }
}

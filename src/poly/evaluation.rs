//! The equations as they were written, at a point in `f64`.

use super::{Node, System};
use crate::numeric::C64;

/// A value, and what it would be if no terms cancelled.
#[derive(Clone, Copy, Default)]
pub(crate) struct Evaluated {
    pub value: C64,
    pub terms: f64,
}

impl System {
    pub(crate) fn values_at(&self, x: &[C64], parameters: &[C64]) -> Vec<Evaluated> {
        let mut values = Vec::new();
        self.evaluate_up_to(self.expressions.nodes().len(), x, parameters, &mut values);
        self.equations.iter().map(|equation| values[equation.index()]).collect()
    }

    /// Extends the values of the first nodes to so many.
    pub(super) fn evaluate_up_to(
        &self,
        count: usize,
        x: &[C64],
        parameters: &[C64],
        values: &mut Vec<Evaluated>,
    ) {
        let alone = |value: C64| (value, value.norm());
        for node in self.expressions.nodes().iter().take(count).skip(values.len()) {
            let operands = || node.operands().map(|operand| values[operand.index()]);
            let (all, sizes) = (operands().map(|own| own.value), operands().map(|own| own.terms));
            let (value, terms) = match node {
                Node::Constant(value) => alone(value.to_c64()),
                Node::Variable(index) => alone(x[*index]),
                Node::Parameter(index) => alone(parameters[*index]),
                Node::Sum(_) => (all.sum(), sizes.sum()),
                Node::Negation(_) => (-all.sum::<C64>(), sizes.sum()),
                Node::Product(..) => (all.product(), sizes.product()),
                Node::Power(_, exponent) => {
                    (all.sum::<C64>().powu(*exponent), sizes.sum::<f64>().powi(*exponent as i32))
                }
                Node::Applied(function, _) => alone(function.at(all.sum())),
            };
            values.push(Evaluated { value, terms });
        }
    }
}

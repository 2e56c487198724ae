//! Reverse-mode differentiation, which adds the derivatives to the same graph.

use std::collections::BTreeMap;

use super::graph::{Gradient, Node};
use super::{Graph, Input, Value};

impl Graph {
    /// Differentiates `value` once and for all: the gradient of anything built on it then reuses
    /// the result, so mixing `m` equations costs `m` additions an entry and not `m` sweeps.
    pub fn remember_gradient(&mut self, value: Value) {
        let gradient = self.gradient(Value::of(value.node));
        self.gradients.insert(value.node, gradient);
    }

    /// The derivatives with respect to the symbols that `value` depends on.
    pub fn partials(&mut self, value: Value) -> Vec<(usize, Value)> {
        let by_symbol = |graph: &Graph, (leaf, derivative): (usize, Value)| match graph.nodes[leaf] {
            Node::Symbol(symbol) if !derivative.is_zero() => Some((symbol, derivative)),
            _ => None,
        };
        self.gradient(value).into_iter().filter_map(|entry| by_symbol(self, entry)).collect()
    }

    pub(super) fn gradient(&mut self, value: Value) -> Gradient {
        let mut pending = BTreeMap::from([(value.node, vec![Value::constant(value.coefficient)])]);
        let mut leaves: BTreeMap<_, Vec<Value>> = BTreeMap::new();
        while let Some((node, contributions)) = pending.pop_last() {
            if let Node::Input(_) | Node::Symbol(_) = self.nodes[node] {
                if !matches!(
                    self.nodes[node],
                    Node::Input(Input::One | Input::Parameter(_) | Input::Rate(_) | Input::Constant(_))
                ) {
                    leaves.entry(node).or_default().extend(contributions);
                }
                continue;
            }
            let adjoint = self.sum(contributions);
            if let Some(known) = self.gradients.get(&node).cloned() {
                for (leaf, derivative) in known {
                    leaves.entry(leaf).or_default().push(self.product(adjoint, derivative));
                }
            } else if let Node::Product(a, b) = self.nodes[node] {
                pending.entry(a).or_default().push(self.product(adjoint, Value::of(b)));
                pending.entry(b).or_default().push(self.product(adjoint, Value::of(a)));
            } else if let Node::Sum(terms) = &self.nodes[node] {
                for term in terms {
                    pending.entry(term.node).or_default().push(adjoint.scaled(term.coefficient));
                }
            }
        }
        leaves.into_iter().map(|(leaf, terms)| (leaf, self.sum(terms))).collect()
    }
}

//! What the written factors of a polynomial tell about its zeros.

use std::collections::BTreeSet;
use std::ops::Range;

use super::graph::Node;
use super::{Graph, Value};

impl Graph {
    /// The product with each of its written factors once. It has the same zeros, less often.
    pub fn without_repeated_factors(&mut self, value: Value) -> Value {
        let (mut seen, mut factors, mut pending) = (BTreeSet::new(), Vec::new(), vec![value.node]);
        let mut has_repeats = false;
        while let Some(node) = pending.pop() {
            match &self.nodes[node] {
                Node::Input(_) => {}
                _ if !seen.insert(node) => has_repeats = true,
                Node::Product(a, b) => pending.extend([a, b]),
                Node::Sum(terms) if terms.len() == 1 => pending.push(terms[0].node),
                _ => factors.push(Value::of(node)),
            }
        }
        if !has_repeats {
            return value;
        }
        factors.into_iter().fold(Value::real(1.0), |product, factor| self.product(product, factor))
    }

    /// The degree of a homogeneous value in a run of symbols.
    pub fn degree(&self, value: Value, symbols: &Range<usize>) -> u32 {
        let mut degrees = Vec::with_capacity(value.node + 1);
        for node in &self.nodes[..=value.node] {
            degrees.push(match node {
                Node::Input(_) => 0,
                Node::Symbol(symbol) => u32::from(symbols.contains(symbol)),
                Node::Product(a, b) => degrees[*a] + degrees[*b],
                Node::Sum(terms) => degrees[terms[0].node],
            });
        }
        degrees[value.node]
    }
}

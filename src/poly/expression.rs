//! Polynomial expressions as a graph with shared subexpressions.

use rustc_hash::FxHashMap;

use super::Constant;

/// A position in [`Expressions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Expr(u32);

impl Expr {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(Constant),
    Variable(usize),
    Parameter(usize),
    Sum(Vec<Expr>),
    Negation(Expr),
    Product(Expr, Expr),
    Power(Expr, u32),
}

/// Every node stands after its operands, so one forward pass evaluates them all without recursion.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expressions {
    nodes: Vec<Node>,
    positions: FxHashMap<Node, Expr>,
}

impl Expressions {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Adds a node, or finds the equal one that is already there.
    pub fn insert(&mut self, node: Node) -> Expr {
        *self.positions.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Expr(self.nodes.len() as u32 - 1)
        })
    }
}

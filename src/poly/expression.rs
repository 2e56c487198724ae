//! Polynomial expressions as a graph with shared subexpressions.

use rustc_hash::{FxHashMap, FxHashSet};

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

impl Node {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = Expr> {
        let (list, pair): (&[Expr], _) = match self {
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => (&[], [None, None]),
            Node::Sum(terms) => (terms, [None, None]),
            Node::Negation(a) | Node::Power(a, _) => (&[], [Some(*a), None]),
            Node::Product(a, b) => (&[], [Some(*a), Some(*b)]),
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }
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

    pub fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.index()]
    }

    pub fn constant(&self, expr: Expr) -> Option<&Constant> {
        match self.node(expr) {
            Node::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The roots and all that they depend on, each once and after its operands. The order depends
    /// only on the shape of the expressions, not on where their nodes are stored.
    pub fn needed_by(&self, roots: &[Expr]) -> Vec<Expr> {
        let mut order = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((expr, operands_done)) = pending.pop() {
            if operands_done {
                order.push(expr);
            } else if seen.insert(expr) {
                pending.push((expr, true));
                pending.extend(self.node(expr).operands().rev().map(|operand| (operand, false)));
            }
        }
        order
    }

    /// Adds a node, or finds the equal one that is already there.
    pub fn insert(&mut self, node: Node) -> Expr {
        *self.positions.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Expr(self.nodes.len() as u32 - 1)
        })
    }
}

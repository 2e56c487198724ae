//! Expressions as a graph with shared subexpressions.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Constant, Function};

/// A position in [`Expressions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Expr(u32);

impl Expr {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Node {
    /// Behind a pointer, since it is several times the size of the others.
    Constant(Arc<Constant>),
    Variable(usize),
    Parameter(usize),
    Sum(Vec<Expr>),
    Negation(Expr),
    Product(Expr, Expr),
    Power(Expr, u32),
    /// Only a system as it was written has these. [`super::Lifted`] is one without.
    Applied(Function, Expr),
}

impl Node {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = Expr> {
        let (list, pair): (&[Expr], _) = match self {
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => (&[], [None, None]),
            Node::Sum(terms) => (terms, [None, None]),
            Node::Negation(a) | Node::Power(a, _) | Node::Applied(_, a) => (&[], [Some(*a), None]),
            Node::Product(a, b) => (&[], [Some(*a), Some(*b)]),
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }
}

/// Every node stands after its operands, so one forward pass evaluates them all without recursion.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expressions(Arc<Nodes>);

/// Copies of a system share these, since they can be millions.
#[derive(Clone, Debug, Default)]
struct Nodes {
    nodes: Vec<Node>,
    /// Each with its node's hash, so that the table grows without reading the nodes.
    positions: HashTable<(u32, Expr)>,
}

impl Expressions {
    pub fn nodes(&self) -> &[Node] {
        &self.0.nodes
    }

    pub fn node(&self, expr: Expr) -> &Node {
        &self.0.nodes[expr.index()]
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
        // Bits in words, since the nodes of an equation mostly lie together.
        let mut seen = FxHashMap::<u32, u64>::default();
        let mut is_new = |Expr(index): Expr| {
            let (word, bit) = (seen.entry(index / 64).or_default(), 1 << (index % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        };
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((expr, operands_done)) = pending.pop() {
            if operands_done {
                order.push(expr);
            } else if is_new(expr) {
                pending.push((expr, true));
                pending.extend(self.node(expr).operands().rev().map(|operand| (operand, false)));
            }
        }
        order
    }

    /// Adds a node, or finds the equal one that is already there.
    pub fn insert(&mut self, node: Node) -> Expr {
        let Nodes { nodes, positions } = Arc::make_mut(&mut self.0);
        let (hash, next) = (FxBuildHasher.hash_one(&node) as u32, Expr(nodes.len() as u32));
        let is_equal = |own: &(u32, Expr)| own.0 == hash && nodes[own.1.index()] == node;
        let entry =
            positions.entry(FxBuildHasher.hash_one(hash), is_equal, |own| FxBuildHasher.hash_one(own.0));
        let expr = entry.or_insert((hash, next)).get().1;
        if expr == next {
            nodes.push(node);
        }
        expr
    }
}

//! The graph from which programs are compiled. It shares subexpressions and folds constants as it grows.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::{Coefficient, Input};
use crate::numeric::{C64, Cdd, cancelling_sum, narrow, size};
use crate::poly::Constant;

pub(super) type NodeId = usize;
pub(super) const ONE: NodeId = 0;

/// A multiple of a node. Keeping the coefficient outside lets `2xy` and `3xy` share `xy`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub(super) coefficient: Coefficient,
    pub(super) node: NodeId,
}

impl Value {
    pub fn constant(coefficient: Coefficient) -> Self {
        Value { coefficient, node: ONE }
    }

    pub fn real(value: f64) -> Self {
        Self::constant(Coefficient::real(value))
    }

    pub(super) fn of(node: NodeId) -> Self {
        Value { coefficient: Coefficient::real(1.0), node }
    }

    pub fn is_zero(self) -> bool {
        !self.coefficient.is_data && self.coefficient.value.is_zero()
    }

    pub fn scaled(self, factor: Coefficient) -> Self {
        if self.is_zero() || Self::constant(factor).is_zero() {
            return Self::real(0.0);
        }
        Value { coefficient: self.coefficient.times(factor), node: self.node }
    }

    pub fn as_constant(self) -> Option<Cdd> {
        (self.node == ONE).then_some(self.coefficient.value)
    }

    /// The value without its outer coefficient.
    pub fn unscaled(self) -> Self {
        if self.is_zero() { self } else { Self::of(self.node) }
    }

    pub fn negated(self) -> Self {
        Value { coefficient: Coefficient { value: -self.coefficient.value, ..self.coefficient }, ..self }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Node {
    Input(Input),
    /// A name that is bound to an expression in the inputs when a program is compiled.
    Symbol(usize),
    Product(NodeId, NodeId),
    Sum(Terms),
}

/// A sum's terms. Each homotopy copies the graph, and all copies share these.
#[derive(Clone, Debug)]
pub(super) struct Terms(Arc<[Value]>);

impl Terms {
    fn keys(&self) -> impl Iterator<Item = ([u64; 4], NodeId)> {
        self.iter().map(|term| (term.coefficient.bits(), term.node))
    }
}

impl std::ops::Deref for Terms {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a Terms {
    type Item = &'a Value;
    type IntoIter = std::slice::Iter<'a, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl PartialEq for Terms {
    fn eq(&self, other: &Self) -> bool {
        self.keys().eq(other.keys())
    }
}

impl Eq for Terms {}

impl Hash for Terms {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.keys().for_each(|key| key.hash(state));
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Input(Input),
    Symbol(usize),
    Product(NodeId, NodeId),
    Sum(Terms),
}

/// Derivatives with respect to the symbols and inputs that a value depends on, in node order.
pub(super) type Gradient = Vec<(NodeId, Value)>;

#[derive(Clone)]
pub(crate) struct Graph {
    /// Every node stands after its operands.
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<Key, NodeId>,
    pub(super) gradients: FxHashMap<NodeId, Gradient>,
    /// What the inputs [`Input::Constant`] stand for. Absent in a graph that folds its constants.
    constants: Option<Vec<Constant>>,
}

impl Graph {
    pub fn new() -> Self {
        let (nodes, known, gradients) = Default::default();
        let mut graph = Graph { nodes, known, gradients, constants: None };
        graph.input(Input::One);
        graph
    }

    /// A graph that folds only small integers, so that its programs hold in any precision.
    pub fn exact() -> Self {
        Graph { constants: Some(Vec::new()), ..Graph::new() }
    }

    pub fn is_exact(&self) -> bool {
        self.constants.is_some()
    }

    pub fn constants(&self) -> &[Constant] {
        self.constants.as_deref().unwrap_or_default()
    }

    pub fn constant(&mut self, value: &Constant) -> Value {
        let rounded = Coefficient::literal(value.to_cdd());
        match &mut self.constants {
            Some(constants) if value.to_integer().is_none() || !rounded.is_small_integer() => {
                let index = constants.len() as u32;
                constants.push(value.clone());
                self.input(Input::Constant(index))
            }
            _ => Value::constant(rounded),
        }
    }

    /// In an exact graph, the same value with a coefficient that folds without rounding.
    fn unfolded(&mut self, value: Value) -> Value {
        if !self.is_exact() {
            return value;
        }
        if value.coefficient.is_small_integer() {
            return Value { coefficient: Coefficient::literal(value.coefficient.value), ..value };
        }
        let constant = Constant::from_cdd(value.coefficient.value).unwrap_or_else(|| Constant::integer(0));
        let constant = self.constant(&constant);
        self.product(constant, Value::of(value.node))
    }

    fn share(&mut self, key: Key, node: Node) -> Value {
        Value::of(*self.known.entry(key).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        }))
    }

    pub fn input(&mut self, input: Input) -> Value {
        self.share(Key::Input(input), Node::Input(input))
    }

    pub fn symbol(&mut self, index: usize) -> Value {
        self.share(Key::Symbol(index), Node::Symbol(index))
    }

    pub fn product(&mut self, a: Value, b: Value) -> Value {
        let (a, b) = (self.unfolded(a), self.unfolded(b));
        if a.node == ONE || a.is_zero() {
            return b.scaled(a.coefficient);
        }
        if b.node == ONE || b.is_zero() {
            return a.scaled(b.coefficient);
        }
        let (low, high) = (a.node.min(b.node), a.node.max(b.node));
        self.share(Key::Product(low, high), Node::Product(low, high))
            .scaled(a.coefficient.times(b.coefficient))
    }

    pub fn power(&mut self, base: Value, exponent: u32) -> Value {
        let mut result = Value::real(1.0);
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            result = self.product(result, result);
            if exponent >> bit & 1 == 1 {
                result = self.product(result, base);
            }
        }
        result
    }

    pub fn sum(&mut self, mut terms: Vec<Value>) -> Value {
        if self.is_exact() {
            terms.iter_mut().for_each(|term| *term = self.unfolded(*term));
        }
        terms.sort_by_key(|term| term.node);
        terms.dedup_by(|term, kept| {
            let alike = term.node == kept.node;
            if alike {
                let (a, b) = (kept.coefficient, term.coefficient);
                kept.coefficient = a.joined(b, cancelling_sum(a.value, b.value));
            }
            alike
        });
        terms.retain(|term| !term.is_zero());
        match terms[..] {
            [] => Value::real(0.0),
            [only] => only,
            _ if self.is_exact() => self.sum_node(terms),
            _ => {
                let factor = common_factor(&terms);
                let inverse = Coefficient::real(1.0 / factor);
                terms.iter_mut().for_each(|term| *term = term.scaled(inverse));
                self.sum_node(terms).scaled(Coefficient::real(factor))
            }
        }
    }

    pub fn difference(&mut self, a: Value, b: Value) -> Value {
        self.sum(vec![a, b.negated()])
    }

    /// `Σ form[i] values[i]`, with the form as data.
    pub fn combination(&mut self, form: &[C64], values: &[Value]) -> Value {
        self.sum(
            form.iter().zip(values).map(|(&c, value)| value.scaled(Coefficient::rounded_data(c))).collect(),
        )
    }

    /// The same value as a node of its own, with no outer coefficient.
    pub fn materialise(&mut self, value: Value) -> Value {
        let value = self.unfolded(value);
        if value.coefficient.is_one() { value } else { self.sum_node(vec![value]) }
    }

    fn sum_node(&mut self, terms: Vec<Value>) -> Value {
        let terms = Terms(terms.into());
        if terms.iter().any(|term| term.coefficient.is_data) {
            self.nodes.push(Node::Sum(terms));
            return Value::of(self.nodes.len() - 1);
        }
        self.share(Key::Sum(terms.clone()), Node::Sum(terms))
    }
}

/// A power of two to take out of a sum, so that its value stays within the range of `f32`.
fn common_factor(terms: &[Value]) -> f64 {
    if terms.iter().any(|term| term.coefficient.is_data) {
        return 1.0;
    }
    let largest = terms.iter().map(|term| size(narrow(term.coefficient.value))).fold(0.0, f64::max);
    if (0.06..17.0).contains(&largest) || !largest.is_normal() { 1.0 } else { largest.log2().floor().exp2() }
}

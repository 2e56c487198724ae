//! Evaluates values of a graph on the host, one point at a time, in any of a few kinds of number.

use super::graph::Node;
use super::{Graph, Input, Value};
use crate::numeric::{C64, Cdd, narrow, widen};

pub(crate) trait Number: Copy {
    fn constant(value: Cdd) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

/// At least `|z|`, and cheap.
#[inline(always)]
fn bound(z: C64) -> f64 {
    let (a, b) = (z.re.abs(), z.im.abs());
    a.max(b) + 0.42 * a.min(b)
}

/// A value, with a bound on the sum of the sizes of its terms.
#[derive(Clone, Copy)]
pub(crate) struct Bounded {
    pub value: C64,
    pub terms: f64,
}

impl Number for Bounded {
    fn constant(value: Cdd) -> Self {
        Bounded { value: narrow(value), terms: bound(narrow(value)) }
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Bounded { value: self.value + other.value, terms: self.terms + other.terms }
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Bounded { value: self.value * other.value, terms: self.terms * other.terms }
    }
}

/// A disc. Rounding is not tracked, so radii must start well above it.
#[derive(Clone, Copy)]
pub(crate) struct Ball {
    pub centre: C64,
    pub radius: f64,
}

impl Ball {
    /// So does one that has overflowed.
    pub fn holds_zero(self) -> bool {
        bound(self.centre) <= self.radius || !self.centre.is_finite() || self.radius.is_nan()
    }
}

impl Number for Ball {
    fn constant(value: Cdd) -> Self {
        Ball { centre: narrow(value), radius: 0.0 }
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Ball { centre: self.centre + other.centre, radius: self.radius + other.radius }
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let radius = self.radius * (bound(other.centre) + other.radius) + other.radius * bound(self.centre);
        Ball { centre: self.centre * other.centre, radius }
    }
}

pub(super) enum Operation<T> {
    One,
    Symbol(usize),
    Product(usize, usize),
    Sum(Vec<(T, usize)>),
}

pub(crate) struct Evaluator<T> {
    pub(super) operations: Vec<Operation<T>>,
    pub(super) outputs: Vec<(T, usize)>,
}

impl<T: Number> Evaluator<T> {
    /// The values may depend on symbols, but not on a program's inputs.
    pub fn new(graph: &Graph, values: &[Value]) -> Self {
        let mut needed = vec![false; graph.nodes.len()];
        values.iter().for_each(|value| needed[value.node] = true);
        for (index, node) in graph.nodes.iter().enumerate().rev() {
            match node {
                Node::Product(a, b) if needed[index] => (needed[*a], needed[*b]) = (true, true),
                Node::Sum(terms) if needed[index] => terms.iter().for_each(|term| needed[term.node] = true),
                _ => {}
            }
        }
        let (mut places, mut operations) = (vec![0; needed.len()], Vec::new());
        let term =
            |places: &[usize], value: &Value| (T::constant(value.coefficient.value), places[value.node]);
        for (index, node) in graph.nodes.iter().enumerate().filter(|(index, _)| needed[*index]) {
            places[index] = operations.len();
            operations.push(match node {
                Node::Input(Input::One) => Operation::One,
                Node::Input(_) => unreachable!("equations are written in symbols"),
                Node::Symbol(symbol) => Operation::Symbol(*symbol),
                Node::Product(a, b) => Operation::Product(places[*a], places[*b]),
                Node::Sum(terms) => Operation::Sum(terms.iter().map(|value| term(&places, value)).collect()),
            });
        }
        Evaluator { operations, outputs: values.iter().map(|value| term(&places, value)).collect() }
    }

    pub fn evaluate(&self, symbols: &[T]) -> Vec<T> {
        let (zero, one) = (T::constant(Cdd::default()), T::constant(widen(C64::ONE)));
        let mut done: Vec<T> = Vec::with_capacity(self.operations.len());
        for operation in &self.operations {
            done.push(match operation {
                Operation::One => one,
                Operation::Symbol(symbol) => symbols[*symbol],
                Operation::Product(a, b) => done[*a].times(done[*b]),
                Operation::Sum(terms) => terms.iter().fold(zero, |sum, &(c, a)| sum.plus(c.times(done[a]))),
            });
        }
        self.outputs.iter().map(|&(coefficient, place)| coefficient.times(done[place])).collect()
    }
}

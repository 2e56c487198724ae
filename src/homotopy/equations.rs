//! A homogenised system, as the homotopies see it.

use std::ops::Range;

use num_traits::Zero;

use super::{LazyExact, LinearPart, Space};
use crate::numeric::{C64, Cdd, Random, widen_all};
use crate::slp::{Coefficient, Graph, Value};

/// A polynomial in a graph, with its degree in each group.
#[derive(Clone)]
pub(crate) struct Graded {
    pub value: Value,
    pub degrees: Vec<u32>,
    /// Its position among the exact polynomials, which does not change when these are sorted.
    pub origin: usize,
}

/// The graph's symbols are the space's coordinates, then the system's parameters.
#[derive(Clone)]
pub(crate) struct Equations {
    pub graph: Graph,
    pub space: Space,
    pub parameters: usize,
    /// Independent linear equations. They are eliminated, and never tracked.
    pub linear: LinearPart,
    /// The other equations, in the order of the cascade.
    pub polynomials: Vec<Graded>,
    /// Row `i` of the cascade is polynomial `i` plus `mixing[i][j]` times each later polynomial `j`.
    /// A list that is absent or empty stands for zeros.
    pub mixing: Vec<Vec<C64>>,
    pub exact: LazyExact,
}

impl Equations {
    pub fn none(graph: Graph, space: Space, parameters: usize) -> Equations {
        let (linear, polynomials, mixing) = Default::default();
        Equations { graph, space, parameters, linear, polynomials, mixing, exact: LazyExact::new(0, || None) }
    }

    pub fn values(&self) -> Vec<Value> {
        self.polynomials.iter().map(|polynomial| polynomial.value).collect()
    }

    /// The dimension that the linear equations leave.
    pub fn freedom(&self) -> usize {
        self.space.dimension() - self.linear.len()
    }

    /// The same within one group.
    pub fn freedom_of(&self, group: usize) -> usize {
        self.space.groups[group].len() - 1 - self.linear.iter().filter(|form| form.group == group).count()
    }

    /// The number of rows that the cascade takes in.
    pub fn stages(&self) -> usize {
        self.freedom().min(self.polynomials.len())
    }

    /// Adds to each of `rows` generic multiples of the later polynomials that are `among` those named.
    ///
    /// By Bertini's theorem, each such row meets a reduced variety in a reduced one of the next
    /// lower dimension, except where all those polynomials vanish.
    pub fn randomise(&mut self, rows: Range<usize>, among: impl Fn(usize) -> bool, random: &mut Random) {
        self.mixing.resize(self.mixing.len().max(rows.end), Vec::new());
        for row in rows {
            let mixed = |j: usize| j > row && among(j);
            let scale =
                ((0..self.polynomials.len()).filter(|&j| mixed(j)).count().max(1) as f64).sqrt().recip();
            let weight = |j| if mixed(j) { random.complex() * scale } else { C64::ZERO };
            self.mixing[row] = (0..self.polynomials.len()).map(weight).collect();
        }
    }

    /// The same with as many rows as leave this dimension, each mixed with all polynomials of no higher degree.
    pub fn squared_up(mut self, dimension: usize, random: &mut Random) -> Equations {
        self.polynomials.sort_by_key(|polynomial| std::cmp::Reverse(polynomial.degrees.iter().sum::<u32>()));
        self.randomise(0..self.freedom() - dimension, |_| true, random);
        self
    }

    /// The degrees of a row.
    pub fn degrees(&self, row: usize) -> Vec<u32> {
        let mut degrees = self.polynomials[row].degrees.clone();
        for (other, _) in
            self.polynomials.iter().zip(self.weights(row)).filter(|(_, weight)| !weight.is_zero())
        {
            degrees.iter_mut().zip(&other.degrees).for_each(|(degree, &other)| *degree = other.max(*degree));
        }
        degrees
    }

    /// Builds a row in `graph`, which is a copy of this system's.
    pub fn row(&self, graph: &mut Graph, row: usize) -> Graded {
        self.combine(graph, row, &self.weights(row))
    }

    /// The first `count` rows, reduced by each other so that they are cheaper to evaluate.
    pub fn leading_rows(&self, graph: &mut Graph, count: usize) -> Vec<Graded> {
        let mut weights: Vec<_> = (0..count).map(|row| self.weights(row)).collect();
        // Reducing them rounds the weights.
        for pivot in (0..if graph.is_exact() { 0 } else { count }).rev() {
            let (above, rest) = weights.split_at_mut(pivot);
            for row in above.iter_mut().filter(|row| !row.is_empty()) {
                let factor = std::mem::take(&mut row[pivot]);
                row.iter_mut().zip(&rest[0]).skip(count).for_each(|(entry, &other)| *entry -= factor * other);
            }
        }
        weights.iter().enumerate().map(|(row, weights)| self.combine(graph, row, weights)).collect()
    }

    /// The multiples of the other polynomials in a row.
    fn weights(&self, row: usize) -> Vec<Cdd> {
        self.mixing.get(row).map_or(Vec::new(), |weights| widen_all(weights))
    }

    fn combine(&self, graph: &mut Graph, row: usize, weights: &[Cdd]) -> Graded {
        let own = &self.polynomials[row];
        let others = self.polynomials.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
        let mut terms = vec![(own.value, &own.degrees[..])];
        terms.extend(
            others
                .map(|(other, &weight)| (other.value.scaled(Coefficient::data(weight)), &other.degrees[..])),
        );
        let homogenisers: Vec<_> = self.space.groups.iter().map(|group| graph.symbol(group.start)).collect();
        let (value, degrees) = graph.homogeneous_sum(&terms, &homogenisers);
        Graded { value, degrees, origin: own.origin }
    }
}

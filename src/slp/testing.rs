//! Random homotopies with an independent evaluation, for tests.

use std::ops::Range;

use super::interpret::input_value;
use super::{Coefficient, Graph, Input, Row, Rows, Slp, Value};
use crate::numeric::{C64, Random, widen};

struct Term {
    coefficient: C64,
    unknowns: Vec<usize>,
    /// One of `1`, `s`, `1 - s` or a parameter.
    factor: Input,
}

/// Sparse multihomogeneous rows, as lists of terms.
pub(crate) struct RandomHomotopy {
    groups: Vec<Range<usize>>,
    parameters: usize,
    rows: Vec<(Vec<u32>, Vec<Term>)>,
}

impl RandomHomotopy {
    /// `sizes` counts each group's coordinates, at least two.
    pub fn new(sizes: &[usize], parameters: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let groups: Vec<_> =
            (0..sizes.len()).map(|g| sizes[..g].iter().sum()..sizes[..=g].iter().sum()).collect();
        let mut factors = vec![Input::One, Input::Remaining, Input::Elapsed];
        factors.extend((0..parameters as u32).map(Input::Parameter));
        let mut rows = Vec::new();
        for (home, group) in groups.iter().enumerate() {
            for diagonal in group.clone().skip(1) {
                let degrees: Vec<u32> = (0..groups.len())
                    .map(|g| if g == home { 1 + random.below(3) } else { random.below(2) } as u32)
                    .collect();
                let terms = (0..6)
                    .map(|term| {
                        let mut unknowns = Vec::new();
                        for (g, &degree) in degrees.iter().enumerate() {
                            // One term keeps the Jacobian's diagonal full.
                            let fixed = (g == home && term == 0).then_some(diagonal);
                            let pick = |_| fixed.unwrap_or(groups[g].start + random.below(sizes[g]));
                            unknowns.extend((0..degree).map(pick));
                        }
                        let coefficient = [C64::from(1.0), C64::from(-2.0), random.complex()]
                            [if term < 4 { 2 } else { term - 4 }];
                        Term { coefficient, unknowns, factor: factors[term % factors.len()] }
                    })
                    .collect();
                rows.push((degrees, terms));
            }
        }
        RandomHomotopy { groups, parameters, rows }
    }

    /// Leaves each row only a pair of unknowns of its own, and the first two of each group.
    pub fn bordered(mut self) -> Self {
        let diagonals = self.groups.iter().flat_map(|group| group.clone().skip(1));
        for ((_, terms), diagonal) in self.rows.iter_mut().zip(diagonals) {
            for unknown in terms.iter_mut().flat_map(|term| &mut term.unknowns) {
                let group = self.groups.iter().find(|group| group.contains(unknown)).unwrap();
                let is_own = group.contains(&diagonal) && (*unknown == diagonal || *unknown % 3 > 0);
                let pair = if is_own { (diagonal - group.start) / 2 * 2 } else { 0 };
                *unknown = (group.start + pair + (*unknown - group.start) % 2).min(group.end - 1);
            }
        }
        self
    }

    pub fn slp(&self) -> Slp {
        self.rows().compile()
    }

    pub fn rows(&self) -> Rows {
        let mut graph = Graph::new();
        let unknowns = self.groups.last().unwrap().end;
        let bindings = (0..unknowns).map(|index| graph.input(Input::Unknown(index as u32))).collect();
        let mut rows = Vec::new();
        for (degrees, terms) in &self.rows {
            let mut values: Vec<Value> = Vec::new();
            for term in terms {
                let mut value =
                    graph.input(term.factor).scaled(Coefficient::literal(widen(term.coefficient)));
                for &index in &term.unknowns {
                    let symbol = graph.symbol(index);
                    value = graph.product(value, symbol);
                }
                values.push(value);
            }
            rows.push(Row { value: graph.sum(values), degrees: Some(degrees.clone()) });
        }
        Rows { graph, rows, bindings, groups: self.groups.clone(), parameters: self.parameters }
    }

    /// The rows of `[∂H/∂x | H | ∂H/∂s]`, term by term.
    pub fn evaluate(&self, x: &[C64], s: C64, parameters: &[C64]) -> Vec<C64> {
        let mut table = Vec::new();
        for (_, terms) in &self.rows {
            let mut row = vec![C64::ZERO; x.len() + 2];
            for term in terms {
                let monomial =
                    term.coefficient * term.unknowns.iter().map(|&index| x[index]).product::<C64>();
                let value = monomial * input_value(term.factor, x, s, parameters);
                term.unknowns.iter().for_each(|&index| row[index] += value / x[index]);
                row[x.len()] += value;
                row[x.len() + 1] += monomial
                    * f64::from(
                        i8::from(term.factor == Input::Remaining) - i8::from(term.factor == Input::Elapsed),
                    );
            }
            table.extend(row);
        }
        table
    }
}

pub(crate) fn random_slp(groups: &[usize], parameters: usize, seed: u64) -> Slp {
    RandomHomotopy::new(groups, parameters, seed).slp()
}

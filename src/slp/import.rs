//! Brings a system's equations into a graph, homogenised and in the form the user wrote them.

use super::{Graph, Value};
use crate::poly::{Expr, Node, System};

/// What a system's names stand for in the graph.
pub(crate) struct Import<'a> {
    /// For each variable, its group and its value.
    pub variables: &'a [(usize, Value)],
    /// For each group, the coordinate that vanishes at infinity.
    pub homogenisers: &'a [Value],
    pub parameters: &'a [Value],
}

impl Import<'_> {
    /// Each equation with its degree in each group.
    pub fn equations(&self, graph: &mut Graph, system: &System) -> Vec<(Value, Vec<u32>)> {
        let nodes = system.expressions.nodes();
        let mut used = vec![false; nodes.len()];
        system.expressions.needed_by(&system.equations).iter().for_each(|expr| used[expr.index()] = true);
        let groups = self.homogenisers.len();
        let (mut values, mut degrees) =
            (Vec::<Value>::with_capacity(nodes.len()), vec![0; nodes.len() * groups]);
        for (node, used) in nodes.iter().zip(used) {
            let (known, rest) = degrees.split_at_mut(values.len() * groups);
            let (own, of) = (&mut rest[..groups], |expr: &Expr| &known[expr.index() * groups..][..groups]);
            values.push(match node {
                _ if !used => Value::real(0.0),
                Node::Constant(c) => graph.constant(c),
                Node::Parameter(index) => self.parameters[*index],
                Node::Variable(index) => {
                    let (group, value) = self.variables[*index];
                    own.iter_mut().enumerate().for_each(|(g, degree)| *degree = u32::from(g == group));
                    value
                }
                Node::Applied(..) => unreachable!("only polynomials have degrees"),
                Node::Negation(a) => {
                    own.copy_from_slice(of(a));
                    values[a.index()].negated()
                }
                Node::Product(a, b) => {
                    own.iter_mut().zip(of(a).iter().zip(of(b))).for_each(|(degree, (p, q))| *degree = p + q);
                    graph.product(values[a.index()], values[b.index()])
                }
                Node::Power(a, exponent) => {
                    own.iter_mut().zip(of(a)).for_each(|(degree, base)| *degree = base * exponent);
                    graph.power(values[a.index()], *exponent)
                }
                Node::Sum(terms) => {
                    let terms: Vec<_> = terms.iter().map(|term| (values[term.index()], of(term))).collect();
                    let (sum, highest) = graph.homogeneous_sum(&terms, self.homogenisers);
                    own.copy_from_slice(&highest);
                    sum
                }
            });
        }
        let equation =
            |expr: &Expr| (values[expr.index()], degrees[expr.index() * groups..][..groups].to_vec());
        system.equations.iter().map(equation).collect()
    }
}

impl Graph {
    /// Adds homogeneous terms, raising each to the highest degree by powers of the homogenisers.
    pub fn homogeneous_sum(
        &mut self,
        terms: &[(Value, &[u32])],
        homogenisers: &[Value],
    ) -> (Value, Vec<u32>) {
        let highest = |group: usize| terms.iter().map(|term| term.1[group]).max().unwrap_or(0);
        let degrees: Vec<u32> = (0..homogenisers.len()).map(highest).collect();
        let mut sorted = terms.to_vec();
        sorted.sort_by_key(|term| term.1);
        let parts = sorted
            .chunk_by(|a, b| a.1 == b.1)
            .map(|alike| {
                let mut filler = Value::real(1.0);
                for ((&h, wanted), have) in homogenisers.iter().zip(&degrees).zip(alike[0].1) {
                    let power = self.power(h, wanted - have);
                    filler = self.product(filler, power);
                }
                let part = self.sum(alike.iter().map(|term| term.0).collect());
                self.product(part, filler)
            })
            .collect();
        (self.sum(parts), degrees)
    }
}

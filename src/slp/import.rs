//! Brings a system's equations into a graph, homogenised and in the form the user wrote them.

use super::{Graph, Value};
use crate::poly::{Node, System};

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
        let flat = vec![0; self.homogenisers.len()];
        let mut done: Vec<(Value, Vec<u32>)> = Vec::with_capacity(nodes.len());
        for (node, used) in nodes.iter().zip(used) {
            let next = match node {
                _ if !used => (Value::real(0.0), Vec::new()),
                Node::Constant(c) => (graph.constant(c), flat.clone()),
                Node::Parameter(index) => (self.parameters[*index], flat.clone()),
                Node::Variable(index) => {
                    let (group, value) = self.variables[*index];
                    (value, (0..flat.len()).map(|g| u32::from(g == group)).collect())
                }
                Node::Negation(a) => (done[a.index()].0.negated(), done[a.index()].1.clone()),
                Node::Product(a, b) => {
                    let (a, b) = (&done[a.index()], &done[b.index()]);
                    (graph.product(a.0, b.0), a.1.iter().zip(&b.1).map(|(p, q)| p + q).collect())
                }
                Node::Power(a, exponent) => {
                    let (base, degrees) = &done[a.index()];
                    (graph.power(*base, *exponent), degrees.iter().map(|d| d * exponent).collect())
                }
                Node::Sum(terms) => {
                    let terms: Vec<_> =
                        terms.iter().map(|term| (done[term.index()].0, &done[term.index()].1[..])).collect();
                    graph.homogeneous_sum(&terms, self.homogenisers)
                }
            };
            done.push(next);
        }
        system.equations.iter().map(|equation| done[equation.index()].clone()).collect()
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

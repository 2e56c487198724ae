//! Turns the rows of a homotopy into one program for `H`, its Jacobian and `∂H/∂s`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::compile::Compiler;
use super::graph::{Gradient, Node, NodeId};
use super::{Coefficient, Graph, Input, Program, Slp, Value};
use crate::numeric::{Cdd, Dd};
use crate::poly::Constant;

pub(crate) struct Row {
    pub value: Value,
    /// The degree in each group, if it is fixed. It allows the value to come from Euler's identity.
    pub degrees: Option<Vec<u32>>,
}

/// A homotopy before compilation.
pub(crate) struct Rows {
    pub graph: Graph,
    pub rows: Vec<Row>,
    /// For each symbol, its value in terms of inputs alone.
    pub bindings: Vec<Value>,
    pub groups: Vec<Range<usize>>,
    pub parameters: usize,
}

impl Rows {
    /// A program for `H` alone, with one output for each row.
    pub fn compile_values(&self) -> Slp {
        let (mut graph, Rows { rows, bindings, groups, parameters, .. }) = (self.graph.clone(), self);
        let bound: Vec<NodeId> = bindings.iter().map(|&value| graph.materialise(value).node).collect();
        let node = |row: &Row| (!row.value.is_zero()).then(|| graph.materialise(row.value).node);
        let wanted: Vec<_> = rows.iter().map(node).collect();
        let (instructions, outputs, coefficients) = Compiler::run(&graph, &bound, &wanted);
        let (parameters, weights) = (*parameters, weights(&graph));
        let program = Program { groups: groups.clone(), parameters, weights, instructions, outputs };
        Slp { program, coefficients }
    }

    #[cfg(test)]
    pub fn compile(self) -> Slp {
        self.compile_with_constants().0
    }

    /// The program, and the constants of an exact graph.
    pub fn compile_with_constants(self) -> (Slp, Vec<Constant>) {
        let Rows { mut graph, rows, bindings, groups, parameters } = self;
        let unknowns = groups.last().map_or(0, |group| group.end);
        let bound: Vec<NodeId> = bindings.iter().map(|&value| graph.materialise(value).node).collect();
        let chain: Vec<Gradient> = bindings.iter().map(|&value| graph.gradient(value)).collect();
        let mut table: Vec<Vec<Value>> =
            rows.iter().map(|row| derivatives(&mut graph, row.value, &chain, unknowns)).collect();

        let mut computed = Vec::new();
        mark(
            &graph,
            table.iter().flatten().map(|value| value.node).chain(bound.clone()).collect(),
            &mut computed,
        );
        for (row, entries) in rows.iter().zip(&mut table) {
            let (direct_cost, nodes) = mark(&graph, vec![row.value.node], &mut computed);
            let by_euler = euler_terms(row, entries, &groups)
                .filter(|(terms, _)| !graph.is_exact() && 3 * terms.len() / 2 < direct_cost);
            let value = match by_euler {
                None => row.value,
                Some((terms, degree)) => {
                    nodes.into_iter().for_each(|node| computed[node] = false);
                    euler_sum(&mut graph, terms, degree)
                }
            };
            entries[unknowns] = if value.is_zero() { value } else { graph.materialise(value) };
        }

        let wanted: Vec<Option<NodeId>> =
            table.iter().flatten().map(|value| (!value.is_zero()).then_some(value.node)).collect();
        let (instructions, outputs, coefficients) = Compiler::run(&graph, &bound, &wanted);
        let program = Program { groups, parameters, weights: weights(&graph), instructions, outputs };
        (Slp { program, coefficients }, graph.constants().to_vec())
    }
}

fn weights(graph: &Graph) -> usize {
    graph.nodes.iter().filter(|node| matches!(node, Node::Input(Input::Weight(_)))).count()
}

/// One row of `[∂H/∂x | 0 | ∂H/∂s]`, by the chain rule through the symbols' bindings.
fn derivatives(graph: &mut Graph, value: Value, chain: &[Gradient], unknowns: usize) -> Vec<Value> {
    // Terms with the same inner factor are added up first, and multiplied by it once.
    let mut columns = vec![BTreeMap::<NodeId, Vec<Value>>::new(); unknowns + 2];
    for (leaf, outer) in graph.gradient(value) {
        if let Node::Input(Input::Weight(index)) = graph.nodes[leaf] {
            let [s, rate] = [Input::Remaining, Input::Rate(index)].map(|input| graph.input(input));
            let (square, term) = (graph.product(s, s), graph.product(outer, rate));
            columns[unknowns + 1].entry(square.node).or_default().push(term);
            continue;
        }
        let itself = [(leaf, Value::real(1.0))];
        let inner = if let Node::Symbol(symbol) = graph.nodes[leaf] { &chain[symbol][..] } else { &itself };
        for &(input, inner) in inner {
            let term = outer.scaled(inner.coefficient);
            let (column, term) = match graph.nodes[input] {
                Node::Input(Input::Unknown(index)) => (index as usize, term),
                Node::Input(Input::Remaining) => (unknowns + 1, term),
                Node::Input(Input::Elapsed) => (unknowns + 1, term.negated()),
                _ => unreachable!("bindings hold inputs only"),
            };
            columns[column].entry(inner.node).or_default().push(term);
        }
    }
    let entry = |column: BTreeMap<NodeId, Vec<Value>>| {
        let mut parts = Vec::new();
        for (factor, terms) in column {
            let sum = graph.sum(terms);
            parts.push(graph.product(sum, Value::of(factor)));
        }
        let entry = graph.sum(parts);
        if entry.is_zero() { entry } else { graph.materialise(entry) }
    };
    columns.into_iter().map(entry).collect()
}

/// Marks what `roots` need. Returns the number of terms that were not yet paid for, and their nodes.
fn mark(graph: &Graph, mut roots: Vec<NodeId>, computed: &mut Vec<bool>) -> (usize, Vec<NodeId>) {
    computed.resize(graph.nodes.len(), false);
    let (mut cost, mut marked) = (0, Vec::new());
    while let Some(node) = roots.pop() {
        if std::mem::replace(&mut computed[node], true) {
            continue;
        }
        marked.push(node);
        match &graph.nodes[node] {
            Node::Product(a, b) => {
                cost += 1;
                roots.extend([a, b]);
            }
            Node::Sum(terms) => {
                cost += terms.len();
                roots.extend(terms.iter().map(|term| term.node));
            }
            Node::Input(_) | Node::Symbol(_) => {}
        }
    }
    (cost, marked)
}

/// The shortest form of `d H = Σ xⱼ ∂H/∂xⱼ` over one group: the pairs `(j, ∂H/∂xⱼ)`, and `d`.
fn euler_terms(row: &Row, entries: &[Value], groups: &[Range<usize>]) -> Option<(Vec<(usize, Value)>, u32)> {
    let nonzero = |group: &Range<usize>| -> Vec<_> {
        group.clone().map(|column| (column, entries[column])).filter(|term| !term.1.is_zero()).collect()
    };
    let choices = groups.iter().zip(row.degrees.as_ref()?).filter(|(_, degree)| **degree > 0);
    choices.map(|(group, &degree)| (nonzero(group), degree)).min_by_key(|choice| choice.0.len())
}

fn euler_sum(graph: &mut Graph, terms: Vec<(usize, Value)>, degree: u32) -> Value {
    let products = terms
        .into_iter()
        .map(|(column, derivative)| {
            let unknown = graph.input(Input::Unknown(column as u32));
            graph.product(unknown, derivative)
        })
        .collect();
    let inverse = Dd::from(1.0) / Dd::from(f64::from(degree));
    graph.sum(products).scaled(Coefficient::literal(Cdd::from(inverse)))
}

#[cfg(test)]
mod tests {
    use crate::numeric::{C64, Random};
    use crate::slp::testing::RandomHomotopy;

    #[test]
    fn programs_agree_with_direct_evaluation_on_random_systems() {
        for seed in 0..60 {
            let groups = [&[2][..], &[5], &[9], &[3, 2], &[2, 3, 4]][seed as usize % 5];
            let homotopy = RandomHomotopy::new(groups, seed as usize % 3, seed);
            let slp = homotopy.slp();
            let mut random = Random::new(seed);
            let (x, parameters) =
                (random.vector(slp.program.unknowns()), random.vector(slp.program.parameters));
            let s = C64::new(0.3, 0.1);
            let (found, wanted) = (slp.evaluate(&x, s, &parameters), homotopy.evaluate(&x, s, &parameters));
            assert_eq!(found.len(), wanted.len());
            for (found, wanted) in found.iter().zip(wanted) {
                assert!(
                    (found - wanted).norm() < 1e-12 * (1.0 + wanted.norm()),
                    "seed {seed}: {found} for {wanted}"
                );
            }
        }
    }

    #[test]
    fn absent_derivatives_are_not_computed() {
        let program = RandomHomotopy::new(&[30], 0, 1).slp().program;
        let computed = program.outputs.iter().flatten().count();
        assert!(computed < program.outputs.len() * 2 / 3, "{computed} of {}", program.outputs.len());
    }
}

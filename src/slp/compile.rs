//! Fuses the needed part of a graph into sums of products, in an order that keeps few values alive.

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::graph::{Node, NodeId, ONE};
use super::{Coefficient, Graph, Instruction, Operand, Value};
use crate::numeric::Cdd;

/// A node's terms, after absorbing the sums and products that nothing else uses.
#[derive(Default)]
struct Fused {
    products: Vec<[NodeId; 2]>,
    multiples: Vec<Value>,
}

pub(super) struct Compiler<'a> {
    graph: &'a Graph,
    bound: &'a [NodeId],
    uses: Vec<u32>,
    operands: Vec<Option<Operand>>,
    instructions: Vec<Instruction>,
    coefficients: Vec<Cdd>,
    positions: FxHashMap<[u64; 4], u32>,
}

impl<'a> Compiler<'a> {
    /// The instructions, the operand for each wanted node, and the coefficients.
    pub fn run(
        graph: &'a Graph,
        bound: &'a [NodeId],
        wanted: &[Option<NodeId>],
    ) -> (Vec<Instruction>, Vec<Option<Operand>>, Vec<Cdd>) {
        let mut compiler = Compiler {
            graph,
            bound,
            uses: vec![0; graph.nodes.len()],
            operands: vec![None; graph.nodes.len()],
            instructions: Vec::new(),
            coefficients: Vec::new(),
            positions: FxHashMap::default(),
        };
        compiler.position(Coefficient::real(1.0));
        compiler.position(Coefficient::real(-1.0));
        // A term whose coefficient underflows becomes a multiple of one, which nothing else need use.
        compiler.count_uses(wanted.iter().flatten().copied().chain([ONE]).collect());
        let outputs = wanted.iter().map(|node| node.map(|node| compiler.emit(node))).collect();
        (compiler.instructions, outputs, compiler.coefficients)
    }

    fn resolve(&self, node: NodeId) -> NodeId {
        if let Node::Symbol(symbol) = self.graph.nodes[node] { self.bound[symbol] } else { node }
    }

    fn count_uses(&mut self, mut pending: Vec<NodeId>) {
        while let Some(node) = pending.pop() {
            let node = self.resolve(node);
            self.uses[node] += 1;
            match &self.graph.nodes[node] {
                _ if self.uses[node] > 1 => {}
                Node::Product(a, b) => pending.extend([a, b]),
                Node::Sum(terms) => pending.extend(terms.iter().map(|term| term.node)),
                Node::Input(input) => self.operands[node] = Some(Operand::Input(*input)),
                Node::Symbol(_) => unreachable!("bindings hold inputs only"),
            }
        }
    }

    fn is_absorbable_product(&self, term: &Value) -> bool {
        let node = self.resolve(term.node);
        term.coefficient.is_one()
            && self.uses[node] == 1
            && matches!(self.graph.nodes[node], Node::Product(..))
    }

    fn fuse(&self, root: NodeId) -> Fused {
        let mut fused = Fused::default();
        let mut pending = vec![Value::of(root)];
        while let Some(term) = pending.pop() {
            let node = self.resolve(term.node);
            let plain = term.coefficient.is_one();
            match &self.graph.nodes[node] {
                Node::Product(a, b) if node == root || self.is_absorbable_product(&term) => {
                    fused.products.push([self.resolve(*a), self.resolve(*b)]);
                }
                // Spreading a coefficient over products would cost an instruction for each.
                Node::Sum(terms)
                    if node == root
                        || self.uses[node] == 1
                            && (plain || !terms.iter().any(|t| self.is_absorbable_product(t))) =>
                {
                    pending.extend(terms.iter().rev().map(|inner| inner.scaled(term.coefficient)));
                }
                _ => fused.multiples.push(Value { node, ..term }),
            }
        }
        fused
    }

    /// Depth first, on a stack of its own, since a user's expression can be very deep.
    fn emit(&mut self, root: NodeId) -> Operand {
        let root = self.resolve(root);
        let mut pending: Vec<(NodeId, Option<Fused>)> = vec![(root, None)];
        while let Some((node, fused)) = pending.pop() {
            match fused {
                _ if self.operands[node].is_some() => {}
                Some(fused) => {
                    let instruction = self.instruction(fused);
                    self.operands[node] = Some(Operand::Result(self.instructions.len() as u32));
                    self.instructions.push(instruction);
                }
                None => {
                    let fused = self.fuse(node);
                    let needed = fused
                        .products
                        .iter()
                        .flatten()
                        .copied()
                        .chain(fused.multiples.iter().map(|t| t.node));
                    let missing: Vec<_> =
                        needed.filter(|&n| self.operands[n].is_none()).map(|n| (n, None)).collect();
                    pending.push((node, Some(fused)));
                    pending.extend(missing);
                }
            }
        }
        self.operand(root)
    }

    fn operand(&self, node: NodeId) -> Operand {
        self.operands[node].expect("operands are emitted first")
    }

    fn instruction(&mut self, fused: Fused) -> Instruction {
        let products = fused.products.iter().map(|pair| pair.map(|node| self.operand(node))).collect();
        let mut instruction = Instruction { products, ..Instruction::default() };
        for Value { coefficient, node } in fused.multiples {
            let is_real = coefficient.may_be_real && coefficient.value.im.is_zero();
            let list =
                if is_real { &mut instruction.real_multiples } else { &mut instruction.complex_multiples };
            list.push((self.position(coefficient), self.operand(node)));
        }
        instruction
    }

    fn position(&mut self, coefficient: Coefficient) -> u32 {
        let next = self.coefficients.len() as u32;
        let position = if coefficient.is_shared {
            *self.positions.entry(coefficient.bits()).or_insert(next)
        } else {
            next
        };
        if position == next {
            self.coefficients.push(coefficient.value);
        }
        position
    }
}

//! How many digits a system's numbers have, and those numbers in any precision.

use super::{Constant, Node, System};
use crate::numeric::Big;

impl System {
    /// The length in bits of the longest number. Its size plays no part: `3e20` is as long as `3`.
    pub(crate) fn written_bits(&self) -> f64 {
        let of = |node: &Node| if let Node::Constant(value) = node { value.written_bits() } else { 0.0 };
        self.expressions.nodes().iter().map(of).fold(0.0, f64::max)
    }

    /// The widest range, in bits, of the terms that a sum adds as it is written, with the variables in
    /// these units. Multiplying out would hide a small term in a long coefficient.
    pub(crate) fn written_range(&self, units: &[f64]) -> f64 {
        // Each node's size, and how far below it its smallest term lies.
        let mut known = vec![(0.0, 0.0); self.expressions.nodes().len()];
        for expr in self.expressions.needed_by(&self.equations) {
            let node = self.expressions.node(expr);
            let of = || node.operands().map(|operand| known[operand.index()]);
            let span = |terms: &mut dyn Iterator<Item = (f64, f64)>| {
                let terms = terms.filter(|term| term.0.is_finite()).map(|(size, range)| (size, size - range));
                let (high, low) =
                    terms.reduce(|a, b| (a.0.max(b.0), a.1.min(b.1))).unwrap_or((f64::NAN, f64::NAN));
                (high, (high - low).max(0.0))
            };
            let widest = of().map(|(_, range)| range).fold(0.0, f64::max);
            known[expr.index()] = match node {
                Node::Constant(value) => {
                    let z = value.to_c64();
                    span(&mut [z.re, z.im].into_iter().map(|part| (part.abs().log2(), 0.0)))
                }
                Node::Variable(index) => (units[*index].log2(), 0.0),
                Node::Sum(_) => span(&mut of()),
                Node::Power(base, exponent) => (known[base.index()].0 * f64::from(*exponent), widest),
                _ => (of().map(|(size, _)| size).sum(), widest),
            };
        }
        self.equations.iter().map(|equation| known[equation.index()].1).fold(0.0, f64::max)
    }

    /// How many bits the number that is furthest from one is from it.
    pub(crate) fn extreme_bits(&self) -> f64 {
        let of = |node: &Node| if let Node::Constant(value) = node { value.extreme_bits() } else { 0.0 };
        self.expressions.nodes().iter().map(of).fold(0.0, f64::max)
    }

    /// The highest degree in the parameters, as written.
    pub(crate) fn parameter_degree(&self) -> u32 {
        let mut degrees: Vec<u32> = Vec::new();
        for node in self.expressions.nodes() {
            let of = node.operands().map(|operand| degrees[operand.index()]);
            degrees.push(match node {
                Node::Parameter(_) => 1,
                Node::Product(..) => of.sum(),
                Node::Power(_, exponent) => exponent * of.sum::<u32>(),
                _ => of.max().unwrap_or(0),
            });
        }
        degrees.into_iter().max().unwrap_or(0)
    }
}

impl Constant {
    /// How many bits its size is from one. Zero has none.
    pub fn extreme_bits(&self) -> f64 {
        if self.is_zero() { 0.0 } else { crate::numeric::size(self.to_c64()).log2().abs() }
    }

    pub fn to_big(&self, bits: u32) -> Big {
        let value = self.to_bits(bits + 8);
        Big::from_rationals(&value.re, &value.im, bits)
    }
}

//! Runs a program in any precision, one point at a time, with a bound on each value's error.

use super::{Graph, Input, Operand, Program, Row, Rows, Slp, Value};
use crate::numeric::{Big, Scalar, log_sum};
use crate::poly::Constant;

/// A value, with the binary logarithms of its size and of its error.
#[derive(Clone)]
pub(crate) struct Disc<N> {
    pub centre: N,
    pub size: f64,
    pub error: f64,
}

impl<N: Scalar> Disc<N> {
    /// A number that is off by `error`, and was rounded once.
    pub fn new(centre: N, error: f64, bits: u32) -> Self {
        let size = centre.rough_log_size();
        Disc { centre, size, error: error.max(size - f64::from(bits)) }
    }

    pub fn rounded(centre: N, bits: u32) -> Self {
        Disc::new(centre, f64::NEG_INFINITY, bits)
    }
}

/// A program with its numbers rounded afresh to one precision.
pub(crate) struct Rounded<'a, N> {
    pub program: &'a Program,
    pub bits: u32,
    coefficients: Vec<Disc<N>>,
    constants: Vec<Disc<N>>,
}

impl<'a, N: Scalar> Rounded<'a, N> {
    pub fn new(slp: &'a Slp, constants: &[Constant], bits: u32) -> Self {
        let disc = |value: Big| Disc::rounded(N::rounded(&value, bits), bits);
        Rounded {
            program: &slp.program,
            bits,
            coefficients: slp.coefficients.iter().map(|&c| disc(Big::from_cdd(c, bits))).collect(),
            constants: constants.iter().map(|c| disc(c.to_big(bits))).collect(),
        }
    }

    /// The outputs. `times` are `s` and `1 - s`.
    pub fn evaluate(&self, unknowns: &[Disc<N>], times: &[Disc<N>], parameters: &[Disc<N>]) -> Vec<Disc<N>> {
        let zero = Disc::rounded(N::of(0.0, self.bits), self.bits);
        let mut results: Vec<Disc<N>> = Vec::with_capacity(self.program.instructions.len());
        let input = |input: Input| match input {
            Input::One => &self.coefficients[0],
            Input::Unknown(index) => &unknowns[index as usize],
            Input::Remaining => &times[0],
            Input::Elapsed => &times[1],
            Input::Parameter(index) => &parameters[index as usize],
            Input::Weight(_) | Input::Rate(_) => unreachable!("polyhedral homotopies run in lanes"),
            Input::Constant(index) => &self.constants[index as usize],
        };
        for instruction in &self.program.instructions {
            let of = |operand: Operand| match operand {
                Operand::Input(name) => input(name),
                Operand::Result(index) => &results[index as usize],
            };
            let products = instruction.products.iter().map(|&[a, b]| [of(a), of(b)]);
            let multiples = (instruction.complex_multiples.iter().chain(&instruction.real_multiples))
                .map(|&(index, a)| [of(a), &self.coefficients[index as usize]]);
            let errors =
                (products.clone().map(|[a, b]| log_sum(a.error + b.size.max(b.error), b.error + a.size)))
                    .chain(multiples.clone().map(|[a, coefficient]| a.error + coefficient.size));
            let error = errors.fold(f64::NEG_INFINITY, log_sum);
            let sum =
                zero.centre.plus_products(products.chain(multiples).map(|[a, b]| [&a.centre, &b.centre]));
            results.push(Disc::new(sum, error, self.bits));
        }
        let output = |operand: &Option<Operand>| match *operand {
            None => zero.clone(),
            Some(Operand::Input(name)) => input(name).clone(),
            Some(Operand::Result(index)) => results[index as usize].clone(),
        };
        self.program.outputs.iter().map(output).collect()
    }
}

/// Values of a graph as functions of its symbols, for any precision.
pub(crate) struct PreciseEvaluator {
    slp: Slp,
    constants: Vec<Constant>,
}

impl PreciseEvaluator {
    pub fn new(graph: &Graph, values: &[Value], symbols: usize) -> Self {
        let mut graph = graph.clone();
        let bindings = (0..symbols).map(|index| graph.input(Input::Unknown(index as u32))).collect();
        let row = |&value: &Value| Row { value: graph.materialise(value), degrees: None };
        let rows =
            Rows { rows: values.iter().map(row).collect(), graph, bindings, groups: vec![], parameters: 0 };
        PreciseEvaluator { slp: rows.compile_values(), constants: rows.graph.constants().to_vec() }
    }

    pub fn rounded(&self, bits: u32) -> Rounded<'_, Big> {
        Rounded::new(&self.slp, &self.constants, bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::C64;
    use crate::slp::Coefficient;

    #[test]
    fn a_term_whose_coefficient_underflows_is_zero() {
        let mut graph = Graph::new();
        let (x, tiny) = ([0, 1, 2, 3, 4].map(|index| graph.symbol(index)), Coefficient::real(1e-200));
        let nested = x[1..].iter().fold(x[0], |inner, &next| graph.sum(vec![inner.scaled(tiny), next]));
        let point = [(); 5].map(|()| Disc::rounded(Big::of(3.0, 128), 128));
        let values = PreciseEvaluator::new(&graph, &[nested], 5).rounded(128).evaluate(&point, &[], &[]);
        assert_eq!(values[0].centre.to_c64(), C64::from(3.0));
    }
}

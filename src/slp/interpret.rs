//! A plain interpreter, for one point at a time.

use super::{Input, Operand, Slp};
use crate::numeric::{C64, narrow};

pub(super) fn input_value(input: Input, x: &[C64], s: C64, parameters: &[C64]) -> C64 {
    match input {
        Input::One => C64::ONE,
        Input::Unknown(index) => x[index as usize],
        Input::Remaining => s,
        Input::Elapsed => 1.0 - s,
        Input::Parameter(index) => parameters[index as usize],
        Input::Weight(index) => {
            (-parameters[index as usize].re * s.powi(3) - parameters[index as usize].im).exp()
        }
        Input::Rate(index) => {
            -3.0 * parameters[index as usize].re * input_value(Input::Weight(index), x, s, parameters)
        }
        Input::Constant(_) => unreachable!("only exact programs have these"),
    }
}

impl Slp {
    /// The program's outputs.
    pub fn evaluate(&self, x: &[C64], s: C64, parameters: &[C64]) -> Vec<C64> {
        let value = |results: &[C64], operand: Operand| match operand {
            Operand::Input(input) => input_value(input, x, s, parameters),
            Operand::Result(index) => results[index as usize],
        };
        let mut results = Vec::with_capacity(self.program.instructions.len());
        for instruction in &self.program.instructions {
            let products = instruction.products.iter().map(|&[a, b]| value(&results, a) * value(&results, b));
            let multiples = instruction.complex_multiples.iter().chain(&instruction.real_multiples);
            let multiples =
                multiples.map(|&(c, a)| narrow(self.coefficients[c as usize]) * value(&results, a));
            results.push(products.chain(multiples).sum());
        }
        self.program
            .outputs
            .iter()
            .map(|output| output.map_or(C64::ZERO, |own| value(&results, own)))
            .collect()
    }
}

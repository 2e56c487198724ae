//! Turns a program into WGSL, one matrix entry at a time.

use rustc_hash::FxHashMap;

use super::code::{Code, Sum, Value};
use crate::slp::{Input, Instruction, Operand, Program};

/// Writes each instruction just before its first use, which keeps few values alive at once. The
/// code reads `point`, `path` and `coefficients`.
pub(super) struct Evaluation<'a> {
    program: &'a Program,
    known: FxHashMap<Operand, Value>,
}

impl<'a> Evaluation<'a> {
    pub fn new(program: &'a Program) -> Self {
        Evaluation { program, known: FxHashMap::default() }
    }

    /// An entry of the square system `[J | H | ∂H/∂s]`, whose last rows are the charts.
    pub fn entry(&mut self, code: &mut Code, row: usize, column: usize) -> Value {
        let program = self.program;
        let Some(group) = row.checked_sub(program.equations()) else {
            let output = program.outputs[row * program.width() + column];
            return output.map(|operand| self.value(code, operand)).unwrap_or_default();
        };
        if !program.groups[group].contains(&column) {
            return Value::default();
        }
        let Value { re, im } = self.value(code, Operand::Input(Input::Unknown(column as u32)));
        Value { re, im: im.map(|im| code.negation(im)) }
    }

    fn value(&mut self, code: &mut Code, wanted: Operand) -> Value {
        // A stack of our own, since a chain of instructions may be long.
        let mut waiting = vec![wanted];
        while let Some(&operand) = waiting.last() {
            if self.known.contains_key(&operand) {
                waiting.pop();
                continue;
            }
            let value = match operand {
                Operand::Input(input) => load_input(code, input),
                Operand::Result(index) => {
                    let instruction = &self.program.instructions[index as usize];
                    let before = waiting.len();
                    waiting.extend(operands(instruction).filter(|needed| !self.known.contains_key(needed)));
                    if waiting.len() > before {
                        continue;
                    }
                    code.sum(self.terms(instruction))
                }
            };
            self.known.insert(operand, value);
        }
        self.known[&wanted].clone()
    }

    fn terms(&self, instruction: &Instruction) -> Sum {
        let mut sum = Sum::default();
        for [a, b] in &instruction.products {
            sum.add(&self.known[a], &self.known[b]);
        }
        for (multiples, real) in
            [(&instruction.real_multiples, true), (&instruction.complex_multiples, false)]
        {
            for (position, operand) in multiples {
                let value = &self.known[operand];
                match position {
                    0 => sum.add(value, &Value::one()),
                    1 => sum.subtract(value, &Value::one()),
                    _ => sum.add(value, &coefficient(*position, real)),
                }
            }
        }
        sum
    }
}

fn operands(instruction: &Instruction) -> impl Iterator<Item = Operand> {
    let factors = instruction.products.iter().flatten().copied();
    factors.chain(multiples(instruction).map(|&(_, operand)| operand))
}

fn multiples(instruction: &Instruction) -> impl Iterator<Item = &(u32, Operand)> {
    instruction.real_multiples.iter().chain(&instruction.complex_multiples)
}

fn load_input(code: &mut Code, input: Input) -> Value {
    match input {
        Input::One => Value::one(),
        Input::Remaining => Value::real("path.remaining"),
        Input::Elapsed => Value::real("path.elapsed"),
        Input::Unknown(index) => code.load(Value::of_vector(&format!("point[{index}]"))),
        Input::Parameter(index) => {
            Value::of_vector(&code.bind(&format!("knots[path.parameters + {index}u].xy")))
        }
    }
}

/// Coefficients go two to an element, since a uniform array's elements are 16 bytes apart or more.
fn coefficient(position: u32, real: bool) -> Value {
    let [re, im] = [["x", "y"], ["z", "w"]][position as usize % 2]
        .map(|component| format!("coefficients[{}].{component}", position / 2));
    Value { re: Some(re), im: (!real).then_some(im) }
}

/// The length of the shader's `coefficients` array.
pub(in super::super) fn coefficient_pairs(program: &Program) -> usize {
    let last = program.instructions.iter().flat_map(multiples).map(|&(position, _)| position).max();
    last.unwrap_or(0) as usize / 2 + 1
}

/// The number of multiplications in one evaluation, real or complex.
pub(in super::super) fn term_count(program: &Program) -> usize {
    program.instructions.iter().map(|sum| sum.products.len() + multiples(sum).count()).sum()
}

//! Turns a program into WGSL, one matrix entry at a time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Sum, Value};
use crate::slp::{Input, Instruction, Operand, Program};

/// Writes each instruction just before its first use, which keeps few values alive at once. The
/// code reads `coordinate`, `path` and `coefficients`.
pub(super) struct Evaluation<'a> {
    program: &'a Program,
    written: FxHashSet<Operand>,
    known: FxHashMap<Operand, Value>,
    /// The elements of `coefficients` that have been read.
    pairs: FxHashMap<u32, String>,
}

impl<'a> Evaluation<'a> {
    pub fn new(program: &'a Program) -> Self {
        Evaluation {
            program,
            written: FxHashSet::default(),
            known: FxHashMap::default(),
            pairs: FxHashMap::default(),
        }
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
        for operand in missing(self.program, wanted, &mut self.written) {
            let value = match operand {
                Operand::Input(input) => load_input(code, input),
                Operand::Result(index) => {
                    let sum = self.terms(code, &self.program.instructions[index as usize]);
                    code.sum(sum)
                }
            };
            self.known.insert(operand, value);
        }
        self.known[&wanted].clone()
    }

    fn terms(&mut self, code: &mut Code, instruction: &Instruction) -> Sum {
        let mut sum = Sum::default();
        for [a, b] in &instruction.products {
            sum.add(&self.known[a], &self.known[b]);
        }
        for (multiples, real) in
            [(&instruction.real_multiples, true), (&instruction.complex_multiples, false)]
        {
            for (position, operand) in multiples {
                let value = self.known[operand].clone();
                match position {
                    0 => sum.add(&value, &Value::one()),
                    1 => sum.subtract(&value, &Value::one()),
                    _ => sum.add(&value, &self.coefficient(code, *position, real)),
                }
            }
        }
        sum
    }

    /// Coefficients go two to an element, since a uniform array's elements are 16 bytes apart or more.
    fn coefficient(&mut self, code: &mut Code, position: u32, real: bool) -> Value {
        let pair = self
            .pairs
            .entry(position / 2)
            .or_insert_with_key(|pair| code.bind(&format!("coefficients[{pair}]")));
        let [re, im] =
            [["x", "y"], ["z", "w"]][position as usize % 2].map(|component| format!("{pair}.{component}"));
        code.load(Value { re: Some(re), im: (!real).then_some(im) })
    }
}

/// What `wanted` needs beyond the `known` values, to which it is added. Each comes after its operands.
pub(super) fn missing(program: &Program, wanted: Operand, known: &mut FxHashSet<Operand>) -> Vec<Operand> {
    // A stack of our own, since a chain of instructions may be long.
    let (mut order, mut waiting) = (Vec::new(), vec![wanted]);
    while let Some(&operand) = waiting.last() {
        let before = waiting.len();
        if let Operand::Result(index) = operand {
            waiting.extend(
                operands(&program.instructions[index as usize]).filter(|needed| !known.contains(needed)),
            );
        }
        if waiting.len() == before {
            order.extend(waiting.pop().filter(|&ready| known.insert(ready)));
        }
    }
    order
}

pub(super) fn operands(instruction: &Instruction) -> impl Iterator<Item = Operand> {
    let factors = instruction.products.iter().flatten().copied();
    factors.chain(multiples(instruction).map(|&(_, operand)| operand))
}

fn multiples(instruction: &Instruction) -> impl Iterator<Item = &(u32, Operand)> {
    instruction.real_multiples.iter().chain(&instruction.complex_multiples)
}

fn load_input(code: &mut Code, input: Input) -> Value {
    match input {
        Input::One => Value::one(),
        Input::Constant(_) => unreachable!("exact programs do not run on a device"),
        Input::Remaining => Value::real("path.remaining"),
        Input::Elapsed => Value::real("path.elapsed"),
        Input::Unknown(index) => {
            let coordinate = code.bind(&format!("coordinate(path, {index}u)"));
            code.load(Value::of_vector(&coordinate))
        }
        Input::Weight(index) | Input::Rate(index) => {
            let parameter = code.bind(&format!("knots[path.parameters + {index}u].xy"));
            let cube = "path.remaining * path.remaining * path.remaining";
            // Vulkan has no `exp` in f64. The host finishes each end with the true weights.
            let weight = format!("Real(exp(-min(f32({parameter}.x * {cube} + {parameter}.y), 80.0)))");
            let is_rate = matches!(input, Input::Rate(_));
            Value::real(code.bind(&if is_rate { format!("-3.0 * {parameter}.x * {weight}") } else { weight }))
        }
        Input::Parameter(index) => {
            Value::of_vector(&code.bind(&format!("knots[path.parameters + {index}u].xy")))
        }
    }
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

//! Turns a program into WGSL, one matrix entry at a time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Sum, Value};
use crate::slp::{Input, Instruction, Operand, Program};

/// Writes each instruction just before its first use, which keeps few values alive at once. The
/// code reads `coordinate`, `tangent`, `path`, `parameters` and `coefficients`.
pub(super) struct Evaluation<'a> {
    program: &'a Program,
    written: FxHashSet<Operand>,
    known: FxHashMap<Operand, Value>,
    /// The elements of `coefficients` that have been read.
    pairs: FxHashMap<u32, String>,
    tangents: FxHashMap<usize, Value>,
}

impl<'a> Evaluation<'a> {
    pub fn new(program: &'a Program) -> Self {
        Evaluation {
            program,
            written: FxHashSet::default(),
            known: FxHashMap::default(),
            pairs: FxHashMap::default(),
            tangents: FxHashMap::default(),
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

    /// A row's value, and its derivative along the tangent. A chart has neither.
    pub fn sides(&mut self, code: &mut Code, row: usize) -> [Value; 2] {
        let unknowns = self.program.unknowns();
        if row >= self.program.equations() {
            return Default::default();
        }
        let mut slope = Value::default();
        for column in 0..unknowns {
            let entry = self.entry(code, row, column);
            if !entry.is_zero() {
                let load = || Value::of_vector(&code.bind(&format!("tangent(path, {column}u)")));
                let mut sum = Sum::of(&slope);
                sum.add(&entry, self.tangents.entry(column).or_insert_with(load));
                slope = code.sum(sum);
            }
        }
        let (value, mut sum) = (self.entry(code, row, unknowns), Sum::of(&slope));
        sum.add(&self.entry(code, row, unknowns + 1), &Value::one());
        [value, code.sum(sum)]
    }

    pub fn outputs(&mut self, code: &mut Code) -> Vec<Value> {
        let outputs = self.program.outputs.iter();
        outputs.map(|output| output.map(|own| self.value(code, own)).unwrap_or_default()).collect()
    }

    /// Each output's error in units of one rounding, as `cpu/rounding.rs` bounds it. `outputs` comes first.
    pub fn roundings(&mut self, code: &mut Code) -> Vec<Value> {
        let size = |code: &mut Code, value: &Value| Value { re: code.size(value), im: None };
        let (mut written, mut radii) = (FxHashSet::default(), FxHashMap::<Operand, Value>::default());
        let outputs = &self.program.outputs;
        for operand in outputs.iter().flatten().flat_map(|&own| missing(self.program, own, &mut written)) {
            let Operand::Result(index) = operand else {
                radii.insert(operand, size(code, &self.known[&operand]));
                continue;
            };
            let (instruction, mut sum) = (&self.program.instructions[index as usize], Sum::default());
            for [a, b] in &instruction.products {
                sum.add(&radii[a], &size(code, &self.known[b]));
                sum.add(&radii[b], &size(code, &self.known[a]));
            }
            for (position, term) in multiples(instruction) {
                let coefficient = self.coefficient(code, *position, false);
                sum.add(&radii[term], &size(code, &coefficient));
            }
            radii.insert(operand, code.sum(sum));
        }
        outputs.iter().map(|output| output.map(|own| radii[&own].clone()).unwrap_or_default()).collect()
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
            let parameter = code.bind(&format!("parameters[path.parameters + {index}u]"));
            let cube = "path.remaining * path.remaining * path.remaining";
            // Vulkan has no `exp` in f64. The host finishes each end with the true weights.
            let weight = format!("Real(exp(-min(f32({parameter}.x * {cube} + {parameter}.y), 80.0)))");
            let is_rate = matches!(input, Input::Rate(_));
            Value::real(code.bind(&if is_rate { format!("-3.0 * {parameter}.x * {weight}") } else { weight }))
        }
        Input::Parameter(index) => {
            Value::of_vector(&code.bind(&format!("parameters[path.parameters + {index}u]")))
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

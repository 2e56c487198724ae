//! The functions that are generated for one program, and that the hand-written kernels call.

use std::ops::Range;

use super::code::{Code, Value};
use super::elimination::Factors;
use super::evaluation::Evaluation;
use crate::backend::cpu::ORDINARY_ROUNDINGS;
use crate::numeric::Random;
use crate::slp::Program;

const INTO_MATRIX: &str = "evaluate(path: Path, start: u32)";

fn store(code: &mut Code, row: usize, column: usize, entry: &Value) {
    let entry = entry.vector();
    code.statement(&format!("matrices[start + entry_offset({row}u, {column}u)] = vec2<Stored>({entry})"));
}

pub(super) fn matrix(program: &Program, rows: Range<usize>) -> String {
    let (mut code, mut evaluation) = (Code::default(), Evaluation::new(program));
    for row in rows {
        for column in 0..program.width() {
            let entry = evaluation.entry(&mut code, row, column);
            store(&mut code, row, column, &entry);
        }
    }
    code.into_function(INTO_MATRIX)
}

pub(super) fn sides(program: &Program, rows: Range<usize>) -> String {
    let (mut code, mut evaluation) = (Code::default(), Evaluation::new(program));
    for row in rows {
        for (column, side) in (program.unknowns()..).zip(evaluation.sides(&mut code, row)) {
            store(&mut code, row, column, &side);
        }
    }
    code.into_function(INTO_MATRIX)
}

/// `values` has an output for each equation.
pub(super) fn residuals(values: &Program, with_probe: bool) -> String {
    let (mut code, mut evaluation, unknowns) = (Code::default(), Evaluation::new(values), values.unknowns());
    let mut columns = vec![evaluation.outputs(&mut code)];
    if with_probe {
        let (roundings, generic) =
            (evaluation.roundings(&mut code), Random::fixed().vector(values.equations()));
        let entry = |(rounding, generic): (Value, crate::numeric::C64)| {
            let weight = format!("max(one, {}.x / {ORDINARY_ROUNDINGS:e})", rounding.vector());
            Value::of_vector(&code.bind(&format!("Complex({:e}, {:e}) * {weight}", generic.re, generic.im)))
        };
        columns.push(roundings.into_iter().zip(generic).map(entry).collect());
    }
    for (column, mut entries) in (unknowns..).zip(columns) {
        entries.resize(unknowns, Value::default());
        entries.iter().enumerate().for_each(|(row, entry)| store(&mut code, row, column, entry));
    }
    code.into_function(INTO_MATRIX)
}

pub(super) fn outputs(program: &Program) -> String {
    let mut code = Code::default();
    for (index, value) in Evaluation::new(program).outputs(&mut code).iter().enumerate() {
        code.statement(&format!("outputs[{index}] = {}", value.vector()));
    }
    code.into_function("evaluate(path: Path)")
}

pub(super) fn correct_twice(program: &Program) -> String {
    let (mut code, mut before, mut after) =
        (Code::default(), Evaluation::new(program), Evaluation::new(program));
    let (factors, solutions) =
        Factors::new(&mut code, program.unknowns(), |code, row, column| before.entry(code, row, column));
    for (i, [correction, velocity]) in solutions.iter().enumerate() {
        code.statement(&format!("first[{i}] = {}", correction.vector()));
        code.statement(&format!("trial[{i}] = Knot(trial[{i}].xy - first[{i}], -{})", velocity.vector()));
    }
    for (i, [second, change]) in
        factors.solve(&mut code, |code, row| after.sides(code, row)).iter().enumerate()
    {
        code.statement(&format!("second[{i}] = {}", second.vector()));
        code.statement(&format!("change[{i}] = {}", change.vector()));
    }
    code.into_function("correct_twice(path: Path)")
}

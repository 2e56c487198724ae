//! Assembles shaders from the files in `shaders/` and from code generated for one program.

mod code;
mod elimination;
mod evaluation;
mod parts;
mod template;

use std::ops::Range;

use super::wire;
use crate::backend::{Order, Precision};
use crate::slp::Program;
use code::Code;
use evaluation::Evaluation;
pub(super) use evaluation::{coefficient_pairs, term_count};
pub(super) use parts::{MOST_PARTS, split_rows};
use template::Scope;

const COMMON: &str = include_str!("../../../../shaders/common.wgsl");
const ORDER: &str = include_str!("../../../../shaders/order.wgsl");
const PREDICTOR: &str = include_str!("../../../../shaders/predictor.wgsl");
const COEFFICIENTS_BOUND: &str = include_str!("../../../../shaders/coefficients_bound.wgsl");
const COEFFICIENTS_STAGED: &str = include_str!("../../../../shaders/coefficients_staged.wgsl");
const MATRIX: &str = include_str!("../../../../shaders/matrix.wgsl");
const PATH_PREDICT: &str = include_str!("../../../../shaders/path_predict.wgsl");
const PATH_CORRECT: &str = include_str!("../../../../shaders/path_correct.wgsl");
const ROW_PREDICT: &str = include_str!("../../../../shaders/row_predict.wgsl");
const ROW_EVALUATE: &str = include_str!("../../../../shaders/row_evaluate.wgsl");
const ROW_SOLVE: &str = include_str!("../../../../shaders/row_solve.wgsl");
const LOAD: &str = include_str!("../../../../shaders/load.wgsl");
const READ: &str = include_str!("../../../../shaders/read.wgsl");

/// The workgroup size of kernels with a thread a path.
pub(super) const THREADS: usize = 128;

/// The largest uniform buffer that every adapter takes.
pub(super) const UNIFORM_BYTES: usize = 16 << 10;

/// Where generated code reads its coefficients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Memory {
    Uniform,
    Storage,
    Workgroup,
}

/// The number of paths that a workgroup of the row layout solves. Every adapter allows 256 threads.
pub(super) fn tile(unknowns: usize) -> usize {
    1 << (256 / unknowns).min(32).ilog2()
}

/// One kernel. With a precision, it determines the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shader {
    Load,
    Read,
    PathPredict {
        groups: Vec<Range<usize>>,
    },
    PathCorrect(Program, Memory),
    RowPredict {
        groups: Vec<Range<usize>>,
    },
    /// With the rows that it writes.
    RowEvaluate(Program, Memory, Range<usize>),
    RowSolve {
        unknowns: usize,
    },
}

impl Shader {
    pub fn paths_a_workgroup(&self) -> usize {
        if let &Shader::RowSolve { unknowns } = self { tile(unknowns) } else { THREADS }
    }

    pub fn source(&self, precision: Precision) -> String {
        let assemble = |runs: &[Range<usize>], files: &[&'static str]| assemble(precision, runs, files);
        match self {
            Shader::Load => assemble(&[], &[LOAD]),
            Shader::Read => assemble(&[], &[READ]),
            Shader::PathPredict { groups } => assemble(groups, &[ORDER, PREDICTOR, PATH_PREDICT]),
            Shader::RowPredict { groups } => assemble(groups, &[ORDER, PREDICTOR, ROW_PREDICT]),
            Shader::PathCorrect(program, memory) => {
                assemble(&program.groups, &[ORDER, PATH_CORRECT])
                    + &declare_coefficients(program, *memory)
                    + &evaluate_and_solve(program)
            }
            Shader::RowEvaluate(program, memory, rows) => {
                assemble(&program.groups, &[ORDER, MATRIX, ROW_EVALUATE])
                    + &declare_coefficients(program, *memory)
                    + &evaluate(program, rows.clone())
            }
            &Shader::RowSolve { unknowns } => {
                let length = unknowns.div_ceil(4).max(4);
                let starts = (0..unknowns).step_by(length);
                let phases: Vec<_> = starts.map(|start| start..unknowns.min(start + length)).collect();
                assemble(&phases, &[ORDER, MATRIX, ROW_SOLVE])
            }
        }
    }
}

/// `runs` divides up the unknowns, into groups or into the phases of the solve.
fn assemble(precision: Precision, runs: &[Range<usize>], files: &[&'static str]) -> String {
    let sizes = |unknowns| vec![("UNKNOWNS", unknowns), ("WIDTH", unknowns + 2), ("TILE", tile(unknowns))];
    let numbers = runs.last().map_or_else(Vec::new, |last| sizes(last.end));
    let scope = Scope { numbers, lists: vec![("groups", runs), ("phases", runs)] };
    // TINY leaves room to divide by it, and to multiply the quotient by an ordinary number.
    let (mut source, tiny) = match precision {
        Precision::Single => ("alias Real = f32;\n".to_owned(), 1e-32),
        _ => ("enable wgpu_f64;\nalias Real = f64;\n".to_owned(), 1e-200),
    };
    for (name, value) in [("TINY", tiny), ("HUGE", 1.0 / tiny), ("FLOOR", Order::FLOOR)] {
        source += &format!("const {name}: Real = {value:e};\n");
    }
    let shared = [
        ("THREADS", THREADS),
        ("BROKEN", wire::BROKEN as usize),
        ("SLOT_SHIFT", wire::SLOT_SHIFT as usize),
        ("TIME_IS_ELAPSED", wire::TIME_IS_ELAPSED as usize),
    ];
    for (name, value) in shared.iter().chain(&scope.numbers) {
        source += &format!("const {name} = {value}u;\n");
    }
    source.extend([COMMON].iter().chain(files).map(|file| scope.expand(file)));
    source
}

fn declare_coefficients(program: &Program, memory: Memory) -> String {
    let bound = |binding, space| {
        format!(
            "@group(0) @binding({binding}) var<{space}> coefficients: array<vec4<Real>, COEFFICIENT_PAIRS>;\n"
        ) + COEFFICIENTS_BOUND
    };
    let declaration = match memory {
        Memory::Uniform => bound(7, "uniform"),
        Memory::Storage => bound(8, "storage, read"),
        Memory::Workgroup => COEFFICIENTS_STAGED.to_owned(),
    };
    format!("const COEFFICIENT_PAIRS = {}u;\n{declaration}", coefficient_pairs(program))
}

fn evaluate(program: &Program, rows: Range<usize>) -> String {
    let (mut code, mut evaluation) = (Code::default(), Evaluation::new(program));
    let unknowns = program.unknowns();
    for row in rows {
        for column in 0..program.width() {
            let entry = evaluation.entry(&mut code, row, column);
            if !entry.is_zero() {
                let offset = (column * unknowns + row) * tile(unknowns);
                code.statement(&format!("matrices[start + {offset}u] = {}", entry.vector()));
            }
        }
    }
    code.into_function("evaluate(path: Path, start: u32)")
}

fn evaluate_and_solve(program: &Program) -> String {
    let (mut code, mut evaluation) = (Code::default(), Evaluation::new(program));
    let sides = elimination::solve(&mut code, program.unknowns(), |code, row, column| {
        evaluation.entry(code, row, column)
    });
    for (name, side) in ["correction", "velocity"].into_iter().zip(sides) {
        for (index, value) in side.iter().enumerate() {
            code.statement(&format!("{name}[{index}] = {}", value.vector()));
        }
    }
    code.into_function("evaluate_and_solve(path: Path)")
}

//! Assembles shaders from the files in `shaders/` and from code generated for one program.

mod code;
mod elimination;
mod evaluation;
mod functions;
mod parts;
mod template;

use std::ops::Range;

use super::wire;
use crate::backend::Precision;
use crate::slp::Program;
pub(super) use evaluation::{coefficient_pairs, term_count};
pub(super) use parts::split_rows;
use template::Scope;

macro_rules! files {
    ($($name:ident),+) => {
        &[$(include_str!(concat!("../../../../shaders/", stringify!($name), ".wgsl"))),+]
    };
}

/// The columns of a matrix beyond the Jacobian's, which `matrix.wgsl` names.
pub(super) const EXTRA_COLUMNS: usize = 5;

/// The corrections that refine a root, and one more that undoes a perturbation.
pub(super) const ROUNDS: usize = 5;

/// Up to so many unknowns, each column's elimination has code of its own.
const MOST_PHASES: usize = 26;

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
    Begin,
    Judge,
    /// With the program from a parent's unknowns to a start's.
    Start(Program, Memory),
    PathPredict(Groups),
    PathCorrect(Program, Memory),
    RowPredict(Groups),
    /// With the rows that it writes.
    RowEvaluate(Program, Memory, Range<usize>),
    RowFactor(usize),
    RowSides(Program, Memory, Range<usize>),
    RowSolve(usize),
    RowCorrect(Groups),
    /// With the program for the values alone, and whether it writes the probe.
    RootEvaluate(Program, Memory, bool),
    RootCorrect(usize),
}

type Groups = Vec<Range<usize>>;

impl Shader {
    pub fn has_a_thread_a_row(&self) -> bool {
        matches!(self, Shader::RowFactor(_) | Shader::RowSolve(_))
    }

    /// The program whose coefficients it reads, and from where.
    pub fn program(&self) -> Option<(&Program, Memory)> {
        match self {
            Shader::Start(program, memory)
            | Shader::PathCorrect(program, memory)
            | Shader::RowEvaluate(program, memory, _)
            | Shader::RowSides(program, memory, _)
            | Shader::RootEvaluate(program, memory, _) => Some((program, *memory)),
            _ => None,
        }
    }

    pub fn source(&self, precision: Precision) -> String {
        let outputs = self.program().map_or(0, |(program, _)| program.outputs.len());
        let expand = |runs: &[Range<usize>], files: &[&'static str]| expand(runs, outputs, files);
        let phases = |unknowns: usize| -> Groups {
            let length = if unknowns <= MOST_PHASES { 1 } else { unknowns.div_ceil(6) };
            (0..unknowns).step_by(length).map(|start| start..unknowns.min(start + length)).collect()
        };
        let kernel = match self {
            Shader::Load => expand(&[], files![load]),
            Shader::Read => expand(&[], files![read]),
            Shader::Begin => expand(&[], files![plans, begin]),
            Shader::Judge => expand(&[], files![plans, judge]),
            Shader::Start(program, _) => {
                expand(&program.groups, files![start]) + &functions::outputs(program)
            }
            Shader::PathPredict(groups) => expand(groups, files![path, predictor, path_predict]),
            Shader::PathCorrect(program, _) => {
                expand(&program.groups, files![path, secant, path_correct])
                    + &functions::correct_twice(program)
            }
            Shader::RowPredict(groups) => expand(groups, files![path, predictor, row_predict]),
            Shader::RowEvaluate(program, _, rows) => {
                expand(&program.groups, files![path, matrix, row_evaluate])
                    + &functions::matrix(program, rows.clone())
            }
            Shader::RowFactor(unknowns) => expand(&phases(*unknowns), files![path, matrix, row_factor]),
            Shader::RowSides(program, _, rows) => {
                expand(&program.groups, files![path, matrix, row_evaluate])
                    + &functions::sides(program, rows.clone())
            }
            Shader::RowSolve(unknowns) => expand(&phases(*unknowns), files![matrix, row_solve]),
            Shader::RowCorrect(groups) => expand(groups, files![path, matrix, secant, row_correct]),
            Shader::RootEvaluate(values, _, with_probe) => {
                expand(&values.groups, files![path, matrix, roots, root_evaluate])
                    + &functions::residuals(values, *with_probe)
            }
            Shader::RootCorrect(unknowns) => {
                expand(&phases(*unknowns), files![path, matrix, roots, root_correct])
            }
        };
        let coefficients = self.program().map(|(program, memory)| declare_coefficients(program, memory));
        self.preamble(precision) + &kernel + &coefficients.unwrap_or_default()
    }

    fn preamble(&self, precision: Precision) -> String {
        // TINY leaves room to divide by it, and to multiply the quotient by an ordinary number.
        let (mut source, tiny) = match precision {
            Precision::Single => ("alias Real = f32;\n".to_owned(), 1e-32),
            Precision::Double => ("enable wgpu_f64;\nalias Real = f64;\n".to_owned(), 1e-200),
        };
        let refines = matches!(self, Shader::RootEvaluate(..) | Shader::RootCorrect(_));
        source += if refines { "alias Stored = f32;\n" } else { "alias Stored = Real;\n" };
        for (name, value) in [("TINY", tiny), ("HUGE", 1.0 / tiny)] {
            source += &format!("const {name}: Real = {value:e};\n");
        }
        source += &declare(&[
            ("THREADS", THREADS),
            ("BROKEN", wire::BROKEN as usize),
            ("SLOT_SHIFT", wire::SLOT_SHIFT as usize),
            ("MOST_STEPS", wire::MOST_STEPS),
            ("EXTRA_COLUMNS", EXTRA_COLUMNS),
            ("ROUNDS", ROUNDS),
        ]);
        source + &expand(&[], 0, files![common])
    }
}

fn declare(numbers: &[(&str, usize)]) -> String {
    numbers.iter().map(|(name, value)| format!("const {name} = {value}u;\n")).collect()
}

/// `runs` divides up the unknowns, into groups or into the phases of the elimination.
fn expand(runs: &[Range<usize>], outputs: usize, files: &[&'static str]) -> String {
    let sizes = |n| vec![("UNKNOWNS", n), ("WIDTH", n + 2), ("TILE", tile(n)), ("OUTPUTS", outputs)];
    let numbers = runs.last().map_or_else(Vec::new, |last| sizes(last.end));
    let scope = Scope { numbers, lists: vec![("groups", runs), ("phases", runs)] };
    files.iter().fold(declare(&scope.numbers), |source, file| source + &scope.expand(file))
}

fn declare_coefficients(program: &Program, memory: Memory) -> String {
    let [bound, staged] = files![coefficients_bound, coefficients_staged];
    let bound = |binding, space| {
        format!(
            "@group(0) @binding({binding}) var<{space}> coefficients: array<vec4<Real>, COEFFICIENT_PAIRS>;\n{bound}"
        )
    };
    declare(&[("COEFFICIENT_PAIRS", coefficient_pairs(program))])
        + &match memory {
            Memory::Uniform => bound(7, "uniform"),
            Memory::Storage => bound(8, "storage, read"),
            Memory::Workgroup => staged.to_string(),
        }
}

//! What differs between the programs whose scripts are read, and how each is recognised.

use crate::formats::syntax::lexer::{Kind, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats::syntax) enum Program {
    Sympy,
    Mathematica,
    Matlab,
    Maple,
    Julia,
    Singular,
    Macaulay2,
}

type Words = &'static [&'static str];

pub(in crate::formats::syntax) struct Table {
    pub imaginary_units: Words,
    pub names_of_pi: Words,
    pub names_of_e: Words,
    /// What makes the number before it imaginary, whatever else has that name.
    pub imaginary_suffixes: Words,
    pub line_comments: Words,
    pub block_comments: &'static [[&'static str; 2]],
    pub quotes: &'static str,
    /// What makes the rest of its line, with the line's end, a space.
    pub continuation: Option<&'static str>,
    /// What the program shows before each line of input.
    pub prompt: [&'static str; 2],
    /// The usual names of modules, which may stand before a function's.
    pub modules: Words,
    pub line_ends_statement: bool,
    pub assignments: Words,
    pub first_index: usize,
    /// These may stand before the name that is assigned.
    pub types: Words,
    /// Calls that only gather their arguments.
    pub collections: Words,
    /// Calls whose first argument is the system to read.
    pub solvers: Words,
    /// Statements that start with these change no equation.
    pub ignored: Words,
    /// Loops, branches and definitions of functions.
    pub control: Words,
}

const COMMON: Table = Table {
    imaginary_units: &["I"],
    names_of_pi: &["pi", "π"],
    names_of_e: &[],
    imaginary_suffixes: &[],
    line_comments: &["#"],
    block_comments: &[],
    quotes: "\"",
    continuation: None,
    prompt: ["> ", ""],
    modules: &[],
    line_ends_statement: true,
    assignments: &["="],
    first_index: 1,
    types: &[],
    collections: &[],
    solvers: &[],
    ignored: &[],
    control: &[],
};

const SYMPY: Table = Table {
    imaginary_suffixes: &["j", "J"],
    names_of_e: &["E"],
    block_comments: &[["\"\"\"", "\"\"\""], ["'''", "'''"]],
    quotes: "\"'",
    continuation: Some("\\"),
    prompt: [">>> ", ""],
    modules: &["sympy", "sp", "sym", "sy", "smp", "sm", "numpy", "np", "math", "cmath"],
    first_index: 0,
    collections: &["list", "tuple", "array"],
    solvers: &[
        "solve",
        "nsolve",
        "nonlinsolve",
        "linsolve",
        "solveset",
        "solve_poly_system",
        "roots",
        "nroots",
        "groebner",
    ],
    ignored: &["import", "from", "print", "pprint", "display", "init_printing", "init_session"],
    control: &["for", "while", "if", "def", "lambda", "class"],
    ..COMMON
};

const MATHEMATICA: Table = Table {
    names_of_pi: &["Pi", "π"],
    names_of_e: &["E"],
    line_comments: &[],
    block_comments: &[["(*", "*)"]],
    assignments: &["=", ":="],
    prompt: ["In[", "]:="],
    collections: &["List", "And", "Join", "Flatten", "Thread", "Evaluate"],
    solvers: &[
        "Solve",
        "NSolve",
        "SolveValues",
        "NSolveValues",
        "Reduce",
        "FindRoot",
        "FindInstance",
        "Roots",
        "NRoots",
        "GroebnerBasis",
    ],
    ignored: &["Clear", "ClearAll", "Remove", "Print", "Needs", "SeedRandom", "Plot", "ContourPlot"],
    control: &[
        "Table", "Do", "For", "While", "Sum", "Product", "Array", "Map", "If", "Module", "Block", "With",
        "Function",
    ],
    ..COMMON
};

const MATLAB: Table = Table {
    imaginary_units: &["i", "j"],
    imaginary_suffixes: &["i", "j"],
    line_comments: &["%"],
    block_comments: &[["%{\n", "%}"]],
    quotes: "\"'",
    continuation: Some("..."),
    prompt: [">> ", ""],
    solvers: &["solve", "vpasolve", "fsolve", "fzero", "gbasis"],
    ignored: &[
        "clear",
        "clearvars",
        "clc",
        "close",
        "format",
        "disp",
        "fprintf",
        "digits",
        "tic",
        "toc",
        "pkg",
        "pretty",
    ],
    control: &["for", "parfor", "while", "if", "switch", "function"],
    ..COMMON
};

const MAPLE: Table = Table {
    names_of_pi: &["Pi", "π"],
    block_comments: &[["(*", "*)"]],
    continuation: Some("\\"),
    line_ends_statement: false,
    assignments: &[":="],
    collections: &["op"],
    solvers: &["solve", "fsolve", "Isolate", "Homotopy", "Basis", "PolynomialSystem"],
    ignored: &["restart", "with", "interface", "print", "printf", "plot"],
    control: &["for", "while", "do", "seq", "add", "mul", "sum", "if", "proc"],
    ..COMMON
};

const JULIA: Table = Table {
    imaginary_units: &["im"],
    names_of_e: &["ℯ"],
    block_comments: &[["#=", "=#"]],
    prompt: ["julia> ", ""],
    modules: &["HomotopyContinuation", "HC", "LinearAlgebra"],
    types: &["const", "local", "global"],
    collections: &["vcat", "vec"],
    solvers: &[
        "solve",
        "monodromy_solve",
        "witness_set",
        "nid",
        "numerical_irreducible_decomposition",
        "symbolic_solve",
    ],
    ignored: &["using", "import", "println", "print", "display", "show", "Pkg", "Random"],
    control: &["for", "while", "if", "function", "map", "do", "begin", "let"],
    ..COMMON
};

const SINGULAR: Table = Table {
    imaginary_units: &[],
    names_of_pi: &[],
    line_comments: &["//"],
    block_comments: &[["/*", "*/"]],
    line_ends_statement: false,
    types: &["poly", "ideal", "number", "int", "list", "matrix", "def"],
    collections: &["ideal", "list", "std", "groebner", "slimgb", "stdfglm"],
    solvers: &[
        "solve",
        "vdim",
        "dim",
        "primdecGTZ",
        "primdecSY",
        "minAssGTZ",
        "triangL",
        "triangMH",
        "facstd",
    ],
    ignored: &["LIB", "option", "print", "timer", "short", "quit", "exit"],
    control: &["for", "while", "if", "proc"],
    ..COMMON
};

const MACAULAY2: Table = Table {
    imaginary_units: &["ii"],
    line_comments: &["--"],
    block_comments: &[["-*", "*-"]],
    assignments: &["=", ":="],
    prompt: ["i", " : "],
    first_index: 0,
    collections: &["ideal", "matrix", "polySystem", "gens", "gb", "trim", "flatten", "entries", "toList"],
    solvers: &[
        "solveSystem",
        "zeroDimSolve",
        "numericalIrreducibleDecomposition",
        "bertiniZeroDimSolve",
        "bertiniPosDimSolve",
        "decompose",
        "primaryDecomposition",
        "minimalPrimes",
        "degree",
        "dim",
    ],
    ignored: &["needsPackage", "loadPackage", "restart", "print", "setRandomSeed", "assert", "use"],
    control: &["for", "while", "if", "apply", "scan", "table"],
    ..COMMON
};

impl Program {
    pub fn table(self) -> &'static Table {
        match self {
            Program::Sympy => &SYMPY,
            Program::Mathematica => &MATHEMATICA,
            Program::Matlab => &MATLAB,
            Program::Maple => &MAPLE,
            Program::Julia => &JULIA,
            Program::Singular => &SINGULAR,
            Program::Macaulay2 => &MACAULAY2,
        }
    }

    /// By the first sign that no plain system has. `tokens` are those of the plain format.
    pub fn of(text: &str, tokens: &[Token]) -> Option<Program> {
        let word = |position: usize| tokens.get(position).map_or("", |token| token.text(text));
        let (mut has_solve, mut is_commented) = (false, false);
        for (position, pair) in tokens.windows(2).enumerate() {
            let (token, next, rest) = (pair[0], pair[1], &text[pair[0].offset()..]);
            if token.starts_line {
                is_commented = rest.starts_with("//") || rest.starts_with("--");
            }
            if is_commented || !matches!(token.kind, Kind::Name | Kind::Unknown) {
                continue;
            }
            let starts = token.starts_line || matches!(word(position - 1), ";" | ">");
            let (leads, is_called) = (
                starts && next.kind == Kind::Name && !next.starts_line,
                next.attached && word(position + 1) == "(",
            );
            let is_field = position > 0 && matches!(word(position - 1), "=" | ":=");
            let stem = token.text(text).split('[').next().unwrap_or("");
            let is_bracketed = rest[stem.len()..].starts_with('[');
            let has_sides = || {
                tokens[position + 1..]
                    .iter()
                    .take(8)
                    .take_while(|own| !own.starts_line && own.kind != Kind::Semicolon)
                    .any(|own| own.kind == Kind::Equals)
            };
            let is_ring = || {
                rest[stem.len()..]
                    .trim_start_matches(' ')
                    .strip_prefix('[')
                    .is_some_and(|own| own.starts_with(char::is_alphabetic))
            };
            return Some(match stem {
                "variable_group" | "hom_variable_group" | "parameter" | "pathvariable" if leads => {
                    return None;
                }
                "import" if leads && word(position + 1).starts_with(char::is_uppercase) => Program::Julia,
                "import" if leads && !has_sides() => Program::Sympy,
                "from" if leads && !has_sides() => Program::Sympy,
                "symbols" | "Symbol" | "Eq" | "nsolve" | "nonlinsolve" if is_called => Program::Sympy,
                "syms" if leads => Program::Matlab,
                "function" if starts && (word(position + 2) == "=" || word(position + 1) == "[") => {
                    Program::Matlab
                }
                "vpasolve" | "sym" if is_called => Program::Matlab,
                "@" if is_called => Program::Matlab,
                "using" if leads && !has_sides() => Program::Julia,
                "@" if matches!(word(position + 1), "var" | "polyvar" | "variables") => Program::Julia,
                "System" if is_called => Program::Julia,
                "ring" if leads && matches!(word(position + 2), "=" | ";") => Program::Singular,
                "LIB" if starts && word(position + 1) == "\"" => Program::Singular,
                "QQ" | "RR" | "CC" | "ZZ" | "CC_53" if is_field && is_ring() => Program::Macaulay2,
                "ZZ" if is_field
                    && word(position + 1) == "/"
                    && word(position + 2).parse::<u64>().is_ok() =>
                {
                    Program::Macaulay2
                }
                "GF" if is_field && is_called => Program::Macaulay2,
                "needsPackage" | "loadPackage" => Program::Macaulay2,
                "ideal" if next.kind == Kind::Open && next.attached => Program::Macaulay2,
                "restart" if starts && matches!(word(position + 1), ":" | ";") => Program::Maple,
                "fsolve" if is_called && word(position + 2) == "@" => Program::Matlab,
                "with" | "fsolve" if is_called => Program::Maple,
                _ if is_bracketed
                    && [MATHEMATICA.solvers, &["Clear", "ClearAll", "Table"]]
                        .iter()
                        .any(|own| own.contains(&stem)) =>
                {
                    Program::Mathematica
                }
                _ => {
                    has_solve |= stem == "solve" && is_called;
                    continue;
                }
            });
        }
        let has = |wanted: &str| tokens.iter().any(|token| token.text(text) == wanted);
        match has_solve {
            true if has("**") => Some(Program::Sympy),
            true if has(":=") || has("{") => Some(Program::Maple),
            true if has("==")
                || tokens.windows(2).any(|pair| pair[0].starts_line && pair[1].kind == Kind::Equals) =>
            {
                Some(Program::Matlab)
            }
            true => Some(Program::Maple),
            false => (has("&&") || tokens.iter().any(|token| text[token.offset()..].starts_with("(*")))
                .then_some(Program::Mathematica),
        }
    }
}

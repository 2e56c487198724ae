//! Straight-line programs: built, differentiated and compiled for the steppers.

mod abreast;
mod coefficient;
mod compile;
mod differentiate;
mod directional;
mod evaluator;
mod factors;
mod graph;
mod import;
mod interpret;
mod precise;
mod program;
mod rows;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use coefficient::Coefficient;
pub(crate) use evaluator::{Ball, Bounded, Evaluator};
pub(crate) use graph::{Graph, Value};
pub(crate) use import::Import;
pub(crate) use precise::{Disc, PreciseEvaluator, Rounded};
pub(crate) use program::{Input, Instruction, Operand, Program, Slp};
pub(crate) use rows::{Row, Rows};

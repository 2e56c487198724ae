//! Straight-line programs: built, differentiated and compiled for the steppers.

mod program;

pub(crate) use program::{Input, Instruction, Operand, Program, Slp};

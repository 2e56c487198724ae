//! The steppers, and the interfaces through which the tracker drives them.

pub(crate) mod cpu;
pub(crate) mod devices;
mod factors;
pub(crate) mod gpu;
mod newton;
mod precise;
mod sparse;
mod stepper;

pub(crate) use newton::{Iteration, NewtonStepper, Solved, Trial};
pub(crate) use precise::PreciseNewton;
pub(crate) use sparse::SparseProgram;
pub(crate) use stepper::{Action, Order, Precision, Report, Stepper, Stored};

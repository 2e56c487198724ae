//! The two steppers, and the one interface through which the tracker drives them.

pub(crate) mod cpu;
pub(crate) mod gpu;
mod stepper;

pub(crate) use stepper::{Action, Order, Precision, Report, Stepper, Stored};

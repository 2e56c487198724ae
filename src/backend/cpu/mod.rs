//! The CPU stepper: one path in each SIMD lane, on the widest instruction set that the processor has.

mod chord;
mod complex;
mod fronts;
mod linear_solve;
mod matrix;
mod newton;
#[cfg(feature = "internals")]
pub(crate) mod parts;
mod polish;
mod rounding;
mod schedule;
mod step;
mod tape;
#[cfg(test)]
mod tests;
mod weights;

use std::sync::OnceLock;

use pulp::{Arch, Simd, WithSimd};

use super::{Precision, Stepper};
use crate::numeric::lanes::{Double, Lanes, Single};
use crate::slp::Slp;
pub(crate) use chord::CAUTION;
pub(crate) use newton::double_double_newton;
use polish::Polisher;
pub(crate) use polish::{MOST_CONDITION, POLISHING_CONTRACTION, polisher};
pub(crate) use rounding::ORDINARY_ROUNDINGS;
use step::LaneStepper;

/// Given a program for the `values` alone, a stepper in `f32` may factor once a step. It then takes
/// no `probe` and no `Refine`.
pub(crate) fn stepper(slp: &Slp, values: Option<&Slp>, precision: Precision) -> Box<dyn Stepper> {
    Arch::new().dispatch(Build { slp, values, precision }).into_stepper()
}

/// A program's steppers as they are before their first use. Copying one takes far less than laying it out.
#[derive(Default)]
pub(crate) struct Prototypes {
    steppers: [OnceLock<Box<dyn Prototype>>; 2],
    polisher: OnceLock<Option<Box<dyn Polisher>>>,
}

impl Prototypes {
    pub fn stepper(&self, slp: &Slp, values: Option<&Slp>, precision: Precision) -> Box<dyn Stepper> {
        let build = || Arch::new().dispatch(Build { slp, values, precision });
        self.steppers[usize::from(precision == Precision::Double)].get_or_init(build).copy()
    }

    pub fn polisher(&self, slp: &Slp, values: &Slp) -> Option<Box<dyn Polisher>> {
        self.polisher.get_or_init(|| polisher(slp, values)).as_ref().map(|own| own.copy())
    }
}

trait Prototype: Send + Sync {
    fn copy(&self) -> Box<dyn Stepper>;
    fn into_stepper(self: Box<Self>) -> Box<dyn Stepper>;
}

impl<L: Lanes> Prototype for LaneStepper<L> {
    fn copy(&self) -> Box<dyn Stepper> {
        Box::new(self.clone())
    }

    fn into_stepper(self: Box<Self>) -> Box<dyn Stepper> {
        self
    }
}

/// The name of the instruction set in use.
pub(crate) fn instruction_set() -> &'static str {
    match Arch::new() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(_) => "AVX-512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V3(_) => "AVX2",
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(_) => "NEON",
        _ => "portable",
    }
}

struct Build<'a> {
    slp: &'a Slp,
    values: Option<&'a Slp>,
    precision: Precision,
}

impl WithSimd for Build<'_> {
    type Output = Box<dyn Prototype>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.precision {
            Precision::Single => {
                Box::new(LaneStepper::new(Single(simd), self.slp).factoring_once(self.slp, self.values))
            }
            Precision::Double => Box::new(LaneStepper::new(Double(simd), self.slp)),
        }
    }
}

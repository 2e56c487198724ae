//! The CPU stepper: one path in each SIMD lane, on the widest instruction set that the processor has.

mod chord;
mod complex;
mod linear_solve;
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

use pulp::{Arch, Simd, WithSimd};

use super::{Precision, Stepper};
use crate::numeric::lanes::{Double, Single};
use crate::slp::Slp;
pub(crate) use newton::double_double_newton;
pub(crate) use polish::polisher;
use step::LaneStepper;

/// Given a program for the `values` alone, a stepper in `f32` may factor once a step. It then takes
/// only the orders that a device does.
pub(crate) fn stepper(slp: &Slp, values: Option<&Slp>, precision: Precision) -> Box<dyn Stepper> {
    Arch::new().dispatch(Build { slp, values, precision })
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
    type Output = Box<dyn Stepper>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.precision {
            Precision::Single => {
                Box::new(LaneStepper::new(Single(simd), self.slp).factoring_once(self.slp, self.values))
            }
            Precision::Double => Box::new(LaneStepper::new(Double(simd), self.slp)),
        }
    }
}

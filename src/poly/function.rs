//! The functions that an expression may apply. Each takes its principal value.

use super::{Checked, Constant, fraction, functions};
use crate::numeric::C64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Function {
    Reciprocal,
    /// The root of this index.
    Root(u32),
    Sin,
    Cos,
    Exp,
    Log,
    Asin,
    Atan,
    Abs,
}

impl Function {
    /// The value, and whether that is rational for a rational `z`.
    pub fn of(self, z: &Constant) -> Checked<(Constant, bool)> {
        let value = match self {
            Function::Reciprocal => return Ok((z.reciprocal()?, true)),
            Function::Root(index) => return functions::power(z, &fraction(1, index.into()).into()),
            Function::Sin => functions::sin(z)?,
            Function::Cos => functions::cos(z)?,
            Function::Exp => functions::exp(z)?,
            Function::Log => functions::log(z)?,
            Function::Asin => functions::asin(z)?,
            Function::Atan => functions::atan(z)?,
            Function::Abs => functions::abs(z)?,
        };
        let is_exact = value.is_rational();
        Ok((value, is_exact))
    }

    pub fn at(self, z: C64) -> C64 {
        // Adding zero puts a negative number on the upper side of the cut.
        let z = C64::new(z.re, z.im + 0.0);
        match self {
            Function::Reciprocal => z.finv(),
            Function::Root(2) => z.sqrt(),
            Function::Root(index) => z.powf(f64::from(index).recip()),
            Function::Sin => z.sin(),
            Function::Cos => z.cos(),
            Function::Exp => z.exp(),
            Function::Log => z.ln(),
            Function::Asin => z.asin(),
            Function::Atan => z.atan(),
            Function::Abs => z.norm().into(),
        }
    }
}

//! Exact complex coefficients.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::numeric::{Cdd, Dd};

/// A complex rational number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constant {
    pub re: BigRational,
    pub im: BigRational,
}

impl Constant {
    /// The exact value of a finite double-double.
    pub fn from_cdd(value: Cdd) -> Option<Constant> {
        let part = |a: Dd| Some(BigRational::from_float(a.hi)? + BigRational::from_float(a.lo)?);
        Some(Constant { re: part(value.re)?, im: part(value.im)? })
    }

    pub fn to_cdd(&self) -> Cdd {
        Cdd::new(round(&self.re), round(&self.im))
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }
}

fn round(value: &BigRational) -> Dd {
    let hi = value.to_f64().unwrap_or(f64::NAN);
    let rest = BigRational::from_float(hi).and_then(|hi| (value - hi).to_f64());
    Dd { hi, lo: rest.unwrap_or(0.0) }
}

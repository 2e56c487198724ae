//! A scalar double-double, so that `Complex<Dd>` works. It is the one-lane case of the SIMD type.

use num_traits::{Num, One, Zero};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};

use super::lanes::{DoubleDouble, Lanes};

/// The number `hi + lo`, good to about 32 digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Dd {
    pub hi: f64,
    pub lo: f64,
}

impl Dd {
    /// The precision of a complex operation.
    pub const BITS: u32 = 104;
}

impl From<f64> for Dd {
    #[inline(always)]
    fn from(hi: f64) -> Self {
        Dd { hi, lo: 0.0 }
    }
}

macro_rules! operators {
    ($($Op:ident $op:ident $Assign:ident $assign:ident;)+) => {$(
        impl $Op for Dd {
            type Output = Dd;
            #[inline(always)]
            fn $op(self, other: Dd) -> Dd {
                let [hi, lo] = DoubleDouble(pulp::Scalar).$op([self.hi, self.lo], [other.hi, other.lo]);
                Dd { hi, lo }
            }
        }
        impl $Assign for Dd {
            #[inline]
            fn $assign(&mut self, other: Dd) {
                *self = $Op::$op(*self, other);
            }
        }
    )+};
}

operators! {
    Add add AddAssign add_assign;
    Sub sub SubAssign sub_assign;
    Mul mul MulAssign mul_assign;
    Div div DivAssign div_assign;
}

impl Neg for Dd {
    type Output = Dd;
    fn neg(self) -> Dd {
        Dd { hi: -self.hi, lo: -self.lo }
    }
}

impl Rem for Dd {
    type Output = Dd;
    fn rem(self, other: Dd) -> Dd {
        self - other * Dd::from((self / other).hi.trunc())
    }
}

impl RemAssign for Dd {
    fn rem_assign(&mut self, other: Dd) {
        *self = *self % other;
    }
}

impl Zero for Dd {
    fn zero() -> Dd {
        0.0.into()
    }
    fn is_zero(&self) -> bool {
        self.hi == 0.0
    }
}

impl One for Dd {
    fn one() -> Dd {
        1.0.into()
    }
}

impl Num for Dd {
    type FromStrRadixErr = <f64 as Num>::FromStrRadixErr;
    fn from_str_radix(text: &str, radix: u32) -> Result<Dd, Self::FromStrRadixErr> {
        <f64 as Num>::from_str_radix(text, radix).map(Dd::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Random;
    use num_rational::BigRational;
    use num_traits::{Signed, ToPrimitive};

    fn exact(a: Dd) -> BigRational {
        BigRational::from_float(a.hi).unwrap() + BigRational::from_float(a.lo).unwrap()
    }

    #[test]
    fn operations_agree_with_exact_rationals_to_31_digits() {
        let mut random = Random::new(1);
        for _ in 0..200 {
            let mut draw = || Dd::from(random.uniform() + 0.1) / Dd::from(random.uniform() - 2.0);
            let (a, b) = (draw(), draw());
            let (p, q) = (exact(a), exact(b));
            let scale = p.abs() + q.abs();
            for (found, wanted) in [(a + b, &p + &q), (a - b, &p - &q), (a * b, &p * &q), (a / b, &p / &q)] {
                let error = (exact(found) - &wanted).abs() / (&scale + wanted.abs());
                assert!(error.to_f64().unwrap() < 1e-31);
            }
        }
    }
}

//! The exact numbers that callers give as values.

use super::Constant;
use crate::numeric::C64;

/// An exact complex number, as the value of a parameter.
///
/// ```
/// use ugen::Number;
///
/// assert_eq!("1/10".parse::<Number>()?, Number::decimal(0.1)?);
/// assert_eq!("2 + sqrt(-9)".parse::<Number>()?.to_complex(), ugen::Complex64::new(2.0, 3.0));
/// # Ok::<(), ugen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(pub(crate) Constant);

impl Number {
    /// The nearest complex number in `f64`.
    pub fn to_complex(&self) -> C64 {
        self.0.to_c64()
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number(Constant::integer(value))
    }
}

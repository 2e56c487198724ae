//! The exact value of a decimal literal.

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::poly::{Checked, Constant, fraction, limits};

const I128_DIGITS: u64 = 38;

/// `literal` is the text of a number token.
pub(super) fn value(literal: &str) -> Checked<Constant> {
    let (mantissa, exponent) =
        literal.split_once(['e', 'E']).or_else(|| literal.split_once("*^")).unwrap_or((literal, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let decimals = decimals.trim_end_matches('0');
    let digits: Vec<u8> =
        whole.bytes().chain(decimals.bytes()).map(|b| b - b'0').skip_while(|&d| d == 0).collect();
    if digits.is_empty() {
        return Ok(Constant::integer(0));
    }
    let exponent: i32 = match exponent.strip_prefix('−') {
        Some(size) => size.parse().map(|size: i32| -size),
        None => exponent.parse(),
    }
    .map_err(|_| Constant::too_long())?;
    let exponent = i64::from(exponent) - decimals.len() as i64;
    let scale = exponent.unsigned_abs();
    if scale.max(digits.len() as u64) > limits::CONSTANT_BITS {
        return Err(Constant::too_long());
    }
    if (if exponent < 0 { scale.max(digits.len() as u64) } else { scale + digits.len() as u64 })
        <= I128_DIGITS
    {
        let integer = digits.iter().fold(0, |value, &digit| 10 * value + i128::from(digit));
        let scale = 10i128.pow(scale as u32);
        return Ok(if exponent < 0 { fraction(integer, scale) } else { fraction(integer * scale, 1) }.into());
    }
    let integer = BigInt::from_radix_be(num_bigint::Sign::Plus, &digits, 10).expect("the digits are decimal");
    let scale = BigInt::from(10).pow(scale as u32);
    let value = if exponent < 0 { BigRational::new(integer, scale) } else { (integer * scale).into() };
    Constant::from(value).short_enough()
}

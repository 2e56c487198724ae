//! Numbers of any length as decimal strings, such as `-1.2500e-7`.

use std::f64::consts::LOG10_2;

use num_bigint::{BigInt, Sign};
use num_traits::Zero;

use super::ball::Ball;
use super::long::Long;
use super::size::Size;
use crate::numeric::C64;

const MOST_DIGITS: usize = 40_000;
const LARGEST_EXPONENT: i64 = 1_000_000;
/// Added to the precision, so that a power of ten costs none of it.
const GUARD_BITS: u32 = 64;

/// `digits * 10^exponent`
pub(super) struct Decimal {
    digits: BigInt,
    exponent: i64,
}

impl Decimal {
    /// The error says what is wrong with the text.
    pub fn parse(text: &str) -> Result<Decimal, String> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let size = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, places) = size.split_once('.').unwrap_or((size, ""));
        let digits: Vec<u8> =
            whole.bytes().chain(places.bytes()).map(|byte| byte.wrapping_sub(b'0')).collect();
        let power = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
        let well_formed =
            !digits.is_empty() && !power.is_empty() && power.bytes().all(|b| b.is_ascii_digit());
        if digits.len() > MOST_DIGITS {
            return Err(format!("is over the limit of {MOST_DIGITS} digits"));
        }
        let sign = if mantissa.starts_with('-') { Sign::Minus } else { Sign::Plus };
        let digits = BigInt::from_radix_be(sign, &digits, 10).filter(|_| well_formed);
        let digits = digits.ok_or("is not a decimal number such as \"-1.25e-7\"")?;
        match exponent.parse::<i64>() {
            Ok(exponent) if (-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(&exponent) => {
                Ok(Decimal { digits, exponent: exponent - places.len() as i64 })
            }
            _ => Err(format!("has an exponent outside the limits of ±{LARGEST_EXPONENT}")),
        }
    }

    pub fn bits(&self) -> u32 {
        self.digits.bits() as u32
    }

    /// The numbers within a unit of the last digit, and within half of the number. A zero is exact.
    pub fn to_ball(&self, bits: u32) -> Ball<Long> {
        let centre = Long::new(self.digits.clone(), BigInt::zero(), 0, bits);
        if self.digits.is_zero() {
            return Ball::exactly(centre);
        }
        Ball { centre, radius: Size::of(if self.digits.bits() == 1 { 0.5 } else { 1.0 }) }
            .times(&power_of_ten(self.exponent, bits + GUARD_BITS))
    }
}

/// A disc with a decimal centre and radius.
pub(super) struct DecimalDisc {
    pub centre: [String; 2],
    pub radius: String,
    /// Holds the decimal disc.
    pub cover: Ball<Long>,
}

impl DecimalDisc {
    /// A slightly larger disc that holds this one, whose radius is finite and positive.
    pub fn around(ball: &Ball<Long>) -> DecimalDisc {
        let bits = ball.centre.bits() + GUARD_BITS;
        let exponent = (ball.radius.exponent() as f64 * LOG10_2).floor() as i64 - 1;
        let scaled = ball.times(&power_of_ten(-exponent, bits));
        let [re, im] = scaled.centre.to_integers();
        let digits = Long::new(re.clone(), im.clone(), 0, bits);
        let units = scaled.minus(&Ball::exactly(digits.clone())).magnitude().to_f64().ceil();
        DecimalDisc {
            centre: [written(&re, exponent), written(&im, exponent)],
            radius: written(&BigInt::from(units as u64), exponent),
            cover: Ball { centre: digits, radius: Size::of(units) }.times(&power_of_ten(exponent, bits)),
        }
    }

    pub fn one(bits: u32) -> DecimalDisc {
        let cover = Ball::exactly(Long::of(C64::ONE, bits));
        DecimalDisc { centre: ["1".into(), "0".into()], radius: "0".into(), cover }
    }
}

fn power_of_ten(exponent: i64, bits: u32) -> Ball<Long> {
    let ten = Ball::exactly(Long::of(10.0.into(), bits));
    let size = exponent.unsigned_abs();
    let power = (0..u64::BITS - size.leading_zeros()).rev().fold(ten.like(C64::ONE), |power, bit| {
        let square = power.times(&power);
        if size >> bit & 1 == 1 { square.times(&ten) } else { square }
    });
    if exponent < 0 { power.reciprocal() } else { power }
}

fn written(digits: &BigInt, exponent: i64) -> String {
    if digits.is_zero() {
        return "0".into();
    }
    let (sign, text) = (if digits.sign() == Sign::Minus { "-" } else { "" }, digits.magnitude().to_string());
    let (first, rest) = text.split_at(1);
    format!("{sign}{first}{}{rest}e{}", if rest.is_empty() { "" } else { "." }, exponent + rest.len() as i64)
}

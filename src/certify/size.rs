//! Radii with a wide exponent.

use std::ops::{Add, Div, Mul};

use super::number::{Radius, SLACK};

/// Larger exponents overflow to infinity, and smaller ones round up to this one's negative.
const RANGE: i64 = 1 << 40;

/// `fraction * 2^exponent`, with a fraction from 1 up to 2. Anything computed from infinity is infinite.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Size {
    exponent: i64,
    fraction: f64,
}

impl Size {
    pub const ZERO: Size = Size { exponent: -2 * RANGE, fraction: 0.0 };
    pub const INFINITE: Size = Size { exponent: 2 * RANGE, fraction: f64::INFINITY };
    pub const TINY: Size = Size { exponent: -RANGE, fraction: 1.0 };

    /// `value * 2^exponent`, for a value that is not negative.
    pub fn new(value: f64, exponent: i64) -> Size {
        if !value.is_normal() {
            return match value {
                0.0 => Size::ZERO,
                _ if value.is_finite() => Size::new(value * power_of_two(64), exponent - 64),
                _ => Size::INFINITE,
            };
        }
        let exponent = exponent + (value.to_bits() >> 52) as i64 - 1023;
        match exponent {
            _ if exponent > RANGE => Size::INFINITE,
            _ if exponent < -RANGE => Size::TINY,
            _ => Size { exponent, fraction: f64::from_bits(value.to_bits() << 12 >> 12 | 1f64.to_bits()) },
        }
    }

    pub fn of(value: f64) -> Size {
        Size::new(value, 0)
    }

    /// The floor of the binary logarithm.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// The least normal double that is no smaller.
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            ..-1022 => f64::MIN_POSITIVE,
            1024.. => f64::INFINITY,
            exponent => self.fraction * power_of_two(exponent),
        }
    }
}

/// Zero below the normal doubles, and infinite above them.
pub(super) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023).clamp(0, 2047) as u64) << 52)
}

impl Add for Size {
    type Output = Size;
    fn add(self, other: Size) -> Size {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        Size::new(
            large.fraction + small.fraction * power_of_two(small.exponent - large.exponent),
            large.exponent,
        )
    }
}

impl Mul for Size {
    type Output = Size;
    fn mul(self, other: Size) -> Size {
        Size::new(self.fraction * other.fraction, self.exponent + other.exponent)
    }
}

impl Div for Size {
    type Output = Size;
    fn div(self, other: Size) -> Size {
        if other == Size::INFINITE {
            return other;
        }
        Size::new(self.fraction / other.fraction, self.exponent - other.exponent)
    }
}

impl Radius for Size {
    type Lane = Size;
    type Mask = bool;
    const LANES: usize = 1;

    fn like(self, value: f64) -> Size {
        Size::of(value)
    }

    fn get(&self, _: usize) -> Size {
        *self
    }

    fn set(&mut self, _: usize, value: Size) {
        *self = value;
    }

    fn plus_product(self, a: Size, b: Size) -> Size {
        self + a * b
    }

    fn upper(self) -> Size {
        Size::new(self.fraction * SLACK, self.exponent).max(Size::TINY)
    }

    fn max(self, other: Size) -> Size {
        if self > other { self } else { other }
    }

    fn exceeds(self, other: Size) -> bool {
        self > other
    }

    fn equals(self, other: Size) -> bool {
        self == other
    }

    fn replaced(self, mask: bool, other: Size) -> Size {
        if mask { other } else { self }
    }
}

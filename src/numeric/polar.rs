//! Products of any size, such as determinants, by their logarithms.

use std::f64::consts::TAU;

use super::{C64, Scalar, rough_log, shifted, size};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Polar {
    /// The binary logarithm of the modulus.
    pub size: f64,
    /// In radians.
    pub phase: f64,
}

impl Polar {
    pub const UNKNOWN: Polar = Polar { size: f64::NAN, phase: f64::NAN };

    pub fn product<N: Scalar>(factors: impl Iterator<Item = N>) -> Polar {
        let (mantissa, exponent) = factors.fold((C64::ONE, 0), |(product, sum), factor| {
            let (mantissa, exponent) = factor.split();
            let product = product * mantissa;
            let shift = rough_log(size(product)).clamp(-1e3, 1e3) as i64;
            (shifted(product, -shift), sum + exponent + shift)
        });
        Polar { size: mantissa.norm_sqr().log2() / 2.0 + exponent as f64, phase: mantissa.arg() }
    }

    /// The quotient, with its phase between -π and π.
    pub fn over(self, other: Polar) -> Polar {
        let phase = self.phase - other.phase;
        Polar { size: self.size - other.size, phase: phase - TAU * (phase / TAU).round() }
    }

    pub fn power(self, exponent: f64) -> Polar {
        Polar { size: self.size * exponent, phase: self.phase * exponent }
    }

    /// How far the quotient is from one. A quarter turn counts like a factor of sixteen.
    pub fn distance(self, other: Polar) -> f64 {
        let Polar { size, phase } = self.over(other);
        (size * size + (16.0 * phase / TAU).powi(2)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::widen;

    #[test]
    fn a_product_keeps_its_size_and_sign_beyond_the_range_of_f64() {
        let product = Polar::product(std::iter::repeat_n(widen(C64::new(0.0, 2f64.powi(-500))), 6));
        assert!(product.distance(Polar { size: -3000.0, phase: -TAU / 2.0 }) < 1e-12);
        assert!((product.distance(Polar { size: -3000.0, phase: 0.0 }) - 8.0).abs() < 1e-12);
    }
}

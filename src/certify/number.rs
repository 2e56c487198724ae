//! What a ball asks of its centre and of its radius. Each value has one number in each lane.

use std::ops::{Add, Div, Mul};

use crate::numeric::C64;

/// Covers the roundings of a formula of up to 2²⁰ operations on 53 bits.
pub(super) const SLACK: f64 = 1.0 + 1.0 / (1u64 << 30) as f64;

/// A number that is not negative, whose operations round to 53 bits.
pub(super) trait Radius: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    type Lane: Copy + PartialOrd;
    type Mask: Copy;
    const LANES: usize;

    /// A constant of the same type.
    fn like(self, value: f64) -> Self;
    fn get(&self, lane: usize) -> Self::Lane;
    fn set(&mut self, lane: usize, value: Self::Lane);
    /// `self + a b`, with one rounding or two.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// Turns a computed sum of products into an upper bound on its exact value. No product in it may
    /// be multiplied again by more than one, which would magnify its underflow.
    fn upper(self) -> Self;
    /// It may drop a NaN.
    fn max(self, other: Self) -> Self;
    fn exceeds(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    fn replaced(self, mask: Self::Mask, other: Self) -> Self;
}

/// A complex number. An operation gives its rounded result and a bound on its error, which is still to
/// pass through [`Radius::upper`].
pub(super) trait Centre: Clone {
    type Radius: Radius;

    /// A constant of the same type and precision.
    fn like(&self, value: C64) -> Self;
    fn radius(&self, value: f64) -> Self::Radius;
    /// An upper bound on the modulus, at most 9% over. It is not finite if either part is not.
    fn magnitude(&self) -> Self::Radius;
    fn negated(&self) -> Self;
    fn plus(&self, other: &Self) -> (Self, Self::Radius);
    fn times(&self, other: &Self) -> (Self, Self::Radius);
    /// `self + a b`
    fn plus_product(&self, a: &Self, b: &Self) -> (Self, Self::Radius);
}

/// A centre that Krawczyk's test can do its linear algebra in.
pub(super) trait Working: Centre {
    /// The type of residuals, which nearly cancel.
    type Fine: Centre<Radius = Self::Radius>;

    /// The `u` for which a sum of `n` products is within `(3n + 3) u` of the sum of the terms' moduli.
    fn roundoff(&self) -> Self::Radius;
    fn to_fine(&self) -> Self::Fine;
    fn from_fine(fine: &Self::Fine) -> (Self, Self::Radius);
    /// With no bound on its error.
    fn reciprocal(&self) -> Self;
    /// Times a number near the factor, which depends on nothing else.
    fn scaled(&self, factor: Self::Radius) -> Self;
    fn set_one(&mut self, lane: usize);
    fn swap(&mut self, other: &mut Self, lanes: <Self::Radius as Radius>::Mask);
}

//! Plain floating-point numbers, with one point in each SIMD lane. Nothing here bounds an error.
//!
//! All of it must be inlined into a `Simd::vectorize` call to become vector code, and closures may
//! not be: hence the plain loops in its users.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::slice::{from_mut, from_ref};

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use crate::numeric::C64;

#[derive(Clone, Copy)]
pub(super) struct Real<S: Simd>(pub S, S::f64s);

macro_rules! operators {
    ($($Operator:ident $name:ident $method:ident;)+) => {$(
        impl<S: Simd> $Operator for Real<S> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Real(self.0, self.0.$method(self.1, other.1))
            }
        }
    )+};
}

operators! {
    Add add add_f64s;
    Sub sub sub_f64s;
    Mul mul mul_f64s;
    Div div div_f64s;
}

impl<S: Simd> Neg for Real<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Real(self.0, self.0.neg_f64s(self.1))
    }
}

impl<S: Simd> Real<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Real(simd, simd.splat_f64s(value))
    }

    /// A constant of the same type.
    #[inline(always)]
    pub fn like(self, value: f64) -> Self {
        Real::splat(self.0, value)
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> f64 {
        cast_slice(from_ref(&self.1))[lane]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: f64) {
        cast_slice_mut(from_mut(&mut self.1))[lane] = value;
    }

    /// `self + a b`, with one rounding or two.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Real(self.0, self.0.mul_add_e_f64s(a.1, b.1, self.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Real(self.0, self.0.abs_f64s(self.1))
    }

    /// It may drop a NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Real(self.0, self.0.max_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub fn exceeds(self, other: Self) -> S::m64s {
        self.0.greater_than_f64s(self.1, other.1)
    }

    #[inline(always)]
    pub fn replaced(self, mask: S::m64s, other: Self) -> Self {
        Real(self.0, self.0.select_f64s(mask, other.1, self.1))
    }

    /// The rounded sum and its exact error, after Knuth.
    #[inline(always)]
    pub fn two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        let from_other = sum - self;
        (sum, (self - (sum - from_other)) + (other - from_other))
    }

    /// The rounded product and its error, which is exact unless it underflows.
    #[inline(always)]
    pub fn two_product(self, other: Self) -> (Self, Self) {
        let product = self * other;
        (product, Real(self.0, self.0.mul_add_f64s(self.1, other.1, (-product).1)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Complex<S: Simd> {
    pub re: Real<S>,
    pub im: Real<S>,
}

impl<S: Simd> Complex<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: C64) -> Self {
        Complex { re: Real::splat(simd, value.re), im: Real::splat(simd, value.im) }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> C64 {
        C64::new(self.re.get(lane), self.im.get(lane))
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: C64) {
        self.re.set(lane, value.re);
        self.im.set(lane, value.im);
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Complex { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Complex { re: -self.re, im: -self.im }
    }

    #[inline(always)]
    pub fn scaled(self, factor: Real<S>) -> Self {
        Complex { re: self.re * factor, im: self.im * factor }
    }

    /// `self + a b`. Each of its terms is rounded at most three times.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Complex {
            re: self.re.plus_product(a.re, b.re).plus_product(-a.im, b.im),
            im: self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
        }
    }

    /// Scales first, since the square of the modulus may be out of range.
    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        let scale = self.re.like(1.0) / self.re.abs().max(self.im.abs());
        let Complex { re, im } = self.scaled(scale);
        Complex { re, im: -im }.scaled(scale / (re * re).plus_product(im, im))
    }

    #[inline(always)]
    pub fn replaced(self, mask: S::m64s, other: Self) -> Self {
        Complex { re: self.re.replaced(mask, other.re), im: self.im.replaced(mask, other.im) }
    }
}

//! Doubles, with one point in each SIMD lane.
//!
//! All of it must be inlined into a `Simd::vectorize` call to become vector code, and closures may
//! not be: hence the plain loops in its users.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::slice::{from_mut, from_ref};

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::ball::Ball;
use super::number::{Centre, Radius, SLACK, Working};
use super::twofold::Twofold;
use crate::numeric::{C64, size};

/// The largest relative error of one rounding.
const ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// More than all that underflow can lose in one formula.
const TINY: f64 = f64::MIN_POSITIVE;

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

impl<S: Simd> Radius for Real<S> {
    type Lane = f64;
    type Mask = S::m64s;
    const LANES: usize = S::F64_LANES;

    #[inline(always)]
    fn like(self, value: f64) -> Self {
        Real::splat(self.0, value)
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        cast_slice(from_ref(&self.1))[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        cast_slice_mut(from_mut(&mut self.1))[lane] = value;
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        Real(self.0, self.0.mul_add_e_f64s(a.1, b.1, self.1))
    }

    #[inline(always)]
    fn upper(self) -> Self {
        self.like(TINY).plus_product(self, self.like(SLACK))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Real(self.0, self.0.max_f64s(self.1, other.1))
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> S::m64s {
        self.0.greater_than_f64s(self.1, other.1)
    }

    #[inline(always)]
    fn equals(self, other: Self) -> S::m64s {
        self.0.equal_f64s(self.1, other.1)
    }

    #[inline(always)]
    fn replaced(self, mask: S::m64s, other: Self) -> Self {
        Real(self.0, self.0.select_f64s(mask, other.1, self.1))
    }
}

impl<S: Simd> Real<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Real(simd, simd.splat_f64s(value))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Real(self.0, self.0.abs_f64s(self.1))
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
}

/// At least `relative * size`. The floor covers underflow, and avoids subnormal numbers, which are slow.
#[inline(always)]
fn rounding<S: Simd>(size: Real<S>, relative: f64) -> Real<S> {
    size.like(TINY).plus_product(size, size.like(relative))
}

impl<S: Simd> Centre for Complex<S> {
    type Radius = Real<S>;

    #[inline(always)]
    fn like(&self, value: C64) -> Self {
        Complex::splat(self.re.0, value)
    }

    #[inline(always)]
    fn radius(&self, value: f64) -> Real<S> {
        self.re.like(value)
    }

    #[inline(always)]
    fn magnitude(&self) -> Real<S> {
        let (re, im) = (self.re.abs(), self.im.abs());
        re.like(TINY).plus_product(re.max(im), re.like(0.5858)).plus_product(re + im, re.like(0.4143))
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        Complex { re: -self.re, im: -self.im }
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> (Self, Real<S>) {
        let sum = Complex { re: self.re + other.re, im: self.im + other.im };
        (sum, rounding(sum.magnitude(), ROUNDOFF))
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> (Self, Real<S>) {
        let product = Complex {
            re: (self.re * other.re).plus_product(-self.im, other.im),
            im: (self.re * other.im).plus_product(self.im, other.re),
        };
        let terms = self.radius(TINY).plus_product(self.magnitude(), other.magnitude());
        (product, rounding(terms, 5.0 * ROUNDOFF))
    }

    /// Each term is rounded at most three times.
    #[inline(always)]
    fn plus_product(&self, a: &Self, b: &Self) -> (Self, Real<S>) {
        let sum = Complex {
            re: self.re.plus_product(a.re, b.re).plus_product(-a.im, b.im),
            im: self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
        };
        (sum, rounding(self.magnitude().plus_product(a.magnitude(), b.magnitude()), 5.0 * ROUNDOFF))
    }
}

impl<S: Simd> Working for Complex<S> {
    type Fine = Twofold<S>;

    #[inline(always)]
    fn roundoff(&self) -> Real<S> {
        self.radius(ROUNDOFF)
    }

    #[inline(always)]
    fn to_fine(&self) -> Twofold<S> {
        Twofold { head: *self, tail: self.like(C64::ZERO) }
    }

    #[inline(always)]
    fn from_fine(fine: &Twofold<S>) -> (Self, Real<S>) {
        fine.head.plus(&fine.tail)
    }

    /// Scales first, since the square of the modulus may be out of range.
    #[inline(always)]
    fn reciprocal(&self) -> Self {
        let scale = self.re.like(1.0) / self.re.abs().max(self.im.abs());
        let Complex { re, im } = self.scaled(scale);
        Complex { re, im: -im }.scaled(scale / (re * re).plus_product(im, im))
    }

    #[inline(always)]
    fn scaled(&self, factor: Real<S>) -> Self {
        Complex { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    fn set_one(&mut self, lane: usize) {
        self.set(lane, C64::ONE);
    }

    #[inline(always)]
    fn swap(&mut self, other: &mut Self, lanes: S::m64s) {
        (self.re, other.re) = (self.re.replaced(lanes, other.re), other.re.replaced(lanes, self.re));
        (self.im, other.im) = (self.im.replaced(lanes, other.im), other.im.replaced(lanes, self.im));
    }
}

impl<S: Simd> Ball<Complex<S>> {
    pub fn is_finite(&self, lane: usize) -> bool {
        self.centre.get(lane).is_finite() && self.radius.get(lane).is_finite()
    }

    pub fn excludes_zero(&self, lane: usize) -> bool {
        self.is_finite(lane) && size(self.centre.get(lane)) > self.radius.get(lane)
    }
}

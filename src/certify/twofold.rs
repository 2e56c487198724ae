//! Numbers held as the sum of two doubles. The head's rounding errors are found exactly and moved to
//! the tail, so a value that cancels is enclosed as if in twice the precision.

use pulp::Simd;

use super::ball::Ball;
use super::long::Long;
use super::number::{Centre, Radius};
use super::wide::{Complex, Real};
use crate::numeric::C64;

#[derive(Clone, Copy)]
pub(super) struct Twofold<S: Simd> {
    pub head: Complex<S>,
    pub tail: Complex<S>,
}

impl<S: Simd> Centre for Twofold<S> {
    type Radius = Real<S>;

    #[inline(always)]
    fn like(&self, value: C64) -> Self {
        Twofold { head: self.head.like(value), tail: self.head.like(C64::ZERO) }
    }

    #[inline(always)]
    fn radius(&self, value: f64) -> Real<S> {
        self.head.radius(value)
    }

    #[inline(always)]
    fn magnitude(&self) -> Real<S> {
        self.head.magnitude() + self.tail.magnitude()
    }

    #[inline(always)]
    fn negated(&self) -> Self {
        Twofold { head: self.head.negated(), tail: self.tail.negated() }
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> (Self, Real<S>) {
        let (head, lost) = two_sum(self.head, other.head);
        let (tail, first) = other.tail.plus(&lost);
        let (tail, second) = self.tail.plus(&tail);
        (Twofold { head, tail }, first + second)
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> (Self, Real<S>) {
        let (a, b) = (self, other);
        let (left, left_lost) = two_product(a.head.re, b.head);
        let (right, right_lost) = two_product(a.head.im, Complex { re: -b.head.im, im: b.head.re });
        let (head, lost) = two_sum(left, right);
        let (tail, first) = left_lost.plus(&right_lost);
        let (tail, second) = tail.plus(&lost);
        let (tail, third) = tail.plus_product(&a.head, &b.tail);
        let (whole, dropped) = b.head.plus(&b.tail);
        let (tail, fourth) = tail.plus_product(&a.tail, &whole);
        // The floor in each bound also covers the underflow in the two errors of the product.
        (Twofold { head, tail }, (first + second + third + fourth).plus_product(a.tail.magnitude(), dropped))
    }

    #[inline(always)]
    fn plus_product(&self, a: &Self, b: &Self) -> (Self, Real<S>) {
        let (product, first) = a.times(b);
        let (sum, second) = self.plus(&product);
        (sum, first + second)
    }
}

impl<S: Simd> Ball<Twofold<S>> {
    /// The same in every lane. The radius comes from ball arithmetic, so the conversions need not be
    /// trusted.
    pub fn around(simd: S, ball: &Ball<Long>) -> Self {
        let head = ball.centre.to_c64();
        let rest = ball.minus(&ball.like(head));
        let (tail, radius) = rest.in_doubles();
        let centre = Twofold { head: Complex::splat(simd, head), tail: Complex::splat(simd, tail) };
        Ball { centre, radius: Real::splat(simd, radius) }
    }

    /// The first lane's disc in every lane of other hardware.
    #[inline(always)]
    pub fn splat<T: Simd>(&self, simd: T) -> Ball<Twofold<T>> {
        let (head, tail) = (self.centre.head.get(0), self.centre.tail.get(0));
        let centre = Twofold { head: Complex::splat(simd, head), tail: Complex::splat(simd, tail) };
        Ball { centre, radius: Real::splat(simd, self.radius.get(0)) }
    }
}

#[inline(always)]
fn two_sum<S: Simd>(a: Complex<S>, b: Complex<S>) -> (Complex<S>, Complex<S>) {
    let ((re, re_error), (im, im_error)) = (a.re.two_sum(b.re), a.im.two_sum(b.im));
    (Complex { re, im }, Complex { re: re_error, im: im_error })
}

#[inline(always)]
fn two_product<S: Simd>(a: Real<S>, b: Complex<S>) -> (Complex<S>, Complex<S>) {
    let ((re, re_error), (im, im_error)) = (a.two_product(b.re), a.two_product(b.im));
    (Complex { re, im }, Complex { re: re_error, im: im_error })
}

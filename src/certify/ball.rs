//! Complex interval arithmetic on discs. `docs/certification.md` proves each bound.

use pulp::Simd;

use super::wide::{Complex, Real};
use crate::numeric::C64;

/// The largest relative error of one rounding.
pub(super) const ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// More than all that underflow can lose in one formula.
const TINY: f64 = f64::MIN_POSITIVE;

/// Turns a computed sum of products of non-negative numbers into an upper bound on its exact value.
/// No product in it may be multiplied again by more than one, which would magnify its underflow.
#[inline(always)]
pub(super) fn upper<S: Simd>(computed: Real<S>) -> Real<S> {
    const SLACK: f64 = 1.0 + 1.0 / (1u64 << 30) as f64;
    computed.like(TINY).plus_product(computed, computed.like(SLACK))
}

/// An upper bound on the modulus, at most 9% over. It is not finite if either part is not.
#[inline(always)]
pub(super) fn magnitude<S: Simd>(z: Complex<S>) -> Real<S> {
    let (re, im) = (z.re.abs(), z.im.abs());
    re.like(TINY).plus_product(re.max(im), re.like(0.5858)).plus_product(re + im, re.like(0.4143))
}

/// Arithmetic on sets. A result holds every result of members of the operands.
pub(super) trait Enclosure<S: Simd>: Copy {
    fn exactly(value: Complex<S>) -> Self;
    fn constant(simd: S, value: &Coefficient) -> Self;
    fn negated(self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

/// The numbers within `radius` of `head + tail`.
pub(super) struct Coefficient {
    pub head: C64,
    pub tail: C64,
    pub radius: f64,
}

/// A closed disc. If any of its numbers is not finite it stands for the whole plane, and so does
/// everything computed from it.
#[derive(Clone, Copy)]
pub(super) struct Ball<S: Simd> {
    pub centre: Complex<S>,
    pub radius: Real<S>,
}

impl<S: Simd> Ball<S> {
    #[inline(always)]
    pub fn point(simd: S, value: C64) -> Self {
        Ball::exactly(Complex::splat(simd, value))
    }

    /// `self + a b`
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        let (a_size, b_size) = (magnitude(a.centre), magnitude(b.centre));
        let terms = magnitude(self.centre).plus_product(a_size, b_size);
        let spread = self.radius.plus_product(a_size, b.radius).plus_product(a.radius, b_size + b.radius);
        let radius = upper(spread.plus_product(terms, terms.like(5.0 * ROUNDOFF)));
        Ball { centre: self.centre.plus_product(a.centre, b.centre), radius }
    }

    /// An upper bound on the modulus of every member.
    #[inline(always)]
    pub fn reach(self) -> Real<S> {
        upper(magnitude(self.centre) + self.radius)
    }

    /// The whole plane, unless the disc is well clear of zero.
    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        let (centre, simd) = (self.centre.reciprocal(), self.radius.0);
        let defect = Ball::point(simd, -C64::ONE).plus_product(Ball::exactly(centre), self).reach();
        let radius = upper(magnitude(centre) * (defect + defect));
        Ball { centre, radius: defect.like(f64::INFINITY).replaced(defect.like(0.5).exceeds(defect), radius) }
    }

    pub fn is_finite(&self, lane: usize) -> bool {
        self.centre.get(lane).is_finite() && self.radius.get(lane).is_finite()
    }

    pub fn excludes_zero(&self, lane: usize) -> bool {
        self.is_finite(lane) && crate::numeric::size(self.centre.get(lane)) > self.radius.get(lane)
    }
}

impl<S: Simd> Enclosure<S> for Ball<S> {
    #[inline(always)]
    fn exactly(centre: Complex<S>) -> Self {
        Ball { centre, radius: centre.re.like(0.0) }
    }

    #[inline(always)]
    fn constant(simd: S, value: &Coefficient) -> Self {
        let radius = Compensated::constant(simd, value).tail.reach();
        Ball { centre: Complex::splat(simd, value.head), radius }
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Ball { centre: self.centre.negated(), ..self }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let centre = self.centre.plus(other.centre);
        let spread = self.radius + other.radius;
        Ball { centre, radius: upper(spread.plus_product(magnitude(centre), spread.like(ROUNDOFF))) }
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Ball::point(self.radius.0, C64::ZERO).plus_product(self, other)
    }
}

/// The numbers `head + t` for `t` in `tail`. The head's rounding errors are found exactly and moved
/// to the tail, so a value that cancels is enclosed as if in twice the precision.
#[derive(Clone, Copy)]
pub(super) struct Compensated<S: Simd> {
    pub head: Complex<S>,
    pub tail: Ball<S>,
}

impl<S: Simd> Compensated<S> {
    #[inline(always)]
    pub fn ball(self) -> Ball<S> {
        Ball::exactly(self.head).plus(self.tail)
    }
}

#[inline(always)]
fn two_sum<S: Simd>(a: Complex<S>, b: Complex<S>) -> (Complex<S>, Ball<S>) {
    let ((re, re_error), (im, im_error)) = (a.re.two_sum(b.re), a.im.two_sum(b.im));
    (Complex { re, im }, Ball::exactly(Complex { re: re_error, im: im_error }))
}

#[inline(always)]
fn two_product<S: Simd>(a: Real<S>, b: Complex<S>) -> (Complex<S>, Ball<S>) {
    let ((re, re_error), (im, im_error)) = (a.two_product(b.re), a.two_product(b.im));
    (Complex { re, im }, Ball { centre: Complex { re: re_error, im: im_error }, radius: a.like(TINY) })
}

impl<S: Simd> Enclosure<S> for Compensated<S> {
    #[inline(always)]
    fn exactly(head: Complex<S>) -> Self {
        Compensated { head, tail: Ball::point(head.re.0, C64::ZERO) }
    }

    #[inline(always)]
    fn constant(simd: S, value: &Coefficient) -> Self {
        let tail = Ball { centre: Complex::splat(simd, value.tail), radius: Real::splat(simd, value.radius) };
        Compensated { head: Complex::splat(simd, value.head), tail }
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Compensated { head: self.head.negated(), tail: self.tail.negated() }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (head, error) = two_sum(self.head, other.head);
        Compensated { head, tail: self.tail.plus(other.tail.plus(error)) }
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let (a, b) = (self.head, other.head);
        let (first, first_error) = two_product(a.re, b);
        let (second, second_error) = two_product(a.im, Complex { re: -b.im, im: b.re });
        let (head, error) = two_sum(first, second);
        let errors = first_error.plus(second_error).plus(error);
        let tail = errors.plus_product(Ball::exactly(a), other.tail).plus_product(self.tail, other.ball());
        Compensated { head, tail }
    }
}

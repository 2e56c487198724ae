//! Complex interval arithmetic on discs. `docs/certification.md` proves each bound.

use super::number::{Centre, Radius, Working};
use crate::numeric::C64;

/// A closed disc. A result holds every result of members of the operands. If any of its numbers is not
/// finite it stands for the whole plane, and so does everything computed from it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ball<C: Centre> {
    pub centre: C,
    pub radius: C::Radius,
}

impl<C: Centre> Ball<C> {
    #[inline(always)]
    pub fn exactly(centre: C) -> Self {
        Ball { radius: centre.radius(0.0), centre }
    }

    /// A point of the same type and precision.
    #[inline(always)]
    pub fn like(&self, value: C64) -> Self {
        Ball::exactly(self.centre.like(value))
    }

    #[inline(always)]
    pub fn negated(&self) -> Self {
        Ball { centre: self.centre.negated(), radius: self.radius }
    }

    #[inline(always)]
    pub fn plus(&self, other: &Self) -> Self {
        let (centre, error) = self.centre.plus(&other.centre);
        Ball { centre, radius: (self.radius + other.radius + error).upper() }
    }

    #[inline(always)]
    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    /// `self + a b`
    #[inline(always)]
    pub fn plus_product(&self, a: &Self, b: &Self) -> Self {
        let (centre, error) = self.centre.plus_product(&a.centre, &b.centre);
        Ball { centre, radius: Ball::product_radius(self.radius + error, a, b) }
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        let (centre, error) = self.centre.times(&other.centre);
        Ball { centre, radius: Ball::product_radius(error, self, other) }
    }

    /// Adds how far a product of members can be from the product of the centres.
    #[inline(always)]
    fn product_radius(rest: C::Radius, a: &Self, b: &Self) -> C::Radius {
        let sum = rest.plus_product(a.centre.magnitude(), b.radius);
        sum.plus_product(a.radius, b.centre.magnitude() + b.radius).upper()
    }

    /// An upper bound on the modulus of every member.
    #[inline(always)]
    pub fn magnitude(&self) -> C::Radius {
        (self.centre.magnitude() + self.radius).upper()
    }
}

impl<C: Working> Ball<C> {
    #[inline(always)]
    pub fn from_fine(fine: &Ball<C::Fine>) -> Self {
        let (centre, error) = C::from_fine(&fine.centre);
        Ball { centre, radius: (fine.radius + error).upper() }
    }

    /// The whole plane, unless the disc is well clear of zero.
    #[inline(always)]
    pub fn reciprocal(&self) -> Self {
        let centre = self.centre.reciprocal();
        let defect = self.like(-C64::ONE).plus_product(&Ball::exactly(centre.clone()), self).magnitude();
        let radius = (centre.magnitude() * (defect + defect)).upper();
        Ball { centre, radius: defect.like(f64::INFINITY).replaced(defect.like(0.5).exceeds(defect), radius) }
    }
}

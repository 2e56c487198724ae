//! Turns a box of long numbers into one that a certificate can state: in doubles if they can, and
//! otherwise in decimals.
//!
//! The stated box lies between two that pass Krawczyk's test. The inner one shows that it holds a root,
//! and the outer one that it holds no other.

use super::ball::Ball;
use super::certificate::{Proof, Verdict};
use super::decimal::DecimalDisc;
use super::krawczyk::{INFLATIONS, Krawczyk};
use super::long::Long;
use super::number::{Centre, Radius, Working};
use super::prove::is_exactly_real;
use super::size::Size;
use crate::numeric::C64;
use crate::poly::System;

/// The outer box is this many times the stated one. Two would do for the proof. With more, the boxes
/// of different roots lie well apart.
const MARGIN: f64 = 256.0;
/// Decimals serve where doubles fail, so those get few tries.
const DOUBLE_INFLATIONS: usize = 2;

pub(super) enum Found {
    Proof(Proof),
    /// The root may be real, and a real centre would prove it.
    NearlyReal,
    Nothing,
}

/// Looks for a box about the test's centre, whose discs pass `is_near`.
pub(super) fn find(
    test: &mut Krawczyk<Long>,
    system: &System,
    has_real_coefficients: bool,
    fixed: &[usize],
    is_near: impl Fn(&[Ball<Long>]) -> bool,
) -> Found {
    if test.prove(&[], INFLATIONS) == 0 || !is_near(&test.boxes) {
        return Found::Nothing;
    }
    let inner = test.boxes.clone();
    // Conjugation maps a box with a real centre to itself, and so must fix its only root.
    let real = match inner.iter().any(Ball::excludes_reals) {
        true => Some(false),
        false if !has_real_coefficients => None,
        false if inner.iter().all(|disc| disc.centre.is_real()) => Some(true),
        false => return Found::NearlyReal,
    };
    let mut holds_no_other = |stated: &[Ball<Long>], inflations| {
        let radii: Vec<_> = stated.iter().map(|disc| disc.radius * Size::of(MARGIN)).collect();
        is_near(stated) && test.prove(&radii, inflations) != 0
    };
    let mut proof = Proof { real, ..Proof::none(Verdict::Certified) };
    let bits = inner[0].centre.bits();

    let underflows =
        |disc: &Ball<Long>| disc.excludes_zero() && disc.magnitude() < Size::of(f64::MIN_POSITIVE);
    let mut doubles: Vec<_> = inner.iter().map(Ball::in_doubles).collect();
    fixed.iter().for_each(|&k| doubles[k] = (C64::ONE, 0.0));
    let stated: Vec<_> =
        doubles.iter().map(|&(centre, radius)| Ball::of_doubles(centre, radius, bits)).collect();
    if !inner.iter().any(underflows) && holds_no_other(&stated, DOUBLE_INFLATIONS) {
        (proof.center, proof.radius) = doubles.into_iter().unzip();
        proof.real = real.or_else(|| is_exactly_real(system, &proof).then_some(true));
        return Found::Proof(proof);
    }

    // A coordinate that is exactly zero has next to no radius, and needs no endless exponent.
    let sizes = inner.iter().filter(|disc| disc.excludes_zero()).map(|disc| disc.centre.magnitude());
    let smallest = sizes.fold(Size::of(1.0), |a, b| if a < b { a } else { b });
    let least = smallest * inner[0].centre.roundoff() * inner[0].centre.roundoff();
    let decimal = |(k, disc): (usize, &Ball<Long>)| match fixed.contains(&k) {
        true => DecimalDisc::one(bits),
        false => DecimalDisc::around(&Ball { centre: disc.centre.clone(), radius: disc.radius.max(least) }),
    };
    for disc in inner.iter().enumerate().map(decimal) {
        proof.precise_center.push(disc.centre);
        proof.precise_radius.push(disc.radius);
        proof.cover.push(disc.cover);
    }
    if holds_no_other(&proof.cover, INFLATIONS) { Found::Proof(proof) } else { Found::Nothing }
}

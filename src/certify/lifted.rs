//! Proofs for a system with quotients, roots or angles, from those for the polynomial one that stands in for it.

use std::f64::consts::PI;
use std::sync::atomic::AtomicBool;

use super::bounds::Bounds;
use super::certificate::{Proof, Verdict};
use super::{Certificate, Listed};
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::{Added, Lifted};

/// Covers the rounding of the few operations and elementary functions here, each right to a few units.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub(super) fn certify(lifted: &Lifted, points: &[Listed], cancelled: &AtomicBool) -> Result<Certificate> {
    let (written, system) = (&lifted.written, &lifted.system);
    if let Some(name) = written.parameters.first() {
        return Err(Error::Invalid(format!("cannot certify: the parameter `{name}` has no value")));
    }
    let finite =
        |x: Vec<C64>| x.into_iter().map(|own| if own.is_finite() { own } else { f64::MAX.into() }).collect();
    let over: Vec<Vec<C64>> = points.iter().map(|point| finite(lifted.point_over(point.x, &[]))).collect();
    let whole = super::prove_all(
        system,
        &over.iter().map(|x| Listed { x, precise: None }).collect::<Vec<_>>(),
        cancelled,
    )?;
    let bounds = Bounds { bezout: whole.bezout_bound, mixed_volume: whole.mixed_volume };
    let proofs = whole.points.into_iter().map(|proof| match proof.verdict {
        Verdict::Certified | Verdict::Duplicate => {
            proof_under(lifted, proof).unwrap_or(Proof::none(Verdict::Unproved))
        }
        // The further coordinates are rounded, so they may be what is off.
        Verdict::NotARoot => Proof::none(Verdict::Unproved),
        _ => proof,
    });
    let shape = (written.equations.len(), written.variables.len());
    let mut certificate = Certificate::new(written, shape, bounds, proofs.collect());
    certificate.approximate = system.approximate;
    if lifted.has_roots() && certificate.points.iter().any(|proof| proof.verdict == Verdict::Unproved) {
        certificate
            .reasons
            .push("nor can a point be proved that is on the cut of a root, or on another branch".into());
    }
    Ok(certificate)
}

/// Nothing unless the box is in doubles, and inside the principal branch of each root.
fn proof_under(lifted: &Lifted, proof: Proof) -> Option<Proof> {
    let (centre, radii) = (&proof.center, &proof.radius);
    (!centre.is_empty()).then_some(())?;
    let (center, mut radius) = (lifted.point_under(centre), radii[..lifted.written.variables.len()].to_vec());
    for (position, added) in lifted.further() {
        match added {
            Added::Root(index) => {
                // The box subtends less than twice this.
                let spread = radii[position] / centre[position].norm();
                (spread < 0.5
                    && centre[position].arg().abs() + 2.0 * spread + ROUNDING < PI / f64::from(index))
                .then_some(())?;
            }
            Added::Sine(angle) => {
                // The angle is ∓i log(cos ± i sin), and one of the two has a modulus of about one or more.
                let turned = |sign: f64| (sign, centre[angle] + C64::I * sign * centre[position]);
                let (sign, z) = [turned(1.0), turned(-1.0)]
                    .into_iter()
                    .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))?;
                let spread = (radii[angle] + radii[position]) / z.norm() + ROUNDING;
                let exact = -C64::I * sign * z.ln();
                let apart = C64::new(
                    (exact.re - center[angle].re + PI).rem_euclid(2.0 * PI) - PI,
                    exact.im - center[angle].im,
                );
                radius[angle] = 2.0 * spread + apart.norm() + ROUNDING * (PI + exact.norm());
                (spread < 0.5).then_some(())?;
            }
            Added::Reciprocal | Added::Radicand => {}
        }
    }
    // With complex coefficients, a further coordinate need not be real where the written ones are.
    let is_shown = lifted.system.has_real_coefficients()
        || center.iter().zip(&radius).any(|(own, radius)| own.im.abs() > *radius);
    Some(Proof { real: proof.real.filter(|&real| real || is_shown), center, radius, ..proof })
}

//! Interval proofs about listed points, from the equations alone. `docs/certification.md` has the
//! theorems and the rounding bounds.

mod ball;
mod bezout;
mod certificate;
mod circuit;
mod distinct;
mod inverse;
mod krawczyk;
mod prove;
mod saved;
#[cfg(test)]
mod tests;
mod wide;

use rayon::prelude::*;

pub(crate) use certificate::Certificate;
use certificate::{Proof, Verdict};
pub(crate) use saved::read_claims;

use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::{GroupKind, System};

/// Runs on the threads of the current rayon pool. The answer does not depend on their number.
pub(crate) fn certify(system: &System, points: &[&[C64]]) -> Result<Certificate> {
    check_points(system, points)?;
    let circuit = &circuit::Circuit::new(system)?;
    let projective = system.groups.iter().filter(|group| group.kind == GroupKind::Projective);
    let shape = (system.equations.len(), system.variables.len() - projective.count());
    if shape.0 != shape.1 {
        return Ok(Certificate::new(
            system,
            shape,
            None,
            vec![Proof::none(Verdict::NotSquare); points.len()],
        ));
    }
    let batch = (points.len() / (8 * rayon::current_num_threads())).clamp(1, 1024).next_multiple_of(8);
    let prove = |points| pulp::Arch::new().dispatch(prove::Batch { system, circuit, points });
    let mut proofs: Vec<_> = points.par_chunks(batch).flat_map_iter(prove).collect();
    distinct::mark_duplicates(system, &mut proofs);
    Ok(Certificate::new(system, shape, bezout::bezout_bound(system), proofs))
}

fn check_points(system: &System, points: &[&[C64]]) -> Result<()> {
    let expected = system.variables.len();
    if expected == 0 {
        return Err(Error::Invalid("cannot certify: the system has no variables".into()));
    }
    for (number, point) in (1..).zip(points) {
        let is_zero = |variables: &[usize]| variables.iter().all(|&k| point[k] == C64::ZERO);
        let fault = if point.len() != expected {
            format!("has {} coordinates, not {expected}", point.len())
        } else if system
            .groups
            .iter()
            .any(|group| group.kind == GroupKind::Projective && is_zero(&group.variables))
        {
            "is zero in a whole projective group".into()
        } else {
            continue;
        };
        return Err(Error::Invalid(format!("solution {number} {fault}")));
    }
    Ok(())
}

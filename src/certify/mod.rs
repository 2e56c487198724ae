//! Interval proofs about listed points, from the equations alone. `docs/certification.md` has the
//! theorems and the rounding bounds.

mod ball;
mod bounds;
mod boxes;
mod certificate;
mod circuit;
mod decimal;
mod distinct;
mod inverse;
mod krawczyk;
mod lifted;
mod listed;
mod long;
#[cfg(test)]
mod long_tests;
mod number;
mod precise;
mod prove;
mod saved;
mod size;
#[cfg(test)]
mod tests;
mod twofold;
mod wide;

use rayon::prelude::*;

use ball::Ball;
use bounds::Bounds;
pub(crate) use certificate::Certificate;
use certificate::{Proof, Verdict};
use circuit::Circuit;
pub(crate) use listed::Listed;
pub(crate) use saved::read_claims;

use crate::error::{Error, Result};
use crate::poly::{GroupKind, Lifted, System};

/// The precision from which coefficients are rounded to two doubles.
const COEFFICIENT_BITS: u32 = 192;

/// Runs on the threads of the current rayon pool. The answer does not depend on their number.
pub(crate) fn certify(system: &System, points: &[Listed]) -> Result<Certificate> {
    let fit_doubles = check_points(system, points)?;
    if let Some(lifted) = Lifted::of(system)? {
        return lifted::certify(&lifted, points);
    }
    let circuit = &Circuit::new(system)?;
    let projective = system.groups.iter().filter(|group| group.kind == GroupKind::Projective);
    let shape = (system.equations.len(), system.variables.len() - projective.count());
    if shape.0 != shape.1 {
        return Ok(Certificate::new(
            system,
            shape,
            Bounds::default(),
            vec![Proof::none(Verdict::NotSquare); points.len()],
        ));
    }
    let mut proofs = prove_in_doubles(system, circuit, points);
    for (proof, _) in proofs.iter_mut().zip(fit_doubles).filter(|(_, fits)| !fits) {
        *proof = Proof::none(Verdict::Overflow);
    }
    for (later, earlier) in prove_the_rest(system, circuit, points, &mut proofs) {
        (proofs[later].verdict, proofs[later].overlaps) = (Verdict::Duplicate, Some(earlier));
    }
    let distinct = proofs.iter().filter(|proof| proof.verdict == Verdict::Certified).count();
    Ok(Certificate::new(system, shape, Bounds::new(system, distinct as u64), proofs))
}

/// For each point, whether doubles hold its coordinates.
fn check_points(system: &System, points: &[Listed]) -> Result<Vec<bool>> {
    if system.variables.is_empty() {
        return Err(Error::Invalid("cannot certify: the system has no variables".into()));
    }
    let checks: Vec<_> = points.par_iter().map(|point| point.check(system)).collect();
    let refuse = |number: usize, fault| Error::Invalid(format!("solution {number} {fault}"));
    (1..).zip(checks).map(|(number, check)| check.map_err(|fault| refuse(number, fault))).collect()
}

fn prove_in_doubles(system: &System, circuit: &Circuit, points: &[Listed]) -> Vec<Proof> {
    let constants = circuit::constants(system, COEFFICIENT_BITS);
    let constants: &Vec<_> = &constants.iter().map(|ball| Ball::around(pulp::Scalar, ball)).collect();
    let batch = (points.len() / (8 * rayon::current_num_threads())).clamp(1, 1024).next_multiple_of(8);
    let prove = |points| pulp::Arch::new().dispatch(prove::Batch { system, circuit, constants, points });
    points.par_chunks(batch).flat_map_iter(prove).collect()
}

/// Gives more precision, once, to each point that is unproved, of undecided reality, or in a box that
/// meets another. Returns the overlaps that remain.
fn prove_the_rest(
    system: &System,
    circuit: &Circuit,
    points: &[Listed],
    proofs: &mut [Proof],
) -> Vec<(usize, usize)> {
    let prover = precise::Prover::new(system, circuit);
    let is_open = |proof: &Proof| proof.real.is_none() && proof.verdict != Verdict::NotARoot;
    let mut open: Vec<_> = (0..proofs.len()).filter(|&k| is_open(&proofs[k])).collect();
    let mut tried = vec![false; proofs.len()];
    loop {
        open.iter().for_each(|&k| tried[k] = true);
        let prove = |&k: &usize| Some((k, prover.prove(points[k].start(system).ok()?)?));
        for (k, proof) in open.par_iter().filter_map(prove).collect::<Vec<_>>() {
            let merit = |proof: &Proof| (proof.verdict == Verdict::Certified, proof.real.is_some());
            if merit(&proof) >= merit(&proofs[k]) {
                proofs[k] = proof;
            }
        }
        let overlaps = distinct::overlaps(system, proofs);
        open =
            overlaps.iter().flat_map(|&(later, earlier)| [later, earlier]).filter(|&k| !tried[k]).collect();
        open.sort_unstable();
        open.dedup();
        if open.is_empty() {
            return overlaps;
        }
    }
}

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
mod running;
mod saved;
mod size;
#[cfg(test)]
mod tests;
mod twofold;
mod wide;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use ball::Ball;
use bounds::Bounds;
pub use certificate::{Certificate, Proof, Verdict};
use circuit::Circuit;
use listed::Listed;
pub(crate) use running::Running;

use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::{GroupKind, Lifted, System};
use crate::solve::{Options, Solution, complex_points};

/// The precision from which coefficients are rounded to two doubles.
const COEFFICIENT_BITS: u32 = 192;

/// Proves that solutions are near distinct simple roots of a system, and which of those are real.
///
/// Of the options, only the threads and [`Options::cancel_on`] count.
///
/// ```
/// let (system, options) = ("x^2 + y^2 = 25; x - y = 1".parse()?, ugen::Options::default());
/// let result = ugen::solve(&system, &options)?;
/// let certificate = ugen::certify(&system, &result.solutions, &options)?;
/// assert_eq!((certificate.distinct, certificate.real, certificate.complete), (2, 2, true));
/// # Ok::<(), ugen::Error>(())
/// ```
pub fn certify(system: &System, solutions: &[Solution], options: &Options) -> Result<Certificate> {
    let listed = solutions.iter().map(|own| Listed { x: &own.x, precise: own.precise.as_deref() });
    on_threads(system, listed.collect(), options)
}

/// The same as [`certify`], for points from anywhere. Each must be right to about eight digits.
pub fn certify_points(
    system: &System,
    points: impl IntoIterator<Item: IntoIterator<Item: Into<C64>>>,
    options: &Options,
) -> Result<Certificate> {
    on_threads(system, complex_points(points).iter().map(|x| Listed { x, precise: None }).collect(), options)
}

/// The same as [`certify`], for the JSON of a result or a generic solution. Only its equations and its
/// points are read, so none of its claims is trusted.
pub fn certify_json(json: &[u8], options: &Options) -> Result<Certificate> {
    certify_file(json, "<result>", options)
}

/// `name` is the file's name in messages.
pub(crate) fn certify_file(json: impl AsRef<[u8]>, name: &str, options: &Options) -> Result<Certificate> {
    let (system, points) = saved::read_claims(json.as_ref(), name)?;
    drop(json);
    on_threads(&system, points.iter().map(|point| point.listed()).collect(), options)
}

fn pool(options: &Options) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    pool.map_err(|error| Error::Device(format!("cannot start the threads: {error}")))
}

fn on_threads(system: &System, points: Vec<Listed>, options: &Options) -> Result<Certificate> {
    pool(options)?.install(|| prove_all(system, &points, &options.monitor.cancelled))
}

/// The number of equations and of unknowns.
fn shape_of(system: &System) -> (usize, usize) {
    let projective = system.groups.iter().filter(|group| group.kind == GroupKind::Projective);
    (system.equations.len(), system.variables.len() - projective.count())
}

/// Runs on the threads of the current rayon pool. The answer does not depend on their number.
fn prove_all(system: &System, points: &[Listed], cancelled: &AtomicBool) -> Result<Certificate> {
    let fit_doubles = check_points(system, points)?;
    if let Some(lifted) = Lifted::of(system)? {
        return lifted::certify(&lifted, points, cancelled);
    }
    let (circuit, shape) = (&Circuit::new(system)?, shape_of(system));
    if shape.0 != shape.1 {
        return Ok(Certificate::new(
            system,
            shape,
            Bounds::default(),
            vec![Proof::none(Verdict::NotSquare); points.len()],
        ));
    }
    let proofs = prove_square(system, circuit, points, fit_doubles, cancelled)?;
    let distinct = proofs.iter().filter(|proof| proof.verdict == Verdict::Certified).count();
    Ok(Certificate::new(system, shape, Bounds::new(system, distinct as u64), proofs))
}

fn prove_square(
    system: &System,
    circuit: &Circuit,
    points: &[Listed],
    fit_doubles: Vec<bool>,
    cancelled: &AtomicBool,
) -> Result<Vec<Proof>> {
    let mut proofs = prove_in_doubles(system, circuit, points, cancelled)?;
    for (proof, _) in proofs.iter_mut().zip(fit_doubles).filter(|(_, fits)| !fits) {
        *proof = Proof::none(Verdict::Overflow);
    }
    for (later, earlier) in prove_the_rest(system, circuit, points, &mut proofs, cancelled)? {
        (proofs[later].verdict, proofs[later].overlaps) = (Verdict::Duplicate, Some(earlier));
    }
    Ok(proofs)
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

fn prove_in_doubles(
    system: &System,
    circuit: &Circuit,
    points: &[Listed],
    cancelled: &AtomicBool,
) -> Result<Vec<Proof>> {
    let constants = circuit::constants(system, COEFFICIENT_BITS);
    let constants: &Vec<_> = &constants.iter().map(|ball| Ball::around(pulp::Scalar, ball)).collect();
    let batch = (points.len() / (8 * rayon::current_num_threads())).clamp(1, 1024).next_multiple_of(8);
    let prove = |points| pulp::Arch::new().dispatch(prove::Batch { system, circuit, constants, points });
    let proofs = points.par_chunks(batch).filter(|_| !cancelled.load(Relaxed)).flat_map_iter(prove).collect();
    if cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(proofs) }
}

/// Gives more precision, once, to each point that is unproved, of undecided reality, or in a box that
/// meets another. Returns the overlaps that remain.
fn prove_the_rest(
    system: &System,
    circuit: &Circuit,
    points: &[Listed],
    proofs: &mut [Proof],
    cancelled: &AtomicBool,
) -> Result<Vec<(usize, usize)>> {
    let prover = precise::Prover::new(system, circuit);
    let is_open = |proof: &Proof| proof.real.is_none() && proof.verdict != Verdict::NotARoot;
    let mut open: Vec<_> = (0..proofs.len()).filter(|&k| is_open(&proofs[k])).collect();
    let mut tried = vec![false; proofs.len()];
    loop {
        open.iter().for_each(|&k| tried[k] = true);
        let prove = |&k: &usize| Some((k, prover.prove(points[k].start(system).ok()?)?));
        for (k, proof) in
            open.par_iter().filter(|_| !cancelled.load(Relaxed)).filter_map(prove).collect::<Vec<_>>()
        {
            let merit = |proof: &Proof| (proof.verdict == Verdict::Certified, proof.real.is_some());
            if merit(&proof) >= merit(&proofs[k]) {
                proofs[k] = proof;
            }
        }
        if cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        let overlaps = distinct::overlaps(system, proofs);
        open =
            overlaps.iter().flat_map(|&(later, earlier)| [later, earlier]).filter(|&k| !tried[k]).collect();
        open.sort_unstable();
        open.dedup();
        if open.is_empty() {
            return Ok(overlaps);
        }
    }
}

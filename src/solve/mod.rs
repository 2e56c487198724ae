//! The algorithms above the tracker: the cascade, witness sets, and what is built on them.

mod cascade;
mod components;
mod consistency;
pub(crate) mod family;
#[cfg(test)]
mod gpu_tests;
mod intersection;
mod last_step;
pub(crate) mod likelihood;
mod options;
mod order;
mod problem;
mod queries;
mod report;
mod result;
mod run;
mod saved;
mod scaling;
mod second_opinion;
mod stage;
mod strategy;
mod trace;
mod vanishing;
mod witness;

pub use options::{Backend, ConeStart, Method, Options};
#[cfg(feature = "internals")]
pub(crate) use problem::{Problem, Setup};
pub use result::{BackendUse, Component, PathCounts, Solution, Solutions, Stage, WitnessPoint};

use crate::error::{Error, Result};
use crate::poly::System;
pub(crate) use last_step::LastStep;
pub(crate) use queries::{Memberships, member, sample};
pub(crate) use run::Run;

/// Finds all isolated solutions, and a witness set for the solutions of each positive dimension.
///
/// Check [`Solutions::complete`]: a run that may have missed solutions still returns what it found.
pub fn solve(system: &System, options: &Options) -> Result<Solutions> {
    let mut run = Run::new(options)?;
    let (problem, variety) = run.solve(system, !options.merge_groups)?;
    Ok(run.report(system, &problem, variety))
}

/// Solves a system, and splits the solutions of positive dimension into irreducible components.
///
/// ```
/// let system = ugen::System::parse("z*(x^2 + y^2 - 1); z*(z - 1);")?;
/// let result = ugen::decompose(&system, &ugen::Options::default())?;
/// let shapes: Vec<_> = result.components.iter().map(|c| (c.dimension, c.degree)).collect();
/// assert_eq!(shapes, [(2, 1), (1, 2)]);
/// # Ok::<(), ugen::Error>(())
/// ```
pub fn decompose(system: &System, options: &Options) -> Result<Solutions> {
    let mut run = Run::new(options)?;
    if options.method == Method::TotalDegree {
        return Err(Error::Invalid("total degree gives no witness sets, so it cannot decompose".into()));
    }
    let answer = run.solve(system, false)?;
    let (problem, variety) = run.decomposed(system, answer)?;
    Ok(run.report(system, &problem, variety))
}

/// Solves `whole`, whose first equations are those of `result`, without solving those again.
pub(crate) fn intersect(
    result: &Solutions,
    whole: &System,
    decompose: bool,
    options: &Options,
) -> Result<Solutions> {
    let (mut run, solved) = (Run::new(options)?, result.system()?.equations.len());
    let (problem, variety) = run.restore(result, whole, solved)?;
    let variety = run.intersect(&problem, solved, variety)?;
    let (problem, variety) =
        if decompose { run.decomposed(whole, (problem, variety))? } else { (problem, variety) };
    Ok(run.report(whole, &problem, variety))
}

//! The algorithms above the tracker: the cascade, witness sets, and what is built on them.

mod cascade;
mod intersection;
mod options;
mod order;
mod problem;
mod report;
mod result;
mod run;
mod scaling;
mod stage;
mod strategy;
mod trace;
mod vanishing;
mod witness;

pub use options::{Backend, Method, Options};
pub use result::{BackendUse, Component, PathCounts, Solution, Solutions, Stage, WitnessPoint};

use crate::error::Result;
use crate::poly::System;
pub(crate) use run::Run;

/// Finds all isolated solutions, and a witness set for the solutions of each positive dimension.
///
/// Check [`Solutions::complete`]: a run that may have missed solutions still returns what it found.
pub fn solve(system: &System, options: &Options) -> Result<Solutions> {
    let mut run = Run::new(options)?;
    let (problem, variety) = run.solve(system, !options.merge_groups)?;
    Ok(run.report(system, &problem, variety))
}

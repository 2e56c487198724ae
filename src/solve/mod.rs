//! Solving one system: the choice of method, the cascade, its witness sets, and the result.

pub(crate) mod books;
pub(crate) mod cascade;
mod checkpoint;
mod coordinates;
pub(crate) mod digits;
mod filter;
mod forecast;
#[cfg(test)]
mod gpu_tests;
pub(crate) mod intersection;
mod last_step;
pub(crate) mod lifted;
mod near_misses;
mod options;
mod order;
mod plan;
mod polyhedral;
mod presolved;
pub(crate) mod problem;
pub(crate) mod regular;
pub(crate) mod report;
mod result;
pub(crate) mod run;
pub(crate) mod saved;
mod scaling;
mod stage;
pub(crate) mod strategy;
mod stream;
pub(crate) mod tally;
pub(crate) mod trace;
pub(crate) mod vanishing;
pub(crate) mod witness;

pub use filter::Filter;
pub use options::{Backend, ConeStart, Method, Options};
#[cfg(feature = "internals")]
pub(crate) use problem::{Problem, Setup};
pub use result::{BackendUse, Component, NearMiss, PathCounts, Solution, Solutions, Stage, WitnessPoint};

use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::{Lifted, System};
pub(crate) use checkpoint::Revision;
pub(crate) use last_step::LastStep;
pub(crate) use run::Run;
#[cfg(feature = "mpi")]
pub(crate) use stream::Mesh;
pub(crate) use stream::{Sieve, Sink};

/// Finds all isolated solutions, and a witness set for the solutions of each positive dimension.
///
/// Check [`Solutions::complete`]: a run that may have missed solutions still returns what it found.
pub fn solve(system: &System, options: &Options) -> Result<Solutions> {
    solve_into(system, options, None)
}

/// The same, but the solutions of a large system may go to the sink as they are found. The result then lists none.
pub(crate) fn solve_into(
    system: &System,
    options: &Options,
    sink: Option<&mut dyn Sink>,
) -> Result<Solutions> {
    let options = &options.resumed("solve", system)?;
    let mut result = match Lifted::of(system)? {
        Some(lifted) => lifted.solve(options)?,
        None => {
            let mut run = Run::new(options)?;
            strategy::solve_into(&mut run, system, !options.merge_groups, None, sink)?.report(&run, system)?
        }
    };
    if result.solutions.is_empty() && result.components.is_empty() && !options.isolated {
        result.near_misses = near_misses::near_misses(system, options);
    }
    Ok(result)
}

fn solve_polynomials(system: &System, options: &Options) -> Result<Solutions> {
    let mut run = Run::new(options)?;
    let solved = strategy::solve(&mut run, system, !options.merge_groups, None)?;
    solved.report(&run, system)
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
    system.require_polynomial("a decomposition")?;
    let mut run = Run::new(&options.resumed("decompose", system)?)?;
    if options.method == Method::TotalDegree {
        return Err(Error::Invalid("total degree gives no witness sets, so it cannot decompose".into()));
    }
    run.options.isolated = false;
    let mut solved = strategy::solve(&mut run, system, false, None)?;
    crate::components::decompose(&mut run, &mut solved)?;
    solved.report(&run, system)
}

/// Refuses a point that has not one coordinate for each variable. `what` names the points.
pub(crate) fn check_lengths(what: &str, system: &System, lengths: impl Iterator<Item = usize>) -> Result<()> {
    let expected = system.variables.len();
    let refuse = |(number, found)| {
        Err(Error::Invalid(format!("{what} {number} has {found} coordinates, not {expected}")))
    };
    (1usize..).zip(lengths).find(|&(_, found)| found != expected).map_or(Ok(()), refuse)
}

pub(crate) fn complex_points(
    points: impl IntoIterator<Item: IntoIterator<Item: Into<C64>>>,
) -> Vec<Vec<C64>> {
    points.into_iter().map(|point| point.into_iter().map(Into::into).collect()).collect()
}

//! Checks on a family's paths, by solving one of its systems outright.
//!
//! Paths see rounded values, in units that suit generic ones. Rounding can turn a coefficient of
//! zero into 1e-33, which makes a root, and the root of a tiny coefficient can lie beyond the
//! endgame's reach. An outright solution has exact coefficients, and units of its own.

use rustc_hash::FxHashMap;

use super::scaled::Family;
use crate::error::{Error, Result};
use crate::numeric::{C64, Cdd, largest_size, size};
use crate::poly::{Constant, System};
use crate::solve::run::Run;
use crate::solve::witness::Found;
use crate::solve::{Solution, Solutions};

/// A check may take so many paths in a stage, or so many for each path that it checks.
const CHECKING_PATHS: usize = 2000;
const CHECKING_FACTOR: usize = 4;
/// Beyond this condition number in affine coordinates, a root could be the work of rounding.
const DELICATE: f64 = 1e12;
/// A coefficient this many bits from its generic size can hide a root, or merge two.
const FAR_BITS: f64 = 30.0;
/// Equations with more terms than this are not compared.
const MOST_TERMS: usize = 20_000;

/// The solutions of a system without parameters, or why they are out of reach. `checked` counts the
/// paths that are in question. The run's books are left as they were.
pub(super) fn solve_outright(
    run: &mut Run,
    instance: Result<System>,
    checked: usize,
) -> Result<std::result::Result<Solutions, String>> {
    let (books, limit) = (run.books(), run.options.max_paths);
    run.options.max_paths = limit.min(checked.saturating_mul(CHECKING_FACTOR).max(CHECKING_PATHS));
    let outcome = instance.and_then(|instance| {
        let (problem, variety) = run.solve(&instance, !run.options.merge_groups)?;
        Ok(run.report(&instance, &problem, variety))
    });
    run.options.max_paths = limit;
    run.restore_books(books);
    match outcome {
        Ok(result) => Ok(Ok(result)),
        Err(Error::TooManyPaths { .. }) => Ok(Err("it needs more paths than a check may take".into())),
        Err(Error::Invalid(cause)) => Ok(Err(cause)),
        Err(error) => Err(error),
    }
}

/// The system with a value for each parameter.
pub(super) fn instance(system: &System, values: impl IntoIterator<Item = Constant>) -> Result<System> {
    system.with_parameters(&values.into_iter().enumerate().collect::<Vec<_>>())
}

/// For each equation, the binary logarithm of each monomial's coefficient for generic values.
pub(super) struct GenericSizes(Vec<FxHashMap<Vec<(usize, u32)>, f64>>);

impl GenericSizes {
    pub fn of(family: &Family) -> GenericSizes {
        let sizes = |row| family.system.term_sizes(row, MOST_TERMS).into_iter().flatten().collect();
        GenericSizes((0..family.system.equations.len()).map(sizes).collect())
    }

    /// Whether a coefficient of `instance` is far from its generic size, and yet not zero.
    pub fn are_far_from(&self, instance: &System) -> bool {
        let Ok(instance) = instance.simplified() else { return true };
        self.0.iter().enumerate().any(|(row, generic)| {
            let mut terms = instance.term_sizes(row, MOST_TERMS).into_iter().flatten();
            terms.any(|(term, bits)| generic.get(&term).is_some_and(|usual| (usual - bits).abs() > FAR_BITS))
        })
    }
}

impl Family {
    /// The system for these scaled values.
    pub fn instance(&self, values: &[Cdd]) -> Result<System> {
        instance(&self.system, values.iter().copied().filter_map(Constant::from_cdd))
    }

    /// Whether an end seems regular, but is so large or so nearly singular that it may not be.
    pub fn is_delicate(&self, found: &Found) -> bool {
        !found.is_singular && found.condition > DELICATE * self.height(&found.point)
    }

    /// Whether a path to this solution could pass for one that diverges.
    pub fn is_remote(&self, solution: &Solution) -> bool {
        let height = self.height(&self.problem.point_at(&solution.x));
        height.is_nan() || height * DELICATE < 1.0
    }

    /// Whether two solutions agree to six digits of their own size, however large or small that is.
    pub fn are_alike(&self, a: &Solution, b: &Solution) -> bool {
        let mut others = b.x.clone();
        for (variables, _) in &self.problem.charts {
            // Where coordinates tie for the largest, the two may be scaled by different ones.
            if let Some(&pivot) = variables.iter().find(|&&v| a.x[v] == C64::ONE) {
                variables.iter().for_each(|&v| others[v] = b.x[v] / b.x[pivot]);
            }
        }
        let tolerance = 1e-6 * largest_size(&a.x);
        a.singular == b.singular && a.x.iter().zip(others).all(|(a, b)| size(a - b) <= tolerance)
    }

    fn height(&self, point: &[C64]) -> f64 {
        self.space().groups.iter().map(|group| size(point[group.start])).min_by(f64::total_cmp).unwrap_or(1.0)
    }
}

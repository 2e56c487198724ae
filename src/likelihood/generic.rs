//! Three routes to the critical points for generic complex counts.

use crate::error::{Error, Result};
use crate::family::{GenericSolution, Search, Sweeper, monodromy};
use crate::numeric::{C64, widen};
use crate::poly::{Constant, System};
use crate::solve::run::Run;
use crate::solve::{BackendUse, LastStep, Options, PathCounts, Solutions};

/// How the critical points for generic counts are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GenericRoute {
    /// Equation by equation, which accounts for every path.
    Cascade,
    /// By loops in the space of counts, until they find no more.
    Monodromy,
    /// The paper's: the curve by monodromy, one intersection, and monodromy for anything lost.
    Curve,
}

/// Up to this size the cascade takes seconds.
const LARGEST_FOR_CASCADE: usize = 5;

impl GenericRoute {
    /// The route for so many categories, unless the user has chosen one.
    pub(super) fn for_size(size: usize) -> GenericRoute {
        if size <= LARGEST_FOR_CASCADE { Self::Cascade } else { Self::Monodromy }
    }

    /// `family` is a square system with parameters. Without `trace_test`, monodromy ends on a stall.
    pub(super) fn solve(
        self,
        family: &System,
        trace_test: bool,
        options: &Options,
    ) -> Result<GenericSolution> {
        let search = Search::default().trace_test(trace_test);
        match self {
            Self::Cascade => Ok(Sweeper::solving(family, &[], options)?.1),
            Self::Monodromy => monodromy(family, &search, options),
            Self::Curve => through_curve(family, search, options),
        }
    }
}

/// The paths and steps of several runs together.
#[derive(Default)]
pub(super) struct Totals {
    paths: PathCounts,
    host_steps: u64,
    device_steps: u64,
}

impl Totals {
    pub fn add(&mut self, result: &Solutions) {
        self.add_parts(result.paths, &result.backend);
    }

    fn add_parts(&mut self, paths: PathCounts, backend: &BackendUse) {
        self.paths.tracked += paths.tracked;
        self.paths.at_infinity += paths.at_infinity;
        self.paths.retracked += paths.retracked;
        self.paths.failed += paths.failed;
        self.host_steps += backend.host_steps;
        self.device_steps += backend.device_steps;
    }
}

/// The curve of all equations but the last for generic parameters, and the values of those.
fn generic_curve(run: &mut Run, family: &System, totals: &mut Totals) -> Result<(LastStep, Vec<C64>)> {
    // Each run draws from a stream of its own, so that their choices are unrelated.
    let options = run.options.clone().seed(run.random.bits());
    let first = monodromy(family, &Search::default().target(1), &options)?;
    totals.add(&first.result);
    let values: Vec<_> = family.parameters.iter().map(|name| first.parameters[name]).collect();
    let exact: Vec<_> =
        values.iter().filter_map(|&value| Constant::from_cdd(widen(value))).enumerate().collect();
    let root = (first.result.solutions.iter())
        .min_by(|a, b| a.condition.total_cmp(&b.condition))
        .ok_or_else(|| Error::Invalid("no regular solution was found for generic parameters".into()))?;
    Ok((LastStep::through(run, &family.with_parameters(&exact)?, &root.x, totals)?, values))
}

fn through_curve(family: &System, search: Search, options: &Options) -> Result<GenericSolution> {
    let (run, mut totals) = (&mut Run::new(options)?, Totals::default());
    let (step, values) = generic_curve(run, family, &mut totals)?;
    let (roots, books) = step.roots(run)?;
    let count = roots.len();
    let mut generic =
        monodromy(family, &search.start(values, roots), &options.clone().seed(run.random.bits()))?;
    let result = &mut generic.result;
    if result.solutions.len() > count {
        let total = result.solutions.len();
        result
            .warnings
            .push(format!("the last step gave {count} solutions, and monodromy made them {total}"));
    }
    totals.add(result);
    totals.add_parts(run.path_counts(&books), &run.backend_use());
    (result.backend.host_steps, result.backend.device_steps) = (totals.host_steps, totals.device_steps);
    (result.paths, result.stages) = (totals.paths, books.stages);
    (result.seed, result.seconds) = (options.seed, run.started.elapsed().as_secs_f64());
    Ok(generic)
}

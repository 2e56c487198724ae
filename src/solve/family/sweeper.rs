//! Solves a family for row after row of parameter values, with many rows' paths in each batch.

use serde::Serialize;

use super::GenericSolution;
use super::base::{Base, NEAR_BITS};
use super::outright::{GenericSizes, instance, solve_outright};
use super::reach::Arrival;
use super::scaled::Units;
use crate::error::{Error, Result};
use crate::numeric::{Cdd, narrow_all};
use crate::poly::{Constant, System};
use crate::solve::report::{Describer, remove_flawed};
use crate::solve::run::Run;
use crate::solve::{Backend, Options, PathCounts, Solution};

/// The parameters' units are chosen from this many rows at the start.
pub(crate) const SAMPLE_ROWS: usize = 256;
/// The paths in a batch, on the CPU and on a GPU. They bound the memory.
const BATCH_PATHS: usize = 1 << 15;
const DEVICE_BATCH_PATHS: usize = 1 << 17;

/// How a row compares with generic parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RowStatus {
    /// Each generic solution led to a regular solution of its own.
    Regular,
    /// Solutions merged or went to infinity, and every path is accounted for.
    Degenerate,
    /// Some path's end is unknown.
    Incomplete,
}

/// The solutions for one row of parameter values.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RowSolutions {
    /// How the row compares with generic parameters.
    pub status: RowStatus,
    /// Whether every path is accounted for, and the generic solutions are known to be all.
    pub complete: bool,
    /// Why the result is not complete.
    pub reasons: Vec<String>,
    /// The finite ends of the paths, the real ones first. A singular one may not be isolated.
    pub solutions: Vec<Solution>,
    /// What became of the generic solutions. `retracked` counts the paths of further routes.
    pub paths: PathCounts,
    /// Some solution may be the work of rounding.
    #[serde(skip)]
    is_delicate: bool,
}

/// A finite value for each parameter, in the user's units.
pub(crate) struct Row {
    pub values: Vec<Cdd>,
    /// What `values` were rounded from, if they were.
    exact: Option<Vec<Constant>>,
}

impl Row {
    pub fn of(values: Vec<Cdd>) -> Row {
        Row { values, exact: None }
    }

    pub fn rounding(exact: Vec<Constant>) -> Row {
        Row { values: exact.iter().map(Constant::to_cdd).collect(), exact: Some(exact) }
    }

    fn instance(&self, system: &System) -> Result<System> {
        match &self.exact {
            Some(exact) => instance(system, exact.iter().cloned()),
            None => instance(system, self.values.iter().copied().filter_map(Constant::from_cdd)),
        }
    }
}

fn values_of<'a>(rows: &[&'a Row]) -> Vec<&'a [Cdd]> {
    rows.iter().map(|row| &row.values[..]).collect()
}

/// A sweep whose caller makes up the batches.
pub(crate) struct Sweeper {
    pub run: Run,
    system: System,
    base: Base,
}

impl Sweeper {
    /// Solves the system for generic parameters as large as those in `sample`.
    pub fn solving(system: &System, sample: &[&Row], options: &Options) -> Result<(Self, GenericSolution)> {
        let (units, mut run) = (units_of(system, &values_of(sample))?, Run::new(options)?);
        let (base, generic) = Base::solve(&mut run, system, units)?;
        Ok((Sweeper::new(run, system, base)?, generic))
    }

    /// Starts from a generic solution, which is first brought to the scale of `sample`.
    pub fn starting_from(
        generic: &GenericSolution,
        system: &System,
        sample: &[&Row],
        options: &Options,
    ) -> Result<Self> {
        let (units, mut run) = (units_of(system, &values_of(sample))?, Run::new(options)?);
        let base = Base::load(&mut run, system, generic)?;
        run.tracker.begin("scaling the generic solution".into());
        let base = base.rescaled(&mut run, system, &units)?.unwrap_or(base);
        Sweeper::new(run, system, base)
    }

    fn new(run: Run, system: &System, base: Base) -> Result<Self> {
        if base.fibre.points.is_empty() {
            return Err(Error::Invalid(
                "the system has no regular solution for generic parameters, so a sweep has nothing to follow; \
                 `ugen solve --set` solves it for one choice of values"
                    .into(),
            ));
        }
        if base.family.is_overdetermined() {
            run.tracker.warn(
                "with more equations than unknowns, a sweep does not find solutions that exist only for special values"
                    .into(),
            );
        }
        Ok(Sweeper { run, system: system.clone(), base })
    }

    pub fn paths_per_row(&self) -> usize {
        self.base.fibre.points.len()
    }

    pub fn rows_per_batch(&self) -> usize {
        // A checkpoint is resumed on either backend, so its batches must not depend on that.
        let options = &self.run.options;
        let paths = if options.backend == Backend::Gpu && options.monitor.journal.is_none() {
            DEVICE_BATCH_PATHS
        } else {
            BATCH_PATHS
        };
        // With many parameters and few solutions, the values outweigh the paths.
        (paths / self.paths_per_row().max(self.system.parameters.len() / 8)).max(1)
    }

    pub fn solve(&mut self, rows: &[&Row]) -> Result<Vec<RowSolutions>> {
        let mut results = Vec::with_capacity(rows.len());
        for batch in rows.chunks(self.rows_per_batch()) {
            results.extend(self.base.solve_rows(&mut self.run, &values_of(batch))?);
        }
        let mut special = Vec::new();
        for (position, (result, row)) in results.iter_mut().zip(rows).enumerate() {
            if result.status != RowStatus::Regular {
                self.retry_at_own_scale(&row.values, result)?;
            }
            if result.status != RowStatus::Regular || result.is_delicate {
                special.push(position);
            }
        }
        if special.is_empty() {
            return Ok(results);
        }
        let (system, sizes) = (&self.system, GenericSizes::of(&self.base.family));
        let may_hide_roots = self.base.family.problem.may_hide_roots;
        let is_suspect = self.run.tracker.map(&special, |&position| {
            results[position].is_delicate
                || may_hide_roots
                || rows[position].instance(system).ok().is_none_or(|own| sizes.are_far_from(&own))
        });
        for (position, _) in special.into_iter().zip(is_suspect).filter(|(_, is_suspect)| *is_suspect) {
            self.check_outright(rows[position], &mut results[position])?;
        }
        Ok(results)
    }

    /// Takes the solutions for a row's exact values, if all can be found, and otherwise doubts the row.
    fn check_outright(&mut self, row: &Row, result: &mut RowSolutions) -> Result<()> {
        let doubt = |cause: &str| {
            format!("the row needs more than 32 digits or other units, and solved alone, {cause}")
        };
        let (count, before) = (self.paths_per_row(), self.run.tracker.counts().tracked);
        let outright = solve_outright(&mut self.run, row.instance(&self.system), count)?;
        result.paths.retracked += self.run.tracker.counts().tracked - before;
        let outright = match outright {
            Ok(outright) => outright,
            Err(cause) => {
                result.doubt(doubt(&cause));
                return Ok(());
            }
        };
        if outright.complete || outright.solutions.len() > result.solutions.len() {
            let finite: u64 = outright.solutions.iter().map(|found| u64::from(found.multiplicity)).sum();
            let has_all = outright.complete && outright.components.is_empty();
            let at_infinity = if has_all { (count as u64).saturating_sub(finite) } else { 0 };
            *result =
                self.base.judge(outright.solutions, PathCounts { at_infinity, failed: 0, ..result.paths });
        }
        outright.reasons.iter().for_each(|reason| result.doubt(doubt(reason)));
        if let Some(component) = outright.components.first() {
            let dimension = component.dimension;
            result.doubt(format!(
                "there is a solution set of dimension {dimension}, which a sweep does not list"
            ));
        }
        Ok(())
    }

    /// Far from the others' scale, a large root looks infinite and small ones look equal.
    fn retry_at_own_scale(&mut self, row: &[Cdd], result: &mut RowSolutions) -> Result<()> {
        let (mut units, usual) = (units_of(&self.system, &[row])?, &self.base.family.units);
        for ((own, &usual), value) in units.0.iter_mut().zip(&usual.0).zip(row) {
            if *value == Cdd::default() || (*own - usual).abs() <= 2 * NEAR_BITS {
                *own = usual;
            }
        }
        let base = match self.base.rescaled(&mut self.run, &self.system, &units) {
            Ok(Some(base)) => base,
            Ok(None) => return Ok(()),
            Err(Error::Invalid(cause)) => {
                result.doubt(cause);
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        let regular = |result: &RowSolutions| result.solutions.iter().filter(|s| !s.singular).count();
        for mut again in base.solve_rows(&mut self.run, &[row])? {
            again.paths.retracked += result.paths.retracked + again.paths.tracked;
            if (regular(&again), again.complete) >= (regular(result), result.complete) {
                *result = again;
            }
        }
        Ok(())
    }
}

fn units_of(system: &System, rows: &[&[Cdd]]) -> Result<Units> {
    super::monodromy::require_parameters(system)?;
    Ok(Units::of(system.parameters.len(), rows.iter().copied()))
}

impl RowSolutions {
    fn doubt(&mut self, reason: String) {
        (self.status, self.complete) = (RowStatus::Incomplete, false);
        self.reasons.push(reason);
    }
}

impl Base {
    fn solve_rows(&self, run: &mut Run, rows: &[&[Cdd]]) -> Result<Vec<RowSolutions>> {
        let scaled: Vec<_> = rows.iter().map(|row| self.family.units.scale(row)).collect();
        let targets: Vec<_> = scaled.iter().map(Vec::as_slice).collect();
        let count = self.fibre.points.len();
        let conclude = |arrival: Arrival| arrival.conclude(count);
        let arrivals = self.family.reach(run, &self.fibre, &targets)?;
        let ends: Vec<_> = arrivals.into_iter().map(conclude).zip(targets).collect();
        let describer = Describer::new(&self.family.problem);
        Ok(run.tracker.map(&ends, |((found, paths), values)| {
            let values = narrow_all(values);
            let is_delicate = found.iter().any(|found| self.family.is_delicate(found));
            RowSolutions { is_delicate, ..self.judge(describer.solutions(found, &values), *paths) }
        }))
    }

    fn judge(&self, mut solutions: Vec<Solution>, paths: PathCounts) -> RowSolutions {
        let expected = self.fibre.points.len();
        let regular = solutions.iter().filter(|solution| !solution.singular).count();
        let flaws = remove_flawed(&mut solutions);
        solutions.sort_by_key(|solution| !solution.real);
        let mut row = RowSolutions {
            status: if regular == expected { RowStatus::Regular } else { RowStatus::Degenerate },
            complete: self.doubts.is_empty(),
            reasons: self.doubts.iter().map(|doubt| format!("in the generic solution, {doubt}")).collect(),
            solutions,
            paths,
            is_delicate: false,
        };
        if paths.failed > 0 {
            row.doubt(format!("{} of {expected} paths failed on every route", paths.failed));
        }
        if regular > expected {
            row.doubt(format!("there are {regular} solutions, so the generic solution lacks some"));
        }
        flaws.into_iter().for_each(|reason| row.doubt(reason));
        row
    }
}

//! Solves a family for row after row of parameter values, with many rows' paths in each batch.

use super::GenericSolution;
use super::base::Base;
use super::rows::{Row, RowSolutions, RowSolver};
use super::scaled::Units;
use crate::error::{Error, Result};
use crate::numeric::Cdd;
use crate::poly::{Lifted, System};
use crate::solve::Options;
use crate::solve::run::Run;

/// The parameters' units are chosen from this many rows at the start.
pub(crate) const SAMPLE_ROWS: usize = 256;
/// The paths in a batch, on the CPU and on a GPU. They bound the memory.
const BATCH_PATHS: usize = 1 << 15;
const DEVICE_BATCH_PATHS: usize = 1 << 17;

fn values_of<'a>(rows: &[&'a Row]) -> Vec<&'a [Cdd]> {
    rows.iter().map(|row| &row.values[..]).collect()
}

/// A sweep whose caller makes up the batches.
pub(crate) struct Sweeper {
    pub run: Run,
    /// The polynomial one, if it stands in for the user's.
    pub(super) system: System,
    pub(super) solver: RowSolver,
}

impl Sweeper {
    /// Solves the system for generic parameters as large as those in `sample`.
    pub fn solving(system: &System, sample: &[&Row], options: &Options) -> Result<(Self, GenericSolution)> {
        let options = &options.resumed("sweep", system)?;
        if let Some(lifted) = Lifted::of(system)? {
            let rows: Vec<_> = sample.iter().filter_map(|row| lifted.row(row).ok()).collect();
            let (sweeper, whole) =
                Sweeper::solving(&lifted.system, &Vec::from_iter(&rows), &lifted.options(options))
                    .map_err(|error| lifted.explain(error))?;
            let generic = lifted.generic(whole, options)?;
            return Ok((sweeper.standing_in(lifted, options), generic));
        }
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
        let options = &options.resumed("sweep", system)?;
        if let Some(lifted) = Lifted::of(system)? {
            let rows: Vec<_> = sample.iter().filter_map(|row| lifted.row(row).ok()).collect();
            let (whole, own) = (generic.lifted_for(&lifted)?, &lifted.options(options));
            let sweeper = Sweeper::starting_from(whole, &lifted.system, &Vec::from_iter(&rows), own)?;
            return Ok(sweeper.standing_in(lifted, options));
        }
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
                 solve it for one choice of values instead"
                    .into(),
            ));
        }
        if base.family.is_overdetermined() {
            run.tracker.warn(
                "with more equations than unknowns, solutions that exist only for special values are not found"
                    .into(),
            );
        }
        let solver = RowSolver { base, lifted: None, routes: run.random.clone() };
        Ok(Sweeper { run, system: system.clone(), solver })
    }

    fn standing_in(mut self, lifted: Lifted, options: &Options) -> Self {
        self.solver.lifted = Some((lifted, options.digits));
        self
    }

    pub fn paths_per_row(&self) -> usize {
        self.solver.base.fibre.points.len()
    }

    pub fn rows_per_batch(&self) -> usize {
        // A checkpoint is resumed on either backend, so its batches must not depend on that.
        let tracker = &self.run.tracker;
        let paths = if tracker.uses_device(DEVICE_BATCH_PATHS) && tracker.monitor.journal.is_none() {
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
            results.extend(self.solver.solve(&mut self.run, batch)?);
        }
        Ok(results)
    }
}

fn units_of(system: &System, rows: &[&[Cdd]]) -> Result<Units> {
    super::monodromy::require_parameters(system)?;
    Ok(Units::of(system.parameters.len(), rows.iter().copied()))
}

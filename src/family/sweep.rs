//! A sweep as an iterator, which gathers the caller's rows into batches.

use std::collections::VecDeque;
use std::iter::{Enumerate, Fuse};

use super::GenericSolution;
use super::rows::{Row, RowSolutions};
use super::sweeper::{SAMPLE_ROWS, Sweeper};
use crate::error::{Error, Result};
use crate::numeric::{C64, Cdd, widen};
use crate::poly::{Checked, System};
use crate::solve::Options;

/// The results of [`sweep`], in the order of the rows.
///
/// A row of the wrong length, or with a value that is not finite, gives [`Error::Invalid`] in its
/// place, and the sweep goes on. Any other error is the last item.
#[must_use = "rows are solved only as they are asked for"]
pub struct Sweep<'a, Rows> {
    system: &'a System,
    options: Options,
    generic: Option<&'a GenericSolution>,
    /// The generic solution that the sweep found for itself.
    found: Option<GenericSolution>,
    /// `None` after an error that ends the sweep.
    rows: Option<Enumerate<Fuse<Rows>>>,
    sweeper: Option<Sweeper>,
    ready: VecDeque<Result<RowSolutions>>,
}

/// Solves a system for each row of values, which are in the order of [`System::parameters`].
///
/// The system is solved once for generic complex parameters, and those solutions are tracked to
/// each row. Rows are read a batch ahead of the results, so memory does not grow with their number.
///
/// ```
/// let circle = ugen::System::parse("parameter r, c; x^2 + y^2 = r^2; y = c")?;
/// let rows = [[5.0, 3.0], [5.0, 5.0], [5.0, 7.0]];
/// let mut real = Vec::new();
/// for row in ugen::sweep(&circle, rows, &ugen::Options::default()) {
///     real.push(row?.solutions.iter().filter(|solution| solution.real).count());
/// }
/// assert_eq!(real, [2, 1, 0]);
/// # Ok::<(), ugen::Error>(())
/// ```
pub fn sweep<'a, Rows>(system: &'a System, rows: Rows, options: &Options) -> Sweep<'a, Rows::IntoIter>
where
    Rows: IntoIterator<Item: IntoIterator<Item: Into<C64>>>,
{
    Sweep {
        system,
        options: options.clone(),
        generic: None,
        found: None,
        rows: Some(rows.into_iter().fuse().enumerate()),
        sweeper: None,
        ready: VecDeque::new(),
    }
}

pub(super) fn check_length(system: &System, length: usize) -> Checked<()> {
    let expected = system.parameters.len();
    if length == expected { Ok(()) } else { Err(format!("has {length} values for {expected} parameters")) }
}

pub(super) fn checked_values(system: &System, values: &[C64]) -> Checked<Vec<Cdd>> {
    check_length(system, values.len())?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(position) => Err(format!("has no finite value for {}", system.parameters[position])),
        None => Ok(values.iter().copied().map(widen).collect()),
    }
}

impl<'a, Rows: Iterator<Item: IntoIterator<Item: Into<C64>>>> Sweep<'a, Rows> {
    /// Starts from these solutions, so that the system need not be solved. Call it before the first row.
    pub fn starting_from(self, generic: &'a GenericSolution) -> Self {
        Sweep { generic: Some(generic), ..self }
    }

    /// The solutions that the sweep starts from, which later sweeps can start from too. Unless they
    /// were given, they are found with the first row.
    pub fn generic(&self) -> Option<&GenericSolution> {
        self.found.as_ref().or(self.generic)
    }

    /// What the user should know about the sweep so far.
    pub fn warnings(&self) -> Vec<String> {
        let own = self.sweeper.iter().flat_map(|sweeper| sweeper.run.tracker.warnings());
        self.system.notices.iter().cloned().chain(own).collect()
    }

    fn next_batch(&mut self) -> Result<()> {
        let wanted = self.sweeper.as_ref().map_or(SAMPLE_ROWS, Sweeper::rows_per_batch);
        let checked = |(index, row): (usize, Rows::Item)| {
            let values: Vec<C64> = row.into_iter().map(Into::into).collect();
            checked_values(self.system, &values)
                .map(Row::of)
                .map_err(|cause| Error::Invalid(format!("row {} {cause}", index + 1)))
        };
        let batch: Vec<_> = self.rows.iter_mut().flatten().take(wanted).map(checked).collect();
        let rows: Vec<_> = batch.iter().flatten().collect();
        if self.sweeper.is_none() && !rows.is_empty() {
            self.sweeper = Some(match self.generic {
                Some(generic) => Sweeper::starting_from(generic, self.system, &rows, &self.options)?,
                None => {
                    let (sweeper, found) = Sweeper::solving(self.system, &rows, &self.options)?;
                    self.found = Some(found);
                    sweeper
                }
            });
        }
        let mut results = Vec::new();
        if let Some(sweeper) = &mut self.sweeper {
            results = sweeper.solve(&rows)?;
        }
        let mut results = results.into_iter();
        self.ready.extend(batch.into_iter().filter_map(|row| row.map(|_| results.next()).transpose()));
        Ok(())
    }
}

impl<Rows> std::fmt::Debug for Sweep<'_, Rows> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Sweep").field("options", &self.options).finish_non_exhaustive()
    }
}

impl<Rows: Iterator<Item: IntoIterator<Item: Into<C64>>>> Iterator for Sweep<'_, Rows> {
    type Item = Result<RowSolutions>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty()
            && let Err(error) = self.next_batch()
        {
            self.rows = None;
            return Some(Err(error));
        }
        self.ready.pop_front()
    }
}

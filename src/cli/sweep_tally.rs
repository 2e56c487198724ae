//! The totals of a sweep.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::time::Duration;

use super::tell;
use crate::display::rows::Entry;
use crate::display::summary::{counted, what_was_read};
use crate::{BackendUse, RowStatus, System};

#[derive(Default)]
pub(super) struct Tally {
    pub rows: usize,
    pub invalid: usize,
    degenerate: usize,
    incomplete: usize,
    solutions: usize,
    real: usize,
    /// The doubts about the generic solution, which every row repeats.
    shared_doubts: BTreeSet<String>,
}

impl Tally {
    /// Counts a row, and says on standard error what is wrong with it.
    pub fn add(&mut self, entry: &Entry) {
        self.rows += 1;
        self.solutions += entry.solutions().len();
        self.real += entry.solutions().iter().filter(|solution| solution.real).count();
        match entry.result().map(|result| result.status) {
            None => {
                self.invalid += 1;
                entry.reasons().iter().for_each(|reason| tell("error", reason));
            }
            Some(RowStatus::Incomplete) => {
                self.incomplete += 1;
                tell("incomplete", &format!("line {}: {}", entry.line, entry.reasons().join("; ")));
            }
            Some(status) => {
                self.degenerate += usize::from(status == RowStatus::Degenerate);
                for reason in
                    entry.reasons().iter().filter(|&reason| self.shared_doubts.insert(reason.clone()))
                {
                    tell("incomplete", reason);
                }
            }
        }
    }

    pub fn is_complete(&self) -> bool {
        self.incomplete + self.invalid == 0 && self.shared_doubts.is_empty()
    }

    pub fn write(
        &self,
        out: &mut dyn Write,
        system: &System,
        backend: &BackendUse,
        time: Duration,
    ) -> io::Result<()> {
        let Tally { rows, invalid, degenerate, incomplete, solutions, real, .. } = *self;
        let (regular, rows) = (rows - degenerate - incomplete - invalid, counted(rows, "row"));
        writeln!(
            out,
            "{rows}: {regular} regular, {degenerate} degenerate, {incomplete} incomplete, {invalid} invalid"
        )?;
        writeln!(out, "{}: {real} real", counted(solutions, "solution"))?;
        writeln!(out, "{}", what_was_read(system))?;
        let verdict = if self.is_complete() { "Complete" } else { "INCOMPLETE: solutions may be missing" };
        let (seconds, name) = (time.as_secs_f64(), backend.name.to_uppercase());
        writeln!(out, "{verdict}. {seconds:.3} s on the {name} ({})", backend.adapter)
    }
}

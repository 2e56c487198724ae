//! A sweep's results as they stream out: lines of JSON, CSV, or a table for people.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;

use super::output::record;
use super::summary::{counted, what_was_read};
use super::table::complex;
use super::{tell, terminal};
use crate::family::{RowSolutions, RowStatus};
use crate::formats::{CsvWriter, Version};
use crate::numeric::{C64, Cdd, narrow};
use crate::poly::System;
use crate::solve::{BackendUse, PathCounts, Solution};

/// The width of the table's columns of counts, and of each further one.
const COUNTS_WIDTH: usize = 72;
const CELL_WIDTH: usize = 14;

/// What all rows have in common.
pub(super) struct Layout<'a> {
    pub system: &'a System,
    /// The headings of the rows' labels.
    pub labels: Vec<String>,
    pub omitted: Vec<String>,
}

/// One row of the values file.
pub(super) struct Entry {
    /// Counted from 1, among the rows that are not empty.
    pub row: usize,
    pub line: usize,
    /// None for a row that could not be read.
    pub labels: Vec<String>,
    /// The values and their solutions, or why the row could not be read.
    pub outcome: Result<(Vec<Cdd>, RowSolutions), String>,
}

impl Entry {
    fn result(&self) -> Option<&RowSolutions> {
        self.outcome.as_ref().ok().map(|(_, result)| result)
    }

    fn status(&self) -> &'static str {
        match self.result().map(|result| result.status) {
            Some(RowStatus::Regular) => "regular",
            Some(RowStatus::Degenerate) => "degenerate",
            Some(RowStatus::Incomplete) => "incomplete",
            None => "invalid",
        }
    }

    fn values(&self) -> impl Iterator<Item = C64> {
        self.outcome.iter().flat_map(|(values, _)| values).copied().map(narrow)
    }

    fn solutions(&self) -> &[Solution] {
        self.result().map_or(&[], |result| &result.solutions)
    }

    fn paths(&self) -> PathCounts {
        self.result().map(|result| result.paths).unwrap_or_default()
    }

    fn reasons(&self) -> &[String] {
        self.outcome.as_ref().map_or_else(std::slice::from_ref, |(_, result)| &result.reasons)
    }
}

#[derive(Serialize)]
struct JsonRow<'a> {
    format: Version,
    row: usize,
    line: usize,
    status: &'a str,
    complete: bool,
    reasons: &'a [String],
    parameters: BTreeMap<&'a str, C64>,
    variables: &'a [String],
    solutions: &'a [Solution],
    paths: PathCounts,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<&'a String, &'a String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    omitted: &'a [String],
}

#[derive(Clone, Copy)]
pub(super) enum Format {
    Json,
    Csv,
    Table,
}

pub(super) enum RowWriter<'a> {
    Json(&'a mut dyn Write, &'a Layout<'a>),
    /// With the number of columns for values and labels.
    Csv(Box<CsvWriter<&'a mut dyn Write>>, usize),
    Table(&'a mut dyn Write, usize),
}

impl<'a> RowWriter<'a> {
    /// Writes the header, if the format has one.
    pub fn new(out: &'a mut dyn Write, format: Format, layout: &'a Layout) -> io::Result<Self> {
        let (Layout { system, labels, .. }, leading) = (layout, ["row", "line", "status"]);
        Ok(match format {
            Format::Json => RowWriter::Json(out, layout),
            Format::Csv => {
                let parts =
                    system.parameters.iter().flat_map(|name| [format!("{name}_re"), format!("{name}_im")]);
                let trailing: Vec<_> = parts.chain(labels.iter().cloned()).collect();
                RowWriter::Csv(
                    Box::new(CsvWriter::new(out, &leading, &system.variables, &trailing)?),
                    trailing.len(),
                )
            }
            Format::Table => {
                let cells = terminal::width().saturating_sub(COUNTS_WIDTH) / CELL_WIDTH;
                write!(out, "     row     line  status      solutions     real  singular  at infinity")?;
                further_cells(out, labels.iter().chain(&system.parameters).take(cells).cloned())?;
                RowWriter::Table(out, cells)
            }
        })
    }

    /// Flushes too, so that a reader has each batch as soon as it is solved.
    pub fn write(&mut self, entries: &[Entry]) -> io::Result<()> {
        match self {
            RowWriter::Json(out, layout) => {
                // JSON comes in tiny writes, which are slow through a trait object.
                let mut out = io::BufWriter::new(out);
                for entry in entries {
                    serde_json::to_writer(&mut out, &json_row(entry, layout))?;
                    writeln!(out)?;
                }
                out.flush()
            }
            RowWriter::Csv(out, further) => {
                entries.iter().try_for_each(|entry| csv_lines(out, entry, *further))?;
                out.flush()
            }
            RowWriter::Table(out, further) => {
                entries.iter().try_for_each(|entry| table_line(out, entry, *further))?;
                out.flush()
            }
        }
    }
}

fn json_row<'a>(entry: &'a Entry, Layout { system, labels, omitted }: &'a Layout) -> JsonRow<'a> {
    JsonRow {
        format: Version::CURRENT,
        row: entry.row,
        line: entry.line,
        status: entry.status(),
        complete: entry.result().is_some_and(|result| result.complete),
        reasons: entry.reasons(),
        parameters: system.parameters.iter().map(String::as_str).zip(entry.values()).collect(),
        variables: &system.variables,
        solutions: entry.solutions(),
        paths: entry.paths(),
        labels: labels.iter().zip(&entry.labels).collect(),
        omitted,
    }
}

fn csv_lines(out: &mut CsvWriter<&mut dyn Write>, entry: &Entry, further: usize) -> io::Result<()> {
    let (row, line) = (entry.row.to_string(), entry.line.to_string());
    let leading = [&*row, &*line, entry.status()];
    let parts = entry.values().flat_map(|value| [value.re, value.im]).map(|part| format!("{part:?}"));
    let mut trailing: Vec<_> = parts.chain(entry.labels.iter().cloned()).collect();
    trailing.resize(further, String::new());
    if entry.solutions().is_empty() {
        return out.write(&leading, None, &trailing);
    }
    entry.solutions().iter().try_for_each(|solution| out.write(&leading, Some(record(solution)), &trailing))
}

/// Ends a line of the table with labels and values. A long one is cut.
fn further_cells(out: &mut dyn Write, cells: impl Iterator<Item = String>) -> io::Result<()> {
    for cell in cells {
        let safe = terminal::escaped(&cell);
        write!(out, "  {}", console::pad_str(&safe, CELL_WIDTH - 2, console::Alignment::Right, Some("…")))?;
    }
    writeln!(out)
}

fn table_line(out: &mut dyn Write, entry: &Entry, further: usize) -> io::Result<()> {
    write!(out, "{:>8} {:>8}  ", entry.row, entry.line)?;
    if entry.outcome.is_err() {
        return writeln!(out, "{}", entry.status());
    }
    let solutions = entry.solutions();
    let count = |wanted: fn(&Solution) -> bool| solutions.iter().filter(|solution| wanted(solution)).count();
    let (status, all, real, singular) =
        (entry.status(), solutions.len(), count(|s| s.real), count(|s| s.singular));
    write!(out, "{status:<10} {all:>10} {real:>8} {singular:>9} {:>12}", entry.paths().at_infinity)?;
    further_cells(out, entry.labels.iter().cloned().chain(entry.values().map(complex)).take(further))
}

/// The totals of a sweep.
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

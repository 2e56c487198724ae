//! A sweep's results as they stream out: lines of JSON, CSV, or a table for people.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;

use super::output::record;
use super::summary::counted;
use super::tell;
use crate::family::{RowSolutions, RowStatus};
use crate::formats::{CsvWriter, Version};
use crate::numeric::{C64, Cdd, narrow};
use crate::poly::System;
use crate::solve::{BackendUse, PathCounts, Solution};

/// One row of the values file.
pub(super) struct Entry {
    /// Counted from 1, among the rows that are not empty.
    pub row: usize,
    pub line: usize,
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
}

#[derive(Clone, Copy)]
pub(super) enum Format {
    Json,
    Csv,
    Table,
}

pub(super) enum RowWriter<'a> {
    Json(&'a mut dyn Write, &'a System),
    Csv(Box<CsvWriter<&'a mut dyn Write>>),
    Table(&'a mut dyn Write),
}

impl<'a> RowWriter<'a> {
    /// Writes the header, if the format has one.
    pub fn new(out: &'a mut dyn Write, format: Format, system: &'a System) -> io::Result<Self> {
        Ok(match format {
            Format::Json => RowWriter::Json(out, system),
            Format::Csv => {
                RowWriter::Csv(Box::new(CsvWriter::new(out, &["row", "line", "status"], &system.variables)?))
            }
            Format::Table => {
                writeln!(out, "     row     line  status      solutions     real  singular  at infinity")?;
                RowWriter::Table(out)
            }
        })
    }

    /// Flushes too, so that a reader has each batch as soon as it is solved.
    pub fn write(&mut self, entries: &[Entry]) -> io::Result<()> {
        match self {
            RowWriter::Json(out, system) => {
                // JSON comes in tiny writes, which are slow through a trait object.
                let mut out = io::BufWriter::new(out);
                for entry in entries {
                    serde_json::to_writer(&mut out, &json_row(entry, system))?;
                    writeln!(out)?;
                }
                out.flush()
            }
            RowWriter::Csv(out) => {
                entries.iter().try_for_each(|entry| csv_lines(out, entry))?;
                out.flush()
            }
            RowWriter::Table(out) => {
                entries.iter().try_for_each(|entry| table_line(out, entry))?;
                out.flush()
            }
        }
    }
}

fn json_row<'a>(entry: &'a Entry, system: &'a System) -> JsonRow<'a> {
    let values = entry.outcome.iter().flat_map(|(values, _)| values).copied().map(narrow);
    JsonRow {
        format: Version::CURRENT,
        row: entry.row,
        line: entry.line,
        status: entry.status(),
        complete: entry.result().is_some_and(|result| result.complete),
        reasons: entry.reasons(),
        parameters: system.parameters.iter().map(String::as_str).zip(values).collect(),
        variables: &system.variables,
        solutions: entry.solutions(),
        paths: entry.paths(),
    }
}

fn csv_lines(out: &mut CsvWriter<&mut dyn Write>, entry: &Entry) -> io::Result<()> {
    let (row, line) = (entry.row.to_string(), entry.line.to_string());
    let leading = [&*row, &*line, entry.status()];
    if entry.solutions().is_empty() {
        return out.write_without_point(&leading);
    }
    entry.solutions().iter().try_for_each(|solution| out.write(&leading, record(solution)))
}

fn table_line(out: &mut dyn Write, entry: &Entry) -> io::Result<()> {
    write!(out, "{:>8} {:>8}  ", entry.row, entry.line)?;
    if entry.outcome.is_err() {
        return writeln!(out, "{}", entry.status());
    }
    let solutions = entry.solutions();
    let count = |wanted: fn(&Solution) -> bool| solutions.iter().filter(|solution| wanted(solution)).count();
    let (status, all, real, singular) =
        (entry.status(), solutions.len(), count(|s| s.real), count(|s| s.singular));
    writeln!(out, "{status:<10} {all:>10} {real:>8} {singular:>9} {:>12}", entry.paths().at_infinity)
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

    pub fn write(&self, out: &mut dyn Write, backend: &BackendUse, time: Duration) -> io::Result<()> {
        let Tally { rows, invalid, degenerate, incomplete, solutions, real, .. } = *self;
        let (regular, rows) = (rows - degenerate - incomplete - invalid, counted(rows, "row"));
        writeln!(
            out,
            "{rows}: {regular} regular, {degenerate} degenerate, {incomplete} incomplete, {invalid} invalid"
        )?;
        writeln!(out, "{}: {real} real", counted(solutions, "solution"))?;
        let verdict = if self.is_complete() { "Complete" } else { "INCOMPLETE: solutions may be missing" };
        let (seconds, name) = (time.as_secs_f64(), backend.name.to_uppercase());
        writeln!(out, "{verdict}. {seconds:.3} s on the {name} ({})", backend.adapter)
    }
}

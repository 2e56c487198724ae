//! A sweep's results as they stream out: lines of JSON, CSV, or a table for people.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::table::complex;
use super::terminal::{self, Screen};
use crate::error::{Error, Result};
use crate::family::{RowSolutions, RowStatus};
use crate::formats::{CsvWriter, Saved, Version, part_headings, read_saved};
use crate::numeric::C64;
use crate::solve::{PathCounts, Solution};

/// The width of the table's columns of counts, and of each further one.
const COUNTS_WIDTH: usize = 72;
const CELL_WIDTH: usize = 14;

/// What all rows have in common.
#[derive(Clone, Default)]
pub struct Layout {
    pub variables: Vec<String>,
    pub parameters: Vec<String>,
    /// The headings of the rows' labels.
    pub labels: Vec<String>,
    pub omitted: Vec<String>,
}

/// One row of the values file.
#[derive(Clone)]
pub struct Entry {
    /// Counted from 1, among the rows that are not empty.
    pub row: usize,
    pub line: usize,
    /// None for a row that could not be read.
    pub labels: Vec<String>,
    /// The values and their solutions, or why the row could not be read.
    pub outcome: std::result::Result<(Vec<C64>, RowSolutions), String>,
}

impl Entry {
    pub fn result(&self) -> Option<&RowSolutions> {
        self.outcome.as_ref().ok().map(|(_, result)| result)
    }

    pub fn status(&self) -> &'static str {
        match self.result().map(|result| result.status) {
            Some(RowStatus::Regular) => "regular",
            Some(RowStatus::Degenerate) => "degenerate",
            Some(RowStatus::Incomplete) => "incomplete",
            None => "invalid",
        }
    }

    pub fn values(&self) -> impl Iterator<Item = C64> {
        self.outcome.iter().flat_map(|(values, _)| values).copied()
    }

    pub fn solutions(&self) -> &[Solution] {
        self.result().map_or(&[], |result| &result.solutions)
    }

    pub fn paths(&self) -> PathCounts {
        self.result().map(|result| result.paths).unwrap_or_default()
    }

    pub fn reasons(&self) -> &[String] {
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

#[derive(Deserialize)]
struct SavedRow {
    #[serde(rename = "format")]
    _format: Version,
    row: usize,
    line: usize,
    status: String,
    complete: bool,
    reasons: Vec<String>,
    parameters: BTreeMap<String, C64>,
    variables: Vec<String>,
    solutions: Vec<Solution>,
    paths: PathCounts,
    #[serde(default)]
    labels: BTreeMap<String, String>,
    #[serde(default)]
    omitted: Vec<String>,
}

impl Saved for SavedRow {
    const KIND: &str = "a row of a sweep";
}

/// Reads the lines of JSON that a sweep wrote. They give the parameters and labels in alphabetical order.
pub fn read_rows(text: &[u8], name: &str) -> Result<(Layout, Vec<Entry>)> {
    let (mut layout, mut entries) = (None::<Layout>, Vec::new());
    for (line, text) in
        (1..).zip(text.split(|&byte| byte == b'\n')).filter(|own| !own.1.trim_ascii().is_empty())
    {
        let refuse = |column, cause| Error::Input { file: name.into(), line, column, cause };
        let saved: SavedRow = read_saved(text, name).map_err(|error| match error {
            Error::Input { column, cause, .. } => refuse(column, cause),
            other => other,
        })?;
        let SavedRow { row, line, complete, reasons, solutions, paths, variables, omitted, .. } = saved;
        let (parameters, values): (Vec<_>, Vec<_>) = saved.parameters.into_iter().unzip();
        let (headings, labels) = saved.labels.into_iter().unzip();
        let status = match &*saved.status {
            "regular" => RowStatus::Regular,
            "degenerate" => RowStatus::Degenerate,
            "incomplete" => RowStatus::Incomplete,
            "invalid" => {
                entries.push(Entry { row, line, labels, outcome: Err(reasons.join("; ")) });
                continue;
            }
            _ => return Err(refuse(1, "this row has no known status".into())),
        };
        let own = Layout { variables, parameters, labels: headings, omitted };
        let first = layout.get_or_insert_with(|| own.clone());
        if (&own.variables, &own.parameters) != (&first.variables, &first.parameters)
            || solutions.iter().any(|solution| solution.x.len() != own.variables.len())
        {
            return Err(refuse(1, "this row has other variables or parameters than the first".into()));
        }
        let outcome = Ok((values, RowSolutions { status, complete, reasons, solutions, paths }));
        entries.push(Entry { row, line, labels, outcome });
    }
    Ok((layout.unwrap_or_default(), entries))
}

#[derive(Clone, Copy)]
pub enum Format {
    Json,
    Csv,
    Table,
}

pub struct RowWriter<'a>(Sink<'a>);

enum Sink<'a> {
    Json(&'a mut dyn Write, &'a Layout),
    /// With the number of columns for values and labels.
    Csv(Box<CsvWriter<&'a mut dyn Write>>, usize),
    Table(&'a mut dyn Write, usize),
}

impl<'a> RowWriter<'a> {
    /// Writes the header, if the format has one.
    pub fn new(out: &'a mut dyn Write, format: Format, layout: &'a Layout) -> io::Result<Self> {
        let (Layout { variables, parameters, labels, .. }, leading) = (layout, ["row", "line", "status"]);
        Ok(RowWriter(match format {
            Format::Json => Sink::Json(out, layout),
            Format::Csv => {
                let trailing: Vec<_> = part_headings(parameters).chain(labels.iter().cloned()).collect();
                Sink::Csv(Box::new(CsvWriter::new(out, &leading, variables, &trailing)?), trailing.len())
            }
            Format::Table => {
                let cells = Screen::standard(false).columns().saturating_sub(COUNTS_WIDTH) / CELL_WIDTH;
                write!(out, "     row     line  status      solutions     real  singular  at infinity")?;
                further_cells(out, labels.iter().chain(parameters).take(cells).cloned())?;
                Sink::Table(out, cells)
            }
        }))
    }

    /// Flushes too, so that a reader has each batch as soon as it is solved.
    pub fn write(&mut self, entries: &[Entry]) -> io::Result<()> {
        match &mut self.0 {
            Sink::Json(out, layout) => {
                // JSON comes in tiny writes, which are slow through a trait object.
                let mut out = io::BufWriter::new(out);
                for entry in entries {
                    serde_json::to_writer(&mut out, &json_row(entry, layout))?;
                    writeln!(out)?;
                }
                out.flush()
            }
            Sink::Csv(out, further) => {
                entries.iter().try_for_each(|entry| csv_lines(out, entry, *further))?;
                out.flush()
            }
            Sink::Table(out, further) => {
                entries.iter().try_for_each(|entry| table_line(out, entry, *further))?;
                out.flush()
            }
        }
    }
}

fn json_row<'a>(
    entry: &'a Entry,
    Layout { variables, parameters, labels, omitted }: &'a Layout,
) -> JsonRow<'a> {
    JsonRow {
        format: Version::CURRENT,
        row: entry.row,
        line: entry.line,
        status: entry.status(),
        complete: entry.result().is_some_and(|result| result.complete),
        reasons: entry.reasons(),
        parameters: parameters.iter().map(String::as_str).zip(entry.values()).collect(),
        variables,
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
    entry.solutions().iter().try_for_each(|solution| out.write(&leading, Some(solution.record()), &trailing))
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

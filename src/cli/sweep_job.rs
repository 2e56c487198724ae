//! A sweep under way: it reads, solves and counts one batch of rows after the other.

use std::io::Read;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use super::sweep_tally::Tally;
use super::tell;
use crate::Filter;
use crate::display::rows::Entry;
use crate::error::{Error, Result};
use crate::family::{Row, Sweeper};
use crate::formats::count_lines;
use crate::formats::values::{ValueRow, ValueTable};
use crate::numeric::narrow_all;
use crate::plot::{RealCounts, RealPoints};

type Source = ValueTable<Box<dyn Read>>;

pub(super) struct Input {
    line: usize,
    labels: Vec<String>,
    /// Or what is wrong with them.
    values: std::result::Result<Row, String>,
}

pub(super) fn read_batch(rows: &mut Source, count: usize) -> Result<Vec<Input>> {
    let input = |row: Result<ValueRow>| match row {
        Ok(row) => Ok(Input { line: row.line, labels: row.labels, values: Ok(Row::of_numbers(row.values)) }),
        Err(error @ Error::Input { line, .. }) => {
            Ok(Input { line, labels: Vec::new(), values: Err(error.to_string()) })
        }
        Err(error) => Err(error),
    };
    rows.take(count).map(input).collect()
}

pub(super) fn good_rows(batch: &[Input]) -> Vec<&Row> {
    batch.iter().filter_map(|input| input.values.as_ref().ok()).collect()
}

pub(super) enum Plot {
    Counts(RealCounts),
    Points(RealPoints),
}

impl Plot {
    pub fn svg(self) -> Result<String> {
        match self {
            Plot::Counts(plot) => plot.svg(),
            Plot::Points(plot) => Ok(plot.svg()),
        }
    }
}

pub(super) struct Job {
    pub sweeper: Sweeper,
    pub tally: Tally,
    pub plot: Option<Plot>,
    pub bar: ProgressBar,
    rows: Source,
    /// The rows that were read to choose the units.
    first: Option<Vec<Input>>,
    filter: Filter,
    /// How many of the tracker's warnings have been shown.
    warned: usize,
}

impl Job {
    /// `file` has the rows, unless they come from a stream, whose length is not known.
    pub fn new(
        mut sweeper: Sweeper,
        (rows, first): (Source, Vec<Input>),
        filter: Filter,
        plot: Option<Plot>,
        file: Option<&Path>,
    ) -> Job {
        // A bar of one batch's paths would say nothing of the whole.
        sweeper.run.stop_reporting();
        let bar = ProgressBar::no_length();
        let lines =
            file.filter(|_| !bar.is_hidden()).and_then(|path| count_lines(std::fs::File::open(path).ok()?));
        lines.into_iter().for_each(|lines| bar.set_length(lines));
        let template =
            if lines.is_some() { "{msg} {wide_bar} {percent}% {elapsed}" } else { "{msg} {elapsed}" };
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        Job { sweeper, tally: Tally::default(), plot, bar, rows, first: Some(first), filter, warned: 0 }
    }

    /// Nothing after the last row.
    pub fn next_batch(&mut self) -> Result<Option<Vec<Entry>>> {
        let batch = self
            .first
            .take()
            .map_or_else(|| read_batch(&mut self.rows, self.sweeper.rows_per_batch()), Ok)?;
        let Some(last_line) = batch.last().map(|input| input.line) else { return Ok(None) };
        let mut results = self.sweeper.solve(&good_rows(&batch))?.into_iter();
        let entry = |(row, Input { line, labels, values }): (usize, Input)| {
            let outcome = values.map(|own| {
                let mut result = results.next().expect("each good row has a result");
                let values = narrow_all(&own.values);
                result.solutions.retain(|solution| self.filter.keeps(solution, &values));
                (values, result)
            });
            Entry { row, line, labels, outcome }
        };
        let entries: Vec<_> = (self.tally.rows + 1..).zip(batch).map(entry).collect();
        self.bar.suspend(|| {
            for warning in self.sweeper.run.tracker.warnings().iter().skip(self.warned) {
                tell("warning", warning);
                self.warned += 1;
            }
            entries.iter().for_each(|entry| self.tally.add(entry));
        });
        for (values, result) in entries.iter().flat_map(|entry| &entry.outcome) {
            let real = || result.solutions.iter().filter(|solution| solution.real).count();
            match &mut self.plot {
                Some(Plot::Counts(plot)) => plot.add(values, real(), result.complete),
                Some(Plot::Points(plot)) => plot.add(&result.solutions, values, result.complete),
                None => {}
            }
        }
        self.bar.set_position(last_line as u64);
        self.bar.set_message(format!("{} rows", self.tally.rows));
        Ok(Some(entries))
    }
}

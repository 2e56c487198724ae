//! A sweep under way: it reads, solves and counts one batch of rows after the other.

use std::collections::VecDeque;
use std::io::Read;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use super::sweep_tally::Tally;
use super::tell;
use crate::Filter;
use crate::display::rows::Entry;
use crate::error::{Error, Result};
use crate::family::{Row, RowSolutions, Sweeper};
use crate::formats::count_lines;
use crate::formats::values::{ValueRow, ValueTable};
use crate::numeric::narrow_all;
use crate::plot::{RealCounts, RealPoints};
#[cfg(feature = "mpi")]
use crate::schedule::cluster::Relay;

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

struct Batches {
    rows: Source,
    /// Those that were read to choose the units, or to see whether each rank would get one.
    ahead: VecDeque<Vec<Input>>,
}

impl Batches {
    /// Splits the `first` rows into batches with so many good ones.
    fn new(rows: Source, first: Vec<Input>, size: usize) -> Batches {
        let (mut ahead, mut good) = (VecDeque::from([Vec::new()]), 0);
        for input in first {
            if input.values.is_ok() {
                ahead.extend((good > 0 && good % size == 0).then(Vec::new));
                good += 1;
            }
            ahead[good.saturating_sub(1) / size].push(input);
        }
        Batches { rows, ahead }
    }

    /// Returns whether there are so many more.
    fn read_ahead(&mut self, batches: usize, size: usize) -> Result<bool> {
        while self.ahead.len() < batches {
            match read_batch(&mut self.rows, size)? {
                batch if batch.is_empty() => return Ok(false),
                batch => self.ahead.push_back(batch),
            }
        }
        Ok(true)
    }

    fn next(&mut self, size: usize) -> Result<Option<Vec<Input>>> {
        self.read_ahead(1, size).map(|_| self.ahead.pop_front())
    }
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
    batches: Batches,
    #[cfg(feature = "mpi")]
    relay: Option<Relay<Vec<Input>>>,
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
        Job {
            batches: Batches::new(rows, first, sweeper.rows_per_batch()),
            #[cfg(feature = "mpi")]
            relay: None,
            sweeper,
            tally: Tally::default(),
            plot,
            bar,
            filter,
            warned: 0,
        }
    }

    fn solve_next(&mut self) -> Result<Option<(Vec<Input>, Vec<RowSolutions>)>> {
        let size = self.sweeper.rows_per_batch();
        #[cfg(feature = "mpi")]
        {
            // With too few batches, the ranks do better to share the paths of each.
            if let Some(cluster) = &self.sweeper.run.tracker.monitor.cluster
                && self.tally.rows == 0
                && self.batches.read_ahead(2 * cluster.ranks(), size)?
            {
                self.relay = Relay::new(&mut self.sweeper, |batch: &Vec<Input>| good_rows(batch));
            }
            if let Some(relay) = &mut self.relay {
                return relay.next(&mut self.sweeper, || self.batches.next(size));
            }
        }
        let Some(batch) = self.batches.next(size)? else { return Ok(None) };
        let results = self.sweeper.solve(&good_rows(&batch))?;
        Ok(Some((batch, results)))
    }

    /// Nothing after the last row.
    pub fn next_batch(&mut self) -> Result<Option<Vec<Entry>>> {
        let Some((batch, results)) = self.solve_next()? else { return Ok(None) };
        let (last_line, mut results) = (batch.last().map_or(0, |input| input.line), results.into_iter());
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

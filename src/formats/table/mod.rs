//! Tables as spreadsheets and scripts save them, read a row at a time.
//!
//! Rows are split here rather than by a CSV library, because a stray quote must spoil only its own
//! row, and messages need the line and column of each cell.

mod cells;
mod columns;
mod numbers;

use std::collections::VecDeque;
use std::io::{BufRead, Read};

use super::text::{Decoder, quoted};
use crate::error::{Error, Result};
use crate::poly::{Constant, limits};
pub(super) use cells::{Cell, Delimiter};
pub(super) use columns::Columns;
use numbers::Marks;
pub(super) use numbers::looks_numeric;

struct Line {
    number: usize,
    /// `None` if it is over the limit.
    text: Option<String>,
}

/// A row that is not empty.
pub(super) struct Record {
    pub line: usize,
    pub cells: Vec<Cell>,
}

impl Record {
    /// The number of cells up to the last that is not blank.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }
}

/// Whether a label is one that spreadsheets give to a row of sums.
pub(super) fn names_a_total(label: &str) -> bool {
    ["total", "totals", "grand total", "sum", "all"].iter().any(|word| word.eq_ignore_ascii_case(label))
}

pub(super) struct Table<R> {
    source: Decoder<R>,
    name: String,
    /// Lines that have been read but not yet used.
    ahead: VecDeque<Line>,
    lines_read: usize,
    /// Reading has reached the end, or has failed.
    finished: bool,
    delimiter: Delimiter,
    /// Whether the header has one cell, and so shows no delimiter.
    is_one_column: bool,
    marks: Marks,
}

impl<R: Read> Table<R> {
    /// Reads the leading lines, from which the layout is found.
    pub fn open(source: R, name: &str) -> Result<Self> {
        let mut table = Table {
            source: Decoder::new(source),
            name: name.into(),
            ahead: VecDeque::new(),
            lines_read: 0,
            finished: false,
            delimiter: Delimiter::Comma,
            is_one_column: false,
            marks: Marks::default(),
        };
        let mut bytes = 0;
        while table.ahead.len() < limits::LEADING_LINES
            && bytes < 2 * limits::LINE_BYTES
            && table.read_line()?
        {
            bytes += table.ahead.back().and_then(|line| line.text.as_ref()).map_or(0, String::len);
        }
        let first = table.leading_lines().next().map_or("", |(_, text)| text);
        if first.starts_with("PK\u{3}\u{4}") || first.contains('\0') {
            return Err(table.error(1, 1, "this is not a text file: save the sheet as CSV"));
        }
        Ok(table)
    }

    /// For a table with no header to go by: takes the delimiter that yields the most numbers.
    pub fn detect_delimiter(&mut self) {
        let numbers = |delimiter: &Delimiter| {
            let cells = self.leading_lines().filter_map(|(_, text)| delimiter.split(text)).flatten();
            cells.filter(|cell| looks_numeric(&cell.text)).count()
        };
        // Of several equal maxima, the last is taken.
        self.start(0, Delimiter::ALL.into_iter().rev().max_by_key(numbers).unwrap_or(Delimiter::Comma));
    }

    /// The next row. After an error that concerns one row, reading goes on with the next.
    pub fn next_record(&mut self) -> Option<Result<Record>> {
        loop {
            match self.split_next() {
                Ok(Some(record)) if record.width() == 0 => {}
                other => return other.transpose(),
            }
        }
    }

    /// The exact value of a cell.
    pub fn value(&mut self, record: &Record, index: usize) -> Result<Constant> {
        let Some(cell) = record.cells.get(index).filter(|cell| !cell.text.is_empty()) else {
            return Err(self.error_at(record, index, format!("there is no value in column {}", index + 1)));
        };
        self.marks.observe(&cell.text);
        let value =
            self.marks.value(&cell.text, if self.is_one_column { Delimiter::Tab } else { self.delimiter });
        value.map_err(|cause| {
            self.error_at(record, index, format!("cannot read {}: {cause}", quoted(&cell.text)))
        })
    }

    pub fn error_at(&self, record: &Record, index: usize, cause: impl Into<String>) -> Error {
        let cell = record.cells.get(index).or(record.cells.last());
        self.error(record.line, cell.map_or(1, |cell| cell.column), cause)
    }

    pub fn error(&self, line: usize, column: usize, cause: impl Into<String>) -> Error {
        Error::Input { file: self.name.clone(), line, column, cause: cause.into() }
    }

    fn leading_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.ahead.iter().filter_map(|line| Some((line.number, line.text.as_deref()?)))
    }

    /// The rows start after line `header`, and have this delimiter.
    fn start(&mut self, header: usize, delimiter: Delimiter) {
        self.ahead.retain(|line| line.number > header);
        self.delimiter = delimiter;
        let mut marks = Marks::default();
        for cell in self.leading_lines().filter_map(|(_, text)| delimiter.split(text)).flatten() {
            marks.observe(&cell.text);
        }
        self.marks = marks;
    }

    fn split_next(&mut self) -> Result<Option<Record>> {
        if self.ahead.is_empty() {
            self.read_line()?;
        }
        let Some(Line { number: line, text }) = self.ahead.pop_front() else { return Ok(None) };
        let Some(mut text) = text else {
            return Err(self.error(
                line,
                1,
                format!("the line is over the limit of {} MiB", limits::LINE_BYTES >> 20),
            ));
        };
        // A spreadsheet's `#N/A` is a bad value, and no comment.
        if text.starts_with("# ") || text == "#" {
            text.clear();
        }
        for joined in 0..limits::CELL_LINES {
            if let Some(cells) = self.delimiter.split(&text) {
                self.ahead.drain(..joined);
                return Ok(Some(Record { line, cells }));
            }
            if joined == self.ahead.len() {
                self.read_line()?;
            }
            let Some(Line { text: Some(more), .. }) = self.ahead.get(joined) else { break };
            text.extend(["\n", more]);
        }
        Err(self.error(line, 1, "a quoted cell is not closed, or text follows its closing quote"))
    }

    /// Adds a line to those ahead, unless there is none.
    fn read_line(&mut self) -> Result<bool> {
        if self.finished {
            return Ok(false);
        }
        self.finished = true;
        let failed = |source| Error::Io { path: self.name.clone().into(), source };
        let mut bytes = Vec::new();
        let limit = limits::LINE_BYTES as u64 + 1;
        if self.source.by_ref().take(limit).read_until(b'\n', &mut bytes).map_err(failed)? == 0 {
            return Ok(false);
        }
        let whole = bytes.pop_if(|last| *last == b'\n').is_some() || bytes.len() <= limits::LINE_BYTES;
        if !whole {
            self.source.skip_until(b'\n').map_err(failed)?;
        }
        self.finished = false;
        self.lines_read += 1;
        self.ahead.push_back(Line {
            number: self.lines_read,
            text: String::from_utf8(bytes).ok().filter(|_| whole),
        });
        Ok(true)
    }
}

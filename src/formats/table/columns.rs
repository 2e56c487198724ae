//! Finds a table's header, and the columns that hold named complex values.

use std::io::Read;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, Delimiter, Record, Table, looks_numeric, names_a_total};
use crate::error::Result;
use crate::formats::syntax::canonical;
use crate::formats::text::quoted;
use crate::poly::Constant;

/// What stands before and after a name in the headings of its real and imaginary parts.
const PARTS: [[(&str, &str); 2]; 5] = [
    [("", "_re"), ("", "_im")],
    [("", "_real"), ("", "_imag")],
    [("", ".re"), ("", ".im")],
    [("re(", ")"), ("im(", ")")],
    [("Re(", ")"), ("Im(", ")")],
];

/// The column of a value, or the columns of its real and imaginary parts.
type Source = (usize, Option<usize>);

pub(in crate::formats) struct Columns {
    sources: Vec<Source>,
    width: usize,
    /// The other columns, with their headings.
    ignored: Vec<(usize, String)>,
    /// The lines of text above the header.
    titles: Vec<usize>,
}

impl Columns {
    /// One column for each value in order, or with `pairs` two.
    pub fn positional(count: usize, pairs: bool) -> Columns {
        let sources = (0..count).map(|k| if pairs { (2 * k, Some(2 * k + 1)) } else { (k, None) }).collect();
        Columns {
            sources,
            width: if pairs { 2 * count } else { count },
            ignored: Vec::new(),
            titles: Vec::new(),
        }
    }

    /// Moves past the first line that has a heading for every name. `None` if the table has no header
    /// at all, and starts with numbers.
    pub fn find<R: Read>(table: &mut Table<R>, names: &[String]) -> Result<Option<Columns>> {
        let wanted: FxHashSet<_> = names.iter().map(String::as_str).collect();
        let case_matters =
            names.iter().map(|name| name.to_lowercase()).collect::<FxHashSet<_>>().len() < names.len();
        let mut closest: Option<(usize, Vec<&String>)> = None;
        let mut header = None;
        'lines: for (line, text) in table.leading_lines() {
            for delimiter in Delimiter::ALL {
                let Some(cells) = delimiter.split(text.strip_prefix("# ").unwrap_or(text)) else { continue };
                let record = Record { line, cells };
                let headings = Headings::new(&record.cells, &wanted, case_matters);
                let sources: Vec<_> = names.iter().map(|name| headings.source(name)).collect();
                let missing: Vec<_> =
                    names.iter().zip(&sources).filter(|(_, s)| s.is_none()).map(|(name, _)| name).collect();
                if !missing.is_empty() {
                    if missing.len() < closest.as_ref().map_or(names.len(), |(_, fewest)| fewest.len()) {
                        closest = Some((line, missing));
                    }
                    continue;
                }
                let columns = Columns::new(&record, sources.into_iter().flatten().collect());
                // A title such as "values of a and b" has every name among its words.
                if delimiter == Delimiter::Spaces && !columns.ignored.is_empty() {
                    continue;
                }
                if let Some(index) = columns.used().find(|index| headings.repeated.contains(index)) {
                    let cause = format!("two columns are headed {}", quoted(&record.cells[index].text));
                    return Err(table.error_at(&record, index, cause));
                }
                if let Some((index, name)) = headings.lone_part(names, &columns) {
                    let (heading, name) = (quoted(&record.cells[index].text), quoted(name));
                    let cause =
                        format!("{heading} heads one part of {name}, but the other part has no column");
                    return Err(table.error_at(&record, index, cause));
                }
                header = Some((line, delimiter, columns));
                break 'lines;
            }
        }
        if let Some((line, delimiter, mut columns)) = header {
            columns.titles = columns.titles_above(table, line, delimiter)?;
            table.start(line, delimiter);
            table.is_one_column = columns.width == 1;
            return Ok(Some(columns));
        }
        if let Some((line, missing)) = closest {
            let cause = format!("the header has no column for {}", listed(missing.into_iter()));
            return Err(table.error(line, 1, cause));
        }
        table.detect_delimiter();
        let mut lines =
            table.leading_lines().filter(|(_, text)| !text.trim().is_empty() && !text.starts_with("# "));
        let Some((line, first)) = lines.next() else { return Err(table.error(1, 1, "the file is empty")) };
        let cells = table.delimiter.split(first).unwrap_or_default();
        if cells.iter().all(|cell| cell.text.is_empty() || looks_numeric(&cell.text)) {
            return Ok(None);
        }
        Err(table.error(line, 1, format!("no header names the columns {}", listed(names.iter()))))
    }

    /// What the user should know of what is not read. `others` says what becomes of the other columns.
    /// Those headed as in `expected` need no mention.
    pub fn notices(&self, file: &str, others: &str, expected: &[&str]) -> Vec<String> {
        let mut notices = Vec::new();
        match self.titles[..] {
            [] => {}
            [line] => notices.push(format!("{file}: line {line}, above the header, is ignored")),
            [first, .., last] => {
                notices.push(format!("{file}: lines {first} to {last}, above the header, are ignored"));
            }
        }
        let ignored: Vec<_> =
            self.other_headings().filter(|heading| !expected.contains(&heading.as_str())).collect();
        if !ignored.is_empty() {
            notices.push(format!("{file}: columns that name no {others}: {}", listed(ignored.into_iter())));
        }
        notices
    }

    /// The lines of text above the header. One that could be a row of values is refused.
    fn titles_above<R: Read>(
        &self,
        table: &Table<R>,
        header: usize,
        delimiter: Delimiter,
    ) -> Result<Vec<usize>> {
        let mut titles = Vec::new();
        for (line, text) in table.leading_lines().take_while(|&(line, _)| line < header) {
            let cells = delimiter.split(text);
            let is_blank = cells.as_ref().is_some_and(|cells| cells.iter().all(|cell| cell.text.is_empty()));
            if is_blank || text == "#" || text.starts_with("# ") || text.starts_with("sep=") {
                continue;
            }
            let cells = cells.unwrap_or_default();
            if self.used().all(|index| cells.get(index).is_some_and(|cell| looks_numeric(&cell.text))) {
                let cause =
                    format!("this row is above the header in line {header}: move it, or start it with `# `");
                return Err(table.error(line, 1, cause));
            }
            titles.push(line);
        }
        Ok(titles)
    }

    /// A row's values, in the order of the names.
    pub fn values<R: Read>(&self, table: &mut Table<R>, record: &Record) -> Result<Vec<Constant>> {
        if record.width() > self.width {
            let (found, expected) = (record.width(), self.width);
            let hint =
                if table.delimiter == Delimiter::Comma { ": a decimal comma needs quotes" } else { "" };
            return Err(table.error_at(
                record,
                expected,
                format!("the row has {found} cells, not {expected}{hint}"),
            ));
        }
        if names_a_total(&record.cells[0].text) {
            return Err(table.error_at(record, 0, "this row looks like totals: remove or rename it"));
        }
        let value = |&(first, second): &Source| {
            let value = table.value(record, first)?;
            let Some(second) = second else { return Ok(value) };
            let imaginary = table.value(record, second)?;
            if !value.is_real() || !imaginary.is_real() {
                let index = if value.is_real() { second } else { first };
                return Err(table.error_at(record, index, "a real or imaginary part must be real"));
            }
            Ok(Constant::complex(&value, &imaginary))
        };
        self.sources.iter().map(value).collect()
    }

    pub fn other_headings(&self) -> impl Iterator<Item = &String> {
        self.ignored.iter().map(|own| &own.1)
    }

    /// A row's cells under the other headings.
    pub fn other_cells(&self, record: &Record) -> Vec<String> {
        self.ignored
            .iter()
            .map(|own| record.cells.get(own.0).map_or_else(String::new, |cell| cell.text.clone()))
            .collect()
    }

    /// The first column of the value at this position.
    pub fn column(&self, position: usize) -> usize {
        self.sources[position].0
    }

    fn new(header: &Record, sources: Vec<Source>) -> Columns {
        let mut columns = Columns { sources, width: header.width(), ignored: Vec::new(), titles: Vec::new() };
        let used: FxHashSet<_> = columns.used().collect();
        let others =
            header.cells.iter().enumerate().filter(|(k, cell)| !used.contains(k) && !cell.text.is_empty());
        columns.ignored = others.map(|(index, cell)| (index, cell.text.clone())).collect();
        columns
    }

    fn used(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().flat_map(|&(first, second)| [Some(first), second]).flatten()
    }
}

struct Headings {
    exact: FxHashMap<String, usize>,
    /// In lower case, those that are not exactly a wanted name.
    folded: FxHashMap<String, usize>,
    /// Columns whose heading an earlier one has too.
    repeated: FxHashSet<usize>,
}

impl Headings {
    fn new(cells: &[Cell], wanted: &FxHashSet<&str>, case_matters: bool) -> Headings {
        let (exact, folded, repeated) = Default::default();
        let mut headings = Headings { exact, folded, repeated };
        for (index, cell) in cells.iter().enumerate() {
            let heading =
                if wanted.contains(&*cell.text) { (&cell.text).into() } else { canonical(&cell.text) };
            let alike = !case_matters
                && !wanted.contains(&*heading)
                && headings.folded.insert(heading.to_lowercase(), index).is_some();
            if headings.exact.insert(heading.into_owned(), index).is_some() || alike {
                headings.repeated.insert(index);
            }
        }
        headings
    }

    fn column(&self, heading: &str) -> Option<usize> {
        self.exact.get(heading).or_else(|| self.folded.get(&heading.to_lowercase())).copied()
    }

    /// An unused column that is headed as a part of a value which is read from a single column.
    fn lone_part<'a>(&self, names: &'a [String], columns: &Columns) -> Option<(usize, &'a String)> {
        let used: FxHashSet<_> = columns.used().collect();
        let mut whole = names.iter().zip(&columns.sources).filter(|(_, source)| source.1.is_none());
        whole.find_map(|(name, _)| {
            let part = |(before, after): &(&str, &str)| self.column(&format!("{before}{name}{after}"));
            Some((PARTS.iter().flatten().filter_map(part).find(|index| !used.contains(index))?, name))
        })
    }

    fn source(&self, name: &str) -> Option<Source> {
        let part = |(before, after): (&str, &str)| self.column(&format!("{before}{name}{after}"));
        let pair = PARTS.iter().find_map(|&[re, im]| Some((part(re)?, Some(part(im)?))));
        pair.or_else(|| Some((self.column(name)?, None)))
    }
}

fn listed<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 12;
    let more = if names.len() > SHOWN { ", ..." } else { "" };
    names.take(SHOWN).map(|name| quoted(name)).collect::<Vec<_>>().join(", ") + more
}

//! Points as a table, a row each.

use std::io::{self, Write};

use super::{Listed, PointRecord};
use crate::error::Result;
use crate::formats::table::{Columns, Record, Table};

const FACTS: [&str; 5] = ["real", "singular", "multiplicity", "residual", "condition"];

/// Writes the columns `x_re` and `x_im` for each variable `x`, and then what is known of the point.
pub(crate) struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    columns: usize,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header. `leading` and `trailing` head columns of the caller's own, such as a sweep's row.
    pub fn new(out: W, leading: &[&str], variables: &[String], trailing: &[String]) -> io::Result<Self> {
        let mut headings: Vec<_> = leading
            .iter()
            .map(|&heading| heading.to_owned())
            .chain(part_headings(variables))
            .chain(FACTS.map(String::from))
            .collect();
        let mut writer = CsvWriter { writer: csv::Writer::from_writer(out), columns: headings.len() };
        headings.extend_from_slice(trailing);
        writer.row(distinct(headings).into_iter().map(as_text))?;
        Ok(writer)
    }

    /// Rows alone, to follow a header without further columns.
    pub fn write_rows<'a>(out: W, points: impl Iterator<Item = PointRecord<'a>>) -> io::Result<()> {
        let mut writer = CsvWriter { writer: csv::Writer::from_writer(out), columns: 0 };
        for point in points {
            writer.columns = 2 * point.coordinates.len() + FACTS.len();
            writer.write(&[], Some(point), &[])?;
        }
        writer.flush()
    }

    /// Without a point, only the caller's own columns are filled.
    pub fn write(
        &mut self,
        leading: &[&str],
        point: Option<PointRecord>,
        trailing: &[String],
    ) -> io::Result<()> {
        // `Debug` gives the shortest digits that read back exactly, with an exponent where it helps.
        let number = |x: f64| format!("{x:?}");
        let cells = point.iter().flat_map(|point| {
            let facts = [point.real.to_string(), point.singular.to_string(), point.multiplicity.to_string()];
            point
                .parts(number)
                .into_iter()
                .flatten()
                .chain(facts)
                .chain([point.residual, point.condition].map(number))
        });
        let own = leading
            .iter()
            .map(|&cell| as_text(cell.into()))
            .chain(cells)
            .chain(std::iter::repeat(String::new()));
        self.row(own.take(self.columns).chain(trailing.iter().cloned().map(as_text)))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }

    fn row(&mut self, cells: impl Iterator<Item = String>) -> io::Result<()> {
        // The library's own conversion would hide a closed pipe.
        self.writer.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }
}

/// Two columns for each name, for its real and its imaginary part.
pub(crate) fn part_headings(names: &[String]) -> impl Iterator<Item = String> {
    names.iter().flat_map(|name| [format!("{name}_re"), format!("{name}_im")])
}

/// The same headings, with a `_` and its position after each that repeats another.
pub(crate) fn distinct(mut headings: Vec<String>) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    for (position, heading) in (1..).zip(&mut headings) {
        while !seen.insert(heading.clone()) {
            *heading += &format!("_{position}");
        }
    }
    headings
}

/// Keeps a spreadsheet from running a cell as a formula.
fn as_text(cell: String) -> String {
    let formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) && !cell.parse().is_ok_and(f64::is_finite);
    if formula { format!("'{cell}") } else { cell }
}

pub(crate) fn write_csv<'a>(
    out: impl Write,
    variables: &[String],
    mut points: impl Iterator<Item = PointRecord<'a>>,
) -> io::Result<()> {
    let mut writer = CsvWriter::new(out, &[], variables, &[])?;
    points.try_for_each(|point| writer.write(&[], Some(point), &[]))?;
    writer.flush()
}

pub(super) fn read(text: &str, name: &str, variables: &[String]) -> Result<Listed> {
    let mut table = Table::open(text.as_bytes(), name)?;
    let mut columns = Columns::find(&mut table, variables)?;
    let mut points = Vec::new();
    while let Some(record) = table.next_record().transpose()? {
        let columns = match &mut columns {
            Some(columns) => columns,
            none => none.insert(by_position(&table, &record, variables.len())?),
        };
        let point: Vec<_> = columns.values(&mut table, &record)?.iter().map(|value| value.to_c64()).collect();
        if let Some(position) = point.iter().position(|z| !z.is_finite()) {
            return Err(table.error_at(&record, columns.column(position), "the number is too large"));
        }
        points.push(point);
    }
    Ok((
        points,
        columns.map_or_else(Vec::new, |columns| columns.notices(name, "variable are ignored", &FACTS)),
    ))
}

/// Without a header, the first row shows whether a coordinate takes one column or two.
fn by_position(table: &Table<&[u8]>, first: &Record, dimension: usize) -> Result<Columns> {
    let width = first.width();
    if let ([whole, decimals], 1) = (&first.cells[..], dimension)
        && whole.text.parse::<i64>().is_ok()
        && decimals.text.parse::<u64>().is_ok_and(|decimals| decimals > 0)
    {
        return Err(table.error_at(first, 1, "this could be decimals or an imaginary part: add a header"));
    }
    if width != dimension && width != 2 * dimension {
        return Err(table.error_at(
            first,
            0,
            format!("the row has {width} cells, but a point has {dimension} coordinates"),
        ));
    }
    Ok(Columns::positional(dimension, width != dimension))
}

//! The symmetric matrix of counts for a likelihood estimate.

use num_traits::Signed;

use super::table::{Record, Table, looks_numeric, names_a_total};
use super::text::quoted;
use crate::error::{Error, Result};
use crate::poly::{Constant, Number, limits};

/// How often each unordered pair of categories was seen, for [`mle`](crate::mle()).
#[derive(Clone, Debug)]
pub struct Counts {
    pub(crate) size: usize,
    /// One for each row, if the file has labels.
    pub(crate) labels: Option<Vec<String>>,
    /// The entries with i ≤ j, row by row, as the likelihood equations order their parameters. They
    /// are real, none is negative, and not all are zero.
    pub(crate) upper: Vec<Constant>,
}

impl Counts {
    /// From the rows of a symmetric matrix, whose entries are not negative and not all zero.
    pub fn new(rows: &[impl AsRef<[f64]>]) -> Result<Counts> {
        let (size, refuse) = (rows.len(), |cause: String| Err(Error::Invalid(cause)));
        if size > limits::MATRIX_SIZE || rows.iter().any(|row| row.as_ref().len() != size) {
            return refuse(format!(
                "the counts must be a square matrix of at most {} rows",
                limits::MATRIX_SIZE
            ));
        }
        let mut upper = Vec::new();
        for (i, j) in (0..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
            let (above, below, (i, j)) = (rows[i].as_ref()[j], rows[j].as_ref()[i], (i + 1, j + 1));
            match Number::decimal(above) {
                Ok(_) if above != below => {
                    return refuse(format!(
                        "the counts are not symmetric: entry ({j}, {i}) is {below}, but ({i}, {j}) is {above}"
                    ));
                }
                Ok(Number(count)) if above >= 0.0 => upper.push(count),
                _ => return refuse(format!("entry ({i}, {j}) is {above}, which is no count")),
            }
        }
        if upper.iter().all(Constant::is_zero) {
            return refuse("all the counts are zero".into());
        }
        Ok(Counts { size, labels: None, upper })
    }

    /// Reads a table, with or without labels. One of its triangles may be left blank.
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Counts> {
        super::read_file(path.as_ref(), limits::SYSTEM_BYTES, read_counts)
    }

    /// Names the categories, with one label for each row.
    pub fn labelled(self, labels: Vec<String>) -> Result<Counts> {
        if labels.len() != self.size {
            return Err(Error::Invalid(format!("there are {} labels for {} rows", labels.len(), self.size)));
        }
        Ok(Counts { labels: Some(labels), ..self })
    }
}

/// Reads a square matrix, with or without labels. One of its triangles may be left blank.
pub(crate) fn read_counts(bytes: &[u8], name: &str) -> Result<Counts> {
    let mut table = Table::open(bytes, name)?;
    table.detect_delimiter();
    let grid = Grid::read(&mut table)?;
    let size = grid.rows.len();
    let mut upper = Vec::new();
    for (i, j) in (0..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
        let (row, column) = (&grid.rows[j], grid.columns[i]);
        upper.push(match (grid.count(&mut table, i, j)?, grid.count(&mut table, j, i)?) {
            (Some(above), Some(below)) if above != below => {
                let (here, there) = (quoted(text(row, column)), quoted(text(&grid.rows[i], grid.columns[j])));
                let (i, j) = (i + 1, j + 1);
                let cause = format!(
                    "the counts are not symmetric: entry ({j}, {i}) is {here}, but ({i}, {j}) is {there}"
                );
                return Err(table.error_at(row, column, cause));
            }
            (Some(count), _) | (_, Some(count)) => count,
            (None, None) => {
                return Err(table.error_at(row, column, "a count is missing: write 0 if there is none"));
            }
        });
    }
    if upper.iter().all(Constant::is_zero) {
        return Err(table.error_at(&grid.rows[0], grid.columns[0], "all the counts are zero"));
    }
    Ok(Counts { size, labels: grid.labels, upper })
}

/// The rows and columns that hold counts.
struct Grid {
    rows: Vec<Record>,
    columns: Vec<usize>,
    labels: Option<Vec<String>>,
}

fn text(record: &Record, column: usize) -> &str {
    record.cells.get(column).map_or("", |cell| &cell.text)
}

/// Whether labels count up from 0 or 1, as those that programs add do.
fn is_numbering(labels: &[String]) -> bool {
    (0..2).any(|first| {
        labels.iter().zip(first..).all(|(label, number)| label.parse() == Ok::<usize, _>(number))
    })
}

impl Grid {
    fn read(table: &mut Table<&[u8]>) -> Result<Grid> {
        let (mut header, mut rows) = read_rows(table)?;
        let width = rows.iter().map(Record::width).max().unwrap_or(0);
        let mut columns: Vec<_> =
            (0..width).filter(|&k| rows.iter().any(|row| !text(row, k).is_empty())).collect();
        let across = |row: &Record, columns: &[usize]| {
            columns.iter().map(|&k| text(row, k).to_owned()).collect::<Vec<_>>()
        };
        let down =
            |rows: &[Record], k: usize| rows.iter().map(|row| text(row, k).to_owned()).collect::<Vec<_>>();

        // Labels that are numbers show by the shape, or by a corner that is no number. Only a
        // numbering is trusted: other numbers could be the counts beside one spoilt cell.
        let with_corner = rows.len() == columns.len() && !looks_numeric(text(&rows[0], columns[0]));
        let top = across(&rows[0], &columns[usize::from(with_corner)..]);
        if (with_corner || rows.len() == columns.len() + 1) && top.len() > 1 && is_numbering(&top) {
            header = Some(rows.remove(0));
        }
        let headings = |count: usize| {
            let header = header.as_ref()?;
            let first = header.width().checked_sub(count)?;
            Some(across(header, &(first..first + count).collect::<Vec<_>>()))
        };
        let first_column = down(&rows, columns[0]);
        let one_too_wide = columns.len() == rows.len() + 1;
        let labelled = first_column.iter().all(|label| !looks_numeric(label))
            || one_too_wide
                && (is_numbering(&first_column) || headings(rows.len()).as_ref() == Some(&first_column));
        if labelled {
            columns.remove(0);
        }
        if rows.len() != columns.len() {
            let cause =
                format!("the counts must be a square matrix, not {} rows of {}", rows.len(), columns.len());
            return Err(table.error_at(&rows[0], 0, cause));
        }
        if rows.len() > limits::MATRIX_SIZE {
            return Err(table.error_at(&rows[0], 0, too_large()));
        }
        let (row_labels, column_labels) = (labelled.then_some(first_column), headings(rows.len()));
        check_labels(row_labels.as_deref(), column_labels.as_deref())
            .map_err(|cause| table.error_at(&rows[0], 0, cause))?;
        Ok(Grid { rows, columns, labels: row_labels.or(column_labels) })
    }

    /// `None` if the cell is blank.
    fn count(&self, table: &mut Table<&[u8]>, i: usize, j: usize) -> Result<Option<Constant>> {
        let (row, column) = (&self.rows[i], self.columns[j]);
        if text(row, column).is_empty() {
            return Ok(None);
        }
        let count = table.value(row, column)?;
        count.check_range().map_err(|cause| table.error_at(row, column, cause))?;
        if !count.is_real() || count.re.is_negative() {
            let cause = format!("a count cannot be negative or complex, as {} is", quoted(text(row, column)));
            return Err(table.error_at(row, column, cause));
        }
        Ok(Some(count))
    }
}

/// The rows from the first with a number to the last, and the row of text just above them.
fn read_rows(table: &mut Table<&[u8]>) -> Result<(Option<Record>, Vec<Record>)> {
    let has_number = |record: &Record| record.cells.iter().any(|cell| looks_numeric(&cell.text));
    let (mut header, mut rows) = (None, Vec::new());
    while let Some(record) = table.next_record().transpose()? {
        if rows.len().max(record.width()) > 2 * limits::MATRIX_SIZE {
            return Err(table.error_at(&record, 0, too_large()));
        }
        if rows.is_empty() && !has_number(&record) { header = Some(record) } else { rows.push(record) }
    }
    rows.truncate(rows.iter().rposition(has_number).map_or(0, |last| last + 1));
    if rows.is_empty() {
        return Err(table.error(1, 1, "the file has no counts"));
    }
    Ok((header, rows))
}

fn too_large() -> String {
    format!("the matrix is over the limit of {0} by {0}", limits::MATRIX_SIZE)
}

/// Totals, or columns in another order than the rows, can still look like a symmetric matrix.
fn check_labels(rows: Option<&[String]>, columns: Option<&[String]>) -> std::result::Result<(), String> {
    if let Some(total) =
        [rows, columns].into_iter().flatten().filter_map(<[String]>::last).find(|label| names_a_total(label))
    {
        return Err(format!("the row and column {} look like totals: remove or rename them", quoted(total)));
    }
    match (rows, columns) {
        (Some(rows), Some(columns))
            if rows != columns && rows.iter().all(|label| columns.contains(label)) =>
        {
            Err("the rows and the columns have their labels in different orders".into())
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matrices_with_and_without_labels() {
        for (text, labels) in [
            ("2,4,0\n4,7,6\n0,6,1\n", ""),
            ("2 4 0\n4 7 6\n0 6 1", ""),
            ("2;4,0;0\r\n;7;6\r\n;;1\r\n", ""),
            ("2\n4\t7\n0\t6\t1\n", ""),
            ("Pairs seen\n\n,A,C,G\nA,2,4,0\nC,4,7,6\nG,0,6,1\n\nSource: a survey\n", "ACG"),
            ("A,C,G\n2,4,0\n4,7,6\n0,6,1\n", "ACG"),
            ("A,2,4,0\nC,4,7,6\nG,0,6,1\n", "ACG"),
            ("\"A\" \"C\" \"G\"\n\"A\" 2 4 0\n\"C\" 4 7 6\n\"G\" 0 6 1\n", "ACG"),
            (",0,1,2\n0,2,4,0\n1,4,7,6\n2,0,6,1\n", "012"),
            ("age,1,2,3\n1,2,4,0\n2,4,7,6\n3,0,6,1\n", "123"),
            ("0,1,2\n2,4,0\n4,7,6\n0,6,1\n", "012"),
            (",V1,V2,V3\n1,2,4,0\n2,4,7,6\n3,0,6,1\n", "123"),
        ] {
            let counts =
                read_counts(text.as_bytes(), "u.csv").unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(
                (counts.size, counts.upper),
                (3, [2, 4, 0, 7, 6, 1].map(Constant::integer).to_vec()),
                "{text}"
            );
            assert_eq!(counts.labels.unwrap_or_default().concat(), labels, "{text}");
        }
    }

    #[test]
    fn bad_matrices_are_refused() {
        for (text, message) in [
            ("1,2\n3,4\n", "u.csv:2:1: the counts are not symmetric"),
            ("1,-2\n-2,4\n", "u.csv:1:3: a count cannot be negative"),
            ("1,2\n2,x\n", "u.csv:2:3: cannot read `x`"),
            ("5,2,3\n2,4,5\n", "not 2 rows of 3"),
            ("1,2\n2,\n", "a count is missing"),
            ("NaN,4,0\n4,7,6\n0,6,1\n", "u.csv:1:1: cannot read `NaN`"),
            (",4,5\n4,7,6\n5,6,1\n", "u.csv:1:1: a count is missing"),
            ("0,0\n0,0\n", "all the counts are zero"),
            ("a,b\n", "no counts"),
            (",a,b,Total\na,1,2,3\nb,2,4,6\nTotal,3,6,9\n", "totals"),
            (",b,a\na,1,2\nb,2,1\n", "different orders"),
            (&format!("{}\n", "1,".repeat(45)).repeat(45), "limit of 44"),
        ] {
            let error = read_counts(text.as_bytes(), "u.csv").unwrap_err().to_string();
            assert!(error.contains(message), "{text}: {error}");
        }
    }
}

//! The parameter values of a sweep, a row at a time and in constant memory.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::table::{Columns, Record, Table};
use super::text::quoted;
use crate::error::{Error, Result};
use crate::poly::Number;

/// One row of a [`ValueTable`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValueRow {
    /// Its line in the file, counted from 1.
    pub line: usize,
    /// In the order of the parameters.
    pub values: Vec<Number>,
    /// In the order of [`ValueTable::label_headings`].
    pub labels: Vec<String>,
}

/// Reads parameter values from a table as spreadsheets save it, a row at a time.
///
/// It yields each row that is not empty. A bad row is an [`Error::Input`] that names its line, and the
/// rows after it still follow. An [`Error::Io`] is the last item.
pub struct ValueTable<R> {
    table: Table<R>,
    columns: Columns,
    notices: Vec<String>,
}

impl ValueTable<File> {
    /// Opens a file whose header names these parameters.
    pub fn open(path: impl AsRef<Path>, parameters: &[String]) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|source| Error::Io { path: path.into(), source })?;
        ValueTable::new(file, &path.display().to_string(), parameters)
    }
}

impl<R: Read> ValueTable<R> {
    /// Finds the header, whose columns name the parameters in any order. `name` is the file's in messages.
    pub fn new(source: R, name: &str, parameters: &[String]) -> Result<Self> {
        if parameters.is_empty() {
            return Err(Error::Invalid("the system has no parameters: declare them with `parameter`".into()));
        }
        let mut table = Table::open(source, name)?;
        let columns = match Columns::find(&mut table, parameters)? {
            Some(columns) => columns,
            None if parameters.len() == 1 => Columns::positional(1, false),
            None => {
                let cause = format!(
                    "the columns need a header that names them, such as {}",
                    quoted(&parameters.join(","))
                );
                return Err(table.error(1, 1, cause));
            }
        };
        Ok(ValueTable { notices: columns.notices(name, "parameter are read as labels", &[]), table, columns })
    }

    /// What the user should know about how the file is read.
    pub fn warnings(&self) -> &[String] {
        &self.notices
    }

    /// Those of the columns that name no parameter.
    pub fn label_headings(&self) -> Vec<String> {
        super::distinct(self.columns.other_headings().cloned().collect())
    }

    fn row(&mut self, record: &Record) -> Result<ValueRow> {
        let values = self.columns.values(&mut self.table, record)?;
        for (position, value) in values.iter().enumerate() {
            value
                .check_range()
                .map_err(|cause| self.table.error_at(record, self.columns.column(position), cause))?;
        }
        Ok(ValueRow {
            line: record.line,
            values: values.into_iter().map(Number).collect(),
            labels: self.columns.other_cells(record),
        })
    }
}

impl<R: Read> Iterator for ValueTable<R> {
    type Item = Result<ValueRow>;

    fn next(&mut self) -> Option<Result<ValueRow>> {
        Some(self.table.next_record()?.and_then(|record| self.row(&record)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read_value;

    fn open(source: impl Read) -> Result<ValueTable<impl Read>> {
        ValueTable::new(source, "v.csv", &["a".into(), "b".into()])
    }

    fn assert_rows(text: &str, expected: &[[&str; 2]]) {
        let rows = open(text.as_bytes()).unwrap_or_else(|error| panic!("{text}: {error}"));
        let found: Vec<_> =
            rows.map(|row| row.unwrap_or_else(|error| panic!("{text}: {error}")).values).collect();
        let expected: Vec<_> =
            expected.iter().map(|row| row.map(|v| Number(read_value(v).unwrap())).to_vec()).collect();
        assert_eq!(found, expected, "{text}");
    }

    #[test]
    fn layouts_of_spreadsheets_and_scripts() {
        for text in [
            "a,b\n0.1,-2\n1500,1/4\n",
            "\u{feff}b;a\r\n-2;0,1\r\n\r\n;\r\n0,25;1,5E+03\r\n",
            "Values of a and b\n\n\tA\tB\tnote\n1\t0.1\t−2\tfirst\n2\t1 500\t25%\n",
            "sep=,\n\"a\",\"b\",note,\n\"0,1\", -2 ,\"two\nlines, \"\"quoted\"\"\",\n\"1.500,0\",\"0,25\"",
            "# a b\n1e-1   -2\n# a comment\n1,500.0 .25\n",
            "b_im,a,b_re\r0,0.1,-2\r0,1500,0.25\r",
        ] {
            assert_rows(text, &[["1/10", "-2"], ["1500", "1/4"]]);
        }
    }

    #[test]
    fn complex_values() {
        assert_rows("a,b\n1+2i,(3-0.5j)\n-I,1.0 + 2.0im\n", &[["1+2*I", "3-I/2"], ["-I", "1+2*I"]]);
        assert_rows("a;b\n1,5+2,5i;1,234\n", &[["1.5+2.5*I", "1.234"]]);
    }

    #[test]
    fn other_cells_settle_the_decimal_mark() {
        assert_rows("a\tb\n1,234\t0,5\n", &[["1.234", "0.5"]]);
        assert_rows("a;b\n1.234;0.5\n", &[["1.234", "0.5"]]);
        for text in ["a\tb\n1,234\t5\n", "a;b\n1.234;0,5\n", "a,b\n\"1,234\",0.5\n"] {
            let error = open(text.as_bytes()).unwrap().next().unwrap().unwrap_err().to_string();
            assert!(error.starts_with("v.csv:2:1") && error.contains("write 1234 or"), "{error}");
        }
    }

    #[test]
    fn a_bad_row_is_named_and_reading_goes_on() {
        for (row, place, cause) in [
            ("1,x", "3:3", "not a number"),
            ("1", "3:1", "no value in column 2"),
            ("1,5,2,5", "3:5", "decimal comma"),
            ("#N/A,1", "3:1", "not a number"),
            ("1,NaN", "3:3", "not a number"),
            ("2024-01-02,1", "3:1", "date"),
            ("(5),1", "3:1", "negative"),
            ("1,1e999", "3:3", "limit"),
            ("1,\"2", "3:1", "not closed"),
            ("1.2.3,1", "3:1", "not a number"),
        ] {
            let text = format!("a,b\n1,2\n{row}\n3,4\n");
            let rows: Vec<_> = open(text.as_bytes()).unwrap().collect();
            let [Ok(before), Err(error), Ok(after)] = &rows[..] else { panic!("{row}: {rows:?}") };
            assert_eq!((before.line, after.line), (2, 4));
            let error = error.to_string();
            assert!(error.starts_with(&format!("v.csv:{place}:")) && error.contains(cause), "{row}: {error}");
        }
    }

    #[test]
    fn a_row_of_totals_is_not_a_row_of_values() {
        let rows: Vec<_> = open(&b"id,a,b\nfirst,1,2\nTotal,1,2\n"[..]).unwrap().collect();
        assert!(matches!(rows[..], [Ok(_), Err(Error::Input { line: 3, .. })]), "{rows:?}");
    }

    #[test]
    fn a_bad_header_is_refused() {
        for (text, cause) in [
            ("title\na,c\n1,2\n", "2:1: the header has no column for `b`"),
            ("a,b,a\n1,2,3\n", "1:5: two columns"),
            ("1,2\na,b\n3,4\n", "1:1: this row is above the header"),
            ("a,b,b_im\n1,2,3\n", "1:5: `b_im` heads one part of `b`"),
            ("1,2\n3,4\n", "need a header"),
            ("x,y\n1,2\n", "no header names"),
            ("\n", "empty"),
            ("PK\u{3}\u{4}", "save the sheet as CSV"),
        ] {
            let error = open(text.as_bytes()).err().unwrap().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn what_is_not_read_gets_a_notice() {
        assert_eq!(
            open(&b"# note\nTrials\n,,\na,id,b\n"[..]).unwrap().warnings(),
            [
                "v.csv: line 2, above the header, is ignored",
                "v.csv: columns that name no parameter are read as labels: `id`"
            ]
        );
        assert!(open(&b"sep=,\n\na,b\n"[..]).unwrap().warnings().is_empty());
    }

    #[test]
    fn rows_come_before_the_source_ends() {
        struct Endless;
        impl Read for Endless {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                b"1,2\n".as_slice().read(buffer)
            }
        }
        let row = open(b"a,b\n".chain(Endless)).unwrap().nth(5000).unwrap().unwrap();
        assert_eq!(row.line, 5002);
    }
}

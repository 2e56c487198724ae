//! The rows of a sweep.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use ugen::display::rows::{Entry, Format, Layout, RowWriter, read_rows};
use ugen::plot::{RealCounts, RealPoints};
use ugen::{Complex64, Solution};

use crate::points::{Listed, Padded, Points};
use crate::worker::in_place;

const STATUSES: [&str; 4] = ["regular", "degenerate", "incomplete", "invalid"];
const WRITTEN_TOGETHER: usize = 1024;

/// Each heading with its column.
type Labels = Vec<(String, Vec<String>)>;

struct Rows {
    layout: Layout,
    entries: Vec<Entry>,
}

struct Row(Arc<Rows>, usize);

impl Listed for Row {
    fn variables(&self) -> &[String] {
        &self.0.layout.variables
    }

    fn solutions(&self) -> &[Solution] {
        self.0.entries[self.1].solutions()
    }
}

#[pyclass(frozen, module = "ugen._native")]
pub struct Sweep(Arc<Rows>);

fn is_complete(entry: &Entry) -> bool {
    entry.result().is_some_and(|result| result.complete)
}

impl Sweep {
    pub fn new(layout: Layout, entries: Vec<Entry>) -> Sweep {
        Sweep(Arc::new(Rows { layout, entries }))
    }

    fn write(&self, out: &mut dyn Write, format: Format, labels: &Labels) -> io::Result<()> {
        let layout =
            Layout { labels: labels.iter().map(|own| own.0.clone()).collect(), ..self.0.layout.clone() };
        let mut writer = RowWriter::new(out, format, &layout)?;
        let mut labelled = self.0.entries.iter().enumerate().map(|(row, entry)| Entry {
            labels: labels.iter().filter_map(|own| own.1.get(row).cloned()).collect(),
            ..entry.clone()
        });
        loop {
            let batch: Vec<_> = labelled.by_ref().take(WRITTEN_TOGETHER).collect();
            writer.write(&batch)?;
            if batch.is_empty() {
                return Ok(());
            }
        }
    }
}

#[pymethods]
impl Sweep {
    #[staticmethod]
    fn from_json(py: Python<'_>, text: &[u8]) -> PyResult<Sweep> {
        in_place(py, || read_rows(text, "<sweep>")).map(|(layout, entries)| Sweep::new(layout, entries))
    }

    fn to_json(&self, py: Python<'_>, labels: Labels) -> PyResult<String> {
        let mut text = Vec::new();
        in_place(py, || Ok(self.write(&mut text, Format::Json, &labels)))??;
        Ok(String::from_utf8_lossy(&text).into())
    }

    fn save(&self, py: Python<'_>, path: PathBuf, as_csv: bool, labels: Labels) -> PyResult<()> {
        let format = if as_csv { Format::Csv } else { Format::Json };
        in_place(py, || ugen::display::write_whole(&path, |out| self.write(out, format, &labels)))
    }

    fn __len__(&self) -> usize {
        self.0.entries.len()
    }

    /// The variables, the parameters, and what was not kept.
    fn layout(&self) -> (&[String], &[String], &[String]) {
        let Layout { variables, parameters, omitted, .. } = &self.0.layout;
        (variables, parameters, omitted)
    }

    fn labels(&self) -> Labels {
        let column = |k: usize| {
            self.0.entries.iter().map(|own| own.labels.get(k).cloned().unwrap_or_default()).collect()
        };
        self.0.layout.labels.iter().enumerate().map(|(k, heading)| (heading.clone(), column(k))).collect()
    }

    /// There is room for the generic number of solutions, so the shape does not depend on the values.
    fn array<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let Rows { layout, entries } = &*self.0;
        let room = entries.iter().map(|own| own.solutions().len().max(own.paths().tracked as usize)).max();
        let (lists, shape) =
            (entries.iter().map(Entry::solutions).collect(), vec![entries.len(), room.unwrap_or(0)]);
        Padded { lists, shape, variables: layout.variables.len() }.array(py, name)
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<Complex64>>> {
        let (count, unread) = (self.0.layout.parameters.len(), std::iter::repeat(Complex64::from(f64::NAN)));
        let all: Vec<_> =
            self.0.entries.iter().flat_map(|own| own.values().chain(unread.clone()).take(count)).collect();
        all.into_pyarray(py).reshape([self.0.entries.len(), count])
    }

    /// The names of the statuses, and each row's position among them.
    fn statuses<'py>(&self, py: Python<'py>) -> ([&'static str; 4], Bound<'py, PyArray1<u8>>) {
        let position =
            |entry: &Entry| STATUSES.iter().take_while(|&&own| own != entry.status()).count() as u8;
        (STATUSES, self.0.entries.iter().map(position).collect::<Vec<_>>().into_pyarray(py))
    }

    fn incomplete_rows(&self) -> Vec<usize> {
        (0..self.0.entries.len()).filter(|&row| !is_complete(&self.0.entries[row])).collect()
    }

    /// Its solutions, its status, whether it is complete, and why not.
    fn row(&self, row: usize) -> PyResult<(Points, &'static str, bool, &[String])> {
        let entry = self.0.entries.get(row).ok_or_else(|| PyIndexError::new_err("there is no such row"))?;
        Ok((Points(Arc::new(Row(self.0.clone(), row))), entry.status(), is_complete(entry), entry.reasons()))
    }

    fn only(&self, rows: Vec<usize>) -> Sweep {
        Sweep::new(
            self.0.layout.clone(),
            rows.iter().filter_map(|&row| self.0.entries.get(row).cloned()).collect(),
        )
    }

    fn plot(&self, py: Python<'_>, axes: Option<(String, String)>) -> PyResult<String> {
        let Rows { layout, entries } = &*self.0;
        let rows = entries.iter().flat_map(|entry| &entry.outcome);
        in_place(py, || {
            if let Some((x, y)) = &axes {
                let mut plot = RealPoints::new(&layout.variables, &layout.parameters, [x, y])?;
                rows.for_each(|(values, row)| plot.add(&row.solutions, values, row.complete));
                return Ok(plot.svg());
            }
            let mut plot = RealCounts::new(&layout.parameters);
            for (values, row) in rows {
                plot.add(values, row.solutions.iter().filter(|own| own.real).count(), row.complete);
            }
            plot.svg()
        })
    }
}

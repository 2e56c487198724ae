//! A family that is kept between calls, and shared by threads.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use ugen::display::rows::{Entry, Layout};
use ugen::{Complex64, Error, Number, ValueTable};

use crate::options::options_of;
use crate::result::{Result, Whole};
use crate::sweep::Sweep;
use crate::system::{Filter, System};
use crate::worker::{Watch, in_place, locked, watched};

/// Rows are read a batch at a time, so a longer pause between two means that those before are solved.
const BETWEEN_BATCHES: Duration = Duration::from_millis(5);

type Fallible<T> = std::result::Result<T, Error>;

struct Kept {
    system: Arc<ugen::System>,
    family: Mutex<ugen::Family>,
    watch: Arc<Watch>,
}

impl Kept {
    fn with<T>(&self, watch: &Watch, work: impl FnOnce(&mut ugen::Family) -> T) -> T {
        let mut family = locked(&self.family);
        watch.borrowing(&self.watch, || work(&mut family))
    }
}

#[pyclass(frozen, module = "ugen._native")]
pub struct Family {
    kept: ManuallyDrop<Arc<Kept>>,
    process: u32,
}

/// After a fork its threads and its adapter are another process's, and cannot be stopped from here.
impl Drop for Family {
    fn drop(&mut self) {
        if self.process == std::process::id() {
            // SAFETY: the field is not used again.
            unsafe { ManuallyDrop::drop(&mut self.kept) }
        }
    }
}

#[derive(FromPyObject)]
pub enum Given<'py> {
    Floats(PyReadonlyArray2<'py, Complex64>),
    Texts(Vec<Vec<String>>),
    File(PathBuf),
}

/// The rows' values as floats, and exactly unless they are those floats' shortest decimals.
#[derive(Default)]
struct Table {
    floats: Vec<Complex64>,
    exact: Vec<Vec<Number>>,
    /// Each row's line and labels, if it is from a file.
    places: Vec<(usize, Vec<String>)>,
    headings: Vec<String>,
    warnings: Vec<String>,
}

impl Table {
    fn of_floats(floats: Vec<Complex64>, parameters: &[String]) -> Fallible<Table> {
        for (position, &value) in floats.iter().enumerate() {
            if !(1e-200..1e200).contains(&value.l1_norm()) && value != Complex64::ZERO {
                Number::decimal(value).map_err(|error| bad_cell(position, parameters, &error))?;
            }
        }
        Ok(Table { floats, ..Table::default() })
    }

    fn of_texts(rows: &[Vec<String>], parameters: &[String]) -> Fallible<Table> {
        let mut table = Table::default();
        for row in rows {
            let read = |(position, text): (usize, &String)| {
                text.parse().map_err(|error| bad_cell(position, parameters, &error))
            };
            table.push((table.floats.len()..).zip(row).map(read).collect::<Fallible<_>>()?);
        }
        Ok(table)
    }

    fn of_file(path: PathBuf, parameters: &[String]) -> Fallible<Table> {
        let rows = ValueTable::open(path, parameters)?;
        let mut table =
            Table { headings: rows.label_headings(), warnings: rows.warnings().into(), ..Table::default() };
        for row in rows {
            let row = row?;
            table.push(row.values);
            table.places.push((row.line, row.labels));
        }
        Ok(table)
    }

    fn push(&mut self, values: Vec<Number>) {
        self.floats.extend(values.iter().map(Number::to_complex));
        self.exact.push(values);
    }

    fn solve(self, kept: &Kept, filter: &ugen::Filter, watch: &Watch) -> Fallible<(Sweep, Vec<String>)> {
        let Table { floats, exact, places, headings, mut warnings } = self;
        let (system, mut exact, mut latest) = (&kept.system, exact.into_iter(), None::<Instant>);
        let rows = floats.chunks(system.parameters().len());
        let numbers = rows.clone().enumerate().map(|(done, row)| {
            if latest.replace(Instant::now()).is_some_and(|latest| latest.elapsed() > BETWEEN_BATCHES) {
                watch.report("rows", done, rows.len());
            }
            exact.next().unwrap_or_else(|| row.iter().flat_map(|&value| Number::decimal(value)).collect())
        });
        let results = kept.with(watch, |family| {
            family.solve_rows(numbers).inspect(|_| warnings.extend(family.warnings()))
        })?;
        let mut places = places.into_iter();
        let entries = (1..).zip(rows).zip(results).map(|((row, values), mut result)| {
            result.solutions.retain(|solution| filter.keeps(solution, values));
            let (line, labels) = places.next().unwrap_or((row, Vec::new()));
            Entry { row, line, labels, outcome: Ok((values.into(), result)) }
        });
        let (variables, parameters) = (system.variables().into(), system.parameters().into());
        let layout = Layout { variables, parameters, labels: headings, omitted: filter.omitted() };
        Ok((Sweep::new(layout, entries.collect()), warnings))
    }
}

fn bad_cell(position: usize, parameters: &[String], error: &Error) -> Error {
    let (row, name) = (position / parameters.len(), &parameters[position % parameters.len()]);
    Error::Invalid(format!("row {row}, parameter {name}: {error}"))
}

#[pymethods]
impl Family {
    #[new]
    fn new(system: &System, generic: Option<&Result>, options: &Bound<'_, PyDict>) -> PyResult<Family> {
        let (py, watch) = (options.py(), Arc::<Watch>::default());
        let options = watch.attach(options_of(options)?);
        let family = in_place(py, || {
            let family = ugen::Family::new(&system.0, &options)?;
            generic.iter().try_fold(family, |family, own| family.starting_from(own.whole.generic()?.clone()))
        })?;
        let kept = Arc::new(Kept { system: system.0.clone(), family: family.into(), watch });
        Ok(Family { kept: ManuallyDrop::new(kept), process: std::process::id() })
    }

    fn generic(&self, progress: &Bound<'_, PyAny>) -> PyResult<Result> {
        let kept = Arc::clone(&self.kept);
        watched(progress, move |watch| {
            kept.with(watch, |family| Ok(Result::new(Whole::Generic(family.generic()?.clone()))))
        })
    }

    /// Also the warnings so far.
    fn sweep(
        &self,
        given: Given,
        filter: Option<&Filter>,
        progress: &Bound<'_, PyAny>,
    ) -> PyResult<(Sweep, Vec<String>)> {
        let (kept, filter) = (Arc::clone(&self.kept), Filter::or_all(filter));
        type Reader = Box<dyn FnOnce(&[String]) -> Fallible<Table> + Send>;
        let read: Reader = match given {
            Given::Floats(array) => {
                let floats = array.as_array().iter().copied().collect();
                Box::new(|names| Table::of_floats(floats, names))
            }
            Given::Texts(rows) => Box::new(move |names| Table::of_texts(&rows, names)),
            Given::File(path) => Box::new(|names| Table::of_file(path, names)),
        };
        watched(progress, move |watch| read(kept.system.parameters())?.solve(&kept, &filter, watch))
    }
}

//! A function for each command. Small results cross as the command's JSON.

use std::path::PathBuf;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use ugen::{Complex64, Counts, Error, GenericRoute, Likelihood, Options, Search};

use crate::options::{choice, options_of};
use crate::result::{Result, Whole, json};
use crate::system::{Filter, System};
use crate::worker::watched;

/// The options, and the function that is told of progress.
#[derive(FromPyObject)]
pub struct Call<'py>(pub Bound<'py, PyDict>, pub Bound<'py, PyAny>);

impl Call<'_> {
    fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Options) -> std::result::Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let options = options_of(&self.0)?;
        watched(&self.1, move |watch| work(&watch.attach(options)))
    }
}

type Array<'py> = PyReadonlyArray2<'py, Complex64>;

fn rows_of(array: &Array) -> Vec<Vec<Complex64>> {
    array.as_array().rows().into_iter().map(|row| row.to_vec()).collect()
}

#[pyfunction]
pub fn solve(system: &System, filter: Option<&Filter>, call: Call) -> PyResult<Result> {
    let (system, filter) = (system.0.clone(), Filter::or_all(filter));
    call.run(move |options| Result::filtered(ugen::solve(&system, options)?, &filter))
}

#[pyfunction]
pub fn decompose(system: &System, filter: Option<&Filter>, call: Call) -> PyResult<Result> {
    let (system, filter) = (system.0.clone(), Filter::or_all(filter));
    call.run(move |options| Result::filtered(ugen::decompose(&system, options)?, &filter))
}

#[pyfunction]
pub fn intersect(
    result: &Result,
    equations: &System,
    decompose: bool,
    filter: Option<&Filter>,
    call: Call,
) -> PyResult<Result> {
    let (whole, equations, filter) = (result.whole.clone(), equations.0.clone(), Filter::or_all(filter));
    let intersect = if decompose { ugen::intersect_and_decompose } else { ugen::intersect };
    call.run(move |options| Result::filtered(intersect(whole.result(), &equations, options)?, &filter))
}

#[pyfunction]
pub fn count(system: &System, call: Call) -> PyResult<String> {
    let system = system.0.clone();
    call.run(move |options| Ok(json(&ugen::count(&system, options)?)))
}

#[pyfunction]
pub fn member(result: &Result, points: Array, tolerance: f64, call: Call) -> PyResult<String> {
    let (whole, points) = (result.whole.clone(), rows_of(&points));
    call.run(move |options| Ok(json(&ugen::member(whole.result(), points, tolerance, options)?)))
}

#[pyfunction]
pub fn sample(result: &Result, component: Option<usize>, count: usize, call: Call) -> PyResult<String> {
    let whole = result.whole.clone();
    call.run(move |options| Ok(json(&ugen::sample(whole.result(), component, count, options)?)))
}

#[derive(FromPyObject)]
pub enum Claims<'py> {
    Solutions(PyRef<'py, Result>),
    Points(Array<'py>),
}

/// The certificate without its points, and those, which are long and seldom read.
#[pyfunction]
pub fn certify(system: &System, claims: Claims, call: Call) -> PyResult<(String, String)> {
    let system = system.0.clone();
    let (whole, points) = match claims {
        Claims::Solutions(result) => (Some(result.whole.clone()), Vec::new()),
        Claims::Points(points) => (None, rows_of(&points)),
    };
    call.run(move |options| {
        let mut certificate = match whole {
            Some(whole) => ugen::certify(&system, &whole.result().solutions, options)?,
            None => ugen::certify_points(&system, points, options)?,
        };
        let points = std::mem::take(&mut certificate.points);
        Ok((json(&certificate), json(&points)))
    })
}

#[pyfunction]
pub fn monodromy(
    system: &System,
    start: Option<(Array, Array)>,
    target: Option<usize>,
    stall: Option<usize>,
    trace_test: bool,
    symmetries: Vec<String>,
    call: Call,
) -> PyResult<Result> {
    let mut search = symmetries.into_iter().fold(Search::default().trace_test(trace_test), Search::symmetry);
    search = stall.into_iter().fold(target.into_iter().fold(search, Search::target), Search::stall);
    if let Some((values, points)) = start {
        search = search.start(rows_of(&values).concat(), rows_of(&points));
    }
    let system = system.0.clone();
    call.run(move |options| Ok(Result::new(Whole::Generic(ugen::monodromy(&system, &search, options)?))))
}

/// The result, and the JSON of the paths' ends.
#[pyfunction]
pub fn track(homotopy: &System, starts: Array, call: Call) -> PyResult<(Result, String)> {
    let (homotopy, starts) = (homotopy.0.clone(), rows_of(&starts));
    call.run(move |options| {
        let tracked = ugen::track(&homotopy, starts, options)?;
        Ok((Result::new(Whole::Plain(tracked.result)), json(&tracked.ends)))
    })
}

#[derive(FromPyObject)]
pub enum CountsSource {
    File(PathBuf),
    Matrix(Vec<Vec<f64>>, Option<Vec<String>>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request<'py> {
    rank: usize,
    route: Bound<'py, PyAny>,
    trace_test: bool,
    follow_all: bool,
    generic: Option<PyRef<'py, Result>>,
}

/// The estimate, and the generic solution that was found for it.
#[pyfunction]
pub fn mle(counts: CountsSource, request: Request, call: Call) -> PyResult<(String, Option<Result>)> {
    use GenericRoute::{Cascade, Curve, Monodromy};
    let routes =
        [("auto", None), ("cascade", Some(Cascade)), ("monodromy", Some(Monodromy)), ("curve", Some(Curve))];
    let Request { rank, trace_test, follow_all, .. } = request;
    let (route, given) =
        (choice("route", &request.route, &routes)?, request.generic.map(|own| own.whole.clone()));
    call.run(move |options| {
        let counts = match counts {
            CountsSource::File(path) => Counts::read(path)?,
            CountsSource::Matrix(rows, labels) => {
                labels.into_iter().try_fold(Counts::new(&rows)?, Counts::labelled)?
            }
        };
        let mut found = None;
        let request = Likelihood::of_rank(rank).trace_test(trace_test).follow_all(follow_all);
        let request = match &given {
            Some(given) => request.starting_from(given.generic()?),
            None => request.on_generic(|generic| found = Some(Result::new(Whole::Generic(generic.clone())))),
        };
        let estimate = ugen::mle(&counts, route.into_iter().fold(request, Likelihood::route), options)?;
        Ok((json(&estimate), found))
    })
}

#[pyfunction]
pub fn devices(call: Call) -> PyResult<String> {
    call.run(|_| Ok(json(&ugen::devices())))
}

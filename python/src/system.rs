//! Systems, and filters for their solutions.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use ugen::{Complex64, Declarations, Error, PointList, systems};

use crate::worker::in_place;

#[pyclass(frozen, module = "ugen._native")]
pub struct System(pub Arc<ugen::System>);

impl System {
    pub fn made(
        py: Python<'_>,
        make: impl FnOnce() -> Result<ugen::System, Error> + Send,
    ) -> PyResult<System> {
        in_place(py, make).map(|system| System(system.into()))
    }
}

#[pymethods]
impl System {
    /// Each group comes with whether it is projective.
    #[staticmethod]
    fn parse(
        py: Python<'_>,
        text: &str,
        groups: Vec<(bool, Vec<String>)>,
        parameters: Vec<String>,
        path_variable: Option<String>,
    ) -> PyResult<System> {
        let mut names = Declarations::default().parameters(parameters);
        for (is_projective, group) in groups {
            names = if is_projective { names.projective(group) } else { names.variables(group) };
        }
        let names = path_variable.into_iter().fold(names, Declarations::path_variable);
        System::made(py, || ugen::System::parse_with(text, &names))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<System> {
        System::made(py, || ugen::System::read(path))
    }

    #[staticmethod]
    fn katsura(py: Python<'_>, n: usize) -> PyResult<System> {
        System::made(py, || systems::katsura(n))
    }

    #[staticmethod]
    fn cyclic(py: Python<'_>, n: usize) -> PyResult<System> {
        System::made(py, || systems::cyclic(n))
    }

    #[staticmethod]
    fn banded(py: Python<'_>, n: usize, k: usize, seed: u64) -> PyResult<System> {
        System::made(py, || systems::banded(n, k, seed))
    }

    #[staticmethod]
    fn mle(py: Python<'_>, size: usize, rank: usize, seed: Option<u64>) -> PyResult<System> {
        System::made(py, || systems::mle(size, rank, seed))
    }

    fn parse_further(&self, py: Python<'_>, text: &str) -> PyResult<System> {
        System::made(py, || self.0.parse_further(text))
    }

    fn with_values(&self, py: Python<'_>, values: Vec<(String, String)>) -> PyResult<System> {
        let read = |(name, value): &(String, String)| Ok((name.clone(), value.parse()?));
        System::made(py, || self.0.with_numbers(values.iter().map(read).collect::<Result<Vec<_>, Error>>()?))
    }

    fn read_points<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
    ) -> PyResult<(Bound<'py, PyArray2<Complex64>>, Vec<String>)> {
        let PointList { points, warnings, .. } = in_place(py, || PointList::read(path, self.0.variables()))?;
        Ok((points.concat().into_pyarray(py).reshape([points.len(), self.0.variables().len()])?, warnings))
    }

    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    fn parameters(&self) -> &[String] {
        self.0.parameters()
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn equation_count(&self) -> usize {
        self.0.equation_count()
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        in_place(py, || Ok(self.0.to_string()))
    }
}

#[pyclass(frozen, module = "ugen._native")]
pub struct Filter(pub ugen::Filter, Vec<String>);

impl Filter {
    pub fn or_all(filter: Option<&Filter>) -> ugen::Filter {
        filter.map(|own| own.0.clone()).unwrap_or_default()
    }
}

#[pymethods]
impl Filter {
    #[new]
    fn new(py: Python<'_>, system: &System, positive: bool, conditions: Vec<String>) -> PyResult<Filter> {
        in_place(py, || {
            let real = ugen::Filter::default().real();
            let first = if positive { real.positive() } else { real };
            let filter = conditions.iter().try_fold(first, |filter, text| filter.meeting(text, &system.0))?;
            let warnings = filter.warnings(&system.0);
            Ok(Filter(filter, warnings))
        })
    }

    fn warnings(&self) -> &[String] {
        &self.1
    }
}

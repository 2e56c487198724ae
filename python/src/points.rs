//! Lists of solutions as NumPy arrays.

use std::sync::Arc;

use numpy::{Element, IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use ugen::display::{Screen, describe_points};
use ugen::{Complex64, Solution};

use crate::error::InputError;

pub trait Listed: Send + Sync {
    fn variables(&self) -> &[String];
    fn solutions(&self) -> &[Solution];
}

impl Listed for (Vec<String>, Vec<Solution>) {
    fn variables(&self) -> &[String] {
        &self.0
    }

    fn solutions(&self) -> &[Solution] {
        &self.1
    }
}

pub fn screen(width: usize, show_all: bool) -> Screen {
    Screen { width: Some(width), height: None, show_all, hint: "; summary(all=True) shows them" }
}

/// Lists of solutions side by side, each padded to the same length.
pub struct Padded<'a> {
    pub lists: Vec<&'a [Solution]>,
    /// Its last entry is that length.
    pub shape: Vec<usize>,
    pub variables: usize,
}

impl Padded<'_> {
    pub fn array<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let (nan, each) = (f64::NAN, Some(self.variables));
        match name {
            "solutions" => self.filled(py, each, Complex64::new(nan, nan), |own, all| all.extend(&own.x)),
            "is_real" => self.filled(py, None, false, |own, all| all.push(own.real)),
            "singular" => self.filled(py, None, false, |own, all| all.push(own.singular)),
            "multiplicity" => self.filled(py, None, 0, |own, all| all.push(i64::from(own.multiplicity))),
            "residual" => self.filled(py, None, nan, |own, all| all.push(own.residual)),
            "condition" => self.filled(py, None, nan, |own, all| all.push(own.condition)),
            _ => Err(InputError::new_err(format!("there is no array {name}"))),
        }
    }

    fn filled<'py, T: Element + Copy>(
        &self,
        py: Python<'py>,
        each: Option<usize>,
        padding: T,
        add: impl Fn(&Solution, &mut Vec<T>),
    ) -> PyResult<Bound<'py, PyAny>> {
        let length = self.shape.last().unwrap_or(&0) * each.unwrap_or(1);
        let mut all = Vec::with_capacity(self.lists.len() * length);
        for (count, list) in (1..).zip(&self.lists) {
            list.iter().for_each(|solution| add(solution, &mut all));
            all.resize(count * length, padding);
        }
        let shape: Vec<_> = self.shape.iter().copied().chain(each).collect();
        Ok(all.into_pyarray(py).reshape(shape)?.into_any())
    }
}

#[pyclass(frozen, module = "ugen._native")]
pub struct Points(pub Arc<dyn Listed>);

#[pymethods]
impl Points {
    fn __len__(&self) -> usize {
        self.0.solutions().len()
    }

    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    fn array<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let list = self.0.solutions();
        Padded { lists: vec![list], shape: vec![list.len()], variables: self.variables().len() }
            .array(py, name)
    }

    fn precise(&self) -> Vec<Option<Vec<[String; 2]>>> {
        self.0.solutions().iter().map(|solution| solution.precise.clone()).collect()
    }

    fn table(&self, width: usize, show_all: bool) -> String {
        describe_points(self.0.variables(), self.0.solutions(), screen(width, show_all))
    }

    /// From the JSON of a list of solutions.
    #[staticmethod]
    fn from_json(variables: Vec<String>, json: &str) -> PyResult<Points> {
        let read = serde_json::from_str::<Vec<Solution>>(json).ok();
        let solutions = read.filter(|all| are_sound(&variables, all));
        Ok(Points(Arc::new((
            variables,
            solutions.ok_or_else(|| InputError::new_err("the saved points are damaged"))?,
        ))))
    }
}

/// Whether each has a coordinate for each variable, which a file need not.
pub fn are_sound(variables: &[String], solutions: &[Solution]) -> bool {
    let fits = |length: usize| length == variables.len();
    solutions.iter().all(|own| fits(own.x.len()) && own.precise.iter().all(|precise| fits(precise.len())))
}

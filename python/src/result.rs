//! Results and generic solutions.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use ugen::plot::{RealPoints, complex_plane};
use ugen::{Error, Format, GenericSolution, Solution, Solutions};

use crate::error::InputError;
use crate::options::choice;
use crate::points::{Listed, Points, are_sound, screen};
use crate::system::{Filter, System};
use crate::worker::in_place;

#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum Whole {
    Plain(Solutions),
    Generic(GenericSolution),
}

impl Whole {
    pub fn result(&self) -> &Solutions {
        match self {
            Whole::Plain(result) | Whole::Generic(GenericSolution { result, .. }) => result,
        }
    }

    fn result_mut(&mut self) -> &mut Solutions {
        match self {
            Whole::Plain(result) | Whole::Generic(GenericSolution { result, .. }) => result,
        }
    }

    pub fn generic(&self) -> std::result::Result<&GenericSolution, Error> {
        match self {
            Whole::Generic(generic) => Ok(generic),
            Whole::Plain(_) => Err(Error::Invalid("this result is not a generic solution".into())),
        }
    }

    /// The system that the solutions solve.
    fn instance(&self) -> std::result::Result<ugen::System, Error> {
        self.generic().map_or_else(|_| self.result().system(), GenericSolution::instance)
    }
}

impl Listed for Whole {
    fn variables(&self) -> &[String] {
        &self.result().variables
    }

    fn solutions(&self) -> &[Solution] {
        &self.result().solutions
    }
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("ugen's results are plain data")
}

#[pyclass(frozen, module = "ugen._native")]
pub struct Result {
    pub whole: Arc<Whole>,
    /// The JSON of all but the isolated solutions.
    #[pyo3(get)]
    head: String,
}

impl Result {
    pub fn new(mut whole: Whole) -> Result {
        let solutions = std::mem::take(&mut whole.result_mut().solutions);
        let head = json(&whole);
        whole.result_mut().solutions = solutions;
        Result { whole: whole.into(), head }
    }

    pub fn filtered(mut result: Solutions, filter: &ugen::Filter) -> std::result::Result<Result, Error> {
        filter.apply(&mut result)?;
        Ok(Result::new(Whole::Plain(result)))
    }
}

#[pymethods]
impl Result {
    #[staticmethod]
    fn from_json(py: Python<'_>, json: &[u8], is_generic: bool) -> PyResult<Result> {
        in_place(py, || {
            let whole = match is_generic {
                true => Whole::Generic(GenericSolution::from_json(json)?),
                false => Whole::Plain(Solutions::from_json(json)?),
            };
            let result = whole.result();
            let others = result.components.iter().flat_map(|own| &own.points).map(|point| &point.x);
            let mut others = others.chain(result.near_misses.iter().map(|miss| &miss.x));
            if !are_sound(&result.variables, &result.solutions)
                || others.any(|x| x.len() != result.variables.len())
            {
                return Err(Error::Invalid(
                    "the saved result is damaged: a point has the wrong number of coordinates".into(),
                ));
            }
            Ok(Result::new(whole))
        })
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        in_place(py, || Ok(json(&*self.whole)))
    }

    /// Saves the points alone. Returns false, having written nothing, if the format is JSON.
    fn export(&self, py: Python<'_>, path: PathBuf, format: Option<Bound<'_, PyAny>>) -> PyResult<bool> {
        let names = [
            ("json", Format::Json),
            ("csv", Format::Csv),
            ("bertini", Format::Bertini),
            ("phcpack", Format::Phcpack),
            ("npy", Format::Npy),
        ];
        let format = format.map_or(Ok(Format::of(&path)), |name| choice("format", &name, &names))?;
        in_place(py, || match &*self.whole {
            _ if format == Format::Json => Ok(false),
            Whole::Generic(_) if format == Format::Phcpack => Err(Error::Invalid(
                "PHCpack's format has no parameters, so it cannot hold a generic solution".into(),
            )),
            whole => whole.result().save(path, format).map(|()| true),
        })
    }

    fn points(&self) -> Points {
        Points(self.whole.clone())
    }

    fn instance(&self, py: Python<'_>) -> PyResult<System> {
        System::made(py, || self.whole.instance())
    }

    fn select(&self, py: Python<'_>, filter: &Filter) -> PyResult<Result> {
        in_place(py, || {
            let mut whole = Whole::clone(&self.whole);
            filter.0.apply(whole.result_mut())?;
            Ok(Result::new(whole))
        })
    }

    fn summary(&self, py: Python<'_>, width: usize, show_all: bool) -> PyResult<String> {
        in_place(py, || Ok(ugen::display::describe(self.whole.result(), screen(width, show_all))))
    }

    fn plot(&self, py: Python<'_>, axes: Option<(String, String)>) -> PyResult<String> {
        let result = self.whole.result();
        in_place(py, || {
            let Some((x, y)) = &axes else { return Ok(complex_plane(result)) };
            let mut plot = RealPoints::new(&result.variables, &[], [x, y])?;
            plot.add(&result.solutions, &[], result.complete);
            Ok(plot.svg())
        })
    }
}

/// The fields of a text's first JSON object, and as JSON those that a result can have besides its own.
#[pyfunction]
pub fn outline(text: &[u8]) -> PyResult<(Vec<String>, String)> {
    #[derive(Deserialize, Serialize)]
    struct Further {
        #[serde(skip_serializing_if = "Option::is_none")]
        ends: Option<serde_json::Value>,
        #[serde(skip_serializing_if = "Option::is_none")]
        certificate: Option<serde_json::Value>,
    }
    let refuse = |error: serde_json::Error| match error.is_eof() {
        true => InputError::new_err("the saved JSON is cut off"),
        false => InputError::new_err(format!("this is not JSON that ugen saved: {error}")),
    };
    let reader = || serde_json::Deserializer::from_slice(text);
    let fields = BTreeMap::<String, IgnoredAny>::deserialize(&mut reader()).map_err(refuse)?;
    let has_further = fields.contains_key("ends") || fields.contains_key("certificate");
    let further =
        if has_further { json(&Further::deserialize(&mut reader()).map_err(refuse)?) } else { "{}".into() };
    Ok((fields.into_keys().collect(), further))
}

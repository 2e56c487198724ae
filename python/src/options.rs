//! Keyword arguments as the library's options.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use ugen::{Backend, ConeStart, GpuLayout, Method, Options};

use crate::error::InputError;

pub fn choice<T: Copy>(option: &str, value: &Bound<'_, PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let name = value.extract::<String>().unwrap_or_default().replace('_', "-");
    choices.iter().find(|own| own.0 == name).map(|own| own.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|own| format!("'{}'", own.0)).collect();
        InputError::new_err(format!("{option} is one of {}, not {value:?}", names.join(", ")))
    })
}

const BACKENDS: [(&str, Backend); 3] =
    [("auto", Backend::Auto), ("cpu", Backend::Cpu), ("gpu", Backend::Gpu)];
const METHODS: [(&str, Method); 5] = [
    ("auto", Method::Auto),
    ("u-generation", Method::UGeneration),
    ("regeneration", Method::Regeneration),
    ("total-degree", Method::TotalDegree),
    ("polyhedral", Method::Polyhedral),
];
const STARTS: [(&str, ConeStart); 3] =
    [("pencil", ConeStart::Pencil), ("exact", ConeStart::Exact), ("epsilon", ConeStart::Epsilon)];
const LAYOUTS: [(&str, GpuLayout); 2] =
    [("path", GpuLayout::ThreadPerPath), ("row", GpuLayout::ThreadPerRow)];

pub fn options_of(given: &Bound<'_, PyDict>) -> PyResult<Options> {
    given.iter().try_fold(Options::default(), |options, (name, value)| {
        Ok(match &*name.extract::<String>()? {
            name @ "backend" => options.backend(choice(name, &value, &BACKENDS)?),
            name @ "method" => options.method(choice(name, &value, &METHODS)?),
            name @ "cone_start" => options.cone_start(choice(name, &value, &STARTS)?),
            name @ "gpu_layout" => options.gpu_layout(choice(name, &value, &LAYOUTS)?),
            "adapter" => options.adapter(value.str()?.to_string()),
            "checkpoint" => options.checkpoint(value.extract::<PathBuf>()?),
            "seed" => options.seed(value.extract()?),
            "threads" => options.threads(value.extract()?),
            "effort" => options.effort(value.extract()?),
            "digits" => options.digits(value.extract()?),
            "max_paths" => options.max_paths(value.extract()?),
            "isolated" => options.isolated(value.is_truthy()?),
            "keep_order" => options.keep_order(value.is_truthy()?),
            "merge_groups" => options.merge_groups(value.is_truthy()?),
            "no_exact_count" => options.exact_count(!value.is_truthy()?),
            "no_presolve" => options.presolve(!value.is_truthy()?),
            "no_gpu_f64" => options.gpu_f64(!value.is_truthy()?),
            other => return Err(InputError::new_err(format!("there is no option {other}"))),
        })
    })
}

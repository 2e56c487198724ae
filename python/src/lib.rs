//! The compiled part of the Python package. `python/ugen` checks the arguments and has the documentation.

mod calls;
mod error;
mod family;
mod options;
mod points;
mod result;
mod sweep;
mod system;
mod worker;

/// A quarter of a small call goes to the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::calls::{
        certify, count, decompose, devices, intersect, member, mle, monodromy, sample, solve, track,
    };
    #[pymodule_export]
    use crate::{
        family::Family, points::Points, result::Result, result::outline, sweep::Sweep, system::Filter,
        system::System,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::error::keep_panics_quiet();
        module.add("version", env!("CARGO_PKG_VERSION"))
    }

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        crate::worker::in_place(py, || Ok(ugen::cli::run_with(arguments)))
    }

    #[pyfunction]
    fn quietening_variable() -> Option<&'static str> {
        ugen::cli::quietening_variable()
    }

    #[pyfunction]
    fn write_whole(py: Python<'_>, path: PathBuf, content: &[u8]) -> PyResult<()> {
        crate::worker::in_place(py, || ugen::display::write_whole(&path, |out| out.write_all(content)))
    }
}

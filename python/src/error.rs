//! Turns errors and panics into the package's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::prelude::*;
use ugen::Error;

pyo3::import_exception!(ugen._errors, InputError);
pyo3::import_exception!(ugen._errors, TooManyPathsError);
pyo3::import_exception!(ugen._errors, DeviceError);
pyo3::import_exception!(ugen._errors, InternalError);

/// The latest panic, with its place. It may have been on any of a run's threads.
static PANIC: Mutex<String> = Mutex::new(String::new());

pub fn keep_panics_quiet() {
    std::panic::set_hook(Box::new(|panic| {
        *PANIC.lock().unwrap_or_else(PoisonError::into_inner) = panic.to_string()
    }));
}

/// Needs no interpreter, since an exception is made only when it is raised.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    let Ok(outcome) = catch_unwind(AssertUnwindSafe(work)) else {
        let panic = PANIC.lock().unwrap_or_else(PoisonError::into_inner);
        return Err(InternalError::new_err(format!("this is a bug in ugen, which {panic}")));
    };
    outcome.map_err(exception)
}

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input { line, column, cause, .. } => InputError::new_err((message, line, column, cause)),
        Error::Invalid(_) => InputError::new_err(message),
        Error::TooManyPaths { .. } => TooManyPathsError::new_err(format!("{message}; max_paths raises it")),
        Error::Io { path, source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(code) => {
                let cause = source.to_string().replace(&format!(" (os error {code})"), "");
                PyOSError::new_err((code, cause, path.into_os_string()))
            }
            None => std::io::Error::new(source.kind(), message).into(),
        },
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => DeviceError::new_err(message),
    }
}

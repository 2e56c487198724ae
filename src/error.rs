//! The errors that stop a computation.

use std::path::PathBuf;

/// Why a computation could not run. A run that finishes with doubts is not an error: its result
/// says so.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request makes no sense for this system, or exceeds a documented limit.
    #[error("{0}")]
    Invalid(String),
    /// A file's content is malformed, ambiguous or over a documented limit.
    #[error("{file}:{line}:{column}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The name of the file.
        file: String,
        /// The line, counted from 1.
        line: usize,
        /// The character in that line, counted from 1.
        column: usize,
        /// What is wrong.
        cause: String,
    },
    /// A stage is heading for more paths than [`Options::max_paths`](crate::Options::max_paths) allows.
    #[error("this system is heading for {} paths in one stage, and the limit is {limit}", rounded(*expected))]
    #[non_exhaustive]
    TooManyPaths {
        /// An estimate of the number.
        expected: f64,
        /// The limit in force.
        limit: usize,
    },
    /// What the run needs is missing or has failed: an adapter, threads, or the ranks of a cluster.
    #[error("{0}")]
    Device(String),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The operating system's report.
        source: std::io::Error,
    },
    /// The caller asked for the run to stop.
    #[error("the run was cancelled")]
    Cancelled,
}

fn rounded(count: f64) -> String {
    if count < 1e6 { format!("{count:.0}") } else { format!("{count:.2e}") }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

//! A solver for polynomial systems, by u-generation.

mod backend;
mod certify;
#[doc(hidden)]
pub mod cli;
mod error;
mod formats;
mod homotopy;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod numeric;
mod plot;
mod poly;
mod slp;
mod solve;
mod track;

pub use error::Error;
/// The type of all coordinates.
pub use num_complex::Complex64;
pub use poly::{Polynomial, System};
pub use solve::family::{
    GenericSolution, PathEnd, RowSolutions, RowStatus, Search, Stop, Sweep, Tracked, monodromy, sweep, track,
};
pub use solve::{
    Backend, BackendUse, Component, Method, Options, PathCounts, Solution, Solutions, Stage, WitnessPoint,
    decompose, solve,
};
pub use track::Progress;

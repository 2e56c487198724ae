//! A solver for polynomial systems, by u-generation, on a GPU or in the CPU's SIMD lanes.
//!
//! ```
//! let system = ugen::System::parse("x^2 + y^2 = 25; x - y = 1")?;
//! let result = ugen::solve(&system, &ugen::Options::default())?;
//! assert!(result.complete);
//! assert!(result.solutions.iter().any(|solution| (solution.x[0] - 4.0).norm() < 1e-12));
//! # Ok::<(), ugen::Error>(())
//! ```
//!
//! A [`System`] is parsed from text or built from [`Polynomial`]s. [`solve()`] and [`decompose`] find
//! its solutions. For a system with parameters there are [`sweep`] and [`monodromy`], and [`track()`]
//! follows a homotopy of your own. [`count()`] counts roots without solving.
//! [`Options`] chooses the backend, reports progress and cancels.
//!
//! A run that may have missed solutions is not an [`Error`]: check [`Solutions::complete`].
//! [`Solutions::basis`] says why a complete result is complete, and [`Options::digits`] asks for more digits.
//!
//! The interface uses the types of `num-complex` 0.4 and the traits of `serde` 1, and stays with those
//! versions. The other commands of the `ugen` program, and its checkpoints, have no functions here.

#![warn(missing_docs)]

mod backend;
mod certify;
#[doc(hidden)]
pub mod cli;
mod components;
mod count;
mod endgame;
mod error;
mod family;
mod formats;
mod homotopy;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod likelihood;
mod numeric;
mod plot;
mod poly;
mod presolve;
mod schedule;
mod slp;
mod solve;
mod track;

pub use count::{RootCounts, count};
pub use endgame::Basis;
pub use error::Error;
pub use family::{
    GenericSolution, PathEnd, RowSolutions, RowStatus, Search, Stop, Sweep, Tracked, monodromy, sweep, track,
};
/// The type of all coordinates.
pub use num_complex::Complex64;
pub use poly::{Polynomial, System};
pub use solve::{
    Backend, BackendUse, Component, ConeStart, Method, NearMiss, Options, PathCounts, Solution, Solutions,
    Stage, WitnessPoint, decompose, solve,
};
pub use track::Progress;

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
//! A [`System`] is parsed from text or built from [`Polynomial`]s. [`Options`] chooses the backend, keeps a
//! checkpoint, reports progress and cancels.
//!
//! | Task | Use |
//! |---|---|
//! | All solutions | [`solve()`], [`decompose`], and a [`Filter`] for the real ones |
//! | Curves and surfaces of solutions | [`intersect()`], [`member`], [`sample()`] |
//! | Systems with parameters | [`Family`], [`sweep()`], [`monodromy()`], and [`track()`] for your own homotopy |
//! | Counts and proofs | [`count()`], [`certify()`] |
//! | Maximum likelihood | [`mle`] |
//! | Files | [`System::read`], [`Solutions::save`], [`Solutions::load`], [`PointList`], [`ValueTable`] |
//! | Pictures, benchmark systems, adapters | [`plot`], [`systems`], [`devices()`] |
//!
//! A run that may have missed solutions is not an [`Error`]: check [`Solutions::complete`].
//! [`Solutions::basis`] says why a complete result is complete, and [`Options::digits`] asks for more digits.
//!
//! The interface uses the types of `num-complex` 0.4 and the traits of `serde` 1, and stays with those
//! versions.

#![warn(missing_docs)]

mod backend;
mod certify;
#[doc(hidden)]
pub mod cli;
mod components;
mod count;
#[doc(hidden)]
pub mod display;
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
pub mod plot;
mod poly;
mod presolve;
mod schedule;
mod slp;
mod solve;
pub mod systems;
mod track;

pub use backend::devices::{Devices, Processor, TestedAdapter, devices};
pub use backend::gpu::Layout as GpuLayout;
pub use certify::{Certificate, Proof, Verdict, certify, certify_json, certify_points};
pub use components::{
    Membership, Memberships, Sample, Samples, intersect, intersect_and_decompose, member, sample,
};
pub use count::{RootCounts, count};
pub use endgame::Basis;
pub use error::Error;
pub use family::{
    Family, GenericSolution, PathEnd, RowSolutions, RowStatus, Search, Stop, Sweep, Tracked, monodromy,
    sweep, track,
};
pub use formats::values::{ValueRow, ValueTable};
pub use formats::{Counts, Declarations, Format, PointList};
pub use likelihood::{Estimate, Fates, GenericRoute, GenericSummary, Likelihood, ValidPoint, mle};
/// The type of all coordinates.
pub use num_complex::Complex64;
pub use poly::{Number, Polynomial, System};
pub use solve::{
    Backend, BackendUse, Component, ConeStart, Filter, Method, NearMiss, Options, PathCounts, Solution,
    Solutions, Stage, WitnessPoint, decompose, solve,
};
pub use track::Progress;

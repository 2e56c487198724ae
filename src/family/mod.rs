//! Families of systems: sweeps over parameter values, monodromy, and the user's own homotopy.
//!
//! For all parameter values outside a hypersurface a family has the same number of regular
//! solutions, and paths from those lead to the isolated solutions for any other values (Morgan and
//! Sommese, *Coefficient-parameter polynomial continuation*).

mod base;
mod classes;
mod deciding;
mod generic;
mod kept;
mod lifted;
mod loops;
mod monodromy;
mod node;
mod recapture;
#[cfg(feature = "mpi")]
mod replica;
mod routes;
mod rows;
mod scaled;
mod shared_poles;
mod start_pair;
mod sweep;
mod sweeper;
mod trace_test;
mod user_homotopy;
mod workload;

pub use generic::{GenericSolution, Stop};
pub use kept::Family;
pub use monodromy::{Search, monodromy};
#[cfg(feature = "mpi")]
pub(crate) use replica::{Blueprint, Replica, SentRow};
pub(crate) use rows::Row;
pub use rows::{RowSolutions, RowStatus};
pub(crate) use shared_poles::solve_with_shared_poles;
pub use sweep::{Sweep, sweep};
pub(crate) use sweeper::{SAMPLE_ROWS, Sweeper};
pub use user_homotopy::{PathEnd, Tracked, track};
pub(crate) use workload::stewart_gough_sweep;

//! The batch tracker: one lockstep loop, and the pilots that steer paths through it.

mod advance;
mod cauchy;
mod circles;
#[cfg(feature = "mpi")]
pub(crate) mod cluster;
mod corrector;
mod descent;
mod device;
mod drive;
mod duplicates;
mod end;
mod endgame;
mod journal;
mod kick;
mod ladder;
mod pace;
mod pieces;
mod refine;
mod repair;
mod tracker;

pub(crate) use device::Device;
#[cfg(feature = "internals")]
pub(crate) use device::WORTH_A_SHADER;
pub(crate) use duplicates::{clusters, coincide};
pub(crate) use end::{Care, Depth, End, Failure, Fate, Policy};
pub(crate) use journal::{Journal, Subject};

pub(crate) use refine::sharpen;
pub use tracker::Progress;
pub(crate) use tracker::{Monitor, Tracker};

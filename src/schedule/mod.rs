//! Hands a request for paths to threads, a checkpoint and other ranks, a piece at a time.

#[cfg(feature = "mpi")]
pub(crate) mod cluster;
mod journal;
mod pieces;
mod walk;

pub(crate) use journal::{Journal, Subject};
pub(crate) use pieces::Finished;
pub(crate) use walk::{Efforts, Known};

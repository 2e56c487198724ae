//! Hands a request for paths to threads, a checkpoint and other ranks, a piece at a time.

#[cfg(feature = "mpi")]
pub(crate) mod cluster;
mod journal;
mod pieces;

pub(crate) use journal::{Journal, Subject};

//! Judges the ends of paths and whole answers, and decides what is tried again and at what precision.
//! `track/thresholds.rs` has every number that it goes by.

mod census;
mod counter;
mod descent;
mod duplicates;
mod end;
mod ending;
mod haul;
mod landing;
mod on_device;
mod phases;
mod refine;
mod repair;
mod root;
mod rungs;
mod settle;
#[cfg(test)]
mod tests;
mod verdict;
mod zero;

pub(crate) use census::{Census, Keys, Sighting};
pub(crate) use counter::Counter;
pub(crate) use duplicates::{clusters, coincide};
pub(crate) use end::{End, Failure, Fate, Policy, Trail};
pub(crate) use haul::Haul;
pub(crate) use refine::Accuracy;
pub use settle::Basis;
pub(crate) use settle::{Answer, Settled, Tally, settle};
pub(crate) use zero::{Horizon, InputSize, Zero};

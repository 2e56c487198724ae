//! Steps along paths: the lockstep loop and its step control, and the follower for high precision.

pub(crate) mod advance;
mod batch;
mod budget;
pub(crate) mod corrector;
pub(crate) mod descent;
mod device;
pub(crate) mod drive;
pub(crate) mod follower;
pub(crate) mod newton;
pub(crate) mod pace;
pub(crate) mod series;
pub(crate) mod thresholds;
mod tracker;

pub(crate) use advance::BOUNDARY;
pub(crate) use batch::{Arrivals, Batch};
pub(crate) use device::Device;
#[cfg(feature = "internals")]
pub(crate) use device::WORTH_A_SHADER;
pub(crate) use pace::Care;
pub use tracker::Progress;
pub(crate) use tracker::{Monitor, Tracker, locked};

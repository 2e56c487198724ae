//! Steps along paths: the lockstep loop and its step control, and the follower for high precision.

pub(crate) mod advance;
mod background;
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
mod sharing;
pub(crate) mod thresholds;
mod tracker;
mod trips;

pub(crate) use advance::BOUNDARY;
pub(crate) use background::leave_threads_behind;
pub(crate) use batch::{Arrivals, Batch};
pub(crate) use device::Device;
pub(crate) use pace::Care;
#[cfg(feature = "internals")]
pub(crate) use sharing::WORTH_A_SHADER;
pub(crate) use sharing::{Programs, Turn, Work};
pub use tracker::Progress;
pub(crate) use tracker::{Monitor, Tracker, locked};
pub(crate) use trips::Stop;

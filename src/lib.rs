//! A solver for polynomial systems, by u-generation.

mod backend;
mod error;
mod formats;
mod numeric;
mod poly;
mod slp;

pub use error::Error;
pub use poly::System;

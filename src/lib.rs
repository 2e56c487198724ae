//! A solver for polynomial systems, by u-generation.

mod backend;
mod error;
mod numeric;
mod poly;
mod slp;

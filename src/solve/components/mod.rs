//! Solution sets of positive dimension: membership, sampling, decomposition, and adding equations.

mod breakup;
mod deflation;
mod intersect;
mod loops;
mod membership;
mod rank;
mod sample;
mod unions;

pub(crate) use membership::{Home, Tolerance};

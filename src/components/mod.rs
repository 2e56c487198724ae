//! Solution sets of positive dimension: membership, sampling, decomposition, and adding equations.

mod breakup;
mod deflation;
mod intersect;
mod loops;
mod membership;
mod queries;
mod rank;
mod sample;
mod unions;

pub(crate) use breakup::decompose;
pub(crate) use intersect::intersect;
pub(crate) use membership::without_redundant;
pub(crate) use queries::{Memberships, member, sample};

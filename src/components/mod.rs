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
pub use intersect::{intersect, intersect_and_decompose};
pub(crate) use membership::without_redundant;
pub use queries::{Membership, Memberships, Sample, Samples, member, sample};

//! The benchmark systems of Duff, Leykin and Rodriguez.

use crate::error::Result;
use crate::poly::System;
use crate::poly::families::{self, Data};

/// Katsura's system, with `n + 1` unknowns and 2ⁿ roots.
pub fn katsura(n: usize) -> Result<System> {
    families::katsura(n)
}

/// The cyclic `n`-roots problem.
pub fn cyclic(n: usize) -> Result<System> {
    families::cyclic(n)
}

/// Random quadrics in `k` neighbouring variables each, with 2ⁿ⁻¹ points in projective `n`-space.
pub fn banded(n: usize, k: usize, seed: u64) -> Result<System> {
    families::banded(n, k, seed)
}

/// The likelihood equations of symmetric matrices of this size and rank. A seed draws generic counts.
/// Without one, the counts are the parameters `u_1_1`, `u_1_2` and so on.
pub fn mle(size: usize, rank: usize, seed: Option<u64>) -> Result<System> {
    families::mle(size, rank, seed.map_or(Data::Parameters, |seed| Data::Generic { seed }))
}

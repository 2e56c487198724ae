//! The bounds on the isolated roots that can prove a list complete.

use std::sync::atomic::AtomicBool;

use crate::count::{bezout_bound, is_affine, mixed_volume_bound};
use crate::poly::System;

/// The operations for the mixed volume. They grow with the list, since a volume that is far larger
/// takes longer and proves nothing.
const BUDGET: u64 = 100_000_000;
const BUDGET_A_ROOT: u64 = 20_000;

#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    pub bezout: Option<u64>,
    pub mixed_volume: Option<u64>,
}

impl Bounds {
    /// For a square system that is proved to have this many distinct simple roots.
    pub fn new(system: &System, distinct: u64) -> Bounds {
        let bezout = bezout_bound(system);
        let mixed_volume = if bezout == Some(distinct) {
            // It lies between the two.
            bezout.filter(|_| is_affine(system))
        } else {
            mixed_volume_bound(system, BUDGET + BUDGET_A_ROOT * distinct, &AtomicBool::new(false))
        };
        Bounds { bezout, mixed_volume }
    }
}

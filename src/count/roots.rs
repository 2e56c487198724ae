//! All the root counts of a system. [`RootCounts`] is also the JSON format of `ugen count`.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use super::budget::Budget;
use super::supports::{add_origin, supports};
use super::{bezout_bound, exact_count, is_square, mixed_volume};
use crate::error::{Error, Result};
use crate::{Options, System};

const FORMAT: u32 = 1;

/// The operations for the supports with their first mixed volume, and again for the second.
const VOLUME_BUDGET: u64 = 300_000_000;

/// Small systems need far less, and with large ones a Gröbner basis would outlast the mixed volumes.
const EXACT_BUDGET: u64 = 20_000_000;

/// What is known of a system's roots without solving it. A count is `None` if it is out of reach, or
/// does not apply.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RootCounts {
    format: u32,
    /// A bound on the isolated roots of a square system: the smaller of the Bézout numbers for its
    /// variable groups, and for those with the affine ones merged.
    pub bezout: Option<u64>,
    /// A bound on the isolated roots of a square system without projective groups: the mixed volume
    /// with the origin added to each support.
    pub mixed_volume: Option<u64>,
    /// The mixed volume of the supports as they are. It bounds the isolated roots with no zero coordinate.
    pub torus_mixed_volume: Option<u64>,
    /// The number of roots with multiplicity, if it is finite. It is counted modulo a random prime.
    pub exact: Option<u64>,
    /// The same without multiplicity.
    pub distinct: Option<u64>,
    /// The dimension of the set of solutions, modulo that prime. An empty set has none, and `exact` is 0.
    pub dimension: Option<usize>,
}

/// Bounds and counts the roots of a system without solving it.
///
/// Each count has a budget, which [`Options::effort`] multiplies. [`Options::seed`] draws the prime of
/// the exact count, and [`Options::exact_count`] turns that off. If the system has parameters, the
/// bounds hold for all their values, and there is no exact count.
///
/// ```
/// let system = ugen::System::parse("x*y = 2; x*y + x = 3")?;
/// let counts = ugen::count(&system, &ugen::Options::default())?;
/// assert_eq!((counts.bezout, counts.mixed_volume, counts.exact), (Some(4), Some(1), Some(1)));
/// # Ok::<(), ugen::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Cancelled`] if the flag of [`Options::cancel_on`] is set, and [`Error::Invalid`] if an equation
/// is not a polynomial.
pub fn count(system: &System, options: &Options) -> Result<RootCounts> {
    system.require_polynomial("counting")?;
    let cancelled = &*options.monitor.cancelled;
    let [volume_budget, exact_budget] =
        [VOLUME_BUDGET, EXACT_BUDGET].map(|budget| budget * u64::from(options.effort));
    let (mixed_volume, torus_mixed_volume) = volumes(system, volume_budget, cancelled).unwrap_or_default();
    let count =
        options.exact_count.then(|| exact_count(system, 0, options.seed, exact_budget, cancelled)).flatten();
    if cancelled.load(Ordering::Relaxed) {
        return Err(Error::Cancelled);
    }
    let finite = count.filter(|count| count.dimension.unwrap_or(0) == 0);
    Ok(RootCounts {
        format: FORMAT,
        bezout: is_square(system).then(|| bezout_bound(system)).flatten(),
        mixed_volume,
        torus_mixed_volume,
        exact: finite.map(|count| count.degree),
        distinct: finite.and_then(|count| count.distinct),
        dimension: count.and_then(|count| count.dimension),
    })
}

/// The mixed volumes with and without the origin.
fn volumes(system: &System, budget: u64, cancelled: &AtomicBool) -> Option<(Option<u64>, Option<u64>)> {
    let first = Budget::new(budget, cancelled);
    let supports = supports(system, &first)?;
    let mut with_origin = supports.clone();
    let differ = add_origin(&mut with_origin);
    let volume = mixed_volume(&with_origin, first.left(), cancelled);
    Some((volume, if differ { mixed_volume(&supports, budget, cancelled) } else { volume }))
}

//! The exact count as a check on an answer: what it may cost, and how the two are compared.

use std::cell::Cell;

use super::Tally;
use crate::count::{ExactCount, exact_count};
use crate::error::Result;
use crate::poly::System;
use crate::track::Tracker;
use crate::track::thresholds::*;

/// Counts one system's roots, once for all the ways in which it is solved.
pub(crate) struct Counter<'a> {
    system: &'a System,
    /// It draws the prime; without one there is no count.
    seed: Option<u64>,
    count: Cell<Option<ExactCount>>,
    /// The largest budget that did not suffice.
    tried: Cell<f64>,
}

impl<'a> Counter<'a> {
    pub fn new(system: &'a System, seed: Option<u64>) -> Self {
        Counter { system, seed, count: Cell::new(None), tried: Cell::new(0.0) }
    }

    /// So many `regular` roots are in hand. The count gets `least` operations, and a share of the work so far.
    pub fn count(&self, tracker: &Tracker, regular: u64, least: f64) -> Result<Option<ExactCount>> {
        let allowed = tracker.budget.ordinary_work() / 2.0 + least * tracker.budget.effort;
        let expected = COUNT_A_ROOT_PAIR * (regular as f64).powi(2) * self.system.variables.len() as f64;
        let is_open =
            self.count.get().is_none_or(|count| count.distinct.is_none() && count.degree != regular);
        if let Some(seed) = self.seed.filter(|_| is_open && expected.max(2.0 * self.tried.get()) < allowed) {
            tracker.begin("counting".into());
            let count_with =
                |seed| exact_count(self.system, regular, seed, allowed as u64, &tracker.monitor.cancelled);
            // The prime may be one of the few that lose roots.
            let is_short = |count: ExactCount| count.dimension.unwrap_or(0) == 0 && count.degree < regular;
            self.count.set(
                count_with(seed)
                    .and_then(|count| if is_short(count) { count_with(!seed) } else { Some(count) }),
            );
            self.tried.set(allowed);
        }
        tracker.check_cancelled()?;
        Ok(self.count.get())
    }
}

/// How the answer differs from the count, or else whether the count leaves room for nothing more.
pub(super) fn compare(count: ExactCount, tally: &Tally) -> std::result::Result<bool, String> {
    let (found, distinct) = (tally.regular + tally.singular, count.distinct);
    let differs = |what: &str, counted: u64, found: u64| match counted == found {
        true => Ok(()),
        false => Err(format!("the exact count gives {counted} for {what}, and {found} was found")),
    };
    let dimension = count.dimension.unwrap_or(0) as u64;
    if dimension > 0 && !tally.is_exhaustive {
        return Ok(false);
    }
    differs("the dimension of the solutions", dimension, tally.largest_set.map_or(0, |set| set.0 as u64))?;
    if let Some((_, degree)) = tally.largest_set {
        return differs("the degree of the largest solution set", distinct.unwrap_or(degree), degree)
            .map(|()| false);
    }
    differs("the number of solutions", distinct.unwrap_or(found), found)?;
    if found == count.degree {
        return differs("the number of singular solutions", 0, tally.singular).map(|()| true);
    }
    let with_multiplicity = tally.with_multiplicity.or((tally.singular == 0).then_some(found));
    differs(
        "the number of solutions with multiplicity",
        count.degree,
        with_multiplicity.unwrap_or(count.degree),
    )?;
    // A path that jumps from one multiple root to another leaves the sum as it is.
    if let Some((counted, found)) = count.squares.zip(tally.squares) {
        differs("the sum of the squares of the multiplicities", counted, found)?;
    }
    Ok(distinct.is_some())
}

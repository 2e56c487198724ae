//! Monodromy breakup. Points that a loop joins lie on one component, and a group of points that
//! passes the trace test is all of its component.

use std::collections::BTreeMap;

use super::deflation::{Sheet, sheets};
use super::loops::loops;
use super::unions::{least_unions, passes, split};
use crate::endgame::{Basis, Horizon, Policy, clusters};
use crate::error::Result;
use crate::homotopy::Linear;
use crate::solve::run::Run;
use crate::solve::tally::Solved;
use crate::solve::trace::Shift;
use crate::solve::witness::WitnessSet;
use crate::track::Care;
use crate::track::thresholds::*;

/// The trace test can try every union of so few points, and then needs no loops.
const FEW_POINTS: usize = 12;
/// So many loops in a row that join nothing end a search.
const FRUITLESS_LOOPS: usize = 192;

/// Splits each set of positive dimension into its irreducible components.
pub(crate) fn decompose(run: &mut Run, Solved { problem, variety, books, .. }: &mut Solved) -> Result<()> {
    run.tracker.budget.renew();
    for set in std::mem::take(&mut variety.sets) {
        if set.dimension == 0 || set.is_irreducible {
            variety.sets.push(set);
            continue;
        }
        run.tracker.begin(format!("decomposing dimension {}", set.dimension));
        let horizon = if set.points.len() <= FEW_PATHS {
            problem.input.full_horizon()
        } else {
            problem.input.least_horizon()
        };
        let (mut parts, mut rest) = (Vec::new(), vec![true; set.points.len()]);
        for sheet in sheets(run, &problem.equations, &variety.slices, &set)? {
            for group in confirmed_groups(run, &sheet, &variety.slices[..set.dimension], horizon)? {
                let members = group.iter().map(|&index| sheet.members[index]);
                members.clone().for_each(|member| rest[member] = false);
                let points = members.map(|member| set.points[member].clone()).collect();
                parts.push(WitnessSet { dimension: set.dimension, points, is_irreducible: true });
            }
        }
        parts.sort_by_key(|part| std::cmp::Reverse((part.points.len(), part.points[0].multiplicity)));
        variety.sets.append(&mut parts);
        let points: Vec<_> =
            set.points.into_iter().zip(rest).filter(|pair| pair.1).map(|pair| pair.0).collect();
        if !points.is_empty() {
            books.doubt(format!(
                "witness points of dimension {} that the trace test does not assign to a component are listed together: {}",
                set.dimension,
                points.len()
            ));
            variety.sets.push(WitnessSet { dimension: set.dimension, points, is_irreducible: false });
        }
        books.basis = books.basis.map(|basis| if basis == Basis::Bound { Basis::TraceTest } else { basis });
    }
    Ok(())
}

/// The groups of a sheet's points that are irreducible components.
fn confirmed_groups(
    run: &mut Run,
    sheet: &Sheet,
    slices: &[Linear],
    horizon: Horizon,
) -> Result<Vec<Vec<usize>>> {
    let (sliced, space) = (sheet.sliced(slices), &sheet.equations.space);
    // Two paths that swap would join two components unnoticed.
    let rounded: Vec<_> = sheet.points.iter().map(|point| point.coordinates.clone().into()).collect();
    let leaders = clusters(space, &rounded.iter().map(|point| (point, MERGED)).collect::<Vec<_>>());
    let is_crowded = leaders.into_iter().enumerate().any(|(own, leader)| own != leader);
    let policy = Policy::swift(horizon).with(if is_crowded { Care::Meticulous } else { Care::Guarded });
    let shift = Shift { distance: LONG_SHIFT, policy, bits: horizon.bits() + 2.0 * CLEAR_OF_ERROR };
    let mut bends = Vec::new();
    for _ in 0..=MOST_REPEATS {
        bends = sliced.bends(run, &sheet.points, |_| 0.0, shift)?;
        if bends.iter().all(Option::is_some) {
            break;
        }
    }
    // Each point's label is the first point of its group.
    let (mut labels, mut fruitless): (Vec<usize>, _) = ((0..sheet.points.len()).collect(), 0);
    loop {
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        labels.iter().enumerate().for_each(|(point, &label)| groups.entry(label).or_default().push(point));
        let (whole, partial): (Vec<_>, Vec<_>) =
            groups.into_values().partition(|group| passes(group, &bends, horizon));
        if partial.len() <= FEW_POINTS || fruitless >= FRUITLESS_LOOPS || run.tracker.budget.has_refused() {
            let whole = whole.into_iter().chain(least_unions(&partial, &bends, horizon));
            return Ok(whole.flat_map(|group| split(group, &bends, horizon)).collect());
        }
        let open = partial.concat();
        let points: Vec<_> = open.iter().map(|&index| &sheet.points[index]).collect();
        let (count, returned) = loops(run, sliced, &points, policy)?;
        let ends = returned.iter().map(|(_, found)| (&found.point, found.error));
        let all: Vec<_> = points.iter().map(|&point| (point, SAME_WITNESS)).chain(ends).collect();
        fruitless += count;
        for ((origin, _), &image) in returned.iter().zip(&clusters(space, &all)[open.len()..]) {
            let Some(&image) = open.get(image) else { continue };
            let (a, b) = (labels[open[*origin]], labels[image]);
            if a != b {
                labels.iter_mut().filter(|label| **label == a.max(b)).for_each(|label| *label = a.min(b));
                fruitless = 0;
            }
        }
    }
}

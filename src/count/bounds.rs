//! Upper bounds on the number of isolated roots of a square system.

use std::sync::atomic::AtomicBool;

use super::budget::Budget;
use super::supports::{add_origin, supports};
use super::{bezout_number, mixed_volume};
use crate::poly::{Group, GroupKind, System};

/// Whether there are as many equations as unknowns. A projective group has one less than it names.
pub(crate) fn is_square(system: &System) -> bool {
    system.groups.iter().map(dimension).sum::<usize>() == system.equations.len()
}

pub(crate) fn is_affine(system: &System) -> bool {
    system.groups.iter().all(|group| group.kind == GroupKind::Affine)
}

fn dimension(group: &Group) -> usize {
    group.variables.len() - usize::from(group.kind == GroupKind::Projective)
}

/// The smaller of the Bézout numbers for the declared groups and for the affine ones merged, unless
/// neither can be counted.
pub(crate) fn bezout_bound(system: &System) -> Option<u64> {
    // Terms that cancel in approximate coefficients might not cancel in the true ones.
    let simplified = if system.approximate { None } else { system.simplified().ok() };
    let mut system = simplified.unwrap_or_else(|| system.clone());
    let declared = in_groups(&system);
    let (affine, projective): (Vec<_>, Vec<_>) =
        system.groups.drain(..).partition(|group| group.kind == GroupKind::Affine);
    if affine.len() < 2 {
        return declared;
    }
    let variables = affine.into_iter().flat_map(|group| group.variables).collect();
    system.groups = [vec![Group { kind: GroupKind::Affine, variables }], projective].concat();
    declared.into_iter().chain(in_groups(&system)).min()
}

fn in_groups(system: &System) -> Option<u64> {
    bezout_number(
        &system.groups.iter().map(dimension).collect::<Vec<_>>(),
        system.degrees().iter().map(Vec::as_slice),
    )
}

/// The mixed volume with the origin added to each support, which bounds the isolated roots in affine
/// space (Li and Wang, 1996). `None` unless the system is square and affine, and `budget` suffices.
pub(crate) fn mixed_volume_bound(system: &System, budget: u64, cancelled: &AtomicBool) -> Option<u64> {
    let budget = Budget::new(budget, cancelled);
    let mut supports = supports(system, &budget)?;
    add_origin(&mut supports);
    mixed_volume(&supports, budget.left(), cancelled)
}

//! Upper bounds on the number of isolated roots of a square system.

use crate::count::bezout_number;
use crate::poly::{Group, GroupKind, System};

/// The smaller of the Bézout numbers for the declared groups and for the affine ones merged, unless
/// neither can be counted.
pub(super) fn bezout_bound(system: &System) -> Option<u64> {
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
    let dimension = |group: &Group| group.variables.len() - usize::from(group.kind == GroupKind::Projective);
    bezout_number(
        &system.groups.iter().map(dimension).collect::<Vec<_>>(),
        system.degrees().iter().map(Vec::as_slice),
    )
}

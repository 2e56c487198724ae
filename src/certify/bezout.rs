//! Upper bounds on the number of isolated roots of a square system.

use rustc_hash::FxHashMap;

use crate::poly::{Group, GroupKind, System};

/// Counting gives up after this many steps. With many groups it can take exponentially many.
const STEPS: usize = 2_000_000;

/// The smaller of the Bézout numbers for the declared groups and for the affine ones merged, unless
/// neither can be counted.
pub(super) fn bezout_bound(system: &System) -> Option<u64> {
    // Terms that cancel in approximate coefficients might not cancel in the true ones.
    let simplified = if system.approximate { None } else { system.simplified().ok() };
    let mut system = simplified.unwrap_or_else(|| system.clone());
    let declared = bezout_number(&system);
    let (affine, projective): (Vec<_>, Vec<_>) =
        system.groups.drain(..).partition(|group| group.kind == GroupKind::Affine);
    if affine.len() < 2 {
        return declared;
    }
    let variables = affine.into_iter().flat_map(|group| group.variables).collect();
    system.groups = [vec![Group { kind: GroupKind::Affine, variables }], projective].concat();
    declared.into_iter().chain(bezout_number(&system)).min()
}

/// Sums, over the ways to give each group as many equations as it has dimensions, the product of
/// each equation's degree in its group.
fn bezout_number(system: &System) -> Option<u64> {
    let dimension =
        |group: &Group| (group.variables.len() - usize::from(group.kind == GroupKind::Projective)) as u16;
    let mut ways = FxHashMap::from_iter([(system.groups.iter().map(dimension).collect::<Vec<_>>(), 1u64)]);
    let mut steps = 0;
    for degrees in system.degrees() {
        let mut next = FxHashMap::default();
        for (unfilled, count) in ways {
            for group in (0..degrees.len()).filter(|&group| unfilled[group] > 0 && degrees[group] > 0) {
                steps += degrees.len();
                if steps > STEPS {
                    return None;
                }
                let mut unfilled = unfilled.clone();
                unfilled[group] -= 1;
                let sum: &mut u64 = next.entry(unfilled).or_default();
                *sum = sum.saturating_add(count.saturating_mul(degrees[group].into()));
            }
        }
        ways = next;
    }
    Some(ways.into_values().next().unwrap_or(0)).filter(|&count| count < u64::MAX)
}

//! Finds components by the trace test alone: they are the least unions of points that pass it.

use crate::endgame::{Horizon, Zero};
use crate::numeric::{Big, Scalar};
use crate::solve::trace::Bend;

/// The search takes about two to the power of half this many steps.
const MOST_GROUPS: usize = 28;

pub(super) fn passes(group: &[usize], bends: &[Option<Bend>], horizon: Horizon) -> bool {
    total(group, bends).is_some_and(|total| total.is_zero(horizon) == Zero::Yes)
}

fn total(group: &[usize], bends: &[Option<Bend>]) -> Option<Bend> {
    Bend::total(group.iter().map(|&point| &bends[point]))
}

/// The least unions of groups that pass the test. Loops seldom join points across two close branch points.
pub(super) fn least_unions(
    groups: &[Vec<usize>],
    bends: &[Option<Bend>],
    horizon: Horizon,
) -> Vec<Vec<usize>> {
    let (mut open, mut totals): (Vec<_>, Vec<_>) =
        groups.iter().filter_map(|group| Some((group, total(group, bends)?))).unzip();
    let mut found = Vec::new();
    while let Some(union) = least_union(&totals, horizon) {
        let members = (0..open.len()).rev().filter(|group| union >> group & 1 == 1);
        let mut points: Vec<_> =
            members.flat_map(|group| (totals.remove(group), open.remove(group)).1).copied().collect();
        points.sort_unstable();
        found.push(points);
    }
    found
}

/// The components within a group that passes the test. There are several only if a loop jumped between them.
pub(super) fn split(group: Vec<usize>, bends: &[Option<Bend>], horizon: Horizon) -> Vec<Vec<usize>> {
    let parts = least_unions(&group.iter().map(|&point| vec![point]).collect::<Vec<_>>(), bends, horizon);
    if parts.iter().map(Vec::len).sum::<usize>() == group.len() { parts } else { vec![group] }
}

/// As a set of bits. Each union of the first half is looked up among the second half's.
fn least_union(bends: &[Bend], horizon: Horizon) -> Option<u32> {
    if bends.len() > MOST_GROUPS {
        return None;
    }
    let half = bends.len() / 2;
    let (first, mut second) = (all_unions(&bends[..half], 0), all_unions(&bends[half..], half));
    second.sort_by(|a, b| a.1.value.compare_real_parts(&b.1.value));
    let error = bends.iter().fold(Bend::zero(), |sum, bend| sum.plus(bend)).error;
    let mut least: Option<u32> = None;
    for a in &first {
        let [low, high] =
            [-2.0, 2.0].map(|side: f64| Big::from_log(side.into(), error, 64).minus(&a.1.value));
        let near = &second[second.partition_point(|b| b.1.value.compare_real_parts(&low).is_lt())..];
        for b in near.iter().take_while(|b| b.1.value.compare_real_parts(&high).is_le()) {
            let is_less = (1..least.map_or(u32::MAX, u32::count_ones)).contains(&(a.0 | b.0).count_ones());
            if is_less && a.1.plus(&b.1).is_zero(horizon) == Zero::Yes {
                least = Some(a.0 | b.0);
            }
        }
    }
    least
}

fn all_unions(bends: &[Bend], first_bit: usize) -> Vec<(u32, Bend)> {
    let mut unions = vec![(0, Bend::zero())];
    for (bit, bend) in (first_bit..).zip(bends) {
        for index in 0..unions.len() {
            unions.push((unions[index].0 | 1 << bit, unions[index].1.plus(bend)));
        }
    }
    unions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Random;

    #[test]
    fn a_group_splits_into_the_parts_that_cancel_unless_rounding_blurs_them() {
        let (mut values, mut random) = (Vec::new(), Random::new(3));
        for degree in [11, 2, 7] {
            let others: Vec<_> = random.vector(degree - 1).into_iter().map(|c| Big::of(c, 128)).collect();
            values.push(others.iter().fold(Big::default(), |sum, other| sum.minus(other)));
            values.extend(others);
        }
        let parts = |error| {
            let bends: Vec<_> =
                values.iter().map(|value| Some(Bend { value: value.clone(), error })).collect();
            split((0..20).collect(), &bends, Horizon::ORDINARY)
        };
        assert_eq!(parts(-90.0), [11..13, 13..20, 0..11].map(Vec::from_iter));
        assert_eq!(parts(-17.0).len(), 1);
    }
}

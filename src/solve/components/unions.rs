//! Finds components by the trace test alone: they are the least unions of points that pass it.

use crate::solve::trace::Bend;

/// The search takes about two to the power of half this many steps.
const MOST_GROUPS: usize = 28;
/// A split must be less likely than this to pass by chance.
const CHANCE: f64 = 1e-6;

/// The least unions of groups that pass the test. Loops seldom join points across two close branch points.
pub(super) fn least_unions(groups: &[Vec<usize>], bends: &[Option<Bend>]) -> Vec<Vec<usize>> {
    let total =
        |group: &Vec<usize>| Some((group.clone(), Bend::total(group.iter().map(|&point| bends[point]))?));
    let (mut open, mut found): (Vec<_>, _) = (groups.iter().filter_map(total).collect(), Vec::new());
    while let Some(union) = least_union(&open.iter().map(|group| group.1).collect::<Vec<_>>()) {
        let mut is_member = (0..).map(|group| union >> group & 1 == 1);
        found.push(
            open.extract_if(.., |_| is_member.next() == Some(true)).flat_map(|group| group.0).collect(),
        );
    }
    found
}

/// The components within a group that passes the test. There are several only if a loop jumped between them.
pub(super) fn split(group: Vec<usize>, bends: &[Option<Bend>]) -> Vec<Vec<usize>> {
    let own = || group.iter().map(|&point| bends[point]);
    let least = own().flatten().map(|bend| bend.rough().norm()).fold(f64::INFINITY, f64::min);
    let blur = Bend::total(own()).map_or(f64::INFINITY, |total| total.error / least);
    if blur * blur * (group.len() as f64).exp2() < CHANCE {
        let parts = least_unions(&group.iter().map(|&point| vec![point]).collect::<Vec<_>>(), bends);
        if parts.iter().map(Vec::len).sum::<usize>() == group.len() {
            return parts;
        }
    }
    vec![group]
}

/// As a set of bits. Each union of the first half is looked up among the second half's.
fn least_union(bends: &[Bend]) -> Option<u32> {
    if bends.len() > MOST_GROUPS {
        return None;
    }
    let half = bends.len() / 2;
    let (first, mut second) = (all_unions(&bends[..half], 0), all_unions(&bends[half..], half));
    let key = |union: &(u32, Bend)| union.1.rough().re;
    second.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let error = Bend::total(bends.iter().copied().map(Some))?.error;
    let mut least: Option<u32> = None;
    for a in &first {
        let reach = error + 1e-15 * key(a).abs();
        let near = &second[second.partition_point(|b| key(b) < -key(a) - reach)..];
        for b in near.iter().take_while(|b| key(b) <= -key(a) + reach) {
            let is_less = (1..least.map_or(u32::MAX, u32::count_ones)).contains(&(a.0 | b.0).count_ones());
            if is_less && Bend::cancel([Some(a.1), Some(b.1)]) {
                least = Some(a.0 | b.0);
            }
        }
    }
    least
}

fn all_unions(bends: &[Bend], first_bit: usize) -> Vec<(u32, Bend)> {
    let mut unions = vec![(0, Bend::default())];
    for (bit, &bend) in (first_bit..).zip(bends) {
        for index in 0..unions.len() {
            let (union, total) = unions[index];
            unions.push((union | 1 << bit, total.plus(bend)));
        }
    }
    unions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Cdd, Random, widen};

    #[test]
    fn a_group_splits_into_the_parts_that_cancel_unless_rounding_blurs_them() {
        let (mut values, mut random) = (Vec::new(), Random::new(3));
        for degree in [11, 2, 7] {
            let others: Vec<_> = random.vector(degree - 1).into_iter().map(widen).collect();
            values.push(-others.iter().sum::<Cdd>());
            values.extend(others);
        }
        let parts = |error| {
            let bends: Vec<_> = values.iter().map(|&value| Some(Bend { value, error })).collect();
            split((0..20).collect(), &bends)
        };
        assert_eq!(parts(1e-27), [11..13, 13..20, 0..11].map(Vec::from_iter));
        assert_eq!(parts(1e-5).len(), 1);
    }
}

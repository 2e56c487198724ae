//! Bézout numbers, which bound the isolated roots of a square system.

use rustc_hash::FxHashMap;

/// Counting gives up after this many steps. With many groups it can take exponentially many.
const STEPS: usize = 2_000_000;

/// Sums, over the ways to give each group as many equations as it has dimensions, the product of
/// each equation's degree in its group. Nothing if that takes too long, or is over 64 bits.
pub(crate) fn bezout_number<'a>(
    dimensions: &[usize],
    degrees: impl IntoIterator<Item = &'a [u32]>,
) -> Option<u64> {
    let mut ways =
        FxHashMap::from_iter([(dimensions.iter().map(|&count| count as u16).collect::<Vec<_>>(), 1u64)]);
    let mut steps = 0;
    for degrees in degrees {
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

//! Keeps the memory of a picture bounded, however many points it shows.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Points are kept one by one up to this number.
pub(super) const KEPT_POINTS: usize = 1 << 18;
/// An axis has between this many cells and half as many.
const CELLS: f64 = 1024.0;

/// Keeps one point of each kind in each cell. The sides are powers of two, so the cells of one merge nest
/// in those of the next.
pub(super) fn merge_in_cells<T, Kind: Eq + Hash>(
    points: &mut Vec<T>,
    lengths: [f64; 2],
    of: impl Fn(&T) -> ([f64; 2], Kind),
) {
    let (sides, mut seen) =
        (lengths.map(|length| (length / CELLS).log2().ceil().exp2()), FxHashSet::default());
    points.retain(|point| {
        let (at, kind) = of(point);
        seen.insert(([0, 1].map(|axis| (at[axis] / sides[axis]).floor() as i64), kind))
    });
}

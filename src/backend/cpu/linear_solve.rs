//! Solves `A X = B` with two right-hand sides, in place, for a different matrix in each lane.
//!
//! Crout's order keeps sums in registers and stores each entry once. Pivots are chosen along rows,
//! by swapping columns, so the scale of an equation has no effect and no equilibration is needed.

use super::complex::Vector;
use crate::numeric::lanes::Lanes;

/// A pivot is kept unless its row holds an entry this many times larger. A complex pivot is seldom
/// that small, so most steps swap nothing in any lane.
const PIVOT_TOLERANCE: f64 = 12.0;

/// Two columns that were exchanged in some lanes.
pub(super) type Swap<L> = (usize, usize, <L as Lanes>::Mask);

/// `matrix` holds the `n` rows of `[A | B]`, and ends with `X` in place of `B`. In place of `A` it
/// ends with the factors, which together with `swaps` serve [`solve_again`].
#[inline(always)]
pub(super) fn solve<L: Lanes>(lanes: L, matrix: &mut [Vector<L>], n: usize, swaps: &mut Vec<Swap<L>>) {
    let width = n + 2;
    assert_eq!(matrix.len(), n * width);
    swaps.clear();
    for k in 0..n {
        let diagonal = k * width + k;
        let row = Update {
            target: diagonal,
            shared: k * width,
            other: k,
            along: 1,
            across: width,
            shared_stride: 1,
        };
        // SAFETY: this touches row `k`, and columns `k..width` of the rows above it.
        unsafe { row.apply(lanes, matrix, width - k, k) };
        choose_pivot(lanes, matrix, n, k, swaps);
        let inverse = matrix[diagonal].inverse(lanes);
        matrix[diagonal] = inverse;
        let below = (k + 1) * width;
        let column = Update {
            target: below + k,
            shared: k,
            other: below,
            along: width,
            across: 1,
            shared_stride: width,
        };
        // SAFETY: this touches column `k`, and columns `0..k` of the rows below row `k`.
        unsafe { column.apply(lanes, matrix, n - k - 1, k) };
        for entry in &mut matrix[diagonal + 1..below] {
            *entry = entry.times(lanes, inverse);
        }
    }
    for k in (0..n.saturating_sub(1)).rev() {
        let (row, below) = (k * width, (k + 1) * width);
        let back = Update {
            target: row + n,
            shared: row + k + 1,
            other: below + n,
            along: 1,
            across: width,
            shared_stride: 1,
        };
        // SAFETY: this touches row `k`, and the last two columns of the rows below it.
        unsafe { back.block::<L, 2>(lanes, matrix, 0, n - k - 1) };
    }
    for &(a, b, mask) in swaps.iter().rev() {
        for column in n..width {
            exchange(lanes, matrix, a * width + column, b * width + column, mask);
        }
    }
}

/// Solves for more right-hand sides, in place.
#[inline(always)]
pub(super) fn solve_again<L: Lanes, const SIDES: usize>(
    lanes: L,
    factors: &[Vector<L>],
    swaps: &[Swap<L>],
    rows: &mut [[Vector<L>; SIDES]],
) {
    let (n, width) = (rows.len(), rows.len() + 2);
    assert!(factors.len() >= n * width);
    // By columns, so that no product waits for the one before it.
    for k in 0..n {
        for known in &mut rows[k] {
            *known = known.times(lanes, factors[k * width + k]);
        }
        let known = rows[k];
        for (i, row) in rows.iter_mut().enumerate().skip(k + 1) {
            // SAFETY: `i` and `k` are below `n`.
            subtract_multiple(lanes, row, unsafe { *factors.get_unchecked(i * width + k) }, known);
        }
    }
    for k in (1..n).rev() {
        let known = rows[k];
        for (i, row) in rows[..k].iter_mut().enumerate().rev() {
            // SAFETY: as above.
            subtract_multiple(lanes, row, unsafe { *factors.get_unchecked(i * width + k) }, known);
        }
    }
    for &(a, b, mask) in swaps.iter().rev() {
        for side in 0..SIDES {
            exchange(lanes, rows.as_flattened_mut(), a * SIDES + side, b * SIDES + side, mask);
        }
    }
}

#[inline(always)]
pub(super) fn subtract_multiple<L: Lanes, const SIDES: usize>(
    lanes: L,
    row: &mut [Vector<L>; SIDES],
    factor: Vector<L>,
    known: [Vector<L>; SIDES],
) {
    for (entry, known) in row.iter_mut().zip(known) {
        *entry = entry.minus_product(lanes, factor, known);
    }
}

#[inline(always)]
pub(super) fn exchange<L: Lanes>(lanes: L, matrix: &mut [Vector<L>], a: usize, b: usize, mask: L::Mask) {
    let (first, second) = (matrix[a], matrix[b]);
    matrix[a] = Vector::select(lanes, mask, second, first);
    matrix[b] = Vector::select(lanes, mask, first, second);
}

/// In the lanes whose pivot is too small, brings one of the largest entries of row `k` to the diagonal.
#[inline(always)]
fn choose_pivot<L: Lanes>(lanes: L, matrix: &mut [Vector<L>], n: usize, k: usize, swaps: &mut Vec<Swap<L>>) {
    let (rough, width) = (lanes.rough(), n + 2);
    let row = k * width;
    let mut largest = rough.constant(0.0);
    for entry in &matrix[row + k + 1..row + n] {
        largest = rough.max(largest, entry.size(lanes));
    }
    let too_small =
        rough.greater(largest, rough.mul(matrix[row + k].size(lanes), rough.constant(PIVOT_TOLERANCE)));
    if !rough.any(too_small) {
        return;
    }
    // Taking the first good entry, not the best, lets more lanes share one swap.
    let never = rough.constant(f64::INFINITY);
    let mut good_enough = rough.select(too_small, rough.mul(largest, rough.constant(0.3)), never);
    for column in k + 1..n {
        let mask = rough.greater(matrix[row + column].size(lanes), good_enough);
        if rough.any(mask) {
            good_enough = rough.select(mask, never, good_enough);
            for start in (0..n).map(|i| i * width) {
                exchange(lanes, matrix, start + k, start + column, mask);
            }
            swaps.push((k, column, mask));
        }
    }
}

/// `m[target + i along] -= Σₚ m[shared + p shared_stride] m[other + i along + p across]`
#[derive(Clone, Copy)]
struct Update {
    target: usize,
    shared: usize,
    other: usize,
    along: usize,
    across: usize,
    shared_stride: usize,
}

impl Update {
    /// # Safety
    /// All positions for `i < count` and `p < depth` must lie within `matrix`.
    #[inline(always)]
    unsafe fn apply<L: Lanes>(self, lanes: L, matrix: &mut [Vector<L>], count: usize, depth: usize) {
        if depth == 0 {
            return;
        }
        let mut done = 0;
        // SAFETY: the blocks cover `0..count` and no more.
        unsafe {
            while count - done >= 4 {
                self.block::<L, 4>(lanes, matrix, done, depth);
                done += 4;
            }
            match count - done {
                3 => self.block::<L, 3>(lanes, matrix, done, depth),
                2 => self.block::<L, 2>(lanes, matrix, done, depth),
                1 => self.block::<L, 1>(lanes, matrix, done, depth),
                _ => {}
            }
        }
    }

    /// # Safety
    /// All positions for `first <= i < first + SIZE` and `p < depth` must lie within `matrix`.
    #[inline(always)]
    unsafe fn block<L: Lanes, const SIZE: usize>(
        self,
        lanes: L,
        matrix: &mut [Vector<L>],
        first: usize,
        depth: usize,
    ) {
        let (target, other) = (self.target + first * self.along, self.other + first * self.along);
        let mut sums = [Vector::zero(); SIZE];
        // SAFETY: these are the positions that the caller vouches for.
        unsafe {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = *matrix.get_unchecked(target + i * self.along);
            }
            for p in 0..depth {
                let shared = *matrix.get_unchecked(self.shared + p * self.shared_stride);
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.minus_product(
                        lanes,
                        shared,
                        *matrix.get_unchecked(other + i * self.along + p * self.across),
                    );
                }
            }
            for (i, sum) in sums.iter().enumerate() {
                *matrix.get_unchecked_mut(target + i * self.along) = *sum;
            }
        }
    }
}

//! An approximate inverse. A poor one makes Krawczyk's test fail; it cannot make it lie.

use pulp::Simd;

use super::ball::magnitude;
use super::wide::{Complex, Real};
use crate::numeric::C64;

/// Gauss-Jordan elimination in place, with pivots chosen in each lane. Each row is first divided by
/// its largest entry, where the columns count in proportion to `scales`.
#[inline(always)]
pub(super) fn invert<S: Simd>(simd: S, matrix: &mut [Complex<S>], scales: &[Real<S>]) {
    let n = scales.len();
    let (zero, one) = (Complex::splat(simd, C64::ZERO), Complex::splat(simd, C64::ONE));
    let mut weights = Vec::with_capacity(n);
    for row in matrix.chunks_exact_mut(n) {
        let mut largest = Real::splat(simd, f64::MIN_POSITIVE);
        for (&entry, &scale) in row.iter().zip(scales) {
            largest = largest.max(magnitude(entry) * scale);
        }
        let weight = one.re / largest;
        for entry in row {
            *entry = entry.scaled(weight);
        }
        weights.push(weight);
    }
    let mut swaps = Vec::new();
    let mut pivot_row = vec![zero; n];
    for k in 0..n {
        let (mut best, mut best_row) = (magnitude(matrix[k * n + k]), one.re.like(k as f64));
        for i in k + 1..n {
            let size = magnitude(matrix[i * n + k]);
            (best, best_row) = (best.max(size), best_row.replaced(size.exceeds(best), size.like(i as f64)));
        }
        for i in k + 1..n {
            let chosen = best.like(0.5).exceeds((best_row - best.like(i as f64)).abs());
            if (0..S::F64_LANES).any(|lane| best_row.get(lane) == i as f64) {
                for j in 0..n {
                    swap(matrix, chosen, k * n + j, i * n + j);
                }
                swaps.push((chosen, k, i));
            }
        }
        let reciprocal = std::mem::replace(&mut matrix[k * n + k], one).reciprocal();
        for (scaled, &entry) in pivot_row.iter_mut().zip(&matrix[k * n..]) {
            *scaled = zero.plus_product(reciprocal, entry);
        }
        for row in matrix.chunks_exact_mut(n) {
            let factor = std::mem::replace(&mut row[k], zero).negated();
            for (entry, &pivot) in row.iter_mut().zip(&pivot_row) {
                *entry = entry.plus_product(factor, pivot);
            }
        }
        matrix[k * n..][..n].copy_from_slice(&pivot_row);
    }
    for &(chosen, k, i) in swaps.iter().rev() {
        for row in matrix.chunks_exact_mut(n) {
            swap(row, chosen, k, i);
        }
    }
    for row in matrix.chunks_exact_mut(n) {
        for (entry, &weight) in row.iter_mut().zip(&weights) {
            *entry = entry.scaled(weight);
        }
    }
}

#[inline(always)]
fn swap<S: Simd>(entries: &mut [Complex<S>], lanes: S::m64s, a: usize, b: usize) {
    (entries[a], entries[b]) =
        (entries[a].replaced(lanes, entries[b]), entries[b].replaced(lanes, entries[a]));
}

//! An approximate inverse. A poor one makes Krawczyk's test fail; it cannot make it lie.

use super::number::{Radius, Working};
use crate::numeric::C64;

/// Gauss-Jordan elimination in place, with pivots chosen in each lane. Each row is first divided by
/// its largest entry, where the columns count in proportion to `scales`.
#[inline(always)]
pub(super) fn invert<C: Working>(matrix: &mut [C], scales: &[C::Radius]) {
    let n = scales.len();
    let (zero, one) = (matrix[0].like(C64::ZERO), matrix[0].like(C64::ONE));
    let mut weights = Vec::with_capacity(n);
    for row in matrix.chunks_exact_mut(n) {
        let mut largest = zero.radius(0.0).upper();
        for (entry, &scale) in row.iter().zip(scales) {
            largest = largest.max(entry.magnitude() * scale);
        }
        let weight = one.radius(1.0) / largest;
        for entry in row {
            *entry = entry.scaled(weight);
        }
        weights.push(weight);
    }
    let mut swaps = Vec::new();
    let mut pivot_row = vec![zero.clone(); n];
    for k in 0..n {
        let (mut best, mut best_row) = (matrix[k * n + k].magnitude(), one.radius(k as f64));
        for i in k + 1..n {
            let size = matrix[i * n + k].magnitude();
            (best, best_row) = (best.max(size), best_row.replaced(size.exceeds(best), size.like(i as f64)));
        }
        for i in k + 1..n {
            let row = best.like(i as f64);
            if (0..C::Radius::LANES).any(|lane| best_row.get(lane) == row.get(lane)) {
                let chosen = best_row.equals(row);
                for j in 0..n {
                    swap(matrix, chosen, k * n + j, i * n + j);
                }
                swaps.push((chosen, k, i));
            }
        }
        let reciprocal = std::mem::replace(&mut matrix[k * n + k], one.clone()).reciprocal();
        for (scaled, entry) in pivot_row.iter_mut().zip(&matrix[k * n..]) {
            *scaled = zero.plus_product(&reciprocal, entry).0;
        }
        for row in matrix.chunks_exact_mut(n) {
            let factor = std::mem::replace(&mut row[k], zero.clone()).negated();
            for (entry, pivot) in row.iter_mut().zip(&pivot_row) {
                *entry = entry.plus_product(&factor, pivot).0;
            }
        }
        matrix[k * n..][..n].clone_from_slice(&pivot_row);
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

/// `a` is the lower position.
#[inline(always)]
fn swap<C: Working>(entries: &mut [C], lanes: <C::Radius as Radius>::Mask, a: usize, b: usize) {
    let (before, after) = entries.split_at_mut(b);
    before[a].swap(&mut after[0], lanes);
}

//! Chooses units for the variables, so that the coefficients of each equation are of like size.
//!
//! This is Morgan's least-squares scaling of the coefficients' logarithms. Units are powers of two,
//! so scaling rounds nothing.

use nalgebra::{DMatrix, DVector};

use crate::numeric::{fused, largest};
use crate::poly::System;

/// Equations with more terms than this are left out of the choice.
const MOST_TERMS: usize = 20_000;
/// If more bits than this are left between coefficients, a few outliers may have pulled the units away
/// from all the others. Terms further than `LIKE_SIZE` from their equation's median then count for less.
const WIDE_SPREAD: f64 = 40.0;
const LIKE_SIZE: f64 = 2.0;
const REWEIGHTINGS: usize = 8;
/// So many equations update a column of the normal equations while it is in the cache.
const TOGETHER: usize = 16;

pub(crate) struct Scaling {
    /// Variable `i` is `units[i]` times the scaled one.
    pub units: Vec<f64>,
    /// The widest range of coefficients in one scaled equation, in bits.
    pub spread: f64,
}

type Terms = Vec<(Vec<(usize, u32)>, f64)>;

impl Scaling {
    pub fn of(system: &System) -> Scaling {
        let n = system.variables.len();
        let sizes = |i| system.linear_term_sizes(i).or_else(|| system.term_sizes(i, MOST_TERMS));
        let equations: Vec<Terms> = (0..system.equations.len()).filter_map(sizes).collect();
        let spread = |bits: &[f64]| {
            let range =
                |sizes: Vec<f64>| largest(sizes.iter().copied()) + largest(sizes.iter().map(|size| -size));
            equations.iter().map(|terms| range(scaled_sizes(terms, bits))).fold(0.0, f64::max)
        };
        let mut bits = least_squares(&equations, n, |terms| vec![1.0; terms.len()]);
        if spread(&bits) > WIDE_SPREAD {
            for _ in 0..REWEIGHTINGS {
                bits = least_squares(&equations, n, |terms| {
                    let sizes = scaled_sizes(terms, &bits);
                    let mut sorted = sizes.clone();
                    sorted.sort_by(f64::total_cmp);
                    let median = (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0;
                    sizes.iter().map(|size| (LIKE_SIZE / (size - median).abs()).min(1.0)).collect()
                });
            }
        }
        let is_needless = bits.iter().all(|bits| bits.abs() < 1.5);
        bits.iter_mut()
            .for_each(|bits| *bits = if is_needless { 0.0 } else { bits.round().clamp(-1000.0, 1000.0) });
        Scaling { units: bits.iter().map(|&bits| 2f64.powi(bits as i32)).collect(), spread: spread(&bits) }
    }
}

fn scaled_sizes(terms: &Terms, bits: &[f64]) -> Vec<f64> {
    let unit = |monomial: &[(usize, u32)]| monomial.iter().map(|&(i, a)| bits[i] * f64::from(a)).sum::<f64>();
    terms.iter().map(|(monomial, size)| size + unit(monomial)).collect()
}

/// The binary logarithms of the units.
fn least_squares(equations: &[Terms], n: usize, weights: impl Fn(&Terms) -> Vec<f64>) -> Vec<f64> {
    // A slight pull towards no scaling settles the directions that the coefficients leave open.
    let (mut normal, mut target) = (DMatrix::<f64>::identity(n, n) * 1e-4, DVector::zeros(n));
    let equations: Vec<_> = equations.iter().filter(|terms| terms.len() > 1).collect();
    for batch in equations.chunks(TOGETHER) {
        let mut means = Vec::with_capacity(batch.len());
        for terms in batch {
            let weights = weights(terms);
            let count: f64 = weights.iter().sum();
            let mean_size =
                terms.iter().zip(&weights).map(|(term, weight)| term.1 * weight).sum::<f64>() / count;
            let mut totals = vec![0.0; n];
            for ((monomial, size), weight) in terms.iter().zip(weights) {
                for &(i, a) in monomial {
                    let a = weight * f64::from(a);
                    totals[i] += a;
                    target[i] -= a * (size - mean_size);
                    monomial.iter().for_each(|&(j, b)| normal[(i, j)] += a * f64::from(b));
                }
            }
            means.push((totals, count));
        }
        // Each equation has a free factor of its own, which takes out the mean. Cholesky's method reads
        // only the lower triangle.
        for j in 0..n {
            let column = &mut normal.as_mut_slice()[j * n..][j..n];
            for (totals, count) in means.iter().filter(|mean| mean.0[j] != 0.0) {
                let share = totals[j] / count;
                fused(
                    #[inline(always)]
                    || column.iter_mut().zip(&totals[j..]).for_each(|(entry, other)| *entry -= share * other),
                );
            }
        }
    }
    normal.cholesky().map_or(vec![0.0; n], |factors| factors.solve(&target).data.into())
}

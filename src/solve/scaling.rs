//! Chooses units for the variables, so that the coefficients of each equation are of like size.
//!
//! This is Morgan's least-squares scaling of the coefficients' logarithms. Units are powers of two,
//! so scaling rounds nothing.

use nalgebra::{DMatrix, DVector};

use crate::poly::System;

/// Equations with more terms than this are left out of the choice.
const MOST_TERMS: usize = 20_000;

pub(super) struct Scaling {
    /// Variable `i` is `units[i]` times the scaled one.
    pub units: Vec<f64>,
    /// The widest range of coefficients in one scaled equation, in bits.
    pub spread: f64,
}

impl Scaling {
    /// With `keep_units`, this only measures the spread.
    pub fn of(system: &System, keep_units: bool) -> Scaling {
        let n = system.variables.len();
        let equations: Vec<_> =
            (0..system.equations.len()).filter_map(|i| system.term_sizes(i, MOST_TERMS)).collect();
        // A slight pull towards no scaling settles the directions that the coefficients leave open.
        let (mut normal, mut target) = (DMatrix::identity(n, n) * 1e-4, DVector::zeros(n));
        for terms in equations.iter().filter(|terms| terms.len() > 1) {
            let count = terms.len() as f64;
            let mean_size = terms.iter().map(|term| term.1).sum::<f64>() / count;
            let mut totals = std::collections::BTreeMap::<usize, f64>::new();
            for (monomial, size) in terms {
                for &(i, a) in monomial {
                    *totals.entry(i).or_default() += f64::from(a);
                    target[i] -= f64::from(a) * (size - mean_size);
                    monomial.iter().for_each(|&(j, b)| normal[(i, j)] += f64::from(a) * f64::from(b));
                }
            }
            // Each equation has a free factor of its own, which takes out the mean.
            for (&i, a) in &totals {
                totals.iter().for_each(|(&j, b)| normal[(i, j)] -= a * b / count);
            }
        }
        let best = normal.cholesky().map_or(DVector::zeros(n), |factors| factors.solve(&target));
        let is_needless = keep_units || best.iter().all(|bits: &f64| bits.abs() < 1.5);
        let bits: Vec<f64> = best
            .iter()
            .map(|bits| if is_needless { 0.0 } else { bits.round().clamp(-1000.0, 1000.0) })
            .collect();
        let spread = |terms: &Vec<(Vec<(usize, u32)>, f64)>| {
            let sizes = terms.iter().map(|(monomial, size)| {
                size + monomial.iter().map(|&(i, a)| bits[i] * f64::from(a)).sum::<f64>()
            });
            sizes.clone().fold(f64::MIN, f64::max) - sizes.fold(f64::MAX, f64::min)
        };
        let spread = equations.iter().map(spread).fold(0.0, f64::max);
        Scaling { units: bits.iter().map(|&bits| 2f64.powi(bits as i32)).collect(), spread }
    }
}

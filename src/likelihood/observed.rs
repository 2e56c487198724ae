//! The user's counts, and the likelihood that they give to a matrix.

use nalgebra::DMatrix;

use super::ValidPoint;
use super::chart::{Matrices, symmetric};
use crate::formats::Counts;
use crate::numeric::{C64, Cdd, Dd, narrow_all};
use crate::poly::families::triangle;

/// The counts of the categories that take part.
pub(super) struct Observed {
    /// The position of each among all categories.
    pub kept: Vec<usize>,
    categories: usize,
    /// The upper triangle, in a unit that makes the largest of size one.
    pub weights: Vec<Cdd>,
    unit: f64,
    /// The weights with a doubled diagonal.
    matrix: DMatrix<f64>,
    total: f64,
}

impl Observed {
    /// A category that was never seen has probability zero at the maximum. Unless `keep_unseen`, it
    /// is left out, since it makes every critical point singular.
    pub fn new(counts: &Counts, keep_unseen: bool) -> Observed {
        let entries = || triangle(counts.size).zip(&counts.upper);
        let is_seen = |k: usize| entries().any(|((i, j), count)| (i == k || j == k) && !count.is_zero());
        let kept: Vec<_> = (0..counts.size).filter(|&k| keep_unseen || is_seen(k)).collect();
        let largest = counts.upper.iter().map(|count| count.to_c64().re).fold(0.0, f64::max);
        // A power of two keeps exact relations between the counts exact.
        let unit = 2f64.powi(largest.log2().round() as i32);
        let weights: Vec<_> = entries()
            .filter(|((i, j), _)| kept.contains(i) && kept.contains(j))
            .map(|(_, count)| count.to_cdd().scale(Dd::from(unit.recip())))
            .collect();
        let matrix = symmetric(kept.len(), &narrow_all(&weights), 2.0).map(|c| c.re);
        Observed { kept, categories: counts.size, weights, unit, total: matrix.sum() / 2.0, matrix }
    }

    pub fn has_zeros(&self) -> bool {
        self.matrix.iter().any(|&weight| weight == 0.0)
    }

    /// The maximum over all matrices.
    pub fn empirical(&self) -> ValidPoint {
        self.point(&self.matrix / self.total, 1e-14, false)
    }

    /// The maximum over matrices of rank one.
    pub fn independent(&self) -> ValidPoint {
        let margins = self.matrix.column_sum() / self.total;
        self.point(&margins * margins.transpose() / 2.0, 1e-14, false)
    }

    /// The critical point, if it is a probability matrix under which the counts are possible.
    pub fn valid(&self, found: &Matrices, singular: bool) -> Option<ValidPoint> {
        // The equations say p·factor = weight. That gives a tiny p its digits, and a zero exactly.
        let entry = |i: usize, j: usize| {
            let place = (i.min(j), i.max(j));
            let (p, factor) = (found.model[place].re, found.multiplier[place].re + self.total);
            let (weight, implied) = (self.matrix[place], self.matrix[place] / factor);
            if p.abs() < 1e-6 * factor.abs() && (implied - p).abs() <= found.error {
                implied + 0.0
            } else if weight == 0.0 && p.abs() <= found.error {
                0.0
            } else {
                p
            }
        };
        let matrix = DMatrix::from_fn(self.kept.len(), self.kept.len(), entry);
        let is_possible = |(&p, &weight): (&f64, &f64)| p > 0.0 || p == 0.0 && weight == 0.0;
        // A point so far out that its digits are lost is no probability matrix, whatever its signs.
        let is_valid = found.is_real()
            && (matrix.sum() - 2.0).abs() < 1e-6
            && matrix.iter().zip(&self.matrix).all(is_possible);
        is_valid.then(|| self.point(matrix, found.error, singular))
    }

    fn point(&self, matrix: DMatrix<f64>, error: f64, singular: bool) -> ValidPoint {
        let term = |(i, j): (usize, usize)| {
            let (half, weight) = (if i == j { 0.5 } else { 1.0 }, self.matrix[(i, j)]);
            if weight > 0.0 {
                half * weight * (half * matrix[(i, j)]).max(f64::MIN_POSITIVE).ln()
            } else {
                0.0
            }
        };
        let mut rows = vec![vec![0.0; self.categories]; self.categories];
        for (i, j) in triangle(self.kept.len()) {
            rows[self.kept[i]][self.kept[j]] = matrix[(i, j)];
            rows[self.kept[j]][self.kept[i]] = matrix[(i, j)];
        }
        let noise = error * self.kept.len() as f64;
        ValidPoint {
            log_likelihood: self.unit * triangle(self.kept.len()).map(term).sum::<f64>(),
            rank: matrix.symmetric_eigenvalues().iter().filter(|value| value.abs() > noise).count(),
            singular,
            matrix: rows,
        }
    }
}

impl Matrices {
    pub fn is_real(&self) -> bool {
        self.model.iter().all(|p: &C64| p.im.abs() <= self.error)
    }

    pub fn has_model_of(&self, other: &Matrices) -> bool {
        self.model.iter().zip(&other.model).all(|(a, b)| (a - b).norm() <= self.error + other.error)
    }
}

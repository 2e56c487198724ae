//! The numerical rank of a system's Jacobian.

use nalgebra::DMatrix;

use crate::homotopy::Equations;
use crate::numeric::{C64, narrow, size};
use crate::slp::{Bounded, Evaluator, Value};
use crate::solve::witness::Found;
use crate::track::thresholds::NEGLIGIBLE_RANK;

pub(super) struct Jacobian<'a> {
    equations: &'a Equations,
    /// The polynomials, and then the entries.
    evaluator: Evaluator<Bounded>,
    entries: Vec<(usize, usize)>,
}

impl<'a> Jacobian<'a> {
    pub fn new(equations: &'a Equations) -> Self {
        let mut graph = equations.graph.clone();
        let mut values: Vec<Value> =
            equations.polynomials.iter().map(|polynomial| polynomial.value).collect();
        let mut entries = Vec::new();
        for (row, polynomial) in equations.polynomials.iter().enumerate() {
            for (coordinate, derivative) in graph.partials(polynomial.value) {
                entries.push((row, coordinate));
                values.push(derivative);
            }
        }
        Jacobian { equations, evaluator: Evaluator::new(&graph, &values), entries }
    }

    /// A row for each polynomial and linear equation, scaled by the size of its terms, and a column
    /// for each coordinate. The homogenisers' columns are zero, since they are held fixed.
    pub fn at(&self, point: &[C64]) -> DMatrix<C64> {
        let Equations { space, linear, polynomials, .. } = self.equations;
        let mut symbols = Vec::new();
        for group in &space.groups {
            let unit = size(point[group.start]);
            symbols.extend(
                point[group.clone()].iter().map(|&value| Bounded { value, terms: value.norm().max(unit) }),
            );
        }
        let values = self.evaluator.evaluate(&symbols);
        // Rows of zeros make the matrix tall, so that an SVD gives all right singular vectors.
        let mut matrix = DMatrix::zeros((polynomials.len() + linear.len()).max(point.len()), point.len());
        for (&(row, coordinate), entry) in self.entries.iter().zip(&values[polynomials.len()..]) {
            matrix[(row, coordinate)] = entry.value / values[row].terms.max(f64::MIN_POSITIVE);
        }
        for (row, form) in (polynomials.len()..).zip(linear.iter()) {
            (form.first..)
                .zip(&form.coefficients)
                .for_each(|(coordinate, &c)| matrix[(row, coordinate)] = narrow(c));
        }
        space.groups.iter().for_each(|group| matrix.column_mut(group.start).fill(C64::ZERO));
        matrix
    }

    /// The rank, and the inverse of the smallest singular value that counts.
    pub fn rank(&self, point: &[C64]) -> (usize, f64) {
        let mut matrix = self.at(point);
        for group in &self.equations.space.groups {
            for coordinate in group.clone() {
                matrix
                    .column_mut(coordinate)
                    .scale_mut(size(point[coordinate]).max(size(point[group.start])));
            }
        }
        let values = matrix.try_svd(false, false, f64::EPSILON, 10_000).map(|svd| svd.singular_values);
        let counted: Vec<f64> =
            values.iter().flatten().copied().filter(|&value| value > NEGLIGIBLE_RANK).collect();
        (counted.len(), counted.iter().map(|value| value.recip()).fold(1.0, f64::max))
    }
}

/// The cascade's rows are only some of the equations, and can be singular where the system is not.
pub(super) fn restore_regular(equations: &Equations, dimension: usize, points: &mut [Found]) {
    let is_overdetermined = equations.polynomials.len() + dimension > equations.freedom();
    if !is_overdetermined || points.iter().all(|found| !found.is_singular) {
        return;
    }
    let jacobian = Jacobian::new(equations);
    for found in points.iter_mut().filter(|found| found.is_singular) {
        let (rank, condition) = jacobian.rank(&found.point);
        if rank + dimension == equations.space.dimension() && condition * found.error < 1e-3 {
            (found.is_singular, found.multiplicity, found.condition) = (false, 1, condition);
        }
    }
}

/// The direction that a tall matrix shrinks most.
pub(super) fn null_vector(matrix: DMatrix<C64>) -> Option<Vec<C64>> {
    let rows = matrix.try_svd(false, true, f64::EPSILON, 10_000)?.v_t?;
    Some(rows.row(rows.nrows() - 1).iter().map(C64::conj).collect())
}

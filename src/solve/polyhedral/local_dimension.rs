//! Whether a singular solution is isolated, by the dimension of its dual space (Bates, Hauenstein, Peterson
//! and Sommese). That is the multiplicity at an isolated solution, and infinite at any other.
//!
//! The space grows by Mourrain's integration. It is held as the commuting nilpotent matrices `Mⱼ` that
//! multiply by each variable. One more functional is one more row `νⱼ` of each matrix, and both the
//! commutation and `f(x + M) = 0` are linear in those rows.

use nalgebra::{DMatrix, DVector};

use super::Start;
use crate::numeric::{C64, size};
use crate::track::thresholds::{CLEAR_RANK, NEGLIGIBLE_RANK};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Local {
    Multiplicity(usize),
    AboveLimit,
    /// A singular value is neither clearly zero nor clearly not.
    Undecided,
}

impl Start {
    /// `x` are affine coordinates, in the units of the variables.
    pub(super) fn local_multiplicity(&self, x: &[C64], limit: usize) -> Local {
        // Row `k` holds functional `k`'s rows of all the matrices. The first is evaluation at the point.
        let mut rows = vec![vec![DVector::<C64>::zeros(0); x.len()]];
        loop {
            let known = rows.len();
            let entry = |j: usize, k: usize, l: usize| rows[k][j].get(l).copied().unwrap_or_default();
            let matrices: Vec<_> =
                (0..x.len()).map(|j| DMatrix::from_fn(known, known, |k, l| entry(j, k, l))).collect();
            let Some(new) = null_space(self.conditions(x, &matrices)) else { return Local::Undecided };
            if new.is_empty() {
                return Local::Multiplicity(known);
            }
            if known + new.len() > limit {
                return Local::AboveLimit;
            }
            rows.extend(
                new.iter().map(|all| (0..x.len()).map(|j| all.rows(j * known, known).into()).collect()),
            );
        }
    }

    /// The linear conditions on a functional that is orthogonal to the known ones.
    fn conditions(&self, x: &[C64], matrices: &[DMatrix<C64>]) -> DMatrix<C64> {
        let (n, known) = (x.len(), matrices[0].nrows());
        let mut conditions = DMatrix::zeros(n + known * (n * (n - 1) / 2 + 1), n * known);
        let units: Vec<_> = x.iter().map(|&x| size(x).max(1.0)).collect();
        for (row, (support, coefficients)) in self.supports.iter().zip(&self.coefficients).enumerate() {
            let (mut sum, mut terms) = (DVector::zeros(n * known), f64::MIN_POSITIVE);
            for (monomial, &c) in support.iter().zip(coefficients) {
                let c = monomial.iter().fold(c, |c, &(j, a)| c * units[j].powi(a as i32));
                let (mut values, mut new) = (DVector::zeros(known), DVector::zeros(n * known));
                (values[0], terms) = (c, terms + size(c));
                for j in monomial.iter().flat_map(|&(j, a)| std::iter::repeat_n(j, a as usize)) {
                    new *= x[j] / units[j];
                    new.rows_mut(j * known, known).axpy(C64::ONE, &values, C64::ONE);
                    values = &matrices[j] * &values + &values * (x[j] / units[j]);
                }
                sum += new;
            }
            conditions.row_mut(row).tr_copy_from(&sum.unscale(terms));
        }
        let pairs = (0..n).flat_map(|j| (0..j).map(move |k| (j, k)));
        for (row, (j, k)) in (n..).step_by(known).zip(pairs) {
            conditions.view_mut((row, j * known), (known, known)).tr_copy_from(&matrices[k]);
            conditions.view_mut((row, k * known), (known, known)).tr_copy_from(&-&matrices[j]);
        }
        let last = conditions.nrows() - known;
        for (j, matrix) in matrices.iter().enumerate() {
            conditions.view_mut((last, j * known), (known, known)).copy_from(&matrix.conjugate());
        }
        conditions
    }
}

/// An orthonormal basis, for a tall matrix whose entries are at most about one.
fn null_space(matrix: DMatrix<C64>) -> Option<Vec<DVector<C64>>> {
    let svd = matrix.qr().r().try_svd(false, true, f64::EPSILON, 10_000)?;
    let (values, directions) = (svd.singular_values, svd.v_t?);
    values.iter().all(|value| !(NEGLIGIBLE_RANK..CLEAR_RANK).contains(value)).then(|| {
        (0..values.len())
            .filter(|&i| values[i] < NEGLIGIBLE_RANK)
            .map(|i| directions.row(i).adjoint())
            .collect()
    })
}

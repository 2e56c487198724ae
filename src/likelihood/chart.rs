//! A generic chart on the symmetric matrices of one rank.
//!
//! The paper's chart holds only matrices whose leading block is regular. That is enough for generic
//! counts, but real counts with symmetries have critical points outside it.

use nalgebra::DMatrix;

use crate::error::{Error, Result};
use crate::homotopy::Point;
use crate::numeric::{C64, largest_size, widen};
use crate::poly::Constant;
use crate::poly::families::{tilted_mle, triangle};
use crate::solve::problem::{Problem, Setup};
use crate::solve::run::Run;

type Matrix = DMatrix<C64>;

pub(super) struct Chart {
    pub problem: Problem,
    /// The matrix C of [`tilted_mle`].
    tilt: Matrix,
}

/// The matrices P and KᵀΛK at a point.
pub(super) struct Matrices {
    pub model: Matrix,
    pub multiplier: Matrix,
    /// How far an entry of P may be off.
    pub error: f64,
}

impl Chart {
    pub fn new(run: &mut Run, size: usize, rank: usize) -> Result<Chart> {
        let scale = 0.5 / (size as f64).sqrt();
        let entries: Vec<_> = run.random.vector(rank * (size - rank)).iter().map(|c| c * scale).collect();
        let exact: Vec<_> = entries.iter().filter_map(|&c| Constant::from_cdd(widen(c))).collect();
        let setup = Setup { separate_groups: !run.options.merge_groups, ..Setup::default() };
        let problem = Problem::new(&tilted_mle(size, rank, &exact)?, &setup, &mut run.random)?;
        Ok(Chart { problem, tilt: Matrix::from_row_slice(rank, size - rank, &entries) })
    }

    /// P₁, L and Λ.
    fn unpack(&self, x: &[C64]) -> [Matrix; 3] {
        let (rank, corank) = self.tilt.shape();
        let (block, rest) = x.split_at(triangle(rank).count());
        let (l, lambda) = rest.split_at(rank * corank);
        [symmetric(rank, block, 2.0), Matrix::from_row_slice(corank, rank, l), symmetric(corank, lambda, 1.0)]
    }

    /// The point with these coordinates in the paper's chart. With M = I - C L and N = I - L C, it
    /// has the coordinates M P₁ Mᵀ, L M⁻¹ and Nᵀ Λ N here.
    pub fn adopt(&self, x: &[C64]) -> Result<Point> {
        let damaged = || Error::Invalid("the generic solution is damaged: a point is malformed".into());
        let (rank, corank) = self.tilt.shape();
        if x.len() != triangle(rank + corank).count() {
            return Err(damaged());
        }
        let [block, l, lambda] = self.unpack(x);
        let m = Matrix::identity(rank, rank) - &self.tilt * &l;
        let n = Matrix::identity(corank, corank) - &l * &self.tilt;
        let (block, lambda) = (&m * block * m.transpose(), n.transpose() * lambda * n);
        let l_by_columns = m.transpose().lu().solve(&l.transpose()).ok_or_else(damaged)?;
        let x: Vec<_> = triangle(rank)
            .map(|(i, j)| block[(i, j)] * if i == j { 0.5 } else { 1.0 })
            .chain(l_by_columns.iter().copied())
            .chain(triangle(corank).map(|place| lambda[place]))
            .collect();
        Ok(self.problem.point_at(&x))
    }

    /// `error` is that of the point's homogeneous coordinates.
    pub fn matrices(&self, point: &[C64], error: f64) -> Matrices {
        let (rank, corank) = self.tilt.shape();
        let [block, l, lambda] = self.unpack(&self.problem.to_user(point));
        let top = Matrix::identity(rank, rank) + &self.tilt * &l;
        let right = -Matrix::identity(corank, corank) - &l * &self.tilt;
        let basis =
            Matrix::from_fn(
                rank + corank,
                rank,
                |i, j| if i < rank { top[(i, j)] } else { l[(i - rank, j)] },
            );
        let kernel =
            Matrix::from_fn(
                corank,
                rank + corank,
                |i, j| if j < rank { l[(i, j)] } else { right[(i, j - rank)] },
            );
        let terms = largest_size(block.as_slice()).max(1.0) * largest_size(basis.as_slice()).max(1.0).powi(2);
        Matrices {
            model: &basis * block * basis.transpose(),
            multiplier: kernel.transpose() * lambda * kernel,
            error: 10.0 * terms * (1e-14 + error / self.problem.space().least_homogeniser(point)),
        }
    }
}

/// The matrix with this upper triangle, and its diagonal multiplied by `diagonal`.
pub(super) fn symmetric(size: usize, upper: &[C64], diagonal: f64) -> Matrix {
    let mut matrix = Matrix::zeros(size, size);
    for ((i, j), &entry) in triangle(size).zip(upper) {
        matrix[(i, j)] = if i == j { entry * diagonal } else { entry };
        matrix[(j, i)] = matrix[(i, j)];
    }
    matrix
}

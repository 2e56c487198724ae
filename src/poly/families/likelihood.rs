//! The likelihood equations of symmetric matrices of bounded rank, in the local kernel formulation
//! of Hauenstein, Rodriguez and Sturmfels.
//!
//! With B = [I; L], the model's matrix is P = B P₁ Bᵀ, and K = [L, -I] spans its kernel. The
//! equations are the column sums and the entries above the diagonal of
//!
//! ```text
//! P ⊙ (Kᵀ Λ K) + (Σ u_ij) P - U,
//! ```
//!
//! where the diagonals of P₁ and U hold 2 p_ii and 2 u_ii.

use super::{check_size, short_decimal};
use crate::error::{Error, Result};
use crate::numeric::{C64, Random};
use crate::poly::{Builder, Checked, Constant, Expr, GroupKind, System, limits};

type Matrix = Vec<Vec<Expr>>;

/// The counts u_ij, for i ≤ j.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Data {
    /// Parameters `u_1_1`, `u_1_2` and so on, row by row.
    Parameters,
    /// The values of [`generic_counts`].
    Generic { seed: u64 },
}

/// The equations for n×n matrices of rank r. The groups are the upper triangle of P₁, then L, then
/// the upper triangle of Λ, each row by row; for r = n only the first exists. The column sums come
/// first, and the entry (1, n), which the paper intersects with last, is last.
pub(crate) fn mle(n: usize, r: usize, data: Data) -> Result<System> {
    in_chart(n, r, data, &[])
}

/// The equations with parameters, for B = [I + C L; L] and K = [L, -I - L C], where `tilt` is the
/// r×(n-r) matrix C, row by row. For generic C, no given matrix of rank r is outside this chart.
pub(crate) fn tilted_mle(n: usize, r: usize, tilt: &[Constant]) -> Result<System> {
    in_chart(n, r, Data::Parameters, tilt)
}

fn in_chart(n: usize, r: usize, data: Data, tilt: &[Constant]) -> Result<System> {
    check_size("the matrix size N", n, 1..=limits::MATRIX_SIZE)?;
    check_size("the rank R", r, 1..=n)?;
    let mut builder = Builder::default();
    let equations = equations(&mut builder, n, r, tilt).map_err(Error::Invalid)?;
    let mut system = builder.system(&equations, |variable| variable);
    let name = |stem: &'static str| move |(i, j): (usize, usize)| format!("{stem}_{}_{}", i + 1, j + 1);
    system.add_group(GroupKind::Affine, triangle(r).map(name("p")));
    system.add_group(GroupKind::Affine, (0..(n - r) * r).map(|k| (k / r, k % r)).map(name("l")));
    system.add_group(GroupKind::Affine, triangle(n - r).map(name("lambda")));
    system.parameters = triangle(n).map(name("u")).collect();
    match data {
        Data::Parameters => Ok(system),
        Data::Generic { seed } => {
            system.with_parameters(&generic_counts(n, seed).into_iter().enumerate().collect::<Vec<_>>())
        }
    }
}

/// Generic complex counts in the order of the parameters, scaled so that their sum has size one.
pub(crate) fn generic_counts(n: usize, seed: u64) -> Vec<Constant> {
    let mut random = Random::new(seed);
    loop {
        let counts = random.vector(triangle(n).count());
        let total = counts.iter().sum::<C64>().norm_sqr();
        // A sum far below its usual size would make the scaled counts, and so P, large.
        if total >= counts.len() as f64 {
            let scaled = counts.iter().map(|count| count / total.sqrt());
            return scaled.map(|z| Constant::new(short_decimal(z.re), short_decimal(z.im))).collect();
        }
    }
}

/// The places (i, j) with i ≤ j, row by row.
pub(crate) fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (i..size).map(move |j| (i, j)))
}

fn equations(builder: &mut Builder, n: usize, r: usize, tilt: &[Constant]) -> Checked<Vec<Expr>> {
    let variables: Vec<_> = (0..triangle(n).count()).map(|index| builder.variable(index)).collect();
    let counts: Vec<_> = (0..variables.len()).map(|index| builder.parameter(index)).collect();
    let (p1, rest) = variables.split_at(triangle(r).count());
    let (l, lambda) = rest.split_at((n - r) * r);
    let p1 = symmetric(builder, r, p1, 2)?;
    let lambda = symmetric(builder, n - r, lambda, 1)?;
    let u = symmetric(builder, n, &counts, 2)?;
    let total = builder.sum(&counts)?;

    // Zeros and ones fold away, so B and Kᵀ can be written out in full.
    let unit = |builder: &mut Builder, size: usize, at: usize, sign: i64| -> Vec<Expr> {
        (0..size).map(|k| builder.integer(if k == at { sign } else { 0 })).collect()
    };
    let mut b: Matrix = (0..r).map(|i| unit(builder, r, i, 1)).collect();
    b.extend(l.chunks(r).map(<[Expr]>::to_vec));
    let mut kernel: Matrix = (0..r).map(|j| l.iter().skip(j).step_by(r).copied().collect()).collect();
    kernel.extend((0..n - r).map(|i| unit(builder, n - r, i, -1)));
    for (index, entry) in tilt.iter().enumerate() {
        let (i, j, c) = (index / (n - r), index % (n - r), builder.constant(entry.clone()));
        for k in 0..r {
            let term = builder.product(&[c, l[j * r + k]])?;
            b[i][k] = builder.sum(&[b[i][k], term])?;
        }
        for k in 0..n - r {
            let term = builder.product(&[c, l[k * r + i]])?;
            kernel[r + j][k] = builder.difference(kernel[r + j][k], term)?;
        }
    }

    // K B = 0, so the first term adds nothing to a column sum.
    let column = |j: usize| b.iter().map(|row| row[j]).collect::<Vec<_>>();
    let sums_of_b = (0..r).map(|j| builder.sum(&column(j))).collect::<Checked<Vec<_>>>()?;
    let mut equations = Vec::new();
    for j in 0..n {
        let sum_of_p = bilinear(builder, &b[j], &p1, &sums_of_b)?;
        let (expected, observed) = (builder.product(&[total, sum_of_p])?, builder.sum(&u[j])?);
        equations.push(builder.difference(expected, observed)?);
    }
    let mut entries: Vec<_> = triangle(n).filter(|(i, j)| i < j).collect();
    entries.sort_by_key(|&entry| entry == (0, n - 1));
    for (i, j) in entries {
        let p = bilinear(builder, &b[i], &p1, &b[j])?;
        let multiplier = bilinear(builder, &kernel[j], &lambda, &kernel[i])?;
        let weight = builder.sum(&[multiplier, total])?;
        let expected = builder.product(&[p, weight])?;
        equations.push(builder.difference(expected, u[i][j])?);
    }
    Ok(equations)
}

/// The matrix with this upper triangle, and its diagonal multiplied by `diagonal`.
fn symmetric(builder: &mut Builder, size: usize, upper: &[Expr], diagonal: i64) -> Checked<Matrix> {
    let factor = builder.integer(diagonal);
    let mut matrix = vec![vec![factor; size]; size];
    for ((i, j), &entry) in triangle(size).zip(upper) {
        matrix[i][j] = if i == j { builder.product(&[factor, entry])? } else { entry };
        matrix[j][i] = matrix[i][j];
    }
    Ok(matrix)
}

/// xᵀ (A y). All the forms with one y share A y.
fn bilinear(builder: &mut Builder, x: &[Expr], a: &Matrix, y: &[Expr]) -> Checked<Expr> {
    let ay = a.iter().map(|row| dot(builder, row, y)).collect::<Checked<Vec<_>>>()?;
    dot(builder, x, &ay)
}

fn dot(builder: &mut Builder, x: &[Expr], y: &[Expr]) -> Checked<Expr> {
    let terms = x.iter().zip(y).map(|(&a, &b)| builder.product(&[a, b])).collect::<Checked<Vec<_>>>()?;
    builder.sum(&terms)
}

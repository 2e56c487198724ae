//! The roots of a mixed cell's binomial system on the unit torus, by the Hermite normal form.
//!
//! Angles are kept in units of 2⁻¹²⁸ turns. Integer combinations of them are then exact modulo 1,
//! and a rounding error stays small even when it is multiplied by the cell's volume.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{CheckedMul, CheckedSub, Signed, ToPrimitive};

use super::Cell;
use crate::poly::Monomial;

/// A turn, in the upper half of an angle.
const TURN: f64 = (1u128 << 64) as f64;

/// The equations `<b - a, θ> = turns` modulo 1, one for each edge `[a, b]`, in triangular form.
pub(crate) struct Binomial {
    rows: Vec<Row>,
}

struct Row {
    diagonal: u64,
    /// The other entries that are not zero, with their columns.
    rest: Vec<(usize, u128)>,
    angle: u128,
}

impl Binomial {
    pub fn new(supports: &[Vec<Monomial>], cell: &Cell, turns: &[f64]) -> Binomial {
        let rows = hermite::<i64>(supports, cell, turns).or_else(|| hermite::<BigInt>(supports, cell, turns));
        debug_assert!(rows.is_some(), "the edges of a cell are independent");
        Binomial { rows: rows.unwrap_or_default() }
    }

    /// The angles, in turns from 0 to 1, of the root with this index below the cell's volume.
    pub fn root(&self, mut index: u64) -> Vec<f64> {
        let mut angles = vec![0u128; self.rows.len()];
        for (i, row) in self.rows.iter().enumerate().rev() {
            let known = row.rest.iter().map(|&(column, entry)| entry.wrapping_mul(angles[column]));
            let angle = known.fold(row.angle, u128::wrapping_sub);
            angles[i] = divide(index % row.diagonal, angle, row.diagonal);
            index /= row.diagonal;
        }
        angles.into_iter().map(|angle| (angle >> 64) as u64 as f64 / TURN).collect()
    }
}

/// Divides an angle with fewer whole turns than `divisor`.
fn divide(whole_turns: u64, angle: u128, divisor: u64) -> u128 {
    if divisor == 1 {
        return angle;
    }
    let divisor = u128::from(divisor);
    let (upper, rest) = (u128::from(whole_turns) << 64 | angle >> 64).div_rem(&divisor);
    upper << 64 | ((rest << 64 | u128::from(angle as u64)) / divisor)
}

/// `None` if `T` overflows.
fn hermite<T>(supports: &[Vec<Monomial>], cell: &Cell, turns: &[f64]) -> Option<Vec<Row>>
where
    T: Clone + Integer + Signed + CheckedMul + CheckedSub + ToPrimitive + From<i64> + Wrap,
{
    let n = supports.len();
    let mut rows: Vec<(Vec<T>, u128)> = Vec::with_capacity(n);
    for ((support, edge), turns) in supports.iter().zip(&cell.edges).zip(turns) {
        let mut row = vec![T::zero(); n];
        for (&end, sign) in edge.iter().zip([-1, 1]) {
            for &(variable, exponent) in &support[end as usize] {
                row[variable] = row[variable].clone() + T::from(sign * i64::from(exponent));
            }
        }
        rows.push((row, ((turns.fract() * TURN) as i128 as u128) << 64));
    }
    for column in 0..n {
        // Euclid's algorithm on the column, which also reduces the entries above the diagonal.
        while {
            let candidates = (column..n).filter(|&i| !rows[i].0[column].is_zero());
            let least = candidates.min_by_key(|&i| rows[i].0[column].abs())?;
            rows.swap(column, least);
            let (mut pivot, mut angle) = std::mem::take(&mut rows[column]);
            if pivot[column].is_negative() {
                pivot.iter_mut().for_each(|entry| *entry = -entry.clone());
                angle = angle.wrapping_neg();
            }
            for row in rows.iter_mut().filter(|row| row.0.get(column).is_some_and(|entry| !entry.is_zero())) {
                let quotient = row.0[column].div_floor(&pivot[column]);
                for (entry, pivot) in row.0.iter_mut().zip(&pivot).skip(column) {
                    *entry = entry.checked_sub(&quotient.checked_mul(pivot)?).filter(T::can_be_negated)?;
                }
                row.1 = row.1.wrapping_sub(quotient.wrapped().wrapping_mul(angle));
            }
            rows[column] = (pivot, angle);
            rows[column + 1..].iter().any(|row| !row.0[column].is_zero())
        } {}
    }
    let finish = |(i, (row, angle)): (usize, (Vec<T>, u128))| {
        let rest = (i + 1..n).filter(|&j| !row[j].is_zero()).map(|j| (j, row[j].wrapped())).collect();
        Some(Row { diagonal: row[i].to_u64()?, rest, angle })
    };
    rows.into_iter().enumerate().map(finish).collect()
}

trait Wrap {
    /// The residue modulo 2¹²⁸.
    fn wrapped(&self) -> u128;
    fn can_be_negated(&self) -> bool;
}

impl Wrap for i64 {
    fn wrapped(&self) -> u128 {
        *self as u128
    }
    fn can_be_negated(&self) -> bool {
        *self != i64::MIN
    }
}

impl Wrap for BigInt {
    fn wrapped(&self) -> u128 {
        let low = self.iter_u64_digits().take(2).rev().fold(0, |low, digit| low << 64 | u128::from(digit));
        if self.is_negative() { low.wrapping_neg() } else { low }
    }
    fn can_be_negated(&self) -> bool {
        true
    }
}

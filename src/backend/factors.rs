//! Gaussian elimination in any precision, and in `f64` for a matrix that is well conditioned once scaled.

use crate::numeric::{C64, Polar, Scalar, largest, shifted};

/// A smaller pivot, as a binary logarithm, would leave `f64` too few digits.
const LEAST_ROUGH_PIVOT: f64 = -12.0;

/// The factors of the square matrix that some columns make.
pub(super) struct Factors<N> {
    /// Each pivot is inverted, and each multiplier negated. Each entry is one sum of products.
    rows: Vec<Vec<N>>,
    /// In the order in which they became pivots.
    columns: Vec<usize>,
    bits: u32,
    pub determinant: Polar,
}

impl<N: Scalar> Factors<N> {
    /// Pivots are chosen along rows, with each column in its unit, so an equation's scale has no effect.
    pub fn new(mut rows: Vec<Vec<N>>, mut columns: Vec<usize>, units: &[f64], bits: u32) -> Self {
        let mut sign = 1.0;
        for k in 0..columns.len() {
            let (above, rest) = rows.split_at_mut(k);
            let row = &mut rest[0];
            for (place, &j) in columns.iter().enumerate() {
                let terms =
                    above.iter().zip(&columns[..place]).map(|(earlier, &pivot)| [&earlier[j], &row[pivot]]);
                let entry = row[j].plus_products(terms);
                row[j] = above
                    .get(place)
                    .map_or_else(|| entry.clone(), |earlier| entry.times(&earlier[j]).negated());
            }
            let merits =
                (k..).zip(&columns[k..]).map(|(place, &j)| (row[j].rough_log_size() + units[j], place));
            let best = merits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(k, |best| best.1);
            columns.swap(k, best);
            sign *= if best == k { 1.0 } else { -1.0 };
            row[columns[k]] = row[columns[k]].reciprocal(bits);
        }
        let inverses = rows.iter().zip(&columns).map(|(row, &j)| row[j].clone());
        let determinant = Polar::product(inverses.chain([N::of(sign, bits)])).power(-1.0);
        Factors { rows, columns, bits, determinant }
    }

    /// The other columns get zero.
    pub fn solve(&self, side: Vec<N>, length: usize) -> Vec<N> {
        let mut reduced: Vec<N> = Vec::with_capacity(side.len());
        for (row, b) in self.rows.iter().zip(side) {
            reduced.push(b.plus_products(self.columns.iter().zip(&reduced).map(|(&j, b)| [b, &row[j]])));
        }
        let mut solution = vec![N::of(0.0, self.bits); length];
        for ((k, row), b) in self.rows.iter().enumerate().zip(reduced).rev() {
            let terms = self.columns[k + 1..].iter().map(|&j| [&solution[j], &row[j]]);
            let pivot = self.columns[k];
            solution[pivot] = b.negated().plus_products(terms).times(&row[pivot]).negated();
        }
        solution
    }
}

/// Factors in `f64`, with the binary exponents that were taken out of the rows and put into the columns.
pub(super) struct RoughFactors {
    factors: Factors<C64>,
    scales: Vec<i64>,
    units: Vec<i64>,
}

impl RoughFactors {
    pub fn new<N: Scalar>(rows: &[Vec<N>], columns: &[usize], units: &[f64]) -> Option<Self> {
        let scale = |row: &Vec<N>| {
            let size = largest(columns.iter().map(|&j| row[j].rough_log_size() + units[j]));
            size.is_finite().then_some(size as i64)
        };
        let scales: Vec<_> = rows.iter().map(scale).collect::<Option<_>>()?;
        let units: Vec<_> =
            units.iter().map(|&unit| unit.is_finite().then_some(unit as i64)).collect::<Option<_>>()?;
        let scaled = |(row, scale): (&Vec<N>, &i64)| {
            row.iter().zip(&units).map(|(x, unit)| rough(x, unit - scale)).collect()
        };
        let mut factors = Factors::<C64>::new(
            rows.iter().zip(&scales).map(scaled).collect(),
            columns.to_vec(),
            &vec![0.0; units.len()],
            50,
        );
        factors.determinant.size +=
            (scales.iter().sum::<i64>() - columns.iter().map(|&j| units[j]).sum::<i64>()) as f64;
        let is_large = |(row, &j): (&Vec<C64>, &usize)| row[j].rough_log_size().abs() < -LEAST_ROUGH_PIVOT;
        factors.rows.iter().zip(&factors.columns).all(is_large).then_some(RoughFactors {
            factors,
            scales,
            units,
        })
    }

    pub fn determinant(&self) -> Polar {
        self.factors.determinant
    }

    pub fn solve<N: Scalar>(&self, side: &[N], bits: u32) -> Vec<N> {
        let scaled = || side.iter().zip(&self.scales);
        let size = largest(scaled().map(|(b, &scale)| b.rough_log_size() - scale as f64));
        let size = if size.is_finite() { size as i64 } else { 0 };
        let solution = self
            .factors
            .solve(scaled().map(|(b, scale)| rough(b, -scale - size)).collect(), self.units.len());
        solution.into_iter().zip(&self.units).map(|(x, unit)| N::scaled(x, size + unit, bits)).collect()
    }
}

/// `x · 2^shift`
fn rough<N: Scalar>(x: &N, shift: i64) -> C64 {
    let (mantissa, exponent) = x.split();
    shifted(mantissa, exponent + shift)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Big, Random};

    #[test]
    fn rough_factors_agree_with_precise_ones_at_any_scale_unless_rows_nearly_cancel() {
        let (mut random, columns, units) = (Random::new(1), [0, 1, 3, 4], [-2000.0, -3.0, 0.0, -90.0, 0.0]);
        let mut row =
            |scale: f64| units.map(|unit| Big::from_log(random.complex(), scale - unit, 200)).to_vec();
        let mut rows = vec![row(0.0), row(-1500.0), row(40.0), row(0.0)];
        let side: Vec<_> = rows.iter().map(|row| row[2].clone()).collect();
        let precise = Factors::new(rows.clone(), columns.to_vec(), &units, 200);
        let rough = RoughFactors::new(&rows, &columns, &units).unwrap();
        assert!(rough.determinant().distance(precise.determinant) < 1e-9);
        for (found, wanted) in rough.solve(&side, 200).iter().zip(precise.solve(side.clone(), 5)) {
            assert!(found.minus(&wanted).log_size() <= wanted.log_size() - 40.0);
        }
        rows.swap(0, 3);
        let swapped = Factors::new(rows.clone(), columns.to_vec(), &units, 200).determinant;
        assert!((swapped.over(precise.determinant).phase.abs() - std::f64::consts::PI).abs() < 1e-9);
        rows[0] = rows[3].iter().zip(&rows[1]).map(|(a, b)| a.plus(b)).collect();
        assert!(RoughFactors::new(&rows, &columns, &units).is_none());
    }
}

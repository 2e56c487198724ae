//! Large programs whose Jacobian is mostly zero, and Gaussian elimination that touches only the rest.
//!
//! An explicit program has a short row for each linear equation and each slice. With a thousand of them,
//! one dense matrix in lanes would take 256 MB, and seconds to factor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::numeric::{C64, Polar, Random, Scalar, largest};
use crate::slp::Slp;

/// Dense lanes are quicker with fewer unknowns, or if more than one entry in so many is there.
const LEAST_UNKNOWNS: usize = 64;
const LEAST_SPARSITY: usize = 8;
/// They are also quicker if fill-in leaves more than this share of their work.
const MOST_WORK: f64 = 0.1;
/// A pivot may be so many bits below the largest entry of its row, if it then causes less fill-in.
const PIVOT_TOLERANCE: f64 = 3.0;

/// Entries with their columns.
pub(super) type Row<N> = Vec<(usize, N)>;

pub(crate) struct SparseProgram {
    /// Its outputs are `H` and `∂H/∂s` for each row in turn, and then the Jacobian's entries.
    pub slp: Slp,
    /// For each row, the columns of its entries.
    pub(super) columns: Vec<Vec<usize>>,
    /// The products that it takes to factor a generic Jacobian.
    pub factoring: usize,
}

impl SparseProgram {
    /// Nothing if the program is better off dense.
    pub fn new(slp: &Slp) -> Option<Self> {
        let (program, n) = (&slp.program, slp.program.unknowns());
        if n < LEAST_UNKNOWNS || program.outputs.iter().flatten().count() * LEAST_SPARSITY > n * n {
            return None;
        }
        let rows = || program.outputs.chunks_exact(program.width());
        let entries = rows().flat_map(|row| &row[..n]).filter(|entry| entry.is_some());
        let mut slp = slp.clone();
        slp.program.outputs = rows().flat_map(|row| &row[n..]).chain(entries).copied().collect();
        let columns: Vec<Vec<_>> = rows().map(|row| (0..n).filter(|&j| row[j].is_some()).collect()).collect();
        let mut random = Random::fixed();
        let generic =
            columns.iter().map(|own| own.iter().map(|&j| (j, random.complex())).collect()).collect();
        let free: Vec<_> = program.groups.iter().flat_map(|group| group.clone().skip(1)).collect();
        let factoring = SparseFactors::<C64>::new(generic, &free, &vec![0.0; n], 50).products()?;
        (factoring as f64 <= MOST_WORK * n.pow(3) as f64 / 3.0).then_some(SparseProgram {
            slp,
            columns,
            factoring,
        })
    }
}

/// One row of both triangular factors.
struct Step<N> {
    equation: usize,
    /// The negated multiples of earlier steps that were added to it.
    multipliers: Row<N>,
    pivot: usize,
    inverse: N,
    rest: Row<N>,
}

/// The factors of the square matrix that some columns make.
pub(super) struct SparseFactors<N> {
    steps: Vec<Step<N>>,
    bits: u32,
    pub determinant: Polar,
}

impl<N: Scalar> SparseFactors<N> {
    /// Short rows go first, so that long ones fill in nothing. Pivots are chosen along rows, with each
    /// column in its unit, and among large ones the column with the fewest entries wins (Markowitz).
    pub fn new(mut rows: Vec<Row<N>>, columns: &[usize], units: &[f64], bits: u32) -> Self {
        let (mut counts, mut step_of) = (vec![0usize; units.len()], vec![None; units.len()]);
        rows.iter_mut().for_each(|row| row.retain(|entry| columns.binary_search(&entry.0).is_ok()));
        rows.iter().flatten().for_each(|entry| counts[entry.0] += 1);
        let mut order: Vec<_> = (0..rows.len()).collect();
        order.sort_by_key(|&equation| rows[equation].len());
        let (mut steps, mut scratch) = (Vec::new(), vec![None; units.len()]);
        for equation in order {
            let row = std::mem::take(&mut rows[equation]);
            row.iter().for_each(|entry| counts[entry.0] -= 1);
            let (multipliers, mut rest) = reduce(row, &steps, &step_of, &mut scratch);
            let merit = |(column, entry): &(usize, N)| entry.rough_log_size() + units[*column];
            let least = largest(rest.iter().map(merit)) - PIVOT_TOLERANCE;
            let large = (0..rest.len()).filter(|&place| merit(&rest[place]) >= least);
            let Some(place) = large.min_by_key(|&place| counts[rest[place].0]) else {
                return SparseFactors { steps: Vec::new(), bits, determinant: Polar::UNKNOWN };
            };
            let (pivot, entry) = rest.swap_remove(place);
            step_of[pivot] = Some(steps.len());
            steps.push(Step { equation, multipliers, pivot, inverse: entry.reciprocal(bits), rest });
        }
        let mut places = vec![0; steps.len()];
        for step in &steps {
            places[step.equation] = columns.partition_point(|&column| column < step.pivot);
        }
        let inverses = steps.iter().map(|step| step.inverse.clone());
        let determinant = Polar::product(inverses.chain([N::of(sign(places), bits)])).power(-1.0);
        SparseFactors { steps, bits, determinant }
    }

    /// How many it took, unless the matrix is singular.
    fn products(&self) -> Option<usize> {
        let multipliers = self.steps.iter().flat_map(|step| &step.multipliers);
        self.determinant
            .size
            .is_finite()
            .then(|| multipliers.map(|own| 1 + self.steps[own.0].rest.len()).sum())
    }

    /// The other columns get zero.
    pub fn solve(&self, side: &[N], length: usize) -> Vec<N> {
        let mut reduced: Vec<N> = Vec::with_capacity(side.len());
        for Step { equation, multipliers, .. } in &self.steps {
            reduced.push(side[*equation].plus_products(multipliers.iter().map(|(k, m)| [&reduced[*k], m])));
        }
        let mut solution = vec![N::of(0.0, self.bits); length];
        for (Step { pivot, inverse, rest, .. }, b) in self.steps.iter().zip(reduced).rev() {
            let terms = rest.iter().map(|(j, entry)| [&solution[*j], entry]);
            solution[*pivot] = b.negated().plus_products(terms).times(inverse).negated();
        }
        solution
    }
}

/// Clears a row's entries in the pivots' columns. Returns the multipliers, and the entries that are left.
/// `scratch` has a place for each column, and is empty before and after.
fn reduce<N: Scalar>(
    row: Row<N>,
    steps: &[Step<N>],
    step_of: &[Option<usize>],
    scratch: &mut [Option<N>],
) -> (Row<N>, Row<N>) {
    let (mut waiting, mut left, mut multipliers) = (BinaryHeap::new(), Vec::new(), Vec::new());
    let mut terms = row;
    loop {
        for (column, term) in terms.drain(..) {
            match (&scratch[column], step_of[column]) {
                (Some(_), _) => {}
                (None, Some(step)) => waiting.push(Reverse(step)),
                (None, None) => left.push(column),
            }
            scratch[column] = Some(scratch[column].as_ref().map(|entry| entry.plus(&term)).unwrap_or(term));
        }
        // A step has no entry under an earlier pivot, so each is needed once.
        let Some(Reverse(step)) = waiting.pop() else { break };
        let Step { pivot, inverse, rest, .. } = &steps[step];
        if let Some(entry) = scratch[*pivot].take() {
            let multiplier = entry.times(inverse).negated();
            terms.extend(rest.iter().map(|(column, entry)| (*column, entry.times(&multiplier))));
            multipliers.push((step, multiplier));
        }
    }
    (multipliers, left.into_iter().filter_map(|column| Some((column, scratch[column].take()?))).collect())
}

fn sign(mut permutation: Vec<usize>) -> f64 {
    let mut sign = 1.0;
    for place in 0..permutation.len() {
        while permutation[place] != place {
            let target = permutation[place];
            permutation.swap(place, target);
            sign = -sign;
        }
    }
    sign
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::factors::Factors;
    use crate::numeric::{Cdd, Dd, Random};

    #[test]
    fn sparse_factors_agree_with_dense_ones_at_any_scale() {
        let (mut random, bits) = (Random::new(1), Dd::BITS);
        for n in 2..30 {
            let (held, zero) = (random.below(n + 1), Cdd::default());
            let columns: Vec<_> = (0..=n).filter(|&column| column != held).collect();
            let units: Vec<_> = (0..=n).map(|_| -100.0 * random.uniform()).collect();
            let mut dense = vec![vec![zero; n + 1]; n];
            for (row, &own) in dense.iter_mut().zip(columns.iter().rev()) {
                for column in [own, random.below(n + 1), random.below(n + 1)] {
                    row[column] = Cdd::from_log(random.complex(), -units[column], bits);
                }
            }
            let entries = |row: &Vec<Cdd>| -> Row<Cdd> {
                row.iter().copied().enumerate().filter(|entry| entry.1 != zero).collect()
            };
            let mut rows: Vec<_> = dense.iter().map(entries).collect();
            let sparse = SparseFactors::new(rows.clone(), &columns, &units, bits);
            let dense = Factors::new(dense, columns.clone(), &units, bits);
            assert!(sparse.determinant.distance(dense.determinant) < 1e-9);
            let side: Vec<_> = (0..n).map(|_| Cdd::of(random.complex(), bits)).collect();
            for (found, wanted) in sparse.solve(&side, n + 1).iter().zip(dense.solve(side.clone(), n + 1)) {
                assert!(found.minus(&wanted).log_size() <= wanted.log_size() - 80.0);
            }
            rows[0].clear();
            assert!(SparseFactors::new(rows, &columns, &units, bits).determinant.size.is_nan());
        }
    }
}

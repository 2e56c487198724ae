//! Sparse Gaussian elimination modulo the prime, on several rows at once.

use std::borrow::Cow;

use super::budget::Budget;
use super::field::{Field, Residue, Unreduced, in_lanes};
use crate::numeric::Random;

/// The rows that share one pass over the pivots. It is the same on every processor, as the budget is.
const LANES: usize = 8;

/// Nonzero entries, from left to right.
#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    pub columns: Vec<u32>,
    pub coefficients: Cow<'a, [Residue]>,
}

/// One column of the rows under reduction, on one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Sums([Unreduced; LANES]);

/// The columns in which a reduced row is not zero, and all the rows' entries there.
type Remainders = Vec<(u32, [Residue; LANES])>;

pub(super) struct Echelon<'a, 'b> {
    field: Field,
    budget: &'b Budget<'b>,
    /// For each column, the monic row that starts there.
    pivots: Vec<Option<Row<'a>>>,
    /// All zero between passes.
    sums: Vec<Sums>,
}

impl<'a, 'b> Echelon<'a, 'b> {
    pub fn new(field: Field, budget: &'b Budget<'b>, pivots: Vec<Option<Row<'a>>>) -> Self {
        Echelon { field, budget, sums: vec![Sums::default(); pivots.len()], pivots }
    }

    /// The rows that these add to the reduced echelon form, from the top.
    ///
    /// Most rows would reduce to zero. So each gets a random combination of all later ones: once
    /// two of those reduce to zero, so does the rest, but for a chance near one in the prime's square.
    pub fn extend(mut self, rows: &[Row], random: &mut Random) -> Option<Vec<Row<'a>>> {
        let field = self.field;
        let mut added = Vec::new();
        let (mut held, mut passes) = (0, 0);
        for first in (0..rows.len()).step_by(LANES) {
            for (offset, row) in rows[first..].iter().enumerate() {
                let mut factors = self.unit(offset);
                factors.iter_mut().take(offset).for_each(|factor| *factor = field.nonzero(random));
                self.load(factors, row, 0)?;
            }
            let remainders = self.sweep()?;
            let independent = self.eliminate(remainders)?;
            let exhausted = independent.len() + 2 <= LANES;
            passes += usize::from(!independent.is_empty());
            for row in independent {
                self.budget.hold(8 * row.columns.len())?;
                held += 8 * row.columns.len();
                let column = row.columns[0] as usize;
                added.push(column);
                self.pivots[column] = Some(row);
            }
            if exhausted {
                break;
            }
        }
        // One pass leaves its own rows reduced by each other, but not those of earlier passes.
        added.sort_unstable();
        if passes > 1 {
            for columns in added.rchunks(LANES) {
                let rows: Vec<_> = columns.iter().filter_map(|&column| self.pivots[column].clone()).collect();
                for (&column, row) in columns.iter().zip(self.reduce_tails(&rows)?) {
                    self.budget.release(8 * row.columns.len());
                    self.pivots[column] = Some(row);
                }
            }
        }
        self.budget.release(held);
        added.into_iter().map(|column| self.pivots[column].take()).collect()
    }

    /// Reduces all entries of these monic rows but the first.
    pub fn reduce_tails(&mut self, rows: &[Row]) -> Option<Vec<Row<'a>>> {
        let mut reduced = Vec::new();
        for rows in rows.chunks(LANES) {
            for (lane, row) in rows.iter().enumerate() {
                self.load(self.unit(lane), row, 1)?;
            }
            let remainders = self.sweep()?;
            for (lane, row) in rows.iter().enumerate() {
                let row = self.extract(Some((row.columns[0], self.field.one)), &remainders, lane)?;
                self.budget.hold(8 * row.columns.len())?;
                reduced.push(row);
            }
        }
        Some(reduced)
    }

    fn unit(&self, lane: usize) -> [Residue; LANES] {
        std::array::from_fn(|other| if other == lane { self.field.one } else { 0 })
    }

    fn load(&mut self, factors: [Residue; LANES], row: &Row, skipped: usize) -> Option<()> {
        self.budget.spend(40 + row.columns.len())?;
        let (field, sums) = (self.field, &mut self.sums[..]);
        in_lanes(
            #[inline(always)]
            move || add_multiples(field, sums, factors, row, skipped),
        );
        Some(())
    }

    /// Reduces the loaded rows by all pivots.
    fn sweep(&mut self) -> Option<Remainders> {
        self.budget.spend(100 + 4 * self.sums.len())?;
        let (field, budget, pivots, sums) = (self.field, self.budget, &self.pivots, &mut self.sums[..]);
        in_lanes(
            #[inline(always)]
            move || {
                let mut remainders = Vec::new();
                for (column, pivot) in pivots.iter().enumerate() {
                    if sums[column].0.iter().fold(0, |any, sum| any | sum) == 0 {
                        continue;
                    }
                    let mut entries = [0; LANES];
                    for (entry, sum) in entries.iter_mut().zip(std::mem::take(&mut sums[column]).0) {
                        *entry = field.reduce(sum);
                    }
                    match pivot {
                        _ if entries == [0; LANES] => {}
                        Some(pivot) => {
                            budget.spend(15 + pivot.columns.len())?;
                            entries.iter_mut().for_each(|entry| *entry = field.negate(*entry));
                            add_multiples(field, sums, entries, pivot, 1);
                        }
                        None => remainders.push((column as u32, entries)),
                    }
                }
                Some(remainders)
            },
        )
    }

    /// Gauss-Jordan elimination among the lanes. It returns the rows that are not zero.
    fn eliminate(&self, mut remainders: Remainders) -> Option<Vec<Row<'a>>> {
        let field = self.field;
        let mut leaders = Vec::new();
        for start in 0..remainders.len() {
            let entries = remainders[start].1;
            let Some(lane) = (0..LANES).find(|lane| entries[*lane] != 0 && !leaders.contains(lane)) else {
                continue;
            };
            self.budget.spend(250 + 4 * (remainders.len() - start))?;
            let inverse = field.invert(entries[lane]);
            let mut factors = entries.map(|entry| field.negate(field.multiply(entry, inverse)));
            // Adding this multiple of itself makes the lane monic.
            factors[lane] = field.add(inverse, field.negate(field.one));
            let rest = &mut remainders[start..];
            in_lanes(
                #[inline(always)]
                move || {
                    for (_, entries) in rest {
                        let leader = entries[lane];
                        for (entry, factor) in entries.iter_mut().zip(factors) {
                            *entry = field.add(*entry, field.multiply(factor, leader));
                        }
                    }
                },
            );
            leaders.push(lane);
        }
        leaders.into_iter().map(|lane| self.extract(None, &remainders, lane)).collect()
    }

    fn extract(&self, head: Option<(u32, Residue)>, remainders: &Remainders, lane: usize) -> Option<Row<'a>> {
        self.budget.spend(100 + 3 * remainders.len())?;
        let tail = remainders.iter().map(|(column, entries)| (*column, entries[lane]));
        let entries = head.into_iter().chain(tail.filter(|entry| entry.1 != 0));
        let length = entries.clone().count();
        let mut row = (Vec::with_capacity(length), Vec::with_capacity(length));
        row.extend(entries);
        Some(Row { columns: row.0, coefficients: Cow::Owned(row.1) })
    }
}

#[inline(always)]
fn add_multiples(field: Field, sums: &mut [Sums], factors: [Residue; LANES], row: &Row, skipped: usize) {
    for (&column, &coefficient) in row.columns[skipped..].iter().zip(&row.coefficients[skipped..]) {
        let mut lanes = sums[column as usize].0;
        for (sum, factor) in lanes.iter_mut().zip(factors) {
            *sum = field.accumulate(*sum, factor, coefficient);
        }
        sums[column as usize].0 = lanes;
    }
}

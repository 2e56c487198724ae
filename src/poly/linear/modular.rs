//! The reduced echelon form of many linear equations, if its entries are short fractions.
//!
//! Elimination over the rationals passes through numbers of thousands of digits, however short the
//! answer is. So the form is found modulo a prime, its fractions are recovered by Euclid's algorithm
//! (Wang's rational reconstruction), and exact arithmetic only checks them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::Row;
use crate::poly::System;
use crate::poly::rational::{add, fraction, multiply};

const PRIME: u64 = (1 << 61) - 1;
/// Fractions with parts below this have distinct residues.
const SHORT: i128 = 1 << 30;

/// Entries with their columns. The constant's column comes after the variables'.
type Entries = Vec<(usize, BigRational)>;

/// `a + b c`
fn add_product(a: u64, b: u64, c: u64) -> u64 {
    let whole = u128::from(b) * u128::from(c) + u128::from(a);
    let sum = (whole as u64 & PRIME) + (whole >> 61) as u64;
    sum.min(sum.wrapping_sub(PRIME))
}

/// By Fermat's theorem.
fn inverse(value: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        let square = add_product(0, power, power);
        if (PRIME - 2) >> bit & 1 == 1 { add_product(0, square, value) } else { square }
    })
}

fn residue(value: &BigRational) -> Option<u64> {
    let of = |integer: &BigInt| match integer.to_i64() {
        Some(short) => Some(short.rem_euclid(PRIME as i64) as u64),
        None => integer.mod_floor(&PRIME.into()).to_u64(),
    };
    match of(value.denom())? {
        0 => None,
        1 => of(value.numer()),
        denominator => Some(add_product(0, of(value.numer())?, inverse(denominator))),
    }
}

fn short_fraction(residue: u64) -> Option<BigRational> {
    let (mut before, mut now) = ((i128::from(PRIME), 0), (i128::from(residue), 1i128));
    while now.0 >= SHORT {
        let quotient = before.0 / now.0;
        (before, now) = (now, (before.0 - quotient * now.0, before.1 - quotient * now.1));
    }
    (now.1.abs() < SHORT).then(|| fraction(now.0 * now.1.signum(), now.1.abs()))
}

fn subtract_multiple(row: &mut [u64], factor: u64, other: &[u64]) {
    if factor != 0 {
        for (a, &b) in row.iter_mut().zip(other).filter(|pair| *pair.1 != 0) {
            *a = add_product(*a, PRIME - factor, b);
        }
    }
}

/// Residues in reduced echelon form.
struct Echelon {
    /// The columns that are no pivots, in the order in which rows hold them.
    columns: Vec<usize>,
    /// Each with its pivot column.
    rows: Vec<(usize, Vec<u64>)>,
}

impl Echelon {
    fn add(&mut self, given: &[u64]) {
        let mut row: Vec<_> = self.columns.iter().map(|&column| given[column]).collect();
        self.rows.iter().for_each(|(pivot, known)| subtract_multiple(&mut row, given[*pivot], known));
        let candidates = (0..row.len()).filter(|&place| row[place] != 0);
        let Some(place) = candidates.min_by_key(|&place| self.columns[place]) else { return };
        let scale = inverse(row.swap_remove(place));
        row.iter_mut().for_each(|entry| *entry = add_product(0, *entry, scale));
        for (_, known) in &mut self.rows {
            let factor = known.swap_remove(place);
            subtract_multiple(known, factor, &row);
        }
        self.rows.push((self.columns.swap_remove(place), row));
    }

    /// For each pivot column, the other entries of its row.
    fn fractions(&self) -> Option<Vec<Option<Entries>>> {
        let mut rows = vec![None; self.columns.len() + self.rows.len()];
        for (pivot, row) in &self.rows {
            let entries = self.columns.iter().zip(row).filter(|entry| *entry.1 != 0);
            let entries = entries.map(|(&column, &entry)| Some((column, short_fraction(entry)?)));
            rows[*pivot] = Some(entries.collect::<Option<_>>()?);
        }
        Some(rows)
    }
}

fn is_combination(equation: Entries, rows: &[Option<Entries>]) -> bool {
    let mut rest = vec![BigRational::zero(); rows.len()];
    for (column, value) in equation {
        match &rows[column] {
            Some(row) => row.iter().for_each(|(j, x)| rest[*j] = add(&rest[*j], &multiply(&value, x))),
            None => rest[column] = add(&rest[column], &-value),
        }
    }
    rest.iter().all(Zero::is_zero)
}

impl System {
    /// As many rows as there are positions, with the same span as those equations. Nothing unless all
    /// coefficients are real and rational, and the form is short.
    pub(super) fn short_echelon_form(&self, positions: &[usize]) -> Option<Vec<Row>> {
        let n = self.variables.len();
        let mut echelon = Echelon { columns: (0..=n).collect(), rows: Vec::new() };
        for &position in positions {
            let mut given = vec![0; n + 1];
            for (column, value) in self.entries(position)? {
                given[column] = add_product(given[column], 1, residue(&value)?);
            }
            echelon.add(&given);
        }
        // A prime can only lower the rank, so rows that span the equations span no more than those.
        let fractions = echelon.fractions()?;
        for &position in positions {
            is_combination(self.entries(position)?, &fractions).then_some(())?;
        }
        let term = |(column, value): (usize, BigRational)| {
            (if column < n { vec![(column, 1)] } else { Vec::new() }, value.into())
        };
        let row = |(pivot, entries): (usize, Option<Entries>)| {
            Some(entries?.into_iter().chain([(pivot, BigRational::one())]).map(term).collect())
        };
        let mut rows: Vec<Row> = fractions.into_iter().enumerate().filter_map(row).collect();
        rows.resize(positions.len(), Row::new());
        Some(rows)
    }

    fn entries(&self, equation: usize) -> Option<Entries> {
        let multiplied_out = || {
            let terms = self.terms(equation)?.into_iter();
            Some(terms.map(|(monomial, value)| (monomial.first().map(|factor| factor.0), value)).collect())
        };
        let terms = self.linear_terms(equation).or_else(multiplied_out)?.into_iter();
        let entries = terms.map(|(variable, value)| {
            (value.is_real() && value.is_rational())
                .then(|| (variable.unwrap_or(self.variables.len()), value.re))
        });
        entries.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduced(text: &str) -> Option<Vec<Row>> {
        let system = System::parse(&format!("variable_group x, y, z; {text}")).unwrap();
        system.short_echelon_form(&Vec::from_iter(0..system.equations.len()))
    }

    #[test]
    fn short_forms_are_found_and_others_are_not_guessed() {
        let rows = |text: &str| {
            let system = System::parse(&format!("variable_group x, y, z; {text}")).unwrap();
            (0..system.equations.len()).map(|row| Some(Row::from_iter(system.terms(row)?))).collect()
        };
        assert_eq!(
            reduced("x + y = 1/3; 1e30*(x - y) = 1e30*z; 4*x = 2*z + 2/3"),
            rows("x - z/2 - 1/6; y + z/2 - 1/6; 0")
        );
        assert_eq!(reduced("x + y = 1; x + y = 2"), rows("x + y; 1"));
        // These look dependent, or short, modulo the prime.
        assert_eq!(reduced("x + y; x + 2^61*y"), None);
        assert_eq!(reduced("x = 2^61; y"), None);
        assert_eq!(reduced("x = I; y"), None);
        assert_eq!(reduced("x = sqrt(2); y"), None);
    }
}

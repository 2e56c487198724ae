//! The Macaulay matrix of one step of F4: symbolic preprocessing, and the way back to polynomials.

use std::borrow::Cow;

use super::echelon::{Echelon, Row};
use super::monomials::Monomial;
use super::pairs::Basis;
use super::ring::{Polynomial, Ring};

pub(super) type Multiple<'a> = (Monomial, &'a Polynomial);

const ABSENT: u32 = u32::MAX;
/// A column's place among the pivots, its sums, and its monomial.
const COLUMN_BYTES: usize = 256;

pub(super) struct Matrix<'a> {
    /// The monomial of each column, the largest first.
    monomials: Vec<Monomial>,
    rows: Vec<Row<'a>>,
    /// A multiple of the basis for every column that has one.
    pivots: Vec<Option<Row<'a>>>,
    held: usize,
}

impl<'a> Matrix<'a> {
    /// `columns` is scratch, with a place for each monomial. It is left ready for the next matrix.
    pub fn new(
        ring: &mut Ring,
        basis: &'a Basis,
        multiples: &[Multiple<'a>],
        columns: &mut Vec<u32>,
    ) -> Option<Self> {
        let mut matrix = Matrix { monomials: Vec::new(), rows: Vec::new(), pivots: Vec::new(), held: 0 };
        for &multiple in multiples {
            let row = matrix.row(ring, multiple, columns)?;
            matrix.rows.push(row);
        }
        let mut reducers = Vec::new();
        let mut done = 0;
        while let Some(&monomial) = matrix.monomials.get(done) {
            if let Some(position) = basis.reducer(ring, monomial)? {
                let polynomial = &basis.polynomials[position];
                let factor = ring.monomials.quotient(monomial, polynomial.leading())?;
                reducers.push(matrix.row(ring, (factor, polynomial), columns)?);
            }
            done += 1;
        }
        ring.monomials.sort(&mut matrix.monomials, |&monomial| monomial)?;
        (0..).zip(&matrix.monomials).for_each(|(column, &monomial)| columns[monomial as usize] = column);
        for row in matrix.rows.iter_mut().chain(&mut reducers) {
            row.columns.iter_mut().for_each(|entry| *entry = columns[*entry as usize]);
        }
        matrix.monomials.iter().for_each(|&monomial| columns[monomial as usize] = ABSENT);
        matrix.pivots.resize_with(done, || None);
        for row in reducers {
            let column = row.columns[0] as usize;
            matrix.pivots[column] = Some(row);
        }
        Some(matrix)
    }

    /// Until the columns are sorted, the row holds monomials in their place.
    fn row(&mut self, ring: &mut Ring, multiple: Multiple<'a>, columns: &mut Vec<u32>) -> Option<Row<'a>> {
        let (factor, polynomial) = multiple;
        let known = self.monomials.len();
        ring.budget.spend(50 + ring.monomials.product_cost() * polynomial.monomials.len())?;
        let mut products = polynomial.monomials.clone();
        for product in &mut products {
            *product = ring.monomials.product(factor, *product)?;
        }
        columns.resize(ring.monomials.count(), ABSENT);
        for &product in &products {
            if std::mem::replace(&mut columns[product as usize], 0) == ABSENT {
                self.monomials.push(product);
            }
        }
        let bytes = 4 * products.len() + COLUMN_BYTES * (self.monomials.len() - known);
        ring.budget.hold(bytes)?;
        self.held += bytes;
        Some(Row { columns: products, coefficients: Cow::Borrowed(&polynomial.coefficients) })
    }

    /// What the rows add to the span of the pivots: monic, reduced, and the largest first.
    pub fn new_polynomials(self, ring: &mut Ring) -> Option<Vec<Polynomial>> {
        let rows = Echelon::new(ring.field, ring.budget, self.pivots).extend(&self.rows, &mut ring.random)?;
        ring.budget.release(self.held);
        Some(polynomials(rows, &self.monomials))
    }

    /// Each row, reduced in all terms but the first.
    pub fn with_reduced_tails(self, ring: &Ring) -> Option<Vec<Polynomial>> {
        let mut echelon = Echelon::new(ring.field, ring.budget, self.pivots);
        let rows = echelon.reduce_tails(&self.rows)?;
        ring.budget.release(self.held);
        Some(polynomials(rows, &self.monomials))
    }
}

fn polynomials(rows: Vec<Row>, monomials: &[Monomial]) -> Vec<Polynomial> {
    let polynomial = |row: Row| Polynomial {
        monomials: row.columns.into_iter().map(|column| monomials[column as usize]).collect(),
        coefficients: row.coefficients.into_owned(),
    };
    rows.into_iter().map(polynomial).collect()
}

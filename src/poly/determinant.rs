//! Determinants by Laplace's expansion. It divides by nothing, and each minor is formed once.

use super::{Builder, Checked, Expr, limits};

impl Builder {
    pub fn determinant(&mut self, rows: &[Vec<Expr>]) -> Checked<Expr> {
        let size = rows.len();
        if let Some(row) = rows.iter().find(|row| row.len() != size) {
            return Err(format!(
                "`det` needs a square matrix, and this has {size} rows and one of length {}",
                row.len()
            ));
        }
        if size > limits::DETERMINANT_ROWS {
            return Err(format!(
                "the matrix is over the limit of {} rows for `det`",
                limits::DETERMINANT_ROWS
            ));
        }
        self.spend((2 * size) << size)?;
        // For each set of columns, their minor in as many leading rows.
        let mut minors = vec![self.integer(1)];
        for columns in 1usize..1 << size {
            let (row, mut terms) = (&rows[columns.count_ones() as usize - 1], Vec::new());
            for (place, column) in (0..size).rev().filter(|column| columns >> column & 1 == 1).enumerate() {
                let term = self.product(&[row[column], minors[columns ^ 1 << column]])?;
                terms.push(if place % 2 == 0 { term } else { self.negation(term) });
            }
            minors.push(self.sum(&terms)?);
        }
        Ok(minors[minors.len() - 1])
    }
}

//! Exact elimination among linear equations, for those that are too nearly dependent to be rounded first.

mod form;
mod modular;

use std::collections::BTreeMap;

use super::expansion::{Monomial, build_terms};
use super::{Builder, Constant, System};
use crate::numeric::Scalar;

type Row = BTreeMap<Monomial, Constant>;

/// With fewer equations, the numbers on the way stay short enough to work with.
const MANY_EQUATIONS: usize = 32;

impl System {
    /// The same solutions, with the equations at these positions in reduced echelon form. Pivots are
    /// the largest entries once each variable is in its unit. Nothing if the numbers grow too long.
    pub(crate) fn with_linear_part_reduced(&self, positions: &[usize], units: &[f64]) -> Option<System> {
        let short = (positions.len() >= MANY_EQUATIONS).then(|| self.short_echelon_form(positions)).flatten();
        let written = |&position: &usize| Some(self.terms(position)?.into_iter().collect());
        let mut rows: Vec<Row> = short.or_else(|| positions.iter().map(written).collect())?;
        for index in 0..rows.len() {
            let row = std::mem::take(&mut rows[index]);
            let merit = |(monomial, value): (&Monomial, &Constant)| {
                Some((value.to_big(64).log_size() + units[monomial.first()?.0].log2(), monomial.clone()))
            };
            if let Some((_, pivot)) = row.iter().filter_map(merit).max_by(|a, b| a.0.total_cmp(&b.0)) {
                let inverse = row[&pivot].reciprocal().ok()?.negated();
                for other in &mut rows {
                    let Some(entry) = other.remove(&pivot) else { continue };
                    let factor = entry.times(&inverse, self.approximate).ok()?;
                    for (monomial, value) in row.iter().filter(|term| *term.0 != pivot) {
                        let entry = other.entry(monomial.clone()).or_insert_with(|| Constant::integer(0));
                        *entry = entry
                            .plus(&factor.times(value, self.approximate).ok()?, self.approximate)
                            .ok()?;
                    }
                    other.retain(|_, value| !value.is_zero());
                }
            }
            rows[index] = row;
        }
        let mut builder = Builder::new(self.approximate);
        let mut equations = builder.copy(self);
        for (&position, row) in positions.iter().zip(rows) {
            let terms = build_terms(&mut builder, row.into_iter().collect()).ok()?;
            equations[position] = builder.sum(&terms).ok()?;
        }
        Some(self.with_equations(&builder, &equations))
    }
}

//! Finds a far origin, by Tschirnhaus's shift in several variables.
//!
//! Moving the origin by `b` adds `b·∇f` to the terms just below the leading form. If the system is a plain
//! one seen from afar, any `b` that cancels enough of those terms lies near its roots. Directions that
//! the leading forms do not see are found in the same way, a degree further down.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::polynomial::{Allowance, Graded, Number, Polynomial};
use super::{Change, Expanded};
use crate::poly::Constant;

/// A linear form in `b`. Its leading term is its pivot.
type Row = Polynomial<Constant>;

impl Expanded<'_> {
    /// The system about a real origin near its roots. Nothing if that is the present one.
    pub fn centred(&self, allowance: &Allowance) -> Option<Self> {
        let (variables, mut rows, mut centred) =
            (self.change.origin.len(), BTreeMap::<Graded, Row>::new(), None);
        for depth in 1..=self.degrees().max()? {
            let (system, known): (&Expanded, _) = (centred.as_ref().unwrap_or(self), rows.len());
            // The directions that are fixed stay where they are.
            rows.values_mut().for_each(|row| drop(row.0.remove(&Graded::default())));
            let mut equations: Vec<_> = system.equations.iter().filter(|own| own.degree() >= depth).collect();
            equations.sort_by_key(|equation| equation.degree());
            for equation in equations {
                if rows.len() < variables {
                    for row in conditions(equation, equation.degree() - depth, allowance)? {
                        include(&mut rows, row, variables, allowance)?;
                    }
                }
            }
            let shift = solution(&rows, variables, allowance)?;
            if rows.len() > known && shift.moves_origin() {
                centred = Some(system.changed(shift, allowance)?);
            }
            if rows.len() == variables {
                break;
            }
        }
        centred
    }

    /// The origin in decimals, with the digits that variables of these units can notice.
    pub fn rounded_origin(&self, units: &[f64]) -> Change {
        let round = |(value, unit): (&Constant, &f64)| {
            let step = BigRational::from(BigInt::from(10)).pow((unit.log10() + 0.5).floor() as i32);
            let steps = (&value.re / &step).round();
            // An origin within the roots' own spread is not worth moving.
            Constant::from(if steps.numer().bits() > 3 { steps * step } else { BigRational::zero() })
        };
        Change::to_origin(self.change.origin.iter().zip(units).map(round).collect())
    }
}

/// For each monomial of this degree, its coefficient in `f + b·∇f`.
fn conditions(equation: &Polynomial<Constant>, degree: u32, allowance: &Allowance) -> Option<Vec<Row>> {
    let mut rows = BTreeMap::<Graded, Row>::new();
    for (monomial, c) in equation.0.iter().filter(|term| term.0.degree == degree + 1) {
        for &(variable, exponent) in &monomial.powers {
            let unknown = Graded::new(vec![(variable, 1)]);
            let row = rows.entry(monomial.over(&unknown)?).or_insert_with(Row::zero);
            row.add(unknown, c.product(&Constant::integer(exponent.into()))?, allowance)?;
        }
    }
    for (monomial, row) in &mut rows {
        row.0.extend(equation.0.get(monomial).map(|c| (Graded::default(), c.clone())));
    }
    Some(rows.into_values().rev().collect())
}

/// Adds a row to an echelon form, if it is independent of it.
fn include(
    rows: &mut BTreeMap<Graded, Row>,
    mut row: Row,
    variables: usize,
    allowance: &Allowance,
) -> Option<()> {
    while let Some((pivot, c)) =
        row.0.last_key_value().filter(|term| term.0.degree > 0 && rows.len() < variables)
    {
        let Some(known) = rows.get(pivot) else {
            rows.insert(pivot.clone(), row);
            break;
        };
        let factor = c.product(&known.0[pivot].negated_inverse()?)?;
        row.add_multiple(&factor, &Graded::default(), known, allowance)?;
    }
    Some(())
}

/// The real part of the solution whose free unknowns are zero.
fn solution(rows: &BTreeMap<Graded, Row>, variables: usize, allowance: &Allowance) -> Option<Change> {
    let mut values = vec![Constant::integer(0); variables];
    for (pivot, row) in rows {
        let mut sum = Constant::integer(0);
        for (monomial, c) in row.0.range(..pivot) {
            let term =
                monomial.powers.first().map_or(Some(c.clone()), |power| c.product(&values[power.0]))?;
            allowance.spend(term.cost())?;
            sum = sum.sum(&term)?;
        }
        values[pivot.powers[0].0] = sum.product(&row.0[pivot].negated_inverse()?)?;
    }
    Some(Change::to_origin(values.into_iter().map(|value| value.re.clone().into()).collect()))
}

//! Exact changes of a system's equations and variables that make it cheaper to solve, and the way back.
//!
//! Each keeps the solutions and their multiplicities, and the positions of the equations and of the
//! variables. `solve/plan.rs` decides which are worth keeping.

mod blocks;
mod change;
mod combine;
mod isotropic;
mod origin;
mod polynomial;
mod substitute;
mod supports;
#[cfg(test)]
mod tests;
mod way_back;

pub(crate) use blocks::{Block, Split};
pub(crate) use change::Change;
pub(crate) use polynomial::Allowance;
use polynomial::Polynomial;
pub(crate) use way_back::WayBack;

use crate::poly::{Builder, Constant, Monomial, System, build_terms};

/// A system's equations multiplied out, after any number of changes.
#[derive(Clone)]
pub(crate) struct Expanded<'a> {
    written: &'a System,
    equations: Vec<Polynomial<Constant>>,
    /// Which equations are no longer the written ones in other variables.
    is_combined: Vec<bool>,
    pub change: Change,
}

impl<'a> Expanded<'a> {
    pub fn of(written: &'a System, allowance: f64) -> Option<Self> {
        let terms = written.expanded((allowance / polynomial::TERM_COST) as usize)?;
        Some(Expanded {
            written,
            is_combined: vec![false; terms.len()],
            equations: terms.into_iter().map(Polynomial::from_iter).collect(),
            change: Change::none(written.variables.len()),
        })
    }

    pub fn is_changed(&self) -> bool {
        self.is_combined.contains(&true) || !self.change.is_none()
    }

    pub fn degrees(&self) -> impl Iterator<Item = u32> {
        self.equations.iter().map(Polynomial::degree)
    }

    /// Each equation's terms.
    pub fn terms(&self) -> impl Iterator<Item = impl Iterator<Item = (&Monomial, &Constant)> + Clone> {
        self.equations.iter().map(Polynomial::terms)
    }

    /// The equations as a system. Where it can, it `keeps_factors` as they were written. Nothing if a
    /// coefficient is out of range.
    pub fn system(&self, keeps_factors: bool) -> Option<System> {
        let mut builder = Builder::new(self.written.approximate);
        let is_kept = |&row: &usize| keeps_factors && !self.is_combined[row];
        let kept: Vec<_> =
            (0..self.equations.len()).filter(is_kept).map(|row| self.written.equations[row]).collect();
        let mut kept = self.change.substitute(&mut builder, &self.written.expressions, &kept)?.into_iter();
        let build = |row: usize| {
            if is_kept(&row) {
                return kept.next();
            }
            let terms =
                self.equations[row].terms().map(|(monomial, c)| (monomial.clone(), c.clone())).collect();
            let sum = build_terms(&mut builder, terms).and_then(|terms| builder.sum(&terms)).ok()?;
            builder.check_range(sum).ok().map(|()| sum)
        };
        let equations: Vec<_> = (0..self.equations.len()).map(build).collect::<Option<_>>()?;
        Some(self.written.with_equations(&builder, &equations))
    }

    /// What was done, in words.
    pub fn account(&self) -> Vec<String> {
        let counted = |count: usize, one: &str, many: &str| {
            (count > 0)
                .then(|| if count == 1 { one.to_string() } else { many.replace("{}", &count.to_string()) })
        };
        let moved = self.change.origin.iter().filter(|value| !value.is_zero()).count();
        let combined = self.is_combined.iter().filter(|&&is_combined| is_combined).count();
        [
            counted(moved, "moved the origin of 1 variable", "moved the origin of {} variables"),
            counted(
                self.change.pairs.len(),
                "put 1 pair of variables in the form u ± iv",
                "put {} pairs of variables in the form u ± iv",
            ),
            counted(combined, "simplified 1 equation by the others", "simplified {} equations by the others"),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

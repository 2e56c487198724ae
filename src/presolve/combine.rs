//! Adds to an equation multiples of the others, to lower its degree or to thin its support.

use std::collections::BTreeMap;

use super::Expanded;
use super::polynomial::{Allowance, Graded, Number, Polynomial, Residue};

/// One equation's remainder on division by the others. With a `degree`, only the terms of that
/// degree are divided, and there is a remainder only if none of them is left.
fn remainder<C: Number>(
    equations: &[Polynomial<C>],
    row: usize,
    degree: Option<u32>,
    allowance: &Allowance,
) -> Option<Polynomial<C>> {
    let divisor_of = |monomial: &Graded| {
        let others = equations.iter().enumerate().filter(|(other, own)| *other != row && own.degree() > 0);
        let divisors =
            others.filter_map(|(_, other)| Some((other, monomial.over(other.0.last_key_value()?.0)?)));
        divisors.min_by_key(|(other, _)| other.degree())
    };
    if degree.is_some() {
        divisor_of(equations[row].0.last_key_value()?.0)?;
    }
    let (mut rest, mut kept) = (equations[row].clone(), BTreeMap::new());
    while let Some((monomial, c)) = rest.0.last_key_value().filter(|term| Some(term.0.degree) >= degree) {
        allowance.spend(10.0 * equations.len() as f64)?;
        match divisor_of(monomial) {
            Some((divisor, quotient)) => {
                let (leading, factor) =
                    (monomial.clone(), c.product(&divisor.0.last_key_value()?.1.negated_inverse()?)?);
                rest.add_multiple(&factor, &quotient, divisor, allowance)?;
                // An irrational coefficient need not be seen to cancel.
                (!rest.0.contains_key(&leading)).then_some(())?;
            }
            None if degree.is_some() => return None,
            None => kept.extend(rest.0.pop_last()),
        }
    }
    rest.0.append(&mut kept);
    Some(rest)
}

/// What a term costs. The origin is in every support of a polyhedral start anyway.
fn weight(monomial: &Graded) -> u64 {
    u64::from(monomial.degree).pow(2)
}

/// The term to cancel with a multiple of `other` that thins `own` most, and by how much.
fn best_cancellation<'a>(
    own: &'a Polynomial<Residue>,
    other: &Polynomial<Residue>,
    allowance: &Allowance,
) -> Option<(u64, &'a Graded)> {
    allowance.spend(50.0 * other.0.len() as f64)?;
    let added: u64 = other.0.keys().filter(|monomial| !own.0.contains_key(monomial)).map(weight).sum();
    let mut by_ratio = BTreeMap::new();
    for (monomial, c, pivot) in
        own.0.iter().filter_map(|(monomial, c)| Some((monomial, c, other.0.get(monomial)?)))
    {
        allowance.spend(300.0)?;
        let removed = by_ratio.entry(c.product(&pivot.negated_inverse()?)?).or_insert((0, monomial));
        *removed = (removed.0 + weight(monomial), monomial);
    }
    let (removed, monomial) = by_ratio.into_values().max()?;
    (removed > added).then(|| (removed - added, monomial))
}

impl Expanded<'_> {
    fn residues(&self) -> Vec<Polynomial<Residue>> {
        self.equations.iter().map(Polynomial::residues).collect()
    }

    /// Removes each leading form that is a combination of the others. Residues are tried within `searching`.
    pub fn lower_degrees(&mut self, searching: &Allowance, exactly: &Allowance) {
        let (mut residues, mut has_changed) = (self.residues(), true);
        while std::mem::take(&mut has_changed) {
            for row in 0..residues.len() {
                while let degree @ 2.. = self.equations[row].degree()
                    && let Some(residue) = remainder(&residues, row, Some(degree), searching)
                    && let Some(exact) = remainder(&self.equations, row, Some(degree), exactly)
                {
                    (residues[row], self.equations[row]) = (residue, exact);
                    (self.is_combined[row], has_changed) = (true, true);
                }
            }
        }
    }

    /// Replaces each equation by its remainder. That undoes any mixing with equations of lower degree.
    /// Nothing if none changes.
    pub fn reduced(&self, allowance: &Allowance) -> Option<Self> {
        let (mut reduced, mut has_changed) = (self.clone(), false);
        let mut rows: Vec<_> =
            (0..self.equations.len()).filter(|&row| self.equations[row].degree() > 1).collect();
        rows.sort_by_key(|&row| self.equations[row].degree());
        for row in rows {
            let rest = remainder(&reduced.equations, row, None, allowance)?;
            if rest.0 != reduced.equations[row].0 {
                (reduced.equations[row], reduced.is_combined[row], has_changed) = (rest, true, true);
            }
        }
        has_changed.then_some(reduced)
    }

    /// Eliminates from the other equations each variable that a linear one ties to at most one more. A longer
    /// linear equation would add monomials. Nothing if none changes.
    pub fn eliminated(&self, allowance: &Allowance) -> Option<Self> {
        let mut eliminated = None::<Self>;
        for pivot in 0..self.equations.len() {
            let tie = &eliminated.as_ref().unwrap_or(self).equations[pivot];
            if tie.degree() != 1 || tie.0.keys().filter(|monomial| monomial.degree > 0).count() > 2 {
                continue;
            }
            let (tie, variable) = (tie.clone(), tie.0.last_key_value()?.0.powers[0].0);
            for row in (0..self.equations.len()).filter(|&row| row != pivot) {
                let own = &eliminated.as_ref().unwrap_or(self).equations[row];
                if own.0.keys().any(|monomial| monomial.exponent(variable) > 0) {
                    let rest = remainder(&[own.clone(), tie.clone()], 0, None, allowance)?;
                    let changed = eliminated.get_or_insert_with(|| self.clone());
                    (changed.equations[row], changed.is_combined[row]) = (rest, true);
                }
            }
        }
        eliminated
    }

    /// Adds constant multiples of one equation to another, for as long as that leaves fewer or lower terms.
    /// Nothing if none changes.
    pub fn thinned(&self, allowance: &Allowance) -> Option<Self> {
        let mut thinned = self.clone();
        thinned.thin(allowance);
        thinned.equations.iter().zip(&self.equations).any(|(new, old)| new.0 != old.0).then_some(thinned)
    }

    fn thin(&mut self, allowance: &Allowance) {
        let (mut residues, rows) = (self.residues(), 0..self.equations.len());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for row in rows.clone() {
                let others = rows
                    .clone()
                    .filter(|&other| other != row && residues[other].degree() <= residues[row].degree());
                let gains = others.filter_map(|other| {
                    Some((best_cancellation(&residues[row], &residues[other], allowance)?, other))
                });
                let Some(((_, monomial), other)) = gains.max() else { continue };
                let (mut thinner, other) = (self.equations[row].clone(), &self.equations[other]);
                let factor = other.0[monomial]
                    .negated_inverse()
                    .and_then(|inverse| inverse.product(&thinner.0[monomial]));
                if factor
                    .and_then(|factor| thinner.add_multiple(&factor, &Graded::default(), other, allowance))
                    .is_none()
                {
                    return;
                }
                let total = |equation: &Polynomial<_>| equation.0.keys().map(weight).sum::<u64>();
                if total(&thinner) < total(&self.equations[row]) {
                    (residues[row], self.equations[row]) = (thinner.residues(), thinner);
                    (self.is_combined[row], has_changed) = (true, true);
                }
            }
        }
    }
}

//! A system after the presolve, with the way back to the one that the user wrote.

use std::sync::Arc;

use super::problem::{Problem, Scaled, Setup};
use crate::error::Result;
use crate::numeric::Random;
use crate::poly::{Constant, System};
use crate::presolve::{Allowance, Change, Expanded, WayBack};

/// Factors as they were written evaluate best, so another form must be shorter by this many bits.
const CLEARLY_SHORTER: f64 = 4.0;

#[derive(Clone)]
pub(crate) struct Presolved {
    pub scaled: Scaled,
    /// What was changed, in words.
    pub account: Vec<String>,
    way_back: Option<Arc<WayBack>>,
    written: Option<Arc<Scaled>>,
}

impl Presolved {
    /// `digits` is as for [`Scaled::of`].
    pub fn unchanged(system: &System, digits: Option<f64>) -> Result<Presolved> {
        let scaled = Scaled::of(system, digits)?;
        Ok(Presolved { scaled, account: Vec::new(), way_back: None, written: None })
    }

    /// The length and the range of the coefficients together. Precision must make up for both.
    pub fn bits(&self) -> f64 {
        self.scaled.input.digits + self.scaled.input.range
    }

    /// The same solutions as those of `system`, in the variables of `change`.
    fn replaced(&self, system: &System, change: &Change, digits: Option<f64>) -> Option<Presolved> {
        self.with(Scaled::of(system, digits).ok()?, change)
    }

    fn with(&self, scaled: Scaled, change: &Change) -> Option<Presolved> {
        let way_back = if change.is_none() { None } else { Some(Arc::new(WayBack::of(change.clone())?)) };
        let written = self.written.clone().unwrap_or_else(|| Arc::new(self.scaled.clone()));
        Some(Presolved { scaled, account: Vec::new(), way_back, written: Some(written) })
    }

    pub fn in_form(&self, form: &Expanded, keeps_factors: bool, digits: Option<f64>) -> Option<Presolved> {
        let replaced = self.replaced(&form.system(keeps_factors)?, &form.change, digits)?;
        Some(Presolved { account: form.account(), ..replaced })
    }

    /// The two of an isotropic pair are conjugates at a real point, so they share a unit.
    pub fn units_for(&self, change: &Change) -> Vec<f64> {
        let mut units = self.scaled.units.clone();
        for pair in &change.pairs {
            let ([u, v], ratio) = (pair.positions, Constant::from(pair.ratio.clone()).to_c64().re);
            let unit = ((units[u].log2() + (units[v] / ratio).log2()) / 2.0).round().exp2();
            (units[u], units[v]) = (unit, unit);
        }
        units
    }

    /// In a form with the same origin, whose roots are as large and as close as before.
    pub fn in_same_units(&self, form: &Expanded) -> Option<Presolved> {
        let system = form.system(form.change.pairs.is_empty())?.simplified().ok()?;
        let scaled = Scaled { system, units: self.units_for(&form.change), input: self.scaled.input };
        Some(Presolved { account: form.account(), ..self.with(scaled, &form.change)? })
    }

    /// Combining equations lengthens their coefficients, but it brings no two roots closer.
    pub fn no_harder_than(mut self, other: &Presolved) -> Presolved {
        if other.bits() < self.bits() {
            self.scaled.input = other.scaled.input;
        }
        self
    }

    /// The first of these, unless a later one has clearly shorter coefficients.
    pub fn shortest<T>(forms: impl IntoIterator<Item = (Presolved, T)>) -> Option<(Presolved, T)> {
        forms.into_iter().reduce(|a, b| if b.0.bits() + CLEARLY_SHORTER < a.0.bits() { b } else { a })
    }

    /// A system about the origin that a saved result names. Each equation keeps to itself.
    pub fn about(system: &System, origin: Vec<Constant>, allowance: f64) -> Result<Presolved> {
        let (written, change) = (Presolved::unchanged(system, None)?, Change::to_origin(origin));
        if change.is_none() {
            return Ok(written);
        }
        let factored = change.system(system).and_then(|moved| written.replaced(&moved, &change, None));
        let expanded = Expanded::of(system, allowance)
            .and_then(|expanded| expanded.changed(change.clone(), &Allowance::new(allowance)))
            .and_then(|moved| written.replaced(&moved.system(false)?, &change, None));
        let out_of_range =
            || crate::Error::Invalid("the equations are out of range at the result's origin".into());
        let forms = factored.into_iter().chain(expanded).map(|form| (form, ()));
        Ok(Presolved::shortest(forms).ok_or_else(out_of_range)?.0)
    }

    pub fn problem(&self, setup: &Setup, random: &mut Random) -> Result<Problem> {
        let mut problem = Problem::of(&self.scaled, setup, random)?;
        if let Some(written) = &self.written {
            // It serves only for residuals, so nothing of it is eliminated.
            let setup = Setup { keep_order: true, first_added: Some(0), ..Setup::default() };
            problem.written = Problem::of(written, &setup, random).ok().map(Arc::new);
            problem.has_real_coefficients = written.system.has_real_coefficients();
            problem.way_back = self.way_back.clone();
        }
        Ok(problem)
    }
}

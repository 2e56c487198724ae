//! Which solutions are kept.

use super::{NearMiss, Solution, Solutions};
use crate::error::{Error, Result};
use crate::formats::Conditions;
use crate::numeric::C64;
use crate::poly::{Lifted, System};

/// Keeps the real solutions that meet some conditions. `Filter::default()` keeps all solutions.
///
/// ```
/// let system = ugen::System::parse("x^2 + y^2 = 25; x - y = 1")?;
/// let mut result = ugen::solve(&system, &ugen::Options::default())?;
/// ugen::Filter::default().meeting("x + y < 0", &system)?.apply(&mut result)?;
/// assert!((result.solutions[0].x[0].re + 3.0).abs() < 1e-12 && result.solutions.len() == 1);
/// # Ok::<(), ugen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Filter {
    real: bool,
    positive: bool,
    conditions: Vec<(String, Conditions)>,
}

impl Filter {
    /// Keeps only the real solutions.
    pub fn real(self) -> Filter {
        Filter { real: true, ..self }
    }

    /// Keeps only the real solutions whose coordinates are all above zero.
    pub fn positive(self) -> Filter {
        Filter { positive: true, ..self.real() }
    }

    /// Keeps only the real solutions that meet conditions such as `x > 0, 0 <= y < 1`, in the variables and
    /// parameters of this system. The filter then serves only for that system.
    pub fn meeting(mut self, conditions: &str, system: &System) -> Result<Filter> {
        self.conditions.push((conditions.into(), Conditions::read(conditions, system)?));
        Ok(self.real())
    }

    pub(crate) fn wants_real(&self) -> bool {
        self.real
    }

    /// What is not kept, in words.
    pub fn omitted(&self) -> Vec<String> {
        let fixed = [(self.real, "are not real"), (self.positive, "are not positive")];
        let fixed = fixed.into_iter().filter(|own| own.0).map(|own| own.1.to_string());
        let all = fixed.chain(self.conditions.iter().map(|(text, _)| format!("do not meet {text}")));
        all.map(|fault| format!("the isolated solutions that {fault}")).collect()
    }

    /// What the user should know about using it on this system's solutions.
    pub fn warnings(&self, system: &System) -> Vec<String> {
        let has_angles = || Lifted::of(system).ok().flatten().is_some_and(|own| own.has_angles());
        let compares_angles = (self.positive || !self.conditions.is_empty()) && has_angles();
        Vec::from_iter(
            compares_angles.then(|| "angles are compared as they are given, between -pi and pi".into()),
        )
    }

    /// Whether it keeps a solution for these values of the parameters, as in a row of a sweep.
    ///
    /// # Panics
    ///
    /// If the coordinates or the values are not as many as in the system that a condition was read for.
    pub fn keeps(&self, Solution { x, real, precise, .. }: &Solution, parameters: &[C64]) -> bool {
        // A coordinate can be too small for `f64`.
        let is_positive = |k: usize| match precise.as_ref().and_then(|own| own.get(k)) {
            Some([re, _]) => re != "0" && !re.starts_with('-'),
            None => x[k].re > 0.0,
        };
        self.admits(x, *real, is_positive, parameters)
    }

    /// Removes the other isolated solutions and near misses, and says so in [`Solutions::omitted`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a condition was read for other variables, or for a system with parameters.
    pub fn apply(&self, result: &mut Solutions) -> Result<()> {
        if let Some((text, _)) = self.conditions.iter().find(|(_, own)| !own.are_in(&result.variables)) {
            return Err(Error::Invalid(format!(
                "the condition {text} was read for another system than the result's"
            )));
        }
        result.solutions.retain(|solution| self.keeps(solution, &[]));
        result.near_misses.retain(|NearMiss { x, residual }| {
            let is_real = x.iter().all(|own| own.im.abs() <= residual * own.norm());
            let x: Vec<_> = x.iter().map(|own| C64::from(own.re)).collect();
            self.admits(&x, is_real, |k| x[k].re > 0.0, &[])
        });
        for what in self.omitted() {
            if !result.omitted.contains(&what) {
                result.omitted.push(what);
            }
        }
        Ok(())
    }

    fn admits(
        &self,
        x: &[C64],
        is_real: bool,
        is_positive: impl Fn(usize) -> bool,
        parameters: &[C64],
    ) -> bool {
        !self.real
            || is_real
                && (!self.positive || (0..x.len()).all(is_positive))
                && self.conditions.iter().all(|(_, own)| own.hold_at(x, parameters))
    }
}

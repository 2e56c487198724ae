//! Which solutions are kept.

use super::tell;
use crate::error::Result;
use crate::formats::Conditions;
use crate::numeric::C64;
use crate::poly::{Lifted, System};
use crate::solve::{NearMiss, Solution};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct SelectionArgs {
    /// Keep only the real isolated solutions
    #[arg(long)]
    real: bool,
    /// Keep only the real ones whose coordinates are all above zero
    #[arg(long)]
    positive: bool,
    /// Keep only the real ones that meet these conditions, such as 'x > 0, 0 <= y < 1'
    #[arg(long = "where", value_name = "CONDITIONS", allow_hyphen_values = true)]
    conditions: Vec<String>,
}

pub(super) struct Selection {
    positive: bool,
    conditions: Vec<Conditions>,
    /// What is not kept, in words. It is empty if all are.
    pub omitted: Vec<String>,
}

impl SelectionArgs {
    pub fn read(&self, system: &System) -> Result<Selection> {
        let conditions =
            self.conditions.iter().map(|text| Conditions::read(text, system)).collect::<Result<_>>()?;
        let mut omitted =
            Vec::from_iter(self.positive.then(|| "the isolated solutions that are not positive".into()));
        omitted.extend(
            self.conditions.iter().map(|text| format!("the isolated solutions that do not meet {text}")),
        );
        if self.real || !omitted.is_empty() {
            omitted.insert(0, "the isolated solutions that are not real".into());
        }
        Ok(Selection { positive: self.positive, conditions, omitted })
    }
}

impl Selection {
    /// Says where angles lie, since a condition may expect them in another turn.
    pub fn notice_angles(&self, system: &System) -> Result<()> {
        if (self.positive || !self.conditions.is_empty())
            && Lifted::of(system)?.is_some_and(|own| own.has_angles())
        {
            tell("warning", "angles are compared as they are given, between -pi and pi");
        }
        Ok(())
    }

    pub fn apply_to_misses(&self, misses: &mut Vec<NearMiss>) {
        misses.retain(|NearMiss { x, residual }| {
            let is_real = x.iter().all(|own| own.im.abs() <= residual * own.norm());
            let x: Vec<_> = x.iter().map(|own| C64::from(own.re)).collect();
            self.omitted.is_empty()
                || is_real
                    && (!self.positive || x.iter().all(|own| own.re > 0.0))
                    && self.conditions.iter().all(|own| own.hold_at(&x, &[]))
        });
    }

    pub fn apply(&self, solutions: &mut Vec<Solution>, parameters: &[C64]) {
        solutions.retain(|Solution { x, real, precise, .. }| {
            // A coordinate can be too small for `f64`.
            let is_positive = |k: usize| {
                precise.as_ref().map_or(x[k].re > 0.0, |own| own[k][0] != "0" && !own[k][0].starts_with('-'))
            };
            self.omitted.is_empty()
                || *real
                    && (!self.positive || (0..x.len()).all(is_positive))
                    && self.conditions.iter().all(|own| own.hold_at(x, parameters))
        });
    }
}

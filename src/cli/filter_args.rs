//! The options that choose which solutions are kept.

use super::tell_doubts;
use crate::error::Result;
use crate::{Filter, System};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct FilterArgs {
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

impl FilterArgs {
    pub fn read(&self, system: &System) -> Result<Filter> {
        let filter = match (self.positive, self.real) {
            (true, _) => Filter::default().positive(),
            (_, true) => Filter::default().real(),
            _ => Filter::default(),
        };
        let filter = self.conditions.iter().try_fold(filter, |filter, text| filter.meeting(text, system))?;
        tell_doubts(&filter.warnings(system), &[]);
        Ok(filter)
    }
}

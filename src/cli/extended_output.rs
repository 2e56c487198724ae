//! Where a result goes that has more fields than the usual ones.

use serde::Serialize;

use super::output::{Destination, record};
use super::{Outcome, files, summary, tell_doubts};
use crate::error::Result;
use crate::poly::System;
use crate::solve::Solutions;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ExtendedOutputArgs {
    #[command(flatten)]
    pub destination: Destination,
    /// Show every solution and coordinate in the table
    #[arg(long)]
    all: bool,
}

impl ExtendedOutputArgs {
    /// `whole` holds `result` and the other fields, which `headline` sums up for people. `solved` is
    /// the system with the parameter values that the solutions belong to.
    pub fn deliver(
        &self,
        solved: &System,
        whole: &impl Serialize,
        result: &Solutions,
        headline: &str,
    ) -> Result<Outcome> {
        tell_doubts(&result.warnings, &result.reasons);
        let points = result.solutions.iter().map(record);
        self.destination.send(
            |out, format| format.write(out, solved, points.clone(), |out| files::json(out, whole)),
            |out| {
                writeln!(out, "{headline}")?;
                summary::write(out, result, self.all)
            },
        )?;
        Ok(Outcome::complete_if(result.complete))
    }
}

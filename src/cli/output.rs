//! Where a result goes, and in which format.

use super::{Outcome, files, summary, tell};
use crate::error::Result;
use crate::solve::Solutions;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Print the result as JSON, and nothing else
    #[arg(long)]
    json: bool,
}

impl OutputArgs {
    pub fn deliver(&self, result: Solutions) -> Result<Outcome> {
        result.warnings.iter().for_each(|warning| tell("warning", warning));
        result.reasons.iter().for_each(|reason| tell("incomplete", reason));
        if self.json {
            files::print(|out| {
                serde_json::to_writer(&mut *out, &result)?;
                writeln!(out)
            })?;
        } else {
            files::print(|out| summary::write(out, &result, false))?;
        }
        Ok(Outcome::complete_if(result.complete))
    }
}

//! `ugen solve`

use std::path::PathBuf;

use super::output::OutputArgs;
use super::run_args::RunArgs;
use super::{Outcome, files};
use crate::error::Result;

/// Find all isolated solutions, and a witness set for each positive dimension
#[derive(clap::Args)]
pub(super) struct Args {
    /// The system, in the plain, PHCpack or Bertini format; - for standard input
    file: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = files::system(&args.file)?;
    let result = crate::solve(&system, &args.run.options())?;
    args.output.deliver(result)
}

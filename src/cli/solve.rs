//! `ugen solve`

use std::path::PathBuf;

use super::checkpoint::CheckpointArgs;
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
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = files::system(&args.file)?;
    let result = crate::solve(&system, &args.checkpoint.attach(args.run.options(), "solve", &system)?)?;
    args.output.deliver(result)
}

//! `ugen solve`

use super::Outcome;
use super::checkpoint::CheckpointArgs;
use super::output::OutputArgs;
use super::run_args::RunArgs;
use super::system_args::SystemArgs;
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  ugen solve systems/katsura-10.txt
  ugen solve systems/katsura-10.txt --backend gpu --output result.json
  ugen solve family.txt --set a=1/3 --real --format csv
  echo 'x^2 + y^2 = 25, x - y = 1' | ugen solve -";

/// Find all isolated solutions, and a witness set for each positive dimension
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: SystemArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = args.system.read()?;
    args.output.destination.check(&[&args.system.file])?;
    let result = crate::solve(&system, &args.checkpoint.attach(args.run.options(), "solve", &system)?)?;
    args.output.deliver(&system, result)
}

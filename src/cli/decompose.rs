//! `ugen decompose`

use super::Outcome;
use super::cascade_args::WitnessArgs;
use super::checkpoint::CheckpointArgs;
use super::output::OutputArgs;
use super::run_args::DigitsArgs;
use super::system_args::EquationArgs;
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  ugen decompose systems/twisted-cubic.txt
  ugen system cyclic 4 | ugen decompose - --output cyclic-4.json";

/// Solve, and split the solutions into irreducible components
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: EquationArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    digits: DigitsArgs,
    #[command(flatten)]
    run: WitnessArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = args.system.read_with_all_values()?;
    args.output.check(&args.system.files())?;
    let output = args.output.for_system(&system)?;
    let result = crate::decompose(&system, &args.checkpoint.apply(args.digits.apply(args.run.options()))?)?;
    output.deliver(result, None)
}

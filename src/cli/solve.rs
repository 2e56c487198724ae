//! `ugen solve`

use super::Outcome;
use super::cascade_args::CascadeArgs;
use super::checkpoint::CheckpointArgs;
use super::output::OutputArgs;
use super::run_args::DigitsArgs;
use super::system_args::EquationArgs;
use crate::error::Result;
use crate::solve::{Sink, solve_into};

const EXAMPLES: &str = "\
Examples:
  ugen solve systems/katsura-10.txt
  ugen solve systems/katsura-10.txt --backend gpu --output result.json
  ugen solve family.txt --set a=1/3 --real --format csv
  ugen solve -e 'x^2 + y^2 = 25, x - y = 1' --where 'x > 0'";

/// Find all isolated solutions, and a witness set for each positive dimension
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: EquationArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Prove that the solutions are distinct simple roots, as `ugen certify` does
    #[arg(long, help_heading = "Output")]
    certify: bool,
    /// Look only for isolated solutions
    #[arg(long, help_heading = "Solving")]
    isolated: bool,
    #[command(flatten)]
    digits: DigitsArgs,
    #[command(flatten)]
    run: CascadeArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = args.system.read_with_all_values()?;
    args.output.check(&args.system.files())?;
    let output = args.output.for_system(&system)?;
    let options = args.checkpoint.apply(args.digits.apply(args.run.options().isolated(args.isolated)))?;
    let certifying = args.certify.then(|| crate::Options::default().threads(options.threads));
    let mut stream = output.stream(certifying.as_ref());
    let result = solve_into(&system, &options, stream.as_mut().map(|stream| stream as &mut dyn Sink))?;
    // This clears the progress bar.
    drop(options);
    match stream.filter(|stream| stream.is_whole) {
        Some(stream) => output.deliver_streamed(result, &stream),
        None => output.deliver(result, certifying.clone()),
    }
}

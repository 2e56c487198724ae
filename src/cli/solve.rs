//! `ugen solve`

use std::path::PathBuf;

use super::checkpoint::CheckpointArgs;
use super::output::OutputArgs;
use super::run_args::RunArgs;
use super::system_args::SystemArgs;
use super::{Outcome, files};
use crate::error::Result;
use crate::formats::write_whole;
use crate::plot::complex_plane;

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
    /// Prove that the solutions are distinct simple roots, as `ugen certify` does
    #[arg(long, help_heading = "Output")]
    certify: bool,
    /// Draw the isolated solutions in the complex plane
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = args.system.read()?;
    args.output.destination.check(&[&args.system.file])?;
    args.plot.as_deref().map_or(Ok(()), |path| files::check_output(path, &[&args.system.file]))?;
    let options = args.checkpoint.attach(args.run.options(), "solve", &system)?;
    let (result, threads) = (crate::solve(&system, &options)?, options.threads);
    // This clears the progress bar.
    drop(options);
    // A picture that cannot be saved must not cost the result.
    let draw = |path: PathBuf| write_whole(&path, |out| out.write_all(complex_plane(&result).as_bytes()));
    let drawn = args.plot.map_or(Ok(()), draw);
    let outcome = args.output.deliver_certified(&system, result, args.certify.then_some(threads))?;
    drawn.map(|()| outcome)
}

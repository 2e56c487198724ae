//! `ugen track`

use std::path::PathBuf;

use super::checkpoint::CheckpointArgs;
use super::output::ListingArgs;
use super::run_args::{DigitsArgs, RunArgs};
use super::system_args::SystemArgs;
use super::{Outcome, files};
use crate::display::summary::counted;
use crate::error::Result;
use crate::family::PathEnd;

const EXAMPLES: &str = "\
Examples:
  ugen track homotopy.txt --start start.csv
  ugen track input --start start --set gamma=0.6+0.8*I --json

A homotopy from x = 2 and x = -2 to the roots of x^2 - 9:
  pathvariable t;
  t*(x^2 - 4) + (1 - t)*(x^2 - 9);";

/// Track your own homotopy, as its path variable goes from 1 to 0
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: SystemArgs,
    /// The solutions at 1, as JSON, CSV, or a list of Bertini's or PHCpack's
    #[arg(long, value_name = "POINTS")]
    start: PathBuf,
    #[command(flatten)]
    output: ListingArgs,
    #[command(flatten)]
    digits: DigitsArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let inputs: Vec<_> = args.system.file().into_iter().chain([&*args.start]).collect();
    args.output.destination.check(&inputs)?;
    let homotopy = args.system.read()?;
    let starts = files::points(&args.start, &homotopy.variables)?;
    let tracked =
        crate::track(&homotopy, starts, &args.checkpoint.apply(args.digits.apply(args.run.options()))?)?;
    let finite = tracked.ends.iter().filter(|end| matches!(end, PathEnd::Finite { .. })).count();
    let headline = format!("{finite} of {} led to a solution.", counted(tracked.ends.len(), "start point"));
    args.output.deliver(&tracked.result.system()?, &tracked, &tracked.result, &headline)
}

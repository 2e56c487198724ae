//! `ugen monodromy`

use std::path::{Path, PathBuf};

use super::cascade_args::SpaceArgs;
use super::checkpoint::{CheckpointArgs, cancel_on_signal, is_signalled};
use super::output::ListingArgs;
use super::run_args::DigitsArgs;
use super::system_args::SystemArgs;
use super::{Outcome, files, tell};
use crate::error::{Error, Result};
use crate::family::{Search, Stop};
use crate::formats::values::ValueTable;
use crate::numeric::C64;
use crate::poly::{Number, System};

const EXAMPLES: &str = "\
Examples:
  ugen monodromy systems/five-point.txt
  ugen monodromy systems/stewart-gough.txt --target 40 --output generic.json
  ugen monodromy family.txt --start point.csv --start-values values.csv

After a stall the exit status is 3, since a stall proves nothing.
Ctrl-C still gives the solutions that were found, marked as incomplete.";

/// Find a family's solutions for generic parameters, by taking known ones round loops
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: SystemArgs,
    /// Known solutions to start from [default: found by Newton's method]
    #[arg(long, value_name = "POINTS", requires = "start_values")]
    start: Option<PathBuf>,
    /// A table with one row: the parameter values of those solutions
    #[arg(long, value_name = "VALUES", requires = "start")]
    start_values: Option<PathBuf>,
    /// Stop at this many solutions, and take them to be all
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    target: Option<u32>,
    /// Give up after this many loops in a row without a new solution [default: 200 to 4, by size]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    stall: Option<u32>,
    /// A substitution that takes solutions to solutions, such as 'a=b, b=a'. It may be repeated
    #[arg(long, value_name = "SUBSTITUTION")]
    symmetry: Vec<String>,
    /// Skip the trace test, which can cost several times the search
    #[arg(long)]
    no_trace_test: bool,
    #[command(flatten)]
    output: ListingArgs,
    #[command(flatten)]
    digits: DigitsArgs,
    #[command(flatten)]
    run: SpaceArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let inputs: Vec<_> = [args.system.file(), args.start.as_deref(), args.start_values.as_deref()]
        .into_iter()
        .flatten()
        .collect();
    args.output.destination.check(&inputs)?;
    let system = args.system.read()?;
    args.output.destination.check_format(&system)?;
    let mut search =
        args.symmetry.iter().fold(Search::default().trace_test(!args.no_trace_test), Search::symmetry);
    if let (Some(points), Some(values)) = (&args.start, &args.start_values) {
        search = search.start(only_row(values, &system)?, files::points(points, &system.variables)?);
    }
    if let Some(target) = args.target {
        search = search.target(target as usize);
    }
    if let Some(stall) = args.stall {
        search = search.stall(stall as usize);
    }
    let options = args.checkpoint.apply(args.digits.apply(args.run.options()))?;
    // A checkpoint keeps more than the solutions.
    search.outlives_cancelling = options.checkpoint.is_none();
    if search.outlives_cancelling {
        cancel_on_signal(&options)?;
    }
    let (generic, outlives) = (crate::monodromy(&system, &search, &{ options })?, search.outlives_cancelling);
    let headline = match generic.stopped {
        Stop::Target => "Stopped at the target count.",
        Stop::TraceTest => "Stopped by the trace test: no loop leads to another solution.",
        Stop::Stall if outlives && is_signalled() => "Interrupted.",
        Stop::Stall => "Stopped on a stall, which proves nothing.",
        Stop::Solved => "Solved directly, since loops reach only a part of this family.",
    };
    let solved = system.with_values(generic.parameters.clone())?;
    let outcome = args.output.deliver(&solved, &generic, &generic.result, headline)?;
    if outlives && is_signalled() { Err(Error::Cancelled) } else { Ok(outcome) }
}

fn only_row(path: &Path, system: &System) -> Result<Vec<C64>> {
    let name = files::name_of(path);
    let mut rows = ValueTable::new(files::open(path)?, &name, &system.parameters)?;
    rows.warnings().iter().for_each(|notice| tell("warning", notice));
    match (rows.next().transpose()?, rows.next()) {
        (Some(row), None) => Ok(row.values.iter().map(Number::to_complex).collect()),
        _ => Err(Error::Invalid(format!("{name} must have exactly one row of values"))),
    }
}

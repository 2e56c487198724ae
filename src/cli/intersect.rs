//! `ugen intersect`

use std::path::PathBuf;

use super::cascade_args::WitnessArgs;
use super::output::OutputArgs;
use super::run_args::DigitsArgs;
use super::{Outcome, files};
use crate::error::Result;
use crate::formats::read_more_equations;
use crate::poly::limits::SYSTEM_BYTES;
use crate::solve::Solutions;

const EXAMPLES: &str = "\
Examples:
  ugen solve systems/twisted-cubic.txt --output curve.json
  echo 'x + y + z = 3' | ugen intersect curve.json -";

/// Add equations to a saved result, without starting over
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A result that solve, decompose or intersect saved as JSON
    result: PathBuf,
    /// The equations to add, in the result's variables; - for standard input
    file: PathBuf,
    /// Also split the new solutions into irreducible components
    #[arg(long)]
    decompose: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    digits: DigitsArgs,
    #[command(flatten)]
    run: WitnessArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    // The new result may replace the old one, which it extends.
    files::check(&[&args.result, &args.file], &[])?;
    args.output.check(&[&args.file])?;
    let saved: Solutions = files::saved(&args.result)?;
    let first = saved.system()?;
    let added =
        read_more_equations(&first, &files::read(&args.file, SYSTEM_BYTES)?, &files::name_of(&args.file))?;
    let whole = first.with_equations_of(&added)?;
    let output = args.output.for_system(&whole)?;
    let intersect = if args.decompose { crate::intersect_and_decompose } else { crate::intersect };
    let result = intersect(&saved, &added, &args.digits.apply(args.run.options()))?;
    output.deliver(result, None)
}

//! `ugen sample`

use std::path::PathBuf;

use super::output::Destination;
use super::run_args::RunArgs;
use super::{Outcome, files, tell_doubts};
use crate::components::sample;
use crate::display::{Screen, summary, table};
use crate::error::{Error, Result};
use crate::solve::Solutions;

const EXAMPLES: &str = "\
Examples:
  ugen sample curve.json --count 5
  ugen sample surfaces.json --component 2 --count 1000 --output points.csv";

/// Make fresh points on the components of a saved result
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A result that solve, decompose or intersect saved as JSON
    result: PathBuf,
    /// The number of points on each component
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    count: u32,
    /// Only this component, counted from 1 in the result's order
    #[arg(long, value_name = "K")]
    component: Option<usize>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let saved: Solutions = files::saved(&args.result)?;
    args.destination.check(&[&args.result])?;
    let available = saved.components.len();
    if let Some(number) = args.component.filter(|number| available > 0 && !(1..=available).contains(number)) {
        return Err(Error::Invalid(format!(
            "there is no component {number}; the result's are 1 to {available}"
        )));
    }
    let position = args.component.map(|number| number.saturating_sub(1));
    let (system, samples) =
        (saved.system()?, sample(&saved, position, args.count as usize, &args.run.options())?);
    tell_doubts(&samples.warnings, &samples.reasons);
    let points = samples.solutions.iter().map(|sample| sample.solution.record());
    args.destination.send(
        |out, format| format.write(out, &system, points.clone(), |out| files::json(out, &samples)),
        |out| {
            for alike in samples.solutions.chunk_by(|a, b| a.component == b.component) {
                writeln!(
                    out,
                    "{} on component {}",
                    summary::counted(alike.len(), "point"),
                    alike[0].component + 1
                )?;
                let shown: Vec<_> =
                    alike.iter().take(summary::SHOWN).map(|sample| sample.solution.clone()).collect();
                table::write(
                    out,
                    &samples.variables,
                    shown.iter().map(table::Line::of).collect(),
                    Screen::standard(true),
                )?;
            }
            Ok(())
        },
    )?;
    Ok(Outcome::complete_if(samples.complete))
}

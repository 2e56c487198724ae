//! `ugen member`

use std::io::{self, Write};
use std::path::PathBuf;

use super::run_args::RunArgs;
use super::{Outcome, files, tell_doubts};
use crate::components::{Memberships, member};
use crate::error::Result;
use crate::solve::Solutions;

const EXAMPLES: &str = "\
Examples:
  ugen sample curve.json --output points.csv
  ugen member curve.json points.csv";

/// Tell which component of a saved result holds each point
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A result that solve, decompose or intersect saved as JSON
    result: PathBuf,
    /// Points as JSON, CSV, or a Bertini or PHCpack list; - for standard input
    points: PathBuf,
    /// How far from a component a point may be, relative to its size
    #[arg(long, value_name = "DISTANCE", default_value_t = 1e-8)]
    tolerance: f64,
    /// Print the answer as JSON, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    files::check(&[&args.result, &args.points], &[])?;
    let saved: Solutions = files::saved(&args.result)?;
    let points = files::points(&args.points, &saved.variables)?;
    let answer = member(&saved, points, args.tolerance, &args.run.options())?;
    tell_doubts(&answer.warnings, &answer.reasons);
    files::print(|out| if args.json { files::json(out, &answer) } else { describe(out, &saved, &answer) })?;
    Ok(Outcome::complete_if(answer.complete))
}

fn describe(out: &mut dyn Write, saved: &Solutions, answer: &Memberships) -> io::Result<()> {
    for (index, point) in answer.points.iter().enumerate() {
        let component = |&position: &usize| {
            let (number, component) = (position + 1, &saved.components[position]);
            format!("on component {number} (dimension {}, degree {})", component.dimension, component.degree)
        };
        let mut places: Vec<_> = point.components.iter().map(component).collect();
        places.extend(point.isolated.then(|| "an isolated solution".into()));
        let nowhere = if point.decided { "not a solution" } else { "undecided" };
        writeln!(
            out,
            "point {}: {}",
            index + 1,
            if places.is_empty() { nowhere.into() } else { places.join(" and ") }
        )?;
    }
    Ok(())
}

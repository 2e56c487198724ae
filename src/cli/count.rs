//! `ugen count`

use std::io::{self, Write};
use std::path::PathBuf;

use super::output::json_path;
use super::system_args::EquationArgs;
use super::{Outcome, files, tell_doubts};
use crate::count::{is_affine, is_square};
use crate::error::Result;
use crate::{Options, RootCounts, System};

const EXAMPLES: &str = "\
Examples:
  ugen system cyclic 9 | ugen count -
  ugen count system.txt --effort 100 --json

A count that is out of reach is null in the JSON, and does not change the exit status.";

/// Count the roots without solving: the Bézout number, the mixed volume, and the exact number
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: EquationArgs,
    /// Print the counts as JSON, and nothing else
    #[arg(long)]
    json: bool,
    /// Save the counts as JSON
    #[arg(short, long, value_name = "FILE", value_parser = json_path())]
    output: Option<PathBuf>,
    /// Multiply the budget for each count
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,
    /// The seed that draws the prime of the exact count
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    files::check(&args.system.files(), &[files::output_file(&args.output)])?;
    let system = args.system.read()?;
    tell_doubts(system.warnings(), &[]);
    let counts = crate::count(&system, &Options::default().seed(args.seed).effort(args.effort))?;
    files::send_json(&counts, args.json, &args.output, |out| describe(out, &system, &counts))?;
    Ok(Outcome::Complete)
}

fn describe(out: &mut dyn Write, system: &System, counts: &RootCounts) -> io::Result<()> {
    const OUT_OF_REACH: &str = "out of reach; a larger --effort may find it";
    let not_square = (!is_square(system)).then_some("none, since the system is not square");
    let projective = (!is_affine(system)).then_some("none, since there is a projective group");
    let no_volume = not_square.or(projective).unwrap_or(OUT_OF_REACH);
    for (name, bound, missing) in [
        ("Bézout bound", counts.bezout, not_square.unwrap_or("too large to count")),
        ("Mixed volume", counts.mixed_volume, no_volume),
    ] {
        writeln!(out, "{name}: {}", bound.map_or(missing.into(), |bound| bound.to_string()))?;
    }
    if counts.torus_mixed_volume != counts.mixed_volume {
        let bound = counts.torus_mixed_volume.map_or(OUT_OF_REACH.into(), |bound| bound.to_string());
        writeln!(out, "Mixed volume for roots with no zero coordinate: {bound}")?;
    }
    let exact = match (counts.exact, counts.distinct, counts.dimension) {
        (Some(0), ..) => "no solutions".into(),
        (Some(roots), Some(distinct), _) if roots == distinct => format!("{roots}, none of them multiple"),
        (Some(roots), Some(distinct), _) => format!("{roots} with multiplicity, {distinct} distinct"),
        (Some(roots), None, _) => format!("{roots} with multiplicity"),
        (None, _, Some(dimension)) => format!("infinitely many solutions, of dimension {dimension}"),
        _ if system.approximate => "none, since some constants are rounded".into(),
        _ if !system.parameters().is_empty() => "none until each parameter has a value from --set".into(),
        _ => OUT_OF_REACH.into(),
    };
    writeln!(out, "Exact count: {exact}")
}

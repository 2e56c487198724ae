//! `ugen mle`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueEnum;

use super::cascade_args::CascadeArgs;
use super::checkpoint::CheckpointArgs;
use super::output::json_path;
use super::{Outcome, files, tell, tell_doubts};
use crate::display::summary::counted;
use crate::error::Result;
use crate::family::{GenericSolution, Stop};
use crate::formats::{read_counts, write_whole};
use crate::likelihood::{Estimate, GenericRoute, Likelihood};
use crate::poly::limits;

const EXAMPLES: &str = "\
Examples:
  printf '9,4,2\\n4,7,1\\n2,1,5\\n' | ugen mle - --rank 2
  ugen mle systems/counts-6x6.csv --rank 3 --save-generic generic.json --checkpoint progress
  ugen mle other-6x6.csv --rank 3 --generic generic.json --json

The entry (i, j) counts the unordered pair {i, j}. Estimates have 2 p_ii on the diagonal.
If the generic solution rests on a stall of monodromy, the exit status is 3.";

/// The most valid points that the summary lists.
const MOST_LISTED: usize = 20;

#[derive(Clone, Copy, ValueEnum)]
enum RouteName {
    /// The cascade up to 5×5, and otherwise monodromy
    Auto,
    /// Equation by equation, which accounts for every path
    Cascade,
    /// Loops in the space of counts, until they find no more
    Monodromy,
    /// The curve of all equations but one by monodromy, one intersection, and loops for anything lost
    Curve,
}

/// Estimate a symmetric probability matrix of bounded rank, by maximum likelihood
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The symmetric matrix of counts, with or without labels, or - for standard input
    #[arg(value_name = "COUNTS.csv")]
    counts: PathBuf,
    /// The largest rank that the estimate may have
    #[arg(long, value_name = "R")]
    rank: usize,
    /// How the critical points for generic counts are found
    #[arg(long, value_enum, default_value = "auto", conflicts_with = "generic")]
    route: RouteName,
    /// Let monodromy go on until the trace test passes, which can take many times as long
    #[arg(long, conflicts_with = "generic")]
    trace_test: bool,
    /// Start from a generic solution that --save-generic saved for this size and rank
    #[arg(long, value_name = "FILE")]
    generic: Option<PathBuf>,
    /// Save the generic solution, for use with --generic
    #[arg(long, value_name = "FILE", conflicts_with = "generic", value_parser = json_path())]
    save_generic: Option<PathBuf>,
    /// Follow every path to its end, even those that are far from every probability matrix
    #[arg(long)]
    follow_all: bool,
    /// Print the result as JSON, and nothing else
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Save the result as JSON
    #[arg(short, long, value_name = "FILE", help_heading = "Output", value_parser = json_path())]
    output: Option<PathBuf>,
    #[command(flatten)]
    run: CascadeArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let inputs: Vec<_> = [&args.counts].into_iter().chain(&args.generic).map(PathBuf::as_path).collect();
    files::check(&inputs, &[files::output_file(&args.output), args.save_generic.as_deref()])?;
    let counts =
        read_counts(&files::read(&args.counts, limits::SYSTEM_BYTES)?, &files::name_of(&args.counts))?;
    let generic: Option<GenericSolution> = args.generic.as_deref().map(files::saved).transpose()?;
    let mut request = Likelihood::of_rank(args.rank).trace_test(args.trace_test).follow_all(args.follow_all);
    request = match (&generic, args.route) {
        (Some(generic), _) => request.starting_from(generic),
        (_, RouteName::Auto) => request,
        (_, RouteName::Cascade) => request.route(GenericRoute::Cascade),
        (_, RouteName::Monodromy) => request.route(GenericRoute::Monodromy),
        (_, RouteName::Curve) => request.route(GenericRoute::Curve),
    };
    let mut saved = Ok(());
    let request = request.on_generic(|generic| {
        saved =
            args.save_generic.iter().try_for_each(|path| write_whole(path, |out| generic.write_json(out)));
    });
    let estimate = crate::mle(&counts, request, &args.checkpoint.apply(args.run.options())?)?;
    if estimate.generic.is_none() && (args.generic.is_some() || args.save_generic.is_some()) {
        tell("warning", "this estimate has a closed form, so no generic solution is used or saved");
    }
    tell_doubts(&estimate.warnings, &estimate.reasons);
    files::send_json(&estimate, args.json, &args.output, |out| summary(out, &estimate))?;
    saved.map(|()| Outcome::complete_if(estimate.complete))
}

fn summary(out: &mut dyn Write, estimate: &Estimate) -> io::Result<()> {
    let Estimate { critical, real, valid, rank, paths, .. } = estimate;
    if let (Some(value), Some(matrix)) = (estimate.log_likelihood, &estimate.estimate) {
        let (value, bound) = (number(value), number(estimate.empirical_log_likelihood));
        writeln!(out, "Log-likelihood {value} at rank {rank} (the empirical matrix has {bound})\n")?;
        let labels = estimate.labels.clone().unwrap_or_else(|| vec![String::new(); estimate.size]);
        let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
        for (label, row) in labels.iter().zip(matrix) {
            let cells: Vec<_> = row.iter().map(|&p| format!("{:>10}", number(p))).collect();
            writeln!(out, "{label:<width$}{}", cells.concat())?;
        }
        writeln!(out, "\nThe diagonal holds 2 p_ii.")?;
    }
    writeln!(out, "{}: {real} real, {valid} valid", counted(*critical, "critical point"))?;
    for point in estimate.valid_points.iter().take(MOST_LISTED) {
        let note = if point.singular { ", singular" } else { "" };
        writeln!(out, "  {}  rank {}{note}", number(point.log_likelihood), point.rank)?;
    }
    if *valid > MOST_LISTED {
        writeln!(out, "  and {} more, which --json lists", valid - MOST_LISTED)?;
    }
    if let Some(generic) = &estimate.generic {
        let how = match generic.stopped {
            Stop::Solved => "found by the cascade",
            Stop::TraceTest => "found with monodromy and confirmed by the trace test",
            Stop::Stall => "found by monodromy until it stalled, which proves nothing",
            Stop::Target => "found by monodromy up to a given target",
        };
        writeln!(out, "Generic counts have {}, {how}.", counted(generic.solutions, "critical point"))?;
        writeln!(
            out,
            "Their paths: {} regular, {} singular, {} at infinity, {} set aside, {} failed; {:.2} s in all",
            paths.regular, paths.singular, paths.at_infinity, paths.set_aside, paths.failed, estimate.seconds
        )?;
    }
    writeln!(out, "Searched: {}.", estimate.searched)?;
    estimate.not_searched.iter().try_for_each(|what| writeln!(out, "Not searched: {what}."))
}

fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e10).contains(&value.abs()) {
        format!("{value:.6}")
    } else if value.abs() < 1.0 {
        format!("{value:.2e}")
    } else {
        format!("{value:.12e}")
    }
}

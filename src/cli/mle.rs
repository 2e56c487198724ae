//! `ugen mle`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;

use super::cascade_args::CascadeArgs;
use super::checkpoint::CheckpointArgs;
use super::output::json_path;
use super::summary::counted;
use super::{Outcome, files, tell, tell_doubts};
use crate::error::Result;
use crate::formats::{read_counts, write_whole};
use crate::poly::limits;
use crate::solve::family::{GenericSolution, Stop};
use crate::solve::likelihood::{Estimate, GenericRoute, Model};
use crate::solve::{Method, Options};

const EXAMPLES: &str = "\
Examples:
  printf '9,4,2\\n4,7,1\\n2,1,5\\n' | ugen mle - --rank 2
  ugen mle systems/counts-6x6.csv --rank 3 --save-generic generic.json --checkpoint progress
  ugen mle other-6x6.csv --rank 3 --generic generic.json --json

The entry (i, j) counts the unordered pair {i, j}. Estimates have 2 p_ii on the diagonal.
If the generic solution rests on a stall of monodromy, the exit status is 3.";

/// Up to this size the cascade takes seconds.
const LARGEST_FOR_CASCADE: usize = 5;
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
    let started = Instant::now();
    let (mut estimate, kept) = args.estimate()?;
    estimate.seconds = started.elapsed().as_secs_f64();
    tell_doubts(&estimate.warnings, &estimate.reasons);
    files::send_json(&estimate, args.json, &args.output, |out| summary(out, &estimate))?;
    kept.map(|()| Outcome::complete_if(estimate.complete))
}

impl Args {
    /// The estimate, and whether the generic solution could be saved.
    fn estimate(&self) -> Result<(Estimate, Result<()>)> {
        let bytes = files::read(&self.counts, limits::SYSTEM_BYTES)?;
        let counts = read_counts(&bytes, &files::name_of(&self.counts))?;
        let saved: Option<GenericSolution> = self.generic.as_deref().map(files::saved).transpose()?;
        let model = Model::new(&counts, self.rank, saved.as_ref())?;
        let Some(family) = model.family()? else {
            if saved.is_some() || self.save_generic.is_some() {
                tell("warning", "this estimate has a closed form, so no generic solution is used or saved");
            }
            return Ok((model.closed_form(&self.run.options())?, Ok(())));
        };
        let route = self.route(model.size());
        let command = match route {
            _ if saved.is_some() => "mle --generic",
            GenericRoute::Cascade => "mle --route cascade",
            GenericRoute::Monodromy => "mle --route monodromy",
            GenericRoute::Curve => "mle --route curve",
        };
        let command = format!("{command}{}", if self.trace_test { " --trace-test" } else { "" });
        let options = self.checkpoint.attach(self.run.options(), &command, &model.instance(&family)?)?;
        let has_stages = saved.is_none() && route != GenericRoute::Monodromy;
        let usual = Options::default();
        let choices = |options: &Options| (options.method, options.cone_start, options.keep_order);
        if !has_stages && choices(&options) != choices(&usual) {
            tell(
                "warning",
                "--method, --cone-start and --keep-order do not apply to monodromy or to --generic",
            );
        } else if route == GenericRoute::Curve && options.method == Method::TotalDegree {
            tell("warning", "total degree cannot start from a curve, so u-generation is used");
        }
        let generic = saved.map_or_else(|| route.solve(&family, self.trace_test, &options), Ok)?;
        let kept =
            self.save_generic.iter().try_for_each(|path| write_whole(path, |out| files::json(out, &generic)));
        Ok((model.estimate(&family, &generic, self.generic.is_some(), self.follow_all, &options)?, kept))
    }

    fn route(&self, size: usize) -> GenericRoute {
        match self.route {
            RouteName::Auto if size <= LARGEST_FOR_CASCADE => GenericRoute::Cascade,
            RouteName::Cascade => GenericRoute::Cascade,
            RouteName::Auto | RouteName::Monodromy => GenericRoute::Monodromy,
            RouteName::Curve => GenericRoute::Curve,
        }
    }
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

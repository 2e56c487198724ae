//! `ugen bench`

mod backends;
mod methods;
mod solves;
mod sweep;
mod table;

use std::env::consts::{ARCH, OS};
use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::json;

use super::cascade_args::StartArgs;
use super::run_args::RunArgs;
use super::{Outcome, files, tell};
use crate::backend::cpu;
use crate::error::Result;
use crate::formats::write_whole;
use crate::plot::stacked;
use crate::solve::Options;
use backends::Rivals;

const EXAMPLES: &str = "\
Examples:
  ugen bench --plot bench.svg
  ugen bench --only backends --size large --json
  ugen bench --only last-step --threads 1";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// CPU against GPU, on whole solves of ever larger systems
    Solves,
    /// CPU against GPU, over system size and batch size
    Backends,
    /// The paper's experiment: u-generation against regeneration
    LastStep,
    /// The same on the likelihood equations, in three variable groups
    Likelihood,
    /// CPU against GPU, on a sweep of one small system over many parameter values
    Sweep,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, ValueEnum)]
enum Size {
    /// A few seconds
    Small,
    /// About two minutes, with the paper's sizes
    Medium,
    /// The largest systems, for up to half an hour
    Large,
}

/// Measure the throughput of each backend, and reproduce the paper's tables
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Run only these tables
    #[arg(long, value_enum, value_delimiter = ',', value_name = "TABLE")]
    only: Vec<Section>,
    /// How large the workloads are
    #[arg(long, value_enum, default_value = "medium")]
    size: Size,
    /// Print the tables as JSON, and nothing else
    #[arg(long)]
    json: bool,
    /// Draw the tables
    #[arg(long, value_name = "FILE.svg", value_parser = files::svg_path())]
    plot: Option<PathBuf>,
    #[command(flatten)]
    start: StartArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    files::check(&[], &[args.plot.as_deref()])?;
    let options: Options = args.start.apply(args.run.options());
    let sections = if args.only.is_empty() { Section::value_variants() } else { &args.only };
    let rivals = Rivals::new(
        &options,
        sections
            .iter()
            .any(|&section| matches!(section, Section::Solves | Section::Backends | Section::Sweep)),
    )?;
    let hardware = format!(
        "CPU: {}, {} threads. GPU: {}",
        cpu::instruction_set(),
        rivals.cpu.tracker.threads(),
        rivals.adapter()
    );
    if !args.json {
        let (version, driver) =
            (env!("CARGO_PKG_VERSION"), rivals.device().map(|gpu| format!("\nDriver: {}", gpu.account())));
        files::print(|out| {
            writeln!(out, "{hardware}{}\nugen {version} on {OS}, {ARCH}", driver.unwrap_or_default())
        })?;
    }
    let mut tables = Vec::new();
    for section in sections {
        let table = match section {
            Section::Solves => solves::table(&rivals, args.size, &hardware)?,
            Section::Backends => backends::table(&rivals, args.size, &hardware)?,
            Section::LastStep => methods::last_step(&options, args.size)?,
            Section::Likelihood => methods::likelihood(&options, args.size)?,
            Section::Sweep => sweep::table(&rivals, args.size, &hardware)?,
        };
        if !args.json {
            files::print(|out| table.write(out))?;
        }
        tables.push(table);
    }
    rivals.gpu.iter().flat_map(|run| run.tracker.warnings()).for_each(|warning| tell("warning", &warning));
    if args.json {
        let cpu = json!({"instruction_set": cpu::instruction_set(), "threads": rivals.cpu.tracker.threads()});
        let gpu = rivals.device().map(|gpu| json!({"adapter": gpu.name(), "software": gpu.is_software()}));
        let mut all = json!({"format": 1, "cpu": cpu, "gpu": gpu});
        tables.iter().for_each(|table| all[table.key] = table.json());
        files::print(|out| files::json(out, &all))?;
    }
    if let Some(path) = &args.plot {
        let charts: Vec<_> = tables.iter().map(|table| table.chart.as_str()).collect();
        write_whole(path, |out| out.write_all(stacked(&charts).as_bytes()))?;
    }
    Ok(Outcome::Complete)
}

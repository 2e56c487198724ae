//! `ugen devices`

use std::io::{self, Write};

use serde::Serialize;

use super::summary::counted;
use super::{Outcome, files};
use crate::backend::gpu::{Adapter, Gpu, GpuSettings, WHAT_TO_INSTALL, adapters};
use crate::backend::{Precision, cpu};
use crate::error::{Error, Result};

/// List the adapters and their precisions, and test each
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ugen devices --json")]
pub(super) struct Args {
    /// Print the list as JSON, and nothing else
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listing {
    format: u32,
    cpu: Processor,
    adapters: Vec<Tested>,
}

#[derive(Serialize)]
struct Processor {
    instruction_set: &'static str,
    threads: usize,
}

#[derive(Serialize)]
struct Tested {
    index: usize,
    name: String,
    kind: &'static str,
    api: &'static str,
    driver: String,
    precisions: Vec<&'static str>,
    passed: bool,
    /// Why the self-test failed.
    errors: Vec<String>,
}

fn precision_name(precision: Precision) -> &'static str {
    if precision == Precision::Single { "f32" } else { "f64" }
}

fn test(index: usize, adapter: Adapter) -> Tested {
    let errors = match Gpu::on(adapter.clone(), &GpuSettings::default()) {
        Err(error) => vec![error.to_string()],
        Ok(gpu) => {
            let failure = |&precision| {
                Some(format!("{}: {}", precision_name(precision), gpu.self_test(precision).err()?))
            };
            gpu.precisions().iter().filter_map(failure).collect()
        }
    };
    Tested {
        index,
        name: adapter.name().to_owned(),
        kind: adapter.kind(),
        api: adapter.api(),
        driver: adapter.driver(),
        precisions: adapter.precisions().iter().copied().map(precision_name).collect(),
        passed: errors.is_empty(),
        errors,
    }
}

fn write_table(out: &mut dyn Write, listing: &Listing) -> io::Result<()> {
    let Processor { instruction_set, threads } = listing.cpu;
    writeln!(out, "CPU: {instruction_set}, {}", counted(threads, "thread"))?;
    if listing.adapters.is_empty() {
        writeln!(out, "\nNo GPU adapter was found. {WHAT_TO_INSTALL}.")?;
    }
    for adapter in &listing.adapters {
        let note =
            if adapter.kind == "software" { " (runs on the CPU; only --backend gpu uses it)" } else { "" };
        let verdict = if adapter.passed {
            "passed".to_owned()
        } else {
            format!("FAILED: {}", adapter.errors.join("; "))
        };
        writeln!(out, "\nAdapter {}: {}", adapter.index, adapter.name)?;
        writeln!(out, "  kind        {}{note}", adapter.kind)?;
        writeln!(out, "  driver      {} ({})", adapter.driver, adapter.api)?;
        writeln!(out, "  precisions  {}", adapter.precisions.join(", "))?;
        writeln!(out, "  self-test   {verdict}")?;
    }
    Ok(())
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let listing = Listing {
        format: 1,
        cpu: Processor { instruction_set: cpu::instruction_set(), threads },
        adapters: adapters().into_iter().enumerate().map(|(index, adapter)| test(index, adapter)).collect(),
    };
    files::send_json(&listing, args.json, &None, |out| write_table(out, &listing))?;
    match listing.adapters.iter().find(|adapter| !adapter.passed) {
        Some(adapter) => Err(Error::Device(format!("{} failed its self-test", adapter.name))),
        None => Ok(Outcome::Complete),
    }
}

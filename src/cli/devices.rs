//! `ugen devices`

use std::io::{self, Write};

use super::{Outcome, files};
use crate::backend::gpu::WHAT_TO_INSTALL;
use crate::display::summary::counted;
use crate::error::{Error, Result};
use crate::{Devices, Processor};

/// List the adapters and their precisions, and test each
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ugen devices --json")]
pub(super) struct Args {
    /// Print the list as JSON, and nothing else
    #[arg(long)]
    json: bool,
}

fn write_table(out: &mut dyn Write, listing: &Devices) -> io::Result<()> {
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
    let listing = crate::devices();
    files::send_json(&listing, args.json, &None, |out| write_table(out, &listing))?;
    match listing.adapters.iter().find(|adapter| !adapter.passed) {
        Some(adapter) => Err(Error::Device(format!("{} failed its self-test", adapter.name))),
        None => Ok(Outcome::Complete),
    }
}

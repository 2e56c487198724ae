//! `ugen completions`

use clap::CommandFactory;

use super::{Cli, Outcome, files};
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  ugen completions bash > ~/.local/share/bash-completion/completions/ugen
  ugen completions fish > ~/.config/fish/completions/ugen.fish";

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "ugen", &mut script);
    files::print(|out| out.write_all(&script))?;
    Ok(Outcome::Complete)
}

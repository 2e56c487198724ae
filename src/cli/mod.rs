//! The `ugen` program, with a file for each command. It is not part of the library's interface.

mod bench;
mod cascade_args;
mod certify;
mod checkpoint;
mod completions;
mod count;
mod decompose;
mod devices;
mod files;
mod filter_args;
mod intersect;
mod member;
mod mle;
mod monodromy;
mod output;
mod ranks;
mod run_args;
mod sample;
mod solve;
mod stream;
mod sweep;
mod sweep_job;
mod sweep_tally;
mod system;
mod system_args;
mod track;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::display::terminal;
use crate::error::{Error, Result};

/// Solves polynomial systems by u-generation, on a GPU or in the CPU's SIMD lanes.
#[derive(Parser)]
#[command(name = "ugen", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  ugen system katsura 8 | ugen solve -
  ugen solve system.txt --json --output result.json

Exit status:
  0  finished, and every path is accounted for
  1  could not run
  2  bad input or arguments
  3  finished, but solutions may be missing";

#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Decompose(decompose::Args),
    Intersect(intersect::Args),
    Member(member::Args),
    Sample(sample::Args),
    Certify(certify::Args),
    Count(count::Args),
    Monodromy(monodromy::Args),
    Sweep(sweep::Args),
    Track(track::Args),
    Mle(mle::Args),
    System(system::Args),
    Devices(devices::Args),
    Bench(bench::Args),
    Completions(completions::Args),
}

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Complete,
    Incomplete,
}

impl Outcome {
    fn complete_if(complete: bool) -> Self {
        if complete { Outcome::Complete } else { Outcome::Incomplete }
    }
}

fn run(command: Command) -> Result<Outcome> {
    match command {
        Command::Solve(args) => solve::run(args),
        Command::Decompose(args) => decompose::run(args),
        Command::Intersect(args) => intersect::run(args),
        Command::Member(args) => member::run(args),
        Command::Sample(args) => sample::run(args),
        Command::Certify(args) => certify::run(args),
        Command::Count(args) => count::run(args),
        Command::Monodromy(args) => monodromy::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Track(args) => track::run(args),
        Command::Mle(args) => mle::run(args),
        Command::System(args) => system::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

/// Runs the command line.
///
/// # Safety
/// No other thread may be running, since this changes the environment.
pub unsafe fn main() -> ExitCode {
    if let Some(name) = quietening_variable() {
        // SAFETY: the caller vouches that nothing else reads the environment meanwhile.
        unsafe { std::env::set_var(name, "1") };
    }
    let is_compiling = crate::track::leave_threads_behind();
    let status = run_with(std::env::args_os().collect());
    if is_compiling() {
        let _ = std::io::stdout().flush();
        signal_hook::low_level::exit(status.into());
    }
    ExitCode::from(status)
}

/// Runs a command, whose first argument is the program's name, and returns the exit status.
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    let _membership = match ranks::join(&arguments) {
        Ok(ranks::Role::Lead(membership)) => membership,
        #[cfg(feature = "mpi")]
        Ok(ranks::Role::Finished) => return 0,
        Err(error) => return exit_status(Err(error)),
    };
    // `Cli::parse` would exit before the other ranks are dismissed.
    let outcome = match Cli::try_parse_from(arguments) {
        Ok(cli) => run(cli.command),
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    if matches!(outcome, Err(Error::Cancelled)) {
        checkpoint::die_if_signalled();
    }
    exit_status(outcome)
}

/// Mesa's layer that puts the display's GPU first prints an error for each adapter when there is no
/// desktop session, as on a cluster. This is the variable that turns it off there, unless it was asked for.
pub fn quietening_variable() -> Option<&'static str> {
    let is_unset = |name| std::env::var_os(name).is_none();
    let is_headless = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].into_iter().all(is_unset);
    (cfg!(target_os = "linux") && is_headless).then_some("NODEVICE_SELECT")
}

fn exit_status(outcome: Result<Outcome>) -> u8 {
    match outcome {
        Ok(Outcome::Complete) => 0,
        Ok(Outcome::Incomplete) => 3,
        Err(error @ Error::TooManyPaths { .. }) => {
            tell("error", &format!("{error}; --max-paths raises it"));
            2
        }
        Err(error) => {
            tell("error", &error.to_string());
            if matches!(error, Error::Invalid(_) | Error::Input { .. }) { 2 } else { 1 }
        }
    }
}

fn tell_doubts(warnings: &[String], reasons: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
    reasons.iter().for_each(|reason| tell("incomplete", reason));
}

/// Writes to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {}", terminal::escaped(message));
}

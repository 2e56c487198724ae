//! `--checkpoint`, and the signals that make a run save and stop.

use std::ffi::c_int;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::tell;
use crate::error::{Error, Result};
use crate::solve::Options;

/// How long a signal waits for a run that is not tracking, and so does not look for it.
const GRACE: Duration = Duration::from_secs(5);

static FOLDER: OnceLock<PathBuf> = OnceLock::new();
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(super) struct CheckpointArgs {
    /// Save progress in this directory; the same command resumes from it
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
}

impl CheckpointArgs {
    pub fn apply(&self, options: Options) -> Result<Options> {
        let Some(folder) = &self.checkpoint else { return Ok(options) };
        FOLDER.get_or_init(|| folder.clone());
        catch_signals(&options).map_err(uncaught)?;
        Ok(Options { tell_at_once: Some(|notice| tell("warning", notice)), ..options.checkpoint(folder) })
    }
}

/// Lets a first signal cancel the run, which then gives what it has. A second one ends it at once.
pub(super) fn cancel_on_signal(options: &Options) -> Result<()> {
    let is_second = Arc::<AtomicBool>::default();
    let catch = |signal: c_int| {
        flag::register_conditional_default(signal, is_second.clone())?;
        flag::register(signal, is_second.clone())?;
        flag::register_usize(signal, SIGNAL.clone(), signal as usize)?;
        flag::register(signal, options.monitor.cancelled.clone()).map(drop)
    };
    [SIGINT, SIGTERM].into_iter().try_for_each(catch).map_err(uncaught)
}

fn uncaught(source: std::io::Error) -> Error {
    Error::Io { path: "signal handlers".into(), source }
}

fn catch_signals(options: &Options) -> std::io::Result<()> {
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, SIGNAL.clone(), signal as usize)?;
        flag::register(signal, options.monitor.cancelled.clone())?;
    }
    // Caught, a limit on file sizes is a failed write like a full disk.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    std::thread::spawn(|| {
        while SIGNAL.load(SeqCst) == 0 {
            std::thread::sleep(GRACE / 20);
        }
        std::thread::sleep(GRACE);
        die_if_signalled();
    });
    Ok(())
}

pub(super) fn is_signalled() -> bool {
    SIGNAL.load(SeqCst) != 0
}

/// A run that a signal has cut short dies of that signal, which is how shells and schedulers know.
pub(super) fn die_if_signalled() {
    let signal = SIGNAL.load(SeqCst) as c_int;
    if signal != 0 {
        if let Some(folder) = FOLDER.get().map(|folder| folder.display()) {
            tell("stopped", &format!("progress is saved in {folder}, and the same command resumes from it"));
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

//! `--checkpoint`, and the signals that make a run save and stop.

use std::ffi::c_int;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::tell;
use crate::error::{Error, Result};
use crate::poly::System;
use crate::schedule::{Journal, Subject};
use crate::solve::{ConeStart, Method, Options};

/// How long a signal waits for a run that is not tracking, and so does not look for it.
const GRACE: Duration = Duration::from_secs(5);

const NO_PRESOLVE: &str = "--no-presolve";

static JOURNAL: OnceLock<Arc<Journal>> = OnceLock::new();
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(super) struct CheckpointArgs {
    /// Save progress in this directory; the same command resumes from it
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
}

impl CheckpointArgs {
    /// Opens the checkpoint, if one is asked for, and makes runs with the options use it.
    pub fn attach(&self, mut options: Options, command: &str, system: &System) -> Result<Options> {
        let Some(folder) = &self.checkpoint else { return Ok(options) };
        // A checkpoint that does not know the presolve holds the paths of a run without it, or `auto`.
        if Subject::stored(folder).is_some_and(|stored| !stored.settings.contains_key(NO_PRESOLVE)) {
            options.presolve = false;
            options.method =
                if options.method == Method::Auto { Method::UGeneration } else { options.method };
        }
        let method = match options.chosen_method() {
            Method::Auto => "auto",
            Method::Polyhedral => "polyhedral",
            Method::UGeneration => "u-generation",
            Method::Regeneration => "regeneration",
            Method::TotalDegree => "total-degree",
        };
        let start = match options.cone_start.unwrap_or_default() {
            ConeStart::Pencil => "pencil",
            ConeStart::Exact => "exact",
            ConeStart::Epsilon => "epsilon",
        };
        let switch = |is_on| if is_on { "on" } else { "off" };
        let settings = [
            ("command", command),
            ("--seed", &options.seed.to_string()),
            ("--method", method),
            ("--cone-start", start),
            ("--keep-order", switch(options.keep_order)),
            ("--merge-groups", switch(options.merge_groups)),
            ("--isolated", switch(options.isolated)),
            (NO_PRESOLVE, switch(!options.presolve)),
        ];
        let settings = settings.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        let subject = Subject { settings, system: system.to_string() };
        let journal = Arc::new(Journal::open(folder, &subject, Box::new(|notice| tell("warning", notice)))?);
        JOURNAL.get_or_init(|| journal.clone());
        options.monitor.journal = Some(journal);
        catch_signals(&options).map_err(|source| Error::Io { path: "signal handlers".into(), source })?;
        Ok(options)
    }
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
        close(true);
    });
    Ok(())
}

/// Puts all that was saved on the disk. A run that a signal has cut short then dies of that signal,
/// which is how shells and schedulers know.
pub(super) fn close(is_cut_short: bool) {
    let Some(journal) = JOURNAL.get() else { return };
    let (closed, signal) = (journal.close(), SIGNAL.load(SeqCst) as c_int);
    if let Err(error) = closed {
        tell("warning", &error.to_string());
    }
    journal.report_unused(!is_cut_short);
    if is_cut_short && signal != 0 {
        let folder = journal.folder().display();
        tell("stopped", &format!("progress is saved in {folder}, and the same command resumes from it"));
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

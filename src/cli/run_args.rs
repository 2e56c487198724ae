//! The options of every command that tracks paths.

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};

use crate::backend::gpu::{GpuSettings, Layout};
use crate::solve::digits::MOST_DIGITS;
use crate::solve::{Backend, Options};

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// The CPU, and beside it a hardware GPU if that proves to add speed
    Auto,
    /// The SIMD lanes of all cores
    Cpu,
    /// Start every path on the adapter, even a software one
    Gpu,
}

#[derive(Clone, Copy, ValueEnum)]
enum LayoutName {
    /// A thread for each path
    Path,
    /// A thread for each row of a path's matrix
    Row,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Tracking")]
pub(super) struct RunArgs {
    /// Where paths are tracked
    #[arg(long, value_enum, default_value = "auto")]
    backend: BackendName,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Multiply the budget for high precision, for the exact count and for solving again
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: u32,
    /// The adapter, by its number in `ugen devices` or a part of its name
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// The kernel layout [default: chosen by adapter and size]
    #[arg(long, value_enum, value_name = "LAYOUT")]
    gpu_layout: Option<LayoutName>,
    /// Use only f32 on the adapter, even if it offers f64
    #[arg(long)]
    no_gpu_f64: bool,
}

impl RunArgs {
    /// The options, with a progress bar that shows on a terminal and clears when they are dropped.
    pub fn options(&self) -> Options {
        let backend = match self.backend {
            BackendName::Auto => Backend::Auto,
            BackendName::Cpu => Backend::Cpu,
            BackendName::Gpu => Backend::Gpu,
        };
        let layout = self.gpu_layout.map(|name| match name {
            LayoutName::Path => Layout::ThreadPerPath,
            LayoutName::Row => Layout::ThreadPerRow,
        });
        let gpu = GpuSettings {
            adapter: self.adapter.clone(),
            without_f64: self.no_gpu_f64,
            layout,
            ..GpuSettings::default()
        };
        let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos}/{human_len} paths {elapsed}");
        let bar = ProgressBar::new(0)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(indicatif::ProgressFinish::AndClear);
        let options = Options { gpu, ..Options::default() }
            .backend(backend)
            .seed(self.seed)
            .effort(self.effort)
            .threads(self.threads.map_or(0, usize::from))
            .on_progress(move |progress| {
                bar.update(|state| {
                    state.set_len(progress.total as u64);
                    state.set_pos(progress.done as u64);
                });
                bar.set_message(progress.task.clone());
            });
        #[cfg(feature = "mpi")]
        let options = super::ranks::adapt(options);
        options
    }
}

// For commands that list isolated solutions.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct DigitsArgs {
    /// Give each coordinate to this many significant digits, up to 1000
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_DIGITS as i64))]
    digits: Option<u16>,
}

impl DigitsArgs {
    pub fn apply(&self, options: Options) -> Options {
        Options { digits: self.digits.map(usize::from), ..options }
    }
}

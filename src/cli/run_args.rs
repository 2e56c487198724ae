//! The options of every command that tracks paths.

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};

use crate::backend::gpu::{GpuSettings, Layout};
use crate::solve::{Backend, ConeStart, Method, Options};

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// A hardware GPU where a batch is large enough to pay, and otherwise the CPU
    Auto,
    /// The SIMD lanes of all cores
    Cpu,
    /// Start every path on the adapter, even a software one
    Gpu,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    UGeneration,
    Regeneration,
    TotalDegree,
}

#[derive(Clone, Copy, ValueEnum)]
enum StartName {
    /// From g + γu^d, which takes the fewest steps
    Pencil,
    /// From the paper's γ(u^d - m^d), at t = 0
    Exact,
    /// The same from t = 1e-5 in several variable groups, as in the paper
    Epsilon,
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
    /// How start points are made
    #[arg(long, value_enum, default_value = "u-generation")]
    method: MethodName,
    /// Where u-generation starts
    #[arg(long, value_enum, value_name = "START", default_value = "pencil")]
    cone_start: StartName,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Take the non-linear equations in the order given
    #[arg(long)]
    keep_order: bool,
    /// Treat all variable groups as one
    #[arg(long)]
    merge_groups: bool,
    /// Refuse a system that needs more paths than this in one stage
    #[arg(long, value_name = "N", default_value_t = Options::default().max_paths)]
    max_paths: usize,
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
        let method = match self.method {
            MethodName::UGeneration => Method::UGeneration,
            MethodName::Regeneration => Method::Regeneration,
            MethodName::TotalDegree => Method::TotalDegree,
        };
        let cone_start = match self.cone_start {
            StartName::Pencil => ConeStart::Pencil,
            StartName::Exact => ConeStart::Exact,
            StartName::Epsilon => ConeStart::Epsilon,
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
            .method(method)
            .cone_start(cone_start)
            .seed(self.seed)
            .threads(self.threads.map_or(0, usize::from))
            .keep_order(self.keep_order)
            .merge_groups(self.merge_groups)
            .max_paths(self.max_paths)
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

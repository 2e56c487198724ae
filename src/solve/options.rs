//! What a caller can choose.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::Revision;
use crate::backend::gpu::{GpuSettings, Layout};
use crate::track::{Monitor, Progress};

/// Where paths are tracked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The CPU, and beside it a hardware GPU if the run is long enough and the GPU proves faster than a core.
    #[default]
    Auto,
    /// The SIMD lanes of all cores.
    Cpu,
    /// Every path starts on an adapter, even a software one. It is an error to have none.
    Gpu,
}

/// How start points are made. [`Options`] has `Auto` unless another is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Equation by equation, with one homotopy for each.
    #[default]
    UGeneration,
    /// Equation by equation, with two homotopies for each.
    Regeneration,
    /// All equations at once. If any path fails or ends at a singular point, u-generation takes over.
    TotalDegree,
    /// `Polyhedral` if that takes far fewer paths, and otherwise `UGeneration`. Choosing a [`ConeStart`]
    /// or keeping the order of the equations selects `UGeneration`.
    Auto,
    /// From the mixed cells of the equations' monomials. Unless it is shown that there is no solution set
    /// of positive dimension, u-generation then looks for those. [`Options::isolated`] waives that.
    Polyhedral,
}

/// Where the paths of u-generation start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConeStart {
    /// From `g₀ = g + γuᵈ`, which takes the fewest steps. A stage that it does not suit uses `Exact`.
    #[default]
    Pencil,
    /// From the paper's `g₀ = γ(uᵈ - mᵈ)`, at `t = 0` for any number of variable groups.
    Exact,
    /// The same paths from `t = ε` if there are several groups, as in the paper.
    Epsilon,
}

/// Settings for a computation. Start from `Options::default()`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) backend: Backend,
    pub(crate) method: Method,
    pub(crate) cone_start: Option<ConeStart>,
    pub(crate) isolated: bool,
    pub(crate) presolve: bool,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) keep_order: bool,
    pub(crate) merge_groups: bool,
    pub(crate) max_paths: usize,
    /// Whether a mere forecast of more paths than that is enough to refuse a system.
    pub(crate) gives_up_early: bool,
    pub(crate) digits: Option<usize>,
    pub(crate) exact_count: bool,
    pub(crate) effort: u32,
    /// From so many paths in its last stage, a cascade is walked by subtrees.
    pub(crate) least_streamed: f64,
    pub(crate) revision: Revision,
    pub(crate) gpu: GpuSettings,
    pub(crate) checkpoint: Option<PathBuf>,
    /// Is told what is wrong with a checkpoint, which otherwise waits for the result's warnings.
    pub(crate) tell_at_once: Option<fn(&str)>,
    pub(crate) monitor: Monitor,
}

/// A smaller cascade takes little memory, and is over before a card could help.
const LEAST_STREAMED: f64 = (1 << 15) as f64;
pub(crate) const DEFAULT_MAX_PATHS: usize = 20_000_000;

impl Default for Options {
    fn default() -> Self {
        Options {
            backend: Backend::default(),
            method: Method::Auto,
            cone_start: None,
            isolated: false,
            presolve: true,
            seed: 0,
            threads: 0,
            keep_order: false,
            merge_groups: false,
            max_paths: DEFAULT_MAX_PATHS,
            gives_up_early: false,
            digits: None,
            exact_count: true,
            effort: 1,
            least_streamed: LEAST_STREAMED,
            revision: Revision::Third,
            gpu: GpuSettings::default(),
            checkpoint: None,
            tell_at_once: None,
            monitor: Monitor::default(),
        }
    }
}

impl Options {
    /// Chooses where paths are tracked.
    pub fn backend(self, backend: Backend) -> Self {
        Options { backend, ..self }
    }

    /// Chooses the GPU, by its index in [`devices`](crate::devices()) or a part of its name.
    pub fn adapter(mut self, adapter: impl Into<String>) -> Self {
        self.gpu.adapter = Some(adapter.into());
        self
    }

    /// Whether to use f64 on a GPU that offers it, as is the default.
    pub fn gpu_f64(mut self, gpu_f64: bool) -> Self {
        self.gpu.without_f64 = !gpu_f64;
        self
    }

    /// Chooses how a GPU's threads share a step. By default the adapter and the system's size decide.
    pub fn gpu_layout(mut self, layout: Layout) -> Self {
        self.gpu.layout = Some(layout);
        self
    }

    /// Saves finished paths in this directory. The same call with the same seed resumes from it, and one
    /// for another system is refused. It serves for solving, decomposing, sweeps, monodromy, homotopies
    /// and likelihood estimates.
    pub fn checkpoint(self, directory: impl Into<PathBuf>) -> Self {
        Options { checkpoint: Some(directory.into()), ..self }
    }

    /// Chooses how start points are made.
    pub fn method(self, method: Method) -> Self {
        Options { method, ..self }
    }

    /// Chooses where u-generation starts.
    pub fn cone_start(self, cone_start: ConeStart) -> Self {
        Options { cone_start: Some(cone_start), ..self }
    }

    /// Looks only for isolated solutions, and says so in [`Solutions::omitted`](crate::Solutions::omitted).
    pub fn isolated(self, isolated: bool) -> Self {
        Options { isolated, ..self }
    }

    /// Whether to change the variables and combine the equations where that saves work, as is the default.
    /// Results are in the system's own variables either way.
    pub fn presolve(self, presolve: bool) -> Self {
        Options { presolve, ..self }
    }

    /// A setting that only u-generation has selects it.
    pub(crate) fn chosen_method(&self) -> Method {
        let is_implied = self.method == Method::Auto && (self.keep_order || self.cone_start.is_some());
        if is_implied { Method::UGeneration } else { self.method }
    }

    /// Seeds every random choice. On the CPU, one seed gives the same solutions in the same order
    /// for any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Options { seed, ..self }
    }

    /// Sets the number of threads. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Options { threads, ..self }
    }

    /// Takes the non-linear equations in the order given.
    pub fn keep_order(self, keep_order: bool) -> Self {
        Options { keep_order, ..self }
    }

    /// Treats all variable groups as one.
    pub fn merge_groups(self, merge_groups: bool) -> Self {
        Options { merge_groups, ..self }
    }

    /// Refuses a system as soon as one stage is seen to need more paths than this.
    pub fn max_paths(self, max_paths: usize) -> Self {
        Options { max_paths, ..self }
    }

    /// Gives each isolated solution to this many significant digits, from 1 to 1000, in
    /// [`Solution::precise`](crate::Solution::precise).
    pub fn digits(self, digits: usize) -> Self {
        Options { digits: Some(digits), ..self }
    }

    /// Whether to check the solutions against their number modulo a prime, as is the default.
    pub fn exact_count(self, exact_count: bool) -> Self {
        Options { exact_count, ..self }
    }

    /// Multiplies the budget for high precision, for the exact count and for solving again. The default is 1.
    pub fn effort(self, effort: u32) -> Self {
        Options { effort, ..self }
    }

    /// Calls `report` between batches of paths.
    pub fn on_progress(mut self, report: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.monitor.on_progress = Some(Arc::new(report));
        self
    }

    /// Stops with [`Error::Cancelled`](crate::Error::Cancelled) soon after `flag` is set.
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.monitor.cancelled = flag;
        self
    }
}

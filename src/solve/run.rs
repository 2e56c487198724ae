//! The state of one computation: its tracker, its random choices, and its books.

use std::time::Instant;

use super::{Backend, BackendUse, Options, PathCounts, Stage};
use crate::backend::cpu;
use crate::backend::gpu::Gpu;
use crate::error::Result;
use crate::numeric::Random;
use crate::track::{Device, Tracker};

pub(crate) struct Run {
    pub options: Options,
    pub tracker: Tracker,
    pub random: Random,
    pub stages: Vec<Stage>,
    /// Why solutions may be missing.
    pub doubts: Vec<String>,
    /// What is not looked for, on purpose.
    pub omitted: Vec<String>,
    pub failed_paths: u64,
    /// The smallest homogeniser of a regular point of this problem's cascade.
    pub least_height: f64,
    pub started: Instant,
}

/// What a run has recorded about one answer.
pub(super) struct Books {
    stages: Vec<Stage>,
    pub doubts: Vec<String>,
    omitted: Vec<String>,
    failed_paths: u64,
}

impl Run {
    pub fn new(options: &Options) -> Result<Run> {
        let started = Instant::now();
        let device = match options.backend {
            Backend::Cpu => None,
            Backend::Auto => {
                // A misspelt name must not leave a long run on the CPU unnoticed.
                if options.gpu.adapter.is_some() {
                    Gpu::open(&options.gpu)?;
                }
                Some(Device::if_worthwhile(options.gpu.clone()))
            }
            Backend::Gpu => Some(Device::demanded(Gpu::open(&options.gpu)?)),
        };
        let tracker = Tracker::new(options.threads, device, options.monitor.clone())?;
        if let Some(gpu) = tracker.device().and_then(Device::opened).filter(|gpu| gpu.is_software()) {
            tracker.warn(format!(
                "{} is a software adapter: it runs on the CPU, and its times are not a GPU's",
                gpu.name()
            ));
        }
        let (options, random) = (options.clone(), Random::for_solver(options.seed));
        Ok(Run {
            options,
            tracker,
            random,
            stages: Vec::new(),
            doubts: Vec::new(),
            omitted: Vec::new(),
            failed_paths: 0,
            least_height: 1.0,
            started,
        })
    }

    pub fn doubt(&mut self, reason: String) {
        if !self.doubts.contains(&reason) {
            self.doubts.push(reason);
        }
    }

    pub(super) fn books(&self) -> Books {
        let (stages, doubts, omitted) = (self.stages.clone(), self.doubts.clone(), self.omitted.clone());
        Books { stages, doubts, omitted, failed_paths: self.failed_paths }
    }

    pub(super) fn restore_books(&mut self, books: Books) {
        Books {
            stages: self.stages,
            doubts: self.doubts,
            omitted: self.omitted,
            failed_paths: self.failed_paths,
        } = books;
    }

    pub fn path_counts(&self) -> PathCounts {
        let counts = self.tracker.counts();
        PathCounts {
            tracked: counts.tracked,
            at_infinity: counts.at_infinity,
            retracked: counts.retracked,
            failed: self.failed_paths,
        }
    }

    pub fn backend_use(&self) -> BackendUse {
        let (counts, gpu) = (self.tracker.counts(), self.tracker.device().and_then(Device::opened));
        BackendUse {
            name: if gpu.is_some() { "gpu" } else { "cpu" }.into(),
            adapter: gpu.map_or(cpu::instruction_set(), Gpu::name).into(),
            software: gpu.is_some_and(Gpu::is_software),
            device_steps: counts.device_steps,
            host_steps: counts.host_steps,
        }
    }
}

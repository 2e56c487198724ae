//! What one computation works with: its options, its tracker and its random choices.

use std::sync::Arc;
use std::time::Instant;

use super::books::Books;
use super::digits::MOST_DIGITS;
use super::{Backend, BackendUse, Options, PathCounts};
use crate::backend::cpu;
use crate::backend::gpu::{Adapter, Gpu};
use crate::endgame::Counter;
use crate::error::{Error, Result};
use crate::numeric::Random;
use crate::poly::System;
use crate::track::{Device, Tracker};

pub(crate) struct Run {
    pub options: Options,
    pub tracker: Arc<Tracker>,
    pub random: Random,
    pub started: Instant,
}

impl Run {
    /// Drops the function that is told of progress.
    pub fn stop_reporting(&mut self) {
        self.options.monitor.on_progress = None;
        if let Some(tracker) = Arc::get_mut(&mut self.tracker) {
            tracker.monitor.on_progress = None;
        }
    }

    pub fn new(options: &Options) -> Result<Run> {
        let started = Instant::now();
        if let Some(digits) = options.digits.filter(|digits| !(1..=MOST_DIGITS).contains(digits)) {
            return Err(Error::Invalid(format!(
                "solutions can be given to 1 to {MOST_DIGITS} digits, not {digits}"
            )));
        }
        let device = match options.backend {
            Backend::Cpu => None,
            Backend::Auto => {
                // A misspelt name must not leave a long run on the CPU unnoticed.
                if options.gpu.adapter.is_some() {
                    Adapter::chosen(&options.gpu)?;
                }
                Some(Device::if_worthwhile(options.gpu.clone()))
            }
            Backend::Gpu => Some(Device::demanded(Gpu::open(&options.gpu)?)),
        };
        let tracker =
            Arc::new(Tracker::new(options.threads, device, options.monitor.clone(), options.effort.into()));
        tracker.tell_of_device();
        let (options, random) =
            (options.clone().method(options.chosen_method()), Random::for_solver(options.seed));
        Ok(Run { options, tracker, random, started })
    }

    pub fn counter<'a>(&self, system: &'a System) -> Counter<'a> {
        Counter::new(system, self.options.exact_count.then_some(self.options.seed))
    }

    pub fn path_counts(&self, books: &Books) -> PathCounts {
        let counts = self.tracker.counts();
        PathCounts {
            tracked: counts.tracked,
            at_infinity: counts.at_infinity,
            retracked: counts.retracked,
            failed: books.failed_paths,
        }
    }

    pub fn backend_use(&self) -> BackendUse {
        let (counts, [_, own_device_steps]) = (self.tracker.counts(), self.tracker.own_steps());
        let used = self.tracker.device().filter(|device| device.is_demanded() || own_device_steps > 0);
        let gpu = used.and_then(Device::opened);
        BackendUse {
            name: if gpu.is_some() { "gpu" } else { "cpu" }.into(),
            adapter: gpu.map_or(cpu::instruction_set(), Gpu::name).into(),
            software: gpu.is_some_and(Gpu::is_software),
            device_steps: counts.device_steps,
            host_steps: counts.host_steps,
        }
    }
}

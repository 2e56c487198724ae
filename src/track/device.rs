//! When and how the main phase runs on a GPU, and what happens when the GPU fails.

use std::ops::RangeInclusive;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use super::advance::{Advance, Arrival, NEAR_INFINITY};
use super::corrector::Corrector;
use super::drive::{Waypoint, drive};
use super::pace::Pace;
use super::{Arrivals, Batch, Care, Tracker};
use crate::backend::Precision;
use crate::backend::gpu::{Gpu, GpuSettings};
use crate::error::{Error, Result};
use crate::homotopy::Lowered;

/// Unless the GPU is demanded, the batches so far must hold this much work, in paths times unknowns cubed for
/// each CPU thread, to repay opening the adapter and compiling. That is about a second of CPU time.
const WORTH_A_DEVICE: usize = 300_000_000;
/// A batch of this many paths repays a shader of its own, in place of the cascade's shared one.
pub(crate) const WORTH_A_SHADER: usize = 1 << 16;
/// Fewer paths than this, in need of `f64`, are quicker on the host than a second shader.
const WORTH_DOUBLE: usize = 512;
/// A stepper's last few paths finish on the host, once they fill less than this share of its slots.
const STRAGGLER_SHARE: usize = 32;
/// While one host thread steers and one waits for its points, a third keeps a hardware GPU busy.
/// Beyond the upper number, more would only queue for the device.
const HARDWARE_WORKERS: RangeInclusive<usize> = 3..=16;
/// Each fault quarters the batches, and after this many, or a loss, the device is given up.
const MOST_FAULTS: u32 = 3;

pub(crate) struct Device {
    settings: GpuSettings,
    is_demanded: bool,
    gpu: OnceLock<Option<Gpu>>,
    faults: AtomicU32,
    work_seen: AtomicUsize,
}

fn work_of(tracker: &Tracker, lowered: &Lowered, paths: usize) -> usize {
    paths.saturating_mul(lowered.slp.program.unknowns().pow(3)) / tracker.threads()
}

impl Device {
    /// Every path starts on this adapter.
    pub fn demanded(gpu: Gpu) -> Self {
        Device {
            settings: GpuSettings::default(),
            is_demanded: true,
            gpu: OnceLock::from(Some(gpu)),
            faults: 0.into(),
            work_seen: 0.into(),
        }
    }

    /// A hardware adapter is looked for when the first large batch comes.
    pub fn if_worthwhile(settings: GpuSettings) -> Self {
        let settings = GpuSettings { hardware_only: true, ..settings };
        Device { settings, is_demanded: false, gpu: OnceLock::new(), faults: 0.into(), work_seen: 0.into() }
    }

    pub fn opened(&self) -> Option<&Gpu> {
        self.gpu.get()?.as_ref()
    }

    pub(crate) fn for_batch(&self, tracker: &Tracker, lowered: &Lowered, paths: usize) -> Option<&Gpu> {
        let work = work_of(tracker, lowered, paths);
        // A sweep is many middling batches, which repay the start together.
        let pays = work >= WORTH_A_DEVICE / 20 && work + self.work_seen.load(Relaxed) >= WORTH_A_DEVICE;
        if !(self.is_demanded || pays) || self.faults.load(Relaxed) >= MOST_FAULTS {
            return None;
        }
        self.gpu.get_or_init(|| Gpu::open(&self.settings).ok()).as_ref()
    }
}

impl Batch<'_> {
    /// Takes paths from their start as far as the device can, unless it is not to be used.
    pub(crate) fn advance_on_device(&self, paths: &[usize]) -> Result<Option<Arrivals>> {
        let tracker = self.tracker;
        let Some(device) = &tracker.device else { return Ok(None) };
        let gpu = device.for_batch(tracker, self.lowered, paths.len());
        device.work_seen.fetch_add(work_of(tracker, self.lowered, paths.len()), Relaxed);
        let Some(gpu) = gpu else { return Ok(None) };
        let own_shader =
            paths.len() >= WORTH_A_SHADER || gpu.is_compiled(&self.lowered.slp.program, Precision::Single);
        let uniform = if own_shader { None } else { self.homotopy.uniform() };
        let uniform = uniform.filter(|uniform| gpu.supports(&uniform.slp.program).is_ok());
        let lowered = uniform.as_ref().unwrap_or(self.lowered);
        if let Err(reason) = gpu.supports(&lowered.slp.program) {
            tracker.warn(format!("{reason}; those paths ran on the CPU"));
            return Ok(None);
        }
        let mut arrivals =
            Arrivals { stuck: Batch { lowered, ..*self }.starts(paths), ..Arrivals::default() };
        for &precision in gpu.precisions() {
            // Stragglers are among the stuck paths, and need no more precision.
            let enough = WORTH_DOUBLE + paths.len() / STRAGGLER_SHARE;
            if precision != Precision::Single && arrivals.stuck.len() < enough {
                break;
            }
            let mut waiting = std::mem::take(&mut arrivals.stuck);
            while !waiting.is_empty() && device.faults.load(Relaxed) < MOST_FAULTS {
                let mut done = vec![false; waiting.len()];
                for (position, outcome) in self.dispatch(device, gpu, lowered, precision, &waiting)? {
                    done[position] = true;
                    arrivals.add(outcome);
                }
                let mut done = done.into_iter();
                waiting.retain(|_| done.next() == Some(false));
            }
            arrivals.stuck.append(&mut waiting);
        }
        if uniform.is_some() {
            for waypoints in [&mut arrivals.landed, &mut arrivals.boundary, &mut arrivals.stuck] {
                Batch { lowered, ..*self }.convert(waypoints, self.lowered);
            }
        }
        Ok(Some(arrivals))
    }

    /// Runs at least two host threads, each with its own slots, so that the device works on one's
    /// batch while the other steers. After a fault, the paths that were in flight have no outcome.
    fn dispatch(
        &self,
        device: &Device,
        gpu: &Gpu,
        lowered: &Lowered,
        precision: Precision,
        from: &[Waypoint],
    ) -> Result<Vec<(usize, (Arrival, Waypoint))>> {
        let tracker = self.tracker;
        let (workers, most_slots) = if gpu.is_software() {
            (tracker.threads().max(2), 2048)
        } else {
            (tracker.threads().clamp(*HARDWARE_WORKERS.start(), *HARDWARE_WORKERS.end()), 1 << 15)
        };
        let workers = workers.min(from.len().div_ceil(512));
        let slots =
            from.len().div_ceil(workers).min(most_slots).min(gpu.most_slots(&lowered.slp.program, precision));
        let slots = (slots >> (2 * device.faults.load(Relaxed))).max(1);
        let groups = &lowered.slp.program.groups;
        let controller = Advance {
            groups,
            pace: Pace::new(Care::Swift, precision),
            precision,
            may_land: true,
            least_homogeniser: NEAR_INFINITY,
            corrector: Corrector::plain(),
        };
        let queue = tracker.queue(self.homotopy, from, &tracker.device_steps);
        let work = || {
            let mut outcomes = Vec::new();
            let result = gpu.stepper(&lowered.slp, precision, slots).and_then(|mut stepper| {
                let stragglers = stepper.slots() / STRAGGLER_SHARE;
                drive(&mut *stepper, &controller, &queue, stragglers, &mut outcomes)
            });
            (outcomes, result)
        };
        let parts: Vec<_> = std::thread::scope(|scope| {
            let others: Vec<_> = (1..workers).map(|_| scope.spawn(work)).collect();
            let own = work();
            let others = others
                .into_iter()
                .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            others.chain([own]).collect()
        });
        let (mut outcomes, mut fault) = (Vec::new(), None);
        for (part, result) in parts {
            outcomes.extend(part);
            match result {
                Err(Error::Device(message)) => fault = Some(message),
                other => other?,
            }
        }
        if let Some(message) = fault {
            let weight = if gpu.is_lost() { MOST_FAULTS } else { 1 };
            let given_up = device.faults.fetch_add(weight, Relaxed) + weight >= MOST_FAULTS;
            let remedy = if given_up { "on the CPU" } else { "in smaller batches" };
            tracker.warn(format!("{message}; the paths in flight were tracked again {remedy}"));
        }
        Ok(outcomes)
    }
}

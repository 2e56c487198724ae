//! The tracker's resources and books: threads, the device, counts, and reports to the caller.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rayon::prelude::*;

use super::drive::{Pilot, Queue, Waypoint, drive};
use super::ladder::Batch;
use super::pieces::Request;
use super::{Depth, Device, End, Fate, Journal, Policy};
use crate::backend::Stepper;
use crate::error::{Error, Result};
use crate::homotopy::{Form, Homotopy, Lowered, Remembered};

/// Paths go through the ladder this many at a time, which bounds the memory for unfinished ones.
const CHUNK: usize = 1 << 15;
/// Diverging paths are followed to full depth if their number, times the cube of the unknowns, is less.
const DEEP_BUDGET: usize = 50_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub tracked: u64,
    pub at_infinity: u64,
    pub retracked: u64,
    pub host_steps: u64,
    pub device_steps: u64,
}

/// How far a computation has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, for people to read.
    pub task: String,
    /// The paths of the current batch that are finished.
    pub done: usize,
    /// The paths in the current batch.
    pub total: usize,
}

type OnProgress = dyn Fn(&Progress) + Send + Sync;

/// A tracker's ties to the world outside the computation.
#[derive(Clone, Default)]
pub(crate) struct Monitor {
    pub on_progress: Option<Arc<OnProgress>>,
    pub cancelled: Arc<AtomicBool>,
    pub journal: Option<Arc<Journal>>,
    #[cfg(feature = "mpi")]
    pub cluster: Option<Arc<super::cluster::Cluster>>,
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Monitor").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}

impl Monitor {
    fn wants_pieces(&self) -> bool {
        #[cfg(feature = "mpi")]
        if self.cluster.is_some() {
            return true;
        }
        self.journal.is_some()
    }
}

pub(crate) struct Tracker {
    /// Absent with one thread, which is then the caller's.
    pool: Option<rayon::ThreadPool>,
    pub(super) device: Option<Device>,
    pub(super) monitor: Monitor,
    pub(super) started: Instant,
    task: Mutex<String>,
    warnings: Mutex<Vec<String>>,
    /// The steps in here are those of earlier runs and of other ranks.
    counts: Mutex<Counts>,
    pub(super) host_steps: AtomicU64,
    pub(super) device_steps: AtomicU64,
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tracker {
    /// Zero threads means one for each core.
    pub fn new(threads: usize, device: Option<Device>, monitor: Monitor) -> Result<Self> {
        let threads =
            if threads == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { threads };
        let pool =
            (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build()).transpose();
        let pool = pool.map_err(|error| Error::Device(format!("cannot start {threads} threads: {error}")))?;
        let (task, warnings, counts, host_steps, device_steps) = Default::default();
        let started = Instant::now();
        Ok(Tracker { pool, device, monitor, started, task, warnings, counts, host_steps, device_steps })
    }

    pub fn threads(&self) -> usize {
        self.pool.as_ref().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    pub fn device(&self) -> Option<&Device> {
        self.device.as_ref()
    }

    pub fn counts(&self) -> Counts {
        let (mut counts, [host_steps, device_steps]) = (*locked(&self.counts), self.own_steps());
        counts.host_steps += host_steps;
        counts.device_steps += device_steps;
        counts
    }

    /// The steps that this process has taken, on the host and on the device.
    pub(super) fn own_steps(&self) -> [u64; 2] {
        [self.host_steps.load(Relaxed), self.device_steps.load(Relaxed)]
    }

    pub(super) fn check_cancelled(&self) -> Result<()> {
        if self.monitor.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(super) fn count(&self, change: impl FnOnce(&mut Counts)) {
        change(&mut locked(&self.counts));
    }

    /// Names the work in progress reports.
    pub fn begin(&self, task: String) {
        *locked(&self.task) = task;
    }

    pub fn warn(&self, warning: String) {
        let mut warnings = locked(&self.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        locked(&self.warnings).clone()
    }

    /// Maps in order, on all threads when there is enough to share.
    pub fn map<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
        if items.len() >= 256 { self.map_each(items, work) } else { items.iter().map(work).collect() }
    }

    /// The same for items that are each worth a thread. Their work can use idle threads in turn.
    pub fn map_each<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
        match &self.pool {
            Some(pool) => pool.install(|| items.par_iter().map(work).collect()),
            None => items.iter().map(work).collect(),
        }
    }

    /// The same for work that is done on parts of this length.
    pub fn map_parts<T: Sync, U: Send>(
        &self,
        items: &[T],
        length: usize,
        work: impl Fn(&[T]) -> Vec<U> + Sync,
    ) -> Vec<U> {
        if items.len() <= length {
            return work(items);
        }
        let mut mapped = Vec::with_capacity(items.len());
        for mut part in self.map_each(&items.chunks(length).collect::<Vec<_>>(), |part| work(part)) {
            mapped.append(&mut part);
        }
        mapped
    }

    /// Appends the ends of `paths`, which are in increasing order. Nothing is checked or repaired.
    /// `together` counts all paths of this homotopy and of those that belong with it.
    pub(super) fn track(
        &self,
        homotopy: &dyn Homotopy,
        paths: &[usize],
        together: usize,
        policy: Policy,
        ends: &mut Vec<End>,
    ) -> Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        let (lowered, homotopy) = (homotopy.lower(Form::Compact), &Remembered::new(homotopy));
        let request = Request { homotopy, lowered: &lowered, paths, policy };
        let deep = Request { policy: Policy { depth: Depth::Deep, ..policy }, ..request };
        let weight = together / paths.len() * lowered.slp.program.unknowns().pow(3);
        let are_few = |count: usize| count.saturating_mul(weight) < DEEP_BUDGET;
        let is_deep = policy.depth == Depth::Deep || are_few(paths.len());
        let mut found = self.meet(if is_deep { deep } else { request })?;
        let diverged: Vec<_> = (0..found.len()).filter(|&i| found[i].fate == Fate::AtInfinity).collect();
        if !is_deep && !diverged.is_empty() && are_few(diverged.len()) {
            let paths: Vec<_> = diverged.iter().map(|&position| paths[position]).collect();
            let deeper = self.meet(Request { paths: &paths, ..deep })?;
            diverged.into_iter().zip(deeper).for_each(|(position, end)| found[position] = end);
        }
        if ends.is_empty() {
            *ends = found
        } else {
            ends.append(&mut found)
        }
        Ok(())
    }

    fn meet(&self, request: Request) -> Result<Vec<End>> {
        if self.monitor.wants_pieces() {
            return self.gather(request);
        }
        let Request { homotopy, lowered, paths, policy } = request;
        let (chunk, mut ends) = (self.chunk(lowered, paths.len()), Vec::with_capacity(paths.len()));
        for part in paths.chunks(chunk) {
            self.report(ends.len(), paths.len());
            ends.extend(Batch { tracker: self, homotopy, lowered }.track(part, policy)?);
        }
        self.report(paths.len(), paths.len());
        Ok(ends)
    }

    /// A device wants larger chunks, since each ends with a tail of half-empty dispatches.
    pub(super) fn chunk(&self, lowered: &Lowered, paths: usize) -> usize {
        if self.uses_device(lowered, paths) { 8 * CHUNK } else { CHUNK.max(CHUNK / 8 * self.threads()) }
    }

    pub(super) fn uses_device(&self, lowered: &Lowered, paths: usize) -> bool {
        self.device.as_ref().is_some_and(|device| device.for_batch(self, lowered, paths).is_some())
    }

    pub(super) fn report(&self, done: usize, total: usize) {
        if let Some(on_progress) = &self.monitor.on_progress {
            on_progress(&Progress { task: locked(&self.task).clone(), done, total });
        }
    }

    pub(super) fn queue<'a>(
        &'a self,
        homotopy: &'a dyn Homotopy,
        waypoints: &'a [Waypoint],
        steps: &'a AtomicU64,
    ) -> Queue<'a> {
        Queue { homotopy, waypoints, next: AtomicUsize::new(0), steps, cancelled: &self.monitor.cancelled }
    }

    /// Runs a phase with a stepper on each thread. A path's arithmetic does not depend on its
    /// neighbours, so the outcomes are the same for any number of threads.
    pub(super) fn on_host<P: Pilot>(
        &self,
        pilot: &P,
        homotopy: &dyn Homotopy,
        from: &[Waypoint],
        stepper: impl Fn() -> Box<dyn Stepper> + Sync,
    ) -> Result<Vec<P::Outcome>> {
        if from.is_empty() {
            return Ok(Vec::new());
        }
        let queue = self.queue(homotopy, from, &self.host_steps);
        let workers = vec![(); self.threads().min(from.len().div_ceil(24))];
        let work = |_: &()| {
            let mut outcomes = Vec::new();
            // A worker that no idle thread took up finds nothing left.
            if queue.next.load(Relaxed) < from.len() {
                drive(&mut *stepper(), pilot, &queue, 0, &mut outcomes)?;
            }
            Ok(outcomes)
        };
        let parts = if workers.len() > 1 { self.map_each(&workers, work) } else { vec![work(&())] };
        let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
        let mut ordered: Vec<_> = from.iter().map(|_| None).collect();
        parts.into_iter().flatten().for_each(|(position, outcome)| ordered[position] = Some(outcome));
        Ok(ordered.into_iter().flatten().collect())
    }
}

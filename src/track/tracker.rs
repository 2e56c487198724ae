//! The tracker's resources and books: threads, the device, counts, and reports to the caller.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rayon::prelude::*;

use super::Device;
use super::budget::Budget;
use super::drive::{Controller, Queue, Waypoint, drive};
use super::sharing::LEAST_PIECE;
use crate::backend::{Precision, Stepper};
use crate::error::{Error, Result};
use crate::homotopy::Homotopy;
use crate::schedule::Journal;

/// Paths go through all phases this many at a time, which bounds the memory for unfinished ones.
const CHUNK: usize = 1 << 15;

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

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
    /// The journal's warnings.
    pub notices: Option<Arc<Mutex<Vec<String>>>>,
    #[cfg(feature = "mpi")]
    pub cluster: Option<Arc<crate::schedule::cluster::Cluster>>,
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Monitor").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}

impl Monitor {
    pub fn has_cluster(&self) -> bool {
        #[cfg(feature = "mpi")]
        if self.cluster.is_some() {
            return true;
        }
        false
    }

    pub fn wants_pieces(&self) -> bool {
        self.has_cluster() || self.journal.is_some()
    }
}

pub(crate) struct Tracker {
    threads: usize,
    /// Started when there is first work to share, since that takes longer than a small system does.
    pool: OnceLock<Option<rayon::ThreadPool>>,
    pub(crate) device: Option<Device>,
    pub(crate) monitor: Monitor,
    pub(crate) started: Instant,
    pub budget: Budget,
    task: Mutex<String>,
    warnings: Mutex<Vec<String>>,
    /// The steps in here are those of earlier runs and of other ranks.
    counts: Mutex<Counts>,
    pub(crate) host_steps: AtomicU64,
    pub(crate) device_steps: AtomicU64,
}

pub(crate) fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tracker {
    /// Zero threads means one for each core.
    pub fn new(threads: usize, device: Option<Device>, monitor: Monitor, effort: f64) -> Self {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        let (threads, pool) = (if threads == 0 { *CORES } else { threads }, OnceLock::new());
        let budget = Budget::new(effort);
        let (task, warnings, counts, host_steps, device_steps) = Default::default();
        let started = Instant::now();
        Tracker {
            threads,
            pool,
            device,
            monitor,
            started,
            budget,
            task,
            warnings,
            counts,
            host_steps,
            device_steps,
        }
    }

    /// The threads that the caller's work can use.
    pub fn threads(&self) -> usize {
        if IS_ALONE.get() { 1 } else { self.threads }
    }

    /// Does a share of some larger work on this thread alone, with no other thread and no device.
    pub fn alone<T>(work: impl FnOnce() -> T) -> T {
        let before = IS_ALONE.replace(true);
        let outcome = work();
        IS_ALONE.set(before);
        outcome
    }

    /// Without one, the caller's thread does all the work.
    fn pool_for(&self, tasks: usize) -> Option<&rayon::ThreadPool> {
        let start = || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
            pool.map_err(|error| {
                self.warn(format!("cannot start {} threads, so one is used: {error}", self.threads))
            })
            .ok()
        };
        (self.threads() > 1 && tasks > 1).then(|| self.pool.get_or_init(start).as_ref())?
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
    pub(crate) fn own_steps(&self) -> [u64; 2] {
        [self.host_steps.load(Relaxed), self.device_steps.load(Relaxed)]
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.monitor.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn count(&self, change: impl FnOnce(&mut Counts)) {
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
        let of_journal = self.monitor.notices.iter().flat_map(|notices| locked(notices).clone());
        locked(&self.warnings).iter().cloned().chain(of_journal).collect()
    }

    /// Maps in order, on all threads when there is enough to share.
    pub fn map<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
        if items.len() >= 256 { self.map_each(items, work) } else { items.iter().map(work).collect() }
    }

    /// The same for items that are each worth a thread. Their work can use idle threads in turn.
    pub fn map_each<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
        match self.pool_for(items.len()) {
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

    /// The same for work that changes its items.
    pub fn map_parts_mut<T: Send, U: Send>(
        &self,
        items: &mut [T],
        length: usize,
        work: impl Fn(&mut [T]) -> U + Sync + Send,
    ) -> Vec<U> {
        match self.pool_for(items.len().div_ceil(length)) {
            Some(pool) => pool.install(|| items.par_chunks_mut(length).map(work).collect()),
            None => items.chunks_mut(length).map(work).collect(),
        }
    }

    /// Works on each item alone, on threads outside the pool. This is for work that waits until its results are
    /// taken: whoever takes them may need the pool.
    pub fn beside_pool<T: Sync>(&self, items: &[T], work: impl Fn(&T) -> Result<()> + Sync) -> Result<()> {
        let threads = self.threads().min(items.len()).max(1);
        let share =
            &|first: usize| Tracker::alone(|| items.iter().skip(first).step_by(threads).try_for_each(&work));
        std::thread::scope(|scope| {
            let others: Vec<_> = (1..threads).map(|first| scope.spawn(move || share(first))).collect();
            share(0)?;
            others
                .into_iter()
                .try_for_each(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    /// A device wants larger chunks, since each ends with a tail of half-empty dispatches.
    pub(crate) fn chunk(&self, paths: usize) -> usize {
        if self.uses_device(paths) { 32 * CHUNK } else { CHUNK.max(CHUNK / 8 * self.threads()) }
    }

    /// The device, if it may get some of so many paths.
    pub(crate) fn device_for(&self, precision: Precision, paths: usize) -> Option<&Device> {
        // Few paths in `f64` do not repay a second shader.
        let least = |device: &Device| match (device.is_demanded(), precision) {
            (true, Precision::Single) => 1,
            (true, Precision::Double) => LEAST_PIECE,
            (false, _) => 8 * LEAST_PIECE,
        };
        self.device
            .as_ref()
            .filter(|device| !IS_ALONE.get() && paths >= least(device) && device.is_hopeful(precision))
    }

    pub(crate) fn uses_device(&self, paths: usize) -> bool {
        self.device_for(Precision::Single, paths).is_some()
    }

    pub(crate) fn report(&self, done: usize, total: usize) {
        if let Some(on_progress) = &self.monitor.on_progress {
            on_progress(&Progress { task: locked(&self.task).clone(), done, total });
        }
    }

    /// Runs a phase with a stepper on each thread. A path's arithmetic does not depend on its
    /// neighbours, so the outcomes are the same for any number of threads.
    pub(crate) fn on_host<P: Controller>(
        &self,
        controller: &P,
        homotopy: &dyn Homotopy,
        from: &[Waypoint],
        stepper: impl Fn() -> Box<dyn Stepper> + Sync,
    ) -> Result<Vec<P::Outcome>> {
        if from.is_empty() {
            return Ok(Vec::new());
        }
        let (next, steps, cancelled) = (AtomicUsize::new(0), &self.host_steps, &*self.monitor.cancelled);
        let queue = Queue { homotopy, waypoints: from, next, steps, cancelled };
        let workers = vec![(); self.threads().min(from.len().div_ceil(24))];
        let work = |_: &()| {
            let mut outcomes = Vec::new();
            // A worker that no idle thread took up finds nothing left.
            if queue.next.load(Relaxed) < from.len() {
                drive(&mut *stepper(), controller, &queue, &mut outcomes)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whoever_takes_the_results_of_waiting_work_can_use_the_pool() {
        let tracker = &Tracker::new(2, None, Monitor::default(), 1.0);
        let (deliver, deliveries) = std::sync::mpsc::sync_channel(0);
        let work = move |&item: &usize| {
            assert_eq!(rayon::current_thread_index(), None);
            deliver.send(item).map_err(|_| Error::Cancelled)
        };
        let mut taken: Vec<_> = std::thread::scope(|scope| {
            scope.spawn(move || tracker.beside_pool(&Vec::from_iter(0..7), work).unwrap());
            deliveries.iter().flat_map(|item| tracker.map_each(&[0, 7], |shift| item + shift)).collect()
        });
        taken.sort_unstable();
        assert_eq!(taken, Vec::from_iter(0..14));
    }
}

//! Runs a computation beside the interpreter, which meanwhile shows its progress and watches for Ctrl-C.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use ugen::{Error, Options};

use crate::error::{InternalError, guarded};

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// A cancelled run that takes longer than this to free its memory does so in the background.
const WINDING_DOWN: Duration = Duration::from_millis(500);
const STACK_BYTES: usize = 8 << 20;

type Task = Box<dyn FnOnce() + Send>;

thread_local! {
    /// The thread that works for this one, and the process that it lives in. Starting one takes about as
    /// long as a small system does.
    static WORKER: RefCell<Option<(u32, Sender<Task>)>> = const { RefCell::new(None) };
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The ties between a computation and the thread that waits for it.
#[derive(Default)]
pub struct Watch {
    cancelled: Arc<AtomicBool>,
    progress: Mutex<Option<(String, usize, usize)>>,
    /// That of a kept computation, while it works for this call.
    borrowed: Mutex<Option<Arc<Watch>>>,
}

impl Watch {
    pub fn attach(self: &Arc<Self>, options: Options) -> Options {
        let watch = self.clone();
        options
            .cancel_on(self.cancelled.clone())
            .on_progress(move |own| watch.report(&own.task, own.done, own.total))
    }

    pub fn report(&self, task: &str, done: usize, total: usize) {
        *locked(&self.progress) = Some((task.into(), done, total));
    }

    /// Stands for another watch during `work`.
    pub fn borrowing<T>(&self, other: &Arc<Watch>, work: impl FnOnce() -> T) -> T {
        {
            let mut borrowed = locked(&self.borrowed);
            other.cancelled.store(self.cancelled.load(Relaxed), Relaxed);
            (*borrowed, *locked(&other.progress)) = (Some(other.clone()), None);
        }
        let outcome = work();
        *locked(&self.borrowed) = None;
        outcome
    }

    fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
        locked(&self.borrowed).iter().for_each(|other| other.cancel());
    }

    fn latest(&self) -> Option<(String, usize, usize)> {
        locked(&self.progress).clone().or_else(|| locked(&self.borrowed).as_ref()?.latest())
    }
}

/// For work that is short, or cannot be stopped.
pub fn in_place<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    py.detach(|| guarded(work))
}

/// `progress` is called with the task, the finished part and the whole. An exception from it or from a
/// signal's handler stops the work.
pub fn watched<T: Send + 'static>(
    progress: &Bound<'_, PyAny>,
    work: impl FnOnce(&Arc<Watch>) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (py, watch, (reply, mut replies)) = (progress.py(), Arc::<Watch>::default(), channel());
    // While it is taken, a call from `progress` gets a worker of its own.
    let (worker, theirs) = (take_worker()?, watch.clone());
    let _ = worker.send(Box::new(move || drop(reply.send(guarded(|| work(&theirs))))));
    let mut wait = |time| {
        let replies = &mut replies;
        py.detach(move || replies.recv_timeout(time))
    };
    let outcome = loop {
        match wait(BETWEEN_LOOKS) {
            Ok(outcome) => break outcome,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(InternalError::new_err("ugen's thread has ended"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let show = || watch.latest().map_or(Ok(()), |latest| progress.call1(latest).map(drop));
        if let Err(interruption) = py.check_signals().and_then(|()| show()) {
            watch.cancel();
            let _ = wait(WINDING_DOWN);
            return Err(interruption);
        }
    };
    WORKER.set(Some((std::process::id(), worker)));
    outcome
}

fn take_worker() -> PyResult<Sender<Task>> {
    match WORKER.take() {
        Some((process, worker)) if process == std::process::id() => return Ok(worker),
        // A fork leaves the thread behind, and perhaps its channel locked.
        stale => std::mem::forget(stale),
    }
    let (worker, tasks) = channel::<Task>();
    let builder = std::thread::Builder::new().name("ugen".into()).stack_size(STACK_BYTES);
    builder.spawn(move || tasks.into_iter().for_each(|task| task()))?;
    Ok(worker)
}

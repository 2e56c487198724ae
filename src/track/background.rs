//! The thread that opens a card and compiles its shaders, while the CPU gets on with the run.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;

use rustc_hash::FxHashSet;

use super::locked;
use crate::backend::gpu::{Gpu, Task};
use crate::error::Result;

/// It gives nothing on a machine without a card.
pub(crate) type Opener = Box<dyn FnOnce() -> Result<Option<Gpu>> + Send>;
pub(super) type Opening = OnceLock<std::result::Result<Option<Gpu>, String>>;

/// The threads of finished runs, if the program has said that it will not wait for them.
static LEFT_BEHIND: OnceLock<Mutex<Vec<JoinHandle<()>>>> = OnceLock::new();

/// A driver can crash if a program ends in the usual way while it compiles. So a run waits for the shader
/// that is being compiled, unless the program calls this. It must then end at once, without its exit
/// handlers, if the function that is returned says that a thread is still at work.
pub(crate) fn leave_threads_behind() -> impl Fn() -> bool {
    let threads = LEFT_BEHIND.get_or_init(Mutex::default);
    || locked(threads).iter().any(|thread| !thread.is_finished())
}

type Errand = (Opener, Arc<Opening>, Receiver<Task>);

pub(super) struct Background {
    unstarted: Mutex<Option<Errand>>,
    thread: OnceLock<JoinHandle<()>>,
    tasks: Option<Sender<Task>>,
    asked: Mutex<FxHashSet<Task>>,
    is_over: Arc<AtomicBool>,
}

impl Background {
    pub fn new(opener: Opener, opening: Arc<Opening>) -> Self {
        let ((tasks, wanted), (thread, asked, is_over)) = (channel(), Default::default());
        Background {
            unstarted: Mutex::new(Some((opener, opening, wanted))),
            thread,
            tasks: Some(tasks),
            asked,
            is_over,
        }
    }

    pub fn start(&self) {
        let Some((opener, opening, wanted)) = locked(&self.unstarted).take() else { return };
        let is_over = self.is_over.clone();
        let work = move || {
            if let Ok(Some(gpu)) = opening.get_or_init(|| opener().map_err(|error| error.to_string())) {
                wanted.iter().take_while(|_| !is_over.load(Relaxed)).for_each(|task| gpu.get_ready(&task));
            }
        };
        // Without a thread to spare, the CPU works alone.
        if let Ok(thread) = std::thread::Builder::new().spawn(work) {
            self.thread.get_or_init(|| thread);
        }
    }

    pub fn has_started(&self) -> bool {
        self.thread.get().is_some()
    }

    pub fn compile(&self, task: &Task) {
        let mut asked = locked(&self.asked);
        if !asked.contains(task) {
            asked.insert(task.clone());
            self.tasks.iter().for_each(|tasks| drop(tasks.send(task.clone())));
        }
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.is_over.store(true, Relaxed);
        self.tasks = None;
        match (self.thread.take(), LEFT_BEHIND.get()) {
            (Some(thread), Some(threads)) => locked(threads).push(thread),
            (thread, _) => drop(thread.map(JoinHandle::join)),
        }
    }
}

//! One queue of paths, from which the CPU's threads and a card draw side by side.
//!
//! One thread submits all of the card's work, and another finishes on the host what the card hands over. The
//! card's pieces are sized by its measured speed, so that both sides end together. A card that is slower
//! than one thread is dropped.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::{Device, Tracker, locked};
use crate::backend::Precision;
use crate::backend::gpu::{Gpu, Task};
use crate::error::{Error, Result};
use crate::homotopy::Lowered;

/// A stage of this many paths keeps a card busy for about as long as a shader takes to compile. So it gets one
/// of its own, in place of the cascade's shared one.
pub(crate) const WORTH_A_SHADER: usize = 1 << 19;
/// A card's first piece, on which it is timed, and how fast its pieces may grow.
const TRIAL: usize = 2048;
const GROWTH: usize = 4;
/// Fewer paths are quicker on the host than their round trips.
pub(super) const LEAST_PIECE: usize = 512;
/// What a piece may take beyond the time of one thread. A card's clock needs a while to rise.
const GRACE: Duration = Duration::from_millis(250);

/// How long the submitter sleeps while the card opens or compiles.
const COMPILING_NAP: Duration = Duration::from_millis(2);

/// Numbered paths that either side can track.
pub(crate) trait Work: Sync {
    /// What the card leaves for the host to finish.
    type Haul: Send;

    fn precision(&self) -> Precision;

    /// The paths that a thread takes at once.
    fn piece(&self) -> usize;

    fn on_cpu(&self, piece: Range<usize>) -> Result<()>;

    /// What the card must have compiled, or why it cannot take the work.
    fn tasks(&self, programs: Programs) -> std::result::Result<Vec<Task>, String>;

    /// Moves the start of the piece past the paths of each haul.
    fn on_card(&self, turn: &Turn, piece: &mut Range<usize>, hand_over: &dyn Fn(Self::Haul)) -> Result<()>;

    fn conclude(&self, haul: Self::Haul) -> Result<()>;
}

/// Which of a homotopy's two programs a device runs.
#[derive(Clone, Copy)]
pub(crate) struct Programs<'a> {
    gpu: &'a Gpu,
    /// Whether a large stage gets its own.
    are_special: bool,
}

impl Programs<'_> {
    pub fn choose<'l>(
        &self,
        paths: usize,
        own: &'l Lowered,
        shared: impl FnOnce() -> Option<&'l Lowered>,
    ) -> &'l Lowered {
        let shared = (paths < WORTH_A_SHADER || !self.are_special).then(shared).flatten();
        shared.filter(|shared| self.gpu.supports(&shared.slp.program).is_ok()).unwrap_or(own)
    }

    pub fn task(&self, lowered: &Lowered, precision: Precision) -> std::result::Result<Task, String> {
        self.gpu
            .supports(&lowered.slp.program)
            .map(|()| Task::Track(lowered.slp.program.clone(), precision, None))
    }
}

/// A card at work on one piece.
pub(crate) struct Turn<'a> {
    pub tracker: &'a Tracker,
    pub device: &'a Device,
    pub gpu: &'a Gpu,
    pub programs: Programs<'a>,
    queue: &'a Queue,
    paths: usize,
    started: Instant,
}

impl Turn<'_> {
    /// The paths that the device takes at once.
    pub fn chunk(&self, lowered: &Lowered, precision: Precision) -> usize {
        (self.gpu.most_slots(&lowered.slp.program, precision) >> (2 * self.device.faults())).max(1)
    }

    fn is_overdue(&self) -> bool {
        let allowed = |each: f64| GRACE + Duration::from_secs_f64(each * self.paths as f64);
        !self.device.is_demanded()
            && self.queue.seconds_a_path().is_some_and(|each| self.started.elapsed() > allowed(each))
    }

    /// Fails if the piece is to be given up.
    pub(super) fn check(&self) -> Result<()> {
        self.tracker.check_cancelled()?;
        if self.is_overdue() || locked(&self.queue.failure).is_some() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

#[derive(Default)]
struct Queue {
    open: Mutex<VecDeque<Range<usize>>>,
    /// The paths that threads have finished, and the time that this took them together.
    on_cpu: Mutex<(usize, Duration)>,
    failure: Mutex<Option<Error>>,
}

impl Queue {
    fn left(&self) -> usize {
        if locked(&self.failure).is_some() { 0 } else { locked(&self.open).iter().map(Range::len).sum() }
    }

    fn take(&self, most: usize) -> Option<Range<usize>> {
        let mut open = locked(&self.open);
        let Range { start, end } = open.pop_front().filter(|_| locked(&self.failure).is_none())?;
        let middle = end.min(start + most);
        (middle < end).then(|| open.push_front(middle..end));
        Some(start..middle)
    }

    fn put_back(&self, piece: Range<usize>) {
        (!piece.is_empty()).then(|| locked(&self.open).push_front(piece));
    }

    fn note(&self, outcome: Result<()>) {
        if let Err(error) = outcome {
            locked(&self.failure).get_or_insert(error);
        }
    }

    fn seconds_a_path(&self) -> Option<f64> {
        let (paths, time) = *locked(&self.on_cpu);
        (paths > 0).then(|| time.as_secs_f64() / paths as f64)
    }

    fn serve_on_cpu(&self, work: &impl Work) {
        while let Some(piece) = self.take(work.piece()) {
            let (paths, started) = (piece.len(), Instant::now());
            self.note(Tracker::alone(|| work.on_cpu(piece)));
            let total = &mut *locked(&self.on_cpu);
            *total = (total.0 + paths, total.1 + started.elapsed());
        }
    }
}

impl Tracker {
    pub(crate) fn share<W: Work>(&self, work: &W, paths: Range<usize>) -> Result<()> {
        let queue = &Queue::default();
        queue.put_back(paths);
        if let Some(device) = self.device_for(work.precision(), queue.left()) {
            let mut on_card = (0, Duration::ZERO);
            std::thread::scope(|scope| {
                let (hand_over, hauls) = sync_channel(0);
                scope.spawn(move || hauls.iter().for_each(|haul| queue.note(work.conclude(haul))));
                for _ in 0..if device.is_demanded() { 0 } else { self.threads() } {
                    scope.spawn(|| queue.serve_on_cpu(work));
                }
                queue.note(self.serve_on_card(device, work, queue, &hand_over, &mut on_card));
            });
            learn(device, work.precision(), on_card, queue);
        }
        std::thread::scope(|scope| {
            for _ in 1..self.threads().min(queue.left().div_ceil(work.piece())) {
                scope.spawn(|| queue.serve_on_cpu(work));
            }
            queue.serve_on_cpu(work);
        });
        locked(&queue.failure).take().map_or(Ok(()), Err)
    }

    fn serve_on_card<W: Work>(
        &self,
        device: &Device,
        work: &W,
        queue: &Queue,
        hand_over: &SyncSender<W::Haul>,
        done: &mut (usize, Duration),
    ) -> Result<()> {
        let (precision, mut tasks) = (work.precision(), [None, None]);
        while queue.left() > 0 && device.is_hopeful(precision) {
            let speed = device.speed(precision);
            let mut is_ready = |programs: Programs| {
                let own =
                    tasks[usize::from(programs.are_special)].get_or_insert_with(|| work.tasks(programs));
                // Each that is missing is asked for.
                let missing = own
                    .as_ref()
                    .map_err(String::clone)?
                    .iter()
                    .filter(|task| !device.can_start(task))
                    .count();
                Ok::<_, String>(missing == 0)
            };
            // Further shaders are compiled only for a card that has shown its worth.
            let is_proven = device.is_demanded() || speed.threads.is_some_and(|threads| threads > 1.0);
            let choices = [true, false].into_iter().filter(|&are_special| is_proven || !are_special);
            let mut choices =
                choices.filter_map(|are_special| Some(Programs { gpu: device.opened()?, are_special }));
            let programs = match choices
                .find_map(|programs| is_ready(programs).map(|is| is.then_some(programs)).transpose())
            {
                Some(Ok(programs)) => programs,
                Some(Err(reason)) => {
                    self.warn(format!("{reason}; those paths ran on the CPU"));
                    break;
                }
                None => {
                    std::thread::sleep(COMPILING_NAP);
                    continue;
                }
            };
            let share = speed.threads.map_or(0.5, |own| own / (own + self.threads() as f64));
            let fair = ((queue.left() as f64 * share) as usize).min(TRIAL.max(GROWTH * speed.longest));
            let size = if device.is_demanded() { queue.left() } else { fair };
            let is_worth_it = device.is_demanded() || size >= LEAST_PIECE;
            let Some(mut piece) = is_worth_it.then(|| queue.take(size)).flatten() else { break };
            let turn = Turn {
                tracker: self,
                device,
                gpu: programs.gpu,
                programs,
                queue,
                paths: piece.len(),
                started: Instant::now(),
            };
            let outcome = work.on_card(&turn, &mut piece, &|haul| drop(hand_over.send(haul)));
            queue.put_back(piece);
            match outcome {
                Ok(()) => {
                    *done = (done.0 + turn.paths, done.1 + turn.started.elapsed());
                    locked(&device.speeds)[precision as usize].longest = speed.longest.max(turn.paths);
                    learn(device, precision, *done, queue);
                }
                Err(Error::Device(cause)) => self
                    .warn(format!("{cause}; the paths in flight were tracked again {}", device.note_fault())),
                Err(Error::Cancelled) if turn.is_overdue() => {
                    locked(&device.speeds)[precision as usize].is_too_slow = true
                }
                Err(error) => return Err(error),
            }
        }
        self.tell_of_device();
        Ok(())
    }
}

/// Compares the two sides on the same work, if each has done some.
fn learn(device: &Device, precision: Precision, (paths, time): (usize, Duration), queue: &Queue) {
    if let Some(each) = queue.seconds_a_path().filter(|_| paths > 0) {
        locked(&device.speeds)[precision as usize].threads = Some(each * paths as f64 / time.as_secs_f64());
    }
}

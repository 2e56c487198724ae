//! Tracking in pieces, for runs with a checkpoint or several ranks.
//!
//! A request for paths is first met from the journal. What is left is drawn on demand, a piece at a
//! time, by this process and by the other ranks. Pieces are sized by the clock, so a path's end must
//! not depend on the piece that it was in.

mod backlog;
mod finished;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

pub(super) use backlog::{Appetite, Backlog, Stride};
pub(super) use finished::{Finished, put_complex};

use super::journal::Ledger;
use crate::endgame::{End, Failure, Fate, Policy};
use crate::error::{Error, Result};
use crate::homotopy::{Form, Homotopy, Lowered, Remembered, Space};
use crate::track::{Batch, Tracker};

/// The fewest paths that keep a thread's lanes busy, and a device.
pub(super) const LEAST_A_THREAD: usize = 32;
const LEAST_ON_DEVICE: usize = 4096;
/// A piece's points and parameters take at most this much, which is far below MPI's limit.
const MOST_BYTES: usize = 1 << 27;

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub homotopy: &'a dyn Homotopy,
    pub lowered: &'a Lowered,
    pub paths: &'a [usize],
    pub policy: Policy,
}

/// A piece, by its positions in the request, or the error that ends the request.
pub(super) type Delivery = Result<(Range<usize>, Finished)>;

impl Tracker {
    /// The ends of `paths`, which are in increasing order, as far as double-double decides them. Nothing is
    /// checked or repaired.
    pub fn track(&self, homotopy: &dyn Homotopy, paths: &[usize], policy: Policy) -> Result<Vec<End>> {
        let own = OnceLock::new();
        let lowered =
            homotopy.kept().map_or(&own, |kept| &kept.compact).get_or_init(|| homotopy.lower(Form::Compact));
        let homotopy = &Remembered::new(homotopy);
        // Roughly, a path takes this many nanoseconds.
        let program = &lowered.slp.program;
        self.budget.note((paths.len() * (2000 + program.operations() + program.unknowns().pow(3))) as f64);
        if self.monitor.wants_pieces() {
            return self.gather(Request { homotopy, lowered, paths, policy });
        }
        let (chunk, mut ends) = (self.chunk(lowered, paths.len()), Vec::with_capacity(paths.len()));
        for part in paths.chunks(chunk) {
            self.report(ends.len(), paths.len());
            ends.extend(Batch { tracker: self, homotopy, lowered }.track(part, policy)?);
        }
        self.report(paths.len(), paths.len());
        Ok(ends)
    }

    fn gather(&self, request: Request) -> Result<Vec<End>> {
        let ledger = self.monitor.journal.as_deref().map(|journal| journal.ledger(request));
        let mut harvest = Harvest::new(self, request.paths.len());
        if let Some(ledger) = &ledger {
            ledger.replay(|piece, finished| {
                if harvest.is_done[piece.clone()].iter().all(|&is_done| !is_done) {
                    self.credit(&finished);
                    harvest.place(piece, finished);
                }
                self.check_cancelled()
            })?;
        }
        let backlog = Backlog::new(&harvest.is_done, self.started);
        if backlog.left() == 0 {
            return Ok(harvest.ends);
        }
        let stride = Stride::new(self.appetite(request.homotopy.space(), request.lowered, backlog.left()));
        let (deliver, deliveries) = channel();
        if stride.covers(backlog.left()) {
            self.draw(request, &backlog, stride, &deliver);
            drop(deliver);
            harvest.collect(deliveries, ledger.as_ref())?;
            return Ok(harvest.ends);
        }
        // This thread keeps the books, so that the tracking threads never wait for them.
        std::thread::scope(|scope| {
            let backlog = &backlog;
            #[cfg(feature = "mpi")]
            if let Some(cluster) = self.monitor.cluster.as_deref() {
                let deliver = deliver.clone();
                scope.spawn(move || cluster.share(self, request, backlog, &deliver));
            }
            scope.spawn(move || self.draw(request, backlog, stride, &deliver));
            let collected = harvest.collect(deliveries, ledger.as_ref());
            backlog.abandon();
            collected
        })?;
        Ok(harvest.ends)
    }

    /// Tracks pieces in this process until none is left.
    fn draw(&self, request: Request, backlog: &Backlog, mut stride: Stride, deliver: &Sender<Delivery>) {
        let _hand = backlog.join();
        while let Some(piece) = backlog.take(&stride) {
            let started = Instant::now();
            let finished = self.track_piece(Request { paths: &request.paths[piece.clone()], ..request });
            stride.learn(piece.len(), started.elapsed());
            let failed = finished.is_err();
            if deliver.send(finished.map(|finished| (piece, finished))).is_err() || failed {
                break;
            }
        }
    }

    pub(super) fn track_piece(&self, request: Request) -> Result<Finished> {
        let before = self.own_steps();
        let batch = Batch { tracker: self, homotopy: request.homotopy, lowered: request.lowered };
        let ends = batch.track(request.paths, request.policy)?;
        let after = self.own_steps();
        Ok(Finished { ends, host_steps: after[0] - before[0], device_steps: after[1] - before[1] })
    }

    /// The sizes of piece that suit this process, in a request for so many paths.
    pub(super) fn appetite(&self, space: &Space, lowered: &Lowered, paths: usize) -> Appetite {
        let chunk = self.chunk(lowered, paths);
        let bytes = 32 * (space.coordinates() + lowered.slp.program.parameters + 2);
        let most = chunk.min(MOST_BYTES / bytes).max(1);
        let least =
            if self.uses_device(lowered, paths) { LEAST_ON_DEVICE } else { LEAST_A_THREAD * self.threads() };
        Appetite { least: least.min(most), most }
    }

    /// Counts steps that were taken in an earlier run, or on another rank.
    pub(super) fn credit(&self, finished: &Finished) {
        self.count(|counts| {
            counts.host_steps += finished.host_steps;
            counts.device_steps += finished.device_steps;
        });
    }
}

/// The ends of a request, as they come in.
struct Harvest<'a> {
    tracker: &'a Tracker,
    ends: Vec<End>,
    is_done: Vec<bool>,
    done: usize,
}

impl<'a> Harvest<'a> {
    fn new(tracker: &'a Tracker, paths: usize) -> Self {
        tracker.report(0, paths);
        let ends = vec![End::without_point(Fate::Failed(Failure::Stalled)); paths];
        Harvest { tracker, ends, is_done: vec![false; paths], done: 0 }
    }

    fn place(&mut self, piece: Range<usize>, finished: Finished) {
        self.done += piece.len();
        self.is_done[piece.clone()].fill(true);
        self.ends[piece].iter_mut().zip(finished.ends).for_each(|(place, end)| *place = end);
        self.tracker.report(self.done, self.ends.len());
    }

    fn collect(&mut self, deliveries: Receiver<Delivery>, ledger: Option<&Ledger>) -> Result<()> {
        for delivery in deliveries {
            let (piece, finished) = delivery?;
            if let Some(ledger) = ledger {
                ledger.save(piece.clone(), &finished)?;
            }
            self.place(piece, finished);
        }
        // Pieces stay undelivered only after a panic, which the scope of the threads passes on.
        if self.done == self.ends.len() { Ok(()) } else { Err(Error::Cancelled) }
    }
}

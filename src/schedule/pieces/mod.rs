//! Tracking in pieces, for runs with a checkpoint or several ranks.
//!
//! A request for paths is first met from the journal. What is left is drawn on demand, a piece at a
//! time, by this process and by the other ranks. Pieces are sized by the clock, so a path's end must
//! not depend on the piece that it was in.

mod backlog;
mod finished;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

pub(super) use backlog::{Appetite, Backlog, Stride};
pub(crate) use finished::Finished;
pub(super) use finished::put_complex;

use super::journal::Ledger;
use super::walk::{REPAIRS_A_THREAD, Repairs};
use crate::endgame::{End, Failure, Fate, Policy};
use crate::error::{Error, Result};
use crate::homotopy::{Form, Homotopy, Lowered, Remembered, Space, Tree};
use crate::solve::Sieve;
use crate::track::{Batch, Tracker, locked};

/// The fewest paths that keep a thread's lanes busy, and a device.
pub(super) const LEAST_A_THREAD: usize = 32;
const LEAST_ON_DEVICE: usize = 4096;
/// A piece's points and parameters take at most this much, which is far below MPI's limit.
const MOST_BYTES: usize = 1 << 27;

/// A piece of a tree's leaves has at least so many for each thread, since it must track their ancestors too.
const LEAST_LEAVES: usize = 1024;
/// With so many pieces waiting for whoever keeps the books, tracking pauses.
const WAITING_PIECES: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Paths<'a> {
    pub homotopy: &'a dyn Homotopy,
    pub lowered: &'a Lowered,
    pub paths: &'a [usize],
    pub policy: Policy,
}

#[derive(Clone, Copy)]
pub(super) enum Request<'a> {
    Paths(Paths<'a>),
    /// All the leaves, tracked swiftly.
    Leaves(&'a Tree, Option<&'a Sieve>),
    /// These are few, and no checkpoint keeps them.
    Repairs(&'a Tree, &'a Repairs),
}

impl Request<'_> {
    pub fn ends(&self) -> usize {
        match self {
            Request::Paths(own) => own.paths.len(),
            Request::Leaves(tree, _) => tree.leaves(),
            Request::Repairs(_, repairs) => repairs.leaves.len(),
        }
    }

    pub fn space(&self) -> &Space {
        match self {
            Request::Paths(own) => own.homotopy.space(),
            Request::Leaves(tree, _) | Request::Repairs(tree, _) => &tree.space,
        }
    }
}

/// Takes the ends of a piece, by their positions in the request.
type Taker<'a, T = Finished> = &'a mut dyn FnMut(Range<usize>, T) -> Result<()>;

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
        self.note_work(paths.len() as f64 * lowered.slp.program.work_a_path());
        if self.monitor.wants_pieces() {
            return self.gather_all(Request::Paths(Paths { homotopy, lowered, paths, policy }));
        }
        let (chunk, mut ends) = (self.chunk(paths.len()), Vec::new());
        for part in paths.chunks(chunk) {
            self.report(ends.len(), paths.len());
            let mut found = Batch { tracker: self, homotopy, lowered }.track(part, policy)?;
            if part.len() == paths.len() {
                ends = found;
            } else {
                ends.reserve_exact(paths.len() - ends.len());
                ends.append(&mut found);
            }
        }
        self.report(paths.len(), paths.len());
        Ok(ends)
    }

    /// Gives `take` the digests of all leaves, a piece at a time, on this thread and in any order. Where it
    /// can, the thread that tracks a piece also digests it.
    pub fn track_tree<T: Send>(
        &self,
        (tree, sieve): (&Tree, Option<&Sieve>),
        digest: impl Fn(Range<usize>, Finished) -> T + Sync,
        take: Taker<T>,
    ) -> Result<()> {
        if self.monitor.wants_pieces() {
            let request = Request::Leaves(tree, sieve.filter(|_| self.monitor.journal.is_none()));
            return self.gather(request, &mut |piece, finished| take(piece.clone(), digest(piece, finished)));
        }
        let ((deliver, deliveries), digest) = (sync_channel(WAITING_PIECES), &digest);
        std::thread::scope(|scope| {
            let walk = scope.spawn(move || {
                self.walk_all(tree, sieve, 0..tree.leaves(), &|piece, finished| {
                    deliver.send((piece.clone(), digest(piece, finished))).map_err(|_| Error::Cancelled)
                })
            });
            let mut done = 0;
            self.report(done, tree.leaves());
            let taken = deliveries.into_iter().try_for_each(|(piece, digest)| {
                done += piece.len();
                self.report(done, tree.leaves());
                take(piece, digest)
            });
            taken.and(walk.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    pub fn track_repairs(&self, tree: &Tree, repairs: &Repairs) -> Result<Vec<End>> {
        if self.monitor.has_cluster() {
            return self.gather_all(Request::Repairs(tree, repairs));
        }
        self.walk_again(tree, repairs, 0..repairs.leaves.len())
    }

    fn gather_all(&self, request: Request) -> Result<Vec<End>> {
        let mut ends = vec![End::without_point(Fate::Failed(Failure::Stalled)); request.ends()];
        self.gather(request, &mut |piece, found| {
            ends[piece].iter_mut().zip(found.ends).for_each(|(place, end)| *place = end);
            Ok(())
        })?;
        Ok(ends)
    }

    fn gather(&self, request: Request, take: Taker) -> Result<()> {
        let journal = self.monitor.journal.as_deref().filter(|_| !matches!(request, Request::Repairs(..)));
        let ledger = journal.map(|journal| journal.ledger(request));
        let mut harvest = Harvest::new(self, request.ends(), take);
        if let Some(ledger) = &ledger {
            ledger.replay(|piece, finished| {
                if harvest.is_done[piece.clone()].iter().all(|&is_done| !is_done) {
                    self.credit(&finished);
                    harvest.place(piece, finished)?;
                }
                self.check_cancelled()
            })?;
        }
        let backlog = Backlog::new(&harvest.is_done, self.started);
        if backlog.left() == 0 {
            return Ok(());
        }
        let stride = Stride::new(self.appetite(request, backlog.left()));
        if stride.covers(backlog.left()) {
            let (deliver, deliveries) = sync_channel(backlog.left());
            self.draw(request, &backlog, stride, &deliver);
            drop(deliver);
            return harvest.collect(deliveries, ledger.as_ref());
        }
        // This thread keeps the books, so that the tracking threads seldom wait for them.
        let (deliver, deliveries) = sync_channel(WAITING_PIECES);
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
        })
    }

    /// Tracks pieces in this process until none is left.
    fn draw(&self, request: Request, backlog: &Backlog, mut stride: Stride, deliver: &SyncSender<Delivery>) {
        let _hand = backlog.join();
        while let Some(piece) = backlog.take(&stride) {
            let started = Instant::now();
            let finished = self.track_piece(request, piece.clone());
            stride.learn(piece.len(), started.elapsed());
            // A card may have opened meanwhile.
            stride.appetite = self.appetite(request, backlog.left());
            let failed = finished.is_err();
            if deliver.send(finished.map(|finished| (piece, finished))).is_err() || failed {
                break;
            }
        }
    }

    pub(super) fn track_piece(&self, request: Request, piece: Range<usize>) -> Result<Finished> {
        let (before, mut finished) = (self.own_steps(), Finished::default());
        match request {
            Request::Paths(Paths { homotopy, lowered, paths, policy }) => {
                finished.ends = Batch { tracker: self, homotopy, lowered }.track(&paths[piece], policy)?;
            }
            Request::Repairs(tree, repairs) => finished.ends = self.walk_again(tree, repairs, piece)?,
            Request::Leaves(tree, sieve) => {
                let parts = Mutex::new(BTreeMap::new());
                self.walk_all(tree, sieve, piece, &|leaves, part| {
                    locked(&parts).insert(leaves.start, part);
                    Ok(())
                })?;
                for part in locked(&parts).values_mut() {
                    finished.ends.append(&mut part.ends);
                    finished.sifted.append(&mut part.sifted);
                }
            }
        }
        let after = self.own_steps();
        Ok(Finished { host_steps: after[0] - before[0], device_steps: after[1] - before[1], ..finished })
    }

    /// The sizes of piece that suit this process, when so many of a request's ends are left.
    pub(super) fn appetite(&self, request: Request, left: usize) -> Appetite {
        let (parameters, least_a_thread) = match request {
            Request::Paths(own) => (own.lowered.slp.program.parameters, LEAST_A_THREAD),
            Request::Leaves(..) => (0, LEAST_LEAVES),
            Request::Repairs(..) => (0, REPAIRS_A_THREAD),
        };
        let bytes = 32 * (request.space().coordinates() + parameters + 2);
        let most = self.chunk(left).min(MOST_BYTES / bytes).max(1);
        let least =
            (least_a_thread * self.threads()).max(if self.uses_device(left) { LEAST_ON_DEVICE } else { 0 });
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
    take: Taker<'a>,
    is_done: Vec<bool>,
    done: usize,
}

impl<'a> Harvest<'a> {
    fn new(tracker: &'a Tracker, ends: usize, take: Taker<'a>) -> Self {
        tracker.report(0, ends);
        Harvest { tracker, take, is_done: vec![false; ends], done: 0 }
    }

    fn place(&mut self, piece: Range<usize>, finished: Finished) -> Result<()> {
        self.done += piece.len();
        self.is_done[piece.clone()].fill(true);
        self.tracker.report(self.done, self.is_done.len());
        (self.take)(piece, finished)
    }

    fn collect(&mut self, deliveries: Receiver<Delivery>, ledger: Option<&Ledger>) -> Result<()> {
        for delivery in deliveries {
            let (piece, finished) = delivery?;
            if let Some(ledger) = ledger {
                ledger.save(piece.clone(), &finished)?;
            }
            self.place(piece, finished)?;
        }
        // Pieces stay undelivered only after a panic, which the scope of the threads passes on.
        if self.done == self.is_done.len() { Ok(()) } else { Err(Error::Cancelled) }
    }
}

//! Several MPI ranks. Rank 0 runs the algorithms, and hands pieces of its requests to the workers.

mod message;
mod post;
mod relay;
mod worker;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

pub(crate) use post::{Place, Post};
pub(crate) use relay::Relay;
pub(crate) use worker::serve;

use super::pieces::{Appetite, Backlog, Delivery, Finished, Paths, Request, Stride};
use crate::endgame::Sighting;
use crate::error::{Error, Result};
use crate::homotopy::Form;
use crate::track::{Tracker, locked};
use message::{Instruction, Job, Receipt, Reply};
use post::Outbox;

/// A request that is over sooner than this is not worth a message.
const HEAD_START: Duration = Duration::from_millis(2);
/// A worker has its next piece at hand while it tracks one.
const IN_FLIGHT: usize = 2;
/// A wait for a reply looks this often whether the run was cancelled.
const PATIENCE: Duration = Duration::from_millis(50);

/// Rank 0's view of the workers.
pub(crate) struct Cluster {
    workers: Vec<Mutex<Worker>>,
    /// Tells the replies to this request from those to one that was abandoned.
    requests: AtomicU64,
}

struct Worker {
    rank: usize,
    outbox: Outbox,
    inbox: Receiver<Vec<u8>>,
    appetite: Appetite,
    has_gpu: bool,
}

impl Cluster {
    /// Waits until every worker is ready.
    pub fn assemble(post: &mut Post) -> Result<Cluster> {
        let mut workers = Vec::new();
        for (rank, (outbox, inbox)) in (1..).zip(post.take_links()) {
            let letter = inbox.recv().map_err(|_| failure(rank, GONE))?;
            let (appetite, has_gpu) = match message::open(&letter) {
                Some((Reply::Ready { protocol, appetite, has_gpu }, _)) if protocol == message::PROTOCOL => {
                    (appetite, has_gpu)
                }
                Some((Reply::Failed(cause), _)) => return Err(failure(rank, &cause)),
                _ => return Err(failure(rank, message::GARBLED)),
            };
            workers.push(Mutex::new(Worker { rank, outbox, inbox, appetite, has_gpu }));
        }
        Ok(Cluster { workers, requests: AtomicU64::new(0) })
    }

    pub fn ranks(&self) -> usize {
        self.workers.len() + 1
    }

    /// Lets the workers draw from the backlog, each through a thread that packs and unpacks for it.
    pub(super) fn share(
        &self,
        tracker: &Tracker,
        request: Request,
        backlog: &Backlog,
        deliver: &SyncSender<Delivery>,
    ) {
        let started = Instant::now();
        while backlog.left() > 0 && started.elapsed() < HEAD_START {
            std::thread::sleep(HEAD_START / 16);
        }
        let mut left = backlog.left();
        if left == 0 {
            return;
        }
        let job = match request {
            // Messages hold start points in `f64` only.
            Request::Paths(own)
                if own.paths.iter().any(|&path| own.homotopy.precise_start(path).is_some()) =>
            {
                return;
            }
            Request::Paths(Paths { homotopy, lowered, policy, .. }) => {
                let any_gpu = self.workers.iter().any(|worker| locked(worker).has_gpu);
                let job = Box::new(Job {
                    space: homotopy.space().clone(),
                    compact: lowered.clone(),
                    explicit: homotopy.lower(Form::Explicit),
                    ending: homotopy.ending(Form::Explicit),
                    uniform: if any_gpu { homotopy.uniform() } else { None },
                    policy,
                    paths_each: left / self.ranks(),
                });
                message::seal(&match homotopy.by_cells() {
                    Some(own) => Instruction::<(), ()>::BeginCells(job, Box::new(own.without_cells())),
                    None => Instruction::BeginPaths(job),
                })
            }
            Request::Leaves(tree, sieve) => {
                let mesh = sieve.map(|sieve| &sieve.mesh);
                message::seal(&Instruction::<_, ()>::BeginLeaves((tree, mesh), left / self.ranks()))
            }
            Request::Repairs(tree, repairs) => {
                message::seal(&Instruction::<(), _>::BeginRepairs((tree.pruned(&repairs.leaves), repairs)))
            }
        };
        let number = self.requests.fetch_add(1, Relaxed);
        let errand = &Errand { tracker, request, backlog, number, job };
        std::thread::scope(|scope| {
            for worker in &self.workers {
                if left == 0 {
                    break;
                }
                left = left.saturating_sub(locked(worker).appetite.least);
                let hand = backlog.join();
                scope.spawn(move || {
                    let _hand = hand;
                    if let Err(error) = errand.run(&mut locked(worker), deliver) {
                        let _ = deliver.send(Err(error));
                    }
                });
            }
        });
    }
}

const GONE: &str = "it stopped without a message";

fn failure(rank: usize, cause: &str) -> Error {
    Error::Device(format!("rank {rank}: {cause}"))
}

/// One request, as the workers serve it.
struct Errand<'a> {
    tracker: &'a Tracker,
    request: Request<'a>,
    backlog: &'a Backlog,
    number: u64,
    job: Vec<u8>,
}

impl Errand<'_> {
    fn run(&self, worker: &mut Worker, deliver: &SyncSender<Delivery>) -> Result<()> {
        let (mut stride, mut flying) = (Stride::new(worker.appetite), VecDeque::new());
        worker.outbox.send(self.job.clone());
        loop {
            while flying.len() < IN_FLIGHT
                && let Some(piece) = self.backlog.take(&stride)
            {
                worker.outbox.send(message::seal_piece(self.number, self.request, piece.clone()));
                flying.push_back(piece);
            }
            let Some(piece) = flying.pop_front() else { return Ok(()) };
            let tracked = self.receive(worker, &piece, &mut stride)?;
            self.tracker.credit(&tracked);
            deliver.send(Ok((piece, tracked))).map_err(|_| Error::Cancelled)?;
        }
    }

    fn receive(&self, worker: &mut Worker, piece: &Range<usize>, stride: &mut Stride) -> Result<Finished> {
        let decode = |&Receipt { sifted, time, appetite, .. }: &Receipt, bytes: &[u8]| {
            let (keys, ends) = bytes.split_at_checked(sifted.checked_mul(size_of::<Sighting>())?)?;
            let coordinates = self.request.space().coordinates();
            let finished = Finished::decode(ends, piece.len().checked_sub(sifted)?, coordinates)?;
            Some((Finished { sifted: bytemuck::pod_collect_to_vec(keys), ..finished }, time, appetite))
        };
        loop {
            if let Some((finished, time, appetite)) =
                worker.reply(self.tracker, self.number, PATIENCE, decode)?
            {
                stride.appetite = appetite;
                stride.learn(piece.len(), time);
                return Ok(finished);
            }
        }
    }
}

impl Worker {
    /// Its next answer to this request, if one comes in time.
    fn reply<T>(
        &mut self,
        tracker: &Tracker,
        request: u64,
        patience: Duration,
        decode: impl FnOnce(&Receipt, &[u8]) -> Option<T>,
    ) -> Result<Option<T>> {
        tracker.check_cancelled()?;
        let letter = match self.inbox.recv_timeout(patience) {
            Ok(letter) => letter,
            Err(RecvTimeoutError::Timeout) => return Ok(None),
            Err(RecvTimeoutError::Disconnected) => return Err(failure(self.rank, GONE)),
        };
        let answer = match message::open(&letter) {
            Some((Reply::Done(receipt), _)) if receipt.request != request => return Ok(None),
            Some((Reply::Done(receipt), bytes)) => {
                receipt.warnings.iter().for_each(|warning| tracker.warn(warning.clone()));
                self.has_gpu = receipt.has_gpu;
                decode(&receipt, bytes)
            }
            Some((Reply::Failed(cause), _)) => return Err(failure(self.rank, &cause)),
            _ => None,
        };
        answer.map(Some).ok_or_else(|| failure(self.rank, message::GARBLED))
    }
}

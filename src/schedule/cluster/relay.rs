//! Deals a sweep's batches of rows to the ranks, and gives their results in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::message::{self, Instruction};
use super::{Cluster, IN_FLIGHT, PATIENCE};
use crate::error::Result;
use crate::family::{Row, RowSolutions, SentRow, Sweeper};
use crate::schedule::Finished;
use crate::track::{Tracker, locked};

enum Progress {
    /// With the worker at this position.
    Away(usize),
    Solved(Vec<RowSolutions>),
}

pub(crate) struct Relay<B> {
    cluster: Arc<Cluster>,
    request: u64,
    rows_of: fn(&B) -> Vec<&Row>,
    /// The batches that have been read and not given back.
    queue: VecDeque<(B, Progress)>,
    /// How many of them each worker has.
    loads: Vec<usize>,
}

impl<B> Relay<B> {
    /// Takes the workers from the sweeper, which then tracks its own paths alone. Nothing if they cannot have a
    /// copy of it, or if it has a checkpoint, which must see every path.
    pub fn new(sweeper: &mut Sweeper, rows_of: fn(&B) -> Vec<&Row>) -> Option<Self> {
        let blueprint = sweeper.blueprint().filter(|_| sweeper.run.tracker.monitor.journal.is_none())?;
        let cluster = Arc::get_mut(&mut sweeper.run.tracker)?.monitor.cluster.take()?;
        let letter = message::seal(&Instruction::<(), ()>::BeginSweep(Box::new(blueprint)));
        cluster.workers.iter().for_each(|worker| locked(worker).outbox.send(letter.clone()));
        let (request, loads) = (cluster.requests.fetch_add(1, Relaxed), vec![0; cluster.workers.len()]);
        Some(Relay { cluster, request, rows_of, queue: VecDeque::new(), loads })
    }

    /// Nothing after the last batch that `read` gives.
    pub fn next(
        &mut self,
        sweeper: &mut Sweeper,
        mut read: impl FnMut() -> Result<Option<B>>,
    ) -> Result<Option<(B, Vec<RowSolutions>)>> {
        loop {
            for worker in 0..self.loads.len() {
                while self.loads[worker] > 0 && self.receive(&sweeper.run.tracker, worker, Duration::ZERO)? {}
            }
            self.deal(1, &mut read)?;
            // Rank 0 takes a batch only when it has no results to write, and before any worker gets a second.
            let is_waiting = !matches!(self.queue.front(), Some((_, Progress::Solved(_))));
            if is_waiting
                && self.has_room()
                && let Some(batch) = read()?
            {
                let place = self.queue.len();
                self.deal(IN_FLIGHT, &mut read)?;
                let results = sweeper.solve(&(self.rows_of)(&batch))?;
                self.queue.insert(place, (batch, Progress::Solved(results)));
                continue;
            }
            self.deal(IN_FLIGHT, &mut read)?;
            match self.queue.pop_front() {
                None => return Ok(None),
                Some((batch, Progress::Solved(results))) => return Ok(Some((batch, results))),
                Some((batch, Progress::Away(worker))) => {
                    self.queue.push_front((batch, Progress::Away(worker)));
                    self.receive(&sweeper.run.tracker, worker, PATIENCE)?;
                }
            }
        }
    }

    /// One slow batch must not let the results of all later ones pile up.
    fn has_room(&self) -> bool {
        self.queue.len() < (IN_FLIGHT + 1) * self.cluster.ranks()
    }

    /// Gives another batch to each worker that has fewer than so many.
    fn deal(&mut self, most: usize, read: &mut impl FnMut() -> Result<Option<B>>) -> Result<()> {
        for worker in 0..self.loads.len() {
            if self.loads[worker] < most
                && self.has_room()
                && let Some(batch) = read()?
            {
                let rows = (self.rows_of)(&batch);
                let head = Instruction::<(), ()>::Track { request: self.request, piece: 0..rows.len() };
                locked(&self.cluster.workers[worker]).outbox.send(message::seal(&(head, rows)));
                self.loads[worker] += 1;
                self.queue.push_back((batch, Progress::Away(worker)));
            }
        }
        Ok(())
    }

    /// Returns whether the results of the worker's oldest batch came in time.
    fn receive(&mut self, tracker: &Tracker, worker: usize, patience: Duration) -> Result<bool> {
        let decode = |_: &_, bytes: &[u8]| Some(message::open::<([u64; 2], Vec<SentRow>)>(bytes)?.0);
        let reply = locked(&self.cluster.workers[worker]).reply(tracker, self.request, patience, decode)?;
        let Some(([host_steps, device_steps], rows)) = reply else { return Ok(false) };
        tracker.credit(&Finished { host_steps, device_steps, ..Finished::default() });
        self.loads[worker] -= 1;
        if let Some(oldest) =
            self.queue.iter_mut().find(|own| matches!(own.1, Progress::Away(at) if at == worker))
        {
            oldest.1 = Progress::Solved(rows.into_iter().map(Into::into).collect());
        }
        Ok(true)
    }
}

//! A rank other than 0. It tracks the pieces that it is sent, and neither reads nor prints.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::message::{self, Instruction, Job, Receipt, Reply, Starts};
use super::post::{Outbox, Post};
use crate::error::{Error, Result};
use crate::family::{Replica, Row};
use crate::homotopy::{Form, Homotopy, Lowered, Point, Polyhedral, Precise, SentGeneric, Space, Tree};
use crate::numeric::Cdd;
use crate::schedule::pieces::{Appetite, LEAST_A_THREAD, Paths, Request};
use crate::schedule::walk::Repairs;
use crate::solve::{Run, Sieve};
use crate::track::{Device, Tracker};

/// Works until rank 0 ends the job. An error or a panic goes to rank 0, which reports it.
pub(crate) fn serve(post: &mut Post, run: impl FnOnce() -> Result<Run>) {
    let Some((outbox, inbox)) = post.take_links().pop() else { return };
    let first_panic = Arc::new(OnceLock::new());
    let noted = first_panic.clone();
    panic::set_hook(Box::new(move |panic| drop(noted.set(panic.to_string()))));
    let cause = match panic::catch_unwind(AssertUnwindSafe(|| work(&mut run()?, &outbox, &inbox))) {
        Ok(Ok(())) => return,
        Ok(Err(error)) => error.to_string(),
        Err(_) => first_panic.get().cloned().unwrap_or_default(),
    };
    outbox.send(message::seal(&Reply::Failed(cause)));
}

fn work(run: &mut Run, outbox: &Outbox, inbox: &Receiver<Vec<u8>>) -> Result<()> {
    let has_gpu = |run: &Run| run.tracker.device().and_then(Device::opened).is_some();
    let (protocol, appetite) = (message::PROTOCOL.into(), first_appetite(&run.tracker));
    outbox.send(message::seal(&Reply::Ready { protocol, appetite, has_gpu: has_gpu(run) }));
    let mut duty = None;
    for letter in inbox {
        let (instruction, bytes) = message::open::<Instruction>(&letter).ok_or_else(garbled)?;
        if let Instruction::BeginPaths(job) | Instruction::BeginCells(job, _) = &instruction {
            run.tracker.note_work(job.paths_each as f64 * job.compact.slp.program.work_a_path());
        }
        duty = Some(match instruction {
            Instruction::BeginPaths(job) => Duty::Paths(job),
            Instruction::BeginCells(job, generic) => Duty::Cells(job, generic),
            Instruction::BeginLeaves((tree, mesh), each) => {
                run.tracker.note_work(tree.work().sum::<f64>() * each as f64 / tree.leaves() as f64);
                Duty::Leaves(tree, mesh.map(|mesh| Sieve::new(*mesh).map(Box::new)).transpose()?, each)
            }
            Instruction::BeginRepairs((tree, repairs)) => Duty::Repairs(tree, repairs),
            Instruction::BeginSweep(blueprint) => Duty::Sweep(Box::new(Replica::new(run, *blueprint)?)),
            Instruction::Track { request, piece } => {
                let started = Instant::now();
                let (body, sifted, appetite) = duty
                    .as_mut()
                    .map_or_else(|| Err(garbled()), |duty: &mut Duty| duty.answer(run, piece, bytes))?;
                let (time, warnings) = (started.elapsed(), run.tracker.warnings());
                let receipt = Receipt { request, sifted, time, appetite, has_gpu: has_gpu(run), warnings };
                outbox.send([message::seal(&Reply::Done(receipt)), body].concat());
                continue;
            }
        });
    }
    Ok(())
}

/// Enough for the first pieces of any request. Replies say more.
fn first_appetite(tracker: &Tracker) -> Appetite {
    let least = LEAST_A_THREAD * tracker.threads();
    Appetite { least, most: least }
}

fn garbled() -> Error {
    Error::Device(message::GARBLED.into())
}

/// What the next pieces are parts of.
enum Duty {
    Paths(Box<Job>),
    Cells(Box<Job>, Box<SentGeneric>),
    Leaves(Tree, Option<Box<Sieve>>, usize),
    Repairs(Tree, Repairs),
    Sweep(Box<Replica>),
}

/// The bytes after the receipt, and the number of keys among them.
type Answer = (Vec<u8>, usize, Appetite);

impl Duty {
    fn answer(&mut self, run: &mut Run, piece: Range<usize>, bytes: &[u8]) -> Result<Answer> {
        let (tracker, count) = (&*run.tracker, piece.len());
        match self {
            Duty::Paths(job) => {
                let starts =
                    Starts::new(bytes, count, job.compact.slp.program.parameters).ok_or_else(garbled)?;
                job.track(tracker, Source::Listed(starts, count), &Vec::from_iter(0..count))
            }
            Duty::Cells(job, generic) => {
                let (cells, paths): (_, Vec<_>) = message::open(bytes).ok_or_else(garbled)?.0;
                job.track(tracker, Source::Cells(&Polyhedral::new(&generic.with_cells(cells))), &paths)
            }
            Duty::Leaves(tree, sieve, each) => {
                track(tracker, Request::Leaves(tree, sieve.as_deref()), piece, *each)
            }
            Duty::Repairs(tree, repairs) => track(tracker, Request::Repairs(tree, repairs), piece, count),
            Duty::Sweep(replica) => {
                let (rows, before): (Vec<Row>, _) =
                    (message::open(bytes).ok_or_else(garbled)?.0, tracker.own_steps());
                let (results, after) = (replica.solve(run, &rows)?, run.tracker.own_steps());
                let steps = [after[0] - before[0], after[1] - before[1]];
                Ok((message::seal(&(steps, results)), 0, first_appetite(&run.tracker)))
            }
        }
    }
}

/// This rank gets about `share` of the request's paths.
fn track(tracker: &Tracker, request: Request, piece: Range<usize>, share: usize) -> Result<Answer> {
    if piece.end > request.ends() {
        return Err(garbled());
    }
    let finished = tracker.track_piece(request, piece)?;
    let mut body = bytemuck::cast_slice(&finished.sifted).to_vec();
    finished.encode(&mut body);
    Ok((body, finished.sifted.len(), tracker.appetite(request, share)))
}

impl Job {
    fn track(&self, tracker: &Tracker, source: Source, paths: &[usize]) -> Result<Answer> {
        let (homotopy, lowered, policy) = (&Sent { job: self, source }, &self.compact, self.policy);
        track(
            tracker,
            Request::Paths(Paths { homotopy, lowered, paths, policy }),
            0..paths.len(),
            self.paths_each,
        )
    }
}

/// A piece of rank 0's homotopy.
struct Sent<'a> {
    job: &'a Job,
    source: Source<'a>,
}

enum Source<'a> {
    Listed(Starts<'a>, usize),
    Cells(&'a Polyhedral<'a>),
}

impl Homotopy for Sent<'_> {
    fn space(&self) -> &Space {
        &self.job.space
    }

    fn paths(&self) -> usize {
        match self.source {
            Source::Listed(_, paths) => paths,
            Source::Cells(own) => own.paths(),
        }
    }

    fn start(&self, path: usize) -> Point {
        match &self.source {
            Source::Listed(starts, _) => starts.point(path).into(),
            Source::Cells(own) => own.start(path),
        }
    }

    fn precise_start(&self, _: usize) -> Option<&Precise> {
        None
    }

    fn parameters(&self, path: usize) -> Vec<Cdd> {
        match &self.source {
            Source::Listed(starts, _) => starts.parameters(path),
            Source::Cells(own) => own.parameters(path),
        }
    }

    fn lower(&self, form: Form) -> Lowered {
        match form {
            Form::Compact => self.job.compact.clone(),
            Form::Explicit | Form::Exact => self.job.explicit.clone(),
        }
    }

    fn ending(&self, _: Form) -> Option<Lowered> {
        self.job.ending.clone()
    }

    fn uniform(&self) -> Option<Lowered> {
        self.job.uniform.clone()
    }
}

//! A rank other than 0. It tracks the pieces that it is sent, and neither reads nor prints.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::message::{self, Instruction, Job, Reply, Starts};
use super::post::{Outbox, Post};
use crate::error::{Error, Result};
use crate::homotopy::{Form, Homotopy, Lowered, Point, Precise, Space};
use crate::numeric::Cdd;
use crate::schedule::pieces::{Appetite, LEAST_A_THREAD, Paths, Request};
use crate::track::{Device, Tracker};

/// Works until rank 0 ends the job. An error or a panic goes to rank 0, which reports it.
pub(crate) fn serve(post: &mut Post, tracker: impl FnOnce() -> Result<Arc<Tracker>>) {
    let Some((outbox, inbox)) = post.take_links().pop() else { return };
    let first_panic = Arc::new(OnceLock::new());
    let noted = first_panic.clone();
    panic::set_hook(Box::new(move |panic| drop(noted.set(panic.to_string()))));
    let cause = match panic::catch_unwind(AssertUnwindSafe(|| work(&*tracker()?, &outbox, &inbox))) {
        Ok(Ok(())) => return,
        Ok(Err(error)) => error.to_string(),
        Err(_) => first_panic.get().cloned().unwrap_or_default(),
    };
    outbox.send(message::seal(&Reply::Failed(cause)));
}

fn work(tracker: &Tracker, outbox: &Outbox, inbox: &Receiver<Vec<u8>>) -> Result<()> {
    let has_gpu = || tracker.device().and_then(Device::opened).is_some();
    // Enough for the first pieces of any request. Replies say more.
    let least = LEAST_A_THREAD * tracker.threads();
    let appetite = Appetite { least, most: least };
    outbox.send(message::seal(&Reply::Ready {
        protocol: message::PROTOCOL.into(),
        appetite,
        has_gpu: has_gpu(),
    }));
    let garbled = || Error::Device(message::GARBLED.into());
    let (mut job, mut tree) = (None, None);
    for letter in inbox {
        match message::open::<Instruction>(&letter).ok_or_else(garbled)? {
            (Instruction::Begin(own), _) => {
                tracker.note_work(own.paths_each as f64 * own.compact.slp.program.work_a_path());
                (job, tree) = (Some(own), None);
            }
            (Instruction::BeginTree { tree: own, leaves_each }, _) => {
                tracker.note_work(own.0.work().sum::<f64>() * leaves_each as f64 / own.0.leaves() as f64);
                (job, tree) = (None, Some((own, leaves_each)));
            }
            (Instruction::Track { request, piece }, bytes) => {
                let (started, count) = (Instant::now(), piece.len());
                let track = |own: Request, piece, each| {
                    tracker.track_piece(own, piece).map(|ends| (ends, tracker.appetite(own, each)))
                };
                let (tracked, appetite) = match (&job, &tree) {
                    (Some(job), _) => {
                        let (lowered, policy, paths) = (&job.compact, job.policy, &Vec::from_iter(0..count));
                        let starts =
                            Starts::new(bytes, count, lowered.slp.program.parameters).ok_or_else(garbled)?;
                        let homotopy = &Sent { job, starts, paths: count };
                        track(
                            Request::Paths(Paths { homotopy, lowered, paths, policy }),
                            0..count,
                            job.paths_each,
                        )?
                    }
                    (_, Some(((tree, sieve), each))) if piece.end <= tree.leaves() => {
                        track(Request::Leaves(tree, sieve.as_ref()), piece, *each)?
                    }
                    _ => return Err(garbled()),
                };
                let (time, warnings) = (started.elapsed(), tracker.warnings());
                let mut letter = message::seal(&Reply::Done {
                    request,
                    sifted: tracked.sifted.len(),
                    time,
                    appetite,
                    has_gpu: has_gpu(),
                    warnings,
                });
                letter.extend_from_slice(bytemuck::cast_slice(&tracked.sifted));
                tracked.encode(&mut letter);
                outbox.send(letter);
            }
        }
    }
    Ok(())
}

/// A piece of rank 0's homotopy.
struct Sent<'a> {
    job: &'a Job,
    starts: Starts<'a>,
    paths: usize,
}

impl Homotopy for Sent<'_> {
    fn space(&self) -> &Space {
        &self.job.space
    }

    fn paths(&self) -> usize {
        self.paths
    }

    fn start(&self, path: usize) -> Point {
        self.starts.point(path).into()
    }

    fn precise_start(&self, _: usize) -> Option<&Precise> {
        None
    }

    fn parameters(&self, path: usize) -> Vec<Cdd> {
        self.starts.parameters(path)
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

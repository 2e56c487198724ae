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
use crate::schedule::pieces::{Appetite, LEAST_A_THREAD, Request};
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
    let mut current = None;
    for letter in inbox {
        match message::open(&letter).ok_or_else(garbled)? {
            (Instruction::Begin(job), _) => current = Some((Space { groups: job.space.clone() }, job)),
            (Instruction::Track { request, paths }, bytes) => {
                let (space, job) = current.as_ref().ok_or_else(garbled)?;
                let (lowered, policy) = (&job.compact, job.policy);
                let starts = Starts::new(bytes, paths, lowered.slp.program.parameters).ok_or_else(garbled)?;
                let appetite = tracker.appetite(space, lowered, job.paths_each);
                let (homotopy, started) = (&Sent { space, job, starts, paths }, Instant::now());
                let paths = &(0..paths).collect::<Vec<_>>();
                let tracked = tracker.track_piece(Request { homotopy, lowered, paths, policy })?;
                let (time, warnings) = (started.elapsed(), tracker.warnings());
                let mut letter =
                    message::seal(&Reply::Done { request, time, appetite, has_gpu: has_gpu(), warnings });
                tracked.encode(&mut letter);
                outbox.send(letter);
            }
        }
    }
    Ok(())
}

/// A piece of rank 0's homotopy.
struct Sent<'a> {
    space: &'a Space,
    job: &'a Job,
    starts: Starts<'a>,
    paths: usize,
}

impl Homotopy for Sent<'_> {
    fn space(&self) -> &Space {
        self.space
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

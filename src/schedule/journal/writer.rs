//! Appends records to this run's file, on a thread of its own.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::record::{HEAD_BYTES, Head, Label};
use crate::error::{Error, Result};

/// A written record outlives the process at once, and the machine after this long.
const SYNC_INTERVAL: Duration = Duration::from_millis(300);
/// With this many records unwritten, the run waits for the disk.
const QUEUE: usize = 16;

type Record = (Label, Vec<u8>);

pub(super) struct Writer {
    path: PathBuf,
    running: Option<(SyncSender<Record>, JoinHandle<io::Result<()>>)>,
}

impl Writer {
    pub fn start(path: PathBuf) -> Self {
        let ((queue, records), target) = (sync_channel(QUEUE), path.clone());
        Writer { path, running: Some((queue, std::thread::spawn(move || write_file(&target, &records)))) }
    }

    pub fn append(&mut self, label: Label, body: Vec<u8>) -> Result<()> {
        if self.running.as_ref().is_some_and(|(queue, _)| queue.send((label, body)).is_ok()) {
            return Ok(());
        }
        self.close().and(Err(Error::Cancelled))
    }

    pub fn close(&mut self) -> Result<()> {
        let Some((queue, thread)) = self.running.take() else { return Ok(()) };
        drop(queue);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(|error| {
            let advice = "what was saved is kept, and the same command resumes from it";
            let source = io::Error::new(error.kind(), format!("cannot save progress: {error}; {advice}"));
            Error::Io { path: self.path.clone(), source }
        })
    }
}

/// The file is made for the first record, so a run that tracks nothing new leaves none.
fn write_file(path: &Path, records: &Receiver<Record>) -> io::Result<()> {
    let Ok(first) = records.recv() else { return Ok(()) };
    let mut file = File::create_new(path)?;
    // Not every system can sync a folder, and those that cannot need not.
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        let _ = folder.sync_all();
    }
    let (mut next, mut length, mut unsynced_since) = (Ok(first), 0, None);
    loop {
        match next {
            Ok((label, body)) => {
                let head = Head::new(label, &body).encode();
                if let Err(error) = file.write_all(&head).and_then(|()| file.write_all(&body)) {
                    // If even this fails, the next run passes over the unfinished record.
                    let _ = file.set_len(length).and_then(|()| file.sync_data());
                    return Err(error);
                }
                length += (HEAD_BYTES + body.len()) as u64;
                unsynced_since.get_or_insert_with(Instant::now);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return file.sync_data(),
        }
        if unsynced_since.take_if(|since| since.elapsed() >= SYNC_INTERVAL).is_some() {
            file.sync_data()?;
        }
        let waited = unsynced_since.map_or(Duration::ZERO, |since| since.elapsed());
        next = records.recv_timeout(SYNC_INTERVAL.saturating_sub(waited));
    }
}

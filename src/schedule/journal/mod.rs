//! A checkpoint: the journal of finished pieces.
//!
//! All that happens above the tracker follows from the seed and from the ends that the tracker
//! returns. So a run resumes by starting over, with its requests for paths met from the journal.
//! Each run writes a file of its own, and nothing that was stored is ever changed.

mod fingerprint;
mod header;
mod reader;
mod record;
#[cfg(test)]
mod tests;
mod writer;

use std::fs::{self, File, TryLockError};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Once};
use std::time::Duration;

pub(crate) use header::Subject;

use super::pieces::{Finished, Request};
use crate::error::{Error, Result};
use crate::track::locked;
use fingerprint::Fingerprints;
use reader::Segment;
use record::Label;
use writer::Writer;

const LOCK: &str = "ugen-checkpoint.lock";
const SEGMENT: &str = "ugen-journal-";

type Notify = Box<dyn Fn(&str) + Send + Sync>;

pub(crate) struct Journal {
    folder: PathBuf,
    /// The files of earlier runs.
    segments: Mutex<Vec<Segment>>,
    writer: Mutex<Writer>,
    requests: AtomicU64,
    notify: Notify,
    mismatch: Once,
    is_cut_short: Arc<AtomicBool>,
    _lock: File,
}

/// Waits until all that was saved is on the disk.
impl Drop for Journal {
    fn drop(&mut self) {
        if let Err(error) = locked(&self.writer).close() {
            (self.notify)(&error.to_string());
        }
        self.report_unused(!self.is_cut_short.load(Relaxed));
    }
}

impl Journal {
    /// Starts a checkpoint or resumes one. `notify` is told at once of anything that cannot be used.
    pub fn open(folder: &Path, subject: &Subject, notify: Notify) -> Result<Journal> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::Invalid(format!("the checkpoint {} is not a directory", folder.display())));
        }
        // A foreign checkpoint is refused before anything is made in its folder.
        header::check(folder, subject)?;
        let failed = |source| Error::Io { path: folder.into(), source };
        fs::create_dir_all(folder).map_err(failed)?;
        let lock = lock(folder, &notify).map_err(failed)?;
        let numbers = segment_numbers(folder).map_err(failed)?;
        header::establish(folder, subject, !numbers.is_empty(), &notify)?;
        let path = |number: u64| folder.join(format!("{SEGMENT}{number:06}"));
        Ok(Journal {
            folder: folder.into(),
            segments: Mutex::new(numbers.iter().map(|&number| Segment::new(path(number.into()))).collect()),
            writer: Mutex::new(Writer::start(path(numbers.last().map_or(1, |&last| u64::from(last) + 1)))),
            requests: AtomicU64::new(0),
            notify,
            mismatch: Once::new(),
            is_cut_short: Arc::default(),
            _lock: lock,
        })
    }

    /// A run that this flag stops may leave stored paths unused.
    pub fn cut_short_by(mut self, flag: Arc<AtomicBool>) -> Journal {
        self.is_cut_short = flag;
        self
    }

    /// Says so, once, if stored paths were of no use.
    fn report_unused(&self, is_over: bool) {
        if locked(&self.segments).iter().any(|segment| segment.is_foreign(is_over)) {
            self.report_mismatch();
        }
    }

    fn report_mismatch(&self) {
        self.mismatch.call_once(|| {
            (self.notify)(&format!(
                "{} holds paths other than this run's, from other input or another version of ugen; they \
                 are kept but not used",
                self.folder.display()
            ));
        });
    }

    /// The records of the next request.
    pub(super) fn ledger<'a>(&'a self, request: Request<'a>) -> Ledger<'a> {
        let number = self.requests.fetch_add(1, Relaxed);
        Ledger { journal: self, request, number, fingerprints: Fingerprints::new(request) }
    }
}

/// The system releases the lock when its owner dies, which a job that was just killed may yet have to do.
fn lock(folder: &Path, notify: &Notify) -> io::Result<File> {
    // Windows cannot lock a file that is open only for appending.
    let file = File::options().create(true).truncate(false).read(true).write(true).open(folder.join(LOCK))?;
    for _ in 0..40 {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(25)),
            Err(TryLockError::Error(error)) => {
                let folder = folder.display();
                notify(&format!("{folder} cannot be locked ({error}); make sure that no other run uses it"));
                return Ok(file);
            }
        }
    }
    Err(io::Error::other("another run is using this checkpoint"))
}

fn segment_numbers(folder: &Path) -> io::Result<Vec<u32>> {
    let mut numbers = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        numbers.extend(name.to_str().and_then(|name| name.strip_prefix(SEGMENT)?.parse::<u32>().ok()));
    }
    numbers.sort_unstable();
    Ok(numbers)
}

pub(super) struct Ledger<'a> {
    journal: &'a Journal,
    request: Request<'a>,
    number: u64,
    fingerprints: Fingerprints<'a>,
}

impl Ledger<'_> {
    /// Hands over every stored piece that answers exactly what is asked now.
    pub fn replay(&self, mut found: impl FnMut(Range<usize>, Finished) -> Result<()>) -> Result<()> {
        let (coordinates, fits) =
            (self.request.space().coordinates(), |label: &Label| self.fingerprints.fit(label));
        for segment in locked(&self.journal.segments).iter_mut() {
            segment.read(self.number, &self.journal.notify, fits, |label, body| {
                let piece = label.piece().filter(|_| fits(&label));
                match piece.and_then(|piece| Some((Finished::decode(body, piece.len(), coordinates)?, piece)))
                {
                    Some((tracked, piece)) => found(piece, tracked)?,
                    None => self.journal.report_mismatch(),
                }
                Ok(())
            })?;
        }
        self.journal.report_unused(false);
        Ok(())
    }

    /// Queues a piece for writing. The error is that of an earlier piece.
    pub fn save(&self, piece: Range<usize>, tracked: &Finished) -> Result<()> {
        let (first, paths) = (piece.start as u64, piece.len() as u64);
        let label = Label { request: self.number, first, paths, fingerprint: self.fingerprints.of(piece) };
        let mut body = Vec::new();
        tracked.encode(&mut body);
        locked(&self.journal.writer).append(label, body)
    }
}

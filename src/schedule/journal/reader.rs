//! Reads the file of an earlier run. Its records are in the order of their requests, so one pass
//! serves the whole run and only one body is in memory at a time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use super::Notify;
use super::record::{HEAD_BYTES, Head, Label};
use crate::error::{Error, Result};

/// Another release can make a few more or fewer requests on the way to the same one.
const MOST_DRIFT: u64 = 8;

pub(super) struct Segment {
    path: PathBuf,
    /// The heads that are left, with their places. Absent until they are first needed.
    heads: Option<VecDeque<(Head, u64)>>,
    /// The stored number of the last request that fitted, and its number in this run.
    last_fit: Option<(u64, u64)>,
    has_passed_over: bool,
}

impl Segment {
    pub fn new(path: PathBuf) -> Self {
        Segment { path, heads: None, last_fit: None, has_passed_over: false }
    }

    /// Whether it has records that no request has fitted: in a long run of them, or at all once the run is over.
    pub fn is_foreign(&self, is_over: bool) -> bool {
        let has_records = self.heads.as_ref().is_some_and(|heads| !heads.is_empty());
        self.has_passed_over || is_over && has_records && self.last_fit.is_none()
    }

    /// Visits the sound records of the next stored request that `fits` this one. The file is open only
    /// meanwhile, since there may be more files than a process can hold.
    pub fn read(
        &mut self,
        request: u64,
        notify: &Notify,
        fits: impl Fn(&Label) -> bool,
        mut visit: impl FnMut(Label, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let failed = |source| Error::Io { path: self.path.clone(), source };
        let heads = match &mut self.heads {
            Some(heads) => heads,
            unread => unread.insert(read_heads(&self.path, notify).map_err(failed)?),
        };
        let expected = self.last_fit.map_or(request, |(stored, own)| stored + (request - own));
        while heads.front().is_some_and(|(head, _)| head.label.request + MOST_DRIFT < expected) {
            self.has_passed_over |= heads.pop_front().is_some();
        }
        let label = |place: usize| &heads[place].0.label;
        let near = (0..heads.len()).take_while(|&place| label(place).request <= expected + MOST_DRIFT);
        let mut firsts = near.filter(|&place| place == 0 || label(place - 1).request != label(place).request);
        let Some(first) = firsts.find(|&place| fits(label(place))) else { return Ok(()) };
        let stored = label(first).request;
        self.last_fit = Some((stored, request));
        heads.drain(..first);
        let (mut file, mut body) = (File::open(&self.path).map_err(failed)?, Vec::new());
        let count = heads.iter().take_while(|(head, _)| head.label.request == stored).count();
        for (head, start) in heads.drain(..count) {
            body.clear();
            file.seek(SeekFrom::Start(start + HEAD_BYTES as u64)).map_err(failed)?;
            (&mut file).take(head.body_bytes).read_to_end(&mut body).map_err(failed)?;
            if crc32fast::hash(&body) == head.body_checksum {
                visit(head.label, &body)?;
            } else {
                notify(&format!(
                    "{} is damaged at byte {start}; one record is not used",
                    self.path.display()
                ));
            }
        }
        Ok(())
    }
}

fn read_heads(path: &std::path::Path, notify: &Notify) -> io::Result<VecDeque<(Head, u64)>> {
    let (mut file, mut heads, mut start) = (File::open(path)?, VecDeque::new(), 0);
    let length = file.metadata()?.len();
    let (fault, loss) = loop {
        let Some(room) = (length - start).checked_sub(HEAD_BYTES as u64) else {
            break ("cut short", "its last record is");
        };
        let mut bytes = [0; HEAD_BYTES];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut bytes)?;
        match Head::decode(&bytes) {
            None => break ("damaged", "the records from there on are"),
            Some(head) if head.body_bytes > room => break ("cut short", "its last record is"),
            Some(head) => {
                let next = start + HEAD_BYTES as u64 + head.body_bytes;
                heads.push_back((head, std::mem::replace(&mut start, next)));
            }
        }
    };
    if start < length {
        notify(&format!("{} is {fault} at byte {start}; {loss} not used", path.display()));
    }
    Ok(heads)
}

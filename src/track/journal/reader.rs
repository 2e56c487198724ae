//! Reads the file of an earlier run. Its records are in the order of their requests, so one pass
//! serves the whole run and only one record is in memory at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use super::Notify;
use super::record::{HEAD_BYTES, Head, Label};
use crate::error::{Error, Result};

pub(super) struct Segment {
    path: PathBuf,
    offset: u64,
    /// No record that is left belongs to an earlier request. Absent when none is left.
    upcoming: Option<u64>,
}

impl Segment {
    pub fn new(path: PathBuf) -> Self {
        Segment { path, offset: 0, upcoming: Some(0) }
    }

    pub fn is_exhausted(&self) -> bool {
        self.upcoming.is_none()
    }

    /// Visits the sound records of a request. The file is open only meanwhile, since there may be
    /// more files than a process can hold.
    pub fn read(
        &mut self,
        request: u64,
        notify: &Notify,
        mut visit: impl FnMut(Label, &[u8]) -> Result<()>,
    ) -> Result<()> {
        if self.upcoming.is_none_or(|upcoming| upcoming > request) {
            return Ok(());
        }
        let path = self.path.clone();
        let failed = |source| Error::Io { path: path.clone(), source };
        let (mut file, mut body) = (File::open(&path).map_err(failed)?, Vec::new());
        while let Some(label) = self.next(&mut file, request, &mut body, notify).map_err(failed)? {
            visit(label, &body)?;
        }
        Ok(())
    }

    fn next(
        &mut self,
        file: &mut File,
        request: u64,
        body: &mut Vec<u8>,
        notify: &Notify,
    ) -> io::Result<Option<Label>> {
        let length = file.metadata()?.len();
        file.seek(SeekFrom::Start(self.offset))?;
        self.upcoming = None;
        while self.offset < length {
            let start = self.offset;
            let report = |fault: &str, loss: &str| {
                notify(&format!("{} is {fault} at byte {start}; {loss} not used", self.path.display()));
            };
            let Some(room) = (length - start).checked_sub(HEAD_BYTES as u64) else {
                report("cut short", "its last record is");
                break;
            };
            let mut bytes = [0; HEAD_BYTES];
            file.read_exact(&mut bytes)?;
            let Some(head) = Head::decode(&bytes) else {
                report("damaged", "the records from there on are");
                break;
            };
            if head.label.request > request {
                self.upcoming = Some(head.label.request);
                break;
            }
            if head.body_bytes > room {
                report("cut short", "its last record is");
                break;
            }
            body.clear();
            file.take(head.body_bytes).read_to_end(body)?;
            self.offset += HEAD_BYTES as u64 + head.body_bytes;
            if crc32fast::hash(body) != head.body_checksum {
                report("damaged", "one record is");
            } else if head.label.request == request {
                return Ok(Some(head.label));
            }
        }
        Ok(None)
    }
}

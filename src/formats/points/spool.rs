//! Solutions on their way to a file, kept on disk as they are found.
//!
//! A result lists the real solutions first, and its head is known only at the end. So they wait in files
//! without a name, which vanish however the run ends.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use serde::Serialize;

use super::csv::{CsvWriter, write_csv};
use super::{Format, PointRecord, npy};
use crate::numeric::C64;

/// The real solutions, and then the others.
pub(crate) type Lists<T> = [T; 2];

pub(crate) struct Spool {
    pub format: Format,
    files: Lists<File>,
}

impl Spool {
    pub fn serves(format: Format) -> bool {
        matches!(format, Format::Json | Format::Csv | Format::Npy)
    }

    /// It takes room in `folder` if it can, since the folder for temporary files may be in memory.
    pub fn new(format: Format, folder: Option<&Path>) -> io::Result<Spool> {
        let file = || {
            folder.and_then(|folder| tempfile::tempfile_in(folder).ok()).map_or_else(tempfile::tempfile, Ok)
        };
        Ok(Spool { format, files: [file()?, file()?] })
    }

    /// The text of some items of a list in JSON, each after a comma.
    pub fn json_items(items: &[impl Serialize]) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for item in items {
            bytes.push(b',');
            serde_json::to_writer(&mut bytes, item)?;
        }
        Ok(bytes)
    }

    /// The same for the rows of any other format.
    pub fn rows<'a>(&self, points: impl Iterator<Item = PointRecord<'a>>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.format == Format::Csv {
            CsvWriter::write_rows(&mut bytes, points)?;
        } else {
            points.for_each(|point| bytes.extend_from_slice(bytemuck::cast_slice(point.coordinates)));
        }
        Ok(bytes)
    }

    pub fn append(&self, list: usize, bytes: &[u8]) -> io::Result<()> {
        (&self.files[list]).write_all(bytes)
    }

    fn content(&self) -> io::Result<impl Read> {
        let [mut real, mut others] = self.files.each_ref();
        real.rewind()?;
        others.rewind()?;
        Ok(BufReader::with_capacity(1 << 20, real.chain(others)))
    }

    /// Writes the start of `text`, up to its empty list `key`, with the items in that list. Returns the rest.
    pub fn fill_json<'a>(&self, out: &mut dyn Write, text: &'a str, key: &str) -> io::Result<&'a str> {
        // A quote within a string has a backslash before it, so this finds only a key.
        let opening = format!(",\"{key}\":[");
        let place =
            text.find(&opening).ok_or_else(|| io::Error::other(format!("the result has no {key}")))?;
        let ((head, rest), mut items) = (text.split_at(place + opening.len()), self.content()?);
        out.write_all(head.as_bytes())?;
        io::copy(&mut items.by_ref().take(1), &mut io::sink())?;
        io::copy(&mut items, out)?;
        Ok(rest)
    }

    /// Writes the whole file of any other format.
    pub fn write(&self, out: &mut dyn Write, variables: &[String], solutions: usize) -> io::Result<()> {
        let mut rows = self.content()?;
        if self.format == Format::Csv {
            write_csv(&mut *out, variables, std::iter::empty())?;
            return io::copy(&mut rows, out).map(drop);
        }
        let coordinate = |_| {
            let mut z = C64::ZERO;
            rows.read_exact(bytemuck::bytes_of_mut(&mut z)).map(|()| z)
        };
        npy::write(out, [solutions, variables.len()], (0..solutions * variables.len()).map(coordinate))
    }
}

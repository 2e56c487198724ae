//! Lists of points: ugen's JSON, CSV, NumPy's arrays, and the solution lists of Bertini and PHCpack.

mod bertini;
mod csv;
mod json;
mod npy;
mod phcpack;
mod spool;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::Path;

use self::csv::write_csv;
pub(crate) use self::csv::{CsvWriter, distinct, part_headings};
use super::text::{self, Fault, Parsed, quoted};
use crate::error::Result;
use crate::numeric::C64;
use crate::poly::System;
use bertini::write_bertini;
use phcpack::write_phcpack;
pub(crate) use spool::{Lists, Spool};

/// How a result is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Everything. Only this format is read back as a result.
    Json,
    /// The isolated solutions, one a row.
    Csv,
    /// The isolated solutions, as in Bertini's files.
    Bertini,
    /// The system and its isolated solutions, as PHCpack reads them.
    Phcpack,
    /// The isolated solutions, as a NumPy array of complex128 with one in each row.
    Npy,
}

impl Format {
    /// By a file's ending: `.csv`, `.bertini`, `.phc`, `.npy`, and otherwise JSON.
    pub fn of(path: impl AsRef<Path>) -> Format {
        let ending = path.as_ref().extension().and_then(|ending| ending.to_str());
        match ending.map(str::to_ascii_lowercase).as_deref() {
            Some("csv") => Format::Csv,
            Some("bertini") => Format::Bertini,
            Some("phc") => Format::Phcpack,
            Some("npy") => Format::Npy,
            _ => Format::Json,
        }
    }

    /// Refuses a system that the format cannot hold.
    pub(crate) fn check(self, system: &System) -> Result<()> {
        if self == Format::Phcpack { system.require_polynomial("PHCpack's format") } else { Ok(()) }
    }

    /// Writes a list of points, or calls `json`.
    pub(crate) fn write<'a>(
        self,
        out: &mut dyn Write,
        system: &System,
        points: impl Iterator<Item = PointRecord<'a>> + Clone,
        json: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match self {
            Format::Json => json(out),
            Format::Csv => write_csv(out, system.variables(), points),
            Format::Bertini => write_bertini(out, points),
            Format::Phcpack => write_phcpack(out, system, points),
            Format::Npy => {
                let shape = [points.clone().count(), system.variables.len()];
                npy::write(out, shape, points.flat_map(|point| point.coordinates).map(|&z| Ok(z)))
            }
        }
    }
}

/// Points from a file, to start from or to test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointList {
    /// The coordinates of each point, in the order of the variables.
    pub points: Vec<Vec<C64>>,
    /// What the user should know about how the file was read.
    pub warnings: Vec<String>,
}

impl PointList {
    /// Reads a file in any [`Format`], which is recognised from its content.
    pub fn read(path: impl AsRef<Path>, variables: &[String]) -> Result<PointList> {
        let read = |bytes: &[u8], name: &str| read_points(bytes, name, variables);
        super::read_file(path.as_ref(), usize::MAX, read)
            .map(|(points, warnings)| PointList { points, warnings })
    }
}

/// What the writers need to know of a solution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointRecord<'a> {
    pub coordinates: &'a [C64],
    /// The same in decimals, with more digits.
    pub precise: Option<&'a [[String; 2]]>,
    pub real: bool,
    pub singular: bool,
    pub multiplicity: usize,
    pub residual: f64,
    pub condition: f64,
}

impl PointRecord<'_> {
    /// Each coordinate's real and imaginary part: its precise decimals, or else as `number` writes it.
    fn parts(&self, number: impl Fn(f64) -> String) -> Vec<[String; 2]> {
        let rounded = || self.coordinates.iter().map(|z| [z.re, z.im].map(&number)).collect();
        self.precise.map_or_else(rounded, <[_]>::to_vec)
    }
}

/// Points, and what the user should know about how their file was read.
type Listed = (Vec<Vec<C64>>, Vec<String>);

/// Reads points in whichever format the content shows. Their coordinates are finite, and in the order
/// of `variables`: matched by name where the file has names, and otherwise by position.
pub(crate) fn read_points(bytes: &[u8], name: &str, variables: &[String]) -> Result<Listed> {
    if bytes.starts_with(npy::MAGIC) {
        return Ok((npy::read(bytes, name, variables.len())?, Vec::new()));
    }
    let text = text::decode(bytes);
    let points = if text.trim_start().starts_with('{') {
        json::read(&text, variables)
    } else if phcpack::is_list(&text) {
        phcpack::read(&text, variables)
    } else if bertini::is_list(&text) {
        bertini::read(&text, variables.len())
    } else {
        return csv::read(&text, name, variables);
    };
    points.map(|points| (points, Vec::new())).map_err(|fault| fault.locate(&text, name))
}

/// Each line without surrounding space, and the offset at which that starts.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.split('\n').scan(0, |next, line| {
        let offset = *next + line.len() - line.trim_start().len();
        *next += line.len() + 1;
        Some((offset, line.trim()))
    })
}

/// A real and an imaginary part, separated by space.
fn complex(offset: usize, text: &str) -> Parsed<C64> {
    let mut parts = text.split_whitespace().map(|part| part.parse().ok().filter(|x: &f64| x.is_finite()));
    match (parts.next(), parts.next(), parts.next()) {
        (Some(Some(re)), Some(Some(im)), None) => Ok(C64::new(re, im)),
        _ => Err(Fault::new(
            offset,
            format!("expected a real and an imaginary part, but found {}", quoted(text)),
        )),
    }
}

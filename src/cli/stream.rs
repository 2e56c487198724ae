//! Counts, proves and writes the solutions of a large system as they are found, so that few are in memory.

use std::io::{self, Write};
use std::path::Path;

use super::certify::Certified;
use crate::certify::Running;
use crate::display::summary::{Isolated, SHOWN};
use crate::display::table::first_in_order;
use crate::error::{Error, Result};
use crate::formats::{Spool, folder_of};
use crate::solve::Sink;
use crate::track::Tracker;
use crate::{Certificate, Filter, Format, Options, Solution, Solutions, System};

/// The solutions that a thread formats at once.
const FORMATTED_TOGETHER: usize = 512;

pub(super) struct Stream<'a> {
    system: &'a System,
    filter: Filter,
    /// Each with the file that it is for, unless that is standard output.
    formats: Vec<(Format, Option<&'a Path>)>,
    certifying: Option<&'a Options>,
    /// These are made for the first solutions, since most systems have too few to be streamed.
    spools: Vec<Spool>,
    proofs: Option<Spool>,
    prover: Option<Running<'a>>,
    /// Those that come first in the table.
    pub first: Vec<Solution>,
    pub isolated: Isolated,
    pub certificate: Option<Certificate>,
    /// Whether it holds the result's solutions.
    pub is_whole: bool,
}

impl<'a> Stream<'a> {
    /// Nothing if these formats or proofs need all solutions at once.
    pub fn new(
        system: &'a System,
        filter: Filter,
        mut formats: Vec<(Format, Option<&'a Path>)>,
        certifying: Option<&'a Options>,
    ) -> Option<Self> {
        formats.dedup_by_key(|own| own.0);
        let is_able = formats.iter().all(|own| Spool::serves(own.0))
            && (certifying.is_none() || Running::serves(system));
        let (spools, proofs, prover, first, isolated, certificate, is_whole) = Default::default();
        is_able.then_some(Stream {
            system,
            filter,
            formats,
            certifying,
            spools,
            proofs,
            prover,
            first,
            isolated,
            certificate,
            is_whole,
        })
    }

    fn failure(&self, source: io::Error) -> Error {
        Error::Io {
            path: self.formats.iter().find_map(|own| own.1).map_or_else(std::env::temp_dir, Path::to_owned),
            source,
        }
    }

    fn open(&mut self) -> Result<()> {
        let spool = |&(format, file): &(Format, Option<&Path>)| {
            Spool::new(format, file.map(folder_of)).map_err(|error| self.failure(error))
        };
        let json = self.formats.iter().find(|own| own.0 == Format::Json && self.certifying.is_some());
        (self.spools, self.proofs) =
            (self.formats.iter().map(spool).collect::<Result<_>>()?, json.map(spool).transpose()?);
        self.prover = self.certifying.map(|options| Running::new(self.system, options)).transpose()?;
        Ok(())
    }

    fn spool<T: Sync>(
        &self,
        (spool, list): (&Spool, usize),
        items: &[T],
        tracker: &Tracker,
        format: impl Fn(&[T]) -> io::Result<Vec<u8>> + Sync,
    ) -> Result<()> {
        let parts =
            tracker.map_each(&items.chunks(FORMATTED_TOGETHER).collect::<Vec<_>>(), |part| format(part));
        parts.into_iter().try_for_each(|part| spool.append(list, &part?)).map_err(|error| self.failure(error))
    }

    /// `result` lists no solutions.
    pub fn write(&self, out: &mut dyn Write, format: Format, result: &Solutions) -> io::Result<()> {
        let spool = self.spools.iter().find(|spool| spool.format == format).expect("each format has a spool");
        if format != Format::Json {
            return spool.write(out, &result.variables, self.isolated.all);
        }
        let text = serde_json::to_string(&Certified { result, certificate: self.certificate.as_ref() })?;
        let rest = spool.fill_json(out, &text, "solutions")?;
        let rest = self.proofs.as_ref().map_or(Ok(rest), |proofs| proofs.fill_json(out, rest, "points"))?;
        writeln!(out, "{rest}")
    }
}

impl Sink for Stream<'_> {
    fn filter(&self) -> Filter {
        self.filter.clone()
    }

    fn take(&mut self, mut solutions: Vec<Solution>, tracker: &Tracker) -> Result<()> {
        if self.spools.len() < self.formats.len() || self.prover.is_some() != self.certifying.is_some() {
            self.open()?;
        }
        let real: Vec<_> = solutions.extract_if(.., |solution| solution.real).collect();
        self.isolated.real += real.len();
        self.isolated.all += real.len() + solutions.len();
        for (list, solutions) in [real, solutions].into_iter().enumerate().filter(|own| !own.1.is_empty()) {
            for spool in &self.spools {
                self.spool((spool, list), &solutions, tracker, |part| match spool.format {
                    Format::Json => Spool::json_items(part),
                    _ => spool.rows(part.iter().map(Solution::record)),
                })?;
            }
            let proofs = self.prover.as_mut().map(|prover| prover.prove(list, &solutions)).transpose()?;
            if let Some((spool, proofs)) = self.proofs.as_ref().zip(proofs) {
                self.spool((spool, list), &proofs, tracker, Spool::json_items)?;
            }
            if list == 0 || self.isolated.real < SHOWN {
                self.first.extend(solutions);
                self.first = first_in_order(&self.first, SHOWN).into_iter().cloned().collect();
            }
        }
        Ok(())
    }

    fn accepts(&mut self) -> bool {
        self.certificate = self.prover.take().and_then(Running::conclude);
        self.is_whole = self.certificate.is_some() == self.certifying.is_some();
        self.is_whole
    }
}

//! Where a result goes, and in which format.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PathBufValueParser, TypedValueParser};
use serde::Serialize;

use super::selection::SelectionArgs;
use super::{Outcome, certify, files, summary, tell, tell_doubts};
use crate::error::Result;
use crate::formats::{PointRecord, write_bertini, write_csv, write_phcpack, write_whole};
use crate::plot::{RealPoints, complex_plane};
use crate::poly::System;
use crate::solve::Solutions;

pub(super) const BOTH_TO_STANDARD_OUTPUT: &str =
    "--json and --format both ask for standard output; add --output FILE";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Everything, as other commands read it
    Json,
    /// The listed points, one a row
    Csv,
    /// The listed points, as in Bertini's solution files
    Bertini,
    /// The system and the listed points, as PHCpack reads them
    Phcpack,
}

impl Format {
    pub fn of(path: &Path) -> Format {
        match path
            .extension()
            .and_then(|extension| extension.to_str())
            .map(str::to_ascii_lowercase)
            .as_deref()
        {
            Some("csv") => Format::Csv,
            Some("bertini") => Format::Bertini,
            Some("phc") => Format::Phcpack,
            _ => Format::Json,
        }
    }

    /// Writes a list of points, or calls `json`.
    pub fn write<'a>(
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
        }
    }
}

/// Says so, if a file gets JSON although its name promises something else.
pub(super) fn notice_ending(path: &Path) {
    let is_json = |ending: &std::ffi::OsStr| {
        ["json", "jsonl", "ndjson"].iter().any(|own| ending.eq_ignore_ascii_case(own))
    };
    if Format::of(path) == Format::Json && path.extension().is_some_and(|ending| !is_json(ending)) {
        tell(
            "warning",
            &format!("{} will hold JSON; a name that ends in .csv gives a table", path.display()),
        );
    }
}

/// For a file that is always JSON: refuses an ending that stands for another format.
pub(super) fn json_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match Format::of(&path) {
        Format::Json => Ok(path),
        _ => Err("this file is always JSON, but its ending stands for another format"),
    })
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Destination {
    /// Print the result as JSON, and nothing else
    #[arg(long)]
    json: bool,
    /// Save the result. The format follows the ending: .csv, .bertini, .phc, and otherwise JSON
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of --output, or without it of standard output
    #[arg(long, value_enum)]
    format: Option<Format>,
}

impl Destination {
    /// Refuses an output that cannot work, before any time is spent.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        self.check_with(inputs, None)
    }

    fn check_with(&self, inputs: &[&Path], plot: Option<&Path>) -> Result<()> {
        if self.json && self.output.is_none() && self.format.is_some_and(|format| format != Format::Json) {
            return Err(crate::Error::Invalid(BOTH_TO_STANDARD_OUTPUT.into()));
        }
        files::check(inputs, &[files::output_file(&self.output), plot])?;
        files::output_file(&self.output)
            .filter(|_| self.format.is_none())
            .into_iter()
            .for_each(notice_ending);
        Ok(())
    }

    /// Refuses a format that cannot hold the system.
    pub fn check_format(&self, system: &System) -> Result<()> {
        let is_phcpack = [self.file().map(|file| file.1), self.printed()].contains(&Some(Format::Phcpack));
        if is_phcpack { system.require_polynomial("PHCpack's format") } else { Ok(()) }
    }

    fn file(&self) -> Option<(&Path, Format)> {
        let path = files::output_file(&self.output)?;
        Some((path, self.format.unwrap_or_else(|| Format::of(path))))
    }

    fn printed(&self) -> Option<Format> {
        match self.file() {
            _ if self.json => Some(Format::Json),
            Some(_) => None,
            None => self.format.or(self.output.as_ref().map(|_| Format::Json)),
        }
    }

    /// Saves and prints. If saving fails, the result is still printed.
    pub fn send(
        &self,
        formatted: impl Fn(&mut dyn Write, Format) -> io::Result<()>,
        readable: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let saved =
            self.file().map_or(Ok(()), |(path, format)| write_whole(path, |out| formatted(out, format)));
        files::print(|out| match self.printed() {
            Some(format) => formatted(out, format),
            None => readable(out),
        })?;
        saved
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ListingArgs {
    #[command(flatten)]
    pub destination: Destination,
    /// Show every solution and coordinate in the table
    #[arg(long)]
    all: bool,
}

impl ListingArgs {
    /// `whole` holds `result` and other fields, which `headline` sums up for people. `solved` is the
    /// system with the parameter values that the solutions belong to.
    pub fn deliver(
        &self,
        solved: &System,
        whole: &impl Serialize,
        result: &Solutions,
        headline: &str,
    ) -> Result<Outcome> {
        tell_doubts(&result.warnings, &result.reasons);
        self.send(solved, whole, result, |out| {
            writeln!(out, "{headline}")?;
            summary::write(out, solved, result, self.all)
        })?;
        Ok(Outcome::complete_if(result.complete))
    }

    fn send(
        &self,
        solved: &System,
        whole: &impl Serialize,
        result: &Solutions,
        readable: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let points = result.solutions.iter().map(record);
        self.destination.send(
            |out, format| format.write(out, solved, points.clone(), |out| files::json(out, whole)),
            readable,
        )
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    #[command(flatten)]
    listing: ListingArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    /// Draw the isolated solutions in the complex plane
    #[arg(long, value_name = "FILE.svg", value_parser = files::svg_path())]
    plot: Option<PathBuf>,
    /// Draw the real solutions in the plane of these two variables instead
    #[arg(long, value_name = "X,Y", requires = "plot")]
    axes: Option<String>,
}

impl OutputArgs {
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        self.listing.destination.check_with(inputs, self.plot.as_deref())
    }

    /// Refuses what does not fit the system, before any time is spent.
    pub fn check_for(&self, system: &System) -> Result<()> {
        self.listing.destination.check_format(system)?;
        self.axes.iter().try_for_each(|names| RealPoints::new(system, names).map(drop))?;
        self.selection.read(system)?.notice_angles(system)
    }

    pub fn deliver(&self, system: &System, result: Solutions) -> Result<Outcome> {
        self.deliver_certified(system, result, None)
    }

    /// Given a number of threads, also certifies the solutions that are kept.
    pub fn deliver_certified(
        &self,
        system: &System,
        mut result: Solutions,
        threads: Option<usize>,
    ) -> Result<Outcome> {
        let mut picture = self.plot.as_ref().filter(|_| self.axes.is_none()).map(|_| complex_plane(&result));
        let selection = self.selection.read(system)?;
        selection.apply(&mut result.solutions, &[]);
        selection.apply_to_misses(&mut result.near_misses);
        result.omitted.extend(selection.omitted);
        if let Some(names) = &self.axes {
            let mut points = RealPoints::new(system, names)?;
            points.add(&result.solutions, &[], result.complete);
            picture = Some(points.svg());
        }
        // A picture that cannot be saved must not cost the result.
        let draw = |(path, svg): (&Path, String)| write_whole(path, |out| out.write_all(svg.as_bytes()));
        let drawn = self.plot.as_deref().zip(picture).map_or(Ok(()), draw);
        tell_doubts(&result.warnings, &result.reasons);
        let ListingArgs { destination, all } = &self.listing;
        let formats = [destination.file().map(|file| file.1), destination.printed()];
        if !result.components.is_empty() && formats.into_iter().flatten().any(|format| format != Format::Json)
        {
            tell(
                "warning",
                "there are solution sets of positive dimension, which only the JSON format holds",
            );
        }
        let listed = result
            .solutions
            .iter()
            .map(|solution| crate::certify::Listed { x: &solution.x, precise: solution.precise.as_deref() });
        let proved = threads.map(|threads| certify::prove(system, listed, threads)).transpose();
        let certificate = proved.as_ref().ok().and_then(Option::as_ref);
        let whole = certify::Certified { result: &result, certificate };
        self.listing.send(system, &whole, &result, |out| {
            summary::write(out, system, &result, *all)?;
            certificate.map_or(Ok(()), |certificate| {
                writeln!(out).and_then(|()| certify::write_summary(out, certificate))
            })
        })?;
        let all_certified = proved?.is_none_or(|proved| proved.reasons.is_empty());
        let outcome = Outcome::complete_if(result.complete && all_certified);
        // The process is about to end, which frees a million points faster.
        std::mem::forget(result);
        drawn.map(|()| outcome)
    }
}

pub(super) fn record(solution: &crate::Solution) -> PointRecord<'_> {
    PointRecord {
        coordinates: &solution.x,
        precise: solution.precise.as_deref(),
        real: solution.real,
        singular: solution.singular,
        multiplicity: solution.multiplicity as usize,
        residual: solution.residual,
        condition: solution.condition,
    }
}

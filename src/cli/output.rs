//! Where a result goes, and in which format.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PathBufValueParser, TypedValueParser};
use serde::Serialize;

use super::filter_args::FilterArgs;
use super::stream::Stream;
use super::{Outcome, certify, files, tell, tell_doubts};
use crate::display::{Screen, summary};
use crate::error::Result;
use crate::formats::write_whole;
use crate::plot::{RealPoints, complex_plane};
use crate::{Certificate, Filter, Format, Options, Solution, Solutions, System};

pub(super) const BOTH_TO_STANDARD_OUTPUT: &str =
    "--json and --format both ask for standard output; add --output FILE";

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    /// Everything, as other commands read it
    Json,
    /// The listed points, one a row
    Csv,
    /// The listed points, as in Bertini's solution files
    Bertini,
    /// The system and the listed points, as PHCpack reads them
    Phcpack,
    /// The listed points, as a NumPy array
    Npy,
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
    /// Save the result. The format follows the ending: .csv, .npy, .bertini, .phc, and otherwise JSON
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of --output, or without it of standard output
    #[arg(long, value_enum)]
    format: Option<FormatName>,
}

impl Destination {
    fn format(&self) -> Option<Format> {
        self.format.map(|name| match name {
            FormatName::Json => Format::Json,
            FormatName::Csv => Format::Csv,
            FormatName::Bertini => Format::Bertini,
            FormatName::Phcpack => Format::Phcpack,
            FormatName::Npy => Format::Npy,
        })
    }

    /// Refuses an output that cannot work, before any time is spent.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        self.check_with(inputs, None)
    }

    fn check_with(&self, inputs: &[&Path], plot: Option<&Path>) -> Result<()> {
        if self.json && self.output.is_none() && self.format().is_some_and(|format| format != Format::Json) {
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
        self.formats().try_for_each(|format| format.check(system))
    }

    fn formats(&self) -> impl Iterator<Item = Format> {
        self.file().map(|file| file.1).into_iter().chain(self.printed())
    }

    fn file(&self) -> Option<(&Path, Format)> {
        let path = files::output_file(&self.output)?;
        Some((path, self.format().unwrap_or_else(|| Format::of(path))))
    }

    fn printed(&self) -> Option<Format> {
        match self.file() {
            _ if self.json => Some(Format::Json),
            Some(_) => None,
            None => self.format().or(self.output.as_ref().map(|_| Format::Json)),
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
            summary::write(out, Some(solved), result, Screen::standard(self.all))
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
        let points = result.solutions.iter().map(Solution::record);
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
    filter: FilterArgs,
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
    pub fn for_system<'a>(&'a self, system: &'a System) -> Result<Output<'a>> {
        self.listing.destination.check_format(system)?;
        let points = self.axes.as_ref().map(|names| real_points(system, names)).transpose()?;
        Ok(Output { args: self, system, points, filter: self.filter.read(system)? })
    }
}

/// `names` are those of the two axes, with a comma between them. A name can hold a comma too.
pub(super) fn real_points(system: &System, names: &str) -> Result<RealPoints> {
    let plot = |axes| RealPoints::new(system.variables(), system.parameters(), axes);
    let mut splits = names.match_indices(',').map(|(comma, _)| [&names[..comma], &names[comma + 1..]]);
    splits.find_map(|axes| plot(axes).ok()).map_or_else(|| plot([names, ""]), Ok)
}

/// Waits for a system's result.
pub(super) struct Output<'a> {
    args: &'a OutputArgs,
    system: &'a System,
    points: Option<RealPoints>,
    filter: Filter,
}

impl<'a> Output<'a> {
    /// Where solutions can go as they are found, unless all are needed at once.
    pub fn stream(&self, certifying: Option<&'a Options>) -> Option<Stream<'a>> {
        let OutputArgs { listing: ListingArgs { destination, all }, plot, .. } = self.args;
        let file = destination.file().map(|(path, format)| (format, Some(path)));
        let formats = file.into_iter().chain(destination.printed().map(|format| (format, None))).collect();
        Stream::new(self.system, self.filter.clone(), formats, certifying).filter(|_| !all && plot.is_none())
    }

    pub fn deliver_streamed(self, mut result: Solutions, stream: &Stream) -> Result<Outcome> {
        self.filter.apply(&mut result)?;
        tell_doubts(&result.warnings, &result.reasons);
        let certificate = stream.certificate.as_ref();
        certificate.into_iter().for_each(certify::tell_reasons);
        self.args.listing.destination.send(
            |out, format| stream.write(out, format, &result),
            |out| {
                summary::write_abridged(
                    out,
                    Some(self.system),
                    &result,
                    (&stream.first, stream.isolated),
                    Screen::standard(false),
                )?;
                write_proved(out, certificate)
            },
        )?;
        Ok(Outcome::complete_if(
            result.complete && certificate.is_none_or(|proved| proved.reasons.is_empty()),
        ))
    }

    /// Given options, also certifies the solutions that are kept.
    pub fn deliver(self, mut result: Solutions, certifying: Option<Options>) -> Result<Outcome> {
        let Output { args: OutputArgs { listing, plot, .. }, system, points, filter } = self;
        let mut picture = plot.as_ref().filter(|_| points.is_none()).map(|_| complex_plane(&result));
        filter.apply(&mut result)?;
        if let Some(mut points) = points {
            points.add(&result.solutions, &[], result.complete);
            picture = Some(points.svg());
        }
        // A picture that cannot be saved must not cost the result.
        let draw = |(path, svg): (&Path, String)| write_whole(path, |out| out.write_all(svg.as_bytes()));
        let drawn = plot.as_deref().zip(picture).map_or(Ok(()), draw);
        tell_doubts(&result.warnings, &result.reasons);
        if !result.components.is_empty() && listing.destination.formats().any(|format| format != Format::Json)
        {
            tell(
                "warning",
                "there are solution sets of positive dimension, which only the JSON format holds",
            );
        }
        if listing.destination.formats().any(|format| format == Format::Npy)
            && result.solutions.iter().any(|own| own.precise.is_some())
        {
            tell(
                "warning",
                "some solutions have more digits than a NumPy array holds; JSON and CSV keep them",
            );
        }
        let proved =
            certifying.map(|options| crate::certify(system, &result.solutions, &options)).transpose();
        let certificate = proved.as_ref().ok().and_then(Option::as_ref);
        certificate.into_iter().for_each(certify::tell_reasons);
        let whole = certify::Certified { result: &result, certificate };
        listing.send(system, &whole, &result, |out| {
            summary::write(out, Some(system), &result, Screen::standard(listing.all))?;
            write_proved(out, certificate)
        })?;
        let all_certified = proved?.is_none_or(|proved| proved.reasons.is_empty());
        let outcome = Outcome::complete_if(result.complete && all_certified);
        // The process is about to end, which frees a million points faster.
        std::mem::forget(result);
        drawn.map(|()| outcome)
    }
}

fn write_proved(out: &mut dyn Write, certificate: Option<&Certificate>) -> io::Result<()> {
    certificate
        .map_or(Ok(()), |certificate| writeln!(out).and_then(|()| certify::write_summary(out, certificate)))
}

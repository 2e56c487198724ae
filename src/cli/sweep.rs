//! `ugen sweep`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::cascade_args::CascadeArgs;
use super::checkpoint::CheckpointArgs;
use super::filter_args::FilterArgs;
use super::output::{self, BOTH_TO_STANDARD_OUTPUT, json_path, real_points};
use super::run_args::DigitsArgs;
use super::sweep_job::{Job, Plot, good_rows, read_batch};
use super::system_args::SystemArgs;
use super::{Outcome, files, tell};
use crate::display::rows::{Format, Layout, RowWriter};
use crate::display::summary::counted;
use crate::error::{Error, Result};
use crate::family::{GenericSolution, Row, SAMPLE_ROWS, Sweeper};
use crate::formats::values::ValueTable;
use crate::formats::write_whole;
use crate::numeric::narrow_all;
use crate::plot::RealCounts;
use crate::poly::{Number, System};

const EXAMPLES: &str = "\
Examples:
  ugen sweep systems/stewart-gough.txt systems/platforms.csv
  ugen sweep family.txt values.csv --json > results.jsonl
  ugen sweep family.txt values.csv --output results.csv --save-generic generic.json
  ugen sweep family.txt more.csv --generic generic.json --format csv --plot real.svg
  ugen sweep family.txt values.csv --positive --plot diagram.svg --axes k,x

A bad row is named by its line, the other rows are still solved, and the exit status is 2.";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum FormatName {
    /// A line of JSON for each row
    Json,
    /// A line of CSV for each solution
    Csv,
}

/// Solve a system for each row of a table of parameter values
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    system: SystemArgs,
    /// The values, under a header that names the parameters; - for standard input
    values: PathBuf,
    /// Start from a generic solution that `ugen monodromy` or --save-generic saved
    #[arg(long, value_name = "FILE")]
    generic: Option<PathBuf>,
    /// Save the generic solution, for use with --generic
    #[arg(long, value_name = "FILE", conflicts_with = "generic", value_parser = json_path())]
    save_generic: Option<PathBuf>,
    /// Write a line of JSON for each row, and nothing else
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// The format of --output, or without it of standard output
    #[arg(long, value_enum, help_heading = "Output")]
    format: Option<FormatName>,
    /// Save the results: as CSV if the name ends in .csv, and otherwise as lines of JSON
    #[arg(short, long, help_heading = "Output", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the number of real solutions against the one or two parameters that vary
    #[arg(long, help_heading = "Output", value_name = "FILE.svg", value_parser = files::svg_path())]
    plot: Option<PathBuf>,
    /// Draw the real solutions instead, on these two axes. A parameter and a variable give a bifurcation diagram
    #[arg(long, help_heading = "Output", value_name = "X,Y", requires = "plot")]
    axes: Option<String>,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    digits: DigitsArgs,
    #[command(flatten)]
    run: CascadeArgs,
    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let inputs: Vec<_> =
        [args.system.file(), Some(&args.values), args.generic.as_deref()].into_iter().flatten().collect();
    let file = files::output_file(&args.output);
    files::check(&inputs, &[file, args.save_generic.as_deref(), args.plot.as_deref()])?;
    let chosen = args.format.map(|name| if name == FormatName::Csv { Format::Csv } else { Format::Json });
    let saved = match (file, chosen) {
        (Some(path), None) => format_of(path)?,
        _ => chosen.unwrap_or(Format::Json),
    };
    if args.json && file.is_none() && args.format == Some(FormatName::Csv) {
        return Err(Error::Invalid(BOTH_TO_STANDARD_OUTPUT.into()));
    }
    let system = args.system.read()?;
    let name = files::name_of(&args.values);
    let mut rows = ValueTable::new(files::open(&args.values)?, &name, &system.parameters)?;
    system.notices.iter().chain(rows.warnings()).for_each(|notice| tell("warning", notice));
    let first = read_batch(&mut rows, SAMPLE_ROWS)?;
    if first.is_empty() {
        return Err(Error::Invalid(format!("{name} has no rows of values")));
    }
    let plot = match (&args.plot, &args.axes) {
        (None, _) => None,
        (Some(_), Some(names)) => Some(Plot::Points(real_points(&system, names)?)),
        (Some(_), None) => {
            args.check_plot(&system, &good_rows(&first))?;
            Some(Plot::Counts(RealCounts::new(&system.parameters)))
        }
    };
    let filter = args.filter.read(&system)?;
    let layout = Layout {
        variables: system.variables.clone(),
        parameters: system.parameters.clone(),
        labels: rows.label_headings(),
        omitted: filter.omitted(),
    };
    let sweeper = args.prepare(&system, &good_rows(&first))?;
    let mut job = Job::new(sweeper, (rows, first), filter, plot, args.rereadable());

    // A writer can pass on only its own kind of error, so the sweep's is kept aside.
    let mut fault = None;
    let mut stream = |outs: Vec<(&mut dyn Write, Format)>| {
        let writers = outs.into_iter().map(|(out, format)| RowWriter::new(out, format, &layout));
        let mut writers = writers.collect::<io::Result<Vec<_>>>()?;
        let mut aside = |error: Error| io::Error::other(fault.insert(error).to_string());
        while let Some(entries) = job.next_batch().map_err(&mut aside)? {
            job.bar.suspend(|| writers.iter_mut().try_for_each(|writer| writer.write(&entries)))?;
        }
        Ok(())
    };
    let shown = match file {
        _ if args.json => Some(Format::Json),
        Some(_) => None,
        None => chosen.or(args.output.as_ref().map(|_| Format::Json)),
    };
    let written = match file {
        // A plot is of all rows, even if the reader of standard output leaves.
        None if args.plot.is_some() => {
            files::print(|out| stream(vec![(&mut UntilClosed(out), shown.unwrap_or(Format::Table))]))
        }
        None => files::print(|out| stream(vec![(out, shown.unwrap_or(Format::Table))])),
        Some(path) => write_whole(path, |file| {
            let mut out = UntilClosed(io::BufWriter::new(io::stdout().lock()));
            let mut outs = vec![(file as &mut dyn Write, saved)];
            outs.extend(shown.map(|format| (&mut out as &mut dyn Write, format)));
            stream(outs)
        }),
    };
    job.bar.finish_and_clear();
    fault.map_or(written, Err)?;
    if shown.is_none() {
        files::print(|out| {
            job.tally.write(out, &system, &job.sweeper.run.backend_use(), job.sweeper.run.started.elapsed())
        })?;
    }
    if let Some((path, plot)) = args.plot.as_ref().zip(job.plot) {
        let svg = plot.svg()?;
        write_whole(path, |out| out.write_all(svg.as_bytes()))?;
    }
    if job.tally.invalid > 0 {
        return Err(Error::Invalid(format!(
            "{} of {name} could not be read",
            counted(job.tally.invalid, "row")
        )));
    }
    Ok(Outcome::complete_if(job.tally.is_complete()))
}

fn format_of(path: &Path) -> Result<Format> {
    match crate::Format::of(path) {
        crate::Format::Csv => Ok(Format::Csv),
        crate::Format::Json => {
            output::notice_ending(path);
            Ok(Format::Json)
        }
        _ => Err(Error::Invalid(format!(
            "cannot write {}: a sweep writes only CSV and lines of JSON",
            path.display()
        ))),
    }
}

impl Args {
    /// The file of values, unless it is a stream.
    fn rereadable(&self) -> Option<&Path> {
        Some(&*self.values)
            .filter(|path| !files::is_standard(path) && path.is_file() && !path.starts_with("/dev"))
    }

    /// Refuses values that cannot be drawn, before any time is spent. Of a stream, which can be read
    /// only once, just the `first` rows are known.
    fn check_plot(&self, system: &System, first: &[&Row]) -> Result<()> {
        let mut plot = RealCounts::new(&system.parameters);
        if self.rereadable().is_none() {
            first.iter().for_each(|row| plot.add(&narrow_all(&row.values), 0, true));
            return plot.check();
        }
        let rows =
            ValueTable::new(files::open(&self.values)?, &files::name_of(&self.values), &system.parameters)?;
        rows.flatten().try_for_each(|row| {
            plot.add(&row.values.iter().map(Number::to_complex).collect::<Vec<_>>(), 0, true);
            plot.check()
        })
    }

    fn prepare(&self, system: &System, sample: &[&Row]) -> Result<Sweeper> {
        let options = self.checkpoint.apply(self.digits.apply(self.run.options()))?;
        if let Some(path) = &self.generic {
            let generic: GenericSolution = files::saved(path)?;
            return Sweeper::starting_from(&generic, system, sample, &options);
        }
        let (sweeper, generic) = Sweeper::solving(system, sample, &options)?;
        self.save_generic.iter().try_for_each(|path| write_whole(path, |out| files::json(out, &generic)))?;
        Ok(sweeper)
    }
}

/// Standard output, whose reader may leave without stopping the results on their way to a file or a plot.
struct UntilClosed<W>(W);

fn unless_closed<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(otherwise) } else { Err(error) })
}

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

//! `ugen certify`

use std::io::{self, Write};
use std::path::PathBuf;

use super::output::json_path;
use super::{Outcome, files, tell};
use crate::certify::{Certificate, certify_file};
use crate::display::summary::counted;
use crate::error::Result;

/// Prove that the points of a saved result are distinct simple roots, and which are real
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// A saved result, of which only the equations and the points are used; - for standard input
    result: PathBuf,
    /// Print the certificate as JSON, with each point's verdict and box, and nothing else
    #[arg(long)]
    json: bool,
    /// Save the certificate as JSON
    #[arg(short, long, value_name = "FILE", value_parser = json_path())]
    output: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

const AFTER_HELP: &str = "\
Examples:
  ugen system katsura 10 | ugen solve - --json | ugen certify -
  ugen certify result.json --output certificate.json

The exit status is 3 unless every listed point is certified as a root of its own.";

pub(super) fn run(args: Args) -> Result<Outcome> {
    files::check(&[&args.result], &[files::output_file(&args.output)])?;
    let bytes = files::read(&args.result, usize::MAX)?;
    let options = crate::Options::default().threads(args.threads.map_or(0, usize::from));
    let certificate = certify_file(bytes, &files::name_of(&args.result), &options)?;
    tell_reasons(&certificate);
    files::send_json(&certificate, args.json, &args.output, |out| write_summary(out, &certificate))?;
    Ok(Outcome::complete_if(certificate.reasons.is_empty()))
}

pub(super) fn tell_reasons(certificate: &Certificate) {
    certificate.reasons.iter().for_each(|reason| tell("not certified", reason));
}

pub(super) fn write_summary(out: &mut dyn Write, certificate: &Certificate) -> io::Result<()> {
    let &Certificate { certified, distinct, real, nonreal, .. } = certificate;
    let (listed, roots) = (counted(certificate.listed, "point"), counted(distinct, "distinct simple root"));
    write!(out, "{certified} of {listed} certified: {roots}, {real} real, {nonreal} not real")?;
    match distinct - real - nonreal {
        0 => writeln!(out)?,
        undecided => writeln!(out, ", {undecided} undecided")?,
    }
    let met = Some(distinct as u64);
    match (certificate.bezout_bound, certificate.mixed_volume) {
        (bezout, _) if certificate.complete => {
            let bound = if bezout == met { "Bézout bound" } else { "mixed volume" };
            writeln!(out, "Proved complete: the {bound} of {distinct} allows no other isolated root.")?;
        }
        (Some(bezout), Some(volume)) if volume < bezout => {
            writeln!(
                out,
                "Not proved complete: the Bézout bound is {bezout}, and the mixed volume is {volume}."
            )?;
        }
        (Some(bezout), _) => writeln!(out, "Not proved complete: the Bézout bound is {bezout}.")?,
        (None, Some(volume)) => writeln!(out, "Not proved complete: the mixed volume is {volume}.")?,
        (None, None) => writeln!(out, "Not proved complete: no Bézout bound is available.")?,
    }
    if certificate.approximate {
        writeln!(out, "The proofs hold for all coefficients that match the approximate ones to 30 digits.")?;
    }
    Ok(())
}

/// A result with its certificate as one more field.
#[derive(serde::Serialize)]
pub(super) struct Certified<'a> {
    #[serde(flatten)]
    pub result: &'a crate::Solutions,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<&'a Certificate>,
}

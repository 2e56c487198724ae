//! The files and streams that commands read and write.

use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::error::{Error, Result};
use crate::formats::{Saved, folder_of, read_points, read_saved, read_system, write_whole};
use crate::numeric::C64;
use crate::poly::System;

/// The name of a file in messages.
pub(super) fn name_of(path: &Path) -> String {
    if is_standard(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// A file, or standard input for `-`. One that cannot be opened is a bad argument.
pub(super) fn open(path: &Path) -> Result<Box<dyn Read>> {
    if is_standard(path) {
        return Ok(Box::new(io::stdin().lock()));
    }
    match std::fs::File::open(path) {
        Ok(file) => Ok(Box::new(file)),
        Err(error) => Err(unreadable(path, &error)),
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::Invalid(format!("cannot read {}: {error}", name_of(path)))
}

/// At most `limit + 1` bytes, so that an endless input ends in the reader's own refusal.
pub(super) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?
        .take((limit as u64).saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

pub(super) fn system(path: &Path) -> Result<System> {
    read_system(&read(path, crate::poly::limits::SYSTEM_BYTES)?, &name_of(path))
}

pub(super) fn points(path: &Path, variables: &[String]) -> Result<Vec<Vec<C64>>> {
    let (points, notices) = read_points(&read(path, usize::MAX)?, &name_of(path), variables)?;
    notices.iter().for_each(|notice| super::tell("warning", notice));
    if points.is_empty() {
        return Err(Error::Invalid(format!("{} holds no points", name_of(path))));
    }
    Ok(points)
}

pub(super) fn saved<T: Saved>(path: &Path) -> Result<T> {
    read_saved(&read(path, usize::MAX)?, &name_of(path))
}

/// Writes to standard output. A reader that has gone away is no error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(source) if source.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Io { path: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// One line of JSON.
pub(super) fn json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Saves and prints what has no format but JSON. If saving fails, it is still printed.
pub(super) fn send_json(
    value: &impl serde::Serialize,
    wants_json: bool,
    output: &Option<PathBuf>,
    readable: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let saved = output_file(output).map_or(Ok(()), |path| write_whole(path, |out| json(out, value)));
    let wants_json = wants_json || output.as_deref().is_some_and(is_standard);
    print(|out| if wants_json { json(out, value) } else { readable(out) })?;
    saved
}

/// The file that `--output` names. `-` stands for standard output.
pub(super) fn output_file(output: &Option<PathBuf>) -> Option<&Path> {
    output.as_deref().filter(|path| !is_standard(path))
}

/// Refuses the ending of another format. A name with none may be a pipe's.
pub(super) fn svg_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.extension() {
        Some(ending) if !ending.eq_ignore_ascii_case("svg") => {
            Err("plots are SVG, so the name must end in .svg")
        }
        _ => Ok(path),
    })
}

pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Refuses files that cannot work, before any time is spent.
pub(super) fn check(inputs: &[&Path], outputs: &[Option<&Path>]) -> Result<()> {
    if inputs.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err(Error::Invalid("only one file can come from standard input".into()));
    }
    let mut written = Vec::new();
    for path in outputs.iter().flatten() {
        let folder = folder_of(path);
        let is_same = |input: &&Path| path.is_file() && input.canonicalize().ok() == path.canonicalize().ok();
        let place = (folder.canonicalize().ok(), path.file_name());
        let cause = if is_standard(path) {
            "only --output can be standard output"
        } else if inputs.iter().any(is_same) {
            "it is also an input"
        } else if path.is_dir() {
            "it is a directory"
        } else if !folder.is_dir() {
            let source = io::Error::new(ErrorKind::NotFound, "its directory does not exist");
            return Err(Error::Io { path: path.into(), source });
        } else if written.contains(&place) {
            "it is named for two outputs"
        } else {
            written.push(place);
            continue;
        };
        return Err(Error::Invalid(format!("cannot write {}: {cause}", path.display())));
    }
    Ok(())
}

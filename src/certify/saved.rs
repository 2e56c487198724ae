//! Reads the equations and the points of a saved result. Its other fields are claims, and are skipped.

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::formats::read_system;
use crate::numeric::C64;
use crate::poly::System;
use crate::solve::FORMAT;

#[derive(Deserialize)]
#[serde(expecting = "a result saved by ugen")]
struct Saved {
    format: u32,
    system: String,
    solutions: Vec<Listed>,
}

#[derive(Deserialize)]
#[serde(expecting = "a solution")]
struct Listed {
    x: Vec<C64>,
}

/// `name` is the file's name in messages.
pub(crate) fn read_saved(bytes: &[u8], name: &str) -> Result<(System, Vec<Vec<C64>>)> {
    let saved: Saved = serde_json::from_slice(bytes).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause = format!("not a result saved by ugen: {cause}");
        Error::Input { file: name.into(), line: error.line().max(1), column: error.column().max(1), cause }
    })?;
    if saved.format > FORMAT {
        return Err(Error::Invalid(format!("{name}: format {} needs a newer ugen", saved.format)));
    }
    let system = read_system(saved.system.as_bytes(), &format!("{name} (its system)"))?;
    Ok((system, saved.solutions.into_iter().map(|listed| listed.x).collect()))
}

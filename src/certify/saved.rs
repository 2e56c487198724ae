//! Reads the equations and the points of a saved result. Its other fields are claims, and are skipped.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Listed;
use crate::error::Result;
use crate::formats::{Saved, Version, read_saved, read_system};
use crate::numeric::C64;
use crate::poly::System;

#[derive(Deserialize)]
#[serde(expecting = "a result saved by ugen")]
struct Claimed {
    #[serde(rename = "format")]
    _format: Version,
    system: String,
    /// The values that a generic solution is for.
    #[serde(default)]
    parameters: BTreeMap<String, C64>,
    solutions: Vec<Point>,
}

#[derive(Deserialize)]
#[serde(expecting = "a solution")]
pub(crate) struct Point {
    x: Vec<C64>,
    precise: Option<Vec<[String; 2]>>,
}

impl Point {
    pub fn listed(&self) -> Listed<'_> {
        Listed { x: &self.x, precise: self.precise.as_deref() }
    }
}

impl Saved for Claimed {
    const KIND: &str = "a ugen result with solutions";
}

/// `name` is the file's name in messages.
pub(crate) fn read_claims(bytes: &[u8], name: &str) -> Result<(System, Vec<Point>)> {
    let saved: Claimed = read_saved(bytes, name)?;
    let system = read_system(saved.system.as_bytes(), &format!("{name} (its system)"))?;
    let system = if saved.parameters.is_empty() { system } else { system.with_values(saved.parameters)? };
    Ok((system, saved.solutions))
}

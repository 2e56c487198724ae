//! The file that says whose checkpoint a folder is: a line with the format and a checksum, then JSON.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Notify;
use crate::error::{Error, Result};
use crate::formats::write_whole;
use crate::poly::System;

pub(super) const HEADER: &str = "ugen-checkpoint";
const FORMAT: u32 = 1;

/// What a run computes. A checkpoint serves only runs with the same subject.
#[derive(Serialize, Deserialize)]
pub(crate) struct Subject {
    /// The command, the seed, and the options that change the paths, by their names in messages.
    pub settings: BTreeMap<String, String>,
    /// In the plain format.
    pub system: String,
}

impl Subject {
    /// That of the checkpoint in a folder, if it has a sound one.
    pub fn stored(folder: &Path) -> Option<Subject> {
        serde_json::from_str(unwrap(&fs::read(folder.join(HEADER)).ok()?)?.1).ok()
    }

    /// A setting that only one side knows is newer than the other side, and cannot tell them apart.
    fn difference(&self, stored: &Subject) -> Option<String> {
        for (name, now) in &self.settings {
            if let Some(then) = stored.settings.get(name).filter(|then| *then != now) {
                return Some(format!("a run whose {name} is {then}, not {now}"));
            }
        }
        // Another release may print the same system differently.
        let reprinted = |text: &str| System::parse(text).map(|system| system.to_string()).ok();
        let is_same = stored.system == self.system
            || reprinted(&stored.system).is_some_and(|text| Some(text) == reprinted(&self.system));
        (!is_same).then(|| "another system".into())
    }
}

pub(super) enum Found {
    Absent,
    Damaged,
    Matching,
}

/// Refuses a header that is sound but not this run's.
pub(super) fn check(folder: &Path, subject: &Subject) -> Result<Found> {
    let path = folder.join(HEADER);
    let bytes = match fs::read(&path) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Found::Absent),
        Err(source) => return Err(Error::Io { path, source }),
    };
    let Some((format, json)) = unwrap(&bytes) else { return Ok(Found::Damaged) };
    let owner = if format > FORMAT {
        Some(format!("a newer ugen (format {format})"))
    } else {
        let Ok(stored) = serde_json::from_str(json) else { return Ok(Found::Damaged) };
        subject.difference(&stored)
    };
    owner.map_or(Ok(Found::Matching), |owner| {
        Err(Error::Invalid(format!(
            "{} is the checkpoint of {owner}; it is left as it is, so choose another directory",
            folder.display()
        )))
    })
}

/// Writes the header unless it is there. Records prove by themselves whether they fit a run, so
/// they stay usable when the header is lost.
pub(super) fn establish(folder: &Path, subject: &Subject, has_records: bool, notify: &Notify) -> Result<()> {
    let path = folder.join(HEADER);
    let remedy = "it is written anew, and the saved paths that fit this run are used";
    match check(folder, subject)? {
        Found::Matching => return Ok(()),
        Found::Absent if has_records => notify(&format!("{} is missing; {remedy}", path.display())),
        Found::Absent => {}
        Found::Damaged => {
            let mut names = (1..).map(|number| folder.join(format!("{HEADER}.damaged-{number}")));
            let kept = names.find(|name| !name.exists()).unwrap_or_default();
            fs::rename(&path, &kept).map_err(|source| Error::Io { path: path.clone(), source })?;
            notify(&format!("{} is damaged, and is kept as {}; {remedy}", path.display(), kept.display()));
        }
    }
    write_whole(&path, |out| out.write_all(wrap(FORMAT, &serde_json::to_string_pretty(subject)?).as_bytes()))
}

pub(super) fn wrap(format: u32, json: &str) -> String {
    let content = format!("ugen checkpoint, format {format}\n{json}\n");
    format!("{:08x} {content}", crc32fast::hash(content.as_bytes()))
}

fn unwrap(bytes: &[u8]) -> Option<(u32, &str)> {
    let (checksum, content) = str::from_utf8(bytes).ok()?.split_once(' ')?;
    let (format, json) = content.strip_prefix("ugen checkpoint, format ")?.split_once('\n')?;
    let is_sound = u32::from_str_radix(checksum, 16).ok()? == crc32fast::hash(content.as_bytes());
    is_sound.then_some((format.parse().ok()?, json))
}

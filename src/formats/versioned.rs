//! Reads the JSON files that ugen saves, each of which gives its version as `format`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::decode;
use crate::error::{Error, Result};

/// A version of saved results that this release can read. Generic solutions and tracked paths are
/// kinds of result.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct Version(u32);

impl Version {
    pub const CURRENT: Version = Version(1);
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(format: u32) -> std::result::Result<Version, String> {
        match format {
            0 => Err("format 0, which no ugen writes".into()),
            _ if format > Version::CURRENT.0 => Err(format!("format {format}, which needs a newer ugen")),
            _ => Ok(Version(format)),
        }
    }
}

/// What is read from a saved result. It has a [`Version`] as its field `format`.
pub(crate) trait Saved: DeserializeOwned {
    /// What the file should be, for messages.
    const KIND: &str;
}

/// `name` is the file's name in messages.
pub(crate) fn read_saved<T: Saved>(bytes: &[u8], name: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Head {
        format: u32,
    }
    // Results can be large, and as ugen writes them they need no decoding.
    let decoded = (!bytes.starts_with(b"{\"")).then(|| decode(bytes));
    let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
    serde_json::from_slice(bytes).map_err(|error| {
        if let Ok(Err(cause)) = serde_json::from_slice(bytes).map(|head: Head| Version::try_from(head.format))
        {
            return Error::Invalid(format!("{name} has {cause}"));
        }
        let cause = match error.is_eof() {
            true => "the file is cut off".into(),
            false => format!("this is not {}: {}", T::KIND, cause_of(&error)),
        };
        Error::Input { file: name.into(), line: error.line().max(1), column: error.column().max(1), cause }
    })
}

/// The message without its place.
pub(super) fn cause_of(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).into()
}

//! Reads the JSON files that ugen saves, each of which gives its version as `format`.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::decode;
use crate::error::{Error, Result};

/// The version of saved results, of which generic solutions and tracked paths are kinds.
pub(crate) const RESULT_FORMAT: u32 = 1;

/// What is read from a saved result.
pub(crate) trait Saved: DeserializeOwned {
    /// What the file should be, for messages.
    const KIND: &str;

    fn format(&self) -> u32;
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
    let parsed = serde_json::from_slice::<T>(bytes);
    let head = |_| serde_json::from_slice(bytes).map(|head: Head| head.format);
    if let Ok(format @ (0 | TOO_NEW..)) = parsed.as_ref().map(T::format).or_else(head) {
        let cause = if format == 0 { "no ugen writes" } else { "needs a newer ugen" };
        return Err(Error::Invalid(format!("{name} has format {format}, which {cause}")));
    }
    parsed.map_err(|error| {
        let cause = match error.is_eof() {
            true => "the file is cut off".into(),
            false => format!("this is not {}: {}", T::KIND, cause_of(&error)),
        };
        Error::Input { file: name.into(), line: error.line().max(1), column: error.column().max(1), cause }
    })
}

const TOO_NEW: u32 = RESULT_FORMAT + 1;

/// The message without its place.
pub(super) fn cause_of(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).into()
}

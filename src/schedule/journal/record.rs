//! The head of a record in a journal. Its body is an encoded piece.
//!
//! The head has a checksum of its own, so that damage to a body costs only that record.

use std::ops::Range;

const MAGIC: [u8; 8] = *b"ugenrec1";
pub(super) const HEAD_BYTES: usize = 64;

/// Which piece a record holds.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// How many requests for paths the run made before this one.
    pub request: u64,
    pub first: u64,
    pub paths: u64,
    pub fingerprint: u128,
}

impl Label {
    pub fn piece(&self) -> Option<Range<usize>> {
        Some(self.first.try_into().ok()?..self.first.checked_add(self.paths)?.try_into().ok()?)
    }
}

pub(super) struct Head {
    pub label: Label,
    pub body_bytes: u64,
    pub body_checksum: u32,
}

impl Head {
    pub fn new(label: Label, body: &[u8]) -> Self {
        Head { label, body_bytes: body.len() as u64, body_checksum: crc32fast::hash(body) }
    }

    pub fn encode(&self) -> Vec<u8> {
        let Label { request, first, paths, fingerprint } = self.label;
        let mut bytes = MAGIC.to_vec();
        bytes.extend([request, first, paths, self.body_bytes].into_iter().flat_map(u64::to_le_bytes));
        bytes.extend(fingerprint.to_le_bytes());
        bytes.extend(self.body_checksum.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn decode(bytes: &[u8; HEAD_BYTES]) -> Option<Head> {
        let (content, checksum) = bytes.split_last_chunk()?;
        if crc32fast::hash(content) != u32::from_le_bytes(*checksum) {
            return None;
        }
        let (numbers, rest) = content.strip_prefix(&MAGIC)?.split_at(32);
        let [request, first, paths, body_bytes] =
            std::array::from_fn(|index| u64::from_le_bytes(numbers.as_chunks().0[index]));
        let label = Label { request, first, paths, fingerprint: u128::from_le_bytes(*rest.first_chunk()?) };
        Some(Head { label, body_bytes, body_checksum: u32::from_le_bytes(*rest.last_chunk()?) })
    }
}

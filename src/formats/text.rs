//! Turns the bytes of a file into UTF-8 text whose lines end in `\n`. Every reader starts here.

use std::io::{self, BufRead, Read};

use crate::error::Error;

const CHUNK: usize = 1 << 14;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

impl Encoding {
    /// The zero bytes of ASCII characters give the wide encodings away, even without a mark.
    fn detect(start: &[u8]) -> Encoding {
        let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        match start {
            [0xff, 0xfe, 0, 0, ..] | [1..=0xff, _, 0, 0, ..] => Encoding::Utf32 { big_endian: false },
            [0, 0, _, 1..=0xff, ..] => Encoding::Utf32 { big_endian: true },
            [0xff, 0xfe, ..] => Encoding::Utf16 { big_endian: false },
            [0xfe, 0xff, ..] => Encoding::Utf16 { big_endian: true },
            _ if zeros(0).abs_diff(zeros(1)) > start.len() / 8 => {
                Encoding::Utf16 { big_endian: zeros(0) > zeros(1) }
            }
            _ => Encoding::Utf8,
        }
    }

    /// Decodes the whole characters at the start of `bytes`, and returns how many bytes they took.
    fn decode(self, bytes: &[u8], at_end: bool, mut emit: impl FnMut(char)) -> usize {
        let unit = |bytes: &[u8], big_endian: bool| {
            let shift_in = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
            if big_endian { bytes.iter().fold(0, shift_in) } else { bytes.iter().rev().fold(0, shift_in) }
        };
        let mut used = 0;
        match self {
            Encoding::Utf8 => {
                for chunk in bytes.utf8_chunks() {
                    chunk.valid().chars().for_each(&mut emit);
                    used += chunk.valid().len();
                    if used + chunk.invalid().len() < bytes.len() {
                        emit(char::REPLACEMENT_CHARACTER);
                        used += chunk.invalid().len();
                    }
                }
            }
            Encoding::Utf16 { big_endian } => {
                let mut units: Vec<_> =
                    bytes.chunks_exact(2).map(|pair| unit(pair, big_endian) as u16).collect();
                units.pop_if(|last| (0xd800..0xdc00).contains(last));
                used = 2 * units.len();
                char::decode_utf16(units).for_each(|c| emit(c.unwrap_or(char::REPLACEMENT_CHARACTER)));
            }
            Encoding::Utf32 { big_endian } => {
                for four in bytes.chunks_exact(4) {
                    emit(char::from_u32(unit(four, big_endian)).unwrap_or(char::REPLACEMENT_CHARACTER));
                    used += 4;
                }
            }
        }
        if at_end && used < bytes.len() {
            emit(char::REPLACEMENT_CHARACTER);
            return bytes.len();
        }
        used
    }
}

/// Decodes a stream in constant memory. Bytes of a legacy code page become U+FFFD, which does no
/// harm in a comment and is refused anywhere else.
pub(super) struct Decoder<R> {
    source: R,
    encoding: Option<Encoding>,
    undecoded: Vec<u8>,
    text: String,
    consumed: usize,
    after_return: bool,
    at_end: bool,
}

impl<R: Read> Decoder<R> {
    pub fn new(source: R) -> Self {
        let (undecoded, text) = Default::default();
        Decoder { source, encoding: None, undecoded, text, consumed: 0, after_return: false, at_end: false }
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let mut chunk = [0; CHUNK];
        let count = match self.source.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            result => result?,
        };
        self.at_end = count == 0;
        self.undecoded.extend_from_slice(&chunk[..count]);
        if self.encoding.is_none() && self.undecoded.len() < 4 && !self.at_end {
            return Ok(());
        }
        let encoding = *self.encoding.get_or_insert_with(|| Encoding::detect(&self.undecoded));
        self.text.clear();
        self.consumed = 0;
        let used = encoding.decode(&self.undecoded, self.at_end, |c| {
            match c {
                '\n' if self.after_return => {}
                '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => self.text.push('\n'),
                // Byte-order marks (joined files have several), zero-width spaces, DOS's end of file.
                '\u{feff}' | '\u{200b}' | '\u{1a}' => {}
                '\u{a0}' => self.text.push(' '),
                // East Asian keyboards type full-width forms of ASCII.
                '\u{ff01}'..='\u{ff5e}' => self.text.push(char::from((c as u32 - 0xfee0) as u8)),
                _ => self.text.push(c),
            }
            self.after_return = c == '\r';
        });
        self.undecoded.drain(..used);
        Ok(())
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() && !self.at_end {
            self.decode_more()?;
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

pub(crate) fn decode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    Decoder::new(bytes).read_to_string(&mut text).expect("memory can be read, and the decoder writes UTF-8");
    text
}

pub(crate) fn count_lines(source: impl Read) -> Option<u64> {
    let (mut decoder, mut lines) = (Decoder::new(source), 0);
    while decoder.skip_until(b'\n').ok()? > 0 {
        lines += 1;
    }
    Some(lines)
}

/// What is wrong at a byte offset of decoded text.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub offset: usize,
    pub cause: String,
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub fn new(offset: usize, cause: impl Into<String>) -> Fault {
        Fault { offset, cause: cause.into() }
    }

    pub fn locate(self, text: &str, file: &str) -> Error {
        let before = &text[..self.offset];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let line = before.matches('\n').count() + 1;
        Error::Input { file: file.into(), line, column, cause: self.cause }
    }
}

/// A piece of the input, made short and safe to show on a terminal.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let mut shown = String::from("`");
    for c in text.chars().take(SHOWN) {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown + if text.chars().nth(SHOWN).is_some() { "...`" } else { "`" }
}

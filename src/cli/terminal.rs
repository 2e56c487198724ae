//! What is known of the terminal, and what is safe to show on it.

use std::io::IsTerminal;

/// For output that goes to no terminal.
const USUAL_WIDTH: usize = 100;

/// In lines and columns, if standard output is a terminal.
pub(super) fn size() -> Option<(usize, usize)> {
    let (lines, columns) =
        std::io::stdout().is_terminal().then(|| console::Term::stdout().size_checked())??;
    Some((lines.into(), columns.into()))
}

/// The terminal's, or else that of the variable `COLUMNS`.
pub(super) fn known_width() -> Option<usize> {
    size()
        .map(|size| size.1)
        .or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())
        .filter(|&width| width > 0)
}

pub(super) fn width() -> usize {
    known_width().unwrap_or(USUAL_WIDTH)
}

pub(super) fn width_of(text: &str) -> usize {
    console::measure_text_width(text)
}

/// With escapes for the characters that steer a terminal or turn its text round.
pub(super) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let steers = c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if steers { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe
}

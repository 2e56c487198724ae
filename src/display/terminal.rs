//! What is known of the terminal, and what is safe to show on it.

use std::io::IsTerminal;

/// For output that goes to no terminal.
const USUAL_WIDTH: usize = 100;

/// The room for a table.
#[derive(Clone, Copy)]
pub struct Screen {
    pub width: Option<usize>,
    pub height: Option<usize>,
    /// Whether every solution and coordinate is shown.
    pub show_all: bool,
    /// How to get the solutions that are not shown.
    pub hint: &'static str,
}

impl Screen {
    /// That of standard output. If that is no terminal, the variable `COLUMNS` can give a width.
    pub(crate) fn standard(show_all: bool) -> Screen {
        let size = std::io::stdout().is_terminal().then(|| console::Term::stdout().size_checked()).flatten();
        let width = size.map(|size| size.1.into()).or_else(|| std::env::var("COLUMNS").ok()?.parse().ok());
        let hint = "; --all shows them, and --output saves them";
        Screen {
            width: width.filter(|&width| width > 0),
            height: size.map(|size| size.0.into()),
            show_all,
            hint,
        }
    }

    pub(super) fn columns(self) -> usize {
        self.width.unwrap_or(if self.show_all { usize::MAX } else { USUAL_WIDTH })
    }
}

pub(super) fn width_of(text: &str) -> usize {
    console::measure_text_width(text)
}

/// With escapes for the characters that steer a terminal or turn its text round.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let steers = c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if steers { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe
}

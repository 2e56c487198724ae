//! Splits a row into cells.

/// A cell's text, without quotes or surrounding space.
pub(in crate::formats) struct Cell {
    pub text: String,
    /// The character of the row at which it starts, counted from 1.
    pub column: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Delimiter {
    Semicolon,
    Tab,
    Comma,
    Bar,
    /// Any run of white space.
    Spaces,
}

impl Delimiter {
    /// In order of preference: a row with `;` may well hold commas too.
    pub const ALL: [Delimiter; 5] = [Self::Semicolon, Self::Tab, Self::Comma, Self::Bar, Self::Spaces];

    fn is(self, c: char) -> bool {
        match self {
            Delimiter::Semicolon => c == ';',
            Delimiter::Tab => c == '\t',
            Delimiter::Comma => c == ',',
            Delimiter::Bar => c == '|',
            Delimiter::Spaces => c.is_whitespace(),
        }
    }

    /// `None` if a quoted cell does not end properly.
    pub fn split(self, row: &str) -> Option<Vec<Cell>> {
        let padding = |c: char| c.is_whitespace() && (self == Delimiter::Spaces || !self.is(c));
        let mut cells = Vec::new();
        let (mut rest, mut column) = (row, 1);
        loop {
            let start = rest.trim_start_matches(padding);
            column += rest[..rest.len() - start.len()].chars().count();
            let (text, after) = match start.strip_prefix('"') {
                Some(inside) => {
                    let (text, after) = unquote(inside)?;
                    (text.trim().into(), after.trim_start_matches(|c: char| c.is_whitespace() && !self.is(c)))
                }
                None => {
                    let (text, after) = start.split_at(start.find(|c| self.is(c)).unwrap_or(start.len()));
                    (text.trim_end().into(), after)
                }
            };
            cells.push(Cell { text, column });
            if after.is_empty() {
                return Some(cells);
            }
            rest = after.strip_prefix(|c| self.is(c))?;
            column += start[..start.len() - rest.len()].chars().count();
        }
    }
}

/// The text up to the closing quote, in which `""` stands for a quote, and what follows it.
fn unquote(mut inside: &str) -> Option<(String, &str)> {
    let mut text = String::new();
    loop {
        let (piece, after) = inside.split_once('"')?;
        text.push_str(piece);
        let Some(more) = after.strip_prefix('"') else { return Some((text, after)) };
        text.push('"');
        inside = more;
    }
}

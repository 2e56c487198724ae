//! Splits text into tokens. It never fails: free text may follow a system, and only the parser
//! knows where that starts.

use std::borrow::Cow;

use super::calls;
use super::scope::Dialect;
use super::script::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Name,
    /// An exponent such as `²`.
    Superscript,
    Plus,
    Minus,
    Times,
    Divide,
    Caret,
    Open,
    Close,
    Equals,
    /// `:=`
    Defines,
    Colon,
    Comma,
    Semicolon,
    /// `&&`
    And,
    Unknown,
    /// Always the last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    /// No space stands between it and the token before.
    pub attached: bool,
    start: u32,
    end: u32,
}

impl Token {
    pub fn offset(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    /// The end of a text whose last token this is.
    pub fn then_end(self) -> Token {
        Token { kind: Kind::End, starts_line: true, attached: false, start: self.end, end: self.end }
    }

    /// One for a bracket that opens, and minus one for one that closes.
    pub fn nesting(self) -> isize {
        isize::from(self.kind == Kind::Open) - isize::from(self.kind == Kind::Close)
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

pub(super) const SUPERSCRIPT_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The limit on a file's size keeps offsets within 32 bits. A script comes without its comments.
pub(super) fn tokens(text: &str, dialect: Dialect) -> Vec<Token> {
    let has_comments = !matches!(dialect, Dialect::Script(_));
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 3);
    let (mut start, mut starts_line, mut attached) = (0, true, false);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if first.is_whitespace() || has_comments && matches!(first, '#' | '%') {
            start += if first.is_whitespace() { first.len_utf8() } else { run(rest, |c| c != '\n') };
            starts_line |= first == '\n';
            attached = false;
            continue;
        }
        let (kind, length) = token(first, rest, dialect);
        tokens.push(Token { kind, starts_line, attached, start: start as u32, end: (start + length) as u32 });
        (start, starts_line, attached) = (start + length, false, true);
    }
    let end = tokens.last().map_or(0, |last| last.end);
    tokens.push(Token { kind: Kind::End, starts_line: true, attached: false, start: end, end });
    tokens
}

fn token(first: char, rest: &str, dialect: Dialect) -> (Kind, usize) {
    let kind = match (first, rest.as_bytes().get(1)) {
        ('0'..='9', _) | ('.', Some(b'0'..=b'9')) => return (Kind::Number, number_length(rest, dialect)),
        ('*', Some(b'*')) => return (Kind::Caret, 2),
        ('/', Some(b'/')) => return (Kind::Divide, 2),
        ('=', Some(b'=')) => return (Kind::Equals, 2),
        (':', Some(b'=')) => return (Kind::Defines, 2),
        ('&', Some(b'&')) => return (Kind::And, 2),
        ('+', _) => Kind::Plus,
        ('-' | '−' | '–' | '‐' | '‑', _) => Kind::Minus,
        ('*' | '×' | '·' | '⋅' | '∗' | '∙', _) => Kind::Times,
        ('/' | '÷' | '⁄' | '∕', _) => Kind::Divide,
        ('^', _) => Kind::Caret,
        ('(' | '[' | '{', _) => Kind::Open,
        (')' | ']' | '}', _) => Kind::Close,
        ('=', _) => Kind::Equals,
        (':', _) => Kind::Colon,
        (',', _) => Kind::Comma,
        (';', _) => Kind::Semicolon,
        ('`', _) if dialect == Dialect::Plain => {
            let inside = run(&rest[1..], |c| c != '`' && !c.is_control());
            let is_closed = inside > 0 && rest[1 + inside..].starts_with('`');
            return if is_closed { (Kind::Name, inside + 2) } else { (Kind::Unknown, 1) };
        }
        _ if is_letter(first) => return (Kind::Name, name_length(rest, dialect)),
        _ if first == '⁻' || SUPERSCRIPT_DIGITS.contains(&first) => {
            let sign = first.len_utf8();
            return (Kind::Superscript, sign + run(&rest[sign..], |c| SUPERSCRIPT_DIGITS.contains(&c)));
        }
        _ => Kind::Unknown,
    };
    (kind, first.len_utf8())
}

/// The length in bytes of the leading characters that pass a test.
fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn number_length(text: &str, dialect: Dialect) -> usize {
    let mut length = digits(text);
    if text[length..].starts_with('.') {
        length += 1 + digits(&text[length + 1..]);
    }
    // `*^` is Mathematica's `e`.
    let rest = &text[length..];
    if let Some(exponent) = rest
        .strip_prefix(['e', 'E'])
        .filter(|_| dialect != Dialect::Script(Program::Mathematica))
        .or_else(|| rest.strip_prefix("*^"))
    {
        let unsigned = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
        if digits(unsigned) > 0 {
            return text.len() - unsigned.len() + digits(unsigned);
        }
    }
    length
}

/// Raised letters such as `ⁿ` are exponents, and no part of a name.
fn is_letter(c: char) -> bool {
    c == '_' || c.is_alphabetic() && !matches!(c, 'ⁿ' | 'ⁱ' | '\u{2b0}'..='\u{2ff}' | '\u{1d2c}'..='\u{1d61}')
}

/// A name may hold indices: `x[1]`, `x[1, 2]`, `x_(1,2)`, `x_{12}`, `x₁₋₂`.
fn name_length(text: &str, dialect: Dialect) -> usize {
    let mut length = 0;
    loop {
        length += run(&text[length..], |c| {
            is_letter(c) || matches!(c, '0'..='9' | '₀'..='₋' | '\u{300}'..='\u{36f}')
        });
        let (name, rest) = text.split_at(length);
        let closing = match rest.bytes().next() {
            Some(b'[') if !calls::takes_square_brackets(name, dialect) => ']',
            Some(b'(') if name.ends_with('_') => ')',
            Some(b'{') if name.ends_with('_') => '}',
            _ => return length,
        };
        let inside = run(&rest[1..], |c| c.is_ascii_alphanumeric() || matches!(c, ',' | ' ' | '_'));
        if rest[1..=inside].trim().is_empty() || !rest[1 + inside..].starts_with(closing) {
            return length;
        }
        length += inside + 2;
        // `x[1]x[2]` is a product, and `x[1][2]` and `x[1]_a` are names.
        if !text[length..].starts_with(['[', '_']) {
            return length;
        }
    }
}

/// A name as the plain format has it: between backquotes, unless it reads as itself without them.
pub(super) fn written(name: &str) -> Cow<'_, str> {
    let is_plain =
        name.starts_with(is_letter) && !name.contains(' ') && name_length(name, Dialect::Plain) == name.len();
    if is_plain { name.into() } else { format!("`{name}`").into() }
}

//! Blanks what a script has beside its mathematics, and evens out its spelling. Every offset stays as it is.

use super::Program;
use crate::formats::syntax::{calls, latex};

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn blank(cleaned: &mut String, piece: &str) {
    cleaned.extend(piece.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
}

/// The length of a leading `open`, whole numbers with commas between them, and `close`.
fn index_length(text: &str, open: &str, close: &str) -> Option<usize> {
    let rest = text.strip_prefix(open)?;
    let inside = rest.find(|c: char| !c.is_ascii_digit() && c != ',' && c != ' ')?;
    (rest.starts_with(|c: char| c.is_ascii_digit()) && rest[inside..].starts_with(close))
        .then_some(open.len() + inside + close.len())
}

fn comment_length(text: &str, [open, close]: [&str; 2], may_nest: bool) -> usize {
    let (mut depth, mut rest) = (1, &text.as_bytes()[open.len()..]);
    while depth > 0 && !rest.is_empty() {
        (depth, rest) = match (rest.strip_prefix(close.as_bytes()), rest.strip_prefix(open.as_bytes())) {
            (Some(after), _) => (depth - 1, after),
            (_, Some(after)) if may_nest => (depth + 1, after),
            _ => (depth, &rest[1..]),
        };
    }
    text.len() - rest.len()
}

/// A prompt may have a number between its two parts.
fn prompt_length(line: &str, [start, end]: [&str; 2]) -> Option<usize> {
    let rest = line.strip_prefix(start)?;
    let rest = if end.is_empty() {
        rest
    } else {
        rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(end)?
    };
    Some(line.len() - rest.len())
}

pub(super) fn cleaned(text: &str, program: Program) -> String {
    let (table, mut cleaned) = (program.table(), String::with_capacity(text.len()));
    while let Some(first) = text[cleaned.len()..].chars().next() {
        let (before, rest) = text.split_at(cleaned.len());
        let line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
        let follows_operand = before.ends_with(|c: char| is_in_name(c) || ")]}.'".contains(c));
        if let Some([open, close]) = table.block_comments.iter().find(|own| rest.starts_with(own[0])) {
            let may_nest = matches!(program, Program::Mathematica | Program::Maple | Program::Julia);
            blank(&mut cleaned, &rest[..comment_length(rest, [open, close], may_nest)]);
        } else if let Some(length) =
            (before.is_empty() || before.ends_with('\n')).then(|| prompt_length(rest, table.prompt)).flatten()
        {
            blank(&mut cleaned, &rest[..length]);
        } else if table.line_comments.iter().any(|mark| rest.starts_with(mark)) {
            blank(&mut cleaned, line());
        } else if table.continuation.is_some_and(|mark| rest.starts_with(mark)) {
            cleaned.extend(std::iter::repeat_n(' ', (line().len() + 1).min(rest.len())));
        } else if table.quotes.contains(first)
            && !(first == '\'' && follows_operand && program == Program::Matlab)
        {
            let inside = rest[1..].find([first, '\n']).unwrap_or(rest.len() - 1);
            cleaned.push(first);
            blank(&mut cleaned, &rest[1..=inside]);
            cleaned.extend(rest[1 + inside..].starts_with(first).then_some(first));
        } else if first == '.'
            && matches!(program, Program::Matlab | Program::Julia)
            && is_broadcast(before, &rest[1..])
        {
            cleaned.push(' ');
        } else if let Some((letter, length)) = greek_letter(rest)
            .filter(|_| program == Program::Mathematica && !before.ends_with(char::is_alphabetic))
        {
            blank(&mut cleaned, &rest[..length - letter.len_utf8()]);
            cleaned.push(letter);
        } else if first.is_alphabetic() || first == '_' {
            push_name(&mut cleaned, rest, program);
        } else {
            cleaned.push(first);
        }
    }
    cleaned
}

fn is_broadcast(before: &str, after: &str) -> bool {
    after.starts_with(['*', '/', '^'])
        || after.starts_with(['+', '-', '=']) && !before.ends_with(|c: char| c.is_ascii_digit())
}

/// As in Mathematica's `\[Alpha]`, with its length.
fn greek_letter(text: &str) -> Option<(char, usize)> {
    let rest = text.strip_prefix("\\[")?;
    let name = &rest[..rest.find(|c: char| !c.is_ascii_alphabetic())?];
    Some((
        latex::greek_letter(&name.to_lowercase()).filter(|_| rest[name.len()..].starts_with(']'))?,
        name.len() + 3,
    ))
}

/// Drops a module before the name, and puts its indices in square brackets.
fn push_name(cleaned: &mut String, text: &str, program: Program) {
    let (name, rest) = text.split_at(
        text.find(|c| !is_in_name(c))
            .unwrap_or(text.len())
            .max(text.chars().next().map_or(0, char::len_utf8)),
    );
    if program.table().modules.contains(&name) && rest.starts_with('.') {
        return blank(cleaned, &text[..=name.len()]);
    }
    cleaned.push_str(name);
    let (open, close) = match program {
        Program::Matlab | Program::Singular if !calls::is_function(name) => ("(", ")"),
        Program::Mathematica => ("[[", "]]"),
        _ => return,
    };
    if let Some(length) = index_length(rest, open, close) {
        cleaned.extend(["[", &rest[open.len()..length - close.len()], "]", &"  "[..2 * (open.len() - 1)]]);
    }
}

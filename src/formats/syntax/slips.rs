//! Slips of typing and pasting that would still parse. Each is read as meant, or gets a notice that quotes it.

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Token};
use super::parser::{Parser, refuse};
use super::scope::Scope;
use crate::formats::text::{Parsed, quoted};

/// A possible equation number: the positions of its tokens, and of the number among them.
struct Label {
    tokens: std::ops::Range<usize>,
    number: usize,
    /// Whether it could be a factor instead.
    is_arithmetic: bool,
}

/// `1.`, `(1)`, `[1]`, `1)` or `1:` before an equation.
fn leading_label(text: &str, tokens: &[Token], first: usize) -> Option<Label> {
    let kinds: Vec<_> = tokens[first..].iter().take(3).map(|token| token.kind).collect();
    let (length, number, is_arithmetic) = match kinds[..] {
        [Kind::Open, Kind::Number, Kind::Close] => (3, first + 1, true),
        [Kind::Number, Kind::Close | Kind::Colon, _] if !tokens[first].text(text).contains('.') => {
            (2, first, false)
        }
        [Kind::Number, ..] if tokens[first].text(text).ends_with('.') => (1, first, true),
        _ => return None,
    };
    let next = tokens.get(first + length).filter(|next| !next.starts_line)?;
    let is_signed = next.kind == Kind::Minus && tokens[first + length + 1].attached;
    (is_signed || matches!(next.kind, Kind::Name | Kind::Number | Kind::Open)).then_some(Label {
        tokens: first..first + length,
        number,
        is_arithmetic,
    })
}

/// `(1)` after an equation. `end` is the position after its line.
fn trailing_label(tokens: &[Token], end: usize) -> Option<Label> {
    let end = end - usize::from(matches!(tokens[end - 1].kind, Kind::Semicolon | Kind::Comma));
    let [before, open, number, close] = tokens[end.checked_sub(4)?..end] else { return None };
    let follows_equation = matches!(
        before.kind,
        Kind::Name | Kind::Number | Kind::Close | Kind::Superscript | Kind::Comma | Kind::Semicolon
    );
    let is_label = [open.kind, number.kind, close.kind] == [Kind::Open, Kind::Number, Kind::Close]
        && !open.attached
        && !open.starts_line;
    (follows_equation && is_label).then_some(Label {
        tokens: end - 3..end,
        number: end - 2,
        is_arithmetic: true,
    })
}

/// `(a)` or `(1a)` before or after a statement, with a space between them.
fn lettered_label<'a>(text: &'a str, statement: &[Token]) -> Option<&'a str> {
    let written = text[statement.first()?.offset()..statement.last()?.end()].trim_end_matches([';', ',']);
    let is_label = |word: &&str| {
        let inside = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or("");
        matches!(inside.trim_start_matches(|c: char| c.is_ascii_digit()).as_bytes(), [b'a'..=b'h'])
    };
    let is_operator = |c: char| "+-*/^=".contains(c);
    let first = written
        .split_once(' ')
        .filter(|own| !own.1.starts_with(is_operator))
        .map(|own| own.0)
        .filter(is_label);
    first.or_else(|| {
        written
            .rsplit_once(' ')
            .filter(|own| !own.0.trim_end().ends_with(is_operator))
            .map(|own| own.1)
            .filter(is_label)
    })
}

/// The tokens without equation numbers. Those count up, and are written like no coefficient of the file.
pub(super) fn without_numbering(
    text: &str,
    tokens: &[Token],
    notices: &mut Vec<String>,
) -> Option<Vec<Token>> {
    let (mut depth, mut lines) = (0, Vec::new());
    for (position, token) in tokens.iter().enumerate() {
        let follows_mark = position > 0 && matches!(tokens[position - 1].kind, Kind::Semicolon | Kind::Comma);
        lines.extend(((token.starts_line || follows_mark) && depth == 0).then_some(position));
        depth = (depth + token.nesting()).max(0);
    }
    let leading: Vec<_> = lines.iter().filter_map(|&first| leading_label(text, tokens, first)).collect();
    let trailing: Vec<_> = lines.iter().skip(1).filter_map(|&end| trailing_label(tokens, end)).collect();
    // A number after the `;` of its equation would count as both.
    let leading: Vec<_> = leading
        .into_iter()
        .filter(|own| trailing.binary_search_by_key(&own.number, |other| other.number).is_err())
        .collect();
    let lettered: Vec<_> =
        lines.windows(2).filter_map(|ends| lettered_label(text, &tokens[ends[0]..ends[1]])).collect();
    if let [first, _, ..] = lettered[..] {
        notices.push(format!("{} is read as a factor: remove it if it numbers the equation", quoted(first)));
    }
    let mut skipped = Vec::new();
    for labels in [leading, trailing] {
        let Some(first) = labels.first() else { continue };
        let written = quoted(&text[tokens[first.tokens.start].offset()..tokens[first.tokens.end - 1].end()]);
        let count = |label: &Label| {
            tokens[label.number].text(text).trim_end_matches('.').rsplit('.').next()?.parse::<u32>().ok()
        };
        let counts_up = labels
            .windows(2)
            .all(|pair| count(&pair[0]).is_some_and(|own| own.checked_add(1) == count(&pair[1])));
        let is_alike = |own: &[Token]| match first.tokens.len() {
            1 => own[0].kind == Kind::Number && own[0].text(text).ends_with('.'),
            _ => {
                [own[0].kind, own[1].kind, own[2].kind] == [Kind::Open, Kind::Number, Kind::Close]
                    && !own[0].attached
            }
        };
        let is_unique = tokens.windows(3).filter(|own| is_alike(own)).count() <= labels.len();
        if labels.iter().all(|label| !label.is_arithmetic) || labels.len() > 1 && counts_up && is_unique {
            notices.push(format!("{written} and the like are read as equation numbers, and skipped"));
            skipped.extend(labels.into_iter().map(|label| label.tokens));
        } else if is_unique || counts_up && labels.len() > 1 {
            notices.push(format!("{written} is read as a factor: remove it if it numbers the equation"));
        }
    }
    let mut kept: Vec<_> = (!skipped.is_empty()).then(|| tokens.iter().copied().map(Some).collect())?;
    for range in skipped {
        if let Some(next) = &mut kept[range.end] {
            next.starts_line |= tokens[range.start].starts_line;
        }
        kept[range].fill(None);
    }
    Some(kept.into_iter().flatten().collect())
}

/// `%` starts a comment, so what follows `5%` is lost.
pub(super) fn check_percent(parser: &mut Parser) -> Parsed<()> {
    for &token in
        parser.tokens.iter().filter(|token| matches!(token.kind, Kind::Number | Kind::Name | Kind::Close))
    {
        let after = &parser.text[token.end()..];
        let Some(comment) =
            after.trim_start_matches(' ').strip_prefix('%').map(|rest| rest.trim_start_matches(' '))
        else {
            continue;
        };
        let (is_percentage, goes_on) = (
            token.kind == Kind::Number && after.starts_with('%'),
            comment.starts_with(['*', '/', ')', '·', '×']),
        );
        let written = quoted(&format!("{}%", token.text(parser.text)));
        if is_percentage && goes_on {
            return refuse(
                token,
                format!(
                    "{written} could be a percentage, but `%` starts a comment: write a fraction, or a space before `%`"
                ),
            );
        }
        let is_remainder = comment.starts_with(|c: char| c.is_ascii_digit())
            && comment
                .trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ')
                .chars()
                .next()
                .is_none_or(|c| c == '=' || c == '\n');
        if is_percentage
            || is_remainder
            || token.kind == Kind::Number && (goes_on || comment.is_empty() || comment.starts_with('\n'))
        {
            parser
                .scope
                .notices
                .push(format!("in {written}, the `%` starts a comment: it is no percentage or remainder"));
            break;
        }
    }
    Ok(())
}

/// Finds `2e1` beside a variable `e1`, and `2e-1` beside `e`.
pub(super) fn check_exponents(parser: &mut Parser) {
    let is_indexed = |letter: char| {
        parser
            .scope
            .variables
            .iter()
            .any(|name| name.strip_prefix(letter).is_some_and(|rest| rest.parse::<u32>().is_ok()))
    };
    let letters = ['e', 'E'].map(|letter| {
        (
            letter,
            is_indexed(letter),
            parser
                .scope
                .undeclared
                .iter()
                .any(|own| parser.scope.variables[own.variable] == letter.to_string()),
        )
    });
    let is_doubtful = |number: &&str| {
        letters.iter().any(|&(letter, is_indexed, is_alone)| {
            number.split_once(letter).is_some_and(|(_, exponent)| {
                if exponent.starts_with(['+', '-']) { is_alone } else { is_indexed }
            })
        })
    };
    let mut numbers =
        parser.tokens.iter().filter(|token| token.kind == Kind::Number).map(|token| token.text(parser.text));
    if !parser.scope.undeclared.is_empty()
        && let Some(number) = numbers.find(is_doubtful)
    {
        parser.scope.notices.push(format!(
            "{} is read as one number: for a product with a variable, write `*` in it",
            quoted(number)
        ));
    }
}

/// Undeclared names that look like a constant, a product or a power.
pub(super) fn check_names(scope: &mut Scope) {
    let has_spare = scope.variables.len() > scope.equations.len();
    let is_variable = |name: &str| scope.get(name).is_some();
    let has_siblings =
        |stem: &str| (0..10).filter(|index| is_variable(&format!("{stem}{index}"))).count() > 1;
    let notice = |name: &str| {
        let (stem, shown) = (name.trim_end_matches(|c: char| c.is_ascii_digit()), quoted(name));
        let is_power =
            stem.chars().count() == 1 && name[stem.len()..].parse().is_ok_and(|exponent: u32| exponent > 1);
        if name.contains('π')
            && name.chars().any(|c| c.is_alphabetic() && c != 'π')
            && !name.contains(['_', '['])
        {
            Some(format!("{shown} is read as one variable: for a product with π, write `*` in it"))
        } else if matches!(name, "for" | "solve" | "and" | "where" | "with") {
            Some(format!("{shown} is read as a variable: leave out words, and separate equations by `;`"))
        } else if matches!(name, "e" | "E") && has_spare && !is_variable("d") && !is_variable("D") {
            Some(format!("{shown} is read as a variable: Euler's number is `exp(1)`"))
        } else if is_power
            && !is_variable(&format!("{stem}1"))
            && (is_variable(stem) || has_spare && !has_siblings(stem))
        {
            Some(format!(
                "{shown} is read as one variable: for a power, write {}",
                quoted(&format!("{stem}^{}", &name[stem.len()..]))
            ))
        } else {
            None
        }
    };
    let notices: Vec<_> =
        scope.undeclared.iter().filter_map(|own| notice(&scope.variables[own.variable])).take(3).collect();
    scope.notices.extend(notices);
}

/// Finds `x_{1}` beside `x_1`.
pub(super) fn check_spellings(scope: &mut Scope) {
    let mut spellings = FxHashMap::default();
    for name in &scope.variables {
        let plain = |c: char| {
            if ('₀'..='₉').contains(&c) { char::from_digit(c as u32 - '₀' as u32, 10) } else { Some(c) }
        };
        let stem: String = name.chars().take_while(|c| c.is_alphabetic()).collect();
        let index = name[stem.len()..].trim_matches(['_', '{', '}', '[', ']', '(', ')']);
        if let Some(other) =
            spellings.insert((index.chars().filter_map(plain).collect::<String>(), stem), name)
        {
            scope.notices.push(format!("{} and {} are read as two variables", quoted(other), quoted(name)));
            return;
        }
    }
}

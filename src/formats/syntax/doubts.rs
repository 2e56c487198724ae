//! Plain input that parses, but may not mean what its author meant.
//!
//! A likely mistake is refused with the way to say either thing. A possible one gets a notice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Token};
use super::parser::{Parser, refuse};
use super::scope::Scope;
use super::slips;
use crate::formats::text::{Fault, Parsed, quoted};

const CONTINUED: &str =
    "this line could continue the one above or be a new equation: end each equation with `;`";

pub(super) struct Doubts {
    /// Commas plainly separate equations in this file.
    commas_separate: bool,
    /// The indentation of the statement before, and whether it has `=`.
    previous: Option<(usize, bool)>,
    /// Whether a line starts with a minus, and the first that has a space after that minus.
    leading_minus: bool,
    spaced_minus: Option<usize>,
    /// Each new name that is all of an equation's left side.
    labels: Vec<String>,
    /// How often each name occurs.
    uses: FxHashMap<String, usize>,
    /// The first comma between digits that separates equations.
    tight_comma: Option<String>,
    has_tight_commas_only: bool,
    /// Whether `j` is only ever written as in Python's `2j`.
    python_unit: bool,
}

pub(super) fn unit_or_variable(name: &str) -> String {
    let other = if name == "im" { "I" } else { "im" };
    format!(
        "`{name}` is the imaginary unit, but seems to be meant as a variable: declare the variables with \
         `variable_group`, or write `{other}` for the unit"
    )
}

/// Macaulay2 starts a comment with `--`, and a script may write `x--3`.
pub(super) fn check_double_minus(parser: &mut Parser) -> Parsed<()> {
    let mut is_seen = false;
    for (position, around) in parser.tokens.windows(3).enumerate() {
        let [first, _, next] = [around[0], around[1], around[2]];
        if !parser.text[first.offset()..].starts_with("--") {
            continue;
        }
        let follows_operand = position > 0
            && first.attached
            && matches!(
                parser.tokens[position - 1].kind,
                Kind::Number | Kind::Name | Kind::Close | Kind::Superscript
            );
        let is_word = next.kind == Kind::Name
            && next.text(parser.text).chars().filter(|c| c.is_alphabetic()).count() > 1;
        if !follows_operand || !next.attached || is_word {
            return refuse(
                first,
                "`--` could start a comment or be two signs: write `#` for a comment, or `+`",
            );
        }
        is_seen = true;
    }
    if is_seen {
        parser.scope.notices.push("`--` is read as two minus signs: a comment starts with `#`".into());
    }
    Ok(())
}

fn between_digits(around: &[Token]) -> bool {
    matches!(around, [a, comma, b, ..] if a.kind == Kind::Number && comma.kind == Kind::Comma
        && b.kind == Kind::Number && comma.attached && b.attached)
}

impl Doubts {
    pub fn new(parser: &Parser, in_list: bool) -> Doubts {
        let tokens = parser.tokens;
        let plain_comma = tokens.windows(3).any(|w| w[1].kind == Kind::Comma && !between_digits(w));
        let mut uses_of_j = tokens.windows(2).filter(|pair| pair[1].text(parser.text) == "j").peekable();
        let mut uses = FxHashMap::default();
        if tokens.iter().any(|token| token.kind == Kind::Equals) {
            let names =
                tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text(parser.text));
            let mut counts = FxHashMap::<&str, usize>::default();
            names.for_each(|name| *counts.entry(name).or_default() += 1);
            uses.extend(counts.into_iter().map(|(name, count)| (name.to_string(), count)));
        }
        Doubts {
            commas_separate: in_list || plain_comma,
            previous: None,
            leading_minus: false,
            spaced_minus: None,
            labels: Vec::new(),
            uses,
            tight_comma: None,
            has_tight_commas_only: tokens
                .windows(2)
                .all(|pair| pair[0].kind != Kind::Comma || pair[1].attached),
            python_unit: uses_of_j.peek().is_some()
                && uses_of_j.all(|pair| pair[0].kind == Kind::Number && pair[1].attached),
        }
    }

    /// Looks at the statement from token `start` to the parser's position.
    pub fn check_statement(&mut self, parser: &Parser, start: usize) -> Parsed<()> {
        let statement = &parser.tokens[start..parser.position];
        let first = statement[0];
        let around_end = &parser.tokens[parser.position - 1..];
        if between_digits(around_end) {
            let bare =
                matches!(parser.ahead(2).kind, Kind::Comma | Kind::Semicolon | Kind::Close | Kind::End);
            let written = quoted(&parser.text[around_end[0].offset()..around_end[2].end()]);
            if bare || !self.commas_separate || statement.iter().all(|token| token.kind != Kind::Name) {
                return refuse(
                    parser.peek(),
                    format!(
                        "in {written}, the comma could be a decimal comma or separate equations: write `.`, or a space after it"
                    ),
                );
            }
            self.tight_comma.get_or_insert(written);
        }
        if let [name, sign, ..] = statement
            && sign.kind == Kind::Equals
            && parser.scope.undeclared.iter().rev().any(|entry| entry.offset == name.offset())
            && self.uses.get(name.text(parser.text)) == Some(&1)
        {
            self.labels.push(name.text(parser.text).into());
        }
        if !parser.one_a_line {
            return Ok(());
        }
        if start == 0 && is_title(parser) {
            return refuse(
                first,
                "this line could be a title or an equation: start it with `#`, or end it with `= 0`",
            );
        }
        let indentation = parser.text[..first.offset()].chars().rev().take_while(|&c| c != '\n').count();
        let has_sides = statement.iter().any(|token| token.kind == Kind::Equals);
        if let Some((indentation_above, sides_above)) = self.previous.replace((indentation, has_sides))
            && matches!(first.kind, Kind::Plus | Kind::Minus)
            && !(has_sides && sides_above)
        {
            let constant = statement.iter().all(|token| token.kind != Kind::Name);
            if first.kind == Kind::Plus || indentation > indentation_above || constant {
                return refuse(first, CONTINUED);
            }
            self.leading_minus = true;
            if !statement[1].attached {
                self.spaced_minus.get_or_insert(first.offset());
            }
        }
        Ok(())
    }

    /// The misreadings below each change the balance of equations and variables.
    pub fn check_system(self, scope: &mut Scope) -> Parsed<()> {
        let (equations, variables) = (scope.equations.len(), scope.variables.len());
        if let Some(offset) = self.spaced_minus.filter(|_| equations != variables) {
            return Err(Fault::new(offset, CONTINUED));
        }
        if self.spaced_minus.is_some() || self.leading_minus && equations != variables {
            scope.notices.push("a line that starts with `-` is read as a new equation".into());
        }
        if scope.expected.is_some() {
            return Ok(());
        }
        if let Some(written) =
            self.tight_comma.filter(|_| equations > variables || !self.has_tight_commas_only)
        {
            scope.notices.push(format!("in {written}, the comma is read as separating two equations"));
        }
        let are_labels =
            self.labels.iter().all(|name| is_label(name)) || equations > 1 && variables == 2 * equations;
        if let Some(first) = self
            .labels
            .first()
            .filter(|_| self.labels.len() == equations && variables > equations && are_labels)
        {
            let first = quoted(first);
            scope.notices.push(format!("{first} and any other name before `=` is read as a variable: leave them out if they are labels"));
        }
        slips::check_names(scope);
        slips::check_spellings(scope);
        if self.python_unit && scope.undeclared.iter().any(|entry| scope.variables[entry.variable] == "j") {
            scope.notices.push("`j` is read as a variable: the imaginary unit is `I`".into());
        }
        check_built_in(scope)?;
        check_joined_names(scope)
    }
}

/// Whether all that has been read is words, none of which comes again.
fn is_title(parser: &Parser) -> bool {
    let (line, rest) = parser.tokens.split_at(parser.position);
    let words: FxHashSet<_> = line.iter().map(|token| token.text(parser.text)).collect();
    line.iter().all(|token| token.kind == Kind::Name)
        && words.len() == parser.scope.undeclared.len()
        && words.iter().any(|word| word.len() > 3 && word.chars().all(char::is_alphabetic))
        && rest.len() > 1
        && !rest.iter().any(|token| words.contains(token.text(parser.text)))
}

/// Names such as `f`, `g2` and `eq1`.
fn is_label(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| !c.is_alphabetic());
    ["f", "g", "h", "p", "e", "eq", "eqn", "equation", "expr", "poly"]
        .iter()
        .any(|label| label.eq_ignore_ascii_case(stem))
}

fn check_built_in(scope: &mut Scope) -> Parsed<()> {
    let spare_equation = scope.equations.len() > scope.variables.len();
    let undeclared =
        |name: &&str| scope.undeclared.iter().any(|entry| scope.variables[entry.variable] == *name);
    for &(name, offset) in &scope.built_in {
        // The letters that come with this one when it is a variable: in the alphabet, in an epidemic
        // model, or in a circuit.
        let companions: &[&str] = match name {
            "i" => &["h", "j", "s", "r"],
            "I" => &["H", "J", "S", "R", "V"],
            "im" => &["re"],
            "pi" | "π" => {
                scope.notices.push(format!("`{name}` is read as 3.14159...: declare it if it is a variable"));
                continue;
            }
            _ => continue,
        };
        if spare_equation && companions.iter().any(undeclared) {
            return Err(Fault::new(offset, unit_or_variable(name)));
        }
        if spare_equation && !scope.undeclared.is_empty() || name == "i" {
            scope
                .notices
                .push(format!("`{name}` is read as the imaginary unit: declare it if it is a variable"));
        }
    }
    Ok(())
}

/// Finds an undeclared `xy` beside `x` and `y`.
fn check_joined_names(scope: &mut Scope) -> Parsed<()> {
    for entry in &scope.undeclared {
        let name = &scope.variables[entry.variable];
        let Some(factors) = split_into_known(name, scope) else { continue };
        let (shown, product) = (quoted(name), quoted(&factors.join("*")));
        if scope.variables.len() > scope.equations.len() {
            let cause = format!(
                "{shown} could be one variable or a product: write {product}, or declare it with `variable_group`"
            );
            return Err(Fault::new(entry.offset, cause));
        }
        scope.notices.push(format!("{shown} is read as one variable, not as {product}"));
    }
    Ok(())
}

/// Writes a name as two or more other names of the file.
fn split_into_known<'a>(name: &'a str, scope: &Scope) -> Option<Vec<&'a str>> {
    // For each end of a prefix that splits, where its last piece starts.
    let mut splits = vec![(0, 0)];
    for end in name.char_indices().map(|(start, c)| start + c.len_utf8()) {
        let known = |start: usize| end - start < name.len() && scope.get(&name[start..end]).is_some();
        if let Some(&(start, _)) = splits.iter().find(|&&(start, _)| known(start)) {
            splits.push((end, start));
        }
    }
    let mut pieces = Vec::new();
    let mut end = name.len();
    while end > 0 {
        let &(_, start) = splits.iter().find(|split| split.0 == end)?;
        pieces.insert(0, &name[start..end]);
        end = start;
    }
    Some(pieces)
}

//! Bertini's input files: optional settings, declarations, and assignments.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Token};
use super::parser::{Parser, at, refuse};
use super::scope::{Dialect, canonical};
use crate::formats::text::{Parsed, quoted};
use crate::numeric::Random;
use crate::poly::{Constant, GroupKind, System, fraction};

/// `random` values belong to the system, so they do not change with the solver's seed.
const SEED: u64 = 0x0062_6572_7469_6e69;

pub(super) fn declares_functions(text: &str, tokens: &[Token]) -> bool {
    tokens.windows(2).enumerate().any(|(position, pair)| {
        let after_statement = || {
            let before = tokens[position - 1];
            before.kind == Kind::Semicolon || before.text(text).eq_ignore_ascii_case("INPUT")
        };
        pair[0].text(text) == "function"
            && pair[1].kind == Kind::Name
            && (pair[0].starts_line || after_statement())
    })
}

pub(super) fn declares_variables(text: &str, tokens: &[Token]) -> bool {
    let is_keyword =
        |token: &Token| matches!(token.text(text), "variable" | "variable_group" | "hom_variable_group");
    tokens.windows(2).any(|pair| is_keyword(&pair[0]) && pair[1].kind == Kind::Name)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Waiting,
    Started,
    Done,
}

struct Assignment {
    /// The position of the name among the tokens.
    position: usize,
    progress: Visit,
}

struct Reader<'a> {
    parser: Parser<'a>,
    declarations: Vec<(Token, Vec<Token>)>,
    assignments: Vec<Assignment>,
    assigned: FxHashMap<Cow<'a, str>, usize>,
}

pub(super) fn read(text: &str, tokens: &[Token]) -> Parsed<System> {
    let parser = Parser::new(text, tokens, Dialect::Bertini);
    let mut reader =
        Reader { parser, declarations: Vec::new(), assignments: Vec::new(), assigned: FxHashMap::default() };
    reader.settings()?;
    reader.statements()?;
    reader.declare()?;
    for assignment in 0..reader.assignments.len() {
        reader.evaluate(assignment)?;
    }
    reader.into_system()
}

impl Reader<'_> {
    fn at_word(&self, word: &str) -> bool {
        self.parser.peek().text(self.parser.text).eq_ignore_ascii_case(word)
            && self.parser.ahead(1).kind != Kind::Equals
    }

    fn settings(&mut self) -> Parsed<()> {
        if self.at_word("CONFIG") {
            let start = self.parser.advance();
            let mut ignored = Vec::new();
            while !self.at_word("END") && !self.at_word("INPUT") {
                let token = self.parser.advance();
                if token.kind == Kind::End || token.text(self.parser.text) == "function" {
                    return refuse(start, "`CONFIG` has no `END;`");
                }
                if token.kind == Kind::Name
                    && matches!(self.parser.peek().kind, Kind::Colon | Kind::Equals | Kind::Defines)
                {
                    ignored.push(token.text(self.parser.text));
                }
            }
            if !ignored.is_empty() {
                self.parser
                    .scope
                    .notices
                    .push(format!("Bertini settings are ignored: {}", ignored.join(", ")));
            }
            if self.at_word("END") {
                self.parser.advance();
            }
            self.parser.accept(Kind::Semicolon);
        }
        if self.at_word("INPUT") {
            self.parser.advance();
        }
        Ok(())
    }

    /// Lists the statements. Expressions are read later, when all the names are known.
    fn statements(&mut self) -> Parsed<()> {
        loop {
            while self.parser.accept(Kind::Semicolon) {}
            if self.parser.peek().kind == Kind::End || self.at_word("END") {
                return Ok(());
            }
            let position = self.parser.position;
            let first = self.parser.expect(Kind::Name, "a declaration or an assignment")?;
            if self.parser.accept(Kind::Equals) {
                let name = first.text(self.parser.text);
                if self.assigned.insert(canonical(name), self.assignments.len()).is_some() {
                    return refuse(first, format!("{} is assigned twice", quoted(name)));
                }
                self.assignments.push(Assignment { position, progress: Visit::Waiting });
                while !self.at_end_of_expression() {
                    self.parser.advance();
                }
            } else if self.parser.peek().kind == Kind::Name {
                self.declarations.push((first, self.parser.names()?));
                if !self.parser.peek().starts_line {
                    self.parser.expect(Kind::Semicolon, "`,` or `;`")?;
                }
            } else {
                return Err(self.parser.unexpected("`=`"));
            }
        }
    }

    /// A missing `;` does no harm before the next assignment or `END`.
    fn at_end_of_expression(&self) -> bool {
        let next = self.parser.peek();
        matches!(next.kind, Kind::Semicolon | Kind::End)
            || next.starts_line
                && (next.text(self.parser.text) == "END"
                    || next.kind == Kind::Name && self.parser.ahead(1).kind == Kind::Equals)
    }

    fn declare(&mut self) -> Parsed<()> {
        let (text, scope) = (self.parser.text, &mut self.parser.scope);
        let mut random = Random::new(SEED);
        let mut declared = FxHashSet::default();
        let mut drawn = Vec::new();
        let mut ungrouped = None;
        for (keyword_token, names) in &self.declarations {
            let keyword = keyword_token.text(text);
            let group = match keyword {
                "variable_group" => Some(scope.add_group(GroupKind::Affine)),
                "hom_variable_group" => Some(scope.add_group(GroupKind::Projective)),
                "variable" => Some(*ungrouped.get_or_insert_with(|| scope.add_group(GroupKind::Affine))),
                _ => None,
            };
            for &token in names {
                let name = token.text(text);
                let assigned = self.assigned.contains_key(&canonical(name));
                let result = match (keyword, group) {
                    _ if !declared.insert(canonical(name)) => {
                        Err(format!("{} is declared twice", quoted(name)))
                    }
                    (_, Some(group)) => scope.declare_variable(name, group),
                    ("function" | "constant" | "subfunction" | "parameter", _) if assigned => Ok(()),
                    ("function" | "constant" | "subfunction", _) => {
                        Err(format!("the {keyword} {} is never assigned", quoted(name)))
                    }
                    ("parameter", _) => scope.declare_parameter(name),
                    ("pathvariable", _) => scope.declare_path_variable(name),
                    ("random" | "random_real", _) => {
                        drawn.push(name);
                        let value = scope.builder.constant(draw(&mut random, keyword == "random_real"));
                        scope.define(name, value)
                    }
                    _ => {
                        return refuse(
                            *keyword_token,
                            format!("{} is not a known declaration", quoted(keyword)),
                        );
                    }
                };
                at(token, result)?;
            }
        }
        if !drawn.is_empty() {
            scope.notices.push(format!("random values are the same in every run: {}", drawn.join(", ")));
        }
        Ok(())
    }

    /// Reads an assignment after those that it uses, whatever their order in the file.
    fn evaluate(&mut self, assignment: usize) -> Parsed<()> {
        let text = self.parser.text;
        let start = |assignment: &Assignment| assignment.position + 2;
        // Each entry is an assignment, and how far it has been searched for names.
        let mut pending = vec![(assignment, start(&self.assignments[assignment]))];
        while let Some((current, searched)) = pending.pop() {
            if self.assignments[current].progress == Visit::Done {
                continue;
            }
            self.assignments[current].progress = Visit::Started;
            self.parser.position = searched;
            if self.at_end_of_expression() {
                self.assign(self.assignments[current].position)?;
                self.assignments[current].progress = Visit::Done;
                continue;
            }
            let token = self.parser.advance();
            pending.push((current, searched + 1));
            if token.kind == Kind::Name
                && let Some(&used) = self.assigned.get(&canonical(token.text(text)))
            {
                if self.assignments[used].progress == Visit::Started {
                    return refuse(
                        token,
                        format!("{} is defined in terms of itself", quoted(token.text(text))),
                    );
                }
                pending.push((used, start(&self.assignments[used])));
            }
        }
        Ok(())
    }

    fn assign(&mut self, position: usize) -> Parsed<()> {
        let token = self.parser.tokens[position];
        self.parser.position = position + 2;
        let meaning = self.parser.expression()?;
        if !self.at_end_of_expression() {
            return Err(self.parser.unexpected("an operator or `;`"));
        }
        at(token, self.parser.scope.define(token.text(self.parser.text), meaning))
    }

    fn into_system(self) -> Parsed<System> {
        let Parser { text, tokens, mut scope, .. } = self.parser;
        for (keyword, names) in &self.declarations {
            for name in names.iter().map(|token| token.text(text)) {
                let (Some(&assignment), Some(meaning)) =
                    (self.assigned.get(&canonical(name)), scope.get(name))
                else {
                    continue;
                };
                let place = tokens[self.assignments[assignment].position];
                match keyword.text(text) {
                    "function" => scope.add_equation(meaning, place.offset())?,
                    "constant" if scope.builder.value(meaning).is_none() => {
                        return refuse(place, format!("the constant {} depends on an unknown", quoted(name)));
                    }
                    _ => {}
                }
            }
        }
        scope.into_system()
    }
}

/// A generic number of size near one, with fifteen decimals.
fn draw(random: &mut Random, real: bool) -> Constant {
    let decimal = |part: f64| fraction((part * 1e15) as i128, 10i128.pow(15));
    let z = random.complex();
    if real {
        return decimal((0.25 + 0.75 * random.uniform()).copysign(z.re)).into();
    }
    Constant::new(decimal(z.re), decimal(z.im))
}

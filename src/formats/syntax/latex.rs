//! Equations in LaTeX, which are rewritten in the plain format. Each letter is a factor of its own.

use super::lexer::{self, Kind, Token};
use super::scope::Dialect;
use super::{calls, plain};
use crate::formats::text::{Fault, Parsed, quoted};
use crate::poly::{System, limits};

const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ \
                     lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω \
                     Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Sigma Σ Phi Φ Psi Ψ Omega Ω ell ℓ";
const LAYOUT: [&str; 16] = [
    "big",
    "Big",
    "bigl",
    "bigr",
    "Bigl",
    "Bigr",
    "bigg",
    "displaystyle",
    "nonumber",
    "notag",
    ",",
    ";",
    "!",
    ":",
    " ",
    "\n",
];
const SEPARATORS: [&str; 7] = ["\\", "[", "]", "(", ")", "quad", "qquad"];

pub(super) fn greek_letter(name: &str) -> Option<char> {
    let mut words = GREEK.split(' ');
    std::iter::from_fn(|| words.next().zip(words.next())).find(|own| own.0 == name)?.1.chars().next()
}

pub(super) fn is_latex(text: &str, tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.kind == Kind::Unknown && matches!(token.text(text), "\\" | "$"))
}

pub(super) fn read(text: &str, context: super::Context) -> Parsed<System> {
    let has_separators = ["\\\\", "$", "\\[", "\\begin"].iter().any(|mark| text.contains(mark));
    let mut writer = Rewriter {
        text,
        position: 0,
        depth: 0,
        has_separators,
        plain: String::new(),
        origins: Vec::new(),
        braces: 0,
        after_slash: false,
    };
    while writer.peek().is_some() {
        writer.piece()?;
    }
    let Rewriter { plain, origins, .. } = writer;
    let origin = |offset: usize| {
        origins[..origins.partition_point(|own| own.0 <= offset)].last().map_or(0, |own| own.1)
    };
    let place = |fault: Fault| Fault::new(origin(fault.offset), fault.cause);
    let plain = joined(&plain).map_err(place)?;
    let mut system = plain::read(&plain, &lexer::tokens(&plain, Dialect::Plain), context).map_err(place)?;
    system.notices.retain(|notice| !notice.starts_with("`π`"));
    Ok(system)
}

/// Joins the lines of one equation. Where some parts have `=`, all must.
fn joined(plain: &str) -> Parsed<String> {
    let (mut all, mut has_sides, needs_sides) =
        (String::with_capacity(plain.len()), true, plain.contains('='));
    let mut start = 0;
    for part in plain.split_terminator(';') {
        let is_continued =
            !all.is_empty() && part.starts_with(['+', '-', '=']) && !(has_sides && part.contains('='));
        if is_continued && !needs_sides {
            return Err(Fault::new(
                all.len() + 1,
                "this line could continue the one above: end each equation with `= 0`",
            ));
        }
        if needs_sides && !has_sides && !is_continued {
            break;
        }
        if !all.is_empty() {
            all.push(if is_continued { ' ' } else { ';' });
        }
        if !is_continued {
            (start, has_sides) = (all.len(), false);
        }
        has_sides |= part.contains('=');
        all.push_str(part);
    }
    if needs_sides && !has_sides {
        return Err(Fault::new(
            start,
            "this is no equation, and words among the equations are not read: remove it",
        ));
    }
    Ok(all)
}

struct Rewriter<'a> {
    text: &'a str,
    position: usize,
    depth: usize,
    /// Otherwise each line is an equation.
    has_separators: bool,
    plain: String,
    /// The offset of each piece of the plain text, and where in the source it comes from.
    origins: Vec<(usize, usize)>,
    /// How many `\{` are open as brackets.
    braces: usize,
    /// Whether the last operator was `/`.
    after_slash: bool,
}

impl<'a> Rewriter<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    fn accept(&mut self, wanted: char) -> bool {
        self.take_while(|c| c == ' ');
        let is_there = self.peek() == Some(wanted);
        self.position += usize::from(is_there);
        is_there
    }

    fn refuse<T>(&self, cause: impl Into<String>) -> Parsed<T> {
        Err(Fault::new(self.origins.last().map_or(0, |own| own.1), cause))
    }

    fn ends_operand(&self) -> bool {
        self.plain.ends_with(|c: char| c.is_alphanumeric() || matches!(c, ')' | ']' | '}'))
    }

    fn follows_number(&self) -> bool {
        let before = self.plain.trim_end_matches(|c: char| c.is_ascii_digit());
        before.len() < self.plain.len() && !before.ends_with('_')
    }

    /// Starts a factor, with a `*` if one has just ended.
    fn factor(&mut self, start: &str) -> Parsed<()> {
        if self.ends_operand() && self.after_slash {
            return self.refuse("this factor could be above or below the division: use `\\frac`");
        }
        self.after_slash &= !start.starts_with(['(', '[']);
        self.plain.extend([if self.ends_operand() { "*" } else { "" }, start]);
        Ok(())
    }

    fn separate(&mut self) {
        self.plain.extend(self.ends_operand().then_some(';'));
        self.after_slash = false;
    }

    /// The text in the braces that come next.
    fn verbatim(&mut self) -> &'a str {
        let inside = if self.accept('{') { self.take_while(|c| c != '}') } else { "" };
        self.accept('}');
        inside
    }

    /// A group in braces or one symbol, in brackets.
    fn argument(&mut self) -> Parsed<()> {
        self.plain.push('(');
        if self.accept('{') {
            self.until('}')?;
        } else if let Some(digit) = self.peek().filter(char::is_ascii_digit) {
            self.position += 1;
            self.plain.push(digit);
        } else {
            self.piece()?;
        }
        self.plain.push(')');
        Ok(())
    }

    fn until(&mut self, close: char) -> Parsed<()> {
        while !self.accept(close) {
            self.piece()?;
        }
        Ok(())
    }

    fn piece(&mut self) -> Parsed<()> {
        self.origins.push((self.plain.len(), self.position));
        let Some(first) = self.peek() else { return self.refuse("the text ends inside a group") };
        if self.depth == limits::NESTING {
            return self.refuse(format!("groups are nested over the limit of {} deep", limits::NESTING));
        }
        (self.depth, self.position) = (self.depth + 1, self.position + first.len_utf8());
        match first {
            '\\' => self.command()?,
            '%' => drop(self.take_while(|c| c != '\n')),
            '\n' if !self.has_separators => self.separate(),
            '$' | ',' | ';' if !self.is_between_digits() => self.separate(),
            '.' if !self.rest().starts_with(|c: char| c.is_ascii_digit()) => self.separate(),
            '&' | '~' => {}
            '{' => {
                self.factor("(")?;
                self.until('}')?;
                self.plain.push(')');
            }
            '^' => self.exponent()?,
            '_' => return self.refuse("an index must come straight after its name, and before any exponent"),
            '(' if self.skip_number() => {}
            '(' | '[' => {
                let mut inside = self.rest().chars();
                let is_argument = inside.next().is_some_and(char::is_alphabetic)
                    && matches!(inside.next(), Some(')' | ','));
                // `f(x)` is left for the parser to refuse.
                if is_argument && self.plain.ends_with(char::is_alphabetic) {
                    self.plain.push(first)
                } else {
                    self.factor(&first.to_string())?
                }
            }
            '0'..='9' | '.' => {
                if self.follows_number() {
                    return self.refuse(
                        "two numbers follow each other: write the digits together, or `\\cdot` between them",
                    );
                }
                let number = format!("{first}{}", self.take_while(|c| c.is_ascii_digit()));
                self.factor(&number)?;
                if first != '.'
                    && self
                        .rest()
                        .strip_prefix('.')
                        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
                {
                    self.position += 1;
                    let decimals = self.take_while(|c| c.is_ascii_digit());
                    self.plain.extend([".", decimals]);
                }
            }
            _ if first.is_whitespace() => {}
            _ if first.is_ascii_alphabetic() && self.word()? => {}
            _ if first.is_alphabetic() && self.is_in_prose() => {
                return self.refuse(
                    "words among the equations are not read: remove them, or start their line with `%`",
                );
            }
            _ if first.is_alphabetic() => self.name(&first.to_string())?,
            _ => {
                self.after_slash = first == '/';
                self.plain.push(first);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Whether the letter just read starts a long word, or a word that another follows.
    fn is_in_prose(&self) -> bool {
        let letters = |text: &str| text.bytes().take(5).take_while(u8::is_ascii_alphabetic).count();
        let own = letters(self.rest());
        own == 5 || own > 0 && self.rest()[own..].strip_prefix(' ').is_some_and(|next| letters(next) > 1)
    }

    /// Skips an equation's number, if the bracket just read starts one.
    fn skip_number(&mut self) -> bool {
        let rest = self.rest().trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let is_last = |after: &str| {
            after.is_empty() || ["\n", "\\\\", "$", "\\end", "\\]"].iter().any(|mark| after.starts_with(mark))
        };
        let before = &self.text[..self.position - 1];
        let is_apart = before.ends_with([' ', '&']) || before.ends_with("quad");
        let is_number = is_apart
            && (self.ends_operand() || self.plain.ends_with(';'))
            && rest.len() < self.rest().len()
            && rest.strip_prefix(')').is_some_and(|after| is_last(after.trim_start_matches(' ')));
        if is_number {
            self.position = self.text.len() - rest.len() + 1;
        }
        is_number
    }

    /// Reads `and`, or a function without its backslash, if the letter just read starts one.
    fn word(&mut self) -> Parsed<bool> {
        let start = self.position - 1;
        let word = &self.text
            [start..start + self.text[start..].bytes().take(8).take_while(u8::is_ascii_alphabetic).count()];
        let is_function =
            calls::is_function(word) && self.text[start + word.len()..].starts_with(['(', ' ', '^', '\\']);
        if word == "and" || is_function {
            self.position = start + word.len();
            if is_function { self.function(word)? } else { self.separate() }
        }
        Ok(word == "and" || is_function)
    }

    fn is_between_digits(&self) -> bool {
        let before = self.text[..self.position].strip_suffix(',').unwrap_or("");
        before.ends_with(|c: char| c.is_ascii_digit())
            && self.rest().starts_with(|c: char| c.is_ascii_digit())
    }

    fn exponent(&mut self) -> Parsed<()> {
        if self.rest().bytes().take(2).filter(u8::is_ascii_digit).count() == 2 {
            return self.refuse("LaTeX raises only the first of these digits: put the exponent in braces");
        }
        self.plain.push('^');
        self.argument()
    }

    /// With its subscript, if one comes next.
    fn name(&mut self, stem: &str) -> Parsed<()> {
        self.factor(stem)?;
        if self.rest().starts_with(|c: char| c.is_ascii_digit()) {
            return self.refuse("a digit follows a letter: write `_` for an index, or `^` for a power");
        }
        if self.accept('_') {
            let index = match self.peek() {
                Some('{') => self.verbatim(),
                Some('0'..='9') => self.take_while(|c| c.is_ascii_digit()),
                first => {
                    let index = &self.rest()[..first.map_or(0, char::len_utf8)];
                    self.position += index.len();
                    index
                }
            };
            let index = index.replace(' ', "").replace(',', "_");
            if index.is_empty() || !index.chars().all(|c| c.is_alphanumeric() || c == '_') {
                return self.refuse("an index may have only letters, digits and commas");
            }
            self.plain.extend(["_", &index]);
        }
        Ok(())
    }

    fn command(&mut self) -> Parsed<()> {
        let mut name = self.take_while(|c| c.is_ascii_alphabetic());
        if name.is_empty() {
            name = &self.rest()[..self.peek().map_or(0, char::len_utf8)];
            self.position += name.len();
        }
        match name {
            _ if LAYOUT.contains(&name) => {}
            _ if SEPARATORS.contains(&name) => {
                if name == "\\" && self.rest().starts_with('[') {
                    self.take_while(|c| c != ']');
                    self.accept(']');
                }
                self.separate();
            }
            // A brace before a system has `\right.` after it.
            "left" | "right" => drop(self.accept('.')),
            "{" if !self.plain.is_empty() && !self.plain.ends_with(';') => {
                self.braces += 1;
                self.factor("(")?;
            }
            "}" if self.braces > 0 => {
                self.braces -= 1;
                self.plain.push(')');
            }
            "{" | "}" => self.separate(),
            "begin" | "end" | "label" | "tag" => {
                if matches!(self.verbatim(), "array" | "alignat") && name == "begin" {
                    self.verbatim();
                }
                if matches!(name, "begin" | "end") {
                    self.separate();
                }
            }
            "cdot" | "times" => {
                self.after_slash = false;
                self.plain.push('*');
            }
            "frac" | "dfrac" | "tfrac" => {
                let is_numeric = self
                    .rest()
                    .strip_prefix('{')
                    .is_some_and(|own| own.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('}'));
                if is_numeric && self.follows_number() {
                    return self.refuse("this could be a mixed number or a product: write `+` or `\\cdot` before the fraction");
                }
                self.factor("(")?;
                self.argument()?;
                self.plain.push('/');
                self.argument()?;
                self.plain.push(')');
            }
            "sqrt" => {
                let index = if self.accept('[') { self.take_while(|c| c.is_ascii_digit()) } else { "2" };
                self.accept(']');
                self.factor("(")?;
                self.argument()?;
                self.plain.extend(["^(1/", index, "))"]);
            }
            "mathrm" | "mathit" | "text" => match self.verbatim().trim() {
                "and" => self.separate(),
                word if word.chars().all(char::is_alphanumeric) && word.starts_with(char::is_alphabetic) => {
                    self.name(word)?
                }
                _ => return self.refuse("text among the equations is not read"),
            },
            _ if calls::is_function(name) => self.function(name)?,
            _ => match greek_letter(name) {
                Some(letter) => self.name(&letter.to_string())?,
                None => {
                    return self.refuse(format!(
                        "{} is not among the LaTeX commands that ugen reads",
                        quoted(&format!("\\{name}"))
                    ));
                }
            },
        }
        Ok(())
    }

    /// `\sin(a + b)`, `\sin^2 x` or `\cos 2\theta`.
    fn function(&mut self, name: &str) -> Parsed<()> {
        let mut power = "1";
        if self.accept('^') {
            power = if self.peek() == Some('{') {
                self.verbatim()
            } else {
                self.take_while(|c| c.is_ascii_digit())
            };
        }
        if power.parse::<u32>().is_err() {
            return self.refuse(
                "the power of a function must be a whole number: the inverse of `\\sin` is `\\arcsin`",
            );
        }
        self.factor(&format!("({name}("))?;
        self.take_while(|c| c == ' ');
        self.position += if self.rest().starts_with("\\left(") { "\\left".len() } else { 0 };
        if self.accept('(') {
            let mut open = 1;
            while open > 0 {
                open += i32::from(self.peek() == Some('(')) - i32::from(self.peek() == Some(')'));
                self.piece()?;
            }
        } else if self.accept('{') {
            self.until('}')?;
            self.plain.push(')');
        } else {
            let is_factor = |rest: &str| {
                let command = rest
                    .strip_prefix('\\')
                    .map(|own| own.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or(""));
                command.map_or(rest.starts_with(|c: char| c.is_alphanumeric() || c == '^'), |own| {
                    greek_letter(own).is_some()
                })
            };
            self.piece()?;
            while is_factor(self.rest()) {
                self.piece()?;
            }
            let after = self.rest().trim_start_matches(' ');
            if after.starts_with('/') || is_factor(after) && self.follows_number() {
                return self.refuse("it is unclear where this function's argument ends: put it in brackets");
            }
            self.plain.push(')');
        }
        self.plain.extend(["^", power, ")"]);
        Ok(())
    }
}

//! Expressions, by recursive descent. Where programs disagree on what a text means, it is refused.

use super::lexer::{Kind, SUPERSCRIPT_DIGITS, Token};
use super::number;
use super::scope::{Dialect, Scope};
use super::script::Program;
use crate::formats::text::{Fault, Parsed, quoted};
use crate::poly::{Checked, Constant, Expr, Function, limits};

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub position: usize,
    /// Outside brackets, the end of a line ends an expression that is complete.
    pub one_a_line: bool,
    /// The depth of a matrix in which a space ends an entry.
    pub spaced_depth: Option<usize>,
    /// Whether any function may take a variable, since the expression is only evaluated.
    pub is_evaluated: bool,
    pub scope: Scope,
    pub depth: usize,
}

/// Places the cause of a failure at a token.
pub(super) fn at<T>(token: Token, result: Checked<T>) -> Parsed<T> {
    result.map_err(|cause| Fault::new(token.offset(), cause))
}

pub(super) fn refuse<T>(token: Token, cause: impl Into<String>) -> Parsed<T> {
    Err(Fault::new(token.offset(), cause))
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], dialect: Dialect) -> Self {
        Parser {
            text,
            tokens,
            position: 0,
            one_a_line: false,
            spaced_depth: None,
            is_evaluated: false,
            scope: Scope::new(dialect),
            depth: 0,
        }
    }

    pub fn program(&self) -> Option<Program> {
        if let Dialect::Script(program) = self.scope.dialect { Some(program) } else { None }
    }

    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> Token {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub fn accept(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Token> {
        if self.peek().kind == kind { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    pub fn unexpected(&self, wanted: &str) -> Fault {
        let token = self.peek();
        let (text, is_script) = (token.text(self.text), self.program().is_some());
        let cause = match token.kind {
            Kind::End => format!("expected {wanted}, but the text ends"),
            Kind::Unknown if text == "\u{fffd}" => {
                "this character is not in UTF-8: save the file as UTF-8".into()
            }
            Kind::Unknown if text == ">" && self.text[..token.offset()].ends_with('-') || is_script && text == "@" => {
                "a script's own functions and rules are not read: write the equations out".into()
            }
            Kind::Unknown if is_script && text == "." => {
                "methods and substitutions are not read: write `diff(f, x)` for a derivative, and assign values before the equations".into()
            }
            Kind::Unknown if matches!(text, "<" | ">" | "≤" | "≥" | "≠") || self.text[token.offset()..].starts_with("!=") => {
                "only equations can be solved, not inequalities: `--where` takes those".into()
            }
            _ => format!("expected {wanted}, but found {}", quoted(text)),
        };
        Fault::new(token.offset(), cause)
    }

    /// Names separated by commas.
    pub fn names(&mut self) -> Parsed<Vec<Token>> {
        let mut names = vec![self.expect(Kind::Name, "a name")?];
        while self.accept(Kind::Comma) {
            names.push(self.expect(Kind::Name, "a name")?);
        }
        Ok(names)
    }

    /// An expression, or two with `=` between them.
    pub fn equation(&mut self) -> Parsed<()> {
        let start = self.peek();
        let mut equation = self.expression()?;
        if self.peek().kind == Kind::Equals {
            let sign = self.advance();
            let right = self.expression()?;
            equation = at(sign, self.scope.builder.difference(equation, right))?;
        }
        self.scope.add_equation(equation, start.offset())
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        let start = self.peek();
        let mut terms = vec![self.term()?];
        while matches!(self.continuation(), Kind::Plus | Kind::Minus) {
            terms.push(self.term()?);
        }
        if let [only] = terms[..] { Ok(only) } else { at(start, self.scope.builder.sum(&terms)) }
    }

    /// The kind of the next token, if it can belong to the current expression.
    fn continuation(&self) -> Kind {
        let next = self.peek();
        let could_start =
            matches!(next.kind, Kind::Plus | Kind::Minus | Kind::Name | Kind::Number | Kind::Open);
        let is_sign = matches!(next.kind, Kind::Plus | Kind::Minus);
        let starts_entry = self.spaced_depth == Some(self.depth)
            && !next.attached
            && (!is_sign || next.starts_line || self.ahead(1).attached);
        if could_start && (starts_entry || self.one_a_line && self.depth == 0 && next.starts_line) {
            Kind::End
        } else {
            next.kind
        }
    }

    /// Whether the signs that come next make a minus.
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while matches!(self.peek().kind, Kind::Plus | Kind::Minus) {
            negative ^= self.advance().kind == Kind::Minus;
        }
        negative
    }

    fn term(&mut self) -> Parsed<Expr> {
        let mut negative = self.signs();
        let start = self.peek();
        let mut factors = vec![self.factor()?];
        let mut after_division = false;
        loop {
            let next = self.peek();
            let factor = match self.continuation() {
                Kind::Times | Kind::Divide => {
                    if self.advance().text(self.text) == "//"
                        && self.program().is_some_and(|own| own != Program::Julia)
                    {
                        return refuse(next, "`//` is no plain division in this language, and is not read");
                    }
                    negative ^= self.signs();
                    let factor = self.factor()?;
                    after_division = next.kind == Kind::Divide;
                    if after_division {
                        at(next, self.scope.builder.apply(Function::Reciprocal, factor))?
                    } else {
                        factor
                    }
                }
                Kind::Name | Kind::Open if !next.starts_line => {
                    self.check_juxtaposition(after_division)?;
                    after_division = false;
                    self.factor()?
                }
                _ => break,
            };
            factors.push(factor);
        }
        if negative {
            factors.push(self.scope.builder.integer(-1));
        }
        if let [only] = factors[..] {
            Ok(only)
        } else {
            at(start, self.scope.builder.written_product(&factors))
        }
    }

    /// Refuses a product without `*` that could mean something else.
    fn check_juxtaposition(&self, after_division: bool) -> Parsed<()> {
        let (before, next, after) = (self.tokens[self.position - 1], self.peek(), self.ahead(1));
        let (left, right) = (before.text(self.text), next.text(self.text));
        if self.scope.dialect == Dialect::Bertini {
            return Err(self.unexpected("an operator or `;`"));
        }
        if self.program() == Some(Program::Mathematica) && right != "[" {
            return Ok(());
        }
        if after_division && next.attached && self.program() != Some(Program::Singular) {
            return refuse(
                next,
                "this factor could be above or below the division: write `(1/2)*x` for `1/2x`",
            );
        }
        if before.kind == Kind::Name && next.kind == Kind::Open && next.attached {
            return refuse(before, self.unknown_call(left));
        }
        if self.program().is_some() && !(before.kind == Kind::Number && next.attached) {
            return Err(self.unexpected("an operator"));
        }
        if before.kind == Kind::Number && next.attached {
            let signed = matches!(after.kind, Kind::Plus | Kind::Minus) && after.attached;
            let fortran = left.contains('.')
                && right.strip_prefix(['d', 'D']).is_some_and(|rest| match rest {
                    "" => signed && self.ahead(2).kind == Kind::Number && self.ahead(2).attached,
                    _ => rest.bytes().all(|byte| byte == b'0'),
                });
            let grouped =
                right.strip_prefix('_').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
            if fortran || grouped || signed && matches!(right, "e" | "E") {
                let (both, name) = (quoted(&format!("{left}{right}")), quoted(right));
                return refuse(
                    before,
                    format!(
                        "{both} could start a number or be a product: write a number like `2e-3`, or `*` before {name}"
                    ),
                );
            }
        }
        Ok(())
    }

    fn factor(&mut self) -> Parsed<Expr> {
        let (base_token, base_position) = (self.peek(), self.position);
        let base = self.atom()?;
        let first = self.position + usize::from(self.peek().kind == Kind::Caret);
        let exponent = match self.peek().kind {
            Kind::Caret => {
                self.advance();
                let negative = self.signs();
                let size = self.atom()?;
                if negative { self.scope.builder.negation(size) } else { size }
            }
            Kind::Superscript => {
                let token = self.advance();
                let value = at(token, superscript_value(token.text(self.text)))?;
                self.scope.builder.constant(value)
            }
            _ => return Ok(base),
        };
        if matches!(self.peek().kind, Kind::Caret | Kind::Superscript) {
            return refuse(self.peek(), "programs disagree on `a^b^c`: write `(a^b)^c` or `a^(b^c)`");
        }
        let is_followed = self.peek().attached && matches!(self.peek().kind, Kind::Name | Kind::Open);
        if self.program() == Some(Program::Julia)
            && is_followed
            && self.tokens[self.position - 1].kind == Kind::Number
        {
            return refuse(
                self.peek(),
                "Julia takes this factor into the exponent: write `*` before it, or use brackets",
            );
        }
        if self.program() == Some(Program::Singular) && self.is_short_product(base_position) {
            return refuse(
                base_token,
                "Singular raises the whole of `2xy^2` to the power: write `2*x*y^2`, or use brackets",
            );
        }
        if self.scope.dialect == Dialect::Plain
            && base_token.text(self.text) == "i"
            && self.scope.built_in.iter().any(|&(name, _)| name == "i")
        {
            return refuse(base_token, super::doubts::unit_or_variable("i"));
        }
        at(self.tokens[first], self.power(base, exponent))
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let token = self.peek();
        match token.kind {
            Kind::Number => self.number(),
            Kind::Name => self.name(),
            Kind::Open if self.program().is_some() && token.text(self.text) != "(" => {
                refuse(token, super::lists::NO_ARITHMETIC)
            }
            Kind::Open => self.bracket(),
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Parsed<Expr> {
        let token = self.advance();
        let value = at(token, number::value(token.text(self.text)))?;
        let units = self.program().map_or(&[][..], |own| own.table().imaginary_suffixes);
        if self.peek().attached && units.contains(&self.peek().text(self.text)) {
            self.advance();
            return Ok(self.scope.builder.constant(Constant::complex(&Constant::integer(0), &value)));
        }
        let builder = &mut self.scope.builder;
        Ok(builder.constant(if builder.declared_approximate { value.rounded_if_long() } else { value }))
    }

    fn name(&mut self) -> Parsed<Expr> {
        if let Some(value) = self.call()? {
            return Ok(value);
        }
        let token = self.advance();
        if self.program().is_some() {
            return self.name_in_script(token);
        }
        at(token, self.scope.resolve(token.text(self.text), token.offset()))
    }

    /// Steps into a bracket, and returns it.
    pub fn open(&mut self) -> Parsed<Token> {
        let open = self.advance();
        if self.depth == limits::NESTING {
            return refuse(open, format!("brackets are nested over the limit of {} deep", limits::NESTING));
        }
        self.depth += 1;
        Ok(open)
    }

    pub fn bracket(&mut self) -> Parsed<Expr> {
        let open = self.open()?;
        let inside = self.expression()?;
        self.depth -= 1;
        self.close(open).map(|()| inside)
    }

    pub fn close(&mut self, open: Token) -> Parsed<()> {
        let opening = open.text(self.text);
        let closing = match opening {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let next = self.peek();
        if next.text(self.text) == closing {
            self.advance();
            Ok(())
        } else if matches!(next.kind, Kind::End | Kind::Semicolon)
            || next.starts_line && next.kind != Kind::Close
        {
            refuse(open, format!("this `{opening}` is not closed"))
        } else {
            Err(self.unexpected(&format!("an operator or `{closing}`")))
        }
    }
}

fn superscript_value(text: &str) -> Checked<Constant> {
    let digit =
        |c| SUPERSCRIPT_DIGITS.iter().position(|&digit| digit == c).map(|d| char::from(b'0' + d as u8));
    let digits: String = text.chars().filter_map(digit).collect();
    if digits.is_empty() {
        return Err("the exponent has no digits".into());
    }
    number::value(&digits).map(|size| if text.starts_with('⁻') { size.negated() } else { size })
}

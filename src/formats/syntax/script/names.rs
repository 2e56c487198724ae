//! A script's names where they are used: indices, lists, and the calls that gather values.

use super::Program;
use crate::formats::syntax::canonical;
use crate::formats::syntax::lexer::{Kind, Token};
use crate::formats::syntax::lists::{NO_ARITHMETIC, Shape, Value};
use crate::formats::syntax::parser::{Parser, at, refuse};
use crate::formats::text::{Parsed, quoted};
use crate::poly::{Expr, Node, functions};

/// Options that change no solution.
const SHAPING_OUTPUT: [&str; 7] =
    ["dict", "set", "show_progress", "start_system", "threading", "compile", "seed"];

impl Parser<'_> {
    pub(in crate::formats::syntax) fn name_in_script(&mut self, token: Token) -> Parsed<Expr> {
        let (name, next) = (token.text(self.text), self.peek());
        if next.text(self.text) == "." {
            return Err(self.unexpected("an operator"));
        }
        if let Some(value) = self.assigned(token)? {
            return value.scalar().or_else(|_| refuse(token, NO_ARITHMETIC));
        }
        let is_mathematica = self.program() == Some(Program::Mathematica);
        if self.program().is_some_and(|own| own.table().collections.contains(&name)) {
            return refuse(token, NO_ARITHMETIC);
        }
        let is_bracketed =
            next.kind == Kind::Open && next.attached && (!is_mathematica || next.text(self.text) == "[");
        if is_bracketed
            || next.text(self.text) == "!"
            || next.kind == Kind::Name && self.program() == Some(Program::Macaulay2)
        {
            return refuse(token, self.unknown_call(name));
        }
        if let Some((stem, indices)) = name.split_once('[') {
            if self.scope.is_closed {
                return refuse(
                    token,
                    format!("{} is neither a list nor among the functions that ugen reads", quoted(stem)),
                );
            }
            let has_value = |index: &str| {
                self.scope.get(index).is_some_and(|own| self.scope.builder.value(own).is_some())
            };
            if indices.split(['[', ']', ',']).any(has_value) {
                return refuse(token, "an index is read only if it is written as a number");
            }
        }
        if is_mathematica && name == "Degree" {
            let builder = &mut self.scope.builder;
            let (half_turn, degrees) = (builder.constant(functions::pi()), builder.integer(180));
            builder.approximate = true;
            return at(token, builder.quotient(half_turn, degrees));
        }
        if is_mathematica && matches!(name, "GoldenRatio" | "EulerGamma" | "Catalan" | "Infinity") {
            return refuse(token, format!("`{name}` is not among the constants that ugen reads"));
        }
        if let Some(powers) = self.short_monomial(name) {
            let powers = powers
                .into_iter()
                .map(|(base, exponent)| self.scope.builder.power(base, exponent))
                .collect::<Result<Vec<_>, _>>();
            return at(token, powers.and_then(|powers| self.scope.builder.product(&powers)));
        }
        at(token, self.scope.resolve(name, token.offset()))
    }

    /// What a name, or an entry of one, has been given.
    fn assigned(&mut self, token: Token) -> Parsed<Option<Value>> {
        let name = canonical(token.text(self.text));
        let marks: &[char] = if self.program() == Some(Program::Macaulay2) { &['[', '_'] } else { &['['] };
        let is_known = self.scope.get(&name).is_some() || self.scope.others.contains_key(&*name);
        let (stem, indices) = name.split_at(name.find(marks).filter(|_| !is_known).unwrap_or(name.len()));
        let whole = match (self.scope.get(stem), self.scope.others.get(stem)) {
            // `x` and `x[1]` can both be variables.
            (Some(own), _)
                if !indices.is_empty()
                    && matches!(self.scope.builder.expressions().node(own), Node::Variable(_)) =>
            {
                return Ok(None);
            }
            (Some(own), _) => Value::of(token.offset(), own),
            (None, Some(other)) => other.clone()?,
            (None, None) => return Ok(None),
        };
        if !self.scope.used.contains(stem) {
            self.scope.used.insert(stem.into());
        }
        let first = self.program().map_or(0, |own| own.table().first_index);
        let entry = |value: Value, index: &str| match value.shape {
            Shape::List(items) => items.get(index.parse::<usize>().ok()?.checked_sub(first)?).cloned(),
            _ => None,
        };
        match indices.split(['[', ']', ',', '_']).filter(|index| !index.is_empty()).try_fold(whole, entry) {
            None => refuse(token, format!("{} has no entry {}", quoted(stem), quoted(indices))),
            some => Ok(some),
        }
    }

    /// After MATLAB's `@(x)` come the expressions that its solvers set to zero, with `x` as the unknown.
    pub(in crate::formats::syntax) fn skip_anonymous_head(&mut self) -> Parsed<()> {
        let head = [0, 1, 3].map(|count| self.ahead(count).text(self.text));
        if self.program() == Some(Program::Matlab) && head == ["@", "(", ")"] && !self.scope.is_closed {
            let name = self.ahead(2);
            if !self.scope.variables.iter().any(|own| own == name.text(self.text)) {
                self.scope.forget(name.text(self.text));
            }
            self.position += 4;
        }
        Ok(())
    }

    /// Singular's `x2y`, as variables with exponents.
    fn short_monomial(&self, name: &str) -> Option<Vec<(Expr, u32)>> {
        (self.program() == Some(Program::Singular)).then_some(())?;
        let (mut rest, mut powers) = (name, Vec::new());
        while let Some(letter) = rest.chars().next() {
            let (letter, after) = rest.split_at(letter.len_utf8());
            let (digits, after) =
                after.split_at(after.find(|c: char| !c.is_ascii_digit()).unwrap_or(after.len()));
            let base = self
                .scope
                .get(letter)
                .filter(|&own| matches!(self.scope.builder.expressions().node(own), Node::Variable(_)))?;
            powers.push((base, if digits.is_empty() { 1 } else { digits.parse().unwrap_or(u32::MAX) }));
            rest = after;
        }
        Some(powers)
    }

    /// Whether the token at this position ends a product that has no `*`.
    pub(in crate::formats::syntax) fn is_short_product(&self, position: usize) -> bool {
        let token = self.tokens[position];
        let has_coefficient =
            position > 0 && token.attached && self.tokens[position - 1].kind == Kind::Number;
        let name = token.text(self.text);
        token.kind == Kind::Name
            && (has_coefficient
                || self.scope.get(name).is_none()
                    && self.short_monomial(name).is_some_and(|own| own.len() > 1))
    }

    /// Reads the name of a list or an equation, or a call that makes one, if that comes next.
    pub(in crate::formats::syntax) fn collection(&mut self) -> Parsed<Option<Value>> {
        let Some(program) = self.program() else { return Ok(None) };
        let (token, next) = (self.peek(), self.ahead(1));
        let (name, is_called) = (token.text(self.text), next.kind == Kind::Open);
        if is_called && matches!(name, "Eq" | "Equal") {
            self.advance();
            return match &self.list()?.items()[..] {
                [left, right] => self.equated(left, right).map(Some),
                _ => refuse(token, format!("`{name}` takes the two sides of an equation")),
            };
        }
        if is_called && name == "System" {
            if std::mem::replace(&mut self.scope.has_system, true) {
                return refuse(token, "only the first `System` of a script is read");
            }
            self.advance();
            return self.system_arguments().map(Some);
        }
        let is_prefix = program == Program::Macaulay2 && next.kind == Kind::Name;
        if (is_called || is_prefix) && program.table().collections.contains(&name) {
            // The name counts as a bracket, since Macaulay2 needs none.
            self.open()?;
            let gathered = if is_called { self.list()? } else { self.value()? };
            self.depth -= 1;
            let items = gathered.items();
            return Ok(Some(match &items[..] {
                [first] if matches!(first.shape, Shape::List(_)) => first.clone(),
                _ => gathered,
            }));
        }
        let whole = if self.ends_value(self.position + 1) { self.assigned(token)? } else { None };
        let whole = whole.filter(|value| !matches!(value.shape, Shape::Scalar(_)));
        self.position += usize::from(whole.is_some());
        Ok(whole)
    }

    /// The equations in the bracket that comes next. Later arguments may name the unknowns and the parameters.
    pub(super) fn system_arguments(&mut self) -> Parsed<Value> {
        let (open, outer) = (self.open()?, self.spaced_depth.take());
        let (mut equations, mut lists) = (vec![self.value()?], 0);
        let mut unknowns = Vec::new();
        while self.accept(Kind::Comma) || self.accept(Kind::Semicolon) {
            let (start, depth, known) = (self.position, self.depth, self.scope.variables.len());
            let is_keyword = self.peek().kind == Kind::Name
                && self.ahead(1).text(self.text) == "="
                && self.program() != Some(Program::Maple);
            let keyword = if is_keyword { self.advance().text(self.text) } else { "" };
            self.position += usize::from(is_keyword);
            let is_text = self.peek().kind == Kind::Unknown;
            let value = self.value().and_then(|value| {
                if self.ends_value(self.position) { Ok(value) } else { Err(self.unexpected("`,`")) }
            });
            let variables = value
                .as_ref()
                .ok()
                .and_then(|value| self.unknowns_in(value))
                .filter(|all| all.iter().all(|&own| own < known));
            let may_be_equation = self.program() == Some(Program::Matlab)
                && (self.scope.is_closed || matches!(value, Ok(Value { shape: Shape::Equation(_), .. })))
                && unknowns.is_empty()
                && !is_keyword
                && !is_text;
            match (keyword, variables) {
                ("parameters", Some(variables)) => self.scope.given = variables,
                ("", Some(variables)) if lists > 0 && self.program() == Some(Program::Julia) => {
                    self.scope.given = variables
                }
                ("target_parameters", _) => self.scope.given_values = value?.leaves(),
                ("" | "variables", Some(variables)) => {
                    unknowns.extend(variables);
                    lists += 1;
                }
                _ if may_be_equation && value.as_ref().map_or(true, |own| self.has_variables(own)) => {
                    equations.push(value?)
                }
                _ => {
                    (self.position, self.depth, self.spaced_depth) = (start, depth, None);
                    self.skip_argument(SHAPING_OUTPUT.contains(&keyword));
                }
            }
        }
        if !unknowns.is_empty() {
            self.scope.unknowns = Some(unknowns);
        }
        (self.spaced_depth, self.depth) = (outer, self.depth - 1);
        self.close(open)?;
        Value::list(open.offset(), equations)
    }

    /// Variables alone, or each with a start as in `FindRoot`.
    fn unknowns_in(&self, value: &Value) -> Option<Vec<usize>> {
        let builder = &self.scope.builder;
        let started = |value: &Value| match &value.items()[..] {
            [variable, start, ..] if !self.has_variables(start) => variable.variables(builder),
            _ => None,
        };
        let each_started =
            || value.items().iter().map(started).collect::<Option<Vec<_>>>().map(|all| all.concat());
        value
            .variables(builder)
            .or_else(|| started(value))
            .or_else(each_started)
            .filter(|all| !all.is_empty())
    }

    pub(super) fn has_variables(&self, value: &Value) -> bool {
        value.leaves().iter().any(|leaf| self.scope.builder.has_variables(leaf.0))
    }

    fn skip_argument(&mut self, is_harmless: bool) {
        let (first, mut depth) = (self.peek(), 0);
        while self.peek().kind != Kind::End
            && (depth > 0 || !matches!(self.peek().kind, Kind::Comma | Kind::Semicolon | Kind::Close))
        {
            depth += self.advance().nesting();
        }
        let written = self.text.get(first.offset()..self.tokens[self.position - 1].end()).unwrap_or("");
        if !written.is_empty() && !is_harmless {
            let what = if written.contains(['"', '\'']) { "an option".into() } else { quoted(written) };
            self.scope.notices.push(format!("{what} is not applied: ugen finds all complex solutions"));
        }
    }
}

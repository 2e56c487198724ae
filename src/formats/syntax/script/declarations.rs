//! The statements by which a script makes its variables.

use super::{Program, Reader};
use crate::formats::syntax::lexer::{Kind, Token};
use crate::formats::syntax::lists::Value;
use crate::formats::syntax::parser::{at, refuse};
use crate::formats::text::{Fault, Parsed, quoted};
use crate::poly::{Checked, limits};

const ASSUMPTIONS: [&str; 7] =
    ["real", "nonzero", "positive", "negative", "nonnegative", "integer", "rational"];
pub(super) const NOT_ASSUMED: &str =
    "assumptions on the variables are not applied: `--real`, `--positive` and `--where` do that";

pub(in crate::formats::syntax) fn prime_field(characteristic: &str) -> String {
    format!(
        "the field has characteristic {}, and ugen solves over the complex numbers",
        quoted(characteristic.trim())
    )
}

/// The pieces between marks that are outside brackets.
fn pieces<'a>(text: &'a str, is_mark: impl Fn(char) -> bool + 'a) -> impl Iterator<Item = &'a str> {
    let mut depth = 0;
    let splits = move |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0 && is_mark(c)
    };
    text.split(splits).map(str::trim).filter(|piece| !piece.is_empty())
}

fn unbracketed(text: &str) -> &str {
    text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text).trim()
}

/// The whole numbers from one to the other.
fn numbers(from: &str, to: &str) -> Checked<std::ops::RangeInclusive<usize>> {
    let range =
        from.trim().parse().ok().zip(to.trim().parse().ok()).filter(|&(_, to)| to <= limits::VARIABLES + 1);
    let refusal =
        || format!("a range of variables needs whole numbers up to the limit of {}", limits::VARIABLES);
    range.map(|(from, to)| from..=to).ok_or_else(refusal)
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// `x`, or those of `a..d`, `x_1..x_3` or `x(1..3)`.
fn ring_names(piece: &str) -> Checked<Vec<String>> {
    let Some((from, to)) = piece.split_once("..").map(|(from, to)| (from.trim(), to.trim())) else {
        return Ok(vec![piece.into()]);
    };
    if let Some(((stem, from), to)) = from.split_once('(').zip(to.strip_suffix(')')) {
        return Ok(numbers(from, to)?.map(|index| format!("{stem}[{index}]")).collect());
    }
    if let ([from], [to]) = (from.as_bytes(), to.as_bytes()) {
        return Ok((*from..=*to).map(|letter| char::from(letter).into()).collect());
    }
    let stem = from.trim_end_matches(is_digit);
    Ok(numbers(&from[stem.len()..], to.strip_prefix(stem).unwrap_or(to))?
        .map(|index| format!("{stem}{index}"))
        .collect())
}

/// `x`, or those of SymPy's `x:3`, `x1:4` or `a:d`.
fn symbol_names(piece: &str) -> Checked<Vec<String>> {
    let Some((from, to)) =
        piece.replace(['(', ')'], "").split_once(':').map(|(from, to)| (from.to_string(), to.to_string()))
    else {
        return Ok(vec![piece.into()]);
    };
    if !to.starts_with(is_digit) {
        return ring_names(&format!("{from}..{to}"));
    }
    let stem = from.trim_end_matches(is_digit);
    let range = numbers(if stem == from { "0" } else { &from[stem.len()..] }, &to)?;
    Ok((*range.start()..*range.end()).map(|index| format!("{stem}{index}")).collect())
}

/// Those of MATLAB's vector `x` of this size, as in `[1 3]`.
fn vector_names(stem: &str, size: &str) -> Checked<Vec<String>> {
    match size.split(|c| !is_digit(c)).filter(|own| !own.is_empty()).collect::<Vec<_>>()[..] {
        ["1", length] | [length, "1"] => {
            Ok(numbers("1", length)?.map(|index| format!("{stem}{index}")).collect())
        }
        _ => Err("a matrix of variables is not read: declare its entries".into()),
    }
}

impl Reader<'_> {
    /// Reads the statement if it is a declaration.
    pub(super) fn declaration(&mut self, statement: &[Token]) -> Parsed<bool> {
        let (text, first, last) = (self.parser.text, statement[0], statement[statement.len() - 1]);
        let word = |position: usize| statement.get(position).map_or("", |token| token.text(text));
        let after =
            |position: usize| statement.get(position).map_or("", |token| &text[token.end()..last.end()]);
        let sign = statement.iter().position(|token| matches!(token.text(text), "=" | ":="));
        let call = sign.map_or(0, |sign| sign + 1);
        let declared = match (self.program, word(0), word(call).split('[').next().unwrap_or("")) {
            (Program::Julia, "@", _) if matches!(word(1), "var" | "polyvar" | "variables" | "unique_var") => {
                self.julia_variables(first, after(1))
            }
            (Program::Matlab, "syms", _) => self.matlab_symbols(first, after(0)),
            (Program::Sympy, "from", _) if word(1) == "abc" && word(3) != "*" => {
                pieces(after(2), |c| c == ',').try_for_each(|name| self.declare(first, name).map(drop))
            }
            (Program::Sympy | Program::Matlab, _, "symbols" | "Symbol" | "var" | "sym")
                if matches!(word(call + 2), "'" | "\"") =>
            {
                let (inside, rest) = self.source[statement[call + 2].end()..last.end()]
                    .split_once(word(call + 2))
                    .unwrap_or_default();
                if inside.starts_with(|c: char| is_digit(c) || c == '-' || c == '.') {
                    return Ok(false);
                }
                let targets: Vec<_> = statement[..call]
                    .iter()
                    .filter(|token| token.kind == Kind::Name)
                    .map(|token| token.text(text))
                    .collect();
                self.symbols(first, &targets, inside, rest)
            }
            (Program::Singular, "ring", _) if sign.is_none() => Err(prime_field("32003")),
            (Program::Singular, "ring", _) => self.singular_ring(first, after(call - 1)),
            (Program::Macaulay2, _, "QQ" | "RR" | "CC" | "ZZ" | "GF" | "CC_53" | "RR_53")
                if sign.is_some() =>
            {
                let is_field = !after(call - 1).contains('[') && !matches!(word(call), "ZZ" | "GF");
                if is_field {
                    self.fields.insert(word(0).into());
                    return Ok(true);
                }
                self.macaulay2_ring(first, after(call - 1))
            }
            (Program::Macaulay2, _, field) if sign.is_some() && self.fields.contains(field) => {
                self.macaulay2_ring(first, after(call - 1))
            }
            (Program::Singular, "qring" | "minpoly" | "setring", _) => {
                return refuse(first, "only one polynomial ring over the complex numbers is read");
            }
            _ => return Ok(false),
        };
        self.parser.scope.is_closed = true;
        at(first, declared).map(|()| true)
    }

    fn declare(&mut self, place: Token, name: &str) -> Checked<Value> {
        let tokens = crate::formats::syntax::lexer::tokens(name, self.parser.scope.dialect);
        if !matches!(tokens[..], [only, _] if only.kind == Kind::Name) {
            return Err(format!("{} is not read as the name of a variable", quoted(name)));
        }
        let scope = &mut self.parser.scope;
        // Declaring a symbol again gives the same one.
        scope.builder.spend(100)?;
        let position = scope.variables.iter().position(|own| own == name);
        scope.forget(name);
        let variable = match position.map(|position| scope.builder.variable(position)) {
            Some(known) => scope.define(name, known).map(|()| known)?,
            None => scope.add_variable(name)?,
        };
        Ok(Value::of(place.offset(), variable))
    }

    fn declare_list(&mut self, place: Token, name: &str, entries: &[String]) -> Checked<()> {
        let entries = entries.iter().map(|entry| self.declare(place, entry)).collect::<Checked<_>>()?;
        self.parser.scope.forget(name);
        self.parser.scope.others.insert(name.into(), Value::list(place.offset(), entries));
        Ok(())
    }

    fn julia_variables(&mut self, place: Token, text: &str) -> Checked<()> {
        for piece in pieces(unbracketed(text), |c| c.is_whitespace() || c == ',') {
            let Some((stem, ranges)) = piece.strip_suffix(']').and_then(|rest| rest.split_once('[')) else {
                self.declare(place, piece)?;
                continue;
            };
            let mut indices = vec![String::new()];
            for range in ranges.split(',') {
                let (from, to) = range.split_once(':').unwrap_or((range, range));
                let scope = &self.parser.scope;
                let named = scope.get(to.trim()).and_then(|own| scope.builder.value(own)?.to_integer());
                let range = numbers(from, &named.map_or(to.into(), |value| value.to_string()))?;
                if *range.start() != 1 {
                    return Err("a range of variables is read only if it starts at 1".into());
                }
                // A single index runs down the columns.
                let longer =
                    range.flat_map(|index| indices.iter().map(move |known| format!("{known},{index}")));
                indices = longer.take(limits::VARIABLES + 1).collect();
            }
            self.declare_list(
                place,
                stem,
                &indices.iter().map(|own| format!("{stem}[{}]", &own[1..])).collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    }

    fn matlab_symbols(&mut self, place: Token, text: &str) -> Checked<()> {
        let all: Vec<_> = pieces(text, char::is_whitespace).collect();
        let size = all.iter().find(|piece| piece.starts_with('['));
        for &name in all.iter().filter(|piece| !piece.starts_with('[')) {
            match size {
                _ if ASSUMPTIONS.contains(&name) => self.parser.scope.notices.push(NOT_ASSUMED.into()),
                Some(size) => self.declare_list(place, name, &vector_names(name, size)?)?,
                None => drop(self.declare(place, name)?),
            }
        }
        Ok(())
    }

    /// `targets = symbols('inside'rest`
    fn symbols(&mut self, place: Token, targets: &[&str], inside: &str, rest: &str) -> Checked<()> {
        if ASSUMPTIONS.iter().any(|word| rest.contains(word)) {
            self.parser.scope.notices.push(NOT_ASSUMED.into());
        }
        let mut names = Vec::new();
        for piece in inside.split([' ', ',']).filter(|piece| !piece.is_empty()) {
            names.extend(if rest.contains('[') { vector_names(piece, rest)? } else { symbol_names(piece)? });
            names.truncate(limits::VARIABLES + 1);
        }
        match targets {
            [] => names.iter().try_for_each(|name| self.declare(place, name).map(drop)),
            [list] if names.len() > 1 => self.declare_list(place, list, &names),
            _ if targets.len() != names.len() => {
                Err(format!("{} names are given {} symbols", targets.len(), names.len()))
            }
            _ => targets.iter().try_for_each(|name| self.declare(place, name).map(drop)),
        }
    }

    fn declare_ring<'t>(&mut self, place: Token, variables: impl Iterator<Item = &'t str>) -> Checked<()> {
        if self.parser.scope.unknowns.is_some() {
            return Err("only one polynomial ring is read".into());
        }
        let mut unknowns = Vec::new();
        for piece in variables {
            for name in ring_names(piece)? {
                unknowns.extend(
                    self.declare(place, &name)?.variables(&self.parser.scope.builder).unwrap_or_default(),
                );
            }
        }
        self.parser.scope.unknowns = Some(unknowns);
        if self.program == Program::Macaulay2 {
            let fault = Fault::new(
                place.offset(),
                "this ring is used for more than its variables, which is not read",
            );
            self.parser.scope.others.insert(place.text(self.parser.text).into(), Err(fault));
        }
        Ok(())
    }

    fn singular_ring(&mut self, place: Token, text: &str) -> Checked<()> {
        let [field, variables, order, ..] = pieces(text, |c| c == ',').collect::<Vec<_>>()[..] else {
            return Err("a ring is read in the form `ring R = 0, (x, y), dp;`".into());
        };
        if order
            .split(|c: char| !c.is_alphabetic())
            .any(|own| matches!(own, "ds" | "Ds" | "ls" | "ws" | "Ws"))
        {
            return Err("the ring is local, and ugen finds the solutions everywhere".into());
        }
        let mut field = pieces(unbracketed(field), |c| c == ',');
        let (kind, names) = (
            field.next().unwrap_or(""),
            field.filter(|name| !name.starts_with(is_digit)).collect::<Vec<_>>(),
        );
        match kind {
            "complex" => {
                let unit = self.parser.scope.builder.constant(crate::poly::Constant::imaginary_unit());
                self.parser.scope.define(names.first().unwrap_or(&"i"), unit)?;
            }
            "0" | "real" | "QQ" => names.iter().try_for_each(|name| self.declare(place, name).map(drop))?,
            _ => return Err(prime_field(kind)),
        }
        self.declare_ring(place, pieces(unbracketed(variables), |c| c == ','))
    }

    fn macaulay2_ring(&mut self, place: Token, text: &str) -> Checked<()> {
        let (field, rest) = text.split_once('[').unwrap_or((text, ""));
        if let Some(size) = field
            .trim()
            .strip_prefix("ZZ")
            .and_then(|rest| rest.trim().strip_prefix('/'))
            .or(field.trim().strip_prefix("GF"))
        {
            return Err(prime_field(unbracketed(size).split(['^', ',']).next().unwrap_or(size)));
        }
        let variables = rest.trim_end().strip_suffix(']').filter(|inside| !inside.contains('['));
        let variables = variables.ok_or("a ring is read in the form `R = QQ[x, y]`")?;
        self.declare_ring(place, pieces(variables, |c| c == ',').filter(|piece| !piece.contains("=>")))
    }
}

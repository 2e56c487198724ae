//! Scripts of other programs, up to the call that solves. Nothing is run: declarations and assignments are
//! read as text, and any statement that could change the equations in another way is refused.

mod cleaning;
mod declarations;
mod names;
mod table;

use rustc_hash::FxHashSet;

use super::lexer::{self, Kind, Token};
use super::lists::{Shape, Value};
use super::parser::{Parser, at, refuse};
use super::scope::{Dialect, Scope, canonical, natural_order};
use crate::formats::text::{Fault, Parsed, quoted};
use crate::poly::{Expr, GroupKind, Node, System};
pub(super) use declarations::prime_field;
pub(super) use table::Program;

const OWN_FUNCTIONS: &str = "a script's own functions are not read: write the equations out";

struct Reader<'a> {
    /// The text with its strings, which the parser's lacks.
    source: &'a str,
    program: Program,
    parser: Parser<'a>,
    /// Macaulay2's names for the complex numbers.
    fields: FxHashSet<String>,
    /// Whether Mathematica's `:=` has been met, which takes the values that names have later.
    has_delayed: bool,
    /// Each value that was stated or assigned, with the name that it got.
    values: Vec<(Option<String>, Parsed<Value>)>,
}

pub(super) fn read(source: &str, program: Program) -> Parsed<System> {
    let (text, dialect) = (&cleaning::cleaned(source, program), Dialect::Script(program));
    let tokens = &statements(text, &lexer::tokens(text, dialect), program);
    let mut reader = Reader {
        source,
        program,
        parser: Parser::new(text, tokens, dialect),
        fields: FxHashSet::default(),
        has_delayed: false,
        values: Vec::new(),
    };
    let mut start = 0;
    for statement in tokens.split(|token| token.kind == Kind::End).filter(|own| !own.is_empty()) {
        (reader.parser.position, reader.parser.depth, reader.parser.spaced_depth) = (start, 0, None);
        if program == Program::Macaulay2 && statement[0].text(text) == "end" {
            break;
        }
        if let Some(equations) = reader.statement(statement)? {
            return reader.into_system(equations.leaves());
        }
        start += statement.len() + 1;
    }
    let equations = reader.unused_values()?;
    reader.into_system(equations)
}

/// The same tokens, with an end in place of what separates two statements.
fn statements(text: &str, tokens: &[Token], program: Program) -> Vec<Token> {
    let (mut all, mut depth) = (Vec::<Token>::with_capacity(tokens.len()), 0);
    for &token in tokens {
        let last = all.last().copied().filter(|last| last.kind != Kind::End);
        let is_mark = depth <= 0
            && (token.kind == Kind::Semicolon
                || matches!(
                    (token.kind, program),
                    (Kind::Colon, Program::Maple) | (Kind::Comma, Program::Matlab)
                ));
        let is_finished = last.is_some_and(|last| {
            matches!(
                last.kind,
                Kind::Number | Kind::Name | Kind::Close | Kind::Superscript | Kind::Unknown | Kind::Colon
            ) || text[..last.offset()].trim_end_matches(' ').ends_with("import")
        });
        let ends_line = depth <= 0 && token.starts_line && is_finished && program.table().line_ends_statement;
        if is_mark || ends_line || token.kind == Kind::End {
            all.extend(last.map(Token::then_end));
            depth = 0;
        }
        if !is_mark && token.kind != Kind::End {
            depth += token.nesting();
            all.push(token);
        }
    }
    all
}

impl Reader<'_> {
    /// Returns the equations, if the statement solves them.
    fn statement(&mut self, statement: &[Token]) -> Parsed<Option<Value>> {
        let (text, table) = (self.parser.text, self.program.table());
        let is_word = |token: &Token, words: &[&str]| {
            words.contains(&token.text(text)) && self.parser.scope.get(token.text(text)).is_none()
        };
        let is_call = |pair: &[Token]| {
            pair[1].kind == Kind::Open || pair[1].kind == Kind::Name && self.program == Program::Macaulay2
        };
        let solver = statement.windows(2).position(|pair| is_word(&pair[0], table.solvers) && is_call(pair));
        let first = statement
            .iter()
            .find(|token| token.text(text) != "@")
            .unwrap_or(&statement[0])
            .text(text)
            .split('[')
            .next()
            .unwrap_or("");
        let control = statement.iter().copied().find(|token| is_word(token, table.control));
        if statement.iter().any(|token| {
            matches!(token.text(text), "assume" | "assumeAlso" | "assuming" | "Assuming" | "RealDomain")
        }) {
            self.parser.scope.notices.push(declarations::NOT_ASSUMED.into());
        }
        if let Some(position) = statement
            .iter()
            .position(|token| matches!(token.text(text), "mod" | "Modulus" | "modulus"))
            .filter(|_| solver.is_some())
        {
            let number = statement[position..].iter().find(|token| token.kind == Kind::Number);
            return refuse(statement[position], prime_field(number.map_or("p", |token| token.text(text))));
        }
        if matches!(first, "Clear" | "ClearAll" | "Remove" | "restart" | "clear" | "clearvars") {
            self.clear(statement);
        }
        if self.declaration(statement)? || solver.is_none() && table.ignored.contains(&first) {
            return Ok(None);
        }
        if let Some(token) = control {
            let cause = "ugen runs no loops, branches or functions of a script: build the equations in Python and give them to the package `ugen`, or have the script print them";
            return refuse(token, format!("{} is not read, since {cause}", quoted(token.text(text))));
        }
        if let Some(position) = solver {
            self.parser.position += position + 1;
            return self.solved(statement[position]).map(Some);
        }
        if matches!(first, "assume" | "assumeAlso") || table.types.contains(&first) && statement.len() == 2 {
            return Ok(None);
        }
        if let Some(&slash) = statement.iter().find(|token| first == "int" && token.kind == Kind::Divide) {
            return refuse(slash, "a division of whole numbers with a remainder is not read");
        }
        let skipped = usize::from(
            table.types.contains(&first) && statement.get(1).is_some_and(|own| own.kind == Kind::Name),
        );
        let mut depth = 0;
        let sign = statement.iter().position(|token| {
            depth += token.nesting();
            depth == 0 && table.assignments.contains(&token.text(text))
        });
        self.has_delayed |= self.program == Program::Mathematica
            && sign.is_some_and(|sign| statement[sign].kind == Kind::Defines);
        let targets = sign.and_then(|sign| statement.get(skipped..sign));
        match targets.filter(|all| all.iter().all(|own| matches!(own.kind, Kind::Name | Kind::Comma))) {
            Some(targets) => {
                self.parser.position += skipped + targets.len() + 1;
                let names: Vec<_> = targets.iter().copied().filter(|own| own.kind == Kind::Name).collect();
                // One polynomial is still an ideal, whose sum with another is no sum of polynomials.
                let is_list = self.program == Program::Singular
                    && (matches!(first, "ideal" | "list") || self.parser.scope.others.contains_key(first));
                self.assignment(&names, is_list)?;
            }
            None if targets.is_some_and(|all| all.get(1).is_some_and(|own| own.kind == Kind::Open))
                && self.parser.scope.get(first).is_none() =>
            {
                return refuse(statement[0], OWN_FUNCTIONS);
            }
            None => {
                let value = self.whole_value()?;
                self.values.push((None, Ok(value)));
            }
        }
        Ok(None)
    }

    /// Forgets the values of the names that follow the first word, or else of all.
    fn clear(&mut self, statement: &[Token]) {
        let words = statement
            .iter()
            .filter(|token| token.kind == Kind::Name)
            .flat_map(|token| token.text(self.parser.text).split(['[', ']', ',', ' ']));
        let named: FxHashSet<_> = words.skip(1).filter(|word| !matches!(*word, "" | "all")).collect();
        let scope = &mut self.parser.scope;
        if named.is_empty() {
            self.values.drain(..).filter_map(|own| own.0).for_each(|name| scope.forget(&name));
        }
        for name in named {
            if !scope.variables.iter().any(|own| own == name) {
                scope.forget(name);
            }
        }
    }

    /// The arguments that come next.
    fn solved(&mut self, solver: Token) -> Parsed<Value> {
        let (parser, solvers) = (&mut self.parser, self.program.table().solvers);
        let (text, start) = (parser.text, parser.position);
        let equations = if matches!(parser.peek().text(text), "(" | "[") {
            parser.system_arguments()?
        } else {
            parser.value()?
        };
        // Asking something else about the same named system loses nothing.
        let argument = |call: &[Token]| {
            call.iter()
                .find(|token| token.kind != Kind::Open)
                .filter(|token| token.kind == Kind::Name)
                .map(|token| token.text(text))
        };
        let named = argument(&parser.tokens[start..parser.position])
            .filter(|name| parser.scope.others.contains_key(*name));
        let is_another = |call: &[Token]| {
            solvers.contains(&call[0].text(text))
                && (named.is_none()
                    || call[0].text(text) == solver.text(text)
                    || argument(&call[1..]) != named)
        };
        if parser.tokens[parser.position..].windows(3).any(is_another) {
            parser.scope.notices.push(format!(
                "the script is read only as far as its first call of {}",
                quoted(solver.text(text))
            ));
        }
        Ok(equations)
    }

    /// The rest of the statement. With commas it is a list.
    fn whole_value(&mut self) -> Parsed<Value> {
        let parser = &mut self.parser;
        let mut rest = parser.tokens[parser.position..].iter().take_while(|token| token.kind != Kind::End);
        if let Some(&arrow) = rest.find(|token| {
            self.program != Program::Mathematica && parser.text[token.offset()..].starts_with("->")
        }) {
            return refuse(arrow, OWN_FUNCTIONS);
        }
        let mut items = vec![parser.value()?];
        while parser.accept(Kind::Comma) && parser.peek().kind != Kind::End {
            items.push(parser.value()?);
        }
        parser.expect(Kind::End, "an operator or the end of the statement")?;
        if items.len() == 1 { Ok(items.remove(0)) } else { Value::list(items[0].offset, items) }
    }

    /// A value that cannot be read is a fault only where it is used.
    fn assignment(&mut self, targets: &[Token], is_list: bool) -> Parsed<()> {
        let value = self
            .whole_value()
            .and_then(|own| if is_list { Value::list(own.offset, own.items().to_vec()) } else { Ok(own) });
        let part = |position: usize| match &value {
            Ok(value) if targets.len() > 1 && value.items().len() == targets.len() => {
                Ok(value.items()[position].clone())
            }
            Ok(value) if targets.len() > 1 => {
                Err(Fault::new(value.offset, "there are not as many values as names"))
            }
            other => other.clone(),
        };
        targets.iter().enumerate().try_for_each(|(position, &target)| self.assign(target, part(position)))
    }

    fn assign(&mut self, target: Token, mut value: Parsed<Value>) -> Parsed<()> {
        let (scope, mut name) =
            (&mut self.parser.scope, canonical(target.text(self.parser.text)).into_owned());
        let is_symbolic = matches!(self.program, Program::Mathematica | Program::Maple);
        if is_symbolic && name.split_once('[').is_some_and(|own| own.1.contains('_')) {
            return refuse(target, OWN_FUNCTIONS);
        }
        if let Some((stem, columns)) = name
            .clone()
            .split_once('[')
            .and_then(|(stem, size)| Some((stem, size.split_once("][")?.1)))
            .filter(|_| self.program == Program::Singular)
        {
            let columns = columns.trim_end_matches(']').parse().unwrap_or(1).max(1);
            let rows = value?
                .items()
                .chunks(columns)
                .map(|row| Value::list(target.offset(), row.to_vec()))
                .collect::<Parsed<_>>()?;
            (name, value) = (stem.into(), Value::list(target.offset(), rows));
        } else if let Some((stem, index)) = name.clone().split_once('[').filter(|_| !is_symbolic) {
            let known = scope.others.get(stem).and_then(|own| own.as_ref().ok()).map(Value::items);
            let mut items = known.map_or_else(Vec::new, |items| items.to_vec());
            at(target, scope.builder.spend(items.len()))?;
            let index = index
                .trim_end_matches(']')
                .parse::<usize>()
                .ok()
                .and_then(|own| own.checked_sub(self.program.table().first_index));
            let Some(index) = index.filter(|&index| index <= items.len()) else {
                return refuse(
                    target,
                    "entries are read only if they are assigned in order, and by one index",
                );
            };
            items.splice(index..items.len().min(index + 1), [value?]);
            (name, value) = (stem.into(), Value::list(target.offset(), items));
        }
        let is_variable = scope.get(&name).is_some_and(|own| matches!(scope.builder.expressions().node(own), Node::Variable(index) if scope.variables[*index] == name));
        if is_variable && is_symbolic || self.has_delayed && scope.used.contains(&name) {
            return refuse(
                target,
                format!("{} gets its value after it is used: assign it first", quoted(&name)),
            );
        }
        scope.forget(&name);
        match &value {
            Ok(Value { shape: Shape::Scalar(expr), .. }) => at(target, scope.define(&name, *expr))?,
            _ => drop(scope.others.insert(name.clone(), value.clone())),
        }
        self.values.push((Some(name), value));
        Ok(())
    }

    /// Without a call that solves, the equations are the values that nothing else uses.
    fn unused_values(&mut self) -> Parsed<Vec<(Expr, usize)>> {
        let (mut seen, mut unused) = (FxHashSet::default(), Vec::new());
        for (name, value) in std::mem::take(&mut self.values).into_iter().rev() {
            if name.is_none_or(|name| !self.parser.scope.used.contains(&name) && seen.insert(name)) {
                let value = value?;
                let leaves = value.leaves();
                self.parser
                    .scope
                    .builder
                    .spend(leaves.len())
                    .map_err(|cause| Fault::new(value.offset, cause))?;
                let is_new = unused.last().is_none_or(|last: &Value| last.leaves() != leaves);
                // In a ring, variables alone can be an ideal. Elsewhere they are a list of the unknowns.
                let has_ring = matches!(self.program, Program::Singular | Program::Macaulay2);
                let is_system = self.parser.has_variables(&value)
                    && (has_ring || value.variables(&self.parser.scope.builder).is_none());
                unused.extend((is_new && is_system).then_some(value));
            }
        }
        if let [last, _, ..] = &unused[..]
            && unused.iter().any(|value| matches!(value.shape, Shape::List(_)))
        {
            return Err(Fault::new(
                last.offset,
                "the script has several systems, and no call that says which to solve",
            ));
        }
        Ok(unused.iter().rev().flat_map(Value::leaves).collect())
    }

    /// Names that occur and are not among the unknowns become parameters.
    fn into_system(self, equations: Vec<(Expr, usize)>) -> Parsed<System> {
        let (mut script, roots) = (self.parser.scope, equations.iter().map(|own| own.0).collect::<Vec<_>>());
        let (graph, offset) = (script.builder.expressions(), equations.first().map_or(0, |own| own.1));
        let variable = |expr| if let Node::Variable(index) = graph.node(expr) { Some(*index) } else { None };
        let mut occurring: Vec<_> = graph.needed_by(&roots).into_iter().filter_map(variable).collect();
        match script.is_closed {
            true => occurring.sort_unstable(),
            false => occurring.sort_by(|&a, &b| natural_order(&script.variables[a], &script.variables[b])),
        }
        let unknowns = script
            .unknowns
            .take()
            .unwrap_or_else(|| occurring.iter().copied().filter(|own| !script.given.contains(own)).collect());
        let (mut scope, mut nodes) = (Scope::new(Dialect::Plain), vec![None; script.variables.len()]);
        let (group, place) = (scope.add_group(GroupKind::Affine), |cause| Fault::new(offset, cause));
        for (position, &(value, offset)) in script.given_values.iter().enumerate() {
            let own = script.given.get(position).filter(|_| script.given.len() == script.given_values.len());
            let (&own, _) = own
                .zip(graph.constant(value))
                .ok_or_else(|| Fault::new(offset, "each of the system's `parameters` needs one number"))?;
            nodes[own] = Some(graph.node(value).clone());
        }
        for (position, own) in unknowns.iter().chain(&occurring).copied().enumerate() {
            let name = &script.variables[own];
            if nodes[own].is_none() {
                if position < unknowns.len() {
                    scope.declare_variable(name, group)
                } else {
                    scope.declare_parameter(name)
                }
                .map_err(place)?;
                nodes[own] = scope.get(name).map(|expr| scope.builder.expressions().node(expr).clone());
            }
        }
        scope.builder.approximate = script.builder.approximate;
        let node = |own: usize| nodes[own].clone().unwrap_or(Node::Variable(own));
        let copies = scope.builder.import(graph, &roots, node, Node::Parameter).map_err(place)?;
        copies
            .into_iter()
            .zip(equations)
            .try_for_each(|(copy, (_, offset))| scope.add_equation(copy, offset))?;
        let mut seen = FxHashSet::default();
        scope.notices = script.notices.into_iter().filter(|notice| seen.insert(notice.clone())).collect();
        super::slips::check_spellings(&mut scope);
        scope.into_system()
    }
}

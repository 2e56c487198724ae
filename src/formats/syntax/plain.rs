//! The plain format: equations as people type or paste them, with optional declarations.

use super::doubts::{Doubts, check_double_minus};
use super::lexer::{Kind, Token};
use super::parser::{Parser, at, refuse};
use super::scope::Dialect;
use super::{Context, slips};
use crate::formats::text::Parsed;
use crate::poly::{GroupKind, System};

#[derive(Clone, Copy)]
enum Declaration {
    Group(GroupKind),
    Parameter,
    PathVariable,
    Coefficients,
}

pub(super) fn read(text: &str, tokens: &[Token], context: Context) -> Parsed<System> {
    let mut notices = Vec::new();
    let unnumbered = slips::without_numbering(text, tokens, &mut notices);
    let mut parser = Parser::new(text, unnumbered.as_deref().unwrap_or(tokens), Dialect::Plain);
    parser.scope.notices = notices;
    match context {
        Context::Alone => {}
        Context::After(system) => {
            parser.scope.expected = Some(system.variables.iter().chain(&system.parameters).cloned().collect())
        }
        Context::Declared(declarations) => at(parser.peek(), declarations.apply(&mut parser.scope))?,
    }
    check_double_minus(&mut parser)?;
    slips::check_percent(&mut parser)?;
    let statements = declarations(&mut parser)?;
    (parser.tokens, parser.position) = (&statements, 0);
    let list = opening_of_list(&mut parser);
    let mut doubts = Doubts::new(&parser, list.is_some());
    parser.one_a_line = !has_separators(&statements[parser.position..]);
    loop {
        while parser.accept(Kind::Semicolon) {}
        if parser.peek().kind == Kind::End || list.is_some() && parser.peek().kind == Kind::Close {
            break;
        }
        let start = parser.position;
        if (parser.peek().kind, parser.ahead(1).kind) == (Kind::Name, Kind::Defines) {
            definition(&mut parser)?;
        } else {
            parser.equation()?;
        }
        doubts.check_statement(&parser, start)?;
        let next = parser.peek();
        match next.kind {
            Kind::Comma | Kind::Semicolon | Kind::End => _ = parser.advance(),
            Kind::Close if list.is_some() => {}
            Kind::Close => return refuse(next, format!("this `{}` closes nothing", next.text(text))),
            _ if next.starts_line && parser.one_a_line => {}
            _ if next.starts_line => {
                return Err(parser.unexpected("an operator, or `;` or `,` after the line above"));
            }
            _ => return Err(parser.unexpected("an operator or the end of the equation")),
        }
    }
    if let Some(open) = list {
        parser.close(open)?;
    }
    slips::check_exponents(&mut parser);
    doubts.check_system(&mut parser.scope)?;
    parser.scope.into_system()
}

/// Reads the declarations, wherever they stand, and returns all the other tokens.
fn declarations(parser: &mut Parser) -> Parsed<Vec<Token>> {
    let mut others: Vec<Token> = Vec::with_capacity(parser.tokens.len());
    let mut at_start = true;
    loop {
        let (token, next) = (parser.peek(), parser.ahead(1));
        let could_declare =
            (at_start || token.starts_line) && token.kind == Kind::Name && next.kind == Kind::Name;
        let declaration = match token.text(parser.text) {
            _ if !could_declare => None,
            "variable_group" => Some(Declaration::Group(GroupKind::Affine)),
            "hom_variable_group" => Some(Declaration::Group(GroupKind::Projective)),
            "parameter" if !next.starts_line => Some(Declaration::Parameter),
            "pathvariable" => Some(Declaration::PathVariable),
            "coefficients" if next.text(parser.text) == "approximate" => Some(Declaration::Coefficients),
            word @ ("variable" | "variables" | "var" | "vars" | "parameters" | "constant" | "random")
                if !next.starts_line =>
            {
                return refuse(
                    token,
                    format!(
                        "`{word}` declares nothing here: use `variable_group`, `parameter`, or `name := value`"
                    ),
                );
            }
            _ => None,
        };
        parser.advance();
        if let Some(declaration) = declaration {
            declare(parser, declaration)?;
            at_start = true;
            continue;
        }
        others.push(token);
        at_start = token.kind == Kind::Semicolon;
        if token.kind == Kind::End {
            return Ok(others);
        }
    }
}

fn declare(parser: &mut Parser, declaration: Declaration) -> Parsed<()> {
    let names = parser.names()?;
    let scope = &mut parser.scope;
    let mut group = None;
    for token in names {
        let name = token.text(parser.text);
        let declared = match declaration {
            Declaration::Group(kind) => {
                let group = *group.get_or_insert_with(|| scope.add_group(kind));
                scope.declare_variable(name, group)
            }
            Declaration::Parameter => scope.declare_parameter(name),
            Declaration::PathVariable => scope.declare_path_variable(name),
            Declaration::Coefficients => {
                scope.builder.approximate = true;
                scope.builder.declared_approximate = true;
                Ok(())
            }
        };
        at(token, declared)?;
    }
    if parser.accept(Kind::Semicolon) || parser.peek().starts_line {
        return Ok(());
    }
    Err(parser.unexpected("`,` or `;`"))
}

fn definition(parser: &mut Parser) -> Parsed<()> {
    let name = parser.advance();
    parser.advance();
    let meaning = parser.expression()?;
    at(name, parser.scope.define(name.text(parser.text), meaning))
}

/// Steps inside a `[...]` or `{...}` that holds all the equations, with or without `name =` before it.
fn opening_of_list(parser: &mut Parser) -> Option<Token> {
    let named =
        parser.peek().kind == Kind::Name && matches!(parser.ahead(1).kind, Kind::Equals | Kind::Defines);
    let start = if named { 2 } else { 0 };
    let open = parser.ahead(start);
    if !matches!(open.text(parser.text), "[" | "{") {
        return None;
    }
    let mut depth = 0;
    let mut after = parser.tokens[start..].iter().skip_while(|token| {
        depth += token.nesting();
        depth > 0
    });
    after.next();
    if !after.all(|token| matches!(token.kind, Kind::Semicolon | Kind::End)) {
        return None;
    }
    parser.position = start + 1;
    Some(open)
}

/// Whether `;` or `,` separates the equations, so that an equation may span lines.
fn has_separators(tokens: &[Token]) -> bool {
    let mut depth = 0;
    let mut outermost = tokens.iter().map_while(|token| {
        depth += token.nesting();
        (depth >= 0).then_some((depth, token.kind))
    });
    outermost.any(|place| matches!(place, (0, Kind::Semicolon | Kind::Comma)))
}

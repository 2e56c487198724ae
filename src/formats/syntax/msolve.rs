//! msolve's format: a line of variables, a line with the characteristic, and polynomials between commas.

use super::lexer::{Kind, Token};
use super::parser::{Parser, at, refuse};
use super::scope::Dialect;
use super::script::prime_field;
use crate::formats::text::Parsed;
use crate::poly::{GroupKind, System};

pub(super) fn has_header(text: &str, tokens: &[Token]) -> bool {
    let length = tokens.iter().skip(1).position(|token| token.starts_line).map_or(0, |position| position + 1);
    let is_in_list =
        |(position, token): (usize, &Token)| token.kind == [Kind::Name, Kind::Comma][position % 2];
    tokens[..length].iter().enumerate().all(is_in_list)
        && matches!(tokens[length..], [field, next, ..] if field.kind == Kind::Number && next.starts_line && next.kind != Kind::End
            && field.text(text).bytes().all(|byte| byte.is_ascii_digit()))
}

pub(super) fn read(text: &str, tokens: &[Token]) -> Parsed<System> {
    let mut parser = Parser::new(text, tokens, Dialect::Bertini);
    let group = parser.scope.add_group(GroupKind::Affine);
    while parser.peek().kind == Kind::Name {
        let name = parser.advance();
        at(name, parser.scope.declare_variable(name.text(text), group))?;
        parser.accept(Kind::Comma);
    }
    let field = parser.advance();
    if field.text(text) != "0" {
        return refuse(field, prime_field(field.text(text)));
    }
    while parser.peek().kind != Kind::End {
        parser.equation()?;
        if !parser.accept(Kind::Comma) && parser.peek().kind != Kind::End {
            return Err(
                parser.unexpected("an operator, or the `,` between two polynomials in msolve's format")
            );
        }
    }
    parser.scope.into_system()
}

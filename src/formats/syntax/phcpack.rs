//! PHCpack's format: the counts, then polynomials that end in `;`, then any text.

use super::lexer::{Kind, Token};
use super::parser::{Parser, refuse};
use super::scope::Dialect;
use crate::formats::text::Parsed;
use crate::poly::System;

pub(super) struct Header {
    equations: usize,
    variables: Option<usize>,
}

impl Header {
    /// A first line of one or two counts, with more after it.
    pub fn find(text: &str, tokens: &[Token]) -> Option<Header> {
        let count = |token: &Token| token.text(text).parse().ok().filter(|&count: &usize| count > 0);
        let length = 1 + tokens[1..].iter().position(|token| token.starts_line)?;
        match &tokens[..length] {
            _ if tokens[length].kind == Kind::End => None,
            [equations] => Some(Header { equations: count(equations)?, variables: None }),
            [equations, variables] => {
                Some(Header { equations: count(equations)?, variables: Some(count(variables)?) })
            }
            _ => None,
        }
    }
}

pub(super) fn read(text: &str, tokens: &[Token], header: Header) -> Parsed<System> {
    let mut parser = Parser::new(text, tokens, Dialect::Phcpack);
    parser.position = 1 + usize::from(header.variables.is_some());
    let promised = header.equations;
    for found in 0..promised {
        if parser.peek().kind == Kind::End || parser.ahead(1).kind == Kind::Colon {
            return refuse(
                parser.peek(),
                format!("the first line counts {promised} equations, but there are {found}"),
            );
        }
        parser.equation()?;
        parser
            .expect(Kind::Semicolon, "an operator, or the `;` that ends a polynomial in PHCpack's format")?;
    }
    let (expected, found) = (header.variables.unwrap_or(promised), parser.scope.variables.len());
    if polynomial_follows(&parser) {
        let line = text[..parser.peek().offset()].matches('\n').count() + 1;
        let notice =
            format!("the polynomial on line {line} is ignored: the first line counts {promised} equations");
        parser.scope.notices.push(notice);
    }
    if found != expected {
        let names = parser.scope.variables.join(", ");
        return refuse(
            tokens[0],
            format!(
                "the first line implies {expected} variables, but there are {found} ({names}): it should be `{promised} {found}`"
            ),
        );
    }
    parser.scope.into_system()
}

/// Whether the free text starts with a polynomial that the count leaves out.
fn polynomial_follows(parser: &Parser) -> bool {
    let mut trial = Parser::new(parser.text, &parser.tokens[parser.position..], Dialect::Phcpack);
    trial.equation().is_ok()
        && trial.peek().kind == Kind::Semicolon
        && trial.scope.variables.iter().any(|name| parser.scope.get(name).is_some())
        && !trial.tokens[..trial.position]
            .windows(2)
            .any(|pair| pair.iter().all(|token| token.kind == Kind::Name))
}

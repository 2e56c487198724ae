//! Conditions on real solutions, such as `x > 0, 0 <= y < 1`.

use super::Declarations;
use super::lexer::{self, Kind};
use super::parser::{Parser, at};
use super::scope::Dialect;
use crate::error::{Error, Result};
use crate::formats::text::{Parsed, quoted};
use crate::numeric::C64;
use crate::poly::System;

/// Two sides that differ by less than this share of their terms are equal. A solution has about ten digits.
const EQUAL: f64 = 1e-10;

/// Each sign, and whether it holds if the left side is less, equal or greater. The longer ones come first.
const RELATIONS: [(&str, [bool; 3]); 10] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("!=", [true, false, true]),
    ("==", [false, true, false]),
    ("≤", [true, true, false]),
    ("≥", [false, true, true]),
    ("≠", [true, false, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
    ("=", [false, true, false]),
];

#[derive(Clone, Debug)]
pub(crate) struct Conditions {
    /// For each comparison, its left side less its right.
    differences: System,
    relations: Vec<[bool; 3]>,
    variables: Vec<String>,
    parameters: usize,
}

impl Conditions {
    /// In the variables and parameters of this system.
    pub fn read(text: &str, system: &System) -> Result<Conditions> {
        let refuse =
            |cause: String| Error::Invalid(format!("cannot read the condition {}: {cause}", quoted(text)));
        if text.split('`').step_by(2).any(|outside_names| outside_names.contains(['#', '%'])) {
            return Err(refuse("it may have no `#` or `%`".into()));
        }
        Conditions::parse(text, system).map_err(|fault| refuse(fault.cause))
    }

    fn parse(text: &str, system: &System) -> Parsed<Conditions> {
        let tokens = lexer::tokens(text, Dialect::Plain);
        let mut parser = Parser::new(text, &tokens, Dialect::Plain);
        at(parser.peek(), Declarations::of(system).apply(&mut parser.scope))?;
        parser.is_evaluated = true;
        let (mut differences, mut relations) = (Vec::new(), Vec::new());
        loop {
            let (mut left, before) = (parser.expression()?, relations.len());
            while let Some((sign, relation)) =
                RELATIONS.iter().find(|own| text[parser.peek().offset()..].starts_with(own.0))
            {
                let token = parser.peek();
                while parser.peek().kind != Kind::End && parser.peek().offset() < token.offset() + sign.len()
                {
                    parser.advance();
                }
                let right = parser.expression()?;
                differences.push(at(token, parser.scope.builder.difference(left, right))?);
                relations.push(*relation);
                left = right;
            }
            if relations.len() == before {
                return Err(parser.unexpected("`<`, `<=`, `>`, `>=`, `=` or `!=`"));
            }
            if !parser.accept(Kind::Comma) && !parser.accept(Kind::And) {
                parser.expect(Kind::End, "`,` or the end")?;
                return Ok(Conditions {
                    differences: parser.scope.builder.system(&differences, |own| own),
                    relations,
                    variables: system.variables.clone(),
                    parameters: system.parameters.len(),
                });
            }
        }
    }

    /// Whether they are in just these variables, with no parameters.
    pub fn are_in(&self, variables: &[String]) -> bool {
        self.variables == variables && self.parameters == 0
    }

    /// A comparison of what is not a real number fails.
    pub fn hold_at(&self, x: &[C64], parameters: &[C64]) -> bool {
        assert_eq!(
            (x.len(), parameters.len()),
            (self.variables.len(), self.parameters),
            "a point of another system"
        );
        self.differences.values_at(x, parameters).iter().zip(&self.relations).all(|(own, relation)| {
            let (value, noise) = (own.value, EQUAL * own.terms);
            value.is_finite()
                && value.im.abs() <= noise
                && relation[usize::from(value.re >= -noise) + usize::from(value.re > noise)]
        })
    }
}

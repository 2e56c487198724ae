//! Substitutions for variables, such as `a = b, b = a`.

use super::lexer::{self, Kind};
use super::parser::{Parser, at, refuse};
use super::scope::canonical;
use super::{Declarations, Dialect};
use crate::error::{Error, Result};
use crate::formats::text::{Parsed, quoted};
use crate::numeric::C64;
use crate::poly::System;

pub(crate) struct Substitution {
    /// As messages quote it.
    pub shown: String,
    /// What each variable becomes.
    images: System,
}

impl Substitution {
    /// In the variables and parameters of this system. A variable that it does not name stays as it is.
    pub fn read(text: &str, system: &System) -> Result<Substitution> {
        let shown = quoted(text);
        match images(text, system) {
            Ok(images) => Ok(Substitution { shown, images }),
            Err(fault) => {
                Err(Error::Invalid(format!("cannot read the substitution {shown}: {}", fault.cause)))
            }
        }
    }

    pub fn at(&self, x: &[C64], parameters: &[C64]) -> Vec<C64> {
        self.images.values_at(x, parameters).iter().map(|own| own.value).collect()
    }
}

fn images(text: &str, system: &System) -> Parsed<System> {
    let tokens = lexer::tokens(text, Dialect::Plain);
    let mut parser = Parser::new(text, &tokens, Dialect::Plain);
    at(parser.peek(), Declarations::of(system).apply(&mut parser.scope))?;
    let mut images = vec![None; system.variables.len()];
    loop {
        let token = parser.peek();
        let name = canonical(token.text(text));
        let Some(variable) = system.variables.iter().position(|own| *own == name) else {
            return Err(parser.unexpected("a variable"));
        };
        parser.advance();
        parser.expect(Kind::Equals, "`=`")?;
        if images[variable].replace(parser.expression()?).is_some() {
            return refuse(token, format!("{} is replaced twice", quoted(&name)));
        }
        if !parser.accept(Kind::Comma) {
            break;
        }
    }
    parser.expect(Kind::End, "`,` or the end")?;
    let builder = &mut parser.scope.builder;
    let images: Vec<_> =
        (0..).zip(images).map(|(own, image)| image.unwrap_or_else(|| builder.variable(own))).collect();
    Ok(builder.system(&images, |own| own))
}

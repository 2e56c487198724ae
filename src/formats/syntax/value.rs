//! A single number, written as it could be in a system.

use super::lexer::{self, Kind};
use super::number;
use super::parser::Parser;
use super::scope::Dialect;
use crate::error::{Error, Result};
use crate::formats::text::quoted;
use crate::numeric::C64;
use crate::poly::{Checked, Constant, Number, limits};

impl Number {
    /// The shortest decimal that rounds to this float, so that `0.1` is one tenth.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless it is zero, or between 1e-300 and 1e300 in size.
    pub fn decimal(value: impl Into<C64>) -> Result<Number> {
        let value: C64 = value.into();
        if !value.is_finite() {
            return Err(Error::Invalid("the value is not finite".into()));
        }
        let part = |part: f64| {
            let size = number::value(&format!("{:e}", part.abs())).map_err(Error::Invalid)?;
            Ok(if part < 0.0 { -size.re } else { size.re })
        };
        let exact = Constant::new(part(value.re)?, part(value.im)?);
        exact.check_range().map_err(Error::Invalid).map(|()| Number(exact))
    }
}

/// Reads a number as it could stand in a system, such as `0.1`, `1/3`, `2-3i` or `sqrt(2)`.
impl std::str::FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Number> {
        read_value(text).map(Number)
    }
}

/// Reads a value such as `0.1`, `1/3`, `2-3i` or `sqrt(2)`.
pub(crate) fn read_value(text: &str) -> Result<Constant> {
    evaluate(text)
        .and_then(|value| value.check_range().map(|()| value))
        .map_err(|cause| Error::Invalid(format!("cannot read the value {}: {cause}", quoted(text))))
}

/// Reads a real number of any size.
pub(crate) fn read_decimal(text: &str) -> Option<num_rational::BigRational> {
    evaluate(text).ok().filter(Constant::is_real).map(|value| value.re)
}

pub(in crate::formats) fn evaluate(text: &str) -> Checked<Constant> {
    if text.len() > limits::LINE_BYTES {
        return Err(Constant::too_long());
    }
    // The lexer would take these for the start of a comment.
    if text.contains(['#', '%']) {
        return Err("it is not a number".into());
    }
    let tokens = lexer::tokens(text, Dialect::Value);
    match tokens[..] {
        [only, _] if only.kind == Kind::Number => return number::value(only.text(text)),
        [sign, size, _] if (sign.kind, size.kind) == (Kind::Minus, Kind::Number) => {
            return number::value(size.text(text)).map(|size| size.negated());
        }
        _ => {}
    }
    let mut parser = Parser::new(text, &tokens, Dialect::Value);
    let value = parser.expression().map_err(|fault| fault.cause)?;
    match parser.peek().kind {
        Kind::End => parser.scope.builder.value(value).cloned().ok_or_else(|| "it is not a number".into()),
        Kind::Comma => Err("the decimal mark is `.`, and digits are not grouped".into()),
        _ => Err(parser.unexpected("an operator or the end").cause),
    }
}

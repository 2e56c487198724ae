//! Systems as text: the plain format, other solvers' files, scripts and LaTeX, which share their expressions.

mod bertini;
mod calls;
mod conditions;
mod doubts;
mod latex;
mod lexer;
mod lists;
mod msolve;
mod number;
mod parser;
mod phcpack;
mod plain;
mod printer;
mod scope;
mod script;
mod slips;
#[cfg(test)]
mod tests;
mod value;

use std::str::FromStr;

use super::text::{self, Fault};
use crate::error::{Error, Result};
use crate::poly::{Polynomial, System, limits};
pub(crate) use conditions::Conditions;
use scope::Dialect;
pub(super) use scope::canonical;
use script::Program;
pub(super) use value::evaluate;
pub(crate) use value::{read_decimal, read_value};

/// Reads a system in whichever format its content shows. `name` is the file's name in messages.
pub(crate) fn read_system(bytes: &[u8], name: &str) -> Result<System> {
    read(bytes, name, None)
}

/// Appends a file's equations to a system. A plain file then needs no declarations: the system's
/// names mean what they meant there, even `i`, and any other name is refused where it stands.
pub(crate) fn read_more_equations(system: &System, bytes: &[u8], name: &str) -> Result<System> {
    system.with_equations_of(&read(bytes, name, Some(system))?)
}

fn read(bytes: &[u8], name: &str, context: Option<&System>) -> Result<System> {
    if bytes.len() > limits::SYSTEM_BYTES {
        let cause = format!("the file is over the limit of {} MiB", limits::SYSTEM_BYTES >> 20);
        return Err(Fault::new(0, cause).locate("", name));
    }
    let text = text::decode(bytes);
    let tokens = lexer::tokens(&text, Dialect::Plain);
    let program = Program::of(&text, &tokens);
    // PHCpack comes first, since the free text after its system may hold any word.
    let system = if let Some(header) = phcpack::Header::find(&text, &tokens) {
        phcpack::read(&text, &tokens, header)
    } else if bertini::declares_functions(&text, &tokens)
        && (program.is_none() || bertini::declares_variables(&text, &tokens))
    {
        bertini::read(&text, &tokens)
    } else if msolve::has_header(&text, &tokens) {
        msolve::read(&text, &tokens)
    } else if let Some(program) = program {
        script::read(&text, program)
    } else if latex::is_latex(&text, &tokens) {
        latex::read(&text, context)
    } else {
        plain::read(&text, &tokens, context)
    };
    system.map_err(|fault| fault.locate(&text, name))
}

impl System {
    /// The system whose equations set these polynomials to zero. Its variables form one affine
    /// group; for other groups, use [`System::parse`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a name is undeclared, repeated or not allowed in a file, or a limit is exceeded.
    pub fn new(
        variables: &[&str],
        parameters: &[&str],
        equations: impl IntoIterator<Item = Polynomial>,
    ) -> Result<System> {
        let built =
            System::from_polynomials(variables, parameters, equations.into_iter()).map_err(Error::Invalid)?;
        // Saved results hold the system as text, so it must read back. That also applies the limits.
        match System::parse(&built.to_string()) {
            Ok(read)
                if read.variables.len() == variables.len() && read.parameters.len() == parameters.len() =>
            {
                Ok(read)
            }
            Ok(_) => Err(Error::Invalid("a variable or parameter does not have a single name".into())),
            Err(Error::Input { cause, .. }) => Err(Error::Invalid(cause)),
            Err(other) => Err(other),
        }
    }

    /// Reads a system in any format of the manual's page on input, which is recognised from the text.
    ///
    /// ```
    /// let system = ugen::System::parse("x^2 + y^2 = 25; x - y = 1")?;
    /// assert_eq!(system.variables(), ["x", "y"]);
    /// # Ok::<(), ugen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] gives the line, column and cause if the text is malformed, ambiguous or over
    /// a limit.
    pub fn parse(text: &str) -> Result<System> {
        read_system(text.as_bytes(), "<text>")
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<System> {
        System::parse(text)
    }
}

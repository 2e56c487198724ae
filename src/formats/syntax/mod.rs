//! Systems as text: the plain format, other solvers' files, scripts and LaTeX, which share their expressions.

mod bertini;
mod calls;
mod conditions;
mod declarations;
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
mod substitution;
#[cfg(test)]
mod tests;
mod value;

use std::path::Path;
use std::str::FromStr;

use super::text::{self, Fault};
use crate::error::{Error, Result};
use crate::poly::{Polynomial, System, limits};
pub(crate) use conditions::Conditions;
pub use declarations::Declarations;
use scope::Dialect;
pub(super) use scope::canonical;
use script::Program;
pub(crate) use substitution::Substitution;
pub(super) use value::evaluate;
pub(crate) use value::{read_decimal, read_value};

/// Reads a system in whichever format its content shows. `name` is the file's name in messages.
pub(crate) fn read_system(bytes: &[u8], name: &str) -> Result<System> {
    read(bytes, name, Context::Alone)
}

/// Equations to add to a system. A plain file then needs no declarations: the system's names mean
/// what they meant there, even `i`, and any other name is refused where it stands.
pub(crate) fn read_more_equations(system: &System, bytes: &[u8], name: &str) -> Result<System> {
    read(bytes, name, Context::After(system))
}

/// What is known of a text's names before it is read.
#[derive(Clone, Copy)]
enum Context<'a> {
    Alone,
    After(&'a System),
    Declared(&'a Declarations),
}

fn read(bytes: &[u8], name: &str, context: Context) -> Result<System> {
    if bytes.len() > limits::SYSTEM_BYTES {
        let cause = format!("the file is over the limit of {} MiB", limits::SYSTEM_BYTES >> 20);
        return Err(Fault::new(0, cause).locate("", name));
    }
    let text = text::decode(bytes);
    let tokens = lexer::tokens(&text, Dialect::Plain);
    let program = Program::of(&text, &tokens);
    // PHCpack comes first, since the free text after its system may hold any word.
    let header = phcpack::Header::find(&text, &tokens);
    let (is_bertini, is_msolve) =
        (bertini::declares_functions(&text, &tokens), msolve::has_header(&text, &tokens));
    if matches!(context, Context::Declared(_))
        && (header.is_some() || is_bertini || is_msolve || program.is_some())
    {
        let cause = "this is a script or another solver's file, which says itself what its variables and parameters are";
        return Err(Error::Invalid(cause.into()));
    }
    let system = if let Some(header) = header {
        phcpack::read(&text, &tokens, header)
    } else if is_bertini && (program.is_none() || bertini::declares_variables(&text, &tokens)) {
        bertini::read(&text, &tokens)
    } else if is_msolve {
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
        let mut names = variables.iter().chain(parameters);
        if let Some(name) = names.find(|name| lexer::written(&canonical(name)).starts_with('`')) {
            return Err(Error::Invalid(format!("{} is not a single name", text::quoted(name))));
        }
        let plain = |names: &[String]| names.iter().map(|name| canonical(name).into_owned()).collect();
        let built =
            System { variables: plain(&built.variables), parameters: plain(&built.parameters), ..built };
        // Saved results hold the system as text, so it must read back. That also applies the limits.
        match System::parse(&built.to_string()) {
            Err(Error::Input { cause, .. }) => Err(Error::Invalid(cause)),
            other => other,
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

    /// Reads plain or LaTeX equations whose names are declared beside the text.
    ///
    /// ```
    /// let names = ugen::Declarations::default().variables(["y", "x'"]).parameters(["r"]);
    /// let system = ugen::System::parse_with("`x'`^2 + y^2 = r; y = 1", &names)?;
    /// assert_eq!(system.variables(), ["y", "x'"]);
    /// # Ok::<(), ugen::Error>(())
    /// ```
    pub fn parse_with(text: &str, declarations: &Declarations) -> Result<System> {
        declarations.check()?;
        let context = if declarations.is_empty() { Context::Alone } else { Context::Declared(declarations) };
        read(text.as_bytes(), "<text>", context)
    }

    /// Reads further equations in this system's names, for [`intersect`](crate::intersect()).
    pub fn parse_further(&self, text: &str) -> Result<System> {
        read_more_equations(self, text.as_bytes(), "<text>")
    }

    /// Reads a file, in any format of [`System::parse`] and any Unicode encoding.
    pub fn read(path: impl AsRef<Path>) -> Result<System> {
        super::read_file(path.as_ref(), limits::SYSTEM_BYTES, read_system)
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<System> {
        System::parse(text)
    }
}

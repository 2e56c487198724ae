//! Systems with exact coefficients, kept in the form the user wrote.

mod builder;
mod cancellation;
mod constant;
mod degree;
mod derivative;
mod determinant;
mod enclosure;
mod estimate;
mod evaluation;
mod expansion;
mod expression;
pub(crate) mod families;
mod formula;
#[cfg(test)]
mod formula_tests;
mod function;
pub(crate) mod functions;
mod irrational;
mod lengths;
mod lifting;
pub(crate) mod limits;
mod linear;
mod number;
mod part;
mod polynomial;
mod rational;
mod system;
#[cfg(test)]
mod tests;
#[cfg(feature = "mpi")]
pub(crate) mod wire;

pub(crate) use builder::Builder;
pub(crate) use constant::Constant;
pub(crate) use expansion::{Monomial, build_terms};
pub(crate) use expression::{Expr, Expressions, Node};
pub(crate) use function::Function;
pub(crate) use lifting::{Added, Fractions, Lifted};
pub use number::Number;
pub use polynomial::Polynomial;
pub(crate) use rational::fraction;
pub use system::System;
pub(crate) use system::{Group, GroupKind};

/// A value, or why there is none. The caller knows the place, and makes the error.
pub(crate) type Checked<T> = Result<T, String>;

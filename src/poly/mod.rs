//! Polynomial systems with exact coefficients, kept in the form the user wrote.

mod builder;
mod cancellation;
mod constant;
mod degree;
mod estimate;
mod expansion;
mod expression;
pub(crate) mod families;
pub(crate) mod irrational;
pub(crate) mod limits;
mod polynomial;
mod system;
#[cfg(test)]
mod tests;

pub(crate) use builder::Builder;
pub(crate) use constant::{Constant, fraction};
pub(crate) use expression::{Expr, Expressions, Node};
pub use polynomial::Polynomial;
pub use system::System;
pub(crate) use system::{Group, GroupKind};

/// A value, or why there is none. The caller knows the place, and makes the error.
pub(crate) type Checked<T> = Result<T, String>;

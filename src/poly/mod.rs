//! Polynomial systems with exact coefficients, kept in the form the user wrote.

mod constant;
mod expression;
mod system;

pub(crate) use constant::Constant;
pub(crate) use expression::{Expr, Expressions, Node};
pub use system::System;
pub(crate) use system::{Group, GroupKind};

//! A system of equations and its variable groups.

use super::{Expr, Expressions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupKind {
    Affine,
    /// Every equation is homogeneous in the group, and its points count up to scale.
    Projective,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub kind: GroupKind,
    /// Positions in `System::variables`.
    pub variables: Vec<usize>,
}

/// Polynomial equations with exact coefficients, in named variables and parameters.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) expressions: Expressions,
    /// Each expression is set to zero.
    pub(crate) equations: Vec<Expr>,
    pub(crate) variables: Vec<String>,
    /// Every variable is in exactly one group.
    pub(crate) groups: Vec<Group>,
    pub(crate) parameters: Vec<String>,
    /// The position in `parameters` of a user homotopy's path variable.
    pub(crate) path_variable: Option<usize>,
}

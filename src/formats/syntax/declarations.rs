//! The roles of names, as a caller gives them beside a text.

use super::lexer::written;
use super::scope::Scope;
use crate::error::{Error, Result};
use crate::poly::{Checked, GroupKind, System};

/// Says which names are unknowns and which are parameters, for [`System::parse_with`].
///
/// A name may be any text without backquotes and control characters. If it is not a word, the
/// equations have it between backquotes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Declarations {
    groups: Vec<(GroupKind, Vec<String>)>,
    parameters: Vec<String>,
    path_variable: Option<String>,
}

fn owned(names: impl IntoIterator<Item: Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Declarations {
    /// Adds a group of affine variables. Once there is a group, a name that is not declared is an error.
    pub fn variables(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.groups.push((GroupKind::Affine, owned(names)));
        self
    }

    /// Adds the coordinates of a projective space as a group.
    pub fn projective(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.groups.push((GroupKind::Projective, owned(names)));
        self
    }

    /// Adds names that get their values later.
    pub fn parameters(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.parameters.extend(owned(names));
        self
    }

    /// Names the parameter that a homotopy moves along.
    pub fn path_variable(self, name: impl Into<String>) -> Self {
        Declarations { path_variable: Some(name.into()), ..self }
    }

    /// The names of a system, with its variables in one group.
    pub(super) fn of(system: &System) -> Self {
        Declarations::default().variables(&system.variables).parameters(&system.parameters)
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        self.groups.iter().flat_map(|group| &group.1).chain(&self.parameters).chain(&self.path_variable)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.groups.is_empty() && self.names().next().is_none()
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_unfit =
            |name: &&String| name.is_empty() || name.contains(|c: char| c == '`' || c.is_control());
        if let Some(name) = self.names().find(is_unfit) {
            let rule = "a name is not empty, and has no backquote or control character";
            return Err(Error::Invalid(format!("{name:?} cannot be a name: {rule}")));
        }
        if self.groups.iter().any(|group| group.1.is_empty()) {
            return Err(Error::Invalid("a group of variables is empty".into()));
        }
        self.apply(&mut Scope::new(super::Dialect::Plain)).map_err(Error::Invalid)
    }

    pub(super) fn apply(&self, scope: &mut Scope) -> Checked<()> {
        for (kind, names) in &self.groups {
            let group = scope.add_group(*kind);
            names.iter().try_for_each(|name| scope.declare_variable(&written(name), group))?;
        }
        scope.is_closed = !self.groups.is_empty();
        self.parameters.iter().try_for_each(|name| scope.declare_parameter(&written(name)))?;
        self.path_variable.iter().try_for_each(|name| scope.declare_path_variable(&written(name)))
    }
}

//! A system of equations and its variable groups.

use rustc_hash::FxHashMap;

use super::part::KNOWN_BITS;
use super::{Builder, Constant, Expr, Expressions, Node, Number, irrational, limits};
use crate::error::{Error, Result};
use crate::numeric::{C64, widen};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum GroupKind {
    Affine,
    /// Every equation is homogeneous in the group, and its points count up to scale.
    Projective,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Group {
    pub kind: GroupKind,
    /// Positions in `System::variables`.
    pub variables: Vec<usize>,
}

/// Equations with exact coefficients, in named variables and parameters. They are polynomials, unless they
/// were parsed with quotients, roots or angles.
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
    /// Some coefficients stand for irrational numbers, which their stored values match to at least 45 digits.
    pub(crate) approximate: bool,
    /// The text said `coefficients approximate`.
    pub(crate) declared_approximate: bool,
    /// What the user should know about how the input was read.
    pub(crate) notices: Vec<String>,
}

impl System {
    /// The names of the unknowns, in the order of a solution's coordinates.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The names of the parameters, in the order of their declaration.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// The number of equations.
    pub fn equation_count(&self) -> usize {
        self.equations.len()
    }

    /// What the user should know about how the text was read. Results repeat these.
    pub fn warnings(&self) -> &[String] {
        &self.notices
    }

    /// `None` if every constant can be had to any precision. Otherwise how many bits of them are right:
    /// the text said `coefficients approximate`, or a formula was too long to keep.
    pub(crate) fn known_bits(&self) -> Option<u32> {
        let rounded = |node: &Node| matches!(node, Node::Constant(constant) if constant.is_rounded());
        (self.declared_approximate || self.expressions.nodes().iter().any(rounded)).then_some(KNOWN_BITS)
    }

    pub(crate) fn is_polynomial(&self) -> bool {
        !self.expressions.nodes().iter().any(|node| matches!(node, Node::Applied(..)))
    }

    /// `task` is what needs it, as in "counting".
    pub(crate) fn require_polynomial(&self, task: &str) -> Result<()> {
        if self.is_polynomial() {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "{task} needs polynomials, and this system has a quotient, a root or another function of its \
             variables or parameters; `solve`, `sweep`, `monodromy` and `certify` take those"
        )))
    }

    pub(crate) fn has_real_coefficients(&self) -> bool {
        self.expressions
            .nodes()
            .iter()
            .all(|node| !matches!(node, Node::Constant(constant) if !constant.is_real()))
    }

    /// The system with values in place of the named parameters.
    ///
    /// ```
    /// let family = ugen::System::parse("parameter a, b; x^2 = a*b")?;
    /// assert_eq!(family.with_values([("a", 4.0)])?.parameters(), ["b"]);
    /// assert!(family.with_values([("c", 4.0)]).is_err());
    /// # Ok::<(), ugen::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a name is no parameter or is repeated, or a value is not finite.
    pub fn with_values(
        &self,
        values: impl IntoIterator<Item = (impl AsRef<str>, impl Into<C64>)>,
    ) -> Result<System> {
        let exact = |(name, value): (_, C64)| match Constant::from_cdd(widen(value)) {
            Some(value) => Ok((name, Number(value))),
            None => Err(Error::Invalid(format!("`{}` has no finite value", AsRef::<str>::as_ref(&name)))),
        };
        let values = values.into_iter().map(|(name, value)| exact((name, value.into())));
        self.with_numbers(values.collect::<Result<Vec<_>>>()?)
    }

    /// The same with exact values, such as a third.
    pub fn with_numbers(
        &self,
        values: impl IntoIterator<Item = (impl AsRef<str>, Number)>,
    ) -> Result<System> {
        let mut exact = Vec::new();
        for (name, Number(value)) in values {
            let position = self.parameters.iter().position(|own| own == name.as_ref());
            let unknown = || Error::Invalid(format!("`{}` is not a parameter", name.as_ref()));
            exact.push((position.ok_or_else(unknown)?, value));
        }
        self.with_parameters(&exact)
    }

    /// Replaces the parameters at these positions by values, and removes them.
    pub(crate) fn with_parameters(&self, values: &[(usize, Constant)]) -> Result<System> {
        let mut given = vec![None; self.parameters.len()];
        for (parameter, value) in values {
            if given[*parameter].replace(value).is_some() {
                let name = &self.parameters[*parameter];
                return Err(Error::Invalid(format!("the parameter `{name}` is given two values")));
            }
        }
        let mut parameters = Vec::new();
        let mut replacements = Vec::new();
        for (name, value) in self.parameters.iter().zip(given) {
            replacements.push(match value {
                Some(value) => Node::Constant(value.clone().into()),
                None => {
                    parameters.push(name.clone());
                    Node::Parameter(parameters.len() - 1)
                }
            });
        }
        let path_variable = self.path_variable.and_then(|old| match replacements[old] {
            Node::Parameter(new) => Some(new),
            _ => None,
        });
        let rounded = values.iter().any(|(_, value)| irrational::may_be_rounded(value));
        let mut builder = Builder::new(self.approximate || rounded);
        let equations = builder
            .import(&self.expressions, &self.equations, Node::Variable, |old| replacements[old].clone())
            .map_err(|cause| Error::Invalid(format!("with these parameter values, {cause}")))?;
        Ok(System { parameters, path_variable, ..self.with_equations(&builder, &equations) })
    }

    /// Appends the equations of another system, whose unknowns are matched by name. The groups stay
    /// this system's.
    pub(crate) fn with_equations_of(&self, other: &System) -> Result<System> {
        [self, other].into_iter().try_for_each(|own| own.require_polynomial("adding equations"))?;
        let variables = self.variables.iter().zip((0..).map(Node::Variable));
        let known: FxHashMap<_, _> =
            variables.chain(self.parameters.iter().zip((0..).map(Node::Parameter))).collect();
        let find = |name: &String| {
            known.get(name).ok_or_else(|| {
                let names = self.variables.join(", ");
                Error::Invalid(format!("`{name}` is not among the variables of the first system: {names}"))
            })
        };
        let variables = other.variables.iter().map(find).collect::<Result<Vec<_>>>()?;
        let parameters = other.parameters.iter().map(find).collect::<Result<Vec<_>>>()?;
        if self.equations.len() + other.equations.len() > limits::EQUATIONS {
            let limit = limits::EQUATIONS;
            return Err(Error::Invalid(format!(
                "together the systems are over the limit of {limit} equations"
            )));
        }
        let mut builder = Builder::new(self.approximate || other.approximate);
        let mut equations = builder.copy(self);
        let added = builder
            .import(&other.expressions, &other.equations, |v| variables[v].clone(), |p| parameters[p].clone())
            .map_err(Error::Invalid)?;
        equations.extend(added);
        let mut system = self.with_equations(&builder, &equations);
        system.declared_approximate |= other.declared_approximate;
        system.notices.extend_from_slice(&other.notices);
        system.checked_for_homogeneity().map_err(|fault| {
            Error::Invalid(format!(
                "new equation {}: {}",
                fault.equation + 1 - self.equations.len(),
                fault.cause
            ))
        })
    }

    /// Other equations in the same unknowns.
    pub(crate) fn with_equations(&self, builder: &Builder, equations: &[Expr]) -> System {
        System {
            variables: self.variables.clone(),
            groups: self.groups.clone(),
            parameters: self.parameters.clone(),
            path_variable: self.path_variable,
            notices: self.notices.clone(),
            declared_approximate: self.declared_approximate,
            ..builder.system(equations, |variable| variable)
        }
    }

    /// Appends a group of new variables, unless it is empty.
    pub(crate) fn add_group(&mut self, kind: GroupKind, names: impl IntoIterator<Item = String>) {
        let first = self.variables.len();
        self.variables.extend(names);
        if self.variables.len() > first {
            self.groups.push(Group { kind, variables: (first..self.variables.len()).collect() });
        }
    }
}

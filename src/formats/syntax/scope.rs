//! What the names in a file stand for, and the system that they make up in the end.

use std::borrow::Cow;
use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lists::Value;
use super::script::Program;
use crate::formats::text::{Fault, Parsed, quoted};
use crate::poly::{Builder, Checked, Constant, Expr, GroupKind, Lifted, System, functions, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Plain,
    Phcpack,
    Bertini,
    Script(Program),
    /// A single number, in which no unknown may appear.
    Value,
}

impl Dialect {
    pub fn imaginary_units(self) -> &'static [&'static str] {
        match self {
            Dialect::Plain => &["I", "im", "ii", "i"],
            Dialect::Phcpack => &["I", "i"],
            Dialect::Bertini => &["I"],
            Dialect::Value => &["I", "im", "ii", "i", "j"],
            Dialect::Script(program) => program.table().imaginary_units,
        }
    }

    fn names_of_pi(self) -> &'static [&'static str] {
        match self {
            Dialect::Plain | Dialect::Value => &["Pi", "pi", "π"],
            Dialect::Phcpack => &[],
            Dialect::Bertini => &["Pi"],
            Dialect::Script(program) => program.table().names_of_pi,
        }
    }

    fn names_of_e(self) -> &'static [&'static str] {
        if let Dialect::Script(program) = self { program.table().names_of_e } else { &[] }
    }
}

/// A variable that no declaration names.
pub(super) struct Undeclared {
    pub variable: usize,
    pub offset: usize,
}

pub(super) struct Scope {
    pub dialect: Dialect,
    pub builder: Builder,
    meanings: FxHashMap<String, Expr>,
    /// A script's names for what is not one expression, or for what could not be read.
    pub others: FxHashMap<String, Parsed<Value>>,
    /// The names of a script that have been used since they were last assigned.
    pub used: FxHashSet<String>,
    /// Whether a script has declared names, so that any other is a mistake.
    pub is_closed: bool,
    /// Whether Julia's `System` has been called, which says what the parameters are.
    pub has_system: bool,
    /// What a script's calls have named as the unknowns, and as the parameters.
    pub unknowns: Option<Vec<usize>>,
    pub given: Vec<usize>,
    /// The values that a call has for those parameters, with their places.
    pub given_values: Vec<(Expr, usize)>,
    /// The only names that may be undeclared, if the equations add to a known system.
    pub expected: Option<FxHashSet<String>>,
    /// In the order in which they were met.
    pub variables: Vec<String>,
    pub undeclared: Vec<Undeclared>,
    groups: Vec<(GroupKind, Vec<usize>)>,
    parameters: Vec<String>,
    path_variable: Option<usize>,
    /// Each built-in constant that was used, and where it first was.
    pub built_in: Vec<(&'static str, usize)>,
    pub equations: Vec<Expr>,
    equation_offsets: Vec<usize>,
    pub notices: Vec<String>,
}

impl Scope {
    pub fn new(dialect: Dialect) -> Scope {
        Scope {
            dialect,
            builder: Builder::default(),
            meanings: FxHashMap::default(),
            others: FxHashMap::default(),
            used: FxHashSet::default(),
            is_closed: false,
            has_system: false,
            unknowns: None,
            given: Vec::new(),
            given_values: Vec::new(),
            expected: None,
            variables: Vec::new(),
            undeclared: Vec::new(),
            groups: Vec::new(),
            parameters: Vec::new(),
            path_variable: None,
            built_in: Vec::new(),
            equations: Vec::new(),
            equation_offsets: Vec::new(),
            notices: Vec::new(),
        }
    }

    pub fn get(&self, name: &str) -> Option<Expr> {
        self.meanings.get(&*canonical(name)).copied()
    }

    /// The meaning of a name met at `offset`. A new one is a built-in constant or a new variable.
    pub fn resolve(&mut self, name: &str, offset: usize) -> Checked<Expr> {
        if let Some(known) = self.get(name) {
            return Ok(known);
        }
        let expected = self.expected.as_ref().map(|names| names.contains(&*canonical(name)));
        let among = |names: &[&'static str]| {
            names.iter().copied().find(|&known| known == name && expected != Some(true))
        };
        let (name, value) = if let Some(unit) = among(self.dialect.imaginary_units()) {
            (unit, Constant::imaginary_unit())
        } else if let Some(pi) = among(self.dialect.names_of_pi()) {
            self.builder.approximate = true;
            (pi, functions::pi())
        } else if let Some(e) = among(self.dialect.names_of_e()) {
            self.builder.approximate = true;
            (e, functions::exp(&Constant::integer(1))?)
        } else {
            return match self.dialect {
                Dialect::Bertini => Err(format!("{} is not declared", quoted(name))),
                Dialect::Value => Err(format!("{} is not a number", quoted(name))),
                _ if expected == Some(false) => {
                    Err(format!("{} is not a variable of the first system", quoted(name)))
                }
                // It could as well be an equation that was pasted with its markup.
                _ if name.starts_with('`') && expected.is_none() => {
                    Err("a name between backquotes must be declared; an equation takes none".into())
                }
                _ if self.is_closed => Err(format!("{} is not a variable, and has no value", quoted(name))),
                Dialect::Plain | Dialect::Phcpack | Dialect::Script(_) => {
                    self.undeclared.push(Undeclared { variable: self.variables.len(), offset });
                    self.add_variable(name)
                }
            };
        };
        self.built_in.push((name, offset));
        let value = self.builder.constant(value);
        self.define(name, value).map(|()| value)
    }

    pub fn define(&mut self, name: &str, meaning: Expr) -> Checked<()> {
        if canonical(name).chars().count() > limits::NAME_CHARACTERS {
            return Err(format!("a name is over the limit of {} characters", limits::NAME_CHARACTERS));
        }
        match self.meanings.insert(canonical(name).into_owned(), meaning) {
            None => Ok(()),
            Some(_) => Err(format!("{} is already in use", quoted(name))),
        }
    }

    /// Frees a name, as a script may before it assigns to it again.
    pub fn forget(&mut self, name: &str) {
        let name = canonical(name);
        self.meanings.remove(&*name);
        self.others.remove(&*name);
        self.used.remove(&*name);
    }

    /// Starts a group, and returns its position.
    pub fn add_group(&mut self, kind: GroupKind) -> usize {
        self.groups.push((kind, Vec::new()));
        self.groups.len() - 1
    }

    pub fn declare_variable(&mut self, name: &str, group: usize) -> Checked<()> {
        self.groups[group].1.push(self.variables.len());
        self.add_variable(name).map(drop)
    }

    pub fn declare_parameter(&mut self, name: &str) -> Checked<()> {
        check_count(self.parameters.len(), limits::PARAMETERS, "parameters")?;
        let parameter = self.builder.parameter(self.parameters.len());
        self.parameters.push(canonical(name).into_owned());
        self.define(name, parameter)
    }

    pub fn declare_path_variable(&mut self, name: &str) -> Checked<()> {
        if self.path_variable.replace(self.parameters.len()).is_some() {
            return Err("a homotopy has only one path variable".into());
        }
        self.declare_parameter(name)
    }

    pub fn add_equation(&mut self, equation: Expr, offset: usize) -> Parsed<()> {
        check_count(self.equations.len(), limits::EQUATIONS, "equations")
            .and_then(|()| self.builder.check_range(equation))
            .map_err(|cause| Fault::new(offset, cause))?;
        self.equations.push(equation);
        self.equation_offsets.push(offset);
        Ok(())
    }

    /// Variables are ordered group by group, and the undeclared ones form a last, affine group.
    pub fn into_system(mut self) -> Parsed<System> {
        let Some(&first_equation) = self.equation_offsets.first() else {
            return Err(Fault::new(0, "there are no equations"));
        };
        if self.variables.is_empty() {
            return Err(Fault::new(first_equation, "the equations have no variables"));
        }
        let mut undeclared: Vec<_> = self.undeclared.iter().map(|entry| entry.variable).collect();
        undeclared.sort_by(|&a, &b| natural_order(&self.variables[a], &self.variables[b]));
        if !undeclared.is_empty() && !self.groups.is_empty() {
            let names: Vec<_> = undeclared.iter().map(|&v| self.variables[v].as_str()).collect();
            self.notices.push(format!("undeclared variables form an affine group: {}", names.join(", ")));
        }
        self.groups.push((GroupKind::Affine, undeclared));
        let mut positions = vec![0; self.variables.len()];
        for (position, &variable) in self.groups.iter().flat_map(|(_, members)| members).enumerate() {
            positions[variable] = position;
        }
        let mut system = self.builder.system(&self.equations, |variable| positions[variable]);
        for (kind, members) in self.groups {
            system.add_group(kind, members.iter().map(|&variable| self.variables[variable].clone()));
        }
        system.parameters = self.parameters;
        system.path_variable = self.path_variable;
        system.notices = self.notices;
        if !system.is_polynomial() {
            Lifted::checked(&system)
                .map_err(|fault| Fault::new(self.equation_offsets[fault.equation], fault.cause))?;
        }
        system
            .checked_for_homogeneity()
            .map_err(|fault| Fault::new(self.equation_offsets[fault.equation], fault.cause))
    }

    pub fn add_variable(&mut self, name: &str) -> Checked<Expr> {
        check_count(self.variables.len(), limits::VARIABLES, "variables")?;
        let variable = self.builder.variable(self.variables.len());
        self.variables.push(canonical(name).into_owned());
        self.define(name, variable).map(|()| variable)
    }
}

fn check_count(so_far: usize, limit: usize, what: &str) -> Checked<()> {
    if so_far < limit { Ok(()) } else { Err(format!("the system is over the limit of {limit} {what}")) }
}

/// `x[1, 2]` and `x[1,2]` are one name. What stands between backquotes is a name as it is.
pub(in crate::formats) fn canonical(name: &str) -> Cow<'_, str> {
    match name.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
        Some(inside) => inside.into(),
        None if name.contains(' ') => name.replace(' ', "").into(),
        None => name.into(),
    }
}

/// Runs of digits compare as numbers, so that x2 comes before x10.
pub(super) fn natural_order(a: &str, b: &str) -> Ordering {
    let key = |name: &str| {
        let mut pieces: Vec<(char, u128)> = Vec::new();
        for c in name.chars() {
            let digit =
                if ('₀'..='₉').contains(&c) { Some(c as u32 - '₀' as u32) } else { c.to_digit(10) };
            match (digit, pieces.last_mut()) {
                (Some(digit), Some(('0', n))) => *n = n.saturating_mul(10).saturating_add(digit.into()),
                (Some(digit), _) => pieces.push(('0', digit.into())),
                (None, _) => pieces.push((c, 0)),
            }
        }
        pieces
    };
    key(a).cmp(&key(b)).then_with(|| a.cmp(b))
}

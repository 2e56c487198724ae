//! A polynomial system that stands in for one with quotients, roots and angles.
//!
//! Each of those gets a further unknown and the equation that defines it: `r d = 1` for `1/d`, `wⁿ = e` for
//! a root of `e`, and `c² + s² = 1` for an angle. So a pole is a solution at infinity, and never a finite one.
//! A function of parameters alone becomes a further parameter.

mod angles;
mod fractions;
mod lifter;
#[cfg(test)]
mod tests;

pub(crate) use fractions::Fractions;

use super::{Builder, Checked, Constant, Node, System};
use crate::error::{Error, Result};
use crate::numeric::C64;

/// What a further unknown stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Added {
    /// The sine of the variable at this position, which itself stands for the cosine.
    Sine(usize),
    Reciprocal,
    /// What the next unknown is a root of. Which side of the cut that is on then shows in a coordinate.
    Radicand,
    Root(u32),
}

pub(crate) struct Lifted {
    /// Its variables and parameters start with the written ones.
    pub system: System,
    pub written: System,
    pub added: Vec<Added>,
    /// For each further unknown, what it is a function of.
    operands: System,
    /// The further parameters, in the written ones.
    derived: System,
}

/// An equation that no polynomial system can stand in for.
pub(crate) struct Unliftable {
    pub equation: usize,
    pub cause: String,
}

impl Lifted {
    /// Nothing if the equations are polynomials.
    pub fn of(written: &System) -> Result<Option<Lifted>> {
        let place =
            |fault: Unliftable| Error::Invalid(format!("equation {}: {}", fault.equation + 1, fault.cause));
        (!written.is_polynomial()).then(|| Lifted::checked(written).map_err(place)).transpose()
    }

    pub fn checked(written: &System) -> std::result::Result<Lifted, Unliftable> {
        lifter::lift(written)
    }

    /// The further unknowns, each with its position.
    pub fn further(&self) -> impl Iterator<Item = (usize, Added)> {
        (self.written.variables.len()..).zip(self.added.iter().copied())
    }

    pub fn has_roots(&self) -> bool {
        self.added.iter().any(|added| matches!(added, Added::Root(_)))
    }

    pub fn has_angles(&self) -> bool {
        self.added.iter().any(|added| matches!(added, Added::Sine(_)))
    }

    pub fn has_further_parameters(&self) -> bool {
        !self.derived.equations.is_empty()
    }

    /// The values of all parameters, from those of the written ones.
    pub fn parameters(&self, mut values: Vec<Constant>) -> Checked<Vec<Constant>> {
        let (derived, mut builder) = (&self.derived, Builder::new(true));
        let value = |index: usize| Node::Constant(values[index].clone().into());
        let further = builder.import(&derived.expressions, &derived.equations, Node::Variable, value)?;
        values.extend(further.into_iter().filter_map(|expr| builder.value(expr).cloned()));
        Ok(values)
    }

    /// The point over `x` on the principal branch, for values of all parameters.
    pub fn point_over(&self, x: &[C64], parameters: &[C64]) -> Vec<C64> {
        let (mut point, mut values) = (x.to_vec(), Vec::new());
        for (added, operand) in self.added.iter().zip(&self.operands.equations) {
            if let Added::Sine(angle) = *added {
                point[angle] = x[angle].cos();
                point.push(x[angle].sin());
                continue;
            }
            self.operands.evaluate_up_to(operand.index() + 1, &point, parameters, &mut values);
            let value = values[operand.index()].value;
            point.push(match *added {
                Added::Reciprocal => super::Function::Reciprocal.at(value),
                Added::Root(index) => super::Function::Root(index).at(value),
                Added::Radicand | Added::Sine(_) => value,
            });
        }
        point
    }

    /// The written variables at a point of the polynomial system.
    pub fn point_under(&self, point: &[C64]) -> Vec<C64> {
        let mut x = point[..self.written.variables.len()].to_vec();
        for (position, added) in self.further() {
            if let Added::Sine(angle) = added {
                x[angle] = angles::angle_of(point[angle], point[position]);
            }
        }
        x
    }

    /// The same for exact coordinates.
    pub fn exact_point_under(&self, point: &[Constant]) -> Checked<Vec<Constant>> {
        let mut x = point[..self.written.variables.len()].to_vec();
        for (position, added) in self.further() {
            if let Added::Sine(angle) = added {
                x[angle] = angles::exact_angle_of(&point[angle], &point[position])?;
            }
        }
        Ok(x)
    }
}

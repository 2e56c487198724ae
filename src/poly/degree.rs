//! Degrees as written, and homogeneity.

use super::expansion::{Expander, build_terms};
use super::{Builder, Checked, Expr, Group, GroupKind, Node, System};

/// The lowest and highest degree among an expression's terms, if none of them cancel.
#[derive(Clone, Copy)]
struct Span {
    low: u32,
    high: u32,
}

/// An equation that is not homogeneous in a projective group.
pub(crate) struct Inhomogeneous {
    pub equation: usize,
    pub cause: String,
}

impl System {
    /// For each equation, its degree in each group as written. Terms that cancel still count, unless
    /// the system is [`simplified`](System::simplified).
    pub(crate) fn degrees(&self) -> Vec<Vec<u32>> {
        let mut degrees = vec![Vec::with_capacity(self.groups.len()); self.equations.len()];
        for group in &self.groups {
            for (row, degree) in degrees.iter_mut().zip(self.degrees_in(&self.members(group))) {
                row.push(degree);
            }
        }
        degrees
    }

    /// Each equation's degree as written, in the variables that are marked.
    pub(crate) fn degrees_in(&self, members: &[bool]) -> Vec<u32> {
        self.spans(members).into_iter().map(|span| span.high).collect()
    }

    /// For each variable, whether each equation has it as written.
    pub(crate) fn occurrences(&self) -> Vec<Vec<bool>> {
        let count = self.variables.len();
        let occurs = |variable: usize| {
            let degrees = self.degrees_in(&Vec::from_iter((0..count).map(|own| own == variable)));
            Vec::from_iter(degrees.into_iter().map(|degree| degree > 0))
        };
        (0..count).map(occurs).collect()
    }

    /// Checks every equation against every projective group. One that is homogeneous only after
    /// terms cancel is multiplied out, so that all are then homogeneous as written.
    pub(crate) fn checked_for_homogeneity(mut self) -> Result<System, Inhomogeneous> {
        let mut expander = Expander::exact(self.approximate);
        for group in self.groups.clone().iter().filter(|group| group.kind == GroupKind::Projective) {
            let members = self.members(group);
            let spans = self.spans(&members);
            if spans.iter().all(|span| span.low == span.high) {
                continue;
            }
            let names: Vec<_> = group.variables.iter().map(|&v| self.variables[v].as_str()).collect();
            let names = names.join(", ");
            let mut builder = Builder::new(self.approximate);
            let mut rewrite = |equation: Expr| -> Checked<Expr> {
                let terms = expander
                    .expand(&self.expressions, equation)
                    .ok_or_else(|| format!("as written, the equation is not homogeneous in {names}"))?;
                let degrees = terms.iter().map(|(monomial, _)| {
                    monomial
                        .iter()
                        .filter(|(v, _)| members.get(*v) == Some(&true))
                        .map(|(_, e)| e)
                        .sum::<u32>()
                });
                if let (Some(low), Some(high)) = (degrees.clone().min(), degrees.max())
                    && low != high
                {
                    return Err(format!(
                        "the equation is not homogeneous in {names}: it has terms of degree {low} and {high}"
                    ));
                }
                let terms = build_terms(&mut builder, terms)?;
                let sum = builder.sum(&terms)?;
                builder.check_range(sum).map(|()| sum)
            };
            let mut rewritten = Vec::new();
            for (equation, _) in spans.iter().enumerate().filter(|(_, span)| span.low != span.high) {
                let sum =
                    rewrite(self.equations[equation]).map_err(|cause| Inhomogeneous { equation, cause })?;
                rewritten.push((equation, sum));
            }
            let mut equations = builder.copy(&self);
            for (equation, sum) in rewritten {
                equations[equation] = sum;
            }
            self = self.with_equations(&builder, &equations);
        }
        Ok(self)
    }

    /// For each variable, whether it is in the group.
    pub(super) fn members(&self, group: &Group) -> Vec<bool> {
        let mut members = vec![false; self.variables.len()];
        for &variable in &group.variables {
            members[variable] = true;
        }
        members
    }

    fn spans(&self, members: &[bool]) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::with_capacity(self.expressions.nodes().len());
        for node in self.expressions.nodes() {
            let of = |expr: &Expr| spans[expr.index()];
            let (low, high) = match node {
                Node::Variable(variable) if members[*variable] => (1, 1),
                Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => (0, 0),
                Node::Sum(terms) => terms
                    .iter()
                    .map(of)
                    .fold((u32::MAX, 0), |(low, high), s| (low.min(s.low), high.max(s.high))),
                Node::Applied(..) => unreachable!("only polynomials have degrees"),
                Node::Negation(a) => (of(a).low, of(a).high),
                Node::Product(a, b) => (of(a).low + of(b).low, of(a).high + of(b).high),
                Node::Power(base, exponent) => (of(base).low * exponent, of(base).high * exponent),
            };
            spans.push(Span { low, high });
        }
        self.equations.iter().map(|equation| spans[equation.index()]).collect()
    }
}

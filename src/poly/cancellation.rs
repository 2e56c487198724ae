//! Makes written degrees true, by multiplying out just the terms that cancel.
//!
//! The written degree of an expression is its true degree unless its part of that degree vanishes.
//! That part is evaluated at a random point with an error bound, so a cancellation is never missed.
//! Exact arithmetic then decides each suspected case. The same goes for a whole sum that cancels
//! nearly everywhere, and would leave too few digits to tell where it vanishes.

use super::builder::Copies;
use super::estimate::Estimate;
use super::expansion::{Exact, Expander, build_terms};
use super::{Builder, Checked, Expr, Expressions, Node, System};
use crate::error::{Error, Result};
use crate::numeric::Random;

/// The value of an expression's part of highest written degree.
#[derive(Clone, Copy)]
struct Lead {
    degree: u32,
    value: Estimate,
}

/// The leads of a graph's nodes, for the degree in some of the variables.
struct Leads<'a> {
    counted: &'a [bool],
    random: Random,
    known: Vec<Lead>,
}

impl<'a> Leads<'a> {
    fn new(counted: &'a [bool]) -> Self {
        Leads { counted, random: Random::new(0), known: Vec::new() }
    }

    fn of(&mut self, expressions: &Expressions, expr: Expr) -> Lead {
        for node in &expressions.nodes()[self.known.len()..] {
            let of = |operand: &Expr| self.known[operand.index()];
            let (degree, value) = match node {
                Node::Constant(value) => (0, Estimate::of(value)),
                Node::Variable(index) => (self.counted[*index].into(), Estimate::new(self.random.unit())),
                Node::Parameter(_) => (0, Estimate::new(self.random.unit())),
                Node::Sum(terms) => {
                    let degree = terms.iter().map(|term| of(term).degree).max().unwrap_or(0);
                    let highest = terms.iter().map(of).filter(|lead| lead.degree == degree);
                    (degree, highest.fold(Estimate::ZERO, |sum, lead| sum.plus(&lead.value)))
                }
                Node::Applied(..) => unreachable!("only polynomials have degrees"),
                Node::Negation(a) => (of(a).degree, of(a).value.negated()),
                Node::Product(a, b) => (of(a).degree + of(b).degree, of(a).value.times(&of(b).value)),
                Node::Power(base, exponent) => (of(base).degree * exponent, of(base).value.power(*exponent)),
            };
            self.known.push(Lead { degree, value });
        }
        self.known[expr.index()]
    }

    fn may_cancel(&mut self, expressions: &Expressions, expr: Expr) -> bool {
        expressions.constant(expr).is_none() && self.of(expressions, expr).value.may_be_zero()
    }
}

impl System {
    /// The same equations in the same positions, written so that the degree in each group and the
    /// total degree are the true ones. An equation that is identically zero becomes the constant 0.
    pub(crate) fn simplified(&self) -> Result<System> {
        self.require_polynomial("this command")?;
        let mut gradings: Vec<_> = self.groups.iter().map(|group| self.members(group)).collect();
        if gradings.len() != 1 {
            gradings.push(vec![true; self.variables.len()]);
        }
        let mut expander = Expander::exact(self.approximate);
        let mut system = self.clone();
        // Multiplying out never raises a written degree, so a later grading cannot undo an earlier one.
        for counted in &gradings {
            system.multiply_out_cancelling(counted, &mut expander)?;
        }
        // With no variable counted, the leading part is the whole. If that is over the limit, it stays as written.
        system.multiply_out_cancelling(&vec![false; self.variables.len()], &mut expander).ok();
        Ok(system)
    }

    fn multiply_out_cancelling(&mut self, counted: &[bool], expander: &mut Expander<Exact>) -> Result<()> {
        let mut leads = Leads::new(counted);
        let suspects: Vec<_> = (0..self.equations.len())
            .filter(|&row| leads.may_cancel(&self.expressions, self.equations[row]))
            .collect();
        if suspects.is_empty() {
            return Ok(());
        }
        let mut builder = Builder::new(self.approximate);
        let mut equations = builder.copy(self);
        let mut repair = Repair { builder, leads: Leads::new(counted), expander };
        let roots: Vec<_> = suspects.iter().map(|&row| self.equations[row]).collect();
        let mut order = self.expressions.needed_by(&roots).into_iter();
        let mut copies = Copies::of(&self.expressions);
        for (row, root) in suspects.into_iter().zip(roots) {
            equations[row] = repair
                .equation(&self.expressions, root, &mut order, &mut copies)
                .map_err(|cause| Error::Invalid(format!("equation {}: {cause}", row + 1)))?;
        }
        *self = self.with_equations(&repair.builder, &equations);
        Ok(())
    }
}

struct Repair<'a> {
    builder: Builder,
    leads: Leads<'a>,
    expander: &'a mut Expander<Exact>,
}

impl Repair<'_> {
    /// Copies nodes from `order` until the root is among them. Equations share both, so that a common
    /// subexpression is visited once.
    fn equation(
        &mut self,
        source: &Expressions,
        root: Expr,
        order: &mut impl Iterator<Item = Expr>,
        copies: &mut Copies,
    ) -> Checked<Expr> {
        while !copies.has(root)
            && let Some(expr) = order.next()
        {
            let copy = self.builder.rebuild(source.node(expr), |operand| copies.get(operand))?;
            copies.set(expr, self.settled(copy)?);
        }
        self.builder.check_range(copies.get(root))?;
        Ok(copies.get(root))
    }

    /// Given operands of true degree, only a sum can fall short of its own.
    fn settled(&mut self, mut sum: Expr) -> Checked<Expr> {
        let mut settled_degree = None;
        while self.leads.may_cancel(self.builder.expressions(), sum) {
            let expressions = self.builder.expressions();
            let degree = self.leads.of(expressions, sum).degree;
            let Node::Sum(terms) = expressions.node(sum) else { break };
            if settled_degree.replace(degree) == Some(degree) {
                break;
            }
            let (highest, mut others): (Vec<_>, Vec<_>) =
                terms.iter().partition(|&&term| self.leads.of(expressions, term).degree == degree);
            let highest = self.builder.sum(&highest)?;
            let expanded = self.expander.expand(self.builder.expressions(), highest).ok_or(
                "its terms of highest degree seem to cancel, and multiplying them out is over the limit: \
                 write it without them",
            )?;
            others.extend(build_terms(&mut self.builder, expanded)?);
            sum = self.builder.sum(&others)?;
        }
        Ok(sum)
    }
}

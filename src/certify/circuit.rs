//! The user's equations as a list of operations, and enclosures of their values and derivatives.
//!
//! The solver's programs are optimised and hold rounded coefficients, so they are not used here.

use std::ops::Range;

use num_rational::BigRational;

use super::ball::Ball;
use super::long::Long;
use super::number::{Centre, Radius};
use super::size::Size;
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::{Constant, Expr, Node, System};

/// How far an irrational coefficient may be from the rational that stands for it, for its size.
const APPROXIMATION: f64 = 1e-30;

/// Operands are the positions of earlier operations.
enum Operation {
    Constant,
    Variable(usize),
    Sum(Vec<usize>),
    Negation(usize),
    Product(usize, usize),
}

struct Equation {
    value: usize,
    /// The operations that it depends on, constants aside, each before its operands.
    backwards: Vec<u32>,
}

pub(super) struct Circuit {
    operations: Vec<Operation>,
    equations: Vec<Equation>,
    pub has_real_coefficients: bool,
    /// In bits, of a numerator or denominator.
    pub longest_constant: u64,
    /// The highest of an equation as written.
    pub degree: u64,
}

impl Circuit {
    pub fn new(system: &System) -> Result<Circuit> {
        let mut operations = Vec::new();
        // The operations of each node, the last of which is its value.
        let mut spans: Vec<Range<usize>> = Vec::new();
        let (mut has_real_coefficients, mut longest_constant) = (true, 0);
        for node in system.expressions.nodes() {
            let (start, of) = (operations.len(), |expr: &Expr| spans[expr.index()].end - 1);
            match node {
                Node::Constant(value) => {
                    has_real_coefficients &= value.is_real();
                    longest_constant = longest_constant.max(value.bits());
                    operations.push(Operation::Constant);
                }
                Node::Variable(index) => operations.push(Operation::Variable(*index)),
                Node::Sum(terms) => operations.push(Operation::Sum(terms.iter().map(of).collect())),
                Node::Negation(a) => operations.push(Operation::Negation(of(a))),
                Node::Product(a, b) => operations.push(Operation::Product(of(a), of(b))),
                Node::Applied(..) => unreachable!("a system is lifted before it is certified"),
                Node::Power(base, exponent) => push_power(&mut operations, of(base), *exponent),
                Node::Parameter(index) => {
                    let name = &system.parameters[*index];
                    return Err(Error::Invalid(format!(
                        "cannot certify: the parameter `{name}` has no value"
                    )));
                }
            }
            spans.push(start..operations.len());
        }
        let equation = |&root: &Expr| {
            let nodes = system.expressions.needed_by(&[root]).into_iter().rev();
            let positions = nodes.flat_map(|expr| spans[expr.index()].clone().rev());
            let varying = positions.filter(|&position| !matches!(operations[position], Operation::Constant));
            Equation { value: spans[root.index()].end - 1, backwards: varying.map(|p| p as u32).collect() }
        };
        let equations = system.equations.iter().map(equation).collect();
        let degree = system.degrees().iter().map(|row| row.iter().sum::<u32>()).max().unwrap_or(0).into();
        Ok(Circuit { operations, equations, has_real_coefficients, longest_constant, degree })
    }

    /// About how many operations the values and the Jacobian take.
    pub fn work(&self) -> usize {
        self.operations.len()
            + 2 * self.equations.iter().map(|equation| equation.backwards.len()).sum::<usize>()
    }

    /// A place for each operation's value, with the constants already in theirs.
    #[inline(always)]
    pub fn values<C: Centre>(
        &self,
        constants: impl Iterator<Item = Ball<C>>,
        zero: &Ball<C>,
    ) -> Vec<Ball<C>> {
        let mut values = vec![zero.clone(); self.operations.len()];
        let places = (0..values.len()).filter(|&place| matches!(self.operations[place], Operation::Constant));
        for (place, constant) in places.zip(constants) {
            values[place] = constant;
        }
        values
    }

    /// Where `evaluate` leaves the value of each equation.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = usize> {
        self.equations.iter().map(|equation| equation.value)
    }

    #[inline(always)]
    pub fn evaluate<C: Centre>(&self, x: &[Ball<C>], values: &mut [Ball<C>]) {
        for (position, operation) in self.operations.iter().enumerate() {
            values[position] = match operation {
                Operation::Constant => continue,
                Operation::Variable(index) => x[*index].clone(),
                Operation::Sum(terms) => {
                    let mut sum = values[terms[0]].clone();
                    for &term in &terms[1..] {
                        sum = sum.plus(&values[term]);
                    }
                    sum
                }
                Operation::Negation(a) => values[*a].negated(),
                Operation::Product(a, b) => values[*a].times(&values[*b]),
            };
        }
    }

    /// Writes each equation's gradient into a row of `jacobian`, by the chain rule in reverse, from
    /// what `evaluate` left in `values`.
    #[inline(always)]
    pub fn differentiate<C: Centre>(
        &self,
        values: &[Ball<C>],
        adjoints: &mut [Option<Ball<C>>],
        jacobian: std::slice::ChunksExactMut<Ball<C>>,
    ) {
        let zero = values[0].like(C64::ZERO);
        for (equation, row) in self.equations.iter().zip(jacobian) {
            row.fill(zero.clone());
            adjoints[equation.value] = Some(zero.like(C64::ONE));
            for &position in &equation.backwards {
                let Some(adjoint) = adjoints[position as usize].take() else { continue };
                match &self.operations[position as usize] {
                    Operation::Constant => {}
                    Operation::Variable(index) => row[*index] = row[*index].plus(&adjoint),
                    Operation::Sum(terms) => {
                        for &term in terms {
                            accumulate(&mut adjoints[term], &adjoint);
                        }
                    }
                    Operation::Negation(a) => accumulate(&mut adjoints[*a], &adjoint.negated()),
                    Operation::Product(a, b) => {
                        for (factor, other) in [(*a, *b), (*b, *a)] {
                            if !matches!(self.operations[factor], Operation::Constant) {
                                let sum = adjoints[factor].as_ref().unwrap_or(&zero);
                                adjoints[factor] = Some(sum.plus_product(&adjoint, &values[other]));
                            }
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn accumulate<C: Centre>(sum: &mut Option<Ball<C>>, term: &Ball<C>) {
    match sum {
        Some(sum) => *sum = sum.plus(term),
        None => *sum = Some(term.clone()),
    }
}

/// By squaring. The builder leaves no exponent under two.
fn push_power(operations: &mut Vec<Operation>, base: usize, exponent: u32) {
    assert!(exponent >= 2);
    let mut power = base;
    for bit in (0..exponent.ilog2()).rev() {
        operations.push(Operation::Product(power, power));
        if exponent >> bit & 1 == 1 {
            operations.push(Operation::Product(operations.len() - 1, base));
        }
        power = operations.len() - 1;
    }
}

/// The system's constants, in the order of a circuit's operations.
pub(super) fn constants(system: &System, bits: u32) -> Vec<Ball<Long>> {
    let doubt = Size::of(if system.approximate { 2.0 * APPROXIMATION } else { 0.0 });
    let enclose = |node: &Node| {
        let Node::Constant(value) = node else { return None };
        let Ball { centre, radius } = Ball::of_rationals(&value.re, &value.im, bits);
        Some(Ball { radius: radius.plus_product(doubt, centre.magnitude()).upper(), centre })
    };
    system.expressions.nodes().iter().filter_map(enclose).collect()
}

/// Whether every equation is zero at a point, in exact arithmetic. False if the numbers grow too long.
pub(super) fn vanishes_exactly(system: &System, x: &[f64]) -> bool {
    let evaluate = || {
        let mut values: Vec<Constant> = Vec::new();
        for node in system.expressions.nodes() {
            let of = |expr: &Expr| &values[expr.index()];
            values.push(match node {
                Node::Constant(value) => Constant::clone(value),
                Node::Variable(index) => BigRational::from_float(x[*index])?.into(),
                Node::Sum(terms) => {
                    terms.iter().try_fold(Constant::integer(0), |sum, term| sum.plus(of(term), false)).ok()?
                }
                Node::Negation(a) => of(a).negated(),
                Node::Product(a, b) => of(a).times(of(b), false).ok()?,
                Node::Applied(..) => return None,
                Node::Power(base, exponent) => of(base).power((*exponent).into(), false).ok()?,
                Node::Parameter(_) => return None,
            });
        }
        Some(values)
    };
    !system.approximate
        && evaluate().is_some_and(|values| system.equations.iter().all(|root| values[root.index()].is_zero()))
}

//! The user's equations as a list of operations, and enclosures of their values and derivatives.
//!
//! The solver's programs are optimised and hold rounded coefficients, so they are not used here.

use std::ops::Range;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use pulp::Simd;

use super::ball::{Ball, Coefficient, Enclosure};
use crate::error::{Error, Result};
use crate::numeric::{C64, size};
use crate::poly::{Constant, Expr, Node, System};

/// How far an irrational coefficient may be from the rational that stands for it, for its size.
const APPROXIMATION: f64 = 1e-30;

/// Operands are the positions of earlier operations.
enum Operation {
    Constant(Coefficient),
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
}

impl Circuit {
    pub fn new(system: &System) -> Result<Circuit> {
        let mut operations = Vec::new();
        // The operations of each node, the last of which is its value.
        let mut spans: Vec<Range<usize>> = Vec::new();
        let mut has_real_coefficients = true;
        for node in system.expressions.nodes() {
            let (start, of) = (operations.len(), |expr: &Expr| spans[expr.index()].end - 1);
            match node {
                Node::Constant(value) => {
                    has_real_coefficients &= value.is_real();
                    operations.push(Operation::Constant(enclose(value, system.approximate)));
                }
                Node::Variable(index) => operations.push(Operation::Variable(*index)),
                Node::Sum(terms) => operations.push(Operation::Sum(terms.iter().map(of).collect())),
                Node::Negation(a) => operations.push(Operation::Negation(of(a))),
                Node::Product(a, b) => operations.push(Operation::Product(of(a), of(b))),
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
            let varying =
                positions.filter(|&position| !matches!(operations[position], Operation::Constant(_)));
            Equation { value: spans[root.index()].end - 1, backwards: varying.map(|p| p as u32).collect() }
        };
        let equations = system.equations.iter().map(equation).collect();
        Ok(Circuit { operations, equations, has_real_coefficients })
    }

    pub fn operation_count(&self) -> usize {
        self.operations.len()
    }

    /// Where `evaluate` leaves the value of each equation.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = usize> {
        self.equations.iter().map(|equation| equation.value)
    }

    #[inline(always)]
    pub fn evaluate<S: Simd, E: Enclosure<S>>(&self, simd: S, x: &[E], values: &mut [E]) {
        for (position, operation) in self.operations.iter().enumerate() {
            values[position] = match operation {
                Operation::Constant(value) => E::constant(simd, value),
                Operation::Variable(index) => x[*index],
                Operation::Sum(terms) => {
                    let mut sum = values[terms[0]];
                    for &term in &terms[1..] {
                        sum = sum.plus(values[term]);
                    }
                    sum
                }
                Operation::Negation(a) => values[*a].negated(),
                Operation::Product(a, b) => values[*a].times(values[*b]),
            };
        }
    }

    /// Writes each equation's gradient into a row of `jacobian`, by the chain rule in reverse, from
    /// what `evaluate` left in `values`.
    #[inline(always)]
    pub fn differentiate<S: Simd>(
        &self,
        simd: S,
        values: &[Ball<S>],
        adjoints: &mut [Option<Ball<S>>],
        jacobian: std::slice::ChunksExactMut<Ball<S>>,
    ) {
        let zero = Ball::point(simd, C64::ZERO);
        for (equation, row) in self.equations.iter().zip(jacobian) {
            row.fill(zero);
            adjoints[equation.value] = Some(Ball::point(simd, C64::ONE));
            for &position in &equation.backwards {
                let adjoint = adjoints[position as usize].take().unwrap_or(zero);
                match &self.operations[position as usize] {
                    Operation::Constant(_) => {}
                    Operation::Variable(index) => row[*index] = row[*index].plus(adjoint),
                    Operation::Sum(terms) => {
                        for &term in terms {
                            accumulate(&mut adjoints[term], adjoint);
                        }
                    }
                    Operation::Negation(a) => accumulate(&mut adjoints[*a], adjoint.negated()),
                    Operation::Product(a, b) => {
                        for (factor, other) in [(*a, *b), (*b, *a)] {
                            if !matches!(self.operations[factor], Operation::Constant(_)) {
                                let sum = adjoints[factor].unwrap_or(zero);
                                adjoints[factor] = Some(sum.plus_product(adjoint, values[other]));
                            }
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(sum: &mut Option<Ball<S>>, term: Ball<S>) {
    match sum {
        Some(sum) => *sum = sum.plus(term),
        None => *sum = Some(term),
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

/// The radius is checked in exact arithmetic, so the conversions need not be trusted.
pub(super) fn enclose(value: &Constant, approximate: bool) -> Coefficient {
    let rounded = value.to_cdd();
    let (head, tail) = (C64::new(rounded.re.hi, rounded.im.hi), C64::new(rounded.re.lo, rounded.im.lo));
    let checked_radius = || {
        let exact = Constant::from_cdd(rounded)?;
        let error = (&value.re - exact.re).abs() + (&value.im - exact.im).abs();
        let radius = 2.0 * error.to_f64()? + f64::MIN_POSITIVE;
        (BigRational::from_float(radius)? >= error).then_some(radius)
    };
    let radius = checked_radius().unwrap_or(f64::INFINITY);
    let doubt = if approximate { APPROXIMATION * size(head) } else { 0.0 };
    Coefficient { head, tail, radius: 2.0 * (radius + doubt) }
}

/// Whether every equation is zero at a point, in exact arithmetic. False if the numbers grow too long.
pub(super) fn vanishes_exactly(system: &System, x: &[f64]) -> bool {
    let evaluate = || {
        let mut values: Vec<Constant> = Vec::new();
        for node in system.expressions.nodes() {
            let of = |expr: &Expr| &values[expr.index()];
            values.push(match node {
                Node::Constant(value) => value.clone(),
                Node::Variable(index) => BigRational::from_float(x[*index])?.into(),
                Node::Sum(terms) => {
                    terms.iter().try_fold(Constant::integer(0), |sum, term| sum.plus(of(term), false)).ok()?
                }
                Node::Negation(a) => of(a).negated(),
                Node::Product(a, b) => of(a).times(of(b), false).ok()?,
                Node::Power(base, exponent) => of(base).power((*exponent).into(), false).ok()?,
                Node::Parameter(_) => return None,
            });
        }
        Some(values)
    };
    !system.approximate
        && evaluate().is_some_and(|values| system.equations.iter().all(|root| values[root.index()].is_zero()))
}

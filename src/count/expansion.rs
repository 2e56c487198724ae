//! A system's expressions, multiplied out modulo the prime.

use num_rational::BigRational;
use num_traits::Zero;

use super::budget::Budget;
use super::field::{Field, Residue, Unreduced};
use super::monomials::{Monomial, ONE};
use super::ring::{Polynomial, Ring};
use crate::numeric::Random;
use crate::poly::{Constant, Node, System};

/// Nonzero terms with distinct monomials, in no order.
type Terms = Vec<(Monomial, Residue)>;

/// A field in which every constant keeps its meaning, and the constants there, by node.
pub(super) fn choose_field(
    system: &System,
    random: &mut Random,
    budget: &Budget,
) -> Option<(Field, Vec<Residue>)> {
    let nodes = system.expressions.nodes();
    'primes: loop {
        budget.spend(5000 + 5 * nodes.len())?;
        let field = Field::random(random);
        let unit = field.imaginary_unit();
        let mut residues = vec![0; nodes.len()];
        for (node, residue) in nodes.iter().zip(&mut residues) {
            if let Node::Constant(constant) = node {
                let bits = |part: &BigRational| (part.numer().bits() + part.denom().bits()) as usize;
                budget.spend(200 + (bits(&constant.re) + bits(&constant.im)) / 6)?;
                let Some(value) = reduce(field, unit, constant) else { continue 'primes };
                *residue = value;
            }
        }
        return Some((field, residues));
    }
}

/// `None` if a denominator vanishes, or anything else that is not zero.
fn reduce(field: Field, unit: Residue, constant: &Constant) -> Option<Residue> {
    let part = |part: &BigRational| {
        let (numerator, denominator) = (field.integer(part.numer()), field.integer(part.denom()));
        (denominator != 0 && (numerator != 0 || part.is_zero()))
            .then(|| field.multiply(numerator, field.invert(denominator)))
    };
    let (re, im) = (part(&constant.re)?, part(&constant.im)?);
    let value = field.add(re, field.multiply(unit, im));
    (value != 0 || re == 0).then_some(value)
}

/// The equations that do not vanish identically.
pub(super) fn expand(ring: &mut Ring, system: &System, constants: &[Residue]) -> Option<Vec<Polynomial>> {
    let (field, budget) = (ring.field, ring.budget);
    budget.spend(150 * constants.len())?;
    let mut values = vec![Terms::new(); constants.len()];
    let mut sum = Sum::default();
    let mut held = 0;
    for expr in system.expressions.needed_by(&system.equations) {
        let value = match system.expressions.node(expr) {
            Node::Constant(_) if constants[expr.index()] == 0 => Terms::new(),
            Node::Constant(_) => vec![(ONE, constants[expr.index()])],
            Node::Variable(index) => vec![(ring.monomials.variable(*index), field.one)],
            Node::Parameter(_) => return None,
            Node::Negation(a) => values[a.index()].iter().map(|&(m, c)| (m, field.negate(c))).collect(),
            Node::Sum(operands) => {
                for operand in operands {
                    sum.add(ring, (ONE, field.one), &values[operand.index()])?;
                }
                sum.take(field)
            }
            Node::Product(a, b) => sum.product(ring, &values[a.index()], &values[b.index()])?,
            Node::Applied(..) => return None,
            Node::Power(base, exponent) => sum.power(ring, &values[base.index()], *exponent)?,
        };
        budget.hold(8 * value.capacity())?;
        held += 8 * value.capacity();
        values[expr.index()] = value;
    }
    // A repeated equation finds its terms taken, and drops out.
    let mut equations = Vec::new();
    for equation in &system.equations {
        let mut terms = std::mem::take(&mut values[equation.index()]);
        if !terms.is_empty() {
            held -= 8 * terms.len();
            ring.monomials.sort(&mut terms, |term| term.0)?;
            equations.push(terms.into_iter().collect());
        }
    }
    budget.release(held);
    Some(equations)
}

/// Collects like terms.
#[derive(Default)]
struct Sum {
    by_monomial: Vec<Unreduced>,
    /// May hold a monomial twice, if its sum passed through zero.
    present: Vec<Monomial>,
}

impl Sum {
    fn add(&mut self, ring: &mut Ring, factor: (Monomial, Residue), terms: &Terms) -> Option<()> {
        ring.budget.spend(10 + (2 + ring.monomials.product_cost()) * terms.len())?;
        for &(monomial, coefficient) in terms {
            let monomial = ring.monomials.product(factor.0, monomial)?;
            if self.by_monomial.len() <= monomial as usize {
                self.by_monomial.resize(ring.monomials.count(), 0);
            }
            let sum = &mut self.by_monomial[monomial as usize];
            if *sum == 0 {
                self.present.push(monomial);
            }
            *sum = ring.field.accumulate(*sum, factor.1, coefficient);
        }
        Some(())
    }

    fn take(&mut self, field: Field) -> Terms {
        let term =
            |monomial| (monomial, field.reduce(std::mem::take(&mut self.by_monomial[monomial as usize])));
        self.present.drain(..).map(term).filter(|term| term.1 != 0).collect()
    }

    fn product(&mut self, ring: &mut Ring, a: &Terms, b: &Terms) -> Option<Terms> {
        ring.budget.spend(40)?;
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        short.iter().try_for_each(|&factor| self.add(ring, factor, long))?;
        Some(self.take(ring.field))
    }

    fn power(&mut self, ring: &mut Ring, base: &Terms, exponent: u32) -> Option<Terms> {
        let mut result = vec![(ONE, ring.field.one)];
        if base.len() > 2 {
            // The terms multiply so fast that squaring would form more products.
            return (0..exponent).try_fold(result, |result, _| self.product(ring, &result, base));
        }
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            result = self.product(ring, &result, &result)?;
            if exponent >> bit & 1 == 1 {
                result = self.product(ring, &result, base)?;
            }
        }
        Some(result)
    }
}

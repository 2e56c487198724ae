//! Families with few terms of high degree.

use std::ops::RangeInclusive;

use super::dice::Dice;
use super::draws::decimal;

/// A coefficient and its exponents.
type Term = (i64, Vec<u32>);

fn coefficient(dice: &mut Dice) -> i64 {
    dice.nonzero(99)
}

/// A constant and `count` more terms, with total degrees in this range.
fn polynomial(dice: &mut Dice, variables: usize, count: usize, degrees: RangeInclusive<u32>) -> Vec<Term> {
    let mut terms = vec![(coefficient(dice), vec![0; variables])];
    while terms.len() <= count {
        let mut exponents = vec![0; variables];
        for _ in 0..dice.draw(degrees.clone()) {
            *dice.pick(&mut exponents) += 1;
        }
        if terms.iter().all(|(_, other)| *other != exponents) {
            terms.push((coefficient(dice), exponents));
        }
    }
    terms
}

fn written(terms: &[Term]) -> String {
    let term = |(coefficient, exponents): &Term| {
        let powers = exponents.iter().enumerate().filter(|(_, exponent)| **exponent > 0);
        powers.fold(format!("({coefficient})"), |term, (i, exponent)| format!("{term}*x{i}^{exponent}"))
    };
    if terms.is_empty() { "0".into() } else { terms.iter().map(term).collect::<Vec<_>>().join(" + ") }
}

fn derivative(terms: &[Term], variable: usize) -> Vec<Term> {
    let mut terms: Vec<Term> =
        terms.iter().filter(|(_, exponents)| exponents[variable] > 0).cloned().collect();
    for (coefficient, exponents) in &mut terms {
        *coefficient *= i64::from(exponents[variable]);
        exponents[variable] -= 1;
    }
    terms
}

/// Four terms an equation, and far fewer roots than the product of the degrees.
pub fn sparse(dice: &mut Dice) -> Vec<String> {
    let (variables, degree) = *dice.pick(&mut [(2, 36), (3, 14), (3, 14)]);
    (0..variables).map(|_| written(&polynomial(dice, variables, 3, degree / 2..=degree))).collect()
}

/// Each equation is a multiple of its own variable, as in population models, so many roots lie
/// outside the torus.
pub fn sparse_with_zeros(dice: &mut Dice) -> Vec<String> {
    let (variables, degree) = *dice.pick(&mut [(2, 14), (3, 8), (4, 5)]);
    let equation = |i: usize| {
        let mut terms = polynomial(dice, variables, 2, degree / 2..=degree);
        let mut crowding = vec![0; variables];
        crowding[i] = dice.draw(1..=3_u32);
        terms.push((coefficient(dice), crowding));
        terms.iter_mut().for_each(|(_, exponents)| exponents[i] += 1);
        written(&terms)
    };
    (0..variables).map(equation).collect()
}

/// The critical points of the distance from a point to a plane curve, with a Lagrange multiplier.
pub fn nearest_point(dice: &mut Dice) -> Vec<String> {
    let count = *dice.pick(&mut [1, 2, 3, 3, 3]);
    let curve = polynomial(dice, 2, count, 4..=9);
    let normal = |i| {
        let coordinate = decimal(dice, -2.0..=2.0, 3);
        format!("x{i} - {coordinate} - m*({})", written(&derivative(&curve, i)))
    };
    (0..2).map(normal).chain([written(&curve)]).collect()
}

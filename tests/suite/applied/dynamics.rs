//! Periodic motions.

use std::collections::BTreeMap;

use num_rational::BigRational;

use super::dice::Dice;
use super::draws::{decimal, rate};

/// The harmonic balance of a chain of Duffing oscillators, driven at one end. Each moves as
/// `u cos t + v sin t`.
pub fn duffing(dice: &mut Dice) -> Vec<String> {
    let length: usize = *dice.pick(&mut [2, 3, 4, 4]);
    let equations = |i: usize| {
        let detuning = decimal(dice, -0.05..=0.05, 4);
        let (hardening, damping) = (rate(dice, -4..=0), rate(dice, -5..=-2));
        let balance = |own: char, sign: char, other: char| {
            let spring = format!("{detuning}*{own}{i} + 0.75*{hardening}*(u{i}^2 + v{i}^2)*{own}{i}");
            let neighbours = (0..length).filter(|j| j.abs_diff(i) == 1);
            let alone = format!("{spring} {sign} {damping}*{other}{i}");
            neighbours.fold(alone, |sum, j| format!("{sum} - 0.004*{own}{j}"))
        };
        let drive = if i == 0 { " - 1e-3" } else { "" };
        [balance('u', '+', 'v') + drive, balance('v', '-', 'u')]
    };
    (0..length).flat_map(equations).collect()
}

/// Coefficients by the exponents of `x` and `y`.
type Bivariate = BTreeMap<[u32; 2], BigRational>;

/// The points of the Hénon map `(x, y) -> (1 - a x^2 + y, b x)` with a given period. The iterates are
/// expanded, as a computer algebra system gives them, which makes their terms cancel badly.
pub fn periodic_orbit(dice: &mut Dice) -> Vec<String> {
    let tenths = |count: i32| BigRational::new(count.into(), 10.into());
    let (a, b, one) = (tenths(dice.draw(10..=14)), tenths(dice.draw(2..=7)), tenths(10));
    let start = [[1, 0], [0, 1]];
    let [mut x, mut y] = start.map(|exponents| Bivariate::from([(exponents, one.clone())]));
    for _ in 0..*dice.pick(&mut [3, 3, 4, 4, 5]) {
        let mut next = y;
        *next.entry([0, 0]).or_default() += &one;
        for ([i, j], first) in &x {
            for ([k, l], second) in &x {
                *next.entry([i + k, j + l]).or_default() -= &a * first * second;
            }
        }
        y = x.into_iter().map(|(exponents, coefficient)| (exponents, coefficient * &b)).collect();
        x = next;
    }
    let equation = |(mut image, variable): (Bivariate, [u32; 2])| {
        *image.entry(variable).or_default() -= &one;
        let terms = image.iter().rev().map(|([i, j], coefficient)| format!("({coefficient})*x^{i}*y^{j}"));
        terms.collect::<Vec<_>>().join(" + ")
    };
    [x, y].into_iter().zip(start).map(equation).collect()
}

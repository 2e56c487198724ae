//! Prony's problem.

use super::dice::Dice;
use super::draws::shuffled;

/// The atoms `x` and weights `w` of a measure, from its first moments. The roots are the orderings of
/// the atoms.
pub fn moments(dice: &mut Dice) -> Vec<String> {
    let count = *dice.pick(&mut [2, 3, 4, 4]);
    let atoms = shuffled(dice, 1..=60_u64);
    let tenths: Vec<u64> = (0..count).map(|_| dice.draw(1..=9_u64)).collect();
    let equation = |order: u32| {
        let terms: Vec<_> = (0..count).map(|i| format!("w{i}*x{i}^{order}")).collect();
        let moment: u64 = tenths.iter().zip(&atoms).map(|(weight, atom)| weight * atom.pow(order)).sum();
        format!("{} - {moment}/10", terms.join(" + "))
    };
    (0..2 * count).map(equation).collect()
}

//! Mildly hard systems in three variables, every one of which must come out right.

use proptest::prelude::any;

use super::compare::compare;
use super::dice::{Dice, cases};
use super::exact::{integer, sevenths, ten_to};
use super::recipe::{Factor, Mixing, Recipe, Shear};
use crate::support::{cpu, solve_with};

/// Six real roots, and many paths to infinity.
fn hidden_grid(dice: &mut Dice) -> Recipe {
    let factors = [3, 2, 1].map(|count| {
        let mut numerator = dice.draw(0..5i64);
        let next = |_| {
            numerator += dice.draw(1..=6i64);
            Factor::simple(sevenths(numerator))
        };
        (0..count).map(next).collect()
    });
    let [a, b, c, d] = dice.draw([const { 1..=3i64 }; 4]);
    let shear = |target, coefficient, sources| Shear { target, coefficient: integer(coefficient), sources };
    let mixing = |target, source, coefficient, variable| Mixing { target, source, coefficient, variable };
    Recipe {
        factors: factors.into(),
        curved: vec![shear(2, -b, vec![0, 1]), shear(1, -a, vec![0])],
        mixings: vec![mixing(0, 1, c, None), mixing(1, 2, -d, None), mixing(2, 0, 1, Some(1))],
        ..Recipe::default()
    }
}

fn check(change: impl Fn(&mut Dice, &mut Recipe)) {
    for mut dice in cases(8) {
        let mut recipe = hidden_grid(&mut dice);
        change(&mut dice, &mut recipe);
        let (case, seed) = (recipe.case(), dice.draw(any::<u64>()));
        let result = solve_with(&case.text, &cpu(seed));
        assert_eq!(compare(&case, &result), Ok(()), "{} with seed {seed}", case.text);
    }
}

#[test]
fn multiple_roots() {
    check(|dice, recipe| {
        dice.pick(&mut recipe.factors[0]).multiplicity = dice.draw(2..=3u32);
        recipe.factors[1][0].multiplicity = dice.draw(1..=2u32);
    });
}

#[test]
fn clustered_roots() {
    check(|dice, recipe| {
        recipe.factors[0][1].root = &recipe.factors[0][0].root + ten_to(-dice.draw(3..=7i32))
    });
}

#[test]
fn badly_scaled_variables() {
    check(|dice, recipe| recipe.units = dice.draw([const { -20..=20 }; 3]));
}

#[test]
fn one_root_far_larger_than_the_rest() {
    check(|dice, recipe| recipe.factors[0][2].root = ten_to(dice.draw(2..=3)));
}

//! Random orders, and random constants as people write them.

use std::ops::RangeInclusive;

use proptest::strategy::{Just, Strategy};

use super::dice::Dice;

pub fn shuffled<T: Clone + std::fmt::Debug>(dice: &mut Dice, items: impl IntoIterator<Item = T>) -> Vec<T> {
    dice.draw(Just(items.into_iter().collect::<Vec<T>>()).prop_shuffle())
}

/// A decimal with this many places, in brackets if it is negative.
pub fn decimal(dice: &mut Dice, range: RangeInclusive<f64>, places: usize) -> String {
    let value = dice.draw(range);
    if value < 0.0 { format!("({value:.places$})") } else { format!("{value:.places$}") }
}

/// A positive constant of two digits, in any of these decades.
pub fn rate(dice: &mut Dice, decades: RangeInclusive<i32>) -> String {
    format!("{}e{}", decimal(dice, 1.0..=9.9, 1), dice.draw(decades))
}

//! The families by name.

use super::dice::Dice;
use super::{chemistry, dynamics, moments, networks, sparse};

/// Draws the equations of one member.
pub type Family = fn(&mut Dice) -> Vec<String>;

pub const FAMILIES: [(&str, Family); 12] = [
    ("oscillators", networks::oscillators),
    ("power_flow", networks::power_flow),
    ("reactions", chemistry::reactions),
    ("phosphorylation", chemistry::phosphorylation),
    ("sparse", sparse::sparse),
    ("sparse_with_zeros", sparse::sparse_with_zeros),
    ("nearest_point", sparse::nearest_point),
    ("linkage", networks::linkage),
    ("duffing", dynamics::duffing),
    ("periodic_orbit", dynamics::periodic_orbit),
    ("moments", moments::moments),
    ("gradient", networks::gradient),
];

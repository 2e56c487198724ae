//! Mixed cells and mixed volumes, by tropical regeneration.
//!
//! The method is that of A. Jensen, "Tropical homotopy continuation" (2016), with a random lifting
//! in place of a symbolic one. Every decision is exact: floating point only rules candidates out.

mod adjugate;
mod binomial;
mod configuration;
mod lanes;
mod lifting;
mod regeneration;
#[cfg(test)]
mod tests;
mod wall;

use std::sync::atomic::AtomicBool;

use super::budget::Budget;
use crate::numeric::Random;
use crate::poly::Monomial;
pub(crate) use binomial::Binomial;
use configuration::Configuration;
use lifting::Lifting;
use regeneration::{Node, regenerate};

/// A tie is rare, so this many in a row do not happen by chance.
const LIFTINGS: u32 = 8;

/// A mixed cell: an edge of each support.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Cell {
    /// Two indices into each support. They alone minimise `<a, normal> + lifting[a]` over it.
    pub edges: Vec<[u32; 2]>,
    pub normal: Vec<f64>,
    pub volume: u64,
}

/// The mixed cells of a fine mixed subdivision.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Subdivision {
    pub lifting: Vec<Vec<f64>>,
    pub cells: Vec<Cell>,
    /// The mixed volume.
    pub volume: u64,
    /// How much of the budget was spent.
    pub operations: u64,
}

/// Why a walk ended early.
enum Halt {
    /// The lifting is not generic.
    Tie,
    /// The budget is spent, or a number is too large.
    OutOfReach,
}

/// The mixed cells of n supports in n variables, lifted by `heights` plus noise in `[0, noise)`.
/// Noise that is too small to separate such heights in 50 bits is raised.
///
/// There are none if `budget` operations do not suffice, on overflow, or as soon as the volume is
/// known to exceed `most_volume`.
pub(crate) fn mixed_cells(
    supports: &[Vec<Monomial>],
    heights: &[Vec<f64>],
    noise: f64,
    most_volume: u64,
    seed: u64,
    budget: u64,
    cancelled: &AtomicBool,
) -> Option<Subdivision> {
    let left = &Budget::new(budget, cancelled);
    let keep = |configuration: &Configuration, lifting: &Lifting, node: &Node| {
        let n = supports.len();
        left.hold(size_of::<Cell>() + 16 * n)?;
        left.spend(100 + 2 * n * n)?;
        let volume = node.adjugate.determinant;
        let normal = wall::exact_normal(configuration, node);
        Some(Cell {
            edges: configuration.original_edges(&node.edges),
            normal: normal.into_iter().map(|x| x as f64 / volume * lifting.unit).collect(),
            volume: volume as u64,
        })
    };
    let (lifting, cells, volume) = subdivide(supports, heights, noise, most_volume, seed, left, keep)?;
    Some(Subdivision { lifting: lifting.values(), cells, volume, operations: budget - left.left() })
}

/// The mixed volume of n supports in n variables, if `budget` operations suffice.
pub(crate) fn mixed_volume(supports: &[Vec<Monomial>], budget: u64, cancelled: &AtomicBool) -> Option<u64> {
    if let Some(degrees) = degrees_on_own_axes(supports) {
        return degrees.into_iter().try_fold(1, u64::checked_mul);
    }
    // A concave lifting hides the points that are not vertices, which leaves fewer and larger cells.
    let height =
        |monomial: &Monomial| monomial.iter().map(|&(_, e)| 4.0 * f64::from(e) * (1.0 - f64::from(e))).sum();
    let heights: Vec<Vec<f64>> =
        supports.iter().map(|support| support.iter().map(height).collect()).collect();
    let budget = &Budget::new(budget, cancelled);
    subdivide(supports, &heights, 1.0, u64::MAX, 0, budget, |_, _, _| Some(())).map(|(_, _, volume)| volume)
}

/// The degrees, if each support holds the origin and reaches its degree on an axis of its own. These
/// segments have the mixed volume of the simplices that hold the supports: the product of the degrees.
fn degrees_on_own_axes(supports: &[Vec<Monomial>]) -> Option<Vec<u64>> {
    let degrees: Vec<_> = supports.iter().map(|support| configuration::degree(support)).collect();
    let axes = |(support, &degree): (&Vec<Monomial>, &u64)| {
        let powers = support.iter().filter(|monomial| monomial.len() == 1).map(|monomial| monomial[0]);
        let highest = powers.filter(|&(axis, power)| axis < supports.len() && u64::from(power) == degree);
        support.iter().any(Vec::is_empty).then(|| highest.map(|(axis, _)| axis).collect())
    };
    let axes: Vec<_> = supports.iter().zip(&degrees).map(axes).collect::<Option<_>>()?;
    super::perfect_matching(&axes).map(|_| degrees)
}

/// Draws liftings until one is generic. Gives it, what `keep` makes of each cell, and the volume.
fn subdivide<T>(
    supports: &[Vec<Monomial>],
    heights: &[Vec<f64>],
    noise: f64,
    most_volume: u64,
    seed: u64,
    budget: &Budget,
    keep: impl Fn(&Configuration, &Lifting, &Node) -> Option<T>,
) -> Option<(Lifting, Vec<T>, u64)> {
    let in_range = supports.iter().flatten().flatten().all(|&(variable, _)| variable < supports.len());
    if !in_range || !supports.iter().map(Vec::len).eq(heights.iter().map(Vec::len)) {
        return None;
    }
    let random = &mut Random::new(seed).fork();
    for ties in 0..LIFTINGS {
        let lifting = Lifting::new(heights, noise, ties, random)?;
        let (mut cells, mut volume) = (Vec::new(), 0u64);
        let Some(configuration) = Configuration::new(supports, &lifting, random, budget).ok()? else {
            return Some((lifting, cells, 0));
        };
        let end = regenerate(&configuration, budget, &mut |node| {
            volume =
                volume.checked_add(node.adjugate.determinant as u64).filter(|&sum| sum <= most_volume)?;
            cells.push(keep(&configuration, &lifting, node)?);
            Some(())
        });
        match end {
            Ok(()) => return Some((lifting, cells, volume)),
            Err(Halt::Tie) => {}
            Err(Halt::OutOfReach) => return None,
        }
    }
    None
}

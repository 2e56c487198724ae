//! Root counts that owe nothing to floating point.
//!
//! The exact count reads the dimension and degree off a Gröbner basis modulo a random prime near 2³¹.
//! They are those over the complex numbers for all but finitely many primes. Another seed draws
//! another prime.

mod bezout;
mod bounds;
mod budget;
mod distinct;
mod echelon;
mod expansion;
mod field;
mod groebner;
mod hilbert;
mod matching;
mod matrix;
mod mixed;
mod monomials;
mod pairs;
mod quotient;
mod ring;
mod roots;
mod supports;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;

use crate::numeric::Random;
use crate::poly::{GroupKind, System};
pub(crate) use bezout::bezout_number;
pub(crate) use bounds::{bezout_bound, is_affine, is_square, mixed_volume_bound};
use budget::Budget;
use distinct::{Roots, distinct_roots};
use groebner::groebner_basis;
pub(crate) use matching::perfect_matching;
pub(crate) use mixed::{Binomial, Cell, Subdivision, mixed_cells, mixed_volume};
use monomials::{Monomials, ONE};
use pairs::Basis;
use ring::{Polynomial, Ring};
pub use roots::{RootCounts, count};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExactCount {
    /// None if there is no solution at all.
    pub dimension: Option<usize>,
    /// Of the part of highest dimension, with multiplicity. In dimension 0: the roots with
    /// multiplicity. 0 if empty.
    pub degree: u64,
    /// The same without multiplicity (in dimension 0 the distinct roots; above, the distinct points
    /// on generic slices). None if the budget ran out before that.
    pub distinct: Option<u64>,
    /// In dimension 0, the sum of the squares of the multiplicities. It is known where each multiple root
    /// lies along a curve, as most do.
    pub squares: Option<u64>,
}

/// Counts within `budget` operations, of about a nanosecond each.
///
/// There is no count if they do not suffice for the degree, if the run is cancelled, or if the system
/// has parameters or rounded constants. A projective group is counted on a random chart. So many `simple`
/// roots are known, which spares counting the distinct ones if there are no others.
pub(crate) fn exact_count(
    system: &System,
    simple: u64,
    seed: u64,
    budget: u64,
    cancelled: &AtomicBool,
) -> Option<ExactCount> {
    if system.approximate || !system.parameters.is_empty() {
        return None;
    }
    let budget = &Budget::new(budget, cancelled);
    let mut random = Random::new(seed).fork();
    let (field, constants) = expansion::choose_field(system, &mut random, budget)?;
    let monomials = Monomials::new(system.variables.len(), &mut random, budget)?;
    let ring = &mut Ring { field, monomials, random, budget };
    let mut equations = expansion::expand(ring, system, &constants)?;
    for group in system.groups.iter().filter(|group| group.kind == GroupKind::Projective) {
        equations.push(ring.hyperplane(group.variables.iter().copied())?);
    }
    let basis = groebner_basis(ring, &equations)?;
    let (dimension, degree) = dimension_and_degree(ring, &basis)?;
    let roots = match dimension {
        _ if degree <= 1 || (dimension, degree) == (Some(0), simple) => {
            Some(Roots { distinct: degree, squares: Some(degree) })
        }
        None | Some(0) => distinct_roots(ring, &basis, degree),
        Some(dimension) => distinct_on_slices(ring, equations, dimension, degree),
    };
    let (distinct, squares) = (roots.map(|roots| roots.distinct), roots.and_then(|roots| roots.squares));
    (!budget.is_cancelled()).then_some(ExactCount { dimension, degree, distinct, squares })
}

/// The order is graded, so the leading monomials have the dimension and degree of the ideal.
fn dimension_and_degree(ring: &Ring, basis: &Basis) -> Option<(Option<usize>, u64)> {
    if basis.minimal.iter().any(|&(leading, _)| leading == ONE) {
        return Some((None, 0));
    }
    let variables = ring.monomials.variables;
    let leading = basis.minimal.iter().map(|&(leading, _)| ring.monomials.exponents(leading));
    let (codimension, degree) = hilbert::codimension_and_degree(leading, variables, ring.budget)?;
    Some((Some(variables - codimension), degree))
}

fn distinct_on_slices(
    ring: &mut Ring,
    mut equations: Vec<Polynomial>,
    dimension: usize,
    degree: u64,
) -> Option<Roots> {
    for _ in 0..dimension {
        equations.push(ring.hyperplane(0..ring.monomials.variables)?);
    }
    let basis = groebner_basis(ring, &equations)?;
    // Slices that happen to be special give no count.
    (dimension_and_degree(ring, &basis)? == (Some(0), degree))
        .then(|| distinct_roots(ring, &basis, degree))?
}

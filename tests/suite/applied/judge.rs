//! What a right result is. An error is the cause.

use ugen::{Complex64, Solution, Solutions};

use super::member::Member;
use super::residual;
use super::singular::{Roots, count};

const LARGEST_RESIDUAL: f64 = 1e-10;
const LEAST_DISTANCE: f64 = 1e-11;

/// The result is complete, and its points are distinct roots.
pub fn check_roots(member: &Member, result: &Solutions) -> Result<(), String> {
    if !result.complete {
        return Err(format!("incomplete: {}", result.reasons.join(" ")));
    }
    let place = |name| result.variables.iter().position(|known| known == name).unwrap();
    let places: Vec<usize> = member.names.iter().map(place).collect();
    for (index, solution) in result.solutions.iter().enumerate() {
        let x: Vec<Complex64> = places.iter().map(|&place| solution.x[place]).collect();
        let residual = residual::largest(member, &x);
        if residual.is_nan() || residual > LARGEST_RESIDUAL {
            return Err(format!("the residual is {residual:.0e} at {x:?}"));
        }
        if result.solutions[..index].iter().any(|other| coincide(solution, other)) {
            return Err(format!("{x:?} is listed twice"));
        }
    }
    Ok(())
}

fn coincide(a: &Solution, b: &Solution) -> bool {
    let size = a.x.iter().map(|coordinate| coordinate.norm()).fold(0.0, f64::max);
    let parted_by_more_digits = a.precise.is_some() && b.precise.is_some() && a.precise != b.precise;
    a.x.iter().zip(&b.x).all(|(a, b)| (a - b).norm() <= LEAST_DISTANCE * size) && !parted_by_more_digits
}

/// The result has as many roots as Singular counts.
pub fn check_count(member: &Member, result: &Solutions) -> Result<(), String> {
    let total = match (count(member, Roots::WithMultiplicity), result.components.len()) {
        (Some(total), 0) => total,
        (Some(_), components) => return Err(format!("{components} components, but Singular finds none")),
        (None, 0) => return Err("no components, but Singular finds infinitely many roots".into()),
        (None, _) => return Ok(()),
    };
    let multiplicities = result.solutions.iter().map(|solution| solution.multiplicity as usize);
    let found = (result.solutions.len(), multiplicities.sum());
    // The radical is slow, and needless once there are as many distinct roots as there can be.
    let distinct = if found.0 == total { total } else { count(member, Roots::Distinct).unwrap() };
    if found != (distinct, total) {
        return Err(format!("{found:?} roots without and with multiplicity, not {:?}", (distinct, total)));
    }
    Ok(())
}

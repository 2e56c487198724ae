//! Square, regular systems on which witness points can be tracked.
//!
//! A component of codimension `c` is a component of `c` generic combinations of the equations. If it
//! is not reduced, the system is first deflated (Leykin, Verschelde and Zhao): at rank `r`, the
//! equations `J(x) B λ = 0` are added, for a generic matrix `B` and a new group `λ` in `Pʳ`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::rank::{Jacobian, null_vector};
use crate::error::Result;
use crate::homotopy::{Equations, Graded, Linear, Point};
use crate::numeric::{C64, Cdd, widen};
use crate::slp::Value;
use crate::solve::problem::normalised;
use crate::solve::run::Run;
use crate::solve::vanishing::RoughTest;
use crate::solve::witness::{Sliced, WitnessSet};

/// Each deflation can double the unknowns and the equations. Beyond these it is given up.
const MOST_COORDINATES: usize = 160;
const MOST_POLYNOMIALS: usize = 2048;

/// The points of a witness set that one regular system serves.
pub(super) struct Sheet {
    pub equations: Equations,
    pub rows: usize,
    /// The points' positions in the set, and their coordinates with those of the deflations.
    pub members: Vec<usize>,
    pub points: Vec<Point>,
}

impl Sheet {
    /// A test for the system's own equations. The rows also have other components, onto which a path
    /// can jump without meeting a second path.
    pub fn true_equations(&self) -> RoughTest {
        RoughTest::new(
            &self.equations,
            &self.equations.polynomials.iter().map(|polynomial| polynomial.value).collect::<Vec<_>>(),
        )
    }

    pub fn sliced<'a>(&'a self, slices: &'a [Linear]) -> Sliced<'a> {
        Sliced { equations: &self.equations, rows: self.rows, slices }
    }
}

impl Run {
    /// The sheets of a set. Points that are in none are recorded as a doubt.
    pub(super) fn sheets(&mut self, equations: &Equations, set: &WitnessSet) -> Result<Vec<Sheet>> {
        let mut kinds: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (member, found) in set.points.iter().enumerate() {
            kinds
                .entry((found.is_singular, found.multiplicity))
                .or_default()
                .push((member, found.point.clone()));
        }
        let mut pending = Vec::new();
        for ((is_singular, _), points) in kinds {
            let equations = if is_singular { without_powers(equations)? } else { equations.clone() };
            pending.push((equations, points, is_singular));
        }
        let (mut sheets, mut lost) = (Vec::new(), 0);
        while let Some((equations, points, is_singular)) = pending.pop() {
            if !is_singular {
                sheets.push(self.sheet(equations, set.dimension, points));
                continue;
            }
            let jacobian = Jacobian::new(&equations);
            let mut by_rank: BTreeMap<_, Vec<_>> = BTreeMap::new();
            points
                .into_iter()
                .for_each(|point| by_rank.entry(jacobian.rank(&point.1).0).or_default().push(point));
            for (rank, points) in by_rank {
                if rank + set.dimension >= equations.space.dimension() {
                    pending.push((equations.clone(), points, false));
                } else if equations.space.coordinates() + rank < MOST_COORDINATES
                    && equations.polynomials.len() < MOST_POLYNOMIALS
                {
                    let directions = DMatrix::from_fn(equations.space.coordinates(), rank + 1, |_, _| {
                        self.random.complex()
                    });
                    let deflated = deflate(&equations, &directions)?;
                    let lift = |(member, mut point): (usize, Point)| {
                        let mut matrix = jacobian.at(&point);
                        // To stay homogeneous, `deflate` multiplies each derivative by its group's homogeniser.
                        for group in &equations.space.groups {
                            let mut columns = matrix.columns_range_mut(group.clone());
                            columns *= point[group.start];
                        }
                        point.extend(null_vector(matrix * &directions)?);
                        deflated.space.normalise(&mut point);
                        Some((member, point))
                    };
                    let count = points.len();
                    let lifted: Vec<_> = points.into_iter().filter_map(lift).collect();
                    lost += count - lifted.len();
                    pending.push((deflated, lifted, true));
                } else {
                    lost += points.len();
                }
            }
        }
        if lost > 0 {
            self.doubt(format!(
                "witness points of dimension {} that are too singular to deflate: {lost}",
                set.dimension
            ));
        }
        Ok(sheets)
    }

    fn sheet(&mut self, mut equations: Equations, dimension: usize, points: Vec<(usize, Point)>) -> Sheet {
        let rows = equations.freedom() - dimension;
        equations.polynomials.sort_by_key(|polynomial| Reverse(polynomial.degrees.iter().sum::<u32>()));
        equations.randomise(0..rows, |_| true, &mut self.random);
        let (members, points) = points.into_iter().unzip();
        Sheet { equations, rows, members, points }
    }
}

/// The same zeros, with each written factor once. That spares a deflation for each power.
fn without_powers(equations: &Equations) -> Result<Equations> {
    let mut reduced = equations.clone();
    let Equations { graph, space, polynomials, .. } = &mut reduced;
    let values: Vec<_> =
        polynomials.iter().map(|polynomial| graph.without_repeated_factors(polynomial.value)).collect();
    for (polynomial, value) in polynomials.iter_mut().zip(normalised(graph, &values, space.coordinates())?) {
        let degrees = space.groups.iter().map(|group| graph.degree(value, group)).collect();
        *polynomial = Graded { value, degrees };
    }
    Ok(reduced)
}

/// Adds each equation's derivative along `directions · λ`.
fn deflate(equations: &Equations, directions: &DMatrix<C64>) -> Result<Equations> {
    let mut deflated = equations.clone();
    let (first, group) = (equations.space.coordinates(), equations.space.groups.len());
    deflated.space.groups.push(first..first + directions.ncols());
    let Equations { graph, space, linear, polynomials, .. } = &mut deflated;
    let lambda: Vec<_> = (first..space.coordinates()).map(|symbol| graph.symbol(symbol)).collect();
    let homogenisers: Vec<_> = space.groups.iter().map(|group| graph.symbol(group.start)).collect();
    let row = |coordinate: usize| directions.row(coordinate).iter().copied().collect::<Vec<_>>();
    let along: Vec<Value> =
        (0..first).map(|coordinate| graph.combination(&row(coordinate), &lambda)).collect();

    for form in &equations.linear {
        let terms = |column: usize| {
            (form.first..)
                .zip(&form.coefficients)
                .skip(1)
                .map(move |(x, c)| c * widen(directions[(x, column)]))
        };
        let coefficients = (0..lambda.len()).map(|column| terms(column).sum::<Cdd>()).collect();
        linear.push(Linear { group, first, coefficients });
    }
    polynomials.iter_mut().for_each(|polynomial| polynomial.degrees.push(0));
    let (mut values, mut all_degrees) = (Vec::new(), Vec::new());
    for polynomial in &*polynomials {
        let mut terms = Vec::new();
        for (coordinate, derivative) in graph.partials(polynomial.value) {
            if let Some(own) =
                space.groups.iter().position(|range| range.start < coordinate && coordinate < range.end)
            {
                let mut degrees = polynomial.degrees.clone();
                (degrees[own], degrees[group]) = (degrees[own] - 1, 1);
                terms.push((graph.product(derivative, along[coordinate]), degrees));
            }
        }
        let terms: Vec<_> = terms.iter().map(|(value, degrees)| (*value, &degrees[..])).collect();
        let (value, degrees) = graph.homogeneous_sum(&terms, &homogenisers);
        values.push(value);
        all_degrees.push(degrees);
    }
    for (value, degrees) in normalised(graph, &values, space.coordinates())?.into_iter().zip(all_degrees) {
        if !value.is_zero() {
            polynomials.push(Graded { value, degrees });
        }
    }
    Ok(deflated)
}

//! Square, regular systems on which witness points can be tracked.
//!
//! A component of codimension `c` is a component of `c` generic combinations of the equations. If it
//! is not reduced, the system is first deflated (Leykin, Verschelde and Zhao): at rank `r`, the
//! equations `J(x) B λ = 0` are added, for a generic matrix `B` and a new group `λ` in `Pʳ`.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::rank::{Jacobian, null_vector};
use crate::endgame::Accuracy;
use crate::error::Result;
use crate::homotopy::{Equations, Graded, LazyExact, Linear, Point, Space, Still};
use crate::numeric::{C64, Cdd, widen};
use crate::slp::{Graph, Value};
use crate::solve::problem::normalised;
use crate::solve::run::Run;
use crate::solve::vanishing::RoughTest;
use crate::solve::witness::{Sliced, WitnessSet};
use crate::track::thresholds::REPORTED_BITS;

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
        RoughTest::new(&self.equations, &self.equations.values())
    }

    pub fn sliced<'a>(&'a self, slices: &'a [Linear]) -> Sliced<'a> {
        Sliced { equations: &self.equations, rows: self.rows, slices }
    }
}

/// The sheets of a set. A point that is too singular to deflate is in none.
pub(super) fn sheets(
    run: &mut Run,
    equations: &Equations,
    slices: &[Linear],
    set: &WitnessSet,
) -> Result<Vec<Sheet>> {
    let mut kinds: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (member, found) in set.points.iter().enumerate() {
        kinds.entry((found.is_singular, found.multiplicity)).or_default().push((member, found.point.clone()));
    }
    let mut pending = Vec::new();
    for ((is_singular, _), points) in kinds {
        let equations = if is_singular { without_powers(equations)? } else { equations.clone() };
        pending.push((equations, points, is_singular));
    }
    let mut sheets = Vec::new();
    while let Some((equations, mut points, is_singular)) = pending.pop() {
        if !is_singular {
            sheets.push(sheet(run, equations, set.dimension, points));
            continue;
        }
        // In `f64`, the Jacobian also seems to lose rank beside another component.
        if points.iter().all(|(_, point)| point.precise.is_some()) {
            let whole = sheet(run, equations.clone(), set.dimension, points.clone());
            let Sheet { equations: square, rows, points: all, .. } = &whole;
            let still = Still {
                kept: None,
                equations: square,
                rows: *rows,
                slices: &slices[..set.dimension],
                points: all,
            };
            let mut refined = run.tracker.refine(&still, Some(Accuracy::of(REPORTED_BITS)))?.into_iter();
            let regular: Vec<_> = points.extract_if(.., |_| refined.next().flatten().is_some()).collect();
            pending.extend((!regular.is_empty()).then(|| (equations.clone(), regular, false)));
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
                let directions =
                    DMatrix::from_fn(equations.space.coordinates(), rank + 1, |_, _| run.random.complex());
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
                let lifted = points.into_iter().filter_map(lift).collect();
                pending.push((deflated, lifted, true));
            }
        }
    }
    Ok(sheets)
}

fn sheet(run: &mut Run, equations: Equations, dimension: usize, points: Vec<(usize, Point)>) -> Sheet {
    let rows = equations.freedom() - dimension;
    let equations = equations.squared_up(dimension, &mut run.random);
    let (members, points) = points.into_iter().unzip();
    Sheet { equations, rows, members, points }
}

/// The same zeros, with each written factor once. That spares a deflation for each power.
fn without_powers(equations: &Equations) -> Result<Equations> {
    let mut reduced = equations.clone();
    let Equations { graph, space, polynomials, .. } = &mut reduced;
    let values: Vec<_> =
        polynomials.iter().map(|polynomial| graph.without_repeated_factors(polynomial.value)).collect();
    for (polynomial, value) in polynomials.iter_mut().zip(normalised(graph, &values, space.coordinates())?) {
        (polynomial.value, polynomial.degrees) = (value, degrees(graph, value, space));
    }
    let (whole, space, wanted) = (equations.exact.clone(), space.clone(), polynomials.clone());
    reduced.exact = LazyExact::new(whole.count, move || {
        let mut exact = whole.get()?.clone();
        for Graded { degrees: wanted, origin, .. } in wanted {
            let value = exact.graph.without_repeated_factors(exact.polynomials[origin]);
            // Rounded factors can look alike where the exact ones do not.
            exact.polynomials[origin] = (degrees(&exact.graph, value, &space) == wanted).then_some(value)?;
        }
        Some(exact)
    });
    Ok(reduced)
}

fn degrees(graph: &Graph, value: Value, space: &Space) -> Vec<u32> {
    space.groups.iter().map(|group| graph.degree(value, group)).collect()
}

/// Adds each equation's derivative along `directions · λ`.
fn deflate(equations: &Equations, directions: &DMatrix<C64>) -> Result<Equations> {
    let mut deflated = equations.clone();
    let (first, group) = (equations.space.coordinates(), equations.space.groups.len());
    deflated.space.groups.push(first..first + directions.ncols());
    let Equations { graph, space, linear, polynomials, .. } = &mut deflated;
    let derivative = |form: &Linear| {
        let terms = |column: usize| {
            (form.first..)
                .zip(&form.coefficients)
                .skip(1)
                .map(move |(x, c)| c * widen(directions[(x, column)]))
        };
        let coefficients = (0..directions.ncols()).map(|column| terms(column).sum::<Cdd>()).collect();
        Linear { group, first, coefficients }
    };
    *linear = linear.with(&Vec::from_iter(linear.iter().map(derivative)), group + 1);
    let (values, all_degrees): (Vec<_>, Vec<_>) =
        derivatives(graph, space, polynomials, directions).into_iter().unzip();
    polynomials.iter_mut().for_each(|polynomial| polynomial.degrees.push(0));
    let count = equations.exact.count;
    let added = normalised(graph, &values, space.coordinates())?.into_iter().zip(all_degrees).zip(count..);
    let added = added.map(|((value, degrees), origin)| Graded { value, degrees, origin });
    polynomials.extend(added.filter(|polynomial| !polynomial.value.is_zero()));

    let (before, space, directions) = (equations.clone(), space.clone(), directions.clone());
    deflated.exact = LazyExact::new(count + values.len(), move || {
        let mut exact = before.exact.get()?.clone();
        let polynomial = |own: &Graded| Graded { value: exact.polynomials[own.origin], ..own.clone() };
        let linear = |(&value, form): (&Value, &Linear)| Graded {
            value,
            degrees: (0..group).map(|own| u32::from(own == form.group)).collect(),
            origin: 0,
        };
        let polynomials: Vec<_> = before.polynomials.iter().map(polynomial).collect();
        let forms: Vec<_> = exact.linear.iter().zip(before.linear.iter()).map(linear).collect();
        for (list, given) in [(&mut exact.polynomials, polynomials), (&mut exact.linear, forms)] {
            list.extend(
                derivatives(&mut exact.graph, &space, &given, &directions).into_iter().map(|added| added.0),
            );
        }
        Some(exact)
    });
    Ok(deflated)
}

/// Each one with its degrees in a space whose last group is `λ`.
fn derivatives(
    graph: &mut Graph,
    space: &Space,
    polynomials: &[Graded],
    directions: &DMatrix<C64>,
) -> Vec<(Value, Vec<u32>)> {
    let lambda: Vec<_> =
        (directions.nrows()..space.coordinates()).map(|symbol| graph.symbol(symbol)).collect();
    let homogenisers: Vec<_> = space.groups.iter().map(|group| graph.symbol(group.start)).collect();
    let along =
        |row: usize| graph.combination(&directions.row(row).iter().copied().collect::<Vec<_>>(), &lambda);
    let along: Vec<Value> = (0..directions.nrows()).map(along).collect();
    let derivative = |polynomial: &Graded| {
        let mut terms = Vec::new();
        for (coordinate, derivative) in graph.partials(polynomial.value) {
            if let Some(own) =
                space.groups.iter().position(|range| range.start < coordinate && coordinate < range.end)
            {
                let mut degrees = [&polynomial.degrees[..], &[1]].concat();
                degrees[own] -= 1;
                terms.push((graph.product(derivative, along[coordinate]), degrees));
            }
        }
        let terms: Vec<_> = terms.iter().map(|(value, degrees)| (*value, &degrees[..])).collect();
        graph.homogeneous_sum(&terms, &homogenisers)
    };
    polynomials.iter().map(derivative).collect()
}

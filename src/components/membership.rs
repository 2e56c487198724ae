//! The homotopy membership test, and EliminateRedundantComponents. A point lies on a component
//! exactly if it becomes a witness point when the slices are moved through it.

use std::collections::BTreeMap;

use super::deflation::{Sheet, sheets};
use super::loops::{fresh_slices, tour};
use super::rank::restore_regular;
use crate::endgame::{Accuracy, Fate, Horizon, Policy};
use crate::error::Result;
use crate::homotopy::{Linear, Point, Precise, SliceTour};
use crate::numeric::{
    C64, Cdd, Random, Scalar, dot, largest, largest_position, rough_reciprocal, size, widen_all,
};
use crate::solve::books::Books;
use crate::solve::problem::Problem;
use crate::solve::run::Run;
use crate::solve::witness::{Found, Variety, WitnessSet};
use crate::track::Care;
use crate::track::thresholds::*;

const PATHS_A_BATCH: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Home {
    Inside,
    Outside,
    /// A path failed, and it might have been the one to reach the point.
    Unknown,
}

#[derive(Clone, Copy)]
pub(crate) enum Tolerance {
    /// For limits of paths, whose distance from the set must be zero by this horizon.
    Zero(Horizon),
    /// Relative to the point's size. Two far points can be close in projective space, yet not like this.
    Affine(f64),
}

impl Tolerance {
    /// Compares the first group of normalised points. `other` may be off by `error`.
    fn holds(self, point: &[C64], other: &[C64], error: f64) -> bool {
        let (pivot, tolerance) = match self {
            Tolerance::Zero(_) => (largest_position(point), SAME_WITNESS + error),
            Tolerance::Affine(tolerance) => (0, tolerance + error / size(other[0])),
        };
        let scale = point[pivot] * rough_reciprocal(other[pivot]);
        scale.is_finite() && point.iter().zip(other).all(|(a, b)| size(a - b * scale) <= tolerance)
    }
}

/// Whether each point lies within about `tolerance` of a set. If that is all of its dimension, a
/// path that jumps meets another. Otherwise it could reach another component unnoticed.
pub(crate) fn homes(
    run: &mut Run,
    problem: &Problem,
    slices: &[Linear],
    set: &WitnessSet,
    points: &[&Point],
    tolerance: Tolerance,
) -> Result<Vec<Home>> {
    if set.dimension == 0 || points.is_empty() {
        return Ok(among_points(run, &set.points, points, tolerance));
    }
    let sheets = sheets(run, &problem.equations, slices, set)?;
    let is_covered = sheets.iter().map(|sheet| sheet.points.len()).sum::<usize>() == set.points.len();
    let horizon = if let Tolerance::Zero(horizon) = tolerance { horizon } else { Horizon::ORDINARY };
    let care = if set.is_irreducible { Care::Guarded } else { Care::Careful };
    // A limit that has further digits is compared with the paths' ends in those.
    let is_precise =
        matches!(tolerance, Tolerance::Zero(_)) && points.iter().any(|point| point.precise.is_some());
    let digits = if is_precise { (REPORTED_BITS + CLEAR_OF_ERROR) as u32 + horizon.near } else { 0 };
    let mut homes = vec![if is_covered { Home::Outside } else { Home::Unknown }; points.len()];
    for sheet in &sheets {
        let mut open: Vec<_> = (0..points.len()).filter(|&index| homes[index] != Home::Inside).collect();
        for policy in
            [care, care, Care::Meticulous].map(|care| Policy { digits, ..Policy::swift(horizon).with(care) })
        {
            let mut unknown = Vec::new();
            for batch in open.chunks(PATHS_A_BATCH.div_ceil(sheet.points.len())) {
                let queries: Vec<_> = batch.iter().map(|&index| points[index]).collect();
                for (&index, home) in batch.iter().zip(move_through(
                    run,
                    sheet,
                    &slices[..set.dimension],
                    &queries,
                    tolerance,
                    policy,
                )?) {
                    match home {
                        Home::Inside => homes[index] = Home::Inside,
                        Home::Unknown => unknown.push(index),
                        Home::Outside => {}
                    }
                }
            }
            open = unknown;
        }
        open.into_iter().for_each(|index| homes[index] = Home::Unknown);
    }
    Ok(homes)
}

/// Only the points that are near along one direction are compared.
fn among_points(run: &Run, known: &[Found], points: &[&Point], tolerance: Tolerance) -> Vec<Home> {
    let direction = Random::fixed().vector(points.first().map_or(0, |point| point.len()));
    let key = |point: &[C64]| (dot(&direction, point) * rough_reciprocal(point[0])).re;
    let mut sorted: Vec<_> = known.iter().map(|found| (key(&found.point), &found.point)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (are_finite, length) =
        (sorted.iter().all(|own| own.0.is_finite()), direction.iter().map(|c| c.norm()).sum::<f64>());
    run.tracker.map(points, |point| {
        let (own, mut near) = (key(point), &sorted[..]);
        if let Tolerance::Affine(tolerance) = tolerance
            && are_finite
            && own.is_finite()
        {
            let reach = 2.0 * length * (tolerance + DOUBLE_ERROR) / size(point[0]);
            near = &near[near.partition_point(|other| other.0 < own - reach)..];
            near = &near[..near.partition_point(|other| other.0 <= own + reach)];
        }
        if near.iter().any(|other| tolerance.holds(point, other.1, 0.0)) {
            Home::Inside
        } else {
            Home::Outside
        }
    })
}

fn move_through(
    run: &mut Run,
    sheet: &Sheet,
    slices: &[Linear],
    points: &[&Point],
    tolerance: Tolerance,
    policy: Policy,
) -> Result<Vec<Home>> {
    let sliced = sheet.sliced(slices);
    let mut through = |point: &Point| {
        let mut slices = fresh_slices(run, sliced);
        let pivot = largest_position(point);
        // In double-double, so that a singular point of the component is hit squarely.
        let rounded =
            |precise: &Precise| precise.x[..point.len()].iter().map(|x| Cdd::rounded(x, 0)).collect();
        let x: Vec<Cdd> = point.precise.as_deref().map_or_else(|| widen_all(point), rounded);
        for slice in &mut slices {
            // Formed without its old value, a small coefficient has all its digits.
            slice.coefficients[pivot] = Cdd::default();
            let value: Cdd = slice.coefficients.iter().zip(&x).map(|(c, x)| c * x).sum();
            slice.coefficients[pivot] = -value / x[pivot];
        }
        slices
    };
    let moves: Vec<_> = points.iter().map(|point| [slices.to_vec(), through(point)]).collect();
    let paths: Vec<_> =
        (0..points.len()).flat_map(|index| sheet.points.iter().map(move |start| (index, start))).collect();
    let ends = tour(run, sliced, &moves, &paths, points, policy)?;
    let true_equations = sheet.true_equations();
    let is_near = |path: usize| {
        ends[path].is_finite() && tolerance.holds(points[paths[path].0], &ends[path].point, ends[path].error)
    };
    let mut verdicts: Vec<_> = (0..ends.len())
        .map(|path| match () {
            () if is_near(path) => Home::Inside,
            () if true_equations.holds_regular(&ends[path]) => Home::Outside,
            // Slices through a point that is off the component meet it in regular points only.
            () => Home::Unknown,
        })
        .collect();
    if let Tolerance::Zero(horizon) = tolerance {
        let is_open = |&path: &usize| is_near(path) && points[paths[path].0].precise.is_some();
        let open: Vec<_> = (0..ends.len()).filter(is_open).collect();
        let (regular, singular): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|&path| ends[path].fate == Fate::Regular);
        let arrived: Vec<_> = regular.iter().map(|&path| (paths[path].0, &ends[path].point)).collect();
        let there = SliceTour {
            equations: sliced.equations,
            rows: sliced.rows,
            moves: &moves,
            paths: &arrived,
            through: points,
        };
        let refined = run.tracker.refine(&there, Some(Accuracy::of(horizon.bits())))?;
        let limits = singular.iter().map(|&path| (path, ends[path].point.precise.as_deref()));
        for (path, end) in regular.iter().copied().zip(refined.iter().map(Option::as_ref)).chain(limits) {
            verdicts[path] =
                end.map_or(Home::Unknown, |end| match is_at(points[paths[path].0], end, horizon) {
                    true => Home::Inside,
                    // A deflation rests on a rank in `f64`, so it need not hold to so many digits.
                    false
                        if ends[path].fate == Fate::Regular && ends[path].point.len() == points[0].len() =>
                    {
                        Home::Outside
                    }
                    false => Home::Unknown,
                });
        }
    }
    let home = |own: &[Home]| [Home::Inside, Home::Unknown].into_iter().find(|home| own.contains(home));
    Ok(verdicts.chunks(sheet.points.len()).map(|own| home(own).unwrap_or(Home::Outside)).collect())
}

/// Whether the distance from a limit to a path's end is zero. Coordinates that were taken for zero
/// make the limit less accurate than its others are.
fn is_at(limit: &Point, end: &Precise, horizon: Horizon) -> bool {
    let (pivot, Some(own)) = (largest_position(limit), &limit.precise) else { return true };
    let gap = |(a, b): (&crate::numeric::Big, &crate::numeric::Big)| {
        a.times(&end.x[pivot]).minus(&b.times(&own.x[pivot])).log_size()
    };
    let distance = largest(own.x[..limit.len()].iter().zip(&end.x).map(gap))
        - own.x[pivot].log_size()
        - end.x[pivot].log_size();
    distance <= -ORDINARY_SIZE - f64::from(horizon.near)
}

/// Removes the singular points that lie in a set of higher dimension. A regular point cannot.
pub(crate) fn without_redundant(
    run: &mut Run,
    problem: &Problem,
    slices: Vec<Linear>,
    candidates: BTreeMap<usize, Vec<Found>>,
    policy: Policy,
) -> Result<(Variety, Books)> {
    let (mut sets, mut books) = (Vec::<WitnessSet>::new(), Books::default());
    for (dimension, mut points) in candidates.into_iter().rev() {
        restore_regular(&problem.equations, dimension, &mut points);
        run.tracker.begin(format!("testing the singular points of dimension {dimension}"));
        let mut verdicts = vec![Home::Outside; points.len()];
        for higher in &sets {
            let open: Vec<_> =
                (0..points.len()).filter(|&i| points[i].is_singular && verdicts[i] != Home::Inside).collect();
            let queries: Vec<_> = open.iter().map(|&index| &points[index].point).collect();
            for (&index, home) in open.iter().zip(homes(
                run,
                problem,
                &slices,
                higher,
                &queries,
                Tolerance::Zero(policy.horizon),
            )?) {
                verdicts[index] = if home == Home::Outside { verdicts[index] } else { home };
            }
        }
        let unknown = verdicts.iter().filter(|&&home| home == Home::Unknown).count();
        if unknown > 0 {
            books.doubt(format!("singular points of dimension {dimension} that may or may not lie in a larger set are left out: {unknown}"));
        }
        let mut verdicts = verdicts.into_iter();
        points.retain(|_| verdicts.next() == Some(Home::Outside));
        if !points.is_empty() {
            sets.push(WitnessSet { dimension, points, is_irreducible: false });
        }
    }
    Ok((Variety { slices, sets }, books))
}

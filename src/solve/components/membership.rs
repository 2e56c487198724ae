//! The homotopy membership test, and EliminateRedundantComponents. A point lies on a component
//! exactly if it becomes a witness point when the slices are moved through it.

use std::collections::BTreeMap;

use super::deflation::Sheet;
use super::rank::restore_regular;
use crate::error::Result;
use crate::homotopy::{Linear, Point};
use crate::numeric::{C64, largest_position, rough_reciprocal, size, widen};
use crate::solve::problem::Problem;
use crate::solve::run::Run;
use crate::solve::vanishing::is_any_lost_in_rounding;
use crate::solve::witness::{Found, Variety, WitnessSet};
use crate::track::Care;

/// Singular ends are good to about 1e-14, and this close to a component they lie on it.
const JUNK_DISTANCE: Tolerance = Tolerance::Projective(1e-10);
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
    /// For limits of paths, whose error is that of their homogeneous coordinates.
    Projective(f64),
    /// Relative to the point's size. Two far points can be close in projective space, yet not like this.
    Affine(f64),
}

impl Tolerance {
    /// Compares the first group of normalised points. `other` may be off by `error`.
    fn holds(self, point: &[C64], other: &[C64], error: f64) -> bool {
        let (pivot, tolerance) = match self {
            Tolerance::Projective(tolerance) => (largest_position(point), tolerance + error),
            Tolerance::Affine(tolerance) => (0, tolerance + error / size(other[0])),
        };
        let scale = point[pivot] * rough_reciprocal(other[pivot]);
        scale.is_finite() && point.iter().zip(other).all(|(a, b)| size(a - b * scale) <= tolerance)
    }
}

impl Run {
    /// Whether each point lies within about `tolerance` of a set. If that is all of its dimension, a
    /// path that jumps meets another. Otherwise it could reach another component unnoticed.
    pub(crate) fn homes(
        &mut self,
        problem: &Problem,
        slices: &[Linear],
        set: &WitnessSet,
        points: &[&Point],
        tolerance: Tolerance,
    ) -> Result<Vec<Home>> {
        if set.dimension == 0 || points.is_empty() {
            let is_near =
                |point: &Point| set.points.iter().any(|found| tolerance.holds(point, &found.point, 0.0));
            return Ok(self
                .tracker
                .map(points, |point| if is_near(point) { Home::Inside } else { Home::Outside }));
        }
        let sheets = self.sheets(&problem.equations, set)?;
        let is_covered = sheets.iter().map(|sheet| sheet.points.len()).sum::<usize>() == set.points.len();
        let cares = if set.is_irreducible {
            [Care::Wary; 3]
        } else {
            [Care::Careful, Care::Careful, Care::Meticulous]
        };
        let mut homes = vec![if is_covered { Home::Outside } else { Home::Unknown }; points.len()];
        for sheet in &sheets {
            let mut open: Vec<_> = (0..points.len()).filter(|&index| homes[index] != Home::Inside).collect();
            for care in cares {
                let mut unknown = Vec::new();
                for batch in open.chunks(PATHS_A_BATCH.div_ceil(sheet.points.len())) {
                    let queries: Vec<_> = batch.iter().map(|&index| points[index]).collect();
                    for (&index, home) in batch.iter().zip(self.move_through(
                        sheet,
                        &slices[..set.dimension],
                        &queries,
                        tolerance,
                        care,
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

    fn move_through(
        &mut self,
        sheet: &Sheet,
        slices: &[Linear],
        points: &[&Point],
        tolerance: Tolerance,
        care: Care,
    ) -> Result<Vec<Home>> {
        let sliced = sheet.sliced(slices);
        let mut through = |point: &Point| {
            let mut slices = self.fresh_slices(sliced);
            let pivot = largest_position(point);
            for slice in &mut slices {
                // In double-double, so that a singular point of the component is hit squarely.
                let value: crate::numeric::Cdd =
                    slice.coefficients.iter().zip(point).map(|(c, &x)| c * widen(x)).sum();
                slice.coefficients[pivot] -= value / widen(point[pivot]);
            }
            slices
        };
        let moves: Vec<_> = points.iter().map(|point| [slices.to_vec(), through(point)]).collect();
        let paths: Vec<_> = (0..points.len())
            .flat_map(|index| sheet.points.iter().map(move |start| (index, start)))
            .collect();
        let ends = self.tour(sliced, &moves, &paths, care)?;
        let true_equations = sheet.true_equations();
        let home = |(point, ends): (&&Point, &[crate::track::End])| {
            if ends.iter().any(|end| end.is_finite() && tolerance.holds(point, &end.point, end.error)) {
                Home::Inside
            } else if ends.iter().all(|end| true_equations.holds_regular(end)) {
                Home::Outside
            } else {
                // Slices through a point that is off the component meet it in regular points only.
                Home::Unknown
            }
        };
        Ok(points.iter().zip(ends.chunks(sheet.points.len())).map(home).collect())
    }

    /// Removes the singular points that lie in a set of higher dimension. A regular point cannot.
    pub(in crate::solve) fn without_redundant(
        &mut self,
        problem: &Problem,
        slices: Vec<Linear>,
        candidates: BTreeMap<usize, Vec<Found>>,
    ) -> Result<Variety> {
        let mut sets: Vec<WitnessSet> = Vec::new();
        for (dimension, mut points) in candidates.into_iter().rev() {
            restore_regular(&problem.equations, dimension, &mut points);
            self.tracker.begin(format!("testing the singular points of dimension {dimension}"));
            let mut homes = vec![Home::Outside; points.len()];
            for higher in &sets {
                let open: Vec<_> = (0..points.len())
                    .filter(|&i| points[i].is_singular && homes[i] != Home::Inside)
                    .collect();
                let queries: Vec<_> = open.iter().map(|&index| &points[index].point).collect();
                for (&index, home) in
                    open.iter().zip(self.homes(problem, &slices, higher, &queries, JUNK_DISTANCE)?)
                {
                    homes[index] = if home == Home::Outside { homes[index] } else { home };
                }
            }
            let unknown = homes.iter().filter(|&&home| home == Home::Unknown).count();
            if unknown > 0 {
                self.doubt(format!("singular points of dimension {dimension} that may or may not lie in a larger set are left out: {unknown}"));
            }
            let mut homes = homes.into_iter();
            points.retain(|_| homes.next() == Some(Home::Outside));
            if !points.is_empty() {
                sets.push(WitnessSet { dimension, points, is_irreducible: false });
            }
        }
        if sets.first().is_some_and(|set| set.dimension > 0) && is_any_lost_in_rounding(&problem.equations) {
            self.doubt("an equation's terms cancel too much for 32 digits to tell where it vanishes".into());
        }
        Ok(Variety { slices, sets })
    }
}

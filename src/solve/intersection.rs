//! IntersectionWithHypersurface: the paths that cut a curve with the next row, by either method.

use super::{ConeStart, Method};
use crate::endgame::{End, Fate, Policy};
use crate::error::Result;
use crate::homotopy::{
    Cone, EpsilonStart, Equations, Homotopy, Level, Linear, LinearProduct, Pencil, Point, SliceMove,
};
use crate::numeric::{C64, Random, size};
use crate::slp::{Bounded, Evaluator};
use crate::track::Tracker;

/// A start polynomial somewhat smaller than the row takes the fewest steps, by a few percent.
const START_WEIGHT: f64 = 0.3;

/// A curve, as the first `rows` rows and some slices, with its witness points in each group.
pub(crate) struct Curve<'a> {
    pub equations: &'a Equations,
    pub rows: usize,
    pub slices: Vec<Linear>,
    /// For each group, one more slice, and the curve's points on it.
    pub cutting: Vec<Linear>,
    pub points: Vec<&'a [Point]>,
}

impl Curve<'_> {
    /// The number of points, with multiplicity, that a generic row of the same degrees would cut out.
    pub fn expected_points(&self) -> usize {
        let degrees = self.equations.degrees(self.rows);
        self.points
            .iter()
            .zip(degrees)
            .map(|(points, degree)| points.len().saturating_mul(degree as usize))
            .sum()
    }

    /// The expected paths times the cube of the unknowns.
    pub fn work(&self) -> usize {
        self.expected_points().saturating_mul((self.rows + 1 + self.points.len()).pow(3))
    }

    /// One end for each expected point, and the number of paths that this took.
    pub fn intersect(
        &self,
        method: Method,
        start: ConeStart,
        tracker: &Tracker,
        policy: Policy,
        random: &mut Random,
    ) -> Result<(Vec<End>, usize)> {
        match method {
            Method::Regeneration => self.regenerate(tracker, policy, random),
            _ => Ok((self.u_generate(start, tracker, policy, random)?, self.expected_points())),
        }
    }

    fn u_generate(
        &self,
        start: ConeStart,
        tracker: &Tracker,
        policy: Policy,
        random: &mut Random,
    ) -> Result<Vec<End>> {
        let (equations, degrees) = (self.equations, self.equations.degrees(self.rows));
        let fresh: Vec<_> =
            (0..degrees.len()).map(|group| equations.space.random_form(group, random)).collect();
        let (row, phase) = (self.row(), random.unit());
        let cones = |gamma: C64| {
            let cone = |group: usize| Cone {
                equations,
                row: self.rows,
                slices: &self.slices,
                cutting: &self.cutting,
                fresh: &fresh,
                gamma,
                group,
                degree: degrees[group] as usize,
                points: self.points[group],
            };
            (0..degrees.len()).map(cone).collect::<Vec<_>>()
        };
        if start == ConeStart::Pencil {
            let cones = &cones(phase * self.balance(&row, |_| 0.0));
            let roots = |own: &Cone| {
                let root = |point: &Point, row: &[Bounded]| Pencil::root(cones, own, point, row[0]);
                let points = if own.degree > 0 { own.points } else { &[] };
                tracker
                    .map_parts(points, 512, |part| row.map_abreast(part, coordinate, root))
                    .into_iter()
                    .collect()
            };
            if let Some(roots) = cones.iter().map(roots).collect() {
                return tracker.track_together(&[&Pencil { cones, roots }], policy);
            }
        }
        let start_size = |point: &Point| {
            fresh.iter().zip(&degrees).map(|(form, &d)| f64::from(d) * form.at(point).norm().ln()).sum()
        };
        let cones = cones(phase * START_WEIGHT * self.balance(&row, start_size));
        // With a degree in one group only, the paper's start is exact too.
        if start == ConeStart::Epsilon && degrees.iter().filter(|&&degree| degree > 0).count() > 1 {
            return tracker.track_together(&[&EpsilonStart { cones: &cones }], policy);
        }
        tracker.track_together(&cones.iter().map(|cone| cone as &dyn Homotopy).collect::<Vec<_>>(), policy)
    }

    /// The pencil of a curve in one group, of whose points a sample is enough.
    pub fn level(&self, is_for_device: bool, random: &mut Random) -> Level {
        let Curve { equations, rows: row, ref slices, ref cutting, .. } = *self;
        let (gamma, degree) =
            (random.unit() * self.balance(&self.row(), |_| 0.0), equations.degrees(row)[0] as usize);
        let cone = Cone {
            equations,
            row,
            slices,
            cutting,
            fresh: &[],
            gamma,
            group: 0,
            degree,
            points: self.points[0],
        };
        Level::of(&Pencil { cones: &[cone], roots: Vec::new() }, is_for_device)
    }

    fn regenerate(
        &self,
        tracker: &Tracker,
        policy: Policy,
        random: &mut Random,
    ) -> Result<(Vec<End>, usize)> {
        let Curve { equations, rows, ref slices, .. } = *self;
        let (mut factors, mut starts, mut lost, mut paths) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (group, degree) in
            equations.degrees(rows).into_iter().enumerate().filter(|(_, degree)| *degree > 0)
        {
            let (from, points) = (&self.cutting[group], self.points[group]);
            factors.push(from.clone());
            starts.extend_from_slice(points);
            for _ in 1..degree {
                let to = equations.space.random_form(group, random);
                let slide = SliceMove { equations, rows, fixed: slices, from, to: &to, points };
                for end in tracker.track_together(&[&slide], policy)? {
                    match end.fate {
                        Fate::Regular => starts.push(end.point),
                        Fate::Failed(_) => lost.push(end),
                        _ => lost.push(End::without_point(Fate::Failed(crate::endgame::Failure::Stalled))),
                    }
                }
                paths += points.len();
                factors.push(to);
            }
        }
        // The factor that vanishes at a start point is given the size of a typical one.
        let start_size = |point: &Point| {
            factors
                .iter()
                .map(|form| form.at(point).norm())
                .map(|v| if v < 1e-9 { 0.4f64 } else { v }.ln())
                .sum()
        };
        let gamma = random.unit() * START_WEIGHT * self.balance(&self.row(), start_size);
        let product =
            LinearProduct { equations, row: rows, slices, factors: &factors, gamma, points: &starts };
        let mut ends = tracker.track_together(&[&product], policy)?;
        ends.append(&mut lost);
        Ok((ends, paths + starts.len()))
    }

    /// The size of γ that gives the start polynomial, whose logarithm is `start_size`, the typical size
    /// of the incoming row on the curve. Otherwise paths do all their moving at one end of the time.
    fn balance(&self, row: &Evaluator<Bounded>, start_size: impl Fn(&Point) -> f64) -> f64 {
        const SAMPLES: usize = 24;
        let samples = self.points.iter().flat_map(|points| points.iter().step_by(points.len() / SAMPLES + 1));
        let ratio = |point: &&Point, row: &[Bounded]| row[0].value.norm().ln() - start_size(point);
        let mut ratios =
            row.map_abreast(&samples.collect::<Vec<_>>(), |point, i| coordinate(point, i), ratio);
        ratios.retain(|ratio| ratio.is_finite());
        (ratios.iter().sum::<f64>() / ratios.len().max(1) as f64).clamp(-600.0, 600.0).exp()
    }

    fn row(&self) -> Evaluator<Bounded> {
        let mut graph = self.equations.graph.clone();
        let row = self.equations.row(&mut graph, self.rows).value;
        Evaluator::new(&graph, &[row])
    }
}

#[inline(always)]
fn coordinate(point: &Point, index: usize) -> Bounded {
    Bounded { value: point[index], terms: size(point[index]) }
}

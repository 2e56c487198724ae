//! The paper's experiment: drop the last equation, take a witness set of the curve that is left,
//! and time its intersection with that equation.

use std::time::Instant;

use super::books::Books;
use super::cascade::Cascade;
use super::intersection::Curve;
use super::problem::{Problem, Setup};
use super::run::Run;
use super::{Method, Options};
use crate::endgame::{Fate, Horizon, Policy};
use crate::error::{Error, Result};
use crate::homotopy::{Linear, Point};
use crate::numeric::Random;
use crate::poly::System;

pub(crate) struct LastStep {
    pub(crate) problem: Problem,
    /// For each group, a slice and the curve's points on it.
    pub(crate) cutting: Vec<Linear>,
    pub(crate) points: Vec<Vec<Point>>,
}

pub(crate) struct Measured {
    pub paths: usize,
    pub roots: usize,
    pub steps: u64,
    pub seconds: f64,
}

fn require_whole(books: &Books) -> Result<()> {
    let refuse = |doubt| Err(Error::Invalid(format!("the curve's witness set may be incomplete: {doubt}")));
    books.doubts.first().map_or(Ok(()), refuse)
}

impl LastStep {
    /// The reduced curves of a square system in one group, without its last equation.
    pub fn of(system: &System, options: &Options) -> Result<LastStep> {
        let mut run = Run::new(&options.clone().keep_order(true))?;
        let problem = Problem::new(system, &Setup { keep_order: true, ..Setup::default() }, &mut run.random)?;
        let mut partial = problem.clone();
        partial.equations.polynomials.pop();
        run.options.keep_order = false;
        let mut cascade = Cascade::new(&mut run, &partial, Policy::swift(Horizon::ORDINARY))?;
        while !cascade.is_finished() {
            cascade.advance(&mut run)?;
        }
        require_whole(&cascade.books)?;
        let regular = cascade.solutions.remove(&1).into_iter().flatten().filter(|found| !found.is_singular);
        let points = vec![regular.map(|found| found.point).collect()];
        Ok(LastStep { problem, cutting: vec![cascade.slices[0][0].clone()], points })
    }

    /// The same in the system's own groups, if no row before the last needs to be randomised.
    pub fn in_groups(system: &System, options: &Options) -> Result<LastStep> {
        let mut run = Run::new(&options.clone().keep_order(true))?;
        let problem = Problem::new(
            system,
            &Setup { keep_order: true, separate_groups: true, ..Setup::default() },
            &mut run.random,
        )?;
        let mut cascade = Cascade::new(&mut run, &problem, Policy::swift(Horizon::ORDINARY))?;
        while cascade.rows + 1 < cascade.end && !cascade.is_finished() {
            cascade.advance(&mut run)?;
        }
        if cascade.is_randomised {
            cascade.books.doubt("its equations were randomised".into());
        }
        require_whole(&cascade.books)?;
        let Curve { cutting, points, .. } = cascade.curve(&vec![0; cascade.slices.len()]);
        Ok(LastStep { problem, cutting, points: points.into_iter().map(<[Point]>::to_vec).collect() })
    }

    pub(crate) fn curve(&self, most_points: usize) -> Curve<'_> {
        let equations = &self.problem.equations;
        Curve {
            equations,
            rows: equations.polynomials.len() - 1,
            slices: Vec::new(),
            cutting: self.cutting.clone(),
            points: self.points.iter().map(|points| &points[..points.len().min(most_points)]).collect(),
        }
    }

    /// Intersects, from at most `most_points` of each group's witness points.
    pub fn measure(&self, run: &Run, method: Method, most_points: usize, seed: u64) -> Result<Measured> {
        let (curve, start) = (self.curve(most_points), run.options.cone_start.unwrap_or_default());
        let steps = || run.tracker.counts().host_steps + run.tracker.counts().device_steps;
        // The stream must differ from the one that drew the slices.
        let (before, mut random, started) = (steps(), Random::new(seed).fork(), Instant::now());
        let (ends, paths) =
            curve.intersect(method, start, &run.tracker, Policy::swift(Horizon::ORDINARY), &mut random)?;
        let seconds = started.elapsed().as_secs_f64();
        let roots = ends.iter().filter(|end| end.fate == Fate::Regular).count();
        Ok(Measured { paths, roots, steps: steps() - before, seconds })
    }
}

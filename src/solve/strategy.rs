//! Chooses how to solve a system: in its groups or with them merged, by the cascade or at once.

use std::time::Instant;

use super::cascade::{Cascade, too_many_paths};
use super::problem::{Problem, Setup};
use super::run::Run;
use super::stage::Cut;
use super::witness::{Sliced, Variety, WitnessSet};
use super::{Method, Stage};
use crate::error::{Error, Result};
use crate::homotopy::{Homotopy, TotalDegree};
use crate::poly::System;
use crate::track::Policy;

/// From this degree on, one polynomial in one unknown starts from roots of unity. A power of a
/// generic form would vary over more than the range of the numbers.
const HIGH_DEGREE: u32 = 32;

impl Run {
    pub fn solve(&mut self, system: &System, use_groups: bool) -> Result<(Problem, Variety)> {
        if let Some(name) = system.parameters.first() {
            return Err(Error::Invalid(format!(
                "the parameter {name} has no value; give it one with --set {name}=VALUE"
            )));
        }
        let omitted = self.omitted.len();
        let answer = self.answer(system, use_groups)?;
        if self.omitted.len() > omitted {
            self.tracker.warn("only slices that can lead to isolated solutions were searched; --merge-groups finds every set of positive dimension".into());
        }
        Ok(answer)
    }

    fn answer(&mut self, system: &System, use_groups: bool) -> Result<(Problem, Variety)> {
        let at_once = self.options.method == Method::TotalDegree;
        if use_groups && !at_once && system.groups.len() > 1 {
            let problem = self.problem(system, true)?;
            if let Some(variety) = self.isolated_in_groups(&problem)? {
                return Ok((problem, variety));
            }
        }
        let merged = self.in_one_group(system)?;
        self.reconsider(system, merged)
    }

    pub(super) fn in_one_group(&mut self, system: &System) -> Result<(Problem, Variety)> {
        let problem = self.problem(system, false)?;
        self.solve_whole(problem)
    }

    /// Finds the solutions of every dimension, for a problem in one group.
    pub(super) fn solve_whole(&mut self, problem: Problem) -> Result<(Problem, Variety)> {
        if problem.is_inconsistent {
            return Ok((problem, Variety::default()));
        }
        let (equations, is_asked) = (&problem.equations, self.options.method == Method::TotalDegree);
        let is_long_univariate = equations.freedom() == 1
            && matches!(&equations.polynomials[..], [only] if only.degrees[0] >= HIGH_DEGREE);
        let finished = if is_asked || is_long_univariate { self.total_degree(&problem)? } else { None };
        if is_asked && finished.is_none() {
            self.tracker.warn(
                "total degree cannot tell whether these solutions are isolated, so u-generation was used"
                    .into(),
            );
        }
        let mut cascade = match finished {
            Some(cascade) => cascade,
            None => self.cascade(&problem)?,
        };
        while !cascade.is_finished() {
            cascade.advance(self)?;
        }
        let variety = self.without_redundant(&problem, cascade.slices.swap_remove(0), cascade.solutions)?;
        if let Some(isolated) = variety.sets.last().filter(|set| set.dimension == 0) {
            self.check_consistency(&problem, &isolated.points);
        }
        Ok((problem, variety))
    }

    pub fn problem(&mut self, system: &System, separate_groups: bool) -> Result<Problem> {
        self.problem_with(system, Setup { separate_groups, ..Setup::default() })
    }

    /// Prepares a system, and starts the books afresh.
    pub(super) fn problem_with(&mut self, system: &System, setup: Setup) -> Result<Problem> {
        let setup = Setup { keep_order: self.options.keep_order, ..setup };
        let problem = Problem::new(system, &setup, &mut self.random)?;
        self.stages = problem
            .untracked
            .iter()
            .map(|index| Stage { equation: index + 1, paths: 0, seconds: 0.0 })
            .collect();
        (self.doubts, self.failed_paths, self.least_height) = (Vec::new(), 0, 1.0);
        Ok(problem)
    }

    pub fn cascade(&mut self, problem: &Problem) -> Result<Cascade> {
        Cascade::new(self, problem.equations.clone(), problem.sources.clone(), problem.depth)
    }

    /// The solutions, if they are all isolated. Sets of positive dimension are reported in one
    /// group, where they have a single degree.
    pub(super) fn isolated_in_groups(&mut self, problem: &Problem) -> Result<Option<Variety>> {
        if problem.is_inconsistent || problem.equations.polynomials.len() < problem.equations.freedom() {
            return Ok(None);
        }
        let mut cascade = self.cascade(problem)?;
        while !cascade.is_finished() && cascade.solutions.keys().all(|&dimension| dimension == 0) {
            cascade.advance(self)?;
        }
        let points = cascade.solutions.remove(&0).unwrap_or_default();
        // A skipped type could have held the component that a singular point lies on, or all solutions.
        let may_have_missed =
            cascade.skipped_types && (points.is_empty() || points.iter().any(|found| found.is_singular));
        if may_have_missed || !cascade.solutions.is_empty() {
            return Ok(None);
        }
        self.check_consistency(problem, &points);
        if cascade.skipped_types && self.doubts.is_empty() {
            self.omitted.push("solution sets of positive dimension".into());
        }
        Ok(Some(Variety {
            slices: Vec::new(),
            sets: vec![WitnessSet { dimension: 0, points, is_irreducible: false }],
        }))
    }

    /// A cascade that took in all its rows at once, if that gave nothing but regular solutions.
    fn total_degree(&mut self, problem: &Problem) -> Result<Option<Cascade>> {
        let (started, mut cascade) = (Instant::now(), self.cascade(problem)?);
        let rows = cascade.equations.freedom();
        if cascade.is_finished() {
            return Ok(Some(cascade));
        }
        if cascade.end >= rows {
            if cascade.end > rows && !cascade.is_randomised {
                cascade.randomise(self);
            }
            let homotopy =
                TotalDegree::new(&cascade.equations, &[], (0..rows).map(|_| self.random.unit()).collect());
            too_many_paths(homotopy.paths() as f64, self.options.max_paths)?;
            self.tracker.begin("all equations".into());
            let ends = self.tracker.track_together(&[&homotopy], Policy::swift(problem.depth))?;
            let cut =
                Cut::of(Sliced { equations: &cascade.equations, rows, slices: &[] }, ends, &problem.all);
            if cut.unexplained() == 0 && cut.singular.is_empty() {
                let (equation, paths) = (cascade.sources[rows - 1] + 1, homotopy.paths());
                cascade.rows = rows;
                cascade.admit(self, [(vec![0], cut.regular)].into())?;
                self.stages.push(Stage { equation, paths, seconds: started.elapsed().as_secs_f64() });
                return Ok(Some(cascade));
            }
        }
        Ok(None)
    }
}

//! The paths from a generic system to the one that is to be solved. Most that `f64` does not decide lead to
//! no root, so they wait until the count shows whether one is missing.

use std::time::Instant;

use crate::endgame::{Counter, End, Fate, Horizon, Policy};
use crate::error::Result;
use crate::homotopy::{FromGeneric, GenericSystem, Point};
use crate::numeric::C64;
use crate::presolve::Block;
use crate::solve::books::Books;
use crate::solve::presolved::Presolved;
use crate::solve::problem::{Problem, Setup};
use crate::solve::run::Run;
use crate::solve::stage::Cut;
use crate::solve::witness::{Found, Sliced};
use crate::solve::{Method, Stage};
use crate::track::Care;
use crate::track::thresholds::{DECIDING_COUNT, OPEN_PATH};

pub(super) struct Paths<'a> {
    pub problem: Problem,
    generic: Option<(GenericSystem<'a>, &'a Block)>,
    /// As many as there can be isolated solutions.
    starts: Vec<Point>,
    gamma: C64,
    ends: Vec<End>,
    /// The exact number of roots with multiplicity, if it is known to be finite.
    count: Option<u64>,
    /// How often the paths without a regular end were taken up again.
    resumed: usize,
    /// The time, and the number of tracked paths, before any of this work.
    started: (Instant, u64),
}

impl<'a> Paths<'a> {
    pub fn new(run: &mut Run, presolved: &Presolved) -> Result<Self> {
        let started = (Instant::now(), run.tracker.counts().tracked);
        let setup = Setup { keep_order: true, first_added: Some(0), ..Setup::default() };
        let problem = presolved.problem(&setup, &mut run.random)?;
        run.tracker.budget.renew();
        let (generic, starts, ends, count) = Default::default();
        Ok(Paths { problem, generic, starts, gamma: C64::ONE, ends, count, resumed: 0, started })
    }

    /// Returns whether the solutions are known to be finitely many.
    pub fn track(
        &mut self,
        run: &Run,
        generic: Option<(GenericSystem<'a>, &'a Block)>,
        starts: Vec<Point>,
        counter: &Counter,
    ) -> Result<bool> {
        (self.generic, self.starts) = (generic, starts);
        self.track_all(run)?;
        // A few open paths cost less to finish than the count does, and may meet the bound.
        let finishing = OPEN_PATH * (self.starts.len() as u64 - self.regular()) as f64;
        if finishing < DECIDING_COUNT && !self.is_finite(run, counter, finishing)? {
            self.resume(run, Policy::cheap())?;
        }
        self.is_finite(run, counter, DECIDING_COUNT)
    }

    /// The finite ends, once the paths have all been judged under this policy or the count is met.
    pub fn finish(&mut self, run: &mut Run, policy: Policy) -> Result<(Vec<Found>, Books)> {
        // A jump that escaped every check would be made again on the same paths.
        if self.resumed > 1 || self.count.is_some_and(|count| count < self.regular()) {
            self.gamma = run.random.unit();
            self.track_all(run)?;
        }
        if self.regular() < self.count.unwrap_or(self.starts.len() as u64) {
            self.resume(run, policy)?;
            self.resumed += 1;
        } else {
            let spare =
                self.ends.iter_mut().filter(|end| !matches!(end.fate, Fate::Regular | Fate::AtInfinity));
            let spare = spare.map(|end| *end = End::without_point(Fate::AtInfinity)).count();
            run.tracker.count(|counts| counts.at_infinity += spare as u64);
        }
        let (problem, paths, rows) = (&self.problem, self.ends.len(), self.problem.variables());
        let sliced = Sliced { equations: &problem.equations, rows, slices: &[] };
        let mut cut = Cut { paths, ..Cut::of(sliced, self.ends.clone(), &problem.all) };
        let tracked = (run.tracker.counts().tracked - self.started.1) as usize;
        let stages =
            vec![Stage { equation: rows, paths: tracked, seconds: self.started.0.elapsed().as_secs_f64() }];
        let books =
            Books { stages, method: Some(Method::Polyhedral), bound: Some(paths as u64), ..cut.losses(rows) };
        cut.regular.append(&mut cut.singular);
        Ok((cut.regular, books))
    }

    pub fn meet_bound(&self) -> bool {
        self.regular() == self.starts.len() as u64
    }

    fn regular(&self) -> u64 {
        self.ends.iter().filter(|end| end.fate == Fate::Regular).count() as u64
    }

    fn is_finite(&mut self, run: &Run, counter: &Counter, budget: f64) -> Result<bool> {
        if !self.meet_bound() && self.count.is_none() {
            let count = counter.count(&run.tracker, self.regular(), budget)?;
            self.count = count.filter(|count| count.dimension.unwrap_or(0) == 0).map(|count| count.degree);
        }
        Ok(self.meet_bound() || self.count.is_some())
    }

    fn homotopy(&self) -> FromGeneric<'_> {
        let generic = self.generic.as_ref().map(|(generic, block)| (generic, *block));
        FromGeneric { equations: &self.problem.equations, generic, gamma: self.gamma, roots: &self.starts }
    }

    fn track_all(&mut self, run: &Run) -> Result<()> {
        let policy = Policy { defers: true, is_toric: true, ..Policy::swift(Horizon::ORDINARY) };
        run.tracker.begin("all equations".into());
        self.ends = run.tracker.track_together(&[&self.homotopy()], policy)?;
        Ok(())
    }

    fn resume(&mut self, run: &Run, policy: Policy) -> Result<()> {
        let policy =
            Policy { care: Care::Careful, roots: self.count, is_last_stage: true, is_toric: true, ..policy };
        let mut ends = std::mem::take(&mut self.ends);
        run.tracker.begin("the paths without a regular end".into());
        run.tracker.resume(&self.homotopy(), &mut ends, policy)?;
        self.ends = ends;
        Ok(())
    }
}

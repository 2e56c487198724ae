//! Solving from a polyhedral start. It reaches every isolated solution, but can miss a set of positive
//! dimension. So its answer stands only if the mixed volume or the exact count shows that there is none.

mod local_dimension;
mod start;

use std::time::Instant;

use local_dimension::Local;
pub(crate) use start::Start;

use super::books::Books;
use super::presolved::Presolved;
use super::problem::{Problem, Setup};
use super::run::Run;
use super::stage::Cut;
use super::strategy::{POSITIVE_DIMENSION, settled};
use super::tally::Solved;
use super::witness::{Found, Sliced, Variety, WitnessSet};
use super::{Method, Stage};
use crate::endgame::{Counter, End, Fate, Horizon, Policy};
use crate::error::Result;
use crate::homotopy::{FromGeneric, GenericSystem, Point};
use crate::numeric::C64;
use crate::track::Care;
use crate::track::thresholds::{DECIDING_COUNT, OPEN_PATH};

/// The paths from a generic system to the problem's.
struct Paths<'a> {
    problem: &'a Problem,
    start: &'a Start,
    generic: GenericSystem<'a>,
    roots: Vec<Point>,
    gamma: C64,
    ends: Vec<End>,
    /// The exact number of roots with multiplicity, if it is known to be finite.
    count: Option<u64>,
    /// How often the paths without a regular end were taken up again.
    resumed: usize,
    started: Instant,
}

/// Nothing if the cascade must take over.
pub(super) fn solve(run: &mut Run, presolved: &Presolved, start: &Start, counter: &Counter) -> Result<Option<Solved>> {
    let (started, setup) = (Instant::now(), Setup { keep_order: true, first_added: Some(0), ..Setup::default() });
    let problem = &presolved.problem(&setup, &mut run.random)?;
    run.tracker.budget.renew();
    let Some((generic, roots)) = start.solved(run, &problem.equations)? else { return Ok(None) };
    let mut paths =
        Paths { problem, start, generic, roots, gamma: C64::ONE, ends: Vec::new(), count: None, resumed: 0, started };
    paths.track_afresh(run)?;
    // A few open paths cost less to finish than the count does, and may meet the mixed volume.
    let open = (start.volume() - paths.regular()) as f64;
    if !paths.is_finite(run, counter, (OPEN_PATH * open).min(DECIDING_COUNT))? {
        if OPEN_PATH * open < DECIDING_COUNT {
            paths.resume(run, Policy::cheap())?;
        }
        if !paths.is_finite(run, counter, DECIDING_COUNT)? && !run.options.isolated {
            return Ok(None);
        }
    }
    settled(run, counter, |run, policy| paths.attempt(run, policy)).map(Some)
}

impl Paths<'_> {
    fn regular(&self) -> u64 {
        self.ends.iter().filter(|end| end.fate == Fate::Regular).count() as u64
    }

    /// Whether the solutions are known to be finitely many, by the mixed volume or by a count within a budget.
    fn is_finite(&mut self, run: &Run, counter: &Counter, budget: f64) -> Result<bool> {
        if self.regular() == self.start.volume() {
            return Ok(true);
        }
        let count = counter.count(&run.tracker, self.regular(), budget)?;
        if std::env::var("DBG").is_ok() { eprintln!("count {count:?} {:?}", run.started.elapsed()); }
        self.count = count.filter(|count| count.dimension.unwrap_or(0) == 0).map(|count| count.degree);
        Ok(self.count.is_some())
    }

    /// Only as far as `f64` goes, since most paths that need more lead to no root.
    fn track_afresh(&mut self, run: &mut Run) -> Result<()> {
        self.gamma = run.random.unit();
        let homotopy = FromGeneric { generic: &self.generic, gamma: self.gamma, roots: &self.roots };
        let policy = Policy { defers: true, is_toric: true, ..Policy::swift(Horizon::ORDINARY) };
        run.tracker.begin("all equations".into());
        self.ends = run.tracker.track_together(&[&homotopy], policy)?;
        if std::env::var("DBG").is_ok() { eprintln!("stage2 regular {} {:?} {:?}", self.regular(), run.tracker.counts(), run.started.elapsed()); }
        Ok(())
    }

    fn resume(&mut self, run: &Run, policy: Policy) -> Result<()> {
            let homotopy = FromGeneric { generic: &self.generic, gamma: self.gamma, roots: &self.roots };
            let policy = Policy { care: Care::Careful, roots: self.count, is_last_stage: true, is_toric: true, ..policy };
            run.tracker.begin("the paths without a regular end".into());
            run.tracker.resume(&homotopy, &mut self.ends, policy)?;
            if std::env::var("DBG").is_ok() { eprintln!("resumed {:?} regular {} singular {} {:?} {:?}", policy.horizon, self.regular(), self.ends.iter().filter(|end| end.fate == Fate::Singular).count(), run.tracker.counts(), run.started.elapsed()); }
        Ok(())
    }

    fn attempt(&mut self, run: &mut Run, policy: Policy) -> Result<Solved> {
        let is_open = |paths: &Self| paths.regular() < paths.count.unwrap_or(paths.start.volume());
        // A jump that escaped every check would be made again on the same paths.
        if self.resumed > 1 || self.count.is_some_and(|count| count < self.regular()) {
            self.track_afresh(run)?;
        }
        if is_open(self) {
            self.resume(run, policy)?;
            self.resumed += 1;
        } else {
            let spare = self.ends.iter_mut().filter(|end| !matches!(end.fate, Fate::Regular | Fate::AtInfinity));
            let spare = spare.map(|end| *end = End::without_point(Fate::AtInfinity)).count();
            run.tracker.count(|counts| counts.at_infinity += spare as u64);
        }
        Ok(self.answer(run))
    }

    fn answer(&self, run: &Run) -> Solved {
        let (problem, paths, rows) = (self.problem, self.ends.len(), self.problem.variables());
        let sliced = Sliced { equations: &problem.equations, rows, slices: &[] };
        let mut cut = Cut { paths, ..Cut::of(sliced, self.ends.clone(), &problem.all) };
        let stages = vec![Stage { equation: rows, paths: 2 * paths, seconds: self.started.elapsed().as_secs_f64() }];
        let (method, bound) = (Some(Method::Polyhedral), Some(self.start.volume()));
        let mut books = Books { stages, method, bound, ..cut.losses(rows) };
        if self.count.is_none() && cut.regular.len() < paths {
            books.omitted.push(POSITIVE_DIMENSION.into());
            cut.singular = self.isolated_among(run, cut.singular, &mut books);
        }
        cut.regular.append(&mut cut.singular);
        let sets = vec![WitnessSet { dimension: 0, points: cut.regular, is_irreducible: false }];
        Solved::new(problem.clone(), Variety { slices: Vec::new(), sets }, books, run.options.digits)
    }

    /// As many paths end at an isolated solution as its multiplicity. The limit leaves room to see a lost one.
    fn isolated_among(&self, run: &Run, singular: Vec<Found>, books: &mut Books) -> Vec<Found> {
        let test = |Found { point, multiplicity, .. }: &Found| {
            let x: Vec<_> = point[1..].iter().map(|c| c / point[0]).collect();
            self.start.local_multiplicity(&x, *multiplicity as usize + 1)
        };
        let (tests, mut isolated) = (run.tracker.map_each(&singular, test), Vec::new());
        for (found, local) in singular.into_iter().zip(tests) {
            match local {
                Local::AboveLimit => {}
                Local::Multiplicity(own) if own == found.multiplicity as usize => isolated.push(found),
                _ => books.doubt("it could not be told whether a singular solution is isolated".into()),
            }
        }
        isolated
    }
}

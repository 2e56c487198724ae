//! The last stages of a large cascade as a stream, a subtree at a time.
//!
//! No stage is checked by itself, and no inner point is kept. The answer stands only if every leaf has a
//! regular root of its own, since that many meet Bézout's bound and leave no room for anything else. If that
//! cannot be had, the cascade goes on stage by stage.

mod collector;
mod sieve;

use std::time::Instant;

use super::cascade::{Cascade, too_many_paths};
use super::digits::CLOSE;
use super::intersection::Curve;
use super::problem::Problem;
use super::report::Describer;
use super::run::Run;
use super::witness::Found;
use super::{ConeStart, Filter, Method, Revision, Solution, Stage};
use crate::endgame::{End, Fate, Horizon, Policy};
use crate::error::Result;
use crate::homotopy::{Kept, Point, Tree};
use crate::numeric::Random;
use crate::schedule::Known;
use crate::track::{Care, Tracker};
use collector::{Collector, Outcome, Stopped};
pub(crate) use sieve::{Mesh, Sieve};

/// The leaves under one point of the base. With more, a piece would have too few ancestors to fill the lanes.
const MOST_SPAN: f64 = 256.0;
/// So many paths go ahead through all levels. They give each its γ, and show whether the system is generic.
const SAMPLE: usize = 24;
/// Where units differ by more bits, keys cannot show which roots are close.
const MOST_UNIT_RANGE: f64 = 10.0;

/// Takes solutions as they are found. All are regular.
pub(crate) trait Sink {
    /// It gets only the solutions that this keeps.
    fn filter(&self) -> Filter;

    fn take(&mut self, solutions: Vec<Solution>, tracker: &Tracker) -> Result<()>;

    /// Says that it has had all solutions. Unless it then accepts them, it is ignored, and the result lists them.
    fn accepts(&mut self) -> bool;
}

impl Cascade {
    /// The points, if every stage so far has met its Bézout number in `f64`, and the system is square and in one group.
    fn generic_points(&self) -> Option<&[Point]> {
        let is_square = [self.equations.polynomials.len(), self.equations.freedom()] == [self.end; 2];
        let is_plain = !(self.has_diverged || self.is_randomised)
            && self.solutions.is_empty()
            && self.books.doubts.is_empty();
        let is_first_attempt = self.policy == Policy::swift(Horizon::ORDINARY);
        let points = self
            .carried
            .values()
            .next()
            .filter(|_| self.slices.len() == 1 && is_square && is_plain && is_first_attempt)?;
        let bezout: f64 = (0..self.rows).map(|row| f64::from(self.equations.degrees(row)[0])).product();
        (points.len() as f64 == bezout && points.iter().all(|point| point.precise.is_none()))
            .then_some(points)
    }

    /// Also lets a card open in good time.
    pub(super) fn is_ready_to_stream(&self, run: &Run) -> bool {
        let (Some(points), options) = (self.generic_points(), &run.options) else { return false };
        let (span, unknowns) = (self.growth_from(self.rows), self.end as f64 + 1.0);
        let leaves = points.len() as f64 * span;
        if points.len() >= SAMPLE {
            run.tracker.foresee(2.0 * leaves * (2000.0 + 3.0 * unknowns.powi(3)));
        }
        options.revision != Revision::First
            && options.method != Method::Regeneration
            && options.cone_start.unwrap_or_default() == ConeStart::Pencil
            && self.equations.parameters == 0
            && (options.least_streamed..f64::from(u32::MAX)).contains(&leaves)
            && (span <= MOST_SPAN || self.rows + 1 == self.end)
    }

    /// Nothing if a path of the sample does not end at a regular point.
    fn tree(&self, run: &Run) -> Result<Option<Tree>> {
        let (points, equations) = (self.generic_points().unwrap_or_default(), &self.equations);
        let base = points.iter().map(|point| point.coordinates.clone()).collect();
        let mut tree = Tree { space: equations.space.clone(), base, levels: Vec::new() };
        let known = |(node, point): (usize, &Point)| {
            (node, End { point: point.clone(), ..End::without_point(Fate::Regular) })
        };
        let mut sample: Known =
            points.iter().enumerate().step_by(points.len().div_ceil(SAMPLE)).map(known).collect();
        // The run's own choices stay as they would be without a stream.
        let mut random = Random::for_solver(run.options.seed).fork();
        let is_for_device = run.tracker.uses_device(usize::MAX) || run.options.monitor.has_cluster();
        for rows in self.rows..self.end {
            let (slices, points) =
                (self.end - rows - 1, Vec::from_iter(sample.iter().map(|own| own.1.point.clone())));
            let cutting = vec![self.slices[0][slices].clone()];
            let curve =
                Curve { equations, rows, slices: self.slices_of(&[slices]), cutting, points: vec![&points] };
            let level = curve.level(is_for_device, &mut random);
            let nodes: Vec<_> =
                sample.iter().map(|own| own.0 * level.degree + random.below(level.degree)).collect();
            sample =
                Tracker::alone(|| run.tracker.branch(&tree.space, &level, &sample, &nodes, |_| Care::Swift))?;
            if sample.iter().any(|own| own.1.fate != Fate::Regular) {
                return Ok(None);
            }
            tree.levels.push(level);
        }
        Ok(Some(tree))
    }

    /// Finishes the cascade, or leaves it as it was.
    pub(super) fn stream(&mut self, run: &Run, problem: &Problem, sink: Option<&mut dyn Sink>) -> Result<()> {
        let (started, tracker) = (Instant::now(), &*run.tracker);
        let Some(tree) = self.tree(run)? else { return Ok(()) };
        too_many_paths(tree.leaves() as f64, run.options.max_paths)?;
        tracker.begin(format!("equations {} to {}", self.rows + 1, self.end));
        tracker.note_work(tree.work().sum());
        // Roots that are close in the user's coordinates need further digits, and a sink's cannot be given them later.
        let sink =
            sink.filter(|_| problem.unit_range() <= MOST_UNIT_RANGE && problem.origin_distance() == 0.0);
        let kept = match sink.map_or_else(|| gather(tracker, &tree), |sink| pour(run, problem, &tree, sink)) {
            Ok(kept) => kept,
            Err(Stopped::Failed(error)) => return Err(error),
            Err(Stopped::NotGeneric) => return Ok(()),
        };
        // The levels took turns, so each gets the share of the time that its work is.
        let seconds_a_work = started.elapsed().as_secs_f64() / tree.work().sum::<f64>();
        for ((depth, work), source) in (1..).zip(tree.work()).zip(&self.sources[self.rows..]) {
            self.books.stages.push(Stage {
                equation: source + 1,
                paths: tree.nodes(depth),
                seconds: work * seconds_a_work,
            });
            tracker.count(|counts| counts.tracked += tree.nodes(depth) as u64);
        }
        (self.books.bound, self.books.streamed) =
            (Some(tree.leaves() as u64), (tree.leaves() - kept.len()) as u64);
        (self.rows, self.carried, self.solutions) = (self.end, Default::default(), [(0, kept)].into());
        Ok(())
    }
}

fn gather(tracker: &Tracker, tree: &Tree) -> Outcome<Vec<Found>> {
    let (prepare, mut all) =
        (&|found: Vec<Found>| Ok(found.into_iter().map(Some).collect()), Vec::with_capacity(tree.leaves()));
    Collector { tracker, tree, sieve: None, prepare }.collect(0.0, &mut |found| {
        all.extend(found);
        Ok(())
    })?;
    Ok(all)
}

/// It keeps none of the roots.
fn pour(run: &Run, problem: &Problem, tree: &Tree, sink: &mut dyn Sink) -> Outcome<Vec<Found>> {
    let (tracker, describer, filter) = (&*run.tracker, Describer::new(problem), sink.filter());
    let programs = Kept::default();
    let prepare = &|mut found: Vec<Found>| {
        // The census shows that no two are close.
        let has_digits =
            problem.give_digits(tracker, run.options.digits, &mut found, &[], Some(&programs))?;
        let solutions = describer.on_all_threads(tracker, &found, &[]);
        if !has_digits || solutions.iter().any(|solution| solution.flaw().is_some()) {
            return Err(Stopped::NotGeneric);
        }
        Ok(solutions.into_iter().map(|own| filter.keeps(&own, &[]).then_some(own)).collect())
    };
    let may_sift = filter.wants_real() && problem.way_back.is_none() && problem.charts.is_empty();
    let sieve = may_sift.then(|| Sieve::new(Mesh::of(problem, &run.options))).transpose()?;
    Collector { tracker, tree, sieve: sieve.as_ref(), prepare }
        .collect(CLOSE * problem.unit_range().exp2(), &mut |solutions| Ok(sink.take(solutions, tracker)?))?;
    if sink.accepts() { Ok(Vec::new()) } else { Err(Stopped::NotGeneric) }
}

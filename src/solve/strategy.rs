//! Carries out the plan for a system: from a polyhedral start, or by the cascade in its groups or in one.

use std::time::Instant;

use super::books::Books;
use super::cascade::{Cascade, too_many_paths};
use super::forecast::check_forecast;
use super::plan::{Estimate, Plan};
use super::presolved::Presolved;
use super::problem::{Problem, Setup};
use super::run::Run;
use super::stage::Cut;
use super::tally::Solved;
use super::witness::{Sliced, Variety};
use super::{Method, Sink, Stage, polyhedral};
use crate::components::without_redundant;
use crate::endgame::{Counter, Policy, settle};
use crate::error::{Error, Result};
use crate::homotopy::{Homotopy, TotalDegree};
use crate::poly::System;
use crate::track::thresholds::CHECKING_COUNT;

pub(super) const POSITIVE_DIMENSION: &str = "solution sets of positive dimension";

/// From this degree on, one polynomial in one unknown starts from roots of unity. A power of a
/// generic form would vary over more than the range of the numbers.
const HIGH_DEGREE: u32 = 32;

/// `digits` is the length in bits of the numbers that the user wrote, if the system has random ones too.
pub(crate) fn solve(run: &mut Run, system: &System, use_groups: bool, digits: Option<f64>) -> Result<Solved> {
    solve_into(run, system, use_groups, digits, None)
}

pub(crate) fn solve_into(
    run: &mut Run,
    system: &System,
    use_groups: bool,
    digits: Option<f64>,
    sink: Option<&mut dyn Sink>,
) -> Result<Solved> {
    if let Some(name) = system.parameters.first() {
        return Err(Error::Invalid(format!("the parameter {name} has no value")));
    }
    let use_groups = use_groups && run.options.method != Method::TotalDegree && system.groups.len() > 1;
    let Plan { presolved, start, blocks, likely_paths } = Plan::of(run, system, use_groups, digits)?;
    let counter = &run.counter(&presolved.scaled.system);
    let mut sparse = None;
    if let Some(blocks) = &blocks {
        sparse = polyhedral::solve_in_blocks(run, &presolved, blocks, counter)?;
    }
    if let Some(start) = start.filter(|_| sparse.is_none()) {
        sparse = polyhedral::solve(run, &presolved, &start, counter)?;
    }
    let mut solved = match sparse {
        Some(sparse) if sparse.books.doubts.is_empty() => sparse,
        Some(sparse) => match by_cascade(run, &presolved, use_groups, counter, likely_paths, sink) {
            Ok(other) if other.books.doubts.is_empty() => other,
            Ok(_) | Err(Error::TooManyPaths { .. }) => sparse,
            Err(error) => return Err(error),
        },
        None => by_cascade(run, &presolved, use_groups, counter, likely_paths, sink)?,
    };
    if run.options.method == Method::Polyhedral && solved.books.method != Some(Method::Polyhedral) {
        solved.books.warn("a polyhedral start does not serve this system, so u-generation was used".into());
    }
    if run.options.isolated {
        solved.variety.sets.retain(|set| set.dimension == 0);
        solved.books.omit(POSITIVE_DIMENSION.into());
    } else if !solved.books.omitted.is_empty() {
        solved.books.warn("only slices that can lead to isolated solutions were searched; merging the variable groups finds every set of positive dimension".into());
    }
    solved.books.presolve.splice(0..0, presolved.account.iter().cloned());
    Ok(solved)
}

fn by_cascade(
    run: &mut Run,
    presolved: &Presolved,
    use_groups: bool,
    counter: &Counter,
    likely_paths: Option<f64>,
    mut sink: Option<&mut dyn Sink>,
) -> Result<Solved> {
    let setup = Setup { keep_order: run.options.keep_order, ..Setup::default() };
    // The cascade can take far fewer paths than the degrees suggest, but no fewer than there are solutions.
    if Estimate::of(&presolved.scaled.system, use_groups).paths > run.options.max_paths as f64 {
        if run.options.gives_up_early {
            let setup = Setup { separate_groups: use_groups, ..setup.clone() };
            let problem = presolved.problem(&setup, &mut run.random.clone())?;
            check_forecast(run, &problem, Policy::cheap())?;
        }
        let count = counter.count(&run.tracker, 0, CHECKING_COUNT)?.map(|count| count.degree as f64);
        too_many_paths(count.or(likely_paths).unwrap_or(0.0), run.options.max_paths)?;
    }
    settled(run, counter, |run, policy| {
        if use_groups {
            let problem =
                presolved.problem(&Setup { separate_groups: true, ..setup.clone() }, &mut run.random)?;
            if let Some((variety, books)) = isolated_in_groups(run, &problem, policy)? {
                return Ok(Solved::new(problem, variety, books, run.options.digits));
            }
        }
        let problem = presolved.problem(&setup, &mut run.random)?;
        let (variety, books) = whole(run, &problem, policy, sink.take())?;
        Ok(Solved::new(problem, variety, books, run.options.digits))
    })
}

/// Repeats an attempt until its answer is known to be complete, or the budget is spent.
pub(crate) fn settled(
    run: &mut Run,
    counter: &Counter,
    mut attempt: impl FnMut(&mut Run, Policy) -> Result<Solved>,
) -> Result<Solved> {
    let tracker = run.tracker.clone();
    let (mut solved, verdict) = settle(&tracker, counter, |policy| attempt(run, policy))?;
    solved.books.close(verdict);
    let is_regeneration = run.options.method == Method::Regeneration;
    solved.books.method.get_or_insert(if is_regeneration {
        Method::Regeneration
    } else {
        Method::UGeneration
    });
    Ok(solved)
}

/// Finds the solutions of every dimension, for a problem in one group.
fn whole(
    run: &mut Run,
    problem: &Problem,
    policy: Policy,
    mut sink: Option<&mut dyn Sink>,
) -> Result<(Variety, Books)> {
    if problem.is_inconsistent {
        return Ok((Variety::default(), problem.opening_books()));
    }
    let (equations, is_asked) = (&problem.equations, run.options.method == Method::TotalDegree);
    let is_long_univariate = equations.freedom() == 1
        && matches!(&equations.polynomials[..], [only] if only.degrees[0] >= HIGH_DEGREE);
    let finished = if is_asked || is_long_univariate { total_degree(run, problem, policy)? } else { None };
    let is_refused = is_asked && finished.is_none();
    let mut cascade = finished.map_or_else(|| Cascade::new(run, problem, policy), Ok)?;
    let mut may_stream = true;
    while !cascade.is_finished() {
        if may_stream && cascade.is_ready_to_stream(run) {
            may_stream = false;
            cascade.stream(run, problem, sink.take())?;
        } else {
            cascade.advance(run)?;
        }
    }
    let Cascade { mut slices, solutions, mut books, .. } = cascade;
    if is_refused {
        books.warn(
            "total degree cannot tell whether these solutions are isolated, so u-generation was used".into(),
        );
    }
    let (variety, tests) = without_redundant(run, problem, slices.swap_remove(0), solutions, policy)?;
    books.absorb(tests);
    Ok((variety, books))
}

/// The solutions, if they are all isolated. Sets of positive dimension are reported in one
/// group, where they have a single degree.
fn isolated_in_groups(run: &mut Run, problem: &Problem, policy: Policy) -> Result<Option<(Variety, Books)>> {
    if problem.is_inconsistent || problem.equations.polynomials.len() < problem.equations.freedom() {
        return Ok(None);
    }
    let mut cascade = Cascade::new(run, problem, policy)?;
    while !cascade.is_finished() && cascade.solutions.keys().all(|&dimension| dimension == 0) {
        cascade.advance(run)?;
    }
    let points = cascade.solutions.remove(&0).unwrap_or_default();
    // A skipped type could have held the component that a singular point lies on, or all solutions.
    let may_have_missed =
        cascade.skipped_types && (points.is_empty() || points.iter().any(|found| found.is_singular));
    if may_have_missed || !cascade.solutions.is_empty() {
        return Ok(None);
    }
    cascade.books.omitted.extend(cascade.skipped_types.then(|| POSITIVE_DIMENSION.into()));
    Ok(Some((Variety::of_isolated(points), cascade.books)))
}

/// A cascade that took in all its rows at once, if all its solutions are known to be isolated.
fn total_degree(run: &mut Run, problem: &Problem, policy: Policy) -> Result<Option<Cascade>> {
    let (started, mut cascade) = (Instant::now(), Cascade::new(run, problem, policy)?);
    let rows = cascade.equations.freedom();
    if cascade.is_finished() || cascade.end < rows {
        return Ok(Some(cascade).filter(Cascade::is_finished));
    }
    if cascade.end > rows && !cascade.is_randomised {
        cascade.randomise(run);
    }
    let homotopy = TotalDegree::new(&cascade.equations, &[], (0..rows).map(|_| run.random.unit()).collect());
    too_many_paths(homotopy.paths() as f64, run.options.max_paths)?;
    run.tracker.begin("all equations".into());
    let (ends, paths) = (run.tracker.track_together(&[&homotopy], policy)?, homotopy.paths());
    let cut = Cut {
        paths,
        ..Cut::of(Sliced { equations: &cascade.equations, rows, slices: &[] }, ends, &problem.all)
    };
    // One polynomial in one unknown has only isolated roots.
    if cascade.end > 1 && (cut.unexplained() > 0 || !cut.singular.is_empty()) {
        return Ok(None);
    }
    let equation = cascade.sources[rows - 1] + 1;
    cascade.books.absorb(cut.losses(equation));
    (cascade.rows, cascade.books.method) = (rows, Some(Method::TotalDegree));
    cascade.admit(run, [(vec![0], cut.regular)].into())?;
    cascade.solutions.entry(0).or_default().extend(cut.singular);
    cascade.books.stages.push(Stage { equation, paths, seconds: started.elapsed().as_secs_f64() });
    Ok(Some(cascade))
}

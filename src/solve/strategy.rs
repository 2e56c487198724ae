//! Chooses how to solve a system: in its groups or with them merged, by the cascade or at once.

use std::time::Instant;

use super::books::Books;
use super::cascade::{Cascade, too_many_paths};
use super::problem::{Problem, Setup};
use super::run::Run;
use super::stage::Cut;
use super::tally::Solved;
use super::witness::{Sliced, Variety, WitnessSet};
use super::{Method, Stage};
use crate::components::without_redundant;
use crate::endgame::{Policy, settle};
use crate::error::{Error, Result};
use crate::homotopy::{Homotopy, TotalDegree};
use crate::poly::System;

/// From this degree on, one polynomial in one unknown starts from roots of unity. A power of a
/// generic form would vary over more than the range of the numbers.
const HIGH_DEGREE: u32 = 32;

/// `digits` is the length in bits of the numbers that the user wrote, if the system has random ones too.
pub(crate) fn solve(run: &mut Run, system: &System, use_groups: bool, digits: Option<f64>) -> Result<Solved> {
    if let Some(name) = system.parameters.first() {
        return Err(Error::Invalid(format!("the parameter {name} has no value")));
    }
    let setup = Setup { keep_order: run.options.keep_order, digits, ..Setup::default() };
    let use_groups = use_groups && run.options.method != Method::TotalDegree && system.groups.len() > 1;
    let mut solved = settled(run, system, |run, policy| {
        if use_groups {
            let problem =
                Problem::new(system, &Setup { separate_groups: true, ..setup.clone() }, &mut run.random)?;
            if let Some((variety, books)) = isolated_in_groups(run, &problem, policy)? {
                return Ok(Solved::new(problem, variety, books, run.options.digits));
            }
        }
        let problem = Problem::new(system, &setup, &mut run.random)?;
        let (variety, books) = whole(run, &problem, policy)?;
        Ok(Solved::new(problem, variety, books, run.options.digits))
    })?;
    if !solved.books.omitted.is_empty() {
        solved.books.warn("only slices that can lead to isolated solutions were searched; merging the variable groups finds every set of positive dimension".into());
    }
    Ok(solved)
}

/// Repeats an attempt until its answer is known to be complete, or the budget is spent.
pub(crate) fn settled(
    run: &mut Run,
    system: &System,
    mut attempt: impl FnMut(&mut Run, Policy) -> Result<Solved>,
) -> Result<Solved> {
    let (tracker, seed) = (run.tracker.clone(), run.options.exact_count.then_some(run.options.seed));
    let (mut solved, verdict) = settle(&tracker, system, seed, |policy| attempt(run, policy))?;
    solved.books.close(verdict);
    Ok(solved)
}

/// Finds the solutions of every dimension, for a problem in one group.
fn whole(run: &mut Run, problem: &Problem, policy: Policy) -> Result<(Variety, Books)> {
    if problem.is_inconsistent {
        return Ok((Variety::default(), problem.opening_books()));
    }
    let (equations, is_asked) = (&problem.equations, run.options.method == Method::TotalDegree);
    let is_long_univariate = equations.freedom() == 1
        && matches!(&equations.polynomials[..], [only] if only.degrees[0] >= HIGH_DEGREE);
    let finished = if is_asked || is_long_univariate { total_degree(run, problem, policy)? } else { None };
    let is_refused = is_asked && finished.is_none();
    let mut cascade = finished.map_or_else(|| Cascade::new(run, problem, policy), Ok)?;
    while !cascade.is_finished() {
        cascade.advance(run)?;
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
    cascade.books.omitted.extend(cascade.skipped_types.then(|| "solution sets of positive dimension".into()));
    let sets = vec![WitnessSet { dimension: 0, points, is_irreducible: false }];
    Ok(Some((Variety { slices: Vec::new(), sets }, cascade.books)))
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
    cascade.rows = rows;
    cascade.admit(run, [(vec![0], cut.regular)].into())?;
    cascade.solutions.entry(0).or_default().extend(cut.singular);
    cascade.books.stages.push(Stage { equation, paths, seconds: started.elapsed().as_secs_f64() });
    Ok(Some(cascade))
}

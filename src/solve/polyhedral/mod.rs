//! Solving from a polyhedral start. It reaches every isolated solution, but can miss a set of positive
//! dimension. Unless the mixed volume or the exact count shows that there is none, the cascade looks for
//! those, which spares it its last and largest stage.

mod blocks;
mod local_dimension;
mod paths;
mod start;

pub(super) use blocks::{Blocks, solve_in_blocks};
use local_dimension::Local;
use paths::Paths;
pub(super) use start::Start;

use super::books::Books;
use super::cascade::Cascade;
use super::presolved::Presolved;
use super::problem::Setup;
use super::run::Run;
use super::strategy::{POSITIVE_DIMENSION, settled};
use super::tally::Solved;
use super::witness::{Found, Variety};
use crate::components::without_redundant;
use crate::endgame::{Counter, Policy};
use crate::error::Result;

/// Nothing if the generic system could not be solved.
pub(super) fn solve(
    run: &mut Run,
    presolved: &Presolved,
    start: &Start,
    counter: &Counter,
) -> Result<Option<Solved>> {
    let mut paths = Paths::new(run, presolved)?;
    let Some((generic, roots)) = start.solved(run)? else { return Ok(None) };
    let is_finite = paths.track(run, Some((generic, &start.block)), roots, counter)?;
    let attempt = |run: &mut Run, policy| {
        let (mut points, mut books) = paths.finish(run, policy)?;
        let is_finite = is_finite || paths.meet_bound();
        if !is_finite && !run.options.isolated {
            return with_sets(run, presolved, (points, books), policy);
        }
        if !is_finite {
            books.omit(POSITIVE_DIMENSION.into());
            let singular = points.extract_if(.., |found| found.is_singular).collect();
            points.extend(isolated_among(run, start, singular, &mut books));
        }
        Ok(Solved::new(paths.problem.clone(), Variety::of_isolated(points), books, run.options.digits))
    };
    settled(run, counter, attempt).map(Some)
}

/// The sets of positive dimension, and those of the finite ends that are on none of them.
fn with_sets(
    run: &mut Run,
    presolved: &Presolved,
    (points, mut books): (Vec<Found>, Books),
    policy: Policy,
) -> Result<Solved> {
    let problem = presolved.problem(&Setup::default(), &mut run.random)?;
    let mut cascade = Cascade::new(run, &problem, policy)?;
    while !problem.is_inconsistent && cascade.carried.keys().any(|slices| slices[0] > 1) {
        cascade.advance(run)?;
    }
    let Cascade { mut slices, mut solutions, books: stages, .. } = cascade;
    solutions.retain(|_, _| !problem.is_inconsistent);
    solutions.insert(0, points);
    let (variety, tests) = without_redundant(run, &problem, slices.swap_remove(0), solutions, policy)?;
    books.absorb(stages);
    books.absorb(tests);
    Ok(Solved::new(problem, variety, books, run.options.digits))
}

/// As many paths end at an isolated solution as its multiplicity. The limit leaves room to see a lost one.
fn isolated_among(run: &Run, start: &Start, singular: Vec<Found>, books: &mut Books) -> Vec<Found> {
    let test = |Found { point, multiplicity, .. }: &Found| {
        let x: Vec<_> = point[1..].iter().map(|c| c / point[0]).collect();
        start.local_multiplicity(&x, *multiplicity as usize + 1)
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

//! Solves a system again, in another way, where the first answer may lack something.

use super::consistency::UNPAIRED;
use super::problem::{Problem, Setup};
use super::run::{Books, Run};
use super::witness::Variety;
use crate::error::{Error, Result};
use crate::homotopy::Equations;
use crate::poly::{GroupKind, System};

/// With each variable in its own group, the slice types number up to two to this power.
const MOST_APART: usize = 8;
/// A root can pass for infinity only in a crowd of diverging paths.
const LEAST_CROWD: u64 = 8;
/// A result with no doubts is checked only if that takes about this many paths, or fewer.
const MOST_CHECKING_PATHS: f64 = 500.0;
/// If at most one path in so many fails, the cause is more likely a random choice than the system.
const RARE: u64 = 200;
const MOST_FRESH_STARTS: usize = 2;

pub(super) type Answer = (Problem, Variety);

fn regular_solutions((_, variety): &Answer) -> usize {
    let isolated = variety.sets.iter().filter(|set| set.dimension == 0);
    isolated.flat_map(|set| &set.points).filter(|found| !found.is_singular).count()
}

/// The dimension of each witness point.
fn dimensions(variety: &Variety) -> Vec<usize> {
    variety.sets.iter().flat_map(|set| set.points.iter().map(|_| set.dimension)).collect()
}

impl Run {
    /// The answer to report, with its books in place.
    pub(super) fn reconsider(&mut self, system: &System, mut answer: Answer) -> Result<Answer> {
        // Slices and mixed rows last through all stages, so no repeat of one stage escapes a poor choice.
        for _ in 0..MOST_FRESH_STARTS {
            let paths: usize = self.stages.iter().map(|stage| stage.paths).sum();
            let failures_are_rare = (1..=paths as u64 / RARE).contains(&self.failed_paths);
            if !self.doubts.iter().any(|doubt| failures_are_rare || doubt == UNPAIRED) {
                break;
            }
            let books = self.books();
            let fresh = self.in_one_group(system)?;
            answer = self.better(answer, books, Some(fresh));
        }
        let has_only_points = answer.1.sets.iter().all(|set| set.dimension == 0);
        if has_only_points && !self.options.merge_groups {
            let books = self.books();
            let apart = self.with_variables_apart(system, &answer)?;
            answer = self.better(answer, books, apart);
        }
        Ok(answer)
    }

    /// Decomposes. One tiny term can drag the units down until the bend that joins two branches is too
    /// far away to be seen, so a split in doubtful units is tried again in the user's own.
    pub(super) fn decomposed(&mut self, system: &System, mut answer: Answer) -> Result<Answer> {
        let sets = answer.1.sets.len();
        self.decompose(&answer.0, &mut answer.1)?;
        if !answer.0.has_doubtful_units || answer.1.sets.len() == sets && self.doubts.is_empty() {
            return Ok(answer);
        }
        let books = self.books();
        let second = self.problem_with(system, Setup { keep_units: true, ..Setup::default() });
        match second.and_then(|problem| self.solve_whole(problem)) {
            Ok((problem, mut variety)) => {
                self.decompose(&problem, &mut variety)?;
                let is_better = variety.sets.len() < answer.1.sets.len() || !books.doubts.is_empty();
                if is_better && self.doubts.is_empty() && dimensions(&variety) == dimensions(&answer.1) {
                    return Ok((problem, variety));
                }
            }
            Err(Error::Invalid(_) | Error::TooManyPaths { .. }) => {}
            Err(error) => return Err(error),
        }
        self.restore_books(books);
        Ok(answer)
    }

    /// More regular solutions win, since each is verified. Among as many, an answer without doubts does.
    fn better(&mut self, first: Answer, first_books: Books, second: Option<Answer>) -> Answer {
        let points = |answer: &Answer| answer.1.sets.iter().map(|set| set.points.len()).sum::<usize>();
        let settles_doubts = self.doubts.is_empty() && !first_books.doubts.is_empty();
        let is_better = |second: &Answer| {
            regular_solutions(second) > regular_solutions(&first) && points(second) > points(&first)
                || settles_doubts && points(second) >= points(&first)
        };
        second.filter(is_better).unwrap_or_else(|| {
            self.restore_books(first_books);
            first
        })
    }

    /// In a product of lines fewer paths diverge together, and a root can be far more regular.
    fn with_variables_apart(&mut self, system: &System, first: &Answer) -> Result<Option<Answer>> {
        let count = system.variables.len();
        if !(2..=MOST_APART).contains(&count)
            || system.groups.len() == count
            || system.groups.iter().any(|group| group.kind == GroupKind::Projective)
            || self.doubts.is_empty() && self.tracker.counts().at_infinity < LEAST_CROWD
        {
            return Ok(None);
        }
        let apart = system.with_variables_apart();
        if self.doubts.is_empty() {
            let setup = Setup { separate_groups: true, ..Setup::default() };
            let bound = bezout_apart(&Problem::new(&apart, &setup, &mut self.random)?.equations);
            let degrees = first.0.equations.polynomials.iter().map(|row| f64::from(row.degrees[0]));
            let has_room = bound > regular_solutions(first) as f64;
            if !(has_room && bound < MOST_CHECKING_PATHS.min(degrees.product())) {
                return Ok(None);
            }
        }
        let (limit, paths) = (self.options.max_paths, self.stages.iter().map(|stage| stage.paths).sum());
        let problem = self.problem(&apart, true)?;
        self.options.max_paths = limit.min(usize::saturating_mul(paths, 10).max(1000));
        let outcome = self.isolated_in_groups(&problem);
        self.options.max_paths = limit;
        match outcome {
            Ok(found) => Ok(found.map(|variety| (problem, variety))),
            Err(Error::TooManyPaths { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

/// The Bézout number in a product of lines: the sum over all ways to give each free variable a row.
fn bezout_apart(equations: &Equations) -> f64 {
    let count = equations.space.groups.len();
    let mut ways = vec![0.0; 1 << count];
    ways[equations.linear.iter().map(|form| 1usize << form.group).sum::<usize>()] = 1.0;
    for polynomial in &equations.polynomials {
        for taken in (0..ways.len()).rev() {
            for group in (0..count).filter(|group| taken >> group & 1 == 0) {
                ways[taken | 1 << group] += ways[taken] * f64::from(polynomial.degrees[group]);
            }
        }
    }
    ways[(1 << count) - 1]
}

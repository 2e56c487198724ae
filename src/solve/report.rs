//! Turns the solver's points into the user's solutions.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::books::Books;
use super::digits::{Digits, MOST_DIGITS, decimals};
use super::problem::Problem;
use super::result::Origin;
use super::run::Run;
use super::tally::Solved;
use super::witness::{Found, Variety};
use super::{Component, Solution, Solutions, WitnessPoint};
use crate::endgame::Basis;
use crate::error::Result;
use crate::formats::Version;
use crate::homotopy::{Kept, Point, Precise, Still};
use crate::numeric::{C64, Random, size};
use crate::poly::System;
use crate::slp::{Bounded, Evaluator};
use crate::track::Tracker;

/// What is reported as the condition number of a singular solution, and as the most of any.
const SINGULAR_CONDITION: f64 = 1e32;

/// A last check, which no point that the tracker vouches for comes near.
const NO_SOLUTION: f64 = 1e-9;

/// Describes isolated solutions of one problem.
pub(crate) struct Describer<'a> {
    problem: &'a Problem,
    evaluator: Arc<Evaluator<Bounded>>,
}

impl<'a> Describer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Describer::sharing(problem, &OnceLock::new())
    }

    /// Leaves its evaluator in `kept`, for later describers of the same problem.
    pub fn sharing(problem: &'a Problem, kept: &OnceLock<Arc<Evaluator<Bounded>>>) -> Self {
        let written = problem.written.as_deref().unwrap_or(problem);
        let evaluator = kept.get_or_init(|| Evaluator::new(&written.equations.graph, &written.all).into());
        Describer { problem, evaluator: evaluator.clone() }
    }

    /// `parameters` are the values of the system's parameters, if it has any.
    pub fn solutions(&self, found: &[Found], parameters: &[C64]) -> Vec<Solution> {
        let parameters: Vec<_> =
            parameters.iter().map(|&value| Bounded { value, terms: modulus(value) }).collect();
        let length = self.written().space().coordinates();
        let mut symbols = Vec::with_capacity(found.len() * length);
        found.iter().for_each(|found| self.add_symbols(&found.point, &mut symbols));
        let is_real_system =
            self.problem.has_real_coefficients && parameters.iter().all(|own| own.value.im == 0.0);
        self.evaluator.map_abreast(
            &found.iter().zip(symbols.chunks_exact(length)).collect::<Vec<_>>(),
            |(_, symbols), index| symbols.get(index).copied().unwrap_or_else(|| parameters[index - length]),
            |(found, _), values| self.solution(found, is_real_system, relative_size(values)),
        )
    }

    fn written(&self) -> &Problem {
        self.problem.written.as_deref().unwrap_or(self.problem)
    }

    pub fn on_all_threads(&self, tracker: &Tracker, found: &[Found], parameters: &[C64]) -> Vec<Solution> {
        tracker.map_parts(found, 512, |part| self.solutions(part, parameters))
    }

    fn solution(&self, found: &Found, is_real_system: bool, residual: f64) -> Solution {
        let problem = self.problem;
        let mut x = problem.reported(&found.point);
        let real = !problem.is_plainly_complex(found, &x) && problem.is_real(found);
        let digits = found.point.precise.as_ref().zip(found.digits);
        let mut precise: Option<Vec<_>> = digits.map(|(own, digits)| {
            problem.reported_precisely(own).iter().map(|x| decimals(x, digits.into())).collect()
        });
        if real && is_real_system {
            x.iter_mut().for_each(|c| c.im = 0.0);
            precise.iter_mut().flatten().for_each(|[_, im]| *im = "0".into());
        }
        Solution {
            x,
            precise,
            real,
            singular: found.is_singular,
            multiplicity: found.multiplicity,
            residual,
            condition: if found.is_singular {
                SINGULAR_CONDITION
            } else {
                found.condition.min(SINGULAR_CONDITION)
            },
            offset: problem.offset(&found.point),
        }
    }

    pub fn residual(&self, point: &Point, parameters: &[C64]) -> f64 {
        let mut symbols = Vec::new();
        self.add_symbols(point, &mut symbols);
        symbols.extend(parameters.iter().map(|&value| Bounded { value, terms: modulus(value) }));
        relative_size(&self.evaluator.evaluate(&symbols))
    }

    /// In the bound on the terms, a coordinate counts as at least one unit: zero has no relative error.
    fn add_symbols(&self, point: &Point, symbols: &mut Vec<Bounded>) {
        let moved = self.problem.written.as_deref().map(|written| match &point.precise {
            Some(own) if !self.problem.fits_double(point) => {
                written.point_at_precisely(&self.problem.to_user_precisely(own))
            }
            _ => written.point_at(&self.problem.reported(point)),
        });
        let point = moved.as_ref().unwrap_or(point);
        for group in &self.written().space().groups {
            let unit = modulus(point[group.start]);
            symbols.extend(
                point[group.clone()].iter().map(|&value| Bounded { value, terms: modulus(value).max(unit) }),
            );
        }
    }
}

fn modulus(z: C64) -> f64 {
    z.norm_sqr().sqrt().max(size(z))
}

fn relative_size(values: &[Bounded]) -> f64 {
    let relative = |found: &Bounded| match size(found.value) / found.terms {
        // Underflow leaves nothing to measure.
        _ if found.terms < f64::MIN_POSITIVE / f64::EPSILON => 0.0,
        ratio if ratio.is_finite() && found.value.is_finite() => ratio,
        // `max` would pass over a NaN. A residual of one says that nothing cancels.
        _ => 1.0,
    };
    values.iter().map(relative).fold(0.0, f64::max)
}

impl Solution {
    /// What is wrong with a path's end that must not be listed, as in "a path ends ...".
    pub(crate) fn flaw(&self) -> Option<&'static str> {
        if !self.x.iter().all(|c| c.is_finite()) {
            return Some("ends at a point that is not finite");
        }
        (self.residual >= NO_SOLUTION).then_some("ends at a point that does not solve the system")
    }
}

/// Removes the solutions that have a flaw, and returns the reasons.
pub(crate) fn remove_flawed(solutions: &mut Vec<Solution>) -> Vec<String> {
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    solutions.retain(|solution| solution.flaw().map(|flaw| *counts.entry(flaw).or_default() += 1).is_none());
    let reason = |(flaw, count)| format!("a path that {flaw} is left out ({count} in all)");
    counts.into_iter().map(reason).collect()
}

pub(crate) const LACKS_DIGITS: &str =
    "some solutions could not be given the digits that they need within the budget";

impl Problem {
    /// Gives isolated solutions the digits that their report needs. Returns whether all have them.
    /// Close solutions are looked for within each of `among`.
    pub(super) fn give_digits(
        &self,
        tracker: &Tracker,
        wanted: Option<usize>,
        found: &mut [Found],
        among: &[Range<usize>],
        kept: Option<&Kept>,
    ) -> Result<bool> {
        let refiner = |_: &[usize], points: &[Point], accuracy| {
            let (mut equations, rows) = (Cow::Borrowed(&self.equations), self.equations.freedom());
            if equations.polynomials.len() > rows {
                equations = Cow::Owned(equations.into_owned().squared_up(0, &mut Random::fixed()));
            }
            tracker.refine(&Still { kept, equations: &equations, rows, slices: &[], points }, Some(accuracy))
        };
        let (horizon, is_complex) = (&|_: &[usize]| self.input.full_horizon(), !self.has_real_coefficients);
        let digits = Digits { problem: self, horizon, wanted, is_complex, refiner: &refiner };
        tracker.budget.renew();
        Ok(digits.give(found, among)?.is_empty())
    }
}

impl Solved {
    pub fn report(mut self, run: &Run, system: &System) -> Result<Solutions> {
        for set in self.variety.sets.iter_mut().filter(|set| set.dimension == 0) {
            let all = 0..set.points.len();
            if !self.problem.give_digits(&run.tracker, run.options.digits, &mut set.points, &[all], None)? {
                self.books.doubt(LACKS_DIGITS.into());
            }
        }
        Ok(run.report(system, &self.problem, self.variety, self.books))
    }
}

impl Run {
    pub fn report(
        &self,
        system: &System,
        problem: &Problem,
        variety: Variety,
        mut books: Books,
    ) -> Solutions {
        let describer = Describer::new(problem);
        let (mut solutions, mut components) = (Vec::new(), Vec::new());
        for mut set in variety.sets {
            if set.dimension == 0 {
                // In pieces, so that a million points are not held twice.
                solutions.reserve_exact(set.points.len());
                while !set.points.is_empty() {
                    let piece = set.points.split_off(set.points.len().saturating_sub(1 << 14));
                    solutions.extend(describer.on_all_threads(&self.tracker, &piece, &[]).into_iter().rev());
                }
                continue;
            }
            let all_digits = |own: &Precise| {
                problem.to_user_precisely(own).iter().map(|x| decimals(x, MOST_DIGITS)).collect()
            };
            let point = |found: &Found| WitnessPoint {
                x: problem.to_user(&found.point),
                precise: found.point.precise.as_deref().map(all_digits),
                multiplicity: found.multiplicity,
                offset: problem.offset(&found.point),
            };
            components.push(Component {
                dimension: set.dimension,
                degree: set.points.len(),
                multiplicity: set.points.iter().map(|found| found.multiplicity).max().unwrap_or(1),
                irreducible: set.is_irreducible,
                slices: variety.slices[..set.dimension]
                    .iter()
                    .map(|slice| problem.slice_to_user(slice))
                    .collect(),
                points: set.points.iter().map(point).collect(),
            });
        }
        let slices = &variety.slices[..components.iter().map(|own| own.dimension).max().unwrap_or(0)];
        let origin = problem.way_back.as_ref().filter(|way| way.change.moves_origin()).map(|way| Origin {
            x: way.change.origin.iter().map(|x| x.re.to_string()).collect(),
            slices: slices.iter().map(|slice| problem.slice_to_offsets(slice)[0]).collect(),
        });
        solutions.reverse();
        remove_flawed(&mut solutions).into_iter().for_each(|reason| books.doubt(reason));
        solutions.sort_by_cached_key(|solution| !solution.real);
        Solutions {
            format: Version::CURRENT,
            variables: system.variables.clone(),
            complete: books.doubts.is_empty(),
            basis: books.doubts.is_empty().then(|| books.basis.unwrap_or(Basis::Numerical)),
            paths: self.path_counts(&books),
            method: books.method,
            presolve: books.presolve,
            near_misses: Vec::new(),
            origin,
            reasons: books.doubts,
            warnings: system
                .notices
                .iter()
                .cloned()
                .chain(self.tracker.warnings())
                .chain(books.warnings)
                .collect(),
            solutions,
            components,
            stages: books.stages,
            backend: self.backend_use(),
            seed: self.options.seed,
            seconds: self.started.elapsed().as_secs_f64(),
            omitted: books.omitted,
            system: system.to_string(),
            charts: problem.charts.iter().map(|chart| chart.1.clone()).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_that_overflowed_is_no_small_residual() {
        let residual = |re, im, terms| relative_size(&[Bounded { value: C64::new(re, im), terms }]);
        assert_eq!([residual(0.0, 0.0, 0.0), residual(1.0, 0.0, 4.0)], [0.0, 0.25]);
        let (nan, infinity) = (f64::NAN, f64::INFINITY);
        for (re, im, terms) in [(nan, 0.0, 1.0), (0.0, nan, 1.0), (infinity, 0.0, infinity), (1.0, 0.0, nan)]
        {
            assert_eq!(residual(re, im, terms), 1.0);
        }
    }
}

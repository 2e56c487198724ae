//! Turns the solver's points into the user's solutions.

use super::problem::Problem;
use super::run::Run;
use super::witness::{Found, Variety};
use super::{Component, Solution, Solutions, WitnessPoint};
use crate::formats::Version;
use crate::numeric::{C64, size};
use crate::poly::System;
use crate::slp::{Bounded, Evaluator};
use crate::track::{Tracker, coincide};

/// What is reported as the condition number of a singular solution: the reach of double-double.
const SINGULAR_CONDITION: f64 = 1e32;

/// A last check, which no point that the tracker vouches for comes near.
const NO_SOLUTION: f64 = 1e-9;

/// Describes isolated solutions of one problem.
pub(crate) struct Describer<'a> {
    problem: &'a Problem,
    evaluator: Evaluator<Bounded>,
}

impl<'a> Describer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Describer { problem, evaluator: Evaluator::new(&problem.equations.graph, &problem.all) }
    }

    /// `parameters` are the values of the system's parameters, if it has any.
    pub fn solutions(&self, found: &[Found], parameters: &[C64]) -> Vec<Solution> {
        let points: Vec<_> =
            found.iter().map(|found| (found, self.symbols(&found.point, parameters))).collect();
        self.evaluator.map_abreast(
            &points,
            |(_, symbols), index| symbols[index],
            |(found, _), values| self.solution(found, parameters, relative_size(values)),
        )
    }

    pub fn on_all_threads(&self, tracker: &Tracker, found: &[Found], parameters: &[C64]) -> Vec<Solution> {
        tracker.map_parts(found, 128, |part| self.solutions(part, parameters))
    }

    fn solution(&self, found: &Found, parameters: &[C64], residual: f64) -> Solution {
        let problem = self.problem;
        let mut x = problem.to_user(&found.point);
        problem.tidy(&mut x);
        let real =
            coincide(problem.space(), &found.point, &problem.conjugate(&found.point), 2.0 * found.error);
        if real && problem.has_real_coefficients && parameters.iter().all(|value| value.im == 0.0) {
            x.iter_mut().for_each(|c| c.im = 0.0);
        }
        // Adding zero turns -0 into 0.
        x.iter_mut().for_each(|c| *c += C64::ZERO);
        Solution {
            x,
            real,
            singular: found.is_singular,
            multiplicity: found.multiplicity,
            residual,
            condition: if found.is_singular {
                SINGULAR_CONDITION
            } else {
                found.condition.min(SINGULAR_CONDITION)
            },
        }
    }

    pub fn residual(&self, point: &[C64], parameters: &[C64]) -> f64 {
        relative_size(&self.evaluator.evaluate(&self.symbols(point, parameters)))
    }

    /// In the bound on the terms, a coordinate counts as at least one unit: zero has no relative error.
    fn symbols(&self, point: &[C64], parameters: &[C64]) -> Vec<Bounded> {
        let modulus = |z: C64| z.norm_sqr().sqrt().max(size(z));
        let mut symbols = Vec::with_capacity(point.len() + parameters.len());
        for group in &self.problem.space().groups {
            let unit = modulus(point[group.start]);
            symbols.extend(
                point[group.clone()].iter().map(|&value| Bounded { value, terms: modulus(value).max(unit) }),
            );
        }
        symbols.extend(parameters.iter().map(|&value| Bounded { value, terms: modulus(value) }));
        symbols
    }
}

fn relative_size(values: &[Bounded]) -> f64 {
    let relative = |found: &Bounded| match size(found.value) / found.terms {
        _ if found.terms == 0.0 => 0.0,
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
            return Some("ends beyond 1e308");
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

impl Run {
    pub fn report(&mut self, system: &System, problem: &Problem, variety: Variety) -> Solutions {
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
            let point = |found: &Found| WitnessPoint {
                x: problem.to_user(&found.point),
                multiplicity: found.multiplicity,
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
        solutions.reverse();
        if problem.may_hide_roots && self.tracker.counts().at_infinity > 0 {
            self.doubt("even after scaling, coefficients span more than 1e37, so a path that seemed to diverge may lead to a root".into());
        }
        remove_flawed(&mut solutions).into_iter().for_each(|reason| self.doubt(reason));
        solutions.sort_by_cached_key(|solution| !solution.real);
        Solutions {
            format: Version::CURRENT,
            variables: system.variables.clone(),
            complete: self.doubts.is_empty(),
            reasons: self.doubts.clone(),
            warnings: system.notices.iter().cloned().chain(self.tracker.warnings()).collect(),
            solutions,
            components,
            paths: self.path_counts(),
            stages: self.stages.clone(),
            backend: self.backend_use(),
            seed: self.options.seed,
            seconds: self.started.elapsed().as_secs_f64(),
            omitted: self.omitted.clone(),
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

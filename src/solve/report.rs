//! Turns the solver's points into the user's solutions.

use super::problem::Problem;

use super::run::Run;
use super::witness::{Found, Variety};
use super::{Component, Solution, Solutions, WitnessPoint};
use crate::formats::RESULT_FORMAT;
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
    has_real_coefficients: bool,
}

impl<'a> Describer<'a> {
    pub fn new(system: &System, problem: &'a Problem) -> Self {
        let has_real_coefficients = system.has_real_coefficients();
        Describer {
            problem,
            evaluator: Evaluator::new(&problem.equations.graph, &problem.all),
            has_real_coefficients,
        }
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
        // Charts are complex, but without them the conjugate point is that of the conjugate solution.
        let conjugate = match problem.charts.is_empty() {
            true => found.point.iter().map(C64::conj).collect(),
            false => problem.point_at(&x.iter().map(C64::conj).collect::<Vec<_>>()),
        };
        let real = coincide(problem.space(), &found.point, &conjugate, 2.0 * found.error);
        if real && self.has_real_coefficients && parameters.iter().all(|value| value.im == 0.0) {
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
    let relative = |found: &Bounded| if found.terms > 0.0 { size(found.value) / found.terms } else { 0.0 };
    values.iter().map(relative).fold(0.0, f64::max)
}

impl Run {
    pub fn report(&mut self, system: &System, problem: &Problem, variety: Variety) -> Solutions {
        let describer = Describer::new(system, problem);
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
        let count = solutions.len();
        solutions.retain(|solution| solution.x.iter().all(|c| c.is_finite()));
        if solutions.len() < count {
            self.doubt(format!(
                "{} solutions have coordinates beyond 1e308, and are left out",
                count - solutions.len()
            ));
        }
        solutions.retain(|solution| {
            solution.residual < NO_SOLUTION || {
                self.doubt(
                    "a path ended at a point that does not solve the system, which is left out".into(),
                );
                false
            }
        });
        solutions.sort_by_cached_key(|solution| !solution.real);
        Solutions {
            format: RESULT_FORMAT,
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

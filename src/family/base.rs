//! Where a sweep's paths start: the generic solutions, at the scale of the user's values.

use super::loops::Loops;
use super::monodromy::go_round;
use super::scaled::{Fibre, ScaledFamily, Units};
use super::{GenericSolution, Search, Stop};
use crate::endgame::{Horizon, Policy};
use crate::error::{Error, Result};
use crate::poly::System;
use crate::solve::Solution;
use crate::solve::books::Books;
use crate::solve::regular::ONLY_REGULAR;
use crate::solve::run::Run;

/// Generic values serve for targets whose units are within this many bits of their own.
const NEAR_BITS: i32 = 4;

pub(super) struct Base {
    pub family: ScaledFamily,
    pub fibre: Fibre,
    /// Why generic solutions may be missing.
    pub doubts: Vec<String>,
}

impl Base {
    /// Solves the system directly for random complex values. Where that leaves a doubt, monodromy looks for more.
    pub fn solve(run: &mut Run, system: &System, units: Units) -> Result<(Base, GenericSolution)> {
        let family = ScaledFamily::new(run, system, units)?;
        let values = family.generic_values(run);
        let result = family.solve_instance(run, &values)?;
        // What it omits concerns only sets of positive dimension, which no generic solution holds.
        let (stages, doubts, failed_paths, basis) =
            (result.stages, result.reasons, result.paths.failed, result.basis);
        let mut books = Books {
            stages,
            doubts,
            failed_paths,
            basis,
            method: result.method,
            presolve: result.presolve,
            ..Books::default()
        };
        result
            .warnings
            .into_iter()
            .filter(|own| !system.notices.contains(own))
            .for_each(|own| run.tracker.warn(own));
        if let Some(dimension) = result.components.first().map(|component| component.dimension) {
            run.tracker.warn(format!(
                "for generic parameters there is also a solution set of dimension {dimension}; \
                 a sweep follows only the isolated solutions"
            ));
        }
        let (singular, mut regular): (Vec<Solution>, _) =
            result.solutions.into_iter().partition(|s| s.singular);
        let mut stopped = Stop::Solved;
        // The doubts stay even if the trace test is passed: a failed path may have led to the only
        // solution on its component of the family, which no loop reaches.
        if !result.complete {
            let mut first = family.settle(run, &values, &family.points_of(&regular)?)?;
            first.extend(family.first_solutions(run, &values)?);
            if !first.is_empty() {
                let mut loops = Loops::new(run, &family, &[], values.clone(), first)?;
                stopped = go_round(run, &family, &mut loops, &Search::default())?;
                regular = family.describe(
                    run,
                    loops.found().to_vec(),
                    &values,
                    family.problem.input.least_horizon(),
                    &mut books,
                )?;
            }
        }
        if !singular.is_empty() {
            let count = singular.len();
            books.doubt(format!("{count} solutions are singular for all parameters, and cannot be followed"));
        }
        let generic = GenericSolution::new(run, system, &family, &values, regular, stopped, books);
        let points = family.points_of(&generic.result.solutions)?;
        Ok((
            Base { family, fibre: Fibre::new(values, points), doubts: generic.result.reasons.clone() },
            generic,
        ))
    }

    /// Takes saved solutions, once they are seen to be solutions.
    pub fn load(run: &mut Run, system: &System, generic: &GenericSolution) -> Result<Base> {
        let values = generic.values_for(system)?;
        let family = ScaledFamily::new(run, system, Units::of(values.len(), [&values[..]].into_iter()))?;
        let starts: Vec<_> = generic
            .result
            .solutions
            .iter()
            .map(|solution| (&solution.x[..], solution.precise.as_deref()))
            .collect();
        let fibre = family
            .checked_starts(run, family.units.scale(&values), &starts, "for its parameters")
            .map_err(|error| match error {
                Error::Invalid(cause) => Error::Invalid(format!("the generic solution is damaged: {cause}")),
                other => other,
            })?;
        if generic.result.warnings.iter().any(|own| own == ONLY_REGULAR) {
            run.tracker.warn(ONLY_REGULAR.into());
        }
        let mut doubts = generic.result.reasons.clone();
        if doubts.is_empty() && !generic.result.complete {
            doubts.push("it is marked as incomplete".into());
        }
        doubts.extend(generic.result.omitted.iter().map(|what| format!("the search left out {what}")));
        Ok(Base { family, fibre, doubts })
    }

    /// The solutions at another scale, if that is far from this one. They move there in short
    /// stages, each in units of its own, so that no path has to cross many orders of magnitude.
    pub fn rescaled(&self, run: &mut Run, system: &System, units: &Units) -> Result<Option<Base>> {
        let mut moved: Option<Base> = None;
        if self.family.units.distance(units) <= NEAR_BITS {
            return Ok(None);
        }
        loop {
            let base = moved.as_ref().unwrap_or(self);
            let (from, left) = (&base.family.units, base.family.units.distance(units));
            if left == 0 {
                return Ok(moved);
            }
            let stages = (left + NEAR_BITS - 1) / NEAR_BITS;
            let next = from.0.iter().zip(&units.0).map(|(from, to)| from + (to - from) / stages);
            moved = Some(base.moved(run, system, Units(next.collect()))?);
        }
    }

    fn moved(&self, run: &mut Run, system: &System, units: Units) -> Result<Base> {
        let family = ScaledFamily::new(run, system, units)?;
        let start = Fibre::new(
            family.units.scale(&self.family.units.unscale(&self.fibre.values)),
            self.family.points_in(&family, &self.fibre.points),
        );
        let values = self.fibre.values.clone();
        let arrivals = family.carry(run, &start, &[&values], None, Policy::swift(Horizon::ORDINARY))?;
        let points: Vec<_> =
            arrivals.into_iter().flat_map(|arrival| arrival.regular).map(|found| found.point).collect();
        let mut doubts = self.doubts.clone();
        if points.len() < start.points.len() {
            let lost = start.points.len() - points.len();
            doubts.push(format!("{lost} solutions were lost on the way to the scale of these values"));
        }
        Ok(Base { family, fibre: Fibre::new(values, points), doubts })
    }
}

//! A copy of a sweep on another rank, which solves whole batches of rows to the same bits.

use serde::{Deserialize, Serialize};

use super::base::Base;
use super::rows::{Row, RowSolutions, RowSolver, RowStatus};
use super::scaled::{Fibre, ScaledFamily, Units};
use super::sweeper::Sweeper;
use crate::error::Result;
use crate::numeric::{C64, Cdd, Random};
use crate::poly::Lifted;
use crate::poly::wire::Sent;
use crate::solve::run::Run;
use crate::solve::{PathCounts, Solution};

#[derive(Serialize, Deserialize)]
pub(crate) struct Blueprint {
    system: Sent,
    /// The user's system and digits, if `system` stands in for it.
    written: Option<(Sent, Option<usize>)>,
    units: Units,
    drawn_from: Random,
    routes: Random,
    values: Vec<Cdd>,
    points: Vec<Vec<C64>>,
    doubts: Vec<String>,
    digits: Option<usize>,
    effort: u32,
    merge_groups: bool,
}

impl Sweeper {
    /// Nothing if a generic solution has more digits than a message holds.
    pub fn blueprint(&self) -> Option<Blueprint> {
        let RowSolver { base: Base { family, fibre, doubts }, lifted, routes } = &self.solver;
        let options = &self.run.options;
        fibre.points.iter().all(|point| point.precise.is_none()).then(|| Blueprint {
            system: Sent(self.system.clone()),
            written: lifted.as_ref().map(|(lifted, digits)| (Sent(lifted.written.clone()), *digits)),
            units: family.units.clone(),
            drawn_from: family.drawn_from.clone(),
            routes: routes.clone(),
            values: fibre.values.clone(),
            points: fibre.points.iter().map(|point| point.coordinates.clone()).collect(),
            doubts: doubts.clone(),
            digits: options.digits,
            effort: options.effort,
            merge_groups: options.merge_groups,
        })
    }
}

pub(crate) struct Replica(RowSolver);

impl Replica {
    /// The run takes on rank 0's options, as far as they decide results.
    pub fn new(run: &mut Run, plan: Blueprint) -> Result<Replica> {
        (run.options.digits, run.options.merge_groups) = (plan.digits, plan.merge_groups);
        run.random = plan.drawn_from;
        if let Some(tracker) = std::sync::Arc::get_mut(&mut run.tracker) {
            tracker.budget.effort = plan.effort.into();
        }
        let family = ScaledFamily::new(run, &plan.system.0, plan.units)?;
        let fibre = Fibre::new(plan.values, plan.points.into_iter().map(Into::into).collect());
        let lifted = match plan.written {
            Some((Sent(written), digits)) => Lifted::of(&written)?.map(|lifted| (lifted, digits)),
            None => None,
        };
        Ok(Replica(RowSolver {
            base: Base { family, fibre, doubts: plan.doubts },
            lifted,
            routes: plan.routes,
        }))
    }

    pub fn solve(&self, run: &mut Run, batch: &[Row]) -> Result<Vec<SentRow>> {
        let results =
            if batch.is_empty() { Vec::new() } else { self.0.solve(run, &Vec::from_iter(batch))? };
        let sent = |RowSolutions { status, complete, reasons, solutions, paths }| SentRow {
            status,
            complete,
            reasons,
            solutions: solutions.into_iter().map(SentSolution).collect(),
            paths,
        };
        Ok(results.into_iter().map(sent).collect())
    }
}

/// A row's results in a message, where no field can be left out as it is in JSON.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentRow {
    #[serde(with = "Status")]
    status: RowStatus,
    complete: bool,
    reasons: Vec<String>,
    solutions: Vec<SentSolution>,
    paths: PathCounts,
}

impl From<SentRow> for RowSolutions {
    fn from(SentRow { status, complete, reasons, solutions, paths }: SentRow) -> Self {
        RowSolutions {
            status,
            complete,
            reasons,
            solutions: solutions.into_iter().map(|own| own.0).collect(),
            paths,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "RowStatus")]
enum Status {
    Regular,
    Degenerate,
    Incomplete,
}

#[derive(Serialize, Deserialize)]
struct SentSolution(#[serde(with = "EveryField")] Solution);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Solution")]
struct EveryField {
    x: Vec<C64>,
    precise: Option<Vec<[String; 2]>>,
    real: bool,
    singular: bool,
    multiplicity: u32,
    residual: f64,
    condition: f64,
    offset: Option<Vec<C64>>,
}

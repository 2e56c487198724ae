//! Solves a batch of rows from the generic solutions, and judges each.

use serde::Serialize;

use super::base::Base;
use super::scaled::Units;
use crate::endgame::{Horizon, Policy};
use crate::error::Result;
use crate::homotopy::Values;
use crate::numeric::{Cdd, Random, narrow_all};
use crate::poly::{Constant, Lifted, Number};
use crate::solve::digits::{digits_for, singular_digits};
use crate::solve::lifted::{DECIDING_DIGITS, OTHER_BRANCHES};
use crate::solve::report::{LACKS_DIGITS, remove_flawed};
use crate::solve::run::Run;
use crate::solve::witness::{Found, singular_size};
use crate::solve::{PathCounts, Revision, Solution};

const ON_A_SET: &str = "some values give a curve or a larger set of solutions, of which their row lists only a few \
                        points, as singular; `solve` describes such a set";

/// How a row compares with generic parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RowStatus {
    /// Each generic solution led to a regular solution of its own.
    Regular,
    /// Solutions merged or went to infinity, and every path is accounted for.
    Degenerate,
    /// Some path's end is unknown.
    Incomplete,
}

/// The solutions for one row of parameter values.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RowSolutions {
    /// How the row compares with generic parameters.
    pub status: RowStatus,
    /// Whether every path is accounted for, and the generic solutions are known to be all.
    pub complete: bool,
    /// Why the result is not complete.
    pub reasons: Vec<String>,
    /// The finite ends of the paths, the real ones first. A singular one may not be isolated.
    pub solutions: Vec<Solution>,
    /// What became of the generic solutions. `retracked` counts the paths of further routes.
    pub paths: PathCounts,
}

/// A finite value for each parameter, in the user's units.
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Row {
    pub values: Vec<Cdd>,
    /// What `values` were rounded from, if they were.
    exact: Option<Vec<Constant>>,
}

impl Row {
    pub fn of(values: Vec<Cdd>) -> Row {
        Row { values, exact: None }
    }

    pub fn rounding(exact: Vec<Constant>) -> Row {
        Row { values: exact.iter().map(Constant::to_cdd).collect(), exact: Some(exact) }
    }

    pub fn of_numbers(values: Vec<Number>) -> Row {
        Row::rounding(values.into_iter().map(|value| value.0).collect())
    }

    pub(super) fn exact(&self) -> Vec<Constant> {
        self.exact
            .clone()
            .unwrap_or_else(|| self.values.iter().copied().filter_map(Constant::from_cdd).collect())
    }

    /// The exact values in these units.
    fn scaled(&self, units: &Units) -> Vec<Constant> {
        let scaled = |(value, &bits): (Constant, &i32)| {
            Constant::integer(2)
                .power((-bits).into(), false)
                .and_then(|unit| value.times(&unit, false))
                .unwrap_or(value)
        };
        self.exact().into_iter().zip(&units.0).map(scaled).collect()
    }
}

/// All that decides a batch's results, apart from the options.
pub(super) struct RowSolver {
    pub base: Base,
    /// There if the base's family stands in for the user's, with the digits that the user wants.
    pub lifted: Option<(Lifted, Option<usize>)>,
    /// Each batch draws its further routes from a copy, so batches can be solved in any order.
    pub routes: Random,
}

impl RowSolver {
    pub fn solve(&self, run: &mut Run, batch: &[&Row]) -> Result<Vec<RowSolutions>> {
        if run.options.revision >= Revision::Third {
            run.random = self.routes.clone();
        }
        match &self.lifted {
            Some((lifted, digits)) => self.base.solve_lifted_rows(run, lifted, batch, *digits),
            None => self.base.solve_rows(run, batch),
        }
    }
}

impl RowSolutions {
    fn doubt(&mut self, reason: String) {
        (self.status, self.complete) = (RowStatus::Incomplete, false);
        self.reasons.push(reason);
    }
}

impl Base {
    /// A row with as many regular solutions as the generic count is complete. The others are tracked
    /// again as far as their own numbers call for, each on a budget of its own.
    fn solve_rows(&self, run: &mut Run, rows: &[&Row]) -> Result<Vec<RowSolutions>> {
        let (family, count) = (&self.family, self.fibre.points.len());
        let scaled: Vec<_> = rows.iter().map(|row| family.units.scale(&row.values)).collect();
        let targets: Vec<_> = scaled.iter().map(Vec::as_slice).collect();
        let exact = |row: usize| rows[row].scaled(&family.units);
        let horizon = |row: usize| family.input_for(&exact(row)).least_horizon();
        let (mut found, mut legs, mut counts) =
            (Vec::with_capacity(rows.len() * count), Vec::new(), Vec::new());
        for (row, arrival) in
            family.carry(run, &self.fibre, &targets, None, Policy::cheap())?.into_iter().enumerate()
        {
            let (mut own, mut paths) = arrival.conclude(count);
            if own.iter().filter(|found| !found.is_singular).count() < count {
                let size = singular_size(family.space(), &own);
                let horizon = family.input_for(&exact(row)).with_singular_root(size).least_horizon();
                let asked = run.options.digits.map_or(0, |digits| digits_for(digits, horizon));
                let digits = singular_digits(&family.problem, &own, None).max(asked);
                if paths.failed > 0 || digits > 0 || horizon != Horizon::ORDINARY {
                    run.tracker.budget.renew();
                    let (policy, before) = (Policy { digits, ..Policy::swift(horizon) }, paths);
                    for arrival in
                        family.carry(run, &self.fibre, &targets[row..=row], Some(&|_| exact(row)), policy)?
                    {
                        (own, paths) = arrival.conclude(count);
                    }
                    paths.retracked += before.tracked + before.retracked;
                }
            }
            legs.push(found.len()..found.len() + own.len());
            found.append(&mut own);
            counts.push(paths);
        }
        run.tracker.budget.renew();
        let lacking =
            family.give_digits(run, &mut found, &legs, Values::Rounded(&targets, &exact), horizon)?;
        let describer = family.describer();
        let describe = |&row: &usize| {
            let own: &[Found] = &found[legs[row].clone()];
            self.judge(describer.solutions(own, &narrow_all(targets[row])), counts[row])
        };
        // At least two paths end at a singular solution that is isolated.
        if found.iter().any(|found| found.is_singular && found.multiplicity == 1)
            && !family.is_overdetermined()
        {
            run.tracker.warn(ON_A_SET.into());
        }
        let mut results = run.tracker.map(&(0..rows.len()).collect::<Vec<_>>(), describe);
        lacking.chunk_by(|a, b| a == b).for_each(|rows| results[rows[0]].doubt(LACKS_DIGITS.into()));
        Ok(results)
    }

    fn solve_lifted_rows(
        &self,
        run: &mut Run,
        lifted: &Lifted,
        rows: &[&Row],
        asked: Option<usize>,
    ) -> Result<Vec<RowSolutions>> {
        let extended = run.tracker.map(rows, |row| lifted.row(row));
        let defined: Vec<_> = extended.iter().flatten().collect();
        let mut results = if defined.is_empty() { Vec::new() } else { self.solve_rows(run, &defined)? };
        let unclear: Vec<_> =
            (0..results.len()).filter(|&row| lifted.need_digits(&results[row].solutions)).collect();
        if !unclear.is_empty() {
            let before = run.options.digits.replace(DECIDING_DIGITS);
            let again = self.solve_rows(run, &unclear.iter().map(|&row| defined[row]).collect::<Vec<_>>());
            run.options.digits = before;
            unclear.into_iter().zip(again?).for_each(|(row, own)| results[row] = own);
        }
        for row in &mut results {
            let lowered = lifted.lowered(std::mem::take(&mut row.solutions), asked);
            row.solutions = lowered.solutions;
            lowered.reasons.into_iter().for_each(|reason| row.doubt(reason));
            if lowered.on_other_branches > 0 {
                run.tracker.warn(OTHER_BRANCHES.into());
            }
        }
        let mut results = results.into_iter();
        let result = |row: &std::result::Result<Row, String>| match row {
            Ok(_) => results.next(),
            Err(cause) => Some(RowSolutions::undefined(cause)),
        };
        Ok(extended.iter().filter_map(result).collect())
    }

    fn judge(&self, mut solutions: Vec<Solution>, paths: PathCounts) -> RowSolutions {
        let expected = self.fibre.points.len();
        let regular = solutions.iter().filter(|solution| !solution.singular).count();
        let flaws = remove_flawed(&mut solutions);
        solutions.sort_by_key(|solution| !solution.real);
        let mut row = RowSolutions {
            status: if regular == expected { RowStatus::Regular } else { RowStatus::Degenerate },
            complete: self.doubts.is_empty(),
            reasons: self.doubts.iter().map(|doubt| format!("in the generic solution, {doubt}")).collect(),
            solutions,
            paths,
        };
        if paths.failed > 0 {
            row.doubt(format!("{} of {expected} paths failed on every route", paths.failed));
        }
        if regular > expected {
            row.doubt(format!("there are {regular} solutions, so the generic solution lacks some"));
        }
        flaws.into_iter().for_each(|reason| row.doubt(reason));
        row
    }
}

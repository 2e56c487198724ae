//! One intersection, checked. A point lost here would cost every root that descends from it.

use super::books::Books;
use super::intersection::Curve;
use super::run::Run;
use super::trace::is_whole;
use super::vanishing::RoughTest;
use super::witness::{Found, Sliced, accumulate, merge};
use super::{ConeStart, Method};
use crate::endgame::{End, Failure, Fate, Policy};
use crate::error::Result;
use crate::slp::Value;
use crate::track::Care;
use crate::track::thresholds::*;

#[derive(Default)]
pub(crate) struct Cut {
    pub regular: Vec<Found>,
    /// Singular solutions of the whole system, each once.
    pub singular: Vec<Found>,
    /// Singular ends that solve only the rows so far. They cannot be tracked further.
    pub stranded: usize,
    /// Singular ends that the policy has no use for.
    pub dropped: usize,
    pub paths: usize,
    pub diverged: usize,
    pub failures: Vec<Failure>,
}

impl Cut {
    /// Sorts ends by their fate. `all` are the system's polynomials.
    pub fn of(sliced: Sliced, ends: Vec<End>, all: &[Value]) -> Cut {
        let (mut cut, mut singular) = (Cut::default(), Vec::new());
        cut.regular.reserve_exact(ends.iter().filter(|end| end.fate == Fate::Regular).count());
        for end in ends {
            match end.fate {
                Fate::Regular => cut.regular.push(end.into()),
                Fate::Singular => singular.push(end.into()),
                Fate::AtInfinity => cut.diverged += 1,
                Fate::Failed(failure) => cut.failures.push(failure),
            }
        }
        if !singular.is_empty() {
            let test = RoughTest::new(sliced.equations, all);
            let (solutions, stranded): (Vec<Found>, _) = singular
                .into_iter()
                .partition(|found: &Found| test.all_vanish(&found.point, found.error + DOUBLE_ERROR));
            (cut.singular, cut.stranded) =
                (merge(&sliced.equations.space, solutions, accumulate), stranded.len());
        }
        cut
    }

    pub fn unexplained(&self) -> usize {
        self.failures.len() + self.stranded
    }

    /// Whether the rows so far have components that are multiple, or too close together to follow at little cost.
    pub fn is_awkward(&self) -> bool {
        self.is_singular() || self.regular.iter().any(|found| found.point.precise.is_some())
    }

    pub fn is_singular(&self) -> bool {
        self.stranded > 0 || !self.singular.is_empty()
    }

    pub fn losses(&self, equation: usize) -> Books {
        let failed = |kind: Failure| {
            (self.failures.iter().filter(|&&failure| failure == kind).count(), kind.describe())
        };
        let kinds = [Failure::Stalled, Failure::Unresolved, Failure::Jumped].map(failed).into_iter();
        let kinds =
            kinds.chain([(self.stranded, "ended at a singular point that solves only some equations")]);
        let parts: Vec<_> =
            kinds.filter(|kind| kind.0 > 0).map(|(count, what)| format!("{count} {what}")).collect();
        let doubt = (!parts.is_empty())
            .then(|| format!("equation {equation}: of {} paths, {}", self.paths, parts.join(", ")));
        Books {
            doubts: doubt.into_iter().collect(),
            failed_paths: self.unexplained() as u64,
            ..Books::default()
        }
    }
}

pub(crate) struct Task {
    /// The incoming equation, counted from 1.
    pub equation: usize,
    pub policy: Policy,
    /// Whether an awkward cut is to be handed back at once.
    pub may_randomise: bool,
    /// Whether the rows have finite components that are not tracked. A jump onto one meets no second path.
    pub has_bystanders: bool,
    /// The polynomials from here on vanish on the whole curve.
    pub first_solved: usize,
    /// Whether the curve has only some of its points, so that nothing can be checked.
    pub is_sample: bool,
}

/// Intersects the curve with its next row. A large stage that is amiss is tried once more with fresh
/// random choices, which costs less than solving the whole system again.
pub(crate) fn cut(run: &mut Run, curve: &Curve, task: &Task) -> Result<(Cut, Books)> {
    let sliced = Sliced { equations: curve.equations, rows: curve.rows + 1, slices: &curve.slices };
    let (all, expected, is_large) =
        (curve.equations.values(), curve.expected_points(), curve.work() > LARGE_STAGE);
    let solved = RoughTest::new(curve.equations, &all[task.first_solved..]);
    let care = if task.has_bystanders { Care::Careful } else { Care::Swift };
    // Regeneration first tracks to points that are no roots.
    let is_last_stage =
        curve.slices.is_empty() && curve.rows + 1 == all.len() && run.options.method != Method::Regeneration;
    let mut policy =
        Policy { care, is_checked: is_large && !curve.slices.is_empty(), is_last_stage, ..task.policy };
    let (mut start, mut earlier) = (run.options.cone_start.unwrap_or_default(), None::<Cut>);
    loop {
        let (mut ends, paths) =
            curve.intersect(run.options.method, start, &run.tracker, policy, &mut run.random)?;
        for end in ends.iter_mut().filter(|end| task.first_solved < all.len() && end.fate == Fate::Regular) {
            if !solved.holds_regular(end) {
                end.fate = Fate::Failed(Failure::Jumped);
            }
        }
        let dropped = ends.extract_if(.., |end| policy.drops_singular && end.fate == Fate::Singular).count();
        let (mut cut, is_last) =
            (Cut { paths, dropped, ..Cut::of(sliced, ends, &all) }, earlier.is_some() || !is_large);
        if task.is_sample || task.may_randomise && cut.is_awkward() {
            return Ok((cut, Books::default()));
        }
        if let Some(mut earlier) = earlier.take() {
            let mut regular = std::mem::take(&mut earlier.regular);
            regular.append(&mut cut.regular);
            cut = if earlier.unexplained() < cut.unexplained() { earlier } else { cut };
            cut.regular = merge(&curve.equations.space, regular, |_, _| {});
        }
        // As many distinct regular points as paths leave no room for another.
        if cut.regular.len() == expected {
            return Ok((Cut { paths, regular: cut.regular, ..Cut::default() }, Books::default()));
        }
        let mut books = cut.losses(task.equation);
        if cut.regular.len() > expected {
            books.doubt(format!(
                "equation {}: there are more points than paths, so some are not distinct",
                task.equation
            ));
        } else if books.doubts.is_empty() && !is_whole(run, sliced, &cut.regular, task.policy)? {
            books.doubt(format!("equation {}: the witness set fails the trace test", task.equation));
        }
        if books.doubts.is_empty() || is_last || run.tracker.budget.has_refused() {
            return Ok((cut, books));
        }
        // A pencil has only γ to choose afresh, so the repeat takes the paper's start.
        start = if start == ConeStart::Pencil { ConeStart::Exact } else { start };
        (policy.is_checked, earlier) = (false, Some(cut));
    }
}

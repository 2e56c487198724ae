//! One intersection, checked. A point lost here would cost every root that descends from it.

use super::ConeStart;
use super::intersection::Curve;
use super::run::Run;
use super::trace::{Bend, Shift};
use super::vanishing::RoughTest;
use super::witness::{Found, Sliced, accumulate, merge};
use crate::error::Result;
use crate::numeric::size;
use crate::slp::Value;
use crate::track::{Care, Depth, End, Failure, Fate, Policy};

/// How far the trace test shifts a slice. It is short, so that it takes few steps.
const TRACE_SHIFT: f64 = 0.02;
/// Up to this work, generic slices get the same depth as the last stage.
const SLIGHT_WORK: usize = 1_000_000;
/// At about this work, following paths to full depth takes a minute.
const MOST_DEEP_WORK: usize = 20_000_000;
const TOO_DEEP: &str =
    "some points are larger than 1e7, and too many paths diverge to follow them beyond 1e14";

fn depth_beyond(height: f64) -> Depth {
    match height {
        ..1e-7 => Depth::Deep,
        ..1e-5 => Depth::Normal,
        _ => Depth::Shallow,
    }
}

#[derive(Default)]
pub(super) struct Cut {
    pub regular: Vec<Found>,
    /// Singular solutions of the whole system, each once.
    pub singular: Vec<Found>,
    /// Singular ends that solve only the rows so far. They cannot be tracked further.
    pub stranded: usize,
    pub paths: usize,
    diverged: usize,
    failures: Vec<Failure>,
}

impl Cut {
    /// Sorts ends by their fate. `all` are the system's polynomials.
    pub fn of(sliced: Sliced, ends: Vec<End>, all: &[Value]) -> Cut {
        let (mut cut, mut singular) = (Cut::default(), Vec::new());
        cut.regular.reserve_exact(ends.iter().filter(|end| end.fate == Fate::Regular).count());
        for end in ends {
            match end.fate {
                Fate::Regular => cut.regular.push(end.into()),
                Fate::Singular { .. } => singular.push(end.into()),
                Fate::AtInfinity => cut.diverged += 1,
                Fate::Failed(failure) => cut.failures.push(failure),
            }
        }
        if !singular.is_empty() {
            let test = RoughTest::new(sliced.equations, all);
            let (solutions, stranded): (Vec<Found>, _) = singular
                .into_iter()
                .partition(|found: &Found| test.all_vanish(&found.point, found.error + 1e-14));
            (cut.singular, cut.stranded) =
                (merge(&sliced.equations.space, solutions, accumulate), stranded.len());
        }
        cut
    }

    pub fn unexplained(&self) -> usize {
        self.failures.len() + self.stranded
    }

    pub fn describe_losses(&self) -> String {
        let count = |kind| self.failures.iter().filter(|&&failure| failure == kind).count();
        let kinds = [
            (count(Failure::Stalled), "stalled in double-double"),
            (count(Failure::NoLimit), "had no limit that the endgame could find"),
            (count(Failure::Jumped), "jumped to another path"),
            (count(Failure::Entangled), "could not be told apart from paths that end elsewhere"),
            (self.stranded, "ended at a point too ill-conditioned to resolve"),
        ];
        let parts: Vec<_> =
            kinds.iter().filter(|kind| kind.0 > 0).map(|(count, what)| format!("{count} {what}")).collect();
        format!("of {} paths, {}", self.paths, parts.join(", "))
    }
}

pub(super) struct Task {
    /// The incoming equation, counted from 1.
    pub equation: usize,
    pub depth: Depth,
    /// Whether singular ends are to be handed back at once: the caller has a remedy for them.
    pub may_randomise: bool,
    /// Whether the rows have finite components that are not tracked. A jump onto one meets no second path.
    pub has_bystanders: bool,
    /// The polynomials from here on vanish on the whole curve.
    pub first_solved: usize,
}

impl Run {
    /// Intersects the curve with its next row, with fresh random choices until nothing is amiss.
    pub(super) fn cut(&mut self, curve: &Curve, task: &Task) -> Result<Cut> {
        let Task { mut depth, may_randomise, equation, .. } = *task;
        let place = format!("equation {equation}");
        let sliced = Sliced { equations: curve.equations, rows: curve.rows + 1, slices: &curve.slices };
        let all: Vec<_> = curve.equations.polynomials.iter().map(|polynomial| polynomial.value).collect();

        let mut best: Option<Cut> = None;
        if depth == Depth::Normal && !curve.slices.is_empty() && curve.work() > SLIGHT_WORK {
            depth = Depth::Shallow;
        }
        let solved = RoughTest::new(curve.equations, &all[task.first_solved..]);
        let cares = if task.has_bystanders {
            [Care::Careful, Care::Careful, Care::Meticulous]
        } else {
            [Care::Swift, Care::Swift, Care::Careful]
        };
        // A pencil has only γ to choose afresh, so the repeats take the paper's start.
        let first = self.options.cone_start;
        let later = if first == ConeStart::Pencil { ConeStart::Exact } else { first };
        for (care, start) in cares.into_iter().zip([first, later, later]) {
            let (mut ends, paths) = self.intersect_deeply(curve, start, care, &mut depth)?;
            for end in
                ends.iter_mut().filter(|end| task.first_solved < all.len() && end.fate == Fate::Regular)
            {
                if !solved.holds_regular(end) {
                    end.fate = Fate::Failed(Failure::Jumped);
                }
            }
            let mut cut = Cut { paths, ..Cut::of(sliced, ends, &all) };
            if may_randomise && (cut.stranded > 0 || !cut.singular.is_empty()) {
                return Ok(cut);
            }
            if let Some(mut earlier) = best.take() {
                let mut regular = std::mem::take(&mut earlier.regular);
                regular.append(&mut cut.regular);
                cut = if earlier.unexplained() < cut.unexplained() { earlier } else { cut };
                cut.regular = merge(&curve.equations.space, regular, |_, _| {});
            }
            // As many distinct regular points as paths leave no room for another.
            if cut.regular.len() == curve.expected_points() {
                return Ok(Cut { paths, regular: cut.regular, ..Cut::default() });
            }
            let is_possible = cut.regular.len() < curve.expected_points();
            if is_possible && cut.unexplained() == 0 && self.is_whole(sliced, &cut.regular)? {
                return Ok(cut);
            }
            // With every path explained, what the trace test misses was taken for a diverging path.
            if cut.unexplained() == 0 {
                depth = if depth == Depth::Shallow { Depth::Normal } else { Depth::Deep };
            }
            best = Some(cut);
        }
        let mut cut = best.unwrap_or_default();
        let is_whole = self.is_whole(sliced, &cut.regular)? || self.fill(sliced, &mut cut.regular)?;
        if cut.unexplained() > 0 && cut.regular.len() != curve.expected_points() {
            self.failed_paths += cut.unexplained() as u64;
            self.doubt(format!("{place}: {}", cut.describe_losses()));
        } else if cut.regular.len() > curve.expected_points() {
            self.doubt(format!(
                "{place}: there are more points than paths, so some are not distinct solutions"
            ));
        } else if !is_whole {
            self.doubt(format!("{place}: the witness set fails the trace test"));
        }
        Ok(cut)
    }

    /// Raises the depth until it reaches far beyond the largest point so far: where there are huge
    /// points, there may be larger ones among the paths that seem to diverge.
    fn intersect_deeply(
        &mut self,
        curve: &Curve,
        start: ConeStart,
        care: Care,
        depth: &mut Depth,
    ) -> Result<(Vec<End>, usize)> {
        let affordable = if curve.work() < MOST_DEEP_WORK { Depth::Deep } else { Depth::Normal };
        loop {
            *depth = depth_beyond(self.least_height).min(affordable).max(*depth);
            let policy = Policy { care, depth: *depth };
            let (ends, paths) =
                curve.intersect(self.options.method, start, &self.tracker, policy, &mut self.random)?;
            for end in ends.iter().filter(|end| end.fate == Fate::Regular) {
                let heights = curve.equations.space.groups.iter().map(|group| size(end.point[group.start]));
                self.least_height = heights.fold(self.least_height, f64::min);
            }
            if depth_beyond(self.least_height) <= *depth
                || ends.iter().all(|end| end.fate != Fate::AtInfinity)
            {
                return Ok((ends, paths));
            }
            if affordable <= *depth {
                self.tracker.warn(TOO_DEEP.into());
                return Ok((ends, paths));
            }
        }
    }

    /// The trace test, where there is a slice to move.
    pub(super) fn is_whole(&mut self, sliced: Sliced, found: &[Found]) -> Result<bool> {
        if sliced.slices.is_empty() || found.is_empty() {
            return Ok(true);
        }
        let points: Vec<_> = found.iter().map(|found| found.point.clone()).collect();
        // A jump in the test itself must not condemn the set.
        for care in [Care::Swift, Care::Careful] {
            let shift = Shift { distance: TRACE_SHIFT, care, most_rounding: 1e-8 };
            let bends = sliced.bends(&self.tracker, &points, |i| found[i].error, shift, &mut self.random)?;
            if Bend::cancel(bends) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

//! The parameter homotopy from generic counts to the user's.
//!
//! Special counts send thousands of paths to infinity or to singular points, where the endgame is
//! slow, and few of them end near a probability matrix. So paths halt short of the user's counts.
//! Newton's method lands the regular ones from there, and the endgame gets the others that matter.

use nalgebra::DMatrix;

use super::chart::Chart;
use crate::endgame::{End, Fate, Horizon, Policy, clusters, coincide};
use crate::error::{Error, Result};
use crate::homotopy::{ParameterMove, Point, Precise, Route, Values};
use crate::numeric::{C64, Cdd, Dd, largest_size};
use crate::solve::Revision;
use crate::solve::run::Run;
use crate::solve::witness::{Found, merge};
use crate::track::thresholds::DOUBLE_ERROR;

/// The part of the way that is left at the generic counts and at each halt.
const HALTS: [f64; 4] = [1.0, 1e-2, 1e-4, 1e-6];
/// The first halt with one before it, so that a path's motion is known.
const FIRST_JUDGED: usize = 2;
/// The endgame gets all open paths if their number, times the square of the unknowns, is less.
const ENDGAME_BUDGET: usize = 10_000;
/// It also gets them if they are at most one path in so many, as for counts that are not special.
const RARE: usize = 50;
const LEAST_LARGE: usize = 10_000;
/// How far Newton's method may move a point.
const CLOSE: f64 = 0.01;

#[derive(Default)]
pub(super) struct Arrivals {
    /// The regular ends, each once.
    pub regular: Vec<Found>,
    pub singular: Vec<Found>,
    pub at_infinity: usize,
    /// Paths whose end is unknown, and is not near a probability matrix.
    pub set_aside: usize,
    /// Paths whose end could be anything.
    pub failed: usize,
}

/// A path that has not ended yet.
struct Open {
    halt: usize,
    point: Point,
    /// Whether P may yet become a probability matrix.
    matters: bool,
    /// Whether the point grew severalfold since the halt before.
    grows: bool,
}

pub(super) struct Approach<'a> {
    chart: &'a Chart,
    target: &'a [Cdd],
    halts: Vec<Vec<Cdd>>,
    arrivals: Arrivals,
    /// Whether hard paths wait for the last leg, and `f64` lands what it can.
    is_large: bool,
}

impl<'a> Approach<'a> {
    pub fn new(chart: &'a Chart, generic: &[Cdd], target: &'a [Cdd]) -> Self {
        let halt = |left: f64| {
            generic.iter().zip(target).map(|(&from, &to)| to + (from - to).scale(Dd::from(left))).collect()
        };
        Approach {
            chart,
            target,
            halts: HALTS.map(halt).into(),
            arrivals: Arrivals::default(),
            is_large: false,
        }
    }

    /// Refuses points that were read from a file and are not distinct regular solutions.
    pub fn check(&self, run: &Run, starts: &[Point]) -> Result<()> {
        let sharp =
            self.newton(run, &self.halts[0], &starts.iter().map(|start| (0, start)).collect::<Vec<_>>())?;
        let points: Vec<_> = sharp.iter().flatten().map(|point| (point, DOUBLE_ERROR)).collect();
        let repeats = || (0..).zip(clusters(self.chart.problem.space(), &points)).position(|(a, b)| a != b);
        let fault = match sharp.iter().position(Option::is_none) {
            Some(index) => Some((index, "is not a regular solution")),
            None => repeats().map(|index| (index, "repeats an earlier one")),
        };
        fault.map_or(Ok(()), |(index, cause)| {
            Err(Error::Invalid(format!("the generic solution is damaged: point {} {cause}", index + 1)))
        })
    }

    pub fn run(mut self, run: &Run, starts: Vec<Point>, follow_all: bool) -> Result<Arrivals> {
        self.is_large = starts.len() >= LEAST_LARGE && run.options.revision >= Revision::Third;
        let affordable = if follow_all {
            usize::MAX
        } else {
            (ENDGAME_BUDGET / self.target.len().pow(2)).max(starts.len() / RARE)
        };
        let mut open: Vec<_> =
            starts.into_iter().map(|point| Open { halt: 0, point, matters: true, grows: false }).collect();
        for halt in 1..HALTS.len() {
            run.tracker.begin(format!("to the counts, leg {halt} of {}", HALTS.len()));
            self.advance(run, &mut open, halt)?;
            if halt >= FIRST_JUDGED {
                open = self.land(run, open)?;
                let count = open.len();
                if count <= affordable {
                    break;
                }
                open.retain(|path| path.matters || !path.grows && halt + 1 < HALTS.len());
                self.arrivals.set_aside += count - open.len();
            }
        }
        run.tracker.begin("to the counts, last leg".into());
        self.finish(run, open)
    }

    fn travel(&self, run: &Run, route: Route, paths: &[(usize, &Point)], policy: Policy) -> Result<Vec<End>> {
        let homotopy = ParameterMove { equations: &self.chart.problem.equations, route, paths };
        run.tracker.track_together(&[&homotopy], policy)
    }

    /// Takes the paths at the halt before to this one. One that does not get there stays behind.
    fn advance(&self, run: &Run, open: &mut [Open], halt: usize) -> Result<()> {
        let moving: Vec<_> = open.iter_mut().filter(|path| path.halt + 1 == halt).collect();
        let paths: Vec<_> = moving.iter().map(|path| (0, &path.point)).collect();
        let route = Route::straight(Values::Shared(&self.halts[halt - 1]), Values::Shared(&self.halts[halt]));
        let ends = self.travel(
            run,
            route,
            &paths,
            Policy { is_toric: self.is_large, defers: self.is_large, ..Policy::cheap() },
        )?;
        let space = self.chart.problem.space();
        for (path, end) in moving.into_iter().zip(ends).filter(|(_, end)| end.fate == Fate::Regular) {
            let [before, now] = [&path.point, &end.point].map(|point| self.chart.matrices(point, 0.0).model);
            let grows = 5.0 * space.least_homogeniser(&end.point) < space.least_homogeniser(&path.point);
            let matters = halt < FIRST_JUDGED || may_become_valid(&before, &now);
            *path = Open { halt, point: end.point, matters, grows };
        }
        Ok(())
    }

    /// The regular solution for `values` that is close to each point, if there is one.
    fn newton(&self, run: &Run, values: &[Cdd], paths: &[(usize, &Point)]) -> Result<Vec<Option<Point>>> {
        let (at, equations) = (Values::Shared(values), &self.chart.problem.equations);
        let still = ParameterMove { equations, route: Route::straight(at, at), paths };
        let judge = |(precise, &(_, given)): (Option<Precise>, &(usize, &Point))| {
            Some(precise?.rounded(&equations.space))
                .filter(|point| coincide(&equations.space, given, point, CLOSE))
        };
        Ok(run.tracker.refine(&still, None)?.into_iter().zip(paths).map(judge).collect())
    }

    /// The same for the user's counts.
    fn nearby_ends(&self, run: &Run, paths: &[(usize, &Point)]) -> Result<Vec<Option<End>>> {
        let (at, equations) = (Values::Shared(self.target), &self.chart.problem.equations);
        let still = ParameterMove { equations, route: Route::straight(at, at), paths };
        let mut ends = if self.is_large { run.tracker.land(&still)? } else { vec![None; paths.len()] };
        for (end, (_, given)) in ends.iter_mut().zip(paths) {
            end.take_if(|end| !coincide(&equations.space, given, &end.point, CLOSE));
        }
        let (places, rest): (Vec<_>, Vec<_>) =
            ends.iter_mut().zip(paths).filter(|own| own.0.is_none()).unzip();
        for (place, point) in places.into_iter().zip(self.newton(run, self.target, &rest)?) {
            *place = point.map(|point| End { point, error: 1e-15, ..End::without_point(Fate::Regular) });
        }
        Ok(ends)
    }

    /// Records the ends that Newton's method finds, and returns the other paths.
    fn land(&mut self, run: &Run, open: Vec<Open>) -> Result<Vec<Open>> {
        let paths: Vec<_> = open.iter().map(|path| (0, &path.point)).collect();
        let ends = self.nearby_ends(run, &paths)?;
        let regular = &mut self.arrivals.regular;
        let known = regular.iter().map(|found| (&found.point, found.error));
        let points = known.chain(ends.iter().flatten().map(|end| (&end.point, end.error)));
        let points: Vec<_> = points.map(|(point, error)| (point, error.max(DOUBLE_ERROR))).collect();
        let leaders = clusters(self.chart.problem.space(), &points);
        let mut claims = vec![0; leaders.len()];
        leaders.iter().for_each(|&leader| claims[leader] += 1);
        // Where two paths claim one root, only tracking can tell whose it is.
        let mut is_alone = leaders[regular.len()..].iter().map(|&leader| claims[leader] == 1);
        let mut rest = Vec::new();
        for (path, end) in open.into_iter().zip(ends) {
            match end.filter(|_| is_alone.next() == Some(true)) {
                Some(end) => regular.push(end.into()),
                None => rest.push(path),
            }
        }
        Ok(rest)
    }

    fn finish(mut self, run: &Run, mut open: Vec<Open>) -> Result<Arrivals> {
        open.sort_by_key(|path| path.halt);
        for group in open.chunk_by(|a, b| a.halt == b.halt) {
            let paths: Vec<_> = group.iter().map(|path| (0, &path.point)).collect();
            let route =
                Route::straight(Values::Shared(&self.halts[group[0].halt]), Values::Shared(self.target));
            let ends = self.travel(run, route, &paths, Policy::swift(Horizon::ORDINARY))?;
            for (path, end) in group.iter().zip(ends) {
                match end.fate {
                    Fate::Regular => self.arrivals.regular.push(end.into()),
                    Fate::Singular => self.arrivals.singular.push(end.into()),
                    Fate::AtInfinity => self.arrivals.at_infinity += 1,
                    Fate::Failed(_) if path.matters => self.arrivals.failed += 1,
                    Fate::Failed(_) => self.arrivals.set_aside += 1,
                }
            }
        }
        let (mut arrivals, space) = (self.arrivals, self.chart.problem.space());
        let count = arrivals.regular.len();
        arrivals.regular = merge(space, arrivals.regular, |_, _| {});
        arrivals.failed += count - arrivals.regular.len();
        Ok(arrivals)
    }
}

/// Whether a matrix that moved from `before` to `now` between two halts can end real and
/// non-negative. A path that winds up to 16 times has at most three times that motion left.
fn may_become_valid(before: &DMatrix<C64>, now: &DMatrix<C64>) -> bool {
    let distance = now.iter().map(|p| p.im.abs().max(-p.re)).fold(0.0, f64::max);
    distance <= (1e-4 + 3.0 * largest_size((now - before).as_slice())).min(0.5)
}

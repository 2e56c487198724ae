//! Tracks a homotopy that the user wrote.

use serde::Serialize;

use super::scaled::{ScaledFamily, Units, one_leg};
use crate::endgame::{Failure, Fate, Policy, clusters};
use crate::error::{Error, Result};
use crate::homotopy::{Route, Values};
use crate::numeric::{C64, Cdd, widen};
use crate::poly::{Constant, System};
use crate::solve::books::Books;
use crate::solve::digits::digits_for;
use crate::solve::run::Run;
use crate::solve::witness::{Found, accumulate};
use crate::solve::{Backend, Options, Solutions};
use crate::track::Care;
use crate::track::thresholds::FEW_PATHS;

/// Where one path ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PathEnd {
    /// At a solution.
    #[non_exhaustive]
    Finite {
        /// Its position in the result's `solutions`, counted from 0.
        solution: usize,
    },
    /// The path diverged.
    AtInfinity,
    /// The end is unknown, for a reason that the result gives.
    Failed,
}

/// The ends of the user's paths.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tracked {
    /// Each finite end once. It is complete if every path is accounted for.
    #[serde(flatten)]
    pub result: Solutions,
    /// The end of each path, in the order of the start points.
    pub ends: Vec<PathEnd>,
}

/// Follows solutions of a homotopy as its `pathvariable` goes from 1 to 0 along the real line.
///
/// ```
/// use ugen::{Options, PathEnd, System};
///
/// let homotopy = System::parse("pathvariable t; x^2 - 4*t - 9*(1 - t)")?;
/// let tracked = ugen::track(&homotopy, [[2.0], [-2.0]], &Options::default())?;
/// let PathEnd::Finite { solution, .. } = tracked.ends[1] else { panic!() };
/// assert!((tracked.result.solutions[solution].x[0].re + 3.0).abs() < 1e-12);
/// # Ok::<(), ugen::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if the system has no path variable or has other parameters. It also names
/// each start point that is not close to a regular solution, or that repeats another.
pub fn track<Start>(
    homotopy: &System,
    starts: impl IntoIterator<Item = Start>,
    options: &Options,
) -> Result<Tracked>
where
    Start: IntoIterator<Item: Into<C64>>,
{
    let starts = crate::solve::complex_points(starts);
    let starts: Vec<_> = starts.iter().map(|start| (&start[..], None)).collect();
    homotopy.require_polynomial("tracking a homotopy")?;
    let time = path_variable(homotopy)?;
    let run = &mut Run::new(&options.resumed("track", homotopy)?)?;
    let family = ScaledFamily::new(run, homotopy, Units::ones(1))?;
    let start = family.checked_starts(run, vec![widen(C64::ONE)], &starts, &format!("at {time} = 1"))?;
    let goal = [Cdd::default()];
    let route = Route::straight(Values::Shared(&start.values), Values::Shared(&goal));
    run.tracker.begin("tracking".into());
    let at_end = homotopy.with_parameters(&[(0, Constant::integer(0))])?;
    let (input, mut books) = (family.input_for(&[Constant::integer(0)]), Books::default());
    let horizon = if starts.len() <= FEW_PATHS { input.full_horizon() } else { input.least_horizon() };
    let digits = options.digits.map_or(0, |digits| digits_for(digits, horizon));
    let policy = Policy { digits, ..Policy::swift(horizon).with(care_for(run, homotopy)) };
    let arrivals = family.travel(run, route, &one_leg(&start.points), policy)?;

    let (mut ends, mut finite) = (vec![PathEnd::Failed; arrivals.len()], Vec::new());
    for (path, end) in arrivals.into_iter().enumerate() {
        match end.fate {
            Fate::AtInfinity => ends[path] = PathEnd::AtInfinity,
            Fate::Failed(failure) => give_up(&mut books, path, explain(failure)),
            _ => finite.push((path, Found::from(end))),
        }
    }
    let points: Vec<_> = finite.iter().map(|(_, found)| (&found.point, found.error)).collect();
    let leaders = clusters(family.space(), &points);
    let mut distinct = std::collections::BTreeMap::<usize, (Found, Vec<usize>)>::new();
    for ((path, found), leader) in finite.into_iter().zip(leaders) {
        if let Some((kept, paths)) = distinct.get_mut(&leader) {
            accumulate(kept, found);
            paths.push(path);
        } else {
            distinct.insert(leader, (found, vec![path]));
        }
    }
    let (found, paths): (Vec<_>, Vec<_>) = distinct.into_values().unzip();
    let mut described: Vec<_> =
        family.describe(run, found, &goal, horizon, &mut books)?.into_iter().zip(paths).collect();
    described.sort_by_key(|(solution, _)| !solution.real);
    let mut solutions = Vec::new();
    for (solution, paths) in described {
        if let Some(flaw) = solution.flaw() {
            paths.into_iter().for_each(|path| give_up(&mut books, path, flaw));
        } else {
            paths.into_iter().for_each(|path| ends[path] = PathEnd::Finite { solution: solutions.len() });
            solutions.push(solution);
        }
    }
    books.omitted.push("the solutions that its start points do not lead to".into());
    Ok(Tracked { result: family.report(run, &at_end, solutions, books), ends })
}

/// The paths of a real homotopy often pass close to each other. If two swap there, no check can tell.
fn care_for(run: &Run, homotopy: &System) -> Care {
    if !homotopy.has_real_coefficients() {
        return Care::Swift;
    }
    if run.options.backend != Backend::Gpu {
        return Care::Meticulous;
    }
    run.tracker.warn(
        "paths of a real homotopy can swap in a GPU's long steps; the CPU backend takes short ones".into(),
    );
    Care::Swift
}

fn path_variable(homotopy: &System) -> Result<&str> {
    let Some(position) = homotopy.path_variable else {
        return Err(Error::Invalid(
            "the system has no path variable: declare one with `pathvariable t;`".into(),
        ));
    };
    match homotopy.parameters.iter().enumerate().find(|(other, _)| *other != position) {
        Some((_, name)) => Err(Error::Invalid(format!("the parameter {name} has no value"))),
        None => Ok(&homotopy.parameters[position]),
    }
}

fn explain(failure: Failure) -> &'static str {
    match failure {
        Failure::Stalled => "stalled; a path cannot pass a singular point, which a complex factor avoids",
        other => other.describe(),
    }
}

fn give_up(books: &mut Books, path: usize, why: &str) {
    const MOST_NAMED: u64 = 10;
    books.failed_paths += 1;
    books.doubt(if books.failed_paths <= MOST_NAMED {
        format!("the path from start point {} {why}", path + 1)
    } else {
        "more paths failed, which `ends` lists in the JSON result".into()
    });
}

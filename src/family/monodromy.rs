//! Finds a family's generic solutions by monodromy, and decides when to stop.

use std::sync::atomic::Ordering::Relaxed;

use super::loops::Loops;
use super::scaled::{ScaledFamily, Units};
use super::sweep::checked_values;
use super::trace_test::trace_test;
use super::{GenericSolution, Stop};
use crate::endgame::{Basis, Horizon, Policy};
use crate::error::{Error, Result};
use crate::formats::Substitution;
use crate::numeric::C64;
use crate::poly::{Lifted, System};
use crate::solve::books::Books;
use crate::solve::regular::regular_solutions;
use crate::solve::run::Run;
use crate::solve::{Options, Revision, Solutions, check_lengths};

/// A check by solving directly may take so many paths in a stage, or so many for each solution.
const CHECKING_PATHS: usize = 2000;
const CHECKING_FACTOR: usize = 4;

/// Where [`monodromy`] starts and when it stops. Start from `Search::default()`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Search {
    start: Option<(Vec<C64>, Vec<Vec<C64>>)>,
    target: Option<usize>,
    stall: Option<usize>,
    trace_test: bool,
    symmetries: Vec<String>,
    /// Whether a search that is cancelled gives what it has found, as an incomplete result.
    pub(crate) outlives_cancelling: bool,
}

impl Default for Search {
    fn default() -> Self {
        Search {
            start: None,
            target: None,
            stall: None,
            trace_test: true,
            symmetries: Vec::new(),
            outlives_cancelling: false,
        }
    }
}

impl Search {
    /// Starts from these regular solutions for these parameter values, and looks for no others to
    /// start from. The result is still for generic values, of about the same size.
    pub fn start(self, parameters: Vec<C64>, solutions: Vec<Vec<C64>>) -> Self {
        Search { start: Some((parameters, solutions)), ..self }
    }

    /// Stops at this many solutions, and takes the caller's word that they are all.
    pub fn target(self, solutions: usize) -> Self {
        Search { target: Some(solutions), ..self }
    }

    /// Gives up after this many loops in a row without a new solution. The default falls from 200
    /// for a hundred solutions to 4 for five thousand. Without a target or the trace test, one loop is then enough if
    /// hardly any solution is estimated to be missing.
    pub fn stall(self, loops: usize) -> Self {
        Search { stall: Some(loops), ..self }
    }

    /// Whether to run the trace test, as is the default. It can cost several times the search.
    pub fn trace_test(self, trace_test: bool) -> Self {
        Search { trace_test, ..self }
    }

    /// Adds a substitution that takes solutions to solutions, such as `a = b, b = a`. One path then serves a
    /// whole orbit. The result still lists every solution, and a target counts them all.
    pub fn symmetry(mut self, substitution: impl Into<String>) -> Self {
        self.symmetries.push(substitution.into());
        self
    }

    /// The same search in the polynomial family that stands in for the user's.
    fn over(&self, lifted: &Lifted) -> Result<Search> {
        let Some((values, points)) = &self.start else { return Ok(self.clone()) };
        check_lengths("start point", &lifted.written, points.iter().map(Vec::len))?;
        let values = lifted.values(values)?;
        let points = points.iter().map(|x| lifted.point_over(x, &values)).collect();
        Ok(self.clone().start(values, points))
    }

    fn is_met(&self, loops: &Loops) -> bool {
        self.target.is_some_and(|target| loops.found().len() >= target)
    }
}

pub(super) fn require_parameters(system: &System) -> Result<()> {
    if system.parameters.is_empty() {
        return Err(Error::Invalid("the system has no parameters: declare them with `parameter`".into()));
    }
    Ok(())
}

/// Finds a system's regular solutions for generic parameters, by taking known ones round loops.
///
/// Loops reach only the irreducible components of the family that hold a start solution. Most
/// families have just one. A small system is also solved directly, in case it has more; otherwise
/// [`Solutions::omitted`](crate::Solutions::omitted) says that it may. After a [`Stop::Stall`] the
/// result is not marked complete.
///
/// ```
/// use ugen::{Options, Search, Stop, System};
///
/// let conics = System::parse("parameter a, b, c; x^2 + a*y^2 = 1; x*y + b*x = c")?;
/// let generic = ugen::monodromy(&conics, &Search::default(), &Options::default())?;
/// assert_eq!((generic.result.solutions.len(), generic.stopped), (4, Stop::TraceTest));
///
/// let mut rows = ugen::sweep(&conics, [[2.0, 0.5, 0.1]], &Options::default()).starting_from(&generic);
/// assert_eq!(rows.next().unwrap()?.solutions.len(), 4);
/// # Ok::<(), ugen::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if the system has no parameters, if a given start is not a regular solution,
/// if none can be found, or if a symmetry takes a solution to a point that is none.
pub fn monodromy(system: &System, search: &Search, options: &Options) -> Result<GenericSolution> {
    require_parameters(system)?;
    let given = search.start.as_ref().map(|(values, _)| checked_values(system, values)).transpose();
    let given = given.map_err(|cause| Error::Invalid(format!("the start {cause}")))?;
    if !search.symmetries.is_empty() {
        system.require_polynomial("a symmetry")?;
    }
    let symmetries: Vec<_> =
        search.symmetries.iter().map(|text| Substitution::read(text, system)).collect::<Result<_>>()?;
    let options = &options.resumed("monodromy", system)?;
    if let Some(lifted) = Lifted::of(system)? {
        let whole = monodromy(&lifted.system, &search.over(&lifted)?, &lifted.options(options))?;
        return lifted.generic(whole, options);
    }
    let run = &mut Run::new(options)?;
    let family =
        ScaledFamily::new(run, system, Units::of(system.parameters.len(), given.as_deref().into_iter()))?;
    let values = family.generic_values(run);
    let first = match given.zip(search.start.as_ref()) {
        Some((given, (_, points))) => {
            let points: Vec<_> = points.iter().map(|point| (&point[..], None)).collect();
            let start =
                family.checked_starts(run, family.units.scale(&given), &points, "for the given values")?;
            family
                .carry(run, &start, &[&values], None, Policy::swift(Horizon::ORDINARY))?
                .into_iter()
                .flat_map(|arrival| arrival.regular)
                .collect()
        }
        None => family.first_solutions(run, &values)?,
    };
    let mut loops = Loops::new(run, &family, &symmetries, values.clone(), first)?;
    let mut books = Books::default();
    let stopped = match search_all(run, &family, &mut loops, search, &mut books) {
        Err(Error::Cancelled) if search.outlives_cancelling && !loops.found().is_empty() => {
            run.tracker.monitor.cancelled.store(false, Relaxed);
            None
        }
        stopped => Some(stopped?),
    };
    if loops.found().is_empty() {
        let advice =
            if search.start.is_some() { "try another start" } else { "if there is one, give it as a start" };
        return Err(Error::Invalid(format!(
            "no regular solution was found for generic parameters; {advice}"
        )));
    }

    // The images under a symmetry have not been corrected yet.
    let found = if symmetries.is_empty() {
        loops.found().to_vec()
    } else {
        family.settle(
            run,
            &values,
            &loops.found().iter().map(|found| found.point.clone()).collect::<Vec<_>>(),
        )?
    };
    let count = found.len();
    if count < loops.found().len() {
        books.doubt(format!(
            "{} images under the symmetries are not regular solutions of their own",
            loops.found().len() - count
        ));
    }
    match search.target {
        Some(target) if count > target => {
            books.doubt(format!("there are more solutions than the target of {target}"))
        }
        Some(target) if count < target => {
            books.doubt(format!("only {count} of the {target} solutions were found"))
        }
        _ => {}
    }
    let missing = || match loops.likely_missing() {
        few if few < 0.5 => "less than one solution is".to_owned(),
        more => format!("about {more:.0} are"),
    };
    let estimate = || format!("by capture and recapture, {} missing within the loops' reach", missing());
    if stopped.is_none() {
        books.doubt(format!("the search was interrupted before it could be shown complete; {}", estimate()));
    } else if stopped == Some(Stop::Stall) {
        let test = if search.trace_test { ", and the trace test was not passed" } else { "" };
        let quiet = loops.quiet;
        books.doubt(format!(
            "monodromy stalled, which proves nothing: {quiet} loops found no more{test}; {}",
            estimate()
        ));
    }
    let stopped = stopped.unwrap_or(Stop::Stall);
    books.failed_paths = loops.failed_paths;
    books.basis = match stopped {
        Stop::Target => Some(Basis::Target),
        Stop::TraceTest => Some(Basis::TraceTest),
        Stop::Stall | Stop::Solved => books.basis,
    };
    let solutions = family.describe(run, found, &values, family.problem.input.least_horizon(), &mut books)?;
    Ok(GenericSolution::new(run, system, &family, &values, solutions, stopped, books))
}

fn search_all(
    run: &mut Run,
    family: &ScaledFamily,
    loops: &mut Loops,
    search: &Search,
    books: &mut Books,
) -> Result<Stop> {
    let stopped = if loops.found().is_empty() { Stop::Stall } else { go_round(run, family, loops, search)? };
    let may_solve = search.start.is_none() && (search.trace_test || loops.found().is_empty());
    if stopped == Stop::TraceTest && !search.is_met(loops) || stopped == Stop::Stall && may_solve {
        return look_beyond_loops(run, family, loops, search, stopped, books);
    }
    Ok(stopped)
}

/// The trace test speaks only for the components of the family that hold a start solution, and a
/// stall for nothing.
fn look_beyond_loops(
    run: &mut Run,
    family: &ScaledFamily,
    loops: &mut Loops,
    search: &Search,
    mut stopped: Stop,
    books: &mut Books,
) -> Result<Stop> {
    const OTHERS: &str = "any solutions on components of the family that hold no start solution";
    let count = loops.found().len();
    let direct = solve_if_affordable(run, family, loops, stopped)?;
    if let Some(direct) = &direct
        && search.start.is_none()
    {
        let regular = direct.solutions.iter().filter(|solution| !solution.singular);
        loops.add(family.settle(run, loops.values(), &family.points_of(regular)?)?)?;
        let has_all = direct.complete && direct.solutions.len() == loops.found().len();
        if loops.found().len() > count || stopped == Stop::Stall && has_all {
            (stopped, books.basis) = (Stop::Solved, direct.basis);
            direct.reasons.iter().for_each(|reason| books.doubt(reason.clone()));
        }
    }
    let found = loops.found().len();
    let warning = match direct.map(|direct| (direct.solutions.len(), direct.complete)) {
        Some((all, true)) if all == found => return Ok(stopped),
        _ if stopped == Stop::Stall => return Ok(stopped),
        Some((all, _)) if all > found => {
            format!("solving directly gives {all} isolated solutions, of which loops reach only {found}")
        }
        _ => format!("loops cannot reach {OTHERS}; if there are none, a target of {found} says so"),
    };
    run.tracker.warn(warning);
    books.omitted.push(OTHERS.into());
    Ok(stopped)
}

/// Where solving the whole system takes too many paths, its regular solutions alone may take far fewer.
fn solve_if_affordable(
    run: &mut Run,
    family: &ScaledFamily,
    loops: &Loops,
    stopped: Stop,
) -> Result<Option<Solutions>> {
    let unless_refused = |outcome: Result<Solutions>| match outcome {
        Err(Error::TooManyPaths { .. } | Error::Invalid(_)) => Ok(None),
        other => other.map(Some),
    };
    let (paths, is_current) =
        (loops.found().len() * CHECKING_FACTOR, run.options.revision >= Revision::Third);
    let mut options = run.options.clone();
    options.max_paths = options.max_paths.min(paths.max(CHECKING_PATHS));
    options.gives_up_early = paths > CHECKING_PATHS && is_current;
    let before = std::mem::replace(&mut run.options, options);
    run.tracker.begin("other components".into());
    let mut direct = unless_refused(family.solve_instance(run, loops.values()));
    if matches!(direct, Ok(None)) && stopped == Stop::TraceTest && is_current {
        let digits = Some(family.problem.input.digits);
        let instance = family.instance(loops.values());
        direct = unless_refused(instance.and_then(|instance| regular_solutions(run, &instance, digits)));
    }
    run.options = before;
    direct
}

pub(super) fn go_round(
    run: &mut Run,
    family: &ScaledFamily,
    loops: &mut Loops,
    search: &Search,
) -> Result<Stop> {
    let mut may_test = search.trace_test;
    while !search.is_met(loops) {
        // The test goes on looking for solutions itself, but a target is the cheaper way to stop.
        let is_free = search.stall.is_none() && search.target.is_none() && !search.trace_test;
        let has_stalled = loops.has_stalled(search.stall) || is_free && loops.seems_whole();
        if may_test && (has_stalled || search.target.is_none() && loops.is_worth_testing()) {
            may_test = false;
            let (passed, others) = trace_test(run, family, loops, search.stall)?;
            loops.add(others)?;
            if passed {
                return Ok(Stop::TraceTest);
            }
        } else if has_stalled {
            return Ok(Stop::Stall);
        } else {
            if search.target.is_none() {
                loops.widen(run);
            }
            loops.round(run, "solutions")?;
        }
    }
    Ok(Stop::Target)
}

//! Questions about a saved result: where points lie, and fresh points on its components.

use serde::{Serialize, Serializer};

use super::membership::{Home, Tolerance, homes};
use super::sample::fresh_points;
use crate::error::{Error, Result};
use crate::formats::Version;
use crate::numeric::C64;
use crate::solve::books::Books;
use crate::solve::report::Describer;
use crate::solve::{Options, Run, Solution, Solutions, check_lengths, complex_points};

const MEMBERSHIP_FORMAT: u32 = 1;
const MOST_SAMPLES: usize = 1_000_000;

/// Where some points lie. As JSON, it counts the components from 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Memberships {
    format: u32,
    /// Whether every test came to an answer, and the result that was asked about is complete.
    pub complete: bool,
    /// Why it is not complete.
    pub reasons: Vec<String>,
    /// What else the user should know.
    pub warnings: Vec<String>,
    /// The answer for each point.
    pub points: Vec<Membership>,
}

/// Where one point lies.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Membership {
    /// Whether the point is on a component, or is an isolated solution.
    pub member: bool,
    /// The positions in [`Solutions::components`] of those that hold it.
    #[serde(serialize_with = "each_from_one")]
    pub components: Vec<usize>,
    /// Whether it is an isolated solution.
    pub isolated: bool,
    /// Whether every test came to an answer.
    pub decided: bool,
}

fn from_one<S: Serializer>(position: &usize, out: S) -> std::result::Result<S::Ok, S::Error> {
    (position + 1).serialize(out)
}

fn each_from_one<S: Serializer>(positions: &[usize], out: S) -> std::result::Result<S::Ok, S::Error> {
    out.collect_seq(positions.iter().map(|position| position + 1))
}

/// Tells which component of a result holds each point.
///
/// `tolerance` is how far from a component a point may be, relative to its size. It is from 1e-14 to 0.1,
/// and 1e-8 suits points that ugen gave.
///
/// ```
/// let options = ugen::Options::default();
/// let circle = ugen::solve(&"x^2 + y^2 = 25".parse()?, &options)?;
/// let answer = ugen::member(&circle, [[3.0, 4.0], [3.0, 5.0]], 1e-8, &options)?;
/// assert!(answer.points[0].member && !answer.points[1].member);
/// # Ok::<(), ugen::Error>(())
/// ```
pub fn member(
    result: &Solutions,
    points: impl IntoIterator<Item: IntoIterator<Item: Into<C64>>>,
    tolerance: f64,
    options: &Options,
) -> Result<Memberships> {
    locate(result, &complex_points(points), tolerance, options)
}

fn locate(result: &Solutions, points: &[Vec<C64>], tolerance: f64, options: &Options) -> Result<Memberships> {
    if !(1e-14..=0.1).contains(&tolerance) {
        return Err(Error::Invalid("the tolerance must be between 1e-14 and 0.1".into()));
    }
    let (mut run, system) = (Run::new(options)?, result.system()?);
    check_lengths("point", &system, points.iter().map(Vec::len))?;
    let (problem, variety, mut books) = run.restore(result, &system, system.equations.len())?;
    let points: Vec<_> = points.iter().map(|x| problem.point_at(x)).collect();
    if let Some(index) = points.iter().position(|point| !point.iter().all(|c| c.is_finite())) {
        return Err(Error::Invalid(format!(
            "point {} is zero in a projective group, too large, or not a number",
            index + 1
        )));
    }
    let mut answers = vec![Membership { decided: true, ..Membership::default() }; points.len()];
    for (number, set) in (1..).zip(&variety.sets) {
        run.tracker.begin(format!("component {number}"));
        let homes = homes(
            &mut run,
            &problem,
            &variety.slices,
            set,
            &points.iter().collect::<Vec<_>>(),
            Tolerance::Affine(tolerance * problem.origin_distance().max(1.0)),
        )?;
        for (answer, home) in answers.iter_mut().zip(homes) {
            match home {
                Home::Inside if set.dimension == 0 => answer.isolated = true,
                Home::Inside => answer.components.push(number - 1),
                Home::Unknown => answer.decided = false,
                Home::Outside => {}
            }
            answer.member |= home == Home::Inside;
        }
    }
    if let Some(index) = answers.iter().position(|answer| !answer.decided) {
        books.doubt(format!("paths failed in the test of some points, first of point {}", index + 1));
    }
    Ok(Memberships {
        format: MEMBERSHIP_FORMAT,
        complete: books.doubts.is_empty(),
        warnings: run.tracker.warnings(),
        reasons: books.doubts,
        points: answers,
    })
}

/// Fresh points on the components of a result. As JSON, it counts the components from 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Samples {
    format: Version,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// Whether there are as many points as were asked for.
    pub complete: bool,
    /// Why there are not.
    pub reasons: Vec<String>,
    /// What else the user should know.
    pub warnings: Vec<String>,
    /// The points, component by component.
    pub solutions: Vec<Sample>,
}

/// A point on a component.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sample {
    /// The position in [`Solutions::components`].
    #[serde(serialize_with = "from_one")]
    pub component: usize,
    /// The point, and how well it solves the equations.
    #[serde(flatten)]
    pub solution: Solution,
}

/// Makes `count` random complex points on each component of a result, or on the one at the position
/// `component` in [`Solutions::components`].
pub fn sample(
    result: &Solutions,
    component: Option<usize>,
    count: usize,
    options: &Options,
) -> Result<Samples> {
    let available = result.components.len();
    if available == 0 {
        return Err(Error::Invalid("the result has no solution set of positive dimension to sample".into()));
    }
    if component.is_some_and(|position| position >= available) {
        return Err(Error::Invalid(format!("there is no such component; the result has {available}")));
    }
    if !(1..=MOST_SAMPLES).contains(&count) {
        return Err(Error::Invalid(format!("the number of points must be from 1 to {MOST_SAMPLES}")));
    }
    let (mut run, system) = (Run::new(options)?, result.system()?);
    let (problem, variety, _) = run.restore(result, &system, system.equations.len())?;
    // What the result may lack does not make its samples worse.
    let mut books = Books::default();
    let (describer, mut solutions) = (Describer::new(&problem), Vec::new());
    for (number, set) in (1..=available)
        .zip(&variety.sets)
        .filter(|(number, _)| component.is_none_or(|wanted| wanted + 1 == *number))
    {
        run.tracker.begin(format!("component {number}"));
        let found = fresh_points(&mut run, &problem, &variety.slices, set, count)?;
        if found.len() < count {
            books.doubt(format!(
                "only {} of {count} points of dimension {} could be sampled",
                found.len(),
                set.dimension
            ));
        }
        solutions.extend(
            describer
                .solutions(&found, &[])
                .into_iter()
                .map(|solution| Sample { component: number - 1, solution }),
        );
    }
    let (variables, warnings) = (result.variables.clone(), run.tracker.warnings());
    Ok(Samples {
        format: Version::CURRENT,
        variables,
        complete: books.doubts.is_empty(),
        reasons: books.doubts,
        warnings,
        solutions,
    })
}

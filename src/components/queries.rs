//! Questions about a saved result: where points lie, and fresh points on its components.

use serde::Serialize;

use super::membership::{Home, Tolerance, homes};
use super::sample::fresh_points;
use crate::error::{Error, Result};
use crate::formats::Version;
use crate::numeric::C64;
use crate::solve::books::Books;
use crate::solve::report::Describer;
use crate::solve::{Options, Run, Solution, Solutions};

const MEMBERSHIP_FORMAT: u32 = 1;

#[derive(Serialize)]
pub(crate) struct Memberships {
    format: u32,
    pub complete: bool,
    pub reasons: Vec<String>,
    pub warnings: Vec<String>,
    pub points: Vec<Membership>,
}

#[derive(Clone, Default, Serialize)]
pub(crate) struct Membership {
    /// Whether the point is on a component, or is an isolated solution.
    pub member: bool,
    /// The components that hold it, counted from 1.
    pub components: Vec<usize>,
    pub isolated: bool,
    /// Whether every test came to an answer.
    pub decided: bool,
}

pub(crate) fn member(
    result: &Solutions,
    points: &[Vec<C64>],
    tolerance: f64,
    options: &Options,
) -> Result<Memberships> {
    let (mut run, system) = (Run::new(options)?, result.system()?);
    let (problem, variety, mut books) = run.restore(result, &system, system.equations.len())?;
    let points: Vec<_> = points.iter().map(|x| problem.point_at(x)).collect();
    if let Some(index) = points.iter().position(|point| !point.iter().all(|c| c.is_finite())) {
        return Err(Error::Invalid(format!(
            "point {} is zero in a projective group, or too large",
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
                Home::Inside => answer.components.push(number),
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

#[derive(Serialize)]
pub(crate) struct Samples {
    format: Version,
    pub variables: Vec<String>,
    pub complete: bool,
    pub reasons: Vec<String>,
    pub warnings: Vec<String>,
    pub solutions: Vec<Sample>,
}

#[derive(Serialize)]
pub(crate) struct Sample {
    /// Counted from 1.
    pub component: usize,
    #[serde(flatten)]
    pub solution: Solution,
}

pub(crate) fn sample(
    result: &Solutions,
    component: Option<usize>,
    count: usize,
    options: &Options,
) -> Result<Samples> {
    let available = result.components.len();
    if available == 0 {
        return Err(Error::Invalid("the result has no solution set of positive dimension to sample".into()));
    }
    if let Some(number) = component.filter(|number| !(1..=available).contains(number)) {
        return Err(Error::Invalid(format!(
            "there is no component {number}; the result's are 1 to {available}"
        )));
    }
    let (mut run, system) = (Run::new(options)?, result.system()?);
    let (problem, variety, _) = run.restore(result, &system, system.equations.len())?;
    // What the result may lack does not make its samples worse.
    let mut books = Books::default();
    let (describer, mut solutions) = (Describer::new(&problem), Vec::new());
    for (number, set) in (1..=available)
        .zip(&variety.sets)
        .filter(|(number, _)| component.is_none_or(|wanted| wanted == *number))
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
                .map(|solution| Sample { component: number, solution }),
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

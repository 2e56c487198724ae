//! Adds equations to a solved system, by taking up the cascade from each witness set.

use std::collections::BTreeMap;

use super::deflation::{Sheet, sheets};
use super::{decompose, without_redundant};
use crate::endgame::Policy;
use crate::error::Result;
use crate::homotopy::{Graded, Linear};
use crate::numeric::C64;
use crate::poly::System;
use crate::solve::books::Books;
use crate::solve::cascade::Cascade;
use crate::solve::problem::Problem;
use crate::solve::run::Run;
use crate::solve::strategy::settled;
use crate::solve::tally::Solved;
use crate::solve::vanishing::RoughTest;
use crate::solve::witness::{Found, Variety, WitnessSet, accumulate, merge};
use crate::solve::{Options, Solutions};

/// Adds equations to a result's system, without solving that again. Their variables are matched by name.
///
/// ```
/// let options = ugen::Options::default();
/// let circle = ugen::solve(&"x^2 + y^2 = 25".parse()?, &options)?;
/// assert_eq!(ugen::intersect(&circle, &"x = 3".parse()?, &options)?.solutions.len(), 2);
/// # Ok::<(), ugen::Error>(())
/// ```
pub fn intersect(result: &Solutions, equations: &System, options: &Options) -> Result<Solutions> {
    intersect_as(result, &result.system()?.with_equations_of(equations)?, false, options)
}

/// The same as [`intersect`], and splits the new solutions into irreducible components.
pub fn intersect_and_decompose(
    result: &Solutions,
    equations: &System,
    options: &Options,
) -> Result<Solutions> {
    intersect_as(result, &result.system()?.with_equations_of(equations)?, true, options)
}

/// The first equations of `whole` are those of `result`.
fn intersect_as(
    result: &Solutions,
    whole: &System,
    into_components: bool,
    options: &Options,
) -> Result<Solutions> {
    let (run, first_added) = (&mut Run::new(options)?, result.system()?.equations.len());
    let (problem, saved, inherited) = run.restore(result, whole, first_added)?;
    // No further attempt can find what the saved result lacks.
    run.options.exact_count &= inherited.doubts.is_empty();
    let mut solved = settled(run, &run.counter(whole), |run, policy| {
        let (variety, books) = add_equations(run, &problem, first_added, saved.clone(), policy)?;
        Ok(Solved::new(problem.clone(), variety, books, options.digits))
    })?;
    solved.books.absorb(inherited);
    if into_components {
        decompose(run, &mut solved)?;
    }
    solved.report(run, whole)
}

/// `variety` solves the equations of `problem` that come before `first_added`.
fn add_equations(
    run: &mut Run,
    problem: &Problem,
    first_added: usize,
    variety: Variety,
    policy: Policy,
) -> Result<(Variety, Books)> {
    let mut books = Books::default();
    if problem.is_inconsistent {
        return Ok((Variety::default(), books));
    }
    let all = problem.sources.iter().copied().zip(problem.equations.polynomials.iter().cloned());
    let (earlier, added): (Vec<_>, Vec<_>) = all.partition(|(source, _)| *source < first_added);
    let mut solved = problem.equations.clone();
    solved.polynomials = earlier.into_iter().map(|(_, polynomial)| polynomial).collect();

    let mut candidates: BTreeMap<usize, Vec<Found>> = BTreeMap::new();
    // Components of one dimension go together, so that a jump between them meets a second path.
    let mut wholes: BTreeMap<usize, Vec<Found>> = BTreeMap::new();
    variety.sets.into_iter().for_each(|set| wholes.entry(set.dimension).or_default().extend(set.points));
    for (dimension, points) in wholes.into_iter().rev() {
        let mut set = WitnessSet { dimension, points, is_irreducible: false };
        if set.dimension == 0 {
            // A singular point need not be deflated only to be put into an equation.
            let test = RoughTest::new(&problem.equations, &problem.all);
            let singular = set.points.extract_if(.., |found| found.is_singular);
            candidates
                .entry(0)
                .or_default()
                .extend(singular.filter(|found| test.all_vanish(&found.point, found.error)));
        }
        let sheets = sheets(run, &solved, &variety.slices, &set)?;
        let lost = set.points.len() - sheets.iter().map(|sheet| sheet.points.len()).sum::<usize>();
        if lost > 0 {
            books.doubt(format!(
                "witness points of dimension {dimension} that are too singular to deflate: {lost}"
            ));
        }
        for sheet in sheets {
            let known = &set.points[sheet.members[0]];
            let cascade = resume(run, sheet, &set, &variety.slices, &added, policy)?;
            books.absorb(cascade.books);
            for (dimension, found) in cascade.solutions {
                candidates.entry(dimension).or_default().extend(found.into_iter().map(|mut found| {
                    found.point.truncate(problem.space().coordinates());
                    Found {
                        multiplicity: found.multiplicity * known.multiplicity,
                        is_singular: found.is_singular || known.is_singular,
                        ..found
                    }
                }));
            }
        }
    }
    for points in candidates.values_mut() {
        *points = merge(problem.space(), std::mem::take(points), accumulate);
    }
    let (variety, tests) = without_redundant(run, problem, variety.slices, candidates, policy)?;
    books.absorb(tests);
    Ok((variety, books))
}

fn resume(
    run: &mut Run,
    sheet: Sheet,
    set: &WitnessSet,
    slices: &[Linear],
    added: &[(usize, Graded)],
    policy: Policy,
) -> Result<Cascade> {
    let Sheet { mut equations, rows, members, points } = sheet;
    let groups = equations.space.groups.len();
    let padded = added.iter().map(|(_, polynomial)| {
        let mut degrees = polynomial.degrees.clone();
        degrees.resize(groups, 0);
        Graded { degrees, ..*polynomial }
    });
    equations.polynomials.splice(rows..rows, padded);
    for weights in &mut equations.mixing {
        weights.splice(rows..rows, vec![C64::ZERO; added.len()]);
    }
    let mut all_slices: Vec<_> =
        (0..groups).map(|group| vec![equations.space.random_form(group, &mut run.random)]).collect();
    all_slices[0].splice(0..0, slices[..set.dimension].iter().cloned());
    let mut counts = vec![0; groups];
    counts[0] = set.dimension;
    let mut cascade = Cascade {
        equations,
        sources: vec![0; rows].into_iter().chain(added.iter().map(|(source, _)| *source)).collect(),
        policy,
        slices: all_slices,
        rows,
        end: rows + added.len(),
        is_randomised: false,
        postponed: 0,
        carried: BTreeMap::new(),
        solutions: BTreeMap::new(),
        skipped_types: false,
        has_diverged: false,
        has_dropped: false,
        is_sample: false,
        books: Books::default(),
    };
    let simple = |(member, point): (usize, _)| Found {
        point,
        multiplicity: 1,
        is_singular: false,
        ..set.points[member]
    };
    cascade.admit(run, BTreeMap::from([(counts, members.into_iter().zip(points).map(simple).collect())]))?;
    while !cascade.is_finished() {
        cascade.advance(run)?;
    }
    Ok(cascade)
}

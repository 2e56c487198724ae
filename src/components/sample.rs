//! Fresh points on a component: move a witness point to new slices.

use super::deflation::sheets;
use super::loops::{fresh_slices, tour};
use crate::endgame::Policy;
use crate::error::Result;
use crate::homotopy::Linear;
use crate::solve::problem::Problem;
use crate::solve::run::Run;
use crate::solve::witness::{Found, WitnessSet};
use crate::track::Care;

const TRIES: usize = 3;

/// `count` points, which start from the witness points in turn. There are fewer if paths fail.
pub(super) fn fresh_points(
    run: &mut Run,
    problem: &Problem,
    slices: &[Linear],
    set: &WitnessSet,
    count: usize,
) -> Result<Vec<Found>> {
    let mut samples = Vec::new();
    for sheet in sheets(run, &problem.equations, slices, set)? {
        let known = &set.points[sheet.members[0]];
        let true_equations = sheet.true_equations();
        let sliced = sheet.sliced(&slices[..set.dimension]);
        let turns = |member: usize| (count + set.points.len() - 1 - member) / set.points.len();
        let mut starts: Vec<_> = sheet
            .points
            .iter()
            .zip(&sheet.members)
            .flat_map(|(point, &member)| vec![point; turns(member)])
            .collect();
        for _ in 0..TRIES {
            let moves: Vec<_> =
                starts.iter().map(|_| [sliced.slices.to_vec(), fresh_slices(run, sliced)]).collect();
            let paths: Vec<_> = starts.drain(..).enumerate().collect();
            for (mut end, &(_, start)) in tour(
                run,
                sliced,
                &moves,
                &paths,
                &[],
                Policy::swift(problem.input.least_horizon()).with(Care::Guarded),
            )?
            .into_iter()
            .zip(&paths)
            {
                let is_good = true_equations.holds_regular(&end);
                end.point.truncate(problem.space().coordinates());
                if is_good {
                    samples.push(Found {
                        is_singular: known.is_singular,
                        multiplicity: known.multiplicity,
                        ..end.into()
                    })
                } else {
                    starts.push(start)
                }
            }
        }
    }
    Ok(samples)
}

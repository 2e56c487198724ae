//! Solves one block after the other. Paths that diverge in the first are then not repeated for each path of
//! the last.

use super::{Paths, Start};
use crate::endgame::{Basis, Counter};
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::presolve::{Block, Split};
use crate::solve::cascade::too_many_paths;
use crate::solve::presolved::Presolved;
use crate::solve::run::Run;
use crate::solve::strategy::{self, settled};
use crate::solve::tally::Solved;
use crate::solve::witness::{Found, Variety};
use crate::solve::{Method, Options};

pub(crate) struct Blocks {
    pub split: Split,
    /// For the last block, unless it is independent and is solved by itself.
    pub start: Option<Start>,
    /// With more paths than this, solving the system whole is no dearer.
    pub most_paths: f64,
    /// As for [`crate::solve::problem::Scaled::of`].
    pub digits: Option<f64>,
}

/// Nothing if that saves no work, or if a block has solutions that are not plainly regular.
pub(crate) fn solve_in_blocks(
    run: &mut Run,
    presolved: &Presolved,
    blocks: &Blocks,
    counter: &Counter,
) -> Result<Option<Solved>> {
    let (Split { first, last, .. }, units) = (&blocks.split, &presolved.scaled.units);
    let mut paths = Paths::new(run, presolved)?;
    let Some((firsts, basis)) = regular_roots(run, presolved, first, blocks.digits)? else { return Ok(None) };
    let (generic, lasts, basis) = match &blocks.start {
        Some(start) if firsts.len() as f64 * start.volume() as f64 > blocks.most_paths => return Ok(None),
        Some(start) => {
            let Some((generic, roots)) = start.solved(run)? else { return Ok(None) };
            let affine = |root: &[C64]| {
                root[1..].iter().zip(&last.variables).map(|(x, &own)| x / root[0] * units[own]).collect()
            };
            (Some((generic, last)), roots.iter().map(|root| affine(root)).collect(), basis)
        }
        None => match regular_roots(run, presolved, last, blocks.digits)? {
            Some((roots, own)) => (None, roots, weaker(basis, own)),
            None => return Ok(None),
        },
    };
    too_many_paths(firsts.len() as f64 * lasts.len() as f64, run.options.max_paths)?;
    let (mut x, mut starts) = (vec![C64::ZERO; units.len()], Vec::new());
    for (a, b) in firsts.iter().flat_map(|a| lasts.iter().map(move |b| (a, b))) {
        first
            .variables
            .iter()
            .zip(a)
            .chain(last.variables.iter().zip(b))
            .for_each(|(&own, &value)| x[own] = value);
        starts.push(paths.problem.projective(&x));
    }
    if starts.is_empty() || !paths.track(run, generic, starts, counter)? {
        return Ok(None);
    }
    let mut solved = settled(run, counter, |run, policy| {
        let (points, books) = paths.finish(run, policy)?;
        Ok(Solved::new(paths.problem.clone(), Variety::of_isolated(points), books, run.options.digits))
    })?;
    // The bound rests on the first block's roots being all.
    solved.books.basis = solved.books.basis.map(|own| if own == Basis::Bound { basis } else { own });
    solved.books.presolve.push(format!("solved {} of the {} equations first", first.rows.len(), units.len()));
    Ok(Some(solved).filter(|solved| solved.books.doubts.is_empty()))
}

fn weaker(a: Basis, b: Basis) -> Basis {
    if a == Basis::Bound || b == Basis::Numerical { b } else { a }
}

/// All solutions of a block that stands alone, and why they are all.
fn regular_roots(
    run: &mut Run,
    presolved: &Presolved,
    block: &Block,
    digits: Option<f64>,
) -> Result<Option<(Vec<Vec<C64>>, Basis)>> {
    let own = Options { method: Method::Auto, isolated: false, digits: None, ..run.options.clone() };
    let asked = std::mem::replace(&mut run.options, own);
    let outcome = strategy::solve(run, &block.system(&presolved.scaled.system), false, digits);
    run.options = asked;
    let Solved { problem, variety, books, .. } = match outcome {
        // The other block may have no solution, or make up for this one's range.
        Err(Error::TooManyPaths { .. } | Error::Invalid(_)) => return Ok(None),
        other => other?,
    };
    let is_plain = |found: &Found| {
        !found.is_singular && found.point.precise.is_none() && problem.fits_double(&found.point)
    };
    let are_plain = variety.sets.iter().all(|set| set.dimension == 0 && set.points.iter().all(is_plain));
    let roots = variety.isolated().iter().map(|found| problem.to_user(&found.point));
    Ok(books.basis.filter(|_| are_plain && books.doubts.is_empty()).map(|basis| (roots.collect(), basis)))
}

//! Monodromy of witness points: move the slices away, and back by another route.

use crate::endgame::{End, Fate, Policy};
use crate::error::Result;
use crate::homotopy::{Linear, Point, SliceTour};
use crate::numeric::widen;
use crate::solve::run::Run;
use crate::solve::witness::{Found, Sliced};

pub(super) fn fresh_slices(run: &mut Run, sliced: Sliced) -> Vec<Linear> {
    sliced
        .slices
        .iter()
        .map(|slice| sliced.equations.space.random_form(slice.group, &mut run.random))
        .collect()
}

/// Tracks paths that are given by their move and start point, in order of moves.
pub(super) fn tour(
    run: &Run,
    sliced: Sliced,
    moves: &[[Vec<Linear>; 2]],
    paths: &[(usize, &Point)],
    through: &[&Point],
    policy: Policy,
) -> Result<Vec<End>> {
    let mut end = 0;
    let family = |paths: &[(usize, &Point)]| {
        end += paths.len();
        end - paths.len()..end
    };
    let families: Vec<_> = paths.chunk_by(|a, b| a.0 == b.0).map(family).collect();
    let tour = SliceTour { equations: sliced.equations, rows: sliced.rows, moves, paths, through };
    run.tracker.track_families(&[&tour], &families, policy)
}

/// Sends the points round enough loops to fill a batch. Returns how many loops that was, and
/// for each path that came back the position of its start and its end.
pub(super) fn loops(
    run: &mut Run,
    sliced: Sliced,
    points: &[&Point],
    policy: Policy,
) -> Result<(usize, Vec<(usize, Found)>)> {
    let count = (128 / points.len().max(1)).clamp(1, 8);
    let outward: Vec<_> = (0..count).map(|_| [sliced.slices.to_vec(), fresh_slices(run, sliced)]).collect();
    let mut turned = |slices: &[Linear]| {
        slices.iter().map(|slice| slice.clone().scaled(widen(run.random.unit()))).collect()
    };
    let homeward: Vec<_> = outward.iter().map(|[home, away]| [turned(away), home.clone()]).collect();

    let paths: Vec<_> =
        (0..count).flat_map(|index| points.iter().map(move |&point| (index, point))).collect();
    let away = tour(run, sliced, &outward, &paths, &[], policy)?;
    let (origins, paths): (Vec<_>, Vec<_>) = (away.iter().enumerate())
        .filter(|(_, end)| end.fate == Fate::Regular)
        .map(|(path, end)| (path % points.len(), (path / points.len(), &end.point)))
        .unzip();
    let home = origins.into_iter().zip(tour(run, sliced, &homeward, &paths, &[], policy)?);
    Ok((
        count,
        home.filter(|(_, end)| end.fate == Fate::Regular).map(|(origin, end)| (origin, end.into())).collect(),
    ))
}

//! Monodromy of witness points: move the slices away, and back by another route.

use crate::error::Result;
use crate::homotopy::{Linear, Point, SliceTour};
use crate::numeric::widen;
use crate::solve::run::Run;
use crate::solve::witness::{Found, Sliced, merge};
use crate::track::{Care, Depth, End, Fate, Policy};

/// So many loops in a row that find nothing end a search.
pub(super) const FRUITLESS_LOOPS: usize = 48;

impl Run {
    pub(super) fn fresh_slices(&mut self, sliced: Sliced) -> Vec<Linear> {
        sliced
            .slices
            .iter()
            .map(|slice| sliced.equations.space.random_form(slice.group, &mut self.random))
            .collect()
    }

    /// Tracks paths that are given by their move and start point, in order of moves.
    pub(super) fn tour(
        &self,
        sliced: Sliced,
        moves: &[[Vec<Linear>; 2]],
        paths: &[(usize, &Point)],
        care: Care,
    ) -> Result<Vec<End>> {
        let mut end = 0;
        let family = |paths: &[(usize, &Point)]| {
            end += paths.len();
            end - paths.len()..end
        };
        let families: Vec<_> = paths.chunk_by(|a, b| a.0 == b.0).map(family).collect();
        let tour = SliceTour { equations: sliced.equations, rows: sliced.rows, moves, paths };
        self.tracker.track_families(&[&tour], &families, Policy { care, depth: Depth::Normal })
    }

    /// Sends the points round enough loops to fill a batch. Returns how many loops that was, and
    /// for each path that came back the position of its start and its end.
    ///
    /// Steps are wary, since two paths that swap would join two components unnoticed.
    pub(super) fn loops(
        &mut self,
        sliced: Sliced,
        points: &[&Point],
    ) -> Result<(usize, Vec<(usize, Found)>)> {
        let count = (128 / points.len().max(1)).clamp(1, 8);
        let outward: Vec<_> =
            (0..count).map(|_| [sliced.slices.to_vec(), self.fresh_slices(sliced)]).collect();
        let mut turned = |slices: &[Linear]| {
            slices.iter().map(|slice| slice.clone().scaled(widen(self.random.unit()))).collect()
        };
        let homeward: Vec<_> = outward.iter().map(|[home, away]| [turned(away), home.clone()]).collect();

        let paths: Vec<_> =
            (0..count).flat_map(|index| points.iter().map(move |&point| (index, point))).collect();
        let away = self.tour(sliced, &outward, &paths, Care::Wary)?;
        let (origins, paths): (Vec<_>, Vec<_>) = (away.iter().enumerate())
            .filter(|(_, end)| end.fate == Fate::Regular)
            .map(|(path, end)| (path % points.len(), (path / points.len(), &end.point)))
            .unzip();
        let home = origins.into_iter().zip(self.tour(sliced, &homeward, &paths, Care::Wary)?);
        Ok((
            count,
            home.filter(|(_, end)| end.fate == Fate::Regular)
                .map(|(origin, end)| (origin, end.into()))
                .collect(),
        ))
    }

    /// Completes the components that a partial witness set touches. Returns whether the trace test
    /// then passes.
    pub(in crate::solve) fn fill(&mut self, sliced: Sliced, found: &mut Vec<Found>) -> Result<bool> {
        let mut fruitless = 0;
        // A missing point is the image of some known point under most loops.
        while !sliced.slices.is_empty() && fruitless < FRUITLESS_LOOPS.min(4 + 512 / found.len().max(1)) {
            let known = found.len();
            let (count, returned) =
                self.loops(sliced, &found.iter().map(|found| &found.point).collect::<Vec<_>>())?;
            found.extend(returned.into_iter().map(|(_, found)| found));
            *found = merge(&sliced.equations.space, std::mem::take(found), |_, _| {});
            fruitless = if found.len() > known { 0 } else { fruitless + count };
            if found.len() > known && self.is_whole(sliced, found)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use crate::poly::System;
    use crate::solve::Options;
    use crate::solve::run::Run;

    #[test]
    fn the_trace_test_misses_lost_points_and_monodromy_finds_them() {
        let system = System::parse("x^3 + y^3 + z^3 - x*y - 2; x^2*y - z^3 + 3*y*z + 1;").unwrap();
        let mut run = Run::new(&Options::default()).unwrap();
        let (problem, variety) = run.solve(&system, false).unwrap();
        let sheet = run.sheets(&problem.equations, &variety.sets[0]).unwrap().remove(0);
        let (sliced, mut found) = (sheet.sliced(&variety.slices[..1]), variety.sets[0].points.clone());
        assert!(found.len() == 9 && run.is_whole(sliced, &found).unwrap());
        for kept in [8, 1] {
            found.truncate(kept);
            assert!(!run.is_whole(sliced, &found).unwrap());
            assert!(run.fill(sliced, &mut found).unwrap());
            assert_eq!(found.len(), 9);
        }
    }
}

//! A sweep over random Stewart-Gough platforms, for measuring throughput.

use std::time::Instant;

use super::rows::Row;
use super::sweeper::{SAMPLE_ROWS, Sweeper};
use crate::error::Result;
use crate::numeric::{Random, widen};
use crate::poly::System;
use crate::solve::Options;

const LEGS: usize = 6;

/// The figures of a sweep, without the generic solution that it starts from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SweepFigures {
    pub paths: u64,
    pub steps: u64,
    pub roots: usize,
    pub seconds: f64,
}

/// The joints are uniform in `[-1, 1]³`, and the lengths of the legs, which come last, in `[1, 3]`.
pub(crate) fn stewart_gough_sweep(platforms: usize, options: &Options) -> Result<SweepFigures> {
    let system = System::parse(include_str!("../../systems/stewart-gough.txt"))?;
    let (mut random, count) = (Random::new(options.seed).fork(), system.parameters.len());
    let mut draw = |rows: usize| -> Vec<Row> {
        let mut value =
            |index| widen((2.0 * random.uniform() + if index < count - LEGS { -1.0 } else { 1.0 }).into());
        (0..rows).map(|_| Row::of((0..count).map(&mut value).collect())).collect()
    };
    let (mut sweeper, _) = Sweeper::solving(&system, &borrowed(&draw(SAMPLE_ROWS)), options)?;
    // These rows compile the shaders.
    sweeper.solve(&borrowed(&draw(platforms.min(SAMPLE_ROWS))))?;
    let (before, started, mut roots) = (sweeper.run.tracker.counts(), Instant::now(), 0);
    let batch = sweeper.rows_per_batch();
    for first in (0..platforms).step_by(batch) {
        let results = sweeper.solve(&borrowed(&draw(batch.min(platforms - first))))?;
        roots += results.iter().map(|row| row.solutions.len()).sum::<usize>();
    }
    let after = sweeper.run.tracker.counts();
    Ok(SweepFigures {
        paths: after.tracked - before.tracked,
        steps: after.host_steps + after.device_steps - before.host_steps - before.device_steps,
        roots,
        seconds: started.elapsed().as_secs_f64(),
    })
}

fn borrowed(rows: &[Row]) -> Vec<&Row> {
    rows.iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_platform_has_forty_poses_and_paths_are_short() {
        let figures = stewart_gough_sweep(50, &Options::default()).unwrap();
        assert_eq!(figures.roots, 50 * 40);
        assert!((2000..2200).contains(&figures.paths) && figures.steps < 80 * figures.paths, "{figures:?}");
    }
}

//! Foretells whether a cascade would go over the limit on paths, from a few points of each stage. Each stands
//! for those that were left out, as in Knuth's *Estimating the efficiency of backtrack programs*.

use super::cascade::Cascade;
use super::problem::Problem;
use super::run::Run;
use crate::endgame::Policy;
use crate::error::Result;

const SAMPLE: usize = 64;
/// The forecast is rough, so it refuses only what is over the limit by this factor.
const MARGIN: f64 = 1.5;

/// It fails as the cascade itself would.
pub(super) fn check_forecast(run: &mut Run, problem: &Problem, policy: Policy) -> Result<()> {
    let mut options = run.options.clone();
    let (limit, mut weight) = (MARGIN * options.max_paths as f64, 1.0);
    options.max_paths = limit as usize;
    let run =
        &mut Run { options, tracker: run.tracker.clone(), random: run.random.clone(), started: run.started };
    let mut cascade = Cascade::new(run, problem, policy)?;
    cascade.is_sample = true;
    while !cascade.is_finished() {
        let held = |cascade: &Cascade| cascade.carried.values().map(Vec::len).sum::<usize>();
        let before = held(&cascade);
        for points in cascade.carried.values_mut() {
            for last in (1..points.len()).rev() {
                points.swap(last, run.random.below(last + 1));
            }
            points.truncate((points.len() * SAMPLE).div_ceil(before));
        }
        weight *= before as f64 / held(&cascade) as f64;
        run.options.max_paths = (limit / weight) as usize;
        cascade.advance(run)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::problem::Setup;
    use crate::{Error, Options, System};

    #[test]
    fn a_few_paths_show_whether_the_limit_is_enough() {
        let ring: String =
            (0..12).map(|k| format!("x{k}^2 + {k}*x{} + x{} = 3;", (k + 1) % 12, (k + 5) % 12)).collect();
        let system = System::parse(&ring).unwrap();
        for (limit, is_refused) in [(4096, false), (2000, true)] {
            let run = &mut Run::new(&Options::default().max_paths(limit)).unwrap();
            let problem = Problem::new(&system, &Setup::default(), &mut run.random).unwrap();
            assert_eq!(
                matches!(check_forecast(run, &problem, Policy::cheap()), Err(Error::TooManyPaths { .. })),
                is_refused
            );
            assert!(run.tracker.counts().tracked < 2000);
        }
    }
}

//! The one classifier for the end of a path, from the valuations of three numbers along it.
//!
//! Size alone decides nothing. A path to a huge root grows for a while like a diverging one, and two
//! close roots draw their paths in like a double one. Then the valuations fall to zero.

use super::Policy;
use super::zero::Shrinking;
use crate::track::thresholds::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// Newton's method at `s = 0` is to confirm it, and to tell whether the end is finite.
    Regular,
    Singular,
    Infinite,
    Undecided,
}

/// What is measured at one time, as binary logarithms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// `-log₂ s`
    pub depth: f64,
    /// The product of the homogenisers, and the smallest of them.
    pub homogenisers: f64,
    pub least_homogeniser: f64,
    /// How far the point still moves, relative to each coordinate's size or to one unit.
    pub spread: f64,
    /// The Jacobian's, or NaN where it is not measured.
    pub determinant: f64,
}

/// The valuations between consecutive marks, the latest first.
fn valuations(marks: &[Mark], of: fn(&Mark) -> f64) -> [f64; 3] {
    let mut between = marks.windows(2).rev().map(|m| (of(&m[0]) - of(&m[1])) / (m[1].depth - m[0].depth));
    std::array::from_fn(|_| between.next().unwrap_or(f64::NAN))
}

/// `is_last` if the working precision can follow the path no further.
pub(super) fn verdict(marks: &[Mark], policy: Policy, is_last: bool) -> Verdict {
    let Some(&Mark { depth, least_homogeniser, spread, .. }) = marks.last() else {
        return Verdict::Undecided;
    };
    let (horizon, [determinant, ..]) = (policy.horizon, valuations(marks, |mark| mark.determinant));
    if determinant.abs() < REGULAR_VALUATION {
        return Verdict::Regular;
    }
    if horizon.near > 0 && depth < ORDINARY_SIZE + f64::from(horizon.near) {
        return Verdict::Undecided;
    }
    let [valuation, before, older] = valuations(marks, |mark| mark.homogenisers);
    let change = (valuation - before).abs();
    let is_calming = change < STEADY * STEADY * valuation || change < (before - older).abs();
    // Going twice as far costs little while the precision lasts.
    let caution = if is_last || policy.is_checked { 1.0 } else { 2.0 };
    let homogeniser = Shrinking { size: least_homogeniser, valuation, depth };
    if change < STEADY * valuation && is_calming && homogeniser.is_beyond(horizon.far, caution) {
        return Verdict::Infinite;
    }
    let [valuation, ..] = valuations(marks, |mark| mark.spread);
    let has_stopped = spread <= -horizon.bits()
        || Shrinking { size: spread, valuation, depth }.is_beyond(horizon.near, 1.0);
    if determinant > SINGULAR_VALUATION && has_stopped { Verdict::Singular } else { Verdict::Undecided }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::endgame::Horizon;

    /// The first verdict on a path whose homogeniser, spread and determinant go like this.
    fn first(horizon: u32, path: impl Fn(f64) -> [f64; 3]) -> Verdict {
        let mark = |depth: f64| {
            let [homogenisers, spread, determinant] = path(depth);
            Mark { depth, homogenisers, least_homogeniser: homogenisers, spread, determinant }
        };
        let marks: Vec<_> = (3..400).map(|level| mark(4.0 * f64::from(level))).collect();
        let mut verdicts =
            (1..marks.len()).map(|n| verdict(&marks[..n], Policy::swift(Horizon::of(horizon)), false));
        verdicts.find(|&verdict| verdict != Verdict::Undecided).unwrap_or(Verdict::Undecided)
    }

    #[test]
    fn a_huge_root_passes_for_infinity_only_beyond_the_horizon() {
        let root_of = |bits: f64| move |depth: f64| [-(depth / 2.0).min(bits), 0.0, -(depth / 2.0).min(bits)];
        assert_eq!(first(0, root_of(25.0)), Verdict::Regular);
        assert_eq!(first(0, root_of(200.0)), Verdict::Infinite);
        assert_eq!(first(200, root_of(200.0)), Verdict::Regular);
        assert_eq!(first(200, root_of(f64::INFINITY)), Verdict::Infinite);
    }

    #[test]
    fn close_roots_pass_for_a_multiple_one_only_beyond_the_horizon() {
        let gap_of = |bits: f64| {
            move |depth: f64| {
                let gap = (depth / 3.0).min(bits);
                [0.0, 2.0 * gap - depth, -2.0 * gap]
            }
        };
        assert_eq!(first(0, gap_of(8.0)), Verdict::Regular);
        assert_eq!(first(0, gap_of(100.0)), Verdict::Singular);
        assert_eq!(first(100, gap_of(100.0)), Verdict::Regular);
        assert_eq!(first(100, gap_of(f64::INFINITY)), Verdict::Singular);
    }

    #[test]
    fn a_valuation_that_keeps_changing_decides_nothing() {
        let wavering = |depth: f64| [-depth / 2.0 + (depth / 4.0 % 2.0), 0.0, -depth];
        assert_eq!(first(0, wavering), Verdict::Undecided);
    }
}

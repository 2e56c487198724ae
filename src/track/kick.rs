//! A test of regularity for roots whose condition number says nothing.
//!
//! A root whose coordinates differ hugely in size has a huge condition number and can still be
//! regular. It is, if Newton's method snaps back after each coordinate is moved by a small part of
//! its own size. At a singular root it creeps back, and along a curve it does not return.

use super::drive::Waypoint;
use super::ladder::Batch;
use super::refine::Refined;
use super::{End, Fate};
use crate::backend::Precision;
use crate::error::Result;
use crate::numeric::{Cdd, Random, largest_position, narrow, narrow_all, size, widen};

/// A coordinate that shrinks to zero can come to rest below this, where double-double has no digits left.
const UNDERFLOW: f64 = 1e-280;

/// How far one coordinate is moved.
struct Kick {
    length: f64,
    /// A coordinate that keeps changing may be rounding noise around zero.
    is_steady: bool,
}

/// Kicks far above the rounding, for a point whose coordinates changed by `drift` in a last step.
fn kicks(point: &[Cdd], drift: &[f64]) -> Vec<Kick> {
    let steady = |(&c, &drift): (&Cdd, &f64)| {
        Some(size(narrow(c))).filter(|&size| drift < 1e-10 * size && size > UNDERFLOW)
    };
    let sizes: Vec<_> = point.iter().zip(drift).map(steady).collect();
    let smallest = sizes.iter().flatten().copied().fold(1.0, f64::min);
    let noise =
        sizes.iter().zip(drift).filter_map(|(size, drift)| Some(drift / (*size)?)).fold(1e-17, f64::max);
    let kick = |size: Option<f64>| Kick {
        length: 1e5 * noise * size.unwrap_or(smallest),
        is_steady: size.is_some(),
    };
    sizes.into_iter().map(kick).collect()
}

impl Batch<'_> {
    /// The ends that snap back.
    pub(super) fn kick(&self, from: &[Waypoint], random: &mut Random) -> Result<Vec<Option<End>>> {
        let step = |from: &[Waypoint], count| self.newton(Precision::DoubleDouble, count..=count, from);
        let waypoints =
            |refined: &[Refined]| refined.iter().map(|refined| refined.at.clone()).collect::<Vec<_>>();
        let settled = step(from, 5)?;
        // Noise can be a fixed point of Newton's method, but not at another scale.
        let (mut turned, turn) = (waypoints(&settled), widen(random.unit()));
        turned.iter_mut().flat_map(|waypoint| &mut waypoint.point).for_each(|c| *c *= turn);
        let roots = step(&turned, 1)?;
        let directions = random.vector(self.lowered.slp.program.unknowns());
        let (mut kicked, mut all_kicks) = (waypoints(&roots), Vec::new());
        for (Waypoint { point, .. }, before) in kicked.iter_mut().zip(&settled) {
            let kicks = kicks(point, &self.differences(&before.at.point, point));
            for ((c, kick), direction) in point.iter_mut().zip(&kicks).zip(&directions) {
                *c += widen(direction * kick.length);
            }
            all_kicks.push(kicks);
        }
        let returned = step(&kicked, 2)?;
        Ok((0..from.len()).map(|i| self.end_if_back(&roots[i], &all_kicks[i], &returned[i])).collect())
    }

    fn end_if_back(&self, root: &Refined, kicks: &[Kick], returned: &Refined) -> Option<End> {
        let gaps = self.differences(&returned.at.point, &root.at.point);
        // Where a curve crosses a factor of an equation, that factor can still pull the point back.
        // The Jacobian is then noise, so the condition number must come back too.
        let is_back = gaps.iter().zip(kicks).all(|(gap, kick)| *gap < 1e-3 * kick.length)
            && (returned.condition / root.condition - 1.0).abs() <= 1e-3;
        if !is_back {
            return None;
        }
        let (mut point, mut error) = (root.at.point.clone(), 0.0f64);
        for ((c, kick), gap) in point.iter_mut().zip(kicks).zip(gaps) {
            let own = size(narrow(*c));
            // A coordinate that was still converging has come back to its own digits, unlike noise.
            let has_digits = kick.is_steady || gap < 1e-4 * own && own > UNDERFLOW;
            if !has_digits {
                *c = Cdd::default();
            } else if gap > 1e-16 * own {
                error = error.max(100.0 * gap);
            }
        }
        if self.groups().iter().any(|group| point[group.start] == Cdd::default()) {
            // With a tame Jacobian, a homogeniser that is only noise is zero.
            return root.is_regular(1e-30).then(|| End::without_point(Fate::AtInfinity));
        }
        Some(End { error, ..self.precise_end(Fate::Regular, &point, 0.0, root.condition) })
    }

    /// Each coordinate's difference, after `point` is scaled to match `reference`.
    fn differences(&self, point: &[Cdd], reference: &[Cdd]) -> Vec<f64> {
        let mut differences = Vec::with_capacity(point.len());
        for group in self.groups() {
            let pivot = group.start + largest_position(&narrow_all(&reference[group.clone()]));
            let scale: Cdd = reference[pivot] / point[pivot];
            differences.extend(group.clone().map(|i| size(narrow(point[i] * scale - reference[i]))));
        }
        differences
    }
}

//! Finds which boxes are proved to hold different roots.
//!
//! Rounding is monotonic, so if one rounded sum or difference exceeds another, so do the exact ones.

use std::borrow::Cow;
use std::sync::OnceLock;

use pulp::Scalar;
use rayon::prelude::*;

use super::ball::Ball;
use super::certificate::{Proof, Verdict};
use super::long::Long;
use super::number::{Radius, Working};
use super::size::Size;
use super::wide::{Complex, Real};
use crate::numeric::{C64, Random, dot, size};
use crate::poly::{GroupKind, System};

/// No disc of finite doubles reaches two to this power.
const BEYOND_DOUBLES: i64 = 1030;
/// Enough for the least radius that a double can state.
const DOUBLE_BOX_BITS: u32 = 1280;

/// A box, in coordinates that all boxes share.
pub(super) struct Region<'a> {
    /// With `radius`, a box of doubles that holds it.
    center: Cow<'a, [C64]>,
    radius: Cow<'a, [f64]>,
    /// A tighter one, made when those do not decide.
    long: OnceLock<Vec<Ball<Long>>>,
    proof: &'a Proof,
    system: &'a System,
    form: &'a [C64],
}

/// Each box that meets an earlier one that is not listed, with that one. The other boxes are disjoint.
pub(super) fn overlaps(system: &System, proofs: &[Proof]) -> Vec<(usize, usize)> {
    let form = Random::fixed().vector(system.variables.len());
    let boxes: Vec<_> = proofs.par_iter().map(|proof| Region::of(system, proof, &form)).collect();
    let certified = (0..proofs.len()).filter(|&k| proofs[k].verdict == Verdict::Certified);
    // A box beyond the doubles would bridge every gap between the others.
    let (far, near): (Vec<_>, Vec<_>) = certified.partition(|&k| boxes[k].is_far());
    let apart = near.iter().all(|&k| boxes[k].radius.iter().all(|radius| radius.is_finite()));
    duplicates(&boxes, if apart { vec![near, far] } else { vec![[near, far].concat()] }, form.len())
}

impl<'a> Region<'a> {
    pub fn of(system: &'a System, proof: &'a Proof, form: &'a [C64]) -> Self {
        let (center, radius) = ((&proof.center).into(), (&proof.radius).into());
        let region = Region { center, radius, long: OnceLock::new(), proof, system, form };
        let mut discs = Vec::new();
        if !proof.cover.is_empty() {
            discs.extend(region.long().iter().map(Ball::in_doubles));
        } else if !proof.center.is_empty()
            && system.groups.iter().any(|group| group.kind == GroupKind::Projective)
        {
            let ball = |(&centre, &radius)| Ball {
                centre: Complex::splat(Scalar, centre),
                radius: Real::splat(Scalar, radius),
            };
            let mut balls: Vec<_> = proof.center.iter().zip(&proof.radius).map(ball).collect();
            to_common_chart(system, &mut balls, form);
            discs.extend(balls.iter().map(|ball| match ball.is_finite(0) {
                true => (ball.centre.get(0), ball.radius.get(0)),
                false => (C64::ZERO, f64::INFINITY),
            }));
        } else {
            return region;
        }
        let (center, radius): (Vec<_>, Vec<_>) = discs.into_iter().unzip();
        Region { center: center.into(), radius: radius.into(), ..region }
    }

    /// The centre and the radius of a disc that holds the values of the form on the box.
    pub fn shadow(&self) -> (C64, f64) {
        let terms = self.center.iter().zip(self.radius.iter()).zip(self.form);
        // A sum of n complex products is off by less than n + 2 roundings of the sum of their sizes.
        let rounding = (self.form.len() + 2) as f64 * f64::EPSILON;
        let reach = |((centre, radius), c): ((&C64, &f64), &C64)| {
            c.l1_norm() * (radius + rounding * centre.l1_norm())
        };
        (dot(self.form, &self.center), 2.0 * terms.map(reach).sum::<f64>() + f64::MIN_POSITIVE)
    }

    pub fn misses(&self, other: &Region) -> bool {
        (0..self.center.len())
            .any(|k| size(self.center[k] - other.center[k]) > self.radius[k] + other.radius[k])
            || self.long().iter().zip(other.long()).any(|(a, b)| a.minus(b).excludes_zero())
    }

    fn long(&self) -> &[Ball<Long>] {
        self.long.get_or_init(|| {
            let doubles = self.proof.center.iter().zip(&self.proof.radius);
            let doubles = doubles.map(|(&centre, &radius)| Ball::of_doubles(centre, radius, DOUBLE_BOX_BITS));
            let mut discs: Vec<_> = doubles.chain(self.proof.cover.iter().cloned()).collect();
            to_common_chart(self.system, &mut discs, self.form);
            discs
        })
    }

    fn is_far(&self) -> bool {
        let widened = |disc: &Ball<Long>| Ball {
            centre: disc.centre.clone(),
            radius: (disc.radius + Size::new(1.0, BEYOND_DOUBLES)).upper(),
        };
        !self.proof.cover.is_empty() && self.long().iter().any(|disc| widened(disc).excludes_zero())
    }
}

/// Two boxes that fix different coordinates can hold the same projective point. Dividing each group
/// by one linear form gives coordinates that do not depend on that choice.
fn to_common_chart<C: Working>(system: &System, discs: &mut [Ball<C>], form: &[C64]) {
    for group in system.groups.iter().filter(|group| group.kind == GroupKind::Projective) {
        let add_term = |sum: Ball<C>, &k: &usize| sum.plus_product(&sum.like(form[k]), &discs[k]);
        let scale = group.variables.iter().fold(discs[0].like(C64::ZERO), add_term).reciprocal();
        group.variables.iter().for_each(|&k| discs[k] = discs[k].times(&scale));
    }
}

/// Splits the boxes at every gap along each real axis in turn. Only those that no gap parts are
/// compared in pairs, and copies of one root only with the first of them.
fn duplicates(boxes: &[Region], mut clusters: Vec<Vec<usize>>, coordinates: usize) -> Vec<(usize, usize)> {
    for axis in 0..2 * coordinates {
        clusters = clusters.par_iter().flat_map_iter(|cluster| split(boxes, cluster, axis)).collect();
    }
    let mut found = Vec::new();
    for mut cluster in clusters {
        cluster.sort_unstable();
        let mut kept: Vec<usize> = Vec::new();
        for member in cluster {
            match kept.iter().find(|&&earlier| !boxes[earlier].misses(&boxes[member])) {
                Some(&earlier) => found.push((member, earlier)),
                None => kept.push(member),
            }
        }
    }
    found
}

/// The runs of two or more boxes whose shadows on an axis overlap.
fn split(boxes: &[Region], cluster: &[usize], axis: usize) -> Vec<Vec<usize>> {
    let shadow = |&member: &usize| {
        let (centre, radius) = (boxes[member].center[axis / 2], boxes[member].radius[axis / 2]);
        let middle = [centre.re, centre.im][axis % 2];
        (middle - radius, middle + radius, member)
    };
    let mut shadows: Vec<_> = cluster.iter().map(shadow).collect();
    shadows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut runs, mut start, mut reach) = (Vec::new(), 0, f64::NEG_INFINITY);
    for (position, &(_, high, _)) in shadows.iter().enumerate() {
        reach = reach.max(high);
        if shadows.get(position + 1).is_none_or(|next| next.0 > reach) {
            if position > start {
                runs.push(shadows[start..=position].iter().map(|shadow| shadow.2).collect());
            }
            start = position + 1;
        }
    }
    runs
}

//! Finds which boxes are proved to hold different roots.
//!
//! Rounding is monotonic, so if one rounded sum or difference exceeds another, so do the exact ones.

use pulp::Scalar;
use rayon::prelude::*;

use super::ball::{Ball, Enclosure};
use super::certificate::{Proof, Verdict};
use super::wide::{Complex, Real};
use crate::numeric::{C64, Random, size};
use crate::poly::{GroupKind, System};

/// Marks each box that meets an earlier unmarked one. The unmarked boxes are then disjoint.
pub(super) fn mark_duplicates(system: &System, proofs: &mut [Proof]) {
    let certified: Vec<_> = (0..proofs.len()).filter(|&k| proofs[k].verdict == Verdict::Certified).collect();
    let duplicates = if system.groups.iter().all(|group| group.kind == GroupKind::Affine) {
        duplicates(proofs, certified, system.variables.len())
    } else {
        let form = Random::fixed().vector(system.variables.len());
        let moved: Vec<_> = proofs.par_iter().map(|proof| in_common_chart(system, proof, &form)).collect();
        duplicates(&moved, certified, system.variables.len())
    };
    for (later, earlier) in duplicates {
        (proofs[later].verdict, proofs[later].overlaps) = (Verdict::Duplicate, Some(earlier));
    }
}

/// Two boxes that fix different coordinates can hold the same projective point. Dividing each group
/// by one linear form gives coordinates that do not depend on that choice.
fn in_common_chart(system: &System, proof: &Proof, form: &[C64]) -> Proof {
    let mut moved = proof.clone();
    if proof.verdict != Verdict::Certified {
        return moved;
    }
    let disc = |k: usize| Ball {
        centre: Complex::splat(Scalar, proof.center[k]),
        radius: Real::splat(Scalar, proof.radius[k]),
    };
    for group in system.groups.iter().filter(|group| group.kind == GroupKind::Projective) {
        let add_term =
            |sum: Ball<Scalar>, &k: &usize| sum.plus_product(Ball::point(Scalar, form[k]), disc(k));
        let scale = group.variables.iter().fold(Ball::point(Scalar, C64::ZERO), add_term).reciprocal();
        for &k in &group.variables {
            let ratio = disc(k).times(scale);
            (moved.center[k], moved.radius[k]) = match ratio.is_finite(0) {
                true => (ratio.centre.get(0), ratio.radius.get(0)),
                false => (C64::ZERO, f64::INFINITY),
            };
        }
    }
    moved
}

/// Splits the boxes at every gap along each real axis in turn. Only those that no gap parts are
/// compared in pairs, and copies of one root only with the first of them.
fn duplicates(boxes: &[Proof], members: Vec<usize>, coordinates: usize) -> Vec<(usize, usize)> {
    let mut clusters = vec![members];
    for axis in 0..2 * coordinates {
        clusters = clusters.par_iter().flat_map_iter(|cluster| split(boxes, cluster, axis)).collect();
    }
    let mut found = Vec::new();
    for mut cluster in clusters {
        cluster.sort_unstable();
        let mut kept: Vec<usize> = Vec::new();
        for member in cluster {
            match kept.iter().find(|&&earlier| !are_disjoint(&boxes[earlier], &boxes[member])) {
                Some(&earlier) => found.push((member, earlier)),
                None => kept.push(member),
            }
        }
    }
    found
}

/// The runs of two or more boxes whose shadows on an axis overlap.
fn split(boxes: &[Proof], cluster: &[usize], axis: usize) -> Vec<Vec<usize>> {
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

pub(super) fn are_disjoint(a: &Proof, b: &Proof) -> bool {
    (0..a.center.len()).any(|k| size(a.center[k] - b.center[k]) > a.radius[k] + b.radius[k])
}

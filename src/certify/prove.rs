//! Takes listed points through Krawczyk's test in doubles, until each has a tight box or a reason for none.

use pulp::{Scalar, Simd, WithSimd};

use super::ball::Ball;
use super::certificate::{Proof, Verdict};
use super::circuit::{Circuit, vanishes_exactly};
use super::krawczyk::{INFLATIONS, Krawczyk};
use super::listed::{Listed, NEARNESS};
use super::number::Radius;
use super::twofold::Twofold;
use super::wide::Complex;
use crate::numeric::{C64, largest_size, rough_reciprocal, size};
use crate::poly::{GroupKind, System};

const ATTEMPTS: usize = 6;

/// Points of a square system.
pub(super) struct Batch<'a> {
    pub system: &'a System,
    pub circuit: &'a Circuit,
    pub constants: &'a [Ball<Twofold<Scalar>>],
    pub points: &'a [Listed<'a>],
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Proof>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Proof> {
        let constants = self.constants.iter().map(|constant| constant.splat(simd));
        let mut test = Krawczyk::new(
            self.circuit,
            constants,
            Complex::splat(simd, C64::ZERO),
            self.system.variables.len(),
        );
        let mut proofs = Vec::with_capacity(self.points.len());
        for points in self.points.chunks(S::F64_LANES) {
            let mut lanes: Vec<_> = points.iter().map(|point| Candidate::new(self.system, point.x)).collect();
            for attempt in 0..ATTEMPTS {
                // Spare lanes repeat a point, so that they do not hold the others up.
                for (lane, candidate) in lanes.iter().cycle().take(S::F64_LANES).enumerate() {
                    load(&mut test, lane, &candidate.centre, &candidate.fixed);
                }
                test.improve(attempt % 2 == 1);
                let proved = test.prove(&[], INFLATIONS);
                for (lane, candidate) in lanes.iter_mut().enumerate().filter(|(_, lane)| !lane.settled) {
                    let centre = test.boxes.iter().map(|disc| disc.centre.get(lane)).collect();
                    let radius = test.boxes.iter().map(|disc| disc.radius.get(lane));
                    candidate.record(
                        centre,
                        (proved & 1 << lane != 0).then(|| radius.collect()),
                        self.circuit,
                    );
                }
                if lanes.iter().all(|candidate| candidate.settled) {
                    break;
                }
            }
            if lanes.iter().any(|candidate| candidate.proof.verdict == Verdict::Unproved) {
                explain(&mut test, &mut lanes);
            }
            proofs.extend(lanes.into_iter().map(|candidate| candidate.finish(self.system)));
        }
        proofs
    }
}

fn load<S: Simd>(test: &mut Krawczyk<Complex<S>>, lane: usize, centre: &[C64], fixed: &[usize]) {
    test.boxes.iter_mut().zip(centre).for_each(|(disc, &z)| disc.centre.set(lane, z));
    test.fix(lane, fixed);
}

/// Tells points that have no root near them from those where the test is too weak.
#[inline(always)]
fn explain<S: Simd>(test: &mut Krawczyk<Complex<S>>, lanes: &mut [Candidate]) {
    for (lane, candidate) in lanes.iter().enumerate() {
        load(test, lane, &candidate.listed, &candidate.fixed);
        test.boxes
            .iter_mut()
            .zip(&candidate.listed)
            .for_each(|(disc, &z)| disc.radius.set(lane, tolerance(z)));
    }
    let ranges = test.ranges();
    for (lane, Candidate { proof, .. }) in lanes.iter_mut().enumerate() {
        if proof.verdict != Verdict::Unproved {
            continue;
        }
        if ranges.iter().any(|range| range.excludes_zero(lane)) {
            proof.verdict = Verdict::NotARoot;
        } else if !ranges.iter().all(|range| range.is_finite(lane)) {
            proof.verdict = Verdict::Overflow;
        }
    }
}

fn tolerance(coordinate: C64) -> f64 {
    NEARNESS * size(coordinate).max(1.0)
}

struct Candidate {
    /// The point as listed, with the largest coordinate of each projective group scaled to 1.
    listed: Vec<C64>,
    /// The positions of those coordinates.
    fixed: Vec<usize>,
    /// Where the next attempt starts.
    centre: Vec<C64>,
    proof: Proof,
    settled: bool,
}

impl Candidate {
    fn new(system: &System, point: &[C64]) -> Candidate {
        let (mut listed, mut fixed) = (point.to_vec(), Vec::new());
        for group in system.groups.iter().filter(|group| group.kind == GroupKind::Projective) {
            // A coordinate that is 1 already is kept, unless another is much larger.
            let merit = |k: usize| size(point[k]) * if point[k] == C64::ONE { 2.0 } else { 1.0 };
            let largest = group.variables.iter().copied().max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
            let largest = largest.expect("no group is empty");
            group.variables.iter().for_each(|&k| listed[k] *= rough_reciprocal(point[largest]));
            fixed.push(largest);
        }
        Candidate {
            centre: listed.clone(),
            listed,
            fixed,
            proof: Proof::none(Verdict::Unproved),
            settled: false,
        }
    }

    /// Takes in an attempt, which has a radius if it succeeded.
    fn record(&mut self, centre: Vec<C64>, radius: Option<Vec<f64>>, circuit: &Circuit) {
        if centre.iter().all(|z| z.is_finite()) {
            self.centre.copy_from_slice(&centre);
        }
        let Some(mut radius) = radius else { return };
        self.fixed.iter().for_each(|&k| radius[k] = 0.0);
        let discs = || centre.iter().zip(&radius);
        if !discs().zip(&self.listed).all(|((c, r), &z)| (c - z).l1_norm() + r <= tolerance(z)) {
            return;
        }
        // Conjugation maps a box with a real centre to itself, and so must fix its only root.
        let real = if discs().any(|(c, r)| c.im.abs() > *r) {
            Some(false)
        } else {
            (circuit.has_real_coefficients && centre.iter().all(|c| c.im == 0.0)).then_some(true)
        };
        let try_real = real.is_none() && circuit.has_real_coefficients;
        if try_real {
            self.centre.iter_mut().for_each(|c| c.im = 0.0);
        }
        let floor = 1e-24 * largest_size(&centre).max(1e-270);
        self.settled = !try_real && discs().all(|(&c, &r)| r <= 1e-14 * size(c) + floor);
        if real.is_some() || self.proof.real.is_none() {
            self.proof = Proof { real, center: centre, radius, ..Proof::none(Verdict::Certified) };
        }
    }

    fn finish(self, system: &System) -> Proof {
        let mut proof = self.proof;
        if proof.verdict == Verdict::Certified && proof.real.is_none() && is_exactly_real(system, &proof) {
            proof.real = Some(true);
        }
        proof
    }
}

/// Without symmetry, a root is still proved real if a real point of its box is exactly a root.
pub(super) fn is_exactly_real(system: &System, proof: &Proof) -> bool {
    let discs = || proof.center.iter().zip(&proof.radius);
    let guess: Vec<_> = discs().map(|(c, &r)| if c.re.abs() < r { 0.0 } else { c.re }).collect();
    let is_inside = |((c, &r), &x): ((&C64, &f64), &f64)| *c == C64::from(x) || (c - x).l1_norm() < r;
    discs().zip(&guess).all(is_inside) && vanishes_exactly(system, &guess)
}

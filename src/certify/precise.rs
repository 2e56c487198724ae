//! Takes a point that doubles cannot prove through Krawczyk's test, at doubling precision.

use std::sync::OnceLock;

use super::ball::Ball;
use super::boxes::{self, Found};
use super::certificate::{Proof, Verdict};
use super::circuit::{self, Circuit};
use super::krawczyk::{INFLATIONS, Krawczyk};
use super::listed::{NEARNESS, Start};
use super::long::Long;
use super::number::{Centre, Radius, Working};
use super::size::Size;
use crate::numeric::C64;
use crate::poly::{GroupKind, System};

const FIRST_BITS: u32 = 128;
/// The precision doubles up to 131,072 bits.
const LEVELS: usize = 11;
/// Past this the doubt in approximate coefficients is all the error there is.
const APPROXIMATE_BITS: u32 = 256;
/// The work allowed for one point, in products of short numbers.
const BUDGET: f64 = 3e7;
/// Newton's steps at one precision.
const STEPS: usize = 16;
/// At a multiple root each of Newton's steps is at least half of the one before.
const LINEAR_RATE: f64 = 0.4;
/// So many steps at that rate show a multiple root, or a cluster that the listed digits do not part.
const LINEAR_STEPS: usize = 2;
/// A step this small beside the one before shows quadratic convergence.
const QUADRATIC_RATE: f64 = 1e-6;

pub(super) struct Prover<'a> {
    system: &'a System,
    circuit: &'a Circuit,
    /// The coefficients at each precision, once a point has needed them.
    constants: [OnceLock<Vec<Ball<Long>>>; LEVELS],
}

/// Why the attempts at one precision ended.
enum End {
    Proved(Proof),
    /// More precision may help.
    Unresolved,
    /// Rounding is not to blame: Newton's method leads away, or converges as at a multiple root.
    NoSimpleRoot,
    OverBudget,
}

impl<'a> Prover<'a> {
    pub fn new(system: &'a System, circuit: &'a Circuit) -> Self {
        Prover { system, circuit, constants: Default::default() }
    }

    /// `None` if the system is too large for even one step.
    pub fn prove(&self, start: Start) -> Option<Proof> {
        let (listed_bits, most_bits) = (start.bits, self.most_bits(&start));
        let mut point = Point::new(self.system, start);
        let mut best = None;
        for (level, constants) in self.constants.iter().enumerate() {
            let bits = FIRST_BITS << level;
            if bits > most_bits || self.cost(bits) > point.budget {
                break;
            }
            let constants = constants.get_or_init(|| circuit::constants(self.system, bits));
            let zero = Long::of(C64::ZERO, bits);
            let mut test = Krawczyk::new(self.circuit, constants.iter().cloned(), zero, point.listed.len());
            test.fix(0, &point.fixed);
            if level == 0 && point.has_no_root(&mut test) {
                return Some(Proof::none(Verdict::NotARoot));
            }
            best.get_or_insert(Proof::none(Verdict::Unproved));
            match self.attempts(&mut test, &mut point, level, bits == most_bits) {
                End::Proved(proof) if proof.real.is_some() => return Some(proof),
                End::Proved(proof) => best = Some(proof),
                // A cluster looks like a multiple root until the precision holds the listed digits.
                End::NoSimpleRoot if bits > listed_bits + 16 => break,
                End::NoSimpleRoot | End::Unresolved => {}
                End::OverBudget => break,
            }
        }
        best
    }

    /// Parting roots that agree to the listed digits takes a multiple of those digits, and cancellation
    /// can take the length of the coefficients and the range of the coordinates.
    fn most_bits(&self, start: &Start) -> u32 {
        if self.system.approximate {
            return APPROXIMATE_BITS;
        }
        let sizes = start.coordinates.iter().map(|z| z.centre.magnitude()).filter(|&size| size > Size::ZERO);
        let range = sizes.map(|size| size.exponent().unsigned_abs()).max().unwrap_or(0);
        let degree = self.circuit.degree;
        let bits = 8 * u64::from(start.bits) + 4 * (self.circuit.longest_constant + degree + range);
        bits.min(u64::from(FIRST_BITS) << (LEVELS - 1)).next_power_of_two() as u32
    }

    /// Of one Newton step, or of one box.
    fn cost(&self, bits: u32) -> f64 {
        let products = self.system.variables.len().pow(3) + self.circuit.work();
        products as f64 * (1.0 + (f64::from(bits) / 640.0).powi(2))
    }

    fn attempts(&self, test: &mut Krawczyk<Long>, point: &mut Point, level: usize, is_last: bool) -> End {
        let bits = FIRST_BITS << level;
        for (disc, z) in test.boxes.iter_mut().zip(&point.centre) {
            disc.centre = Long::of(C64::ZERO, bits).plus(&z.with_bits(bits)).0;
        }
        // The test needs a radius under the reciprocal of the condition number, which the noise grows with.
        let half_precision = Size::new(1.0, -i64::from(bits / 2));
        let most_noise = if is_last { Size::of(NEARNESS) } else { half_precision };
        let (mut previous, mut linear, mut growing) = (Size::ZERO, 0, 0);
        for _ in 0..STEPS {
            point.budget -= self.cost(bits);
            if point.budget < 0.0 {
                return End::OverBudget;
            }
            let steps = test.improve(level.is_multiple_of(2));
            let (step, noise) = point.measure(&steps, &test.boxes);
            if noise > most_noise {
                return End::Unresolved;
            } else if step > Size::of(1.0) {
                return End::NoSimpleRoot;
            }
            let rate = step / previous;
            if step == Size::ZERO
                || rate < Size::of(QUADRATIC_RATE) && step < Size::of(f64::EPSILON * NEARNESS)
            {
                if !test.boxes.iter().zip(&point.listed).all(|(disc, near)| lies_in(disc, near)) {
                    return End::NoSimpleRoot;
                }
                point.budget -= self.cost(bits) * INFLATIONS as f64;
                match self.enclose(test, point) {
                    Found::Proof(proof) => {
                        point.centre = test.boxes.iter().map(|disc| disc.centre.clone()).collect();
                        return End::Proved(proof);
                    }
                    Found::NearlyReal => {
                        test.boxes.iter_mut().for_each(|disc| disc.centre = disc.centre.real_part());
                    }
                    Found::Nothing if step == Size::ZERO => return End::Unresolved,
                    Found::Nothing => {}
                }
            } else if previous > Size::ZERO && rate > Size::of(LINEAR_RATE) {
                *(if rate < Size::of(1.0) { &mut linear } else { &mut growing }) += 1;
                if linear == LINEAR_STEPS {
                    return End::NoSimpleRoot;
                } else if growing > LINEAR_STEPS {
                    return if step > half_precision { End::NoSimpleRoot } else { End::Unresolved };
                }
            }
            previous = step;
        }
        End::Unresolved
    }

    fn enclose(&self, test: &mut Krawczyk<Long>, point: &Point) -> Found {
        let is_near =
            |discs: &[Ball<Long>]| discs.iter().zip(&point.listed).all(|(disc, near)| lies_in(disc, near));
        boxes::find(test, self.system, self.circuit.has_real_coefficients, &point.fixed, is_near)
    }
}

struct Point {
    /// Where a box must lie, with the largest coordinate of each projective group scaled to 1.
    listed: Vec<Ball<Long>>,
    /// The positions of those coordinates.
    fixed: Vec<usize>,
    /// Where each precision starts.
    centre: Vec<Long>,
    budget: f64,
}

impl Point {
    fn new(system: &System, start: Start) -> Point {
        let (mut listed, mut fixed) = (start.coordinates, Vec::new());
        for group in system.groups.iter().filter(|group| group.kind == GroupKind::Projective) {
            // A coordinate that is 1 already is kept, unless another is much larger.
            let merit = |k: usize| {
                let centre = &listed[k].centre;
                centre.magnitude() * Size::of(if centre.to_c64() == C64::ONE { 2.0 } else { 1.0 })
            };
            let larger = |a: usize, b: usize| if merit(a) > merit(b) { a } else { b };
            let largest = group.variables.iter().copied().reduce(larger).expect("no group is empty");
            let scale = Ball::exactly(listed[largest].centre.with_bits(start.bits + FIRST_BITS).reciprocal());
            group.variables.iter().for_each(|&k| listed[k] = listed[k].times(&scale));
            listed[largest] = scale.like(C64::ONE);
            fixed.push(largest);
        }
        for disc in &mut listed {
            disc.radius = disc.radius + Size::of(NEARNESS) * scale(disc);
        }
        Point {
            centre: listed.iter().map(|disc| disc.centre.clone()).collect(),
            listed,
            fixed,
            budget: BUDGET,
        }
    }

    fn has_no_root(&self, test: &mut Krawczyk<Long>) -> bool {
        for (disc, near) in test.boxes.iter_mut().zip(&self.listed) {
            *disc = Ball { centre: near.centre.with_bits(FIRST_BITS), radius: near.radius };
        }
        test.ranges().iter().any(|range| range.excludes_zero())
    }

    /// The relative size of Newton's step where it stands out from rounding, and that of its error.
    fn measure(&self, steps: &[Ball<Long>], boxes: &[Ball<Long>]) -> (Size, Size) {
        let (mut largest, mut noise) = (Size::ZERO, Size::ZERO);
        for ((step, disc), listed) in steps.iter().zip(boxes).zip(&self.listed) {
            let rounding = step.radius.plus_product(disc.centre.roundoff(), disc.centre.magnitude());
            if step.centre.magnitude() > Size::of(4.0) * rounding {
                largest = largest.max(step.centre.magnitude() / scale(listed));
            }
            noise = noise.max(step.radius / scale(listed));
        }
        (largest, noise)
    }
}

fn lies_in(disc: &Ball<Long>, other: &Ball<Long>) -> bool {
    disc.minus(&Ball::exactly(other.centre.clone())).magnitude() <= other.radius
}

fn scale(disc: &Ball<Long>) -> Size {
    disc.centre.magnitude().max(Size::of(1.0))
}

//! The interval operations against exact rationals, and the fast paths against plain ones.

use num_complex::Complex as Pair;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use pulp::{Arch, Scalar, Simd, WithSimd};

use super::ball::Ball;
use super::certificate::{Proof, Verdict};
use super::circuit::{Circuit, constants};
use super::distinct::Region;
use super::number::{Centre, Radius};
use super::twofold::Twofold;
use super::wide::{Complex, Real};
use super::{COEFFICIENT_BITS, Listed, distinct, prove};
use crate::numeric::{C64, Random};
use crate::poly::{System, fraction};

fn point(value: C64) -> Ball<Complex<Scalar>> {
    Ball::exactly(Complex::splat(Scalar, value))
}

fn coefficients(system: &System) -> Vec<Ball<Twofold<Scalar>>> {
    constants(system, COEFFICIENT_BITS).iter().map(|ball| Ball::around(Scalar, ball)).collect()
}

/// Left unreduced, since common factors of numbers with thousands of bits are slow to find.
#[derive(Clone)]
struct Dyadic {
    digits: Pair<num_bigint::BigInt>,
    exponent: i64,
}

impl Dyadic {
    fn of(z: C64) -> Dyadic {
        let integer = |x: f64| {
            let (mantissa, exponent, sign) = num_traits::Float::integer_decode(x);
            (num_bigint::BigInt::from(mantissa) * sign) << (exponent + 1075)
        };
        Dyadic { digits: Pair::new(integer(z.re), integer(z.im)), exponent: -1075 }
    }

    fn plus(&self, other: &Dyadic) -> Dyadic {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |z: &Dyadic| z.digits.scale(num_bigint::BigInt::one() << (z.exponent - exponent));
        Dyadic { digits: aligned(self) + aligned(other), exponent }
    }

    fn times(&self, other: &Dyadic) -> Dyadic {
        Dyadic { digits: &self.digits * &other.digits, exponent: self.exponent + other.exponent }
    }

    fn square_modulus(&self) -> Dyadic {
        self.times(&Dyadic { digits: self.digits.conj(), ..*self })
    }

    fn is_within(&self, radius: &Dyadic) -> bool {
        let deficit = self.square_modulus().times(&Dyadic::of(-C64::ONE));
        !radius.square_modulus().plus(&deficit).digits.re.is_negative()
    }
}

/// Ordinary numbers, zeros, and numbers whose products underflow or overflow.
fn number(random: &mut Random) -> f64 {
    let scale = [1.0, 1.0, 1.0, 1.0, 1e-9, 1e20, 0.0, 1e-160, 1e-305, 1e-320, 1e154, 1e308][random.below(12)];
    (2.0 * random.uniform() - 1.0) * scale
}

fn complex(random: &mut Random) -> C64 {
    if random.below(2) == 0 {
        random.unit() * number(random)
    } else {
        C64::new(number(random), number(random))
    }
}

/// A disc, and a member on its edge.
fn disc<S: Simd>(simd: S, random: &mut Random, scale: f64) -> (Ball<Complex<S>>, Dyadic) {
    let centre = complex(random) * scale;
    let radius = if random.below(2) == 0 { 0.0 } else { number(random).abs() * scale };
    let direction = [C64::ONE, -C64::ONE, C64::I, random.unit() * (1.0 - 1e-15)][random.below(4)];
    let member = Dyadic::of(centre).plus(&Dyadic::of(direction).times(&Dyadic::of(radius.into())));
    (Ball { centre: Complex::splat(simd, centre), radius: Real::splat(simd, radius) }, member)
}

/// Returns whether the ball is finite, and so says anything.
fn assert_holds<S: Simd>(head: C64, ball: Ball<Complex<S>>, member: &Dyadic) -> bool {
    let finite = head.is_finite() && ball.is_finite(0);
    if finite {
        let offset = member.plus(&Dyadic::of(-head)).plus(&Dyadic::of(-ball.centre.get(0)));
        assert!(offset.is_within(&Dyadic::of(ball.radius.get(0).into())), "{head} {}", ball.centre.get(0));
    }
    finite
}

struct AgainstExact;

impl WithSimd for AgainstExact {
    type Output = ();

    fn with_simd<S: Simd>(self, simd: S) {
        const TRIALS: usize = 3000;
        let (mut random, mut finite) = (Random::new(1), [0; 7]);
        for _ in 0..TRIALS {
            let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| disc(simd, &mut random, 1.0));
            let (size, reach) = (a.centre.magnitude().get(0), a.magnitude().get(0));
            assert!(!size.is_finite() || Dyadic::of(a.centre.get(0)).is_within(&Dyadic::of(size.into())));
            assert!(!reach.is_finite() || x.is_within(&Dyadic::of(reach.into())));
            finite[0] += usize::from(assert_holds(C64::ZERO, a.plus(&b), &x.plus(&y)));
            finite[1] += usize::from(assert_holds(C64::ZERO, c.plus_product(&a, &b), &z.plus(&x.times(&y))));
            finite[6] += usize::from(assert_holds(C64::ZERO, a.times(&b), &x.times(&y)));
            let inverse = a.reciprocal();
            if inverse.is_finite(0) {
                let defect = x.times(&Dyadic::of(inverse.centre.get(0))).plus(&Dyadic::of(-C64::ONE));
                assert!(defect.is_within(&x.times(&Dyadic::of(inverse.radius.get(0).into()))));
                finite[2] += 1;
            }

            let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| {
                let (head, scale) = (complex(&mut random), [0.0, 1e-17, 1.0][random.below(3)]);
                let (Ball { centre: tail, radius }, member) = disc(simd, &mut random, scale);
                let centre = Twofold { head: Complex::splat(simd, head), tail };
                (Ball { centre, radius }, member.plus(&Dyadic::of(head)))
            });
            let holds = |Ball { centre, radius }: Ball<Twofold<S>>, member: Dyadic| {
                usize::from(assert_holds(centre.head.get(0), Ball { centre: centre.tail, radius }, &member))
            };
            finite[3] += holds(a.plus(&b), x.plus(&y));
            finite[4] += holds(c.plus_product(&a, &b), z.plus(&x.times(&y)));
            finite[5] += usize::from(assert_holds(
                C64::ZERO,
                Ball::<Complex<S>>::from_fine(&a.times(&b)),
                &x.times(&y),
            ));
        }
        assert!(finite.iter().all(|&count| count > TRIALS / 2), "{finite:?}");
    }
}

#[test]
fn operations_enclose_the_exact_results() {
    AgainstExact.with_simd(Scalar);
    Arch::new().dispatch(AgainstExact);
}

#[test]
fn what_is_not_finite_stays_so() {
    let zero = point(C64::ZERO);
    for bad in [f64::NAN, f64::INFINITY] {
        let wide = Ball { radius: Real::splat(Scalar, bad), ..zero };
        for ball in [point(C64::new(bad, 1.0)), point(C64::new(1.0, -bad)), wide] {
            let results = [ball.minus(&ball), ball.times(&zero), zero.times(&ball), ball.reciprocal()];
            assert!(results.iter().all(|result| !result.is_finite(0) && !result.excludes_zero(0)));
            assert!(!ball.magnitude().get(0).is_finite());
        }
    }
}

#[test]
fn coefficients_are_enclosed_tightly() {
    let exact = |x: f64| BigRational::from_float(x).unwrap();
    for exponent in [-299, 0, 300] {
        let text = format!("x + (500/1009 - 0.7*I)*1e{exponent}");
        let system = System::parse(&text).unwrap();
        let (value, found) = (system.terms(0).unwrap().remove(0).1, coefficients(&system)[0]);
        let (head, tail, radius) = (found.centre.head.get(0), found.centre.tail.get(0), found.radius.get(0));
        let error =
            Pair::new(value.re - exact(head.re) - exact(tail.re), value.im - exact(head.im) - exact(tail.im));
        assert!(!error.is_zero() && error.norm_sqr() <= exact(radius) * exact(radius));
        assert!(radius < 1e-31 * 10f64.powi(exponent) + 1e-307);
        let loose = coefficients(&System::parse(&format!("coefficients approximate; {text}")).unwrap())[0];
        assert!(loose.radius.get(0) >= 1e-30 * head.norm());
    }
}

#[test]
fn derivatives_follow_the_chain_rule() {
    let system = System::parse("s := x*y - 3; s^5 + s*x; -(x^2) + I*y").unwrap();
    let (circuit, x) = (Circuit::new(&system).unwrap(), [2.0, 2.5].map(|x| point(x.into())));
    let mut values = circuit.values(coefficients(&system).iter().map(Ball::from_fine), &x[0]);
    let mut jacobian = [x[0]; 4];
    circuit.evaluate(&x, &mut values);
    circuit.differentiate(&values, &mut vec![None; values.len()], jacobian.chunks_exact_mut(2));
    assert_eq!(
        jacobian.map(|entry| entry.centre.get(0)),
        [207.0.into(), 164.0.into(), (-4.0).into(), C64::I]
    );
    assert!(jacobian.iter().all(|entry| entry.radius.get(0) < 1e-11));
}

#[test]
fn boxes_hold_the_known_root_on_any_instruction_set() {
    let system = System::parse("9*x^2 + 1; y - 7*x*y - 1").unwrap();
    let root = Pair::new(BigRational::zero(), fraction(1, 3));
    let other = (Pair::<BigRational>::one() - root.scale(fraction(7, 1))).inv();
    let point = [C64::new(1e-10, 0.333333333), C64::new(9.0, 21.0) / 58.0];
    let (circuit, points) = (&Circuit::new(&system).unwrap(), &[Listed { x: &point, precise: None }; 9]);
    let constants = &coefficients(&system);
    let batch = || prove::Batch { system: &system, circuit, constants, points };
    for proof in [batch().with_simd(Scalar), Arch::new().dispatch(batch())].concat() {
        assert_eq!((proof.verdict, proof.real), (Verdict::Certified, Some(false)));
        for ((centre, &radius), exact) in proof.center.iter().zip(&proof.radius).zip([&root, &other]) {
            let [re, im, bound] = [centre.re, centre.im, radius].map(|x| BigRational::from_float(x).unwrap());
            assert!((exact - Pair::new(re, im)).norm_sqr() <= &bound * &bound && radius < 1e-15);
        }
    }
}

#[test]
fn splitting_finds_the_duplicates_that_all_pairs_do() {
    let mut random = Random::new(2);
    let mut draw = |_| Proof {
        center: (0..2).map(|_| C64::new(random.below(4) as f64, random.below(4) as f64)).collect(),
        radius: (0..2).map(|_| if random.below(200) == 0 { 0.75 } else { 0.25 }).collect(),
        ..Proof::none(Verdict::Certified)
    };
    let (proofs, system): (Vec<_>, _) = ((0..300).map(&mut draw).collect(), System::parse("x; y").unwrap());
    let regions: Vec<_> = proofs.iter().map(|proof| Region::of(&system, proof, &[])).collect();
    let (mut kept, mut expected) = (Vec::<usize>::new(), Vec::new());
    for (position, region) in regions.iter().enumerate() {
        match kept.iter().find(|&&earlier| !region.misses(&regions[earlier])) {
            Some(&earlier) => expected.push((position, earlier)),
            None => kept.push(position),
        }
    }
    let mut found = distinct::overlaps(&system, &proofs);
    found.sort_unstable();
    assert!(!found.is_empty() && found == expected);
}

#[test]
fn the_bound_is_the_least_of_the_groupings() {
    let bound = |text: &str| crate::count::bezout_bound(&System::parse(text).unwrap());
    assert_eq!(bound("x*y - 1; x*y + x - 3"), Some(4));
    assert_eq!(bound("variable_group x; variable_group y; x*y - 1; x*y + x - 3"), Some(2));
    assert_eq!(bound("variable_group x; variable_group y; x^2 + y^2 - 1; x^2 - y^2"), Some(4));
    assert_eq!(bound("hom_variable_group x, y; variable_group s; x + y - s*x; x - s*y"), Some(2));
    assert_eq!(bound("(x + 1)^2 - x^2"), Some(1));
    assert_eq!(bound(&(0..7).map(|k| format!("x{k}^1000 - 1;")).collect::<String>()), None);
}

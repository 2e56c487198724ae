//! Balls of long numbers against exact rationals.

use num_bigint::BigInt;
use num_complex::Complex;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::ball::Ball;
use super::decimal::{Decimal, DecimalDisc};
use super::long::Long;
use super::number::{Centre, Radius, Working};
use super::size::Size;
use crate::formats::read_value;
use crate::numeric::{C64, Random};

/// A complex number times `2^POINT`. Integers spare the search for common factors.
type Fixed = Complex<BigInt>;

/// Holds the product of three random numbers exactly.
const POINT: i64 = 12_000;

fn fixed(z: &Long) -> Fixed {
    let [re, im] = z.scaled(Size::new(1.0, POINT)).to_integers();
    Complex::new(re, im)
}

/// Rounded down.
fn length(size: Size) -> BigInt {
    let fraction = (size / Size::new(1.0, size.exponent().max(-POINT))).to_f64();
    fixed(&Long::of(fraction.into(), 64).scaled(size)).re
}

fn product(a: &Fixed, b: &Fixed) -> Fixed {
    let long = a * b;
    Complex::new(long.re >> POINT, long.im >> POINT)
}

fn is_within(offset: Fixed, radius: &BigInt) -> bool {
    offset.norm_sqr() <= radius * radius
}

fn holds(ball: &Ball<Long>, member: &Fixed) -> bool {
    is_within(member - fixed(&ball.centre), &length(ball.radius))
}

fn integer(random: &mut Random) -> BigInt {
    let words = (0..random.below(6)).fold(BigInt::zero(), |sum, _| (sum << 64) + random.bits());
    // Runs of ones lose the most when they are cut.
    let size =
        if random.below(4) == 0 { (BigInt::one() << words.bits()) - 1 } else { words >> random.below(64) };
    if random.below(2) == 0 { size } else { -size }
}

/// A disc, and a member on its edge.
fn disc(random: &mut Random, bits: u32) -> (Ball<Long>, Fixed) {
    let exponent = [0, 0, -100, -200, 1500, -1500][random.below(6)] + random.below(70) as i64;
    let centre = Long::new(integer(random), integer(random), exponent, bits);
    if random.below(2) == 0 {
        return (Ball::exactly(centre.clone()), fixed(&centre));
    }
    let radius = Size::new(random.uniform(), exponent + random.below(300) as i64 - 100);
    let direction = [C64::ONE, -C64::ONE, C64::I, random.unit() * (1.0 - 1e-15)][random.below(4)];
    let member = fixed(&centre) + product(&fixed(&centre.like(direction)), &length(radius).into());
    (Ball { centre, radius }, member)
}

#[test]
fn operations_enclose_the_exact_results() {
    let (mut random, mut inverted) = (Random::new(1), 0);
    for trial in 0..1500 {
        let bits = [64, 128, 256][trial % 3];
        let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| disc(&mut random, bits));
        assert!(is_within(x.clone(), &length(a.magnitude())));
        assert!(holds(&a.plus(&b), &(&x + &y)) && holds(&a.minus(&a), &(&x - fixed(&a.centre))));
        assert!(holds(&c.plus_product(&a, &b), &(z + product(&x, &y))));
        assert!(!a.excludes_zero() || !holds(&a, &Fixed::zero()));
        assert!(!a.excludes_reals() || !holds(&a, &fixed(&a.centre.real_part())));
        let (centre, radius) = a.in_doubles();
        assert!(!radius.is_finite() || holds(&Ball::of_doubles(centre, radius, bits), &x));
        let inverse = a.reciprocal();
        if inverse.radius < Size::INFINITE {
            let defect = product(&x, &fixed(&inverse.centre)) - fixed(&a.centre.like(C64::ONE));
            assert!(defect.norm_sqr() <= product(&x, &length(inverse.radius).into()).norm_sqr());
            inverted += 1;
        }
    }
    assert!(inverted > 750, "{inverted}");
}

#[test]
fn what_is_not_finite_stays_so() {
    let zero = Ball::exactly(Long::of(C64::ZERO, 128));
    let huge = Ball::exactly(Long::new(BigInt::one(), BigInt::zero(), 1 << 39, 128));
    for ball in
        [Ball::of_doubles(f64::NAN.into(), 0.0, 128), zero.reciprocal(), huge.times(&huge).times(&huge)]
    {
        for result in [ball.minus(&ball), ball.times(&zero), zero.times(&ball), ball.reciprocal()] {
            assert!(result.magnitude() == Size::INFINITE && !result.excludes_zero());
        }
    }
    assert!(Size::TINY * Size::TINY > Size::ZERO && Size::ZERO.upper() > Size::ZERO);
}

fn rational(value: BigInt) -> BigRational {
    BigRational::new_raw(value, BigInt::one() << POINT)
}

/// Rounded towards zero, far below any radius here.
fn read(text: &str) -> BigInt {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (mantissa, exponent) = (read_value(mantissa).unwrap().re, exponent.parse::<i32>().unwrap());
    let power = |exponent: i32| BigInt::from(10).pow(exponent.max(0) as u32);
    (mantissa.numer() << POINT) * power(exponent) / (mantissa.denom() * power(-exponent))
}

#[test]
fn rationals_and_decimals_are_enclosed() {
    for text in ["1e-300", "-1/3 + 1e-70*I", "7e299*I", "2"] {
        let value = read_value(text).unwrap();
        let ball = Ball::of_rationals(&value.re, &value.im, 128);
        let Complex { re, im } = fixed(&ball.centre);
        let error = Complex::new(rational(re) - value.re, rational(im) - value.im);
        assert!(error.norm_sqr() <= rational(length(ball.radius)).pow(2), "{text}");
        assert!(ball.radius < ball.centre.roundoff() * ball.centre.magnitude());
    }
    for text in ["-1.2500e-7", "0", "+3.e400", ".25E-400", "12345678901234567890123456789"] {
        assert!(holds(&Decimal::parse(text).unwrap().to_ball(128), &read(text).into()), "{text}");
    }
}

#[test]
fn a_decimal_disc_lies_between_its_ball_and_its_cover() {
    let mut random = Random::new(2);
    for _ in 0..200 {
        let mut ball = disc(&mut random, 256).0;
        let least = ball.centre.roundoff().plus_product(ball.centre.roundoff(), ball.centre.magnitude());
        ball.radius = ball.radius.max(least);
        let DecimalDisc { centre: [re, im], radius, cover } = DecimalDisc::around(&ball);
        let (centre, radius) = (Complex::new(read(&re), read(&im)), read(&radius));
        let [inner, outer] = [ball.radius, cover.radius].map(length);
        assert!(inner <= radius && is_within(&centre - fixed(&ball.centre), &(&radius - &inner)));
        assert!(radius <= outer && is_within(&centre - fixed(&cover.centre), &(&outer - &radius)));
        assert!(outer < inner * 2);
    }
}

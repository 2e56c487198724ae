//! The integers modulo a prime below 2³¹, in Montgomery's form.

use num_bigint::{BigInt, Sign};

use crate::numeric::Random;

/// The residue `a`, stored as `2³² a mod p`. Zero is stored as zero.
pub(super) type Residue = u32;

/// A sum of products of residues that awaits [`Field::reduce`]. It stays below `2p²`.
pub(super) type Unreduced = u64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    prime: u32,
    /// `-1/p mod 2³²`
    negated_inverse: u32,
    twice_square: u64,
    pub one: Residue,
}

impl Field {
    /// One of about twelve million primes. Each is 1 modulo 4, so that -1 is a square.
    pub fn random(random: &mut Random) -> Field {
        loop {
            let field = Field::modulo((3 << 29) + 4 * random.below(1 << 27) as u32 + 1);
            if field.is_prime() {
                return field;
            }
        }
    }

    fn modulo(odd: u32) -> Field {
        // Newton's method doubles the correct bits, and an odd number is its own inverse modulo 8.
        let inverse = (0..4).fold(odd, |x, _| x.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(x))));
        Field {
            prime: odd,
            negated_inverse: inverse.wrapping_neg(),
            twice_square: 2 * u64::from(odd).pow(2),
            one: ((1 << 32) % u64::from(odd)) as u32,
        }
    }

    /// The Miller-Rabin test, which these bases make exact below 2³².
    fn is_prime(self) -> bool {
        let twos = (self.prime - 1).trailing_zeros();
        [2, 7, 61].into_iter().all(|base| {
            let first = self.power(self.residue(base), (self.prime - 1) >> twos);
            let squares = std::iter::successors(Some(first), |&x| Some(self.multiply(x, x)));
            first == self.one || squares.take(twos as usize).any(|x| x == self.negate(self.one))
        })
    }

    pub fn imaginary_unit(self) -> Residue {
        let mut base = self.one;
        loop {
            base = self.add(base, self.one);
            let root = self.power(base, self.prime / 4);
            if self.multiply(root, root) == self.negate(self.one) {
                return root;
            }
        }
    }

    pub fn residue(self, value: u32) -> Residue {
        ((u64::from(value) << 32) % u64::from(self.prime)) as u32
    }

    pub fn integer(self, value: &BigInt) -> Residue {
        let horner = |high: u64, digit| (high << 32 | u64::from(digit)) % u64::from(self.prime);
        let magnitude = self.residue(value.iter_u32_digits().rev().fold(0, horner) as u32);
        if value.sign() == Sign::Minus { self.negate(magnitude) } else { magnitude }
    }

    pub fn nonzero(self, random: &mut Random) -> Residue {
        1 + random.below(self.prime as usize - 1) as u32
    }

    #[inline(always)]
    pub fn add(self, a: Residue, b: Residue) -> Residue {
        self.below_prime(a + b)
    }

    #[inline(always)]
    pub fn negate(self, a: Residue) -> Residue {
        self.below_prime(self.prime - a)
    }

    #[inline(always)]
    pub fn multiply(self, a: Residue, b: Residue) -> Residue {
        self.reduce(u64::from(a) * u64::from(b))
    }

    pub fn power(self, base: Residue, exponent: u32) -> Residue {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(self.one, |result, bit| {
            let square = self.multiply(result, result);
            if exponent >> bit & 1 == 1 { self.multiply(square, base) } else { square }
        })
    }

    pub fn invert(self, a: Residue) -> Residue {
        if a == self.one { a } else { self.power(a, self.prime - 2) }
    }

    /// `sum + a b`
    #[inline(always)]
    pub fn accumulate(self, sum: Unreduced, a: Residue, b: Residue) -> Unreduced {
        let sum = sum.wrapping_add(u64::from(a) * u64::from(b));
        sum.min(sum.wrapping_sub(self.twice_square))
    }

    #[inline(always)]
    pub fn reduce(self, sum: Unreduced) -> Residue {
        let multiple = u64::from((sum as u32).wrapping_mul(self.negated_inverse)) * u64::from(self.prime);
        self.below_prime((sum.wrapping_add(multiple) >> 32) as u32)
    }

    #[inline(always)]
    fn below_prime(self, a: u32) -> Residue {
        a.min(a.wrapping_sub(self.prime))
    }

    /// The sum of the products, as far as the shorter slice goes.
    pub fn dot(self, a: &[Residue], b: &[Residue]) -> Residue {
        // The halves of the products add up without carries, and so in SIMD lanes.
        let (high, low) = in_lanes(
            #[inline(always)]
            || {
                let (mut high, mut all) = (0u64, 0u64);
                for (&a, &b) in a.iter().zip(b) {
                    let product = u64::from(a) * u64::from(b);
                    high = high.wrapping_add(product >> 32);
                    all = all.wrapping_add(product);
                }
                (high, all.wrapping_sub(high << 32))
            },
        );
        self.add((high % u64::from(self.prime)) as u32, self.reduce(low))
    }

    /// `sums += factor * row`, as far as the shorter slice goes.
    pub fn accumulate_row(self, sums: &mut [Unreduced], factor: Residue, row: &[Residue]) {
        in_lanes(
            #[inline(always)]
            move || sums.iter_mut().zip(row).for_each(|(sum, &a)| *sum = self.accumulate(*sum, factor, a)),
        );
    }

    /// `target += factor * row`, as far as the shorter slice goes.
    pub fn add_row(self, target: &mut [Residue], factor: Residue, row: &[Residue]) {
        in_lanes(
            #[inline(always)]
            move || {
                target.iter_mut().zip(row).for_each(|(a, &b)| *a = self.add(*a, self.multiply(factor, b)))
            },
        );
    }
}

/// Runs a loop that is compiled for the widest SIMD instructions of this processor.
#[inline(always)]
pub(super) fn in_lanes<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[cfg(test)]
impl Field {
    pub fn prime(self) -> u32 {
        self.prime
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moduli_are_primes_with_an_imaginary_unit() {
        for seed in 0..20 {
            let field = Field::random(&mut Random::new(seed));
            assert!((2..=field.prime.isqrt()).all(|divisor| !field.prime.is_multiple_of(divisor)));
            assert_eq!(field.power(field.imaginary_unit(), 2), field.integer(&BigInt::from(-1)));
        }
    }

    #[test]
    fn long_sums_agree_with_the_integers() {
        let random = &mut Random::new(1);
        let field = Field::random(random);
        let numbers: Vec<_> = (0..1001).map(|_| BigInt::from(random.bits() as i64).pow(3)).collect();
        let wanted = field.integer(&numbers.iter().map(|a| a * a).sum());
        let row: Vec<_> = numbers.iter().map(|a| field.integer(a)).collect();
        assert_eq!(field.dot(&row, &row), wanted);
        assert_eq!(field.reduce(row.iter().fold(0, |sum, &a| field.accumulate(sum, a, a))), wanted);
        assert_eq!(field.multiply(wanted, field.invert(wanted)), field.one);
    }
}

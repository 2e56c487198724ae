//! The lowest precisions beyond double-double, with no allocation. Most hard paths need no more.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Big, C64, Scalar, rough_log, shifted, size};

/// The bits of a limb. The rest of its word is room for sums.
const WIDTH: u32 = 60;
const BASE: f64 = (1u64 << WIDTH) as f64;
/// A column has room for so many products of 19 limbs.
const PRODUCTS_A_CARRY: usize = 12;

/// Both parts as signed digits, the lowest first. The highest is not zero in both, unless all are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limbs<const N: usize> {
    digits: [[i64; 2]; N],
    /// Of the lowest digit, in limbs.
    exponent: i64,
}

impl<const N: usize> Limbs<N> {
    /// The highest digit may hold a single bit.
    pub const BITS: u32 = (N as u32 - 1) * WIDTH - 8;
    const ZERO: Self = Limbs { digits: [[0; 2]; N], exponent: i64::MIN / 4 };

    /// Carries through `length` columns, and keeps the highest digits.
    #[inline(always)]
    fn carried(column: impl Fn(usize) -> [i128; 2], length: usize, exponent: i64) -> Self {
        // The zeros in front stand in for the digits that cancellation calls for.
        let (mut room, mut carries) = ([[[0i64; 2]; N]; 3], [0i128; 2]);
        let digits = room.as_flattened_mut();
        for place in 0..length {
            for (part, value) in column(place).into_iter().enumerate() {
                let sum = value + carries[part];
                carries[part] = (sum + (1 << (WIDTH - 1))) >> WIDTH;
                digits[N + place][part] = (sum - (carries[part] << WIDTH)) as i64;
            }
        }
        let Some(top) = (0..length).rfind(|&place| digits[N + place] != [0; 2]) else { return Self::ZERO };
        let digits = *digits[top + 1..].first_chunk().expect("there are enough columns");
        Limbs { digits, exponent: exponent + top as i64 + 1 - N as i64 }
    }

    #[inline(always)]
    fn is_real(&self) -> bool {
        self.digits.iter().fold(0, |bits, digit| bits | digit[1]) == 0
    }

    /// The columns of a product that can reach its highest `N` digits.
    #[inline(always)]
    fn product(&self, other: &Self, term: impl Fn([i128; 2], [i128; 2]) -> [i128; 2]) -> Self {
        let column = |place: usize| {
            let mut sum = [0; 2];
            for i in place.saturating_sub(1)..N.min(place + N - 1) {
                let [re, im] =
                    term(self.digits[i].map(i128::from), other.digits[place + N - 2 - i].map(i128::from));
                sum = [sum[0] + re, sum[1] + im];
            }
            sum
        };
        Self::carried(column, N + 3, self.exponent + other.exponent + N as i64 - 2)
    }
}

impl<const N: usize> Scalar for Limbs<N> {
    fn rounded(value: &Big, _: u32) -> Self {
        let width = i64::from(WIDTH);
        let top = (value.exponent + value.re.bits().max(value.im.bits()) as i64).div_euclid(width);
        let exponent = top - N as i64;
        let digit = |part: &BigInt, place: usize| {
            let (places, size) = (value.exponent - (exponent + place as i64) * width, part.magnitude());
            let moved = if places >= 0 { size << places } else { size >> -places };
            let digit = moved.iter_u64_digits().next().unwrap_or(0) & ((1 << WIDTH) - 1);
            BigInt::from_biguint(part.sign(), digit.into()).to_i128().unwrap_or(0)
        };
        Self::carried(|place| [digit(&value.re, place), digit(&value.im, place)], N + 2, exponent)
    }

    fn scaled(mantissa: C64, exponent: i64, _: u32) -> Self {
        let log = rough_log(size(mantissa));
        if !log.is_finite() || !mantissa.is_finite() {
            return Self::ZERO;
        }
        let top = (exponent + log as i64).div_euclid(WIDTH.into());
        let (mut rest, mut columns) = (shifted(mantissa, exponent - top * i64::from(WIDTH)), [[0; 2]; N]);
        for column in columns.iter_mut().rev() {
            let whole = [rest.re as i64, rest.im as i64];
            (*column, rest) =
                (whole.map(i128::from), (rest - C64::new(whole[0] as f64, whole[1] as f64)) * BASE);
        }
        Self::carried(|place| *columns.get(place).unwrap_or(&[0; 2]), N + 1, top + 1 - N as i64)
    }

    fn to_big(&self) -> Big {
        let part =
            |part: usize| self.digits.iter().rfold(BigInt::ZERO, |sum, digit| (sum << WIDTH) + digit[part]);
        let exponent = if self.is_zero() { 0 } else { self.exponent * i64::from(WIDTH) };
        Big::new(part(0), part(1), exponent, N as u32 * WIDTH)
    }

    #[inline]
    fn split(&self) -> (C64, i64) {
        let digit = |place: usize| C64::new(self.digits[place][0] as f64, self.digits[place][1] as f64);
        let exponent = if self.is_zero() { 0 } else { (self.exponent + N as i64 - 1) * i64::from(WIDTH) };
        (digit(N - 1) + digit(N - 2) * BASE.recip(), exponent)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.digits[N - 1] == [0; 2]
    }

    fn plus(&self, other: &Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let places = (large.exponent - small.exponent) as usize;
        if places > N {
            return *large;
        }
        let column = |place: usize| {
            let [a, b] =
                [large.digits.get(place), small.digits.get(place + places)].map(|d| *d.unwrap_or(&[0; 2]));
            [(a[0] + b[0]).into(), (a[1] + b[1]).into()]
        };
        Self::carried(column, N + 1, large.exponent)
    }

    fn times(&self, other: &Self) -> Self {
        match () {
            () if self.is_zero() || other.is_zero() => Self::ZERO,
            () if self.is_real() || other.is_real() => {
                let (any, real) = if other.is_real() { (self, other) } else { (other, self) };
                any.product(real, |a, b| [a[0] * b[0], a[1] * b[0]])
            }
            () => self.product(other, |a, b| [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]),
        }
    }

    /// With one pass of carries for several products. It skips the zero digits of each second factor.
    fn plus_products<'a>(&self, terms: impl Iterator<Item = [&'a Self; 2]> + Clone) -> Self {
        let own = self.exponent + 1 - N as i64;
        let top = terms.clone().map(|[a, b]| a.exponent + b.exponent).fold(own, i64::max);
        let mut room = [[[0i128; 2]; N]; 2];
        let columns = &mut room.as_flattened_mut()[..N + 3];
        for (place, digit) in self.digits.iter().enumerate() {
            if let Some(column) = (place + 1).checked_sub((top - own) as usize) {
                columns[column] = digit.map(i128::from);
            }
        }
        for (count, [a, b]) in terms.enumerate() {
            let lowest = (top - a.exponent - b.exponent) as usize + N - 2;
            for (place, digit) in b.digits.iter().enumerate().filter(|(place, _)| place + N > lowest) {
                let [re, im] = digit.map(i128::from);
                let digits =
                    a.digits[lowest.saturating_sub(place)..].iter().map(|digit| digit.map(i128::from));
                let pairs = columns[place.saturating_sub(lowest)..].iter_mut().zip(digits);
                if im != 0 {
                    pairs.for_each(|(sum, [x, y])| {
                        *sum = [sum[0] + x * re - y * im, sum[1] + x * im + y * re]
                    });
                } else if re != 0 {
                    pairs.for_each(|(sum, [x, y])| *sum = [sum[0] + x * re, sum[1] + y * re]);
                }
            }
            if count % PRODUCTS_A_CARRY == PRODUCTS_A_CARRY - 1 {
                for (place, part) in (0..N + 2).flat_map(|place| [(place, 0), (place, 1)]) {
                    columns[place + 1][part] += columns[place][part] >> WIDTH;
                    columns[place][part] &= (1 << WIDTH) - 1;
                }
            }
        }
        Self::carried(|place| columns[place], N + 3, top + N as i64 - 2)
    }

    #[inline]
    fn negated(&self) -> Self {
        Limbs { digits: self.digits.map(|[re, im]| [-re, -im]), exponent: self.exponent }
    }
}

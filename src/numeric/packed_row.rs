//! A row of complex double-doubles, laid out so that row operations run in SIMD lanes.
//!
//! Each entry gets the bits that [`Cdd`] would give it, but for the sign of a zero. Eliminated equations
//! are part of a checkpoint's fingerprint, so they must not depend on the instruction set.

use bytemuck::{cast_slice, cast_slice_mut};
use num_traits::Zero;
use pulp::{Arch, Simd, WithSimd};

use super::lanes::{DoubleDouble, Lanes};
use super::{CANCELLED, Cdd, Dd, narrow};

/// The most lanes that any instruction set has.
const WIDTH: usize = 8;
/// A sum below this share of its first term is not good even to an `f64`'s digits.
pub(crate) const MANY_DIGITS_LOST: f64 = 1e-13;

/// The high and the low words of real numbers.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Block([[f64; WIDTH]; 2]);

type Reals<S> = [<S as Simd>::f64s; 2];

impl Block {
    #[inline(always)]
    fn load<S: Simd>(&self, part: usize) -> Reals<S> {
        [cast_slice(&self.0[0])[part], cast_slice(&self.0[1])[part]]
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, part: usize, [hi, lo]: Reals<S>) {
        (cast_slice_mut(&mut self.0[0])[part], cast_slice_mut(&mut self.0[1])[part]) = (hi, lo);
    }
}

/// Entries beyond its length are zero.
#[derive(Clone, Default)]
pub(crate) struct PackedRow {
    re: Vec<Block>,
    /// Empty while the row is real, which spares three quarters of the work.
    im: Vec<Block>,
    length: usize,
}

impl PackedRow {
    #[inline]
    pub fn get(&self, place: usize) -> Cdd {
        let of = |Block([hi, lo]): &Block| Dd { hi: hi[place % WIDTH], lo: lo[place % WIDTH] };
        Cdd::new(of(&self.re[place / WIDTH]), self.im.get(place / WIDTH).map_or(Dd::default(), of))
    }

    #[inline]
    pub fn set(&mut self, place: usize, Cdd { re, im }: Cdd) {
        if !im.is_zero() {
            self.make_complex();
        }
        for (blocks, part) in [(&mut self.re, re), (&mut self.im, im)] {
            if let Some(Block([hi, lo])) = blocks.get_mut(place / WIDTH) {
                (hi[place % WIDTH], lo[place % WIDTH]) = (part.hi, part.lo);
            }
        }
    }

    fn make_complex(&mut self) {
        self.im.resize(self.re.len(), Block::default());
    }

    /// Takes an entry out, and puts the last one in its place.
    pub fn swap_remove(&mut self, place: usize) -> Cdd {
        self.length -= 1;
        let entry = self.get(place);
        self.set(place, self.get(self.length));
        self.set(self.length, Cdd::zero());
        self.re.truncate(self.length.div_ceil(WIDTH));
        self.im.truncate(self.re.len());
        entry
    }

    pub fn scale(&mut self, factor: Cdd) {
        (0..self.length).for_each(|place| self.set(place, self.get(place) * factor));
    }

    /// Adds `factor` times a row of the same length, by [`cancelling_sum`](super::cancelling_sum). Returns
    /// whether an entry lost many digits.
    pub fn add_multiple(&mut self, factor: Cdd, other: &PackedRow) -> bool {
        !narrow(factor).is_zero() && Arch::new().dispatch(AddMultiple { row: self, factor, other })
    }
}

impl FromIterator<Cdd> for PackedRow {
    fn from_iter<I: IntoIterator<Item = Cdd>>(entries: I) -> Self {
        let entries = Vec::from_iter(entries);
        let re = vec![Block::default(); entries.len().div_ceil(WIDTH)];
        let mut row = PackedRow { re, im: Vec::new(), length: entries.len() };
        entries.into_iter().enumerate().for_each(|(place, entry)| row.set(place, entry));
        row
    }
}

struct AddMultiple<'a> {
    row: &'a mut PackedRow,
    factor: Cdd,
    other: &'a PackedRow,
}

impl WithSimd for AddMultiple<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        if self.factor.im.is_zero() && self.row.im.is_empty() && self.other.im.is_empty() {
            return self.run::<S, false>(DoubleDouble(simd));
        }
        self.row.make_complex();
        self.run::<S, true>(DoubleDouble(simd))
    }
}

impl AddMultiple<'_> {
    /// The imaginary parts of real rows would add only zeros, so leaving them out changes no bit.
    #[inline(always)]
    fn run<S: Simd, const IS_COMPLEX: bool>(self, lanes: DoubleDouble<S>) -> bool {
        let AddMultiple { row, factor, other } = self;
        let (rough, zero, absent) = (lanes.rough(), lanes.constant(0.0), Block::default());
        let (a, b, mut lost) = (lanes.splat(factor.re), lanes.splat(factor.im), zero[0]);
        for (index, (own_re, other_re)) in row.re.iter_mut().zip(&other.re).enumerate() {
            let other_im = other.im.get(index).unwrap_or(&absent);
            for part in 0..WIDTH / S::F64_LANES {
                let (c, d) = (other_re.load::<S>(part), other_im.load::<S>(part));
                let is_used = rough.greater(size::<S, IS_COMPLEX>(lanes, c, d), zero[0]);
                if !rough.any(is_used) {
                    continue;
                }
                let (re, mut product) = (own_re.load::<S>(part), lanes.portable_mul(a, c));
                let (mut im, mut sum_im) = (zero, zero);
                if IS_COMPLEX {
                    im = row.im[index].load::<S>(part);
                    product = lanes.sub(product, lanes.portable_mul(b, d));
                    sum_im = lanes.add(im, lanes.add(lanes.portable_mul(a, d), lanes.portable_mul(b, c)));
                }
                let sum_re = lanes.add(re, product);
                let before = size::<S, IS_COMPLEX>(lanes, re, im);
                let after = size::<S, IS_COMPLEX>(lanes, sum_re, sum_im);
                let has_lost = rough.greater(rough.mul(rough.constant(MANY_DIGITS_LOST), before), after);
                let is_rounding = rough.greater(rough.mul(rough.constant(CANCELLED), before), after);
                lost = rough.max(lost, rough.select(has_lost, before, zero[0]));
                own_re.store::<S>(part, lanes.select(is_used, lanes.select(is_rounding, zero, sum_re), re));
                if IS_COMPLEX {
                    row.im[index]
                        .store::<S>(part, lanes.select(is_used, lanes.select(is_rounding, zero, sum_im), im));
                }
            }
        }
        rough.any(rough.greater(lost, zero[0]))
    }
}

#[inline(always)]
fn size<S: Simd, const IS_COMPLEX: bool>(lanes: DoubleDouble<S>, re: Reals<S>, im: Reals<S>) -> S::f64s {
    let rough = lanes.rough();
    if IS_COMPLEX { rough.max(rough.abs(re[0]), rough.abs(im[0])) } else { rough.abs(re[0]) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Random, cancelling_sum, reciprocal, widen};

    #[test]
    fn a_row_operation_gives_the_bits_of_scalar_arithmetic() {
        let mut random = Random::new(1);
        let bits = |z: Cdd| [z.re.hi, z.re.lo, z.im.hi, z.im.lo].map(|word| (word + 0.0).to_bits());
        for length in 1..40 {
            let mut draw = || match (reciprocal(widen(random.complex())), random.below(4)) {
                (_, 0) => -Cdd::zero(),
                (z, kind) if kind == 1 || length % 3 == 0 => z.re.into(),
                (z, _) => z,
            };
            let (factor, mut pairs) = (draw(), Vec::from_iter((0..length).map(|_| [draw(), draw()])));
            if length % 2 == 0 {
                pairs[length / 2][0] = -factor * pairs[length / 2][1];
            }
            let [row, other] = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect::<PackedRow>());
            let (mut wide, mut plain) = (row.clone(), row);
            let has_lost = wide.add_multiple(factor, &other);
            assert_eq!(has_lost, length % 2 == 0 && !pairs[length / 2][0].is_zero());
            if !factor.is_zero() {
                AddMultiple { row: &mut plain, factor, other: &other }.with_simd(pulp::Scalar);
            }
            for (place, &[a, b]) in pairs.iter().enumerate() {
                let wanted = if factor.is_zero() || b.is_zero() { a } else { cancelling_sum(a, factor * b) };
                assert_eq!([bits(wide.get(place)), bits(plain.get(place))], [bits(wanted); 2]);
            }
        }
    }
}

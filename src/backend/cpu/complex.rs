//! Complex arithmetic in lanes, with real and imaginary parts in separate vectors.

use crate::numeric::Cdd;
use crate::numeric::lanes::{Lanes, Rough};

/// Aligned to a cache line, since a vector load that straddles two costs double.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Vector<L: Lanes> {
    pub re: L::Real,
    pub im: L::Real,
}

impl<L: Lanes> Vector<L> {
    #[inline(always)]
    pub fn zero() -> Self {
        Vector { re: bytemuck::Zeroable::zeroed(), im: bytemuck::Zeroable::zeroed() }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Cdd {
        Cdd::new(L::get(&self.re, lane), L::get(&self.im, lane))
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: Cdd) {
        L::set(&mut self.re, lane, value.re);
        L::set(&mut self.im, lane, value.im);
    }

    #[inline(always)]
    pub fn plus(self, lanes: L, b: Self) -> Self {
        Vector { re: lanes.add(self.re, b.re), im: lanes.add(self.im, b.im) }
    }

    #[inline(always)]
    pub fn minus(self, lanes: L, b: Self) -> Self {
        Vector { re: lanes.sub(self.re, b.re), im: lanes.sub(self.im, b.im) }
    }

    #[inline(always)]
    pub fn conjugate(self, lanes: L) -> Self {
        Vector { re: self.re, im: lanes.neg(self.im) }
    }

    #[inline(always)]
    pub fn scaled(self, lanes: L, factor: L::Real) -> Self {
        Vector { re: lanes.mul(self.re, factor), im: lanes.mul(self.im, factor) }
    }

    #[inline(always)]
    pub fn times(self, lanes: L, b: Self) -> Self {
        Vector {
            re: lanes.sub_product(lanes.mul(self.re, b.re), self.im, b.im),
            im: lanes.add_product(lanes.mul(self.re, b.im), self.im, b.re),
        }
    }

    #[inline(always)]
    pub fn plus_product(self, lanes: L, a: Self, b: Self) -> Self {
        Vector {
            re: lanes.sub_product(lanes.add_product(self.re, a.re, b.re), a.im, b.im),
            im: lanes.add_product(lanes.add_product(self.im, a.re, b.im), a.im, b.re),
        }
    }

    #[inline(always)]
    pub fn minus_product(self, lanes: L, a: Self, b: Self) -> Self {
        Vector {
            re: lanes.add_product(lanes.sub_product(self.re, a.re, b.re), a.im, b.im),
            im: lanes.sub_product(lanes.sub_product(self.im, a.re, b.im), a.im, b.re),
        }
    }

    /// The larger of the two parts' sizes.
    #[inline(always)]
    pub fn size(self, lanes: L) -> Rough<L> {
        let rough = lanes.rough();
        rough.max(rough.abs(lanes.to_rough(self.re)), rough.abs(lanes.to_rough(self.im)))
    }

    /// Scales first, since the square of a tiny pivot would underflow.
    #[inline(always)]
    pub fn inverse(self, lanes: L) -> Self {
        let rough = lanes.rough();
        let scale = lanes.widen(rough.div(rough.constant(1.0), self.size(lanes)));
        let unit = self.scaled(lanes, scale);
        let square = lanes.add_product(lanes.mul(unit.re, unit.re), unit.im, unit.im);
        unit.conjugate(lanes).scaled(lanes, lanes.div(scale, square))
    }

    #[inline(always)]
    pub fn select(lanes: L, mask: L::Mask, if_set: Self, otherwise: Self) -> Self {
        // Without this, a choice that is stored over one of its operands becomes a masked store, which AMD's
        // processors run many times slower than a blend.
        std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
        Vector {
            re: lanes.select(mask, if_set.re, otherwise.re),
            im: lanes.select(mask, if_set.im, otherwise.im),
        }
    }
}

//! The records that cross the bus. `shaders/common.wgsl` declares the same, and a test compares them.

use bytemuck::{Pod, Zeroable};

use crate::backend::{Order, Precision, Report};
use crate::numeric::lesser;

/// Set in a report's status after a division by zero was refused.
pub(super) const BROKEN: u32 = 1 << 31;
/// An order's control word has three bank numbers of two bits each, this flag, and then the slot.
pub(super) const TIME_IS_ELAPSED: u32 = 1 << 6;
pub(super) const SLOT_SHIFT: u32 = 7;
/// Few enough that an f32 holds any slot number exactly.
pub(super) const MOST_SLOTS: usize = 1 << 20;

/// A floating-point type of the device.
pub(super) trait Real: Pod + Into<f64> {
    const PRECISION: Precision;
    fn round(value: f64) -> Self;
    /// The number whose first four bytes are `word`.
    fn holding(word: u32) -> Self;
}

impl Real for f32 {
    const PRECISION: Precision = Precision::Single;
    fn round(value: f64) -> f32 {
        value as f32
    }
    fn holding(word: u32) -> f32 {
        f32::from_bits(word)
    }
}

impl Real for f64 {
    const PRECISION: Precision = Precision::Double;
    fn round(value: f64) -> f64 {
        value
    }
    fn holding(word: u32) -> f64 {
        bytemuck::cast([word, 0])
    }
}

pub(super) fn real_bytes(precision: Precision) -> usize {
    if precision == Precision::Single { 4 } else { 8 }
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    pub orders: u32,
    pub stamp: u32,
    pub transfers: u32,
    pub unknowns: u32,
    pub parameters: u32,
}

/// Which of a slot's three banks holds each of its points.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Banks {
    pub previous: u8,
    pub current: u8,
    pub trial: u8,
}

impl Banks {
    /// A load fills only the first bank.
    pub const LOADED: Banks = Banks { previous: 0, current: 0, trial: 1 };

    #[inline]
    pub fn accepted(self) -> Banks {
        Banks { previous: self.current, current: self.trial, trial: 3 - self.current - self.trial }
    }
}

/// The time, three weights and the control word.
pub(super) type DeviceOrder<R> = [R; 5];

pub(super) fn pack_order<R: Real>(order: &Order, slot: usize, banks: Banks) -> DeviceOrder<R> {
    let (elapsed, remaining) = (order.elapsed.re, order.remaining.re);
    let (time, flag) = (lesser(elapsed, remaining), TIME_IS_ELAPSED * u32::from(elapsed < remaining));
    let banks = u32::from(banks.previous | banks.current << 2 | banks.trial << 4);
    let [chord, current, previous] = order.weights.map(|weight| R::round(weight.re));
    [R::round(time), chord, current, previous, R::holding(banks | flag | (slot as u32) << SLOT_SHIFT)]
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DeviceReport {
    pub first: f32,
    pub second: f32,
    pub speed: f32,
    pub status: u32,
}

impl DeviceReport {
    /// Whether every kernel of this step left its mark, bringing the status to `stamp`.
    #[inline]
    pub fn is_complete(self, stamp: u32) -> bool {
        self.status & !BROKEN == stamp
    }

    #[inline]
    pub fn unpack(self) -> Report {
        let first = if self.status & BROKEN == 0 { self.first.into() } else { f64::INFINITY };
        Report { first, second: self.second.into(), speed: self.speed.into() }
    }
}

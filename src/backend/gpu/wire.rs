//! The records that cross the bus. The shaders declare the same, and a test compares them.

use bytemuck::{Pod, Zeroable};

use crate::backend::Precision;
use crate::numeric::C64;

/// Set in an order's status after a division by zero was refused.
pub(super) const BROKEN: u32 = 1 << 31;
/// A control word has three bank numbers of two bits each, and then the slot.
pub(super) const SLOT_SHIFT: u32 = 6;
/// Few enough that an f32 holds any slot number exactly.
pub(super) const MOST_SLOTS: usize = 1 << 18;
/// A list of orders starts with their number, and with the sizes of two dispatches.
pub(super) const LIST_HEAD_BYTES: usize = 28;
pub(super) const ORDER_BYTES: usize = 52;
/// The steps in a plan. Few paths get through more without a rejection.
pub(crate) const MOST_STEPS: usize = 5;

pub(super) fn real_bytes(precision: Precision) -> usize {
    if precision == Precision::Single { 4 } else { 8 }
}

/// Complex numbers as a device holds them.
pub(super) enum Packed {
    Single(Vec<[f32; 2]>),
    Double(Vec<C64>),
}

impl Packed {
    pub fn of(precision: Precision, values: impl Iterator<Item = C64>) -> Packed {
        match precision {
            Precision::Single => Packed::Single(values.map(|z| [z.re as f32, z.im as f32]).collect()),
            Precision::Double => Packed::Double(values.collect()),
        }
    }

    pub fn copied(precision: Precision, bytes: &[u8]) -> Packed {
        match precision {
            Precision::Single => Packed::Single(bytemuck::pod_collect_to_vec(bytes)),
            Precision::Double => Packed::Double(bytemuck::pod_collect_to_vec(bytes)),
        }
    }

    /// Appends one of so many records.
    #[inline]
    pub fn extend(&mut self, record: &[C64], records: usize) {
        match self {
            Packed::Single(values) => {
                values.reserve_exact(record.len() * records - values.len());
                values.extend(record.iter().map(|z| [z.re as f32, z.im as f32]));
            }
            Packed::Double(values) => values.extend_from_slice(record),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Packed::Single(values) => bytemuck::cast_slice(values),
            Packed::Double(values) => bytemuck::cast_slice(values),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> C64 {
        match self {
            Packed::Single(values) => C64::new(values[index][0].into(), values[index][1].into()),
            Packed::Double(values) => values[index],
        }
    }
}

/// When a step is accepted. `Pace` explains the numbers.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Terms {
    /// Coordinates smaller than this count as this large.
    pub floor: f32,
    pub contraction: f32,
    pub correction: f32,
    pub slack: f32,
    pub rounding: f32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    pub count: u32,
    pub stamp: u32,
    pub unknowns: u32,
    pub parameters: u32,
    pub tile: u32,
    pub kernels: u32,
    pub degree: u32,
    pub first: u32,
    pub terms: Terms,
}

/// A slot, and which of its three banks hold the previous, the current and the trial point.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Place(u32);

impl Place {
    /// A slot that has just been filled has only its first bank.
    pub fn filled(slot: usize) -> Place {
        Place((slot as u32) << SLOT_SHIFT | 1 << 4)
    }

    #[inline]
    pub fn slot(self) -> usize {
        (self.0 >> SLOT_SHIFT) as usize
    }

    #[inline]
    pub(super) fn current_bank(self) -> usize {
        (self.0 >> 2 & 3) as usize
    }

    /// After the trial has become the current point.
    #[inline]
    pub fn accepted(self) -> Place {
        let (current, trial) = (self.0 >> 2 & 3, self.0 >> 4 & 3);
        Place(self.0 & !63 | current | trial << 2 | (3 - current - trial) << 4)
    }
}

/// The steps that a path takes until one is rejected. Times are those that remain.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Plan {
    pub place: Place,
    pub time: f32,
    /// The length of the step that led here, or zero.
    pub previous_length: f32,
    /// The times to step to, and after them [`Plan::END`].
    pub times: [f32; MOST_STEPS],
}

impl Plan {
    pub const END: f32 = -1.0;

    /// Corrects the current point where it is.
    #[inline]
    pub fn staying(place: Place, time: f32) -> Plan {
        let mut times = [Plan::END; MOST_STEPS];
        times[0] = time;
        Plan { place, time, previous_length: 0.0, times }
    }

    /// Starts from the end of an accepted step to this time.
    #[inline]
    pub fn advance(&mut self, time: f32) {
        (self.place, self.previous_length, self.time) = (self.place.accepted(), self.time - time, time);
    }

    #[inline]
    pub(super) fn steps(&self) -> usize {
        self.times.iter().filter(|&&time| time >= 0.0).count()
    }
}

/// How a plan's last step went. All before it were accepted, and its own point is still the trial.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Reply {
    /// The step's error as a multiple of the aim. It is huge after a breakdown.
    pub error_ratio: f32,
    pub previous_error_ratio: f32,
    /// The size of the trial's tangent.
    pub speed: f32,
    /// The size of its smallest homogeniser.
    pub homogeniser: f32,
    pub(super) status: u32,
}

impl Reply {
    #[inline]
    pub fn steps_before(&self) -> usize {
        (self.status % 8) as usize
    }

    #[inline]
    pub(super) fn stamp(&self) -> u32 {
        self.status / 8
    }
}

//! A program's constants: literals, which may shape it, and data, which may not.

use num_traits::One;

use crate::numeric::{C64, Cdd, Dd, widen};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Coefficient {
    pub(super) value: Cdd,
    /// Data is never folded by its value, so a program's structure does not depend on it.
    pub(super) is_data: bool,
    /// Whether it is stored once with its equals. Data that could agree by chance is not.
    pub(super) is_shared: bool,
    /// Whether a real value takes the cheaper real multiplication. Data that is real by chance does not.
    pub(super) may_be_real: bool,
}

impl Coefficient {
    pub fn literal(value: Cdd) -> Self {
        Coefficient { value, is_data: false, is_shared: true, may_be_real: true }
    }

    pub fn real(value: f64) -> Self {
        Self::literal(Cdd::from(Dd::from(value)))
    }

    pub fn data(value: Cdd) -> Self {
        Coefficient { value, is_data: true, is_shared: false, may_be_real: false }
    }

    pub fn real_data(value: f64) -> Self {
        Coefficient { may_be_real: true, ..Self::rounded_data(value.into()) }
    }

    /// Data that a program uses many times, and that equals no other by chance.
    pub fn shared_data(value: Cdd) -> Self {
        Coefficient { is_shared: true, ..Self::data(value) }
    }

    pub fn rounded_data(value: C64) -> Self {
        Self::data(widen(value))
    }

    pub(super) fn is_one(self) -> bool {
        !self.is_data && self.value.is_one()
    }

    /// Products of a few of these are exact in double-double.
    pub(super) fn is_small_integer(self) -> bool {
        let rounded = f64::from(self.value.re.hi as i16);
        self.value == Cdd::from(Dd::from(rounded))
    }

    pub(super) fn times(self, other: Self) -> Self {
        match (self.is_one(), other.is_one()) {
            (true, _) => other,
            (_, true) => self,
            _ => self.joined(other, self.value * other.value),
        }
    }

    /// A value that comes from both coefficients.
    pub(super) fn joined(self, other: Self, value: Cdd) -> Self {
        Coefficient {
            value,
            is_data: self.is_data || other.is_data,
            is_shared: self.is_shared && other.is_shared,
            may_be_real: self.may_be_real && other.may_be_real,
        }
    }

    pub(super) fn bits(self) -> [u64; 4] {
        let Cdd { re, im } = self.value;
        // Adding zero makes -0 and 0 alike.
        [re.hi, re.lo, im.hi, im.lo].map(|part| (part + 0.0).to_bits())
    }
}

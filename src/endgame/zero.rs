//! The one test for zero. Singular, infinite, real, equal, "vanishes here" and "the trace is linear" all
//! claim that some number is zero. Sizes here are binary logarithms.
//!
//! A number is not zero if it stands clear of its error. It is zero if it stays within an error, or
//! goes on shrinking, beyond the horizon. Otherwise it takes more precision to say.

use crate::track::thresholds::*;

/// How many bits smaller than by chance the input's own digits and range could make a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Horizon {
    /// For a distance, a value or a time.
    pub near: u32,
    /// For the inverse size of a root.
    pub far: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zero {
    Yes,
    No,
    Undecided,
}

/// How long and how varied a system's coefficients are, in bits, once it is scaled.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct InputSize {
    pub digits: f64,
    pub range: f64,
    pub degree: u32,
}

impl InputSize {
    /// What a numerical judgement needs: each coefficient could be one coincidence.
    pub fn least_horizon(self) -> Horizon {
        if self.digits + self.range < ORDINARY_INPUT + 1.0 {
            return Horizon::ORDINARY;
        }
        let near = (self.digits + self.range + self.range.min(MOST_MISSCALING)) as u32;
        Horizon { near, far: near.max(self.range as u32 * self.degree.clamp(2, MOST_POWER)) }
    }

    /// Distances are relative to a root's size, so a singular root of so many bits can hide a neighbour
    /// as well as so many more digits can.
    pub fn with_singular_root(self, bits: f64) -> InputSize {
        InputSize { digits: self.digits + if bits > ORDINARY_SIZE { bits } else { 0.0 }, ..self }
    }

    /// What it gets where that is cheap: powers can multiply a coincidence by the degree.
    pub fn full_horizon(self) -> Horizon {
        let (bits, most) = (self.digits + self.range, -f64::from(f64::MIN_EXP));
        Horizon::of(((bits * f64::from(self.degree)).min(bits + most) - ORDINARY_INPUT) as u32)
            .join(self.least_horizon())
    }
}

impl Horizon {
    /// Enough for short coefficients of like size.
    pub const ORDINARY: Horizon = Horizon { near: 0, far: 0 };

    pub fn of(bits: u32) -> Horizon {
        Horizon { near: bits, far: bits }
    }

    pub fn covers(self, other: Horizon) -> bool {
        self.join(other) == self
    }

    pub fn join(self, other: Horizon) -> Horizon {
        Horizon { near: self.near.max(other.near), far: self.far.max(other.far) }
    }

    /// The bits to which a number of ordinary size must vanish.
    pub fn bits(self) -> f64 {
        2.0 * ORDINARY_SIZE + f64::from(self.near.max(self.far))
    }

    /// Judges a number by its size and its error, both relative to what it could have been.
    pub fn test(self, size: f64, error: f64) -> Zero {
        match () {
            () if size > error + CLEAR_OF_ERROR => Zero::No,
            () if error <= -self.bits() => Zero::Yes,
            () => Zero::Undecided,
        }
    }
}

/// A number that is watched along a path.
#[derive(Clone, Copy)]
pub(super) struct Shrinking {
    pub size: f64,
    /// The power of `s` that it goes like.
    pub valuation: f64,
    /// `-log₂ s`
    pub depth: f64,
}

impl Shrinking {
    /// Whether it has shrunk so many bits further than chance explains, with that allowance taken
    /// `caution` times.
    pub fn is_beyond(self, bits: u32, caution: f64) -> bool {
        let beyond = -self.size - f64::from(bits);
        let is_deep = bits == 0
            && self.depth >= caution * ORDINARY_DEPTH
            && beyond >= caution * ORDINARY_DEPTH * self.valuation;
        self.valuation > 1.0 / MOST_WINDING && (is_deep || beyond >= caution * ORDINARY_SIZE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_within_its_error_is_zero_only_beyond_the_inputs_own_digits() {
        let horizon = |digits, range| InputSize { digits, range, degree: 3 }.least_horizon();
        assert_eq!(horizon(4.0, 6.0), Horizon::ORDINARY);
        assert_eq!(Horizon::ORDINARY.test(-101.0, -100.0), Zero::Yes);
        assert_eq!(horizon(120.0, 0.0).test(-101.0, -100.0), Zero::Undecided);
        assert_eq!(horizon(120.0, 0.0).test(-120.0, -230.0), Zero::No);
        assert_eq!(horizon(120.0, 0.0).test(f64::NEG_INFINITY, -230.0), Zero::Yes);
        assert_eq!(horizon(0.0, 0.0).test(f64::NAN, f64::NAN), Zero::Undecided);
    }
}

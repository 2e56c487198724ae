//! How paths are to be tracked, and how they end.

use super::Horizon;
use crate::homotopy::Point;
use crate::numeric::C64;
use crate::track::Care;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Policy {
    pub care: Care,
    pub horizon: Horizon,
    /// Whether a trace test will show if a path was wrongly taken to diverge.
    pub is_checked: bool,
    /// Whether a path that double-double leaves open is worth the budget.
    pub may_climb: bool,
    /// Whether the paths that `f64` does not decide are left open, since a count may show them to be needless.
    pub defers: bool,
    /// Whether no coordinate of a start is zero, and all roots are tracked together. A small coordinate must
    /// then keep its own digits, and a landing that went to another path's root shows as a duplicate.
    pub is_toric: bool,
    /// Whether singular ends are of no use, so that they need a verdict but no digits.
    pub drops_singular: bool,
    /// The bits that a singular end must have, if they are more than the horizon calls for.
    pub digits: u32,
    /// The exact number of roots with multiplicity, and whether these paths lead to all of them. Once so
    /// many have ended, the others need no verdict.
    pub roots: Option<u64>,
    pub is_last_stage: bool,
}

impl Policy {
    pub fn swift(horizon: Horizon) -> Self {
        Policy {
            care: Care::Swift,
            horizon,
            is_checked: false,
            may_climb: true,
            defers: false,
            is_toric: false,
            drops_singular: false,
            digits: 0,
            roots: None,
            is_last_stage: false,
        }
    }

    /// For paths that others can make up for.
    pub fn cheap() -> Self {
        Policy { may_climb: false, ..Policy::swift(Horizon::ORDINARY) }
    }

    /// Double-double seldom reaches a further horizon, so it is then only the first step of the climb.
    pub fn climbs_at_once(self) -> bool {
        self.may_climb && (self.horizon != Horizon::ORDINARY || self.digits > 0)
    }

    pub fn with(self, care: Care) -> Self {
        Policy { care, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The path could not be followed to near its end.
    Stalled,
    /// Its end is undecided at the highest precision that it got.
    Unresolved,
    /// It ends at the same regular point as another path, however carefully both are tracked.
    Jumped,
}

impl Failure {
    /// As in "a path ...".
    pub fn describe(self) -> &'static str {
        match self {
            Failure::Stalled => "stalled",
            Failure::Unresolved => "had no clear end at the precision that the budget allows",
            Failure::Jumped => "jumped to another path",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Regular,
    Singular,
    AtInfinity,
    Failed(Failure),
}

#[derive(Clone, Debug)]
pub(crate) struct End {
    pub fate: Fate,
    /// The normalised limit of a finite path, and otherwise empty.
    pub point: Point,
    /// How far each coordinate may be off, beyond its own last digits.
    pub error: f64,
    /// An estimate of `|J⁻¹|` for the scaled equations.
    pub condition: f64,
    /// For a path that ends badly, where it was at a time common to all paths. Jumps show here.
    pub trail: Option<Box<Trail>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Trail {
    pub point: Point,
    pub error: f64,
    /// For a diverging path, its homogenisers' product in a fixed chart, from then on at every second decade.
    pub homogenisers: Vec<C64>,
}

impl End {
    pub fn without_point(fate: Fate) -> Self {
        End { fate, point: Point::default(), error: 0.0, condition: f64::INFINITY, trail: None }
    }

    pub fn is_finite(&self) -> bool {
        matches!(self.fate, Fate::Regular | Fate::Singular)
    }
}

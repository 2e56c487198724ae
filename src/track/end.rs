//! How paths are to be tracked, and how they end.

use crate::homotopy::Point;
use crate::numeric::C64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Care {
    /// Long steps, from `f32`.
    Swift,
    /// Shorter steps, from `f64`.
    Careful,
    Meticulous,
    /// Like `Careful`, with two more iterations that check each step. It keeps to a path that runs close
    /// beside another, where a jump would meet no second path. Paths to singular ends can crawl.
    Wary,
}

/// How far a path that seems to diverge is followed, in case it turns back to a large root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Depth {
    /// For generic slices, whose points are seldom large, and which the trace test checks.
    Shallow,
    Normal,
    /// As far as double-double reaches. Any depth becomes this when few paths need it.
    Deep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Policy {
    pub care: Care,
    pub depth: Depth,
}

impl Policy {
    pub fn swift(depth: Depth) -> Self {
        Policy { care: Care::Swift, depth }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Even double-double could not advance the path.
    Stalled,
    /// The endgame found no limit.
    NoLimit,
    /// It ends at the same regular point as another path, however carefully both are tracked.
    Jumped,
    /// It cannot be told apart from paths that end elsewhere. More care would not help.
    Entangled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Regular,
    /// The path goes round the end this many times before it closes.
    Singular {
        winding: u32,
    },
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
    pub heights: Vec<C64>,
}

impl End {
    pub fn without_point(fate: Fate) -> Self {
        End { fate, point: Vec::new(), error: 0.0, condition: f64::INFINITY, trail: None }
    }

    pub fn is_finite(&self) -> bool {
        matches!(self.fate, Fate::Regular | Fate::Singular { .. })
    }
}

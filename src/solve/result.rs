//! What a computation returns. These types are also the JSON result format.

use serde::{Deserialize, Serialize};

use super::Method;
use crate::endgame::Basis;
use crate::formats::Version;
use crate::numeric::C64;

/// The solutions of a system.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solutions {
    pub(crate) format: Version,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// Whether every path is accounted for. If not, solutions may be missing.
    pub complete: bool,
    /// Why the result is complete. Absent if it is not, or if it was saved before this was recorded.
    #[serde(default)]
    pub basis: Option<Basis>,
    /// The method that was used. Absent if the solutions came from those of another system, or if the
    /// result was saved before this was recorded.
    #[serde(default)]
    pub method: Option<Method>,
    /// For an overdetermined system with no solution, up to five points that nearly solve it, the nearest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub near_misses: Vec<NearMiss>,
    /// How the system was changed for solving, in words.
    #[serde(default)]
    pub presolve: Vec<String>,
    /// Why the result is not complete.
    pub reasons: Vec<String>,
    /// What else the user should know.
    pub warnings: Vec<String>,
    /// Each isolated solution once, the real ones first.
    pub solutions: Vec<Solution>,
    /// The solution sets of positive dimension, highest first.
    pub components: Vec<Component>,
    /// How the paths ended.
    pub paths: PathCounts,
    /// The stages of the cascade.
    pub stages: Vec<Stage>,
    /// Where the steps were taken.
    pub backend: BackendUse,
    /// The seed of the random choices.
    pub seed: u64,
    /// The time taken.
    pub seconds: f64,
    /// What was not looked for or not kept, in words. Whatever builds on the result then has doubts.
    #[serde(default)]
    pub omitted: Vec<String>,
    /// The system in the plain format, so that a saved result stands alone.
    pub(crate) system: String,
    /// For each projective group, the form `c` with `c·x = 1` at the witness points.
    pub(crate) charts: Vec<Vec<C64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) origin: Option<Origin>,
}

/// A point near the solutions, where those are too far out for `f64` to show how they lie to each other.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// Integers or fractions.
    pub x: Vec<String>,
    /// The value there of each slice of the largest component.
    pub slices: Vec<C64>,
}

/// A point at which the sum of the squares of the equations' relative values is least nearby.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NearMiss {
    /// The coordinates, in the order of [`Solutions::variables`].
    pub x: Vec<C64>,
    /// The largest value of an equation over the sum of its terms' sizes. It is at most 0.01.
    pub residual: f64,
}

/// An isolated solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The coordinates. In a projective group, the largest is 1.
    pub x: Vec<C64>,
    /// The coordinates as decimal real and imaginary parts, all of whose digits are right. They are there
    /// with [`Options::digits`](crate::Options::digits), where two solutions agree to 11 digits of their
    /// largest coordinate, and where `f64` cannot hold a coordinate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub precise: Option<Vec<[String; 2]>>,
    /// Whether the solution equals its conjugate, to within its accuracy.
    pub real: bool,
    /// Whether the Jacobian loses rank here.
    pub singular: bool,
    /// The number of paths that end here.
    pub multiplicity: u32,
    /// The largest value of an equation, relative to the sum of the sizes of its terms.
    pub residual: f64,
    /// An estimate of the norm of the scaled Jacobian's inverse. It is 1e32 at a singular solution.
    pub condition: f64,
    /// The coordinates less the result's origin, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) offset: Option<Vec<C64>>,
}

/// A solution set of positive dimension, as a witness set.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Component {
    /// The complex dimension.
    pub dimension: usize,
    /// The number of witness points.
    pub degree: usize,
    /// The largest multiplicity of a witness point. On an irreducible component they are all equal.
    pub multiplicity: u32,
    /// Whether monodromy and the trace test showed this to be one irreducible component.
    pub irreducible: bool,
    /// The slices, each as `c` in `c[0] + c[1] x[0] + c[2] x[1] + … = 0`.
    pub slices: Vec<Vec<C64>>,
    /// The points of the set on the slices.
    pub points: Vec<WitnessPoint>,
}

/// A point of a [`Component`] on its slices.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WitnessPoint {
    /// The coordinates.
    pub x: Vec<C64>,
    /// The coordinates as decimal real and imaginary parts, all of whose digits are right. They are there
    /// where `f64` is not enough to go on from the point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub precise: Option<Vec<[String; 2]>>,
    /// The number of paths that end here.
    pub multiplicity: u32,
    /// The coordinates less the result's origin, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) offset: Option<Vec<C64>>,
}

/// How many paths were tracked, and what became of them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathCounts {
    /// All paths, those of checks included.
    pub tracked: u64,
    /// The paths that diverged.
    pub at_infinity: u64,
    /// How many times a path was tracked again, more carefully.
    pub retracked: u64,
    /// The paths whose end is unknown. In monodromy, other loops can make up for them.
    pub failed: u64,
}

/// One step of the cascade.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// The equation that came in, counted from 1.
    pub equation: usize,
    /// The paths that this took. A linear equation takes none.
    pub paths: usize,
    /// The time that this took.
    pub seconds: f64,
}

/// Where the predictor-corrector steps were taken.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BackendUse {
    /// `gpu` if an adapter was used, and otherwise `cpu`.
    pub name: String,
    /// The adapter, or the CPU's instruction set.
    pub adapter: String,
    /// Whether the adapter is an emulation on the CPU.
    pub software: bool,
    /// Steps on the adapter.
    pub device_steps: u64,
    /// Steps on the CPU.
    pub host_steps: u64,
}

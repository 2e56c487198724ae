//! What a stepper on the host does: given an order for each path, it tries one step and reports three numbers.
//!
//! A stepper has a number of slots, each of which holds one path's parameters and three of its
//! points, `previous`, `current` and `trial`, each with its tangent `dx/ds`. One step is:
//!
//! 1. On [`Action::AcceptAndTry`], `previous ← current` and `current ← trial`.
//! 2. In each group, move to the chart through the current point `x` and orthogonal to it. With
//!    `⟨v⟩ = xᴴv / xᴴx`, the previous point `p` and the tangents become
//!    `p' = p / ⟨p⟩`, `ṗ' = (ṗ - p'⟨ṗ⟩) / ⟨p⟩` and `ẋ' = ẋ - x⟨ẋ⟩`.
//! 3. Predict `y = x + w₀(p' - x) + w₁ẋ' + w₂ṗ'`, and scale each group of `y` so that its largest
//!    real or imaginary part has size one.
//! 4. Twice: evaluate the program at `y`, add the row `[yᴴ | 0 | 0]` for each group, solve
//!    `J [Δ | v] = [H | ∂H/∂s]`, and set `y ← y - Δ`.
//! 5. Store `y` as `trial`, with the tangent `-v` from the second solve.
//!
//! In `f32`, the CPU may approximate the second solve with the factors of the first. A device always does,
//! and takes the same steps several at a time: see `gpu/stepper.rs`.
//!
//! The host chooses the weights, so it alone decides on step sizes and on the kind of predictor.

use crate::error::Result;
use crate::numeric::{C64, Cdd};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Precision {
    Single,
    Double,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Action {
    /// The slot is empty. Its points and its report may become anything.
    #[default]
    Idle,
    /// Step from `current`, forgetting the last trial.
    Try,
    AcceptAndTry,
    /// Correct the trial further, with no prediction.
    Refine,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Order {
    pub action: Action,
    /// The time to step to, as `s` and as `1 - s`. The smaller of the two is the accurate one.
    pub remaining: C64,
    pub elapsed: C64,
    pub weights: [C64; 3],
    /// Coordinates smaller than this count as this large in the norm of a [`Report`].
    pub floor: f64,
    /// Solve for a fixed generic vector in place of `∂H/∂s`, so that `speed` estimates `|J⁻¹|`. An
    /// equation whose terms are large has a larger entry, so that this also bounds the effect of rounding.
    /// With a low floor, one whose terms are small has a smaller entry too.
    pub probe: bool,
}

impl Order {
    pub const FLOOR: f64 = 0.03;
}

/// Sizes are `max |vᵢ| / max(|yᵢ|, floor)`, where `|z|` is the larger of `|re z|` and `|im z|`.
/// After a breakdown, such as a zero pivot, at least one of the three is infinite or NaN.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    /// The size of the first Newton correction.
    pub first: f64,
    pub second: f64,
    /// The size of the trial's tangent.
    pub speed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored {
    Current,
    Trial,
}

pub(crate) trait Stepper {
    fn slots(&self) -> usize;

    /// Puts a path in a slot: `previous` and `current` become `point`, with zero tangents. The
    /// slot's next action is [`Action::Try`].
    fn load(&mut self, slot: usize, point: &[Cdd], parameters: &[Cdd]);

    /// Steps the first `orders.len()` slots and waits for their reports.
    fn step(&mut self, orders: &[Order], reports: &mut [Report]) -> Result<()>;

    /// Appends the wanted points to `points`, one after another.
    fn read(&mut self, wanted: &[(usize, Stored)], points: &mut Vec<Cdd>) -> Result<()>;
}

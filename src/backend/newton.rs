//! What a stepper does for difficult paths: single iterations of Newton's method, from a point that the
//! host has predicted. Every size here is a binary logarithm, and there is one for each unknown.

use crate::numeric::Polar;

/// Where Newton's method starts.
#[derive(Clone)]
pub(crate) struct Trial<N> {
    pub point: Vec<N>,
    /// The time `s`.
    pub time: N,
    /// In each group, the unknown that is held.
    pub pivots: Vec<usize>,
    /// The size that each unknown is measured against. Pivoting then keeps the small ones' digits.
    pub units: Vec<f64>,
}

/// After a breakdown, such as a zero pivot, some correction is infinite or NaN.
#[derive(Clone, Default)]
pub(crate) struct Iteration {
    pub corrections: Vec<f64>,
    /// How far rounding, of the coefficients too, can move the solution.
    pub rounding: Vec<f64>,
    /// The corrected point's.
    pub sizes: Vec<f64>,
    /// The Jacobian's, before the correction.
    pub determinant: Polar,
}

pub(crate) struct Solved<N> {
    pub point: Vec<N>,
    /// `dx/ds`
    pub tangent: Vec<N>,
}

pub(crate) trait NewtonStepper<N> {
    fn slots(&self) -> usize;

    fn set_parameters(&mut self, slot: usize, parameters: &[N]);

    fn load(&mut self, slot: usize, trial: &Trial<N>);

    /// Corrects the points of all slots once.
    fn iterate(&mut self);

    fn report(&self, slot: usize, iteration: &mut Iteration);

    fn read(&self, slot: usize) -> Solved<N>;
}

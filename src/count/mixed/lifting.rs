//! A random lifting on a dyadic grid, so that ties can be told exactly.

use crate::numeric::Random;

/// No height has more bits on the grid.
const BITS: i32 = 50;

/// The noise covers at least 2 to this power steps of the grid, and four times more after each tie.
const LEAST_NOISE_BITS: u32 = 20;

pub(super) struct Lifting {
    /// The heights of each support's points, in units.
    pub steps: Vec<Vec<i64>>,
    /// A power of two.
    pub unit: f64,
}

impl Lifting {
    /// `ties` liftings were drawn before, in vain. `None` if a number is not finite.
    pub fn new(heights: &[Vec<f64>], noise: f64, ties: u32, random: &mut Random) -> Option<Self> {
        let noise = noise.abs();
        let mut largest = noise;
        for height in heights.iter().flatten() {
            largest = largest.max(Some(height.abs() + noise).filter(|size| size.is_finite())?);
        }
        let exponent = if largest > 0.0 { (largest.to_bits() >> 52) as i32 + 1 } else { 1023 };
        let unit = f64::from_bits(((exponent - BITS).max(1) as u64) << 52);
        let width = (noise / unit).max((1u64 << (LEAST_NOISE_BITS + 2 * ties)) as f64);
        let mut lift =
            |height: &f64| (height / unit).ceil() as i64 + (random.uniform() * (width - 1.0)) as i64;
        let steps = heights.iter().map(|heights| heights.iter().map(&mut lift).collect()).collect();
        Some(Lifting { steps, unit })
    }

    pub fn values(&self) -> Vec<Vec<f64>> {
        self.steps.iter().map(|steps| steps.iter().map(|&step| step as f64 * self.unit).collect()).collect()
    }
}

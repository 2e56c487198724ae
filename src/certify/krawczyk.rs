//! Krawczyk's test, on one box in each lane. `docs/certification.md` states the theorem.

use super::ball::Ball;
use super::circuit::Circuit;
use super::inverse::invert;
use super::number::{Radius, Working};
use crate::numeric::C64;

/// How often a box that fails is grown to hold its image.
pub(super) const INFLATIONS: usize = 6;

/// The map under test is the equations, and then `x[k] - 1` for the fixed coordinate `k` of each
/// projective group. Matrices are square, and stored by rows.
pub(super) struct Krawczyk<'a, C: Working> {
    circuit: &'a Circuit,
    /// For each lane, the fixed coordinates. The centre is exactly 1 there.
    fixed: Vec<Vec<usize>>,
    pub boxes: Vec<Ball<C>>,
    zero: Ball<C>,
    values: Vec<Ball<C>>,
    fine_values: Vec<Ball<C::Fine>>,
    adjoints: Vec<Option<Ball<C>>>,
    jacobian: Vec<Ball<C>>,
    inverse: Vec<C>,
}

impl<'a, C: Working> Krawczyk<'a, C> {
    /// `zero` sets the precision.
    #[inline(always)]
    pub fn new(
        circuit: &'a Circuit,
        constants: impl Iterator<Item = Ball<C::Fine>>,
        zero: C,
        unknowns: usize,
    ) -> Self {
        let fine_values = circuit.values(constants, &Ball::exactly(zero.to_fine()));
        let mut values = Vec::with_capacity(fine_values.len());
        for value in &fine_values {
            values.push(Ball::from_fine(value));
        }
        let zero = Ball::exactly(zero);
        Krawczyk {
            circuit,
            fixed: vec![Vec::new(); C::Radius::LANES],
            boxes: vec![zero.clone(); unknowns],
            adjoints: vec![None; values.len()],
            values,
            fine_values,
            jacobian: vec![zero.clone(); unknowns * unknowns],
            inverse: vec![zero.centre.clone(); unknowns * unknowns],
            zero,
        }
    }

    /// Chooses a lane's fixed coordinates.
    pub fn fix(&mut self, lane: usize, fixed: &[usize]) {
        fixed.clone_into(&mut self.fixed[lane]);
        self.fix_coordinates(lane);
    }

    fn fix_coordinates(&mut self, lane: usize) {
        self.fixed[lane].iter().for_each(|&k| self.boxes[k].centre.set_one(lane));
    }

    /// The equations' values over the boxes.
    #[inline(always)]
    pub fn ranges(&mut self) -> Vec<Ball<C>> {
        self.circuit.evaluate(&self.boxes, &mut self.values);
        self.circuit.outputs().map(|output| self.values[output].clone()).collect()
    }

    /// Inverts the Jacobian at the centres, and moves them back by Newton's steps, which it returns.
    /// `relative` chooses pivots by the coordinates' sizes.
    #[inline(always)]
    pub fn improve(&mut self, relative: bool) -> Vec<Ball<C>> {
        let one = self.zero.radius.like(1.0);
        let mut scales = Vec::with_capacity(self.boxes.len());
        for disc in &mut self.boxes {
            disc.radius = one.like(0.0);
            scales.push(if relative { disc.centre.magnitude() + one.like(1e-100) } else { one });
        }
        self.enclose_jacobian();
        for (entry, ball) in self.inverse.iter_mut().zip(&self.jacobian) {
            entry.clone_from(&ball.centre);
        }
        invert(&mut self.inverse, &scales);
        let steps = self.newton_steps();
        for (disc, step) in self.boxes.iter_mut().zip(&steps) {
            disc.centre = disc.centre.plus(&step.centre.negated()).0;
        }
        (0..C::Radius::LANES).for_each(|lane| self.fix_coordinates(lane));
        steps
    }

    /// After `improve`, looks for a box about each centre that holds exactly one root, with radii of at
    /// least `least` as far as that goes. Returns the lanes where that is proved, as bits.
    #[inline(always)]
    pub fn prove(&mut self, least: &[C::Radius], inflations: usize) -> u32 {
        let (steps, two) = (self.newton_steps(), self.zero.radius.like(2.0));
        for (disc, step) in self.boxes.iter_mut().zip(&steps) {
            disc.radius =
                (step.magnitude() * two).plus_product(disc.centre.magnitude(), disc.centre.roundoff());
        }
        for (disc, &least) in self.boxes.iter_mut().zip(least) {
            disc.radius = disc.radius.max(least);
        }
        let mut proved = 0u32;
        for _ in 0..inflations {
            let image = self.image(&steps);
            for lane in 0..C::Radius::LANES {
                // A NaN or an infinite image fails this comparison.
                if self.boxes.iter().zip(&image).all(|(disc, image)| image.get(lane) < disc.radius.get(lane))
                {
                    proved |= 1 << lane;
                } else if proved & 1 << lane == 0 {
                    for (disc, &image) in self.boxes.iter_mut().zip(&image) {
                        disc.radius.set(lane, disc.radius.max(two * image).get(lane));
                    }
                }
            }
            if proved.count_ones() as usize == C::Radius::LANES {
                break;
            }
        }
        proved
    }

    #[inline(always)]
    fn enclose_jacobian(&mut self) {
        let n = self.boxes.len();
        self.circuit.evaluate(&self.boxes, &mut self.values);
        self.circuit.differentiate(&self.values, &mut self.adjoints, self.jacobian.chunks_exact_mut(n));
        let chart_rows = &mut self.jacobian[n * self.circuit.outputs().len()..];
        chart_rows.fill(self.zero.clone());
        for (lane, fixed) in self.fixed.iter().enumerate() {
            for (row, &k) in chart_rows.chunks_exact_mut(n).zip(fixed) {
                row[k].centre.set_one(lane);
            }
        }
    }

    /// Encloses `Y f(c)`, for the inverse `Y` and the centres `c`. The charts' equations are zero there.
    #[inline(always)]
    fn newton_steps(&mut self) -> Vec<Ball<C>> {
        let n = self.boxes.len();
        let (mut centres, mut residuals) = (Vec::with_capacity(n), Vec::with_capacity(n));
        for disc in &self.boxes {
            centres.push(Ball::exactly(disc.centre.to_fine()));
        }
        self.circuit.evaluate(&centres, &mut self.fine_values);
        for output in self.circuit.outputs() {
            residuals.push(Ball::from_fine(&self.fine_values[output]));
        }
        let mut steps = vec![self.zero.clone(); n];
        for (step, row) in steps.iter_mut().zip(self.inverse.chunks_exact(n)) {
            for (entry, residual) in row.iter().zip(&residuals) {
                *step = step.plus_product(&Ball::exactly(entry.clone()), residual);
            }
        }
        steps
    }

    /// An upper bound on `|Y f(c)| + |I - Y J| r`, for every Jacobian `J` over the box of radii `r`.
    /// The product with the centres of `J` is in plain arithmetic, with a bound known beforehand.
    #[inline(always)]
    fn image(&mut self, steps: &[Ball<C>]) -> Vec<C::Radius> {
        self.enclose_jacobian();
        let (n, zero) = (self.boxes.len(), &self.zero.centre);
        let rounding = zero.radius((3 * n + 3) as f64) * zero.roundoff();
        let mut spreads = Vec::with_capacity(n);
        for row in self.jacobian.chunks_exact(n) {
            let mut spread = zero.radius(0.0);
            for (entry, disc) in row.iter().zip(&self.boxes) {
                let doubt = entry.radius.plus_product(rounding, entry.centre.magnitude()).upper();
                spread = spread.plus_product(doubt, disc.radius);
            }
            spreads.push(spread.upper());
        }
        let (mut image, mut defects) = (Vec::with_capacity(n), vec![zero.clone(); n]);
        for (i, inverse_row) in self.inverse.chunks_exact(n).enumerate() {
            defects.fill(zero.clone());
            defects[i] = zero.like(-C64::ONE);
            for (factor, row) in inverse_row.iter().zip(self.jacobian.chunks_exact(n)) {
                for (defect, entry) in defects.iter_mut().zip(row) {
                    *defect = defect.plus_product(factor, &entry.centre).0;
                }
            }
            let mut bound = steps[i].magnitude().plus_product(rounding, self.boxes[i].radius);
            for j in 0..n {
                bound = bound.plus_product(defects[j].magnitude(), self.boxes[j].radius);
                bound = bound.plus_product(inverse_row[j].magnitude(), spreads[j]);
            }
            image.push(bound.upper());
        }
        image
    }
}

//! Krawczyk's test, on one box in each SIMD lane. `docs/certification.md` states the theorem.

use pulp::Simd;

use super::ball::{Ball, Compensated, Enclosure, ROUNDOFF, magnitude, upper};
use super::circuit::Circuit;
use super::inverse::invert;
use super::wide::{Complex, Real};
use crate::numeric::C64;

/// How often a box that fails is grown to hold its image.
const INFLATIONS: usize = 6;

/// The map under test is the equations, and then `x[k] - 1` for the fixed coordinate `k` of each
/// projective group. Matrices are square, and stored by rows.
pub(super) struct Krawczyk<'a, S: Simd> {
    simd: S,
    circuit: &'a Circuit,
    /// For each lane, the fixed coordinates. The centre is exactly 1 there.
    fixed: Vec<Vec<usize>>,
    pub boxes: Vec<Ball<S>>,
    values: Vec<Ball<S>>,
    compensated: Vec<Compensated<S>>,
    adjoints: Vec<Option<Ball<S>>>,
    jacobian: Vec<Ball<S>>,
    inverse: Vec<Complex<S>>,
}

impl<'a, S: Simd> Krawczyk<'a, S> {
    pub fn new(simd: S, circuit: &'a Circuit, unknowns: usize) -> Self {
        let (zero, operations) = (Ball::point(simd, C64::ZERO), circuit.operation_count());
        Krawczyk {
            simd,
            circuit,
            fixed: vec![Vec::new(); S::F64_LANES],
            boxes: vec![zero; unknowns],
            values: vec![zero; operations],
            compensated: vec![Compensated::exactly(zero.centre); operations],
            adjoints: vec![None; operations],
            jacobian: vec![zero; unknowns * unknowns],
            inverse: vec![zero.centre; unknowns * unknowns],
        }
    }

    pub fn load(&mut self, lane: usize, centre: &[C64], fixed: &[usize]) {
        self.boxes.iter_mut().zip(centre).for_each(|(disc, &z)| disc.centre.set(lane, z));
        fixed.clone_into(&mut self.fixed[lane]);
        self.fix_coordinates(lane);
    }

    fn fix_coordinates(&mut self, lane: usize) {
        self.fixed[lane].iter().for_each(|&k| self.boxes[k].centre.set(lane, C64::ONE));
    }

    /// The equations' values over the boxes.
    #[inline(always)]
    pub fn ranges(&mut self) -> Vec<Ball<S>> {
        self.circuit.evaluate(self.simd, &self.boxes, &mut self.values);
        self.circuit.outputs().map(|output| self.values[output]).collect()
    }

    /// Moves each centre by a step of Newton's method, and looks for a box about it that holds exactly
    /// one root. Returns the lanes where that is proved, as bits. `relative` chooses pivots by the
    /// coordinates' sizes.
    #[inline(always)]
    pub fn attempt(&mut self, relative: bool) -> u32 {
        let one = Real::splat(self.simd, 1.0);
        let mut scales = Vec::with_capacity(self.boxes.len());
        for disc in &mut self.boxes {
            disc.radius = one.like(0.0);
            scales.push(if relative { magnitude(disc.centre) + one.like(1e-100) } else { one });
        }
        self.enclose_jacobian();
        for (entry, ball) in self.inverse.iter_mut().zip(&self.jacobian) {
            *entry = ball.centre;
        }
        invert(self.simd, &mut self.inverse, &scales);
        let steps = self.newton_steps();
        for (disc, step) in self.boxes.iter_mut().zip(steps) {
            disc.centre = disc.centre.plus(step.centre.negated());
        }
        (0..S::F64_LANES).for_each(|lane| self.fix_coordinates(lane));

        let steps = self.newton_steps();
        for (disc, step) in self.boxes.iter_mut().zip(&steps) {
            disc.radius =
                (step.reach() * one.like(2.0)).plus_product(magnitude(disc.centre), one.like(ROUNDOFF));
        }
        let mut proved = 0u32;
        for _ in 0..INFLATIONS {
            let image = self.image(&steps);
            for lane in 0..S::F64_LANES {
                // A NaN or an infinite image fails this comparison.
                if self.boxes.iter().zip(&image).all(|(disc, reach)| reach.get(lane) < disc.radius.get(lane))
                {
                    proved |= 1 << lane;
                } else if proved & 1 << lane == 0 {
                    for (disc, reach) in self.boxes.iter_mut().zip(&image) {
                        disc.radius.set(lane, disc.radius.get(lane).max(2.0 * reach.get(lane)));
                    }
                }
            }
            if proved.count_ones() as usize == S::F64_LANES {
                break;
            }
        }
        proved
    }

    #[inline(always)]
    fn enclose_jacobian(&mut self) {
        let n = self.boxes.len();
        self.circuit.evaluate(self.simd, &self.boxes, &mut self.values);
        self.circuit.differentiate(
            self.simd,
            &self.values,
            &mut self.adjoints,
            self.jacobian.chunks_exact_mut(n),
        );
        let chart_rows = &mut self.jacobian[n * self.circuit.outputs().len()..];
        chart_rows.fill(Ball::point(self.simd, C64::ZERO));
        for (lane, fixed) in self.fixed.iter().enumerate() {
            for (row, &k) in chart_rows.chunks_exact_mut(n).zip(fixed) {
                row[k].centre.set(lane, C64::ONE);
            }
        }
    }

    /// Encloses `Y f(c)`, for the inverse `Y` and the centres `c`. The charts' equations are zero there.
    #[inline(always)]
    fn newton_steps(&mut self) -> Vec<Ball<S>> {
        let n = self.boxes.len();
        let (mut centres, mut residuals) = (Vec::with_capacity(n), Vec::with_capacity(n));
        for disc in &self.boxes {
            centres.push(Compensated::exactly(disc.centre));
        }
        self.circuit.evaluate(self.simd, &centres, &mut self.compensated);
        for output in self.circuit.outputs() {
            residuals.push(self.compensated[output].ball());
        }
        let mut steps = vec![Ball::point(self.simd, C64::ZERO); n];
        for (step, row) in steps.iter_mut().zip(self.inverse.chunks_exact(n)) {
            for (&entry, &residual) in row.iter().zip(&residuals) {
                *step = step.plus_product(Ball::exactly(entry), residual);
            }
        }
        steps
    }

    /// An upper bound on `|Y f(c)| + |I - Y J| r`, for every Jacobian `J` over the box of radii `r`.
    /// The product with the centres of `J` is in plain arithmetic, with a bound known beforehand.
    #[inline(always)]
    fn image(&mut self, steps: &[Ball<S>]) -> Vec<Real<S>> {
        self.enclose_jacobian();
        let (n, zero) = (self.boxes.len(), Complex::splat(self.simd, C64::ZERO));
        let rounding = zero.re.like((3 * n + 3) as f64 * ROUNDOFF);
        let mut spreads = Vec::with_capacity(n);
        for row in self.jacobian.chunks_exact(n) {
            let mut spread = zero.re;
            for (entry, disc) in row.iter().zip(&self.boxes) {
                let doubt = upper(entry.radius.plus_product(rounding, magnitude(entry.centre)));
                spread = spread.plus_product(doubt, disc.radius);
            }
            spreads.push(upper(spread));
        }
        let (mut image, mut defects) = (Vec::with_capacity(n), vec![zero; n]);
        for (i, inverse_row) in self.inverse.chunks_exact(n).enumerate() {
            defects.fill(zero);
            defects[i] = Complex::splat(self.simd, -C64::ONE);
            for (&factor, row) in inverse_row.iter().zip(self.jacobian.chunks_exact(n)) {
                for (defect, entry) in defects.iter_mut().zip(row) {
                    *defect = defect.plus_product(factor, entry.centre);
                }
            }
            let mut reach = steps[i].reach().plus_product(rounding, self.boxes[i].radius);
            for j in 0..n {
                reach = reach.plus_product(magnitude(defects[j]), self.boxes[j].radius);
                reach = reach.plus_product(magnitude(inverse_row[j]), spreads[j]);
            }
            image.push(upper(reach));
        }
        image
    }
}

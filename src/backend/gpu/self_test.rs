//! A few steps on paths that are known in closed form, to show that an adapter computes correctly.

use super::device::fault;
use super::{Gpu, GpuStepper, Layout, Place, Plan, Terms};
use crate::backend::Precision;
use crate::error::Result;
use crate::numeric::{C64, Random, widen_all};
use crate::slp::{Input, Instruction, Operand, Program, Slp};

const PATHS: usize = 100;
const SLOPE: C64 = C64::new(0.6, -0.8);

/// `x² = p h²` and `y = SLOPE s x`, in the unknowns `h`, `x`, `y`.
pub(super) fn homotopy() -> Slp {
    let [h, x, y] = [0, 1, 2].map(|index| Operand::Input(Input::Unknown(index)));
    let [one, s, p] = [Input::One, Input::Remaining, Input::Parameter(0)].map(Operand::Input);
    let coefficients = widen_all(&[1.0.into(), (-1.0).into(), 2.0.into(), -SLOPE]);
    let (minus, twice, slope) = (1, 2, 3);
    let mut instructions = Vec::new();
    let mut sum = |products: &[[Operand; 2]], multiples: &[(u32, Operand)]| {
        let (products, complex_multiples) = (products.to_vec(), multiples.to_vec());
        instructions.push(Instruction { products, complex_multiples, real_multiples: Vec::new() });
        Operand::Result(instructions.len() as u32 - 1)
    };
    let minus_p = sum(&[], &[(minus, p)]);
    let half_by_h = sum(&[[minus_p, h]], &[]);
    let (by_h, by_x) = (sum(&[], &[(twice, half_by_h)]), sum(&[], &[(twice, x)]));
    let conic = [Some(by_h), Some(by_x), None, Some(sum(&[[x, x], [half_by_h, h]], &[])), None];
    let (by_x, by_s) = (sum(&[], &[(slope, s)]), sum(&[], &[(slope, x)]));
    let line = [None, Some(by_x), Some(one), Some(sum(&[[by_x, x], [one, y]], &[])), Some(by_s)];
    let groups = std::iter::once(0..3).collect();
    Slp {
        program: Program { groups, parameters: 1, weights: 0, instructions, outputs: [conic, line].concat() },
        coefficients,
    }
}

const TERMS: Terms = Terms { floor: 0.03, contraction: 0.05, correction: 0.01, slack: 1.0, rounding: 1e-4 };

impl Gpu {
    /// Tracks the paths in both layouts, and refines their ends if the adapter can.
    pub fn self_test(&self, precision: Precision) -> Result<()> {
        [Layout::ThreadPerPath, Layout::ThreadPerRow]
            .into_iter()
            .try_for_each(|layout| self.test_layout(layout, precision))
    }

    fn test_layout(&self, layout: Layout, precision: Precision) -> Result<()> {
        let (slp, roots, start) = (homotopy(), Random::new(0).vector(PATHS), 0.0625);
        let squares: Vec<_> = roots.iter().map(|x| x * x).collect();
        let mut stepper = GpuStepper::new(self, &slp, (precision, Some(layout)), PATHS, &squares)?;
        stepper.load(|slot, point| {
            point.extend([C64::ONE, roots[slot] * 1.0001, SLOPE * f64::from(start) * roots[slot]]);
            slot
        })?;
        // A wrong tangent would leave the corrector a whole step to make up, and that would be rejected.
        let times = [start, 0.75 * start, 0.5 * start, 0.0, 0.0];
        let plans: Vec<_> =
            (0..PATHS).map(|slot| Plan { times, ..Plan::staying(Place::filled(slot), start) }).collect();
        let replies = stepper.follow(&plans, TERMS)?;
        if let Some(reply) = replies.iter().find(|reply| reply.steps_before() + 1 < times.len()) {
            return Err(fault(format!(
                "an easy step has {:.1e} times the error that it may",
                reply.error_ratio
            )));
        }
        let places = || plans.iter().map(|plan| times.iter().fold(plan.place, |place, _| place.accepted()));
        let check = |point: &[C64], x: C64, tolerance: f64| match (point[1] / point[0] - x).norm()
            + (point[2] / point[0]).norm()
        {
            error if error < tolerance => Ok(()),
            error => Err(fault(format!("a path is off by {error:.1e}"))),
        };
        let (points, tolerance) =
            (stepper.read(places())?, if precision == Precision::Single { 1e-5 } else { 1e-13 });
        (0..PATHS)
            .try_for_each(|slot| check(&points.get(slot).collect::<Vec<_>>(), roots[slot], tolerance))?;
        if precision == Precision::Single && self.precisions.contains(&Precision::Double) {
            let refined = stepper.refine(&slp.values(), places())?;
            let mut outcome = Ok(());
            refined.visit(0..PATHS, |slot, root| {
                let checked = root.map(|(root, _)| check(root, roots[slot], 1e-13));
                if let Err(error) = checked.unwrap_or_else(|| Err(fault("a regular root was not refined"))) {
                    outcome = Err(error);
                }
            })?;
            outcome?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::backend::gpu::testing::open_or_skip;
    use crate::backend::gpu::{Fault, GpuSettings};

    #[test]
    fn a_sound_adapter_passes_and_a_faulty_one_does_not() {
        let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
        for &precision in gpu.precisions() {
            gpu.self_test(precision).unwrap();
            gpu.inject(Fault::IncompleteDispatch, 3);
            assert!(gpu.self_test(precision).is_err());
        }
    }
}

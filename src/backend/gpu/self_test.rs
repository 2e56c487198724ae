//! A few steps on paths that are known in closed form, to show that an adapter computes correctly.

use super::device::fault;
use super::{Gpu, Layout};
use crate::backend::{Action, Order, Precision, Report, Stored};
use crate::error::Result;
use crate::numeric::{C64, Random, narrow_all, widen_all};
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

impl Gpu {
    /// Runs every kernel of both layouts.
    pub fn self_test(&self, precision: Precision) -> Result<()> {
        [Layout::ThreadPerPath, Layout::ThreadPerRow]
            .into_iter()
            .try_for_each(|layout| self.test_layout(layout, precision))
    }

    fn test_layout(&self, layout: Layout, precision: Precision) -> Result<()> {
        let mut stepper = self.stepper_in(layout, &homotopy(), precision, PATHS)?;
        let roots = Random::new(0).vector(stepper.slots());
        let (mut s, step) = (0.75, 0.01);
        for (slot, &x) in roots.iter().enumerate() {
            stepper.load(slot, &widen_all(&[C64::ONE, x * 1.0001, SLOPE * s * x]), &widen_all(&[x * x]));
        }
        let mut reports = vec![Report::default(); roots.len()];
        for (action, change) in
            [(Action::Try, 0.0), (Action::AcceptAndTry, -step), (Action::AcceptAndTry, -step)]
        {
            s += change;
            let (remaining, elapsed, weights) =
                (s.into(), (1.0 - s).into(), [0.0, change, 0.0].map(C64::from));
            let order = Order { action, remaining, elapsed, weights, floor: Order::FLOOR, probe: false };
            stepper.step(&vec![order; roots.len()], &mut reports)?;
        }
        let mut points = Vec::new();
        stepper.read(&(0..roots.len()).map(|slot| (slot, Stored::Trial)).collect::<Vec<_>>(), &mut points)?;

        let tolerance = if precision == Precision::Single { 1e-5 } else { 1e-13 };
        for ((point, x), report) in narrow_all(&points).chunks(3).zip(roots).zip(reports) {
            let error = (point[1] / point[0] - x).norm() + (point[2] / point[0] - SLOPE * s * x).norm();
            // A wrong tangent would leave the corrector a whole step to make up.
            let predicted = report.first < step / 10.0;
            if !(error < tolerance && predicted) {
                let first = report.first;
                return Err(fault(format!(
                    "a path is off by {error:.1e}, after a correction of {first:.1e}"
                )));
            }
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

//! Random homotopies with known points on their paths.
//!
//! Newton's method is chaotic away from a path, so steppers can only be compared on one. Each row of
//! a random homotopy gets one more term, whose coefficient is a parameter. Then any point is on a
//! path, for the right parameters.

use crate::backend::Precision;
use crate::backend::gpu::{Gpu, GpuStepper, Place, Plan, Terms};
use crate::error::Result;
use crate::numeric::{C64, Random};
use crate::slp::testing::random_slp;
use crate::slp::{Input, Instruction, Operand, Program, Slp};

pub(super) struct Paths {
    pub slp: Slp,
    original: Slp,
    /// For each row, the unknowns whose product is its added term.
    monomials: Vec<Vec<usize>>,
    random: Random,
}

#[derive(Clone)]
pub(super) struct Start {
    pub point: Vec<C64>,
    pub parameters: Vec<C64>,
}

impl Paths {
    pub fn new(groups: &[usize], parameters: usize, seed: u64) -> Paths {
        let (original, mut random) = (random_slp(groups, parameters, seed), Random::new(seed));
        let (n, width) = (original.program.unknowns(), original.program.width());
        let x = random.vector(n);
        let table = original.evaluate(&x, 0.5.into(), &random.vector(parameters));
        let mut slp = original.clone();
        let program = &mut slp.program;
        let mut monomials = Vec::new();
        for (row, values) in table.chunks(width).enumerate() {
            let mut monomial = Vec::new();
            for group in &original.program.groups {
                // Euler's identity gives the degree.
                let degree = group.clone().map(|j| x[j] * values[j]).sum::<C64>() / values[n];
                monomial
                    .extend((0..degree.re.round() as usize).map(|_| group.start + random.below(group.len())));
            }
            let parameter = Input::Parameter(program.parameters as u32);
            program.parameters += 1;
            add_term(program, row * width + n, parameter, &monomial);
            for (position, &unknown) in monomial.iter().enumerate() {
                let others = [&monomial[..position], &monomial[position + 1..]].concat();
                add_term(program, row * width + unknown, parameter, &others);
            }
            monomials.push(monomial);
        }
        Paths { slp, original, monomials, random }
    }

    /// A new point that lies on a path at time `s`.
    pub fn start(&mut self, s: f64) -> Start {
        let program = &self.original.program;
        let (point, mut parameters) =
            (self.random.vector(program.unknowns()), self.random.vector(program.parameters));
        let table = self.original.evaluate(&point, s.into(), &parameters);
        for (values, monomial) in table.chunks(program.width()).zip(&self.monomials) {
            parameters.push(-values[point.len()] / monomial.iter().map(|&j| point[j]).product::<C64>());
        }
        Start { point, parameters }
    }
}

fn add_term(program: &mut Program, output: usize, parameter: Input, unknowns: &[usize]) {
    let mut append = |instruction| {
        program.instructions.push(instruction);
        Operand::Result(program.instructions.len() as u32 - 1)
    };
    let mut term = Operand::Input(parameter);
    for &unknown in unknowns {
        let products = vec![[term, Operand::Input(Input::Unknown(unknown as u32))]];
        term = append(Instruction { products, ..Default::default() });
    }
    let real_multiples =
        program.outputs[output].into_iter().chain([term]).map(|operand| (0, operand)).collect();
    program.outputs[output] = Some(append(Instruction { real_multiples, ..Default::default() }));
}

/// Under these, a step's error ratio is the size of its first correction.
pub(super) const ANY_STEP: Terms =
    Terms { floor: 0.03, contraction: 1.0, correction: 1.0, slack: 1e9, rounding: 1e-4 };

pub(super) fn rows_of(starts: &[Start]) -> Vec<C64> {
    starts.iter().flat_map(|start| start.parameters.clone()).collect()
}

pub(super) fn loaded<'a>(
    gpu: &'a Gpu,
    slp: &'a Slp,
    precision: Precision,
    starts: &[Start],
    rows: &'a [C64],
) -> Result<GpuStepper<'a>> {
    let stepper = gpu.stepper(slp, precision, starts.len(), rows)?;
    stepper.load(|slot, point| {
        point.extend(&starts[slot].point);
        slot
    })?;
    Ok(stepper)
}

/// For a slot that has just been filled at the first of the times.
pub(super) fn plan(slot: usize, times: &[f32]) -> Plan {
    let mut plan = Plan::staying(Place::filled(slot), times[0]);
    plan.times[..times.len()].copy_from_slice(times);
    plan
}

/// The same for each of the first slots.
pub(super) fn plans(slots: usize, times: &[f32]) -> Vec<Plan> {
    (0..slots).map(|slot| plan(slot, times)).collect()
}

/// NaN counts as infinitely far.
pub(super) fn distance(a: &[C64], b: &[C64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let apart = a.iter().zip(b).map(|(a, b)| (a - b).norm());
    apart.map(|distance| if distance.is_nan() { f64::INFINITY } else { distance }).fold(0.0, f64::max)
}

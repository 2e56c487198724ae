//! Random homotopies with known points on their paths.
//!
//! Newton's method is chaotic away from a path, so steppers can only be compared on one. Each row of
//! a random homotopy gets one more term, whose coefficient is a parameter. Then any point is on a
//! path, for the right parameters.

use crate::backend::{Action, Order, Stepper, Stored};
use crate::numeric::{C64, Random, narrow_all, widen_all};
use crate::slp::testing::{evaluate, random_slp};
use crate::slp::{Input, Instruction, Operand, Program, Slp};

pub(super) struct Paths {
    pub slp: Slp,
    original: Slp,
    /// For each row, the unknowns whose product is its added term.
    monomials: Vec<Vec<usize>>,
    random: Random,
}

pub(super) struct Start {
    pub point: Vec<C64>,
    parameters: Vec<C64>,
}

impl Start {
    pub fn load(&self, stepper: &mut dyn Stepper, slot: usize) {
        stepper.load(slot, &widen_all(&self.point), &widen_all(&self.parameters));
    }
}

impl Paths {
    pub fn new(groups: &[usize], parameters: usize, seed: u64) -> Paths {
        let (original, mut random) = (random_slp(groups, parameters, seed), Random::new(seed));
        let (n, width) = (original.program.unknowns(), original.program.width());
        let x = random.vector(n);
        let table = evaluate(&original, &x, 0.5.into(), &random.vector(parameters));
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
        let table = evaluate(&self.original, &point, s.into(), &parameters);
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

pub(super) fn order(action: Action, s: f64, weights: [f64; 3]) -> Order {
    let (remaining, elapsed) = (s.into(), (1.0 - s).into());
    Order { action, remaining, elapsed, weights: weights.map(C64::from), floor: Order::FLOOR, probe: false }
}

pub(super) fn read(stepper: &mut dyn Stepper, wanted: &[(usize, Stored)]) -> Vec<C64> {
    let mut points = Vec::new();
    stepper.read(wanted, &mut points).unwrap();
    narrow_all(&points)
}

/// NaN counts as infinitely far.
pub(super) fn distance(a: &[C64], b: &[C64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let apart = a.iter().zip(b).map(|(a, b)| (a - b).norm());
    apart.map(|distance| if distance.is_nan() { f64::INFINITY } else { distance }).fold(0.0, f64::max)
}

//! The parts of a step, one at a time, for benchmarks.

use std::hint::black_box;

use pulp::{Arch, NullaryFnOnce, Simd, WithSimd};

use super::complex::Vector;
use super::linear_solve::{Swap, solve};
use super::step::LaneStepper;
use crate::backend::{Action, Order, Precision, Report, Stepper};
use crate::numeric::lanes::{Double, Lanes, Single};
use crate::numeric::{C64, Random, widen, widen_all};
use crate::slp::Slp;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Evaluation,
    /// With a copy of the matrix, which the solve destroys.
    LinearSolve,
    /// With two factorisations.
    Step,
    /// With one, where that is quicker.
    ShortStep,
    /// Nothing but multiply-adds in registers.
    Peak,
}

/// More sums than any processor needs to hide the latency, and few enough to stay in registers.
const PEAK_SUMS: usize = 12;
const PEAK_ROUNDS: usize = 1000;
pub(crate) const PEAK_OPERATIONS: usize = 2 * PEAK_SUMS * PEAK_ROUNDS;

/// A closure that runs one part on random points, and the number of lanes that it serves.
pub(crate) fn runner(
    slp: &Slp,
    values: Option<&Slp>,
    precision: Precision,
    part: Part,
) -> (Box<dyn FnMut()>, usize) {
    Arch::new().dispatch(Build(slp, precision, part, values.filter(|_| matches!(part, Part::ShortStep))))
}

struct Build<'a>(&'a Slp, Precision, Part, Option<&'a Slp>);

impl WithSimd for Build<'_> {
    type Output = (Box<dyn FnMut()>, usize);

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.1 {
            Precision::Single => prepare(Single(simd), self.0, self.3, self.2),
            Precision::Double => prepare(Double(simd), self.0, None, self.2),
        }
    }
}

fn prepare<L: Lanes>(lanes: L, slp: &Slp, values: Option<&Slp>, part: Part) -> (Box<dyn FnMut()>, usize) {
    let (mut stepper, mut random, n) =
        (LaneStepper::new(lanes, slp).factoring_once(slp, values), Random::fixed(), slp.program.unknowns());
    let mut matrix = vec![Vector::zero(); n * (n + 2)];
    for lane in 0..L::COUNT {
        stepper.load(lane, &widen_all(&random.vector(n)), &[]);
        matrix.iter_mut().for_each(|entry| entry.set(lane, widen(random.complex())));
    }
    let half = C64::from(0.5);
    let order = Order {
        action: Action::Try,
        remaining: half,
        elapsed: half,
        floor: Order::FLOOR,
        ..Order::default()
    };
    let (orders, mut reports, mut swaps) =
        (vec![order; L::COUNT], vec![Report::default(); L::COUNT], Vec::new());
    let _ = stepper.step(&orders, &mut reports);
    let run = move || match part {
        Part::Evaluation => lanes.vectorize(Evaluate(&mut stepper)),
        Part::LinearSolve => lanes.vectorize(Solve(&mut stepper, &matrix, n, &mut swaps)),
        Part::Step | Part::ShortStep => drop(stepper.step(&orders, &mut reports)),
        Part::Peak => lanes.vectorize(Peak(lanes)),
    };
    (Box::new(run), L::COUNT)
}

struct Peak<L>(L);

impl<L: Lanes> NullaryFnOnce for Peak<L> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        let (lanes, half) = (self.0, black_box(self.0.constant(0.5)));
        let mut sums = black_box([half; PEAK_SUMS]);
        for _ in 0..PEAK_ROUNDS {
            for sum in &mut sums {
                *sum = lanes.add_product(*sum, half, half);
            }
        }
        black_box(sums);
    }
}

struct Evaluate<'a, L: Lanes>(&'a mut LaneStepper<L>);

impl<L: Lanes> NullaryFnOnce for Evaluate<'_, L> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        self.0.tape.evaluate(self.0.lanes, &mut self.0.memory);
    }
}

struct Solve<'a, L: Lanes>(&'a mut LaneStepper<L>, &'a [Vector<L>], usize, &'a mut Vec<Swap<L>>);

impl<L: Lanes> NullaryFnOnce for Solve<'_, L> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        let Solve(stepper, matrix, n, swaps) = self;
        stepper.memory[..matrix.len()].copy_from_slice(matrix);
        solve(stepper.lanes, &mut stepper.memory[..matrix.len()], n, swaps);
    }
}

//! Newton's method in double-double lanes, as `backend::newton` lays it down.

use pulp::{Arch, NullaryFnOnce, Simd, WithSimd};

use super::complex::Vector;
use super::matrix::{Matrix, Pairs};
use super::rounding::Rounding;
use super::tape::Tape;
use super::weights::weigh;
use crate::backend::{Iteration, NewtonStepper, Solved, Trial};
use crate::numeric::lanes::{Double, DoubleDouble, Lanes};
use crate::numeric::{C64, Cdd, Dd, Polar, Random, Scalar, widen};
use crate::slp::{Input, Slp};

/// The relative error of an operation.
const ROUNDOFF: f64 = 1.0 / (1u128 << Dd::BITS) as f64;
/// What underflow can take from an equation's value.
const UNDERFLOW: f64 = 1e-300;

pub(crate) fn double_double_newton(slp: &Slp) -> Box<dyn NewtonStepper<Cdd>> {
    Arch::new().dispatch(Build(slp))
}

struct Build<'a>(&'a Slp);

impl WithSimd for Build<'_> {
    type Output = Box<dyn NewtonStepper<Cdd>>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let ((matrix, tape), program, zero) = (Matrix::new(self.0), &self.0.program, Vector::zero());
        let (mut memory, n) = (vec![zero; tape.memory_length], program.unknowns());
        (0..S::F64_LANES).for_each(|lane| memory[tape.places.of(Input::One)].set(lane, widen(C64::ONE)));
        Box::new(LaneNewton {
            lanes: DoubleDouble(simd),
            tape,
            memory,
            charts: vec![zero; program.groups.len() * n],
            units: vec![Double(simd).constant(1.0); n],
            generic: Random::fixed().vector(program.equations()),
            sign: zero,
            rounding: Rounding::of_outputs(matrix.sides.first, matrix.sides.stride),
            moved: vec![[zero]; n],
            spare: vec![[zero]; 2 * n],
            matrix,
        })
    }
}

struct LaneNewton<S: Simd> {
    lanes: DoubleDouble<S>,
    tape: Tape<DoubleDouble<S>>,
    memory: Vec<Vector<DoubleDouble<S>>>,
    /// The matrix's last rows, which hold each group's pivot.
    charts: Vec<Vector<DoubleDouble<S>>>,
    units: Vec<S::f64s>,
    generic: Vec<C64>,
    matrix: Matrix<DoubleDouble<S>>,
    sign: Vector<DoubleDouble<S>>,
    rounding: Rounding<Double<S>>,
    /// How far rounding moves each unknown.
    moved: Vec<[Vector<DoubleDouble<S>>; 1]>,
    spare: Vec<[Vector<DoubleDouble<S>>; 1]>,
}

impl<S: Simd> NullaryFnOnce for &mut LaneNewton<S> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        let (lanes, rough) = (self.lanes, self.lanes.rough());
        let matrix_length = self.tape.places.matrix_length;
        weigh(lanes, self.tape.places, &mut self.memory);
        self.rounding.measure(lanes, &self.tape, &self.memory[matrix_length..]);
        self.tape.evaluate(lanes, &mut self.memory);
        let (matrix, point) = self.memory.split_at_mut(matrix_length);
        self.matrix.set_charts(matrix, &self.charts);
        self.matrix.scale_columns(lanes, matrix, &self.units);
        self.moved.fill([Vector::zero()]);
        for (index, generic) in self.generic.iter().enumerate() {
            let error = rough.add_product(
                rough.constant(UNDERFLOW),
                self.rounding.radius(index),
                rough.constant(ROUNDOFF),
            );
            let generic = Vector { re: lanes.constant(generic.re), im: lanes.constant(generic.im) };
            self.moved[index] = [generic.scaled(lanes, lanes.widen(error))];
        }
        self.matrix.solve(lanes, matrix);
        self.matrix.solve_again(lanes, matrix, &mut self.moved, &mut self.spare);
        self.sign = self.matrix.sign(lanes);
        for (index, solutions) in self.matrix.solutions.of(matrix).enumerate() {
            for entry in solutions.iter_mut().chain(&mut self.moved[index]) {
                *entry = entry.scaled(lanes, lanes.widen(self.units[index]));
            }
            point[index] = point[index].minus(lanes, solutions[0]);
        }
    }
}

impl<S: Simd> LaneNewton<S> {
    /// One of the matrix's two solutions.
    fn solution(&self, slot: usize, which: usize) -> impl Iterator<Item = Cdd> {
        let Pairs { first, stride, .. } = self.matrix.solutions;
        self.memory[first + which..].iter().step_by(stride).take(self.units.len()).map(move |x| x.get(slot))
    }

    fn point(&self, slot: usize) -> impl Iterator<Item = Cdd> {
        self.memory[self.tape.places.matrix_length..][..self.units.len()].iter().map(move |x| x.get(slot))
    }
}

impl<S: Simd> NewtonStepper<Cdd> for LaneNewton<S> {
    fn slots(&self) -> usize {
        S::F64_LANES
    }

    fn set_parameters(&mut self, slot: usize, parameters: &[Cdd]) {
        let places = &mut self.memory[self.tape.places.of(Input::Parameter(0))..];
        places.iter_mut().zip(parameters).for_each(|(place, &value)| place.set(slot, value));
    }

    fn load(&mut self, slot: usize, trial: &Trial<Cdd>) {
        let (places, one) = (self.tape.places, widen(C64::ONE));
        self.memory[places.of(Input::Remaining)].set(slot, trial.time);
        self.memory[places.of(Input::Elapsed)].set(slot, one - trial.time);
        for (index, (&x, unit)) in trial.point.iter().zip(&trial.units).enumerate() {
            self.memory[places.matrix_length + index].set(slot, x);
            let unit = Cdd::scaled(C64::ONE, unit.clamp(-Cdd::RANGE, 0.0) as i64, 0).re;
            Double::<S>::set(&mut self.units[index], slot, unit);
        }
        for (row, &pivot) in self.charts.chunks_exact_mut(trial.point.len()).zip(&trial.pivots) {
            for (column, entry) in row.iter_mut().enumerate() {
                entry.set(slot, Dd::from(f64::from(column == pivot)).into());
            }
        }
    }

    fn iterate(&mut self) {
        self.lanes.vectorize(self);
    }

    fn report(&self, slot: usize, Iteration { corrections, rounding, sizes, determinant }: &mut Iteration) {
        fn fill(logs: &mut Vec<f64>, values: impl Iterator<Item = Cdd>) {
            logs.clear();
            logs.extend(values.map(|value| value.rough_log_size()));
        }
        fill(corrections, self.solution(slot, 0));
        fill(rounding, self.moved.iter().map(|moved| moved[0].get(slot)));
        fill(sizes, self.point(slot));
        // A held unknown's unit is one.
        let inverses = self.matrix.pivots().map(|place| self.memory[place].get(slot));
        let units = self.units.iter().map(|unit| Cdd::from(Double::<S>::get(unit, slot)));
        *determinant = Polar::product(inverses.chain(units).chain([self.sign.get(slot)])).power(-1.0);
    }

    fn read(&self, slot: usize) -> Solved<Cdd> {
        Solved {
            point: self.point(slot).collect(),
            tangent: self.solution(slot, 1).map(|entry| -entry).collect(),
        }
    }
}

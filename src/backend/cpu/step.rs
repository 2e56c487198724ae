//! One predictor-corrector step for all lanes, as `backend::stepper` lays it down.

use std::ops::Range;

use super::chord::{CAUTION, Chord};
use super::complex::Vector;
use super::matrix::Matrix;
use super::rounding::Rounding;
use super::tape::Tape;
use super::weights::weigh;
use crate::backend::{Action, Order, Report, Stepper, Stored};
use crate::error::Result;
use crate::numeric::lanes::{Lanes, Rough};
use crate::numeric::{C64, Cdd, Random, widen};
use crate::slp::{Input, Slp};

/// One coordinate of the stored points. The trial point itself is the program's input.
#[derive(Clone, Copy)]
struct Coordinate<L: Lanes> {
    previous: Vector<L>,
    previous_tangent: Vector<L>,
    current: Vector<L>,
    tangent: Vector<L>,
    trial_tangent: Vector<L>,
}

/// The orders, one in each lane.
struct Packed<L: Lanes> {
    accept: Rough<L>,
    refine: Rough<L>,
    probe: Rough<L>,
    floor: Rough<L>,
    weights: [Vector<L>; 3],
}

#[derive(Clone)]
pub(super) struct LaneStepper<L: Lanes> {
    pub lanes: L,
    pub tape: Tape<L>,
    groups: Vec<Range<usize>>,
    pub memory: Vec<Vector<L>>,
    coordinates: Vec<Coordinate<L>>,
    /// The generic right-hand side of a probe.
    generic: Vec<C64>,
    pub matrix: Matrix<L>,
    /// What each column of the matrix is scaled by.
    units: Vec<Rough<L>>,
    chord: Option<Chord<L>>,
    /// It is measured before a probe, whose entries it weights.
    pub rounding: Rounding<L::Rough>,
}

impl<L: Lanes> LaneStepper<L> {
    pub fn new(lanes: L, slp: &Slp) -> Self {
        let ((matrix, tape), zero, n) = (Matrix::new(slp), Vector::zero(), slp.program.unknowns());
        let mut memory = vec![zero; tape.memory_length];
        (0..L::COUNT).for_each(|lane| memory[tape.places.of(Input::One)].set(lane, widen(C64::ONE)));
        let blank = Coordinate {
            previous: zero,
            previous_tangent: zero,
            current: zero,
            tangent: zero,
            trial_tangent: zero,
        };
        LaneStepper {
            lanes,
            tape,
            groups: slp.program.groups.clone(),
            memory,
            coordinates: vec![blank; n],
            generic: Random::fixed().vector(slp.program.equations()),
            units: vec![lanes.rough().constant(1.0); n],
            chord: None,
            rounding: Rounding::of_outputs(matrix.sides.first, matrix.sides.stride),
            matrix,
        }
    }

    /// Lets the second iteration reuse the first one's factors, if that is quicker.
    pub fn factoring_once(self, slp: &Slp, values: Option<&Slp>) -> Self {
        LaneStepper { chord: values.and_then(|values| Chord::new(slp, values)), ..self }
    }

    #[inline(always)]
    fn pack(&mut self, orders: &[Order]) -> Packed<L> {
        let (zero, places) = (self.lanes.rough().constant(0.0), self.tape.places);
        let mut packed =
            Packed { accept: zero, refine: zero, probe: zero, floor: zero, weights: [Vector::zero(); 3] };
        let (mut remaining, mut elapsed) = (Vector::<L>::zero(), Vector::<L>::zero());
        for (lane, order) in orders.iter().enumerate().take(L::COUNT) {
            L::Rough::set(&mut packed.accept, lane, f64::from(order.action == Action::AcceptAndTry).into());
            L::Rough::set(&mut packed.refine, lane, f64::from(order.action == Action::Refine).into());
            L::Rough::set(&mut packed.probe, lane, f64::from(order.probe).into());
            L::Rough::set(&mut packed.floor, lane, order.floor.into());
            remaining.set(lane, widen(order.remaining));
            elapsed.set(lane, widen(order.elapsed));
            for (weights, weight) in packed.weights.iter_mut().zip(order.weights) {
                weights.set(lane, widen(weight));
            }
        }
        // The larger time comes from the smaller, so that in double-double they add up to one.
        let (lanes, one) = (self.lanes, self.memory[places.of(Input::One)]);
        let early = lanes.greater(remaining.re, elapsed.re);
        self.memory[places.of(Input::Remaining)] =
            Vector::select(lanes, early, one.minus(lanes, elapsed), remaining);
        self.memory[places.of(Input::Elapsed)] =
            Vector::select(lanes, early, elapsed, one.minus(lanes, remaining));
        packed
    }

    #[inline(always)]
    fn accept(&mut self, packed: &Packed<L>) {
        let (lanes, rough) = (self.lanes, self.lanes.rough());
        let mask = rough.greater(packed.accept, rough.constant(0.0));
        for (c, &trial) in self.coordinates.iter_mut().zip(&self.memory[self.tape.places.matrix_length..]) {
            c.previous = Vector::select(lanes, mask, c.current, c.previous);
            c.previous_tangent = Vector::select(lanes, mask, c.tangent, c.previous_tangent);
            c.current = Vector::select(lanes, mask, trial, c.current);
            c.tangent = Vector::select(lanes, mask, c.trial_tangent, c.tangent);
        }
    }

    #[inline(always)]
    fn predict(&mut self, packed: &Packed<L>) {
        let (lanes, rough) = (self.lanes, self.lanes.rough());
        let refining = rough.greater(packed.refine, rough.constant(0.0));
        let trial = &mut self.memory[self.tape.places.matrix_length..];
        for group in &self.groups {
            let (coordinates, trial) = (&self.coordinates[group.clone()], &mut trial[group.clone()]);
            let [mut square, mut previous, mut tangent, mut previous_tangent] = [Vector::zero(); 4];
            for c in coordinates {
                let conjugate = c.current.conjugate(lanes);
                square = square.plus_product(lanes, conjugate, c.current);
                previous = previous.plus_product(lanes, conjugate, c.previous);
                tangent = tangent.plus_product(lanes, conjugate, c.tangent);
                previous_tangent = previous_tangent.plus_product(lanes, conjugate, c.previous_tangent);
            }
            // The change of chart folds into the weights of the four stored vectors.
            let [w0, w1, w2] = packed.weights;
            let over_previous = previous.inverse(lanes);
            let to_chart = over_previous.scaled(lanes, square.re);
            let of_previous = w0
                .minus_product(lanes, w2, previous_tangent.times(lanes, over_previous))
                .times(lanes, to_chart);
            let of_previous_tangent = w2.times(lanes, to_chart);
            let along = tangent.scaled(lanes, lanes.div(lanes.constant(1.0), square.re));
            let off_current = w0.plus_product(lanes, w1, along);
            let mut largest = rough.constant(0.0);
            for (y, c) in trial.iter_mut().zip(coordinates) {
                let change =
                    (w1.times(lanes, c.tangent).plus_product(lanes, of_previous_tangent, c.previous_tangent))
                        .plus_product(lanes, of_previous, c.previous)
                        .minus_product(lanes, off_current, c.current);
                *y = Vector::select(lanes, refining, *y, c.current.plus(lanes, change));
                largest = rough.max(largest, y.size(lanes));
            }
            let scale = lanes.widen(rough.div(rough.constant(1.0), largest));
            for y in trial {
                *y = y.scaled(lanes, scale);
            }
        }
    }

    /// Appends the charts to the evaluated rows, and swaps in the probe where it is asked for.
    #[inline(always)]
    pub fn complete_matrix(&mut self, probe: Rough<L>, floor: Rough<L>) {
        let (lanes, rough) = (self.lanes, self.lanes.rough());
        let (matrix, trial) = self.memory.split_at_mut(self.tape.places.matrix_length);
        self.matrix.add_charts(lanes, matrix, trial);
        let probing = rough.greater(probe, rough.constant(0.0));
        if rough.any(probing) {
            let least = rough.select(is_graded(rough, floor), rough.constant(0.0), rough.constant(1.0));
            for (index, (sides, generic)) in self.matrix.sides.of(matrix).zip(&self.generic).enumerate() {
                let generic = Vector { re: lanes.constant(generic.re), im: lanes.constant(generic.im) };
                let weight = lanes.widen(self.rounding.weight(rough, index, least));
                sides[1] = Vector::select(lanes, probing, generic.scaled(lanes, weight), sides[1]);
            }
        }
    }

    /// In lanes with a low floor, measures each unknown in units of its own size, so that pivoting
    /// keeps the small ones' digits. Returns whether there is such a lane.
    #[inline(always)]
    fn scale_columns(&mut self, packed: &Packed<L>) -> bool {
        let (lanes, rough) = (self.lanes, self.lanes.rough());
        let graded = is_graded(rough, packed.floor);
        if !rough.any(graded) {
            return false;
        }
        let (matrix, trial) = self.memory.split_at_mut(self.tape.places.matrix_length);
        let least = rough.max(packed.floor, rough.constant(1e-100));
        for (unit, y) in self.units.iter_mut().zip(trial) {
            *unit = rough.select(graded, rough.max(y.size(lanes), least), rough.constant(1.0));
        }
        self.matrix.scale_columns(lanes, matrix, &self.units);
        true
    }

    #[inline(always)]
    fn unscale_solution(&mut self) {
        let lanes = self.lanes;
        for (solutions, &unit) in self.matrix.solutions.of(&mut self.memory).zip(&self.units) {
            for entry in solutions {
                *entry = entry.scaled(lanes, lanes.widen(unit));
            }
        }
    }

    #[inline(always)]
    fn solve_afresh(&mut self, packed: &Packed<L>) {
        self.tape.evaluate(self.lanes, &mut self.memory);
        self.complete_matrix(packed.probe, packed.floor);
        let is_graded = self.scale_columns(packed);
        self.matrix.solve(self.lanes, &mut self.memory);
        if is_graded {
            self.unscale_solution();
        }
    }

    /// Applies the solved correction. Returns its size and the tangent's.
    #[inline(always)]
    fn correct(&mut self, packed: &Packed<L>) -> [Rough<L>; 2] {
        let (lanes, rough) = (self.lanes, self.lanes.rough());
        let (matrix, trial) = self.memory.split_at_mut(self.tape.places.matrix_length);
        let zero = rough.constant(0.0);
        let (mut correction, mut speed, mut total) = (zero, zero, Vector::zero());
        for ((solutions, y), c) in self.matrix.solutions.of(matrix).zip(trial).zip(&mut self.coordinates) {
            let weight = rough.div(rough.constant(1.0), rough.max(y.size(lanes), packed.floor));
            correction = rough.max(correction, rough.mul(solutions[0].size(lanes), weight));
            speed = rough.max(speed, rough.mul(solutions[1].size(lanes), weight));
            *y = y.minus(lanes, solutions[0]);
            c.trial_tangent = Vector::zero().minus(lanes, solutions[1]);
            total = total.plus(lanes, *y);
        }
        // A maximum can drop a NaN, but a sum cannot.
        let poison = rough.mul(lanes.to_rough(lanes.add(total.re, total.im)), zero);
        [rough.add(correction, poison), speed]
    }
}

/// The lanes whose coordinates are each measured against their own size.
#[inline(always)]
fn is_graded<R: Lanes>(rough: R, floor: R::Real) -> R::Mask {
    rough.greater(rough.constant(Order::FLOOR / 2.0), floor)
}

struct Step<'a, L: Lanes> {
    stepper: &'a mut LaneStepper<L>,
    orders: &'a [Order],
    reports: &'a mut [Report],
}

impl<L: Lanes> pulp::NullaryFnOnce for Step<'_, L> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        let Step { stepper, orders, reports } = self;
        let lanes = stepper.lanes;
        let packed = stepper.pack(orders);
        weigh(lanes, stepper.tape.places, &mut stepper.memory);
        stepper.accept(&packed);
        stepper.predict(&packed);
        if orders.iter().any(|order| order.probe) {
            stepper.rounding.measure(
                lanes,
                &stepper.tape,
                &stepper.memory[stepper.tape.places.matrix_length..],
            );
        }
        let mut sizes = [[packed.floor; 2]; 2];
        for (iteration, sizes) in sizes.iter_mut().enumerate() {
            match &mut stepper.chord {
                // The size is known when compiling, which leaves this out of the other precisions.
                Some(chord) if iteration > 0 && size_of::<L::Shared>() == size_of::<f32>() => {
                    let is_scaled = lanes.rough().any(is_graded(lanes.rough(), packed.floor));
                    let units = stepper.units.iter().copied().take_while(|_| is_scaled);
                    chord.iterate(lanes, &mut stepper.memory, stepper.tape.places, &stepper.matrix, units);
                }
                _ => stepper.solve_afresh(&packed),
            }
            *sizes = stepper.correct(&packed);
        }
        let caution = if stepper.chord.is_some() { CAUTION } else { 1.0 };
        for (lane, report) in reports.iter_mut().enumerate().take(L::COUNT) {
            let get = |size| L::Rough::get(size, lane).hi;
            *report = Report {
                first: get(&sizes[0][0]),
                second: caution * get(&sizes[1][0]),
                speed: get(&sizes[1][1]),
            };
        }
    }
}

impl<L: Lanes> Stepper for LaneStepper<L> {
    fn slots(&self) -> usize {
        L::COUNT
    }

    fn load(&mut self, slot: usize, point: &[Cdd], parameters: &[Cdd]) {
        for (c, &value) in self.coordinates.iter_mut().zip(point) {
            c.previous.set(slot, value);
            c.current.set(slot, value);
            c.previous_tangent.set(slot, Cdd::default());
            c.tangent.set(slot, Cdd::default());
        }
        let first = self.tape.places.of(Input::Parameter(0));
        self.memory[first..].iter_mut().zip(parameters).for_each(|(place, &value)| place.set(slot, value));
    }

    fn step(&mut self, orders: &[Order], reports: &mut [Report]) -> Result<()> {
        self.lanes.vectorize(Step { stepper: self, orders, reports });
        Ok(())
    }

    fn read(&mut self, wanted: &[(usize, Stored)], points: &mut Vec<Cdd>) -> Result<()> {
        let trial = &self.memory[self.tape.places.matrix_length..][..self.coordinates.len()];
        for &(slot, stored) in wanted {
            match stored {
                Stored::Current => points.extend(self.coordinates.iter().map(|c| c.current.get(slot))),
                Stored::Trial => points.extend(trial.iter().map(|y| y.get(slot))),
            }
        }
        Ok(())
    }
}

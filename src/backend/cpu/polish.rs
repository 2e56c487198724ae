//! Takes points near well-conditioned roots to full `f64` accuracy, for less than Newton's method costs.
//!
//! The Jacobian is factored once, in `f32`. Each iteration then needs only the values, in `f64`.
//! That also converges to some points of a curve, so a last iteration must undo a small perturbation along
//! the direction that the Jacobian holds least firmly.

use std::ops::Range;
use std::slice::from_mut;

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, NullaryFnOnce, Simd, WithSimd};

use super::complex::Vector;
use super::rounding::Rounding;
use super::step::LaneStepper;
use super::tape::Tape;
use super::weights::weigh;
use crate::numeric::lanes::{Double, Lanes, Single};
use crate::numeric::{C64, Cdd, widen};
use crate::slp::{Input, Slp};

const MOST_ITERATIONS: usize = 10;
/// Each correction must be this much smaller than the last.
pub(crate) const POLISHING_CONTRACTION: f64 = 0.05;
/// Beyond this, `f32` has too few digits to factor the Jacobian.
pub(crate) const MOST_CONDITION: f64 = 1e5;
/// Far above the rounding, and small enough for the equations to be linear.
const PERTURBATION: f64 = 1e-8;

/// Polishes one point in each slot, at `s = 0`. A point's outcome does not depend on the others.
pub(crate) trait Polisher: Send + Sync {
    fn copy(&self) -> Box<dyn Polisher>;

    fn slots(&self) -> usize;

    fn load(&mut self, slot: usize, point: &[Cdd], parameters: &[Cdd]);

    fn polish(&mut self);

    /// If the point went to a regular root, writes that and returns its condition number.
    fn read(&self, slot: usize, root: &mut [Cdd]) -> Option<f64>;
}

/// `None` if the values are so large a part of the work that Newton's method is as quick.
pub(crate) fn polisher(slp: &Slp, values: &Slp) -> Option<Box<dyn Polisher>> {
    let n = slp.program.unknowns();
    let newton = slp.program.operations() + 8 * n * n * (n + 6) / 3;
    let iteration = 2 * values.program.operations() + 8 * n * n;
    (2 * iteration < newton).then(|| Arch::new().dispatch(Build { slp, values }))
}

struct Build<'a> {
    slp: &'a Slp,
    values: &'a Slp,
}

impl WithSimd for Build<'_> {
    type Output = Box<dyn Polisher>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (program, tape) = (&self.slp.program, Tape::with_outputs_alone(self.values));
        let mut memory = vec![Vector::zero(); tape.memory_length];
        for (lane, input) in (0..S::F64_LANES).flat_map(|lane| [(lane, Input::One), (lane, Input::Elapsed)]) {
            memory[tape.places.of(input)].set(lane, widen(C64::ONE));
        }
        let mut rough = LaneStepper::new(Single(simd), self.slp);
        rough.rounding = Rounding::of_outputs(0, 1);
        Box::new(LanePolisher {
            rough,
            rough_values: Tape::with_outputs_alone(self.values),
            groups: program.groups.clone(),
            inputs: tape.places.of(Input::Parameter(program.parameters as u32)) - tape.places.matrix_length,
            tape,
            parts: vec![memory; S::F32_LANES / S::F64_LANES],
            column: vec![Vector::zero(); program.unknowns()],
            spare: vec![[Vector::zero()]; 2 * program.unknowns()],
            condition: Single(simd).constant(0.0),
        })
    }
}

#[derive(Clone)]
struct LanePolisher<S: Simd> {
    rough: LaneStepper<Single<S>>,
    /// Only its rounding is measured.
    rough_values: Tape<Single<S>>,
    groups: Vec<Range<usize>>,
    inputs: usize,
    tape: Tape<Double<S>>,
    /// The tape's memories, as many as it takes to give each `f32` lane an `f64` one.
    parts: Vec<Vec<Vector<Double<S>>>>,
    column: Vec<Vector<Single<S>>>,
    spare: Vec<[Vector<Single<S>>; 1]>,
    /// Zero in the lanes that failed.
    condition: S::f32s,
}

/// The entry at `place` of all parts, in `f32`.
#[inline(always)]
fn narrowed<S: Simd>(parts: &[Vec<Vector<Double<S>>>], place: usize) -> Vector<Single<S>> {
    let mut entry = Vector::<Single<S>>::zero();
    for (part, memory) in parts[..S::F32_LANES / S::F64_LANES].iter().enumerate() {
        let wide = memory[place];
        for (to, from) in [(&mut entry.re, wide.re), (&mut entry.im, wide.im)] {
            let to = &mut cast_slice_mut::<_, f32>(from_mut(to))[part * S::F64_LANES..];
            to.iter_mut().zip(cast_slice::<_, f64>(&[from])).for_each(|(to, &from)| *to = from as f32);
        }
    }
    entry
}

/// One part's lanes of an entry, in `f64`.
#[inline(always)]
fn widened<S: Simd>(entry: Vector<Single<S>>, part: usize) -> Vector<Double<S>> {
    let mut wide = Vector::<Double<S>>::zero();
    for (to, from) in [(&mut wide.re, [entry.re]), (&mut wide.im, [entry.im])] {
        let from = &cast_slice::<_, f32>(&from)[part * S::F64_LANES..];
        cast_slice_mut::<_, f64>(from_mut(to)).iter_mut().zip(from).for_each(|(to, &from)| *to = from.into());
    }
    wide
}

impl<S: Simd> LanePolisher<S> {
    #[inline(always)]
    fn normalise(&mut self) {
        let (lanes, first) = (Double(self.rough.lanes.0), self.tape.places.matrix_length);
        for memory in &mut self.parts {
            for group in &self.groups {
                let (point, mut largest) = (&mut memory[first..][group.clone()], lanes.constant(0.0));
                for x in point.iter() {
                    largest = lanes.max(largest, x.size(lanes));
                }
                let scale = lanes.div(lanes.constant(1.0), largest);
                for x in point {
                    *x = x.scaled(lanes, scale);
                }
            }
        }
    }

    /// Leaves the factors in the rough matrix, beside a first correction and the probe's solution.
    #[inline(always)]
    fn factor(&mut self) {
        let rough = &mut self.rough;
        for memory in &mut self.parts {
            weigh(Double(rough.lanes.0), self.tape.places, memory);
        }
        for input in 0..self.inputs {
            rough.memory[rough.tape.places.matrix_length + input] =
                narrowed(&self.parts, self.tape.places.matrix_length + input);
        }
        rough.tape.evaluate(rough.lanes, &mut rough.memory);
        let inputs = &rough.memory[rough.tape.places.matrix_length..][..self.inputs];
        rough.rounding.measure(rough.lanes, &self.rough_values, inputs);
        rough.complete_matrix(rough.lanes.constant(1.0), rough.lanes.constant(1.0));
        rough.matrix.solve(rough.lanes, &mut rough.memory);
    }

    /// Takes one of the rough matrix's two solutions as the column.
    #[inline(always)]
    fn recall(&mut self, solution: usize) {
        for (entry, solutions) in
            self.column.iter_mut().zip(self.rough.matrix.solutions.of(&mut self.rough.memory))
        {
            *entry = solutions[solution];
        }
    }

    /// Puts the correction for the present points in the column.
    #[inline(always)]
    fn find_correction(&mut self) {
        let (lanes, equations) = (Double(self.rough.lanes.0), self.tape.places.matrix_length);
        for memory in &mut self.parts {
            self.tape.evaluate(lanes, memory);
        }
        for (row, entry) in self.column[..equations].iter_mut().enumerate() {
            *entry = narrowed(&self.parts, row);
        }
        self.column[equations..].fill(Vector::zero());
        let LaneStepper { lanes, matrix, memory, .. } = &self.rough;
        matrix.solve_again(*lanes, memory, self.column.as_chunks_mut::<1>().0, &mut self.spare);
    }

    /// It is NaN if an entry is.
    #[inline(always)]
    fn column_size(&self) -> S::f32s {
        let lanes = self.rough.lanes;
        let (mut largest, mut total) = (lanes.constant(0.0), Vector::zero());
        for &entry in &self.column {
            (largest, total) = (lanes.max(largest, entry.size(lanes)), total.plus(lanes, entry));
        }
        lanes.add_product(largest, lanes.add(total.re, total.im), lanes.constant(0.0))
    }

    /// Moves the points by `-factor` times the column.
    #[inline(always)]
    fn subtract_column(&mut self, factor: S::f32s) {
        let (rough, lanes) = (self.rough.lanes, Double(self.rough.lanes.0));
        for (index, entry) in self.column.iter().enumerate() {
            let change = entry.scaled(rough, factor);
            for part in 0..S::F32_LANES / S::F64_LANES {
                let x = &mut self.parts[part][self.tape.places.matrix_length + index];
                *x = x.minus(lanes, widened(change, part));
            }
        }
    }

    /// Returns one in the lanes that converged, and zero in the others.
    #[inline(always)]
    fn iterate(&mut self, condition: S::f32s) -> S::f32s {
        let lanes = self.rough.lanes;
        let (zero, one) = (lanes.constant(0.0), lanes.constant(1.0));
        let rounding = lanes.mul(condition, lanes.constant(1e-16));
        let mut is_open = lanes.select(lanes.greater(lanes.constant(MOST_CONDITION), condition), one, zero);
        let (mut has_converged, mut last, mut rate) = (zero, lanes.constant(1e-2), zero);
        for iteration in 0..MOST_ITERATIONS {
            if !lanes.any(lanes.greater(is_open, zero)) {
                break;
            }
            self.find_correction();
            let size = self.column_size();
            self.subtract_column(is_open);
            // The first correction has none before it that would show the rate.
            rate = if iteration == 0 { zero } else { lanes.max(rate, lanes.div(size, last)) };
            let left = if iteration == 0 { one } else { lanes.mul(size, rate) };
            let is_done = lanes.select(lanes.greater(lanes.constant(1e-16), left), is_open, zero);
            let is_done = lanes.select(lanes.greater(rounding, size), is_open, is_done);
            let contracts = lanes.greater(lanes.mul(last, lanes.constant(POLISHING_CONTRACTION)), size);
            has_converged = lanes.add(has_converged, is_done);
            (is_open, last) = (lanes.select(contracts, lanes.sub(is_open, is_done), zero), size);
        }
        has_converged
    }

    /// The share of a perturbation along the probe's solution, of this size, that one correction leaves.
    #[inline(always)]
    fn left_of_a_perturbation(&mut self, size: S::f32s) -> S::f32s {
        let lanes = self.rough.lanes;
        let factor = lanes.div(lanes.constant(PERTURBATION), size);
        self.recall(1);
        self.subtract_column(factor);
        self.find_correction();
        for (entry, solutions) in
            self.column.iter_mut().zip(self.rough.matrix.solutions.of(&mut self.rough.memory))
        {
            *entry = entry.plus(lanes, solutions[1].scaled(lanes, factor));
        }
        let left = lanes.div(self.column_size(), lanes.constant(PERTURBATION));
        self.recall(1);
        self.subtract_column(lanes.neg(factor));
        left
    }
}

impl<S: Simd> NullaryFnOnce for &mut LanePolisher<S> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        let lanes = self.rough.lanes;
        let (zero, one) = (lanes.constant(0.0), lanes.constant(1.0));
        self.normalise();
        self.factor();
        self.recall(0);
        self.subtract_column(one);
        self.recall(1);
        let probed = self.column_size();
        let condition = lanes.max(one, probed);
        let has_converged = self.iterate(condition);
        let snaps_back =
            lanes.greater(lanes.constant(POLISHING_CONTRACTION), self.left_of_a_perturbation(probed));
        self.condition = lanes.select(snaps_back, lanes.mul(condition, has_converged), zero);
    }
}

impl<S: Simd> Polisher for LanePolisher<S> {
    fn copy(&self) -> Box<dyn Polisher> {
        Box::new(self.clone())
    }

    fn slots(&self) -> usize {
        S::F32_LANES
    }

    fn load(&mut self, slot: usize, point: &[Cdd], parameters: &[Cdd]) {
        let (memory, lane) = (&mut self.parts[slot / S::F64_LANES], slot % S::F64_LANES);
        for (first, values) in [(Input::Unknown(0), point), (Input::Parameter(0), parameters)] {
            let places = &mut memory[self.tape.places.of(first)..];
            places.iter_mut().zip(values).for_each(|(place, &value)| place.set(lane, value));
        }
    }

    fn polish(&mut self) {
        self.rough.lanes.vectorize(self);
    }

    fn read(&self, slot: usize, root: &mut [Cdd]) -> Option<f64> {
        let point = &self.parts[slot / S::F64_LANES][self.tape.places.matrix_length..];
        root.iter_mut().zip(point).for_each(|(c, x)| *c = x.get(slot % S::F64_LANES));
        Some(Single::<S>::get(&self.condition, slot).hi).filter(|&condition| condition > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Random, narrow, widen_all};
    use crate::slp::{Coefficient, Graph, Row, Rows, Value};

    /// What each instruction set makes of points near `(1 : 0.5 : 0.25)`, given rows in `x - 0.5` and `y - 0.25`.
    fn polished(distance: f64, rows: impl Fn(&mut Graph, [Value; 3]) -> [Value; 2]) -> Vec<Option<[C64; 2]>> {
        let mut graph = Graph::new();
        let [h, x, y] = [0, 1, 2].map(|symbol| graph.symbol(symbol));
        let [x, y] =
            [(x, 0.5), (y, 0.25)].map(|(c, at)| graph.difference(c, h.scaled(Coefficient::real(at))));
        let rows = rows(&mut graph, [h, x, y]).map(|value| Row { value, degrees: None }).into();
        let bindings = (0..3).map(|index| graph.input(Input::Unknown(index))).collect();
        let rows = Rows { graph, rows, bindings, groups: std::iter::once(0..3).collect(), parameters: 0 };
        let (values, slp) = (&rows.compile_values(), &rows.compile());
        let build = || Build { slp, values };
        let mut polishers = Vec::new();
        polishers.extend([Arch::new().dispatch(build()), build().with_simd(pulp::Scalar)]);
        #[cfg(target_arch = "x86_64")]
        polishers.extend(pulp::x86::V3::try_new().map(|avx2| build().with_simd(avx2)));
        let (mut random, mut roots) = (Random::new(1), Vec::new());
        for mut polisher in polishers {
            for slot in 0..polisher.slots() {
                let point = [1.0, 0.5, 0.25].map(|c| 3.0 * (c + distance * random.complex()));
                polisher.load(slot, &widen_all(&point), &[]);
            }
            polisher.polish();
            for slot in 0..polisher.slots() {
                let mut root = [Cdd::default(); 3];
                let condition = polisher.read(slot, &mut root);
                roots.push(condition.map(|_| [1, 2].map(|index| narrow(root[index] / root[0]))));
            }
        }
        roots
    }

    #[test]
    fn a_regular_root_gets_all_its_digits() {
        for distance in [0.0, 1e-7, 1e-3] {
            // The first row has almost no slope in the first unknown, so the factors swap columns.
            let roots = polished(distance, |graph, [h, x, y]| {
                let (steep, flat) =
                    (graph.difference(x, y.scaled(Coefficient::real(2.0))), graph.sum(vec![h, x]));
                [graph.product(steep, flat), graph.product(y, h)]
            });
            for [x, y] in roots.into_iter().map(Option::unwrap) {
                assert!((x - 0.5).norm() < 1e-15 && (y - 0.25).norm() < 1e-15, "{x} {y}");
            }
        }
    }

    #[test]
    fn double_roots_and_points_of_curves_are_not_regular() {
        for distance in [1e-9, 1e-6, 1e-4, 1e-3] {
            let double = polished(distance, |graph, [_, x, y]| [graph.product(x, x), y]);
            let curve = polished(distance, |graph, [h, x, y]| {
                [[h, x], [h, y]].map(|terms| {
                    let factor = graph.sum(terms.into());
                    graph.product(factor, y)
                })
            });
            assert!(double.iter().chain(&curve).all(Option::is_none), "{distance}");
        }
    }
}

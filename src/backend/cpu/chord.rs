//! The second iteration of a step with the first one's factors.
//!
//! It needs no Jacobian, only the values and the residual of the first tangent at the corrected point.
//! A secant update makes up for most of the Jacobian's change.

use super::complex::Vector;
use super::matrix::Matrix;
use super::tape::{Places, Tape};
use crate::numeric::lanes::{Lanes, Rough};
use crate::slp::{Input, Slp};

/// The point is a little less accurate than after two full iterations. With the second correction
/// overstated by this much, steps shrink until paths jump about as seldom.
pub(crate) const CAUTION: f64 = 1.25;
const ROUNDING: f64 = 1e-4;

#[derive(Clone)]
pub(super) struct Chord<L: Lanes> {
    tape: Tape<L>,
    /// It begins with the two right-hand sides.
    memory: Vec<Vector<L>>,
    spare: Vec<[Vector<L>; 2]>,
    /// How many inputs the tape shares with the step's own. The tangent follows them.
    shared: usize,
    unknowns: usize,
    equations: usize,
}

impl<L: Lanes> Chord<L> {
    /// `None` if a full iteration is as quick.
    pub fn new(slp: &Slp, values: &Slp) -> Option<Self> {
        let (n, directional) = (slp.program.unknowns(), values.with_directional_derivatives());
        if directional.program.operations() >= slp.program.operations() + 8 * n.pow(3) / 3 {
            return None;
        }
        let tape = Tape::after_a_matrix_of(2 * n, &directional);
        Some(Chord {
            memory: vec![Vector::zero(); tape.memory_length],
            spare: vec![[Vector::zero(); 2]; 2 * n],
            shared: tape.places.of(Input::Parameter(slp.program.parameters as u32)) - 2 * n,
            unknowns: n,
            equations: slp.program.equations(),
            tape,
        })
    }

    /// `step` is a step's memory, with the factors, the first solutions and the corrected point.
    /// This replaces the solutions. There are `units` if the columns were scaled by them.
    #[inline(always)]
    pub fn iterate(
        &mut self,
        lanes: L,
        step: &mut [Vector<L>],
        places: Places,
        matrix: &Matrix<L>,
        units: impl Iterator<Item = Rough<L>>,
    ) {
        let n = self.unknowns;
        let (factors, inputs) = step.split_at_mut(places.matrix_length);
        let (shared, tangent) = self.memory[2 * n..].split_at_mut(self.shared);
        shared.copy_from_slice(&inputs[..self.shared]);
        for (entry, first) in tangent.iter_mut().zip(matrix.solutions.of(factors)) {
            *entry = Vector::zero().minus(lanes, first[1]);
        }
        self.tape.evaluate(lanes, &mut self.memory);
        let sides = self.memory[..2 * n].as_chunks_mut::<2>().0;
        for side in &mut sides[self.equations..] {
            *side = [Vector::zero(); 2];
        }
        matrix.solve_again(lanes, factors, sides, &mut self.spare);
        for ([second, change], unit) in sides.iter_mut().zip(units) {
            (*second, *change) =
                (second.scaled(lanes, lanes.widen(unit)), change.scaled(lanes, lanes.widen(unit)));
        }
        let [of_second, of_change] = secant_weights(lanes, matrix.solutions.of(factors), sides);
        for (first, &[second, change]) in matrix.solutions.of(factors).zip(&*sides) {
            first[0] = second.plus_product(lanes, of_second, second);
            first[1] = first[1].plus(lanes, change).plus_product(lanes, of_change, second);
        }
    }
}

/// The corrections `d₁` and `d₂` show how the Jacobian changed along the first: `J₁ d₁ ≈ J₀ (d₁ - 2 d₂)`.
/// With that update of rank one, each solution `z` gains `d₂` times its weight `2 d₁ᴴz / d₁ᴴ(d₁ - 2 d₂)`.
#[inline(always)]
fn secant_weights<'a, L: Lanes>(
    lanes: L,
    firsts: impl Iterator<Item = &'a mut [Vector<L>]>,
    sides: &[[Vector<L>; 2]],
) -> [Vector<L>; 2] {
    let [mut square, mut along_second, mut along_change] = [Vector::zero(); 3];
    for (first, &[second, change]) in firsts.zip(sides) {
        let conjugate = first[0].conjugate(lanes);
        square = square.plus_product(lanes, conjugate, first[0]);
        along_second = along_second.plus_product(lanes, conjugate, second);
        along_change = along_change.plus_product(lanes, conjugate, change);
    }
    // Corrections that are only rounding show nothing, and are outweighed by this.
    let half = lanes.add_product(lanes.constant(ROUNDING * ROUNDING), square.re, lanes.constant(0.5));
    let scale = Vector { re: half, ..Vector::zero() }.minus(lanes, along_second).inverse(lanes);
    [along_second.times(lanes, scale), along_change.times(lanes, scale)]
}

//! A homotopy's program, and the way between its unknowns and the homotopy's coordinates.

use crate::numeric::{C64, Cdd, narrow, widen};
use crate::poly::Constant;
use crate::slp::Slp;

/// With fewer dependent coordinates, a step in the explicit form takes well under a millisecond.
const MANY_DEPENDENT: usize = 64;

/// A coordinate that the linear equations determine: a combination of unknowns, plus on a cone a
/// multiple of the moving `w`.
#[derive(Clone)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Dependent {
    pub coordinate: usize,
    pub terms: Vec<(usize, Cdd)>,
    pub moving: Option<(usize, Cdd)>,
    pub held: Option<usize>,
}

#[derive(Clone)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Lowered {
    pub slp: Slp,
    /// A program for the values alone, with which ends are polished.
    pub values: Option<Slp>,
    /// Those of an exact program, which is never sent to another rank.
    #[cfg_attr(feature = "mpi", serde(skip))]
    pub constants: Vec<Constant>,
    /// How many bits of the coefficients are right, unless all are.
    pub known_bits: Option<u32>,
    /// The coordinate that each unknown is. Each group's first unknown is its homogeniser.
    pub(super) free: Vec<usize>,
    pub(super) dependent: Vec<Dependent>,
    /// The length of a point, with the added coordinates.
    pub length: usize,
}

impl Lowered {
    pub fn coordinate(&self, unknown: usize) -> usize {
        self.free[unknown]
    }

    /// The program for the values alone, or else the whole one with only those as its outputs.
    pub fn values_alone(&self) -> Slp {
        self.values.clone().unwrap_or_else(|| self.slp.values())
    }

    /// Whether every coordinate is an unknown.
    pub fn is_explicit(&self) -> bool {
        self.dependent.is_empty()
    }

    /// Whether the explicit form is too large for the dense matrices of a stepper in `f64`.
    pub fn is_mostly_linear(&self) -> bool {
        self.dependent.len() >= MANY_DEPENDENT.max(self.free.len())
    }

    pub fn unknowns(&self, point: &[C64]) -> Vec<Cdd> {
        self.each_unknown(point).collect()
    }

    pub fn each_unknown(&self, point: &[C64]) -> impl Iterator<Item = Cdd> {
        self.free.iter().map(|&coordinate| widen(point[coordinate]))
    }

    /// The point with these unknowns at the time `elapsed`, on a path that carries these values.
    pub fn point(&self, unknowns: &[Cdd], elapsed: f64, carried: &[Cdd]) -> Vec<C64> {
        let travelled = |held: usize| elapsed + (1.0 - elapsed) * carried[held].re.hi;
        self.lift(unknowns, |held| C64::from(held.map_or(elapsed, travelled)), narrow)
    }

    /// The same at the end of the homotopy.
    pub fn end(&self, unknowns: &[Cdd]) -> Vec<C64> {
        self.lift(unknowns, |_| C64::ONE, narrow)
    }

    /// The unknowns of a cone's end, which has only the space's coordinates. The last one is the cone's `w`,
    /// and a coordinate that moves with it gives it back.
    pub fn end_unknowns(&self, point: &[C64]) -> impl Iterator<Item = C64> {
        let term = |&(unknown, coefficient): &(usize, Cdd)| narrow(coefficient) * point[self.free[unknown]];
        let moving = self.dependent.iter().filter_map(|own| Some((own, narrow(own.moving?.1))));
        let firmest = moving.max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr()));
        let w = firmest.map(|(own, c)| (point[own.coordinate] - own.terms.iter().map(term).sum::<C64>()) / c);
        self.free[..self.free.len() - 1]
            .iter()
            .map(|&coordinate| point[coordinate])
            .chain([w.unwrap_or_default()])
    }

    /// The end as a linear form for each coordinate.
    pub(super) fn end_forms(&self) -> Vec<Vec<(usize, Cdd)>> {
        let mut forms = vec![Vec::new(); self.length];
        self.free.iter().enumerate().for_each(|(unknown, &own)| forms[own].push((unknown, widen(C64::ONE))));
        for Dependent { coordinate, terms, moving, .. } in &self.dependent {
            forms[*coordinate].extend(terms.iter().chain(moving));
        }
        forms
    }

    /// The end with no rounding on the way.
    pub fn precise_end(&self, unknowns: &[Cdd]) -> Vec<Cdd> {
        self.lift(unknowns, |_| widen(C64::ONE), |c| c)
    }

    fn lift<T: num_traits::Num + Copy>(
        &self,
        unknowns: &[Cdd],
        travelled: impl Fn(Option<usize>) -> T,
        convert: impl Fn(Cdd) -> T,
    ) -> Vec<T> {
        let mut point = vec![T::zero(); self.length];
        self.free.iter().zip(unknowns).for_each(|(&coordinate, &value)| point[coordinate] = convert(value));
        let term = |&(unknown, coefficient): &(usize, Cdd)| convert(coefficient) * convert(unknowns[unknown]);
        for Dependent { coordinate, terms, moving, held } in &self.dependent {
            let moving = moving.as_ref().map_or(T::zero(), |moving| term(moving) * travelled(*held));
            point[*coordinate] = terms.iter().map(term).fold(moving, |sum, term| sum + term);
        }
        point
    }
}

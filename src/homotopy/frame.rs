//! What all homotopies share: the rows that stay fixed, the choice of unknowns, and compilation.

use num_traits::Zero;

use super::elimination::{Echelon, Pivot};
use super::{Equations, Linear, Point, Polynomial};
use crate::numeric::{C64, Cdd, narrow, widen};
use crate::slp::{Coefficient, Graph, Input, Row, Rows, Slp, Value};

/// The cone's slice is taken as `ℓ / SLICE_TRAVEL`. Any value is right, and this takes the fewest steps.
pub(super) const SLICE_TRAVEL: f64 = 0.4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// The smallest program: linear equations and fixed slices are eliminated.
    Compact,
    /// Every coordinate is an unknown. A tiny one then keeps its relative accuracy, which it loses
    /// as a difference of larger ones. Difficult paths need this.
    Explicit,
}

/// A coordinate that the linear equations determine: a combination of unknowns, plus a multiple
/// of `(1 - s) w` on a cone.
#[derive(Clone)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
struct Dependent {
    coordinate: usize,
    terms: Vec<(usize, Cdd)>,
    moving: Option<(usize, Cdd)>,
}

/// A homotopy's program, and the way between its unknowns and the homotopy's coordinates.
#[derive(Clone)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Lowered {
    pub slp: Slp,
    /// The coordinate that each unknown is. Each group's first unknown is its homogeniser.
    free: Vec<usize>,
    dependent: Vec<Dependent>,
}

impl Lowered {
    pub(super) fn coordinate(&self, unknown: usize) -> usize {
        self.free[unknown]
    }

    /// Whether every coordinate is an unknown.
    pub fn is_explicit(&self) -> bool {
        self.dependent.is_empty()
    }

    pub fn unknowns(&self, point: &[C64]) -> Vec<Cdd> {
        self.free.iter().map(|&coordinate| widen(point[coordinate])).collect()
    }

    /// The point with these unknowns, at the time `elapsed`.
    pub fn point(&self, unknowns: &[Cdd], elapsed: f64) -> Point {
        self.lift(unknowns, C64::from(elapsed), narrow)
    }

    /// The same at the end of the homotopy, with no rounding on the way.
    pub fn precise_end(&self, unknowns: &[Cdd]) -> Vec<Cdd> {
        self.lift(unknowns, widen(C64::ONE), |c| c)
    }

    fn lift<T: num_traits::Num + Copy>(
        &self,
        unknowns: &[Cdd],
        elapsed: T,
        convert: impl Fn(Cdd) -> T,
    ) -> Vec<T> {
        let mut point = vec![T::zero(); self.free.len() + self.dependent.len()];
        self.free.iter().zip(unknowns).for_each(|(&coordinate, &value)| point[coordinate] = convert(value));
        let term = |&(unknown, coefficient): &(usize, Cdd)| convert(coefficient) * convert(unknowns[unknown]);
        for dependent in &self.dependent {
            let moving = dependent.moving.as_ref().map_or(T::zero(), |moving| term(moving) * elapsed);
            point[dependent.coordinate] =
                dependent.terms.iter().map(term).fold(moving, |sum, term| sum + term);
        }
        point
    }
}

pub(super) struct Frame<'a> {
    equations: &'a Equations,
    pub graph: Graph,
    pub rows: Vec<Row>,
    echelons: Vec<Echelon>,
    /// The group that has the extra coordinate `w`.
    cone: Option<usize>,
    /// The groups that have an extra coordinate with no equation of its own.
    widened: Vec<usize>,
    /// The value of each of the system's parameters, in terms of inputs.
    pub parameter_values: Vec<Value>,
    /// How many values each path carries.
    pub carried: usize,
}

impl<'a> Frame<'a> {
    /// Starts with the linear equations, the first `kept` rows of the cascade, and fixed slices.
    pub fn new(equations: &'a Equations, kept: usize, slices: &[Linear]) -> Self {
        let mut graph = equations.graph.clone();
        let kept = equations.leading_rows(&mut graph, kept);
        let mut echelons = vec![Echelon::default(); equations.space.groups.len()];
        for form in equations.linear.iter().chain(slices) {
            echelons[form.group].add(form, C64::ZERO, Pivot::Largest);
        }
        let mut frame = Frame {
            equations,
            graph,
            rows: Vec::new(),
            echelons,
            cone: None,
            widened: Vec::new(),
            parameter_values: Vec::new(),
            carried: 0,
        };
        kept.into_iter().for_each(|row| frame.push(row));
        frame
    }

    pub fn push(&mut self, row: Polynomial) {
        self.rows.push(Row { value: row.value, degrees: Some(row.degrees) });
    }

    /// `s` and `1 - s`.
    pub fn times(&mut self) -> [Value; 2] {
        [Input::Remaining, Input::Elapsed].map(|time| self.graph.input(time))
    }

    /// `s from + (1 - s) to`
    pub fn blend(&mut self, from: Value, to: Value) -> Value {
        let [remaining, elapsed] = self.times();
        let terms = vec![self.graph.product(remaining, from), self.graph.product(elapsed, to)];
        self.graph.sum(terms)
    }

    /// A value that each path carries.
    pub fn carry(&mut self) -> Value {
        self.carried += 1;
        self.graph.input(Input::Parameter(self.carried as u32 - 1))
    }

    pub fn linear(&mut self, form: &Linear) -> Value {
        let term =
            |(offset, &c): (usize, &Cdd)| self.graph.symbol(form.first + offset).scaled(Coefficient::data(c));
        let terms = form.coefficients.iter().enumerate().map(term).collect();
        self.graph.sum(terms)
    }

    /// Moves to the cone, and returns its coordinate `w`.
    ///
    /// The paper's equation `s ℓ + t u = 0` is solved by `u = s w` and `ℓ = -t w`, which holds at
    /// both ends. So `w` takes the place of one coordinate, and `u` costs no unknown.
    pub fn enter_cone(&mut self, slice: &Linear, pivot: Pivot) -> Value {
        self.echelons[slice.group].add(slice, C64::from(SLICE_TRAVEL), pivot);
        self.cone = Some(slice.group);
        self.graph.symbol(self.equations.space.coordinates() + self.equations.parameters)
    }

    /// Gives a group one more coordinate, for which the caller adds a row. This excludes a cone.
    pub fn add_coordinate(&mut self, group: usize) -> Value {
        self.widened.push(group);
        self.graph
            .symbol(self.equations.space.coordinates() + self.equations.parameters + self.widened.len() - 1)
    }

    /// Turns the linear equations into rows, so that every coordinate is an unknown.
    fn keep_linear_rows(&mut self) {
        let (space, [_, elapsed]) = (&self.equations.space, self.times());
        let mut rows = Vec::new();
        for (group, range) in space.groups.iter().enumerate() {
            for (_, mut coefficients) in std::mem::take(&mut self.echelons[group].rows) {
                let moving = coefficients.pop().filter(|c| !c.is_zero());
                let nonzero = range.clone().zip(coefficients).filter(|term| !term.1.is_zero());
                let mut terms: Vec<_> =
                    nonzero.map(|(x, c)| self.graph.symbol(x).scaled(Coefficient::data(c))).collect();
                if let Some(c) = moving {
                    // `w` follows the other unknowns of its group.
                    let w = self.graph.input(Input::Unknown(range.end as u32));
                    terms.push(self.graph.product(elapsed, w).scaled(Coefficient::data(c)));
                }
                rows.push(Row { value: self.graph.sum(terms), degrees: None });
            }
        }
        self.rows.append(&mut rows);
    }

    pub fn finish(mut self, form: Form) -> Lowered {
        if form == Form::Explicit {
            self.keep_linear_rows();
        }
        let space = &self.equations.space;
        let (mut free, mut dependent, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        let mut apex = None;
        for (index, (group, echelon)) in space.groups.iter().zip(&self.echelons).enumerate() {
            let first = free.len();
            let columns: Vec<_> =
                (0..group.len()).filter(|&c| echelon.rows.iter().all(|row| row.0 != c)).collect();
            free.extend(columns.iter().map(|column| group.start + column));
            let w = (self.cone == Some(index)).then_some(free.len());
            free.extend(w.map(|_| space.coordinates()));
            apex = apex.or(w);
            free.extend(
                self.widened.iter().position(|&group| group == index).map(|k| space.coordinates() + k),
            );
            groups.push(first..free.len());
            for (pivot, row) in &echelon.rows {
                let terms =
                    columns.iter().enumerate().map(|(offset, &column)| (first + offset, -row[column]));
                dependent.push(Dependent {
                    coordinate: group.start + pivot,
                    terms: terms.filter(|term| !term.1.is_zero()).collect(),
                    moving: w.map(|w| (w, -row[group.len()])).filter(|term| !term.1.is_zero()),
                });
            }
        }
        let bindings = self.bindings(&free, &dependent, apex);
        let slp =
            Rows { graph: self.graph, rows: self.rows, bindings, groups, parameters: self.carried }.compile();
        Lowered { slp, free, dependent }
    }

    fn bindings(&mut self, free: &[usize], dependent: &[Dependent], apex: Option<usize>) -> Vec<Value> {
        let [_, elapsed] = self.times();
        let (graph, coordinates) = (&mut self.graph, self.equations.space.coordinates());
        let unknowns: Vec<_> =
            (0..free.len()).map(|index| graph.input(Input::Unknown(index as u32))).collect();
        let mut bindings = vec![Value::real(0.0); coordinates];
        for (&coordinate, &unknown) in
            free.iter().zip(&unknowns).filter(|(coordinate, _)| **coordinate < coordinates)
        {
            bindings[coordinate] = unknown;
        }
        for Dependent { coordinate, terms, moving } in dependent {
            let mut terms: Vec<_> =
                terms.iter().map(|&(index, c)| unknowns[index].scaled(Coefficient::shared_data(c))).collect();
            terms.extend(
                moving.map(|(w, c)| graph.product(elapsed, unknowns[w]).scaled(Coefficient::shared_data(c))),
            );
            bindings[*coordinate] = graph.sum(terms);
        }
        assert_eq!(self.parameter_values.len(), self.equations.parameters);
        bindings.extend(&self.parameter_values);
        bindings.extend(apex.map(|w| unknowns[w]));
        let added = |k: usize| free.iter().position(|&coordinate| coordinate == coordinates + k);
        bindings.extend((0..self.widened.len()).filter_map(added).map(|unknown| unknowns[unknown]));
        bindings
    }
}

impl Equations {
    /// The one point that the linear equations and a full set of slices leave.
    pub fn sliced_point(&self, slices: &[Linear]) -> Point {
        let mut point = vec![C64::ONE; self.space.coordinates()];
        for (group, echelon) in self.space.groups.iter().zip(Frame::new(self, 0, slices).echelons) {
            echelon.rows.iter().for_each(|(pivot, row)| point[group.start + pivot] = -narrow(row[0]));
        }
        self.space.normalise(&mut point);
        point
    }
}

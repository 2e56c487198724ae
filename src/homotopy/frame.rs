//! What all homotopies share: the rows that stay fixed, the choice of unknowns, and compilation.

use num_traits::Zero;

use super::elimination::{Echelon, Pivot};
use super::lowered::{Dependent, Lowered};
use super::{Equations, Graded, Linear, Point};
use crate::numeric::{C64, Cdd, narrow, widen};
use crate::slp::{Coefficient, Graph, Input, Row, Rows, Value};

/// The cone's slice is taken as `ℓ / SLICE_TRAVEL`. Any value is right, and this takes the fewest steps.
pub(super) const SLICE_TRAVEL: f64 = 0.4;

/// With fewer unknowns, the values alone save too little of an iteration to repay a program of their own.
const WORTH_VALUES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// The smallest program: linear equations and fixed slices are eliminated.
    Compact,
    /// Every coordinate is an unknown. A tiny one then keeps its relative accuracy, which it loses
    /// as a difference of larger ones. Difficult paths need this.
    Explicit,
    /// The same with no coefficient rounded, for precisions beyond double-double.
    Exact,
}

/// A coordinate that a homotopy adds to a group.
#[derive(Clone, Copy)]
struct Added {
    group: usize,
    /// Its position in a start point, after the space's coordinates.
    place: usize,
    /// The carried value `b` with which a cone's slice moves as `(1 - s + b s) w`. Without one, `b = 0`.
    held: Option<usize>,
}

pub(super) struct Frame<'a> {
    equations: &'a Equations,
    pub graph: Graph,
    pub rows: Vec<Row>,
    echelons: Vec<Echelon>,
    /// An exact program's cones: each one's group, and its slice as a row of an echelon form.
    unreduced: Vec<(usize, Vec<Cdd>)>,
    added: Vec<Added>,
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
        let exact = if graph.is_exact() { equations.exact.get() } else { None };
        let groups = equations.space.groups.len();
        let echelons = match exact {
            Some(_) => vec![Echelon::default(); groups],
            None => equations.linear.sliced(slices, groups),
        };
        let mut frame = Frame {
            equations,
            graph,
            rows: Vec::new(),
            echelons,
            unreduced: Vec::new(),
            added: Vec::new(),
            parameter_values: Vec::new(),
            carried: 0,
        };
        kept.into_iter().for_each(|row| frame.push(row));
        if let Some(exact) = exact {
            // Elimination would round them.
            let slices: Vec<_> = slices.iter().map(|slice| frame.linear(slice)).collect();
            frame.rows.extend(exact.linear.iter().chain(&slices).map(|&value| Row { value, degrees: None }));
        }
        frame
    }

    pub fn push(&mut self, row: Graded) {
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
        form.value(&mut self.graph)
    }

    /// Moves a group to the cone, and returns its coordinate `w`, which a start point has at `place`.
    ///
    /// The paper's equation `s ℓ + t u = 0` is solved by `u = s w` and `ℓ = -t w`, which holds at
    /// both ends. So `w` takes the place of one coordinate, and `u` costs no unknown. If the slice
    /// `may_be_held`, each path carries a one to keep `ℓ = -w` throughout, or a zero.
    pub fn enter_cone(&mut self, slice: &Linear, pivot: Pivot, place: usize, may_be_held: bool) -> Value {
        let travel = C64::from(SLICE_TRAVEL);
        if self.graph.is_exact() {
            self.unreduced.push((slice.group, [&slice.coefficients[..], &[widen(travel)]].concat()));
        } else {
            self.echelons[slice.group].add(slice, travel, pivot);
        }
        let held = may_be_held.then_some(self.carried);
        self.carried += usize::from(may_be_held);
        self.add(Added { group: slice.group, place, held })
    }

    /// Gives a group one more coordinate, for which the caller adds a row. This excludes a cone.
    pub fn add_coordinate(&mut self, group: usize) -> Value {
        self.add(Added { group, place: self.added.len(), held: None })
    }

    fn add(&mut self, added: Added) -> Value {
        self.added.push(added);
        self.added_symbol(self.added.len() - 1)
    }

    fn added_symbol(&mut self, index: usize) -> Value {
        self.graph.symbol(self.equations.space.coordinates() + self.equations.parameters + index)
    }

    /// What a cone's slice equals, up to its scale.
    fn moving(&mut self, w: Value, held: Option<usize>) -> Value {
        let [remaining, mut travelled] = self.times();
        if let Some(held) = held {
            let held = self.graph.input(Input::Parameter(held as u32));
            let terms = vec![travelled, self.graph.product(remaining, held)];
            travelled = self.graph.sum(terms);
        }
        self.graph.product(travelled, w)
    }

    /// Turns the linear equations into rows, so that every coordinate is an unknown.
    fn keep_linear_rows(&mut self) {
        for (group, range) in self.equations.space.groups.iter().enumerate() {
            let added = self.added.iter().position(|added| added.group == group);
            let echelon = std::mem::take(&mut self.echelons[group]);
            let cones: Vec<_> = self.unreduced.extract_if(.., |cone| cone.0 == group).collect();
            for (_, mut coefficients) in echelon.rows().chain(cones) {
                let moving = coefficients.pop().filter(|c| !c.is_zero());
                let nonzero = range.clone().zip(coefficients).filter(|term| !term.1.is_zero());
                let mut terms: Vec<_> =
                    nonzero.map(|(x, c)| self.graph.symbol(x).scaled(Coefficient::data(c))).collect();
                if let Some((c, index)) = moving.zip(added) {
                    let w = self.added_symbol(index);
                    terms.push(self.moving(w, self.added[index].held).scaled(Coefficient::data(c)));
                }
                self.rows.push(Row { value: self.graph.sum(terms), degrees: None });
            }
        }
    }

    pub fn finish(mut self, form: Form) -> Lowered {
        if form != Form::Compact {
            self.keep_linear_rows();
        }
        let space = &self.equations.space;
        let (mut free, mut dependent, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (group, echelon)) in space.groups.iter().zip(&self.echelons).enumerate() {
            let first = free.len();
            let columns: Vec<_> =
                (0..group.len()).filter(|&c| echelon.pivots().all(|pivot| pivot != c)).collect();
            free.extend(columns.iter().map(|column| group.start + column));
            let added = self.added.iter().find(|added| added.group == index);
            let w = added.map(|_| free.len());
            free.extend(added.map(|added| space.coordinates() + added.place));
            groups.push(first..free.len());
            for (pivot, row) in echelon.rows() {
                let terms =
                    columns.iter().enumerate().map(|(offset, &column)| (first + offset, -row[column]));
                dependent.push(Dependent {
                    coordinate: group.start + pivot,
                    terms: terms.filter(|term| !term.1.is_zero()).collect(),
                    moving: w.map(|w| (w, -row[group.len()])).filter(|term| !term.1.is_zero()),
                    held: added.and_then(|added| added.held),
                });
            }
        }
        let length = space.coordinates() + self.added.iter().map(|added| added.place + 1).max().unwrap_or(0);
        let bindings = self.bindings(&free, &dependent, length);
        let rows = Rows { graph: self.graph, rows: self.rows, bindings, groups, parameters: self.carried };
        let values = (form == Form::Compact && free.len() >= WORTH_VALUES).then(|| rows.compile_values());
        let known_bits = self.equations.known_bits();
        let (slp, constants) = rows.compile_with_constants();
        Lowered { slp, values, constants, known_bits, free, dependent, length }
    }

    fn bindings(&mut self, free: &[usize], dependent: &[Dependent], length: usize) -> Vec<Value> {
        let unknowns: Vec<_> =
            (0..free.len()).map(|index| self.graph.input(Input::Unknown(index as u32))).collect();
        let mut point = vec![Value::real(0.0); length];
        free.iter().zip(&unknowns).for_each(|(&coordinate, &unknown)| point[coordinate] = unknown);
        for Dependent { coordinate, terms, moving, held } in dependent {
            let moving = moving.map(|(w, c)| (self.moving(unknowns[w], *held), c));
            let terms = terms.iter().map(|&(index, c)| (unknowns[index], c)).chain(moving);
            point[*coordinate] =
                self.graph.sum(terms.map(|(value, c)| value.scaled(Coefficient::shared_data(c))).collect());
        }
        assert_eq!(self.parameter_values.len(), self.equations.parameters);
        let (own, added) = point.split_at(self.equations.space.coordinates());
        let added = self.added.iter().map(|coordinate| &added[coordinate.place]);
        own.iter().chain(&self.parameter_values).chain(added).copied().collect()
    }
}

impl Equations {
    /// The one point that the linear equations and a full set of slices leave.
    pub fn sliced_point(&self, slices: &[Linear]) -> Point {
        let mut point = vec![C64::ONE; self.space.coordinates()];
        for (group, echelon) in self.space.groups.iter().zip(Frame::new(self, 0, slices).echelons) {
            echelon.rows().for_each(|(pivot, row)| point[group.start + pivot] = -narrow(row[0]));
        }
        self.space.normalise(&mut point);
        point.into()
    }
}

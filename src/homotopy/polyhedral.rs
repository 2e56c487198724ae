//! The polyhedral homotopy of Huber and Sturmfels, and the straight line from its end to the system.
//!
//! The generic system has the coefficients `phase · exp(-lifting)`. Both follow the system's own
//! coefficients, with some noise, so the generic roots are near the wanted ones and the second paths are
//! short. Each mixed cell has units of its own, in which its paths stay near the unit torus.

use std::f64::consts::TAU;

use super::frame::Frame;
use super::{Equations, Form, Graded, Homotopy, Lowered, Point, Precise, Space};
use crate::count::{Binomial, Cell, Subdivision};
use crate::numeric::{C64, Cdd, Random, largest, widen};
use crate::poly::Monomial;
use crate::presolve::Block;
use crate::slp::{Coefficient, Graph, Input, Value};

/// At the start, each term outside a cell has a weight below `exp(-START_DEPTH)`.
const START_DEPTH: f64 = 8.0;
/// The share of a turn over which each phase is drawn. With less, the paths to a real system pass close by
/// each other; with the whole turn, the second paths take four times the steps.
const PHASE_SPREAD: f64 = 0.2;

/// A system with given supports and random coefficients.
pub(crate) struct GenericSystem<'a> {
    /// Only its space, since each homotopy builds the rows anew.
    blank: Equations,
    supports: &'a [Vec<Monomial>],
    subdivision: &'a Subdivision,
    phases: Vec<Vec<C64>>,
}

impl<'a> GenericSystem<'a> {
    /// One near the system with these coefficients.
    pub fn new(
        supports: &'a [Vec<Monomial>],
        coefficients: &[Vec<C64>],
        subdivision: &'a Subdivision,
        random: &mut Random,
    ) -> Self {
        let mut phase = |c: &C64| match random.unit() {
            any if *c == C64::ZERO => any,
            any => C64::cis(c.arg() + PHASE_SPREAD * any.arg()),
        };
        let phases = coefficients.iter().map(|row| row.iter().map(&mut phase).collect()).collect();
        GenericSystem::with_phases(supports, subdivision, phases)
    }

    fn with_phases(
        supports: &'a [Vec<Monomial>],
        subdivision: &'a Subdivision,
        phases: Vec<Vec<C64>>,
    ) -> Self {
        let blank = Equations::none(Graph::new(), Space::new(&[supports.len()]), 0);
        GenericSystem { blank, supports, subdivision, phases }
    }

    /// A row, with each term multiplied by a further factor. Its unknowns are these `variables`.
    fn row(&self, graph: &mut Graph, row: usize, factors: &[Value], variables: &[usize]) -> Graded {
        let mut terms = Vec::new();
        for ((monomial, &phase), &factor) in self.supports[row].iter().zip(&self.phases[row]).zip(factors) {
            let mut product = Value::real(1.0);
            for &(unknown, exponent) in monomial {
                let symbol = graph.symbol(variables[unknown] + 1);
                let power = graph.power(symbol, exponent);
                product = graph.product(product, power);
            }
            let term = graph.product(factor, product).scaled(Coefficient::rounded_data(phase));
            terms.push((term, [monomial.iter().map(|power| power.1).sum::<u32>()]));
        }
        let terms: Vec<_> = terms.iter().map(|(term, degree)| (*term, &degree[..])).collect();
        let homogeniser = graph.symbol(0);
        let (value, degrees) = graph.homogeneous_sum(&terms, &[homogeniser]);
        Graded { value, degrees, origin: row }
    }

    /// How far each term lies above the cell's face.
    fn heights(&self, cell: &Cell) -> Vec<f64> {
        let mut heights = Vec::new();
        for ((support, lifting), edge) in self.supports.iter().zip(&self.subdivision.lifting).zip(&cell.edges)
        {
            let height = |term: usize| {
                support[term].iter().map(|&(j, a)| f64::from(a) * cell.normal[j]).sum::<f64>() + lifting[term]
            };
            let least = height(edge[0] as usize);
            let above = |term: usize| {
                if edge.contains(&(term as u32)) { 0.0 } else { (height(term) - least).max(1e-12) }
            };
            heights.extend((0..support.len()).map(above));
        }
        heights
    }
}

/// A generic system as it goes to another rank, which gets the cells piece by piece.
#[cfg(feature = "mpi")]
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct SentGeneric {
    supports: Vec<Vec<Monomial>>,
    subdivision: Subdivision,
    phases: Vec<Vec<C64>>,
}

#[cfg(feature = "mpi")]
impl SentGeneric {
    pub fn with_cells(&mut self, cells: Vec<Cell>) -> GenericSystem<'_> {
        self.subdivision.volume = cells.iter().map(|cell| cell.volume).sum();
        self.subdivision.cells = cells;
        GenericSystem::with_phases(&self.supports, &self.subdivision, self.phases.clone())
    }
}

#[cfg(feature = "mpi")]
impl Polyhedral<'_> {
    pub fn without_cells(&self) -> SentGeneric {
        let GenericSystem { supports, subdivision, phases, .. } = self.generic;
        let subdivision =
            Subdivision { lifting: subdivision.lifting.clone(), cells: Vec::new(), ..**subdivision };
        SentGeneric { supports: supports.to_vec(), subdivision, phases: phases.clone() }
    }

    /// The cells of these paths, which are in increasing order, and the paths' numbers among those cells alone.
    pub fn cells_of(&self, paths: &[usize]) -> (Vec<&Cell>, Vec<usize>) {
        let (mut cells, mut numbers, mut volume, mut rest) = (Vec::new(), Vec::new(), 0, paths);
        while let Some(index) = rest.first().map(|&path| self.cell_of(path)) {
            let (first, cell) = (self.cells[index].0, &self.generic.subdivision.cells[index]);
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|&path| path < first + cell.volume as usize));
            numbers.extend(own.iter().map(|path| path - first + volume));
            cells.push(cell);
            volume += cell.volume as usize;
        }
        (cells, numbers)
    }
}

/// From the binomial system of each mixed cell to the generic system.
pub(crate) struct Polyhedral<'a> {
    generic: &'a GenericSystem<'a>,
    /// For each cell, its first path and its start points.
    cells: Vec<(usize, Binomial)>,
}

impl<'a> Polyhedral<'a> {
    pub fn new(generic: &'a GenericSystem<'a>) -> Self {
        let mut paths = 0;
        let start = |cell: &Cell| {
            let turn = |(&[a, b], phases): (&[u32; 2], &Vec<C64>)| {
                (-phases[a as usize] / phases[b as usize]).arg() / TAU
            };
            let turns: Vec<_> = cell.edges.iter().zip(&generic.phases).map(turn).collect();
            paths += cell.volume as usize;
            (paths - cell.volume as usize, Binomial::new(generic.supports, cell, &turns))
        };
        Polyhedral { generic, cells: generic.subdivision.cells.iter().map(start).collect() }
    }

    fn cell_of(&self, path: usize) -> usize {
        self.cells.partition_point(|cell| cell.0 <= path) - 1
    }

    /// A path's end, in the system's units.
    pub fn root(&self, path: usize, end: &[C64]) -> Point {
        let logs = || {
            [0.0]
                .into_iter()
                .chain(self.generic.subdivision.cells[self.cell_of(path)].normal.iter().map(|a| -a))
        };
        let most = largest(logs());
        let mut root: Point = end.iter().zip(logs()).map(|(y, log)| y * (log - most).exp()).collect();
        self.space().normalise(&mut root);
        root
    }
}

impl Homotopy for Polyhedral<'_> {
    fn space(&self) -> &Space {
        &self.generic.blank.space
    }

    fn paths(&self) -> usize {
        self.generic.subdivision.volume as usize
    }

    fn start(&self, path: usize) -> Point {
        let (first, binomial) = &self.cells[self.cell_of(path)];
        [0.0]
            .into_iter()
            .chain(binomial.root((path - first) as u64))
            .map(|turns| C64::cis(TAU * turns))
            .collect()
    }

    fn precise_start(&self, _: usize) -> Option<&Precise> {
        None
    }

    #[cfg(feature = "mpi")]
    fn by_cells(&self) -> Option<&Polyhedral<'_>> {
        Some(self)
    }

    /// The weights are `exp(-height · τ)`, where `τ` falls to one.
    fn parameters(&self, path: usize) -> Vec<Cdd> {
        let heights = self.generic.heights(&self.generic.subdivision.cells[self.cell_of(path)]);
        let least = heights.iter().copied().filter(|&height| height > 0.0).fold(START_DEPTH, f64::min);
        let span = START_DEPTH / least - 1.0;
        heights.into_iter().map(|height| widen(C64::new(height * span, height))).collect()
    }

    fn lower(&self, form: Form) -> Lowered {
        let mut frame = Frame::new(&self.generic.blank, 0, &[]);
        let variables: Vec<_> = (0..self.generic.supports.len()).collect();
        for (row, support) in self.generic.supports.iter().enumerate() {
            let terms = frame.carried..frame.carried + support.len();
            frame.carried = terms.end;
            let weights: Vec<_> = terms.map(|term| frame.graph.input(Input::Weight(term as u32))).collect();
            let row = self.generic.row(&mut frame.graph, row, &weights, &variables);
            frame.push(row);
        }
        frame.finish(form)
    }
}

/// From a generic system to the equations, which have one group and none that is eliminated.
pub(crate) struct FromGeneric<'a> {
    pub equations: &'a Equations,
    /// It stands in for this block. The other equations hold throughout.
    pub generic: Option<(&'a GenericSystem<'a>, &'a Block)>,
    pub gamma: C64,
    pub roots: &'a [Point],
}

impl Homotopy for FromGeneric<'_> {
    fn space(&self) -> &Space {
        &self.equations.space
    }

    fn paths(&self) -> usize {
        self.roots.len()
    }

    fn start(&self, path: usize) -> Point {
        self.roots[path].clone()
    }

    fn precise_start(&self, _: usize) -> Option<&Precise> {
        None
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        let mut frame = Frame::new(equations, 0, &[]);
        for (row, target) in equations.polynomials.iter().enumerate() {
            let own = self
                .generic
                .and_then(|(generic, block)| Some((generic, block, block.rows.binary_search(&row).ok()?)));
            let Some((generic, block, row)) = own else {
                frame.push(target.clone());
                continue;
            };
            // The system's rows have coefficients of norm about one.
            let lifting = &generic.subdivision.lifting[row];
            let highest = largest(lifting.iter().map(|height| -height));
            let sizes: Vec<_> = lifting.iter().map(|height| (-height - highest).exp()).collect();
            let scale = self.gamma / sizes.iter().map(|size| size * size).sum::<f64>().sqrt();
            let factors: Vec<_> =
                sizes.iter().map(|size| Value::constant(Coefficient::rounded_data(scale * size))).collect();
            let start = generic.row(&mut frame.graph, row, &factors, &block.variables);
            let homogeniser = frame.graph.symbol(0);
            let padding = frame.graph.power(homogeniser, target.degrees[0].saturating_sub(start.degrees[0]));
            let start = frame.graph.product(padding, start.value);
            let value = frame.blend(start, target.value);
            frame.push(Graded { value, ..target.clone() });
        }
        frame.finish(form)
    }
}

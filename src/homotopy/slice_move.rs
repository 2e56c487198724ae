//! Homotopies that move the slices of a witness set and keep its equations.

use super::frame::Frame;
use super::{Equations, Form, Homotopy, Kept, Linear, Lowered, Point, Precise, Space};
use crate::numeric::{Big, Cdd, Scalar, largest_position};
use crate::slp::Row;

/// Moves one slice, the same way for all points.
pub(crate) struct SliceMove<'a> {
    pub equations: &'a Equations,
    pub rows: usize,
    pub fixed: &'a [Linear],
    pub from: &'a Linear,
    pub to: &'a Linear,
    pub points: &'a [Point],
}

impl Homotopy for SliceMove<'_> {
    fn space(&self) -> &Space {
        &self.equations.space
    }

    fn paths(&self) -> usize {
        self.points.len()
    }

    fn start(&self, path: usize) -> Point {
        self.points[path].clone()
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        self.points[path].precise.as_deref()
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        let mut frame = Frame::new(equations, self.rows, self.fixed);
        let (from, to) = (frame.linear(self.from), frame.linear(self.to));
        let value = frame.blend(from, to);
        frame.rows.push(Row { value, degrees: None });
        frame.finish(form)
    }
}

/// Moves all slices. Each path carries its own, so that many moves fill one batch.
pub(crate) struct SliceTour<'a> {
    pub equations: &'a Equations,
    pub rows: usize,
    /// Each move's slices at its start and its end. All lists have the same groups in the same order.
    pub moves: &'a [[Vec<Linear>; 2]],
    /// Each path's move and start point.
    pub paths: &'a [(usize, &'a Point)],
    /// For each move, a point that its slices end on, if they were chosen so.
    pub through: &'a [&'a Point],
}

impl Homotopy for SliceTour<'_> {
    fn space(&self) -> &Space {
        &self.equations.space
    }

    fn paths(&self) -> usize {
        self.paths.len()
    }

    fn start(&self, path: usize) -> Point {
        self.paths[path].1.clone()
    }

    fn parameters(&self, path: usize) -> Vec<Cdd> {
        let [from, to] = &self.moves[self.paths[path].0];
        let pairs = from.iter().zip(to).flat_map(|(from, to)| from.coefficients.iter().zip(&to.coefficients));
        pairs.flat_map(|(&from, &to)| [from, to]).collect()
    }

    fn precise_parameters(&self, path: usize, bits: u32) -> Vec<Big> {
        let mut values: Vec<_> = self.parameters(path).into_iter().map(|c| Big::from_cdd(c, bits)).collect();
        if let Some(point) = self.through.get(self.paths[path].0) {
            let rounded = || point.iter().map(|&c| Big::of(c, bits)).collect();
            let (x, pivot) =
                (point.precise.as_ref().map_or_else(rounded, |own| own.x.clone()), largest_position(point));
            for slice in values.as_chunks_mut::<2>().0.chunks_exact_mut(point.len()) {
                slice[pivot][1] = Big::default();
                let value =
                    slice.iter().zip(&x).fold(Big::default(), |sum, ([_, c], x)| sum.plus(&c.times(x)));
                slice[pivot][1] = value.times(&x[pivot].reciprocal(bits)).negated();
            }
        }
        values
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        self.paths[path].1.precise.as_deref()
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        let mut frame = Frame::new(equations, self.rows, &[]);
        for slice in &self.moves[0][0] {
            let mut terms = Vec::new();
            for coordinate in self.space().groups[slice.group].clone() {
                let (from, to, x) = (frame.carry(), frame.carry(), frame.graph.symbol(coordinate));
                let coefficient = frame.blend(from, to);
                terms.push(frame.graph.product(coefficient, x));
            }
            let value = frame.graph.sum(terms);
            frame.rows.push(Row { value, degrees: None });
        }
        frame.finish(form)
    }
}

/// Moves nothing. It is a square system in which to refine witness points.
pub(crate) struct Still<'a> {
    pub kept: Option<&'a Kept>,
    pub equations: &'a Equations,
    pub rows: usize,
    pub slices: &'a [Linear],
    pub points: &'a [Point],
}

impl Homotopy for Still<'_> {
    fn space(&self) -> &Space {
        &self.equations.space
    }

    fn paths(&self) -> usize {
        self.points.len()
    }

    fn start(&self, path: usize) -> Point {
        self.points[path].clone()
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        self.points[path].precise.as_deref()
    }

    fn kept(&self) -> Option<&Kept> {
        self.kept
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        Frame::new(equations, self.rows, self.slices).finish(form)
    }
}

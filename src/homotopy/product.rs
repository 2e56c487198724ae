//! Homotopies that start from products of linear forms: regeneration's second stage, and total degree.

use std::f64::consts::TAU;

use super::frame::Frame;
use super::{Equations, Form, Graded, Homotopy, Linear, Lowered, Point, Precise, Space};
use crate::numeric::C64;
use crate::slp::{Coefficient, Value};

/// Deforms a union of hyperplanes into the incoming row's hypersurface.
pub(crate) struct LinearProduct<'a> {
    pub equations: &'a Equations,
    pub row: usize,
    pub slices: &'a [Linear],
    pub factors: &'a [Linear],
    pub gamma: C64,
    /// The points of the curve on all the hyperplanes.
    pub points: &'a [Point],
}

impl Homotopy for LinearProduct<'_> {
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
        let mut frame = Frame::new(equations, self.row, self.slices);
        let target = equations.row(&mut frame.graph, self.row);
        let mut start = Value::constant(Coefficient::rounded_data(self.gamma));
        for factor in self.factors {
            let factor = frame.linear(factor);
            start = frame.graph.product(start, factor);
        }
        let value = frame.blend(start, target.value);
        frame.push(Graded { value, ..target });
        frame.finish(form)
    }
}

/// Takes in the first `degrees.len()` rows at once, from `γᵢ(xᵢᵈ - hᵈ)`. The space has one group.
pub(crate) struct TotalDegree<'a> {
    equations: &'a Equations,
    slices: &'a [Linear],
    degrees: Vec<u32>,
    gammas: Vec<C64>,
    /// The coordinates that the linear equations and slices leave free.
    chart: Lowered,
}

impl<'a> TotalDegree<'a> {
    pub fn new(equations: &'a Equations, slices: &'a [Linear], gammas: Vec<C64>) -> Self {
        let degrees = (0..gammas.len()).map(|row| equations.degrees(row)[0]).collect();
        TotalDegree {
            equations,
            slices,
            degrees,
            gammas,
            chart: Frame::new(equations, 0, slices).finish(Form::Compact),
        }
    }
}

impl Homotopy for TotalDegree<'_> {
    fn space(&self) -> &Space {
        &self.equations.space
    }

    fn paths(&self) -> usize {
        self.degrees.iter().fold(1, |paths, &degree| paths.saturating_mul(degree as usize))
    }

    fn start(&self, mut path: usize) -> Point {
        let mut unknowns = vec![C64::ONE];
        for degree in self.degrees.iter().map(|&degree| degree as usize) {
            unknowns.push(C64::cis(TAU * (path % degree) as f64 / degree as f64));
            path /= degree;
        }
        self.chart.end(&crate::numeric::widen_all(&unknowns)).into()
    }

    fn precise_start(&self, _: usize) -> Option<&Precise> {
        None
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        let mut frame = Frame::new(equations, 0, self.slices);
        let targets = equations.leading_rows(&mut frame.graph, self.degrees.len());
        for (row, target) in targets.into_iter().enumerate() {
            let [x, h] = [row + 1, 0].map(|unknown| {
                let symbol = frame.graph.symbol(self.chart.coordinate(unknown));
                frame.graph.power(symbol, self.degrees[row])
            });
            let start = frame.graph.difference(x, h).scaled(Coefficient::rounded_data(self.gammas[row]));
            let value = frame.blend(start, target.value);
            frame.push(Graded { value, ..target });
        }
        frame.finish(form)
    }
}

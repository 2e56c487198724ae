//! The cone over a curve, and u-generation on it from the paper's `g₀ = γ(uᵈ - mᵈ)` (uStartPoints).
//!
//! With several groups, each one's witness points get the exact start of `docs/variable-groups.md`:
//!
//! ```text
//! s γ (u^dᵢ - mᵢ^dᵢ) Πⱼ≠ᵢ ((-s ℓⱼ)^dⱼ - (t mⱼ)^dⱼ) + t^(D+1) g = 0,    D = Σⱼ≠ᵢ dⱼ
//! ```

use std::f64::consts::PI;

use super::elimination::Pivot;
use super::frame::{Frame, SLICE_TRAVEL};
use super::{Equations, Form, Graded, Homotopy, Linear, Lowered, Point, Precise, Space};
use crate::numeric::C64;
use crate::slp::{Coefficient, Value};

const W_PER_SLICE: f64 = -1.0 / SLICE_TRAVEL;

#[derive(Clone, Copy)]
pub(crate) struct Cone<'a> {
    pub equations: &'a Equations,
    /// The row that comes in. The rows before it, with `slices`, define the curve.
    pub row: usize,
    pub slices: &'a [Linear],
    /// For each group, the further slice `ℓⱼ` that cuts the curve in its witness points.
    pub cutting: &'a [Linear],
    /// For each group, a fresh form `mⱼ`.
    pub fresh: &'a [Linear],
    pub gamma: C64,
    /// The group whose witness points start, and the row's degree in it.
    pub group: usize,
    pub degree: usize,
    pub points: &'a [Point],
}

impl Cone<'_> {
    pub(super) fn forms(&self, frame: &mut Frame, group: usize) -> [Value; 2] {
        [&self.cutting[group], &self.fresh[group]].map(|form| frame.linear(form))
    }

    /// What `w` is where this cone's slice is held.
    pub(super) fn held_w(&self, frame: &mut Frame) -> Value {
        frame.linear(&self.cutting[self.group]).scaled(Coefficient::real(W_PER_SLICE))
    }

    pub(super) fn held_w_at(&self, point: &[C64]) -> C64 {
        self.cutting[self.group].at(point) * W_PER_SLICE
    }

    /// The position of a path's witness point, and the `d`-th root of unity that the path has over it.
    pub(super) fn sheet(&self, path: usize) -> (usize, C64) {
        let root_of_unity = match 2 * (path % self.degree) {
            0 => C64::ONE,
            twice if twice == self.degree => -C64::ONE,
            twice => C64::cis(PI * twice as f64 / self.degree as f64),
        };
        (path / self.degree, root_of_unity)
    }

    /// The cone and its own number of a path, when those of all cones are numbered in turn.
    pub(super) fn locate(cones: &[Self], mut path: usize) -> (&Self, usize) {
        let mut own = 0;
        while path >= cones[own].paths() {
            path -= cones[own].paths();
            own += 1;
        }
        (&cones[own], path)
    }

    /// The start polynomial's factor for one group.
    fn factor(&self, frame: &mut Frame, w: Value, group: usize, degree: u32) -> Value {
        let ([remaining, elapsed], [cutting, fresh]) = (frame.times(), self.forms(frame, group));
        let graph = &mut frame.graph;
        let (a, b) = if group == self.group {
            (w, fresh)
        } else {
            // The cones of all groups are one homotopy only if they agree on each slice's scale.
            (cutting.scaled(Coefficient::real(W_PER_SLICE)), graph.product(elapsed, fresh))
        };
        let a = graph.product(remaining, a);
        let (a, b) = (graph.power(a, degree), graph.power(b, degree));
        graph.difference(a, b)
    }
}

impl Homotopy for Cone<'_> {
    fn space(&self) -> &Space {
        &self.equations.space
    }

    fn paths(&self) -> usize {
        self.points.len() * self.degree
    }

    fn start(&self, path: usize) -> Point {
        let (index, root_of_unity) = self.sheet(path);
        let point = &self.points[index];
        point.iter().copied().chain([root_of_unity * self.fresh[self.group].at(point)]).collect()
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        self.points[path / self.degree].precise.as_deref()
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        let mut frame = Frame::new(equations, self.row, self.slices);
        let w = frame.enter_cone(&self.cutting[self.group], Pivot::Largest, 0, false);
        let Graded { value, degrees, origin } = equations.row(&mut frame.graph, self.row);
        let [remaining, elapsed] = frame.times();
        let mut start = remaining.scaled(Coefficient::rounded_data(self.gamma));
        for (group, &degree) in degrees.iter().enumerate().filter(|(_, degree)| **degree > 0) {
            let factor = self.factor(&mut frame, w, group, degree);
            start = frame.graph.product(start, factor);
        }
        let weight = frame.graph.power(elapsed, degrees.iter().sum::<u32>() - degrees[self.group] + 1);
        let target = frame.graph.product(weight, value);
        let value = frame.graph.sum(vec![start, target]);
        frame.push(Graded { value, degrees, origin });
        frame.finish(form)
    }
}

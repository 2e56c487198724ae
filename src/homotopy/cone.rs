//! u-generation: the homotopy on the cone over a curve, and its start points (uStartPoints).
//!
//! With one group this is the paper's `(g₀, ℓ) ⇝ (g, u)` for `g₀ = γ(uᵈ - mᵈ)`. With several, each
//! group's witness points get the exact start of `docs/variable-groups.md`:
//!
//! ```text
//! s γ (u^dᵢ - mᵢ^dᵢ) Πⱼ≠ᵢ ((-s ℓⱼ)^dⱼ - (t mⱼ)^dⱼ) + t^(D+1) g = 0,    D = Σⱼ≠ᵢ dⱼ
//! ```

use std::f64::consts::TAU;

use super::elimination::Pivot;
use super::frame::{Frame, SLICE_TRAVEL};
use super::{Equations, Form, Homotopy, Linear, Lowered, Point, Polynomial, Space};
use crate::numeric::C64;
use crate::slp::{Coefficient, Value};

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
    /// The start polynomial's factor for one group, as if the row had this degree in it.
    pub(super) fn factor(
        &self,
        frame: &mut Frame,
        u: Value,
        group: usize,
        forms: [Value; 2],
        degree: u32,
    ) -> Value {
        if degree == 0 {
            return Value::real(1.0);
        }
        let ([remaining, elapsed], [cutting, fresh], graph) = (frame.times(), forms, &mut frame.graph);
        let (a, b) = if group == self.group {
            (u, fresh)
        } else {
            // The cones of all groups are one homotopy only if they agree on each slice's scale.
            let cutting = cutting.scaled(Coefficient::real(SLICE_TRAVEL.recip()));
            (graph.product(remaining, cutting).negated(), graph.product(elapsed, fresh))
        };
        let (a, b) = (graph.power(a, degree), graph.power(b, degree));
        graph.difference(a, b)
    }

    pub(super) fn forms(&self, frame: &mut Frame, group: usize) -> [Value; 2] {
        [&self.cutting[group], &self.fresh[group]].map(|form| frame.linear(form))
    }

    /// The power of `t` on the incoming row.
    pub(super) fn flatness(&self, degrees: &[u32]) -> u32 {
        degrees.iter().sum::<u32>() - degrees[self.group] + 1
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
        let point = &self.points[path / self.degree];
        let root_of_unity = C64::cis(TAU * (path % self.degree) as f64 / self.degree as f64);
        point.iter().copied().chain([root_of_unity * self.fresh[self.group].at(point)]).collect()
    }

    fn lower(&self, form: Form) -> Lowered {
        let mut frame = Frame::new(self.equations, self.row, self.slices);
        let u = frame.enter_cone(&self.cutting[self.group], Pivot::Largest);
        let Polynomial { value, degrees } = self.equations.row(&mut frame.graph, self.row);
        let [remaining, elapsed] = frame.times();
        let mut start = remaining.scaled(Coefficient::rounded_data(self.gamma));
        for (group, &degree) in degrees.iter().enumerate() {
            let forms = self.forms(&mut frame, group);
            let factor = self.factor(&mut frame, u, group, forms, degree);
            start = frame.graph.product(start, factor);
        }
        let weight = frame.graph.power(elapsed, self.flatness(&degrees));
        let target = frame.graph.product(weight, value);
        let value = frame.graph.sum(vec![start, target]);
        frame.push(Polynomial { value, degrees });
        frame.finish(form)
    }

    fn uniform(&self) -> Option<Lowered> {
        Some(super::uniform::lower(self))
    }
}

//! u-generation from `g₀ = g + γuᵈ`, whose paths follow a straight line in the pencil of `g` and `ℓᵈ`.
//! `docs/variable-groups.md` derives it. For the witness points of group `i` it is
//!
//! ```text
//! g + s γ w^dᵢ Πⱼ≠ᵢ ℓⱼ^dⱼ = 0,    ℓᵢ = t w.
//! ```

use super::elimination::Pivot;
use super::frame::{Frame, SLICE_TRAVEL};
use super::{Cone, Form, Homotopy, Lowered, Point, Polynomial, Space};
use crate::numeric::{C64, size};
use crate::slp::{Bounded, Coefficient, Value};

/// The start `w` must be within this factor of one. Beyond it, paths start crowded or far too fast.
const WIDEST_START: f64 = 1e4;
/// A value of `g` below this share of its terms has too few digits to start from.
const LEAST_VALUE: f64 = 1e-9;

pub(crate) struct Pencil<'a> {
    pub cone: Cone<'a>,
    /// For each witness point, one of its `d` values of `w`.
    pub roots: Vec<C64>,
}

impl Pencil<'_> {
    /// A start `w` over a witness point at which the row has this value, unless it would be a poor one.
    pub fn root(cone: &Cone, degrees: &[u32], point: &[C64], row: Bounded) -> Option<C64> {
        let others = (0..degrees.len()).filter(|&group| group != cone.group);
        let factor = |group: usize| (cone.cutting[group].at(point) / -SLICE_TRAVEL).powu(degrees[group]);
        let power = -row.value / (cone.gamma * others.map(factor).product::<C64>());
        let root = match cone.degree {
            1 => power,
            degree => power.powf((degree as f64).recip()),
        };
        let is_sound = (WIDEST_START.recip()..WIDEST_START).contains(&size(root))
            && size(row.value) > LEAST_VALUE * row.terms;
        is_sound.then_some(root)
    }

    /// What `w` stands for at `t = 1`, for any group's slice.
    pub(super) fn slice(&self, frame: &mut Frame, group: usize) -> Value {
        frame.linear(&self.cone.cutting[group]).scaled(Coefficient::real(-SLICE_TRAVEL.recip()))
    }

    /// The term with `γ`. Without `w`, every group has its slice in it.
    fn start_term(&self, frame: &mut Frame, w: Option<Value>, degrees: &[u32]) -> Value {
        let [remaining, _] = frame.times();
        let mut term = remaining.scaled(Coefficient::rounded_data(self.cone.gamma));
        for (group, &degree) in degrees.iter().enumerate().filter(|(_, degree)| **degree > 0) {
            let base = w.filter(|_| group == self.cone.group).unwrap_or_else(|| self.slice(frame, group));
            let factor = frame.graph.power(base, degree);
            term = frame.graph.product(term, factor);
        }
        term
    }
}

impl Homotopy for Pencil<'_> {
    fn space(&self) -> &Space {
        self.cone.space()
    }

    fn paths(&self) -> usize {
        self.cone.paths()
    }

    fn start(&self, path: usize) -> Point {
        self.cone.start_over(path, |index| self.roots[index])
    }

    fn lower(&self, form: Form) -> Lowered {
        let Cone { equations, row, slices, cutting, group, .. } = self.cone;
        let mut frame = Frame::new(equations, row, slices);
        let w = frame.enter_cone(&cutting[group], Pivot::Largest);
        let Polynomial { value, degrees } = equations.row(&mut frame.graph, row);
        let terms = vec![self.start_term(&mut frame, Some(w), &degrees), value];
        let value = frame.graph.sum(terms);
        frame.push(Polynomial { value, degrees });
        frame.finish(form)
    }

    fn uniform(&self) -> Option<Lowered> {
        Some(super::uniform::lower(self))
    }

    /// Away from `t = 0` the unknown `w` can go. All groups take the highest power of `t`, so that
    /// their paths can be compared. That moves them along the pencil by far less than a step.
    fn ending(&self) -> Option<Lowered> {
        let Cone { equations, row, slices, .. } = self.cone;
        let mut frame = Frame::new(equations, row, slices);
        let Polynomial { value, degrees } = equations.row(&mut frame.graph, row);
        let [_, elapsed] = frame.times();
        let weight = frame.graph.power(elapsed, degrees.iter().copied().max().unwrap_or(0));
        let terms = vec![self.start_term(&mut frame, None, &degrees), frame.graph.product(weight, value)];
        let value = frame.graph.sum(terms);
        frame.push(Polynomial { value, degrees });
        Some(frame.finish(Form::Explicit))
    }
}

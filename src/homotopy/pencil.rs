//! u-generation from `g₀ = g + γuᵈ`, whose paths follow a straight line in the pencil of `g` and `ℓᵈ`.
//! `docs/variable-groups.md` derives it. With `ℓᵢ = t wᵢ` in the group whose witness point a path
//! starts from, and `ℓⱼ = wⱼ` in the others, it is
//!
//! ```text
//! g + s γ Πⱼ wⱼ^dⱼ = 0.
//! ```

use super::elimination::Pivot;
use super::frame::Frame;
use super::{Cone, Form, Graded, Homotopy, Lowered, Point, Precise, Space};
use crate::numeric::{C64, Cdd, prefetch_ahead, size, widen};
use crate::slp::{Bounded, Coefficient, Value};

/// Below this the starts over one witness point are too close together.
const LEAST_ROOT: f64 = 1e-4;
/// Above this a start is so near the cone's apex that the witness point has too few digits.
const LARGEST_ROOT: f64 = 1e6;
/// A value of `g` below this share of its terms has too few digits to start from.
const LEAST_VALUE: f64 = 1e-9;

pub(crate) struct Pencil<'a> {
    /// One for each group.
    pub cones: &'a [Cone<'a>],
    /// For each cone's witness points, one of the `d` values of its own `w`.
    pub roots: Vec<Vec<C64>>,
}

impl Pencil<'_> {
    /// A start `w` over a witness point at which the row has this value, unless it would be a poor one.
    pub fn root(cones: &[Cone], own: &Cone, point: &[C64], row: Bounded) -> Option<C64> {
        let others = cones.iter().filter(|cone| cone.group != own.group);
        let others: C64 = others.map(|cone| cone.held_w_at(point).powu(cone.degree as u32)).product();
        let power = -row.value / (own.gamma * others);
        let root = if own.degree == 1 { power } else { power.powf((own.degree as f64).recip()) };
        let is_sound = (own.degree == 1 || size(root) > LEAST_ROOT)
            && size(root) < LARGEST_ROOT
            && size(row.value) > LEAST_VALUE * row.terms;
        is_sound.then_some(root)
    }

    /// Each group's `w`. Those that are `moved` to the cone have it as an unknown. With several
    /// groups, a path carries for each whether its slice is held, so that one program serves all.
    pub(super) fn bases(&self, frame: &mut Frame, pivot: Pivot, moved: impl Fn(&Cone) -> bool) -> Vec<Value> {
        let may_be_held = self.cones.len() > 1;
        let base = |cone: &Cone| {
            let slice = &cone.cutting[cone.group];
            if moved(cone) {
                return frame.enter_cone(slice, pivot, cone.group, may_be_held);
            }
            frame.carried += usize::from(may_be_held);
            cone.held_w(frame)
        };
        self.cones.iter().map(base).collect()
    }

    /// The homotopy with the row multiplied by `t^power`.
    fn with_cones(&self, moved: impl Fn(&Cone) -> bool, power: u32, form: Form) -> Lowered {
        let Cone { equations, row, slices, gamma, .. } = self.cones[0];
        let equations = &equations.in_form(form);
        let mut frame = Frame::new(equations, row, slices);
        let bases = self.bases(&mut frame, Pivot::Largest, moved);
        let Graded { value, degrees, origin } = equations.row(&mut frame.graph, row);
        let ([remaining, elapsed], graph) = (frame.times(), &mut frame.graph);
        let mut start = remaining.scaled(Coefficient::rounded_data(gamma));
        for (base, &degree) in bases.into_iter().zip(&degrees) {
            let factor = graph.power(base, degree);
            start = graph.product(start, factor);
        }
        let weight = graph.power(elapsed, power);
        let terms = vec![start, graph.product(weight, value)];
        let value = graph.sum(terms);
        frame.push(Graded { value, degrees, origin });
        frame.finish(form)
    }
}

impl Homotopy for Pencil<'_> {
    fn space(&self) -> &Space {
        self.cones[0].space()
    }

    fn paths(&self) -> usize {
        self.cones.iter().map(Cone::paths).sum()
    }

    fn start(&self, path: usize) -> Point {
        let (own, path) = Cone::locate(self.cones, path);
        let (index, root_of_unity) = own.sheet(path);
        prefetch_ahead(own.points, index, |point| &point[..]);
        let (point, root) = (&own.points[index], root_of_unity * self.roots[own.group][index]);
        let w = |cone: &Cone| if cone.group == own.group { root } else { cone.held_w_at(point) };
        point.iter().copied().chain(self.cones.iter().map(w)).collect()
    }

    fn parameters(&self, path: usize) -> Vec<Cdd> {
        if self.cones.len() == 1 {
            return Vec::new();
        }
        let own = Cone::locate(self.cones, path).0.group;
        (0..self.cones.len()).map(|group| widen(f64::from(group != own).into())).collect()
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        let (own, path) = Cone::locate(self.cones, path);
        own.precise_start(path)
    }

    fn lower(&self, form: Form) -> Lowered {
        self.with_cones(|cone| cone.paths() > 0, 0, form)
    }

    fn uniform(&self) -> Option<Lowered> {
        Some(super::uniform::lower(self))
    }

    /// Away from `t = 0` no group needs its cone. All paths take the highest power of `t`, so that
    /// they can be compared. That moves them along the pencil by far less than a step.
    fn ending(&self, form: Form) -> Option<Lowered> {
        let highest = self.cones.iter().filter(|cone| cone.paths() > 0).map(|cone| cone.degree).max()?;
        Some(self.with_cones(|_| false, highest as u32, form))
    }
}

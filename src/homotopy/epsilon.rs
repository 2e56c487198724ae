//! u-generation in several groups as the paper has it (uMultiprojectiveStartPoints).
//!
//! Each group `j` gets a coordinate `uⱼ`, and the homotopy is
//!
//! ```text
//! (1 - t) γ Πⱼ (uⱼ^dⱼ - mⱼ^dⱼ) + t g = 0,    (1 - t) ℓⱼ + t uⱼ = 0.
//! ```
//!
//! Its paths meet at `t = 0`, so they start at `t = ε`, from points that are off by about `ε`.

use super::frame::Frame;
use super::{Cone, Form, Graded, Homotopy, Lowered, Point, Precise, Space};
use crate::slp::{Coefficient, Row, Value};

/// The paper's choice.
const EPSILON: f64 = 1e-5;

/// The paths of the cones, one for each group, in turn.
pub(crate) struct EpsilonStart<'a> {
    pub cones: &'a [Cone<'a>],
}

impl EpsilonStart<'_> {
    /// A group in which the incoming row has no degree needs no coordinate.
    fn involved(&self) -> impl Iterator<Item = &Cone<'_>> {
        self.cones.iter().filter(|cone| cone.degree > 0)
    }
}

impl Homotopy for EpsilonStart<'_> {
    fn space(&self) -> &Space {
        self.cones[0].space()
    }

    fn paths(&self) -> usize {
        self.cones.iter().map(Cone::paths).sum()
    }

    fn start(&self, path: usize) -> Point {
        let (own, path) = Cone::locate(self.cones, path);
        let exact = own.start(path);
        let (point, root) = exact.split_at(self.space().coordinates());
        let apex = |cone: &Cone| match cone.group == own.group {
            true => root[0],
            false => cone.cutting[cone.group].at(point) * (1.0 - EPSILON.recip()),
        };
        let mut start = point.to_vec();
        for cone in self.involved() {
            let u = apex(cone);
            let scale = u.norm().max(1.0).recip();
            start[self.space().groups[cone.group].clone()].iter_mut().for_each(|c| *c *= scale);
            start.push(u * scale);
        }
        start.into()
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        let (own, path) = Cone::locate(self.cones, path);
        own.precise_start(path)
    }

    fn lower(&self, form: Form) -> Lowered {
        let Cone { equations, row, slices, gamma, .. } = self.cones[0];
        let equations = &equations.in_form(form);
        let mut frame = Frame::new(equations, row, slices);
        let [remaining, elapsed] = frame.times();
        // The paper's 1 - t and t, as t goes from ε to 1.
        let rest = remaining.scaled(Coefficient::real(1.0 - EPSILON));
        let t = frame.graph.sum(vec![elapsed, remaining.scaled(Coefficient::real(EPSILON))]);
        let blend = |frame: &mut Frame, from: Value, to: Value| {
            let terms = vec![frame.graph.product(rest, from), frame.graph.product(t, to)];
            frame.graph.sum(terms)
        };
        let mut start = Value::constant(Coefficient::rounded_data(gamma));
        for cone in self.involved() {
            let (u, [cutting, fresh]) =
                (frame.add_coordinate(cone.group), cone.forms(&mut frame, cone.group));
            let [a, b] = [u, fresh].map(|base| frame.graph.power(base, cone.degree as u32));
            let factor = frame.graph.difference(a, b);
            start = frame.graph.product(start, factor);
            let value = blend(&mut frame, cutting, u);
            frame.rows.push(Row { value, degrees: None });
        }
        let target = equations.row(&mut frame.graph, row);
        let value = blend(&mut frame, start, target.value);
        frame.push(Graded { value, ..target });
        frame.finish(form)
    }
}

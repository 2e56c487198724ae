//! Homotopies that move the parameters of a system and keep its equations.

use super::frame::Frame;
use super::{Equations, Form, Homotopy, Kept, Lowered, Point, Precise, Space};
use crate::numeric::{Big, Cdd};
use crate::poly::Constant;
use crate::slp::{Coefficient, Value};

/// A value for each parameter.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    /// The same for all paths. They become the program's data.
    Shared(&'a [Cdd]),
    /// One list for each leg. Each path carries its leg's.
    PerLeg(&'a [&'a [Cdd]]),
    /// The same, with a way to the exact values that a leg's were rounded from.
    Rounded(&'a [&'a [Cdd]], &'a (dyn Fn(usize) -> Vec<Constant> + Sync)),
}

impl<'a> Values<'a> {
    pub fn of(self, leg: usize) -> &'a [Cdd] {
        match self {
            Values::Shared(values) => values,
            Values::PerLeg(legs) | Values::Rounded(legs, _) => legs[leg],
        }
    }

    fn lower(self, frame: &mut Frame, parameters: usize) -> Vec<Value> {
        match self {
            Values::Shared(values) => values.iter().map(|&c| Value::constant(Coefficient::data(c))).collect(),
            Values::PerLeg(_) | Values::Rounded(..) => (0..parameters).map(|_| frame.carry()).collect(),
        }
    }
}

/// The parameters `s from + t to + 4 s t (s u + t w)`, where `t = 1 - s`.
#[derive(Clone, Copy)]
pub(crate) struct Route<'a> {
    pub from: Values<'a>,
    pub to: Values<'a>,
    /// `u` and `w`, which bend the route as it leaves and as it arrives. Without them it is straight.
    pub bends: Option<[Values<'a>; 2]>,
    /// Only for routes of one shape, with the same equations and shared values.
    pub kept: Option<&'a Kept>,
}

impl<'a> Route<'a> {
    pub fn straight(from: Values<'a>, to: Values<'a>) -> Self {
        Route { from, to, bends: None, kept: None }
    }

    fn parts(&self) -> impl Iterator<Item = Values<'a>> {
        [self.from, self.to].into_iter().chain(self.bends.into_iter().flatten())
    }
}

/// Many legs of one shape of route share a program, and so a batch.
pub(crate) struct ParameterMove<'a> {
    /// As many rows are tracked as the linear equations leave dimensions.
    pub equations: &'a Equations,
    pub route: Route<'a>,
    /// Each path's leg and start point.
    pub paths: &'a [(usize, &'a Point)],
}

impl Homotopy for ParameterMove<'_> {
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
        let mut carried = Vec::new();
        for part in self.route.parts() {
            if let Values::PerLeg(legs) | Values::Rounded(legs, _) = part {
                carried.extend_from_slice(legs[self.paths[path].0]);
            }
        }
        carried
    }

    fn leg(&self, path: usize) -> usize {
        self.paths[path].0
    }

    fn precise_parameters(&self, path: usize, bits: u32) -> Vec<Big> {
        let leg = self.paths[path].0;
        let carried = |part: Values| match part {
            Values::Shared(_) => Vec::new(),
            Values::PerLeg(legs) => legs[leg].iter().map(|&value| Big::from_cdd(value, bits)).collect(),
            Values::Rounded(_, exact) => exact(leg).iter().map(|value| value.to_big(bits)).collect(),
        };
        self.route.parts().flat_map(carried).collect()
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        self.paths[path].1.precise.as_deref()
    }

    fn kept(&self) -> Option<&Kept> {
        self.route.kept
    }

    fn lower(&self, form: Form) -> Lowered {
        let equations = &self.equations.in_form(form);
        let (mut frame, count) = (Frame::new(equations, equations.freedom(), &[]), equations.parameters);
        let parts: Vec<_> = self.route.parts().map(|part| part.lower(&mut frame, count)).collect();
        let [remaining, elapsed] = frame.times();
        let bump = frame.graph.product(remaining, elapsed).scaled(Coefficient::real(4.0));
        let weights =
            [remaining, elapsed, frame.graph.product(bump, remaining), frame.graph.product(bump, elapsed)];
        for parameter in 0..count {
            let terms =
                parts.iter().zip(weights).map(|(part, weight)| frame.graph.product(weight, part[parameter]));
            let terms = terms.collect();
            let value = frame.graph.sum(terms);
            frame.parameter_values.push(value);
        }
        frame.finish(form)
    }
}

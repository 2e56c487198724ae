//! A system made ready for tracking: scaled, homogenised, and split into linear and other equations.
//!
//! A projective group becomes an affine one with a generic chart `c·x = 1` as one more equation. So
//! the cascade only ever solves affine systems, and always drops what lies at infinity.

use super::order::cheapest_order;
use super::scaling::Scaling;
use crate::error::{Error, Result};
use crate::homotopy::{Equations, Graded, Linear, Point, Space, independent_forms};
use crate::numeric::{C64, Cdd, Random, dot, largest_position, rough_reciprocal, widen, widen_all};
use crate::poly::{GroupKind, System};
use crate::slp::{Bounded, Coefficient, Evaluator, Graph, Import, Value};
use crate::track::Depth;

/// Coefficients that span more bits than this can hide very large roots.
const WIDE_SPREAD: f64 = 30.0;
const UNBALANCED: f64 = 16.0;
const BEYOND_REACH: f64 = 125.0;

#[derive(Clone, Default)]
pub(crate) struct Setup {
    /// Whether each variable group gets a projective space of its own.
    pub separate_groups: bool,
    pub keep_order: bool,
    pub keep_units: bool,
    /// Charts to use again, in the user's coordinates.
    pub charts: Option<Vec<Vec<C64>>>,
    /// Linear equations from this position on are tracked like the others, and not eliminated.
    pub first_added: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub equations: Equations,
    /// The position in the system of each of `equations.polynomials`.
    pub sources: Vec<usize>,
    /// The positions of the equations that are eliminated or trivial.
    pub untracked: Vec<usize>,
    /// Every equation of the system, scaled.
    pub all: Vec<Value>,
    /// The constant and linear equations alone have no solution.
    pub is_inconsistent: bool,
    pub has_real_coefficients: bool,
    pub depth: Depth,
    /// The coefficients span so much that a root could lie beyond the endgame's reach.
    pub may_hide_roots: bool,
    /// The units are a compromise between terms of very different sizes.
    pub has_doubtful_units: bool,
    /// For each projective group, its variables and its chart in the user's coordinates.
    pub charts: Vec<(Vec<usize>, Vec<C64>)>,
    /// For each variable, its homogeniser's coordinate, its own, and its unit.
    places: Vec<(usize, usize, f64)>,
}

impl Problem {
    pub fn new(system: &System, setup: &Setup, random: &mut Random) -> Result<Problem> {
        if system.variables.is_empty() {
            return Err(Error::Invalid("the system has no variables".into()));
        }
        let system = &system.simplified()?;
        let Scaling { units, spread } = Scaling::of(system, setup.keep_units);
        let members: Vec<Vec<usize>> = if setup.separate_groups {
            system.groups.iter().map(|group| group.variables.clone()).collect()
        } else {
            vec![(0..system.variables.len()).collect()]
        };
        let space = Space::new(&members.iter().map(Vec::len).collect::<Vec<_>>());
        let mut graph = Graph::new();
        let symbols: Vec<_> =
            (0..space.coordinates() + system.parameters.len()).map(|index| graph.symbol(index)).collect();
        let (mut places, mut variables) =
            (vec![(0, 0, 0.0); units.len()], vec![(0, Value::real(0.0)); units.len()]);
        for (group, (members, range)) in members.iter().zip(&space.groups).enumerate() {
            for (&variable, coordinate) in members.iter().zip(range.start + 1..) {
                places[variable] = (range.start, coordinate, units[variable]);
                variables[variable] = (group, symbols[coordinate].scaled(Coefficient::real(units[variable])));
            }
        }
        let homogenisers: Vec<_> = space.groups.iter().map(|group| symbols[group.start]).collect();
        let import = Import {
            variables: &variables,
            homogenisers: &homogenisers,
            parameters: &symbols[space.coordinates()..],
        };
        let (values, degrees): (Vec<_>, Vec<_>) = import.equations(&mut graph, system).into_iter().unzip();
        let all = normalised(&graph, &values, symbols.len())?;

        let projective = system.groups.iter().filter(|group| group.kind == GroupKind::Projective);
        let chart = |(index, group): (usize, &crate::poly::Group)| {
            let fresh = group
                .variables
                .iter()
                .map(|&v| random.complex() / (units[v] * (group.variables.len() as f64).sqrt()));
            let form = setup.charts.as_ref().map_or_else(|| fresh.collect(), |charts| charts[index].clone());
            (group.variables.clone(), form)
        };
        let mut problem = Problem {
            charts: projective.enumerate().map(chart).collect(),
            equations: Equations {
                graph,
                space,
                parameters: system.parameters.len(),
                linear: vec![],
                polynomials: vec![],
                mixing: vec![],
            },
            sources: Vec::new(),
            untracked: Vec::new(),
            all,
            is_inconsistent: false,
            has_real_coefficients: system.has_real_coefficients(),
            may_hide_roots: spread > BEYOND_REACH,
            has_doubtful_units: spread > UNBALANCED && units.iter().any(|&unit| unit != 1.0),
            depth: if spread > WIDE_SPREAD { Depth::Deep } else { Depth::Normal },
            places,
        };
        problem.sort_equations(degrees, setup);
        Ok(problem)
    }

    /// The point of the conjugate solution. Charts are complex, so with them it is not the conjugate point.
    pub fn conjugate(&self, point: &[C64]) -> Point {
        match self.charts.is_empty() {
            true => point.iter().map(C64::conj).collect(),
            false => self.point_at(&self.to_user(point).iter().map(C64::conj).collect::<Vec<_>>()),
        }
    }

    fn sort_equations(&mut self, degrees: Vec<Vec<u32>>, setup: &Setup) {
        let mut linear: Vec<_> =
            self.charts.iter().map(|(variables, form)| self.chart_equation(variables, form)).collect();
        let (equations, mut tracked, mut shapes) = (&mut self.equations, Vec::new(), Vec::new());
        for (index, (&value, degrees)) in self.all.iter().zip(degrees).enumerate() {
            let (partials, total) = (equations.graph.partials(value), degrees.iter().sum::<u32>());
            let constants: Option<Vec<_>> =
                partials.iter().map(|(symbol, d)| Some((*symbol, d.as_constant()?))).collect();
            let may_eliminate = total == 1 && setup.first_added.is_none_or(|first| index < first);
            if let Some(constants) = constants.filter(|_| may_eliminate && !value.is_zero()) {
                let group = degrees.iter().position(|&degree| degree == 1).unwrap_or(0);
                let range = &equations.space.groups[group];
                let mut coefficients = vec![Cdd::default(); range.len()];
                constants.into_iter().for_each(|(symbol, c)| coefficients[symbol - range.start] = c);
                linear.push(Linear { group, first: range.start, coefficients });
            } else if value.is_zero() || total == 0 {
                self.is_inconsistent |= !value.is_zero();
            } else {
                equations.graph.remember_gradient(value);
                tracked.push((index, Graded { value, degrees }));
                shapes.push((total, partials.into_iter().map(|partial| partial.0).collect()));
                continue;
            }
            self.untracked.push(index);
        }
        let order = if setup.keep_order { (0..tracked.len()).collect() } else { cheapest_order(&shapes) };
        (self.sources, equations.polynomials) = order.into_iter().map(|place| tracked[place].clone()).unzip();
        let independent = independent_forms(linear, equations.space.groups.len());
        self.is_inconsistent |= independent.is_none();
        equations.linear = independent.unwrap_or_default();
    }

    fn chart_equation(&self, variables: &[usize], form: &[C64]) -> Linear {
        let space = &self.equations.space;
        let first = self.places[variables[0]].0;
        let group = space.groups.iter().position(|group| group.start == first).unwrap_or(0);
        let mut coefficients = vec![Cdd::default(); space.groups[group].len()];
        coefficients[0] = widen(-C64::ONE);
        for (&variable, c) in variables.iter().zip(form) {
            let (_, coordinate, unit) = self.places[variable];
            coefficients[coordinate - first] = widen(c * unit);
        }
        Linear { group, first, coefficients }
    }

    pub fn space(&self) -> &Space {
        &self.equations.space
    }

    /// The user's coordinates of a finite point. Projective groups are on their charts.
    pub fn to_user(&self, point: &[C64]) -> Vec<C64> {
        let mut inverse = (usize::MAX, C64::ZERO);
        let coordinate = |&(h, own, unit): &(usize, usize, f64)| {
            if inverse.0 != h {
                inverse = (h, rough_reciprocal(point[h]));
            }
            point[own] * inverse.1 * unit
        };
        self.places.iter().map(coordinate).collect()
    }

    /// Scales each projective group so that its largest coordinate is 1.
    pub fn tidy(&self, x: &mut [C64]) {
        for (variables, _) in &self.charts {
            let largest = variables[largest_position(&variables.iter().map(|&v| x[v]).collect::<Vec<_>>())];
            let scale = rough_reciprocal(x[largest]);
            variables.iter().for_each(|&v| x[v] = if v == largest { C64::ONE } else { x[v] * scale });
        }
    }

    /// The normalised point with these coordinates. Projective groups may have any scale.
    pub fn point_at(&self, x: &[C64]) -> Point {
        let mut point = vec![C64::ONE; self.space().coordinates()];
        self.places.iter().zip(x).for_each(|(&(_, own, unit), x)| point[own] = x / unit);
        for (variables, form) in &self.charts {
            let scale = rough_reciprocal(dot(form, &variables.iter().map(|&v| x[v]).collect::<Vec<_>>()));
            variables.iter().for_each(|&v| point[self.places[v].1] *= scale);
        }
        self.space().normalise(&mut point);
        point
    }

    /// A slice of a space with one group, in the user's coordinates.
    pub fn slice_to_user(&self, slice: &Linear) -> Vec<C64> {
        let coefficient = |coordinate: usize| crate::numeric::narrow(slice.coefficients[coordinate]);
        [coefficient(0)]
            .into_iter()
            .chain(self.places.iter().map(|&(_, own, unit)| coefficient(own) / unit))
            .collect()
    }

    pub fn slice_from_user(&self, form: &[C64]) -> Linear {
        let scaled: Vec<_> = [form[0]]
            .into_iter()
            .chain(self.places.iter().zip(&form[1..]).map(|(place, c)| c * place.2))
            .collect();
        let unit = 2f64.powi(-(crate::numeric::largest_size(&scaled).log2().ceil() as i32));
        Linear { group: 0, first: 0, coefficients: widen_all(&scaled) }.scaled(widen(unit.into()))
    }
}

/// Scales each value by a power of two so that its coefficients have norm about one. That norm is
/// the root mean square on the unit torus, which needs no expansion.
pub(super) fn normalised(graph: &Graph, values: &[Value], symbols: usize) -> Result<Vec<Value>> {
    const SAMPLES: usize = 6;
    let values: Vec<_> = values.iter().map(|value| value.unscaled()).collect();
    let (evaluator, mut random) = (Evaluator::new(graph, &values), Random::fixed());
    let mut norms = vec![0.0f64; values.len()];
    for _ in 0..SAMPLES {
        let point: Vec<_> = (0..symbols).map(|_| Bounded { value: random.unit(), terms: 1.0 }).collect();
        norms
            .iter_mut()
            .zip(evaluator.evaluate(&point))
            .for_each(|(norm, found)| *norm = norm.hypot(found.value.norm()));
    }
    let scale = |(index, (value, norm)): (usize, (Value, f64))| match norm / (SAMPLES as f64).sqrt() {
        _ if value.is_zero() => Ok(value),
        0.0 => Ok(Value::real(0.0)),
        norm if norm.is_normal() => {
            Ok(value.scaled(Coefficient::real(2f64.powi(-(norm.log2() - 0.5).round() as i32))))
        }
        _ => Err(Error::Invalid(format!(
            "the coefficients of equation {} span more than the limit, 1e300",
            index + 1
        ))),
    };
    values.into_iter().zip(norms).enumerate().map(scale).collect()
}

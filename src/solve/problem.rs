//! A system made ready for tracking: scaled, homogenised, and split into linear and other equations.
//!
//! A projective group becomes an affine one with a generic chart `c·x = 1` as one more equation. So
//! the cascade only ever solves affine systems, and always drops what lies at infinity.

use std::sync::Arc;

use super::Stage;
use super::books::Books;
use super::order::cheapest_order;
use super::scaling::Scaling;
use crate::endgame::InputSize;
use crate::error::{Error, Result};
use crate::homotopy::{Equations, Exact, Graded, LazyExact, Linear, LinearPart, Space};
use crate::numeric::{C64, Cdd, Random, widen};
use crate::poly::{GroupKind, System};
use crate::presolve::WayBack;
use crate::slp::{Bounded, Coefficient, Evaluator, Graph, Import, Value};

#[derive(Clone, Default)]
pub(crate) struct Setup {
    /// Whether each variable group gets a projective space of its own.
    pub separate_groups: bool,
    pub keep_order: bool,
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
    pub input: InputSize,
    /// For each projective group, its variables and its chart in the user's coordinates.
    pub charts: Vec<(Vec<usize>, Vec<C64>)>,
    /// For each variable, its homogeniser's coordinate, its own, and its unit.
    pub(super) places: Vec<(usize, usize, f64)>,
    pub(super) system: Arc<System>,
    /// There if the variables are not the user's.
    pub(super) way_back: Option<Arc<WayBack>>,
    /// The user's own equations, if these are others.
    pub(super) written: Option<Arc<Problem>>,
}

/// A system whose written degrees are true, with the units of its variables.
#[derive(Clone)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Scaled {
    #[cfg_attr(feature = "mpi", serde(with = "crate::poly::wire::Fields"))]
    pub system: System,
    pub units: Vec<f64>,
    pub input: InputSize,
}

impl Scaled {
    /// `digits` is the length in bits of the numbers that the user wrote, if the system has random ones too.
    pub fn of(written: &System, digits: Option<f64>) -> Result<Scaled> {
        if written.variables.is_empty() {
            return Err(Error::Invalid("the system has no variables".into()));
        }
        let system = written.simplified()?;
        let Scaling { units, spread } = Scaling::of(&system);
        let input = InputSize {
            digits: digits.unwrap_or_else(|| written.written_bits()),
            range: if digits.is_some() { spread } else { spread.max(written.written_range(&units)) },
            degree: system.degrees().iter().map(|degrees| degrees.iter().sum()).max().unwrap_or(0),
        };
        Ok(Scaled { system, units, input })
    }
}

impl Problem {
    pub fn new(system: &System, setup: &Setup, random: &mut Random) -> Result<Problem> {
        Problem::of(&Scaled::of(system, None)?, setup, random)
    }

    pub fn of(scaled: &Scaled, setup: &Setup, random: &mut Random) -> Result<Problem> {
        let Scaled { ref system, ref units, input } = *scaled;
        let (problem, cancelling) = Problem::scaled(system.clone(), units, input, setup, random)?;
        let is_doubtful = cancelling.len() > 1 && input.least_horizon() != crate::endgame::Horizon::ORDINARY;
        match is_doubtful.then(|| system.with_linear_part_reduced(&cancelling, units)).flatten() {
            Some(reduced) => Ok(Problem::scaled(reduced, units, input, setup, random)?.0),
            None => Ok(problem),
        }
    }

    /// Also the positions of the linear equations, if eliminating them cancels many digits.
    fn scaled(
        system: System,
        units: &[f64],
        input: InputSize,
        setup: &Setup,
        random: &mut Random,
    ) -> Result<(Problem, Vec<usize>)> {
        let system = Arc::new(system);
        let members: Vec<Vec<usize>> = if setup.separate_groups {
            system.groups.iter().map(|group| group.variables.clone()).collect()
        } else {
            vec![(0..system.variables.len()).collect()]
        };
        let space = Space::new(&members.iter().map(Vec::len).collect::<Vec<_>>());
        let mut places = vec![(0, 0, 0.0); units.len()];
        for (members, range) in members.iter().zip(&space.groups) {
            members
                .iter()
                .zip(range.start + 1..)
                .for_each(|(&variable, own)| places[variable] = (range.start, own, units[variable]));
        }
        let mut graph = Graph::new();
        let (values, degrees) = import(&mut graph, &system, &space, &places);
        let all = normalised(&graph, &values, space.coordinates() + system.parameters.len())?;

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
            equations: Equations::none(graph, space, system.parameters.len()),
            sources: Vec::new(),
            untracked: Vec::new(),
            all,
            is_inconsistent: false,
            has_real_coefficients: system.has_real_coefficients(),
            input,
            places,
            system: system.clone(),
            way_back: None,
            written: None,
        };
        let (origins, has_cancelled) = problem.sort_equations(degrees, setup);
        let (space, places, forms) =
            (problem.space().clone(), problem.places.clone(), problem.equations.linear.clone());
        let linear = |&position: &usize| system.expressions.constant(system.equations[position]).is_none();
        let cancelling = problem.untracked.iter().copied().filter(|_| has_cancelled).filter(linear).collect();
        problem.equations.exact = LazyExact::new(system.equations.len(), move || {
            let mut graph = Graph::exact();
            let (polynomials, _) = import(&mut graph, &system, &space, &places);
            let value = |(form, origin): (&Linear, Option<usize>)| {
                origin.map_or_else(|| form.value(&mut graph), |own| polynomials[own])
            };
            let linear = forms.iter().zip(origins).map(value).collect();
            Some(Exact { graph, polynomials, linear, known_bits: system.known_bits() })
        });
        Ok((problem, cancelling))
    }

    /// From this another rank makes the same problem.
    pub fn source(&self) -> Scaled {
        let units = self.places.iter().map(|place| place.2).collect();
        Scaled { system: System::clone(&self.system), units, input: self.input }
    }

    /// The books of an attempt that has only eliminated the linear equations.
    pub fn opening_books(&self) -> Books {
        let stage = |index: &usize| Stage { equation: index + 1, paths: 0, seconds: 0.0 };
        Books { stages: self.untracked.iter().map(stage).collect(), ..Books::default() }
    }

    /// Returns the position of each linear equation that is kept, unless it is a chart, and whether
    /// eliminating them cancelled many digits.
    fn sort_equations(&mut self, degrees: Vec<Vec<u32>>, setup: &Setup) -> (Vec<Option<usize>>, bool) {
        let mut origins = vec![None; self.charts.len()];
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
                origins.push(Some(index));
            } else if value.is_zero() || total == 0 {
                self.is_inconsistent |= !value.is_zero();
            } else {
                equations.graph.remember_gradient(value);
                tracked.push((index, Graded { value, degrees, origin: index }));
                shapes.push((total, partials.into_iter().map(|partial| partial.0).collect()));
                continue;
            }
            self.untracked.push(index);
        }
        let order = if setup.keep_order { (0..tracked.len()).collect() } else { cheapest_order(&shapes) };
        (self.sources, equations.polynomials) = order.into_iter().map(|place| tracked[place].clone()).unzip();
        let (linear, independent, has_cancelled) =
            LinearPart::independent(linear, equations.space.groups.len());
        self.is_inconsistent |= independent.is_none();
        let kept = independent.unwrap_or_default();
        equations.linear = linear;
        (kept.into_iter().map(|position| origins[position]).collect(), has_cancelled)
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

    pub fn coordinate_of(&self, variable: usize) -> usize {
        self.places[variable].1
    }

    pub fn space(&self) -> &Space {
        &self.equations.space
    }
}

/// The equations and their degrees, in the scaled and homogeneous coordinates.
fn import(
    graph: &mut Graph,
    system: &System,
    space: &Space,
    places: &[(usize, usize, f64)],
) -> (Vec<Value>, Vec<Vec<u32>>) {
    let symbols: Vec<_> =
        (0..space.coordinates() + system.parameters.len()).map(|index| graph.symbol(index)).collect();
    let variable = |&(homogeniser, own, unit): &(usize, usize, f64)| {
        let value = symbols[own].scaled(Coefficient::real(unit));
        let group = space.groups.partition_point(|group| group.start < homogeniser);
        (group, if graph.is_exact() { graph.materialise(value) } else { value })
    };
    let variables: Vec<_> = places.iter().map(variable).collect();
    let homogenisers: Vec<_> = space.groups.iter().map(|group| symbols[group.start]).collect();
    let import = Import {
        variables: &variables,
        homogenisers: &homogenisers,
        parameters: &symbols[space.coordinates()..],
    };
    import.equations(graph, system).into_iter().unzip()
}

/// Scales each value by a power of two so that its coefficients have norm about one. That norm is
/// the root mean square on the unit torus, which needs no expansion.
pub(crate) fn normalised(graph: &Graph, values: &[Value], symbols: usize) -> Result<Vec<Value>> {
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
        0.0 => Ok(value),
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

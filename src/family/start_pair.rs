//! Finds first solutions for monodromy. With the parameters free too, the equations are
//! underdetermined, and a damped Newton method solves them from almost anywhere.

use nalgebra::{DMatrix, DVector};

use super::scaled::ScaledFamily;
use crate::endgame::Fate;
use crate::error::Result;
use crate::homotopy::{Equations, Point, Route, Values};
use crate::numeric::{C64, Cdd, Random, largest_size, narrow, narrow_all, widen_all};
use crate::slp::{Bounded, Evaluator};
use crate::solve::run::Run;
use crate::solve::witness::Found;

/// Loops stay on one component of the family, so many starts are tried, in the hope of all.
const STARTS: usize = 32;
const ROUNDS: usize = 8;
const ITERATIONS: usize = 200;

/// The equations as functions of the affine coordinates and the parameters together.
struct Incidence<'a> {
    equations: &'a Equations,
    /// Gives each polynomial, and then the derivatives at `entries`.
    evaluator: Evaluator<Bounded>,
    entries: Vec<(usize, usize)>,
}

impl<'a> Incidence<'a> {
    fn new(equations: &'a Equations) -> Self {
        let mut graph = equations.graph.clone();
        let mut values: Vec<_> = equations.polynomials.iter().map(|polynomial| polynomial.value).collect();
        let mut entries = Vec::new();
        for (row, polynomial) in equations.polynomials.iter().enumerate() {
            for (symbol, derivative) in graph.partials(polynomial.value) {
                entries.push((row, symbol));
                values.push(derivative);
            }
        }
        Incidence { equations, evaluator: Evaluator::new(&graph, &values), entries }
    }

    /// The values and the Jacobian. The homogenisers' columns are zero, so that they stay at one.
    fn linearise(&self, at: &[C64]) -> (DVector<C64>, DMatrix<C64>) {
        let Equations { polynomials, linear, space, .. } = self.equations;
        let symbols: Vec<_> = at.iter().map(|&value| Bounded { value, terms: 0.0 }).collect();
        let mut values: Vec<_> = self.evaluator.evaluate(&symbols).iter().map(|found| found.value).collect();
        let mut jacobian = DMatrix::zeros(polynomials.len() + linear.len(), at.len());
        for (&entry, value) in self.entries.iter().zip(values.split_off(polynomials.len())) {
            jacobian[entry] = value;
        }
        for form in linear.iter() {
            for (column, &c) in (form.first..).zip(&form.coefficients) {
                jacobian[(values.len(), column)] = narrow(c);
            }
            values.push(form.at(at));
        }
        space.groups.iter().for_each(|group| jacobian.column_mut(group.start).fill(C64::ZERO));
        (values.into(), jacobian)
    }

    /// Levenberg and Marquardt's method. With damping in proportion to the squared residual, it
    /// converges quadratically even where the equations are dependent.
    fn solve(&self, random: &mut Random) -> Option<(Point, Vec<Cdd>)> {
        let space = &self.equations.space;
        let mut at = random.vector(space.coordinates() + self.equations.parameters);
        space.groups.iter().for_each(|group| at[group.start] = C64::ONE);
        for _ in 0..ITERATIONS {
            let (values, jacobian) = self.linearise(&at);
            let (residual, adjoint) = (values.norm(), jacobian.adjoint());
            if residual < 1e-11 {
                let parameters = widen_all(&at.split_off(space.coordinates()));
                space.normalise(&mut at);
                return Some((at.into(), parameters));
            }
            let damping = C64::from(0.01 * residual * residual + 1e-14 * jacobian.norm_squared());
            let damped = |square: DMatrix<C64>| {
                (DMatrix::from_diagonal_element(square.nrows(), square.nrows(), damping) + square).cholesky()
            };
            let step = if jacobian.nrows() <= jacobian.ncols() {
                &adjoint * damped(&jacobian * &adjoint)?.solve(&values)
            } else {
                damped(&adjoint * &jacobian)?.solve(&(&adjoint * values))
            };
            let length = largest_size(step.as_slice()).max(1.0);
            at.iter_mut().zip(&step).for_each(|(c, change)| *c -= change / length);
        }
        None
    }
}

/// How many of an overdetermined system's first equations can do without generic multiples of the
/// surplus ones. Those of lower degree are best left alone, since raising their degree makes them
/// singular at infinity, but only if they are independent on the solutions.
pub(super) fn plain_rows(equations: &Equations, random: &mut Random) -> usize {
    const SAMPLES: usize = 8;
    let (polynomials, space) = (&equations.polynomials, &equations.space);
    let degree = |row: usize| polynomials[row].degrees.iter().sum::<u32>();
    let count = (0..equations.freedom()).take_while(|&row| degree(row) < degree(equations.freedom())).count();
    if count == 0 {
        return 0;
    }
    let incidence = Incidence::new(equations);
    let are_independent = |(point, parameters): &(Point, Vec<Cdd>)| {
        let (_, jacobian) = incidence.linearise(&[&point[..], &narrow_all(parameters)].concat());
        let rows = jacobian
            .columns(0, space.coordinates())
            .into_owned()
            .remove_rows(count, polynomials.len() - count);
        let factors = (&rows * rows.adjoint()).cholesky();
        factors.is_some_and(|factors| factors.l_dirty().diagonal().iter().all(|pivot| pivot.re > 1e-4))
    };
    let samples: Vec<_> = (0..SAMPLES).filter_map(|_| incidence.solve(random)).collect();
    if !samples.is_empty() && samples.iter().all(are_independent) { count } else { 0 }
}

impl ScaledFamily {
    /// Some regular solutions for the generic `values`, perhaps with repeats, or none.
    pub fn first_solutions(&self, run: &mut Run, values: &[Cdd]) -> Result<Vec<Found>> {
        let incidence = Incidence::new(&self.problem.equations);
        run.tracker.begin("first solutions".into());
        for _ in 0..ROUNDS {
            let pairs: Vec<_> = (0..STARTS).filter_map(|_| incidence.solve(&mut run.random)).collect();
            let legs: Vec<_> = pairs.iter().map(|pair| &pair.1[..]).collect();
            let mut paths: Vec<_> = pairs.iter().map(|pair| &pair.0).enumerate().collect();
            let mut sharp = self.nearby_solutions(run, Values::PerLeg(&legs), &paths, None)?.into_iter();
            paths.retain(|_| sharp.next().flatten().is_some());
            let route = Route::straight(Values::PerLeg(&legs), Values::Shared(values));
            let ends = self.travel(run, route, &paths, self.policy_for_loops())?;
            let found: Vec<_> =
                ends.into_iter().filter(|end| end.fate == Fate::Regular).map(Found::from).collect();
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }
}

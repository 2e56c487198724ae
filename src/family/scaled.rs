//! A family made ready for tracking, with its parameters in units that make them of size one.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::start_pair::plain_rows;
use crate::endgame::{Accuracy, End, Failure, Fate, Horizon, InputSize, Policy, clusters, coincide};
use crate::error::{Error, Result};
use crate::homotopy::{Kept, ParameterMove, Point, Precise, Route, Space, Values};
use crate::numeric::{C64, Cdd, Dd, narrow, narrow_all, size, widen};
use crate::poly::{Builder, Checked, Constant, Expr, System};
use crate::slp::{Bounded, Evaluator};
use crate::solve::books::Books;
use crate::solve::digits::Digits;
use crate::solve::problem::{Problem, Setup};
use crate::solve::report::{Describer, LACKS_DIGITS, remove_flawed};
use crate::solve::run::Run;
use crate::solve::vanishing::{ROUGH_ERROR, RoughTest};
use crate::solve::witness::{Found, Variety};
use crate::solve::{Solution, Solutions, check_lengths, strategy};
use crate::track::thresholds::REPORTED_BITS;

/// A parameter within this many bits of the others' size shares their unit.
const ALIKE_BITS: i32 = 3;
/// How far a given start point may be from its solution, so that four digits are enough.
const START_ERROR: f64 = 1e-3;
const MOST_NAMED: usize = 10;

/// A point in the user's coordinates, with any further digits.
type Stored<'a> = (&'a [C64], Option<&'a [[String; 2]]>);

/// The binary logarithm of each parameter's unit.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Units(pub Vec<i32>);

impl Units {
    pub fn ones(parameters: usize) -> Units {
        Units(vec![0; parameters])
    }

    pub fn of<'a>(parameters: usize, rows: impl Iterator<Item = &'a [Cdd]> + Clone) -> Units {
        Units::of_sizes(&Units::typical(parameters, rows))
    }

    /// The typical size of each parameter in these rows. Zeros say nothing about a size.
    pub fn typical<'a>(parameters: usize, rows: impl Iterator<Item = &'a [Cdd]> + Clone) -> Vec<Option<i32>> {
        let typical = |column: usize| {
            let sizes = rows.clone().map(|row| size(narrow(row[column]))).filter(|size| size.is_normal());
            median(sizes.map(|size| size.log2().round() as i32).collect())
        };
        (0..parameters).map(typical).collect()
    }

    pub fn common(sizes: &[Option<i32>]) -> i32 {
        median(sizes.iter().flatten().copied().collect()).filter(|bits| bits.abs() > 1).unwrap_or(0)
    }

    pub fn of_sizes(sizes: &[Option<i32>]) -> Units {
        let common = Units::common(sizes);
        let unit = |own: &Option<i32>| own.filter(|own| (own - common).abs() > ALIKE_BITS).unwrap_or(common);
        Units(sizes.iter().map(unit).collect())
    }

    /// The largest ratio between two units of a parameter, in bits.
    pub fn distance(&self, other: &Units) -> i32 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a - b).abs()).max().unwrap_or(0)
    }

    pub fn scale(&self, user: &[Cdd]) -> Vec<Cdd> {
        user.iter().zip(&self.0).map(|(value, &bits)| value.scale(Dd::from(2f64.powi(-bits)))).collect()
    }

    pub fn unscale(&self, scaled: &[Cdd]) -> Vec<Cdd> {
        scaled.iter().zip(&self.0).map(|(value, &bits)| value.scale(Dd::from(2f64.powi(bits)))).collect()
    }
}

fn median(mut bits: Vec<i32>) -> Option<i32> {
    bits.sort_unstable();
    bits.get(bits.len() / 2).copied()
}

/// Regular solutions for one choice of scaled parameter values.
pub(super) struct Fibre {
    pub values: Vec<Cdd>,
    pub points: Vec<Point>,
    /// For the straight routes from here, in the family that it belongs to.
    pub straight: Kept,
}

impl Fibre {
    pub fn new(values: Vec<Cdd>, points: Vec<Point>) -> Fibre {
        Fibre { values, points, straight: Kept::default() }
    }
}

pub(super) struct ScaledFamily {
    pub units: Units,
    /// The system in the scaled parameters.
    pub system: System,
    pub problem: Problem,
    /// With more equations than unknowns, generic combinations are tracked. This tells the
    /// system's solutions from their other ones.
    true_equations: Option<RoughTest>,
    /// If the equations were cleared of denominators, those. A point at which one vanishes is no solution.
    pub denominators: Option<System>,
    residuals: OnceLock<Arc<Evaluator<Bounded>>>,
    parameter_degree: u32,
    extreme_bits: f64,
    /// With this another rank makes the same choices.
    #[cfg(feature = "mpi")]
    pub drawn_from: crate::numeric::Random,
}

impl ScaledFamily {
    pub fn new(run: &mut Run, system: &System, units: Units) -> Result<ScaledFamily> {
        let mut builder = Builder::new(system.approximate);
        let scaled = |builder: &mut Builder, index: usize| {
            let factors = [exact(builder, 2f64.powi(units.0[index]).into())?, builder.parameter(index)];
            builder.product(&factors)
        };
        let equations = builder
            .substitute(system, scaled)
            .map_err(|cause| Error::Invalid(format!("with parameters of this size, {cause}")))?;
        ScaledFamily::of_scaled(run, system.with_equations(&builder, &equations), units, None)
    }

    pub fn of_scaled(
        run: &mut Run,
        system: System,
        units: Units,
        charts: Option<Vec<Vec<C64>>>,
    ) -> Result<ScaledFamily> {
        let setup = Setup { separate_groups: !run.options.merge_groups, charts, ..Setup::default() };
        #[cfg(feature = "mpi")]
        let drawn_from = run.random.clone();
        let mut problem = Problem::new(&system, &setup, &mut run.random)?;
        let equations = &mut problem.equations;
        let (rows, available) = (equations.freedom(), equations.polynomials.len());
        let fault = if problem.is_inconsistent {
            Some("the system has no solution for generic parameters")
        } else if available < rows {
            Some("the system has fewer equations than unknowns, so no solution is isolated")
        } else {
            (rows == 0).then_some("the linear equations fix every variable, whatever the parameters are")
        };
        if let Some(fault) = fault {
            return Err(Error::Invalid(fault.into()));
        }
        let true_equations = (available > rows).then(|| {
            let plain = plain_rows(equations, &mut run.random);
            equations.randomise(plain..rows, |other| other >= rows, &mut run.random);
            RoughTest::new(equations, &problem.all)
        });
        let (parameter_degree, extreme_bits) = (system.parameter_degree(), system.extreme_bits());
        let (denominators, residuals) = Default::default();
        Ok(ScaledFamily {
            units,
            system,
            problem,
            true_equations,
            denominators,
            residuals,
            parameter_degree,
            extreme_bits,
            #[cfg(feature = "mpi")]
            drawn_from,
        })
    }

    pub fn describer(&self) -> Describer<'_> {
        Describer::sharing(&self.problem, &self.residuals)
    }

    pub fn space(&self) -> &Space {
        self.problem.space()
    }

    /// The system for these scaled values.
    pub fn instance(&self, values: &[Cdd]) -> Result<System> {
        self.system.with_parameters(
            &values.iter().copied().filter_map(Constant::from_cdd).enumerate().collect::<Vec<_>>(),
        )
    }

    /// Solves it directly. The values are random, so their digits make no coincidence.
    pub fn solve_instance(&self, run: &mut Run, values: &[Cdd]) -> Result<Solutions> {
        let (instance, use_groups) = (self.instance(values)?, !run.options.merge_groups);
        strategy::solve(run, &instance, use_groups, Some(self.problem.input.digits))?.report(run, &instance)
    }

    /// How long and how varied the coefficients can be for these scaled values. A value of zero can
    /// leave any of the family's own numbers to stand alone.
    pub fn input_for(&self, values: &[Constant]) -> InputSize {
        let most = |of: fn(&Constant) -> f64| {
            f64::from(self.parameter_degree) * values.iter().map(of).fold(0.0, f64::max)
        };
        let InputSize { digits, range, degree } = self.problem.input;
        let range = range.max(self.extreme_bits) + most(Constant::extreme_bits);
        InputSize { digits: digits + most(Constant::written_bits), range, degree }
    }

    /// Other loops make up for a path that fails, unless the family's own numbers make it difficult.
    /// Many paths jump to a pole, and those are not worth an endgame.
    pub fn policy_for_loops(&self) -> Policy {
        let may_climb = self.problem.input.least_horizon() != Horizon::ORDINARY;
        Policy { may_climb, defers: self.denominators.is_some(), ..Policy::cheap() }
    }

    pub fn is_overdetermined(&self) -> bool {
        self.true_equations.is_some()
    }

    pub fn generic_values(&self, run: &mut Run) -> Vec<Cdd> {
        run.random.vector(self.units.0.len()).into_iter().map(widen).collect()
    }

    /// The end of each path. The paths of a leg are consecutive, and jumps among them are repaired.
    pub fn travel(
        &self,
        run: &Run,
        route: Route,
        paths: &[(usize, &Point)],
        policy: Policy,
    ) -> Result<Vec<End>> {
        let (mut legs, mut first) = (Vec::new(), 0);
        for leg in paths.chunk_by(|a, b| a.0 == b.0) {
            legs.push(first..first + leg.len());
            first += leg.len();
        }
        let homotopy = ParameterMove { equations: &self.problem.equations, route, paths };
        let mut ends = run.tracker.track_families(&[&homotopy], &legs, policy)?;
        if self.is_overdetermined() || self.denominators.is_some() {
            let positions: Vec<_> = (0..ends.len()).filter(|&path| ends[path].is_finite()).collect();
            let is_true = run.tracker.map(&positions, |&path| {
                self.solves(&ends[path].point, ends[path].error, route.to.of(paths[path].0))
            });
            for (path, _) in positions.into_iter().zip(is_true).filter(|(_, is_true)| !is_true) {
                ends[path] = End::without_point(Fate::Failed(Failure::Jumped));
            }
        }
        Ok(ends)
    }

    /// The regular solutions at these points, with their errors in this family's coordinates.
    pub fn settle(&self, run: &Run, values: &[Cdd], points: &[Point]) -> Result<Vec<Found>> {
        let still = Route::straight(Values::Shared(values), Values::Shared(values));
        let ends =
            self.travel(run, still, &one_leg(points), Policy::swift(self.problem.input.least_horizon()))?;
        Ok(ends.into_iter().filter(|end| end.fate == Fate::Regular).map(Found::from).collect())
    }

    /// Whether a solution of the tracked rows solves all equations.
    fn solves(&self, point: &[C64], error: f64, values: &[Cdd]) -> bool {
        self.true_equations.as_ref().is_none_or(|test| {
            test.all_vanish(&[point, &narrow_all(values)].concat(), error.max(ROUGH_ERROR))
        }) && !self.denominators.as_ref().is_some_and(|own| self.is_on_pole(own, point))
    }

    /// A coordinate counts as at least one unit in the size of a denominator's terms.
    fn is_on_pole(&self, denominators: &System, point: &[C64]) -> bool {
        let (x, units) = (self.problem.to_user(point), self.problem.to_user(&vec![C64::ONE; point.len()]));
        let sizes: Vec<_> = x.iter().zip(units).map(|(x, unit)| x.norm().max(unit.re).into()).collect();
        let (values, bounds) = (denominators.values_at(&x, &[]), denominators.values_at(&sizes, &[]));
        values.iter().zip(bounds).any(|(own, bound)| own.value.norm() <= ROUGH_ERROR * bound.terms)
    }

    /// Each point refined as a regular solution of its leg's values.
    pub fn refine(
        &self,
        run: &Run,
        at: Values,
        paths: &[(usize, &Point)],
        accuracy: Option<Accuracy>,
    ) -> Result<Vec<Option<Precise>>> {
        run.tracker.refine(
            &ParameterMove { equations: &self.problem.equations, route: Route::straight(at, at), paths },
            accuracy,
        )
    }

    /// The regular solution that each point is close to, if there is one.
    pub fn nearby_solutions(
        &self,
        run: &Run,
        at: Values,
        points: &[(usize, &Point)],
        accuracy: Option<Accuracy>,
    ) -> Result<Vec<Option<Point>>> {
        let judge = |(precise, &(leg, given)): (Option<Precise>, &(usize, &Point))| {
            let point = Point { precise: given.precise.clone(), ..precise?.rounded(self.space()) };
            (coincide(self.space(), given, &point, START_ERROR) && self.solves(&point, 0.0, at.of(leg)))
                .then_some(point)
        };
        Ok(self.refine(run, at, points, accuracy)?.into_iter().zip(points).map(judge).collect())
    }

    /// Gives the solutions of each leg the digits that their report needs. Returns the legs for which that fails.
    pub fn give_digits(
        &self,
        run: &Run,
        found: &mut [Found],
        legs: &[Range<usize>],
        at: Values,
        horizon: impl Fn(usize) -> Horizon,
    ) -> Result<Vec<usize>> {
        let leg_of = |&index: &usize| legs.partition_point(|leg| leg.end <= index);
        let refiner = |chosen: &[usize], points: &[Point], accuracy| {
            self.refine(run, at, &chosen.iter().map(leg_of).zip(points).collect::<Vec<_>>(), Some(accuracy))
        };
        let horizon = |chosen: &[usize]| {
            let alike = chosen.chunk_by(|a, b| leg_of(a) == leg_of(b));
            alike.map(|alike| horizon(leg_of(&alike[0]))).fold(Horizon::ORDINARY, Horizon::join)
        };
        let is_real = |leg: usize| at.of(leg).iter().all(|value| value.im.hi == 0.0);
        let is_complex = !(self.problem.has_real_coefficients && (0..legs.len()).all(is_real));
        let digits = Digits {
            problem: &self.problem,
            horizon: &horizon,
            wanted: run.options.digits,
            is_complex,
            refiner: &refiner,
        };
        Ok(digits.give(found, legs)?.iter().map(leg_of).collect())
    }

    /// The user's points as a fibre. The error names each one that is not a regular solution of its own.
    pub fn checked_starts(
        &self,
        run: &Run,
        values: Vec<Cdd>,
        starts: &[Stored],
        place: &str,
    ) -> Result<Fibre> {
        check_lengths("start point", &self.system, starts.iter().map(|start| start.0.len()))?;
        let given: Vec<_> = starts
            .iter()
            .map(|&(x, precise)| self.problem.stored_point(x, precise))
            .collect::<Result<_>>()?;
        let sharp = self.nearby_solutions(
            run,
            Values::Shared(&values),
            &one_leg(&given),
            Some(Accuracy::of(REPORTED_BITS)),
        )?;
        let describer = self.describer();
        let (mut faults, mut points, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for ((number, given), sharp) in (1..).zip(&given).zip(sharp) {
            if let Some(sharp) = sharp {
                points.push(sharp);
                numbers.push(number);
                continue;
            }
            let fault = match describer.residual(given, &narrow_all(&values)) {
                _ if !given.iter().all(|c| c.is_finite()) => "is not a point of the space".into(),
                residual if residual < ROUGH_ERROR => format!("is a singular solution {place}"),
                residual => format!("is not a solution {place} (relative residual {residual:.1e})"),
            };
            faults.push(format!("start point {number} {fault}"));
        }
        let leaders = clusters(self.space(), &points.iter().map(|point| (point, 0.0)).collect::<Vec<_>>());
        for (index, leader) in leaders.into_iter().enumerate().filter(|(index, leader)| index != leader) {
            faults.push(format!("start point {} repeats point {}", numbers[index], numbers[leader]));
        }
        if faults.is_empty() {
            return Ok(Fibre::new(values, points));
        }
        if faults.len() > MOST_NAMED {
            let more = faults.len() - MOST_NAMED;
            faults.splice(MOST_NAMED.., [format!("and {more} more")]);
        }
        Err(Error::Invalid(faults.join("; ")))
    }

    /// The same points in another family's coordinates.
    pub fn points_in(&self, other: &ScaledFamily, points: &[Point]) -> Vec<Point> {
        points.iter().map(|point| other.problem.point_at(&self.problem.to_user(point))).collect()
    }

    /// The solutions for these scaled values, with the digits that they need.
    pub fn describe(
        &self,
        run: &Run,
        mut found: Vec<Found>,
        values: &[Cdd],
        horizon: Horizon,
        books: &mut Books,
    ) -> Result<Vec<Solution>> {
        let all = 0..found.len();
        if !self.give_digits(run, &mut found, &[all], Values::Shared(values), |_| horizon)?.is_empty() {
            books.doubt(LACKS_DIGITS.into());
        }
        Ok(self.describer().on_all_threads(&run.tracker, &found, &narrow_all(values)))
    }

    /// A result with these solutions of `system`, the user's.
    pub fn report(
        &self,
        run: &Run,
        system: &System,
        mut solutions: Vec<Solution>,
        mut books: Books,
    ) -> Solutions {
        remove_flawed(&mut solutions).into_iter().for_each(|reason| books.doubt(reason));
        Solutions { solutions, ..run.report(system, &self.problem, Variety::default(), books) }
    }

    /// The points of solutions in the user's coordinates.
    pub fn points_of<'a>(&self, solutions: impl IntoIterator<Item = &'a Solution>) -> Result<Vec<Point>> {
        solutions
            .into_iter()
            .map(|solution| self.problem.stored_point(&solution.x, solution.precise.as_deref()))
            .collect()
    }
}

pub(super) fn one_leg(points: &[Point]) -> Vec<(usize, &Point)> {
    points.iter().map(|point| (0, point)).collect()
}

pub(super) fn exact(builder: &mut Builder, value: C64) -> Checked<Expr> {
    Ok(builder.constant(Constant::from_cdd(widen(value)).ok_or("a number is out of range")?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_follow_typical_sizes_and_ignore_zeros_and_outliers() {
        let rows = [[900.0, 0.0, 1e-3, 400.0], [1100.0, 0.0, 0.0, 2000.0], [1e30, 0.0, 1e-3, 3000.0]];
        let rows = rows.map(|row| row.map(|value| widen(value.into())));
        assert_eq!(Units::of(4, rows.iter().map(|row| &row[..])), Units(vec![10, 10, -10, 10]));
    }
}

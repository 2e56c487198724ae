//! Solves sums of fractions that share their denominators, without a path to any pole.
//!
//! Each denominator gets a free factor. If the constant numerators have full rank, the factors that make a
//! given point a solution form an affine space of constant dimension. So the family is irreducible, monodromy
//! reaches all its generic solutions, and the trace test shows when it has. Every solution of the written
//! system is a limit of generic ones. If those all arrive at distinct regular points, it has no others.

use nalgebra::{DMatrix, DVector};

use super::loops::Loops;
use super::monodromy::go_round;
use super::scaled::{Fibre, ScaledFamily, Units};
use super::{Search, Stop};
use crate::endgame::{Basis, Fate, Policy};
use crate::error::{Error, Result};
use crate::homotopy::{Route, Values};
use crate::numeric::{C64, Cdd, widen, widen_all};
use crate::poly::{Fractions, Lifted};
use crate::solve::books::Books;
use crate::solve::witness::Found;
use crate::solve::{Method, Options, Run, Solutions};

/// Below this Bézout number of the cleared equations, the paths to poles cost little.
const LEAST_BEZOUT: f64 = 1000.0;
/// With its trace test, a solution takes over ten paths. So more solutions than this share do not pay.
const MOST_SHARE: f64 = 0.1;
/// Rows of length one that are no more independent than this may be dependent.
const LEAST_SINGULAR_VALUE: f64 = 1e-6;
const STARTS: usize = 8;

/// The solutions of `lifted.system`, if this way applies and shows that it has found them all.
pub(crate) fn solve_with_shared_poles(lifted: &Lifted, options: &Options) -> Result<Option<Solutions>> {
    let is_free = options.chosen_method() == Method::Auto && options.presolve;
    let Some(fractions) = is_free.then(|| lifted.fractions()).flatten() else { return Ok(None) };
    let bezout: f64 = fractions.family.degrees().iter().map(|degrees| f64::from(degrees[0])).product();
    if bezout < LEAST_BEZOUT || !has_full_rank(&fractions) {
        return Ok(None);
    }
    match attempt(&mut Run::new(options)?, lifted, fractions, (MOST_SHARE * bezout) as usize) {
        Err(Error::TooManyPaths { .. } | Error::Invalid(_)) => Ok(None),
        other => other,
    }
}

fn has_full_rank(Fractions { family, constant_numerators: columns, .. }: &Fractions) -> bool {
    let mut matrix = DMatrix::from_vec(family.equations.len(), columns.len(), columns.concat());
    for mut row in matrix.row_iter_mut() {
        row.unscale_mut(row.norm().max(f64::MIN_POSITIVE));
    }
    let least =
        DMatrix::from_diagonal_element(matrix.nrows(), matrix.nrows(), LEAST_SINGULAR_VALUE.powi(2).into());
    let factors = (&matrix * matrix.adjoint() - least).cholesky();
    factors.is_some_and(|factors| {
        factors.l_dirty().diagonal().iter().all(|pivot| pivot.re > LEAST_SINGULAR_VALUE)
    })
}

fn attempt(run: &mut Run, lifted: &Lifted, fractions: Fractions, most: usize) -> Result<Option<Solutions>> {
    let factors = fractions.family.parameters.len();
    let mut family = ScaledFamily::new(run, &fractions.family, Units::ones(factors))?;
    family.denominators = Some(fractions.denominators);
    let values = family.generic_values(run);
    let first = first_solutions(run, &family, &values)?;
    let mut loops = Loops::new(run, &family, &[], values.clone(), first)?;
    while loops.quiet == 0 && (1..=most).contains(&loops.found().len()) {
        loops.round(run, "solutions for generic numerators")?;
    }
    if loops.quiet == 0 || go_round(run, &family, &mut loops, &Search::default())? != Stop::TraceTest {
        return Ok(None);
    }
    let generic = Fibre::new(values, loops.found().iter().map(|found| found.point.clone()).collect());
    run.tracker.begin("the written numerators".into());
    let arrivals = family.carry(run, &generic, &[&vec![widen(C64::ONE); factors]], None, Policy::cheap())?;

    let whole = ScaledFamily::new(run, &lifted.system, Units::ones(0))?;
    let over = |found: &Found| {
        whole.problem.point_at(&lifted.point_over(&family.problem.to_user(&found.point), &[]))
    };
    let points: Vec<_> = arrivals.iter().flat_map(|arrival| &arrival.regular).map(over).collect();
    if points.len() != generic.points.len() {
        return Ok(None);
    }
    let presolve = vec!["solved for generic numerators first, by monodromy".into()];
    let mut books = Books { basis: Some(Basis::TraceTest), presolve, ..Books::default() };
    let found = whole.settle(run, &[], &points)?;
    let solutions = whole.describe(run, found, &[], whole.problem.input.full_horizon(), &mut books)?;
    let result = whole.report(run, &lifted.system, solutions, books);
    Ok(Some(result).filter(|result| result.complete && result.solutions.len() == points.len()))
}

/// The equations are linear in the factors, so any point is a solution for some of those.
fn first_solutions(run: &mut Run, family: &ScaledFamily, values: &[Cdd]) -> Result<Vec<Found>> {
    let (system, mut found) = (&family.system, Vec::new());
    for _ in 0..STARTS {
        let mut point = run.random.vector(family.space().coordinates());
        point[0] = C64::ONE;
        let (x, factors) =
            (family.problem.to_user(&point), DVector::from_vec(run.random.vector(values.len())));
        let at = |factors: &DVector<C64>| {
            DVector::from_iterator(
                x.len(),
                system.values_at(&x, factors.as_slice()).iter().map(|own| own.value),
            )
        };
        let (residual, unit) = (at(&factors), DMatrix::<C64>::identity(values.len(), values.len()));
        let slopes: Vec<_> = unit.column_iter().map(|step| at(&(&factors + step)) - &residual).collect();
        let slopes = DMatrix::from_columns(&slopes);
        let Some(multipliers) = (&slopes * slopes.adjoint()).cholesky().map(|own| own.solve(&residual))
        else {
            continue;
        };
        let factors = widen_all((factors - slopes.adjoint() * multipliers).as_slice());
        let start = family.problem.point_at(&x);
        let sharp = family.nearby_solutions(run, Values::Shared(&factors), &[(0, &start)], None)?;
        let route = Route::straight(Values::Shared(&factors), Values::Shared(values));
        let paths: Vec<_> = sharp.iter().flatten().map(|point| (0, point)).collect();
        let ends = family.travel(run, route, &paths, family.policy_for_loops())?;
        found.extend(ends.into_iter().filter(|end| end.fate == Fate::Regular).map(Found::from));
    }
    Ok(found)
}

//! The multihomogeneous trace test of Leykin, Rodriguez and Sottile, *Trace test*.
//!
//! Over a generic line `p + τ v` of parameters the solutions form a curve. It is cut by
//! `ℓ(x) (τ - m) = c`. For `m = c = 0` the points of the cut are the solutions for `p`, and the
//! points with `ℓ(x) = 0`, which monodromy supplies. As `c` varies, the sum of a set of those points
//! moves along a line exactly if the set is all of them on some components of the curve.

use super::loops::Loops;
use super::scaled::{ScaledFamily, Units, exact, one_leg};
use crate::endgame::{Accuracy, Fate, Horizon, Policy, Zero};
use crate::error::{Error, Result};
use crate::homotopy::{Point, Route, Values};
use crate::numeric::{C64, Cdd, Random, narrow, size, widen};
use crate::poly::{Builder, Checked, GroupKind, System};
use crate::solve::Revision;
use crate::solve::run::Run;
use crate::solve::trace::Bend;
use crate::solve::vanishing::ROUGH_ERROR;
use crate::solve::witness::Found;
use crate::track::thresholds::CLEAR_OF_ERROR;

/// How far `c` moves to either side.
const SHIFT: f64 = 0.1;
/// How often the test is repeated on one set, if a path fails on the way.
const ATTEMPTS: usize = 3;
/// From so many solutions, the loops also turn the line, which makes each path a few times as long.
const LEAST_FOR_TURNING: usize = 2000;

/// Whether the test was passed, and the solutions that turned up besides those `found`.
pub(super) fn trace_test(
    run: &mut Run,
    family: &ScaledFamily,
    values: &[Cdd],
    found: &[Found],
    patience: Option<usize>,
) -> Result<(bool, Vec<Found>)> {
    // Where the line passes close to a pole, points cling to it through all loops that keep the line. Among many
    // points some always do.
    let is_large = found.len() >= LEAST_FOR_TURNING && run.options.revision != Revision::First;
    let system = cut_curve(family, values, is_large || family.denominators.is_some(), &mut run.random)
        .map_err(|cause| Error::Invalid(format!("the trace test cannot be set up: {cause}")))?;
    let (units, charts) =
        (Units::ones(system.parameters.len()), family.problem.charts.iter().map(|chart| chart.1.clone()));
    let mut curve = ScaledFamily::of_scaled(run, system, units, Some(charts.collect()))?;
    // The line is random, so its digits make no coincidence.
    curve.problem.input = family.problem.input;
    curve.denominators.clone_from(&family.denominators);
    let mut cut = curve.generic_values(run);
    cut.iter_mut().rev().take(2).for_each(|value| *value = Cdd::default());

    let lift = |found: &Found| {
        curve.problem.point_at(&[family.problem.to_user(&found.point), vec![C64::ZERO]].concat())
    };
    let seeds = curve.settle(run, &cut, &found.iter().map(lift).collect::<Vec<_>>())?;
    let known = seeds.len();
    let mut loops = Loops::new(run, &curve, &[], cut, seeds)?;
    let (mut passed, mut tested) = (false, 0);

    while !passed && !loops.has_stalled(patience) {
        loops.round(run, "points for the trace test")?;
        if loops.quiet > 0 && loops.found().len() > tested {
            tested = loops.found().len();
            passed = known == found.len()
                && trace_is_linear(
                    run,
                    &curve,
                    loops.values(),
                    loops.found(),
                    family.problem.input.least_horizon(),
                )?;
        }
    }
    let project = |found: &Found| {
        let mut x = curve.problem.to_user(&found.point);
        x.pop().filter(|&tau| size(tau) <= ROUGH_ERROR).map(|_| family.problem.point_at(&x))
    };
    let others: Vec<_> = loops.found().iter().skip(known).filter_map(project).collect();
    let settled = family.settle(run, values, &others)?;
    Ok((passed && settled.len() == others.len(), settled))
}

/// The last variable is `τ`. The parameters are the coefficients of `ℓ`, perhaps the direction `v`, then `m` and `c`.
fn cut_curve(
    family: &ScaledFamily,
    values: &[Cdd],
    turns_line: bool,
    random: &mut Random,
) -> Checked<System> {
    let (system, count) = (&family.system, family.system.variables.len());
    let (mut builder, direction) = (Builder::new(system.approximate), random.vector(values.len()));
    let tau = builder.variable(count);
    let on_line = |builder: &mut Builder, index: usize| {
        let origin = exact(builder, narrow(values[index]))?;
        let slope =
            if turns_line { builder.parameter(count + 1 + index) } else { exact(builder, direction[index])? };
        let change = builder.product(&[slope, tau])?;
        builder.sum(&[change, origin])
    };
    let mut equations = builder.substitute(system, on_line)?;
    let mut terms = vec![builder.parameter(count)];
    for (index, unit) in
        family.problem.to_user(&vec![C64::ONE; family.space().coordinates()]).iter().enumerate()
    {
        let factors =
            [exact(&mut builder, unit.re.recip().into())?, builder.parameter(index), builder.variable(index)];
        terms.push(builder.product(&factors)?);
    }
    let last = count + 2 + if turns_line { values.len() } else { 0 };
    let (form, m, c) = (builder.sum(&terms)?, builder.parameter(last - 1), builder.parameter(last));
    let offset = builder.difference(tau, m)?;
    let product = builder.product(&[form, offset])?;
    equations.push(builder.difference(product, c)?);
    let mut curve = System { path_variable: None, ..system.with_equations(&builder, &equations) };
    curve.add_group(GroupKind::Affine, ["τ".into()]);
    curve.parameters = (0..=last).map(|index| format!("c{index}")).collect();
    Ok(curve)
}

fn trace_is_linear(
    run: &mut Run,
    curve: &ScaledFamily,
    cut: &[Cdd],
    found: &[Found],
    horizon: Horizon,
) -> Result<bool> {
    run.tracker.begin("trace test".into());
    let points: Vec<_> = found.iter().map(|found| found.point.clone()).collect();
    let direction = run.random.vector(curve.space().coordinates());
    let Some(middle) = curve.trace(run, cut, &points, &direction, horizon)? else { return Ok(false) };
    'attempt: for _ in 0..ATTEMPTS {
        let shift = run.random.unit() * SHIFT;
        let mut bend = middle.times(-2.0);
        for shift in [shift, -shift] {
            let to = [&cut[..cut.len() - 1], &[widen(shift)]].concat();
            let route = Route::straight(Values::Shared(cut), Values::Shared(&to));
            let ends = curve.travel(run, route, &one_leg(&points), Policy::swift(Horizon::ORDINARY))?;
            if ends.iter().any(|end| end.fate != Fate::Regular) {
                continue 'attempt;
            }
            let moved: Vec<_> = ends.into_iter().map(|end| end.point).collect();
            let Some(side) = curve.trace(run, &to, &moved, &direction, horizon)? else { continue 'attempt };
            bend = bend.plus(&side);
        }
        if bend.is_zero(horizon) != Zero::Undecided {
            return Ok(bend.is_zero(horizon) == Zero::Yes);
        }
    }
    Ok(false)
}

impl ScaledFamily {
    /// The sum over the points of a linear function of the affine coordinates.
    fn trace(
        &self,
        run: &Run,
        values: &[Cdd],
        points: &[Point],
        direction: &[C64],
        horizon: Horizon,
    ) -> Result<Option<Bend>> {
        let smallest = points.iter().map(|point| self.space().least_homogeniser(point)).fold(1.0, f64::min);
        let bits = horizon.bits() + CLEAR_OF_ERROR + (points.len() as f64).log2() / 2.0
            - smallest.max(f64::MIN_POSITIVE).log2();
        let mut sum = Bend::zero();
        for part in one_leg(points).chunks(1 << 14) {
            for point in self.refine(run, Values::Shared(values), part, Some(Accuracy::of(bits)))? {
                let Some(point) = point else { return Ok(None) };
                for group in &self.space().groups {
                    sum = sum.plus(&Bend::position(&point, group, &direction[group.start + 1..]));
                }
            }
        }
        Ok(Some(sum))
    }
}

//! The multihomogeneous trace test of Leykin, Rodriguez and Sottile, *Trace test*.
//!
//! Over a generic line `p + τ v` of parameters the solutions form a curve. It is cut by
//! `ℓ(x) (τ - m) = c`. For `m = c = 0` the points of the cut are the solutions for `p`, and the
//! points with `ℓ(x) = 0`, which monodromy supplies. As `c` varies, the sum of a set of those points
//! moves along a line exactly if the set is all of them on some components of the curve.
//!
//! `ℓ` and the sum need to see only variables that [decide the others](super::deciding).

use std::collections::BTreeMap;
use std::ops::Range;

use super::loops::Loops;
use super::scaled::{ScaledFamily, Units, exact, one_leg};
use crate::endgame::{Accuracy, Fate, Horizon, Policy, Zero};
use crate::error::{Error, Result};
use crate::homotopy::{Point, Precise, Route, Values};
use crate::numeric::{Big, C64, Cdd, Random, Scalar, narrow, size, widen};
use crate::poly::{Builder, Checked, GroupKind, System};
use crate::solve::Revision;
use crate::solve::run::Run;
use crate::solve::trace::Bend;
use crate::solve::vanishing::ROUGH_ERROR;
use crate::solve::witness::Found;
use crate::track::thresholds::{CLEAR_OF_ERROR, DOUBLE_ERROR};

/// How far `c` moves to either side.
const SHIFT: f64 = 0.1;
/// How often the test is repeated on one set, if a path fails on the way.
const ATTEMPTS: usize = 3;
const REFINED_TOGETHER: usize = 1 << 12;
/// A first look at the trace knows each point's share to so many bits.
const ROUGH_BITS: f64 = 24.0;
/// From so many solutions, the loops at least turn the line, which makes each path a few times as long.
const LEAST_FOR_TURNING: usize = 2000;

/// How loops move the line `p + τ v`. Its number is that of the vectors among the parameters.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    Fixed = 0,
    /// Where the line passes close to a pole, points cling to it through all loops that keep the line. Among
    /// many points some always do.
    Turning = 1,
    /// Turning alone hardly moves the points with a small `τ`.
    Free = 2,
}

/// Whether the test was passed, and the solutions that turned up besides those `found`.
pub(super) fn trace_test(
    run: &mut Run,
    family: &ScaledFamily,
    search: &Loops,
    patience: Option<usize>,
) -> Result<(bool, Vec<Found>)> {
    let (values, found) = (search.values(), search.found());
    let is_large = found.len() >= LEAST_FOR_TURNING && run.options.revision != Revision::First;
    let line = match search.is_toric {
        Some(_) => Line::Free,
        None if is_large || family.denominators.is_some() => Line::Turning,
        None => Line::Fixed,
    };
    let seen = match line {
        Line::Free => family.deciding_variables(run, values, &search.witnesses(), found.len())?,
        _ => vec![true; family.system.variables.len()],
    };
    let system = cut_curve(family, values, &seen, line, &mut run.random)
        .map_err(|cause| Error::Invalid(format!("the trace test cannot be set up: {cause}")))?;
    let (units, charts) =
        (Units::ones(system.parameters.len()), family.problem.charts.iter().map(|chart| chart.1.clone()));
    let mut curve = ScaledFamily::of_scaled(run, system, units, Some(charts.collect()))?;
    // The line is random, so its digits make no coincidence.
    curve.problem.input = family.problem.input;
    curve.denominators.clone_from(&family.denominators);
    let mut cut = curve.generic_values(run);
    cut.iter_mut().rev().take(2).for_each(|value| *value = Cdd::default());
    if line == Line::Free {
        let end = cut.len() - 2;
        cut[end - values.len()..end].copy_from_slice(values);
    }

    let lift = |found: &Found| {
        curve.problem.point_at(&[family.problem.to_user(&found.point), vec![C64::ZERO]].concat())
    };
    let seeds = curve.settle(run, &cut, &found.iter().map(lift).collect::<Vec<_>>())?;
    let known = seeds.len();
    let mut loops = Loops::new(run, &curve, &[], cut, seeds)?;
    if line == Line::Free {
        loops.take_after(search);
    }
    let (mut passed, mut tested) = (false, 0);

    while !passed && !loops.has_stalled(patience) {
        loops.round(run, "points for the trace test")?;
        if loops.is_worth_testing() && loops.found().len() > tested {
            tested = loops.found().len();
            passed = known == found.len()
                && trace_is_linear(run, &curve, &loops, &seen, family.problem.input.least_horizon())?;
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

/// The last variable is `τ`. The parameters are the coefficients of `ℓ`, perhaps `v` and `p`, then `m` and `c`.
fn cut_curve(
    family: &ScaledFamily,
    values: &[Cdd],
    seen: &[bool],
    line: Line,
    random: &mut Random,
) -> Checked<System> {
    let (system, count) = (&family.system, family.system.variables.len());
    let (mut builder, direction) = (Builder::new(system.approximate), random.vector(values.len()));
    let tau = builder.variable(count);
    let on_line = |builder: &mut Builder, index: usize| {
        let slope = match line {
            Line::Fixed => exact(builder, direction[index])?,
            Line::Turning | Line::Free => builder.parameter(count + 1 + index),
        };
        let origin = match line {
            Line::Fixed | Line::Turning => exact(builder, narrow(values[index]))?,
            Line::Free => builder.parameter(count + 1 + values.len() + index),
        };
        let change = builder.product(&[slope, tau])?;
        builder.sum(&[change, origin])
    };
    let mut equations = builder.substitute(system, on_line)?;
    let mut terms = vec![builder.parameter(count)];
    for (index, unit) in family
        .problem
        .to_user(&vec![C64::ONE; family.space().coordinates()])
        .iter()
        .enumerate()
        .filter(|own| seen[own.0])
    {
        let factors =
            [exact(&mut builder, unit.re.recip().into())?, builder.parameter(index), builder.variable(index)];
        terms.push(builder.product(&factors)?);
    }
    let last = count + 2 + line as usize * values.len();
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
    loops: &Loops,
    seen: &[bool],
    horizon: Horizon,
) -> Result<bool> {
    run.tracker.begin("trace test".into());
    let (cut, points) =
        (loops.values(), Vec::from_iter(loops.found().iter().map(|found| found.point.clone())));
    let policy = Policy { is_toric: loops.is_toric == Some(true), ..Policy::swift(Horizon::ORDINARY) };
    let mut direction = run.random.vector(curve.space().coordinates());
    let unseen = (0..seen.len()).filter(|&variable| !seen[variable]);
    unseen.for_each(|variable| direction[curve.problem.coordinate_of(variable)] = C64::ZERO);
    let trace = Trace { curve, direction, horizon };
    let mut middle = None;
    'attempt: for _ in 0..ATTEMPTS {
        let (shift, mut sides) = (run.random.unit() * SHIFT, Vec::new());
        for shift in [shift, -shift] {
            let to = [&cut[..cut.len() - 1], &[widen(shift)]].concat();
            let route = Route::straight(Values::Shared(cut), Values::Shared(&to));
            let ends = curve.travel(run, route, &one_leg(&points), policy)?;
            if ends.iter().any(|end| end.fate != Fate::Regular) {
                continue 'attempt;
            }
            sides.push((to, Vec::from_iter(ends.into_iter().map(Found::from))));
        }
        // Among many points, a missing one mostly shows before all have been given the costly digits.
        if loops.is_toric.is_some() {
            let mut bend = trace.rough(run, cut, loops.found())?.times(-2.0);
            for (to, moved) in &sides {
                bend = bend.plus(&trace.rough(run, to, moved)?);
            }
            if bend.is_zero(horizon) == Zero::No {
                return Ok(false);
            }
        }
        if middle.is_none() {
            middle = trace.precise(run, cut, &points)?;
        }
        let Some(mut bend) = middle.as_ref().map(|middle| middle.times(-2.0)) else { return Ok(false) };
        for (to, moved) in sides {
            let moved: Vec<_> = moved.into_iter().map(|found| found.point).collect();
            let Some(side) = trace.precise(run, &to, &moved)? else { continue 'attempt };
            bend = bend.plus(&side);
        }
        if bend.is_zero(horizon) != Zero::Undecided {
            return Ok(bend.is_zero(horizon) == Zero::Yes);
        }
    }
    Ok(false)
}

/// The sum over points of a linear function of the affine coordinates.
struct Trace<'a> {
    curve: &'a ScaledFamily,
    direction: Vec<C64>,
    horizon: Horizon,
}

impl Trace<'_> {
    /// The groups that the function depends on.
    fn groups(&self) -> impl Iterator<Item = &Range<usize>> {
        let is_seen = |group: &&Range<usize>| {
            self.direction[group.start + 1..group.end].iter().any(|&c| c != C64::ZERO)
        };
        self.curve.space().groups.iter().filter(is_seen)
    }

    fn share(&self, point: &Precise) -> Bend {
        let position =
            |group: &Range<usize>| Bend::position(point, group, &self.direction[group.start + 1..]);
        self.groups().map(position).fold(Bend::zero(), |sum, own| sum.plus(&own))
    }

    /// From `f64`, apart from the few points for which that is too rough.
    fn rough(&self, run: &Run, values: &[Cdd], points: &[Found]) -> Result<Bend> {
        let share = |Found { point, error, .. }: &Found| {
            let errors = vec![error.max(DOUBLE_ERROR).log2(); point.len()];
            self.share(&Precise { x: point.iter().map(|&c| Big::of(c, 64)).collect(), errors })
        };
        let (mut sums, mut poor) = ([Bend::zero(), Bend::zero()], Vec::new());
        for (found, own) in points.iter().zip(run.tracker.map(points, share)) {
            let is_poor = own.error > -ROUGH_BITS;
            poor.extend(is_poor.then(|| found.point.clone()));
            sums[usize::from(is_poor)] = sums[usize::from(is_poor)].plus(&own);
        }
        Ok(sums[0].plus(self.precise(run, values, &poor)?.as_ref().unwrap_or(&sums[1])))
    }

    /// A point near infinity needs more digits, which the others are spared.
    fn precise(&self, run: &Run, values: &[Cdd], points: &[Point]) -> Result<Option<Bend>> {
        let least = self.horizon.bits() + CLEAR_OF_ERROR + (points.len() as f64).log2() / 2.0;
        let mut by_need = BTreeMap::<u32, Vec<_>>::new();
        for point in points {
            let smallest = self.groups().map(|group| size(point[group.start])).fold(1.0, f64::min);
            let further = -smallest.max(f64::MIN_POSITIVE).log2();
            by_need.entry((further.ceil() as u32).next_multiple_of(4)).or_default().push((0, point));
        }
        let mut sum = Bend::zero();
        for (&further, alike) in &by_need {
            for part in alike.chunks(REFINED_TOGETHER) {
                let accuracy = Accuracy::of(least + f64::from(further));
                let refined = self.curve.refine(run, Values::Shared(values), part, Some(accuracy))?;
                let shares = run.tracker.map(&refined, |point| point.as_ref().map(|point| self.share(point)));
                let Some(own) = Bend::total(&shares) else { return Ok(None) };
                sum = sum.plus(&own);
            }
        }
        Ok(Some(sum))
    }
}

//! The points that nearly solve an overdetermined system with no solution, as when its numbers were rounded.
//!
//! They lie near the roots of a square system of combinations, and Gauss and Newton's method finds them from there.

use nalgebra::{DMatrix, DVector};

use super::{Backend, NearMiss, Options};
use crate::numeric::{C64, Random, largest_size};
use crate::poly::{Builder, GroupKind, System, fraction};

const MOST_RESIDUAL: f64 = 0.01;
const MOST_SHOWN: usize = 5;
/// Beyond these, the search would take longer than the answer did.
const MOST_PATHS: usize = 2000;
const MOST_ENTRIES: usize = 2000;
const ITERATIONS: usize = 12;
/// Of a difference quotient, relative to the coordinate.
const STEP: f64 = 1e-6;

pub(super) fn near_misses(system: &System, options: &Options) -> Vec<NearMiss> {
    let (rows, columns) = (system.equations.len(), system.variables.len());
    if rows <= columns
        || rows * columns > MOST_ENTRIES
        || system.groups.iter().any(|group| group.kind != GroupKind::Affine)
    {
        return Vec::new();
    }
    let own =
        Options::default().backend(Backend::Cpu).seed(options.seed).threads(options.threads).isolated(true);
    let own = own.max_paths(MOST_PATHS).effort(0).cancel_on(options.monitor.cancelled.clone());
    let starts = squared_up(system).and_then(|square| super::solve(&square, &own).ok());
    let mut misses: Vec<_> = starts
        .into_iter()
        .flat_map(|result| result.solutions)
        .filter_map(|start| nearest(system, start.x))
        .collect();
    misses.sort_by(|a, b| a.residual.total_cmp(&b.residual));
    let mut distinct = Vec::<NearMiss>::new();
    for miss in misses {
        let is_same = |other: &NearMiss| {
            miss.x.iter().zip(&other.x).all(|(a, b)| (a - b).norm() <= 1e-4 * largest_size(&miss.x))
        };
        if distinct.len() < MOST_SHOWN && !distinct.iter().any(is_same) {
            distinct.push(miss);
        }
    }
    distinct
}

fn squared_up(system: &System) -> Option<System> {
    let (mut builder, mut random) = (Builder::new(system.approximate), Random::fixed());
    let all = builder.copy(system);
    let (kept, surplus) = all.split_at(system.variables.len());
    let mut combination = |&equation| {
        let mut terms = vec![equation];
        for &other in surplus {
            let share = builder.constant(fraction(1 + random.below(99) as i128, 100).into());
            terms.push(builder.product(&[share, other]).ok()?);
        }
        builder.sum(&terms).ok()
    };
    let equations: Vec<_> = kept.iter().map(&mut combination).collect::<Option<_>>()?;
    Some(system.with_equations(&builder, &equations))
}

/// The least squares of the equations' values, each over the size of its terms.
fn nearest(system: &System, mut x: Vec<C64>) -> Option<NearMiss> {
    let relative = |x: &[C64]| -> Vec<_> {
        system.values_at(x, &[]).iter().map(|own| (own.value, own.terms.max(f64::MIN_POSITIVE))).collect()
    };
    let residual = |x: &[C64]| {
        relative(x)
            .iter()
            .map(|(value, terms)| value.norm() / terms)
            .fold(0.0, |a: f64, b| if b <= a { a } else { b })
    };
    for _ in 0..ITERATIONS {
        // A start that is far off belongs to the combinations alone.
        (residual(&x) < 30.0 * MOST_RESIDUAL).then_some(())?;
        let here = relative(&x);
        let steps: Vec<_> = x
            .iter()
            .map(|own| STEP * own.norm().max(STEP * largest_size(&x)).max(f64::MIN_POSITIVE))
            .collect();
        let mut changes = DMatrix::zeros(here.len(), x.len());
        for (column, step) in steps.iter().enumerate() {
            let mut moved = x.clone();
            moved[column] += step;
            for (row, (there, (value, terms))) in relative(&moved).iter().zip(&here).enumerate() {
                changes[(row, column)] = (there.0 - value) / terms;
            }
        }
        let values = DVector::from_iterator(here.len(), here.iter().map(|(value, terms)| value / terms));
        changes.iter().all(|change: &C64| change.is_finite()).then_some(())?;
        let counts = changes.try_svd(true, true, f64::EPSILON, 1000)?.solve(&values, 1e-15).ok()?;
        x.iter_mut().zip(counts.iter().zip(steps)).for_each(|(own, (count, step))| *own -= count * step);
    }
    let residual = residual(&x);
    (residual <= MOST_RESIDUAL).then_some(NearMiss { x, residual })
}

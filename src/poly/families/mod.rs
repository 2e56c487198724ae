//! The benchmark families of Duff, Leykin and Rodriguez.

mod likelihood;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Builder, Checked, Constant, Expr, GroupKind, System, fraction, limits};
use crate::error::{Error, Result};
use crate::numeric::Random;
#[cfg(test)]
pub(crate) use likelihood::generic_counts;
pub(crate) use likelihood::{Data, mle, tilted_mle, triangle};

/// Katsura-n: unknowns x0 to xn, a linear equation and n quadrics, and 2^n roots.
pub(crate) fn katsura(n: usize) -> Result<System> {
    check_size("Katsura's N", n, 1..=limits::VARIABLES - 1)?;
    check_terms(3 * n * n / 4)?;
    in_one_group(GroupKind::Affine, 0..=n, |builder, x| {
        let mut linear = vec![x[0], builder.integer(-1)];
        for &variable in &x[1..] {
            linear.push(term(builder, Constant::integer(2), &[variable])?);
        }
        let mut equations = vec![builder.sum(&linear)?];
        for m in 0..n {
            let mut pairs = BTreeMap::new();
            for l in m as isize - n as isize..=n as isize {
                let (a, b) = (l.unsigned_abs(), l.abs_diff(m as isize));
                *pairs.entry((a.min(b), a.max(b))).or_insert(0) += 1;
            }
            let mut terms = Vec::new();
            for ((a, b), count) in pairs {
                terms.push(term(builder, Constant::integer(count), &[x[a], x[b]])?);
            }
            terms.push(builder.negation(x[m]));
            equations.push(builder.sum(&terms)?);
        }
        Ok(equations)
    })
}

/// The cyclic n-roots problem, in x1 to xn.
pub(crate) fn cyclic(n: usize) -> Result<System> {
    check_size("the cyclic system's N", n, 1..=limits::VARIABLES)?;
    check_terms(n * n)?;
    in_one_group(GroupKind::Affine, 1..=n, |builder, x| {
        let mut runs = x.to_vec();
        let mut equations = Vec::new();
        for length in 1..n {
            equations.push(builder.sum(&runs)?);
            for (start, run) in runs.iter_mut().enumerate() {
                *run = builder.product(&[*run, x[(start + length) % n]])?;
            }
        }
        let one = builder.integer(1);
        equations.push(builder.difference(runs[0], one)?);
        Ok(equations)
    })
}

/// A random linear form and n - 1 random quadrics, each in k consecutive coordinates of projective
/// n-space. They meet in 2^(n-1) points.
pub(crate) fn banded(n: usize, k: usize, seed: u64) -> Result<System> {
    check_size("the banded system's N", n, 2..=limits::VARIABLES - 1)?;
    check_size("the band's width K", k, 2..=n + 1)?;
    check_terms(n * k * (k + 1) / 2)?;
    let mut random = Random::new(seed);
    let mut coefficient = || Constant::new(short_decimal(random.uniform()), short_decimal(random.uniform()));
    in_one_group(GroupKind::Projective, 0..=n, |builder, x| {
        let linear = x.iter().map(|&variable| term(builder, coefficient(), &[variable]));
        let linear = linear.collect::<Checked<Vec<_>>>()?;
        let mut equations = vec![builder.sum(&linear)?];
        for first in 2..=n {
            let mut band: Vec<_> = (first..first + k).map(|index| x[index % (n + 1)]).collect();
            band.sort();
            let mut terms = Vec::new();
            for (position, &a) in band.iter().enumerate() {
                for &b in &band[position..] {
                    terms.push(term(builder, coefficient(), &[a, b])?);
                }
            }
            equations.push(builder.sum(&terms)?);
        }
        Ok(equations)
    })
}

/// Six decimals: generic enough, and short when printed.
fn short_decimal(value: f64) -> num_rational::BigRational {
    fraction((value * 1e6).round() as i128, 1_000_000)
}

fn term(builder: &mut Builder, coefficient: Constant, variables: &[Expr]) -> Checked<Expr> {
    let monomial = match *variables {
        [a, b] if a == b => builder.power(a, 2)?,
        _ => builder.product(variables)?,
    };
    let coefficient = builder.constant(coefficient);
    builder.product(&[coefficient, monomial])
}

fn in_one_group(
    kind: GroupKind,
    subscripts: RangeInclusive<usize>,
    equations: impl FnOnce(&mut Builder, &[Expr]) -> Checked<Vec<Expr>>,
) -> Result<System> {
    let mut builder = Builder::default();
    let x: Vec<_> = (0..subscripts.clone().count()).map(|index| builder.variable(index)).collect();
    let equations = equations(&mut builder, &x).map_err(Error::Invalid)?;
    let mut system = builder.system(&equations, |variable| variable);
    system.add_group(kind, subscripts.map(|subscript| format!("x{subscript}")));
    Ok(system)
}

fn check_size(what: &str, size: usize, allowed: RangeInclusive<usize>) -> Result<()> {
    if allowed.contains(&size) {
        return Ok(());
    }
    Err(Error::Invalid(format!("{what} must be from {} to {}, not {size}", allowed.start(), allowed.end())))
}

fn check_terms(terms: usize) -> Result<()> {
    if terms <= limits::TERMS {
        return Ok(());
    }
    Err(Error::Invalid(format!("the system would be over the limit of {} terms", limits::TERMS)))
}

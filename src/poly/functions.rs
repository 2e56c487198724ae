//! π and the elementary functions of constants, each with the formula of its two parts.

use num_traits::{Signed, Zero};

use super::formula::{Formula, Operation};
use super::part::Part;
use super::{Checked, Constant, fraction, irrational};

/// The formulas of a real and an imaginary part.
type Pair = [Formula; 2];

pub(crate) fn pi() -> Constant {
    Constant::from_parts([
        Part::checked(irrational::pi().re, Formula::apply(Operation::Pi, &[])),
        Part::rational(Zero::zero()),
    ])
}

pub(crate) fn exp(z: &Constant) -> Checked<Constant> {
    Ok(checked(irrational::exp(z)?, formulas(z).and_then(|z| exponential(&z))))
}

pub(crate) fn sin(z: &Constant) -> Checked<Constant> {
    let pair = |[re, im]: Pair| {
        let [cosh, sinh] = cosh_sinh(&im)?;
        Some([times(&of(Operation::Sin, &re)?, &cosh)?, times(&of(Operation::Cos, &re)?, &sinh)?])
    };
    Ok(checked(irrational::sin(z)?, formulas(z).and_then(pair)))
}

pub(crate) fn cos(z: &Constant) -> Checked<Constant> {
    let pair = |[re, im]: Pair| {
        let [cosh, sinh] = cosh_sinh(&im)?;
        let im = of(Operation::Negation, &times(&of(Operation::Sin, &re)?, &sinh)?)?;
        Some([times(&of(Operation::Cos, &re)?, &cosh)?, im])
    };
    Ok(checked(irrational::cos(z)?, formulas(z).and_then(pair)))
}

pub(crate) fn log(z: &Constant) -> Checked<Constant> {
    if z.is_zero() {
        return Err("zero has no logarithm".into());
    }
    Ok(checked(irrational::logarithm(&z.without_formula())?, log_formulas(z)))
}

pub(crate) fn sqrt(z: &Constant) -> Checked<Constant> {
    Ok(power(z, &fraction(1, 2).into())?.0)
}

pub(crate) fn abs(z: &Constant) -> Checked<Constant> {
    if z.is_real() {
        return Ok(if z.re.is_negative() { z.negated() } else { z.clone() });
    }
    let [re, im] = z.real_parts();
    sqrt(&re.times(&re, true)?.plus(&im.times(&im, true)?, true)?)
}

/// `-i log(iz + √(1 - z²))`
pub(crate) fn asin(z: &Constant) -> Checked<Constant> {
    let iz = z.times(&Constant::imaginary_unit(), true)?;
    let root = sqrt(&iz.times(&iz, true)?.plus(&Constant::integer(1), true)?)?;
    log(&iz.plus(&root, true)?)?.times(&Constant::imaginary_unit().negated(), true)
}

/// `i (log(1 - iz) - log(1 + iz)) / 2`
pub(crate) fn atan(z: &Constant) -> Checked<Constant> {
    let (iz, one) = (z.times(&Constant::imaginary_unit(), true)?, Constant::integer(1));
    let upper = log(&one.plus(&iz, true)?)?;
    if z.is_real() {
        let [_, angle] = upper.real_parts();
        return Ok(angle);
    }
    let difference = log(&one.plus(&iz.negated(), true)?)?.plus(&upper.negated(), true)?;
    difference.times(&Constant::new(Zero::zero(), fraction(1, 2)), true)
}

/// The principal value of a power whose exponent is no integer, and whether it is exact.
pub(crate) fn power(base: &Constant, exponent: &Constant) -> Checked<(Constant, bool)> {
    let (value, exact) = irrational::power(&base.without_formula(), &exponent.without_formula())?;
    if base.is_zero() || exact && base.is_rational() && exponent.is_rational() {
        return Ok((Constant::new(value.re, value.im), true));
    }
    Ok((checked(value, power_formulas(base, exponent)), false))
}

fn log_formulas(z: &Constant) -> Option<Pair> {
    let [re, im] = formulas(z)?;
    if !z.is_real() {
        let norm = plus(&times(&re, &re)?, &times(&im, &im)?)?;
        return Some([
            half(&of(Operation::Logarithm, &norm)?)?,
            Formula::apply(Operation::Angle, &[&re, &im])?,
        ]);
    }
    if z.re.is_negative() {
        return Some([
            of(Operation::Logarithm, &of(Operation::Negation, &re)?)?,
            Formula::apply(Operation::Pi, &[])?,
        ]);
    }
    Some([of(Operation::Logarithm, &re)?, im])
}

fn power_formulas(base: &Constant, exponent: &Constant) -> Option<Pair> {
    let ([re, im], [a, b]) = (formulas(base)?, formulas(exponent)?);
    if base.is_real() && exponent.is_real() && a.to_rational() == Some(&fraction(1, 2)) {
        let negative = base.re.is_negative();
        let root = of(Operation::Sqrt, &if negative { of(Operation::Negation, &re)? } else { re })?;
        return Some(if negative { [im, root] } else { [root, im] });
    }
    let [logarithm, angle] = log_formulas(base)?;
    exponential(&[
        minus(&times(&a, &logarithm)?, &times(&b, &angle)?)?,
        plus(&times(&a, &angle)?, &times(&b, &logarithm)?)?,
    ])
}

fn exponential([re, im]: &Pair) -> Option<Pair> {
    let growth = of(Operation::Exp, re)?;
    Some([times(&growth, &of(Operation::Cos, im)?)?, times(&growth, &of(Operation::Sin, im)?)?])
}

fn cosh_sinh(x: &Formula) -> Option<Pair> {
    let up = of(Operation::Exp, x)?;
    if x.to_rational().is_some_and(Zero::is_zero) {
        return Some([up, x.clone()]);
    }
    let down = of(Operation::Reciprocal, &up)?;
    Some([half(&plus(&up, &down)?)?, half(&minus(&up, &down)?)?])
}

fn checked(value: Constant, formulas: Option<Pair>) -> Constant {
    let [re, im] = formulas.map_or([None, None], |pair| pair.map(Some));
    Constant::from_parts([Part::checked(value.re, re), Part::checked(value.im, im)])
}

fn formulas(z: &Constant) -> Option<Pair> {
    let [re, im] = z.parts();
    Some([re.formula()?, im.formula()?])
}

fn of(operation: Operation, x: &Formula) -> Option<Formula> {
    Formula::apply(operation, &[x])
}

fn plus(a: &Formula, b: &Formula) -> Option<Formula> {
    Formula::apply(Operation::Sum, &[a, b])
}

fn minus(a: &Formula, b: &Formula) -> Option<Formula> {
    plus(a, &of(Operation::Negation, b)?)
}

fn times(a: &Formula, b: &Formula) -> Option<Formula> {
    Formula::apply(Operation::Product, &[a, b])
}

fn half(x: &Formula) -> Option<Formula> {
    times(x, &Formula::rational(&fraction(1, 2)))
}

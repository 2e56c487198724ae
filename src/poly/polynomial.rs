//! Polynomials that programs build with arithmetic operators.

use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::{Builder, Checked, Constant, Expr, GroupKind, System};
use crate::numeric::widen;

/// A polynomial under construction, for [`System::new`](crate::System::new). It keeps the factored
/// form in which it is built.
///
/// ```
/// use ugen::{Polynomial, System};
///
/// let [x, y] = ["x", "y"].map(Polynomial::named);
/// let circle = x.pow(2) + y.pow(2) - 25;
/// let system = System::new(&["x", "y"], &[], [circle, 2 * (x - y) - 0.5])?;
/// assert_eq!(ugen::solve(&system, &Default::default())?.solutions.len(), 2);
/// # Ok::<(), ugen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polynomial(Vec<Step>);

/// In postfix order, so that no depth of expression needs recursion.
#[derive(Clone, Debug)]
enum Step {
    Name(String),
    Number(Complex64),
    Fraction(i64, i64),
    Add,
    Multiply,
    Negate,
    Power(u32),
}

impl Polynomial {
    /// A variable or a parameter.
    pub fn named(name: &str) -> Polynomial {
        Polynomial(vec![Step::Name(name.into())])
    }

    /// An exact fraction. A float stands for its exact binary value, which `0.1` is not.
    pub fn fraction(numerator: i64, denominator: i64) -> Polynomial {
        Polynomial(vec![Step::Fraction(numerator, denominator)])
    }

    /// This polynomial to a power.
    pub fn pow(&self, exponent: u32) -> Polynomial {
        self.clone().then([Step::Power(exponent)])
    }

    fn then(mut self, steps: impl IntoIterator<Item = Step>) -> Polynomial {
        self.0.extend(steps);
        self
    }
}

impl From<Complex64> for Polynomial {
    fn from(value: Complex64) -> Self {
        Polynomial(vec![Step::Number(value)])
    }
}

impl From<f64> for Polynomial {
    fn from(value: f64) -> Self {
        Complex64::from(value).into()
    }
}

impl From<i32> for Polynomial {
    fn from(value: i32) -> Self {
        f64::from(value).into()
    }
}

impl From<&Polynomial> for Polynomial {
    fn from(polynomial: &Polynomial) -> Self {
        polynomial.clone()
    }
}

impl Neg for Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        self.then([Step::Negate])
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        -self.clone()
    }
}

impl std::iter::Sum for Polynomial {
    fn sum<I: Iterator<Item = Polynomial>>(terms: I) -> Polynomial {
        terms.reduce(Add::add).unwrap_or_else(|| 0.0.into())
    }
}

impl std::iter::Product for Polynomial {
    fn product<I: Iterator<Item = Polynomial>>(factors: I) -> Polynomial {
        factors.reduce(Mul::mul).unwrap_or_else(|| 1.0.into())
    }
}

macro_rules! operator {
    ($Trait:ident, $method:ident, $Assign:ident, $assign:ident, $steps:expr) => {
        impl<T: Into<Polynomial>> $Assign<T> for Polynomial {
            fn $assign(&mut self, other: T) {
                self.0.extend(other.into().0.into_iter().chain($steps));
            }
        }

        impl<T: Into<Polynomial>> $Trait<T> for Polynomial {
            type Output = Polynomial;
            fn $method(self, other: T) -> Polynomial {
                self.then(other.into().0).then($steps)
            }
        }

        impl<T: Into<Polynomial>> $Trait<T> for &Polynomial {
            type Output = Polynomial;
            fn $method(self, other: T) -> Polynomial {
                self.clone().$method(other)
            }
        }

        number_first!($Trait, $method, i32, f64, Complex64);
    };
}

macro_rules! number_first {
    ($Trait:ident, $method:ident, $($Number:ty),+) => {$(
        impl $Trait<Polynomial> for $Number {
            type Output = Polynomial;
            fn $method(self, other: Polynomial) -> Polynomial {
                Polynomial::from(self).$method(other)
            }
        }

        impl $Trait<&Polynomial> for $Number {
            type Output = Polynomial;
            fn $method(self, other: &Polynomial) -> Polynomial {
                Polynomial::from(self).$method(other)
            }
        }
    )+};
}

operator!(Add, add, AddAssign, add_assign, [Step::Add]);
operator!(Sub, sub, SubAssign, sub_assign, [Step::Negate, Step::Add]);
operator!(Mul, mul, MulAssign, mul_assign, [Step::Multiply]);

impl System {
    /// The system of these equations, with its variables in one affine group.
    pub(crate) fn from_polynomials(
        variables: &[&str],
        parameters: &[&str],
        equations: impl Iterator<Item = Polynomial>,
    ) -> Checked<System> {
        let mut builder = Builder::new(false);
        let mut names: FxHashMap<_, _> =
            (0..).zip(variables).map(|(index, name)| (*name, builder.variable(index))).collect();
        names.extend((0..).zip(parameters).map(|(index, name)| (*name, builder.parameter(index))));
        if names.len() < variables.len() + parameters.len() {
            return Err("a name is declared twice".into());
        }
        let equations =
            equations.map(|equation| equation.build(&mut builder, &names)).collect::<Checked<Vec<_>>>()?;
        let mut system = builder.system(&equations, |index| index);
        system.add_group(GroupKind::Affine, variables.iter().map(|name| name.to_string()));
        system.parameters = parameters.iter().map(|name| name.to_string()).collect();
        Ok(system)
    }
}

impl Polynomial {
    fn build(self, builder: &mut Builder, names: &FxHashMap<&str, Expr>) -> Checked<Expr> {
        // Each entry is the terms of a sum, so that a long one is built once and flat.
        let mut stack: Vec<Vec<Expr>> = Vec::new();
        let pop = |stack: &mut Vec<Vec<Expr>>| stack.pop().expect("operators leave the steps balanced");
        for step in self.0 {
            let value = match step {
                Step::Name(name) => {
                    *names.get(name.as_str()).ok_or_else(|| format!("`{name}` is not declared"))?
                }
                Step::Number(value) => {
                    builder.constant(Constant::from_cdd(widen(value)).ok_or("a coefficient is not finite")?)
                }
                Step::Fraction(numerator, denominator) => {
                    let inverse = Constant::integer(denominator).reciprocal()?;
                    builder.constant(Constant::integer(numerator).times(&inverse, false)?)
                }
                Step::Add => {
                    let (right, mut terms) = (pop(&mut stack), pop(&mut stack));
                    terms.extend(right);
                    stack.push(terms);
                    continue;
                }
                Step::Multiply => {
                    let (right, left) = (builder.sum(&pop(&mut stack))?, builder.sum(&pop(&mut stack))?);
                    builder.product(&[left, right])?
                }
                Step::Negate => builder.sum(&pop(&mut stack)).map(|operand| builder.negation(operand))?,
                Step::Power(exponent) => {
                    builder.sum(&pop(&mut stack)).and_then(|base| builder.power(base, exponent))?
                }
            };
            stack.push(vec![value]);
        }
        builder.sum(&pop(&mut stack))
    }
}

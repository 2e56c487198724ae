//! Gaussian rationals, and polynomials over them that remember how they were written.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};

use num_bigint::BigInt;
use num_complex::{Complex, Complex64};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

pub type Number = Complex<BigRational>;

pub const VARIABLES: [&str; 3] = ["x", "y", "z"];

pub fn integer(value: i64) -> Number {
    BigRational::from_integer(value.into()).into()
}

/// No binary precision holds these.
pub fn sevenths(numerator: i64) -> Number {
    integer(numerator) / integer(7)
}

pub fn ten_to(exponent: i32) -> Number {
    integer(10).re.pow(exponent).into()
}

pub fn rounded(number: &Number) -> Complex64 {
    Complex64::new(number.re.to_f64().unwrap(), number.im.to_f64().unwrap())
}

/// The value of text such as `-1.25e-7`.
pub fn decimal(text: &str) -> Option<BigRational> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(ten_to(exponent.parse::<i32>().ok()? - fraction.len() as i32).re * digits)
}

/// A decimal over a denominator that is prime to ten, so that no literal is far larger than the value.
fn rational_text(value: &BigRational) -> String {
    let mut denominator = value.denom().clone();
    let [twos, fives] = [2u32, 5].map(|prime| {
        let mut count = 0u32;
        while (&denominator % prime).is_zero() {
            denominator /= prime;
            count += 1;
        }
        count
    });
    let places = twos.max(fives);
    let factor = BigInt::from(2).pow(places - twos) * BigInt::from(5).pow(places - fives);
    let digits = (value.numer().abs() * factor).to_string();
    let mut text = String::from(if value.is_negative() { "-" } else { "" });
    if places == 0 && digits.len() <= 6 {
        text += &digits;
    } else {
        let mantissa = format!("{}.{}", &digits[..1], &digits[1..]);
        let exponent = digits.len() as i64 - 1 - i64::from(places);
        text += &format!("{}e{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    if denominator.is_one() { text } else { format!("{text}/{denominator}") }
}

fn number_text(value: &Number) -> String {
    let (re, im) = (rational_text(&value.re), rational_text(&value.im));
    match (value.re.is_zero(), value.im.is_zero()) {
        (_, true) => re,
        (true, false) => format!("{im}*I"),
        (false, false) => format!("({})", sum_text(&re, &format!("{im}*I"))),
    }
}

fn sum_text(a: &str, b: &str) -> String {
    b.strip_prefix('-').map_or_else(|| format!("{a} + {b}"), |b| format!("{a} - {b}"))
}

#[derive(Clone)]
pub struct Formula {
    /// As it was built.
    pub text: String,
    is_sum: bool,
    /// The nonzero coefficients, by the exponents of [`VARIABLES`].
    terms: BTreeMap<[u32; 3], Number>,
}

impl From<Number> for Formula {
    fn from(value: Number) -> Formula {
        Formula::new(number_text(&value), false, [([0; 3], value)])
    }
}

impl Formula {
    fn new(text: String, is_sum: bool, summands: impl IntoIterator<Item = ([u32; 3], Number)>) -> Formula {
        let mut terms = BTreeMap::<_, Number>::new();
        for (exponents, coefficient) in summands {
            terms.entry(exponents).and_modify(|sum| *sum = &*sum + &coefficient).or_insert(coefficient);
        }
        terms.retain(|_, coefficient| !coefficient.is_zero());
        Formula { text, is_sum, terms }
    }

    pub fn variable(index: usize) -> Formula {
        let exponents = std::array::from_fn(|i| u32::from(i == index));
        Formula::new(VARIABLES[index].into(), false, [(exponents, integer(1))])
    }

    pub fn power(self, exponent: u32) -> Formula {
        if exponent == 1 {
            return self;
        }
        let named = VARIABLES.contains(&&*self.text);
        let text =
            if named { format!("{}^{exponent}", self.text) } else { format!("({})^{exponent}", self.text) };
        Formula { text, ..(1..exponent).fold(self.clone(), |power, _| power * self.clone()) }
    }

    pub fn degree(&self) -> u32 {
        self.terms.keys().map(|exponents| exponents.iter().sum()).max().unwrap_or(0)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &Number> {
        self.terms.values()
    }

    pub fn at(&self, point: &[Number]) -> Number {
        let term = |(exponents, coefficient): (&[u32; 3], &Number)| {
            let powers = point.iter().zip(exponents).filter(|(_, e)| **e > 0).map(|(x, &e)| x.powu(e));
            powers.fold(coefficient.clone(), Mul::mul)
        };
        self.terms.iter().map(term).sum()
    }

    pub fn multiplied_out(&self) -> String {
        let term = |(exponents, coefficient): (&[u32; 3], &Number)| {
            VARIABLES.iter().zip(exponents).fold(number_text(coefficient), |text, (name, e)| match e {
                0 => text,
                1 => format!("{text}*{name}"),
                _ => format!("{text}*{name}^{e}"),
            })
        };
        self.terms.iter().rev().map(term).reduce(|a, b| sum_text(&a, &b)).unwrap_or("0".into())
    }

    fn as_factor(&self) -> String {
        if self.is_sum { format!("({})", self.text) } else { self.text.clone() }
    }
}

impl Add for Formula {
    type Output = Formula;

    fn add(self, other: Formula) -> Formula {
        if other.terms.is_empty() {
            return self;
        }
        Formula::new(sum_text(&self.text, &other.text), true, self.terms.into_iter().chain(other.terms))
    }
}

fn monomial_product(a: &[u32; 3], b: &[u32; 3]) -> [u32; 3] {
    std::array::from_fn(|i| a[i] + b[i])
}

impl Mul for Formula {
    type Output = Formula;

    fn mul(self, other: Formula) -> Formula {
        if self.text == "1" {
            return other;
        }
        let products = self
            .terms
            .iter()
            .flat_map(|(a, c)| other.terms.iter().map(move |(b, d)| (monomial_product(a, b), c * d)));
        Formula::new(format!("{}*{}", self.as_factor(), other.as_factor()), false, products)
    }
}

//! Powers and functions, by the names that other programs give them.

use num_traits::{Signed, ToPrimitive};

use super::lexer::Kind;
use super::parser::{Parser, at, refuse};
use super::scope::Dialect;
use super::script::Program;
use crate::formats::text::{Parsed, quoted};
use crate::poly::{Builder, Checked, Constant, Expr, Function, functions, limits};

/// Builds a function of its argument from those that an expression may apply.
type Definition = fn(&mut Builder, Expr) -> Checked<Expr>;

/// In lower case, and without the `rc` of `arc`.
const FUNCTIONS: [(&str, Definition); 22] = [
    ("sqrt", |b, x| b.apply(Function::Root(2), x)),
    ("sin", |b, x| b.apply(Function::Sin, x)),
    ("cos", |b, x| b.apply(Function::Cos, x)),
    ("tan", |b, x| ratio(b, x, Some(Function::Sin), Function::Cos)),
    ("cot", |b, x| ratio(b, x, Some(Function::Cos), Function::Sin)),
    ("sec", |b, x| ratio(b, x, None, Function::Cos)),
    ("csc", |b, x| ratio(b, x, None, Function::Sin)),
    ("exp", |b, x| b.apply(Function::Exp, x)),
    ("log", |b, x| b.apply(Function::Log, x)),
    ("ln", |b, x| b.apply(Function::Log, x)),
    ("log2", |b, x| logarithm(b, x, 2)),
    ("log10", |b, x| logarithm(b, x, 10)),
    ("abs", |b, x| b.apply(Function::Abs, x)),
    ("asin", |b, x| b.apply(Function::Asin, x)),
    ("acos", arccosine),
    ("atan", |b, x| b.apply(Function::Atan, x)),
    ("sinh", |b, x| hyperbolic(b, x, -1)),
    ("cosh", |b, x| hyperbolic(b, x, 1)),
    ("tanh", hyperbolic_tangent),
    ("asinh", |b, x| turned(b, x, Function::Asin)),
    ("atanh", |b, x| turned(b, x, Function::Atan)),
    ("acosh", hyperbolic_arccosine),
];
/// So many of them, at the start, take unknowns.
const TAKING_UNKNOWNS: usize = 7;
/// Well-known functions that are not read, and must not be taken for an indexed variable or a factor.
const UNREAD: [&str; 6] = ["conj", "conjugate", "complex", "rational", "power", "subscript"];
/// These change only the form of an expression in a script.
const REWRITING: [&str; 9] =
    ["expand", "simplify", "fullsimplify", "factor", "sym", "integer", "evalf", "vpa", "big"];

fn ratio(builder: &mut Builder, x: Expr, above: Option<Function>, below: Function) -> Checked<Expr> {
    let above = match above {
        Some(function) => builder.apply(function, x)?,
        None => builder.integer(1),
    };
    let below = builder.apply(below, x)?;
    builder.quotient(above, below)
}

fn logarithm(builder: &mut Builder, x: Expr, base: i64) -> Checked<Expr> {
    let base = builder.integer(base);
    let (above, below) = (builder.apply(Function::Log, x)?, builder.apply(Function::Log, base)?);
    builder.quotient(above, below)
}

fn arccosine(builder: &mut Builder, x: Expr) -> Checked<Expr> {
    let one = builder.integer(1);
    let (right_angle, arcsine) = (builder.apply(Function::Asin, one)?, builder.apply(Function::Asin, x)?);
    builder.difference(right_angle, arcsine)
}

/// `(exp(x) + sign exp(-x)) / 2`
fn hyperbolic(builder: &mut Builder, x: Expr, sign: i64) -> Checked<Expr> {
    let (negated, sign, two) = (builder.negation(x), builder.integer(sign), builder.integer(2));
    let down = builder.apply(Function::Exp, negated)?;
    let terms = [builder.apply(Function::Exp, x)?, builder.product(&[sign, down])?];
    let sum = builder.sum(&terms)?;
    builder.quotient(sum, two)
}

fn hyperbolic_tangent(builder: &mut Builder, x: Expr) -> Checked<Expr> {
    let (above, below) = (hyperbolic(builder, x, -1)?, hyperbolic(builder, x, 1)?);
    builder.quotient(above, below)
}

/// `f(ix) / i`
fn turned(builder: &mut Builder, x: Expr, function: Function) -> Checked<Expr> {
    let unit = builder.constant(Constant::imaginary_unit());
    let value = builder.product(&[unit, x]).and_then(|turned| builder.apply(function, turned))?;
    builder.quotient(value, unit)
}

/// `log(x + √(x + 1) √(x - 1))`
fn hyperbolic_arccosine(builder: &mut Builder, x: Expr) -> Checked<Expr> {
    let mut root = |shift| {
        let terms = [x, builder.integer(shift)];
        builder.sum(&terms).and_then(|sum| builder.apply(Function::Root(2), sum))
    };
    let roots = [root(1)?, root(-1)?];
    let terms = [x, builder.product(&roots)?];
    builder.sum(&terms).and_then(|sum| builder.apply(Function::Log, sum))
}

fn position_of(name: &str) -> Option<usize> {
    let lower = (2..=7).contains(&name.len()).then(|| name.to_ascii_lowercase())?;
    let short = lower.strip_prefix("arc").map_or(lower.clone(), |rest| format!("a{rest}"));
    FUNCTIONS.iter().position(|own| own.0 == short)
}

fn is_among(names: &[&str], name: &str) -> bool {
    names.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether `name[...]` is a call, and not an indexed name.
pub(super) fn takes_square_brackets(name: &str, dialect: Dialect) -> bool {
    let is_built_in = || {
        name.starts_with(|c: char| c.is_ascii_uppercase()) && name.contains(|c: char| c.is_ascii_lowercase())
            || matches!(name, "D" | "N")
    };
    position_of(name).is_some()
        || is_among(&UNREAD, name)
        || dialect == Dialect::Script(Program::Mathematica) && is_built_in()
}

pub(super) fn is_function(name: &str) -> bool {
    position_of(name).is_some() || is_among(&REWRITING, name)
}

impl Parser<'_> {
    /// Which of a script's names are unknowns shows only at its end.
    fn knows_unknowns(&self) -> bool {
        self.program().is_none() && !self.is_evaluated
    }

    /// Reads a call, if one comes next.
    pub fn call(&mut self) -> Parsed<Option<Expr>> {
        let (token, next) = (self.peek(), self.ahead(1));
        let (name, is_script) = (token.text(self.text), self.program().is_some());
        let is_bracketed = next.kind == Kind::Open && !next.starts_line;
        let is_called = is_bracketed && next.attached;
        if next.starts_line
            || !matches!(next.kind, Kind::Open | Kind::Name | Kind::Number)
            || !is_called && self.scope.get(name).is_some()
        {
            return Ok(None);
        }
        let value = if let Some(position) = position_of(name) {
            if !is_bracketed {
                return refuse(token, format!("`{name}` needs brackets around its argument"));
            }
            self.advance();
            let argument = self.bracket()?;
            if position >= TAKING_UNKNOWNS
                && self.knows_unknowns()
                && self.scope.builder.has_variables(argument)
            {
                return refuse(
                    token,
                    format!(
                        "`{name}` of an unknown has no polynomial form: it takes only constants and parameters"
                    ),
                );
            }
            at(token, FUNCTIONS[position].1(&mut self.scope.builder, argument))?
        } else if is_called && name.eq_ignore_ascii_case("rational") {
            self.advance();
            let [above, below] = &self.list()?.items()[..] else {
                return refuse(token, format!("`{name}` takes two numbers"));
            };
            at(token, self.scope.builder.quotient(above.scalar()?, below.scalar()?))?
        } else if is_called
            && is_script
            && (is_among(&REWRITING, name) || matches!(name, "S" | "N") && self.scope.get(name).is_none())
        {
            self.advance();
            self.bracket()?
        } else if let Some(value) = self.operation()? {
            value.scalar()?
        } else if is_among(&UNREAD, name)
            || is_called && self.scope.dialect == Dialect::Bertini && self.scope.get(name).is_none()
        {
            return refuse(token, format!("{} is not among the functions that ugen reads", quoted(name)));
        } else {
            return Ok(None);
        };
        Ok(Some(value))
    }

    /// Why the name just read cannot have the bracket that comes next. A product is proposed only if it is likely.
    pub fn unknown_call(&self, name: &str) -> String {
        let (shown, inside) = (quoted(name), self.ahead(1));
        let is_index = inside.kind == Kind::Number && matches!(self.ahead(2).kind, Kind::Close | Kind::Comma);
        let is_argument =
            inside.kind == Kind::Name && matches!(self.ahead(2).kind, Kind::Close | Kind::Comma);
        if is_index && self.program().is_none() {
            format!(
                "{shown} is not a known function: for an index, write {}",
                quoted(&format!("{name}[{}]", inside.text(self.text)))
            )
        } else if is_argument
            || self.program().is_some()
            || name.chars().filter(|c| c.is_alphabetic()).count() > 2
        {
            format!("{shown} is not among the functions that ugen reads")
        } else {
            format!("{shown} is not a known function: if this is a product, write `*` after it")
        }
    }

    pub fn power(&mut self, base: Expr, exponent: Expr) -> Checked<Expr> {
        let (is_checked, builder) = (self.knows_unknowns(), &mut self.scope.builder);
        let value = builder.value(exponent).cloned();
        if let Some((base, exponent)) = builder.value(base).cloned().zip(value.as_ref()) {
            return constant_power(builder, &base, exponent);
        }
        let Some(rational) = value.filter(|own| own.is_real() && !own.has_formula()).map(|own| own.re) else {
            if is_checked && builder.has_variables(exponent) {
                return Err("an unknown in an exponent has no polynomial form".into());
            }
            if is_checked && builder.has_variables(base) {
                return Err("the exponent of an unknown must be a rational number".into());
            }
            let logarithm = builder.apply(Function::Log, base)?;
            return builder
                .product(&[exponent, logarithm])
                .and_then(|product| builder.apply(Function::Exp, product));
        };
        let root = match rational.denom().to_u32().filter(|&index| index <= limits::DEGREE) {
            Some(1) => base,
            Some(index) => builder.apply(Function::Root(index), base)?,
            None => {
                return Err(format!(
                    "the exponent's denominator is over the limit of {}: write a fraction such as `(1/3)`",
                    limits::DEGREE
                ));
            }
        };
        let factor = if rational.is_negative() { builder.apply(Function::Reciprocal, root)? } else { root };
        builder.power(factor, rational.numer().abs().to_u32().unwrap_or(u32::MAX))
    }
}

fn constant_power(builder: &mut Builder, base: &Constant, exponent: &Constant) -> Checked<Expr> {
    let value = match exponent.to_integer() {
        Some(exponent) => base.power(exponent, builder.approximate)?,
        None if exponent.is_real() && exponent.re.is_integer() && !exponent.has_formula() => {
            return Err(Constant::too_long());
        }
        None => {
            let (value, exact) = functions::power(base, exponent)?;
            builder.approximate |= !exact;
            value
        }
    };
    Ok(builder.constant(value))
}

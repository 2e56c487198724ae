//! Writes a system in the plain format, so that reading it gives the same graph.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::lexer::written;
use super::scope::Dialect;
use crate::poly::{Constant, Expr, Function, GroupKind, Node, System};

/// A repeated expression with more numbers and names than this is written once, as a definition.
const REPEATED_MONOMIAL: usize = 16;
const REPEATED_SUM: usize = 3;
/// Deeper brackets become a definition too, which keeps the text within the reader's limit.
const DEPTH: usize = 32;

/// From the tightest binding to the loosest.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Form {
    #[default]
    Atom,
    Power,
    Product,
    /// A product with a coefficient, which would merge with that of a product around it.
    Scaled,
    Sum,
}

#[derive(Clone, Default)]
struct Printed {
    /// A minus belongs before `text`.
    negative: bool,
    text: String,
    form: Form,
    depth: usize,
    size: usize,
    has_sum: bool,
}

impl Printed {
    fn atom(text: String) -> Printed {
        Printed { text, size: 1, ..Printed::default() }
    }

    /// Adds brackets if it has a sign or binds more loosely than `loosest`.
    fn within(self, loosest: Form) -> Printed {
        if !self.negative && self.form <= loosest {
            return self;
        }
        Printed {
            negative: false,
            text: format!("({self})"),
            form: Form::Atom,
            depth: self.depth + 1,
            ..self
        }
    }

    fn join(mut self, operator: &str, right: Printed, form: Form) -> Printed {
        self.text.extend([operator, &right.text]);
        let has_sum = self.has_sum || right.has_sum || form == Form::Sum;
        Printed { form, depth: self.depth.max(right.depth), size: self.size + right.size, has_sum, ..self }
    }

    fn plus(self, term: Printed) -> Printed {
        let operator = if term.negative { " - " } else { " + " };
        self.join(operator, term, Form::Sum)
    }

    fn into_term(self) -> Printed {
        if self.form == Form::Sum { self.within(Form::Scaled) } else { self }
    }
}

impl fmt::Display for Printed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", if self.negative { "-" } else { "" }, self.text)
    }
}

/// The plain format. [`System::parse`] reads it back to the same system.
impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write_declarations(self, out)?;
        let taken: FxHashSet<_> = self.variables.iter().chain(&self.parameters).map(String::as_str).collect();
        let free_unit = Dialect::Plain.imaginary_units().iter().find(|unit| !taken.contains(**unit));
        let unit = free_unit.unwrap_or(&"(-1)^(1/2)");
        let mut fresh_names = (1..).map(|count| format!("s{count}")).filter(|name| !taken.contains(&**name));

        let order = self.expressions.needed_by(&self.equations);
        let mut uses = vec![0usize; self.expressions.nodes().len()];
        let operands = order.iter().flat_map(|&expr| self.expressions.node(expr).operands());
        for expr in operands.chain(self.equations.iter().copied()) {
            uses[expr.index()] += 1;
        }
        let mut printed = vec![Printed::default(); uses.len()];
        for expr in order {
            let mut text = print_node(self, expr, unit, |operand| {
                uses[operand.index()] -= 1;
                let text = &mut printed[operand.index()];
                if uses[operand.index()] == 0 { std::mem::take(text) } else { text.clone() }
            });
            let longest = if text.has_sum { REPEATED_SUM } else { REPEATED_MONOMIAL };
            if uses[expr.index()] > 1 && text.size > longest || text.depth > DEPTH {
                let name = fresh_names.next().ok_or(fmt::Error)?;
                writeln!(out, "{name} := {text};")?;
                text = Printed::atom(name);
            }
            printed[expr.index()] = text;
        }
        self.equations.iter().try_for_each(|equation| writeln!(out, "{};", printed[equation.index()]))
    }
}

fn write_declarations(system: &System, out: &mut fmt::Formatter) -> fmt::Result {
    for group in &system.groups {
        let keyword = match group.kind {
            GroupKind::Affine => "variable_group",
            GroupKind::Projective => "hom_variable_group",
        };
        let names: Vec<_> =
            group.variables.iter().map(|&variable| written(&system.variables[variable])).collect();
        writeln!(out, "{keyword} {};", names.join(", "))?;
    }
    let (before, rest) = system.parameters.split_at(system.path_variable.unwrap_or(system.parameters.len()));
    let (path_variable, after) = rest.split_at(rest.len().min(1));
    for (keyword, names) in [("parameter", before), ("pathvariable", path_variable), ("parameter", after)] {
        if !names.is_empty() {
            let names: Vec<_> = names.iter().map(|name| written(name)).collect();
            writeln!(out, "{keyword} {};", names.join(", "))?;
        }
    }
    if system.approximate {
        writeln!(out, "coefficients approximate;")?;
    }
    Ok(())
}

fn print_node(system: &System, expr: Expr, unit: &str, mut operand: impl FnMut(Expr) -> Printed) -> Printed {
    match system.expressions.node(expr) {
        Node::Constant(value) => print_constant(value, unit),
        Node::Variable(index) => Printed::atom(written(&system.variables[*index]).into()),
        Node::Parameter(index) => Printed::atom(written(&system.parameters[*index]).into()),
        Node::Sum(terms) => {
            let terms = terms.iter().map(|&term| operand(term).into_term());
            terms.reduce(Printed::plus).unwrap_or_else(|| Printed::atom("0".into()))
        }
        Node::Negation(a) => Printed { negative: true, ..operand(*a).within(Form::Product) },
        Node::Product(a, b) if system.expressions.constant(*a).is_some() => {
            operand(*a).into_term().join("*", operand(*b).within(Form::Product), Form::Scaled)
        }
        Node::Product(a, b) => {
            operand(*a).within(Form::Product).join("*", operand(*b).within(Form::Power), Form::Product)
        }
        Node::Applied(function, a) => {
            let inside = operand(*a);
            let (depth, size, has_sum) = (inside.depth + 2, inside.size + 1, inside.has_sum);
            let (text, form) = match function {
                Function::Reciprocal => (format!("(1/{})", inside.within(Form::Power)), Form::Atom),
                Function::Root(index @ 3..) => {
                    (format!("{}^(1/{index})", inside.within(Form::Atom)), Form::Power)
                }
                Function::Root(_) => (format!("sqrt({inside})"), Form::Atom),
                Function::Sin => (format!("sin({inside})"), Form::Atom),
                Function::Cos => (format!("cos({inside})"), Form::Atom),
                Function::Exp => (format!("exp({inside})"), Form::Atom),
                Function::Log => (format!("log({inside})"), Form::Atom),
                Function::Asin => (format!("asin({inside})"), Form::Atom),
                Function::Atan => (format!("atan({inside})"), Form::Atom),
                Function::Abs => (format!("abs({inside})"), Form::Atom),
            };
            Printed { negative: false, text, form, depth, size, has_sum }
        }
        Node::Power(base, exponent) => {
            let exponent = Printed { text: exponent.to_string(), ..Printed::default() };
            operand(*base).within(Form::Atom).join("^", exponent, Form::Power)
        }
    }
}

fn print_constant(value: &Constant, unit: &str) -> Printed {
    let part = |part: &BigRational, text| Printed { negative: part.is_negative(), ..Printed::atom(text) };
    let real = || part(&value.re, unsigned(&value.re));
    let imaginary = || match unsigned(&value.im).as_str() {
        "1" => part(&value.im, unit.into()),
        size => part(&value.im, format!("{size}*{unit}")),
    };
    let printed = match (value.re.is_zero(), value.im.is_zero()) {
        (_, true) => real(),
        (true, false) => imaginary(),
        (false, false) => real().plus(imaginary()),
    };
    Printed { size: 1 + printed.text.len() / 16, has_sum: false, ..printed }
}

/// The exact size of a number: a decimal if that is short, and otherwise a fraction.
fn unsigned(value: &BigRational) -> String {
    const SHORT_DIGITS: usize = 20;
    let fraction = || value.abs().to_string();
    let twos = value.denom().trailing_zeros().unwrap_or(0);
    let odd = value.denom() >> twos;
    let fives = ((odd.bits() - 1) as f64 / 5f64.log2()).ceil() as u64;
    if value.is_zero() || !odd.is_one() && BigInt::from(5).pow(fives as u32) != odd {
        return fraction();
    }
    let places = twos.max(fives);
    let scaled =
        ((value.numer().abs() << (places - twos)) * BigInt::from(5).pow((places - fives) as u32)).to_string();
    let (digits, places) = (scaled.trim_end_matches('0'), places as usize);
    let decimal = if scaled.len() - digits.len() > 6 || places > scaled.len() + 6 {
        let exponent = scaled.len() as i64 - 1 - places as i64;
        let (first, rest) = digits.split_at(1);
        format!("{first}{}{rest}e{exponent}", if rest.is_empty() { "" } else { "." })
    } else if places == 0 {
        scaled.clone()
    } else {
        let padded = "0".repeat((places + 1).saturating_sub(scaled.len())) + &scaled;
        let (whole, decimals) = padded.split_at(padded.len() - places);
        format!("{whole}.{decimals}")
    };
    if digits.len() <= SHORT_DIGITS {
        return decimal;
    }
    std::cmp::min_by_key(decimal, fraction(), String::len)
}

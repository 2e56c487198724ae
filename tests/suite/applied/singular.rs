//! Root counts by Singular, from a Gröbner basis modulo a large prime.

use std::io::Write;
use std::process::{Command, Stdio};

use super::member::{Member, Token};

/// The largest characteristic that all of Singular's algorithms take.
const PRIME: u32 = 536_870_909;

/// By Seidenberg's lemma, the radical comes from the square-free part of each variable's eliminant.
const RADICAL: &str = "
    if (vdim(basis) > 0) {
        ideal eliminants = finduni(basis);
        for (int k = 1; k <= nvars(basering); k++) {
            poly square_free = eliminants[k] / gcd(eliminants[k], diff(eliminants[k], var(k)));
            basis = std(basis, reduce(square_free, basis));
        }
    }";

pub enum Roots {
    Distinct,
    WithMultiplicity,
}

pub fn is_installed() -> bool {
    Command::new("Singular").arg("--dump-versiontuple").stdin(Stdio::null()).output().is_ok()
}

/// `None` if there are infinitely many.
pub fn count(member: &Member, roots: Roots) -> Option<usize> {
    let radical = match roots {
        Roots::Distinct => RADICAL,
        Roots::WithMultiplicity => "",
    };
    let declarations = declarations(member);
    let answer =
        run(&format!("{declarations} option(redSB); ideal basis = std(equations); {radical} vdim(basis);"));
    let dimension: isize = answer.trim().parse().unwrap_or_else(|_| panic!("Singular says: {answer}"));
    dimension.try_into().ok()
}

fn declarations(member: &Member) -> String {
    let written = |token: &Token| match token {
        Token::Number(digits) => exact(digits),
        Token::Variable(index) => format!("var({})", index + 1),
        Token::Power(exponent) => format!("^{exponent}"),
        Token::Symbol(symbol) => symbol.to_string(),
    };
    let equations: Vec<String> =
        member.equations.iter().map(|equation| equation.iter().map(written).collect()).collect();
    format!(
        "ring r = {PRIME}, x(1..{}), dp;\nideal equations = {};",
        member.names.len(),
        equations.join(",\n")
    )
}

/// A decimal as the fraction that it spells.
fn exact(decimal: &str) -> String {
    let (mantissa, exponent) = decimal.split_once('e').unwrap_or((decimal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().unwrap() - fraction.len() as i32;
    let operator = if exponent < 0 { '/' } else { '*' };
    format!("(number({whole}{fraction}){operator}number(10)^{})", exponent.abs())
}

fn run(script: &str) -> String {
    let mut singular = Command::new("Singular");
    singular
        .args(["--quiet", "--no-rc", "--no-tty", "--no-warn"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = singular.spawn().unwrap();
    writeln!(child.stdin.take().unwrap(), "{script}\nquit;").unwrap();
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

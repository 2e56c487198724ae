//! PHCpack's solution lists, which follow their system in one file.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{PointRecord, complex, lines};
use crate::formats::text::{Fault, Parsed, quoted};
use crate::numeric::C64;
use crate::poly::System;

const BEFORE_COORDINATES: &str = "the solution for t";
const RULE: &str = "===========================================================";
const LONGEST_NAME: usize = 40;

/// Writes the system, multiplied out as PHCpack holds it, and then its solutions.
pub(crate) fn write_phcpack<'a>(
    mut out: impl Write,
    system: &System,
    points: impl Iterator<Item = PointRecord<'a>> + Clone,
) -> io::Result<()> {
    let names = safe_names(&system.variables);
    write_system(&mut out, system, &names)?;
    writeln!(out, "\nTHE SOLUTIONS :\n{} {}\n{RULE}", points.clone().count(), names.len())?;
    for (index, point) in points.enumerate() {
        writeln!(out, "solution {} :\nt : {}  {}", index + 1, number(1.0, 14), number(0.0, 14))?;
        writeln!(out, "m : {}\n{BEFORE_COORDINATES} :", point.multiplicity)?;
        for (name, z) in names.iter().zip(point.coordinates) {
            writeln!(out, " {name} : {}  {}", number(z.re, 16), number(z.im, 16))?;
        }
        // The error is not measured, so the first-order estimate stands for it.
        let figures = [point.residual * point.condition, point.condition.recip(), point.residual];
        let [err, rco, res] = figures.map(|figure| number(if figure.is_finite() { figure } else { 1.0 }, 3));
        writeln!(out, "== err : {err} = rco : {rco} = res : {res} ==")?;
    }
    Ok(())
}

fn write_system(out: &mut impl Write, system: &System, names: &[String]) -> io::Result<()> {
    match system.equations.len() {
        count if count == names.len() => writeln!(out, "{count}")?,
        count => writeln!(out, "{count} {}", names.len())?,
    }
    // PHCpack numbers the variables as it meets them, and takes a list's coordinates in that order.
    for name in names {
        writeln!(out, " + 0*{name}")?;
    }
    for equation in 0..system.equations.len() {
        let terms = system.terms(equation).ok_or_else(|| {
            let cause =
                format!("equation {} has parameters or too many terms for PHCpack's format", equation + 1);
            io::Error::new(io::ErrorKind::InvalidInput, cause)
        })?;
        if terms.is_empty() {
            write!(out, " + 0")?;
        }
        for (position, (monomial, coefficient)) in terms.iter().rev().enumerate() {
            let z = coefficient.to_c64();
            if !z.is_finite() {
                let cause = format!("multiplied out, equation {} overflows PHCpack's numbers", equation + 1);
                return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
            }
            let signed = |x: f64| format!("{}{}", if x < 0.0 { '-' } else { '+' }, number(x.abs(), 16));
            write!(out, "{}", if position == 0 { " " } else { "\n " })?;
            if coefficient.is_real() {
                write!(out, "{}", signed(z.re))?;
            } else {
                write!(out, "+ ({} {}*i)", number(z.re, 16).trim_start(), signed(z.im))?;
            }
            for &(variable, exponent) in monomial {
                write!(out, "*{}", names[variable])?;
                if exponent > 1 {
                    write!(out, "^{exponent}")?;
                }
            }
        }
        writeln!(out, ";")?;
    }
    Ok(())
}

/// As PHCpack writes it: `-1.50E+00`, or with a space for the sign. It misreads long integers.
fn number(x: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$e}", x.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{}{mantissa}E{:+03}", if x < 0.0 { '-' } else { ' ' }, exponent.parse().unwrap_or(0))
}

/// PHCpack takes a leading `e` for an exponent and a leading `i` for the imaginary unit. Such names
/// get a `v` in front, and characters other than ASCII letters and digits become `_`.
fn safe_names(variables: &[String]) -> Vec<String> {
    let mut taken: FxHashSet<_> = variables.iter().cloned().collect();
    let rename = |(index, name): (usize, &String)| {
        let plain = name.trim_end_matches([']', ')', '}']).chars().take(LONGEST_NAME);
        let mut safe: String = plain.map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        if !safe.starts_with(|c: char| c.is_ascii_alphabetic() && !"eEiI".contains(c)) {
            safe.insert(0, 'v');
        }
        let stem = safe.clone();
        let mut suffix = index;
        while safe != *name && (safe.ends_with('_') || !taken.insert(safe.clone())) {
            suffix += 1;
            safe = format!("{}_{suffix}", stem.trim_end_matches('_'));
        }
        safe
    };
    variables.iter().enumerate().map(rename).collect()
}

pub(super) fn is_list(text: &str) -> bool {
    lines(text).any(|(_, line)| line.starts_with(BEFORE_COORDINATES) || line.starts_with("THE SOLUTIONS"))
}

/// PHCpack's reports hold several lists, of which the last is final.
pub(super) fn read(text: &str, variables: &[String]) -> Parsed<Vec<Vec<C64>>> {
    let safe = safe_names(variables);
    let positions: FxHashMap<_, _> =
        [&safe[..], variables].iter().flat_map(|names| names.iter().map(String::as_str).zip(0..)).collect();
    let lines = lines(text).filter(|(_, line)| !line.is_empty());
    let is_header = |((offset, line), (_, next)): ((usize, &str), (usize, &str))| {
        let (count, dimension) = line.split_once(char::is_whitespace)?;
        dimension.trim().parse::<usize>().ok().filter(|_| next.starts_with("====="))?;
        Some((offset, count.parse::<usize>().ok()?))
    };
    let header = lines.clone().zip(lines.clone().skip(1)).filter_map(is_header).last();
    let mut lines =
        lines.skip_while(|&(offset, _)| header.is_some_and(|(start, _)| offset < start)).peekable();
    let mut points = Vec::new();
    while let Some((start, _)) = lines.find(|(_, line)| line.starts_with(BEFORE_COORDINATES)) {
        let mut point = vec![None; variables.len()];
        let ends_point =
            |line: &str| line.starts_with("==") || line.starts_with("solution ") && line.ends_with(':');
        while let Some((offset, line)) = lines.next_if(|(_, line)| !ends_point(line)) {
            let (name, value) = line.split_once(':').unwrap_or((line, ""));
            let Some(&position) = positions.get(name.trim_end()) else {
                return Err(Fault::new(
                    offset,
                    format!("{} is not a variable of the system", quoted(name.trim_end())),
                ));
            };
            if point[position].replace(complex(offset, value.trim())?).is_some() {
                return Err(Fault::new(
                    offset,
                    format!("the solution has {} twice", quoted(name.trim_end())),
                ));
            }
        }
        if let Some(missing) = point.iter().position(Option::is_none) {
            return Err(Fault::new(
                start,
                format!("the solution has no coordinate {}", quoted(&variables[missing])),
            ));
        }
        points.push(point.into_iter().flatten().collect());
    }
    match header {
        Some((offset, count)) if count != points.len() => Err(Fault::new(
            offset,
            format!("this line counts {count} solutions, but {} follow", points.len()),
        )),
        None if points.is_empty() => Err(Fault::new(0, "the file has no list of solutions")),
        _ => Ok(points),
    }
}

//! A result as people read it: a few lines of counts, and a table.

use std::io::{self, Write};

use crate::endgame::Basis;
use crate::numeric::C64;
use crate::solve::{Method, Solution, Solutions};

/// How many solutions are shown unless all are asked for.
pub(super) const SHOWN: usize = 10;
const LINE_WIDTH: usize = 100;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn write(out: &mut dyn Write, result: &Solutions, show_all: bool) -> io::Result<()> {
    let count =
        |wanted: fn(&Solution) -> bool| result.solutions.iter().filter(|solution| wanted(solution)).count();
    let isolated = counted(result.solutions.len(), "isolated solution");
    writeln!(out, "{isolated}: {} real, {} singular", count(|s| s.real), count(|s| s.singular))?;
    let shape = |c: &crate::solve::Component| (c.dimension, c.degree, c.multiplicity, c.irreducible);
    for alike in result.components.chunk_by(|a, b| shape(a) == shape(b)) {
        let (dimension, degree, multiplicity, irreducible) = shape(&alike[0]);
        let what = counted(alike.len(), if irreducible { "irreducible component" } else { "solution set" });
        let bound = if irreducible { "" } else { "up to " };
        let multiple =
            if multiplicity > 1 { format!(", multiplicity {bound}{multiplicity}") } else { String::new() };
        writeln!(out, "{what} of dimension {dimension} and degree {degree}{multiple}")?;
    }
    if !result.presolve.is_empty() {
        writeln!(out, "Presolve: {}", result.presolve.join("; "))?;
    }
    let is_polyhedral = result.method == Some(Method::Polyhedral);
    let (paths, backend) = (&result.paths, &result.backend);
    writeln!(
        out,
        "{}{}: {} at infinity, {} retracked, {} failed",
        counted(paths.tracked as usize, "path"),
        if is_polyhedral { " from a polyhedral start" } else { "" },
        paths.at_infinity,
        paths.retracked,
        paths.failed
    )?;
    writeln!(out, "{}", verdict(result.complete, result.basis, is_polyhedral))?;
    let name = backend.name.to_uppercase();
    writeln!(out, "{:.3} s on the {name} ({}), seed {}", result.seconds, backend.adapter, result.seed)?;
    if result.solutions.is_empty() {
        return Ok(());
    }
    let shown =
        if show_all { &result.solutions[..] } else { &result.solutions[..result.solutions.len().min(SHOWN)] };
    writeln!(out)?;
    table(out, &result.variables, shown, show_all)?;
    if shown.len() < result.solutions.len() {
        writeln!(
            out,
            "... and {} more; --all shows them, and --output saves them",
            result.solutions.len() - shown.len()
        )?;
    }
    Ok(())
}

fn verdict(is_complete: bool, basis: Option<Basis>, is_polyhedral: bool) -> &'static str {
    match basis {
        _ if !is_complete => "INCOMPLETE: solutions may be missing.",
        Some(Basis::Bound) if is_polyhedral => {
            "Complete: the monomials of the equations allow no more solutions."
        }
        Some(Basis::Bound) => "Complete: the degrees of the equations allow no more solutions.",
        Some(Basis::ExactCount) => "Complete: an exact count modulo a prime gives the same number.",
        Some(Basis::TraceTest) => "Complete: the trace test shows that no solution is missing.",
        Some(Basis::Target) => "Complete: there are as many solutions as the target.",
        Some(Basis::Numerical) | None => {
            "Complete, by numerical evidence: every path was followed to its end."
        }
    }
}

/// Unless `show_all`, columns that do not fit a line are left out.
pub(super) fn table(
    out: &mut dyn Write,
    variables: &[String],
    solutions: &[Solution],
    show_all: bool,
) -> io::Result<()> {
    let mut rows = vec![variables.to_vec()];
    rows.extend(solutions.iter().map(|solution| match &solution.precise {
        Some(precise) => precise.iter().map(in_full).collect(),
        None => solution.x.iter().map(|&z| complex(z)).collect(),
    }));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0) + 2;
    let (mut widths, mut total) = ((0..variables.len()).map(width).collect::<Vec<_>>(), 0);
    widths.retain(|width| {
        total += width;
        show_all || total <= LINE_WIDTH || total == *width
    });
    let note = |solution: &Solution| {
        if solution.singular {
            format!("  singular, multiplicity {}", solution.multiplicity)
        } else {
            String::new()
        }
    };
    for (row, note) in rows.iter().zip([String::new()].into_iter().chain(solutions.iter().map(note))) {
        row.iter().zip(&widths).try_for_each(|(cell, width)| write!(out, "{cell:>width$}"))?;
        writeln!(out, "{}{note}", if widths.len() < row.len() { "  ..." } else { "" })?;
    }
    Ok(())
}

fn in_full([re, im]: &[String; 2]) -> String {
    match (re.as_str(), im.as_str()) {
        (_, "0") => re.clone(),
        ("0", _) => format!("{im}i"),
        _ => format!("{re}{}{im}i", if im.starts_with('-') { "" } else { "+" }),
    }
}

/// Eight digits, without a part that they could not show beside the other.
pub(super) fn complex(z: C64) -> String {
    match (z.re.abs(), z.im.abs()) {
        (re, im) if im <= 1e-12 * re => real(z.re),
        (re, im) if re <= 1e-12 * im => format!("{}i", real(z.im)),
        (_, im) => format!("{}{}{}i", real(z.re), if z.im < 0.0 { '-' } else { '+' }, real(im)),
    }
}

fn real(x: f64) -> String {
    let rounded: f64 = format!("{x:.7e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e8).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

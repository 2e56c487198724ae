//! A result as people read it: a few lines of counts, and a table.

use std::io::{self, Write};

use super::table::{self, Line};
use super::terminal;
use crate::endgame::Basis;
use crate::poly::System;
use crate::solve::{Method, Solution, Solutions};

/// How many solutions are shown unless all are asked for.
pub(super) const SHOWN: usize = 10;
/// So many names are listed in a line of the summary.
const NAMED: usize = 8;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How many equations, in which unknowns.
pub(super) fn what_was_read(system: &System) -> String {
    let listed = |names: &[String]| match names {
        [.., last] if names.len() > NAMED => format!("{}, ..., {last}", names[..NAMED / 2].join(", ")),
        _ => names.join(", "),
    };
    let (equations, unknowns) =
        (counted(system.equations.len(), "equation"), counted(system.variables.len(), "unknown"));
    let parameters = match &system.parameters[..] {
        [] => String::new(),
        names => format!("; {}: {}", counted(names.len(), "parameter"), listed(names)),
    };
    format!("Read {equations} in {unknowns}: {}{parameters}", listed(&system.variables))
}

pub(super) fn write(
    out: &mut dyn Write,
    system: &System,
    result: &Solutions,
    show_all: bool,
) -> io::Result<()> {
    let mut counts = Vec::new();
    write_counts(&mut counts, system, result)?;
    out.write_all(&counts)?;
    if !result.near_misses.is_empty() {
        writeln!(out, "\nNo point solves the equations exactly. These come nearest:")?;
        let lines = result
            .near_misses
            .iter()
            .map(|miss| Line::at(&miss.x, format!("residual {:.1e}", miss.residual)));
        table::write(out, &result.variables, lines.collect(), show_all)?;
    }
    if result.solutions.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let shown = table::first_in_order(&result.solutions, if show_all { usize::MAX } else { SHOWN });
    let height =
        table::write(out, &result.variables, shown.iter().copied().map(Line::of).collect(), show_all)?;
    if shown.len() < result.solutions.len() {
        writeln!(
            out,
            "... and {} more; --all shows them, and --output saves them",
            result.solutions.len() - shown.len()
        )?;
    }
    // The counts would have scrolled out of view.
    if terminal::size()
        .is_some_and(|(lines, _)| height + counts.split(|&byte| byte == b'\n').count() + 1 > lines)
    {
        writeln!(out)?;
        out.write_all(&counts)?;
    }
    Ok(())
}

fn write_counts(out: &mut dyn Write, system: &System, result: &Solutions) -> io::Result<()> {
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
    writeln!(out, "{}", what_was_read(system))?;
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
    writeln!(out, "{:.3} s on the {name} ({}), seed {}", result.seconds, backend.adapter, result.seed)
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

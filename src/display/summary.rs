//! A result as people read it: a few lines of counts, and a table.

use std::io::{self, Write};

use super::table::{self, Line};
use super::terminal::{self, Screen};
use crate::endgame::Basis;
use crate::poly::System;
use crate::solve::{Method, Solution, Solutions};

/// How many solutions are shown unless all are asked for.
pub(crate) const SHOWN: usize = 10;
/// So many names are listed in a line of the summary.
const NAMED: usize = 8;

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How many equations, in which unknowns.
pub(crate) fn what_was_read(system: &System) -> String {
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

/// A few lines of counts, and a table of the first solutions.
impl std::fmt::Display for Solutions {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&describe(self, Screen { width: None, height: None, show_all: false, hint: "" }))
    }
}

fn as_text(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut text).expect("writing to memory does not fail");
    String::from_utf8_lossy(&text).trim_end().into()
}

pub fn describe(result: &Solutions, screen: Screen) -> String {
    as_text(|out| write(out, None, result, screen))
}

pub fn describe_points(variables: &[String], solutions: &[Solution], screen: Screen) -> String {
    as_text(|out| write_points(out, variables, (solutions, solutions.len()), screen).map(drop))
}

/// How many isolated solutions there are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Isolated {
    pub all: usize,
    pub real: usize,
    pub singular: usize,
}

/// It says what was read if it is given the `system`.
pub(crate) fn write(
    out: &mut dyn Write,
    system: Option<&System>,
    result: &Solutions,
    screen: Screen,
) -> io::Result<()> {
    let count =
        |wanted: fn(&Solution) -> bool| result.solutions.iter().filter(|solution| wanted(solution)).count();
    let isolated = Isolated {
        all: result.solutions.len(),
        real: count(|own| own.real),
        singular: count(|own| own.singular),
    };
    write_abridged(out, system, result, (&result.solutions, isolated), screen)
}

/// The same from those of the solutions that come first in the table.
pub(crate) fn write_abridged(
    out: &mut dyn Write,
    system: Option<&System>,
    result: &Solutions,
    (solutions, isolated): (&[Solution], Isolated),
    screen: Screen,
) -> io::Result<()> {
    let mut counts = Vec::new();
    write_counts(&mut counts, system, result, isolated)?;
    out.write_all(&counts)?;
    if !result.near_misses.is_empty() {
        let finding =
            if result.complete { "No point solves the equations exactly" } else { "No solution was found" };
        writeln!(out, "\n{finding}. These come nearest:")?;
        let lines = result
            .near_misses
            .iter()
            .map(|miss| Line::at(&miss.x, format!("residual {:.1e}", miss.residual)));
        table::write(out, &result.variables, lines.collect(), screen)?;
    }
    if solutions.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let height = write_points(out, &result.variables, (solutions, isolated.all), screen)?;
    // The counts would have scrolled out of view.
    if screen.height.is_some_and(|lines| height + counts.split(|&byte| byte == b'\n').count() + 1 > lines) {
        writeln!(out)?;
        out.write_all(&counts)?;
    }
    Ok(())
}

/// Returns the height of the table.
fn write_points(
    out: &mut dyn Write,
    variables: &[String],
    (solutions, all): (&[Solution], usize),
    screen: Screen,
) -> io::Result<usize> {
    let shown = table::first_in_order(solutions, if screen.show_all { usize::MAX } else { SHOWN });
    let height = table::write(out, variables, shown.iter().copied().map(Line::of).collect(), screen)?;
    if shown.len() < all {
        writeln!(out, "... and {} more{}", all - shown.len(), screen.hint)?;
    }
    Ok(height)
}

fn write_counts(
    out: &mut dyn Write,
    system: Option<&System>,
    result: &Solutions,
    isolated: Isolated,
) -> io::Result<()> {
    let Isolated { all, real, singular } = isolated;
    writeln!(out, "{}: {real} real, {singular} singular", counted(all, "isolated solution"))?;
    let shape = |c: &crate::solve::Component| (c.dimension, c.degree, c.multiplicity, c.irreducible);
    for alike in result.components.chunk_by(|a, b| shape(a) == shape(b)) {
        let (dimension, degree, multiplicity, irreducible) = shape(&alike[0]);
        let what = counted(alike.len(), if irreducible { "irreducible component" } else { "solution set" });
        let bound = if irreducible { "" } else { "up to " };
        let multiple =
            if multiplicity > 1 { format!(", multiplicity {bound}{multiplicity}") } else { String::new() };
        writeln!(out, "{what} of dimension {dimension} and degree {degree}{multiple}")?;
    }
    system.into_iter().try_for_each(|system| writeln!(out, "{}", what_was_read(system)))?;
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
    if !result.omitted.is_empty() {
        writeln!(out, "Left out: {}.", terminal::escaped(&result.omitted.join("; ")))?;
    }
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

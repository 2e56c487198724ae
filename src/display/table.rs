//! Points as a table for people, within the terminal's width.

use std::cmp::Ordering;
use std::io::{self, Write};

use super::terminal::{self, Screen, width_of};
use crate::numeric::C64;
use crate::solve::Solution;

const CUT: &str = "  ...";

/// A point's cells, and what is said after them.
pub(crate) struct Line {
    cells: Vec<String>,
    note: String,
}

impl Line {
    pub fn at(x: &[C64], note: String) -> Line {
        Line { cells: x.iter().map(|&z| complex(z)).collect(), note }
    }

    pub fn of(solution: &Solution) -> Line {
        let note = if solution.singular {
            format!("singular, multiplicity {}", solution.multiplicity)
        } else {
            String::new()
        };
        match &solution.precise {
            Some(precise) => Line { cells: precise.iter().map(in_full).collect(), note },
            None => Line::at(&solution.x, note),
        }
    }
}

/// So many of the solutions: the real ones first, and then by their coordinates.
pub(crate) fn first_in_order(solutions: &[Solution], count: usize) -> Vec<&Solution> {
    // Rounding lets the next coordinate decide between values that are shown alike.
    let rounded = |part: f64| f64::from_bits((part + 0.0).to_bits().wrapping_add(1 << 19) >> 20 << 20);
    let compare = |a: &&Solution, b: &&Solution| {
        let parts = a.x.iter().zip(&b.x).flat_map(|(a, b)| [(a.re, b.re), (a.im, b.im)]);
        let first = || parts.map(|(a, b)| rounded(a).total_cmp(&rounded(b))).find(|order| order.is_ne());
        b.real.cmp(&a.real).then_with(|| first().unwrap_or(Ordering::Equal))
    };
    let mut all: Vec<_> = solutions.iter().collect();
    if count < all.len() {
        all.select_nth_unstable_by(count, compare);
        all.truncate(count);
    }
    all.sort_by(compare);
    all
}

/// Columns that do not fit are left out, or with `show_all` follow in further blocks. Returns the lines written.
pub(crate) fn write(
    out: &mut dyn Write,
    variables: &[String],
    mut lines: Vec<Line>,
    screen: Screen,
) -> io::Result<usize> {
    lines.insert(
        0,
        Line { cells: variables.iter().map(|name| terminal::escaped(name)).collect(), note: String::new() },
    );
    let widest =
        |text: &dyn Fn(&Line) -> &str| lines.iter().map(|line| width_of(text(line))).max().unwrap_or(0);
    let widths: Vec<_> = (0..variables.len()).map(|column| widest(&|line| &line.cells[column]) + 2).collect();
    let notes = Some(widest(&|line| &line.note)).filter(|&width| width > 0).map_or(0, |width| width + 2);
    let (width, show_all) = (screen.columns(), screen.show_all);
    let (mut first, mut written) = (0, 0);
    while first < widths.len() {
        let fitting = |room: usize| {
            widths[first..]
                .iter()
                .scan(0, |total, own| {
                    *total += own;
                    Some(*total)
                })
                .take_while(|&total| total <= room)
                .count()
        };
        let room = width.saturating_sub(notes);
        let is_cut = !show_all && first + fitting(room) < widths.len();
        let end = first + fitting(room.saturating_sub(if is_cut { CUT.len() } else { 0 })).max(1);
        for Line { cells, note } in &lines {
            (first..end).try_for_each(|column| {
                write!(out, "{:1$}{2}", "", widths[column] - width_of(&cells[column]), cells[column])
            })?;
            let note = if note.is_empty() || first > 0 { String::new() } else { format!("  {note}") };
            writeln!(out, "{}{note}", if is_cut && end < widths.len() { CUT } else { "" })?;
        }
        (first, written) = (if show_all { end } else { widths.len() }, written + lines.len() + 1);
        if first < widths.len() {
            writeln!(out)?;
        }
    }
    Ok(written)
}

fn in_full([re, im]: &[String; 2]) -> String {
    match (re.as_str(), im.as_str()) {
        (_, "0") => re.clone(),
        ("0", _) => format!("{im}i"),
        _ => format!("{re}{}{im}i", if im.starts_with('-') { "" } else { "+" }),
    }
}

/// Eight digits, without a part that they could not show beside the other.
pub(crate) fn complex(z: C64) -> String {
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

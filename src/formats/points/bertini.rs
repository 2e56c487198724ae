//! Bertini's lists: a count, then for each point a blank line and one `re im` line a coordinate.

use std::io::{self, Write};

use super::{PointRecord, complex, lines};
use crate::formats::text::{Fault, Parsed};
use crate::numeric::C64;

pub(crate) fn write_bertini<'a>(
    mut out: impl Write,
    points: impl Iterator<Item = PointRecord<'a>> + Clone,
) -> io::Result<()> {
    writeln!(out, "{}", points.clone().count())?;
    for point in points {
        writeln!(out)?;
        for [re, im] in point.parts(|x| format!("{x:.16e}")) {
            writeln!(out, "{re} {im}")?;
        }
    }
    Ok(())
}

/// Start files may have comments, and `;` after each line.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let code = |line| str::split(line, '%').next().unwrap_or(line).trim_end().trim_end_matches(';');
    lines(text).map(move |(offset, line)| (offset, code(line)))
}

pub(super) fn is_list(text: &str) -> bool {
    let mut lines = content(text).map(|(_, line)| line).filter(|line| !line.is_empty());
    match (lines.next().map(str::parse::<usize>), lines.next()) {
        (Some(Ok(count)), None) => count == 0,
        (Some(Ok(_)), Some(second)) => second.split_whitespace().count() == 2,
        _ => false,
    }
}

pub(super) fn read(text: &str, dimension: usize) -> Parsed<Vec<Vec<C64>>> {
    let mut lines = content(text).skip_while(|(_, line)| line.is_empty());
    let (start, count) = lines.next().unwrap_or_default();
    let count: usize = count.parse().unwrap_or(0);
    let mut coordinates = Vec::new();
    // The lengths of the runs of lines between blank ones, and where each starts.
    let mut runs: Vec<(usize, usize)> = Vec::new();
    let mut after_blank = true;
    for (offset, line) in lines {
        if !line.is_empty() {
            coordinates.push(complex(offset, line)?);
            match runs.last_mut() {
                Some((length, _)) if !after_blank => *length += 1,
                _ => runs.push((1, offset)),
            }
        }
        after_blank = line.is_empty();
    }
    if runs.len() == count
        && let Some(&(length, offset)) = runs.iter().find(|run| run.0 != dimension)
    {
        return Err(Fault::new(offset, format!("this point has {length} coordinates, not {dimension}")));
    }
    if count.checked_mul(dimension) != Some(coordinates.len()) {
        let found = coordinates.len();
        let cause = format!(
            "the first line counts {count} points of {dimension} coordinates, but {found} coordinates follow"
        );
        return Err(Fault::new(start, cause));
    }
    Ok(coordinates.chunks(dimension.max(1)).map(<[C64]>::to_vec).collect())
}

//! The solutions of a saved result.

use serde::Deserialize;

use crate::formats::text::{Fault, Parsed, quoted};
use crate::formats::versioned::{Version, cause_of};
use crate::numeric::C64;

#[derive(Deserialize)]
struct Saved {
    format: Option<u32>,
    variables: Option<Vec<String>>,
    solutions: Vec<Solution>,
}

#[derive(Deserialize)]
struct Solution {
    x: Vec<C64>,
}

pub(super) fn read(text: &str, variables: &[String]) -> Parsed<Vec<Vec<C64>>> {
    let saved: Saved = serde_json::from_str(text).map_err(|error| locate(text, &error))?;
    let at_key = |key: &str, cause: String| Fault::new(text.find(&format!("\"{key}\"")).unwrap_or(0), cause);
    if let Some(Err(cause)) = saved.format.map(Version::try_from) {
        return Err(at_key("format", format!("the points have {cause}")));
    }
    let names = saved.variables.as_deref().unwrap_or(variables);
    let position = |variable: &String| {
        let found = names.iter().position(|name| name == variable);
        found
            .ok_or_else(|| at_key("variables", format!("the points have no coordinate {}", quoted(variable))))
    };
    let positions = variables.iter().map(position).collect::<Parsed<Vec<_>>>()?;
    let expected = variables.len();
    if names.len() != expected {
        return Err(at_key(
            "variables",
            format!("the points have {} variables, not {expected}", names.len()),
        ));
    }
    let reorder = |(index, Solution { x }): (usize, Solution)| {
        if x.len() != expected {
            let cause = format!("solution {} has {} coordinates, not {expected}", index + 1, x.len());
            return Err(at_key("solutions", cause));
        }
        Ok(positions.iter().map(|&position| x[position]).collect())
    };
    saved.solutions.into_iter().enumerate().map(reorder).collect()
}

fn locate(text: &str, error: &serde_json::Error) -> Fault {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let near = (line_start + error.column().saturating_sub(1)).min(text.len());
    let offset = (0..=near).rfind(|&offset| text.is_char_boundary(offset)).unwrap_or(0);
    Fault::new(offset, cause_of(error))
}

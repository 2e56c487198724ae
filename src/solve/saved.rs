//! Saved results: writing them, and reading them back into witness sets.

use std::io::{self, Write};
use std::path::Path;

use num_rational::BigRational;

use super::books::Books;
use super::plan::MOST_SEARCH;
use super::presolved::Presolved;
use super::problem::{Problem, Setup};
use super::report::Describer;
use super::run::Run;
use super::witness::{Found, Variety, WitnessSet};
use super::{Component, Solution, Solutions};
use crate::error::{Error, Result};
use crate::formats::{
    Format, PointRecord, Saved, read_decimal, read_file, read_saved, read_system, write_whole,
};
use crate::homotopy::Point;
use crate::numeric::{Big, C64, Scalar, largest, size};
use crate::poly::{Constant, GroupKind, System};

/// The error of a stored point whose condition number is not stored.
const STORED_ERROR: f64 = 1e-13;
/// A stored point with a larger residual was edited, or belongs to another system.
const FOREIGN_RESIDUAL: f64 = 1e-8;

impl Saved for Solutions {
    const KIND: &str = "a ugen result with solutions";
}

impl Solution {
    pub(crate) fn record(&self) -> PointRecord<'_> {
        PointRecord {
            coordinates: &self.x,
            precise: self.precise.as_deref(),
            real: self.real,
            singular: self.singular,
            multiplicity: self.multiplicity as usize,
            residual: self.residual,
            condition: self.condition,
        }
    }
}

impl Solutions {
    /// Writes the result as JSON, without building the text in memory.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut out, self)?;
        writeln!(out)
    }

    /// Reads a result that this or an earlier release wrote.
    pub fn from_json(json: &[u8]) -> Result<Solutions> {
        read_saved(json, "<result>")
    }

    /// Reads a file that holds a result as JSON.
    pub fn load(path: impl AsRef<Path>) -> Result<Solutions> {
        read_file(path.as_ref(), usize::MAX, read_saved)
    }

    /// Writes a file, whole or not at all. [`Format::of`] gives the format that its name suggests.
    pub fn save(&self, path: impl AsRef<Path>, format: Format) -> Result<()> {
        if format == Format::Json {
            return write_whole(path.as_ref(), |out| self.write_json(out));
        }
        let (system, points) = (self.system()?, self.solutions.iter().map(Solution::record));
        format.check(&system)?;
        write_whole(path.as_ref(), |out| format.write(out, &system, points, |out| self.write_json(out)))
    }

    /// The system that was solved.
    pub fn system(&self) -> Result<System> {
        let system = read_system(self.system.as_bytes(), "the result's system")?;
        if system.variables == self.variables {
            Ok(system)
        } else {
            Err(damaged("its variables are not its system's"))
        }
    }

    fn exact_origin(&self) -> Result<Vec<Constant>> {
        let Some(origin) = &self.origin else { return Ok(vec![Constant::integer(0); self.variables.len()]) };
        let read = |text: &String| {
            Some(Constant::from(text.parse::<BigRational>().ok()?)).filter(|x| x.to_c64().is_finite())
        };
        let exact: Option<Vec<_>> = origin.x.iter().map(read).collect();
        exact
            .filter(|x| x.len() == self.variables.len() && self.charts.is_empty())
            .ok_or_else(|| damaged("its origin is malformed"))
    }
}

/// Whether a point is known better than `f64` gives it. The digits of a far origin do not count.
fn has_further_digits(point: &Point) -> bool {
    point.precise.as_ref().is_some_and(|own| {
        largest(own.errors.iter().copied())
            < largest(own.x.iter().map(Big::log_size)) - f64::from(f64::MANTISSA_DIGITS)
    })
}

fn damaged(cause: &str) -> Error {
    Error::Invalid(format!("the saved result is damaged: {cause}"))
}

/// A coordinate, and the binary logarithm of its error.
fn read_precise(parts: &[String; 2]) -> Option<(Big, f64)> {
    let digits = |part: &String| part.split(['e', 'E']).next().map_or(0, str::len);
    let bits = (parts.iter().map(digits).max()? as f64 * std::f64::consts::LOG2_10) as u32;
    let [re, im] = parts.each_ref().map(|part| read_decimal(part));
    let value = Big::from_rationals(&re?, &im?, bits + 64);
    let error = value.log_size() + 16.0 - f64::from(bits);
    Some((value, error))
}

impl Problem {
    /// The point of a reported solution, with its further digits if it has any.
    pub fn stored_point(&self, x: &[C64], precise: Option<&[[String; 2]]>) -> Result<Point> {
        // Few digits, as a user may ask for, say less than the `f64`s do. A chart is known only in `f64`.
        let has_more = |parts: &&[[String; 2]]| {
            self.charts.is_empty() && parts.iter().flatten().any(|part| part.len() > 17)
        };
        let Some(precise) = precise.filter(has_more) else { return Ok(self.point_at(x)) };
        let read =
            precise.iter().map(read_precise).collect::<Option<Vec<_>>>().filter(|read| read.len() == x.len());
        Ok(self
            .point_at_precisely(&read.ok_or_else(|| damaged("a point's precise coordinates are malformed"))?))
    }
}

impl Run {
    /// The result's witness sets, in the coordinates of `system`, whose first equations are the result's.
    pub(crate) fn restore(
        &mut self,
        result: &Solutions,
        system: &System,
        solved: usize,
    ) -> Result<(Problem, Variety, Books)> {
        system.require_polynomial("a witness set")?;
        let n = system.variables.len();
        let projective = system.groups.iter().filter(|group| group.kind == GroupKind::Projective);
        let is_form = |form: &[C64]| form.iter().any(|&c| size(c) > 0.0);
        if !projective.map(|group| group.variables.len()).eq(result.charts.iter().map(Vec::len))
            || !result.charts.iter().all(|form| is_form(form))
        {
            return Err(damaged("its charts do not fit its variable groups"));
        }
        if !system.parameters.is_empty() {
            return Err(Error::Invalid(
                "this result is a family's generic solution; only a sweep can use it".into(),
            ));
        }
        // With the same seed, fresh slices would otherwise be the saved ones again.
        self.random = self.random.fork();
        let setup = Setup {
            keep_order: self.options.keep_order,
            charts: Some(result.charts.clone()),
            first_added: Some(solved),
            ..Setup::default()
        };
        let problem = Presolved::about(system, result.exact_origin()?, MOST_SEARCH)?
            .problem(&setup, &mut self.random)?;
        let mut earlier = Problem { written: None, ..problem.clone() };
        earlier.all.truncate(solved);
        let describer = Describer::new(&earlier);
        let found = |(x, offset): (&[C64], &Option<Vec<C64>>),
                     precise: &Option<Vec<[String; 2]>>,
                     multiplicity: u32,
                     is_singular: bool,
                     condition: f64| {
            if x.len() != n || offset.as_ref().is_some_and(|offset| offset.len() != n) {
                return Err(damaged("a point has the wrong number of coordinates"));
            }
            let mut point = problem.stored_point(x, precise.as_deref())?;
            if let Some(offset) = offset.as_ref().filter(|_| !has_further_digits(&point)) {
                point = problem.point_at_offset(offset);
            }
            if !point.iter().all(|c| c.is_finite())
                || multiplicity == 0
                || describer.residual(&point, &[]) > FOREIGN_RESIDUAL
            {
                return Err(damaged("one of its points does not solve its system"));
            }
            let error =
                if is_singular { STORED_ERROR } else { (1e-14 * condition).clamp(STORED_ERROR, 1e-9) };
            Ok(Found { point, error, condition, is_singular, multiplicity, digits: None })
        };

        let longest = result
            .components
            .iter()
            .map(|component| &component.slices[..])
            .max_by_key(|slices| slices.len())
            .unwrap_or(&[]);
        if !longest.iter().all(|form| form.len() == n + 1 && is_form(form)) {
            return Err(damaged("a slice has the wrong number of coefficients"));
        }
        let at_origin = result.origin.iter().flat_map(|origin| origin.slices.iter().copied().map(Some));
        let slice = |(form, value): (&Vec<C64>, Option<C64>)| {
            problem.slice_from_offsets(&[&[value.unwrap_or(form[0])], &form[1..]].concat())
        };
        let slices = longest.iter().zip(at_origin.chain(std::iter::repeat(None))).map(slice).collect();
        let mut variety = Variety { slices, sets: Vec::new() };
        let tracked = problem.sources.iter().filter(|&&source| source < solved).count();
        let can_have = |dimension: usize| {
            problem.equations.freedom().checked_sub(dimension).is_some_and(|rows| rows <= tracked)
        };
        for Component { dimension, degree, irreducible, slices, points, .. } in &result.components {
            if *dimension == 0
                || !can_have(*dimension)
                || slices.len() != *dimension
                || !longest.starts_with(slices)
                || points.len() != *degree
                || *degree == 0
            {
                return Err(damaged("a component's dimension, degree, slices and points do not agree"));
            }
            let points: Vec<_> = points
                .iter()
                .map(|point| {
                    found(
                        (&point.x, &point.offset),
                        &point.precise,
                        point.multiplicity,
                        point.multiplicity > 1,
                        1.0,
                    )
                })
                .collect::<Result<_>>()?;
            if !points.iter().all(|found| {
                variety.slices[..*dimension]
                    .iter()
                    .all(|slice| size(slice.at(&found.point)) < FOREIGN_RESIDUAL)
            }) {
                return Err(damaged("a witness point is not on its slices"));
            }
            variety.sets.push(WitnessSet { dimension: *dimension, points, is_irreducible: *irreducible });
        }
        if !result.solutions.is_empty() && !can_have(0) {
            return Err(damaged("it lists isolated solutions of too few equations"));
        }
        let points = result
            .solutions
            .iter()
            .map(|s| found((&s.x, &s.offset), &s.precise, s.multiplicity, s.singular, s.condition))
            .collect::<Result<_>>()?;
        variety.sets.push(WitnessSet { dimension: 0, points, is_irreducible: false });
        let mut books = Books::default();
        result.omitted.iter().for_each(|what| books.doubt(format!("the saved result leaves out {what}")));
        result.reasons.iter().for_each(|reason| books.doubt(reason.clone()));
        if !result.complete && result.reasons.is_empty() {
            books.doubt("the saved result is not complete".into());
        }
        Ok((problem, variety, books))
    }
}

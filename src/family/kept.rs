//! A family that stays ready between calls.

use super::GenericSolution;
use super::monodromy::require_parameters;
use super::rows::{Row, RowSolutions};
use super::scaled::Units;
use super::sweep::{check_length, checked_values};
use super::sweeper::{SAMPLE_ROWS, Sweeper};
use crate::error::{Error, Result};
use crate::numeric::{C64, Cdd, widen};
use crate::poly::{Number, System};
use crate::solve::Options;

/// Generic values serve for values that are so many bits smaller or larger. One value is often small by
/// chance, and seldom large.
const SERVED_BITS: std::ops::RangeInclusive<i32> = -20..=8;
/// Among so few rows, a parameter must be this many bits smaller than the others to get a unit of its own.
const FEW_ROWS: usize = 8;
const BITS_BY_CHANCE: i32 = 10;
const MOST_SCALES: usize = 4;

/// A system with parameters that is solved again and again, as in an optimisation or in RANSAC.
///
/// The first call solves it for generic parameters. Later calls only follow those solutions, unless their
/// values are of a very different size. For a long stream of rows, [`sweep`](crate::sweep()) takes less memory.
///
/// ```
/// let system = ugen::System::parse("parameter r, p; x^2 + y^2 = r; x*y = p")?;
/// let mut family = ugen::Family::new(&system, &ugen::Options::default())?;
/// for (values, real) in [([5.0, 2.0], 4), ([5.0, 3.0], 0)] {
///     let row = family.solve(values)?;
///     assert_eq!(row.solutions.iter().filter(|solution| solution.real).count(), real);
/// }
/// # Ok::<(), ugen::Error>(())
/// ```
pub struct Family {
    system: System,
    options: Options,
    generic: Option<GenericSolution>,
    is_generic_given: bool,
    /// One for each size of values, the latest last.
    sweepers: Vec<(Units, Sweeper)>,
}

impl Family {
    /// Nothing is solved yet. A checkpoint in the options stays open until the family is dropped.
    pub fn new(system: &System, options: &Options) -> Result<Family> {
        require_parameters(system)?;
        let options = options.resumed("sweep", system)?;
        Ok(Family {
            system: system.clone(),
            options,
            generic: None,
            is_generic_given: false,
            sweepers: Vec::new(),
        })
    }

    /// Starts from these solutions, so that the system need not be solved.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if they belong to another system.
    pub fn starting_from(self, generic: GenericSolution) -> Result<Family> {
        generic.values_for(&self.system)?;
        Ok(Family { generic: Some(generic), is_generic_given: true, sweepers: Vec::new(), ..self })
    }

    /// The solutions for generic parameters, which are found now if they are not known yet.
    pub fn generic(&mut self) -> Result<&GenericSolution> {
        if self.generic.is_none() {
            self.sweeper_for(&[])?;
        }
        Ok(self.generic.as_ref().expect("a sweeper comes with a generic solution"))
    }

    /// Solves for one choice of values, in the order of [`System::parameters`].
    pub fn solve(&mut self, values: impl IntoIterator<Item: Into<C64>>) -> Result<RowSolutions> {
        let values: Vec<C64> = values.into_iter().map(Into::into).collect();
        let row = checked_values(&self.system, &values)
            .map_err(|cause| Error::Invalid(format!("the row {cause}")))?;
        let row = Row::of(row);
        Ok(self.sweeper_for(&[&row])?.solve(&[&row])?.swap_remove(0))
    }

    /// Solves for each row of exact values, which [`Number::decimal`] makes of floats. Many rows together take
    /// less time than one by one.
    pub fn solve_rows(
        &mut self,
        rows: impl IntoIterator<Item: IntoIterator<Item = Number>>,
    ) -> Result<Vec<RowSolutions>> {
        let (mut rows, mut results) = (rows.into_iter().map(Vec::from_iter).zip(1..), Vec::new());
        let mut take = |system: &System, count: usize| -> Result<Vec<Row>> {
            let checked = |(values, number): (Vec<Number>, usize)| match check_length(system, values.len()) {
                Ok(()) => Ok(Row::of_numbers(values)),
                Err(cause) => Err(Error::Invalid(format!("row {number} {cause}"))),
            };
            rows.by_ref().take(count).map(checked).collect()
        };
        let mut batch = take(&self.system, SAMPLE_ROWS)?;
        while !batch.is_empty() {
            let all = Vec::from_iter(&batch);
            let sweeper = self.sweeper_for(&all)?;
            results.extend(sweeper.solve(&all)?);
            let count = sweeper.rows_per_batch();
            batch = take(&self.system, count)?;
        }
        Ok(results)
    }

    /// What the user should know about the calls so far.
    pub fn warnings(&self) -> Vec<String> {
        let mut all = self.system.notices.clone();
        for warning in self.sweepers.iter().flat_map(|(_, sweeper)| sweeper.run.tracker.warnings()) {
            if !all.contains(&warning) {
                all.push(warning);
            }
        }
        all
    }

    fn sweeper_for(&mut self, rows: &[&Row]) -> Result<&mut Sweeper> {
        let sample = &rows[..rows.len().min(SAMPLE_ROWS)];
        let sizes = Units::typical(self.system.parameters.len(), sample.iter().map(|row| &row.values[..]));
        let serves = |(units, _): &(Units, Sweeper)| {
            sizes
                .iter()
                .zip(&units.0)
                .all(|(own, unit)| own.is_none_or(|own| SERVED_BITS.contains(&(own - unit))))
        };
        let chosen = match self.sweepers.iter().rposition(serves) {
            Some(position) => self.sweepers.remove(position),
            None if sample.len() >= FEW_ROWS => (Units::of_sizes(&sizes), self.prepare(sample)?),
            None => {
                let levelled: Vec<_> = sample.iter().map(|row| levelled(row, &sizes)).collect();
                let units = Units::of(sizes.len(), levelled.iter().map(|row| &row.values[..]));
                (units, self.prepare(&Vec::from_iter(&levelled))?)
            }
        };
        self.sweepers.drain(..(self.sweepers.len() + 1).saturating_sub(MOST_SCALES));
        self.sweepers.push(chosen);
        Ok(&mut self.sweepers.last_mut().expect("one was just added").1)
    }

    fn prepare(&mut self, sample: &[&Row]) -> Result<Sweeper> {
        if let Some(generic) = self.generic.as_ref().filter(|_| self.is_generic_given) {
            return Sweeper::starting_from(generic, &self.system, sample, &self.options);
        }
        let (sweeper, generic) = Sweeper::solving(&self.system, sample, &self.options)?;
        self.generic.get_or_insert(generic);
        Ok(sweeper)
    }
}

/// With the values that may be small by chance brought to the size of the others.
fn levelled(row: &Row, sizes: &[Option<i32>]) -> Row {
    let common = Units::common(sizes);
    let level = |(&value, size): (&Cdd, &Option<i32>)| match size.map(|own| common - own) {
        Some(bits @ 1..=BITS_BY_CHANCE) => value * widen(2f64.powi(bits).into()),
        _ => value,
    };
    Row::of(row.values.iter().zip(sizes).map(level).collect())
}

impl std::fmt::Debug for Family {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Family").field("options", &self.options).finish_non_exhaustive()
    }
}

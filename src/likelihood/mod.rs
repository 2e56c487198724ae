//! Maximum likelihood estimates among symmetric matrices of bounded rank, from all critical points.

mod approach;
mod chart;
mod curve;
mod generic;
mod observed;
mod request;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::family::{GenericSolution, Stop};
use crate::formats::Counts;
use crate::poly::families::{self, Data, triangle};
use crate::poly::{Constant, System};
use crate::solve::books::Books;
use crate::solve::{BackendUse, Options, Run};
use approach::{Approach, Arrivals};
use chart::{Chart, Matrices};
pub use generic::GenericRoute;
use observed::Observed;
pub use request::{Likelihood, mle};

const FORMAT: u32 = 1;

/// A maximum likelihood estimate, and what it rests on. Matrices have 2 p_ii on the diagonal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    format: u32,
    /// The number of categories.
    pub size: usize,
    /// The largest rank that was allowed.
    pub rank: usize,
    /// The names of the categories.
    pub labels: Option<Vec<String>>,
    /// That of the estimate. Absent if no critical point is a probability matrix.
    pub log_likelihood: Option<f64>,
    /// The best valid point.
    pub estimate: Option<Vec<Vec<f64>>>,
    /// That of the counts themselves, which no estimate exceeds.
    pub empirical_log_likelihood: f64,
    /// The number of critical points.
    pub critical: usize,
    /// How many of them are real.
    pub real: usize,
    /// How many of them are probability matrices.
    pub valid: usize,
    /// The best first.
    pub valid_points: Vec<ValidPoint>,
    /// Where the maximum was looked for, in words.
    pub searched: String,
    /// Where it was not.
    pub not_searched: Vec<String>,
    /// Whether every path that could end at a valid point is accounted for.
    pub complete: bool,
    /// Why the estimate is not complete.
    pub reasons: Vec<String>,
    /// What else the user should know.
    pub warnings: Vec<String>,
    /// Absent where the answer has a closed form.
    pub generic: Option<GenericSummary>,
    /// What became of the generic solutions.
    pub paths: Fates,
    /// Where the steps were taken.
    pub backend: BackendUse,
    /// The seed of the random choices.
    pub seed: u64,
    /// The time taken.
    pub seconds: f64,
}

/// A critical point that is a probability matrix.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ValidPoint {
    /// Its log-likelihood.
    pub log_likelihood: f64,
    /// Its rank.
    pub rank: usize,
    /// Whether the equations are singular here. Such a point may not be isolated.
    pub singular: bool,
    /// Its rows.
    pub matrix: Vec<Vec<f64>>,
}

/// How the critical points for generic counts were found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GenericSummary {
    /// Their number.
    pub solutions: usize,
    /// Why the search for them ended.
    pub stopped: Stop,
    /// The paths that it took.
    pub paths: u64,
    /// The time that it took.
    pub seconds: f64,
}

/// What became of the generic solutions.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Fates {
    /// All of them.
    pub tracked: usize,
    /// Those that led to a regular critical point.
    pub regular: usize,
    /// Those that led to a singular one.
    pub singular: usize,
    /// Those that diverged.
    pub at_infinity: usize,
    /// Those that were left once they were far from every probability matrix.
    pub set_aside: usize,
    /// Those whose end is unknown.
    pub failed: usize,
}

/// Counts, and the rank that their matrix of probabilities may have.
struct Model<'a> {
    counts: &'a Counts,
    rank: usize,
    observed: Observed,
}

impl<'a> Model<'a> {
    /// `saved` is the generic solution that will be used, if there is one already.
    pub fn new(counts: &'a Counts, rank: usize, saved: Option<&GenericSolution>) -> Result<Self> {
        let size = counts.size;
        if !(1..=size).contains(&rank) {
            return Err(Error::Invalid(format!(
                "the rank of a {size}×{size} probability matrix is from 1 to {size}, not {rank}"
            )));
        }
        let is_for_all = saved.is_some_and(|saved| saved.parameters.len() == triangle(size).count());
        Ok(Model { counts, rank, observed: Observed::new(counts, is_for_all) })
    }

    /// The number of categories that take part.
    pub fn size(&self) -> usize {
        self.observed.kept.len()
    }

    /// The equations with the counts as parameters, unless the answer has a closed form.
    pub fn family(&self) -> Result<Option<System>> {
        (2..self.size())
            .contains(&self.rank)
            .then(|| families::mle(self.size(), self.rank, Data::Parameters))
            .transpose()
    }

    /// The equations for these counts, which identify a checkpoint.
    pub fn instance(&self, family: &System) -> Result<System> {
        let exact = self.observed.weights.iter().copied().filter_map(Constant::from_cdd);
        family.with_parameters(&exact.enumerate().collect::<Vec<_>>())
    }

    /// The estimate for rank one and for full rank, where there is one critical point.
    pub fn closed_form(&self, options: &Options) -> Result<Estimate> {
        let point = if self.rank == 1 { self.observed.independent() } else { self.observed.empirical() };
        let estimate = self.report(&Run::new(options)?, vec![point], Books::default());
        let searched = "all probability matrices of at most this rank; the maximum has a closed form".into();
        Ok(Estimate { searched, ..estimate })
    }

    /// Follows the generic solutions to the counts. If they come from a file, they are checked first.
    pub fn estimate(
        &self,
        family: &System,
        generic: &GenericSolution,
        is_from_file: bool,
        follow_all: bool,
        options: &Options,
    ) -> Result<Estimate> {
        let (size, rank, solved) = (self.size(), self.rank, &generic.result);
        let values = generic.values_for(family).map_err(|_| {
            Error::Invalid(format!(
                "the generic solution is not one for {size}×{size} matrices of rank {rank}"
            ))
        })?;
        if solved.solutions.is_empty() {
            return Err(Error::Invalid("the generic solution has no points".into()));
        }
        let run = &mut Run::new(options)?;
        // The generic values may have come from the same seed.
        run.random = run.random.fork();
        let chart = Chart::new(run, size, rank)?;
        let starts =
            solved.solutions.iter().map(|solution| chart.adopt(&solution.x)).collect::<Result<Vec<_>>>()?;
        let approach = Approach::new(&chart, &values, &self.observed.weights);
        if is_from_file {
            approach.check(run, &starts)?;
        } else {
            solved.warnings.iter().for_each(|warning| run.tracker.warn(warning.clone()));
        }
        let arrivals = approach.run(run, starts, follow_all)?;

        let mut books = Books::default();
        solved.reasons.iter().for_each(|reason| books.doubt(format!("in the generic solution, {reason}")));
        if !solved.complete && solved.reasons.is_empty() {
            books.doubt("the generic solution is marked as incomplete".into());
        }
        let mut estimate = self.judge(run, &chart, &arrivals, books);
        estimate.paths.tracked = solved.solutions.len();
        estimate.generic = Some(GenericSummary {
            solutions: solved.solutions.len(),
            stopped: generic.stopped,
            paths: solved.paths.tracked,
            seconds: solved.seconds,
        });
        Ok(estimate)
    }

    fn judge(&self, run: &Run, chart: &Chart, arrivals: &Arrivals, mut books: Books) -> Estimate {
        let mut points =
            run.tracker.map(&arrivals.regular, |found| chart.matrices(&found.point, found.error));
        // One matrix can be the end of many singular paths, each with other multipliers.
        let mut singular: Vec<_> = (arrivals.singular.iter())
            .map(|found| chart.matrices(&found.point, found.error.max(1e-12)))
            .collect();
        singular.sort_by(|a, b| a.error.total_cmp(&b.error));
        for found in singular {
            if !points[arrivals.regular.len()..].iter().any(|known| found.has_model_of(known)) {
                points.push(found);
            }
        }
        let valid =
            |(index, found): (usize, &Matrices)| self.observed.valid(found, index >= arrivals.regular.len());
        let mut valid: Vec<_> = points.iter().enumerate().filter_map(valid).collect();
        valid.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));

        let Arrivals { at_infinity, set_aside, failed, .. } = *arrivals;
        if failed > 0 {
            books.doubt(format!(
                "{failed} paths that could lead to a valid point failed; another seed may help"
            ));
        }
        if valid.is_empty() {
            books.doubt("no critical point is a probability matrix, so the maximum was not found".into());
        }
        let mut estimate = self.report(run, valid, books);
        (estimate.critical, estimate.real) =
            (points.len(), points.iter().filter(|found| found.is_real()).count());
        let (regular, singular) = (arrivals.regular.len(), arrivals.singular.len());
        estimate.paths = Fates { tracked: 0, regular, singular, at_infinity, set_aside, failed };
        if self.observed.has_zeros() {
            estimate.not_searched.push(BOUNDARY.into());
        }
        if singular + at_infinity + set_aside > 0 {
            estimate.not_searched.push(FAMILIES.into());
        }
        if set_aside > 0 {
            estimate.not_searched.push(format!(
                "the ends of {set_aside} paths that are far from every probability matrix, so the numbers of \
                 critical and real points are lower bounds"
            ));
        }
        estimate
    }

    /// The result if the valid points are all the critical points.
    fn report(&self, run: &Run, valid_points: Vec<ValidPoint>, books: Books) -> Estimate {
        for unseen in (0..self.counts.size).filter(|category| !self.observed.kept.contains(category)) {
            let name =
                self.counts.labels.as_ref().map_or((unseen + 1).to_string(), |all| all[unseen].clone());
            run.tracker
                .warn(format!("category {name} has no counts, so it is left out and gets probability 0"));
        }
        Estimate {
            format: FORMAT,
            size: self.counts.size,
            rank: self.rank,
            labels: self.counts.labels.clone(),
            log_likelihood: valid_points.first().map(|best| best.log_likelihood),
            estimate: valid_points.first().map(|best| best.matrix.clone()),
            empirical_log_likelihood: self.observed.empirical().log_likelihood,
            critical: valid_points.len(),
            real: valid_points.len(),
            valid: valid_points.len(),
            valid_points,
            searched: "the isolated critical points of the likelihood on the symmetric matrices of this rank"
                .into(),
            not_searched: if self.rank > 1 { vec![MIXTURES.into()] } else { Vec::new() },
            complete: books.doubts.is_empty(),
            reasons: books.doubts.clone(),
            warnings: run.tracker.warnings(),
            generic: None,
            paths: Fates::default(),
            backend: run.backend_use(),
            seed: run.options.seed,
            seconds: run.started.elapsed().as_secs_f64(),
        }
    }
}

const MIXTURES: &str = "the boundary of the mixture model: the rank is bounded, but the estimate need not be a mixture \
                        of so many distributions";
const BOUNDARY: &str = "the boundary of the simplex, beyond its critical points: with zero counts, the maximum can lie \
                        there without being an isolated one";
const FAMILIES: &str = "continuous families of critical points and matrices of lower rank, beyond the points at which \
                        paths ended";

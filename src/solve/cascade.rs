//! The equation-by-equation cascade.
//!
//! It carries the witness points of the partial system that do not yet solve the whole one. With
//! several groups these form a witness collection: a set for each way of sharing the slices among
//! the groups. Equations come in as they are, which keeps them sparse and of low degree. At the
//! first sign of a non-reduced or an oversized component, the remaining ones are randomised, as in
//! the regenerative cascade of Hauenstein, Sommese and Wampler. From then on every point that is
//! carried is regular, so no singular root can be dropped on the way.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

use super::Stage;
use super::books::Books;
use super::intersection::Curve;
use super::problem::Problem;
use super::run::Run;
use super::stage::{Task, cut};
use super::vanishing::{ROUGH_ERROR, RoughTest};
use super::witness::{Found, Sliced};
use crate::endgame::{Policy, Zero};
use crate::error::{Error, Result};
use crate::homotopy::{Equations, Linear, Point};
use crate::track::thresholds::DOUBLE_ERROR;

/// How many slices each group has.
pub(crate) type SliceType = Vec<usize>;
type Collection<T> = BTreeMap<SliceType, Vec<T>>;

pub(crate) struct Cascade {
    pub equations: Equations,
    /// The position in the system of each polynomial.
    pub sources: Vec<usize>,
    pub policy: Policy,
    /// For each group, more slices than any type uses.
    pub slices: Vec<Vec<Linear>>,
    /// The number of rows that are in.
    pub rows: usize,
    /// The polynomials from here on already vanish on everything that is carried.
    pub end: usize,
    pub is_randomised: bool,
    pub postponed: usize,
    pub carried: Collection<Point>,
    /// Solutions by their number of slices. Singular ones may lie in a set of higher dimension.
    pub solutions: BTreeMap<usize, Vec<Found>>,
    pub skipped_types: bool,
    pub has_diverged: bool,
    /// Whether the policy has dropped any singular end.
    pub has_dropped: bool,
    /// Whether only some of the points are carried.
    pub is_sample: bool,
    pub books: Books,
}

impl Cascade {
    /// Starts from the whole space that the linear equations leave.
    pub fn new(run: &mut Run, problem: &Problem, policy: Policy) -> Result<Cascade> {
        let (equations, sources) = (problem.equations.clone(), problem.sources.clone());
        let space = &equations.space;
        let whole: SliceType = (0..space.groups.len()).map(|group| equations.freedom_of(group)).collect();
        let slices = whole
            .iter()
            .enumerate()
            .map(|(group, &count)| (0..=count).map(|_| space.random_form(group, &mut run.random)).collect());
        let (slices, end) = (slices.collect(), equations.polynomials.len());
        let (carried, solutions) = Default::default();
        let mut cascade = Cascade {
            equations,
            sources,
            policy,
            slices,
            rows: 0,
            end,
            is_randomised: false,
            postponed: 0,
            carried,
            solutions,
            skipped_types: false,
            has_diverged: false,
            has_dropped: false,
            is_sample: false,
            books: problem.opening_books(),
        };
        let point = cascade.equations.sliced_point(&cascade.slices_of(&whole));
        let found = Found {
            point: point.clone(),
            error: DOUBLE_ERROR,
            condition: 1.0,
            is_singular: false,
            multiplicity: 1,
            digits: None,
        };
        cascade.admit(run, BTreeMap::from([(whole.clone(), vec![found])]))?;
        // The polynomials are exactly non-zero, however badly their terms cancel at this point.
        if cascade.is_finished() && end > 0 && cascade.equations.linear.is_empty() {
            (cascade.carried, cascade.solutions) = ([(whole, vec![point])].into(), BTreeMap::new());
        }
        Ok(cascade)
    }

    pub fn slices_of(&self, counts: &[usize]) -> Vec<Linear> {
        self.slices.iter().zip(counts).flat_map(|(slices, &count)| slices[..count].iter().cloned()).collect()
    }

    pub fn is_finished(&self) -> bool {
        self.carried.is_empty()
    }

    /// Sets the solutions among regular points aside, and carries the others on.
    pub fn admit(&mut self, run: &mut Run, regular: Collection<Found>) -> Result<()> {
        let remaining: Vec<_> = self.equations.polynomials[self.rows..self.end]
            .iter()
            .map(|polynomial| polynomial.value)
            .collect();
        let next_is_small = RoughTest::new(&self.equations, &remaining[..remaining.len().min(1)]);
        let mut oversized = false;
        self.carried.clear();
        for (counts, mut found) in regular {
            let dimension = counts.iter().sum();
            if remaining.is_empty() {
                let solutions = self.solutions.entry(dimension).or_default();
                if solutions.is_empty() {
                    *solutions = found
                } else {
                    solutions.append(&mut found)
                }
                continue;
            }
            let is_candidate = next_is_small.all_vanish_at_each(&run.tracker, &found);
            let candidates: Vec<_> = found
                .iter()
                .zip(&is_candidate)
                .filter(|pair| *pair.1)
                .map(|pair| pair.0.point.clone())
                .collect();
            let sliced =
                Sliced { equations: &self.equations, rows: self.rows, slices: &self.slices_of(&counts) };
            // A mixed row vanishes where its own polynomial is only tiny, so the earlier ones are tested too.
            let verdicts = sliced.vanishing(&run.tracker, 0..self.end, &candidates, self.policy.horizon)?;
            if verdicts.iter().flat_map(|own| &own.0).any(|&verdict| verdict == Zero::Undecided) {
                self.books.doubt("it could not be told whether an equation vanishes at some points".into());
            }
            let mut verdicts = verdicts.into_iter();
            let mut carried = Vec::new();
            for (mut found, is_candidate) in found.into_iter().zip(is_candidate) {
                let (vanishing, precise) =
                    is_candidate.then(|| verdicts.next()).flatten().unwrap_or_default();
                if is_candidate && vanishing.iter().all(|&verdict| verdict == Zero::Yes) {
                    // The later equations can have other roots closer to it than `f64` tells.
                    if self.policy.horizon.near > 0 {
                        found.point.precise = precise.map(Arc::new);
                    }
                    self.solutions.entry(dimension).or_default().push(found);
                } else if dimension > 0 {
                    let is_oversized = vanishing.get(self.rows) == Some(&Zero::Yes);
                    if !(is_oversized && self.policy.drops_singular) {
                        oversized |= is_oversized;
                        carried.push(found.point);
                    }
                } else if is_candidate
                    && RoughTest::new(&self.equations, &remaining).all_vanish(&found.point, ROUGH_ERROR)
                {
                    self.books.warn(NEAR_MISS.into());
                }
            }
            if !carried.is_empty() {
                self.carried.insert(counts, carried);
            }
        }
        if oversized && !self.is_randomised {
            self.randomise(run);
        }
        Ok(())
    }

    /// Puts the next equation last. Its close points then start no paths, and the rows stay sparse.
    fn postpone(&mut self) {
        self.equations.polynomials[self.rows..self.end].rotate_left(1);
        self.sources[self.rows..self.end].rotate_left(1);
        self.postponed += 1;
    }

    /// Highest degrees go first, since each row takes the highest degree of all that it mixes.
    pub fn randomise(&mut self, run: &mut Run) {
        let waiting = self.rows..self.end;
        if !run.options.keep_order {
            let mut order: Vec<_> =
                waiting.clone().map(|i| (self.equations.polynomials[i].clone(), self.sources[i])).collect();
            order.sort_by_key(|(polynomial, _)| std::cmp::Reverse(polynomial.degrees.iter().sum::<u32>()));
            for (i, (polynomial, source)) in waiting.clone().zip(order) {
                (self.equations.polynomials[i], self.sources[i]) = (polynomial, source);
            }
        }
        let rows = self.rows..self.end.min(self.equations.freedom());
        self.equations.randomise(rows, |j| waiting.contains(&j), &mut run.random);
        self.is_randomised = true;
    }

    /// The curve with this many slices, with the points that are carried for it.
    pub fn curve(&self, counts: &[usize]) -> Curve<'_> {
        let points = |group: usize| {
            let mut source = counts.to_vec();
            source[group] += 1;
            self.carried.get(&source).map_or(&[][..], Vec::as_slice)
        };
        Curve {
            equations: &self.equations,
            rows: self.rows,
            slices: self.slices_of(counts),
            cutting: self.slices.iter().zip(counts).map(|(slices, &count)| slices[count].clone()).collect(),
            points: (0..counts.len()).map(points).collect(),
        }
    }

    /// The types that the next row leads to.
    fn next_types(&mut self) -> Vec<SliceType> {
        let reached: BTreeSet<_> = self
            .carried
            .keys()
            .flat_map(|counts| lowered(counts, &self.equations.degrees(self.rows)))
            .collect();
        if self.slices.iter().filter(|slices| slices.len() > 1).count() < 2 {
            return reached.into_iter().collect();
        }
        // Each later row uses up a slice of a group in which some waiting polynomial has a degree.
        let later: Vec<_> =
            self.equations.polynomials[self.rows + 1..self.end].iter().map(|p| p.degrees.clone()).collect();
        let supports = |row: usize| {
            if self.is_randomised { self.equations.degrees(self.rows + 1 + row) } else { later[row].clone() }
        };
        let supports: Vec<_> = (0..later.len()).map(supports).collect();
        let (useful, useless): (Vec<_>, Vec<_>) =
            reached.into_iter().partition(|counts| can_use_up(counts, &supports));
        self.skipped_types |= !useless.is_empty();
        useful
    }

    /// Takes in the next row.
    pub fn advance(&mut self, run: &mut Run) -> Result<()> {
        let (started, mut paths) = (Instant::now(), 0);
        let (regular, singular) = 'attempt: loop {
            let (types, equation) = (self.next_types(), self.sources[self.rows] + 1);
            self.check_size(run, types.iter().map(|counts| self.curve(counts).expected_points()).sum())?;
            run.tracker.begin(format!(
                "equation {} of {}",
                self.rows + 1,
                self.end.min(self.equations.freedom())
            ));
            let may_randomise =
                !(self.is_randomised || self.policy.drops_singular) && self.rows + 1 < self.end;
            let has_bystanders =
                !self.solutions.is_empty() || self.has_dropped || self.end < self.equations.polynomials.len();
            let task = Task {
                equation,
                policy: self.policy,
                may_randomise,
                has_bystanders,
                first_solved: self.end,
                is_sample: self.is_sample,
            };
            let (mut regular, mut singular, mut books) = (Collection::new(), Vec::new(), Books::default());
            for counts in types {
                let (cut, own) = cut(run, &self.curve(&counts), &task)?;
                (paths, self.has_diverged) = (paths + cut.paths, self.has_diverged || cut.diverged > 0);
                if may_randomise && cut.is_awkward() {
                    let may_postpone = !run.options.keep_order && self.rows + self.postponed + 1 < self.end;
                    if may_postpone && !cut.is_singular() {
                        self.postpone()
                    } else {
                        self.randomise(run)
                    }
                    continue 'attempt;
                }
                self.has_dropped |= cut.dropped > 0;
                singular.push((counts.iter().sum(), cut.singular));
                regular.insert(counts, cut.regular);
                books.absorb(own);
            }
            self.books.absorb(books);
            break (regular, singular);
        };
        let equation = self.sources[self.rows] + 1;
        self.rows += 1;
        self.admit(run, regular)?;
        for (dimension, mut found) in singular.into_iter().filter(|(_, found)| !found.is_empty()) {
            self.solutions.entry(dimension).or_default().append(&mut found);
        }
        self.books.stages.push(Stage { equation, paths, seconds: started.elapsed().as_secs_f64() });
        Ok(())
    }

    /// Refuses a stage over the limit. If no path has diverged by the time stages are sizeable, the
    /// Bézout number is taken at its word, so that a hopeless system is refused in seconds.
    fn check_size(&self, run: &Run, paths: usize) -> Result<()> {
        let is_generic =
            paths > 10_000 && self.slices.len() == 1 && self.solutions.is_empty() && !self.has_diverged;
        too_many_paths(
            paths as f64 * if is_generic { self.growth_from(self.rows + 1) } else { 1.0 },
            run.options.max_paths,
        )
    }

    /// The product of the degrees in the first group, of the rows from this one on.
    pub fn growth_from(&self, row: usize) -> f64 {
        (row..self.end.min(self.equations.freedom()))
            .map(|row| f64::from(self.equations.degrees(row)[0]))
            .product()
    }
}

const NEAR_MISS: &str = "some points solve all equations to about 8 digits but not exactly, and are not listed; \
                         coefficients are taken as exact, so rounded ones can make an overdetermined system inconsistent";

pub(crate) fn too_many_paths(expected: f64, limit: usize) -> Result<()> {
    if expected <= limit as f64 {
        return Ok(());
    }
    Err(Error::TooManyPaths { expected, limit })
}

/// The types with one slice fewer, in a group where the row has a degree.
fn lowered(counts: &[usize], degrees: &[u32]) -> Vec<SliceType> {
    let fewer =
        |group: usize| counts.iter().enumerate().map(|(g, &count)| count - usize::from(g == group)).collect();
    (0..counts.len()).filter(|&group| counts[group] > 0 && degrees[group] > 0).map(fewer).collect()
}

/// Whether each slice can be matched with a row of its own, by augmenting paths.
fn can_use_up(counts: &[usize], rows: &[Vec<u32>]) -> bool {
    fn place(group: usize, rows: &[Vec<u32>], owners: &mut [Option<usize>], seen: &mut [bool]) -> bool {
        (0..rows.len()).any(|row| {
            let open = rows[row][group] > 0 && !std::mem::replace(&mut seen[row], true);
            let won = open && owners[row].is_none_or(|owner| place(owner, rows, owners, seen));
            if won {
                owners[row] = Some(group);
            }
            won
        })
    }
    let mut owners = vec![None; rows.len()];
    counts.iter().enumerate().all(|(group, &count)| {
        (0..count).all(|_| place(group, rows, &mut owners, &mut vec![false; rows.len()]))
    })
}

//! The supports of a square system with the origin added, their mixed cells, and the roots of a generic
//! system with those supports. By Li and Wang, the origin makes them lead to roots with zero coordinates too.

use crate::count::{Subdivision, mixed_cells};
use crate::endgame::{End, Fate, Horizon, Policy, clusters};
use crate::error::Result;
use crate::homotopy::{GenericSystem, Homotopy, Point, Polyhedral};
use crate::numeric::{C64, largest, size};
use crate::poly::{Constant, Monomial};
use crate::presolve::{Block, Expanded};
use crate::solve::run::Run;
use crate::track::Care;
use crate::track::thresholds::*;

/// The random part of the lifting. With less, cells have neighbours too near; with more, the generic
/// coefficients stray from the sizes of the system's.
const NOISE: f64 = 1.0;

pub(crate) struct Start {
    pub(super) block: Block,
    pub(super) supports: Vec<Vec<Monomial>>,
    /// In the units of the variables, with the largest of each equation about one.
    pub(super) coefficients: Vec<Vec<C64>>,
    subdivision: Subdivision,
}

impl Start {
    /// For a block in its own variables, where each other variable counts as one unit. Nothing if the mixed
    /// volume is zero or above `most_volume`, or if `budget` operations do not find it.
    pub fn of(
        run: &Run,
        (system, block): (&Expanded, Block),
        units: &[f64],
        most_volume: u64,
        budget: u64,
    ) -> Option<Start> {
        let (mut supports, mut heights, mut coefficients) = (Vec::new(), Vec::new(), Vec::new());
        for (_, terms) in system.terms().enumerate().filter(|(row, _)| block.rows.contains(row)) {
            let lift = |(monomial, c): (&Monomial, &Constant)| {
                let unit: f64 = monomial.iter().map(|&(j, a)| f64::from(a) * units[j].ln()).sum();
                let own =
                    monomial.iter().filter_map(|&(j, a)| Some((block.variables.binary_search(&j).ok()?, a)));
                let c = c.to_c64();
                (own.collect::<Monomial>(), (-c.norm().ln() - unit, C64::cis(c.arg())))
            };
            let mut terms: Vec<_> = terms.map(lift).collect();
            terms.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.0.total_cmp(&b.1.0)));
            terms.dedup_by(|next, kept| next.0 == kept.0);
            let (mut support, mut lifted): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
            if !support.contains(&Monomial::new()) {
                support.push(Monomial::new());
                lifted.push((largest(lifted.iter().map(|term| term.0)), C64::ZERO));
            }
            let least = -largest(lifted.iter().map(|term| -term.0));
            coefficients.push(lifted.iter().map(|(height, phase)| phase * (least - height).exp()).collect());
            heights.push(lifted.iter().map(|term| term.0 - least).collect::<Vec<_>>());
            supports.push(support);
        }
        heights.iter().flatten().all(|height| height.is_finite()).then_some(())?;
        let (seed, cancelled) = (run.options.seed, &run.tracker.monitor.cancelled);
        run.tracker.begin("mixed cells".into());
        let subdivision = mixed_cells(&supports, &heights, NOISE, most_volume, seed, budget, cancelled)?;
        (subdivision.volume > 0).then_some(Start { block, supports, coefficients, subdivision })
    }

    pub fn volume(&self) -> u64 {
        self.subdivision.volume
    }

    /// What the cells took.
    pub fn operations(&self) -> u64 {
        self.subdivision.operations
    }

    /// A generic system and all its roots, unless paths fail for each of a few choices of it.
    pub(super) fn solved(&self, run: &mut Run) -> Result<Option<(GenericSystem<'_>, Vec<Point>)>> {
        run.tracker.begin("the generic system".into());
        for _ in 0..=MOST_REPEATS {
            let generic =
                GenericSystem::new(&self.supports, &self.coefficients, &self.subdivision, &mut run.random);
            if let Some(roots) = generic_roots(run, &Polyhedral::new(&generic))? {
                return Ok(Some((generic, roots)));
            }
        }
        Ok(None)
    }
}

fn generic_roots(run: &Run, homotopy: &Polyhedral) -> Result<Option<Vec<Point>>> {
    let mut open: Vec<_> = (0..homotopy.paths()).collect();
    let mut ends = vec![End::without_point(Fate::AtInfinity); open.len()];
    run.tracker.count(|counts| counts.tracked += open.len() as u64);
    for care in [Care::Swift, Care::Careful, Care::Guarded] {
        let policy = Policy { care, defers: true, is_toric: true, ..Policy::swift(Horizon::ORDINARY) };
        run.tracker
            .count(|counts| counts.retracked += if care == Care::Swift { 0 } else { open.len() as u64 });
        open.iter()
            .zip(run.tracker.track(homotopy, &open, policy)?)
            .for_each(|(&path, end)| ends[path] = end);
        open = lost_or_shared(homotopy, &ends);
        if open.is_empty() {
            return Ok(Some(
                ends.iter().enumerate().map(|(path, end)| homotopy.root(path, &end.point)).collect(),
            ));
        }
    }
    Ok(None)
}

/// Each cell has units of its own, so ends are compared by the arguments of their coordinates.
fn lost_or_shared(homotopy: &Polyhedral, ends: &[End]) -> Vec<usize> {
    let arguments = |(path, end): (usize, &End)| {
        let least = end.point.iter().map(|&c| size(c)).fold(1.0, f64::min);
        let error = (end.error / least + DOUBLE_ERROR).min(KANTOROVICH);
        (end.fate == Fate::Regular && least > 0.0)
            .then(|| (path, end.point.iter().map(|c| c / c.norm()).collect::<Point>(), error))
    };
    let arrived: Vec<_> = ends.iter().enumerate().filter_map(arguments).collect();
    let points: Vec<_> = arrived.iter().map(|(_, point, error)| (point, *error)).collect();
    let mut is_alone = vec![false; ends.len()];
    for (own, leader) in clusters(homotopy.space(), &points).into_iter().enumerate() {
        is_alone[arrived[leader].0] = own == leader;
    }
    (0..ends.len()).filter(|&path| !is_alone[path]).collect()
}

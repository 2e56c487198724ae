//! Finds the paths that failed or jumped, and tracks them again with more care.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{End, Failure, Fate, Horizon, Policy, clusters};
use crate::error::Result;
use crate::homotopy::{Homotopy, Point, Space};
use crate::numeric::{C64, size};
use crate::track::thresholds::*;
use crate::track::{Care, Tracker};

impl Tracker {
    /// Tracks all paths of homotopies that belong together, so that no two share a regular end.
    pub fn track_together(&self, homotopies: &[&dyn Homotopy], policy: Policy) -> Result<Vec<End>> {
        let all = 0..homotopies.iter().map(|homotopy| homotopy.paths()).sum();
        self.track_families(homotopies, &[all], policy)
    }

    /// Tracks all paths, numbered through the homotopies in turn. Two paths of one family cannot
    /// meet, so if they do, one has jumped. Whatever cannot be repaired ends as failed.
    pub fn track_families(
        &self,
        homotopies: &[&dyn Homotopy],
        families: &[Range<usize>],
        policy: Policy,
    ) -> Result<Vec<End>> {
        let total = homotopies.iter().map(|homotopy| homotopy.paths()).sum();
        let mut ends = self.track_across(homotopies, &(0..total).collect::<Vec<_>>(), policy)?;
        self.count(|counts| counts.tracked += total as u64);
        self.repair(homotopies, families, &mut ends, policy)?;
        let at_infinity = ends.iter().filter(|end| end.fate == Fate::AtInfinity).count();
        self.count(|counts| counts.at_infinity += at_infinity as u64);
        Ok(ends)
    }

    /// Keeps the regular ends of a homotopy, and judges the other paths again under this policy.
    pub fn resume(&self, homotopy: &dyn Homotopy, ends: &mut [End], policy: Policy) -> Result<()> {
        let diverged = |ends: &[End]| ends.iter().filter(|end| end.fate == Fate::AtInfinity).count() as u64;
        let (all, before) = (0..ends.len(), diverged(ends));
        let (diverging, open): (Vec<_>, Vec<_>) = (all.clone())
            .filter(|&path| ends[path].fate != Fate::Regular)
            .partition(|&path| ends[path].fate == Fate::AtInfinity);
        self.track_again(&[homotopy], &open, ends, policy)?;
        // A verdict of infinity stands, unless a root is missing or the horizon has moved.
        let finite = ends.iter().filter(|end| end.is_finite()).count() as u64;
        if policy.roots.map_or(policy.horizon != Horizon::ORDINARY, |roots| finite < roots) {
            self.track_again(&[homotopy], &diverging, ends, policy)?;
        }
        self.repair(&[homotopy], &[all], ends, policy)?;
        self.count(|counts| counts.at_infinity = counts.at_infinity + diverged(ends) - before);
        Ok(())
    }

    fn track_again(
        &self,
        homotopies: &[&dyn Homotopy],
        paths: &[usize],
        ends: &mut [End],
        policy: Policy,
    ) -> Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        self.count(|counts| counts.retracked += paths.len() as u64);
        let is_kept = |path: &usize| ends[*path].is_finite() && paths.binary_search(path).is_err();
        let roots =
            policy.roots.and_then(|roots| roots.checked_sub((0..ends.len()).filter(is_kept).count() as u64));
        for (&path, end) in
            paths.iter().zip(self.track_across(homotopies, paths, Policy { roots, ..policy })?)
        {
            ends[path] = end;
        }
        Ok(())
    }

    fn repair(
        &self,
        homotopies: &[&dyn Homotopy],
        families: &[Range<usize>],
        ends: &mut [End],
        policy: Policy,
    ) -> Result<()> {
        let Some(space) = homotopies.first().map(|homotopy| homotopy.space()) else { return Ok(()) };
        let (total, mut cares) = (ends.len(), vec![policy.care; ends.len()]);
        let mut open: Vec<_> = families.iter().collect();
        while !open.is_empty() {
            let found = self.map_each(&open, |family| suspects(space, ends, (*family).clone()));
            open = open
                .into_iter()
                .zip(&found)
                .filter(|(_, found)| !found.is_empty())
                .map(|(family, _)| family)
                .collect();
            let mut changed = false;
            for care in [Care::Meticulous, Care::Careful] {
                let worth_it = |suspect: &&Suspect| match cares[suspect.path] {
                    _ if policy.defers
                        && (ends[suspect.path].fate != Fate::Regular || care != Care::Careful) =>
                    {
                        false
                    }
                    Care::Swift => care == Care::Careful,
                    Care::Careful | Care::Guarded => {
                        let is_spent = ends[suspect.path].fate == Fate::Failed(Failure::Unresolved);
                        care == Care::Meticulous && !is_spent && (suspect.is_certain || total <= FEW_PATHS)
                    }
                    Care::Meticulous => false,
                };
                let paths: BTreeSet<_> =
                    found.iter().flatten().filter(worth_it).map(|suspect| suspect.path).collect();
                let paths: Vec<_> = paths.into_iter().collect();
                self.track_again(homotopies, &paths, ends, policy.with(care))?;
                paths.iter().for_each(|&path| (cares[path], changed) = (care, true));
            }
            if !changed {
                for suspect in found.iter().flatten().filter(|suspect| suspect.is_spare) {
                    ends[suspect.path] = End::without_point(Fate::Failed(Failure::Jumped));
                }
                break;
            }
        }
        Ok(())
    }

    fn track_across(
        &self,
        homotopies: &[&dyn Homotopy],
        mut paths: &[usize],
        policy: Policy,
    ) -> Result<Vec<End>> {
        let (mut ends, mut first) = (Vec::new(), 0);
        for &homotopy in homotopies {
            let (own, rest) = paths.split_at(paths.partition_point(|&path| path < first + homotopy.paths()));
            let own: Vec<_> = own.iter().map(|path| path - first).collect();
            let mut found = if own.is_empty() { Vec::new() } else { self.track(homotopy, &own, policy)? };
            // A lone swift path that fails has most likely jumped, which costs less to mend than more precision.
            let failed = found.iter().filter(|end| matches!(end.fate, Fate::Failed(_))).count();
            if policy.may_climb
                && !policy.defers
                && (policy.climbs_at_once()
                    || policy.care != Care::Swift
                    || failed as f64 > MOST_JUMPS * own.len() as f64)
            {
                self.climb(homotopy, &own, &mut found, policy)?;
            }
            if ends.is_empty() {
                ends = found
            } else {
                ends.append(&mut found)
            }
            (paths, first) = (rest, first + homotopy.paths());
        }
        Ok(ends)
    }
}

struct Suspect {
    path: usize,
    /// Paths that are only close on their way to a singular end may be innocent.
    is_certain: bool,
    /// An earlier path has the same regular end.
    is_spare: bool,
}

/// The point, with its error, by which a path is compared with the others.
type Mark = fn(&End) -> Option<(&Point, f64)>;

fn suspects(space: &Space, ends: &[End], family: Range<usize>) -> Vec<Suspect> {
    let failed = family.clone().filter(|&path| matches!(ends[path].fate, Fate::Failed(_)));
    let mut suspects: Vec<_> =
        failed.map(|path| Suspect { path, is_certain: true, is_spare: false }).collect();
    let mut collide = |is_certain: bool, mark: Mark| {
        let (paths, points): (Vec<_>, Vec<_>) =
            family.clone().filter_map(|path| Some((path, mark(&ends[path])?))).unzip();
        for (index, leader) in
            clusters(space, &points).into_iter().enumerate().filter(|(index, leader)| index != leader)
        {
            suspects.push(Suspect { path: paths[leader], is_certain, is_spare: false });
            suspects.push(Suspect { path: paths[index], is_certain, is_spare: is_certain });
        }
    };
    collide(true, |end| (end.fate == Fate::Regular).then_some((&end.point, end.error)));
    collide(false, |end| end.trail.as_ref().map(|trail| (&trail.point, trail.error)));
    let homogenisers = family.filter_map(|path| Some((path, &ends[path].trail.as_ref()?.homogenisers[..])));
    let merged = sudden_mergers(homogenisers.collect());
    suspects.extend(merged.into_iter().map(|path| Suspect { path, is_certain: false, is_spare: false }));
    suspects
}

/// The diverging paths that are one now, and were far apart four decades before. Paths that only
/// approach each other do it slowly.
fn sudden_mergers(mut paths: Vec<(usize, &[C64])>) -> Vec<usize> {
    let gap = |a: &[C64], b: &[C64], level: usize| size(a[level] - b[level]) / size(a[level]);
    let mut merged = Vec::new();
    for level in 2.. {
        paths.retain(|(_, homogenisers)| homogenisers.len() > level);
        if paths.is_empty() {
            break;
        }
        // The paths of one cycle have one size, and differ in phase.
        paths.sort_by(|a, b| a.1[level].re.total_cmp(&b.1[level].re));
        for (index, &(path, a)) in paths.iter().enumerate() {
            let highest = a[level].re + MERGED * size(a[level]);
            let mut near = paths[index + 1..].iter().take_while(|(_, b)| b[level].re <= highest);
            if let Some(&(other, b)) = near.find(|(_, b)| gap(a, b, level) <= MERGED)
                && gap(a, b, level - 2) > APART
            {
                merged.extend([path, other]);
            }
        }
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sudden_merger_is_a_jump_and_a_slow_approach_is_not() {
        let path = |gap: fn(i32) -> f64| -> Vec<_> {
            (0..12).map(|level| C64::new(1.0, gap(level)) * 0.1f64.powi(level)).collect()
        };
        let (plain, slow) = (path(|_| 0.0), path(|level| 0.1f64.powi(level)));
        let sudden = path(|level| if level < 4 { 0.5 } else { 0.0 });
        assert!(sudden_mergers(vec![(0, &plain), (1, &slow)]).is_empty());
        assert_eq!(BTreeSet::from_iter(sudden_mergers(vec![(0, &plain), (1, &sudden)])), [0, 1].into());
    }
}

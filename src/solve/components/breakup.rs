//! Monodromy breakup. Points that a loop joins lie on one component, and a group of points that
//! passes the trace test is all of its component.

use std::collections::BTreeMap;

use super::deflation::Sheet;
use super::loops::FRUITLESS_LOOPS;
use super::unions::{least_unions, split};
use crate::error::Result;
use crate::homotopy::Linear;
use crate::solve::problem::Problem;
use crate::solve::run::Run;
use crate::solve::trace::{Bend, Shift};
use crate::solve::witness::{Variety, WitnessSet};
use crate::track::{Care, clusters};

/// A long shift makes a partial component's bend stand far above the rounding. Double-double tells a small
/// circle far away from a pair of lines.
const SHIFT: Shift = Shift { distance: 0.3, care: Care::Wary, most_rounding: 0.0 };
const MATCH_ERROR: f64 = 1e-10;
const CLOSE: f64 = 1e-6;
const CLOSE_SHIFTS: usize = 5;
/// Rounding below this cannot hide that a part of a group passes the test by itself.
const SHARP: f64 = 1e-14;

impl Run {
    pub(in crate::solve) fn decompose(&mut self, problem: &Problem, variety: &mut Variety) -> Result<()> {
        for set in std::mem::take(&mut variety.sets) {
            if set.dimension == 0 || set.is_irreducible {
                variety.sets.push(set);
                continue;
            }
            self.tracker.begin(format!("decomposing dimension {}", set.dimension));
            let (mut parts, mut rest) = (Vec::new(), vec![true; set.points.len()]);
            for sheet in self.sheets(&problem.equations, &set)? {
                for group in self.confirmed_groups(&sheet, &variety.slices[..set.dimension])? {
                    let members = group.iter().map(|&index| sheet.members[index]);
                    members.clone().for_each(|member| rest[member] = false);
                    let points = members.map(|member| set.points[member].clone()).collect();
                    parts.push(WitnessSet { dimension: set.dimension, points, is_irreducible: true });
                }
            }
            parts.sort_by_key(|part| std::cmp::Reverse((part.points.len(), part.points[0].multiplicity)));
            variety.sets.append(&mut parts);
            let points: Vec<_> =
                set.points.into_iter().zip(rest).filter(|pair| pair.1).map(|pair| pair.0).collect();
            if !points.is_empty() {
                self.doubt(format!(
                    "witness points of dimension {} that the trace test does not assign to a component are listed together: {}",
                    set.dimension,
                    points.len()
                ));
                variety.sets.push(WitnessSet { dimension: set.dimension, points, is_irreducible: false });
            }
        }
        Ok(())
    }

    /// Parts the components that a loop joined by a jump. Where points are close, the shift behind
    /// `bends` can have jumped too, so it is repeated, and most repeats must have been able to show a split.
    fn split_all(
        &mut self,
        sheet: &Sheet,
        slices: &[Linear],
        mut groups: Vec<Vec<usize>>,
        mut bends: Vec<Option<Bend>>,
    ) -> Result<Vec<Vec<usize>>> {
        let is_crowded = |group: &Vec<usize>| {
            let points: Vec<_> = group.iter().map(|&index| (&sheet.points[index][..], CLOSE)).collect();
            clusters(&sheet.equations.space, &points)
                .into_iter()
                .enumerate()
                .any(|(own, leader)| own != leader)
        };
        let (mut whole, mut sharp_tests) = (Vec::new(), vec![0; bends.len()]);
        for _ in 0..CLOSE_SHIFTS {
            let parts = groups.into_iter().flat_map(|group| split(group, &bends));
            let apart: Vec<_>;
            (groups, apart) = parts.partition(is_crowded);
            whole.extend(apart);
            if groups.is_empty() {
                return Ok(whole);
            }
            let is_sharp = |group: &&Vec<usize>| {
                Bend::total(group.iter().map(|&point| bends[point])).is_some_and(|total| total.error < SHARP)
            };
            groups.iter().filter(is_sharp).flatten().for_each(|&point| sharp_tests[point] += 1);
            bends =
                sheet.sliced(slices).bends(&self.tracker, &sheet.points, |_| 0.0, SHIFT, &mut self.random)?;
        }
        whole.extend(groups.into_iter().filter(|group| 2 * sharp_tests[group[0]] > CLOSE_SHIFTS));
        Ok(whole)
    }

    /// The groups of a sheet's points that are irreducible components.
    fn confirmed_groups(&mut self, sheet: &Sheet, slices: &[Linear]) -> Result<Vec<Vec<usize>>> {
        let sliced = sheet.sliced(slices);
        let mut bends = Vec::new();
        for _ in 0..3 {
            bends = sliced.bends(&self.tracker, &sheet.points, |_| 0.0, SHIFT, &mut self.random)?;
            if bends.iter().all(Option::is_some) {
                break;
            }
        }
        // Each point's label is the first point of its group.
        let mut labels: Vec<usize> = (0..sheet.points.len()).collect();
        let mut fruitless = 0;
        loop {
            let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
            labels
                .iter()
                .enumerate()
                .for_each(|(point, &label)| groups.entry(label).or_default().push(point));
            let (mut whole, partial): (Vec<_>, Vec<_>) =
                groups.into_values().partition(|group| Bend::cancel(group.iter().map(|&point| bends[point])));
            if partial.is_empty() || fruitless >= 4 * FRUITLESS_LOOPS {
                whole.extend(least_unions(&partial, &bends));
                return self.split_all(sheet, slices, whole, bends);
            }
            let open = partial.concat();
            let points: Vec<_> = open.iter().map(|&index| &sheet.points[index]).collect();
            let (count, returned) = self.loops(sliced, &points)?;
            let ends = returned.iter().map(|(_, found)| (&found.point[..], found.error));
            let all: Vec<_> = points.iter().map(|point| (&point[..], MATCH_ERROR)).chain(ends).collect();
            fruitless += count;
            for ((origin, _), &image) in
                returned.iter().zip(&clusters(&sheet.equations.space, &all)[open.len()..])
            {
                let Some(&image) = open.get(image) else { continue };
                let (a, b) = (labels[open[*origin]], labels[image]);
                if a != b {
                    labels.iter_mut().filter(|label| **label == a.max(b)).for_each(|label| *label = a.min(b));
                    fruitless = 0;
                }
            }
        }
    }
}

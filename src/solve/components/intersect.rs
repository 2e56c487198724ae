//! Adds equations to a solved system, by taking up the cascade from each witness set.

use std::collections::BTreeMap;

use super::deflation::Sheet;
use crate::error::Result;
use crate::homotopy::{Graded, Linear};
use crate::numeric::C64;
use crate::solve::cascade::Cascade;
use crate::solve::problem::Problem;
use crate::solve::run::Run;
use crate::solve::vanishing::RoughTest;
use crate::solve::witness::{Found, Variety, WitnessSet, accumulate, merge};

impl Run {
    /// `variety` solves the equations of `problem` that come before `first_added`.
    pub(in crate::solve) fn intersect(
        &mut self,
        problem: &Problem,
        first_added: usize,
        variety: Variety,
    ) -> Result<Variety> {
        if problem.is_inconsistent {
            return Ok(Variety::default());
        }
        let all = problem.sources.iter().copied().zip(problem.equations.polynomials.iter().cloned());
        let (earlier, added): (Vec<_>, Vec<_>) = all.partition(|(source, _)| *source < first_added);
        let mut solved = problem.equations.clone();
        solved.polynomials = earlier.into_iter().map(|(_, polynomial)| polynomial).collect();

        let mut candidates: BTreeMap<usize, Vec<Found>> = BTreeMap::new();
        // Components of one dimension go together, so that a jump between them meets a second path.
        let mut wholes: BTreeMap<usize, Vec<Found>> = BTreeMap::new();
        variety.sets.into_iter().for_each(|set| wholes.entry(set.dimension).or_default().extend(set.points));
        for (dimension, points) in wholes.into_iter().rev() {
            let mut set = WitnessSet { dimension, points, is_irreducible: false };
            if set.dimension == 0 {
                // A singular point need not be deflated only to be put into an equation.
                let test = RoughTest::new(&problem.equations, &problem.all);
                let singular = set.points.extract_if(.., |found| found.is_singular);
                candidates
                    .entry(0)
                    .or_default()
                    .extend(singular.filter(|found| test.all_vanish(&found.point, found.error)));
            }
            for sheet in self.sheets(&solved, &set)? {
                let known = &set.points[sheet.members[0]];
                for (dimension, found) in self.resume(problem, sheet, &set, &variety.slices, &added)? {
                    candidates.entry(dimension).or_default().extend(found.into_iter().map(|mut found| {
                        found.point.truncate(problem.space().coordinates());
                        Found {
                            multiplicity: found.multiplicity * known.multiplicity,
                            is_singular: found.is_singular || known.is_singular,
                            ..found
                        }
                    }));
                }
            }
        }
        for points in candidates.values_mut() {
            *points = merge(problem.space(), std::mem::take(points), accumulate);
        }
        self.without_redundant(problem, variety.slices, candidates)
    }

    fn resume(
        &mut self,
        problem: &Problem,
        sheet: Sheet,
        set: &WitnessSet,
        slices: &[Linear],
        added: &[(usize, Graded)],
    ) -> Result<BTreeMap<usize, Vec<Found>>> {
        let Sheet { mut equations, rows, members, points } = sheet;
        let groups = equations.space.groups.len();
        let padded = added.iter().map(|(_, polynomial)| {
            let mut degrees = polynomial.degrees.clone();
            degrees.resize(groups, 0);
            Graded { degrees, ..*polynomial }
        });
        equations.polynomials.splice(rows..rows, padded);
        for weights in &mut equations.mixing {
            weights.splice(rows..rows, vec![C64::ZERO; added.len()]);
        }
        let mut all_slices: Vec<_> =
            (0..groups).map(|group| vec![equations.space.random_form(group, &mut self.random)]).collect();
        all_slices[0].splice(0..0, slices[..set.dimension].iter().cloned());
        let mut counts = vec![0; groups];
        counts[0] = set.dimension;
        let mut cascade = Cascade {
            equations,
            sources: vec![0; rows].into_iter().chain(added.iter().map(|(source, _)| *source)).collect(),
            depth: problem.depth,
            slices: all_slices,
            rows,
            end: rows + added.len(),
            is_randomised: false,
            carried: BTreeMap::new(),
            solutions: BTreeMap::new(),
            skipped_types: false,
        };
        let simple = |(member, point): (usize, _)| Found {
            point,
            multiplicity: 1,
            is_singular: false,
            ..set.points[member]
        };
        cascade
            .admit(self, BTreeMap::from([(counts, members.into_iter().zip(points).map(simple).collect())]))?;
        while !cascade.is_finished() {
            cascade.advance(self)?;
        }
        Ok(cascade.solutions)
    }
}

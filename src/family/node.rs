//! The solutions that monodromy knows for one choice of values, in their orbits under the user's symmetries.

use super::classes::Classes;
use super::scaled::ScaledFamily;
use crate::endgame::clusters;
use crate::error::{Error, Result};
use crate::formats::Substitution;
use crate::numeric::{Cdd, narrow_all};
use crate::solve::vanishing::ROUGH_ERROR;
use crate::solve::witness::Found;
use crate::track::thresholds::DOUBLE_ERROR;

/// By this much an image may be less accurate than the solution that it comes from.
const LOSS: f64 = 8.0;

pub(super) struct Node<'a> {
    family: &'a ScaledFamily,
    symmetries: &'a [Substitution],
    pub values: Vec<Cdd>,
    /// In the order of their discovery.
    pub found: Vec<Found>,
    orbits: Classes,
}

impl<'a> Node<'a> {
    pub fn new(family: &'a ScaledFamily, symmetries: &'a [Substitution], values: Vec<Cdd>) -> Self {
        Node { family, symmetries, values, found: Vec::new(), orbits: Classes::default() }
    }

    /// The solution whose paths serve its whole orbit.
    pub fn representative(&self, solution: usize) -> usize {
        self.orbits.first(solution)
    }

    /// Keeps the points that are new, with their orbits. Returns each point's representative.
    pub fn admit(&mut self, arrivals: Vec<Found>) -> Result<Vec<usize>> {
        let mut mapped = self.found.len();
        let positions = self.insert(arrivals);
        while mapped < self.found.len() && !self.symmetries.is_empty() {
            let fresh = mapped..self.found.len();
            mapped = fresh.end;
            for symmetry in self.symmetries {
                let images = self.found[fresh.clone()].iter().map(|found| self.image(found, symmetry));
                for (source, image) in fresh.clone().zip(self.insert(images.collect::<Result<_>>()?)) {
                    self.orbits.join(source, image);
                }
            }
        }
        Ok(positions.into_iter().map(|own| self.representative(own)).collect())
    }

    fn image(&self, found: &Found, symmetry: &Substitution) -> Result<Found> {
        let (family, problem) = (self.family, &self.family.problem);
        let parameters = narrow_all(&family.units.unscale(&self.values));
        let point = problem.point_at(&symmetry.at(&problem.to_user(&found.point), &parameters));
        if family.describer().residual(&point, &narrow_all(&self.values)) > ROUGH_ERROR {
            let shown = &symmetry.shown;
            return Err(Error::Invalid(format!(
                "{shown} is no symmetry: it takes a solution to a point that is none"
            )));
        }
        Ok(Found { point, error: (LOSS * (found.error + DOUBLE_ERROR)).min(ROUGH_ERROR), ..found.clone() })
    }

    /// Returns each point's position.
    fn insert(&mut self, arrivals: Vec<Found>) -> Vec<usize> {
        if arrivals.is_empty() {
            return Vec::new();
        }
        let known = &mut self.found;
        let all: Vec<_> = known.iter().chain(&arrivals).map(|found| (&found.point, found.error)).collect();
        let (leaders, old) = (clusters(self.family.space(), &all), known.len());
        let mut positions: Vec<usize> = Vec::with_capacity(arrivals.len());
        for (index, found) in (old..).zip(arrivals) {
            positions.push(match leaders[index] {
                leader if leader < old => leader,
                leader if leader < index => positions[leader - old],
                _ => {
                    known.push(found);
                    known.len() - 1
                }
            });
        }
        positions
    }
}

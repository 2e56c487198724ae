//! Products of projective spaces, their points and their linear forms.

use std::ops::Range;

use crate::numeric::{C64, Cdd, Random, largest_size, narrow, size, widen_all};
use crate::slp::{Coefficient, Graph, Value};

/// The first coordinate of each group is its homogeniser, which vanishes at infinity.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Space {
    pub groups: Vec<Range<usize>>,
}

impl Space {
    pub fn new(dimensions: &[usize]) -> Self {
        let mut end = 0;
        let groups = dimensions.iter().map(|dimension| {
            end += dimension + 1;
            end - dimension - 1..end
        });
        Space { groups: groups.collect() }
    }

    pub fn coordinates(&self) -> usize {
        self.groups.last().map_or(0, |group| group.end)
    }

    pub fn dimension(&self) -> usize {
        self.coordinates() - self.groups.len()
    }

    /// Scales each group so that its largest coordinate has size one.
    pub fn normalise(&self, point: &mut [C64]) {
        for group in &self.groups {
            let scale = 1.0 / largest_size(&point[group.clone()]);
            point[group.clone()].iter_mut().for_each(|c| *c *= scale);
        }
    }

    /// The smallest homogeniser of a normalised point: the inverse of the point's affine size.
    pub fn least_homogeniser(&self, point: &[C64]) -> f64 {
        self.groups.iter().map(|group| size(point[group.start])).fold(1.0, f64::min)
    }

    /// A generic form, whose values at normalised points are of size about one.
    pub fn random_form(&self, group: usize, random: &mut Random) -> Linear {
        let range = self.groups[group].clone();
        let scale = (range.len() as f64).sqrt().recip();
        let coefficients: Vec<_> = random.vector(range.len()).iter().map(|c| c * scale).collect();
        Linear { group, first: range.start, coefficients: widen_all(&coefficients) }
    }
}

/// A linear form in the coordinates of one group.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Linear {
    pub group: usize,
    /// The coordinate that the first coefficient belongs to.
    pub first: usize,
    pub coefficients: Vec<Cdd>,
}

impl Linear {
    /// With the coefficients as data.
    pub fn value(&self, graph: &mut Graph) -> Value {
        let term = |(symbol, &c): (usize, &Cdd)| graph.symbol(symbol).scaled(Coefficient::data(c));
        let terms = (self.first..).zip(&self.coefficients).map(term).collect();
        graph.sum(terms)
    }

    pub fn at(&self, point: &[C64]) -> C64 {
        self.coefficients.iter().zip(&point[self.first..]).map(|(&c, x)| narrow(c) * x).sum()
    }

    pub fn scaled(mut self, factor: Cdd) -> Self {
        self.coefficients.iter_mut().for_each(|c| *c *= factor);
        self
    }
}

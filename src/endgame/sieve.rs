//! Keeps only a short key of each root that the user has no use for, where the root is found.

use super::{End, Fate, Keys, Sighting};
use crate::numeric::{C64, largest_position, size};
use crate::slp::{Bounded, Evaluator};

/// A root is plainly not real if a ratio of two coordinates has this much of an imaginary part.
const PLAINLY_COMPLEX: f64 = 1e-5;
/// The residual of a root that needs no second look.
const PLAIN_RESIDUAL: f64 = 1e-12;

/// For equations in one group, whose real solutions are the user's real ones.
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Sieve {
    pub equations: Evaluator<Bounded>,
}

impl Sieve {
    /// Takes out the regular ends that plainly solve the equations and are not real. `first` is the first one's path.
    pub fn sift(&self, first: usize, ends: &mut Vec<End>) -> Vec<Sighting> {
        let is_complex = |end: &End| {
            let pivot = end.point[largest_position(&end.point)].conj();
            end.point.iter().any(|x| (x * pivot).im.abs() > PLAINLY_COMPLEX)
        };
        let complex: Vec<_> =
            (first..).zip(&*ends).filter(|(_, end)| end.fate == Fate::Regular && is_complex(end)).collect();
        let Some(keys) = complex.first().map(|(_, end)| Keys::new(end.point.len())) else {
            return Vec::new();
        };
        let symbol = |(_, end): &(usize, &End), index: usize| {
            let (value, unit): (C64, _) = (end.point[index], size(end.point[0]));
            Bounded { value, terms: size(value).max(unit) }
        };
        let sight = |&(path, end): &(usize, &End), values: &[Bounded]| {
            values
                .iter()
                .all(|own| size(own.value) <= PLAIN_RESIDUAL * own.terms)
                .then(|| keys.sighting(path, end))
        };
        let sightings: Vec<_> =
            self.equations.map_abreast(&complex, symbol, sight).into_iter().flatten().collect();
        let (mut paths, mut sifted) = (first.., sightings.iter().map(|own| own.path as usize).peekable());
        ends.retain(|_| paths.next().is_some_and(|path| sifted.next_if_eq(&path).is_none()));
        sightings
    }
}

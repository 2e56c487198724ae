//! Works on roots where they are found, so that rank 0 need not: it keeps only a short key of those that the
//! user has no use for, and refines the others.

use crate::endgame::{End, Fate, Keys, Sighting};
use crate::error::Result;
use crate::homotopy::Kept;
use crate::numeric::{C64, Random, largest_position, size};
use crate::slp::{Bounded, Evaluator};
use crate::solve::Options;
use crate::solve::problem::{Problem, Scaled, Setup};
use crate::solve::witness::Found;
use crate::track::Tracker;

/// A root is plainly not real if a ratio of two coordinates has this much of an imaginary part.
const PLAINLY_COMPLEX: f64 = 1e-5;
/// The residual of a root that needs no second look.
const PLAIN_RESIDUAL: f64 = 1e-12;

/// All that a rank needs to make a sieve.
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Mesh {
    source: Scaled,
    keep_order: bool,
    /// A message has no room for the further digits that a user may want.
    refines: bool,
}

impl Mesh {
    pub(super) fn of(problem: &Problem, options: &Options) -> Mesh {
        let refines = options.digits.is_none() && problem.has_real_coefficients;
        Mesh { source: problem.source(), keep_order: options.keep_order, refines }
    }
}

/// For equations in one group, whose real solutions are the user's real ones.
pub(crate) struct Sieve {
    pub mesh: Mesh,
    problem: Problem,
    equations: Evaluator<Bounded>,
    programs: Kept,
}

impl Sieve {
    pub fn new(mesh: Mesh) -> Result<Sieve> {
        let setup = Setup { keep_order: mesh.keep_order, ..Setup::default() };
        let problem = Problem::of(&mesh.source, &setup, &mut Random::fixed())?;
        let equations = Evaluator::new(&problem.equations.graph, &problem.all);
        Ok(Sieve { mesh, problem, equations, programs: Kept::default() })
    }

    /// `first` is the first end's path.
    pub fn sift(&self, tracker: &Tracker, first: usize, ends: &mut Vec<End>) -> Result<Vec<Sighting>> {
        let sightings = self.take_complex(first, ends);
        if self.mesh.refines {
            let mut regular: Vec<_> = ends.iter_mut().filter(|end| end.fate == Fate::Regular).collect();
            let mut found: Vec<_> = regular.iter().map(|end| Found::from(End::clone(end))).collect();
            self.problem.give_digits(tracker, None, &mut found, &[], Some(&self.programs))?;
            for (end, found) in regular.iter_mut().zip(found).filter(|pair| pair.1.point.precise.is_none()) {
                (end.point, end.error) = (found.point, found.error);
            }
        }
        Ok(sightings)
    }

    /// Takes out the regular ends that plainly solve the equations and are not real.
    fn take_complex(&self, first: usize, ends: &mut Vec<End>) -> Vec<Sighting> {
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

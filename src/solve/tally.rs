//! One attempt's answer, and the facts about it by which it is judged.

use super::books::Books;
use super::digits::{parting_digits, singular_digits};
use super::problem::Problem;
use super::witness::{Found, Variety, singular_size};
use crate::count::bezout_number;
use crate::endgame::{Answer, Tally, clusters};
use crate::numeric::C64;

/// Points this close pass for conjugates.
const PAIRING_ERROR: f64 = 1e-9;

pub(crate) struct Solved {
    pub problem: Problem,
    pub variety: Variety,
    pub books: Books,
    tally: Tally,
}

impl Answer for Solved {
    fn tally(&self) -> Tally {
        self.tally
    }
}

impl Solved {
    /// Checks the facts that a whole list of isolated solutions must agree with, however it was found.
    /// `digits` are the decimal ones that the user wants.
    pub fn new(problem: Problem, variety: Variety, mut books: Books, digits: Option<usize>) -> Solved {
        let (equations, isolated) = (&problem.equations, variety.isolated());
        let is_square = equations.polynomials.len() == equations.freedom();
        let singular = || isolated.iter().filter(|found| found.is_singular);
        let regular = (isolated.len() - singular().count()) as u64 + books.streamed;
        let meets_bound = books.bound == Some(regular) || meets_bound(&problem, &variety);
        if is_square && singular().any(|found| found.multiplicity == 1) {
            books.doubt("only one path ends at a singular solution, so another was lost".into());
        }
        if !meets_bound
            && books.doubts.is_empty()
            && problem.has_real_coefficients
            && !are_paired(&problem, isolated)
        {
            books.doubt("the coefficients are real, but some solution's conjugate was not found".into());
        }
        let has_zero = |found: &Found| {
            found.point.contains(&C64::ZERO) || !problem.has_real_coefficients && problem.is_real(found)
        };
        let largest = variety.sets.iter().map(|set| set.dimension).max().filter(|&dimension| dimension > 0);
        let degree = |dimension| variety.points_of(dimension).count() as u64;
        let tally = Tally {
            regular,
            singular: singular().count() as u64,
            // A singular solution with one path has no known multiplicity, so no count can be met with it.
            with_multiplicity: is_square.then(|| {
                let known = isolated.iter().filter(|found| !found.is_singular || found.multiplicity > 1);
                known.map(|found| u64::from(found.multiplicity)).sum()
            }),
            squares: is_square
                .then(|| isolated.iter().map(|found| u64::from(found.multiplicity).pow(2)).sum()),
            largest_set: largest.map(|dimension| (dimension, degree(dimension))),
            is_exhaustive: books.omitted.is_empty(),
            meets_bound,
            has_doubts: !books.doubts.is_empty(),
            input: problem.input.with_singular_root(singular_size(problem.space(), isolated)),
            has_singular_zeros: singular().any(has_zero),
            singular_digits: singular_digits(&problem, isolated, digits),
            parting_digits: parting_digits(&problem),
        };
        Solved { problem, variety, books, tally }
    }
}

/// Whether the regular points of the expected dimension are as many as Bézout's theorem allows.
fn meets_bound(problem: &Problem, variety: &Variety) -> bool {
    let (equations, groups) = (&problem.equations, problem.space().groups.len());
    let Some(dimension) = equations.freedom().checked_sub(equations.polynomials.len()) else { return false };
    let mut dimensions: Vec<_> = (0..groups).map(|group| equations.freedom_of(group)).collect();
    if dimension > 0 && groups > 1 || variety.sets.iter().any(|set| set.dimension != dimension) {
        return false;
    }
    dimensions[0] -= dimension;
    let bound =
        bezout_number(&dimensions, equations.polynomials.iter().map(|polynomial| &polynomial.degrees[..]));
    let points = || variety.points_of(dimension);
    points().all(|found| !found.is_singular)
        && bound.is_some_and(|bound| bound > 0 && bound == points().count() as u64)
}

fn are_paired(problem: &Problem, isolated: &[Found]) -> bool {
    let rounded = |found: &Found| found.point.coordinates.clone().into();
    let conjugates = isolated.iter().map(|found| problem.conjugate(&rounded(found)));
    let all: Vec<_> = isolated.iter().map(rounded).chain(conjugates).collect();
    let errors = isolated.iter().cycle().map(|found| PAIRING_ERROR + 10.0 * found.error);
    clusters(problem.space(), &all.iter().zip(errors).collect::<Vec<_>>())
        .into_iter()
        .all(|leader| leader < isolated.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::System;
    use crate::solve::{Options, Run, strategy};

    #[test]
    fn a_missing_conjugate_and_a_lone_singular_root_are_doubts() {
        for text in ["x*y - 1; x^2*y^2 + x^2", "hom_variable_group x, y, z; x^2 + z^2; y - z"] {
            let mut run = Run::new(&Options::default()).unwrap();
            let solved = strategy::solve(&mut run, &System::parse(text).unwrap(), false, None).unwrap();
            let doubts = |edit: fn(&mut Vec<Found>)| {
                let mut variety = solved.variety.clone();
                edit(&mut variety.sets[0].points);
                Solved::new(solved.problem.clone(), variety, Books::default(), None).books.doubts.concat()
            };
            assert_eq!(doubts(|roots| assert_eq!(roots.len(), 2)), "");
            assert!(doubts(|roots| roots.truncate(1)).contains("conjugate"));
            assert!(doubts(|roots| roots[0].is_singular = true).contains("only one path"));
            let mut lone = solved.variety.clone();
            lone.sets[0].points[0].is_singular = true;
            let tally = Solved::new(solved.problem.clone(), lone, Books::default(), None).tally;
            assert_eq!(tally.with_multiplicity, Some(1));
        }
    }
}

//! Facts that a whole list of isolated solutions must agree with, however it was found.

use super::problem::Problem;
use super::run::Run;
use super::witness::Found;
use crate::track::clusters;

pub(super) const UNPAIRED: &str = "the coefficients are real, but some solution's conjugate was not found";
const LONE: &str = "a solution seems singular but only one path ends there: \
                    it is too ill-conditioned for 32 digits, or another path was lost";

/// Points this close pass for conjugates.
const PAIRING_ERROR: f64 = 1e-9;

impl Run {
    pub(super) fn check_consistency(&mut self, problem: &Problem, isolated: &[Found]) {
        // A singular root of a square system has a multiplicity of two or more.
        let is_square = problem.equations.polynomials.len() == problem.equations.freedom();
        if is_square && isolated.iter().any(|found| found.is_singular && found.multiplicity == 1) {
            self.doubt(LONE.into());
        }
        // Only a path that seemed to diverge can have lost a root unnoticed.
        let may_have_lost = self.doubts.is_empty() && self.tracker.counts().at_infinity > 0;
        if may_have_lost && problem.has_real_coefficients && !are_paired(problem, isolated) {
            self.doubt(UNPAIRED.into());
        }
    }
}

fn are_paired(problem: &Problem, isolated: &[Found]) -> bool {
    let conjugates: Vec<_> = isolated.iter().map(|found| problem.conjugate(&found.point)).collect();
    let points = isolated.iter().map(|found| &found.point).chain(&conjugates);
    let errors = isolated.iter().cycle().map(|found| PAIRING_ERROR + 10.0 * found.error);
    let points: Vec<_> = points.map(Vec::as_slice).zip(errors).collect();
    clusters(problem.space(), &points).into_iter().all(|leader| leader < isolated.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::System;
    use crate::solve::Options;

    #[test]
    fn a_missing_conjugate_and_a_lone_singular_root_are_doubts() {
        for text in ["x*y - 1; x^2*y^2 + x^2", "hom_variable_group x, y, z; x^2 + z^2; y - z"] {
            let mut run = Run::new(&Options::default()).unwrap();
            let (problem, mut variety) = run.solve(&System::parse(text).unwrap(), false).unwrap();
            let mut roots = variety.sets.remove(0).points;
            assert!(roots.len() == 2 && are_paired(&problem, &roots) && !are_paired(&problem, &roots[..1]));
            assert!(run.doubts.is_empty());
            roots[0].is_singular = true;
            run.check_consistency(&problem, &roots);
            assert_eq!(run.doubts, [LONE]);
        }
    }
}

//! Whether a result is the known answer.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::Zero;
use ugen::{Complex64, Solution, Solutions};

use super::exact::{Number, decimal, rounded};
use super::recipe::Case;

/// Of each coordinate's own size.
const TOLERANCE: f64 = 1e-9;

/// The error is the first difference, in words.
pub fn compare(case: &Case, result: &Solutions) -> Result<(), String> {
    let mut degrees = BTreeMap::new();
    for component in &result.components {
        *degrees.entry(component.dimension).or_insert(0) += component.degree;
    }
    if degrees != case.set.into_iter().collect() {
        return Err(format!("degrees by dimension {degrees:?}, wanted {:?}", case.set));
    }
    if result.solutions.len() != case.isolated.len() {
        return Err(format!("{} isolated roots, wanted {}", result.solutions.len(), case.isolated.len()));
    }
    let known = Known::new(case);
    let mut taken = vec![false; case.isolated.len()];
    for solution in &result.solutions {
        let fault = |cause: &str| {
            let coordinates: Vec<_> = solution.x.iter().map(|x| format!("{x:e}")).collect();
            format!("({}) {cause}", coordinates.join(", "))
        };
        let point = stated_point(solution).ok_or_else(|| fault("has a coordinate that is no number"))?;
        let index = known.nearest(&solution.x, &point).ok_or_else(|| fault("is not a root"))?;
        if std::mem::replace(&mut taken[index], true) {
            return Err(fault("is listed twice, or not told from its neighbour"));
        }
        let root = &case.isolated[index];
        let found = (solution.real, solution.singular, solution.multiplicity);
        let wanted = (root.x.iter().all(|x| x.im.is_zero()), root.multiplicity > 1, root.multiplicity);
        if found != wanted {
            return Err(fault(&format!("has (real, singular, multiplicity) {found:?}, wanted {wanted:?}")));
        }
    }
    Ok(())
}

/// The coordinates, with all the digits that the result gives.
fn stated_point(solution: &Solution) -> Option<Vec<Number>> {
    let exact = BigRational::from_float;
    match &solution.precise {
        Some(digits) => digits.iter().map(|[re, im]| Some(Number::new(decimal(re)?, decimal(im)?))).collect(),
        None => solution.x.iter().map(|x| Some(Number::new(exact(x.re)?, exact(x.im)?))).collect(),
    }
}

struct Known<'a> {
    case: &'a Case,
    rounded: Vec<Vec<Complex64>>,
    /// A zero has no size of its own. It gets the smallest that its variable has otherwise.
    zero_sizes: Vec<f64>,
}

impl<'a> Known<'a> {
    fn new(case: &'a Case) -> Self {
        let rounded: Vec<Vec<_>> =
            case.isolated.iter().map(|root| root.x.iter().map(rounded).collect()).collect();
        let smallest = |i: usize| {
            rounded.iter().map(|x| x[i].norm()).filter(|&size| size > 0.0).fold(case.units[i], f64::min)
        };
        Known { case, zero_sizes: (0..case.equations.len()).map(smallest).collect(), rounded }
    }

    fn size(&self, root: usize, i: usize) -> f64 {
        Some(self.rounded[root][i].norm()).filter(|&size| size > 0.0).unwrap_or(self.zero_sizes[i])
    }

    fn is_near(&self, x: &[Complex64], root: usize) -> bool {
        x.len() == self.zero_sizes.len()
            && (0..x.len()).all(|i| (x[i] - self.rounded[root][i]).norm() <= TOLERANCE * self.size(root, i))
    }

    /// Among the roots within the tolerance of both forms of a solution. Those of a cluster all
    /// are, so their distances are compared exactly, with the same weights.
    fn nearest(&self, x: &[Complex64], point: &[Number]) -> Option<usize> {
        let from_digits: Vec<_> = point.iter().map(rounded).collect();
        let is_candidate = |&root: &usize| self.is_near(x, root) && self.is_near(&from_digits, root);
        let candidates: Vec<_> = (0..self.rounded.len()).filter(is_candidate).collect();
        let &[first, _, ..] = &candidates[..] else { return candidates.first().copied() };
        let distance = |&root: &usize| -> BigRational {
            let size = |i| BigRational::from_float(self.size(first, i)).unwrap();
            let square = |i: usize| (&point[i] - &self.case.isolated[root].x[i]).norm_sqr() / size(i).pow(2);
            (0..point.len()).map(square).sum()
        };
        candidates.iter().map(|root| (distance(root), *root)).min().map(|(_, root)| root)
    }
}

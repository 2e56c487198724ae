//! Faugère's F4 algorithm, with the pairs of lowest degree first.

use super::matrix::{Matrix, Multiple};
use super::monomials::ONE;
use super::pairs::Basis;
use super::ring::{Polynomial, Ring};

/// A minimal Gröbner basis of nonzero polynomials.
pub(super) fn groebner_basis(ring: &mut Ring, equations: &[Polynomial]) -> Option<Basis> {
    let mut basis = Basis::default();
    // An equation waits for its degree, like a pair, so that those of lower degree reduce it.
    let mut waiting: Vec<_> = equations.iter().collect();
    let mut columns = Vec::new();
    loop {
        ring.budget.spend(1000 + 4 * (basis.pairs.len() + waiting.len()))?;
        let degree = |monomial| ring.monomials.degree(monomial);
        let leading = basis.pairs.iter().map(|pair| pair.lcm).chain(waiting.iter().map(|f| f.leading()));
        let Some(lowest) = leading.map(degree).min() else { return Some(basis) };
        let mut rows: Vec<Multiple> =
            waiting.extract_if(.., |f| degree(f.leading()) == lowest).map(|f| (ONE, f)).collect();
        let pairs = basis.pairs.extract_if(.., |pair| degree(pair.lcm) == lowest);
        let mut halves: Vec<_> =
            pairs.flat_map(|pair| pair.members.map(|member| (pair.lcm, member))).collect();
        ring.budget.spend(40 * halves.len())?;
        halves.sort_unstable();
        halves.dedup();
        for (lcm, member) in halves {
            // The reducer's multiple enters the matrix anyway, as a pivot.
            if basis.reducer(ring, lcm)? != Some(member) {
                let polynomial = &basis.polynomials[member];
                rows.push((ring.monomials.quotient(lcm, polynomial.leading())?, polynomial));
            }
        }
        let found = Matrix::new(ring, &basis, &rows, &mut columns)?.new_polynomials(ring)?;
        if let Some(unit) = found.last().filter(|f| f.leading() == ONE) {
            return Some(Basis {
                polynomials: vec![unit.clone()],
                minimal: vec![(ONE, 0)],
                pairs: Vec::new(),
            });
        }
        // The largest comes first, so none is a multiple of an earlier one.
        found.into_iter().try_for_each(|polynomial| basis.insert(ring, polynomial))?;
    }
}

/// The reduced Gröbner basis, in which no leading monomial divides another term.
pub(super) fn reduced(ring: &mut Ring, basis: &Basis) -> Option<Vec<Polynomial>> {
    let rows: Vec<_> =
        basis.minimal.iter().map(|&(_, position)| (ONE, &basis.polynomials[position])).collect();
    Matrix::new(ring, basis, &rows, &mut Vec::new())?.with_reduced_tails(ring)
}

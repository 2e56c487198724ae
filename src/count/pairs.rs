//! A basis under construction and its critical pairs, under the criteria of Gebauer and Möller.

use super::monomials::{Monomial, Monomials};
use super::ring::{Polynomial, Ring};

/// Two positions in [`Basis::polynomials`], and the least common multiple of their leading monomials.
pub(super) struct Pair {
    pub members: [usize; 2],
    pub lcm: Monomial,
}

#[derive(Default)]
pub(super) struct Basis {
    /// All are monic.
    pub polynomials: Vec<Polynomial>,
    /// The leading monomials that no other divides, with their polynomials' positions.
    pub minimal: Vec<(Monomial, usize)>,
    pub pairs: Vec<Pair>,
}

impl Basis {
    /// The position of a polynomial whose leading monomial divides this one.
    pub fn reducer(&self, ring: &Ring, monomial: Monomial) -> Option<Option<usize>> {
        let found = self.minimal.iter().position(|&(leading, _)| ring.monomials.divides(leading, monomial));
        ring.budget.spend(10 + found.unwrap_or(self.minimal.len()) * ring.monomials.test_cost())?;
        Some(found.map(|found| self.minimal[found].1))
    }

    /// No leading monomial of the basis may divide that of the new polynomial.
    pub fn insert(&mut self, ring: &mut Ring, polynomial: Polynomial) -> Option<()> {
        let (leading, position) = (polynomial.leading(), self.polynomials.len());
        ring.budget.hold(100 + 8 * polynomial.monomials.len())?;
        self.drop_chained_pairs(ring, leading)?;
        for (other, partner) in self.partners(ring, leading)? {
            ring.budget.hold(2 * size_of::<Pair>())?;
            self.pairs.push(Pair { members: [partner, position], lcm: ring.monomials.lcm(other, leading)? });
        }
        self.minimal.retain(|&(other, _)| !ring.monomials.divides(leading, other));
        self.minimal.push((leading, position));
        self.polynomials.push(polynomial);
        Some(())
    }

    /// Buchberger's chain criterion: two smaller pairs with the new polynomial replace an old one.
    fn drop_chained_pairs(&mut self, ring: &Ring, leading: Monomial) -> Option<()> {
        let monomials = &ring.monomials;
        let mut operations = self.pairs.len() * monomials.test_cost();
        self.pairs.retain(|pair| {
            !monomials.divides(leading, pair.lcm)
                || pair.members.iter().any(|&member| {
                    operations += 2 * monomials.pass_cost();
                    monomials.lcm_degree(self.polynomials[member].leading(), leading)
                        == monomials.degree(pair.lcm)
                })
        });
        ring.budget.spend(operations)
    }

    /// One partner for each minimal least common multiple. A coprime one needs no pair, and among
    /// minimal leading monomials it makes no other pair redundant.
    fn partners(&self, ring: &Ring, leading: Monomial) -> Option<Vec<(Monomial, usize)>> {
        let monomials: &Monomials = &ring.monomials;
        ring.budget.spend(100 + 2 * self.minimal.len() * monomials.test_cost())?;
        let mut candidates: Vec<_> = (self.minimal.iter())
            .filter(|&&(other, _)| !monomials.are_coprime(other, leading))
            .map(|&(other, position)| (monomials.lcm_degree(other, leading), position, other))
            .collect();
        candidates.sort_unstable();
        let mut kept: Vec<(Monomial, usize)> = Vec::new();
        for (_, position, other) in candidates {
            let divisor =
                kept.iter().position(|&(smaller, _)| monomials.divides_lcm(smaller, other, leading));
            let tests = divisor.unwrap_or(kept.len());
            ring.budget.spend(25 + 3 * monomials.pass_cost() + tests * monomials.test_cost())?;
            if divisor.is_none() {
                kept.push((other, position));
            }
        }
        Some(kept)
    }
}

//! The quotient by an ideal with finitely many roots, and multiplication in it.

use rustc_hash::FxHashMap;

use super::field::Residue;
use super::groebner::reduced;
use super::monomials::{Monomial, ONE};
use super::pairs::Basis;
use super::ring::Ring;

/// This many entries of a dense row take the time of one in a sparse row.
const DENSE_SPEEDUP: usize = 8;

/// Coordinates in the standard monomials, without the zeros at the end.
type NormalForm = Vec<Residue>;

pub(super) struct Quotient {
    /// The monomials that no leading monomial divides, from 1 upwards.
    standard: Vec<Monomial>,
    positions: FxHashMap<Monomial, usize>,
    /// The variables that are standard monomials. They generate the quotient.
    pub generators: Vec<usize>,
    /// Of the products of a standard monomial and a variable, as far as they were needed.
    normal_forms: FxHashMap<Monomial, NormalForm>,
}

/// One row of a multiplication matrix, as a sum of two parts.
pub(super) struct Product {
    pub sparse: Vec<(usize, Residue)>,
    pub dense: NormalForm,
}

impl Quotient {
    pub fn new(ring: &mut Ring, basis: &Basis, degree: usize) -> Option<Quotient> {
        ring.budget.hold(degree.checked_mul(200)?)?;
        let mut generators = Vec::new();
        for variable in 0..ring.monomials.variables {
            if basis.reducer(ring, ring.monomials.variable(variable))?.is_none() {
                generators.push(variable);
            }
        }
        let mut standard = vec![ONE];
        for &variable in &generators {
            let mut done = 0;
            while let Some(&monomial) = standard.get(done) {
                let product = ring.monomials.product(monomial, ring.monomials.variable(variable))?;
                if basis.reducer(ring, product)?.is_none() {
                    standard.push(product);
                }
                done += 1;
            }
        }
        ring.monomials.sort(&mut standard, |&monomial| monomial)?;
        standard.reverse();
        let positions: FxHashMap<_, _> = standard.iter().copied().zip(0..).collect();
        let mut normal_forms = FxHashMap::default();
        for polynomial in reduced(ring, basis)? {
            let length = polynomial.monomials.get(1).map_or(0, |largest| positions[largest] + 1);
            ring.budget.spend(5 * polynomial.monomials.len())?;
            ring.budget.hold(100 + 4 * length)?;
            let mut form = vec![0; length];
            for (monomial, &coefficient) in polynomial.monomials.iter().zip(&polynomial.coefficients).skip(1)
            {
                form[positions[monomial]] = ring.field.negate(coefficient);
            }
            normal_forms.insert(polynomial.leading(), form);
        }
        Some(Quotient { standard, positions, generators, normal_forms })
    }

    /// The products of a linear form with each standard monomial. The form is a list of variables
    /// and their coefficients.
    pub fn multiplication(&mut self, ring: &mut Ring, form: &[(usize, Residue)]) -> Option<Vec<Product>> {
        let mut rows = Vec::new();
        for position in 0..self.standard.len() {
            let mut terms = Vec::new();
            for &(variable, coefficient) in form {
                let product =
                    ring.monomials.product(self.standard[position], ring.monomials.variable(variable))?;
                self.find_normal_form(ring, product)?;
                terms.push((product, coefficient));
            }
            let (sparse, border): (Vec<_>, Vec<_>) =
                terms.into_iter().partition(|(monomial, _)| self.positions.contains_key(monomial));
            ring.budget.spend(100 + 20 * form.len())?;
            let mut sparse: Vec<_> =
                sparse.iter().map(|(monomial, c)| (self.positions[monomial], *c)).collect();
            let mut dense = self.combine(ring, &border)?;
            if dense.iter().filter(|&&c| c != 0).count() < dense.len() / DENSE_SPEEDUP {
                ring.budget.release(4 * dense.len());
                sparse.extend(std::mem::take(&mut dense).into_iter().enumerate().filter(|term| term.1 != 0));
            }
            ring.budget.hold(16 * sparse.len())?;
            rows.push(Product { sparse, dense });
        }
        Some(rows)
    }

    fn is_known(&self, monomial: Monomial) -> bool {
        self.positions.contains_key(&monomial) || self.normal_forms.contains_key(&monomial)
    }

    /// As in the algorithm of Faugère, Gianni, Lazard and Mora: such a product is a variable times
    /// a smaller one, whose normal form leads to further smaller ones.
    fn find_normal_form(&mut self, ring: &mut Ring, product: Monomial) -> Option<()> {
        let mut pending = vec![product];
        while let Some(&monomial) = pending.last() {
            ring.budget.spend(20)?;
            if self.is_known(monomial) {
                pending.pop();
                continue;
            }
            let (variable, smaller) = self.split(ring, monomial)?;
            let Some(form) = self.normal_forms.get(&smaller) else {
                pending.push(smaller);
                continue;
            };
            ring.budget.spend(100 + form.len())?;
            let mut terms = Vec::new();
            for (&standard, &coefficient) in self.standard.iter().zip(form).filter(|term| *term.1 != 0) {
                terms.push((ring.monomials.product(standard, variable)?, coefficient));
            }
            ring.budget.spend(10 * terms.len())?;
            let waiting = pending.len();
            // The smallest comes off first, and so the stack stays low.
            pending.extend(terms.iter().rev().map(|term| term.0).filter(|&term| !self.is_known(term)));
            if pending.len() == waiting {
                let form = self.combine(ring, &terms)?;
                self.normal_forms.insert(monomial, form);
            }
        }
        Some(())
    }

    /// A variable and a cofactor that is not standard. The last variable is the best, since most
    /// of its products are standard.
    fn split(&self, ring: &mut Ring, monomial: Monomial) -> Option<(Monomial, Monomial)> {
        ring.budget.spend(10 * self.generators.len())?;
        for &index in self.generators.iter().rev() {
            if ring.monomials.exponents(monomial)[index] > 0 {
                let variable = ring.monomials.variable(index);
                let cofactor = ring.monomials.quotient(monomial, variable)?;
                if !self.positions.contains_key(&cofactor) {
                    return Some((variable, cofactor));
                }
            }
        }
        None
    }

    /// The normal form of a sum of terms whose own are known.
    fn combine(&self, ring: &Ring, terms: &[(Monomial, Residue)]) -> Option<NormalForm> {
        let field = ring.field;
        let mut sums = Vec::new();
        for (monomial, coefficient) in terms {
            let (start, form) = match self.positions.get(monomial) {
                Some(&position) => (position, std::slice::from_ref(&field.one)),
                None => (0, &self.normal_forms[monomial][..]),
            };
            ring.budget.spend(15 + form.len() / 5)?;
            sums.resize(sums.len().max(start + form.len()), 0);
            field.accumulate_row(&mut sums[start..], *coefficient, form);
        }
        ring.budget.spend(sums.len())?;
        ring.budget.hold(50 + 4 * sums.len())?;
        let mut form: NormalForm = sums.iter().map(|&sum| field.reduce(sum)).collect();
        form.truncate(form.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        Some(form)
    }
}

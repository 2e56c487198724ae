//! The number of distinct roots, from the minimal polynomial of a linear form.

use super::field::Residue;
use super::pairs::Basis;
use super::quotient::{Product, Quotient};
use super::ring::Ring;

/// A random form takes one value at two of `D` roots with a chance near `D² / 2³²`. The count is
/// then too low, so a second form follows unless the first is known to be good.
const RANDOM_FORMS: usize = 2;

/// A recurrence that predicts this many further terms holds for all, but for a chance near one in
/// that power of the prime.
const CONFIRMATIONS: usize = 3;

/// How the roots with multiplicity fall together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Roots {
    pub distinct: u64,
    /// The sum of the squares of the multiplicities, if the powers of a form span the quotient.
    pub squares: Option<u64>,
}

/// The ideal of this Gröbner basis has `degree` roots with multiplicity, and at least two.
pub(super) fn distinct_roots(ring: &mut Ring, basis: &Basis, degree: u64) -> Option<Roots> {
    let degree = usize::try_from(degree).ok()?;
    let mut quotient = Quotient::new(ring, basis, degree)?;
    // The last variable has by far the cheapest matrix, and often tells all roots apart.
    let mut form = vec![(*quotient.generators.last()?, ring.field.one)];
    let mut most = 0;
    for _ in 0..=RANDOM_FORMS {
        let matrix = quotient.multiplication(ring, &form)?;
        let polynomial = minimal_polynomial(ring, &matrix)?;
        // A form whose powers span the quotient tells all roots apart, multiple ones too.
        let spans = polynomial.len() > degree;
        let at_least = roots_by_least_multiplicity(ring, polynomial)?;
        most = most.max(*at_least.first()?);
        if spans {
            let squares = (1..).step_by(2).zip(at_least).map(|(odd, roots)| odd * roots).sum();
            return Some(Roots { distinct: most, squares: Some(squares) });
        }
        form = quotient.generators.iter().map(|&i| (i, ring.field.nonzero(&mut ring.random))).collect();
    }
    Some(Roots { distinct: most, squares: None })
}

/// Wiedemann's method: a random functional of the form's powers is a sequence whose shortest
/// recurrence is the minimal polynomial. The constant coefficient comes first.
fn minimal_polynomial(ring: &mut Ring, matrix: &[Product]) -> Option<Vec<Residue>> {
    let field = ring.field;
    let dense: usize = matrix.iter().map(|row| row.dense.len()).sum();
    let overhead: usize = matrix.iter().map(|row| 3 + row.sparse.len() + row.dense.len().min(15)).sum();
    // Beyond a million entries the matrix leaves the cache.
    let cost = overhead + dense / 8 + dense.saturating_sub(1 << 20) / 6;
    let mut functional: Vec<_> = matrix.iter().map(|_| field.nonzero(&mut ring.random)).collect();
    let mut next = functional.clone();
    let mut recurrence = Recurrence::new(field.one);
    while recurrence.terms.len() < 2 * recurrence.order() + CONFIRMATIONS {
        recurrence.push(ring, functional[0])?;
        ring.budget.spend(cost)?;
        for (value, row) in next.iter_mut().zip(matrix) {
            let sparse = row.sparse.iter().fold(0, |sum, &(i, c)| field.accumulate(sum, c, functional[i]));
            *value = field.reduce(sparse);
            if !row.dense.is_empty() {
                *value = field.add(*value, field.dot(&row.dense, &functional));
            }
        }
        std::mem::swap(&mut functional, &mut next);
    }
    Some(recurrence.polynomial)
}

/// The algorithm of Berlekamp and Massey, a term at a time.
struct Recurrence {
    terms: Vec<Residue>,
    /// Its product with any run of consecutive terms is zero.
    polynomial: Vec<Residue>,
    /// The polynomial before the order last grew, and minus the inverse of its discrepancy then.
    previous: (Vec<Residue>, Residue),
}

impl Recurrence {
    fn new(one: Residue) -> Self {
        Recurrence { terms: Vec::new(), polynomial: vec![one], previous: (Vec::new(), 0) }
    }

    fn order(&self) -> usize {
        self.polynomial.len() - 1
    }

    fn push(&mut self, ring: &Ring, term: Residue) -> Option<()> {
        let field = ring.field;
        ring.budget.spend(150 + self.order())?;
        self.terms.push(term);
        let start = self.terms.len() - self.polynomial.len();
        let discrepancy = field.dot(&self.polynomial, &self.terms[start..]);
        if discrepancy == 0 {
            return Some(());
        }
        // The previous polynomial failed on the run that starts just before the present order.
        let (previous, scale) = &self.previous;
        let (order, factor) = (self.order(), field.multiply(discrepancy, *scale));
        if start < order {
            field.add_row(&mut self.polynomial[order - 1 - start..], factor, previous);
        } else {
            let mut longer = vec![0; start + 1 - order];
            longer.extend(&self.polynomial);
            field.add_row(&mut longer, factor, previous);
            let failed = std::mem::replace(&mut self.polynomial, longer);
            self.previous = (failed, field.negate(field.invert(discrepancy)));
        }
        Some(())
    }
}

/// How many roots have multiplicity at least 1, at least 2, and so on. Since the prime exceeds the degree,
/// `gcd(f, f')` has each root once less than `f`.
fn roots_by_least_multiplicity(ring: &Ring, mut polynomial: Vec<Residue>) -> Option<Vec<u64>> {
    let mut counts = Vec::new();
    while let length @ 2.. = polynomial.len() {
        polynomial = common_factor_with_derivative(ring, polynomial)?;
        counts.push((length - polynomial.len()) as u64);
    }
    Some(counts)
}

fn common_factor_with_derivative(ring: &Ring, polynomial: Vec<Residue>) -> Option<Vec<Residue>> {
    let field = ring.field;
    let derivative = (1..).zip(&polynomial[1..]).map(|(k, &c)| field.multiply(field.residue(k), c)).collect();
    let (mut a, mut b): (_, Vec<_>) = (polynomial, derivative);
    while let Some(&leading) = b.last() {
        let scale = field.negate(field.invert(leading));
        while a.len() >= b.len() {
            ring.budget.spend(100 + b.len() / 2)?;
            let (shift, factor) = (a.len() - b.len(), field.multiply(a[a.len() - 1], scale));
            field.add_row(&mut a[shift..], factor, &b);
            while a.last() == Some(&0) {
                a.pop();
            }
        }
        std::mem::swap(&mut a, &mut b);
    }
    Some(a)
}

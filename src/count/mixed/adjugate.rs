//! The inverse of a cell's edge matrix, times its determinant, kept up to date by rank-one pivots.

use super::lanes::{LANES, Lanes, fold, greater, lanes};

/// Integers below this are exact in `f64`, with room for a few sums.
const EXACT: f64 = (1u64 << 50) as f64;

/// Adding this and taking it away again rounds to an integer.
const ROUND: f64 = (3u64 << 51) as f64;

/// All numbers are integers.
#[derive(Clone, Default)]
pub(super) struct Adjugate {
    /// A row for each variable, and a column for each equation.
    entries: Vec<Lanes>,
    /// The blocks in a row.
    width: usize,
    /// Positive: the volume of the cell.
    pub determinant: f64,
    /// No entry is larger in size.
    pub largest: f64,
}

impl Adjugate {
    /// For the edges from the origin to the unit vectors of these variables.
    pub fn permutation(variables: impl ExactSizeIterator<Item = usize>) -> Self {
        let width = variables.len().div_ceil(LANES).max(1);
        let mut entries = vec![[0.0; LANES]; variables.len() * width];
        for (equation, variable) in variables.enumerate() {
            entries[variable * width + equation / LANES][equation % LANES] = 1.0;
        }
        Adjugate { entries, width, determinant: 1.0, largest: 1.0 }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Adjugate) {
        self.entries.clone_from(&other.entries);
        (self.width, self.determinant, self.largest) = (other.width, other.determinant, other.largest);
    }

    #[inline(always)]
    pub fn row(&self, variable: usize) -> &[Lanes] {
        &self.entries[variable * self.width..][..self.width]
    }

    /// Whether the products with points of this degree are exact.
    #[inline(always)]
    pub fn is_exact(&self, degree: f64) -> bool {
        self.largest * degree < EXACT && self.determinant < EXACT
    }

    /// Makes an equation's edge `factor` times as long.
    #[inline(always)]
    pub fn stretch(&mut self, equation: usize, factor: f64) {
        for row in self.entries.chunks_exact_mut(self.width) {
            let kept = row.as_flattened()[equation];
            row.iter_mut().for_each(|block| *block = lanes(|l| block[l] * factor));
            row.as_flattened_mut()[equation] = kept;
        }
        self.determinant *= factor;
        self.largest *= factor;
    }

    /// Moves one end of an equation's edge to a new point. `circuit` is the product of this matrix
    /// with the vector from the edge's first end to that point, and is left as it was. The end that
    /// stays becomes the first.
    #[inline(always)]
    pub fn pivot(&mut self, equation: usize, stays: usize, circuit: &mut [Lanes]) {
        let (old, own) = (self.determinant, circuit.as_flattened()[equation]);
        let (new, sign) = if stays == 0 { (own, -1.0) } else { (old - own, 1.0) };
        // With this, the formula for the other columns keeps the edge's own, or reverses it.
        circuit.as_flattened_mut()[equation] = -sign * new - old;
        let mut most = [0.0; LANES];
        circuit.iter().for_each(|block| most = lanes(|l| greater(most[l], block[l].abs())));
        let short = self.largest * (new + fold(most, greater)) < EXACT;
        let reciprocal = 1.0 / old;
        let mut largest = [0.0; LANES];
        for row in self.entries.chunks_exact_mut(self.width) {
            let factor = sign * row.as_flattened()[equation];
            for (block, circuit) in row.iter_mut().zip(&*circuit) {
                *block = if short {
                    lanes(|l| (new * block[l] + factor * circuit[l]) * reciprocal + ROUND - ROUND)
                } else {
                    long_pivot(new, block, factor, circuit, old)
                };
                largest = lanes(|l| greater(largest[l], block[l].abs()));
            }
        }
        circuit.as_flattened_mut()[equation] = own;
        (self.determinant, self.largest) = (new, fold(largest, greater));
    }
}

#[cold]
fn long_pivot(new: f64, block: &Lanes, factor: f64, circuit: &Lanes, old: f64) -> Lanes {
    let long = |x: f64| i128::from(x as i64);
    lanes(|l| ((long(new) * long(block[l]) + long(factor) * long(circuit[l])) / long(old)) as f64)
}

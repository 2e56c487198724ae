//! Solves the linear equations and the fixed slices for some coordinates, so that the tracker's
//! matrices hold only the rest.

use num_traits::Zero;

use super::Linear;
use crate::numeric::{C64, Cdd, cancelling_sum, narrow, reciprocal, size, widen};

/// Linear forms of one group in reduced row echelon form. Rows have an extra last column, which is
/// never a pivot. Nor is the homogeniser, whose relative accuracy tells large points from infinite ones.
#[derive(Clone, Default)]
pub(super) struct Echelon {
    /// Each row's pivot column, and its entries.
    pub rows: Vec<(usize, Vec<Cdd>)>,
    /// Whether an entry has lost so many digits that it is not good even to an `f64`'s.
    has_cancelled: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Pivot {
    Largest,
    /// Good enough for a generic form, and the same for all of them.
    Last,
}

pub(super) enum Added {
    Independent,
    Redundant,
    /// The form reduces to the homogeniser, so no finite point is left.
    Inconsistent,
}

impl Echelon {
    pub fn add(&mut self, form: &Linear, extra: C64, pivot: Pivot) -> Added {
        let mut row = form.coefficients.clone();
        row.push(widen(extra));
        for (column, known) in &self.rows {
            self.has_cancelled |= eliminate(&mut row, *column, known);
        }
        let candidates = (1..row.len() - 1).filter(|&column| !row[column].is_zero());
        let column = match pivot {
            Pivot::Largest => {
                candidates.max_by(|&a, &b| size(narrow(row[a])).total_cmp(&size(narrow(row[b]))))
            }
            Pivot::Last => candidates.max(),
        };
        let Some(column) = column else {
            return if row[0].is_zero() { Added::Redundant } else { Added::Inconsistent };
        };
        let inverse = reciprocal(row[column]);
        row.iter_mut().for_each(|entry| *entry *= inverse);
        self.rows.iter_mut().for_each(|(_, known)| self.has_cancelled |= eliminate(known, column, &row));
        self.rows.push((column, row));
        Added::Independent
    }
}

/// Returns whether many digits cancelled.
fn eliminate(row: &mut [Cdd], column: usize, pivot_row: &[Cdd]) -> bool {
    let (factor, mut has_cancelled) = (-std::mem::take(&mut row[column]), false);
    if !factor.is_zero() {
        for (entry, &other) in row.iter_mut().zip(pivot_row).filter(|(_, other)| !other.is_zero()) {
            let before = size(narrow(*entry));
            *entry = cancelling_sum(*entry, factor * other);
            has_cancelled |= size(narrow(*entry)) < 1e-13 * before;
        }
    }
    row[column] = Cdd::zero();
    has_cancelled
}

/// The positions of the forms that are not redundant, or `None` if they have no finite common zero. Also
/// whether many digits cancelled, so that this may be the work of rounding.
pub(crate) fn independent_forms(forms: &[Linear], groups: usize) -> (Option<Vec<usize>>, bool) {
    let (mut echelons, mut kept) = (vec![Echelon::default(); groups], Some(Vec::new()));
    for (position, form) in forms.iter().enumerate() {
        match echelons[form.group].add(form, C64::ZERO, Pivot::Largest) {
            Added::Independent => kept.iter_mut().for_each(|kept| kept.push(position)),
            Added::Redundant => {}
            Added::Inconsistent => kept = None,
        }
    }
    (kept, echelons.iter().any(|echelon| echelon.has_cancelled))
}

//! Solves the linear equations and the fixed slices for some coordinates, so that the tracker's
//! matrices hold only the rest.

use num_traits::Zero;

use super::Linear;
use crate::numeric::{
    C64, Cdd, MANY_DIGITS_LOST, PackedRow, Random, largest, narrow, reciprocal, size, widen,
};

/// Among so many forms with short coefficients, some entry on the way vanishes by chance. That does no
/// harm if the result is accurate, which a generic right-hand side, the probe, then shows.
const MANY_FORMS: usize = 32;

/// Linear forms of one group in reduced row echelon form. Rows have an extra last column, which is
/// never a pivot. Nor is the homogeniser, whose relative accuracy tells large points from infinite ones.
///
/// Only the columns that are no pivots are stored, so `n` forms take `n³/3` operations.
#[derive(Clone, Default)]
pub(super) struct Echelon {
    /// Those columns, in the order in which rows hold them.
    columns: Vec<usize>,
    /// Each row's pivot column, and its entry there, which is one up to rounding.
    pivots: Vec<(usize, Cdd)>,
    rows: Vec<PackedRow>,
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
        let last = form.coefficients.len();
        if self.columns.is_empty() {
            self.columns = (0..=last).collect();
        }
        let given = |column: usize| form.coefficients.get(column).copied().unwrap_or(widen(extra));
        let mut row: PackedRow = self.columns.iter().map(|&column| given(column)).collect();
        for (&(column, _), known) in self.pivots.iter().zip(&self.rows) {
            self.has_cancelled |= row.add_multiple(-given(column), known);
        }
        let candidates = (self.columns.iter().enumerate())
            .filter(|&(place, column)| (1..last).contains(column) && !row.get(place).is_zero());
        let merit = |place: usize| match pivot {
            Pivot::Largest => size(narrow(row.get(place))),
            Pivot::Last => 0.0,
        };
        let Some((place, &column)) =
            candidates.max_by(|a, b| merit(a.0).total_cmp(&merit(b.0)).then(a.1.cmp(b.1)))
        else {
            // The homogeniser stays in the first place.
            return if row.get(0).is_zero() { Added::Redundant } else { Added::Inconsistent };
        };
        self.columns.swap_remove(place);
        let entry = row.swap_remove(place);
        let inverse = reciprocal(entry);
        row.scale(inverse);
        for known in &mut self.rows {
            let factor = -known.swap_remove(place);
            self.has_cancelled |= known.add_multiple(factor, &row);
        }
        self.pivots.push((column, entry * inverse));
        self.rows.push(row);
        Added::Independent
    }

    pub fn pivots(&self) -> impl Iterator<Item = usize> {
        self.pivots.iter().map(|pivot| pivot.0)
    }

    /// Each row's pivot column, and all its entries.
    pub fn rows(&self) -> impl Iterator<Item = (usize, Vec<Cdd>)> {
        self.pivots.iter().zip(&self.rows).map(|(&(pivot, entry), row)| {
            let mut entries = vec![Cdd::zero(); self.columns.len() + self.pivots.len()];
            self.columns.iter().enumerate().for_each(|(place, &column)| entries[column] = row.get(place));
            entries[pivot] = entry;
            (pivot, entries)
        })
    }

    /// Takes the probes out of the extra column, and returns whether every entry is good to an `f64`'s
    /// digits. The probes have been through the inverse matrix, which is what amplifies all rounding.
    fn remove_probes(&mut self) -> bool {
        let extra = (0..self.columns.len()).max_by_key(|&place| self.columns[place]).unwrap_or(0);
        let (mut amplification, mut least, mut most) = (1.0, f64::INFINITY, 1.0);
        for row in &mut self.rows {
            amplification = largest([amplification, size(narrow(row.get(extra)))]);
            row.set(extra, Cdd::zero());
            for entry in (0..self.columns.len()).filter(|&place| place != extra).map(|place| row.get(place)) {
                (least, most) = (least.min(size(narrow(entry))), largest([most, size(narrow(entry))]));
            }
        }
        least > MANY_DIGITS_LOST * amplification * most
    }
}

/// Each group's echelon form, the positions of the forms that are not redundant, or `None` if they have no
/// finite common zero, and whether many digits cancelled, so that this may be the work of rounding.
pub(super) fn eliminate(forms: &[Linear], groups: usize) -> (Vec<Echelon>, Option<Vec<usize>>, bool) {
    let (mut echelons, mut kept) = (vec![Echelon::default(); groups], Some(Vec::new()));
    let mut probes = (forms.len() >= MANY_FORMS).then(Random::fixed);
    for (position, form) in forms.iter().enumerate() {
        let probe = probes.as_mut().map_or(0.0, |random| {
            random.complex().re * largest(form.coefficients.iter().map(|&c| size(narrow(c))))
        });
        match echelons[form.group].add(form, probe.into(), Pivot::Largest) {
            Added::Independent => kept.iter_mut().for_each(|kept| kept.push(position)),
            Added::Redundant => {}
            Added::Inconsistent => kept = None,
        }
    }
    let has_full_rank = kept.as_ref().is_some_and(|kept| kept.len() == forms.len());
    let mut has_cancelled = false;
    for echelon in &mut echelons {
        let is_accurate = probes.is_some() && echelon.remove_probes();
        has_cancelled |= echelon.has_cancelled && !(is_accurate && has_full_rank);
    }
    (echelons, kept, has_cancelled)
}

//! A system's linear equations, which are eliminated once for all of its homotopies.

use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use super::Linear;
use super::elimination::{Echelon, Pivot, eliminate};
use crate::numeric::C64;

/// Each stage of a cascade drops its last slice. No cascade has more stages than this, since each at
/// least doubles the paths, so the slices before these serve them all.
const LAST_SLICES: usize = 32;

/// Independent linear forms. Copies share them.
#[derive(Clone, Default)]
pub(crate) struct LinearPart {
    forms: Arc<[Linear]>,
    /// One for each group, as far as any has a form.
    echelons: Arc<[Echelon]>,
    remembered: Arc<Mutex<Sliced>>,
}

/// Some leading slices, and the echelon forms with them.
#[derive(Default)]
struct Sliced {
    slices: Vec<Linear>,
    echelons: Vec<Echelon>,
}

impl LinearPart {
    /// The forms that are not redundant. Also their positions, or `None` if they have no finite common
    /// zero, and whether many digits cancelled, so that this may be the work of rounding.
    pub fn independent(forms: Vec<Linear>, groups: usize) -> (Self, Option<Vec<usize>>, bool) {
        let (echelons, kept, has_cancelled) = eliminate(&forms, groups);
        let part = kept.as_ref().map(|kept| {
            let forms = forms.into_iter().enumerate().filter(|form| kept.binary_search(&form.0).is_ok());
            let forms = forms.map(|form| form.1).collect();
            // A copy has no spare room in its rows.
            LinearPart { forms, echelons: echelons[..].into(), remembered: Arc::default() }
        });
        (part.unwrap_or_default(), kept, has_cancelled)
    }

    /// With more forms, which are taken to be independent.
    pub fn with(&self, forms: &[Linear], groups: usize) -> Self {
        let echelons = extended(&self.echelons, forms, groups).into();
        LinearPart { forms: [&self.forms, forms].concat().into(), echelons, remembered: Arc::default() }
    }

    /// Each group's echelon form, with these slices too.
    pub(super) fn sliced(&self, slices: &[Linear], groups: usize) -> Vec<Echelon> {
        if slices.len() <= LAST_SLICES {
            return extended(&self.echelons, slices, groups);
        }
        let mut known = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        if known.slices.is_empty() || !slices.starts_with(&known.slices) {
            let leading = &slices[..slices.len() - LAST_SLICES];
            *known = Sliced { slices: leading.to_vec(), echelons: extended(&self.echelons, leading, groups) };
        }
        extended(&known.echelons, &slices[known.slices.len()..], groups)
    }
}

impl Deref for LinearPart {
    type Target = [Linear];

    fn deref(&self) -> &[Linear] {
        &self.forms
    }
}

fn extended(echelons: &[Echelon], forms: &[Linear], groups: usize) -> Vec<Echelon> {
    let mut echelons = echelons.to_vec();
    echelons.resize_with(groups, Echelon::default);
    for form in forms {
        echelons[form.group].add(form, C64::ZERO, Pivot::Largest);
    }
    echelons
}

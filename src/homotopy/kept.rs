//! The programs of a homotopy that is tracked again and again, with other values carried by its paths.

use std::sync::OnceLock;

use super::Lowered;
use crate::backend::cpu::Prototypes;

#[derive(Default)]
pub(crate) struct Kept {
    pub compact: OnceLock<Lowered>,
    pub explicit: OnceLock<Lowered>,
    /// Of the compact program.
    pub prototypes: Prototypes,
}

impl Kept {
    /// Nothing for any other program, even an equal one.
    pub fn prototypes_of(&self, lowered: &Lowered) -> Option<&Prototypes> {
        self.compact.get().is_some_and(|own| std::ptr::eq(own, lowered)).then_some(&self.prototypes)
    }
}

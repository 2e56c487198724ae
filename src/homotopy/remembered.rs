//! Compiles each of a homotopy's further programs once, however many pieces its paths are tracked in.
//! It serves the programs that run in lanes.

use std::sync::OnceLock;

use super::{Form, Homotopy, Kept, Lowered, Point, Precise, Space};
use crate::numeric::Cdd;

pub(crate) struct Remembered<'a> {
    homotopy: &'a dyn Homotopy,
    explicit: OnceLock<Lowered>,
    uniform: OnceLock<Option<Lowered>>,
    ending: OnceLock<Option<Lowered>>,
}

impl<'a> Remembered<'a> {
    pub fn new(homotopy: &'a dyn Homotopy) -> Self {
        Remembered { homotopy, explicit: OnceLock::new(), uniform: OnceLock::new(), ending: OnceLock::new() }
    }
}

impl Homotopy for Remembered<'_> {
    fn space(&self) -> &Space {
        self.homotopy.space()
    }

    fn paths(&self) -> usize {
        self.homotopy.paths()
    }

    fn start(&self, path: usize) -> Point {
        self.homotopy.start(path)
    }

    fn parameters(&self, path: usize) -> Vec<Cdd> {
        self.homotopy.parameters(path)
    }

    fn leg(&self, path: usize) -> usize {
        self.homotopy.leg(path)
    }

    fn precise_start(&self, path: usize) -> Option<&Precise> {
        self.homotopy.precise_start(path)
    }

    fn lower(&self, form: Form) -> Lowered {
        match form {
            Form::Compact | Form::Exact => self.homotopy.lower(form),
            Form::Explicit => self
                .kept()
                .map_or(&self.explicit, |kept| &kept.explicit)
                .get_or_init(|| self.homotopy.lower(form))
                .clone(),
        }
    }

    fn kept(&self) -> Option<&Kept> {
        self.homotopy.kept()
    }

    #[cfg(feature = "mpi")]
    fn by_cells(&self) -> Option<&super::Polyhedral<'_>> {
        self.homotopy.by_cells()
    }

    fn uniform(&self) -> Option<Lowered> {
        self.uniform.get_or_init(|| self.homotopy.uniform()).clone()
    }

    fn ending(&self, form: Form) -> Option<Lowered> {
        self.ending.get_or_init(|| self.homotopy.ending(form)).clone()
    }
}

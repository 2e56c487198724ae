//! Homotopies. Each is a batch of start points and a program that carries them from `s = 1` to `0`.

mod cone;
mod elimination;
mod epsilon;
mod equations;
mod frame;
mod lowered;
mod parameter;
mod pencil;
mod product;
mod remembered;
mod slice_move;
mod space;
mod uniform;

pub(crate) use cone::Cone;
pub(crate) use elimination::independent_forms;
pub(crate) use epsilon::EpsilonStart;
pub(crate) use equations::{Equations, Graded};
pub(crate) use frame::Form;
pub(crate) use lowered::Lowered;
pub(crate) use parameter::{ParameterMove, Route, Values};
pub(crate) use pencil::Pencil;
pub(crate) use product::{LinearProduct, TotalDegree};
pub(crate) use remembered::Remembered;
pub(crate) use slice_move::{SliceMove, SliceTour, Still};
pub(crate) use space::{Linear, Point, Space};

use crate::numeric::Cdd;

pub(crate) trait Homotopy: Sync {
    fn space(&self) -> &Space;

    fn paths(&self) -> usize;

    /// The space's coordinates, and after them any that this homotopy adds.
    fn start(&self, path: usize) -> Point;

    fn parameters(&self, _path: usize) -> Vec<Cdd> {
        Vec::new()
    }

    fn lower(&self, form: Form) -> Lowered;

    /// A larger program that all stages of a cascade share, so that a device compiles it once.
    fn uniform(&self) -> Option<Lowered> {
        None
    }

    /// An explicit program that holds only near `s = 0`, if that is smaller.
    fn ending(&self) -> Option<Lowered> {
        None
    }
}

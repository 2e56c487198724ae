//! Homotopies. Each is a batch of start points and a program that carries them from `s = 1` to `0`.

mod cone;
mod elimination;
mod epsilon;
mod equations;
mod exact;
mod frame;
mod kept;
mod linear_part;
mod lowered;
mod parameter;
mod pencil;
mod point;
mod polyhedral;
mod product;
mod remembered;
mod slice_move;
mod space;
mod tree;
mod uniform;

pub(crate) use cone::Cone;
pub(crate) use epsilon::EpsilonStart;
pub(crate) use equations::{Equations, Graded};
pub(crate) use exact::{Exact, LazyExact};
pub(crate) use frame::Form;
pub(crate) use kept::Kept;
pub(crate) use linear_part::LinearPart;
pub(crate) use lowered::Lowered;
pub(crate) use parameter::{ParameterMove, Route, Values};
pub(crate) use pencil::Pencil;
pub(crate) use point::{Point, Precise};
#[cfg(feature = "mpi")]
pub(crate) use polyhedral::SentGeneric;
pub(crate) use polyhedral::{FromGeneric, GenericSystem, Polyhedral};
pub(crate) use product::{LinearProduct, TotalDegree};
pub(crate) use remembered::Remembered;
pub(crate) use slice_move::{SliceMove, SliceTour, Still};
pub(crate) use space::{Linear, Space};
pub(crate) use tree::{Branches, Level, Tree};

use crate::numeric::{Big, Cdd};

pub(crate) trait Homotopy: Sync {
    fn space(&self) -> &Space;

    fn paths(&self) -> usize;

    /// The space's coordinates, and after them any that this homotopy adds.
    fn start(&self, path: usize) -> Point;

    /// The further digits of the start's own coordinates, if it has any.
    fn precise_start(&self, path: usize) -> Option<&Precise>;

    fn parameters(&self, _path: usize) -> Vec<Cdd> {
        Vec::new()
    }

    /// Paths that agree in this number carry the same values.
    fn leg(&self, path: usize) -> usize {
        path
    }

    /// The parameters for a program in [`Form::Exact`], rounded afresh.
    fn precise_parameters(&self, path: usize, bits: u32) -> Vec<Big> {
        self.parameters(path).into_iter().map(|value| Big::from_cdd(value, bits)).collect()
    }

    fn lower(&self, form: Form) -> Lowered;

    /// Where its programs are kept from one request to the next, if they are.
    fn kept(&self) -> Option<&Kept> {
        None
    }

    /// There if other ranks can make the starts and parameters themselves, from mixed cells.
    #[cfg(feature = "mpi")]
    fn by_cells(&self) -> Option<&Polyhedral<'_>> {
        None
    }

    /// A larger program that all stages of a cascade share, so that a device compiles it once.
    fn uniform(&self) -> Option<Lowered> {
        None
    }

    /// An explicit or exact program that holds only near `s = 0`, if that is smaller.
    fn ending(&self, _form: Form) -> Option<Lowered> {
        None
    }
}

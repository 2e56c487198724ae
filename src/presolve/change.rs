//! An invertible affine change of variables: a real origin, and isotropic pairs.

use num_rational::BigRational;
use num_traits::Zero;

use crate::poly::Constant;

/// The user's `u` and `v` are `z + w` and `i r (w - z)`, so that `r²u² + v²` is `4r²zw`. The new variables
/// take their positions. At a real point, `z` and `w` are conjugates.
#[derive(Clone)]
pub(crate) struct Pair {
    pub positions: [usize; 2],
    pub ratio: BigRational,
}

#[derive(Clone)]
pub(crate) struct Change {
    /// The user's coordinates of the point where the new variables are zero.
    pub origin: Vec<Constant>,
    pub pairs: Vec<Pair>,
}

/// Multiples of variables.
pub(crate) type Combination = Vec<(usize, Constant)>;

impl Change {
    pub fn none(variables: usize) -> Change {
        Change::to_origin(vec![Constant::integer(0); variables])
    }

    pub fn to_origin(origin: Vec<Constant>) -> Change {
        Change { origin, pairs: Vec::new() }
    }

    pub fn moves_origin(&self) -> bool {
        !self.origin.iter().all(Constant::is_zero)
    }

    pub fn is_none(&self) -> bool {
        self.pairs.is_empty() && !self.moves_origin()
    }

    /// Each of the user's variables, less its origin, in the new ones.
    pub fn combinations(&self) -> Vec<Combination> {
        let one = || Constant::integer(1);
        let mut rows: Vec<_> = (0..self.origin.len()).map(|variable| vec![(variable, one())]).collect();
        for &Pair { positions: [z, w], ref ratio } in &self.pairs {
            let turned = Constant::new(BigRational::zero(), ratio.clone());
            (rows[z], rows[w]) = (vec![(z, one()), (w, one())], vec![(z, turned.negated()), (w, turned)]);
        }
        rows
    }
}

//! Takes points between the user's variables and the changed ones, in `f64` or in any precision.

use num_rational::BigRational;
use num_traits::Zero;

use super::change::{Change, Combination, Pair};
use crate::numeric::{Big, C64, Scalar, largest, size};
use crate::poly::Constant;

pub(crate) struct WayBack {
    pub change: Change,
    pub to_user: Affine,
    pub from_user: Affine,
}

impl WayBack {
    pub fn of(change: Change) -> Option<WayBack> {
        let half = || BigRational::new(1.into(), 2.into());
        let mut inverse = Change::none(change.origin.len()).combinations();
        for &Pair { positions: [u, v], ref ratio } in &change.pairs {
            let turned = Constant::new(BigRational::zero(), half() / ratio);
            inverse[v] = vec![(u, half().into()), (v, turned.negated())];
            inverse[u] = vec![(u, half().into()), (v, turned)];
        }
        let shift = |row: &Combination| {
            row.iter().try_fold(Constant::integer(0), |sum, (variable, c)| {
                sum.plus(&c.times(&change.origin[*variable], false).ok()?.negated(), false).ok()
            })
        };
        Some(WayBack {
            to_user: Affine::new(change.origin.clone(), change.combinations()),
            from_user: Affine::new(inverse.iter().map(shift).collect::<Option<_>>()?, inverse),
            change,
        })
    }
}

/// Each coordinate of the image is a constant plus multiples of the coordinates.
pub(crate) struct Affine {
    exact: Vec<(Constant, Combination)>,
    rounded: Vec<(C64, Vec<(usize, C64)>)>,
}

impl Affine {
    fn new(constants: Vec<Constant>, rows: Vec<Combination>) -> Affine {
        let exact: Vec<_> = constants.into_iter().zip(rows).collect();
        let round = |(constant, row): &(Constant, Combination)| {
            (constant.to_c64(), row.iter().map(|(variable, c)| (*variable, c.to_c64())).collect())
        };
        Affine { rounded: exact.iter().map(round).collect(), exact }
    }

    pub fn constants(&self) -> impl Iterator<Item = C64> {
        self.rounded.iter().map(|row| row.0)
    }

    pub fn linear_part(&self, x: &[C64]) -> Vec<C64> {
        self.rounded.iter().map(|(_, row)| row.iter().map(|&(j, c)| c * x[j]).sum()).collect()
    }

    pub fn image(&self, x: &[C64]) -> Vec<C64> {
        self.linear_part(x).into_iter().zip(self.constants()).map(|(x, constant)| x + constant).collect()
    }

    /// The coefficients of a linear form in the image, as one in the coordinates.
    pub fn pulled_back(&self, form: &[C64]) -> Vec<C64> {
        let mut pulled = vec![C64::ZERO; form.len()];
        for ((_, row), a) in self.rounded.iter().zip(form) {
            row.iter().for_each(|&(j, c)| pulled[j] += a * c);
        }
        pulled
    }

    /// Whether some sum is no larger than what these errors of its terms add up to.
    pub fn cancels(&self, x: &[C64], errors: &[f64]) -> bool {
        self.rounded.iter().zip(self.image(x)).any(|((constant, row), sum)| {
            (row.len() > 1 || *constant != C64::ZERO)
                && size(sum) <= row.iter().map(|&(j, c)| size(c) * errors[j]).sum()
        })
    }

    /// Each coordinate has the binary logarithm of its error. A sum within its error is zero.
    pub fn precise_image(&self, x: &[(Big, f64)]) -> Vec<(Big, f64)> {
        let coordinate = |(constant, row): &(Constant, Combination)| {
            let error = largest(row.iter().map(|(j, c)| x[*j].1 + size(c.to_c64()).log2())) + 2.0;
            // The digits of a far origin come before those of the offset from it.
            let own = row.iter().map(|(j, _)| x[*j].0.bits()).max().unwrap_or(64);
            let leading = (size(constant.to_c64()).log2() - error).clamp(0.0, f64::from(1 << 15)) as u32;
            let bits = own.max(leading) + 16;
            let term = |(j, c): &(usize, Constant)| Big::rounded(&x[*j].0, bits).times(&c.to_big(bits));
            let sum = row.iter().map(term).fold(constant.to_big(bits), |sum, term| sum.plus(&term));
            (if sum.log_size() <= error { Big::of(0.0, bits) } else { sum }, error)
        };
        self.exact.iter().map(coordinate).collect()
    }
}

//! Bounds what rounding does to a program's outputs at a point, to first order.
//!
//! A root's error is the Jacobian's inverse times that. Where large terms cancel, as in
//! `(x + 1e6)² - 1e12`, it is far more than the sizes of the derivatives suggest.

use super::complex::Vector;
use super::tape::{Tape, WIDEST};
use crate::numeric::lanes::{Lanes, Rough};

/// The margins on errors allow for a bound of this many roundings.
pub(crate) const ORDINARY_ROUNDINGS: f64 = 16.0;

/// A value, and its error in units of one rounding.
#[derive(Clone, Copy)]
struct Disc<R: Lanes> {
    centre: Vector<R>,
    radius: R::Real,
}

/// Works in the hardware format `R`.
#[derive(Clone)]
pub(super) struct Rounding<R: Lanes> {
    /// One for each place of a tape's memory.
    discs: Vec<Disc<R>>,
    /// The place of the first equation's value, and the distance to the next.
    first: usize,
    stride: usize,
}

#[inline(always)]
fn size<R: Lanes>(rough: R, z: Vector<R>) -> R::Real {
    rough.max(rough.abs(z.re), rough.abs(z.im))
}

impl<R: Lanes> Rounding<R> {
    pub fn of_outputs(first: usize, stride: usize) -> Self {
        Rounding { discs: Vec::new(), first, stride }
    }

    /// Each input counts as rounded once. Every term has an input as a factor, so that stands for the
    /// rounding of all operations.
    #[inline(always)]
    pub fn measure<L: Lanes<Rough = R>>(&mut self, lanes: L, tape: &Tape<L>, inputs: &[Vector<L>]) {
        let (rough, discs) = (lanes.rough(), &mut self.discs);
        let zero = Disc { centre: Vector::zero(), radius: rough.constant(0.0) };
        discs.resize(tape.memory_length, zero);
        for (disc, input) in discs[tape.places.matrix_length..].iter_mut().zip(inputs) {
            let centre = Vector { re: lanes.to_rough(input.re), im: lanes.to_rough(input.im) };
            *disc = Disc { centre, radius: size(rough, centre) };
        }
        let place = |bytes: u32| bytes as usize / size_of::<Vector<L>>();
        let (mut products, mut complex_multiples, mut real_multiples) =
            (tape.products.iter(), tape.complex_multiples.iter(), tape.real_multiples.iter());
        for bundle in &tape.bundles {
            let mut sums = [zero; WIDEST];
            let sums = &mut sums[..bundle.width as usize];
            for _ in 0..bundle.shape[0] {
                for (sum, &[a, b]) in sums.iter_mut().zip(&mut products) {
                    let (a, b) = (discs[place(a)], discs[place(b)]);
                    sum.centre = sum.centre.plus_product(rough, a.centre, b.centre);
                    let radius = rough.add_product(sum.radius, a.radius, size(rough, b.centre));
                    sum.radius = rough.add_product(radius, b.radius, size(rough, a.centre));
                }
            }
            for _ in 0..bundle.shape[1] {
                for (sum, &([re, im], a)) in sums.iter_mut().zip(&mut complex_multiples) {
                    let factor = Vector { re: splat(lanes, re), im: splat(lanes, im) };
                    sum.add_multiple(rough, factor, discs[place(a)]);
                }
            }
            for _ in 0..bundle.shape[2] {
                for (sum, &(re, a)) in sums.iter_mut().zip(&mut real_multiples) {
                    sum.add_multiple(
                        rough,
                        Vector { re: splat(lanes, re), ..Vector::zero() },
                        discs[place(a)],
                    );
                }
            }
            for (&sum, &target) in sums.iter().zip(&bundle.targets) {
                discs[place(target)] = sum;
            }
        }
    }

    /// How many times more than ordinary this equation rounds, and no less than `least`.
    #[inline(always)]
    pub fn weight(&self, rough: R, equation: usize, least: R::Real) -> R::Real {
        rough.max(least, rough.mul(self.radius(equation), rough.constant(1.0 / ORDINARY_ROUNDINGS)))
    }

    /// This equation's error, in units of one rounding.
    #[inline(always)]
    pub fn radius(&self, equation: usize) -> R::Real {
        self.discs[self.first + equation * self.stride].radius
    }
}

#[inline(always)]
fn splat<L: Lanes>(lanes: L, value: L::Shared) -> Rough<L> {
    lanes.to_rough(lanes.splat(value))
}

impl<R: Lanes> Disc<R> {
    #[inline(always)]
    fn add_multiple(&mut self, rough: R, factor: Vector<R>, other: Self) {
        self.centre = self.centre.plus_product(rough, factor, other.centre);
        self.radius = rough.add_product(self.radius, size(rough, factor), other.radius);
    }
}

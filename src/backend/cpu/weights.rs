//! The weights of a polyhedral homotopy, which change with the time alone.

use super::complex::Vector;
use super::tape::Places;
use crate::numeric::lanes::Lanes;
use crate::slp::Input;

/// `exp(x)` is a Taylor polynomial of this degree at `x / 2^SQUARINGS`, squared so many times.
const DEGREE: usize = 8;
const SINGLE_DEGREE: usize = 4;
const SQUARINGS: i32 = 6;

/// Fills in each weight and its rate, from the time and the parameters.
#[inline(always)]
pub(super) fn weigh<L: Lanes>(lanes: L, places: Places, memory: &mut [Vector<L>]) {
    let rough = lanes.rough();
    let (zero, one) = (rough.constant(0.0), rough.constant(1.0));
    let is_single = size_of::<L::Shared>() == size_of::<f32>();
    // Beyond this a weight is zero. Subnormal numbers would be slow.
    let most = rough.constant(if is_single { 40.0 } else { 300.0 });
    let s = lanes.to_rough(memory[places.of(Input::Remaining)].re);
    let cube = rough.mul(s, rough.mul(s, s));
    for index in 0..places.weights as u32 {
        let parameter = memory[places.of(Input::Parameter(index))];
        let slope = lanes.to_rough(parameter.re);
        let exponent = rough.add_product(lanes.to_rough(parameter.im), slope, cube);
        let is_zero = rough.greater(exponent, most);
        let x = rough.mul(rough.select(is_zero, zero, exponent), rough.constant(2f64.powi(-SQUARINGS)));
        let mut series = one;
        for k in (1..=if is_single { SINGLE_DEGREE } else { DEGREE }).rev() {
            series = rough.add_product(one, series, rough.mul(x, rough.constant(1.0 / k as f64)));
        }
        let mut weight = rough.select(is_zero, zero, rough.div(one, series));
        for _ in 0..SQUARINGS {
            weight = rough.mul(weight, weight);
        }
        let rate = rough.mul(weight, rough.mul(slope, rough.constant(-3.0)));
        memory[places.of(Input::Weight(index))] = Vector { re: lanes.widen(weight), ..Vector::zero() };
        memory[places.of(Input::Rate(index))] = Vector { re: lanes.widen(rate), ..Vector::zero() };
    }
}

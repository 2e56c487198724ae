//! Predicts a path from its earlier points, by Hermite interpolation of as high an order as helps.
//!
//! Near its end a path is a power series in `z = s^(1/c)`, for its winding number `c`, and each
//! coordinate starts at some power `z^k`. With those two known, a step can square `s`. Any other
//! choice is a worse predictor, and still a valid one.

use super::thresholds::STEEP_CHANGE;
use crate::numeric::{C64, Polar, Scalar, fused, largest, log_sum};

/// A point of a path, in the chart of the follower that holds it.
#[derive(Clone)]
pub(crate) struct Sample<N> {
    pub time: N,
    /// `-log₂ s`
    pub depth: f64,
    pub point: Vec<N>,
    /// `s dx/ds`
    pub slope: Vec<N>,
    /// The binary logarithm of each coordinate's size.
    pub sizes: Vec<f64>,
    /// The Jacobian's. It is unknown if it was measured in another chart.
    pub determinant: Polar,
}

impl<N: Scalar> Sample<N> {
    pub fn new(time: N, point: Vec<N>, slope: Vec<N>, determinant: Polar) -> Self {
        let sizes = point.iter().map(N::log_size).collect();
        Sample { depth: -time.log_size(), time, point, slope, sizes, determinant }
    }

    pub fn map<M: Scalar>(&self, convert: impl Fn(&N) -> M) -> Sample<M> {
        let all = |values: &[N]| values.iter().map(&convert).collect();
        Sample::new(convert(&self.time), all(&self.point), all(&self.slope), self.determinant)
    }

    /// The power of `s` that a coordinate goes like just here.
    pub fn valuation(&self, index: usize) -> C64 {
        if self.point[index].is_zero() { C64::ZERO } else { self.slope[index].ratio(&self.point[index]) }
    }

    /// The power of `z` that a coordinate is divided by for a step. Only one that changes greatly needs
    /// it. The others then keep their linear relations, which may hold far more closely than the series.
    fn order(&self, index: usize, winding: u32, step: f64) -> i32 {
        let valuation = self.valuation(index).re;
        let is_steep = self.depth > 1.0 && valuation.abs() * step > STEEP_CHANGE;
        if is_steep { ((valuation * f64::from(winding)).round() as i16).into() } else { 0 }
    }
}

/// Newton's form of the polynomials `x / z^k`, with `z` in units of the latest sample's.
pub(crate) struct Series<N> {
    pub winding: u32,
    /// The latest sample's `1/z`, in no units.
    inverse_unit: N,
    /// Each sample's `z`, the latest first, and the logarithm of its distance from one.
    nodes: Vec<(N, f64)>,
    /// For each coordinate, `k` and the divided differences.
    coordinates: Vec<(i32, Vec<N>)>,
    /// For each order, the logarithm of the largest difference, relative to its coordinate.
    sizes: Vec<f64>,
}

fn power<N: Scalar>([z, inverse]: &[N; 2], exponent: i32, bits: u32) -> N {
    if exponent >= 0 { z } else { inverse }.power(exponent.unsigned_abs(), bits)
}

/// Puts a node in front of Newton's form, from its first coefficients. `inverse_gaps` are those of the
/// nodes behind it, each of which stands twice.
#[inline(always)]
fn prepend<N: Scalar>(table: &[N], first: &[&N], inverse_gaps: &[N]) -> Vec<N> {
    let mut longer = Vec::with_capacity(table.len() + 1);
    longer.extend(first.iter().copied().cloned());
    for (place, known) in table[first.len() - 1..].iter().enumerate() {
        longer.push(known.minus(&longer[longer.len() - 1]).times(&inverse_gaps[place / 2]));
    }
    longer
}

impl<N: Scalar> Series<N> {
    /// The samples are the latest first, and have the same zeros.
    pub fn fit(samples: &[Sample<N>], winding: u32, step: f64, bits: u32) -> Self {
        let coordinates =
            (0..samples[0].point.len()).map(|i| (samples[0].order(i, winding, step), Vec::new()));
        let (inverse_unit, nodes, sizes) = (N::of(1.0, bits), Vec::new(), Vec::new());
        let mut series = Series { winding, inverse_unit, nodes, coordinates: coordinates.collect(), sizes };
        samples.iter().rev().for_each(|sample| series.extend(sample, samples.len(), bits));
        series
    }

    /// Whether a new fit for this step would divide by the same powers.
    pub fn suits(&self, sample: &Sample<N>, step: f64) -> bool {
        self.coordinates.iter().enumerate().all(|(i, (k, _))| sample.order(i, self.winding, step) == *k)
    }

    /// Takes in a later sample, and keeps the `most` latest. This costs far less than a new fit.
    pub fn extend(&mut self, sample: &Sample<N>, most: usize, bits: u32) {
        let inverse_unit = sample.time.inverse_root(self.winding, bits);
        let shrinkage = self.inverse_unit.times(&inverse_unit.reciprocal(bits));
        let (ratio, one) = ([shrinkage.clone(), shrinkage.reciprocal(bits)], N::of(1.0, bits));
        let (mut nodes, mut growth) = (vec![(one.clone(), f64::NEG_INFINITY)], 0.0);
        let mut inverse_gaps = Vec::with_capacity(most);
        for (node, _) in self.nodes.iter().take(most - 1) {
            let node = node.times(&ratio[1]);
            growth += 2.0 * node.rough_log_size();
            if growth > N::RANGE || growth.is_nan() {
                break;
            }
            let gap = node.minus(&one);
            inverse_gaps.push(gap.reciprocal(bits));
            nodes.push((node, gap.rough_log_size()));
        }
        let winding = N::of(f64::from(self.winding), bits);
        for ((k, table), (x, slope)) in
            self.coordinates.iter_mut().zip(sample.point.iter().zip(&sample.slope))
        {
            if slope.is_zero() && table.len() <= 1 {
                *table = vec![x.clone()];
                continue;
            }
            let rate = slope.times(&winding).minus(&x.times(&N::of(f64::from(*k), bits)));
            table.resize(2 * inverse_gaps.len(), N::of(0.0, bits));
            fused(
                #[inline(always)]
                || {
                    let mut scale = power(&ratio, *k, bits);
                    for term in table.iter_mut() {
                        (*term, scale) = (term.times(&scale), scale.times(&shrinkage));
                    }
                    *table = prepend(&prepend(table, &[x], &inverse_gaps), &[x, &rate], &inverse_gaps);
                },
            );
        }
        let size = |order: usize| {
            let tables = self.coordinates.iter().zip(&sample.sizes);
            largest(tables.filter_map(|((_, table), size)| Some(table.get(order)?.rough_log_size() - size)))
        };
        self.sizes = [0.0].into_iter().chain((1..2 * nodes.len()).map(size)).collect();
        (self.nodes, self.inverse_unit) = (nodes, inverse_unit);
    }

    /// The number of terms that is best after a step of this many halvings of `s`, and the logarithm
    /// of the relative error that it leaves.
    pub fn error(&self, step: f64) -> (usize, f64) {
        let ahead = self.shortfall(step).log2();
        let mut product = ahead;
        let mut before = self.sizes[1] + product;
        // With a tangent alone, the curvature can only be guessed.
        let mut best = (2, before + ahead.max(before));
        for order in 2..self.sizes.len() {
            product += log_sum(self.nodes[(order - 1) / 2].1, ahead);
            // One term can be small by chance, so the one before it has a say.
            let term = self.sizes[order] + product;
            // A distant sample changes little even with the wrong winding number, which proves nothing.
            let distance = log_sum(self.nodes[order / 2].1, ahead).max(0.0);
            let error = term.max((term + before) / 2.0) + distance;
            if error < best.1 || order == 2 {
                best = (order + 1, error);
            }
            before = term;
        }
        best
    }

    /// `1 - z` after a step.
    fn shortfall(&self, step: f64) -> f64 {
        -(-step * std::f64::consts::LN_2 / f64::from(self.winding)).exp_m1()
    }

    /// The power of `z` that a coordinate starts with.
    pub fn order_of(&self, index: usize) -> i32 {
        self.coordinates[index].0
    }

    /// What a step multiplies `s` by, and the point there. An infinite step reaches `s = 0`.
    pub fn predict(&self, step: f64, bits: u32) -> (N, Vec<N>) {
        let z = match step / f64::from(self.winding) {
            ..1.0 => N::of(1.0, bits).minus(&N::of(self.shortfall(step), bits)),
            halvings => N::from_log(C64::ONE, -halvings, bits),
        };
        let (terms, roots) = (self.error(step).0, [z.clone(), z.reciprocal(bits)]);
        let offsets: Vec<_> = self.nodes.iter().map(|(node, _)| z.minus(node)).collect();
        let coordinate = |(k, table): &(i32, Vec<N>)| {
            let terms = table.iter().take(terms).enumerate();
            let sum =
                terms.rfold(N::of(0.0, bits), |sum, (order, term)| sum.times(&offsets[order / 2]).plus(term));
            sum.times(&power(&roots, *k, bits))
        };
        (z.power(self.winding, bits), self.coordinates.iter().map(coordinate).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Big;

    #[test]
    fn a_series_in_a_root_of_the_time_is_predicted_far_ahead_and_to_its_limit() {
        const BITS: u32 = 400;
        // x = 2 + z + z³ and y = z⁷ (1 + z), where s = z³.
        let at = |halvings: f64| {
            let z = |power: f64, factor: f64| Big::from_log(factor.into(), -halvings * power, BITS);
            let point =
                vec![z(0.0, 2.0).plus(&z(1.0, 1.0)).plus(&z(3.0, 1.0)), z(7.0, 1.0).plus(&z(8.0, 1.0))];
            let thrice = [z(1.0, 1.0).plus(&z(3.0, 3.0)), z(7.0, 7.0).plus(&z(8.0, 8.0))];
            let third = Big::of(3.0, BITS).reciprocal(BITS);
            Sample::new(
                z(3.0, 1.0),
                point,
                thrice.iter().map(|slope| slope.times(&third)).collect(),
                Polar::UNKNOWN,
            )
        };
        let series = Series::fit(&[at(8.0), at(6.0), at(5.0)], 3, 96.0, BITS);
        assert_eq!([series.order_of(0), series.order_of(1)], [0, 7]);
        for (found, wanted) in series.predict(96.0, BITS).1.iter().zip(at(40.0).point) {
            assert!(found.minus(&wanted).log_size() < wanted.log_size() - 300.0);
        }
        let limit = series.predict(f64::INFINITY, BITS).1;
        assert!(limit[0].minus(&Big::of(2.0, BITS)).log_size() < -300.0 && limit[1].is_zero());
        assert!(Series::fit(&[at(8.0), at(6.0), at(5.0)], 2, 96.0, BITS).error(96.0).1 > -20.0);
    }
}

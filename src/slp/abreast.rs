//! Evaluates several points at once, for long lists of points.

use super::evaluator::{Number, Operation};
use super::{Ball, Bounded, Evaluator};
use crate::numeric::{C64, widen};

/// So many points share one pass over the operations.
const ABREAST: usize = 8;

/// A number that is a complex value and a real bound.
pub(crate) trait WithBound: Number {
    fn split(self) -> (C64, f64);
    fn join(value: C64, bound: f64) -> Self;
}

impl WithBound for Bounded {
    #[inline(always)]
    fn split(self) -> (C64, f64) {
        (self.value, self.terms)
    }
    #[inline(always)]
    fn join(value: C64, terms: f64) -> Self {
        Bounded { value, terms }
    }
}

impl WithBound for Ball {
    #[inline(always)]
    fn split(self) -> (C64, f64) {
        (self.centre, self.radius)
    }
    #[inline(always)]
    fn join(centre: C64, radius: f64) -> Self {
        Ball { centre, radius }
    }
}

/// A number for each of several points, laid out for the compiler to vectorise.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Abreast {
    re: [f64; ABREAST],
    im: [f64; ABREAST],
    bound: [f64; ABREAST],
}

impl Abreast {
    #[inline(always)]
    fn of<T: WithBound>(each: impl Fn(usize) -> T) -> Self {
        let mut all = Abreast::default();
        for point in 0..ABREAST {
            let (value, bound) = each(point).split();
            (all.re[point], all.im[point], all.bound[point]) = (value.re, value.im, bound);
        }
        all
    }

    #[inline(always)]
    fn at<T: WithBound>(&self, point: usize) -> T {
        T::join(C64::new(self.re[point], self.im[point]), self.bound[point])
    }
}

impl<T: WithBound> Evaluator<T> {
    /// Maps each point with what `evaluate` gives for it. `symbol` gives a point's value of a symbol.
    pub fn map_abreast<P, U>(
        &self,
        points: &[P],
        symbol: impl Fn(&P, usize) -> T,
        map: impl Fn(&P, &[T]) -> U,
    ) -> Vec<U> {
        let mut done = vec![Abreast::default(); self.operations.len()];
        let (mut values, mut mapped) = (Vec::new(), Vec::with_capacity(points.len()));
        for points in points.chunks(ABREAST) {
            let symbol = |point: usize, index| symbol(&points[point.min(points.len() - 1)], index);
            pulp::Arch::new().dispatch(Pass { operations: &self.operations, symbol, done: &mut done });
            for (index, point) in points.iter().enumerate() {
                values.clear();
                values.extend(self.outputs.iter().map(|&(c, place)| c.times(done[place].at(index))));
                mapped.push(map(point, &values));
            }
        }
        mapped
    }
}

struct Pass<'a, T, F> {
    operations: &'a [Operation<T>],
    symbol: F,
    done: &'a mut [Abreast],
}

impl<T: WithBound, F: Fn(usize, usize) -> T> pulp::WithSimd for Pass<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Pass { operations, symbol, done } = self;
        for (place, operation) in operations.iter().enumerate() {
            done[place] = match operation {
                Operation::One => Abreast::of(|_| T::constant(widen(C64::ONE))),
                Operation::Symbol(index) => Abreast::of(|point| symbol(point, *index)),
                Operation::Product(a, b) => {
                    let (a, b) = (&done[*a], &done[*b]);
                    Abreast::of(|point| a.at::<T>(point).times(b.at(point)))
                }
                Operation::Sum(terms) => {
                    let mut sum = Abreast::default();
                    for &(c, a) in terms {
                        let a = &done[a];
                        sum = Abreast::of(|point| sum.at::<T>(point).plus(c.times(a.at(point))));
                    }
                    sum
                }
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Random;
    use crate::slp::Graph;

    #[test]
    fn points_abreast_get_the_values_that_they_get_alone() {
        let (mut graph, mut random) = (Graph::new(), Random::new(1));
        let symbols = [graph.symbol(0), graph.symbol(1), crate::slp::Value::real(1.0)];
        let form = graph.combination(&random.vector(3), &symbols);
        let values = [graph.power(form, 5), form];
        let evaluator = Evaluator::new(&graph, &values);
        let mut point = |_| random.vector(2).into_iter().map(|value| Bounded { value, terms: 2.0 }).collect();
        let points: Vec<Vec<_>> = (0..ABREAST + 3).map(&mut point).collect();
        let parts = |values: &[Bounded]| values.iter().map(|v| (v.value, v.terms)).collect::<Vec<_>>();
        let alone: Vec<_> = points.iter().map(|point| parts(&evaluator.evaluate(point))).collect();
        let abreast = evaluator.map_abreast(&points, |point, index| point[index], |_, values| parts(values));
        assert_eq!(abreast, alone);
    }
}

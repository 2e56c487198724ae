//! Evaluates several points at once, for the residuals of long lists of solutions.

use super::evaluator::{Number, Operation};
use super::{Bounded, Evaluator};
use crate::numeric::C64;

/// So many points share one pass over the operations.
const ABREAST: usize = 8;

/// A [`Bounded`] for each of several points, laid out for the compiler to vectorise.
#[derive(Clone, Copy, Default)]
struct Abreast {
    re: [f64; ABREAST],
    im: [f64; ABREAST],
    terms: [f64; ABREAST],
}

impl Abreast {
    #[inline(always)]
    fn of(each: impl Fn(usize) -> Bounded) -> Self {
        let mut all = Abreast::default();
        for point in 0..ABREAST {
            let Bounded { value, terms } = each(point);
            (all.re[point], all.im[point], all.terms[point]) = (value.re, value.im, terms);
        }
        all
    }

    #[inline(always)]
    fn at(&self, point: usize) -> Bounded {
        Bounded { value: C64::new(self.re[point], self.im[point]), terms: self.terms[point] }
    }
}

impl Evaluator<Bounded> {
    /// Calls `take` with what `evaluate` gives for each point, in order.
    pub fn evaluate_abreast(&self, points: &[Vec<Bounded>], mut take: impl FnMut(&[Bounded])) {
        let (mut done, mut values) = (vec![Abreast::default(); self.operations.len()], Vec::new());
        for points in points.chunks(ABREAST) {
            pulp::Arch::new().dispatch(Pass { operations: &self.operations, points, done: &mut done });
            for point in 0..points.len() {
                values.clear();
                values.extend(self.outputs.iter().map(|&(c, place)| c.times(done[place].at(point))));
                take(&values);
            }
        }
    }
}

struct Pass<'a> {
    operations: &'a [Operation<Bounded>],
    points: &'a [Vec<Bounded>],
    done: &'a mut [Abreast],
}

impl pulp::WithSimd for Pass<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Pass { operations, points, done } = self;
        for (place, operation) in operations.iter().enumerate() {
            done[place] = match operation {
                Operation::One => Abreast::of(|_| Bounded { value: C64::ONE, terms: 1.0 }),
                Operation::Symbol(symbol) => {
                    Abreast::of(|point| points[point.min(points.len() - 1)][*symbol])
                }
                Operation::Product(a, b) => {
                    let (a, b) = (&done[*a], &done[*b]);
                    Abreast::of(|point| a.at(point).times(b.at(point)))
                }
                Operation::Sum(terms) => {
                    let mut sum = Abreast::default();
                    for &(c, a) in terms {
                        let a = &done[a];
                        sum = Abreast::of(|point| sum.at(point).plus(c.times(a.at(point))));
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
        let mut abreast = Vec::new();
        evaluator.evaluate_abreast(&points, |values| abreast.push(parts(values)));
        assert_eq!(abreast, alone);
    }
}

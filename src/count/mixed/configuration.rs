//! The lifted points of the supports, and of the simplices that stand in for them at first.

use std::cmp::Reverse;
use std::ops::Range;

use super::Halt;
use super::lanes::{LANES, Lanes};
use super::lifting::Lifting;
use crate::count::budget::Budget;
use crate::count::matching::perfect_matching;
use crate::numeric::Random;
use crate::poly::Monomial;

/// With no higher degree, exact slacks fit in 128 bits.
const MOST_DEGREE: u64 = 1 << 20;

/// Equations are numbered in the order of regeneration. Points are numbered through the supports
/// and then the simplices, each of which starts a new block of `LANES` points.
#[derive(Default)]
pub(super) struct Configuration {
    /// The caller's number for each equation.
    order: Vec<usize>,
    /// Each support is divided by its common factor, and then lies in this multiple of its simplex.
    pub degrees: Vec<u32>,
    pub most_degree: f64,
    /// The blocks of each support.
    pub supports: Vec<Range<usize>>,
    /// The blocks of each simplex: the origin, and a unit vector for each variable of the support.
    pub simplices: Vec<Range<usize>>,
    pub blocks: Vec<Block>,
    pub points: Vec<Monomial>,
    /// No height is larger in size.
    pub most_height: f64,
    /// The one mixed cell of the simplices: the variable of each equation, and its edge.
    pub start: Vec<(usize, [usize; 2])>,
}

pub(super) struct Block {
    pub equation: usize,
    /// Integers. A lane without a point is infinitely high.
    pub heights: Lanes,
    /// The variables that occur, with their exponents.
    pub exponents: Vec<(usize, Lanes)>,
}

impl Configuration {
    /// `None` if the mixed volume is plainly zero.
    pub fn new(
        supports: &[Vec<Monomial>],
        lifting: &Lifting,
        random: &mut Random,
        budget: &Budget,
    ) -> Result<Option<Self>, Halt> {
        let n = supports.len();
        let size: usize = supports.iter().flatten().map(|monomial| 2 + monomial.len()).sum();
        budget.hold(100 * size).and_then(|()| budget.spend(n * n)).ok_or(Halt::OutOfReach)?;
        if supports.iter().any(|support| support.len() < 2) {
            return Ok(None);
        }
        let mut supports: Vec<_> = supports.iter().map(|support| without_common_factor(support)).collect();
        let degrees: Vec<u64> = supports.iter().map(|support| degree(support)).collect();
        let variables: Vec<_> = supports.iter().map(|support| variables(support)).collect();
        let Some(matched) = perfect_matching(&variables) else { return Ok(None) };
        let most_degree = degrees.iter().copied().max().unwrap_or(1);
        if most_degree > MOST_DEGREE {
            return Err(Halt::OutOfReach);
        }

        let mut order: Vec<usize> = (0..n).collect();
        // The last stages have the most cells. They are short where a support nearly fills its simplex,
        // as those of low degree tend to. A linear one adds no cells, so it is cheapest at the start.
        order.sort_by_key(|&i| (degrees[i] > 1, Reverse((degrees[i], supports[i].len()))));
        let mut this = Configuration { most_degree: most_degree as f64, ..Default::default() };
        for (equation, &i) in order.iter().enumerate() {
            // Only differences matter, and small heights leave small rounding errors.
            let lowest = lifting.steps[i].iter().copied().min().unwrap_or(0);
            let heights = lifting.steps[i].iter().map(|step| (step - lowest) as f64).collect();
            let blocks = this.push(equation, std::mem::take(&mut supports[i]), heights);
            this.supports.push(blocks);
            this.degrees.push(degrees[i] as u32);
        }

        // The simplices are lifted so that the matching is their cell, with a random normal.
        let spread = this.most_height;
        let normal: Vec<f64> = (0..n).map(|_| ((random.uniform() - 0.5) * spread).floor()).collect();
        for (equation, &i) in order.iter().enumerate() {
            let (mut points, mut heights) =
                (vec![vec![], vec![(matched[i], 1)]], vec![0.0, -normal[matched[i]]]);
            for &variable in variables[i].iter().filter(|&&variable| variable != matched[i]) {
                points.push(vec![(variable, 1)]);
                heights.push(1.0 + (random.uniform() * spread).floor() - normal[variable]);
            }
            let blocks = this.push(equation, points, heights);
            this.start.push((matched[i], [blocks.start * LANES, blocks.start * LANES + 1]));
            this.simplices.push(blocks);
        }
        Ok(Some(Configuration { order, ..this }))
    }

    fn push(&mut self, equation: usize, points: Vec<Monomial>, heights: Vec<f64>) -> Range<usize> {
        let first = self.blocks.len();
        for (points, heights) in points.chunks(LANES).zip(heights.chunks(LANES)) {
            let exponents = variables(points).into_iter().map(|variable| (variable, [0.0; LANES])).collect();
            let mut block = Block { equation, heights: [f64::INFINITY; LANES], exponents };
            for (lane, (point, &height)) in points.iter().zip(heights).enumerate() {
                block.heights[lane] = height;
                self.most_height = self.most_height.max(height.abs());
                for &(variable, exponent) in point {
                    let place = block.exponents.partition_point(|column| column.0 < variable);
                    block.exponents[place].1[lane] = exponent.into();
                }
            }
            self.blocks.push(block);
        }
        self.points.extend(points);
        self.points.resize(self.blocks.len() * LANES, Vec::new());
        first..self.blocks.len()
    }

    #[inline(always)]
    pub fn height(&self, point: usize) -> f64 {
        self.blocks[point / LANES].heights[point % LANES]
    }

    #[inline(always)]
    pub fn equation(&self, point: usize) -> usize {
        self.blocks[point / LANES].equation
    }

    #[inline(always)]
    pub fn in_simplex(&self, point: usize) -> bool {
        point / LANES >= self.simplices[0].start
    }

    /// The simplex that is giving way to its support is enlarged to hold it.
    #[inline(always)]
    pub fn scale(&self, point: usize, stage: usize) -> f64 {
        let enlarged = self.in_simplex(point) & (self.equation(point) == stage);
        if enlarged { self.degrees[stage].into() } else { 1.0 }
    }

    /// The edges of a finished cell, in the caller's numbering.
    pub fn original_edges(&self, edges: &[[usize; 2]]) -> Vec<[u32; 2]> {
        let mut original = vec![[0; 2]; edges.len()];
        for ((edge, blocks), &i) in edges.iter().zip(&self.supports).zip(&self.order) {
            original[i] = edge.map(|point| (point - blocks.start * LANES) as u32);
        }
        original
    }
}

pub(super) fn degree(support: &[Monomial]) -> u64 {
    let degree = |monomial: &Monomial| monomial.iter().map(|factor| u64::from(factor.1)).sum();
    support.iter().map(degree).max().unwrap_or(0)
}

fn variables(support: &[Monomial]) -> Vec<usize> {
    let mut variables: Vec<_> = support.iter().flatten().map(|factor| factor.0).collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

fn without_common_factor(support: &[Monomial]) -> Vec<Monomial> {
    let exponent = |monomial: &Monomial, variable: usize| {
        monomial.binary_search_by_key(&variable, |factor| factor.0).map_or(0, |place| monomial[place].1)
    };
    let mut common = support[0].clone();
    for monomial in support {
        common.retain_mut(|factor| {
            factor.1 = factor.1.min(exponent(monomial, factor.0));
            factor.1 > 0
        });
    }
    let divide = |monomial: &Monomial| {
        let factors =
            monomial.iter().map(|&(variable, power)| (variable, power - exponent(&common, variable)));
        factors.filter(|factor| factor.1 > 0).collect()
    };
    support.iter().map(divide).collect()
}

//! Finds the first point that becomes as low as a cell's edge, while a simplex rises.
//!
//! The normal moves along a line. A point's slack is how far it lies above its equation's edge, and
//! falls at a constant rate. Both are kept times the determinant, which makes them integers.

use std::ops::Range;

use super::Halt;
use super::configuration::Configuration;
use super::lanes::{LANES, Lanes, fold, greater, lanes, lesser};
use super::regeneration::Node;

pub(super) struct Walls<'a> {
    configuration: &'a Configuration,
    /// For each variable: the normal before the simplex has risen, and its velocity.
    line: Vec<[f64; 2]>,
    /// For each point: its lifted inner product with the normal, and the rate at which that grows.
    values: Vec<[Lanes; 2]>,
    /// For each point in play, a lower bound on the time at which its slack is gone.
    times: Vec<(usize, Lanes)>,
    candidates: Vec<usize>,
    /// The work since this was last reset.
    pub operations: usize,
}

impl<'a> Walls<'a> {
    pub fn new(configuration: &'a Configuration) -> Self {
        Walls {
            configuration,
            line: vec![[0.0; 2]; configuration.degrees.len()],
            values: vec![[[0.0; LANES]; 2]; configuration.blocks.len()],
            times: Vec::with_capacity(configuration.blocks.len()),
            candidates: Vec::new(),
            operations: 0,
        }
    }

    /// The point that ends the cell. `None` if the normal goes to infinity.
    #[inline(always)]
    pub fn first(&mut self, node: &Node) -> Result<Option<usize>, Halt> {
        let configuration = self.configuration;
        let (stage, adjugate, n) = (node.stage, &node.adjugate, node.edges.len());
        let [p, q] = node.edges[stage];
        let sign = if configuration.in_simplex(p) { 1.0 } else { -1.0 };
        for (variable, line) in self.line.iter_mut().enumerate() {
            let row = adjugate.row(variable);
            let mut sum = [0.0; LANES];
            for (entries, drops) in row.iter().zip(&node.drops) {
                sum = lanes(|l| sum[l] + entries[l] * drops[l]);
            }
            *line = [fold(sum, |a, b| a + b), sign * row.as_flattened()[stage]];
        }
        // No value is larger than `size`, and each is made of sums of at most n + 1 terms, twice over.
        let degree = configuration.most_degree;
        let size = configuration.most_height
            * (2.0 * (n as f64 + degree) * degree * adjugate.largest + adjugate.determinant);
        let error = size * (2 * n + 16) as f64 * f64::EPSILON;

        self.times.clear();
        let mut latest = [f64::INFINITY; LANES];
        if configuration.in_simplex(p) && configuration.in_simplex(q) {
            // The normal stands still, until the simplex has risen to the support's lowest point.
            let blocks = configuration.supports[stage].clone();
            self.evaluate(blocks.clone(), adjugate.determinant);
            for block in blocks {
                let values = self.values[block][0];
                self.times.push((block, lanes(|l| values[l] - error)));
                latest = lanes(|l| lesser(latest[l], values[l] + error));
            }
        } else {
            let (vertex, point) = if sign > 0.0 { (p, q) } else { (q, p) };
            for equation in 0..=stage {
                let base = if equation == stage { point } else { node.edges[equation][0] };
                let blocks = configuration.supports[equation].clone();
                self.bound_times(blocks, base, adjugate.determinant, error, &mut latest);
            }
            for equation in stage..n {
                let base = if equation == stage { vertex } else { node.edges[equation][0] };
                let blocks = configuration.simplices[equation].clone();
                self.bound_times(blocks, base, adjugate.determinant, error, &mut latest);
            }
        }

        let latest = fold(latest, lesser);
        if latest == f64::INFINITY {
            return Ok(None);
        }
        self.candidates.clear();
        for (block, times) in &self.times {
            let mut early = (0..LANES).fold(0u32, |mask, l| mask | u32::from(times[l] <= latest) << l);
            while early != 0 {
                self.candidates.push(block * LANES + early.trailing_zeros() as usize);
                early &= early - 1;
            }
        }
        if let [only] = self.candidates[..] { Ok(Some(only)) } else { self.first_exactly(node) }
    }

    #[inline(always)]
    fn evaluate(&mut self, blocks: Range<usize>, determinant: f64) {
        for (block, out) in self.configuration.blocks[blocks.clone()].iter().zip(&mut self.values[blocks]) {
            let (mut values, mut rates) = (lanes(|l| determinant * block.heights[l]), [0.0; LANES]);
            for (variable, exponents) in &block.exponents {
                let [normal, velocity] = self.line[*variable];
                values = lanes(|l| values[l] + exponents[l] * normal);
                rates = lanes(|l| rates[l] + exponents[l] * velocity);
            }
            *out = [values, rates];
            self.operations += 4 + block.exponents.len();
        }
    }

    /// Notes when the slacks over `base` are gone at the earliest, and lowers `latest`.
    #[inline(always)]
    fn bound_times(
        &mut self,
        blocks: Range<usize>,
        base: usize,
        determinant: f64,
        error: f64,
        latest: &mut Lanes,
    ) {
        self.evaluate(blocks.clone(), determinant);
        let [value, rate] = self.values[base / LANES].each_ref().map(|lanes| lanes[base % LANES]);
        for block in blocks {
            let [values, rates] = self.values[block];
            let never = lanes(|l| if rates[l] < rate { 0.0 } else { f64::INFINITY });
            let slowness = lanes(|l| 1.0 / greater(rate - rates[l], 1.0));
            let slacks = lanes(|l| values[l] - value + never[l]);
            self.times.push((block, lanes(|l| (slacks[l] - error) * slowness[l])));
            *latest = lanes(|l| lesser(latest[l], (slacks[l] + error) * slowness[l]));
        }
    }

    /// Decides between candidates that floating point could not tell apart.
    #[cold]
    fn first_exactly(&mut self, node: &Node) -> Result<Option<usize>, Halt> {
        let configuration = self.configuration;
        self.operations += (2 * node.edges.len() + 10 * self.candidates.len()) * node.edges.len();
        let normal = exact_normal(configuration, node);
        let value = |point: usize| {
            let factors = configuration.points[point].iter();
            factors.map(|&(variable, exponent)| normal[variable] * i128::from(exponent)).sum::<i128>()
                + long(node.adjugate.determinant) * long(configuration.height(point))
        };
        let rate = |point: usize| long(self.values[point / LANES][1][point % LANES]);
        let time = |&point: &usize| {
            let mut ends = node.edges[configuration.equation(point)].into_iter();
            let base = ends.find(|&end| configuration.in_simplex(end) == configuration.in_simplex(point));
            let (slack, speed) =
                base.map_or((value(point), 1), |base| (value(point) - value(base), rate(base) - rate(point)));
            (slack.div_euclid(speed), slack.rem_euclid(speed), speed, point)
        };
        // Whole parts come first, so that the cross products are short.
        let compare = |a: &(i128, i128, i128, usize), b: &(i128, i128, i128, usize)| {
            (a.0, a.1 * b.2).cmp(&(b.0, b.1 * a.2))
        };
        let mut times: Vec<_> = self.candidates.iter().map(time).collect();
        times.sort_by(compare);
        match &times[..] {
            [first, second, ..] if compare(first, second).is_eq() => Err(Halt::Tie),
            _ => Ok(times.first().map(|time| time.3)),
        }
    }
}

/// The cell's normal, times its determinant.
pub(super) fn exact_normal(configuration: &Configuration, node: &Node) -> Vec<i128> {
    let height = |point| long(configuration.height(point)) * long(configuration.scale(point, node.stage));
    let drops: Vec<_> = node.edges.iter().map(|&[p, q]| height(p) - height(q)).collect();
    let coordinate = |variable| {
        let row = node.adjugate.row(variable).as_flattened();
        row.iter().zip(&drops).map(|(&entry, drop)| long(entry) * drop).sum()
    };
    (0..drops.len()).map(coordinate).collect()
}

fn long(integer: f64) -> i128 {
    (integer as i64).into()
}

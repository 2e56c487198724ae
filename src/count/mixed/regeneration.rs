//! Walks from the one mixed cell of the simplices to those of the supports.
//!
//! In stage i, the supports before i are in place. Simplex i is enlarged until it holds its support,
//! and is lifted from far below that to far above. At each wall a cell moves on, splits in two, or
//! merges with another. Just one of two merging cells goes on, so the walk is a tree, taken depth first.

use pulp::{Arch, Simd, WithSimd};

use super::Halt;
use super::adjugate::Adjugate;
use super::configuration::Configuration;
use super::lanes::{LANES, Lanes, lanes};
use super::wall::Walls;
use crate::count::budget::Budget;

/// A mixed cell on the way.
#[derive(Clone, Default)]
pub(super) struct Node {
    pub stage: usize,
    pub edges: Vec<[usize; 2]>,
    /// For each edge, how much lower its second end is lifted than its first.
    pub drops: Vec<Lanes>,
    pub adjugate: Adjugate,
}

/// Shows each mixed cell to `found`, which may end the walk.
pub(super) fn regenerate(
    configuration: &Configuration,
    budget: &Budget,
    found: &mut dyn FnMut(&Node) -> Option<()>,
) -> Result<(), Halt> {
    Arch::new().dispatch(Walk { configuration, budget, found })
}

struct Walk<'a> {
    configuration: &'a Configuration,
    budget: &'a Budget<'a>,
    found: &'a mut dyn FnMut(&Node) -> Option<()>,
}

impl WithSimd for Walk<'_> {
    type Output = Result<(), Halt>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Walk { configuration, budget, found } = self;
        let n = configuration.degrees.len();
        let bytes = 8 * (n + LANES) * (n + LANES);
        budget.hold(bytes).ok_or(Halt::OutOfReach)?;
        // The first `open` nodes are still to be walked. The rest are kept for their memory.
        let (mut stack, mut open) = (vec![Node::start(configuration)], 1);
        let mut walls = Walls::new(configuration);
        let mut circuit = vec![[0.0; LANES]; n.div_ceil(LANES)];
        while open > 0 {
            let node = &mut stack[open - 1];
            let operations = 110 + 3 * (n * n + 2 * std::mem::take(&mut walls.operations)) / 4;
            if budget.spend(operations).is_none() || !node.adjugate.is_exact(configuration.most_degree) {
                return Err(Halt::OutOfReach);
            }
            if node.stage == n {
                found(node).ok_or(Halt::OutOfReach)?;
                open -= 1;
                continue;
            }
            let Some(point) = walls.first(node)? else {
                open -= 1;
                continue;
            };
            let equation = configuration.equation(point);
            node.circuit(configuration, point, &mut circuit);
            match node.ends_that_stay(equation, point, circuit.as_flattened()[equation]) {
                [false, false] => open -= 1,
                [true, true] => {
                    if open == stack.len() {
                        budget.hold(bytes).ok_or(Halt::OutOfReach)?;
                        stack.push(Node::default());
                    }
                    let (below, above) = stack.split_at_mut(open);
                    let (node, twin) = (&mut below[open - 1], &mut above[0]);
                    twin.copy_from(node);
                    node.cross(configuration, 0, point, &mut circuit);
                    twin.cross(configuration, 1, point, &mut circuit);
                    open += 1;
                }
                [_, second] => node.cross(configuration, second.into(), point, &mut circuit),
            }
        }
        Ok(())
    }
}

impl Node {
    fn start(configuration: &Configuration) -> Self {
        let start = &configuration.start;
        let mut node = Node {
            stage: 0,
            edges: start.iter().map(|&(_, edge)| edge).collect(),
            drops: vec![[0.0; LANES]; start.len().div_ceil(LANES)],
            adjugate: Adjugate::permutation(start.iter().map(|&(variable, _)| variable)),
        };
        (0..start.len()).for_each(|equation| node.measure_drop(configuration, equation));
        node.begin_stage(configuration);
        node
    }

    #[inline(always)]
    fn copy_from(&mut self, other: &Node) {
        self.stage = other.stage;
        self.edges.clone_from(&other.edges);
        self.drops.clone_from(&other.drops);
        self.adjugate.copy_from(&other.adjugate);
    }

    #[inline(always)]
    fn measure_drop(&mut self, configuration: &Configuration, equation: usize) {
        let height = |point| configuration.height(point) * configuration.scale(point, self.stage);
        let [p, q] = self.edges[equation];
        self.drops.as_flattened_mut()[equation] = height(p) - height(q);
    }

    #[inline(always)]
    fn begin_stage(&mut self, configuration: &Configuration) {
        if let Some(&degree) = configuration.degrees.get(self.stage) {
            self.adjugate.stretch(self.stage, degree.into());
            self.measure_drop(configuration, self.stage);
        }
    }

    /// The vector to `point` from the first end of its equation's edge, in the basis of the edges,
    /// times the determinant.
    #[inline(always)]
    fn circuit(&self, configuration: &Configuration, point: usize, circuit: &mut [Lanes]) {
        circuit.fill([0.0; LANES]);
        for (point, sign) in [(point, 1.0), (self.edges[configuration.equation(point)][0], -1.0)] {
            let scale = sign * configuration.scale(point, self.stage);
            for &(variable, exponent) in &configuration.points[point] {
                let factor = scale * f64::from(exponent);
                for (sum, entries) in circuit.iter_mut().zip(self.adjugate.row(variable)) {
                    *sum = lanes(|l| sum[l] + factor * entries[l]);
                }
            }
        }
    }

    /// Which ends of the edge form a cell with `point` beyond the wall. A negative volume is that of
    /// a cell on this side, which merges with this one. Then the order of the points says which goes on.
    #[inline(always)]
    fn ends_that_stay(&self, equation: usize, point: usize, coordinate: f64) -> [bool; 2] {
        let volumes = [coordinate, self.adjugate.determinant - coordinate];
        let edge = self.edges[equation];
        let stays = |end: usize| (volumes[end] > 0.0) & ((volumes[1 - end] >= 0.0) | (edge[end] < point));
        [stays(0), stays(1)]
    }

    #[inline(always)]
    fn cross(&mut self, configuration: &Configuration, stays: usize, point: usize, circuit: &mut [Lanes]) {
        let equation = configuration.equation(point);
        self.adjugate.pivot(equation, stays, circuit);
        let kept = self.edges[equation][stays];
        self.edges[equation] = [kept, point];
        self.measure_drop(configuration, equation);
        if equation == self.stage && !configuration.in_simplex(kept) && !configuration.in_simplex(point) {
            self.stage += 1;
            self.begin_stage(configuration);
        }
    }
}

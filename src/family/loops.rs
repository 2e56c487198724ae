//! Monodromy between two fibres that many routes join, after Duff, Hill, Jensen, Lee, Leykin and
//! Sommars, *Solving polynomial systems via homotopy continuation and monodromy*.
//!
//! Any two routes make a loop. A route pairs the solutions at its ends, so each pair is tracked
//! along it once, in either direction, and each further loop costs one path a solution.

use super::node::Node;
use super::recapture::Captures;
use super::scaled::ScaledFamily;
use crate::endgame::Fate;
use crate::error::Result;
use crate::formats::Substitution;
use crate::homotopy::{Kept, Route, Values};
use crate::numeric::{Cdd, Dd};
use crate::solve::Revision;
use crate::solve::cascade::too_many_paths;
use crate::solve::run::Run;
use crate::solve::witness::Found;

/// Every solution crosses these routes. Once they yield no more, fresh ones are tried, once each.
const LASTING_ROUTES: usize = 3;
/// Enough fresh routes are tried together to give about this many paths, up to a limit.
const FRESH_PATHS: usize = 2048;
const MOST_FRESH_ROUTES: usize = 16;
/// Routes may swing twice as wide after each so many that found nothing, to get round distant
/// branch points.
const WIDEN_AFTER: usize = 16;
const WIDEST_BITS: usize = 12;

/// From so many solutions, a search ends once this few are likely to be missing.
const LEAST_ESTIMATED: usize = 5000;
const NEGLIGIBLE_MISSING: f64 = 0.1;

struct Edge {
    /// The bend at each node.
    bends: [Vec<Cdd>; 2],
    /// For each node, the solutions that have been on this route. Those past the end have not.
    crossed: [Vec<bool>; 2],
}

impl Edge {
    fn waiting(&self, side: usize, node: &Node) -> impl Iterator<Item = usize> {
        (0..node.found.len())
            .filter(move |&own| self.crossed[side].get(own) != Some(&true) && node.representative(own) == own)
    }
}

pub(super) struct Loops<'a> {
    family: &'a ScaledFamily,
    /// The first is the caller's.
    nodes: [Node<'a>; 2],
    edges: Vec<Edge>,
    /// For the routes that leave each node.
    programs: [Kept; 2],
    /// How many loops have taken all solutions round since the last one was found.
    pub quiet: usize,
    pub failed_paths: u64,
    captures: Captures,
    revision: Revision,
}

impl<'a> Loops<'a> {
    pub fn new(
        run: &mut Run,
        family: &'a ScaledFamily,
        symmetries: &'a [Substitution],
        values: Vec<Cdd>,
        found: Vec<Found>,
    ) -> Result<Self> {
        let nodes = [values, family.generic_values(run)].map(|values| Node::new(family, symmetries, values));
        let mut loops = Loops {
            family,
            nodes,
            edges: Vec::new(),
            programs: Default::default(),
            quiet: 0,
            failed_paths: 0,
            captures: Captures::default(),
            revision: run.options.revision,
        };
        loops.add(found)?;
        loops.add_routes(run, LASTING_ROUTES);
        Ok(loops)
    }

    pub fn values(&self) -> &[Cdd] {
        &self.nodes[0].values
    }

    /// In the order of their discovery.
    pub fn found(&self) -> &[Found] {
        &self.nodes[0].found
    }

    pub fn add(&mut self, found: Vec<Found>) -> Result<()> {
        let before = self.found().len();
        self.nodes[0].admit(found)?;
        if self.found().len() > before {
            self.quiet = 0;
        }
        Ok(())
    }

    /// Whether every solution has been on every lasting route.
    fn is_closed(&self) -> bool {
        let is_spent =
            |edge: &Edge| (0..2).all(|side| edge.waiting(side, &self.nodes[side]).next().is_none());
        self.edges.iter().all(is_spent)
    }

    pub fn likely_missing(&self) -> f64 {
        self.captures.share_missing() * self.found().len() as f64
    }

    /// A small set can hide from many loops by chance, and a large one cannot afford many.
    pub fn has_stalled(&self, patience: Option<usize>) -> bool {
        self.quiet >= patience.unwrap_or((20_000 / self.found().len().max(1)).clamp(4, 200)).max(1)
    }

    /// Whether so many solutions have been captured so often that further loops would hardly find one.
    pub fn seems_whole(&self) -> bool {
        let is_large = self.found().len() >= LEAST_ESTIMATED && self.revision != Revision::First;
        is_large && self.quiet > 0 && self.likely_missing() < NEGLIGIBLE_MISSING
    }

    /// Sends out all that waits at the first node, and then all that waits at the second.
    pub fn round(&mut self, run: &mut Run, what: &str) -> Result<()> {
        let sizes = |nodes: &[Node; 2]| [nodes[0].found.len(), nodes[1].found.len()];
        let before = sizes(&self.nodes);
        too_many_paths(before[0] as f64, run.options.max_paths)?;
        if self.is_closed() {
            self.add_routes(run, (FRESH_PATHS / before[0].max(1)).clamp(1, MOST_FRESH_ROUTES));
        }
        for side in 0..2 {
            run.tracker.begin(format!("{} {what}", self.found().len()));
            self.cross(run, side)?;
        }
        let fresh = self.edges.drain(LASTING_ROUTES..).count();
        self.quiet = if sizes(&self.nodes) == before { self.quiet + fresh } else { 0 };
        Ok(())
    }

    fn add_routes(&mut self, run: &mut Run, count: usize) {
        for _ in 0..count {
            let bits = run.random.below(1 + (self.quiet / WIDEN_AFTER).min(WIDEST_BITS));
            let width = Dd::from(f64::from(1 << bits));
            let mut bend = || self.family.generic_values(run).iter().map(|c| c.scale(width)).collect();
            self.edges.push(Edge { bends: [bend(), bend()], crossed: Default::default() });
        }
    }

    fn cross(&mut self, run: &mut Run, side: usize) -> Result<()> {
        let (here, there) = (&self.nodes[side], &self.nodes[1 - side]);
        let (mut paths, mut sources) = (Vec::new(), Vec::new());
        for (leg, edge) in self.edges.iter().enumerate() {
            for solution in edge.waiting(side, here) {
                paths.push((leg, &here.found[solution].point));
                sources.push((leg, solution));
            }
        }
        let [leaving, arriving] = [side, 1 - side]
            .map(|end| self.edges.iter().map(|edge| &edge.bends[end][..]).collect::<Vec<_>>());
        let route = Route {
            from: Values::Shared(&here.values),
            to: Values::Shared(&there.values),
            bends: Some([Values::PerLeg(&leaving), Values::PerLeg(&arriving)]),
            kept: Some(&self.programs[side]),
        };
        let ends = self.family.travel(run, route, &paths, self.family.policy_for_loops())?;
        let arrived = sources.into_iter().zip(ends).filter(|(_, end)| end.fate == Fate::Regular);
        let (sources, found): (Vec<_>, Vec<_>) =
            arrived.map(|(source, end)| (source, Found::from(end))).unzip();
        self.failed_paths += (paths.len() - found.len()) as u64;

        let positions = self.nodes[1 - side].admit(found)?;
        for edge in &mut self.edges {
            edge.crossed[side] = vec![true; self.nodes[side].found.len()];
            edge.crossed[1 - side].resize(self.nodes[1 - side].found.len(), false);
        }
        for ((leg, source), position) in sources.into_iter().zip(positions) {
            let ends = [source, position];
            self.captures.note(ends[side], ends[1 - side]);
            self.edges[leg].crossed[1 - side][position] = true;
        }
        Ok(())
    }
}

//! Monodromy between two fibres that many routes join, after Duff, Hill, Jensen, Lee, Leykin and
//! Sommars, *Solving polynomial systems via homotopy continuation and monodromy*.
//!
//! Any two routes make a loop. A route pairs the solutions at its ends, so each pair is tracked
//! along it once, in either direction, and each further loop costs one path a solution.

use std::collections::BTreeMap;

use super::classes::Classes;
use super::node::Node;
use super::recapture::Captures;
use super::scaled::ScaledFamily;
use crate::endgame::{Fate, Policy};
use crate::error::Result;
use crate::formats::Substitution;
use crate::homotopy::{Kept, Point, Route, Values};
use crate::numeric::{Cdd, Dd, size};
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
/// With many solutions a fresh route is costly, and the missing ones are those that only wide loops move.
const BRISK_FRESH_WIDTH: f64 = 3.0;
/// Without a target, wide lasting routes spare fresh ones. They replace the first while that wastes few paths.
const OPEN_WIDTH: f64 = 2.0;
const MOST_FOR_WIDENING: usize = 2048;
/// The loops of a trace test move more values, so slighter bends mix its points as well.
const CURVE_WIDTH: f64 = 0.6;

/// From so many solutions, routes can be trusted to make up for each other's hard paths.
const LEAST_BRISK: usize = 256;
/// Small coordinates keep their own digits if less than one solution in so many has a zero.
const RARE_ZEROS: usize = 100;

/// From so many solutions, a search ends once this few are likely to be missing.
const LEAST_ESTIMATED: usize = 5000;
const NEGLIGIBLE_MISSING: f64 = 0.1;
/// After a fresh route that brought more, one that brings none is not enough.
const SMALL_CATCH: usize = 3;
/// With fewer likely to be missing, a trace test is tried before any fresh route.
const FEW_MISSING: f64 = 2.0;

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
    /// Solution `k` of a node has the number `2 k + side`.
    joined: Classes,
    revision: Revision,
    /// There once the solutions are many: whether hardly any has a coordinate that is zero.
    pub is_toric: Option<bool>,
    is_wide: bool,
    /// How many solutions the last fresh route that found any brought.
    last_catch: usize,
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
            joined: Classes::default(),
            revision: run.options.revision,
            is_toric: None,
            is_wide: false,
            last_catch: 0,
        };
        loops.add(found)?;
        loops.add_routes(run, LASTING_ROUTES, 1.0);
        Ok(loops)
    }

    /// For the points of a trace test on a free line, which are much like those of the search that it tests.
    pub fn take_after(&mut self, search: &Loops) {
        self.is_toric = search.is_toric;
        let bends = self.edges.iter_mut().flat_map(|edge| edge.bends.iter_mut().flatten());
        bends.for_each(|bend| *bend = bend.scale(Dd::from(CURVE_WIDTH)));
    }

    /// For a search that must itself find out when it has all solutions. It acts once, when they have become many.
    pub fn widen(&mut self, run: &mut Run) {
        let is_due = self.is_toric.is_some() && self.found().len() <= MOST_FOR_WIDENING && !self.is_closed();
        if is_due && !std::mem::replace(&mut self.is_wide, true) {
            self.edges.clear();
            self.add_routes(run, LASTING_ROUTES, OPEN_WIDTH);
        }
    }

    pub fn values(&self) -> &[Cdd] {
        &self.nodes[0].values
    }

    /// In the order of their discovery.
    pub fn found(&self) -> &[Found] {
        &self.nodes[0].found
    }

    /// One solution from each set that the routes and the symmetries have joined.
    pub fn witnesses(&self) -> Vec<&Point> {
        let mut firsts = BTreeMap::new();
        for own in (0..self.found().len()).filter(|&own| self.nodes[0].representative(own) == own) {
            firsts.entry(self.joined.first(2 * own)).or_insert(&self.found()[own].point);
        }
        firsts.into_values().collect()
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

    /// Whether the solutions may be all. With many, a trace test that fails costs less than another loop.
    pub fn is_worth_testing(&self) -> bool {
        self.quiet > 0 || self.is_toric.is_some() && self.is_closed() && self.likely_missing() < FEW_MISSING
    }

    /// A small set can hide from many loops by chance, and a large one cannot afford many.
    pub fn has_stalled(&self, patience: Option<usize>) -> bool {
        self.quiet >= patience.unwrap_or((20_000 / self.found().len().max(1)).clamp(4, 200)).max(1)
    }

    /// Whether so many solutions have been captured so often that further loops would hardly find one.
    pub fn seems_whole(&self) -> bool {
        let is_large = self.found().len() >= LEAST_ESTIMATED && self.revision != Revision::First;
        // The last solutions are the least mobile, which the estimate does not see.
        let is_tailing = self.revision >= Revision::Third && self.last_catch > SMALL_CATCH;
        is_large && self.quiet > usize::from(is_tailing) && self.likely_missing() < NEGLIGIBLE_MISSING
    }

    /// Sends out all that waits at the first node, and then all that waits at the second.
    pub fn round(&mut self, run: &mut Run, what: &str) -> Result<()> {
        let sizes = |nodes: &[Node; 2]| [nodes[0].found.len(), nodes[1].found.len()];
        let before = sizes(&self.nodes);
        too_many_paths(before[0] as f64, run.options.max_paths)?;
        if self.is_closed() {
            let width = if self.is_toric.is_some() { BRISK_FRESH_WIDTH } else { 1.0 };
            self.add_routes(run, (FRESH_PATHS / before[0].max(1)).clamp(1, MOST_FRESH_ROUTES), width);
        }
        for side in 0..2 {
            run.tracker.begin(format!("{} {what}", self.found().len()));
            self.cross(run, side)?;
        }
        let fresh = self.edges.drain(LASTING_ROUTES..).count();
        if fresh > 0 && sizes(&self.nodes) != before {
            self.last_catch = self.found().len() - before[0];
        }
        self.quiet = if sizes(&self.nodes) == before { self.quiet + fresh } else { 0 };
        Ok(())
    }

    fn add_routes(&mut self, run: &mut Run, count: usize, width: f64) {
        for _ in 0..count {
            let bits = run.random.below(1 + (self.quiet / WIDEN_AFTER).min(WIDEST_BITS));
            let width = Dd::from(f64::from(1 << bits) * width);
            let mut bend = || self.family.generic_values(run).iter().map(|c| c.scale(width)).collect();
            self.edges.push(Edge { bends: [bend(), bend()], crossed: Default::default() });
        }
    }

    /// Among many solutions, other routes make up for a hard path at less cost than its endgame. Once loops find
    /// no more, or fresh routes leave the first node short of the second, the missing ones may be the hard ones.
    fn policy(&mut self, side: usize) -> Policy {
        let (policy, generic) = (self.family.policy_for_loops(), &self.nodes[1].found);
        if self.revision >= Revision::Third && !policy.may_climb && generic.len() >= LEAST_BRISK {
            let has_zero = |found: &&Found| found.point.iter().any(|&x| size(x) <= found.error);
            self.is_toric = Some(generic.iter().filter(has_zero).count() * RARE_ZEROS < generic.len());
        }
        let is_short = side == 1 && self.edges.len() > LASTING_ROUTES && generic.len() > self.found().len();
        let defers = policy.defers || self.quiet == 0 && !is_short;
        self.is_toric.map_or(policy, |is_toric| Policy { defers, is_toric, may_climb: is_short, ..policy })
    }

    fn cross(&mut self, run: &mut Run, side: usize) -> Result<()> {
        let policy = self.policy(side);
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
        let ends = self.family.travel(run, route, &paths, policy)?;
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
            self.joined.join(2 * source + side, 2 * position + 1 - side);
            self.edges[leg].crossed[1 - side][position] = true;
        }
        Ok(())
    }
}

//! The walk on a device: a chunk's ends stay there, and become the start points of the next level.
//!
//! The host sees only the leaves, and the few paths that `f32` cannot finish. It vouches for no inner point,
//! and need not: a wrong one leaves some leaf without a root of its own, and that leaf is tracked again.

use std::ops::Range;

use super::{Known, LEAVES_A_THREAD, lost};
use crate::backend::Precision;
use crate::backend::gpu::{DevicePoints, Task};
use crate::endgame::{End, Fate, Haul, Policy};
use crate::error::Result;
use crate::homotopy::{Branches, Lowered, Tree};
use crate::numeric::{C64, widen};
use crate::slp::Slp;
use crate::track::advance::Arrival;
use crate::track::drive::Time;
use crate::track::{Batch, Care, Programs, Stop, Tracker, Turn};

/// A thread concludes so many runs of leaves in a row. Touching fresh memory costs it as much as one of them.
const RUNS_A_THREAD: usize = 8;

/// For each level, the program that tracks and the one that makes its starts.
fn programs_of<'a>(tree: &'a Tree, programs: Programs) -> Vec<(&'a Lowered, Slp)> {
    let mut chosen: Vec<(&Lowered, Slp)> = Vec::new();
    for (level, depth) in tree.levels.iter().zip(1..) {
        let lowered = programs.choose(tree.nodes(depth), level.compact(), || level.uniform.as_ref());
        chosen.push((lowered, level.starts(chosen.last().map(|parent| parent.0), lowered)));
    }
    chosen
}

pub(super) fn tasks(tree: &Tree, programs: Programs) -> std::result::Result<Vec<Task>, String> {
    let mut tasks = Vec::new();
    for (lowered, starts) in programs_of(tree, programs) {
        tasks.extend([programs.task(lowered, Precision::Single)?, Task::Start(starts.program)]);
    }
    Ok(tasks)
}

/// The ends of a run of nodes of one depth.
struct Generation<'a> {
    points: DevicePoints<'a>,
    first: usize,
    /// The nodes that have none, in increasing order.
    lost: Vec<usize>,
}

/// A chunk that the device has taken through one level, with all that the host needs to finish it.
pub(super) struct Leaves<'a> {
    level: usize,
    lowered: &'a Lowered,
    nodes: Range<usize>,
    haul: Haul,
    /// Those of the paths that did not land, to the digits of `f32`.
    parents: Vec<(usize, Vec<C64>)>,
}

impl Leaves<'_> {
    /// The regular ends of the paths that did not land, in order. Any other verdict would rest on rough points.
    fn finished(&self, tracker: &Tracker, tree: &Tree) -> Result<Known> {
        let (level, first) = (&tree.levels[self.level], self.nodes.start);
        let branches =
            Branches::new(&tree.space, level, self.parents.iter().map(|(node, point)| (*node, point)));
        let batch = Batch { tracker, homotopy: &branches, lowered: level.compact() };
        let unlanded = self.haul.part(0..self.nodes.len(), |arrival| arrival != Arrival::Landed);
        let mut arrivals = Batch { lowered: self.lowered, ..batch }.unload(
            unlanded,
            |slot| first + slot,
            batch.lowered,
            &mut Vec::new(),
        );
        let mut nodes: Vec<_> = arrivals.paths().collect();
        nodes.sort_unstable();
        arrivals.rename(|node| branches.path_to(node).expect("its parent was fetched"));
        let mut finished = batch.finish(arrivals, nodes.len(), Policy::cheap())?;
        finished.sort_by_key(|end| end.0);
        let ends = nodes.into_iter().zip(finished.into_iter().map(|end| end.1));
        Ok(ends.filter(|(_, end)| end.fate == Fate::Regular).collect())
    }

    /// Those of the paths to these nodes that did land.
    fn landed(&self, tracker: &Tracker, tree: &Tree, nodes: &Range<usize>) -> Result<Known> {
        let (level, first, mut ends) = (&tree.levels[self.level], self.nodes.start, Vec::new());
        let branches = Branches::new(&tree.space, level, std::iter::empty::<(usize, &[C64])>());
        let batch = Batch { tracker, homotopy: &branches, lowered: level.compact() };
        let landed =
            self.haul.part(nodes.start - first..nodes.end - first, |arrival| arrival == Arrival::Landed);
        let arrivals = Batch { lowered: self.lowered, ..batch }.unload(
            landed,
            |slot| first + slot,
            batch.lowered,
            &mut ends,
        );
        batch.land(arrivals.landed, Policy::cheap(), false, &mut ends)?;
        ends.retain(|(_, end)| end.fate == Fate::Regular);
        Ok(ends)
    }

    /// Each thread takes a run of leaves all the way, while it is in its cache.
    pub fn conclude(
        self,
        tracker: &Tracker,
        tree: &Tree,
        deliver: impl Fn(Range<usize>, Vec<End>) -> Result<()> + Sync,
    ) -> Result<()> {
        let finished = self.finished(tracker, tree)?;
        let conclude = |start: usize| {
            let leaves = start..self.nodes.end.min(start + LEAVES_A_THREAD);
            let [from, to] =
                [leaves.start, leaves.end].map(|leaf| finished.partition_point(|own| own.0 < leaf));
            let mut ends = vec![lost(); leaves.len()];
            for (leaf, end) in
                self.landed(tracker, tree, &leaves)?.into_iter().chain(finished[from..to].to_vec())
            {
                ends[leaf - start] = end;
            }
            deliver(leaves, ends)
        };
        let starts: Vec<_> = self.nodes.clone().step_by(LEAVES_A_THREAD).collect();
        let runs: Vec<_> = starts.chunks(RUNS_A_THREAD).collect();
        tracker.beside_pool(&runs, |starts| starts.iter().copied().try_for_each(conclude))
    }
}

struct Descent<'a, 't> {
    tree: &'a Tree,
    turn: &'t Turn<'t>,
    programs: Vec<(&'a Lowered, Slp)>,
    hand_over: &'t dyn Fn(Leaves<'a>),
}

pub(super) fn walk<'a>(
    tree: &'a Tree,
    turn: &Turn,
    leaves: &mut Range<usize>,
    hand_over: &dyn Fn(Leaves<'a>),
) -> Result<()> {
    let nodes = leaves.start / tree.span(0)..leaves.end.div_ceil(tree.span(0));
    let base = Generation {
        points: DevicePoints::upload(turn.gpu, &tree.base[nodes.clone()])?,
        first: nodes.start,
        lost: Vec::new(),
    };
    Descent { tree, turn, programs: programs_of(tree, turn.programs), hand_over }.cover(
        0,
        &base,
        leaves.end,
        &mut leaves.start,
    )
}

impl<'a> Descent<'a, '_> {
    /// Hands over the leaves from `next` to `end`, which all descend from `parents`.
    fn cover(&self, level: usize, parents: &Generation, end: usize, next: &mut usize) -> Result<()> {
        let (turn, (lowered, starts)) = (self.turn, &self.programs[level]);
        let (degree, span) = (self.tree.levels[level].degree, self.tree.span(level + 1));
        while *next < end {
            // Chunks of equal size, since each ends with a tail of thin dispatches.
            let (first, left) = (*next / span, end.div_ceil(span) - *next / span);
            let nodes = first..first + left.div_ceil(left.div_ceil(turn.chunk(lowered, Precision::Single)));
            let mut stepper = turn.gpu.stepper(&lowered.slp, Precision::Single, nodes.len(), &[])?;
            stepper.inherit(&parents.points, starts, degree, first - parents.first * degree)?;
            let has_parent = |slot: usize| parents.lost.binary_search(&((first + slot) / degree)).is_err();
            let is_last = level + 1 == self.programs.len();
            let refiner = is_last.then(|| turn.refiner(lowered, nodes.len())).flatten();
            let settles = !is_last || refiner.is_some();
            let stops =
                turn.fly(&mut stepper, Care::Swift, settles, |slot| has_parent(slot).then_some(Time::START))?;

            let wanted = || {
                stops
                    .iter()
                    .copied()
                    .filter(|stop| (is_last || !stop.is_settled) && has_parent(stop.place.slot()))
            };
            let chunk = Leaves {
                level,
                lowered,
                nodes: nodes.clone(),
                haul: Haul::fetch(&stepper, wanted(), refiner.as_ref())?,
                parents: self.parents_of(
                    level,
                    parents,
                    wanted().filter(|stop| stop.time().remaining > 0.0),
                    first,
                )?,
            };
            if is_last {
                drop(stepper);
                (self.hand_over)(chunk);
                *next = nodes.end;
                continue;
            }
            let points = stepper.keep(stops.iter().map(|stop| stop.place))?;
            drop(stepper);
            let mut mended = chunk.finished(turn.tracker, self.tree)?;
            mended.extend(chunk.landed(turn.tracker, self.tree, &nodes)?);
            mended.sort_by_key(|end| end.0);
            points
                .replace(mended.iter().map(|(node, end)| (node - first, lowered.end_unknowns(&end.point))))?;
            let is_lost = |node: &usize| {
                !stops[node - first].is_settled && mended.binary_search_by_key(node, |end| end.0).is_err()
            };
            let children = Generation { points, first, lost: nodes.clone().filter(is_lost).collect() };
            self.cover(level + 1, &children, end.min(nodes.end * span), next)?;
        }
        Ok(())
    }

    fn parents_of(
        &self,
        level: usize,
        parents: &Generation,
        stops: impl Iterator<Item = Stop>,
        first: usize,
    ) -> Result<Vec<(usize, Vec<C64>)>> {
        let degree = self.tree.levels[level].degree;
        let mut places: Vec<_> =
            stops.map(|stop| (first + stop.place.slot()) / degree - parents.first).collect();
        places.dedup();
        let fetched = parents.points.fetch(&places)?;
        let point = |index: usize| match level.checked_sub(1) {
            Some(before) => self.programs[before].0.end(&fetched.get(index).map(widen).collect::<Vec<_>>()),
            None => fetched.get(index).collect(),
        };
        Ok(places.iter().enumerate().map(|(index, place)| (parents.first + place, point(index))).collect())
    }
}

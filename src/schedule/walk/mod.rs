//! Tracks runs of a tree's leaves from its base, holding only the ancestors of the leaves at hand.

mod on_device;
mod repairs;

use std::ops::Range;

pub(crate) use repairs::{Efforts, Repairs};

use super::Finished;
use crate::backend::Precision;
use crate::backend::gpu::Task;
use crate::endgame::{End, Failure, Fate, Policy};
use crate::error::Result;
use crate::homotopy::{Branches, Level, Space, Tree};
use crate::solve::Sieve;
use crate::track::{Batch, Care, Programs, Tracker, Turn, Work};

/// The leaves that a thread takes at once. Their ancestors still fill its lanes, and their points take a few megabytes.
const LEAVES_A_THREAD: usize = 4096;
/// The leaves that a thread tracks again at once.
pub(super) const REPAIRS_A_THREAD: usize = 128;

/// Nodes of one depth with their ends, in increasing order.
pub(crate) type Known = Vec<(usize, End)>;

/// Takes a run of leaves with their ends, on any thread and in any order.
pub(super) type Deliver<'a> = &'a (dyn Fn(Range<usize>, Finished) -> Result<()> + Sync);

fn lost() -> End {
    End::without_point(Fate::Failed(Failure::Stalled))
}

impl Tracker {
    /// The ends of leaves, which are in increasing order. `care` is given a node's depth and number. A leaf
    /// whose ancestor is not regular has that one's fate.
    fn walk(&self, tree: &Tree, leaves: &[usize], care: impl Fn(usize, usize) -> Care) -> Result<Vec<End>> {
        let ancestors = |depth: usize| {
            let (span, mut nodes) = (tree.span(depth), Vec::new());
            nodes.extend(leaves.iter().map(|leaf| leaf / span));
            nodes.dedup();
            nodes
        };
        let end =
            |node: usize| End { point: tree.base[node].clone().into(), ..End::without_point(Fate::Regular) };
        let mut known: Known = ancestors(0).into_iter().map(|node| (node, end(node))).collect();
        for (level, depth) in tree.levels.iter().zip(1..) {
            known = self.branch(&tree.space, level, &known, &ancestors(depth), |node| care(depth, node))?;
        }
        Ok(known.into_iter().map(|known| known.1).collect())
    }

    /// The same through one level. A swift path that does not end at a regular point is tracked again.
    pub fn branch(
        &self,
        space: &Space,
        level: &Level,
        parents: &Known,
        nodes: &[usize],
        care: impl Fn(usize) -> Care,
    ) -> Result<Known> {
        let regular = parents.iter().filter(|(_, end)| end.fate == Fate::Regular);
        let branches = Branches::new(space, level, regular.map(|(node, end)| (*node, &end.point[..])));
        let batch = Batch { tracker: self, homotopy: &branches, lowered: level.compact() };
        let inherited = |&node: &usize| {
            let parent = parents.binary_search_by_key(&(node / level.degree), |parent| parent.0);
            (node, parent.map_or_else(|_| lost(), |parent| End::without_point(parents[parent].1.fate)))
        };
        let mut known: Known = nodes.iter().map(inherited).collect();
        let mut cares: Vec<_> =
            nodes.iter().map(|&node| Some((care(node), branches.path_to(node)?))).collect();
        for care in [Care::Swift, Care::Careful, Care::Meticulous] {
            let due = |(place, own): (usize, &Option<(Care, usize)>)| {
                own.filter(|own| own.0 == care).map(|own| (place, own.1))
            };
            let (places, paths): (Vec<_>, Vec<_>) = cares.iter().enumerate().filter_map(due).unzip();
            if paths.is_empty() {
                continue;
            }
            for ((place, end), path) in
                places.into_iter().zip(batch.track(&paths, Policy::cheap().with(care))?).zip(paths)
            {
                if care == Care::Swift && end.fate != Fate::Regular {
                    cares[place] = Some((Care::Careful, path));
                }
                known[place].1 = End { trail: None, ..end };
            }
        }
        Ok(known)
    }

    /// The ends of these of the leaves to repair, on the CPU.
    pub(super) fn walk_again(&self, tree: &Tree, repairs: &Repairs, piece: Range<usize>) -> Result<Vec<End>> {
        let walk = |part: &&[usize]| {
            Tracker::alone(|| self.walk(tree, part, |depth, node| repairs.care(tree, depth, node)))
        };
        let length = piece.len().div_ceil(self.threads()).clamp(REPAIRS_A_THREAD, LEAVES_A_THREAD);
        let parts = self.map_each(&Vec::from_iter(repairs.leaves[piece].chunks(length)), walk);
        Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Tracks a run of leaves swiftly, on all threads and on the device.
    pub(super) fn walk_all(
        &self,
        tree: &Tree,
        sieve: Option<&Sieve>,
        leaves: Range<usize>,
        deliver: Deliver,
    ) -> Result<()> {
        let piece = leaves.len().div_ceil(self.threads()).min(LEAVES_A_THREAD);
        self.share(&Walk { tracker: self, tree, sieve, piece, deliver }, leaves)
    }
}

struct Walk<'a> {
    tracker: &'a Tracker,
    tree: &'a Tree,
    sieve: Option<&'a Sieve>,
    piece: usize,
    deliver: Deliver<'a>,
}

impl Walk<'_> {
    fn pass_on(&self, leaves: Range<usize>, mut ends: Vec<End>) -> Result<()> {
        let sifted =
            self.sieve.map_or(Ok(Vec::new()), |sieve| sieve.sift(self.tracker, leaves.start, &mut ends))?;
        (self.deliver)(leaves, Finished { ends, sifted, ..Finished::default() })
    }
}

impl<'a> Work for Walk<'a> {
    type Haul = on_device::Leaves<'a>;

    fn precision(&self) -> Precision {
        Precision::Single
    }

    fn piece(&self) -> usize {
        self.piece
    }

    fn on_cpu(&self, piece: Range<usize>) -> Result<()> {
        let ends = self.tracker.walk(self.tree, &Vec::from_iter(piece.clone()), |_, _| Care::Swift)?;
        self.pass_on(piece, ends)
    }

    fn tasks(&self, programs: Programs) -> std::result::Result<Vec<Task>, String> {
        on_device::tasks(self.tree, programs)
    }

    fn on_card(&self, turn: &Turn, piece: &mut Range<usize>, hand_over: &dyn Fn(Self::Haul)) -> Result<()> {
        on_device::walk(self.tree, turn, piece, hand_over)
    }

    fn conclude(&self, haul: Self::Haul) -> Result<()> {
        haul.conclude(self.tracker, self.tree, |leaves, ends| self.pass_on(leaves, ends))
    }
}

//! How carefully the leaves that failed, or that share a root, are tracked again.
//!
//! A path that jumps takes its whole subtree along, so both subtrees are in doubt as wholes. The first repair
//! takes care only at the tops of such subtrees. Later ones take care all the way from the base.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::homotopy::Tree;
use crate::track::Care;

const AT_THE_TOP: u8 = 1;
const CAREFUL: u8 = 2;
const METICULOUS: u8 = 3;

/// Repairs are made in rounds of about this many leaves, which bounds their memory.
const REPAIRED_TOGETHER: usize = 1 << 14;

/// How often each leaf has been tracked again.
#[derive(Default)]
pub(crate) struct Efforts(FxHashMap<usize, u8>);

/// Leaves in increasing order, and the effort that each is due.
#[derive(Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Repairs {
    pub leaves: Vec<usize>,
    efforts: Vec<u8>,
}

impl Efforts {
    /// The suspects that are worth another try. Those under one point of the base stay together.
    pub fn raise(&mut self, tree: &Tree, suspects: BTreeSet<usize>) -> Vec<Repairs> {
        let (span, mut all) = (tree.span(0), Vec::<Repairs>::new());
        for leaf in suspects {
            let effort = self.0.entry(leaf).or_default();
            if *effort == METICULOUS {
                continue;
            }
            *effort += 1;
            let is_full = |own: &Repairs| {
                own.leaves.len() >= REPAIRED_TOGETHER && own.leaves[own.leaves.len() - 1] / span < leaf / span
            };
            all.extend(all.last().is_none_or(is_full).then(Repairs::default));
            if let Some(last) = all.last_mut() {
                last.leaves.push(leaf);
                last.efforts.push(*effort);
            }
        }
        all
    }
}

impl Repairs {
    pub fn care(&self, tree: &Tree, depth: usize, node: usize) -> Care {
        let leaf = node * tree.span(depth);
        let under = |depth: usize| {
            let span = tree.span(depth);
            let [first, end] =
                [0, span].map(|offset| self.leaves.partition_point(|&own| own < leaf / span * span + offset));
            (&self.efforts[first..end], end - first == span)
        };
        let (own, is_whole) = under(depth);
        match own.iter().copied().max().unwrap_or(AT_THE_TOP) {
            METICULOUS => Care::Meticulous,
            CAREFUL => Care::Careful,
            // Two children that end together put all of their parent's leaves in doubt.
            _ if is_whole && (depth <= 2 || !under(depth - 2).1) => Care::Careful,
            _ => Care::Swift,
        }
    }
}

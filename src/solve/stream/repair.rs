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

/// How often each leaf has been tracked again.
#[derive(Default)]
pub(super) struct Efforts(FxHashMap<usize, u8>);

impl Efforts {
    /// The suspects that are worth another try, in increasing order.
    pub fn raise(&mut self, suspects: BTreeSet<usize>) -> Vec<usize> {
        let is_raised = |leaf: &usize| {
            let effort = self.0.entry(*leaf).or_default();
            *effort < METICULOUS && {
                *effort += 1;
                true
            }
        };
        suspects.into_iter().filter(is_raised).collect()
    }

    /// `leaves` are those that were last raised.
    pub fn care(&self, tree: &Tree, leaves: &[usize], depth: usize, node: usize) -> Care {
        let leaf = node * tree.span(depth);
        let under = |depth: usize| {
            let span = tree.span(depth);
            let [first, end] =
                [0, span].map(|offset| leaves.partition_point(|&own| own < leaf / span * span + offset));
            (&leaves[first..end], end - first == span)
        };
        let (own, is_whole) = under(depth);
        match own.iter().map(|leaf| self.0[leaf]).max().unwrap_or(AT_THE_TOP) {
            METICULOUS => Care::Meticulous,
            CAREFUL => Care::Careful,
            // Two children that end together put all of their parent's leaves in doubt.
            _ if is_whole && (depth <= 2 || !under(depth - 2).1) => Care::Careful,
            _ => Care::Swift,
        }
    }
}

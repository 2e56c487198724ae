//! What is recorded about one answer. Each part of a computation returns its own.

use super::{Method, Stage};
use crate::endgame::{Basis, Settled};

#[derive(Clone, Default)]
pub(crate) struct Books {
    pub stages: Vec<Stage>,
    /// Why solutions may be missing.
    pub doubts: Vec<String>,
    /// What is not looked for, on purpose.
    pub omitted: Vec<String>,
    pub warnings: Vec<String>,
    pub failed_paths: u64,
    /// What the answer rests on if it has no doubts, unless that is the numerical judgement of its paths.
    pub basis: Option<Basis>,
    /// A bound on the isolated solutions that is below the Bézout number.
    pub bound: Option<u64>,
    /// The regular solutions that went to a sink, and are not in the answer.
    pub streamed: u64,
    pub method: Option<Method>,
    /// What the presolve changed, in words.
    pub presolve: Vec<String>,
}

fn add_once(list: &mut Vec<String>, entry: String) {
    if !list.contains(&entry) {
        list.push(entry);
    }
}

impl Books {
    pub fn doubt(&mut self, reason: String) {
        add_once(&mut self.doubts, reason);
    }

    pub fn warn(&mut self, warning: String) {
        add_once(&mut self.warnings, warning);
    }

    pub fn omit(&mut self, what: String) {
        add_once(&mut self.omitted, what);
    }

    pub fn absorb(&mut self, other: Books) {
        self.stages.extend(other.stages);
        other.doubts.into_iter().for_each(|reason| self.doubt(reason));
        other.omitted.into_iter().for_each(|what| self.omit(what));
        other.warnings.into_iter().for_each(|warning| self.warn(warning));
        self.failed_paths += other.failed_paths;
    }

    /// A count that is met leaves nothing to doubt, whatever became of the other paths.
    pub fn close(&mut self, settled: Settled) {
        match settled {
            Ok(basis) => (self.basis, self.doubts) = (Some(basis), Vec::new()),
            Err(reason) => self.doubts.extend(reason),
        }
        if self.basis == Some(Basis::ExactCount) {
            self.omitted.clear();
        }
    }
}

//! Takes the ends of a tree's leaves as they come, passes on each root once, and notes the leaves in doubt.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::Sieve;
use crate::endgame::{Census, End, Fate, Keys, Sighting};
use crate::error::Error;
use crate::homotopy::Tree;
use crate::schedule::{Efforts, Finished};
use crate::solve::witness::Found;
use crate::track::Tracker;
use crate::track::thresholds::MOST_JUMPS;

/// Pieces that come early wait, so that the order of the roots does not depend on the threads. Only a long
/// gap in a checkpoint makes so many wait.
const MOST_WAITING: usize = 1 << 21;
/// The cells of so many keys fit in the nearest cache.
const FORESEEN: usize = 128;

pub(super) enum Stopped {
    /// Some leaf has no regular root of its own.
    NotGeneric,
    Failed(Error),
}

impl From<Error> for Stopped {
    fn from(error: Error) -> Self {
        Stopped::Failed(error)
    }
}

pub(super) type Outcome<T = ()> = Result<T, Stopped>;

/// All that is left to do with some leaves, once the work that any thread can do is done.
struct Digest<T> {
    /// The regular ends. The first ones have what is to be kept of them in `kept`.
    sightings: Vec<Sighting>,
    kept: Vec<Option<T>>,
    failed: Vec<usize>,
}

pub(super) struct Collector<'a, T> {
    pub tracker: &'a Tracker,
    pub tree: &'a Tree,
    pub sieve: Option<&'a Sieve>,
    /// Gives what is to be kept of each root, if anything. It runs on any thread.
    pub prepare: &'a (dyn Fn(Vec<Found>) -> Outcome<Vec<Option<T>>> + Sync),
}

struct Books<'a, T> {
    keep: &'a mut dyn FnMut(Vec<T>) -> Outcome,
    census: Census,
    /// Zero for the first pass over all leaves, and then one more for each repair.
    round: u32,
    /// The leaves that are being tracked again, in increasing order, and those that are found to need it.
    repeated: Vec<usize>,
    suspects: BTreeSet<usize>,
}

impl<T> Books<'_, T> {
    fn enter(&mut self, Digest { sightings, kept, failed }: Digest<T>) -> Outcome {
        self.suspects.extend(failed);
        let (mut new, mut kept) = (Vec::with_capacity(kept.len()), kept.into_iter());
        for run in sightings.chunks(FORESEEN) {
            self.census.foresee(run);
            for &sighting in run {
                let own = kept.next().flatten();
                match self.census.enter(sighting, self.round) {
                    None => new.extend(own),
                    // That one's old end says nothing of where it ends now.
                    Some((other, round))
                        if round < self.round && self.repeated.binary_search(&other).is_ok() => {}
                    Some((other, _)) => self.suspects.extend([sighting.path as usize, other]),
                }
            }
        }
        (self.keep)(new)
    }
}

impl<T: Send> Collector<'_, T> {
    /// Gives `keep` each root once. Roots that are closer than `resolution` stop the stream.
    pub fn collect(&self, resolution: f64, keep: &mut dyn FnMut(Vec<T>) -> Outcome) -> Outcome {
        let (&Collector { tracker, tree, .. }, mut efforts) = (self, Efforts::default());
        let census = Census::new(tree.leaves(), resolution);
        let mut books = Books { keep, census, round: 0, repeated: Vec::new(), suspects: BTreeSet::new() };
        self.first_pass(&mut books)?;
        while books.census.roots() != tree.leaves() {
            let due = efforts.raise(tree, std::mem::take(&mut books.suspects));
            if due.is_empty() {
                return Err(Stopped::NotGeneric);
            }
            books.repeated = due.iter().flat_map(|repairs| &repairs.leaves).copied().collect();
            books.round += 1;
            tracker.count(|counts| counts.retracked += books.repeated.len() as u64);
            for repairs in &due {
                let ends = tracker.track_repairs(tree, repairs)?;
                books.enter(self.digest(repairs.leaves.iter().copied(), ends, Vec::new())?)?;
            }
        }
        Ok(())
    }

    fn digest(
        &self,
        leaves: impl Iterator<Item = usize>,
        ends: Vec<End>,
        sifted: Vec<Sighting>,
    ) -> Outcome<Digest<T>> {
        let (keys, mut failed) = (Keys::new(self.tree.space.coordinates()), Vec::new());
        let (mut sightings, mut found) =
            (Vec::with_capacity(ends.len() + sifted.len()), Vec::with_capacity(ends.len()));
        for (leaf, end) in leaves.zip(ends) {
            match end.fate {
                Fate::Singular | Fate::AtInfinity => return Err(Stopped::NotGeneric),
                Fate::Failed(_) => failed.push(leaf),
                Fate::Regular => {
                    sightings.push(keys.sighting(leaf, &end));
                    found.push(end.into());
                }
            }
        }
        sightings.extend(sifted);
        Ok(Digest { sightings, kept: (self.prepare)(found)?, failed })
    }

    fn first_pass(&self, books: &mut Books<T>) -> Outcome {
        let (&Collector { tracker, tree, sieve, .. }, mut waiting, mut stopped) =
            (self, BTreeMap::new(), None);
        let digest = |piece: Range<usize>, Finished { ends, sifted, .. }| {
            let mut passed = sifted.iter().map(|own| own.path as usize).peekable();
            let leaves: Vec<_> = piece.filter(|leaf| passed.next_if_eq(leaf).is_none()).collect();
            self.digest(leaves.into_iter(), ends, sifted)
        };
        let (mut next, mut seen, mut held) = (0, 0, 0);
        let mut take = |piece: Range<usize>, digest: Outcome<Digest<T>>| {
            (seen, held) = (seen + piece.len(), held + piece.len());
            waiting.insert(piece.start, (piece, digest?));
            // A card's roots differ from the CPU's in their last bits, so their order need not be kept.
            let is_free = seen == tree.leaves() || tracker.counts().device_steps > 0;
            while let Some(first) =
                waiting.first_entry().filter(|first| *first.key() <= next || held > MOST_WAITING || is_free)
            {
                let (piece, digest) = first.remove();
                (next, held) = (next.max(piece.end), held - piece.len());
                books.enter(digest)?;
            }
            let is_hopeless = books.suspects.len() as f64 > MOST_JUMPS * (seen + 16 * tree.span(0)) as f64;
            if is_hopeless { Err(Stopped::NotGeneric) } else { Ok(()) }
        };
        let tracked = tracker.track_tree((tree, sieve), digest, &mut |piece, digest| {
            stopped = take(piece, digest).err();
            if stopped.is_some() { Err(Error::Cancelled) } else { Ok(()) }
        });
        stopped.map_or(tracked.map_err(Stopped::from), Err)
    }
}

//! The paths of a request that nobody has taken yet, and how many to take at once.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::track::locked;

/// A kill loses the pieces in flight. Each aims to take this share of the time run so far, within
/// these bounds in seconds.
const SHARE_OF_RUN: f64 = 0.02;
const SHORTEST_AIM: f64 = 0.2;
const LONGEST_AIM: f64 = 5.0;
/// Pieces shrink towards the end of a request so that all ranks finish together, but not below this.
const LAST_PIECES: f64 = 0.01;
/// The first paths of a request say little about the rest, so a piece is at most this many times the last.
const GROWTH: usize = 16;

/// Bounds on the paths in a piece: enough to fill the lanes or the device, and few enough for memory.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(in crate::schedule) struct Appetite {
    pub least: usize,
    pub most: usize,
}

/// What is known of one process's speed on the current request.
pub(in crate::schedule) struct Stride {
    pub appetite: Appetite,
    longest: usize,
    paths_a_second: f64,
}

impl Stride {
    pub fn new(appetite: Appetite) -> Self {
        Stride { appetite, longest: 0, paths_a_second: 0.0 }
    }

    /// Whether the first piece would hold this many paths.
    pub fn covers(&self, paths: usize) -> bool {
        paths <= self.appetite.least
    }

    pub fn learn(&mut self, paths: usize, time: Duration) {
        self.longest = self.longest.max(paths);
        self.paths_a_second = paths as f64 / time.as_secs_f64().max(1e-6);
    }

    fn next(&self, run_time: Duration, left: usize, hands: usize) -> usize {
        let paths_in = |seconds: f64| (seconds * self.paths_a_second) as usize;
        let aim = (SHARE_OF_RUN * run_time.as_secs_f64()).clamp(SHORTEST_AIM, LONGEST_AIM);
        let fair = if hands > 1 { (left / (2 * hands)).max(paths_in(LAST_PIECES)) } else { left };
        paths_in(aim).min(fair).min(GROWTH * self.longest).clamp(self.appetite.least, self.appetite.most)
    }
}

pub(in crate::schedule) struct Backlog {
    open: Mutex<VecDeque<Range<usize>>>,
    hands: AtomicUsize,
    run_started: Instant,
}

/// One who draws from a backlog. If it panics, the others stop drawing.
pub(in crate::schedule) struct Hand<'a>(&'a Backlog);

impl Drop for Hand<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.abandon();
        }
    }
}

impl Backlog {
    pub fn new(is_done: &[bool], run_started: Instant) -> Self {
        let (mut open, mut start) = (VecDeque::new(), 0);
        for alike in is_done.chunk_by(|a, b| a == b) {
            open.extend((!alike[0]).then_some(start..start + alike.len()));
            start += alike.len();
        }
        Backlog { open: Mutex::new(open), hands: AtomicUsize::new(0), run_started }
    }

    pub fn left(&self) -> usize {
        locked(&self.open).iter().map(Range::len).sum()
    }

    pub fn join(&self) -> Hand<'_> {
        self.hands.fetch_add(1, Relaxed);
        Hand(self)
    }

    pub fn take(&self, stride: &Stride) -> Option<Range<usize>> {
        let size = stride.next(self.run_started.elapsed(), self.left(), self.hands.load(Relaxed));
        let mut open = locked(&self.open);
        let Range { start, end } = open.pop_front()?;
        if start + size < end {
            open.push_front(start + size..end);
        }
        Some(start..end.min(start + size))
    }

    pub fn abandon(&self) {
        locked(&self.open).clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Random;

    const APPETITE: Appetite = Appetite { least: 32, most: 1 << 15 };

    #[test]
    fn every_open_path_is_taken_once() {
        let mut random = Random::new(1);
        let runs = (0..40).flat_map(|run| vec![run % 2 == 0; random.below(500)]);
        let mut is_done: Vec<_> = runs.collect();
        let (backlog, mut stride) = (Backlog::new(&is_done, Instant::now()), Stride::new(APPETITE));
        while let Some(piece) = backlog.take(&stride) {
            stride.learn(piece.len(), Duration::from_millis(random.below(100) as u64));
            assert!(!piece.is_empty() && !is_done[piece.clone()].contains(&true));
            is_done[piece].fill(true);
        }
        assert!(!is_done.contains(&false));
    }

    #[test]
    fn a_piece_is_a_small_part_of_the_run_for_fast_and_slow_paths() {
        for (seconds_a_path, paths) in [(2e-5, 300_000), (1e-3, 6_000), (5e-3, 10_000_000)] {
            let (mut stride, mut left, mut clock) = (Stride::new(APPETITE), paths, Duration::ZERO);
            let limit = (0.05 * seconds_a_path * paths as f64).min(6.0);
            while left > 0 {
                let size = stride.next(clock, left, 1).min(left);
                let time = Duration::from_secs_f64(seconds_a_path * size as f64);
                assert!(time.as_secs_f64() < limit, "{size} paths of {seconds_a_path} s");
                stride.learn(size, time);
                (left, clock) = (left - size, clock + time);
            }
        }
    }
}

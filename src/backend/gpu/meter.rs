//! Counts what a device does, and how long it takes.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Totals over all the steppers of one [`super::Gpu`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Statistics {
    /// The time during which at least one shader was being compiled.
    pub compile_seconds: f64,
    /// The time during which the results of at least one submission were awaited.
    pub wait_seconds: f64,
    pub bytes_to_device: u64,
    pub bytes_from_device: u64,
    pub path_steps: u64,
    pub dispatches: u64,
    pub submissions: u64,
}

#[derive(Default)]
struct Books {
    statistics: Statistics,
    compiling: Spans,
    waiting: Spans,
}

/// Measures the union of spans of time that different threads report as they end.
#[derive(Default)]
struct Spans {
    /// The latest of those counted, in order and without overlaps.
    recent: VecDeque<(Instant, Instant)>,
}

impl Spans {
    /// A span may cover one from each other thread, and there are seldom this many threads.
    const REMEMBERED: usize = 256;

    /// The seconds of a span that no earlier one covered. It ends last of all.
    fn add(&mut self, mut start: Instant, end: Instant) -> f64 {
        let mut covered = Duration::ZERO;
        while let Some(&(earlier_start, earlier_end)) = self.recent.back().filter(|span| span.1 > start) {
            covered += earlier_end - earlier_start;
            start = start.min(earlier_start);
            self.recent.pop_back();
        }
        self.recent.push_back((start, end));
        self.recent.drain(..self.recent.len().saturating_sub(Self::REMEMBERED));
        (end - start).saturating_sub(covered).as_secs_f64()
    }
}

#[derive(Default)]
pub(super) struct Meter(Mutex<Books>);

impl Meter {
    fn books(&self) -> MutexGuard<'_, Books> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn statistics(&self) -> Statistics {
        self.books().statistics
    }

    pub fn record(&self, change: impl FnOnce(&mut Statistics)) {
        change(&mut self.books().statistics);
    }

    pub fn record_compiling(&self, since: Instant) {
        let books = &mut *self.books();
        books.statistics.compile_seconds += books.compiling.add(since, Instant::now());
    }

    pub fn record_wait(&self, since: Instant) {
        let books = &mut *self.books();
        books.statistics.wait_seconds += books.waiting.add(since, Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_spans_count_once() {
        let (origin, mut spans) = (Instant::now(), Spans::default());
        let at = |seconds| origin + Duration::from_secs(seconds);
        let added =
            [(1, 2), (3, 4), (0, 5), (4, 7), (9, 10)].map(|(start, end)| spans.add(at(start), at(end)));
        assert_eq!(added, [1.0, 1.0, 3.0, 2.0, 1.0]);
    }
}

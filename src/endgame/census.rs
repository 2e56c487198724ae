//! Tells whether a root is new from a short key of each earlier one, so that the roots need not be kept.

use std::hash::BuildHasher;

use bytemuck::{Pod, Zeroable};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::End;
use crate::numeric::{C64, Random, size};
use crate::track::thresholds::*;

/// Keys are filed by the square of this side that they lie in. Nearly all windows are far smaller.
const CELL: f64 = 1.0 / (1 << 24) as f64;
/// What rounding to `f32` does to the second half of a key, with a margin.
const CHECK_ROUNDING: f64 = 1e-6;

/// Two numbers `(a·x) conj(b·x) / |x|²`, which do not change when the point is scaled. Millions of roots
/// come close in one of them by chance, but not in both.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Key {
    place: C64,
    check: [f32; 2],
}

/// All that the census needs to know of a path's regular end.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sighting {
    key: Key,
    error: f32,
    pub path: u32,
}

/// For each coordinate of one group, its weight in three generic forms of norm about one.
pub(crate) struct Keys(Vec<[C64; 3]>);

impl Keys {
    pub fn new(coordinates: usize) -> Keys {
        let (mut random, scale) = (Random::fixed(), (coordinates as f64).sqrt().recip());
        Keys((0..coordinates).map(|_| [(); 3].map(|()| random.unit() * scale)).collect())
    }

    /// For a path below `u32::MAX`.
    pub fn sighting(&self, path: usize, end: &End) -> Sighting {
        let (mut sums, mut square) = ([C64::ZERO; 3], 0.0);
        for (x, weights) in end.point.iter().zip(&self.0) {
            square += x.norm_sqr();
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * x);
        }
        let [place, check] = [sums[0], sums[1]].map(|sum| sum * sums[2].conj() / square);
        // Two copies of a root have about the same condition, even if one was found in a higher precision.
        let error = end.error.max(DOUBLE_ERROR * end.condition).min(DOUBLE_ERROR * MOST_DOUBLE_CONDITION);
        Sighting {
            key: Key { place, check: [check.re as f32, check.im as f32] },
            error: error as f32,
            path: path as u32,
        }
    }
}

struct Entry {
    key: Key,
    /// The path that was last seen to end here, and in which round.
    path: u32,
    round: u32,
}

pub(crate) struct Census {
    /// Points that are closer count as one, however accurate they are.
    resolution: f64,
    entries: Vec<Entry>,
    cells: HashTable<u32>,
}

fn cell(part: f64) -> i64 {
    (part / CELL + 1e9) as i64
}

fn hash_of(key: &Key) -> u64 {
    FxBuildHasher.hash_one((cell(key.place.re), cell(key.place.im)))
}

impl Census {
    pub fn new(roots: usize, resolution: f64) -> Census {
        Census { resolution, entries: Vec::with_capacity(roots), cells: HashTable::with_capacity(roots) }
    }

    pub fn roots(&self) -> usize {
        self.entries.len()
    }

    /// Brings their cells into the cache. In a loop this short, the waits for memory overlap.
    pub fn foresee(&self, sightings: &[Sighting]) {
        for Sighting { key, .. } in sightings {
            self.cells.find(hash_of(key), |&index| std::hint::black_box(index) == u32::MAX);
        }
    }

    /// Files a root. If it is not new, returns the path that last ended there, and its round.
    pub fn enter(&mut self, Sighting { key, error, path }: Sighting, round: u32) -> Option<(usize, u32)> {
        let window = SAME_KEY * f64::from(error).max(self.resolution);
        let is_same = |&index: &u32| {
            let other = &self.entries[index as usize].key;
            let check =
                C64::new((other.check[0] - key.check[0]).into(), (other.check[1] - key.check[1]).into());
            size(other.place - key.place) <= window && size(check) <= window + CHECK_ROUNDING
        };
        let near = |part: f64| cell(part - window)..=cell(part + window);
        let mut cells = near(key.place.re).flat_map(|re| near(key.place.im).map(move |im| (re, im)));
        if let Some(&index) = cells.find_map(|cell| self.cells.find(FxBuildHasher.hash_one(cell), is_same)) {
            let entry = &mut self.entries[index as usize];
            return Some((
                std::mem::replace(&mut entry.path, path) as usize,
                std::mem::replace(&mut entry.round, round),
            ));
        }
        let Census { entries, cells, .. } = self;
        cells.insert_unique(hash_of(&key), entries.len() as u32, |&index| {
            hash_of(&entries[index as usize].key)
        });
        entries.push(Entry { key, path, round });
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::endgame::Fate;

    #[test]
    fn a_copy_is_found_at_any_scale_and_within_its_error_and_a_neighbour_is_not() {
        let (mut census, mut random) = (Census::new(10, 0.0), Random::new(3));
        let points: Vec<_> = (0..3000).map(|_| random.vector(9)).collect();
        let mut enter = |path: usize, round: u32, condition: f64, moved: f64| {
            let scale = random.unit();
            let point = points[path].iter().map(|x| (x + moved * random.unit()) * scale).collect();
            let end = End {
                point,
                error: DOUBLE_ERROR * condition,
                condition,
                ..End::without_point(Fate::Regular)
            };
            census.enter(Keys::new(9).sighting(path, &end), round)
        };
        for path in 0..points.len() {
            let condition = 10f64.powi(path as i32 % 7);
            assert_eq!(enter(path, 0, condition, DOUBLE_ERROR * condition), None);
            assert_eq!(enter(path, 1, condition, DOUBLE_ERROR * condition), Some((path, 0)));
        }
        assert!((0..points.len()).all(|path| enter(path, 2, 1.0, 1e-5).is_none()));
        assert_eq!(census.roots(), 2 * points.len());
    }
}

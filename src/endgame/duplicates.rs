//! Finds the points that coincide, by sorting them along a generic direction.

use rayon::prelude::*;

use crate::homotopy::{Point, Space};
use crate::numeric::{
    C64, Random, Scalar, dot, largest, largest_position, prefetch_ahead, rough_reciprocal, size,
};
use crate::track::thresholds::*;

const WORTH_THREADS: usize = 4096;

/// Whether two normalised points are the same, up to `error` and each coordinate's last digits. Where
/// both have further digits, those decide.
pub(crate) fn coincide(space: &Space, first: &Point, second: &Point, error: f64) -> bool {
    space.groups.iter().all(|group| {
        let pivot = group.start + largest_position(&first[group.clone()]);
        let scale = first[pivot] * rough_reciprocal(second[pivot]);
        let is_near =
            |i: usize| size(first[i] - second[i] * scale) <= 2.0 * (error + DOUBLE_ERROR * size(first[i]));
        let both = first.precise.as_ref().zip(second.precise.as_ref());
        group.clone().all(is_near)
            && both.filter(|(a, b)| group.end <= a.x.len().min(b.x.len())).is_none_or(|(a, b)| {
                group.clone().all(|i| {
                    let error = |[a, b]: [&crate::homotopy::Precise; 2]| {
                        (a.errors[i] + b.x[pivot].log_size()).max(a.errors[pivot] + b.x[i].log_size())
                    };
                    let difference = a.x[i].times(&b.x[pivot]).minus(&b.x[i].times(&a.x[pivot]));
                    difference.log_size() <= largest([error([a, b]), error([b, a])]) + 2.0
                })
            })
    })
}

/// For each normalised point with its error, the position of the first point that it coincides with.
pub(crate) fn clusters(space: &Space, points: &[(&Point, f64)]) -> Vec<usize> {
    let direction = Random::fixed().vector(space.coordinates());
    // This does not change when a group is scaled.
    let key = |point: &[C64]| -> f64 {
        let part = |group: &std::ops::Range<usize>| {
            let square: f64 = point[group.clone()].iter().map(|c| c.norm_sqr()).sum();
            (dot(&direction[group.clone()], &point[group.clone()]).norm_sqr() / square).sqrt()
        };
        space.groups.iter().map(part).sum()
    };
    // Each point reaches as far as its own error, so one vague point does not slow all the others.
    let radius = |error: f64| 8.0 * space.coordinates() as f64 * (error + DOUBLE_ERROR);
    let interval = |(index, &(point, error)): (usize, &(&Point, f64))| {
        prefetch_ahead(points, index, |point| &point.0[..]);
        (key(point) - radius(error), index)
    };
    let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    let mut sorted: Vec<_>;
    // Outside the tracker's pool, rayon would start threads that the user did not allow.
    if points.len() >= WORTH_THREADS && rayon::current_thread_index().is_some() {
        sorted = points.par_iter().enumerate().map(interval).collect();
        sorted.par_sort_unstable_by(order);
    } else {
        sorted = points.iter().enumerate().map(interval).collect();
        sorted.sort_unstable_by(order);
    }

    let mut leaders: Vec<usize> = (0..points.len()).collect();
    let mut open: Vec<(f64, usize)> = Vec::new();
    for (low, index) in sorted {
        let (point, error) = points[index];
        open.retain(|&(high, _)| high >= low);
        match open
            .iter()
            .find(|&&(_, other)| coincide(space, point, points[other].0, error + points[other].1))
        {
            Some(&(_, leader)) => leaders[index] = leader,
            None => open.push((low + 2.0 * radius(error), index)),
        }
    }
    let mut first = vec![usize::MAX; points.len()];
    for (index, leader) in leaders.iter_mut().enumerate() {
        first[*leader] = first[*leader].min(index);
        *leader = first[*leader];
    }
    leaders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rescaled_copies_are_found_and_near_misses_are_not() {
        let (space, mut random) = (Space::new(&[2, 3]), Random::new(5));
        let mut points: Vec<_> = (0..2000).map(|_| Point::from(random.vector(7))).collect();
        let copy =
            points[17].iter().enumerate().map(|(i, c)| c * if i < 3 { C64::I } else { C64::new(2.0, 1.0) });
        points.push(copy.collect());
        points.push(points[40].iter().enumerate().map(|(i, c)| c + 1e-9 * i as f64).collect());
        points.iter_mut().for_each(|point| space.normalise(point));
        let leaders = clusters(&space, &points.iter().map(|point| (point, 1e-13)).collect::<Vec<_>>());
        assert_eq!(leaders, (0..2000).chain([17, 2001]).collect::<Vec<_>>());
    }

    #[test]
    fn the_sorting_direction_is_no_slice_of_any_small_seed() {
        let direction = Random::fixed().vector(4);
        assert!((0..100).all(|seed| Random::for_solver(seed).vector(4) != direction));
    }

    #[test]
    fn tiny_coordinates_keep_exact_points_apart() {
        let point = |x: f64| Point::from(vec![C64::ONE, C64::from(x)]);
        assert!(!coincide(&Space::new(&[1]), &point(1e-20), &point(2e-20), 0.0));
    }
}

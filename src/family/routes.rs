//! Carries a whole fibre to many targets, by further routes wherever the first leaves a doubt.

use super::scaled::{Fibre, ScaledFamily};
use crate::endgame::{End, Fate, Policy};
use crate::error::Result;
use crate::homotopy::{Route, Values};
use crate::numeric::Cdd;
use crate::poly::Constant;
use crate::solve::PathCounts;
use crate::solve::run::Run;
use crate::solve::witness::{Found, accumulate, merge};
use crate::track::Care;

/// How the paths of one route ended, apart from the regular points themselves.
#[derive(Default)]
struct Tally {
    regular: usize,
    singular: Vec<Found>,
    at_infinity: usize,
    failed: usize,
}

/// What all routes to one target found.
#[derive(Default)]
pub(super) struct Arrival {
    pub regular: Vec<Found>,
    tallies: Vec<Tally>,
}

impl Arrival {
    fn add(&mut self, family: &ScaledFamily, ends: impl Iterator<Item = End>) {
        let mut tally = Tally::default();
        for end in ends {
            match end.fate {
                Fate::Regular => {
                    tally.regular += 1;
                    self.regular.push(end.into());
                }
                Fate::Singular => tally.singular.push(end.into()),
                Fate::AtInfinity => tally.at_infinity += 1,
                Fate::Failed(_) => tally.failed += 1,
            }
        }
        if !tally.singular.is_empty() {
            tally.singular = merge(family.space(), tally.singular, accumulate);
        }
        if !self.tallies.is_empty() {
            self.regular = merge(family.space(), std::mem::take(&mut self.regular), |_, _| {});
        }
        self.tallies.push(tally);
    }

    /// The route that leaves least unexplained. One that missed a regular point lost a path,
    /// whatever it believes: a path can jump onto one that diverges.
    fn best(&self) -> Option<(usize, usize)> {
        let rank = |tally: &Tally| (self.unexplained(tally), tally.at_infinity);
        let position = (0..self.tallies.len()).min_by_key(|&route| rank(&self.tallies[route]))?;
        Some((position, self.unexplained(&self.tallies[position])))
    }

    fn unexplained(&self, tally: &Tally) -> usize {
        tally.failed.max(self.regular.len().saturating_sub(tally.regular))
    }

    /// As many distinct regular points as paths leave no room for another. Fewer are believed when
    /// two routes agree.
    fn is_settled(&self, paths: usize) -> bool {
        let Some((best, unexplained)) = self.best() else { return false };
        let agrees = |tally: &&Tally| {
            self.unexplained(tally) == 0 && tally.at_infinity == self.tallies[best].at_infinity
        };
        self.regular.len() >= paths || unexplained == 0 && self.tallies.iter().filter(agrees).count() >= 2
    }

    /// All distinct finite ends, and what became of the `paths`.
    pub fn conclude(mut self, paths: usize) -> (Vec<Found>, PathCounts) {
        let retracked = (self.tallies.len().saturating_sub(1) * paths) as u64;
        let mut counts = PathCounts { tracked: paths as u64, retracked, ..PathCounts::default() };
        if let Some((best, unexplained)) = self.best().filter(|_| self.regular.len() < paths) {
            let (open, tally) = (paths - self.regular.len(), self.tallies.swap_remove(best));
            let singular: usize = tally.singular.iter().map(|found| found.multiplicity as usize).sum();
            let failed = open.saturating_sub(singular + tally.at_infinity).max(unexplained.min(1));
            counts.failed = failed as u64;
            counts.at_infinity = open.saturating_sub(singular + failed) as u64;
            self.regular.extend(tally.singular);
        }
        (self.regular, counts)
    }
}

impl ScaledFamily {
    /// From generic values, the straight route to any target misses the singular values with
    /// probability one. It can still pass close to one, and the later routes are bent at random.
    /// `exact` gives the values that a target's were rounded from, if they were.
    pub fn carry(
        &self,
        run: &mut Run,
        start: &Fibre,
        targets: &[&[Cdd]],
        exact: Option<&(dyn Fn(usize) -> Vec<Constant> + Sync)>,
        swift: Policy,
    ) -> Result<Vec<Arrival>> {
        let careful = swift.with(Care::Careful);
        let count = start.points.len();
        let mut arrivals: Vec<_> = targets.iter().map(|_| Arrival::default()).collect();
        let mut open: Vec<_> = (0..targets.len()).collect();
        for (attempt, policy) in [swift, swift, careful, careful].into_iter().enumerate() {
            if open.is_empty() {
                break;
            }
            let legs: Vec<_> = open.iter().map(|&target| targets[target]).collect();
            let paths: Vec<_> =
                (0..legs.len()).flat_map(|leg| start.points.iter().map(move |point| (leg, point))).collect();
            let bends = (attempt > 0).then(|| [self.generic_values(run), self.generic_values(run)]);
            let exact = exact.map(|exact| |leg: usize| exact(open[leg]));
            let route = Route {
                from: Values::Shared(&start.values),
                to: exact.as_ref().map_or(Values::PerLeg(&legs), |exact| Values::Rounded(&legs, exact)),
                bends: bends
                    .as_ref()
                    .map(|[leaving, arriving]| [leaving, arriving].map(|b| Values::Shared(b))),
                kept: bends.is_none().then_some(&start.straight),
            };
            let mut ends = self.travel(run, route, &paths, policy)?.into_iter();
            open.iter().for_each(|&target| arrivals[target].add(self, ends.by_ref().take(count)));
            open.retain(|&target| !arrivals[target].is_settled(count));
        }
        Ok(arrivals)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::endgame::Failure;
    use crate::family::scaled::Units;
    use crate::numeric::C64;
    use crate::{Options, System};

    /// Whether three paths are settled, and their regular, infinite and failed counts. In a route,
    /// a digit is a regular end, `^` diverges and `?` fails.
    fn judge(routes: &[&str]) -> (bool, [u64; 3]) {
        let (system, mut run) =
            (System::parse("parameter a; x^3 - a").unwrap(), Run::new(&Options::default()).unwrap());
        let family = ScaledFamily::new(&mut run, &system, Units::ones(1)).unwrap();
        let end = |letter: char| match letter.to_digit(10) {
            Some(digit) => End {
                point: vec![C64::ONE, C64::from(f64::from(digit) / 10.0)].into(),
                ..End::without_point(Fate::Regular)
            },
            None if letter == '^' => End::without_point(Fate::AtInfinity),
            None => End::without_point(Fate::Failed(Failure::Stalled)),
        };
        let mut arrival = Arrival::default();
        routes.iter().for_each(|route| arrival.add(&family, route.chars().map(end)));
        let is_settled = arrival.is_settled(3);
        let (found, counts) = arrival.conclude(3);
        (is_settled, [found.len() as u64, counts.at_infinity, counts.failed])
    }

    #[test]
    fn routes_add_up_and_divergence_needs_a_second_witness() {
        assert_eq!(judge(&["123"]), (true, [3, 0, 0]));
        assert_eq!(judge(&["12?", "3?1"]), (true, [3, 0, 0]));
        assert_eq!(judge(&["12?", "2?1"]), (false, [2, 0, 1]));
        assert_eq!(judge(&["12^"]), (false, [2, 1, 0]));
        assert_eq!(judge(&["12^", "^21"]), (true, [2, 1, 0]));
    }

    #[test]
    fn a_jump_onto_a_diverging_path_is_seen() {
        assert_eq!(judge(&["12^", "^31"]), (true, [3, 0, 0]));
        assert_eq!(judge(&["1^^", "^2^"]), (false, [2, 0, 1]));
        assert_eq!(judge(&["1^^", "^21"]), (false, [2, 1, 0]));
    }
}

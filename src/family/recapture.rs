//! Estimates how many solutions no loop has reached, by capture and recapture.
//!
//! A loop captures the solutions that it moves. One that no loop moves stays unknown, and the number of
//! those follows from how many were captured only once or twice (Chao, *Estimating the population size for
//! capture-recapture data with unequal catchability*).

#[derive(Default)]
pub(super) struct Captures {
    /// For each solution, where its first route led, and how many other routes have led elsewhere.
    each: Vec<Option<(usize, u32)>>,
}

impl Captures {
    /// Notes that a route pairs a solution with one at the other node.
    pub fn note(&mut self, solution: usize, partner: usize) {
        self.each.resize(self.each.len().max(solution + 1), None);
        let (first, captures) = self.each[solution].get_or_insert((partner, 0));
        *captures += u32::from(*first != partner);
    }

    /// The missing solutions for each known one. It tends to be too low, and nothing shows those that are
    /// out of every loop's reach. A solution that was never moved counts as captured once.
    pub fn share_missing(&self) -> f64 {
        let captured = |times| self.each.iter().flatten().filter(|own| own.1.max(1) == times).count() as f64;
        let (once, twice, known) = (captured(1), captured(2), self.each.iter().flatten().count().max(1));
        once * (once - 1.0).max(0.0) / (2.0 * (twice + 1.0)) / known as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Random;

    #[test]
    fn the_estimate_is_near_the_number_that_no_loop_moved() {
        let (mut random, mut captures, mut missing) = (Random::new(1), Captures::default(), 0.0);
        for solution in 0..5000 {
            let partners: Vec<_> = (0..12).map(|_| usize::from(random.below(5) == 0)).collect();
            if partners.contains(&1) {
                [0].iter().chain(&partners).for_each(|&partner| captures.note(solution, partner));
            } else {
                missing += 1.0;
            }
        }
        let estimate = captures.share_missing() * (5000.0 - missing);
        assert!(missing > 300.0 && (estimate / missing - 1.0).abs() < 0.25, "{estimate} for {missing}");
    }
}

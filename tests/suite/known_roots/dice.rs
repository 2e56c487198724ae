//! Seeded draws from proptest's strategies.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub struct Dice(TestRunner);

impl Dice {
    pub fn draw<S: Strategy>(&mut self, strategy: S) -> S::Value {
        strategy.new_tree(&mut self.0).unwrap().current()
    }

    pub fn one_in(&mut self, times: u32) -> bool {
        self.draw(0..times) == 0
    }

    /// A whole number that is not zero, and at most this large.
    pub fn nonzero(&mut self, largest: i64) -> i64 {
        self.draw(1..=largest) * if self.one_in(2) { -1 } else { 1 }
    }

    pub fn pick<'a, T>(&mut self, items: &'a mut [T]) -> &'a mut T {
        &mut items[self.draw(0..items.len())]
    }
}

/// Dice for each case. A case depends only on its index and `UGEN_TEST_SEED`, and `UGEN_TEST_CASES`
/// overrides their number.
pub fn cases(count: u64) -> impl Iterator<Item = Dice> {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |text| text.parse().expect(name));
    let seed = setting("UGEN_TEST_SEED", 0);
    (0..setting("UGEN_TEST_CASES", count)).map(move |index| {
        let key = [seed, index, 0, 0].map(u64::to_le_bytes).concat();
        Dice(TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &key)))
    })
}

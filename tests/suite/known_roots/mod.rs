//! Seeded systems that are built from their roots. A result may be incomplete, but never wrong.
//!
//! `UGEN_TEST_CASES` sets the number of systems, and `UGEN_TEST_SEED` draws others. With `--nocapture`
//! each case that is not right, or is slow, shows as a line of tab-separated fields.

mod compare;
pub mod dice;
mod exact;
mod features;
mod mild;
mod recipe;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use num_traits::Zero;
use proptest::prelude::any;
use ugen::{Options, System};

use crate::support::cpu;
use compare::compare;
use dice::cases;
use features::random_case;
use recipe::Case;

const CASES: u64 = 100;
const SLOW: Duration = Duration::from_secs(2);

#[derive(Debug, Default)]
struct Tally {
    right: usize,
    /// Refusals too.
    incomplete: usize,
    /// Complete, and not right.
    wrong: usize,
    panicked: usize,
}

impl Tally {
    /// Solves and counts a case. The error is its outcome and the cause.
    fn judge(&mut self, case: &Case, options: &Options) -> Result<(), (&'static str, String)> {
        let solve = || ugen::solve(&System::parse(&case.text)?, options);
        let (count, outcome) = match catch_unwind(AssertUnwindSafe(solve)) {
            Err(_) => (&mut self.panicked, Err(("PANIC", "see the message above".into()))),
            Ok(Err(error)) => (&mut self.incomplete, Err(("refused", error.to_string()))),
            Ok(Ok(result)) if !result.complete => {
                (&mut self.incomplete, Err(("incomplete", result.reasons.join(" "))))
            }
            Ok(Ok(result)) => match compare(case, &result) {
                Ok(()) => (&mut self.right, Ok(())),
                Err(cause) => (&mut self.wrong, Err(("WRONG", cause))),
            },
        };
        *count += 1;
        outcome
    }
}

/// It goes on past a failure, so that one long run shows them all.
fn tally(exact_count: bool) -> Tally {
    let run = if exact_count { "count on" } else { "count off" };
    let mut tally = Tally::default();
    for (index, mut dice) in cases(CASES).enumerate() {
        let (features, case) = random_case(&mut dice);
        let seed = dice.draw(any::<u16>()).into();
        let start = Instant::now();
        let outcome = tally.judge(&case, &cpu(seed).threads(1).exact_count(exact_count));
        let elapsed = start.elapsed();
        let slow = (elapsed > SLOW).then(|| ("slow", format!("{elapsed:.1?}")));
        for (outcome, cause) in outcome.err().into_iter().chain(slow) {
            println!("{run}\t{index}\t{outcome}\t{features:?}\tseed {seed}\t{cause}\t{}", case.text);
        }
    }
    println!("{run}\t{tally:?}");
    tally
}

#[test]
fn with_the_exact_count_none_is_wrong_and_nearly_all_are_right() {
    let tally = tally(true);
    assert_eq!((tally.wrong, tally.panicked), (0, 0), "{tally:?}");
    assert!(tally.right >= 99 * tally.incomplete, "{tally:?}");
}

#[test]
fn without_the_exact_count_none_is_wrong() {
    let tally = tally(false);
    assert_eq!((tally.wrong, tally.panicked), (0, 0), "{tally:?}");
}

/// A fault in the generator would otherwise pass for one in the solver.
#[test]
fn the_systems_are_accepted_and_vanish_at_their_roots() {
    for mut dice in cases(CASES) {
        let (_, case) = random_case(&mut dice);
        System::parse(&case.text).unwrap_or_else(|error| panic!("{error}: {}", case.text));
        for root in &case.isolated {
            assert!(case.equations.iter().all(|equation| equation.at(&root.x).is_zero()), "{}", case.text);
        }
    }
}

//! Judges a whole answer, and solves again with a further horizon until it is known to be complete or
//! the budget is spent.

use serde::{Deserialize, Serialize};

use super::counter::{Counter, compare};
use super::{Horizon, InputSize, Policy};
use crate::error::{Error, Result};
use crate::track::Tracker;
use crate::track::thresholds::*;

/// Why a complete result is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// The regular solutions meet a bound on their number.
    Bound,
    /// The solutions meet their number modulo a random prime.
    ExactCount,
    /// The trace test shows that no point is missing.
    TraceTest,
    /// There are as many solutions as the caller said.
    Target,
    /// Every path was followed to its end, as far as the input's digits and range call for.
    Numerical,
}

/// What an answer says, as far as it can be checked.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub regular: u64,
    pub singular: u64,
    /// The isolated solutions with their multiplicities, where paths count those.
    pub with_multiplicity: Option<u64>,
    /// The sum of the squares of those multiplicities.
    pub squares: Option<u64>,
    /// The dimension and the degree of the largest solution set.
    pub largest_set: Option<(usize, u64)>,
    /// Whether sets of positive dimension were looked for everywhere.
    pub is_exhaustive: bool,
    pub meets_bound: bool,
    pub has_doubts: bool,
    pub input: InputSize,
    /// Whether a singular solution has a coordinate, or a part of one, that was taken for zero.
    pub has_singular_zeros: bool,
    /// The bits that its singular solutions must be given to, and those that would do for any close ones.
    pub singular_digits: u32,
    pub parting_digits: u32,
}

pub(crate) trait Answer {
    fn tally(&self) -> Tally;
}

/// The basis of a complete answer. Otherwise, any reason beyond the answer's own doubts.
pub(crate) type Settled = std::result::Result<Basis, Option<String>>;

const OVER_BUDGET: &str =
    "the precision that this system needs is beyond the budget; a higher effort may reach it";

pub(crate) fn settle<A: Answer>(
    tracker: &Tracker,
    counter: &Counter,
    mut attempt: impl FnMut(Policy) -> Result<A>,
) -> Result<(A, Settled)> {
    let (budget, mut policy) = (&tracker.budget, Policy::swift(Horizon::ORDINARY));
    budget.renew();
    let mut answer = attempt(policy)?;
    let (first, work) = (answer.tally(), budget.start_charging());
    if first.meets_bound {
        return Ok((answer, Ok(Basis::Bound)));
    }
    let is_believed = first.input.least_horizon() == Horizon::ORDINARY && !first.has_doubts;
    let count =
        counter.count(tracker, first.regular, if is_believed { CHECKING_COUNT } else { DECIDING_COUNT })?;
    policy.roots = count.filter(|count| count.dimension == Some(0)).map(|count| count.degree);
    let (mut repeats, mut fullest) = (0, None::<A>);
    loop {
        let (tally, horizon) = (answer.tally(), policy.horizon);
        let (least, full) = (tally.input.least_horizon(), tally.input.full_horizon());
        let counted = count.map_or(Ok(false), |count| compare(count, &tally));
        let needed = match counted {
            Ok(true) if tally.has_singular_zeros => Horizon { far: 0, ..least },
            Ok(true) => horizon,
            _ => least,
        };
        let is_sound = counted == Ok(true) || counted.is_ok() && !tally.has_doubts;
        let is_finished = is_sound && horizon.covers(needed) && policy.digits >= tally.singular_digits;
        if tally.meets_bound || is_finished && counted == Ok(true) {
            return Ok((answer, Ok(if tally.meets_bound { Basis::Bound } else { Basis::ExactCount })));
        }
        policy.digits = policy.digits.max(tally.singular_digits);
        if is_finished {
            let is_corroborated = count.is_some() && least == Horizon::ORDINARY;
            if horizon.join(Horizon::of(ORDINARY_SIZE as u32)).covers(full)
                || is_corroborated
                || work > CHECKING_BUDGET / 3.0
            {
                return Ok((answer, Ok(Basis::Numerical)));
            }
            policy.horizon = horizon.join(full);
            let check = budget.within(CHECKING_BUDGET, || again(&mut attempt, policy))?;
            match check.filter(|check| !check.tally().has_doubts || check.tally().regular > tally.regular) {
                Some(check) => answer = check,
                None => return Ok((answer, Ok(Basis::Numerical))),
            }
            continue;
        }
        policy.horizon = if counted.is_err() { further(horizon, &tally) } else { horizon.join(needed) };
        if least.near > 0 && policy.horizon.near >= least.near && tally.singular > 0 {
            // These cost little more at such a horizon, and may spare another attempt.
            policy.digits = policy.digits.max(tally.parting_digits);
        }
        let is_repeat =
            if counted.is_err() { horizon.covers(full) } else { !is_sound && policy.horizon == horizon };
        repeats += usize::from(is_repeat);
        let is_spent = budget.has_refused() || budget.left() < work;
        let next = if is_spent || repeats > MOST_REPEATS { None } else { again(&mut attempt, policy)? };
        let is_fullest = fullest.as_ref().is_none_or(|fullest| fullest.tally().regular <= tally.regular);
        let Some(next) = next else {
            let answer = fullest.filter(|_| !is_fullest).unwrap_or(answer);
            let differs = count.and_then(|count| compare(count, &answer.tally()).err());
            let reason = differs.or((is_spent || !answer.tally().has_doubts).then(|| OVER_BUDGET.into()));
            return Ok((answer, Err(reason)));
        };
        let last = std::mem::replace(&mut answer, next);
        fullest = if is_fullest { Some(last) } else { fullest };
    }
}

/// The count says when to stop, so there is no need to go to the input's horizon at once.
fn further(horizon: Horizon, tally: &Tally) -> Horizon {
    let (least, full) = (tally.input.least_horizon(), tally.input.full_horizon());
    let bits = (HORIZON_GROWTH * horizon.near).min(full.near).max(horizon.near + 2 * ORDINARY_SIZE as u32);
    Horizon::of(bits).join(if tally.singular > 0 { Horizon { far: 0, ..least } } else { horizon })
}

/// An answer that is in hand is worth more than a refusal.
fn again<A>(attempt: &mut impl FnMut(Policy) -> Result<A>, policy: Policy) -> Result<Option<A>> {
    match attempt(policy) {
        Err(Error::TooManyPaths { .. }) => Ok(None),
        other => other.map(Some),
    }
}

//! The one budget for high precision and for solving again. It counts operations, each of about a
//! nanosecond, and never time, so that results can be reproduced.

use std::sync::Mutex;

use super::locked;
use super::thresholds::{BUDGET, BUDGET_A_WORK};

#[derive(Clone, Copy, Default)]
struct Account {
    left: f64,
    /// Tracking in hardware precision. At first it adds to the budget, and in a repeat it is charged.
    ordinary_work: f64,
    is_charging: bool,
    has_refused: bool,
}

pub(crate) struct Budget {
    pub effort: f64,
    account: Mutex<Account>,
}

impl Budget {
    pub fn new(effort: f64) -> Self {
        Budget { effort, account: Mutex::new(Account { left: BUDGET * effort, ..Account::default() }) }
    }

    /// Starts afresh, for a question that earlier ones must not affect.
    pub fn renew(&self) {
        *locked(&self.account) = *locked(&Budget::new(self.effort).account);
    }

    /// Does optional work on a small budget, whose end is no refusal.
    pub fn within<T>(&self, operations: f64, work: impl FnOnce() -> T) -> T {
        let before = *locked(&self.account);
        let granted = before.left.min(operations * self.effort);
        locked(&self.account).left = granted;
        let outcome = work();
        let left = before.left - (granted - self.left());
        *locked(&self.account) = Account { left, ..before };
        outcome
    }

    pub fn left(&self) -> f64 {
        locked(&self.account).left
    }

    pub fn spend(&self, operations: f64) {
        locked(&self.account).left -= operations;
    }

    /// Notes that some work was left undone for its cost.
    pub fn refuse(&self) {
        locked(&self.account).has_refused = true;
    }

    pub fn has_refused(&self) -> bool {
        locked(&self.account).has_refused
    }

    /// Notes tracking in hardware precision, which is never refused.
    pub fn note(&self, operations: f64) {
        let account = &mut *locked(&self.account);
        account.ordinary_work += operations;
        account.left +=
            if account.is_charging { -operations } else { BUDGET_A_WORK * self.effort * operations };
    }

    pub fn ordinary_work(&self) -> f64 {
        locked(&self.account).ordinary_work
    }

    /// Returns the ordinary work so far.
    pub fn start_charging(&self) -> f64 {
        let account = &mut *locked(&self.account);
        account.is_charging = true;
        account.ordinary_work
    }
}

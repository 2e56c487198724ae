//! Makes a device fail on purpose, for tests. Each fault goes through wgpu as a real one would.

use std::sync::Mutex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The device is destroyed between a submission and the wait for it.
    LostDevice,
    /// A stepper's memory is larger than the device allows.
    FailedAllocation,
    /// A kernel runs on at most half of its workgroups.
    IncompleteDispatch,
}

#[derive(Default)]
pub(super) struct Faults {
    /// Each with the number of its chances that are still to be passed over.
    planned: Mutex<Vec<(Fault, usize)>>,
}

impl Faults {
    pub fn plan(&self, fault: Fault, after: usize) {
        self.planned.lock().unwrap().push((fault, after));
    }

    pub fn pending(&self) -> usize {
        self.planned.lock().unwrap().len()
    }

    /// Called at each chance for the fault to happen.
    pub fn strikes(&self, fault: Fault) -> bool {
        let mut planned = self.planned.lock().unwrap();
        let before = planned.len();
        planned.retain_mut(|(kind, after)| {
            *kind != fault || after.checked_sub(1).map(|left| *after = left).is_some()
        });
        planned.len() < before
    }
}

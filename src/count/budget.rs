//! The limit on a count's work. It is in operations, so that a run ends the same way on every machine.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// However large the budget, a count holds no more bytes than this.
const MEMORY: usize = 1 << 30;

/// The bytes that the allocator is likely to have at hand. More come from the system, and slowly.
const RECYCLED: usize = 4 << 20;

/// Each caller weighs its loops so that one operation takes about a nanosecond. A method that
/// returns `None` ends the count.
pub(super) struct Budget<'a> {
    left: Cell<u64>,
    held: Cell<usize>,
    peak: Cell<usize>,
    cancelled: &'a AtomicBool,
}

impl<'a> Budget<'a> {
    pub fn new(operations: u64, cancelled: &'a AtomicBool) -> Self {
        Budget { left: Cell::new(operations), held: Cell::new(0), peak: Cell::new(RECYCLED), cancelled }
    }

    #[inline]
    pub fn spend(&self, operations: usize) -> Option<()> {
        self.left.set(self.left.get().checked_sub(operations as u64)?);
        (!self.is_cancelled()).then_some(())
    }

    pub fn left(&self) -> u64 {
        self.left.get()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Memory costs operations too, so a small budget means little memory.
    pub fn hold(&self, bytes: usize) -> Option<()> {
        let held = self.held.get().checked_add(bytes).filter(|&held| held <= MEMORY)?;
        let fresh = held.saturating_sub(self.peak.get());
        self.held.set(held);
        self.peak.set(self.peak.get() + fresh);
        self.spend(bytes / 4 + fresh)
    }

    pub fn release(&self, bytes: usize) {
        self.held.set(self.held.get() - bytes);
    }
}

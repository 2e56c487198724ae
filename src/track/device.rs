//! A run's GPU: when it is opened, what has been learnt of its speed, and how often it has failed.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::background::{Background, Opener, Opening};
use super::{Tracker, locked};
use crate::backend::Precision;
use crate::backend::gpu::{Adapter, Gpu, GpuSettings, Task};

/// A card is looked for once the run is known to hold this much work for each thread, in nanoseconds.
const WORTH_A_CARD: f64 = 3e8;
/// Each fault quarters the chunks, and after this many, or a loss, the device is given up.
const MOST_FAULTS: u32 = 3;

/// What is known of a card in one precision.
#[derive(Clone, Copy, Default)]
pub(super) struct Speed {
    /// How many of the CPU's threads it is worth.
    pub threads: Option<f64>,
    /// The most paths that it has finished at once.
    pub longest: usize,
    pub is_too_slow: bool,
}

pub(crate) struct Device {
    opening: Arc<Opening>,
    /// Absent if the device is demanded. It then takes every path, and is waited for.
    background: Option<Background>,
    faults: AtomicU32,
    work_seen: Mutex<f64>,
    pub(super) speeds: Mutex<[Speed; 2]>,
}

impl Device {
    fn new(opening: Arc<Opening>, background: Option<Background>) -> Self {
        Device {
            opening,
            background,
            faults: 0.into(),
            work_seen: Mutex::default(),
            speeds: Mutex::default(),
        }
    }

    pub fn demanded(gpu: Gpu) -> Self {
        Device::new(Arc::new(OnceLock::from(Ok(Some(gpu)))), None)
    }

    /// A hardware adapter, if the run turns out long enough and there is one.
    pub fn if_worthwhile(settings: GpuSettings) -> Self {
        Device::opened_by(Box::new(move || {
            let card = Adapter::chosen(&settings).ok().filter(|adapter| !adapter.is_software());
            card.map(|card| Gpu::on(card, &settings)).transpose()
        }))
    }

    pub fn opened_by(opener: Opener) -> Self {
        let opening = Arc::default();
        Device::new(Arc::clone(&opening), Some(Background::new(opener, opening)))
    }

    pub fn is_demanded(&self) -> bool {
        self.background.is_none()
    }

    pub fn opened(&self) -> Option<&Gpu> {
        self.opening.get()?.as_ref().ok()?.as_ref()
    }

    /// Whether it takes work in this precision, or may yet do so once it is open.
    pub fn is_hopeful(&self, precision: Precision) -> bool {
        let is_there = match self.opening.get() {
            None => self.background.as_ref().is_some_and(Background::has_started),
            Some(_) => self.opened().is_some_and(|gpu| gpu.precisions().contains(&precision)),
        };
        is_there && self.faults() < MOST_FAULTS && !self.speed(precision).is_too_slow
    }

    pub(super) fn speed(&self, precision: Precision) -> Speed {
        locked(&self.speeds)[precision as usize]
    }

    /// Whether a task can be given to the open device now. If not, it is compiled meanwhile.
    pub fn can_start(&self, task: &Task) -> bool {
        let Some(background) = &self.background else { return true };
        let is_ready = self.opened().is_some_and(|gpu| gpu.is_ready(task));
        if !is_ready {
            background.compile(task);
        }
        is_ready
    }

    pub(super) fn faults(&self) -> u32 {
        self.faults.load(Relaxed)
    }

    /// Returns what is done about it.
    pub(super) fn note_fault(&self) -> &'static str {
        let weight = if self.opened().is_some_and(Gpu::is_lost) { MOST_FAULTS } else { 1 };
        if self.faults.fetch_add(weight, Relaxed) + weight >= MOST_FAULTS {
            "on the CPU"
        } else {
            "in smaller batches"
        }
    }
}

impl Tracker {
    /// Notes so many nanoseconds of work that is about to be done.
    pub(crate) fn note_work(&self, work: f64) {
        self.budget.note(work);
        if let Some(device) = &self.device {
            *locked(&device.work_seen) += work;
            self.foresee(0.0);
        }
    }

    /// Starts to open a card if it will pay, given that this much work is likely beyond what has been noted.
    pub fn foresee(&self, work: f64) {
        let Some(device) = &self.device else { return };
        if *locked(&device.work_seen) + work >= WORTH_A_CARD * self.threads() as f64 {
            device.background.iter().for_each(Background::start);
        }
        self.tell_of_device();
    }

    pub(crate) fn tell_of_device(&self) {
        match self.device.as_ref().and_then(|device| device.opening.get()) {
            Some(Err(cause)) => self.warn(format!("{cause}; the CPU is used alone")),
            Some(Ok(Some(gpu))) => gpu.caveat().into_iter().for_each(|caveat| self.warn(caveat)),
            _ => {}
        }
    }
}

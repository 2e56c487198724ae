//! An open device, with every way in which it can fail turned into an error.

use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use super::adapter::Adapter;
use super::meter::Meter;
use crate::error::{Error, Result};

pub(super) struct Device {
    pub handle: wgpu::Device,
    pub bindings: wgpu::BindGroupLayout,
    queue: wgpu::Queue,
    /// Why the device can no longer be used.
    lost: Arc<OnceLock<String>>,
    /// How long a submission may take before it counts as hung.
    patience: Option<Duration>,
    pub meter: Meter,
    #[cfg(test)]
    pub faults: super::faults::Faults,
}

pub(super) fn fault(cause: impl std::fmt::Display) -> Error {
    // wgpu's reports run over several indented lines.
    Error::Device(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}

/// On Metal a dispatch that the watchdog killed looks like a success.
pub(super) fn incomplete() -> Error {
    fault("a dispatch on the GPU did not complete")
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    fault(format!("the GPU's results were lost: {cause}"))
}

/// Results that are on their way to the host.
pub(super) struct Awaited {
    results: wgpu::Buffer,
    bytes: u64,
    is_mapped: mpsc::Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
    submitted: Instant,
}

/// Results that any thread can read where the device left them.
pub(super) struct Mapped {
    results: wgpu::Buffer,
    bytes: u64,
}

impl Mapped {
    /// It fails once the device is lost. Cleaning up after that waits for `inspect`, which must not call the device.
    pub fn read<T>(&self, inspect: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.results.get_mapped_range(..self.bytes).map(|view| inspect(&view)).map_err(unreadable)
    }

    /// Lets the buffer be filled again.
    pub fn release(self) {
        self.results.unmap();
    }
}

impl Device {
    pub fn open(adapter: &Adapter, features: wgpu::Features) -> Result<Device> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: features,
            required_limits: adapter.handle.limits(),
            ..Default::default()
        };
        let (handle, queue) = pollster::block_on(adapter.handle.request_device(&descriptor))
            .map_err(|error| fault(format!("{} could not be opened: {error}", adapter.info.name)))?;
        let lost = Arc::new(OnceLock::new());
        let (on_loss, on_error) = (lost.clone(), lost.clone());
        handle.set_device_lost_callback(move |reason, message| {
            on_loss.get_or_init(|| format!("{reason:?} {message}"));
        });
        // The default handler panics.
        handle.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        // A software adapter does its compiling inside a submission, which may take any time.
        let patience = (!adapter.is_software()).then_some(Duration::from_secs(60));
        Ok(Device {
            bindings: super::buffers::bindings(&handle),
            handle,
            queue,
            lost,
            patience,
            meter: Meter::default(),
            #[cfg(test)]
            faults: Default::default(),
        })
    }

    pub fn alive(&self) -> Result<()> {
        // Calls begin to fail at once, but wgpu reports the loss only when its queue has drained.
        if self.handle.as_core().is_some_and(|core| !core.is_valid()) {
            self.lost.get_or_init(|| "its driver no longer takes work".to_owned());
        }
        self.lost.get().map_or(Ok(()), |cause| Err(fault(format!("the GPU was lost: {cause}"))))
    }

    /// Runs `work`, and fails if any call that it made to the device failed.
    pub fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        self.alive()?;
        let scopes = [Validation, Internal, OutOfMemory].map(|filter| self.handle.push_error_scope(filter));
        let outcome = work();
        // Running out of memory is looked at first, since it makes later calls invalid.
        let errors: Vec<_> =
            scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        self.alive()?;
        match errors.first() {
            Some(wgpu::Error::OutOfMemory { .. }) => Err(fault("the GPU is out of memory")),
            Some(error) => Err(fault(format!("the GPU refused a request: {error}"))),
            None => outcome,
        }
    }

    pub fn buffer(&self, label: &str, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        // No binding may be shorter than an element of its array, even if it is never read.
        let size = bytes.max(64).next_multiple_of(16) as u64;
        self.handle.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// A buffer that the host can read.
    pub fn results(&self, bytes: usize) -> wgpu::Buffer {
        self.buffer("results", bytes, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST)
    }

    pub fn write(&self, buffer: &wgpu::Buffer, offset: usize, bytes: &[u8]) {
        self.queue.write_buffer(buffer, offset as u64, bytes);
        self.meter.record(|statistics| statistics.bytes_to_device += bytes.len() as u64);
    }

    pub fn submit(&self, commands: wgpu::CommandBuffer) -> Result<()> {
        self.queue.submit([commands]).ok_or_else(|| fault("the GPU refused a submission"))?;
        self.meter.record(|statistics| statistics.submissions += 1);
        #[cfg(test)]
        if self.faults.strikes(super::Fault::LostDevice) {
            self.handle.destroy();
        }
        Ok(())
    }

    /// Submits commands that fill the start of `results`.
    pub fn submit_for(
        &self,
        commands: wgpu::CommandBuffer,
        results: &wgpu::Buffer,
        bytes: usize,
    ) -> Result<Awaited> {
        let (submitted, bytes, (sender, is_mapped)) = (Instant::now(), bytes as u64, mpsc::channel());
        self.submit(commands)?;
        results.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| {
            // The receiver is gone only after a failure.
            sender.send(outcome).ok();
        });
        Ok(Awaited { results: results.clone(), bytes, is_mapped, submitted })
    }

    /// Sleeps until the results are there.
    pub fn receive(&self, Awaited { results, bytes, is_mapped, submitted }: Awaited) -> Result<Mapped> {
        self.wait()?;
        // Another thread's wait may have taken our callback, and be about to call it.
        is_mapped.recv_timeout(Duration::from_secs(60)).map_err(unreadable)?.map_err(unreadable)?;
        self.meter.record_wait(submitted);
        self.meter.record(|statistics| statistics.bytes_from_device += bytes);
        Ok(Mapped { results, bytes })
    }

    /// Runs the commands, and gives these runs of bytes of `source` afterwards.
    pub fn fetch(
        &self,
        mut commands: wgpu::CommandEncoder,
        source: &wgpu::Buffer,
        runs: impl Iterator<Item = std::ops::Range<usize>> + Clone,
    ) -> Result<Mapped> {
        let (results, mut bytes) = (self.results(runs.clone().map(|run| run.len()).sum()), 0);
        for run in runs {
            commands.copy_buffer_to_buffer(
                source,
                run.start as u64,
                &results,
                bytes as u64,
                run.len() as u64,
            );
            bytes += run.len();
        }
        self.receive(self.submit_for(commands.finish(), &results, bytes)?)
    }

    /// Waits for everything submitted so far. `wgpu::Device::poll` panics when the device is lost
    /// meanwhile, so this calls the layer below it.
    fn wait(&self) -> Result<()> {
        let core = self.handle.as_core().ok_or_else(|| fault("the GPU is not a native device"))?;
        if let Err(error) =
            core.poll(wgpu::wgt::PollType::Wait { submission_index: None, timeout: self.patience })
        {
            self.lost.get_or_init(|| error.to_string());
        }
        self.alive()
    }
}

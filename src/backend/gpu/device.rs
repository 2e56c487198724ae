//! An open device, with every way in which it can fail turned into an error.

use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;

use super::adapter::Adapter;
use super::meter::Meter;
use crate::error::{Error, Result};

pub(super) struct Device {
    pub handle: wgpu::Device,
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

    pub fn write<T: bytemuck::Pod>(&self, buffer: &wgpu::Buffer, data: &[T]) {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(data));
        self.meter.record(|statistics| statistics.bytes_to_device += size_of_val(data) as u64);
    }

    /// Runs the commands, sleeps until they are done, and shows `inspect` the start of `results`.
    pub fn run<T>(
        &self,
        commands: wgpu::CommandEncoder,
        results: &wgpu::Buffer,
        bytes: usize,
        inspect: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let unreadable =
            |cause: &dyn std::fmt::Display| fault(format!("the GPU's results were lost: {cause}"));
        self.queue.submit([commands.finish()]).ok_or_else(|| fault("the GPU refused a submission"))?;
        #[cfg(test)]
        if self.faults.strikes(super::Fault::LostDevice) {
            self.handle.destroy();
        }
        let (sender, receiver) = mpsc::channel();
        results.map_async(wgpu::MapMode::Read, ..bytes as u64, move |outcome| {
            // The receiver is gone only if the wait below has already failed.
            sender.send(outcome).ok();
        });
        self.wait()?;
        // Another thread's wait may have taken our callback, and be about to call it.
        receiver
            .recv_timeout(Duration::from_secs(60))
            .map_err(|error| unreadable(&error))?
            .map_err(|error| unreadable(&error))?;
        let outcome = results.get_mapped_range(..bytes as u64).map(|view| inspect(&view));
        results.unmap();
        self.meter.record(|statistics| statistics.bytes_from_device += bytes as u64);
        outcome.map_err(|error| unreadable(&error))?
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

//! The stepper that runs on a GPU, through wgpu.

mod adapter;
mod buffers;
mod device;
#[cfg(test)]
mod faults;
mod kernels;
mod meter;
mod plan;
mod self_test;
mod stepper;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod wgsl;
mod wire;

pub(crate) use adapter::{Adapter, WHAT_TO_INSTALL, adapters};
#[cfg(test)]
pub(crate) use faults::Fault;
pub(crate) use meter::Statistics;
pub use plan::Layout;
#[cfg(feature = "internals")]
pub(crate) use plan::hardware_sources;

use super::{Precision, Stepper};
use crate::error::{Error, Result};
use crate::slp::{Program, Slp};
use buffers::{Buffers, Shape};
use device::Device;
use kernels::Compiler;
use plan::Planner;
use stepper::GpuStepper;

#[derive(Clone, Debug, Default)]
pub(crate) struct GpuSettings {
    /// An index into [`adapters`], or part of a name.
    pub adapter: Option<String>,
    pub hardware_only: bool,
    /// Processes on one machine that differ in this take different adapters, while they last.
    pub rank_on_node: usize,
    pub without_f64: bool,
    /// Overrides the choice by adapter and size, for programs that fit the layout.
    pub layout: Option<Layout>,
}

/// An open adapter with its compiled shaders. Threads share it, each with a stepper of its own.
pub(crate) struct Gpu {
    adapter: Adapter,
    precisions: &'static [Precision],
    planner: Planner,
    device: Device,
    compiler: Compiler,
}

impl Gpu {
    pub fn open(settings: &GpuSettings) -> Result<Gpu> {
        let mut adapters = adapters();
        let index =
            adapter::choose(&adapters.iter().map(|adapter| &adapter.info).collect::<Vec<_>>(), settings)?;
        Gpu::on(adapters.swap_remove(index), settings)
    }

    /// Opens this adapter, whichever the settings would choose.
    pub fn on(adapter: Adapter, settings: &GpuSettings) -> Result<Gpu> {
        let precisions = if settings.without_f64 { &[Precision::Single] } else { adapter.precisions() };
        let mut features = wgpu::Features::empty();
        features.set(wgpu::Features::SHADER_F64, precisions.contains(&Precision::Double));
        let device = Device::open(&adapter, features)?;
        let compiler = Compiler::new(&device)?;
        let planner = Planner {
            kind: adapter.info.device_type,
            limits: device.handle.limits(),
            wanted_layout: settings.layout,
        };
        Ok(Gpu { adapter, precisions, planner, device, compiler })
    }

    pub fn name(&self) -> &str {
        self.adapter.name()
    }

    pub fn is_software(&self) -> bool {
        self.adapter.is_software()
    }

    /// Lowest first.
    pub fn precisions(&self) -> &[Precision] {
        self.precisions
    }

    /// The reason, if the program cannot run on the device.
    pub fn supports(&self, program: &Program) -> std::result::Result<(), String> {
        plan::supports(program)
    }

    pub fn is_compiled(&self, program: &Program, precision: Precision) -> bool {
        let layout = self.planner.layout(program, precision);
        self.compiler.has(self.planner.shaders(program, layout, precision), precision)
    }

    /// The most slots that a stepper for this program can have.
    pub fn most_slots(&self, program: &Program, precision: Precision) -> usize {
        self.planner
            .most_slots(program, &Shape::of(program, self.planner.layout(program, precision), precision))
    }

    /// Once this is true, every later call to the device fails.
    pub fn is_lost(&self) -> bool {
        self.device.alive().is_err()
    }

    /// Compiles the program if this is its first use. The stepper has fewer slots than wanted if
    /// the adapter's limits or its watchdog demand it. After an error, its points are lost.
    pub fn stepper(
        &self,
        slp: &Slp,
        precision: Precision,
        wanted_slots: usize,
    ) -> Result<Box<dyn Stepper + '_>> {
        self.stepper_in(self.planner.layout(&slp.program, precision), slp, precision, wanted_slots)
    }

    fn stepper_in(
        &self,
        layout: Layout,
        slp: &Slp,
        precision: Precision,
        wanted_slots: usize,
    ) -> Result<Box<dyn Stepper + '_>> {
        let program = &slp.program;
        self.supports(program).map_err(Error::Device)?;
        if !self.precisions.contains(&precision) {
            return Err(Error::Device(format!("{} does not offer {precision:?} precision", self.name())));
        }
        let shape = Shape::of(program, layout, precision);
        let device = &self.device;
        let slots = wanted_slots.clamp(1, self.planner.most_slots(program, &shape));
        let kernels =
            self.compiler.kernels(device, self.planner.shaders(program, layout, precision), &shape)?;
        #[cfg(test)]
        let slots = if device.faults.strikes(Fault::FailedAllocation) { 1 << 48 } else { slots };
        let buffers = Buffers::new(device, &self.compiler.bindings, &shape, slots)?;
        Ok(if precision == Precision::Single {
            Box::new(GpuStepper::<f32>::new(device, kernels, buffers, shape, slots, &slp.coefficients)?)
        } else {
            Box::new(GpuStepper::<f64>::new(device, kernels, buffers, shape, slots, &slp.coefficients)?)
        })
    }

    pub fn statistics(&self) -> Statistics {
        self.device.meter.statistics()
    }

    /// Makes the fault happen once, after passing over this many chances for it.
    #[cfg(test)]
    pub fn inject(&self, fault: Fault, after: usize) {
        self.device.faults.plan(fault, after);
    }

    /// The number of injected faults that have not happened yet.
    #[cfg(test)]
    pub fn pending_faults(&self) -> usize {
        self.device.faults.pending()
    }
}

//! The stepper that runs on a GPU, through wgpu.

mod adapter;
mod buffers;
mod device;
#[cfg(test)]
mod faults;
mod kernels;
mod meter;
mod plan;
mod points;
mod refinement;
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
pub(crate) use plan::Task;
#[cfg(feature = "internals")]
pub(crate) use plan::hardware_sources;
pub(crate) use points::{DevicePoints, Points};
pub(crate) use refinement::Roots;
pub(crate) use stepper::GpuStepper;
pub(crate) use wire::{MOST_STEPS, Place, Plan, Reply, Terms};

use std::sync::Arc;

use super::Precision;
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::slp::{Program, Slp};
use buffers::Shape;
use device::Device;
use kernels::{Compiler, Kernel};
use plan::Planner;

#[derive(Clone, Debug, Default)]
pub(crate) struct GpuSettings {
    /// An index into [`adapters`], or part of a name.
    pub adapter: Option<String>,
    /// Processes on one machine that differ in this take different adapters, while they last.
    pub rank_on_node: usize,
    pub without_f64: bool,
    /// Overrides the choice by adapter and size, for programs that fit the layout.
    pub layout: Option<Layout>,
}

/// An open adapter with its compiled shaders.
pub(crate) struct Gpu {
    adapter: Adapter,
    precisions: &'static [Precision],
    planner: Planner,
    device: Device,
    compiler: Compiler,
}

impl Gpu {
    pub fn open(settings: &GpuSettings) -> Result<Gpu> {
        Gpu::on(Adapter::chosen(settings)?, settings)
    }

    /// Opens this adapter, whichever the settings would choose.
    pub fn on(adapter: Adapter, settings: &GpuSettings) -> Result<Gpu> {
        let precisions = if settings.without_f64 { &[Precision::Single] } else { adapter.precisions() };
        let mut features = wgpu::Features::empty();
        features.set(wgpu::Features::SHADER_F64, precisions.contains(&Precision::Double));
        let device = Device::open(&adapter, features)?;
        let planner = Planner {
            kind: adapter.info.device_type,
            limits: device.handle.limits(),
            wanted_layout: settings.layout,
        };
        Ok(Gpu { adapter, precisions, planner, device, compiler: Compiler::new() })
    }

    pub fn name(&self) -> &str {
        self.adapter.name()
    }

    /// Its driver, its kind and its precisions, for a report.
    pub fn account(&self) -> String {
        let (adapter, precisions) =
            (&self.adapter, if self.precisions.len() > 1 { "f32 and f64" } else { "f32" });
        format!("{} ({}), {}, {precisions}", adapter.driver(), adapter.api(), adapter.kind())
    }

    pub fn is_software(&self) -> bool {
        self.adapter.is_software()
    }

    /// What its user should know.
    pub fn caveat(&self) -> Option<String> {
        self.adapter.caveat()
    }

    /// Lowest first.
    pub fn precisions(&self) -> &[Precision] {
        self.precisions
    }

    /// The reason, if the program cannot run on the device.
    pub fn supports(&self, program: &Program) -> std::result::Result<(), String> {
        plan::supports(program)
    }

    /// Whether the task can start without compiling.
    pub fn is_ready(&self, task: &Task) -> bool {
        self.compiler.has(task)
    }

    /// Compiles now what the task's first use would. That use reports any failure.
    pub fn get_ready(&self, task: &Task) {
        self.kernels(task).ok();
    }

    fn kernels(&self, task: &Task) -> Result<Arc<[Kernel]>> {
        let (Task::Track(program, ..) | Task::Refine(program, _) | Task::Start(program)) = task;
        self.supports(program).map_err(Error::Device)?;
        let needs_f64 = matches!(task, Task::Track(_, Precision::Double, _) | Task::Refine(..));
        if needs_f64 && !self.precisions.contains(&Precision::Double) {
            return Err(Error::Device(format!("{} does not offer f64", self.name())));
        }
        self.compiler.kernels(&self.device, &self.planner, task)
    }

    /// The most slots that a stepper for this program can have.
    pub fn most_slots(&self, program: &Program, precision: Precision) -> usize {
        self.planner.most_slots(&Shape::of(program, precision))
    }

    /// Once this is true, every later call to the device fails.
    pub fn is_lost(&self) -> bool {
        self.device.alive().is_err()
    }

    /// Compiles the program if this is its first use. `parameters` are the rows of values that its paths carry.
    pub fn stepper<'a>(
        &'a self,
        slp: &'a Slp,
        precision: Precision,
        slots: usize,
        parameters: &'a [C64],
    ) -> Result<GpuStepper<'a>> {
        GpuStepper::new(self, slp, (precision, None), slots, parameters)
    }

    pub fn statistics(&self) -> Statistics {
        self.device.meter.statistics()
    }

    /// Makes the choices of a hardware adapter, which a software one would otherwise never run.
    #[cfg(test)]
    pub fn posing_as_card(mut self) -> Gpu {
        (self.planner.kind, self.adapter.info.device_type) =
            (wgpu::DeviceType::DiscreteGpu, wgpu::DeviceType::DiscreteGpu);
        self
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

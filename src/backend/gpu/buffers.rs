//! The device memory of one stepper, and its binding to the shaders.

use wgpu::{BufferBindingType, BufferUsages};

use super::device::Device;
use super::kernels::Kernel;
use super::plan::Layout;
use super::wgsl::{self, UNIFORM_BYTES};
use super::wire::{Batch, DeviceReport, real_bytes};
use crate::backend::Precision;
use crate::error::Result;
use crate::slp::Program;

const READ: BufferBindingType = BufferBindingType::Storage { read_only: true };
const WRITE: BufferBindingType = BufferBindingType::Storage { read_only: false };

/// By binding number. All kernels share one bind group.
const BINDINGS: [BufferBindingType; 9] =
    [BufferBindingType::Uniform, READ, WRITE, WRITE, WRITE, READ, WRITE, BufferBindingType::Uniform, READ];

pub(super) fn bindings(device: &Device) -> wgpu::BindGroupLayout {
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
        count: None,
    };
    let entries: Vec<_> = (0..).zip(BINDINGS).map(entry).collect();
    device
        .handle
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

/// What the sizes of the buffers depend on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub unknowns: usize,
    pub parameters: usize,
    pub coefficient_pairs: usize,
    pub layout: Layout,
    pub precision: Precision,
}

impl Shape {
    pub fn of(program: &Program, layout: Layout, precision: Precision) -> Shape {
        let coefficient_pairs = wgsl::coefficient_pairs(program);
        Shape {
            unknowns: program.unknowns(),
            parameters: program.parameters,
            coefficient_pairs,
            layout,
            precision,
        }
    }

    pub fn knots_a_slot(&self) -> usize {
        3 * self.unknowns + self.parameters
    }

    fn complex_bytes(&self) -> usize {
        2 * real_bytes(self.precision)
    }

    fn slot_bytes(&self) -> usize {
        2 * self.knots_a_slot() * self.complex_bytes()
    }

    fn matrix_bytes(&self) -> usize {
        match self.layout {
            Layout::ThreadPerPath => 0,
            Layout::ThreadPerRow => self.unknowns * (self.unknowns + 2) * self.complex_bytes(),
        }
    }

    /// A slot's share of the largest buffer.
    pub fn most_bytes_a_slot(&self) -> usize {
        self.slot_bytes().max(self.matrix_bytes())
    }
}

pub(super) struct Buffers {
    pub batch: wgpu::Buffer,
    pub orders: wgpu::Buffer,
    pub reports: wgpu::Buffer,
    pub places: wgpu::Buffer,
    pub packed: wgpu::Buffer,
    pub coefficients: wgpu::Buffer,
    /// The only one that the host can read.
    results: wgpu::Buffer,
    group: wgpu::BindGroup,
}

impl Buffers {
    pub fn new(
        device: &Device,
        bindings: &wgpu::BindGroupLayout,
        shape: &Shape,
        slots: usize,
    ) -> Result<Buffers> {
        device.checked(|| Ok(Buffers::allocate(device, bindings, shape, slots)))
    }

    fn allocate(device: &Device, bindings: &wgpu::BindGroupLayout, shape: &Shape, slots: usize) -> Buffers {
        let (storage, uniform) = (BufferUsages::STORAGE, BufferUsages::UNIFORM);
        let (sent, fetched) = (BufferUsages::COPY_DST, BufferUsages::COPY_SRC);
        let complex = shape.complex_bytes();
        // A tile divides a workgroup.
        let whole_workgroups = slots.next_multiple_of(wgsl::THREADS);

        let batch = device.buffer("batch", size_of::<Batch>(), uniform | sent);
        let orders =
            device.buffer("orders", whole_workgroups * 5 * real_bytes(shape.precision), storage | sent);
        let knots = device.buffer("knots", slots * shape.slot_bytes(), storage);
        // A step's report, and a load's receipt.
        let report_bytes = 2 * size_of::<DeviceReport>();
        let reports = device.buffer("reports", slots * report_bytes, storage | fetched);
        let matrices = device.buffer("matrices", whole_workgroups * shape.matrix_bytes(), storage);
        let places = device.buffer("places", slots * size_of::<u32>(), storage | sent);
        let load_bytes = (1 + shape.unknowns + shape.parameters) * complex;
        let packed = device.buffer("packed", slots * load_bytes, storage | sent | fetched);
        let coefficient_bytes = 2 * shape.coefficient_pairs * complex;
        let coefficients = device.buffer("coefficients", coefficient_bytes, uniform | storage | sent);
        let result_bytes = report_bytes.max((1 + shape.unknowns) * complex);
        let results = device.buffer("results", slots * result_bytes, BufferUsages::MAP_READ | sent);

        let bound =
            [&batch, &orders, &knots, &reports, &matrices, &places, &packed, &coefficients, &coefficients];
        let entry = |(binding, buffer): (u32, _)| {
            let mut range = wgpu::Buffer::as_entire_buffer_binding(buffer);
            if BINDINGS[binding as usize] == BufferBindingType::Uniform {
                range.size = wgpu::BufferSize::new(buffer.size().min(UNIFORM_BYTES as u64));
            }
            wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(range) }
        };
        let entries: Vec<_> = (0..).zip(bound).map(entry).collect();
        let group = device.handle.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: bindings,
            entries: &entries,
        });
        Buffers { batch, orders, reports, places, packed, coefficients, results, group }
    }

    /// Commands that run each kernel on its number of paths.
    pub fn commands<'a>(
        &self,
        device: &Device,
        kernels: impl Iterator<Item = (&'a Kernel, usize)>,
    ) -> wgpu::CommandEncoder {
        let mut commands = device.handle.create_command_encoder(&Default::default());
        let mut pass = commands.begin_compute_pass(&Default::default());
        pass.set_bind_group(0, &self.group, &[]);
        for (kernel, paths) in kernels.filter(|&(_, paths)| paths > 0) {
            let workgroups = paths.div_ceil(kernel.paths_a_workgroup) as u32;
            #[cfg(test)]
            let workgroups =
                workgroups >> u32::from(paths > 1 && device.faults.strikes(super::Fault::IncompleteDispatch));
            pass.set_pipeline(&kernel.pipeline);
            pass.dispatch_workgroups(workgroups, 1, 1);
            device.meter.record(|statistics| statistics.dispatches += 1);
        }
        drop(pass);
        commands
    }

    /// Runs the commands, and shows `inspect` the first `bytes` of `source` afterwards.
    pub fn fetch(
        &self,
        device: &Device,
        mut commands: wgpu::CommandEncoder,
        source: &wgpu::Buffer,
        bytes: usize,
        inspect: impl FnOnce(&[u8]) -> Result<()>,
    ) -> Result<()> {
        commands.copy_buffer_to_buffer(source, 0, &self.results, 0, bytes as u64);
        device.run(commands, &self.results, bytes, inspect)
    }
}

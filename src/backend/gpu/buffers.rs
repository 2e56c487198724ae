//! Device memory, its binding to the shaders, and the commands that run kernels on it.

use wgpu::{Buffer, BufferBindingType, BufferUsages};

use super::device::Device;
use super::kernels::Kernel;
use super::wgsl::{self, EXTRA_COLUMNS, THREADS, UNIFORM_BYTES};
use super::wire::{Batch, LIST_HEAD_BYTES, ORDER_BYTES, Packed, real_bytes};
use crate::backend::Precision;
use crate::numeric::{C64, narrow};
use crate::slp::{Program, Slp};

const READ: BufferBindingType = BufferBindingType::Storage { read_only: true };
const WRITE: BufferBindingType = BufferBindingType::Storage { read_only: false };
const UNIFORM: BufferBindingType = BufferBindingType::Uniform;

/// By binding number. All kernels share one layout, with the eight storage buffers that every adapter allows.
const BINDINGS: [BufferBindingType; 10] =
    [UNIFORM, READ, WRITE, WRITE, WRITE, WRITE, READ, UNIFORM, READ, WRITE];

pub(super) fn bindings(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
        count: None,
    };
    let entries: Vec<_> = (0..).zip(BINDINGS).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

/// What the sizes of the buffers depend on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub unknowns: usize,
    pub parameters: usize,
    pub precision: Precision,
}

impl Shape {
    pub fn of(program: &Program, precision: Precision) -> Shape {
        Shape { unknowns: program.unknowns(), parameters: program.parameters, precision }
    }

    pub fn knots_a_slot(&self) -> usize {
        1 + 3 * self.unknowns
    }

    pub fn complex_bytes(&self) -> usize {
        2 * real_bytes(self.precision)
    }

    pub fn slot_bytes(&self) -> usize {
        2 * self.knots_a_slot() * self.complex_bytes()
    }

    /// With the spare ones of a last workgroup.
    pub fn matrix_bytes(&self, paths: usize) -> usize {
        paths.next_multiple_of(THREADS)
            * self.unknowns
            * (self.unknowns + EXTRA_COLUMNS)
            * self.complex_bytes()
    }

    pub fn batch(&self, count: usize) -> Batch {
        Batch {
            count: count as u32,
            unknowns: self.unknowns as u32,
            parameters: self.parameters as u32,
            tile: wgsl::tile(self.unknowns) as u32,
            ..Batch::default()
        }
    }
}

impl Device {
    /// It starts as zeros.
    pub fn storage(&self, label: &str, bytes: usize) -> Buffer {
        self.buffer(label, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST)
    }

    pub fn storage_with(&self, label: &str, bytes: &[u8]) -> Buffer {
        let buffer = self.storage(label, bytes.len());
        self.write(&buffer, 0, bytes);
        buffer
    }

    fn constants(&self, bytes: usize) -> Buffer {
        self.buffer(
            "constants",
            bytes,
            BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::COPY_DST,
        )
    }

    pub fn coefficients(&self, slp: &Slp, precision: Precision) -> Buffer {
        let all = slp.coefficients.iter().copied().map(narrow).chain([C64::ZERO]);
        let packed = Packed::of(precision, all.take(2 * wgsl::coefficient_pairs(&slp.program)));
        let buffer = self.constants(packed.bytes().len());
        self.write(&buffer, 0, packed.bytes());
        buffer
    }
}

/// What a kernel can see. A copy shares the buffers, and may put others in their places.
#[derive(Clone)]
pub(super) struct Buffers {
    pub batch: Buffer,
    /// What the host sends: plans, points or places.
    pub inbox: Buffer,
    pub knots: Buffer,
    /// The orders of this step, and of the next.
    pub live: Buffer,
    pub next: Buffer,
    pub matrices: Buffer,
    pub outbox: Buffer,
    pub parameters: Buffer,
    pub coefficients: Buffer,
    /// A copy of the head of `live`. A buffer cannot give the size of a dispatch that may write to it.
    sizes: Buffer,
}

impl Buffers {
    /// With lists for so many orders, and with no room in the other buffers.
    pub fn new(device: &Device, orders: usize, coefficient_bytes: usize) -> Buffers {
        let list = || device.storage("orders", LIST_HEAD_BYTES + orders.max(2) * ORDER_BYTES);
        let [inbox, knots, matrices, outbox, parameters] = [(); 5].map(|()| device.storage("unused", 0));
        Buffers {
            batch: device.constants(size_of::<Batch>()),
            inbox,
            knots,
            live: list(),
            next: list(),
            matrices,
            outbox,
            parameters,
            coefficients: device.constants(coefficient_bytes),
            sizes: device.buffer("sizes", LIST_HEAD_BYTES, BufferUsages::INDIRECT | BufferUsages::COPY_DST),
        }
    }

    /// With the two lists in each other's places.
    pub fn turned(&self) -> Buffers {
        Buffers { live: self.next.clone(), next: self.live.clone(), ..self.clone() }
    }

    pub fn bind(self, device: &Device) -> Bound {
        let Buffers { batch, inbox, knots, live, next, matrices, outbox, parameters, coefficients, .. } =
            &self;
        let bound =
            [batch, inbox, knots, live, matrices, outbox, parameters, coefficients, coefficients, next];
        let entry = |(binding, buffer): (u32, _)| {
            let mut range = Buffer::as_entire_buffer_binding(buffer);
            if BINDINGS[binding as usize] == UNIFORM {
                range.size = wgpu::BufferSize::new(buffer.size().min(UNIFORM_BYTES as u64));
            }
            wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(range) }
        };
        let entries: Vec<_> = (0..).zip(bound).map(entry).collect();
        let descriptor =
            wgpu::BindGroupDescriptor { label: None, layout: &device.bindings, entries: &entries };
        Bound { group: device.handle.create_bind_group(&descriptor), buffers: self }
    }
}

pub(super) struct Bound {
    pub buffers: Buffers,
    group: wgpu::BindGroup,
}

/// The commands of one submission.
pub(super) struct Commands<'a> {
    device: &'a Device,
    pub encoder: wgpu::CommandEncoder,
    count: usize,
}

impl<'a> Commands<'a> {
    /// The batch reaches the device with the next submission, after all earlier ones have run.
    pub fn new(device: &'a Device, buffers: &Buffers, batch: Batch) -> Self {
        device.write(&buffers.batch, 0, bytemuck::bytes_of(&batch));
        let encoder = device.handle.create_command_encoder(&Default::default());
        Commands { device, encoder, count: batch.count as usize }
    }

    /// Runs a kernel with a thread for each of the batch's plans or points.
    pub fn on_all(&mut self, bound: &Bound, kernel: &Kernel) {
        let workgroups = self.count.div_ceil(THREADS) as u32;
        self.run(bound, [kernel], |pass, _| pass.dispatch_workgroups(workgroups, 1, 1));
    }

    /// Takes up the orders that were left in what is `live` here, and empties the other list.
    pub fn take_up(&mut self, Bound { buffers, .. }: &Bound) {
        self.encoder.copy_buffer_to_buffer(&buffers.live, 0, &buffers.sizes, 0, LIST_HEAD_BYTES as u64);
        self.empty(&buffers.next);
    }

    pub fn empty(&mut self, list: &Buffer) {
        self.encoder.clear_buffer(list, 0, Some(LIST_HEAD_BYTES as u64));
    }

    /// Runs kernels on the orders that were last taken up, however many the device finds there.
    pub fn on_live<'k>(&mut self, bound: &Bound, kernels: impl IntoIterator<Item = &'k Kernel>) {
        self.run(bound, kernels, |pass, kernel| {
            pass.dispatch_workgroups_indirect(
                &bound.buffers.sizes,
                if kernel.has_a_thread_a_row { 16 } else { 4 },
            )
        });
    }

    fn run<'k>(
        &mut self,
        bound: &Bound,
        kernels: impl IntoIterator<Item = &'k Kernel>,
        dispatch: impl Fn(&mut wgpu::ComputePass, &Kernel),
    ) {
        let mut pass = self.encoder.begin_compute_pass(&Default::default());
        pass.set_bind_group(0, &bound.group, &[]);
        for kernel in kernels {
            pass.set_pipeline(&kernel.pipeline);
            self.device.meter.record(|statistics| statistics.dispatches += u64::from(self.count > 0));
            #[cfg(test)]
            if self.count > 0 && self.device.faults.strikes(super::Fault::IncompleteDispatch) {
                pass.dispatch_workgroups((self.count / THREADS / 2) as u32, 1, 1);
                continue;
            }
            dispatch(&mut pass, kernel);
        }
    }
}

//! The host's half of the steps on a device.
//!
//! A stepper has a slot for each path of one chunk, and the points stay there. A round trip sends a plan
//! of a few steps for each of some paths, and brings back a short reply for each.

use std::sync::Arc;

use super::buffers::{Bound, Buffers, Commands, Shape};
use super::device::{Awaited, incomplete};
use super::kernels::Kernel;
use super::wire::{Batch, Packed, Plan, Reply, Terms};
use super::{Gpu, Layout, Task};
use crate::backend::Precision;
use crate::error::Result;
use crate::numeric::C64;
use crate::slp::Slp;

/// After an error, its points are lost.
pub(crate) struct GpuStepper<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) slp: &'a Slp,
    pub(super) shape: Shape,
    pub(super) slots: usize,
    /// The rows of values that paths carry, one after another.
    pub(super) parameters: &'a [C64],
    kernels: Arc<[Kernel]>,
    most_plans: usize,
    /// Steps use these in turn.
    bound: [Bound; 2],
    results: wgpu::Buffer,
    stamp: u32,
}

/// A round trip that is ready to go, and one that is under way. A stepper has at most one of each.
pub(crate) struct Prepared {
    commands: wgpu::CommandBuffer,
    plans: usize,
    stamp: u32,
}

pub(crate) struct UnderWay {
    awaited: Awaited,
    stamp: u32,
}

impl<'a> GpuStepper<'a> {
    pub(super) fn new(
        gpu: &'a Gpu,
        slp: &'a Slp,
        (precision, layout): (Precision, Option<Layout>),
        slots: usize,
        parameters: &'a [C64],
    ) -> Result<Self> {
        let (device, program, shape) = (&gpu.device, &slp.program, Shape::of(&slp.program, precision));
        assert!(
            (1..=gpu.planner.most_slots(&shape)).contains(&slots) && parameters.len() >= shape.parameters
        );
        let kernels = gpu.kernels(&Task::Track(program.clone(), precision, layout))?;
        let layout = layout.unwrap_or(gpu.planner.layout(program, precision));
        let most_plans = gpu.planner.most_plans(program, layout, precision).min(slots);
        let knot_bytes = slots * shape.slot_bytes();
        #[cfg(test)]
        let knot_bytes =
            if device.faults.strikes(super::Fault::FailedAllocation) { 1 << 48 } else { knot_bytes };
        device.checked(|| {
            let mut buffers = Buffers::new(device, most_plans, 0);
            buffers.knots = device.storage("knots", knot_bytes);
            buffers.inbox = device.storage("plans", most_plans * size_of::<Plan>());
            buffers.outbox = device.storage("replies", most_plans * size_of::<Reply>());
            if layout == Layout::ThreadPerRow {
                buffers.matrices = device.storage("matrices", shape.matrix_bytes(most_plans));
            }
            buffers.parameters =
                device.storage_with("parameters", Packed::of(precision, parameters.iter().copied()).bytes());
            buffers.coefficients = device.coefficients(slp, precision);
            let bound = [buffers.turned().bind(device), buffers.bind(device)];
            let results = device.results(most_plans * size_of::<Reply>());
            Ok(GpuStepper {
                gpu,
                slp,
                shape,
                slots,
                parameters,
                kernels,
                most_plans,
                bound,
                results,
                stamp: 0,
            })
        })
    }

    pub(super) fn buffers(&self) -> Buffers {
        self.bound[0].buffers.clone()
    }

    /// Those that load, read, begin and judge.
    pub(super) fn fixed_kernels(&self) -> &[Kernel; 4] {
        self.kernels.first_chunk().expect("the planner lists them first")
    }

    pub fn slots(&self) -> usize {
        self.slots
    }

    pub fn precision(&self) -> Precision {
        self.shape.precision
    }

    /// The most plans that one round trip takes.
    pub fn most_plans(&self) -> usize {
        self.most_plans
    }

    pub(super) fn check_slots(&self, plans: &[Plan]) {
        assert!(plans.iter().all(|plan| plan.place.slot() < self.slots));
    }

    /// This can be done while another round trip is under way.
    pub fn prepare(&mut self, plans: &[Plan], terms: Terms) -> Result<Prepared> {
        assert!((1..=self.most_plans).contains(&plans.len()));
        self.check_slots(plans);
        self.stamp = self.stamp % (1 << 28) + 1;
        let ([_, _, begin, judge], step) = (self.fixed_kernels(), &self.kernels[4..]);
        let (device, buffers, stamp) = (&self.gpu.device, &self.bound[1].buffers, self.stamp);
        device.checked(|| {
            device.write(&buffers.inbox, 0, bytemuck::cast_slice(plans));
            let batch = Batch { stamp, kernels: step.len() as u32, terms, ..self.shape.batch(plans.len()) };
            let mut commands = Commands::new(device, buffers, batch);
            commands.empty(&buffers.next);
            commands.on_all(&self.bound[1], begin);
            for bound in self.bound.iter().cycle().take(plans.iter().map(Plan::steps).max().unwrap_or(0)) {
                commands.take_up(bound);
                commands.on_live(bound, step.iter().chain([judge]));
            }
            let bytes = (plans.len() * size_of::<Reply>()) as u64;
            commands.encoder.copy_buffer_to_buffer(&buffers.outbox, 0, &self.results, 0, bytes);
            Ok(Prepared { commands: commands.encoder.finish(), plans: plans.len(), stamp })
        })
    }

    pub fn send(&self, Prepared { commands, plans, stamp }: Prepared) -> Result<UnderWay> {
        let device = &self.gpu.device;
        let awaited =
            device.checked(|| device.submit_for(commands, &self.results, plans * size_of::<Reply>()))?;
        Ok(UnderWay { awaited, stamp })
    }

    /// Waits for the replies, which are in the order of the plans, and returns the steps that were taken.
    pub fn receive(&self, UnderWay { awaited, stamp }: UnderWay, replies: &mut Vec<Reply>) -> Result<u64> {
        let device = &self.gpu.device;
        replies.clear();
        device.checked(|| {
            let mapped = device.receive(awaited)?;
            mapped.read(|bytes| replies.extend_from_slice(bytemuck::cast_slice(bytes)))?;
            mapped.release();
            Ok(())
        })?;
        if replies.iter().any(|reply| reply.stamp() != stamp) {
            return Err(incomplete());
        }
        let steps = replies.iter().map(|reply| reply.steps_before() as u64 + 1).sum();
        device.meter.record(|statistics| statistics.path_steps += steps);
        Ok(steps)
    }

    /// Round trips with nothing done meanwhile.
    pub(super) fn follow(&mut self, plans: &[Plan], terms: Terms) -> Result<Vec<Reply>> {
        let (mut all, mut replies) = (Vec::new(), Vec::new());
        for plans in plans.chunks(self.most_plans) {
            let prepared = self.prepare(plans, terms)?;
            self.receive(self.send(prepared)?, &mut replies)?;
            all.append(&mut replies);
        }
        Ok(all)
    }
}

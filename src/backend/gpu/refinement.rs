//! Takes the ends that f32 found to full `f64` accuracy on the device, as `cpu/polish.rs` does on the host.

use std::ops::Range;

use super::buffers::{Buffers, Commands};
use super::device::{Mapped, incomplete};
use super::wgsl::ROUNDS;
use super::wire::{Place, Plan};
use super::{GpuStepper, Layout, Task};
use crate::backend::Precision;
use crate::backend::cpu::{MOST_CONDITION, POLISHING_CONTRACTION};
use crate::error::Result;
use crate::numeric::C64;
use crate::slp::Slp;

/// Where a record of `shaders/roots.wgsl` has its root.
const ROOT: usize = 1 + ROUNDS;

/// What became of some ends. Copying them out would cost more than all that the host does with them.
#[derive(Default)]
pub(crate) struct Roots {
    /// Each but the last has `per_buffer` records of this length.
    buffers: Vec<Mapped>,
    per_buffer: usize,
    length: usize,
}

impl Roots {
    /// Shows `visit` each of these ends, with the regular root that it went to and that one's condition number.
    /// If the device has been lost, some get no visit.
    pub fn visit(
        &self,
        mut ends: Range<usize>,
        mut visit: impl FnMut(usize, Option<(&[C64], f64)>),
    ) -> Result<()> {
        while !ends.is_empty() {
            let (buffer, first) = (ends.start / self.per_buffer, ends.start % self.per_buffer);
            self.buffers[buffer].read(|bytes| {
                let records = bytemuck::cast_slice::<_, C64>(bytes).chunks_exact(self.length).skip(first);
                records.zip(ends.by_ref()).for_each(|(record, end)| visit(end, Roots::judge(record)));
            })?;
        }
        Ok(())
    }

    fn judge(record: &[C64]) -> Option<(&[C64], f64)> {
        let (head, root) = record.split_at(ROOT);
        let (probed, left_of_perturbation) = (head[0].im, head[ROUNDS].re);
        let (condition, mut last, mut rate) = (probed.max(1.0), f64::INFINITY, 0.0f64);
        if !(probed < MOST_CONDITION && left_of_perturbation < POLISHING_CONTRACTION) {
            return None;
        }
        let is_small = |size: f64| size < 1e-16 * MOST_CONDITION;
        for (round, size) in head[1..ROUNDS].iter().map(|size| size.re).enumerate() {
            rate = rate.max(size / last);
            if size < 1e-16 * condition || round > 0 && size * rate < 1e-16 {
                // The device made the later corrections all the same.
                return head[2 + round..ROUNDS]
                    .iter()
                    .all(|later| is_small(later.re))
                    .then_some((root, condition));
            }
            last = Some(size).filter(|&size| size < POLISHING_CONTRACTION * last.min(1e-2))?;
        }
        None
    }
}

impl GpuStepper<'_> {
    /// Refines current points, which have been corrected at `s = 0`. `values` has an output for each equation.
    pub fn refine(&self, values: &Slp, places: impl Iterator<Item = Place>) -> Result<Roots> {
        let (device, shape, program) = (&self.gpu.device, self.shape, &self.slp.program);
        assert!(shape.precision == Precision::Single && values.program.groups == program.groups);
        assert_eq!(
            (values.program.parameters, values.program.outputs.len()),
            (shape.parameters, program.equations())
        );
        let plans: Vec<_> = places.map(|place| Plan::staying(place, 0.0)).collect();
        self.check_slots(&plans);
        let kernels = self.gpu.kernels(&Task::Refine(program.clone(), values.program.clone()))?;
        let [correct, probing, plain, solve, factoring @ ..] = &kernels[..] else {
            unreachable!("the planner lists them so")
        };
        let most = self
            .gpu
            .planner
            .most_plans(program, Layout::ThreadPerRow, Precision::Single)
            .min(plans.len())
            .max(1);
        let (length, marks) = (ROOT + shape.unknowns, (factoring.len() + 1 + 3 * ROUNDS) as f64);
        let mut buffers = Vec::new();
        for plans in plans.chunks(most) {
            let records = device.checked(|| {
                let (own, mut single) = (self.buffers(), Buffers::new(device, plans.len(), 0));
                (single.knots, single.parameters, single.coefficients) =
                    (own.knots, own.parameters, own.coefficients);
                single.inbox = device.storage_with("plans", bytemuck::cast_slice(plans));
                single.matrices = device.storage("matrices", shape.matrix_bytes(plans.len()));
                let bytes = plans.len() * length * size_of::<C64>();
                single.outbox = device.storage("roots", bytes);
                let mut double = single.clone();
                double.parameters = device.storage_with("parameters", bytemuck::cast_slice(self.parameters));
                double.coefficients = device.coefficients(values, Precision::Double);

                let mut commands = Commands::new(device, &single, shape.batch(plans.len()));
                commands.on_all(&single.turned().bind(device), &self.fixed_kernels()[2]);
                let (single, double) = (single.bind(device), double.bind(device));
                commands.take_up(&single);
                commands.on_live(&single, factoring);
                commands.on_live(&double, [correct]);
                for round in 0..ROUNDS {
                    commands.on_live(&double, [if round == 0 { probing } else { plain }, solve, correct]);
                }
                device.fetch(commands.encoder, &single.buffers.outbox, std::iter::once(0..bytes))
            })?;
            let is_whole = |bytes: &[u8]| {
                bytemuck::cast_slice::<_, C64>(bytes).iter().step_by(length).all(|head| head.re == marks)
            };
            buffers.push(if records.read(is_whole)? { records } else { return Err(incomplete()) });
        }
        Ok(Roots { buffers, per_buffer: most, length })
    }
}

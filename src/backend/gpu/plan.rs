//! Decides whether a program fits a device, in which layout, and with how many slots.

use std::iter::once;

use super::buffers::Shape;
use super::wgsl::{self, Memory, Shader};
use super::wire::{MOST_SLOTS, real_bytes};
use crate::backend::Precision;
use crate::slp::Program;

/// How a step's work is divided among a device's threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// A thread evaluates and solves, with the whole matrix in its registers.
    ThreadPerPath,
    /// A thread a path predicts and evaluates, and then a thread a row solves.
    ThreadPerRow,
}

/// A row's number must fit in six bits of its vote for the pivot.
const MOST_UNKNOWNS: usize = 64;
/// Unrolled elimination grows as the cube of the size, and compile time faster still.
const MOST_UNROLLED_UNKNOWNS: usize = 24;
/// Keeps the loop that loads a path well below the 65,535 rounds after which lavapipe ends it.
const MOST_PARAMETERS: usize = 4096;
/// Drivers take minutes over longer straight-line code.
const MOST_TERMS: usize = 50_000;

/// What an evaluation may keep alive. A thread has at most 256 registers of 4 bytes, and the
/// compiler needs some of them.
const REGISTER_BYTES: usize = 160 * 4;

/// Arithmetic in one submission: 50 ms on a small integrated GPU that sustains 50 GFLOP/s.
const OPERATIONS_A_SUBMISSION: usize = 2_500_000_000;
/// Even a small card of its own is several times faster than that.
const DISCRETE_SPEEDUP: usize = 5;
/// Consumer GPUs run f64 at a small fraction of the speed of f32.
const F64_SLOWDOWN: usize = 16;
/// Several steppers share a device, so none takes all that the adapter would allow.
const MOST_BUFFER_BYTES: u64 = 128 << 20;

pub(super) fn supports(program: &Program) -> Result<(), String> {
    if program.unknowns() == 0 {
        return Err("the homotopy has no unknowns".to_owned());
    }
    for (count, most, what) in [
        (program.unknowns(), MOST_UNKNOWNS, "unknowns"),
        (program.parameters, MOST_PARAMETERS, "parameters"),
        (wgsl::term_count(program), MOST_TERMS, "terms with its derivatives"),
    ] {
        if count > most {
            return Err(format!("the homotopy has {count} {what}, and the GPU takes at most {most}"));
        }
    }
    Ok(())
}

/// What the choices for one adapter depend on.
pub(super) struct Planner {
    pub kind: wgpu::DeviceType,
    pub limits: wgpu::Limits,
    /// Holds for the programs that fit it.
    pub wanted_layout: Option<Layout>,
}

impl Planner {
    fn is_software(&self) -> bool {
        self.kind == wgpu::DeviceType::Cpu
    }

    pub fn layout(&self, program: &Program, precision: Precision) -> Layout {
        let most_for_a_thread = match (self.wanted_layout, self.is_software(), precision) {
            (Some(Layout::ThreadPerRow), ..) => 0,
            (Some(Layout::ThreadPerPath), ..) | (None, true, _) => MOST_UNROLLED_UNKNOWNS,
            // Beyond these a thread needs most of the registers, or more.
            (None, false, Precision::Single) => 6,
            (None, false, _) => 4,
        };
        if program.unknowns() <= most_for_a_thread { Layout::ThreadPerPath } else { Layout::ThreadPerRow }
    }

    /// The prediction, and then the kernels of one Newton correction.
    pub fn shaders(&self, program: &Program, layout: Layout, precision: Precision) -> Vec<Shader> {
        let bytes = wgsl::coefficient_pairs(program) * 4 * real_bytes(precision);
        let memory = if self.is_software() && bytes <= self.limits.max_compute_workgroup_storage_size as usize
        {
            Memory::Workgroup
        } else if bytes <= wgsl::UNIFORM_BYTES {
            Memory::Uniform
        } else {
            Memory::Storage
        };
        let (groups, unknowns) = (program.groups.clone(), program.unknowns());
        match layout {
            Layout::ThreadPerPath => {
                vec![Shader::PathPredict { groups }, Shader::PathCorrect(program.clone(), memory)]
            }
            Layout::ThreadPerRow => {
                let parts = wgsl::split_rows(program, REGISTER_BYTES / (2 * real_bytes(precision)));
                let evaluation =
                    parts.into_iter().map(|rows| Shader::RowEvaluate(program.clone(), memory, rows));
                once(Shader::RowPredict { groups })
                    .chain(evaluation)
                    .chain([Shader::RowSolve { unknowns }])
                    .collect()
            }
        }
    }

    /// The most slots that the adapter's limits and its watchdog allow.
    pub fn most_slots(&self, program: &Program, shape: &Shape) -> usize {
        let limits = &self.limits;
        let buffer_bytes =
            limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(MOST_BUFFER_BYTES);
        let by_memory = buffer_bytes as usize / shape.most_bytes_a_slot() / wgsl::THREADS * wgsl::THREADS;
        let by_workgroups =
            (limits.max_compute_workgroups_per_dimension as usize).saturating_mul(wgsl::tile(shape.unknowns));
        // Two evaluations and two solves, at eight operations for a complex multiply and add.
        let multiplications = wgsl::term_count(program) + shape.unknowns * (shape.unknowns + 2).pow(2) / 2;
        let slowdown = if shape.precision == Precision::Single { 1 } else { F64_SLOWDOWN };
        let speedup = if self.kind == wgpu::DeviceType::DiscreteGpu { DISCRETE_SPEEDUP } else { 1 };
        let by_time = OPERATIONS_A_SUBMISSION / (16 * multiplications * slowdown) * speedup;
        by_memory.min(by_workgroups).min(by_time).clamp(1, MOST_SLOTS)
    }
}

/// The WGSL of a step's kernels on a hardware adapter.
#[cfg(feature = "internals")]
pub(crate) fn hardware_sources(program: &Program, precision: Precision) -> Result<Vec<String>, String> {
    supports(program)?;
    let planner =
        Planner { kind: wgpu::DeviceType::DiscreteGpu, limits: Default::default(), wanted_layout: None };
    let shaders = planner.shaders(program, planner.layout(program, precision), precision);
    Ok(shaders.iter().map(|shader| shader.source(precision)).collect())
}

//! Decides whether a program fits a device, in which layout, and with how many slots.

use super::buffers::Shape;
use super::wgsl::{self, Memory, Shader};
use super::wire::{MOST_SLOTS, MOST_STEPS, real_bytes};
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

/// Something that a device does, with all that its shaders depend on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    /// Tracks paths. A layout overrides the adapter's choice.
    Track(Program, Precision, Option<Layout>),
    /// Refines the ends that f32 found. The second program gives the values alone.
    Refine(Program, Program),
    /// Makes start points from the ends of another stage.
    Start(Program),
}

/// A row's number must fit in the low bits of its vote for the pivot.
const MOST_UNKNOWNS: usize = 64;
/// Unrolled elimination grows as the cube of the size, and compile time faster still.
const MOST_UNROLLED_UNKNOWNS: usize = 24;
/// With more, a buffer would hold the values of too few paths to fill a device.
const MOST_PARAMETERS: usize = 4096;
/// Drivers take minutes over longer straight-line code.
const MOST_TERMS: usize = 50_000;

/// What an evaluation may keep alive. A thread has at most 256 registers of 4 bytes, and the
/// compiler needs some of them.
const REGISTER_BYTES: usize = 160 * 4;

/// Arithmetic in one submission: 100 ms on a small integrated GPU that sustains 50 GFLOP/s.
const OPERATIONS_A_SUBMISSION: usize = 5_000_000_000;
/// Even a small card of its own is several times faster than that.
const DISCRETE_SPEEDUP: usize = 5;
/// Consumer GPUs run f64 at a small fraction of the speed of f32.
const F64_SLOWDOWN: usize = 16;
/// No buffer takes all that the adapter would allow. A card's own memory is larger.
const MOST_BUFFER_BYTES: u64 = 128 << 20;
const MOST_DISCRETE_BUFFER_BYTES: u64 = 320 << 20;
/// They give each of 128 multiprocessors as many threads as its registers hold, twice over.
const MOST_PATHS_A_TRIP: usize = 1 << 16;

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

    fn memory(&self, program: &Program, precision: Precision) -> Memory {
        let bytes = wgsl::coefficient_pairs(program) * 4 * real_bytes(precision);
        if self.is_software() && bytes <= self.limits.max_compute_workgroup_storage_size as usize {
            Memory::Workgroup
        } else if bytes <= wgsl::UNIFORM_BYTES {
            Memory::Uniform
        } else {
            Memory::Storage
        }
    }

    /// The prediction and the first correction of the row layout.
    fn factoring(&self, program: &Program, precision: Precision) -> Vec<Shader> {
        let parts = wgsl::split_rows(program, REGISTER_BYTES / (2 * real_bytes(precision)));
        let evaluate = |rows| Shader::RowEvaluate(program.clone(), self.memory(program, precision), rows);
        let mut shaders = vec![Shader::RowPredict(program.groups.clone())];
        shaders.extend(parts.into_iter().map(evaluate).chain([Shader::RowFactor(program.unknowns())]));
        shaders
    }

    /// The kernels of one step, in order.
    fn step(&self, program: &Program, layout: Layout, precision: Precision) -> Vec<Shader> {
        let (groups, unknowns, memory) =
            (program.groups.clone(), program.unknowns(), self.memory(program, precision));
        if layout == Layout::ThreadPerPath {
            return vec![Shader::PathPredict(groups), Shader::PathCorrect(program.clone(), memory)];
        }
        // The tangent takes registers too.
        let parts = wgsl::split_rows(
            program,
            (REGISTER_BYTES / (2 * real_bytes(precision))).saturating_sub(unknowns / 2),
        );
        let mut shaders = self.factoring(program, precision);
        shaders.extend(parts.into_iter().map(|rows| Shader::RowSides(program.clone(), memory, rows)));
        shaders.extend([Shader::RowSolve(unknowns), Shader::RowCorrect(groups)]);
        shaders
    }

    /// A task's kernels: first those of which it has a fixed number, and then those that it runs in turn.
    pub fn shaders(&self, task: &Task) -> Vec<(Shader, Precision)> {
        let with =
            |precision, shaders: Vec<Shader>| shaders.into_iter().map(move |shader| (shader, precision));
        match task {
            Task::Track(program, precision, layout) => {
                let step = self.step(program, layout.unwrap_or(self.layout(program, *precision)), *precision);
                with(
                    *precision,
                    [vec![Shader::Load, Shader::Read, Shader::Begin, Shader::Judge], step].concat(),
                )
                .collect()
            }
            Task::Refine(program, values) => {
                let (unknowns, memory) = (program.unknowns(), self.memory(values, Precision::Double));
                let [probing, plain] =
                    [true, false].map(|probes| Shader::RootEvaluate(values.clone(), memory, probes));
                let single =
                    [vec![Shader::RowSolve(unknowns)], self.factoring(program, Precision::Single)].concat();
                with(Precision::Double, vec![Shader::RootCorrect(unknowns), probing, plain])
                    .chain(with(Precision::Single, single))
                    .collect()
            }
            Task::Start(program) => {
                vec![(
                    Shader::Start(program.clone(), self.memory(program, Precision::Single)),
                    Precision::Single,
                )]
            }
        }
    }

    fn buffer_bytes(&self) -> usize {
        let is_discrete = self.kind == wgpu::DeviceType::DiscreteGpu;
        let most = if is_discrete { MOST_DISCRETE_BUFFER_BYTES } else { MOST_BUFFER_BYTES };
        self.limits.max_storage_buffer_binding_size.min(self.limits.max_buffer_size).min(most) as usize
    }

    /// The most paths whose points and parameters the adapter's buffers hold.
    pub fn most_slots(&self, shape: &Shape) -> usize {
        let bytes = shape.slot_bytes().max(2 * real_bytes(Precision::Double) * shape.parameters);
        (self.buffer_bytes() / bytes).clamp(1, MOST_SLOTS)
    }

    /// The most plans in one submission that the adapter's limits and its watchdog allow.
    pub fn most_plans(&self, program: &Program, layout: Layout, precision: Precision) -> usize {
        let (shape, n) = (Shape::of(program, precision), program.unknowns());
        let by_memory = match layout {
            Layout::ThreadPerPath => usize::MAX,
            Layout::ThreadPerRow => self.buffer_bytes() / shape.matrix_bytes(1) * wgsl::THREADS,
        };
        let by_workgroups =
            (self.limits.max_compute_workgroups_per_dimension as usize).saturating_mul(wgsl::tile(n));
        // Two evaluations and one elimination, at eight operations for a complex multiply and add.
        let multiplications = 2 * wgsl::term_count(program) + n * (n + 5).pow(2) / 2;
        let slowdown = if precision == Precision::Single { 1 } else { F64_SLOWDOWN };
        let speedup = if self.kind == wgpu::DeviceType::DiscreteGpu { DISCRETE_SPEEDUP } else { 1 };
        let by_time = OPERATIONS_A_SUBMISSION / (8 * MOST_STEPS * multiplications * slowdown) * speedup;
        by_memory.min(by_workgroups).min(by_time).clamp(1, MOST_PATHS_A_TRIP)
    }
}

/// A kernel as a hardware adapter would get it.
#[cfg(feature = "internals")]
pub(crate) struct Source {
    pub precision: Precision,
    pub wgsl: String,
    /// The threads that each step of a path has in it, which are none unless it is part of a step.
    pub threads: usize,
}

#[cfg(feature = "internals")]
pub(crate) fn hardware_sources(task: &Task) -> Result<Vec<Source>, String> {
    let (Task::Track(program, ..) | Task::Refine(program, _) | Task::Start(program)) = task;
    supports(program)?;
    let planner =
        Planner { kind: wgpu::DeviceType::DiscreteGpu, limits: Default::default(), wanted_layout: None };
    let source = |(shader, precision): (Shader, Precision)| {
        let is_stepping =
            matches!(task, Task::Track(..)) && !matches!(shader, Shader::Load | Shader::Read | Shader::Begin);
        let threads = if shader.has_a_thread_a_row() { program.unknowns() } else { 1 };
        Source { precision, wgsl: shader.source(precision), threads: threads * usize::from(is_stepping) }
    };
    Ok(planner.shaders(task).into_iter().map(source).collect())
}

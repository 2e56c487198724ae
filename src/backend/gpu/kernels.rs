//! Compiles shaders, each at most once, and keeps the kernels of each task together.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::buffers::{Buffers, Commands};
use super::device::{Device, fault};
use super::plan::{Planner, Task};
use super::wgsl::{Shader, coefficient_pairs};
use super::wire::{Batch, real_bytes};
use crate::backend::Precision;
use crate::error::Result;

#[derive(Clone)]
pub(super) struct Kernel {
    pub pipeline: wgpu::ComputePipeline,
    pub has_a_thread_a_row: bool,
}

/// A failure is kept too, so that a shader the driver rejects is not compiled again.
type Compilation<T> = Arc<OnceLock<std::result::Result<T, String>>>;

struct Cache<K, T>(Mutex<FxHashMap<K, Compilation<T>>>);

impl<K: Clone + Eq + Hash, T: Clone> Cache<K, T> {
    fn entry(&self, key: &K) -> Compilation<T> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.get(key).cloned().unwrap_or_else(|| all.entry(key.clone()).or_default().clone())
    }

    fn has(&self, key: &K) -> bool {
        self.entry(key).get().is_some()
    }

    fn get(&self, key: &K, compile: impl FnOnce() -> Result<T>) -> Result<T> {
        self.entry(key).get_or_init(|| compile().map_err(|error| error.to_string())).clone().map_err(fault)
    }
}

pub(super) struct Compiler {
    shaders: Cache<(Shader, Precision), Kernel>,
    tasks: Cache<Task, Arc<[Kernel]>>,
}

impl Compiler {
    pub fn new() -> Compiler {
        Compiler { shaders: Cache(Mutex::default()), tasks: Cache(Mutex::default()) }
    }

    /// Whether `kernels` would return at once.
    pub fn has(&self, task: &Task) -> bool {
        self.tasks.has(task)
    }

    /// In the planner's order. Those that are new compile side by side.
    pub fn kernels(&self, device: &Device, planner: &Planner, task: &Task) -> Result<Arc<[Kernel]>> {
        let compiled = |key: &(Shader, Precision)| self.shaders.get(key, || compile(device, &key.0, key.1));
        self.tasks.get(task, || {
            let shaders = planner.shaders(task);
            std::thread::scope(|scope| {
                for shader in shaders.iter().filter(|shader| !self.shaders.has(shader)) {
                    // Without a thread to spare, it is compiled below.
                    std::thread::Builder::new().spawn_scoped(scope, || compiled(shader)).ok();
                }
            });
            shaders.iter().map(compiled).collect()
        })
    }
}

fn compile(device: &Device, shader: &Shader, precision: Precision) -> Result<Kernel> {
    let started = Instant::now();
    let kernel = device.checked(|| Ok(create(device, shader, precision)))?;
    // Some drivers generate machine code at the first dispatch, so an empty one is part of
    // compiling. Its cost is then counted as such, and cannot look like a hung step.
    device.checked(|| {
        let pairs = shader.program().map_or(0, |(program, _)| coefficient_pairs(program));
        let bound = Buffers::new(device, 0, 4 * pairs * real_bytes(precision)).bind(device);
        let mut commands = Commands::new(device, &bound.buffers, Batch::default());
        commands.on_live(&bound, [&kernel]);
        device.fetch(commands.encoder, &bound.buffers.outbox, std::iter::once(0..16))
    })?;
    device.meter.record_compiling(started);
    Ok(kernel)
}

fn create(device: &Device, shader: &Shader, precision: Precision) -> Kernel {
    let source = wgpu::ShaderSource::Wgsl(shader.source(precision).into());
    // SAFETY: every loop in the shaders counts up to a size. Every index is made from sizes, from a
    // thread number in the dispatch, or from a slot or a row of parameters that the stepper has
    // checked, and it allocates for those. A list gets at most one order for each plan. The one index
    // that depends on the numbers, a row's unknown, is set for every row, since each column elects
    // exactly one, and it is clamped where it is read back. Divisors are not zero.
    let module = unsafe {
        device.handle.create_shader_module_trusted(
            wgpu::ShaderModuleDescriptor { label: None, source },
            wgpu::ShaderRuntimeChecks::unchecked(),
        )
    };
    let layout = device.handle.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&device.bindings)],
        ..Default::default()
    });
    let pipeline = device.handle.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: Some(&layout),
        module: &module,
        entry_point: None,
        // The solve writes each word of workgroup memory before it reads it.
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    });
    Kernel { pipeline, has_a_thread_a_row: shader.has_a_thread_a_row() }
}

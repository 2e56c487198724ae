//! Compiles shaders, each at most once, and lines their kernels up into a step.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::buffers::{self, Buffers, Shape};
use super::device::{Device, fault};
use super::wgsl::Shader;
use crate::backend::Precision;
use crate::error::Result;

#[derive(Clone)]
pub(super) struct Kernel {
    pub pipeline: wgpu::ComputePipeline,
    pub paths_a_workgroup: usize,
}

pub(super) struct Kernels {
    pub load: Kernel,
    pub read: Kernel,
    /// In the order in which they run.
    pub step: Vec<Kernel>,
}

/// A failure is kept too, so that a shader the driver rejects is not compiled again.
type Compilation = Arc<OnceLock<std::result::Result<Kernel, String>>>;

pub(super) struct Compiler {
    pub bindings: wgpu::BindGroupLayout,
    compilations: Mutex<FxHashMap<(Shader, Precision), Compilation>>,
}

impl Compiler {
    pub fn new(device: &Device) -> Result<Compiler> {
        let bindings = device.checked(|| Ok(buffers::bindings(device)))?;
        Ok(Compiler { bindings, compilations: Mutex::default() })
    }

    pub fn has(&self, shaders: Vec<Shader>, precision: Precision) -> bool {
        let is_ready = |shader| matches!(self.compilation(shader, precision).get(), Some(Ok(_)));
        shaders.into_iter().all(is_ready)
    }

    /// `shaders` are the prediction and one correction. Those that are new compile side by side.
    pub fn kernels(&self, device: &Device, shaders: Vec<Shader>, shape: &Shape) -> Result<Kernels> {
        let shaders: Vec<_> = [Shader::Load, Shader::Read].into_iter().chain(shaders).collect();
        std::thread::scope(|scope| {
            for shader in shaders
                .iter()
                .filter(|&shader| self.compilation(shader.clone(), shape.precision).get().is_none())
            {
                // Without a thread to spare, it is compiled below.
                std::thread::Builder::new().spawn_scoped(scope, || self.compiled(device, shader, shape)).ok();
            }
        });
        let mut kernels: Vec<_> =
            shaders.iter().map(|shader| self.compiled(device, shader, shape)).collect::<Result<_>>()?;
        let mut step = kernels.split_off(2);
        // After the prediction, the correction runs twice.
        step.extend_from_within(1..);
        Ok(Kernels { load: kernels[0].clone(), read: kernels[1].clone(), step })
    }

    fn compilation(&self, shader: Shader, precision: Precision) -> Compilation {
        let mut compilations = self.compilations.lock().unwrap_or_else(PoisonError::into_inner);
        compilations.entry((shader, precision)).or_default().clone()
    }

    fn compiled(&self, device: &Device, shader: &Shader, shape: &Shape) -> Result<Kernel> {
        let compilation = self.compilation(shader.clone(), shape.precision);
        let outcome = compilation.get_or_init(|| {
            let started = Instant::now();
            let kernel = self.compile(device, shader, shape);
            device.meter.record_compiling(started);
            kernel.map_err(|error| error.to_string())
        });
        outcome.clone().map_err(fault)
    }

    fn compile(&self, device: &Device, shader: &Shader, shape: &Shape) -> Result<Kernel> {
        let kernel = device.checked(|| Ok(self.create(device, shader, shape.precision)))?;
        // Some drivers generate machine code at the first dispatch, so an empty batch is part of
        // compiling. Its cost is then counted as such, and cannot look like a hung step.
        let buffers = Buffers::new(device, &self.bindings, shape, 1)?;
        device.checked(|| {
            let commands = buffers.commands(device, std::iter::once((&kernel, 1)));
            buffers.fetch(device, commands, &buffers.reports, 16, |_| Ok(()))
        })?;
        Ok(kernel)
    }

    fn create(&self, device: &Device, shader: &Shader, precision: Precision) -> Kernel {
        let source = wgpu::ShaderSource::Wgsl(shader.source(precision).into());
        // SAFETY: every loop in the shaders counts up to a size. Every index is made from sizes,
        // from a thread number in the dispatch, or from a slot number that is zero or that the
        // stepper has checked, and `Buffers` allocates for those. The one index that depends on the numbers,
        // a row's unknown, is set for every row, since each column elects exactly one. Divisors
        // are non-zero constants.
        let module = unsafe {
            device.handle.create_shader_module_trusted(
                wgpu::ShaderModuleDescriptor { label: None, source },
                wgpu::ShaderRuntimeChecks::unchecked(),
            )
        };
        let layout = device.handle.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&self.bindings)],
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
        Kernel { pipeline, paths_a_workgroup: shader.paths_a_workgroup() }
    }
}

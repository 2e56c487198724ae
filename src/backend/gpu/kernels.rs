//! Compiles shaders, each at most once, and lines their kernels up into a step.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::buffers::{self, Buffers, Shape};
use super::device::{Device, fault};
use super::plan::Layout;
use super::wgsl::{self, Shader};
use crate::backend::Precision;
use crate::error::Result;
use crate::slp::Program;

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
type Compilation = Arc<OnceLock<std::result::Result<Vec<Kernel>, String>>>;

pub(super) struct Compiler {
    pub bindings: wgpu::BindGroupLayout,
    compilations: Mutex<FxHashMap<(Shader, Precision), Compilation>>,
}

impl Compiler {
    pub fn new(device: &Device) -> Result<Compiler> {
        let bindings = device.checked(|| Ok(buffers::bindings(device)))?;
        Ok(Compiler { bindings, compilations: Mutex::default() })
    }

    pub fn has(&self, program: &Program, layout: Layout, precision: Precision) -> bool {
        let compilations = self.compilations.lock().unwrap_or_else(PoisonError::into_inner);
        layout.shaders(program).into_iter().all(|shader| {
            compilations.get(&(shader, precision)).is_some_and(|entry| matches!(entry.get(), Some(Ok(_))))
        })
    }

    pub fn kernels(
        &self,
        device: &Device,
        program: &Program,
        layout: Layout,
        precision: Precision,
    ) -> Result<Kernels> {
        let transfer = self.compiled(device, Shader::Transfer, precision)?;
        let mut step = Vec::new();
        for shader in layout.shaders(program) {
            step.extend(self.compiled(device, shader, precision)?);
        }
        if layout == Layout::ThreadPerRow {
            // After the prediction, evaluation and the solve run twice.
            step.extend_from_within(1..);
        }
        Ok(Kernels { load: transfer[0].clone(), read: transfer[1].clone(), step })
    }

    fn compiled(&self, device: &Device, shader: Shader, precision: Precision) -> Result<Vec<Kernel>> {
        let mut compilations = self.compilations.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = compilations.entry((shader.clone(), precision)).or_default().clone();
        drop(compilations);
        let outcome = entry.get_or_init(|| {
            let started = Instant::now();
            let kernels = self.compile(device, &shader, precision);
            device.record(|statistics| statistics.compile_seconds += started.elapsed().as_secs_f64());
            kernels.map_err(|error| error.to_string())
        });
        outcome.clone().map_err(fault)
    }

    fn compile(&self, device: &Device, shader: &Shader, precision: Precision) -> Result<Vec<Kernel>> {
        let kernels = device.checked(|| Ok(self.create(device, shader, precision)))?;
        // Some drivers generate machine code at the first dispatch, so an empty batch is part of
        // compiling. Its cost is then counted as such, and cannot look like a hung step.
        let unknowns = if let &Shader::RowSolve { unknowns } = shader { unknowns } else { 1 };
        let shape = Shape {
            unknowns,
            parameters: 0,
            coefficient_pairs: shader.program().map_or(1, wgsl::coefficient_pairs),
            layout: Layout::ThreadPerRow,
            precision,
        };
        let buffers = Buffers::new(device, &self.bindings, &shape, 1)?;
        device.checked(|| {
            let commands = buffers.commands(device, kernels.iter().map(|kernel| (kernel, 1)));
            buffers.fetch(device, commands, &buffers.reports, 16, |_| Ok(()))
        })?;
        Ok(kernels)
    }

    fn create(&self, device: &Device, shader: &Shader, precision: Precision) -> Vec<Kernel> {
        let source = wgpu::ShaderSource::Wgsl(shader.source(precision).into());
        // SAFETY: every loop in the shaders counts up to a size. Every index is made from sizes,
        // from a thread number below the batch's count, or from a slot number that the stepper has
        // checked, and `Buffers` allocates for those. The one index that depends on the numbers,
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
        let paths_a_workgroup =
            if let &Shader::RowSolve { unknowns } = shader { wgsl::tile(unknowns) } else { wgsl::THREADS };
        let kernel = |entry_point: &&str| {
            let pipeline = device.handle.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(entry_point),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &[],
                    // The solve writes each word before it reads it.
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            });
            Kernel { pipeline, paths_a_workgroup }
        };
        shader.entry_points().iter().map(kernel).collect()
    }
}

//! What a machine can track paths on. These types are also the JSON format of `ugen devices`.

use serde::Serialize;

use super::gpu::{Adapter, Gpu, GpuSettings, adapters};
use super::{Precision, cpu};

/// The processor and the GPU adapters.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Devices {
    format: u32,
    /// The processor.
    pub cpu: Processor,
    /// Each adapter, hardware or software.
    pub adapters: Vec<TestedAdapter>,
}

/// The processor, as ugen uses it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Processor {
    /// The SIMD instructions, such as `AVX2`.
    pub instruction_set: &'static str,
    /// The threads that a run has by default.
    pub threads: usize,
}

/// An adapter, and how its self-test went.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TestedAdapter {
    /// Its number for [`Options::adapter`](crate::Options::adapter).
    pub index: usize,
    /// Its name.
    pub name: String,
    /// Such as `discrete`, `integrated` or `software`.
    pub kind: &'static str,
    /// The graphics interface through which it is reached.
    pub api: &'static str,
    /// The driver and its version.
    pub driver: String,
    /// `f32`, and `f64` if it is offered.
    pub precisions: Vec<&'static str>,
    /// Whether it tracked a small system as the CPU does, in each precision.
    pub passed: bool,
    /// Why the self-test failed.
    pub errors: Vec<String>,
}

/// Lists the adapters, and tests each. That compiles shaders, so it can take seconds.
pub fn devices() -> Devices {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    Devices {
        format: 1,
        cpu: Processor { instruction_set: cpu::instruction_set(), threads },
        adapters: adapters().into_iter().enumerate().map(|(index, adapter)| test(index, adapter)).collect(),
    }
}

fn precision_name(precision: Precision) -> &'static str {
    if precision == Precision::Single { "f32" } else { "f64" }
}

fn test(index: usize, adapter: Adapter) -> TestedAdapter {
    let errors = match Gpu::on(adapter.clone(), &GpuSettings::default()) {
        Err(error) => vec![error.to_string()],
        Ok(gpu) => {
            let failure = |&precision| {
                Some(format!("{}: {}", precision_name(precision), gpu.self_test(precision).err()?))
            };
            gpu.precisions().iter().filter_map(failure).collect()
        }
    };
    TestedAdapter {
        index,
        name: adapter.name().to_owned(),
        kind: adapter.kind(),
        api: adapter.api(),
        driver: adapter.driver(),
        precisions: adapter.precisions().iter().copied().map(precision_name).collect(),
        passed: errors.is_empty(),
        errors,
    }
}

//! CPU against GPU, on the last stage of Katsura systems.

use serde_json::json;

use super::Size;
use super::table::Table;
use crate::backend::gpu::Gpu;
use crate::cli::tell;
use crate::error::{Error, Result};
use crate::plot::{LineChart, Series};
use crate::poly::families::katsura;
use crate::solve::{Backend, LastStep, Method, Options, Run};
use crate::track::Device;

pub(super) struct Rivals {
    pub cpu: Run,
    pub gpu: Option<Run>,
}

impl Rivals {
    /// Without an adapter the CPU runs alone, unless the GPU was demanded.
    pub fn new(options: &Options, wants_gpu: bool) -> Result<Rivals> {
        let open = || Run::new(&options.clone().backend(Backend::Gpu));
        let gpu = match (wants_gpu && options.backend != Backend::Cpu).then(open).transpose() {
            Err(Error::Device(message)) if options.backend != Backend::Gpu => {
                tell("warning", &message);
                None
            }
            other => other?,
        };
        Ok(Rivals { cpu: Run::new(&options.clone().backend(Backend::Cpu))?, gpu })
    }

    pub fn device(&self) -> Option<&Gpu> {
        self.gpu.as_ref()?.tracker.device().and_then(Device::opened)
    }

    pub fn adapter(&self) -> String {
        match self.device() {
            Some(gpu) if gpu.is_software() => {
                format!("{}, a SOFTWARE adapter that runs on the CPU", gpu.name())
            }
            Some(gpu) => gpu.name().into(),
            None => "not used".into(),
        }
    }

    pub fn gpu_label(&self) -> &'static str {
        if self.device().is_some_and(Gpu::is_software) { "software adapter" } else { "GPU" }
    }
}

pub(super) fn table(rivals: &Rivals, size: Size, hardware: &str) -> Result<Table> {
    let sizes: &[usize] = match size {
        Size::Small => &[6],
        Size::Medium => &[8, 11, 14],
        Size::Large => &[8, 11, 14, 18],
    };
    let (mut rows, mut series, seed) = (Vec::new(), Vec::new(), rivals.cpu.options.seed);
    for &n in sizes {
        let step = LastStep::of(&katsura(n)?, &rivals.cpu.options)?;
        let mut lines = ["CPU", rivals.gpu_label()]
            .map(|name| Series { name: format!("Katsura-{n}, {name}"), points: Vec::new() });
        for paths in (n.saturating_sub(6).max(4)..=n)
            .rev()
            .step_by(3)
            .map(|bits| 1usize << bits)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            let measure = |run| step.measure(run, Method::UGeneration, paths / 2, seed);
            let (first, second) = (measure(&rivals.cpu)?, measure(&rivals.cpu)?);
            let cpu_seconds = first.seconds.min(second.seconds);
            let mut row =
                vec![json!(format!("katsura-{n}")), json!(paths), json!(paths as f64 / cpu_seconds)];
            row.extend([json!(first.steps as f64 / paths as f64), json!(first.roots)]);
            lines[0].points.push([paths as f64, paths as f64 / cpu_seconds]);
            if let (Some(run), Some(gpu)) = (&rivals.gpu, rivals.device()) {
                // The first run compiles, and the second is timed.
                let cold = gpu.statistics();
                measure(run)?;
                let (warm, found) = (gpu.statistics(), measure(run)?);
                let done = gpu.statistics();
                let device = done.wait_seconds - warm.wait_seconds;
                let bytes = done.bytes_to_device + done.bytes_from_device
                    - warm.bytes_to_device
                    - warm.bytes_from_device;
                row.extend([
                    json!(paths as f64 / found.seconds),
                    json!(found.steps as f64 / paths as f64),
                    json!(found.roots),
                ]);
                row.extend(
                    [
                        cpu_seconds / found.seconds,
                        warm.compile_seconds - cold.compile_seconds,
                        device,
                        found.seconds - device,
                    ]
                    .map(|v| json!(v)),
                );
                row.push(json!(bytes as f64 / (done.path_steps - warm.path_steps) as f64));
                lines[1].points.push([paths as f64, paths as f64 / found.seconds]);
            }
            rows.push(row);
        }
        series.extend(lines.into_iter().filter(|line| !line.points.is_empty()));
    }
    let (title, note) = ("Throughput of each backend".into(), hardware.into());
    let chart = LineChart {
        title,
        note,
        x_label: "paths in the batch".into(),
        y_label: "paths a second".into(),
        log_x: true,
        log_y: true,
        series,
    };
    Ok(Table {
        key: "backends",
        title: "CPU against GPU. Speed-up is CPU time over GPU time, without compilation. Host is the time that the device idles.",
        columns: &[
            ("system", "system"),
            ("paths", "paths"),
            ("cpu_paths_per_second", "CPU paths/s"),
            ("cpu_steps_per_path", "steps"),
            ("cpu_roots", "roots"),
            ("gpu_paths_per_second", "GPU paths/s"),
            ("gpu_steps_per_path", "steps"),
            ("gpu_roots", "roots"),
            ("speedup", "speed-up"),
            ("compile_seconds", "compile s"),
            ("device_seconds", "device s"),
            ("host_seconds", "host s"),
            ("bytes_per_step", "bytes/step"),
        ],
        rows,
        chart: chart.svg(),
    })
}

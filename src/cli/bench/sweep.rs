//! CPU against GPU, on a sweep over random real Stewart-Gough platforms.

use serde_json::json;

use super::Size;
use super::backends::Rivals;
use super::table::Table;
use crate::backend::gpu::Gpu;
use crate::error::Result;
use crate::family::stewart_gough_sweep;
use crate::plot::{Bar, BarChart};

pub(super) fn table(rivals: &Rivals, size: Size, hardware: &str) -> Result<Table> {
    let platforms = match size {
        Size::Small => 20,
        Size::Medium if rivals.device().is_none_or(Gpu::is_software) => 1_000,
        Size::Medium | Size::Large => 10_000,
    };
    let (mut rows, mut bars) = (Vec::new(), Vec::new());
    let runs = [("cpu", "CPU", Some(&rivals.cpu)), ("gpu", rivals.gpu_label(), rivals.gpu.as_ref())];
    for (group, (backend, name, run)) in runs.into_iter().enumerate() {
        let Some(run) = run else { continue };
        let found = stewart_gough_sweep(platforms, &run.options)?;
        let rate = found.paths as f64 / found.seconds;
        bars.push(Bar { name: name.into(), value: rate, text: format!("{rate:.0}"), group });
        let steps = found.steps as f64 / found.paths as f64;
        rows.push(vec![
            json!(backend),
            json!(platforms),
            json!(found.paths),
            json!(rate),
            json!(steps),
            json!(found.roots),
            json!(found.seconds),
        ]);
    }
    let title = "A sweep over random real Stewart-Gough platforms";
    Ok(Table {
        key: "sweep",
        title,
        columns: &[
            ("backend", "backend"),
            ("platforms", "platforms"),
            ("paths", "paths"),
            ("paths_per_second", "paths/s"),
            ("steps_per_path", "steps"),
            ("roots", "roots"),
            ("seconds", "seconds"),
        ],
        rows,
        chart: BarChart {
            title: title.into(),
            note: hardware.into(),
            value_label: "paths a second".into(),
            bars,
        }
        .svg(),
    })
}

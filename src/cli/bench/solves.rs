//! CPU against GPU, on whole solves of ever larger Katsura systems.

use std::time::Instant;

use serde_json::{Value, json};

use super::Size;
use super::backends::Rivals;
use super::table::Table;
use crate::error::Result;
use crate::numeric::Random;
use crate::plot::{LineChart, Series};
use crate::poly::families::katsura;
use crate::solve::{Backend, Run, Sink, strategy};
use crate::track::Tracker;
use crate::{Filter, Solution, System};

/// Two more equations take about so many times as long.
const GROWTH: f64 = 5.0;

/// Describes and checks each solution, as the command does, and keeps none.
struct Discarded;

impl Sink for Discarded {
    fn filter(&self) -> Filter {
        Filter::default()
    }

    fn take(&mut self, _: Vec<Solution>, _: &Tracker) -> Result<()> {
        Ok(())
    }

    fn accepts(&mut self) -> bool {
        true
    }
}

/// The number of roots and the seconds, with the threads and the shaders that `kept` has.
fn solve(kept: &Run, system: &System) -> Result<(u64, f64)> {
    let (options, tracker, started) = (kept.options.clone(), kept.tracker.clone(), Instant::now());
    let run = &mut Run { random: Random::for_solver(options.seed), options, tracker, started };
    let solved = strategy::solve_into(run, system, false, None, Some(&mut Discarded))?;
    let roots = solved.books.streamed + solved.report(run, system)?.solutions.len() as u64;
    Ok((roots, started.elapsed().as_secs_f64()))
}

pub(super) fn table(rivals: &Rivals, size: Size, hardware: &str) -> Result<Table> {
    let (sizes, most_seconds) = match size {
        Size::Small => (6..=6, 0.0),
        Size::Medium => (12..=22, 70.0),
        Size::Large => (12..=24, 900.0),
    };
    let mut series = ["CPU", rivals.gpu_label()].map(|name| Series { name: name.into(), points: Vec::new() });
    let (mut rows, started) = (Vec::new(), Instant::now());
    for n in sizes.step_by(2) {
        let (system, before) = (katsura(n)?, Instant::now());
        let (roots, cpu_seconds) = solve(&rivals.cpu, &system)?;
        let (mut row, mut compiling) =
            (vec![json!(format!("katsura-{n}")), json!(roots), json!(cpu_seconds)], 0.0);
        series[0].points.push([roots as f64, cpu_seconds]);
        if let (Some(run), Some(gpu)) = (&rivals.gpu, rivals.device()) {
            // The first run compiles, and the second is timed.
            let cold = gpu.statistics();
            solve(run, &system)?;
            let (warm, (roots, seconds)) = (gpu.statistics(), solve(run, &system)?);
            let done = gpu.statistics();
            compiling = warm.compile_seconds - cold.compile_seconds;
            let auto = (!gpu.is_software())
                .then(|| solve(&Run::new(&run.options.clone().backend(Backend::Auto))?, &system));
            row.extend([json!(roots), json!(seconds), json!(cpu_seconds / seconds)]);
            row.push(auto.transpose()?.map_or(Value::Null, |own| json!(own.1)));
            row.extend([
                json!(compiling),
                json!(done.wait_seconds - warm.wait_seconds),
                json!(done.submissions - warm.submissions),
            ]);
            series[1].points.push([roots as f64, seconds]);
        }
        rows.push(row);
        let next = GROWTH * (before.elapsed().as_secs_f64() - compiling) + 2.0 * compiling;
        if started.elapsed().as_secs_f64() + next > most_seconds {
            break;
        }
    }
    let chart = LineChart {
        title: "Whole solves of Katsura systems".into(),
        note: hardware.into(),
        x_label: "solutions".into(),
        y_label: "seconds".into(),
        log_x: true,
        log_y: true,
        series: series.into_iter().filter(|line| !line.points.is_empty()).collect(),
    };
    Ok(Table {
        key: "solves",
        title: "Whole solves. GPU s leaves out compiling, and device s is the part of it in which the GPU had work.",
        columns: &[
            ("system", "system"),
            ("cpu_roots", "roots"),
            ("cpu_seconds", "CPU s"),
            ("gpu_roots", "roots"),
            ("gpu_seconds", "GPU s"),
            ("speedup", "speed-up"),
            ("auto_seconds", "auto s"),
            ("compile_seconds", "compile s"),
            ("device_seconds", "device s"),
            ("submissions", "submissions"),
        ],
        rows,
        chart: chart.svg(),
    })
}

//! Whole solves on an adapter, with and without faults.

use std::sync::Arc;

use super::problem::{Problem, Setup};
use super::run::Run;
use super::{Backend, Options, Solutions};
use crate::backend::Precision;
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Fault, Gpu, GpuSettings, Layout};
use crate::error::Error;
use crate::homotopy::{Cone, Homotopy, Pencil};
use crate::numeric::C64;
use crate::poly::System;
use crate::poly::families::{banded, cyclic, katsura};
use crate::track::{Device, Tracker};

fn opened(run: &Run) -> &Gpu {
    run.tracker.device().and_then(Device::opened).unwrap()
}

fn small() -> System {
    katsura(6).unwrap()
}

/// It has 9,240 roots in few unknowns.
fn streamed() -> System {
    System::parse(
        "x^7 + 2*y*z - w - 1; y^10 - x*w + 3*z - 2; z^11 + x*y*w - 0.7*x + 1.3; w^12 - x*z + y^2 - 0.9",
    )
    .unwrap()
}

fn run_on(device: Device) -> Run {
    let options = Options { least_streamed: 9000.0, ..Options::default() }
        .backend(Backend::Cpu)
        .method(super::Method::UGeneration)
        .threads(2);
    let tracker = Arc::new(Tracker::new(options.threads, Some(device), Default::default(), 1.0));
    Run { tracker, ..Run::new(&options).unwrap() }
}

/// Checks that the roots are those that the CPU finds.
fn solve_checked(run: &mut Run, system: &System) -> Solutions {
    let found = super::strategy::solve(run, system, true, None).unwrap().report(run, system).unwrap();
    let wanted = super::solve(system, &run.options).unwrap();
    assert!(found.complete && wanted.complete);
    assert_eq!(found.solutions.len(), wanted.solutions.len());
    for root in &wanted.solutions {
        let is_root = |x: &[C64]| root.x.iter().zip(x).all(|(a, b)| (a - b).l1_norm() < 1e-10);
        assert!(found.solutions.iter().any(|solution| is_root(&solution.x)), "{:?} is lost", root.x);
    }
    found
}

#[track_caller]
fn assert_warns(system: &System, faults: &[(Fault, usize)], words: &str) {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    faults.iter().for_each(|&(fault, after)| gpu.inject(fault, after));
    let run = &mut run_on(Device::demanded(gpu));
    let warnings = solve_checked(run, system).warnings;
    assert_eq!(opened(run).pending_faults(), 0, "not all of {faults:?} happened");
    assert!(warnings.iter().any(|warning| warning.contains(words)), "{faults:?}: {warnings:?}");
}

#[test]
fn both_layouts_find_every_root_with_f32_alone() {
    for layout in [Layout::ThreadPerPath, Layout::ThreadPerRow] {
        let settings = GpuSettings { layout: Some(layout), without_f64: true, ..GpuSettings::default() };
        let Some(gpu) = open_or_skip(&settings) else { return };
        let found = solve_checked(&mut run_on(Device::demanded(gpu)), &small());
        assert!(found.backend.device_steps > 5 * found.backend.host_steps, "{:?}", found.backend);
        assert!(
            found.warnings.iter().all(|warning| !warning.contains("tracked again")),
            "{:?}",
            found.warnings
        );
    }
}

#[test]
fn a_lost_device_loses_no_root() {
    // While compiling, and with paths in flight.
    for after in [1, 30] {
        assert_warns(&small(), &[(Fault::LostDevice, after)], "tracked again on the CPU");
    }
}

#[test]
fn a_failed_allocation_loses_no_root() {
    assert_warns(&small(), &[(Fault::FailedAllocation, 3)], "tracked again in smaller batches");
}

#[test]
fn an_incomplete_dispatch_loses_no_root() {
    assert_warns(
        &small(),
        &[(Fault::IncompleteDispatch, 150)],
        "did not complete; the paths in flight were tracked again in",
    );
}

#[test]
fn a_device_that_keeps_failing_is_given_up() {
    assert_warns(
        &small(),
        &[0, 1, 2].map(|after| (Fault::FailedAllocation, after)),
        "tracked again on the CPU",
    );
}

/// Most of the device's work is the stream's, so the later faults strike while the only copy of a level is there.
#[test]
fn a_stream_keeps_its_points_on_the_device_and_loses_none_to_a_fault() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let run = &mut run_on(Device::demanded(gpu));
    let (found, whole) = (solve_checked(run, &streamed()), opened(run).statistics());
    assert!(found.solutions.len() == 9240 && found.backend.device_steps > 20 * 9240, "{:?}", found.backend);
    for fifths in 2..=4 {
        let [submissions, dispatches] =
            [whole.submissions, whole.dispatches].map(|all| all as usize * fifths / 5);
        assert_warns(&streamed(), &[(Fault::LostDevice, submissions)], "tracked again on the CPU");
        assert_warns(
            &streamed(),
            &[(Fault::FailedAllocation, fifths - 1)],
            "tracked again in smaller batches",
        );
        // A step that no path takes has nothing to leave undone, so a few in a row are struck.
        assert_warns(
            &streamed(),
            &[0, 7, 19].map(|later| (Fault::IncompleteDispatch, dispatches + later)),
            "did not complete",
        );
    }
}

#[test]
fn careful_paths_run_on_the_device_in_f64() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let (has_f64, run) = (gpu.precisions().contains(&Precision::Double), &mut run_on(Device::demanded(gpu)));
    let problem = Problem::new(
        &System::parse("x^25 + y - 2; y^24 - x*y + 3").unwrap(),
        &Setup::default(),
        &mut run.random,
    )
    .unwrap();
    let homotopy = crate::homotopy::TotalDegree::new(
        &problem.equations,
        &[],
        vec![run.random.unit(), run.random.unit()],
    );
    let policy = crate::endgame::Policy::cheap().with(crate::track::Care::Careful);
    let ends = run.tracker.track_together(&[&homotopy], policy).unwrap();
    assert_eq!(ends.iter().filter(|end| end.fate == crate::endgame::Fate::Regular).count(), 600);
    let counts = run.tracker.counts();
    assert_eq!(counts.device_steps > 5 * counts.host_steps, has_f64, "{counts:?}");
}

#[test]
fn a_card_joins_the_cpu_once_it_is_ready() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let run = &mut run_on(Device::opened_by(Box::new(|| Ok(Some(gpu.posing_as_card())))));
    run.tracker.foresee(f64::INFINITY);
    // No run waits for the card, so there are runs until it has compiled.
    let joined =
        (0..500).map(|_| solve_checked(run, &streamed())).find(|found| found.backend.device_steps > 0);
    assert!(joined.is_some_and(|found| found.backend.name == "gpu" && !found.backend.software));
}

#[test]
fn a_short_run_opens_no_card_and_one_that_fails_to_open_is_explained() {
    let run = &mut run_on(Device::opened_by(Box::new(|| Err(Error::Device("the card is on fire".into())))));
    assert!(solve_checked(run, &small()).warnings.is_empty() && !run.tracker.uses_device(usize::MAX));
    run.tracker.foresee(f64::INFINITY);
    while run.tracker.uses_device(usize::MAX) {
        std::thread::yield_now();
    }
    assert_eq!(solve_checked(run, &small()).warnings, ["the card is on fire; the CPU is used alone"]);
}

#[test]
fn all_stages_of_a_cascade_share_one_program() {
    for system in [katsura(7), cyclic(6), banded(7, 3, 0)] {
        let mut run = Run::new(&Options::default()).unwrap();
        let equations =
            &Problem::new(&system.unwrap(), &Setup::default(), &mut run.random).unwrap().equations;
        let program = |row: usize| {
            let forms: Vec<_> =
                (row..equations.freedom()).map(|_| equations.space.random_form(0, &mut run.random)).collect();
            let (cutting, slices) = forms.split_at(1);
            let (gamma, degree) = (run.random.unit(), equations.degrees(row)[0] as usize);
            let cone =
                Cone { equations, row, slices, cutting, fresh: &[], gamma, group: 0, degree, points: &[] };
            Pencil { cones: &[cone], roots: Vec::new() }.uniform().unwrap().slp.program
        };
        let programs: Vec<_> = (0..equations.stages()).map(program).collect();
        assert!(programs.len() > 4 && programs.iter().all(|program| *program == programs[0]));
    }
}

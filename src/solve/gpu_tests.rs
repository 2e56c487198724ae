//! Whole solves on an adapter, with and without faults.

use super::problem::{Problem, Setup};
use super::run::Run;
use super::{Backend, Options, Solutions};
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Fault, Gpu, GpuSettings, Layout};
use crate::homotopy::{Cone, Homotopy, Pencil};
use crate::numeric::C64;
use crate::poly::families::{banded, cyclic, katsura};
use crate::track::Device;

const SIZE: usize = 6;

fn opened(run: &Run) -> &Gpu {
    run.tracker.device().and_then(Device::opened).unwrap()
}

/// Solves Katsura's system on the adapter, and checks that the roots are those that the CPU finds.
fn solve_checked(gpu: GpuSettings, faults: &[(Fault, usize)]) -> Option<Solutions> {
    open_or_skip(&gpu)?;
    let system = katsura(SIZE).unwrap();
    let mut run = Run::new(&Options { gpu, ..Options::default() }.backend(Backend::Gpu)).unwrap();
    for &(fault, after) in faults {
        opened(&run).inject(fault, after);
    }
    let solved = super::strategy::solve(&mut run, &system, true, None).unwrap();
    assert_eq!(opened(&run).pending_faults(), 0, "not all of {faults:?} happened");
    let found = solved.report(&run, &system).unwrap();

    let wanted = super::solve(&system, &Options::default().backend(Backend::Cpu)).unwrap();
    assert!(found.complete);
    assert_eq!((found.solutions.len(), wanted.solutions.len()), (1 << SIZE, 1 << SIZE));
    for root in &wanted.solutions {
        let is_root = |x: &[C64]| root.x.iter().zip(x).all(|(a, b)| (a - b).norm() < 1e-10);
        assert!(found.solutions.iter().any(|solution| is_root(&solution.x)), "{faults:?} lost {:?}", root.x);
    }
    Some(found)
}

#[track_caller]
fn assert_warns(faults: &[(Fault, usize)], words: &str) {
    let Some(found) = solve_checked(GpuSettings::default(), faults) else { return };
    assert!(found.warnings.iter().any(|warning| warning.contains(words)), "{:?}", found.warnings);
}

#[test]
fn both_layouts_find_every_root_with_f32_alone() {
    for layout in [Layout::ThreadPerPath, Layout::ThreadPerRow] {
        let settings = GpuSettings { layout: Some(layout), without_f64: true, ..GpuSettings::default() };
        let Some(found) = solve_checked(settings, &[]) else { return };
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
    for after in [1, 60] {
        assert_warns(&[(Fault::LostDevice, after)], "tracked again on the CPU");
    }
}

#[test]
fn a_failed_allocation_loses_no_root() {
    assert_warns(&[(Fault::FailedAllocation, 3)], "tracked again in smaller batches");
}

#[test]
fn an_incomplete_dispatch_loses_no_root() {
    assert_warns(
        &[(Fault::IncompleteDispatch, 150)],
        "did not complete; the paths in flight were tracked again in",
    );
}

#[test]
fn a_device_that_keeps_failing_is_given_up() {
    assert_warns(&[0, 1, 2].map(|after| (Fault::FailedAllocation, after)), "tracked again on the CPU");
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

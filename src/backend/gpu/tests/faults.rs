//! Every fault of the device becomes an error, wherever it strikes.

use super::paths::{ANY_STEP, Paths, loaded, plans, rows_of};
use crate::backend::Precision;
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Fault, Gpu, GpuSettings, Layout};
use crate::error::{Error, Result};

fn load_step_and_read(gpu: &Gpu) -> Result<()> {
    let mut paths = Paths::new(&[3], 0, 1);
    let starts: Vec<_> = (0..300).map(|_| paths.start(0.5)).collect();
    let (rows, plans) = (rows_of(&starts), plans(starts.len(), &[0.5, 0.5]));
    let mut stepper = loaded(gpu, &paths.slp, Precision::Single, &starts, &rows)?;
    stepper.follow(&plans, ANY_STEP)?;
    let places = || plans.iter().map(|plan| plan.place.accepted().accepted());
    stepper.keep(places())?.fetch(&[0, 1, 299])?;
    if gpu.precisions().contains(&Precision::Double) {
        stepper.refine(&paths.slp.values(), places())?;
    }
    stepper.read(places()).map(drop)
}

#[track_caller]
fn assert_fails(gpu: &Gpu, words: &str) {
    match load_step_and_read(gpu) {
        Err(Error::Device(message)) => assert!(message.contains(words), "{message}"),
        other => panic!("{other:?} in place of an error with `{words}`"),
    }
}

#[test]
fn every_kernel_that_stops_short_is_noticed() {
    for layout in [Layout::ThreadPerPath, Layout::ThreadPerRow] {
        let Some(gpu) = open_or_skip(&GpuSettings { layout: Some(layout), ..Default::default() }) else {
            return;
        };
        load_step_and_read(&gpu).unwrap();
        let before = gpu.statistics().dispatches;
        load_step_and_read(&gpu).unwrap();
        for after in 0..gpu.statistics().dispatches - before {
            gpu.inject(Fault::IncompleteDispatch, after as usize);
            assert_fails(&gpu, "did not complete");
        }
        load_step_and_read(&gpu).unwrap();
    }
}

#[test]
fn a_failed_allocation_leaves_the_device_usable() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    gpu.inject(Fault::FailedAllocation, 0);
    assert_fails(&gpu, "create_buffer");
    load_step_and_read(&gpu).unwrap();
}

#[test]
fn a_lost_device_stays_lost() {
    let Some(counting) = open_or_skip(&GpuSettings::default()) else { return };
    load_step_and_read(&counting).unwrap();
    for after in 0..counting.statistics().submissions as usize {
        let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
        gpu.inject(Fault::LostDevice, after);
        assert_fails(&gpu, "lost");
        assert_fails(&gpu, "the GPU was lost");
    }
}

//! Every fault of the device becomes an error, wherever it strikes.

use super::paths::{Paths, order};
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Fault, Gpu, GpuSettings, Layout};
use crate::backend::{Action, Precision, Report, Stored};
use crate::error::{Error, Result};

fn load_step_and_read(gpu: &Gpu) -> Result<()> {
    let (mut paths, slots) = (Paths::new(&[3], 0, 1), 200);
    let mut stepper = gpu.stepper(&paths.slp, Precision::Single, slots)?;
    (0..slots).for_each(|slot| paths.start(0.5).load(&mut *stepper, slot));
    for action in [Action::Try, Action::AcceptAndTry] {
        stepper.step(&vec![order(action, 0.5, [0.0; 3]); slots], &mut vec![Report::default(); slots])?;
        stepper.read(&(0..slots).map(|slot| (slot, Stored::Trial)).collect::<Vec<_>>(), &mut Vec::new())?;
    }
    Ok(())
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
    // Four compilations, two steps and two reads.
    for after in 0..8 {
        let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
        gpu.inject(Fault::LostDevice, after);
        assert_fails(&gpu, "lost");
        assert_fails(&gpu, "the GPU was lost");
    }
}

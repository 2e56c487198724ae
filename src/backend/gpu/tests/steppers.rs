//! A stepper's bookkeeping, limits and breakdowns.

use super::paths::{Paths, distance, order, read};
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{GpuSettings, Layout};
use crate::backend::{Action, Precision, Report, Stored, cpu};
use crate::numeric::{C64, widen};
use crate::slp::testing::random_slp;
use crate::slp::{Input, Instruction, Operand};

#[test]
fn the_last_load_of_a_slot_is_what_is_read_back() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut paths = Paths::new(&[3], 1, 1);
    let mut stepper = gpu.stepper(&paths.slp, Precision::Single, 2).unwrap();
    let starts = [0.5; 3].map(|s| paths.start(s));
    for (slot, start) in [1, 0, 1].into_iter().zip(&starts) {
        start.load(&mut *stepper, slot);
    }
    // More points than slots, before and after the loads have gone to the device.
    let wanted = [0, 1, 1].map(|slot| (slot, Stored::Current));
    let expected = [&starts[1].point[..], &starts[2].point, &starts[2].point].concat();
    assert!(distance(&read(&mut *stepper, &wanted), &expected) < 1e-7);
    stepper.step(&[order(Action::Try, 0.5, [0.0; 3])], &mut [Report::default()]).unwrap();
    assert!(distance(&read(&mut *stepper, &wanted), &expected) < 1e-7);
}

#[test]
fn a_breakdown_is_reported_and_spares_the_neighbours() {
    for layout in [Layout::ThreadPerPath, Layout::ThreadPerRow] {
        let Some(gpu) = open_or_skip(&GpuSettings { layout: Some(layout), ..Default::default() }) else {
            return;
        };
        let mut paths = Paths::new(&[3], 0, 2);
        let (unknowns, parameters) = (3, paths.slp.program.parameters);
        let mut stepper = gpu.stepper(&paths.slp, Precision::Single, 7).unwrap();
        let fill = |value: f64, length| vec![widen(C64::from(value)); length];
        paths.start(0.5).load(&mut *stepper, 0);
        stepper.load(1, &fill(0.0, unknowns), &fill(1.0, parameters));
        stepper.load(2, &fill(f64::NAN, unknowns), &fill(1.0, parameters));
        stepper.load(3, &fill(1.0, unknowns), &fill(f64::NAN, parameters));
        stepper.load(4, &fill(1.0, unknowns), &fill(f64::INFINITY, parameters));
        paths.start(0.5).load(&mut *stepper, 6);
        let mut reports = [Report::default(); 7];
        stepper.step(&[order(Action::Try, 0.5, [0.0; 3]); 7], &mut reports).unwrap();
        let finite = reports.map(|report| (report.first + report.second + report.speed).is_finite());
        assert_eq!(finite, [true, false, false, false, false, false, true], "{layout:?}");
        assert!(reports[0].first.max(reports[6].first) < 1e-4);

        // Entries whose squares overflow.
        stepper.load(0, &fill(1.0, unknowns), &fill(1e36, parameters));
        stepper.step(&[order(Action::Try, 0.5, [0.0; 3])], &mut reports[..1]).unwrap();
        assert!(!reports[0].first.is_finite(), "{layout:?}");

        // A row of zeros.
        let width = paths.slp.program.width();
        let mut slp = paths.slp.clone();
        slp.program.outputs[width..].fill(None);
        let mut stepper = gpu.stepper(&slp, Precision::Single, 1).unwrap();
        paths.start(0.5).load(&mut *stepper, 0);
        stepper.step(&[order(Action::Try, 0.5, [0.0; 3])], &mut reports[..1]).unwrap();
        assert!(!reports[0].first.is_finite(), "{layout:?}");
    }
}

#[test]
fn threads_share_one_compilation_and_new_coefficients_need_none() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut slp = random_slp(&[3], 0, 3);
    assert!(!gpu.is_compiled(&slp.program, Precision::Single));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| assert!(gpu.stepper(&slp, Precision::Single, 8).is_ok()));
        }
    });
    assert!(gpu.is_compiled(&slp.program, Precision::Single));
    assert!(!gpu.is_compiled(&slp.program, Precision::Double));
    slp.coefficients[2..].reverse();
    gpu.stepper(&slp, Precision::Single, 8).unwrap();
    // Each kernel is dispatched once when it is compiled: load, read, predict and correct.
    assert_eq!(gpu.statistics().dispatches, 4);
}

#[test]
fn threads_step_side_by_side_and_move_36_bytes_a_path() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let (threads, slots, steps) = (3, 500, 40);
    gpu.stepper(&Paths::new(&[3], 0, 4).slp, Precision::Single, 1).unwrap();
    let before = gpu.statistics();
    let work = || {
        let mut paths = Paths::new(&[3], 0, 4);
        let mut stepper = gpu.stepper(&paths.slp, Precision::Single, slots).unwrap();
        (0..slots).for_each(|slot| paths.start(0.5).load(&mut *stepper, slot));
        let mut reports = vec![Report::default(); slots];
        for _ in 0..steps {
            stepper.step(&vec![order(Action::Try, 0.5, [0.0; 3]); slots], &mut reports).unwrap();
            assert!(reports.iter().all(|report| report.first < 1e-2 && report.speed > 0.0));
        }
    };
    std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
    let after = gpu.statistics();
    assert_eq!(after.path_steps, (threads * slots * steps) as u64);
    let bytes =
        after.bytes_to_device + after.bytes_from_device - before.bytes_to_device - before.bytes_from_device;
    // The loads add one more.
    assert_eq!(bytes / after.path_steps, 37);
}

#[test]
fn coefficients_beyond_the_smaller_memories_are_read_from_storage() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut paths = Paths::new(&[3], 0, 5);
    let mut slp = paths.slp.clone();
    slp.coefficients.splice(2..2, vec![widen(C64::ZERO); 9001]);
    for Instruction { real_multiples, complex_multiples, .. } in &mut slp.program.instructions {
        let general =
            real_multiples.iter_mut().chain(complex_multiples).filter(|(position, _)| *position > 1);
        general.for_each(|(position, _)| *position += 9001);
    }
    let start = paths.start(0.5);
    let steppers =
        [gpu.stepper(&slp, Precision::Single, 1).unwrap(), cpu::stepper(&paths.slp, None, Precision::Double)];
    let [found, wanted] = steppers.map(|mut stepper| {
        start.load(&mut *stepper, 0);
        stepper.step(&[order(Action::Try, 0.49, [0.0; 3])], &mut [Report::default()]).unwrap();
        read(&mut *stepper, &[(0, Stored::Trial)])
    });
    assert!(distance(&found, &wanted) < 1e-5);
}

#[test]
fn what_does_not_fit_is_refused_or_cut_down() {
    let Some(gpu) = open_or_skip(&GpuSettings { without_f64: true, ..Default::default() }) else { return };
    assert_eq!(gpu.supports(&random_slp(&[64], 0, 1).program), Ok(()));
    let large = random_slp(&[65], 0, 1);
    let reason = "the homotopy has 65 unknowns, and the GPU takes at most 64";
    assert_eq!(gpu.supports(&large.program).unwrap_err(), reason);
    assert_eq!(gpu.stepper(&large, Precision::Single, 1).err().unwrap().to_string(), reason);

    let mut small = random_slp(&[3], 0, 3);
    assert_eq!(gpu.precisions(), [Precision::Single]);
    assert!(gpu.stepper(&small, Precision::Double, 1).is_err());
    assert!((1000..=1 << 20).contains(&gpu.stepper(&small, Precision::Single, usize::MAX).unwrap().slots()));
    assert_eq!(gpu.stepper(&small, Precision::Single, 0).unwrap().slots(), 1);

    let products = vec![[Operand::Input(Input::Unknown(0)); 2]; 50_001];
    small.program.instructions.push(Instruction { products, ..Default::default() });
    assert!(gpu.supports(&small.program).unwrap_err().contains("terms"));
}

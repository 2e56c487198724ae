//! A stepper's bookkeeping, limits and breakdowns.

use super::paths::{ANY_STEP, Paths, Start, distance, loaded, plans, rows_of};
use crate::backend::Precision;
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Gpu, GpuSettings, Layout, Place, Reply, Task, Terms};
use crate::numeric::C64;
use crate::slp::testing::random_slp;
use crate::slp::{Input, Instruction, Operand, Slp};

fn replies(gpu: &Gpu, slp: &Slp, starts: &[Start], times: &[f32], terms: Terms) -> Vec<Reply> {
    let rows = rows_of(starts);
    loaded(gpu, slp, Precision::Single, starts, &rows)
        .unwrap()
        .follow(&plans(starts.len(), times), terms)
        .unwrap()
}

#[test]
fn points_that_stay_on_the_device_can_be_replaced_and_fetched() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut paths = Paths::new(&[3], 1, 1);
    let starts = [0.5; 4].map(|s| paths.start(s));
    let rows = rows_of(&starts);
    let stepper = loaded(&gpu, &paths.slp, Precision::Single, &starts, &rows).unwrap();
    let kept = stepper.keep([3, 1, 2, 1].into_iter().map(Place::filled)).unwrap();
    kept.replace([(1, starts[0].point.iter().copied())].into_iter()).unwrap();
    let fetched = kept.fetch(&[0, 1, 3]).unwrap();
    for (index, start) in [3, 0, 1].into_iter().enumerate() {
        assert!(distance(&fetched.get(index).collect::<Vec<_>>(), &starts[start].point) < 1e-7);
    }
}

#[test]
fn a_path_stops_at_its_first_rejected_step() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut paths = Paths::new(&[3], 0, 2);
    let (starts, terms) = ([paths.start(0.5)], Terms { slack: 1e-3, ..ANY_STEP });
    let [reply] = replies(&gpu, &paths.slp, &starts, &[0.5, 0.4999, 0.1, 0.0999], terms)[..] else {
        panic!()
    };
    assert!(
        reply.steps_before() == 2 && reply.previous_error_ratio < 1e-3 && reply.error_ratio > 1e-3,
        "{reply:?}"
    );
    assert_eq!(gpu.statistics().path_steps, 3);
}

#[test]
fn a_breakdown_is_reported_and_spares_the_neighbours() {
    for layout in [Layout::ThreadPerPath, Layout::ThreadPerRow] {
        let Some(gpu) = open_or_skip(&GpuSettings { layout: Some(layout), ..Default::default() }) else {
            return;
        };
        let mut paths = Paths::new(&[3], 0, 2);
        let count = paths.slp.program.parameters;
        let filled = |x: f64, p: f64| Start { point: vec![x.into(); 3], parameters: vec![p.into(); count] };
        // The last has entries whose squares overflow.
        let bad = [(0.0, 1.0), (f64::NAN, 1.0), (1.0, f64::NAN), (1.0, f64::INFINITY), (1.0, 1e36)];
        let starts = [&[paths.start(0.5)], &bad.map(|(x, p)| filled(x, p))[..], &[paths.start(0.5)]].concat();
        let errors: Vec<_> =
            replies(&gpu, &paths.slp, &starts, &[0.5], ANY_STEP).iter().map(|own| own.error_ratio).collect();
        assert!(
            errors[0].max(errors[6]) < 1e-4 && errors[1..6].iter().all(|&own| own > 1e12),
            "{layout:?}: {errors:?}"
        );

        // A row of zeros.
        let (width, mut slp) = (paths.slp.program.width(), paths.slp.clone());
        slp.program.outputs[width..].fill(None);
        assert!(replies(&gpu, &slp, &starts[..1], &[0.5], ANY_STEP)[0].error_ratio > 1e12, "{layout:?}");
    }
}

#[test]
fn threads_share_one_compilation_and_new_coefficients_need_none() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut slp = random_slp(&[3], 0, 3);
    let [single, double] =
        [Precision::Single, Precision::Double].map(|own| Task::Track(slp.program.clone(), own, None));
    assert!(!gpu.is_ready(&single));
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| gpu.get_ready(&single));
        }
    });
    assert!(gpu.is_ready(&single) && !gpu.is_ready(&double));
    slp.coefficients[2..].reverse();
    gpu.stepper(&slp, Precision::Single, 8, &[]).unwrap();
    // Each kernel is submitted once when it is compiled: load, read, begin, judge, predict and correct.
    assert_eq!(gpu.statistics().submissions, 6);
}

#[test]
fn five_steps_take_one_submission_and_52_bytes_a_path() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut paths = Paths::new(&[3], 0, 4);
    let starts: Vec<_> = (0..500).map(|_| paths.start(0.5)).collect();
    let rows = rows_of(&starts);
    let mut stepper = loaded(&gpu, &paths.slp, Precision::Single, &starts, &rows).unwrap();
    let before = gpu.statistics();
    stepper.follow(&plans(500, &[0.5; 5]), ANY_STEP).unwrap();
    let after = gpu.statistics();
    let bytes =
        after.bytes_to_device + after.bytes_from_device - before.bytes_to_device - before.bytes_from_device;
    assert_eq!((after.path_steps, after.submissions - before.submissions, bytes / 500), (2500, 1, 52));
}

#[test]
fn what_does_not_fit_is_refused() {
    let Some(gpu) = open_or_skip(&GpuSettings { without_f64: true, ..Default::default() }) else { return };
    assert_eq!(gpu.supports(&random_slp(&[64], 0, 1).program), Ok(()));
    let large = random_slp(&[65], 0, 1);
    let reason = "the homotopy has 65 unknowns, and the GPU takes at most 64";
    assert_eq!(gpu.supports(&large.program).unwrap_err(), reason);
    assert_eq!(gpu.stepper(&large, Precision::Single, 1, &[C64::ONE]).err().unwrap().to_string(), reason);

    let mut small = random_slp(&[3], 0, 3);
    assert_eq!(gpu.precisions(), [Precision::Single]);
    assert!(gpu.stepper(&small, Precision::Double, 1, &[]).is_err());
    assert!((1000..=1 << 20).contains(&gpu.most_slots(&small.program, Precision::Single)));

    let products = vec![[Operand::Input(Input::Unknown(0)); 2]; 50_001];
    small.program.instructions.push(Instruction { products, ..Default::default() });
    assert!(gpu.supports(&small.program).unwrap_err().contains("terms"));
}

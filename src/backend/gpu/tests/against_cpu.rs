//! The same steps on the device and on the CPU.

use super::paths::{ANY_STEP, Paths, Start, distance, loaded, plan, rows_of};
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Gpu, GpuSettings, Layout, MOST_STEPS, Plan};
use crate::backend::{Action, Precision, Report, Stored, cpu};
use crate::numeric::{C64, Random, largest_position, narrow_all, widen, widen_all};
use crate::slp::{Instruction, Operand};
use crate::track::drive::Time;
use crate::track::pace::{euler, hermite};

/// More than a workgroup, and no multiple of a tile.
const SLOTS: usize = 131;

/// What the CPU did along one path.
struct Script {
    start: Start,
    /// The first step stays where the path starts.
    times: Vec<f32>,
    last: Report,
    /// After one more correction.
    end: Vec<C64>,
}

/// Gives `None` for a path so badly conditioned that f32 cannot be held to a tolerance.
fn script(paths: &mut Paths, random: &mut Random) -> Option<Script> {
    let mut stepper = cpu::stepper(&paths.slp, None, Precision::Double);
    let mut times = vec![0.5 + 0.4 * random.uniform() as f32];
    let (start, mut report) = (paths.start(times[0].into()), [Report::default()]);
    stepper.load(0, &widen_all(&start.point), &widen_all(&start.parameters));
    stepper.step(&[Time::at(times[0].into()).order(Action::Try)], &mut report).unwrap();
    let (mut time, mut previous) = (times[0], 0.0);
    for _ in 0..random.below(MOST_STEPS) {
        let next = time - (0.05 * (0.5 + random.uniform()) / report[0].speed.max(1.0)) as f32;
        let (step, mut order) = (f64::from(time - next), Time::at(next.into()).order(Action::AcceptAndTry));
        order.weights = if previous > 0.0 {
            hermite(-step, step / previous, [C64::ONE; 2])
        } else {
            euler((-step).into())
        };
        stepper.step(&[order], &mut report).unwrap();
        (report[0].second < 0.02 * report[0].first).then_some(())?;
        (time, previous) = (next, step);
        times.push(time);
    }
    let ([last], mut end) = (report, Vec::new());
    stepper.step(&[Time::at(time.into()).order(Action::Refine)], &mut report).unwrap();
    stepper.read(&[(0, Stored::Trial)], &mut end).unwrap();
    (last.speed < 30.0).then(|| Script { start, times, last, end: narrow_all(&end) })
}

fn compare(gpu: &Gpu, precision: Precision, groups: &[usize], parameters: usize) {
    compare_on(gpu, precision, &mut Paths::new(groups, parameters, groups.iter().sum::<usize>() as u64));
}

fn compare_on(gpu: &Gpu, precision: Precision, paths: &mut Paths) {
    let (groups, mut random) = (paths.slp.program.groups.clone(), Random::new(0));
    let scripts: Vec<_> = (0..100 * SLOTS).filter_map(|_| script(paths, &mut random)).take(SLOTS).collect();
    assert_eq!(scripts.len(), SLOTS, "too few well-conditioned paths for {groups:?}");
    let starts: Vec<_> = scripts.iter().map(|script| script.start.clone()).collect();
    let rows = rows_of(&starts);
    let mut stepper = loaded(gpu, &paths.slp, precision, &starts, &rows).unwrap();

    // Plans need not come in the order of their slots.
    let mut plans: Vec<_> = (0..SLOTS).rev().map(|slot| plan(slot, &scripts[slot].times)).collect();
    let replies = stepper.follow(&plans, ANY_STEP).unwrap();
    let tolerance = if precision == Precision::Single { 2e-4 } else { 1e-12 };
    for ((plan, reply), Script { times, last, .. }) in plans.iter_mut().zip(replies).zip(scripts.iter().rev())
    {
        let context = format!("{groups:?} in {precision:?}: {reply:?}, not {last:?}");
        assert_eq!(reply.steps_before() + 1, times.len(), "{context}");
        // With one factorisation, a tangent is off by up to the correction that came with it.
        assert!(
            (f64::from(reply.error_ratio) - last.first).abs()
                < 2.0 * tolerance + 0.1 * last.first + f64::from(reply.previous_error_ratio),
            "{context}"
        );
        assert!((f64::from(reply.speed) / last.speed - 1.0).abs() < 0.02, "{context}");
        times.iter().for_each(|&time| plan.advance(time));
        *plan = Plan::staying(plan.place, plan.time);
    }
    stepper.follow(&plans, ANY_STEP).unwrap();
    let points = stepper.read(plans.iter().rev().map(|plan| plan.place.accepted())).unwrap();
    for (slot, Script { end, .. }) in scripts.iter().enumerate() {
        let mut found: Vec<_> = points.get(slot).collect();
        for group in &groups {
            let pivot = group.start + largest_position(&end[group.clone()]);
            let scale = end[pivot] / found[pivot];
            found[group.clone()].iter_mut().for_each(|x| *x *= scale);
        }
        let apart = distance(&found, end);
        assert!(
            apart < tolerance,
            "{groups:?} in {precision:?}, slot {slot}: the points are {apart:e} apart"
        );
    }
}

fn compare_all(layout: Layout, precision: Precision, shapes: &[(&[usize], usize)]) {
    // Single precision runs on a device that was opened without f64, as many adapters are.
    let without_f64 = precision == Precision::Single;
    let settings = GpuSettings { layout: Some(layout), without_f64, ..Default::default() };
    let Some(gpu) = open_or_skip(&settings) else { return };
    if !gpu.precisions().contains(&precision) {
        let slp = Paths::new(&[2], 0, 0).slp;
        let refusal = gpu.stepper(&slp, precision, 1, &[C64::ONE]).err().unwrap();
        return assert!(refusal.to_string().contains("does not offer"));
    }
    for &(groups, parameters) in shapes {
        compare(&gpu, precision, groups, parameters);
    }
}

#[test]
fn the_scale_of_an_equation_has_no_effect() {
    let mut paths = Paths::new(&[5], 0, 5);
    let (program, coefficients) = (&mut paths.slp.program, &mut paths.slp.coefficients);
    let width = program.width();
    for (row, scale) in program.outputs.chunks_mut(width).zip([1e-9, 1e9, 1.0, 1e-6]) {
        coefficients.push(widen(scale.into()));
        for output in row.iter_mut().flatten() {
            let real_multiples = vec![(coefficients.len() as u32 - 1, *output)];
            *output = Operand::Result(program.instructions.len() as u32);
            program.instructions.push(Instruction { real_multiples, ..Default::default() });
        }
    }
    for layout in [Layout::ThreadPerPath, Layout::ThreadPerRow] {
        let Some(gpu) = open_or_skip(&GpuSettings { layout: Some(layout), ..Default::default() }) else {
            return;
        };
        compare_on(&gpu, Precision::Single, &mut paths);
    }
}

/// A software adapter would otherwise never run the shaders that hardware gets.
#[test]
fn the_choices_made_for_hardware() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()).map(Gpu::posing_as_card) else { return };
    for &precision in gpu.precisions() {
        compare(&gpu, precision, &[4], 1);
        compare(&gpu, precision, &[5, 5], 1);
    }
}

#[test]
fn a_thread_a_path_in_f32() {
    compare_all(
        Layout::ThreadPerPath,
        Precision::Single,
        &[(&[2], 0), (&[3, 2, 2], 2), (&[11], 1), (&[24], 0)],
    );
}

#[test]
fn a_thread_a_path_in_f64() {
    compare_all(Layout::ThreadPerPath, Precision::Double, &[(&[2], 0), (&[4, 3], 3)]);
}

#[test]
fn a_thread_a_row_in_f32() {
    let shapes: [(&[usize], usize); 5] = [(&[2], 0), (&[3, 3, 2], 2), (&[9], 1), (&[20, 13], 0), (&[64], 0)];
    compare_all(Layout::ThreadPerRow, Precision::Single, &shapes);
}

#[test]
fn a_thread_a_row_in_f64() {
    compare_all(Layout::ThreadPerRow, Precision::Double, &[(&[3], 0), (&[9, 8], 3), (&[64], 0)]);
}

#[test]
fn coefficients_beyond_the_smaller_memories_are_read_from_storage() {
    let Some(gpu) = open_or_skip(&GpuSettings::default()) else { return };
    let mut paths = Paths::new(&[3], 0, 5);
    paths.slp.coefficients.splice(2..2, vec![widen(C64::ZERO); 9001]);
    for Instruction { real_multiples, complex_multiples, .. } in &mut paths.slp.program.instructions {
        let general =
            real_multiples.iter_mut().chain(complex_multiples).filter(|(position, _)| *position > 1);
        general.for_each(|(position, _)| *position += 9001);
    }
    compare_on(&gpu, Precision::Single, &mut paths);
}

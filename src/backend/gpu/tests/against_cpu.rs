//! The same steps on the device and on the CPU.

use super::paths::{Paths, Start, distance, order, read};
use crate::backend::gpu::testing::open_or_skip;
use crate::backend::gpu::{Gpu, GpuSettings, Layout};
use crate::backend::{Action, Order, Precision, Report, Stored, cpu};
use crate::numeric::{C64, Random, widen};
use crate::slp::{Instruction, Operand};

/// More than a workgroup, and no multiple of a tile.
const SLOTS: usize = 131;
const ROUNDS: usize = 6;

/// What the CPU did with one slot in one round.
struct Round {
    load: Option<Start>,
    order: Order,
    report: Report,
    /// The current point, and then the trial.
    points: Vec<C64>,
}

/// Follows a path on the CPU with accepted, repeated and idle steps, and maybe a change of path.
/// Gives `None` for a path so badly conditioned that f32 cannot be held to a tolerance.
fn script(paths: &mut Paths, random: &mut Random) -> Option<Vec<Round>> {
    let mut stepper = cpu::stepper(&paths.slp, None, Precision::Double);
    let (mut s, mut trial_s, mut speed) = (0.0, 0.0, 0.0);
    let mut rounds: Vec<Round> = Vec::new();
    for round in 0..ROUNDS {
        let fresh = round == 0 || random.below(8) == 0;
        let (load, order) = if fresh {
            s = 0.1 + 0.8 * random.uniform();
            trial_s = s - 1e-3;
            (Some(paths.start(s)), order(Action::Try, trial_s, [0.0; 3]))
        } else {
            let action = [Action::Try, Action::AcceptAndTry, Action::AcceptAndTry][random.below(3)];
            s = if action == Action::Try { s } else { trial_s };
            // Weights of no predictor in particular, so that the first correction depends on each.
            let h = -0.02 * (0.5 + random.uniform()) / f64::max(speed, 1.0);
            trial_s = s + h;
            (None, order(action, trial_s, [-0.3, 0.9 * h, -0.4 * h]))
        };
        load.iter().for_each(|start| start.load(&mut *stepper, 0));
        let mut report = [Report::default()];
        stepper.step(&[order], &mut report).unwrap();
        let [report] = report;
        speed = report.speed;
        if !(speed < 30.0 && report.second < 0.1 * report.first) {
            return None;
        }
        let points = read(&mut *stepper, &[(0, Stored::Current), (0, Stored::Trial)]);
        rounds.push(Round { load, order, report, points });
    }
    // Some slots start late, so that idle slots that were never loaded lie between the others.
    let idle =
        || Round { load: None, order: Order::default(), report: Report::default(), points: Vec::new() };
    Some(std::iter::repeat_with(idle).take(random.below(3)).chain(rounds).take(ROUNDS).collect())
}

fn compare(gpu: &Gpu, precision: Precision, groups: &[usize], parameters: usize) {
    compare_on(gpu, precision, &mut Paths::new(groups, parameters, groups.iter().sum::<usize>() as u64));
}

fn compare_on(gpu: &Gpu, precision: Precision, paths: &mut Paths) {
    let (groups, mut random) = (paths.slp.program.groups.clone(), Random::new(0));
    let mut stepper = gpu.stepper(&paths.slp, precision, SLOTS).unwrap();
    let slots = stepper.slots();
    let scripts: Vec<_> = (0..100 * slots).filter_map(|_| script(paths, &mut random)).take(slots).collect();
    assert_eq!(scripts.len(), slots, "too few well-conditioned paths for {groups:?}");

    let tolerance = if precision == Precision::Single { 2e-4 } else { 1e-12 };
    for round in 0..ROUNDS {
        let wanted: Vec<_> = scripts.iter().map(|script| &script[round]).collect();
        for (slot, wanted) in wanted.iter().enumerate() {
            wanted.load.iter().for_each(|start| start.load(&mut *stepper, slot));
        }
        let orders: Vec<_> = wanted.iter().map(|wanted| wanted.order).collect();
        let mut reports = vec![Report::default(); slots];
        stepper.step(&orders, &mut reports).unwrap();

        let active: Vec<_> = (0..slots).filter(|&slot| orders[slot].action != Action::Idle).collect();
        let both: Vec<_> =
            active.iter().flat_map(|&slot| [(slot, Stored::Current), (slot, Stored::Trial)]).collect();
        let points = read(&mut *stepper, &both);
        for (&slot, found) in active.iter().zip(points.chunks(2 * paths.slp.program.unknowns())) {
            let context = format!("{groups:?} in {precision:?}, round {round}, slot {slot}");
            let apart = distance(found, &wanted[slot].points);
            assert!(apart < tolerance, "{context}: the points are {apart:e} apart");
            let numbers = |report: Report| [report.first, report.second, report.speed];
            for (found, wanted) in numbers(reports[slot]).into_iter().zip(numbers(wanted[slot].report)) {
                // Reports cross the bus as f32 in either precision.
                let allowed = 2.0 * tolerance + wanted * (10.0 * tolerance + 1e-6);
                assert!((found - wanted).abs() < allowed, "{context}: reported {found:e}, not {wanted:e}");
            }
        }
    }
}

fn compare_all(layout: Layout, precision: Precision, shapes: &[(&[usize], usize)]) {
    // Single precision runs on a device that was opened without f64, as many adapters are.
    let without_f64 = precision == Precision::Single;
    let settings = GpuSettings { layout: Some(layout), without_f64, ..Default::default() };
    let Some(gpu) = open_or_skip(&settings) else { return };
    if !gpu.precisions().contains(&precision) {
        let refusal = gpu.stepper(&Paths::new(&[2], 0, 0).slp, precision, 1).err().unwrap();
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
    let Some(mut gpu) = open_or_skip(&GpuSettings::default()) else { return };
    gpu.planner.kind = wgpu::DeviceType::DiscreteGpu;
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

use nalgebra::{DMatrix, DVector};
use pulp::WithSimd;

use super::Build;
use super::chord::{CAUTION, Chord};
use crate::backend::{Action, Iteration, Order, Precision, Report, Stepper, Stored, Trial};
use crate::numeric::lanes::Single;
use crate::numeric::{C64, Dd, Polar, Random, largest_size, narrow_all, widen, widen_all};
use crate::slp::Slp;
use crate::slp::testing::{RandomHomotopy, random_slp};

fn steppers(slp: &Slp, precision: Precision) -> Vec<Box<dyn Stepper>> {
    let build = || Build { slp, values: None, precision };
    let mut all = Vec::new();
    all.extend([super::stepper(slp, None, precision), build().with_simd(pulp::Scalar).into_stepper()]);
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(|avx2| build().with_simd(avx2).into_stepper()));
    all
}

/// Two Newton iterations with a library solver, and the condition number that they met.
fn reference(slp: &Slp, start: &[C64], s: C64, parameters: &[C64]) -> (Vec<C64>, f64) {
    let (program, n) = (&slp.program, start.len());
    let (mut y, mut condition) = (start.to_vec(), 1.0);
    for group in &program.groups {
        let largest = largest_size(&y[group.clone()]);
        y[group.clone()].iter_mut().for_each(|c| *c /= largest);
    }
    for _ in 0..2 {
        let mut rows = slp.evaluate(&y, s, parameters);
        for group in &program.groups {
            rows.extend((0..n + 2).map(|j| if group.contains(&j) { y[j].conj() } else { C64::ZERO }));
        }
        let matrix = DMatrix::from_row_slice(n, n + 2, &rows);
        let inverse = matrix.columns(0, n).into_owned().try_inverse().unwrap();
        condition *= inverse.norm() * matrix.norm();
        y = (DVector::from_vec(y) - inverse * matrix.column(n)).as_slice().to_vec();
    }
    (y, condition)
}

fn in_fronts() -> impl Iterator<Item = (&'static [usize], Slp)> {
    [&[20][..], &[27], &[18, 4], &[3, 14, 12]].into_iter().map(|groups| {
        let slp = RandomHomotopy::new(groups, 1, 0).bordered().slp();
        assert!(super::fronts::Fronts::of(&slp.program).is_some(), "{groups:?}");
        (groups, slp)
    })
}

#[test]
fn a_step_is_two_newton_iterations_on_every_instruction_set() {
    let dense = [&[2][..], &[3], &[4], &[5], &[6], &[9], &[14], &[3, 4], &[2, 3, 2]];
    let dense = dense.into_iter().zip(0..).map(|(groups, seed)| (groups, random_slp(groups, 1, seed)));
    for (groups, slp) in dense.chain(in_fronts()) {
        let (n, s) = (slp.program.unknowns(), C64::new(0.25, 0.125));
        for (precision, rounding) in [(Precision::Single, 1e-6), (Precision::Double, 1e-14)] {
            for mut stepper in steppers(&slp, precision) {
                let mut random = Random::new(7);
                let paths: Vec<_> =
                    (0..stepper.slots()).map(|_| (random.vector(n), random.vector(1))).collect();
                for (slot, (point, parameters)) in paths.iter().enumerate() {
                    stepper.load(slot, &widen_all(point), &widen_all(parameters));
                }
                let order = Order {
                    action: Action::Try,
                    remaining: s,
                    elapsed: 1.0 - s,
                    floor: 1.0,
                    ..Order::default()
                };
                stepper.step(&vec![order; paths.len()], &mut vec![Report::default(); paths.len()]).unwrap();
                for (slot, (point, parameters)) in paths.iter().enumerate() {
                    let mut found = Vec::new();
                    stepper.read(&[(slot, Stored::Trial)], &mut found).unwrap();
                    let (wanted, condition) = reference(&slp, point, s, parameters);
                    let error = narrow_all(&found)
                        .iter()
                        .zip(wanted)
                        .map(|(a, b)| (a - b).norm())
                        .fold(0.0, f64::max);
                    assert!(error < rounding * condition, "{groups:?} {precision:?}: {error:e}");
                }
            }
        }
    }
}

#[test]
fn double_double_gives_a_correction_and_the_determinant_whichever_pivots_a_lane_takes() {
    for (groups, slp) in in_fronts().chain([(&[3, 4][..], random_slp(&[3, 4], 1, 0))]) {
        let (program, n, s) = (&slp.program, slp.program.unknowns(), C64::new(0.25, 0.125));
        let (mut stepper, mut random, mut ratios) =
            (super::double_double_newton(&slp), Random::new(7), Vec::new());
        for slot in (0..stepper.slots()).cycle().take(16) {
            let parameters = random.vector(1);
            let trial = Trial::at(widen_all(&random.vector(n)), widen(s), &program.groups, Dd::BITS);
            stepper.set_parameters(slot, &widen_all(&parameters));
            stepper.load(slot, &trial);
            stepper.iterate();
            let start = narrow_all(&trial.point);
            let mut rows = slp.evaluate(&start, s, &parameters);
            rows.extend(
                trial
                    .pivots
                    .iter()
                    .flat_map(|&held| (0..n + 2).map(move |j| C64::from(f64::from(j == held)))),
            );
            let matrix = DMatrix::from_row_slice(n, n + 2, &rows);
            let factors = matrix.columns(0, n).into_owned().lu();
            let wanted = DVector::from_vec(start) - factors.solve(&matrix.column(n)).unwrap();
            let found = DVector::from_vec(narrow_all(&stepper.read(slot).point));
            assert!((found - &wanted).norm() < 1e-8 * wanted.norm(), "{groups:?}");
            let mut iteration = Iteration::default();
            stepper.report(slot, &mut iteration);
            ratios
                .push(iteration.determinant.over(Polar::product([widen(factors.determinant())].into_iter())));
        }
        assert!(
            ratios.iter().all(|ratio| ratio.distance(ratios[0]) < 1e-4 && ratio.size.abs() < 1e-4),
            "{groups:?}"
        );
    }
}

#[test]
fn a_breakdown_is_reported_and_stays_in_its_lane() {
    let slp = random_slp(&[4], 0, 3);
    let mut stepper = super::stepper(&slp, None, Precision::Double);
    let slots = stepper.slots();
    for slot in 0..slots {
        let point = if slot == 0 { vec![C64::ZERO; 4] } else { Random::new(1).vector(4) };
        stepper.load(slot, &widen_all(&point), &[]);
    }
    let half = C64::from(0.5);
    let order = Order { action: Action::Try, remaining: half, elapsed: half, floor: 1.0, ..Order::default() };
    let mut reports = vec![Report::default(); slots];
    stepper.step(&vec![order; slots], &mut reports).unwrap();
    assert!(!reports[0].second.is_finite());
    assert!(reports[1..].iter().all(|report| report.second.is_finite()));
}

#[test]
fn one_factorisation_comes_close_to_two() {
    let mut compared = 0;
    for (seed, groups) in (0..30).zip([&[12][..], &[16], &[6, 8]].into_iter().cycle()) {
        let rows = RandomHomotopy::new(groups, 1, seed).rows();
        let (values, slp, mut random) = (rows.compile_values(), rows.compile(), Random::new(seed));
        assert!(Chord::<Single<pulp::Scalar>>::new(&slp, &values).is_some());
        let (n, parameters, half) = (slp.program.unknowns(), widen_all(&random.vector(1)), C64::from(0.5));
        let order =
            Order { action: Action::Try, remaining: half, elapsed: half, floor: 1.0, ..Order::default() };
        let step = |stepper: &mut dyn Stepper, from: &[C64]| {
            let (mut report, mut point) = ([Report::default()], Vec::new());
            stepper.load(0, &widen_all(from), &parameters);
            stepper.step(&[order], &mut report).unwrap();
            stepper.read(&[(0, Stored::Trial)], &mut point).unwrap();
            (narrow_all(&point), report[0])
        };
        let mut full = super::stepper(&slp, None, Precision::Double);
        let root = (0..100).fold(random.vector(n), |point, _| step(&mut *full, &point).0);
        let near: Vec<_> = root.iter().map(|c| c * (1.0 + 0.01 * random.complex())).collect();
        let (wanted, exact) = step(&mut *full, &near);
        // Some of these roots have rows too small for `f32`.
        let breaks_down = step(&mut *super::stepper(&slp, None, Precision::Single), &near).1.first.is_nan();
        if !(1e-3 * exact.first..0.05 * exact.first).contains(&exact.second)
            || exact.speed > 30.0
            || breaks_down
        {
            continue;
        }
        let (found, report) = step(&mut *super::stepper(&slp, Some(&values), Precision::Single), &near);
        let gaps: Vec<_> = found.iter().zip(wanted).map(|(a, b)| a - b).collect();
        let allowed = 0.2 * exact.second + 1e-5;
        assert!(largest_size(&gaps) < allowed, "seed {seed}");
        assert!(
            (report.second / CAUTION - exact.second).abs() < allowed,
            "seed {seed}: {report:?} for {exact:?}"
        );
        assert!((report.speed / exact.speed - 1.0).abs() < 0.02, "seed {seed}");
        compared += 1;
    }
    assert!(compared >= 10, "{compared}");
}

//! Systems with many linear equations or slices: enough for the sparse and the modular eliminations.

use ugen::Complex64;

use crate::support::{assert_roots, cpu, is_near, scattered, shapes, solve, solve_with};

const N: usize = 90;

fn sphere(square: f64) -> String {
    format!("{} = {square};", Vec::from_iter((0..N).map(|i| format!("x{i}^2"))).join(" + "))
}

/// Rows of integers up to `most`.
fn matrix(rows: usize, most: f64) -> Vec<Vec<f64>> {
    scattered(rows * N).chunks(N).map(|row| row.iter().map(|c| (most * c).round()).collect()).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn equation(row: &[f64], value: f64) -> String {
    let terms = row.iter().enumerate().map(|(i, c)| format!("({c})*x{i}"));
    format!("{} = {value};", Vec::from_iter(terms).join(" + "))
}

fn through(rows: &[Vec<f64>], point: &[f64]) -> String {
    rows.iter().map(|row| equation(row, dot(row, point))).collect()
}

fn ramp() -> Vec<f64> {
    (0..N).map(|i| i as f64).collect()
}

#[test]
fn a_dense_system_has_its_solution_with_exact_zeros() {
    let (rows, point) = (matrix(N + 5, 9.0), Vec::from_iter((0..N).map(|i| (i % 3 * i) as f64 * 1000.25)));
    for count in [N, N + 5] {
        let result = solve(&through(&rows[..count], &point));
        assert_roots(&result, &[(&point, 1)]);
        assert!(result.solutions[0].x.iter().step_by(3).all(|&x| x == Complex64::ZERO));
    }
}

#[test]
fn a_dense_system_whose_solution_has_long_fractions() {
    let rows = matrix(N, 9.0);
    let result =
        solve(&rows.iter().zip(ramp()).map(|(row, i)| equation(row, 1e4 * i + 1.0)).collect::<String>());
    let [solution] = &result.solutions[..] else { panic!("{:?}", result.solutions) };
    let x = Vec::from_iter(solution.x.iter().map(|x| x.re));
    assert!(rows.iter().zip(ramp()).all(|(row, i)| (dot(row, &x) - 1e4 * i - 1.0).abs() < 1e-5));
}

#[test]
fn an_equation_that_differs_from_another_beyond_double_double_still_counts() {
    let rows = matrix(N - 1, 9.0);
    let last = format!("1e-40*(x1 - 1) + {}", through(&rows[..1], &ramp()));
    assert_roots(&solve(&(through(&rows, &ramp()) + &last)), &[(ramp(), 1)]);
    let contradiction = format!("1e-40 + {}", through(&rows[..1], &ramp()));
    let result = solve(&(through(&matrix(N, 9.0), &ramp()) + &contradiction));
    assert!(result.solutions.is_empty() && result.components.is_empty());
}

#[test]
fn a_dense_line_through_the_origin_meets_a_sphere() {
    let (mut rows, point) = (matrix(N - 1, 99.0), ramp());
    rows.iter_mut().for_each(|row| row[1] -= dot(row, &point));
    let result = solve(&(through(&rows, &point) + &sphere(dot(&point, &point))));
    assert_roots(&result, &[(point.iter().map(|x| -x).collect(), 1), (point, 1)]);
}

/// Some seeds take paths beyond `f32`.
#[test]
fn a_chain_meets_a_sphere() {
    let chain: String = (1..N).map(|i| format!("x{i} - x{} = 1;", i - 1)).collect();
    let other = Vec::from_iter(ramp().iter().map(|x| x + 1.0 - N as f64));
    let middle = Vec::from_iter(ramp().iter().map(|x| x + 0.5 - N as f64 / 2.0));
    for seed in 0..8 {
        let on = |point: &[f64]| solve_with(&format!("{chain}{}", sphere(dot(point, point))), &cpu(seed));
        assert_roots(&on(&ramp()), &[(&ramp(), 1), (&other, 1)]);
        assert_roots(&on(&middle), &[(&middle, 2)]);
    }
}

#[test]
fn a_path_diverges_along_a_long_chain() {
    let chain: String = (2..N).map(|i| format!("x{i} - x{} = 1;", i - 1)).collect();
    let result = solve(&format!("{chain} x0*x1 = 2; x0*x2 = 4"));
    let point = Vec::from_iter([2.0].into_iter().chain(ramp().into_iter().skip(1)));
    assert_roots(&result, &[(point, 1)]);
}

#[test]
fn witness_points_lie_on_their_many_slices() {
    for (more, shape) in [("", (N - 1, 2)), ("x0*x1 - x2 - 1; x3^2 - x4", (N - 3, 8))] {
        let result = solve(&(sphere(1.0) + more));
        assert_eq!(shapes(&result), [shape]);
        let component = &result.components[0];
        for x in component.points.iter().map(|point| &point.x) {
            assert!(is_near(&[x.iter().map(|x| x * x).sum()], &[Complex64::ONE], 1e-8));
            for slice in &component.slices {
                let value: Complex64 = slice[1..].iter().zip(x).map(|(c, x)| c * x).sum();
                assert!((slice[0] + value).norm() < 1e-10);
            }
        }
    }
}

//! A test for each kind of fault that solvers are known for.

use ugen::{Error, Solution, System};

use crate::support::{assert_roots, cpu, shapes, solve, solve_with};

#[track_caller]
fn check<const N: usize>(text: &str, roots: &[([f64; N], u32)]) {
    for seed in 0..4 {
        let result = solve_with(text, &cpu(seed));
        assert_roots(&result, roots);
        assert_eq!(shapes(&result), []);
    }
}

#[test]
fn huge_and_tiny_roots_are_kept() {
    check("u + 2^100; v - u", &[([-2f64.powi(100); 2], 1)]);
    check("(x - 1)*(x - 1e30); y - 2", &[([1.0, 2.0], 1), ([1e30, 2.0], 1)]);
    check("x*y - 1; (y - 1)*(y - 1e-30)", &[([1.0, 1.0], 1), ([1e30, 1e-30], 1)]);
    check(
        "(x - 1e-15)*(x - 2e-15)*(x - 1e15)*(x - 2e15)",
        &[([1e-15], 1), ([2e-15], 1), ([1e15], 1), ([2e15], 1)],
    );
    check("1e-12*x^2 - 4e12; 1e9*y - 1e-9*x", &[([2e12, 2e-6], 1), ([-2e12, -2e-6], 1)]);
    // These two hide behind a cancellation of twenty digits, and their mean is zero.
    let opposite = solve("x^2 - y^2 - 3; x - (1 + 1e-20)*y").solutions;
    assert!(
        opposite.len() == 2 && opposite.iter().all(|s| (s.x[1].norm() / 1.5e20f64.sqrt() - 1.0).abs() < 1e-9)
    );
}

#[test]
fn diverging_paths_are_not_roots() {
    check("(u + 2)*(v - 3); (u^2 - 1)*(v - 5)", &[([-2.0, 5.0], 1), ([1.0, 3.0], 1), ([-1.0, 3.0], 1)]);
    check::<2>("x*y - 1; x^9*y^9 - 2", &[]);
    check::<2>("y - x^12; y - x^12 - 1", &[]);
    check("x^7*y - 1; x^7*y + x/3 - 2", &[([3.0, 3f64.powi(-7)], 1)]);
    check::<2>("x^2/3 + y^2/3 - 1; 0.1*x^2 + 0.1*y^2 - 1", &[]);
}

#[test]
fn singular_roots_are_listed_once_with_their_multiplicity() {
    check("u^2 - 4*u + 4", &[([2.0], 2)]);
    check("29/16*x^3 - 2*x*y; y - x^2", &[([0.0, 0.0], 3)]);
    check("x^20", &[([0.0], 20)]);
    check("x^5 - 0.5*x^4 + 0.1*x^3 - 0.01*x^2 + 0.0005*x - 0.00001", &[([0.1], 5)]);
    check(
        "x^2 + y + z - 1; x + y^2 + z - 1; x + y + z^2 - 1",
        &[
            ([1.0, 0.0, 0.0], 2),
            ([0.0, 1.0, 0.0], 2),
            ([0.0, 0.0, 1.0], 2),
            ([2f64.sqrt() - 1.0; 3], 1),
            ([-2f64.sqrt() - 1.0; 3], 1),
        ],
    );
}

#[test]
fn roots_on_multiple_components_of_a_partial_system_survive() {
    check("(x - 1)^2; (y - x)^3; z^2 - y", &[([1.0, 1.0, 1.0], 6), ([1.0, 1.0, -1.0], 6)]);
    check(
        "x^2*(x - 1); (y - 2)*(y - x - 3)",
        &[([0.0, 2.0], 2), ([0.0, 3.0], 2), ([1.0, 2.0], 1), ([1.0, 4.0], 1)],
    );
}

#[test]
fn close_roots_stay_apart() {
    check("(x - 1)*(x - 1.000001); y - x", &[([1.0; 2], 1), ([1.000001; 2], 1)]);
    check("x^2 - 2.00000001*x + 1.00000001", &[([1.0], 1), ([1.00000001], 1)]);
    let wilkinson: Vec<_> = (1..=20).map(|k| format!("(x - {k})")).collect();
    check(&wilkinson.join("*"), &(1..=20).map(|k| ([f64::from(k)], 1)).collect::<Vec<_>>());
    let nearly_real = solve("(x - 1)^2 + 1e-20");
    assert!(nearly_real.solutions.len() == 2 && nearly_real.solutions.iter().all(|solution| !solution.real));
}

#[test]
fn high_degrees_are_solved() {
    for (text, count) in
        [("x^200 - 1", 200), ("x^101 + 3*x^50 - x + 2", 101), ("x^30 + y - 1; y^20 + x - 2", 600)]
    {
        assert_eq!(solve(text).solutions.len(), count, "{text}");
    }
}

#[test]
fn every_shape_of_system_has_an_answer() {
    check("u", &[([0.0], 1)]);
    check::<1>("u - 1; u - 2", &[]);
    check::<2>("x^2 + y - 1; 3", &[]);
    check("a - 2*b; -a + 2*b; a + b - 3", &[([2.0, 1.0], 1)]);
    check("x^2 - 1; 0; y - x; y - y", &[([1.0, 1.0], 1), ([-1.0, -1.0], 1)]);
    check("x^2 - 1; y^2 - 4; x*y - 2", &[([1.0, 2.0], 1), ([-1.0, -2.0], 1)]);
    check("x^2; y^2 - y; x*(y + 1)^2", &[([0.0, 0.0], 1), ([0.0, 1.0], 1)]);
    check("(x + 1)^2 - x^2 - 3", &[([1.0], 1)]);
    for (text, sets) in [
        ("x^2 + y^2 + z^2 - 1", (2, 2)),
        ("x*y - 1; 2*x*y - 2", (1, 2)),
        ("variable_group x, y; x - x", (2, 1)),
    ] {
        let result = solve(text);
        assert_eq!((result.solutions.len(), shapes(&result)), (0, vec![sets]), "{text}");
    }
}

#[test]
fn a_near_miss_of_an_overdetermined_system_is_mentioned() {
    let result = solve("x^2 - 2; x^3 - 2.828427124746");
    assert!(result.solutions.is_empty() && result.warnings[0].contains("not exactly"));
}

#[test]
fn the_default_order_saves_paths_and_the_given_one_can_be_kept() {
    let text = "x^5 + y^5 + z^5 - 3*x; x^2 + 2*y^2 - z^2 + x - 1; x*y + z^2 - 5";
    let [chosen, kept] = [false, true].map(|keep| solve_with(text, &cpu(0).keep_order(keep)));
    assert_eq!((chosen.solutions.len(), kept.solutions.len()), (20, 20));
    assert_eq!((chosen.paths.tracked, kept.paths.tracked), (26, 35));
}

#[test]
fn a_hopeless_system_is_refused_early() {
    let text: String = (0..40).map(|i| format!("x{i}^2 - x{} - 3;", (i + 1) % 40)).collect();
    let error = ugen::solve(&System::parse(&text).unwrap(), &cpu(0)).unwrap_err();
    assert!(matches!(error, Error::TooManyPaths { limit: 20_000_000, .. }), "{error}");
}

#[test]
fn a_run_can_be_watched_and_cancelled() {
    use std::sync::atomic::{AtomicBool, Ordering};
    let flag = std::sync::Arc::new(AtomicBool::new(false));
    let options = cpu(0)
        .cancel_on(flag.clone())
        .on_progress(move |progress| flag.store(progress.total >= 4, Ordering::Relaxed));
    let outcome = ugen::solve(&System::parse("x^2 - 2; y^2 - 3; z^2 - 5").unwrap(), &options);
    assert!(matches!(outcome, Err(Error::Cancelled)));
}

#[test]
fn a_large_root_is_found_among_many_paths_that_diverge_together() {
    assert_roots(&solve("x - 1; y*(x - 0.9)^10 - 1"), &[([1.0, 1e10], 1)]);
    assert_roots(&solve("(x - 1)*(x - 10); y - x^16"), &[([1.0, 1.0], 1), ([10.0, 1e16], 1)]);
    assert_roots(&solve("(x - 1)*(x - 10); x^15*y - 1"), &[([1.0, 1.0], 1), ([10.0, 1e-15], 1)]);
    assert_roots(&solve("x^2 - 1; y*(x - 0.99)^6 - 1"), &[([1.0, 1e12], 1), ([-1.0, 1.99f64.powi(-6)], 1)]);
    let merged = solve_with("(x - 1)*(x - 10); y - x^16", &cpu(0).merge_groups(true).exact_count(false));
    assert_roots(&merged, &[([1.0, 1.0], 1), ([10.0, 1e16], 1)]);
}

/// The polynomial with these roots, multiplied out.
fn expanded(roots: &[i128]) -> String {
    let mut coefficients = vec![1];
    for root in roots {
        let shifted = [&[0], &coefficients[..]].concat();
        coefficients =
            shifted.iter().zip(coefficients.iter().chain(&[0])).map(|(a, b)| a - root * b).collect();
    }
    coefficients
        .iter()
        .enumerate()
        .map(|(power, c)| format!("({c})*x^{power}"))
        .collect::<Vec<_>>()
        .join(" + ")
}

#[test]
fn the_mean_of_a_cluster_is_never_given_as_a_root() {
    for power in [10, 14, 30] {
        check(&expanded(&[vec![1; power], vec![2]].concat()), &[([1.0], power as u32), ([2.0], 1)]);
    }
    for roots in [Vec::from_iter(1000..1008), Vec::from_iter(1000..1012)] {
        check(&expanded(&roots), &roots.iter().map(|&root| ([root as f64], 1)).collect::<Vec<_>>());
    }
}

#[test]
fn one_polynomial_can_have_the_highest_degree_allowed() {
    assert_eq!(solve("x^1000 + 3*x^7 - 2").solutions.len(), 1000);
}

#[test]
fn sums_that_cancel_everywhere_are_multiplied_out() {
    check("(x + 1e13)*(x - 1e13) + 1e26 - 4; y = 1", &[([2.0, 1.0], 1), ([-2.0, 1.0], 1)]);
    let corners = [[2.0, 1.0], [2.0, -1.0], [-2.0, 1.0], [-2.0, -1.0]].map(|corner| (corner, 1));
    check("(x + 1e15)*(x - 1e15) + 1e30 - 4; y^2 = 1", &corners);
    check("y*(x + 1e20) - 1e20*y; x + y = 1", &[([0.0, 1.0], 1), ([1.0, 0.0], 1)]);
}

#[test]
fn a_huge_root_is_found_among_many_diverging_paths() {
    check("(x - 2)*(x - 100); y - x^20", &[([2.0, 2f64.powi(20)], 1), ([100.0, 1e40], 1)]);
}

#[test]
fn large_terms_that_cancel_hide_no_real_root() {
    for (seed, radius) in (0..12).zip([1e4, 1e6, 1e10].into_iter().cycle()) {
        let found = solve_with(&format!("(x - {radius})^2 + y^2 - {radius}^2; x^2 + y^2 - 1"), &cpu(seed));
        assert_eq!(found.solutions.len(), 2);
        for root in found.solutions {
            let error = (root.x[0] * 2.0 * radius - 1.0).norm();
            assert!(root.real && error < 1e-7, "radius {radius}, seed {seed}: {root:?}");
        }
    }
    check_counts("(x + 1e5)^4 - 1e20 - y - 1; (x + 1e4)*(y + 1e4) - 1e8", 4, [5, 3, 0]);
    // From eight unknowns, ends are polished in mixed precision.
    let others: String = (0..8).map(|i| format!("z{i}^2 - x^2 - {i};")).collect();
    for shift in [30, 1000] {
        let result = solve(&format!("{others} (x + {shift})^3 - {shift}^3 - 3*{shift}*x*(x + {shift}) - 8"));
        assert_eq!(result.solutions.iter().filter(|solution| solution.real).count(), 256);
    }
}

#[test]
fn a_point_where_a_curve_crosses_a_factor_is_not_isolated() {
    for seed in 0..20 {
        let text = "(z + 1)*(x*y - 1); (y - x)*(x^2 + y^2 - 1); (y - x^2)*(x^2 + y^2 - 1)";
        assert_roots(&solve_with(text, &cpu(seed)), &[([0.0, 0.0, -1.0], 1)]);
    }
}

#[test]
fn a_tiny_coordinate_that_converges_slowly_is_not_taken_for_zero() {
    for seed in 0..20 {
        let text = "1e-10*y^3 + 0.3*y^2 + 1e-10*x^2 + 2; -0.1*x^3 + 0.199999*y*x^2 + 1e-10";
        let found = solve_with(text, &cpu(seed)).solutions;
        let is_tiny = |x: f64| (x.abs() / (1e-10 / (0.199999 * 3e9f64)).sqrt() - 1.0).abs() < 1e-3;
        assert_eq!(
            (found.len(), found.iter().filter(|root| is_tiny(root.x[0].re)).count()),
            (9, 2),
            "{seed}"
        );
    }
}

#[test]
fn a_zero_coordinate_beside_huge_ones_does_not_make_a_root_singular() {
    let text =
        "(x - 1)*(x - 1e9) + y*(y - 2); y*(y - 2) + (z + 1/3)*(z - 1e9)/3; (z + 1/3)*(z - 1e9) - y*(y - 2)";
    let corner =
        |bits: usize| [[1.0, 1e9][bits & 1], [0.0, 2.0][bits >> 1 & 1], [-1.0 / 3.0, 1e9][bits >> 2]];
    check(text, &(0..8).map(|bits| (corner(bits), 1)).collect::<Vec<_>>());
}

/// The numbers of solutions, of real ones and of singular ones, which every seed must give.
#[track_caller]
fn check_counts(text: &str, seeds: u64, wanted: [usize; 3]) {
    for seed in 0..seeds {
        let found = solve_with(text, &cpu(seed)).solutions;
        let count = |is: fn(&&Solution) -> bool| found.iter().filter(is).count();
        assert_eq!([found.len(), count(|s| s.real), count(|s| s.singular)], wanted, "{text}, seed {seed}");
    }
}

#[test]
fn a_large_root_beside_a_regular_point_at_infinity_is_kept() {
    check_counts("(1 - x - y)*(0.01 - x)^2 - x*(x + y); 1000*(1 - x - y)*(1000 - y) - y", 10, [5, 3, 0]);
    let real = "1.5*(4.7 - x - y)*(0.01 - 2*x)^3 - x^2*(x + y); 63.7*(4.7 - x - y)*(4700 - y) - y";
    check_counts(real, 10, [7, 5, 0]);
}

#[test]
fn a_small_correction_is_not_taken_for_convergence() {
    check_counts("x - 7500; x*y*(6 - y) - y", 10, [2, 2, 0]);
    check_counts("x - 15 + y^2; y + 2*x^2*z - 0.0015; 8*z - 7*y - 2e6*y^2", 10, [6, 4, 0]);
}

#[test]
fn a_coordinate_that_underflows_on_its_way_to_zero_is_zero() {
    check_counts("x^2 - 1e6*x + 1; y*(1 + x*y)", 10, [4, 4, 0]);
}

#[test]
fn zeros_that_the_terms_force_are_exact_and_their_tiny_neighbours_are_kept() {
    let text = "variable_group x, y, z; x*(y + 3); z*(y - 1) + x - 1e-33; y^2 - 4 + x*z*(y + 3)";
    for seed in 0..5 {
        let found = solve_with(text, &cpu(seed));
        assert_roots(&found, &[([0.0, 2.0, 1e-33], 1), ([0.0, -2.0, -1e-33 / 3.0], 1)]);
        assert!(found.solutions.iter().all(|root| root.x[0] == ugen::Complex64::ZERO));
    }
}

#[test]
fn a_jump_onto_a_diverging_path_deep_in_the_endgame_is_repaired() {
    let text = "variable_group x, y; variable_group z, w;
        -z*w^2*y + 5*y + y^2 - x*z*w^2; 2*w*y + 2 + 5*z*x^2*w; z*x^2*w + 3 - x^2; -y*z^2 + 2 + 2*z^2*y^2 - y^2";
    check_counts(text, 4, [29, 7, 0]);
}

#[test]
fn the_mean_of_a_multiple_root_and_its_neighbour_is_not_listed() {
    let text = "2e-2*x*y^4 - 6e-2*x^3*y + 5e2*x^5 - 4e-1*x^4*y + 9e1*y^3; -1e4*x^5 + 5e-2*x*y^2 - 7e2*x^3*y";
    check_counts(text, 4, [9, 5, 1]);
}

#[test]
fn a_simple_root_beside_a_triple_one_is_not_counted_into_it() {
    check_counts(
        "variable_group x, y; (y - 1)*(x - 1e6)*(1 - (x - 1e6)); 4*(x - 1e6) + 3*(y - 1)^2*(x - 1e6) - 3*(x - 1e6)^2 - 1",
        10,
        [2, 2, 1],
    );
}

#[test]
fn huge_points_on_generic_slices_are_followed() {
    let text = include_str!("wide_bilinear.txt");
    for seed in 0..2 {
        assert_eq!(solve_with(text, &cpu(seed)).solutions.len(), 44, "seed {seed}");
    }
}

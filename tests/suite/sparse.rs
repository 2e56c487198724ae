//! The polyhedral start, and the choice between it and u-generation.

use ugen::{Basis, ConeStart, Error, Method, System};

use crate::support::{Folder, assert_roots, assert_same_roots, cpu, family, gpu, shapes, solve, solve_with};

const SPARSE: &str = include_str!("../../systems/sparse-3.txt");
/// Six roots, of a Bézout number of 42.
const SMALL: &str = "x^5*y + 2*x - 3; x^6*y - x*y + 5";

#[test]
fn a_sparse_system_takes_two_paths_a_root_and_a_dense_one_keeps_the_cascade() {
    let (result, counts) = (solve(SPARSE), Folder::new().ugen("count - --json", SPARSE).json());
    assert_eq!((result.method, result.basis), (Some(Method::Polyhedral), Some(Basis::Bound)));
    assert_eq!(counts["mixed_volume"], result.solutions.len());
    assert_eq!(result.paths.tracked, 2 * result.solutions.len() as u64);
    let dense = solve(&family("katsura 6"));
    assert_eq!((dense.method, dense.presolve.len()), (Some(Method::UGeneration), 0));
}

#[test]
fn a_setting_of_u_generation_selects_it_and_gives_the_same_roots() {
    let sparse = solve(SMALL);
    assert_eq!(sparse.method, Some(Method::Polyhedral));
    for options in
        [cpu(0).keep_order(true), cpu(0).cone_start(ConeStart::Pencil), cpu(0).method(Method::UGeneration)]
    {
        let result = solve_with(SMALL, &options);
        assert_eq!(result.method, Some(Method::UGeneration));
        assert_same_roots(&result, &sparse);
    }
}

#[test]
fn zero_coordinates_and_multiplicities_are_found() {
    for seed in 0..5 {
        let result = solve_with("x^2*y - x^2; x*y + y^2 - 2*y", &cpu(seed).method(Method::Polyhedral));
        assert_eq!(result.method, Some(Method::Polyhedral));
        assert_roots(&result, &[([0.0, 0.0], 2), ([0.0, 2.0], 2), ([1.0, 1.0], 1)]);
    }
}

#[test]
fn sets_of_positive_dimension_are_reported_unless_waived() {
    // A line that misses the torus, a line in it, and a triple point.
    let text = "x*(x - y)*(x - 2)^3; x*(x - y)*(y - 3)";
    for (seed, exact_count) in [(0, true), (1, true), (2, false), (3, false)] {
        let options = cpu(seed).method(Method::Polyhedral).exact_count(exact_count);
        let (all, isolated) = (solve_with(text, &options), solve_with(text, &options.clone().isolated(true)));
        assert_eq!((shapes(&all), shapes(&isolated)), (vec![(1, 2)], vec![]));
        assert!(all.omitted.is_empty() && isolated.omitted.concat().contains("positive dimension"));
        assert_roots(&all, &[([2.0, 3.0], 3)]);
        assert_roots(&isolated, &[([2.0, 3.0], 3)]);
    }
}

#[test]
fn isolated_leaves_out_the_curves_of_a_cyclic_system() {
    for method in [Method::Auto, Method::Polyhedral, Method::UGeneration] {
        let result = solve_with(&family("cyclic 4"), &cpu(0).method(method).isolated(true));
        assert_eq!((result.solutions.len(), result.components.len()), (0, 0));
    }
}

#[test]
fn a_system_that_is_not_square_falls_back_with_a_warning() {
    let result = solve_with("x*y - 1", &cpu(0).method(Method::Polyhedral));
    assert_eq!((result.method, shapes(&result)), (Some(Method::UGeneration), vec![(1, 2)]));
    assert!(result.warnings.concat().contains("polyhedral"));
}

#[test]
fn threads_and_the_gpu_give_the_same_roots() {
    let text = family("cyclic 7");
    let (one, three) = (solve_with(&text, &cpu(1).threads(1)), solve_with(&text, &cpu(1).threads(3)));
    assert_eq!((one.method, one.solutions.len()), (Some(Method::Polyhedral), 924));
    assert!(one.solutions.iter().map(|own| &own.x).eq(three.solutions.iter().map(|own| &own.x)));
    let Some(options) = gpu() else { return };
    let on_device = solve_with(SPARSE, &options);
    assert!(on_device.backend.device_steps > on_device.backend.host_steps);
    assert_same_roots(&on_device, &solve(SPARSE));
}

#[test]
fn too_many_paths_are_refused_before_any_is_tracked() {
    for text in [
        "x^1000 + y - 1; y^1000 + z - 2; z^1000 + x - 3",
        "x^999*y - z - 1; y^999*z - x - 2; z^999*x - y - 3",
    ] {
        let options = cpu(0).on_progress(|progress| assert_eq!(progress.total, 0));
        let outcome = ugen::solve(&System::parse(text).unwrap(), &options);
        assert!(matches!(outcome, Err(Error::TooManyPaths { .. })), "{outcome:?}");
    }
}

#[test]
fn a_sweep_solves_a_sparse_family() {
    let folder = Folder::with(&[
        ("family.txt", "parameter a; x^20*y - a*x - 1; x^21*y^2 - y - x"),
        ("rows.csv", "a\n2\n-3\n"),
    ]);
    let (status, out, _) = folder.outcome("sweep family.txt rows.csv --save-generic generic.json");
    let roots = folder.json("count family.txt --set a=2")["exact"].as_u64().unwrap();
    assert!(
        status == 0 && out.contains("2 regular") && out.contains(&format!("{} solutions", 2 * roots)),
        "{out}"
    );
    assert!(folder.read("generic.json").contains("\"polyhedral\""));
}

#[test]
fn a_point_of_a_curve_is_not_taken_for_a_regular_root_beside_it() {
    let curve = "(-2*x^2 - 2*(y - 1*x) + 7.32000049e2/49)";
    let text =
        format!("{curve}*(x - 13/7)^2*(x - 17/7)^4*((x + 18/7)^2 + 3.24e-74/49); {curve}*(y - 1*x - 11/7)");
    let result = solve_with(&text, &cpu(2118));
    assert_eq!((result.solutions.len(), shapes(&result)), (4, vec![(1, 2)]));
}

//! The paper's systems, by every method and on both backends.

use ugen::{Method, Options};

use crate::support::{Folder, assert_roots, cpu, family, gpu, solve_with};

const PARABOLAS: &str = "x^2 - y - 2; 2 + x - y^2";

fn assert_parabolas(options: &Options) {
    let phi = (1.0 + 5f64.sqrt()) / 2.0;
    assert_roots(
        &solve_with(PARABOLAS, options),
        &[([-1.0, -1.0], 1), ([2.0, 2.0], 1), ([-phi, phi - 1.0], 1), ([phi - 1.0, -phi], 1)],
    );
}

#[track_caller]
fn assert_count(name: &str, options: &Options, roots: usize, real: Option<usize>) -> ugen::Solutions {
    let result = solve_with(&family(name), options);
    assert_eq!((result.solutions.len(), result.components.len()), (roots, 0), "{name}");
    assert!(result.solutions.iter().all(|solution| !solution.singular), "{name}");
    assert!(
        real.is_none_or(|real| result.solutions.iter().filter(|solution| solution.real).count() == real),
        "{name}"
    );
    result
}

#[test]
fn the_papers_systems_give_their_root_counts() {
    for seed in 0..3 {
        assert_parabolas(&cpu(seed));
        for n in 2..=10 {
            let real = [(8, 84), (10, 216)].into_iter().find(|known| known.0 == n).map(|known| known.1);
            assert_count(&format!("katsura {n}"), &cpu(seed), 1 << n, real);
        }
        for (n, roots, real) in [(5, 70, 10), (6, 156, 24), (7, 924, 56)] {
            assert_count(&format!("cyclic {n}"), &cpu(seed), roots, Some(real));
        }
    }
    for k in 2..=9 {
        assert_count(&format!("banded 12 {k}"), &cpu(k), 2048, Some(0));
    }
}

#[test]
fn every_method_gives_the_same_counts_with_its_own_number_of_paths() {
    for (method, paths) in
        [(Method::UGeneration, 510), (Method::Regeneration, 765), (Method::TotalDegree, 256)]
    {
        let options = cpu(1).method(method);
        assert_eq!(assert_count("katsura 8", &options, 256, Some(84)).paths.tracked, paths);
        assert_count("cyclic 5", &options, 70, Some(10));
        assert_parabolas(&options);
    }
}

#[test]
fn paths_take_few_steps() {
    let result = assert_count("katsura 10", &cpu(0), 1024, Some(216));
    assert!(result.backend.host_steps < 24 * result.paths.tracked, "{:?}", result.backend);
}

#[test]
fn one_seed_gives_the_same_list_for_any_number_of_threads() {
    let list = |threads| {
        let result = solve_with(&family("cyclic 6"), &cpu(7).threads(threads));
        result.solutions.into_iter().map(|solution| solution.x).collect::<Vec<_>>()
    };
    assert!(list(1) == list(2) && list(1) == list(5));
}

#[test]
fn the_gpu_gives_the_same_counts_and_takes_most_steps() {
    let Some(options) = gpu() else { return };
    assert_parabolas(&options);
    assert_count("cyclic 5", &options, 70, Some(10));
    assert_count("banded 6 3", &options, 32, None);
    let backend = assert_count("katsura 12", &options, 4096, None).backend;
    assert!(backend.name == "gpu" && backend.device_steps > 9 * backend.host_steps, "{backend:?}");
    for flag in ["--no-gpu-f64", "--gpu-layout=row"] {
        let result =
            Folder::new().ugen(&format!("solve - --json --backend gpu {flag}"), &family("katsura 5")).json();
        assert_eq!(result["solutions"].as_array().unwrap().len(), 32);
    }
}

#[test]
fn bench_reproduces_the_papers_path_counts() {
    let folder = Folder::new();
    let tables = folder
        .ugen("bench --size small --only last-step,backends,sweep --backend cpu --json --plot bench.svg", "")
        .json();
    let counts = |row: &serde_json::Value| {
        ["u_generation_roots", "u_generation_paths", "regeneration_roots", "regeneration_paths"]
            .map(|key| row[key].as_u64().unwrap())
    };
    let found: Vec<_> = tables["last_step"].as_array().unwrap().iter().map(counts).collect();
    assert_eq!(found, [[256, 256, 256, 384], [70, 70, 70, 126], [2048, 2048, 2048, 3072]]);
    assert!(tables["backends"].as_array().unwrap().iter().all(|row| row["cpu_roots"] == row["paths"]));
    assert!(folder.read("bench.svg").contains("cyclic-5"));
}

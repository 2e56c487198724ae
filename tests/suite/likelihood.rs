//! The likelihood equations and `ugen mle`, through the command line.

use nalgebra::DMatrix;
use num_complex::Complex64;
use serde_json::Value;

use crate::support::{Folder, gpu};

const PAPER: &str = include_str!("../../systems/counts-6x6.csv");
const THREE: &str = "9,4,2\n4,7,1\n2,1,5\n";
const FOUR: [[f64; 4]; 4] =
    [[31.0, 7.0, 12.0, 5.0], [7.0, 23.0, 3.0, 17.0], [12.0, 3.0, 11.0, 8.0], [5.0, 17.0, 8.0, 29.0]];

impl Folder {
    fn mle(&self, counts: &str, arguments: &str) -> Value {
        self.write("counts.csv", counts);
        self.json(&format!("mle counts.csv {arguments}"))
    }
}

fn csv<const N: usize>(counts: [[f64; N]; N]) -> String {
    counts.map(|row| row.map(|count| format!("{count:e}")).join(",") + "\n").concat()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn matrix(value: &Value) -> DMatrix<f64> {
    let rows: Vec<Vec<f64>> = serde_json::from_value(value.clone()).unwrap();
    DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j])
}

fn log_likelihoods(result: &Value) -> Vec<f64> {
    result["valid_points"].as_array().unwrap().iter().map(|point| number(&point["log_likelihood"])).collect()
}

fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (i..size).map(move |j| (i, j)))
}

/// The matrices A P + P Aᵀ span the tangent space of the rank variety at P. Along each, the
/// derivative of Σ u_ij log p_ij - (Σ u_ij) log Σ p_ij must vanish.
fn assert_critical<const N: usize>(counts: [[f64; N]; N], p: &DMatrix<Complex64>) {
    let total: f64 = triangle(N).map(|(i, j)| counts[i][j]).sum();
    for unit in 0..N * N {
        let a = DMatrix::from_fn(N, N, |i, j| Complex64::from(f64::from(i * N + j == unit)));
        let tangent = &a * p + p * a.transpose();
        let seen = triangle(N).filter(|&(i, j)| counts[i][j] > 0.0);
        let mut terms: Vec<_> = seen.map(|(i, j)| counts[i][j] * tangent[(i, j)] / p[(i, j)]).collect();
        terms.push(-total * tangent.sum() / p.sum());
        let size: f64 = terms.iter().map(|term| term.norm()).sum();
        assert!(terms.iter().sum::<Complex64>().norm() <= 1e-7 * size, "{p}");
    }
}

fn check_four_by_four(folder: &Folder, backend: &str, route: &str) -> Value {
    folder.write("family.txt", &folder.outcome("system mle 4 2 --parameters").1);
    let [names, values]: [Vec<String>; 2] = [
        triangle(4).map(|(i, j)| format!("u_{}_{}", i + 1, j + 1)).collect(),
        triangle(4).map(|(i, j)| FOUR[i][j].to_string()).collect(),
    ];
    folder.write("values.csv", format!("{}\n{}\n", names.join(","), values.join(",")));
    let estimate =
        folder.mle(&csv(FOUR), &format!("--rank 2 --backend {backend} {route} --save-generic all.json"));
    let result = folder.json(&format!("sweep family.txt values.csv --generic all.json --backend {backend}"));
    let roots = result["solutions"].as_array().unwrap();
    assert_eq!(roots.len(), 37);
    for root in roots {
        let x: Vec<Complex64> = serde_json::from_value(root["x"].clone()).unwrap();
        let block = DMatrix::from_row_slice(2, 2, &[2.0 * x[0], x[1], x[1], 2.0 * x[2]]);
        let (one, zero) = (Complex64::ONE, Complex64::ZERO);
        let basis = DMatrix::from_row_slice(4, 2, &[one, zero, zero, one, x[3], x[4], x[5], x[6]]);
        assert_critical(FOUR, &(&basis * block * basis.transpose()));
    }
    assert_eq!(estimate["critical"], 37);
    assert_eq!(estimate["real"], roots.iter().filter(|root| root["real"] == true).count());
    for point in estimate["valid_points"].as_array().unwrap() {
        let p = matrix(&point["matrix"]);
        assert!(p.min() > 0.0 && p.rank(1e-10) == 2 && (p.sum() - 2.0).abs() < 1e-12);
        assert_critical(FOUR, &p.map(Complex64::from));
    }
    estimate
}

#[test]
fn the_roots_are_critical_points() {
    let estimate = check_four_by_four(&Folder::new(), "cpu", "--route cascade");
    let (p, values) = (matrix(&estimate["estimate"]), log_likelihoods(&estimate));
    let own: f64 =
        triangle(4).map(|(i, j)| FOUR[i][j] * (p[(i, j)] / if i == j { 2.0 } else { 1.0 }).ln()).sum();
    assert!((own - number(&estimate["log_likelihood"])).abs() < 1e-9);
    assert!(values.is_sorted_by(|a, b| a >= b) && values[0] == estimate["log_likelihood"]);
}

#[test]
fn the_roots_are_critical_points_on_an_adapter() {
    let folder = Folder::new();
    let Some(_) = gpu() else { return };
    let estimate = check_four_by_four(&folder, "gpu", "--route cascade");
    assert!(number(&estimate["backend"]["device_steps"]) > 0.0);
}

#[test]
fn the_equations_have_the_known_ml_degrees() {
    let folder = Folder::new();
    let degrees: [&[usize]; 4] = [&[1], &[1, 1], &[1, 6, 1], &[1, 37, 37, 1]];
    let small =
        (1..).zip(degrees).flat_map(|(n, row)| (1..).zip(row).map(move |(r, &degree)| (n, r, degree)));
    for (n, r, degree) in small.chain([(5, 1, 1), (5, 2, 270), (5, 5, 1)]) {
        folder.write("system.txt", &folder.outcome(&format!("system mle {n} {r}")).1);
        assert_eq!(
            folder.json("solve system.txt")["solutions"].as_array().unwrap().len(),
            degree,
            "({n}, {r})"
        );
    }
}

#[test]
fn all_routes_agree_and_a_stall_is_admitted() {
    let folder = Folder::new();
    let wanted = log_likelihoods(&folder.mle(THREE, "--rank 2"));
    for (route, status, stopped) in [
        ("curve --trace-test", 0, "trace-test"),
        ("curve --method regeneration", 3, "stall"),
        ("curve --cone-start exact", 3, "stall"),
        ("monodromy --trace-test", 0, "trace-test"),
        ("monodromy", 3, "stall"),
    ] {
        let (found, out, err) = folder.outcome(&format!("mle counts.csv --rank 2 --json --route {route}"));
        assert_eq!(found, status, "{route}: {err}");
        let result: Value = serde_json::from_str(&out).unwrap();
        assert!(result["generic"]["stopped"] == stopped && result["critical"] == 6, "{route}");
        let values = log_likelihoods(&result);
        assert!(
            values.len() == wanted.len() && values.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-8)
        );
    }
}

#[test]
fn the_last_step_reaches_every_root() {
    let row = &Folder::new().json("bench --only likelihood --size small")["likelihood"][0];
    let columns = ["u_generation_roots", "u_generation_paths", "regeneration_roots", "regeneration_paths"];
    // The witness sets have 5, 2 and 4 points, and the last equation has the degrees 1, 2 and 1.
    assert_eq!(columns.map(|column| number(&row[column])), [6.0, 13.0, 6.0, 15.0]);
}

/// The last three categories of the paper's example are alike. Merging them changes the
/// log-likelihood by a constant, and keeps the critical points that treat them alike.
#[test]
fn the_papers_example_with_its_last_categories_merged() {
    let folder = Folder::new();
    let empirical = number(&folder.mle(PAPER, "--rank 6")["log_likelihood"]);
    assert!((empirical + 222.860).abs() < 1e-3);
    let merged = folder.mle("2,4,2,12\n4,2,2,18\n2,2,1,6\n12,18,6,27\n", "--rank 3");
    let shift = empirical - number(&merged["empirical_log_likelihood"]);
    let values = log_likelihoods(&merged);
    assert!((values[0] + shift + 222.901).abs() < 1e-3, "{values:?}");
    for wanted in [-222.979, -223.264] {
        assert_eq!(values.iter().filter(|&value| (value + shift - wanted).abs() < 1e-3).count(), 1);
    }
    // The paper prints this matrix first, beside the value that belongs to its third.
    let corner =
        DMatrix::from_row_slice(3, 3, &[0.046, 0.053, 0.030, 0.053, 0.053, 0.026, 0.030, 0.026, 0.024]);
    assert!((matrix(&merged["estimate"]).view((0, 0), (3, 3)) - corner).amax() < 1e-3);
}

#[test]
fn a_maximum_with_a_singular_leading_block_is_found() {
    let result = Folder::new().mle("1,2,3\n2,1,3\n3,3,7\n", "--rank 2");
    assert!((number(&result["log_likelihood"]) - number(&result["empirical_log_likelihood"])).abs() < 1e-9);
}

#[test]
fn special_counts_give_each_valid_point_once() {
    let folder = Folder::new();
    let uniform = [[1.0, 2.0, 2.0, 2.0], [2.0, 1.0, 2.0, 2.0], [2.0, 2.0, 1.0, 2.0], [2.0, 2.0, 2.0, 1.0]];
    let heavy_diagonal = uniform.map(|row| row.map(|count| if count == 1.0 { 2.0 } else { count }));
    for (counts, has_rank_one) in [(uniform, true), (heavy_diagonal, false)] {
        let result = folder.mle(&csv(counts), "--rank 2");
        let points: Vec<_> =
            result["valid_points"].as_array().unwrap().iter().map(|p| matrix(&p["matrix"])).collect();
        for (index, p) in points.iter().enumerate() {
            assert!(points[..index].iter().all(|other| (p - other).amax() > 1e-6));
            assert_critical(counts, &p.map(Complex64::from));
        }
        assert_eq!(result["valid_points"][0]["rank"] == 1, has_rank_one);
    }
}

#[test]
fn zero_counts_work() {
    let folder = Folder::new();
    // Two blocks of rank one make an empirical matrix of rank two.
    let blocks = folder.mle("1,2,0\n2,1,0\n0,0,4\n", "--rank 2");
    let wanted = DMatrix::from_row_slice(3, 3, &[0.25, 0.25, 0.0, 0.25, 0.25, 0.0, 0.0, 0.0, 1.0]);
    assert!((matrix(&blocks["estimate"]) - wanted).amax() < 1e-9);
    assert!(blocks["not_searched"].to_string().contains("zero counts"));

    let with_zero = number(&folder.mle("9,4,0\n4,7,1\n0,1,5\n", "--rank 2")["log_likelihood"]);
    let nearby = number(&folder.mle("9,4,1e-9\n4,7,1\n1e-9,1,5\n", "--rank 2")["log_likelihood"]);
    assert!((with_zero - nearby).abs() < 1e-6);

    let unseen = folder.mle(",a,b,c,d\na,9,0,4,2\nb,0,0,0,0\nc,4,0,7,1\nd,2,0,1,5\n", "--rank 2");
    assert!(unseen["warnings"].to_string().contains("category b has no counts"));
    let without = matrix(&unseen["estimate"]).remove_row(1).remove_column(1);
    assert!((without - matrix(&folder.mle(THREE, "--rank 2")["estimate"])).amax() < 1e-9);
}

#[test]
fn the_size_of_the_counts_does_not_matter() {
    let (folder, counts) = (Folder::new(), [[9.0, 4.0, 2.0], [4.0, 7.0, 1.0], [2.0, 1.0, 5.0]]);
    let plain = folder.mle(&csv(counts), "--rank 2");
    for factor in [1e-200, 1e12, 1e250] {
        let scaled = folder.mle(&csv(counts.map(|row| row.map(|count| count * factor))), "--rank 2");
        assert!((matrix(&scaled["estimate"]) - matrix(&plain["estimate"])).amax() < 1e-9);
        assert!((number(&scaled["log_likelihood"]) / factor - number(&plain["log_likelihood"])).abs() < 1e-9);
    }
    let lopsided = [[9e9, 4.0, 2e4], [4.0, 7.0, 1.0], [2e4, 1.0, 5.0]];
    assert_critical(
        lopsided,
        &matrix(&folder.mle(&csv(lopsided), "--rank 2")["estimate"]).map(Complex64::from),
    );
}

#[test]
fn rank_one_and_full_rank_have_closed_forms() {
    let folder = Folder::new();
    let independent = matrix(&folder.mle(&csv(FOUR), "--rank 1")["estimate"]);
    assert!(independent.rank(1e-12) == 1 && (independent.sum() - 2.0).abs() < 1e-12);
    assert_critical(FOUR, &independent.map(Complex64::from));
    let full = matrix(&folder.mle("1,2\n2,5\n", "--rank 2")["estimate"]);
    assert_eq!(full, DMatrix::from_row_slice(2, 2, &[0.25, 0.25, 0.25, 1.25]));
}

#[test]
fn a_generic_solution_and_a_checkpoint_are_reused() {
    let folder = Folder::new();
    let first = folder.mle(THREE, "--rank 2 --save-generic generic.json --checkpoint progress");
    for again in ["--generic generic.json", "--checkpoint progress"] {
        assert_eq!(folder.mle(THREE, &format!("--rank 2 {again}"))["valid_points"], first["valid_points"]);
    }
    let mut damaged: Value =
        serde_json::from_slice(&std::fs::read(folder.0.path().join("generic.json")).unwrap()).unwrap();
    damaged["solutions"][4] = damaged["solutions"][1].clone();
    folder.write("damaged.json", damaged.to_string());
    folder.write("four.csv", csv(FOUR));
    for (arguments, cause) in [
        ("counts.csv --generic damaged.json", "point 5 repeats"),
        ("four.csv --generic generic.json", "not one for 4×4 matrices of rank 2"),
        ("four.csv --checkpoint progress", "another system"),
    ] {
        let (status, _, err) = folder.outcome(&format!("mle {arguments} --rank 2"));
        assert!(status == 2 && err.contains(cause), "{err}");
    }
}

#[test]
fn bad_counts_and_ranks_are_refused() {
    let folder = Folder::new();
    for (counts, rank, cause) in [
        ("1,2\n3,4\n", 1, "counts.csv:2:1: the counts are not symmetric"),
        ("1,-2\n-2,4\n", 1, "cannot be negative"),
        (THREE, 0, "from 1 to 3, not 0"),
        (THREE, 4, "from 1 to 3, not 4"),
    ] {
        folder.write("counts.csv", counts);
        let (status, out, err) = folder.outcome(&format!("mle counts.csv --rank {rank}"));
        assert!(status == 2 && out.is_empty() && err.contains(cause), "{err}");
    }
}

//! `ugen certify`, run as a user runs it.

mod precise;

use serde_json::{Value, json};

use crate::support::{Folder, family};

fn ugen(arguments: &[&str], input: &str) -> (i32, String, String) {
    Folder::new().ugen(&arguments.join(" "), input).into()
}

fn certify(result: &str) -> (i32, Value) {
    let (status, out, errors) = ugen(&["certify", "-", "--json"], result);
    (status, serde_json::from_str(&out).expect(&errors))
}

fn solved(system: &str) -> String {
    ugen(&["solve", "-", "--json", "--backend", "cpu"], system).1
}

/// A result that lists these real points, and makes claims that must not be believed.
fn listing(system: &str, points: &[&[f64]]) -> String {
    let solution = |point: &&[f64]| json!({"x": point.iter().map(|&x| [x, 0.0]).collect::<Vec<_>>(), "real": true, "singular": false});
    let solutions: Vec<_> = points.iter().map(solution).collect();
    json!({"format": 1, "complete": true, "system": system, "solutions": solutions}).to_string()
}

/// The exit status, the counts `certified`, `distinct` and `real`, and `complete`.
fn counts(result: &str) -> (i32, [u64; 3], bool) {
    let (status, found) = certify(result);
    let counts = ["certified", "distinct", "real"].map(|name| found[name].as_u64().unwrap());
    (status, counts, found["complete"] == true)
}

fn verdicts(result: &str) -> Vec<String> {
    let (_, found) = certify(result);
    found["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["verdict"].as_str().unwrap().into())
        .collect()
}

#[test]
fn katsura_10_has_exactly_1024_roots_and_216_are_real() {
    let result = solved(include_str!("../../systems/katsura-10.txt"));
    assert_eq!(counts(&result), (0, [1024, 1024, 216], true));
    let summary = ugen(&["certify", "-"], &result).1;
    assert!(summary.contains("216 real, 808 not real\nProved complete"), "{summary}");
    let with_threads = |count| ugen(&["certify", "-", "--json", "--threads", count], &result);
    assert!(with_threads("1") == with_threads("5"));
}

#[test]
fn the_mixed_volume_proves_a_sparse_list_complete() {
    let bounds = |result: &str| {
        let found = certify(result).1;
        json!([found["distinct"], found["bezout_bound"], found["mixed_volume"], found["complete"]])
    };
    assert_eq!(bounds(&solved(&family("cyclic 5"))), json!([70, 120, 70, true]));
    // The roots with no zero coordinate meet their own bound, and are not all.
    let system = "x*y - x; x*y + y^2 - 2*y";
    assert_eq!(bounds(&listing(system, &[&[1.0, 1.0]])), json!([1, 4, 3, false]));
    assert_eq!(bounds(&listing(system, &[&[1.0, 1.0], &[0.0, 0.0], &[0.0, 2.0]])), json!([3, 4, 3, true]));
    // A term that nearly cancels has a root far away.
    assert_eq!(bounds(&listing("(x + 1)^2 - (1 + 1e-40)*x^2", &[&[-0.5]])), json!([1, 2, 2, false]));
    assert_eq!(bounds(&listing("hom_variable_group x, y; x - y", &[&[1.0, 1.0]])), json!([1, 1, null, true]));
}

#[test]
fn the_format_is_stable() {
    let (status, mut found) = certify(&listing("x^2 - 4", &[&[2.0], &[2.0], &[1.0]]));
    for point in &mut found["points"].as_array_mut().unwrap()[..2] {
        assert!((1e-300..1e-15).contains(&point["radius"][0].take().as_f64().unwrap()));
    }
    assert_eq!(found["reasons"].take().as_array().unwrap().len(), 2);
    let sample = json!({
        "format": 1, "variables": ["x"], "certified": 2, "distinct": 1, "real": 1, "nonreal": 0,
        "bezout_bound": 2, "mixed_volume": 2, "complete": false, "approximate": false, "reasons": null,
        "points": [
            {"verdict": "certified", "real": true, "center": [[2.0, 0.0]], "radius": [null]},
            {"verdict": "duplicate", "real": true, "center": [[2.0, 0.0]], "radius": [null], "overlaps": 0},
            {"verdict": "not-a-root", "real": null},
        ],
    });
    assert_eq!((status, found), (3, sample));
}

#[test]
fn a_non_root_is_not_counted() {
    let result = listing("x^2 - 4; y - x", &[&[2.0, 2.0], &[-2.0, -2.00001], &[0.0, 0.0], &[1e200, 1e200]]);
    assert_eq!(counts(&result), (3, [1, 1, 1], false));
    assert_eq!(verdicts(&result), ["certified", "not-a-root", "not-a-root", "not-a-root"]);
    // The residual is tiny, and the only roots are far away.
    assert_eq!(counts(&listing("1e-200*(x - 5)", &[&[1.0]])), (3, [0; 3], false));
}

#[test]
fn a_doubled_point_is_counted_once() {
    let root = 2f64.sqrt();
    assert_eq!(counts(&listing("x^2 - 2", &[&[root], &[root + 1e-10]])), (3, [2, 1, 1], false));
    let projective = "hom_variable_group x, y; x^2 - y^2";
    let result = listing(projective, &[&[1.0, -1.0], &[-1.0, 1.0], &[3.0, 3.0], &[-1e200, 1e200]]);
    assert_eq!(verdicts(&result), ["certified", "duplicate", "certified", "duplicate"]);
    assert_eq!(counts(&result), (3, [4, 2, 2], true));
}

#[test]
fn a_multiple_root_and_a_point_of_a_curve_are_not_counted() {
    let near = listing("x^2 - 4*x + 4", &[&[2.0], &[2.0 + 1e-9], &[2.0 - 1e-15]]);
    assert_eq!(verdicts(&near), ["unproved"; 3]);
    assert_eq!(counts(&solved("(x - 2)^2*(x + 1); y - x")), (3, [1, 1, 1], false));
    assert_eq!(verdicts(&listing("x*y; x*(y - 1)", &[&[0.0, 0.5]])), ["unproved"]);
}

#[test]
fn badly_scaled_and_ill_conditioned_roots_are_proved() {
    let product: Vec<_> = (1..=12).map(|k| format!("(x - {k})")).collect();
    assert_eq!(counts(&solved(&product.join("*"))), (0, [12; 3], true));
    let mut coefficients = vec![1i64];
    for k in 1..=15 {
        let shifted = [&[0], &coefficients[..]].concat();
        coefficients = shifted.iter().zip(coefficients.iter().chain(&[0])).map(|(a, b)| a - k * b).collect();
    }
    let terms: Vec<_> =
        coefficients.iter().enumerate().map(|(power, c)| format!("({c})*x^{power}")).collect();
    let roots: Vec<_> = (1..=15).map(|k| [f64::from(k) + 1e-9]).collect();
    let roots: Vec<_> = roots.iter().map(|root| &root[..]).collect();
    assert_eq!(counts(&listing(&terms.join(" + "), &roots)), (0, [15; 3], true));

    let close = listing("x^2 - 2.000000000001*x + 1.000000000001", &[&[1.0], &[1.000000000001]]);
    assert_eq!(counts(&close), (0, [2; 3], true));
    let scaled = listing("x - 1e30; y^2*x - 1e-10; z*x + z*y", &[&[1e30, 1e-20, 0.0], &[1e30, -1e-20, 0.0]]);
    assert_eq!(counts(&scaled), (0, [2; 3], true));
    assert_eq!(counts(&listing("1e250*(x + y - 3); 1e-250*(x - y - 1)", &[&[2.0, 1.0]])), (0, [1; 3], true));
}

#[test]
fn reality_is_proved_and_never_assumed() {
    let reality = |system, x| certify(&listing(system, &[&[x]])).1["points"][0].clone();
    assert_eq!(reality("x - 1 - 1e-12*I", 1.0)["real"], false);
    assert_eq!(reality("(x - 1)*(x - I)", 1.0)["real"], true);
    assert_eq!(reality("x - 1 - 1e-40*I", 1.0)["real"], false);
    assert_eq!(reality("x - 1 - 1e-200*I", 1.0)["real"], false);
    let undecided = reality("(3*x - 1)*(x - I)", 1.0 / 3.0);
    assert_eq!((&undecided["verdict"], &undecided["real"]), (&json!("certified"), &Value::Null));
    let pair =
        r#"{"format": 1, "system": "x^2 + 1e-40", "solutions": [{"x": [[0, 1e-20]]}, {"x": [[0, -1e-20]]}]}"#;
    assert_eq!(counts(pair), (0, [2, 2, 0], true));
    let noisy = r#"{"format": 1, "system": "x^2 - 2", "solutions": [{"x": [[1.41421356237, 1e-11]]}]}"#;
    assert_eq!(counts(noisy), (0, [1; 3], false));
}

#[test]
fn groups_and_irrational_coefficients() {
    let eigenpairs = "hom_variable_group x, y, z; variable_group s;
        2*x + y - s*x; x + 2*y + z - s*y; y + 2*z - s*z";
    assert_eq!(counts(&solved(eigenpairs)), (0, [3; 3], true));
    let result = solved("x^2 - 2^(1/2)");
    assert_eq!(counts(&result), (0, [2; 3], true));
    assert_eq!(certify(&result).1["approximate"], true);
    // The box allows for any 30-digit neighbours of the coefficients.
    let cancelling = listing("coefficients approximate; x + y - 1e20; y - 1e20", &[&[0.0, 1e20]]);
    assert!(certify(&cancelling).1["points"][0]["radius"][0].as_f64().unwrap() >= 2e-10);
}

#[test]
fn a_system_that_is_not_square_is_explained() {
    let (status, out, errors) = ugen(&["certify", "-"], &solved("x - 1; x^2 - 1"));
    assert_eq!(status, 3);
    assert!(out.starts_with("0 of 1 point certified") && errors.contains("not square"), "{out}{errors}");
}

#[test]
fn bad_input_is_refused() {
    let cases = [
        ("x^2 - 1".into(), "<stdin>:1:1"),
        (r#"{"format": 1, "solutions": []}"#.into(), "system"),
        (r#"{"format": 99, "system": "x", "solutions": []}"#.into(), "newer"),
        (listing("x +* 1", &[]), "system"),
        (listing("x; y", &[&[0.0]]), "1 coordinates, not 2"),
        (listing("parameter a; x - a", &[&[0.0]]), "`a`"),
        (listing("hom_variable_group x, y; x", &[&[0.0, 0.0]]), "projective"),
    ];
    for (input, cause) in cases {
        let (status, out, errors) = ugen(&["certify", "-"], &input);
        assert!(status == 2 && out.is_empty() && errors.contains(cause), "{input}: {errors}");
    }
}

#[test]
fn solve_certifies_and_draws_in_one_run() {
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("roots.svg");
    let arguments =
        ["solve", "-", "--backend", "cpu", "--json", "--certify", "--plot", picture.to_str().unwrap()];
    let (status, out, _) = ugen(&arguments, "x^3 - 2");
    let result: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((status, &result["certificate"]), (0, &certify(&out).1));
    assert_eq!(result["certificate"]["distinct"], 3);
    assert!(std::fs::read_to_string(&picture).unwrap().contains("2 not real"));
    let (status, out, _) =
        ugen(&arguments[..4].iter().copied().chain(["--certify"]).collect::<Vec<_>>(), "x^2");
    assert!(status == 3 && out.contains("0 of 1 point certified"), "{out}");
}

//! Solution sets of positive dimension, and the commands on saved results.

use serde_json::Value;
use ugen::{Options, Solutions, System};

use crate::support::{Folder, assert_roots, cpu, family, gpu, is_near, shapes, solve};

const TWISTED_CUBIC: &str = "y - x^2; z - x*y; x*z - y^2";

#[track_caller]
fn decompose(text: &str, options: &Options) -> Solutions {
    let result = ugen::decompose(&System::parse(text).unwrap(), options).unwrap();
    assert!(
        result.complete && result.components.iter().all(|component| component.irreducible),
        "{text}: {:?}",
        result.reasons
    );
    result
}

fn adjacent_minors(n: usize) -> String {
    (1..n).map(|i| format!("a{i}*b{} - a{}*b{i};", i + 1, i + 1)).collect()
}

#[test]
fn the_twisted_cubic_comes_from_its_three_quadrics() {
    let projective = "hom_variable_group w, x, y, z; w*y - x^2; w*z - x*y; x*z - y^2";
    for (seed, text) in (0..6).zip([TWISTED_CUBIC, projective].iter().cycle()) {
        let result = decompose(text, &cpu(seed));
        assert_eq!((shapes(&result), result.solutions.len()), (vec![(1, 3)], 0));
    }
}

#[test]
fn a_surface_curves_and_a_point_are_told_apart() {
    let (a, b, c) = (["y - x^2", "z - x^3"], ["x - 2", "y - 1"], ["x - 3", "y - 5", "z - 7"]);
    let products = a.iter().flat_map(|a| {
        b.iter().flat_map(move |b| c.map(|c| format!("(x^2 + y^2 + z^2 - 1)*({a})*({b})*({c});")))
    });
    let text: String = products.collect();
    for seed in 0..3 {
        let result = decompose(&text, &cpu(seed));
        assert_eq!(shapes(&result), [(2, 2), (1, 3), (1, 1)]);
        assert_roots(&result, &[([3.0, 5.0, 7.0], 1)]);
    }
    assert_eq!(shapes(&solve(&text)), [(2, 2), (1, 4)]);
}

#[test]
fn adjacent_minors_have_fibonacci_many_components() {
    for (n, count) in (3..=8).zip([2, 3, 5, 8, 13, 21]) {
        let found = shapes(&decompose(&adjacent_minors(n), &cpu(n as u64)));
        assert!(found.len() == count && found.iter().all(|shape| shape.0 == n + 1), "{found:?}");
        assert_eq!(found.iter().map(|shape| shape.1).sum::<usize>(), 1 << (n - 1));
    }
}

#[test]
fn planes_that_meet_at_infinity_in_a_singular_curve_are_found_for_every_seed() {
    let text = "d := a*e - b*c; d^2 + 0.3*d*a + 1.7*a*c + 0.9*b*e; 1.1*d^2 - 0.7*d*e + a*e + 1.3*b*c; 0.6*d^2 + d*b - 2.1*a*c + b*c; d^2 + d*c + 0.4*b*e - a*e";
    let first = decompose(text, &cpu(0));
    assert_eq!(shapes(&first), [(2, 1), (2, 1)]);
    for seed in 1..12 {
        let other = decompose(text, &cpu(seed));
        assert_eq!((shapes(&other), other.solutions.len()), (shapes(&first), first.solutions.len()));
    }
}

#[test]
fn the_gpu_decomposes_too() {
    let Some(options) = gpu() else { return };
    assert_eq!(shapes(&decompose(&family("cyclic 4"), &options)), [(1, 2), (1, 2)]);
}

#[test]
fn multiple_components_have_their_multiplicity() {
    let cases = [
        ("(x - y)^2; z - x", vec![(1, 1, 2)]),
        ("(x^2 + y^2 - 1)^3*(x - 2*y)", vec![(1, 2, 3), (1, 1, 1)]),
        ("(x*y - 1)^2; (z - x)^2*(z + 3)", vec![(1, 2, 4), (1, 2, 2)]),
    ];
    for (seed, (text, wanted)) in (0..6).zip(cases.iter().cycle()) {
        let found = decompose(text, &cpu(seed)).components;
        assert_eq!(
            &found.iter().map(|c| (c.dimension, c.degree, c.multiplicity)).collect::<Vec<_>>(),
            wanted,
            "{text}"
        );
    }
}

#[test]
fn components_that_need_several_deflations_are_tracked() {
    let cases = [
        ("(2 - l)*x + y; (2 - l)*y + z; (2 - l)*z", vec![(1, 1); 2]),
        (
            "a^3 + 2*a*b*c + b*c*d; b*(a^2 + a*d + b*c + d^2); c*(a^2 + a*d + b*c + d^2); a*b*c + 2*b*c*d + d^3",
            vec![(2, 2)],
        ),
        ("2*y^2 - 4*l*x; l*z^2 - 2*l*y - 3*l + 4*x*y; l*y*z; y*z^2 - 2*x^2 - y^2 - 3*y", vec![(1, 1); 3]),
    ];
    for (text, wanted) in cases {
        (0..8).for_each(|seed| assert_eq!(shapes(&decompose(text, &cpu(seed))), wanted, "{text}"));
    }
}

#[test]
fn a_far_singular_end_is_parted_from_the_paths_that_diverge_beside_it() {
    let text = "2*w^2*x + 2*w^2*z - 4*w^2 + x*y*z - 2*x + y*z^2 - 2*y*z - 2*z + 4;
        4*w^2*z^2 + 6*w^2*z + 2*y*z^3 + 3*y*z^2 - 4*z^2 - 6*z;
        10*w^2*x*z + 4*w^2*z - 2*w^2 + 5*x*y*z^2 - 10*x*z + 2*y*z^2 - y*z - 4*z + 2;
        2*x*z^2 + 3*x*z + 2*z^3 - z^2 - 6*z; 2*w*z^3 + 3*w*z^2 - 2*x^2*z^2 - 3*x^2*z - 4*z^3 - 6*z^2";
    (0..3)
        .for_each(|seed| assert_eq!(shapes(&decompose(text, &cpu(seed))), [(2, 2), (2, 1), (2, 1), (1, 4)]));
}

#[test]
fn points_on_a_component_are_not_isolated() {
    for (seed, text) in (0..9).zip(["x^2; x*y", "x^3; x^2*y", "(y^2 - x^3)*x; (y^2 - x^3)*y"].iter().cycle())
    {
        let result = decompose(text, &cpu(seed));
        assert_eq!((result.components.len(), result.solutions.len()), (1, 0), "{text}");
    }
    // A singular point beside a curve is isolated all the same.
    assert_roots(&decompose("(x - y)*(x - 1)^2; (x - y)*(y - 1.001)", &cpu(0)), &[([1.0, 1.001], 2)]);
}

#[test]
fn half_a_system_and_then_the_rest_is_the_whole() {
    let systems = [
        "x^2 + y^2 + z^2 - 4; x*y - 1; x + y + z - 1; x^3 + x^2*y + x^2*z - x^2",
        "a + b + c + d; a*b + b*c + c*d + d*a; a*b*c + b*c*d + c*d*a + d*a*b; a*b*c*d - 1",
        "(x - 1)^2; (y - x)^3; z^2 - y; z^4 - y^2",
        "x*z; y*z; (x - 1)*(z - 2); y*(x - y)",
        "x^2*(x - 1); y^2 - 4; x*(y - 2); x*(x - 1)",
        "(x - y)^2; z - x; x - y; z^2 - 1e6",
    ];
    for text in systems {
        let (folder, equations): (_, Vec<_>) = (Folder::new(), text.split(';').collect());
        let whole = solve(text);
        let first = format!("variable_group {}; {}", whole.variables.join(", "), equations[..2].join(";"));
        folder.ugen("solve - --json --output half.json", &first).json();
        let ran = folder.ugen("intersect half.json - --json", &equations[2..].join(";"));
        ran.json();
        let pieced = Solutions::from_json(ran.out.as_bytes()).unwrap();
        assert_eq!(
            (shapes(&pieced), pieced.solutions.len()),
            (shapes(&whole), whole.solutions.len()),
            "{text}"
        );
        for wanted in &whole.solutions {
            let is_same = |found: &ugen::Solution| {
                (0..wanted.x.len()).all(|i| (found.x[i] - wanted.x[i]).norm() < 1e-9)
                    && found.multiplicity == wanted.multiplicity
            };
            assert!(pieced.solutions.iter().any(is_same), "{text}: {wanted:?} in {:?}", pieced.solutions);
        }
    }
}

#[test]
fn samples_are_members_and_nearby_points_are_not() {
    let projective = "hom_variable_group x, y, z; (x^2 + y^2 - z^2)*(x - y)^2";
    for text in ["z*(x^2 + y^2 - 1); z*(z - x^3)", projective] {
        let folder = Folder::new();
        folder.ugen("decompose - --json -o result.json", text).json();
        let mut samples =
            folder.ugen("sample result.json --count 3 --json -o points.json --seed 5", "").json();
        let answers = folder.ugen("member result.json points.json --json", "").json();
        assert_eq!(answers["points"].as_array().unwrap().len(), 6);
        for (index, sample) in samples["solutions"].as_array_mut().unwrap().iter_mut().enumerate() {
            assert!(sample["residual"].as_f64().unwrap() < 1e-12);
            assert_eq!(
                answers["points"][index]["components"],
                Value::from(vec![sample["component"].clone()])
            );
            for (coordinate, shift) in [(0, 1e-4), (2, 3e-4)] {
                sample["x"][coordinate][0] = (sample["x"][coordinate][0].as_f64().unwrap() + shift).into();
            }
        }
        let answers = folder.ugen("member result.json - --json", &samples.to_string()).json();
        assert!(answers["points"].as_array().unwrap().iter().all(|point| point["member"] == false));
    }
}

#[test]
fn a_result_in_format_1_still_opens() {
    let text = include_str!("../samples/result-format-1.json");
    let saved = Solutions::from_json(text.as_bytes()).unwrap();
    assert_eq!((shapes(&saved), saved.components[1].multiplicity), (vec![(1, 2), (1, 1)], 2));
    assert!(is_near(&saved.solutions[0].x, &[0.25, 0.5, 1.0].map(Into::into), 1e-12));
    let folder = Folder::new();
    folder.write("saved.json", text);
    let answers = folder.ugen("member saved.json -", "x,y,z\n3,4,5\n2,2,7\n1,2,4\n1,2,3\n").out;
    let wanted = ["on component 1", "on component 2", "an isolated solution", "not a solution"];
    assert!(
        answers.lines().count() == 4
            && answers.lines().zip(wanted).all(|(line, wanted)| line.contains(wanted)),
        "{answers}"
    );
    assert_eq!(
        folder.ugen("intersect saved.json - --json", "z - 2*y").json()["solutions"].as_array().unwrap().len(),
        4
    );
}

#[test]
fn a_truncated_foreign_or_edited_result_is_refused() {
    let folder = Folder::new();
    let good = folder.ugen("solve - --json", TWISTED_CUBIC).out;
    let cases = [
        (good[..good.len() / 2].to_string(), "cut off"),
        ("{\"name\": \"something else\"}".into(), "not a ugen result"),
        (TWISTED_CUBIC.into(), "bad.json:1:1"),
        (good.replace("\"format\":1", "\"format\":99"), "newer ugen"),
        (good.replace("x^2", "x^3"), "does not solve"),
        (good.replace("\"dimension\":1", "\"dimension\":7"), "damaged"),
    ];
    for (text, cause) in cases {
        folder.write("bad.json", text);
        folder.ugen("sample bad.json", "").assert_refused(2, cause);
    }
}

#[test]
fn a_curve_that_is_nearly_a_union_of_lines_is_irreducible() {
    for (text, degree) in [
        ("(x - 500000)^2 + (y - 4000000)^2 - 100", 2),
        ("(x - 300)^2 + (y - 300)^2 - 1", 2),
        ("(x - 1)*(y - 2)*(x + y) - 1e-7", 3),
    ] {
        let result = ugen::decompose(&ugen::System::parse(text).unwrap(), &cpu(0)).unwrap();
        assert!(result.complete && shapes(&result) == [(1, degree)], "{text}");
    }
}

#[test]
fn far_points_are_members_only_if_they_are_close_for_their_size() {
    let folder = Folder::with(&[("f.txt", "y - x^2"), ("points.csv", "x,y\n0,1e8\n1e4,1e8\n")]);
    folder.json("solve f.txt --output f.json");
    let points = &folder.json("member f.json points.csv")["points"];
    assert!(points[0]["member"] == false && points[1]["member"] == true, "{points}");
}

#[test]
fn components_that_run_close_together_are_kept_apart() {
    let pairs = [
        ("(x - 100)^2 + y^2 - 1", "3", 2),
        ("x*y - 1", "0.001", 2),
        ("x^2 + y^2 - 1", "0.02", 2),
        ("x^2 + y^2 - 1", "1e-5", 2),
        ("x^2 + y^2 - 1", "1e-8", 2),
        ("y^2 - x^3 - x", "0.01", 3),
    ];
    for (curve, gap, degree) in pairs {
        for seed in 0..8 {
            let result = decompose(&format!("({curve})*({curve} - {gap})"), &cpu(seed));
            assert_eq!(shapes(&result), [(1, degree); 2], "{curve}, {gap}, seed {seed}");
        }
    }
}

#[test]
fn samples_and_membership_keep_to_one_of_two_close_circles() {
    let folder = Folder::with(&[("circles.txt", "(x^2 + y^2 - 1)*(x^2 + y^2 - 1.001)")]);
    assert_eq!(folder.outcome("decompose circles.txt --output circles.json").0, 0);
    assert_eq!(folder.outcome("sample circles.json --component 1 --count 300 --output points.json").0, 0);
    let samples: Value = serde_json::from_str(&folder.read("points.json")).unwrap();
    let square = |sample: &Value| {
        let x: [ugen::Complex64; 2] = serde_json::from_value(sample["x"].clone()).unwrap();
        x[0] * x[0] + x[1] * x[1]
    };
    let squares: Vec<_> = samples["solutions"].as_array().unwrap().iter().map(square).collect();
    assert!(squares.len() == 300 && squares.iter().all(|square| (square - squares[0]).norm() < 1e-6));
    let located = folder.json("member circles.json points.json");
    let on_the_first = |point: &&Value| point["components"] == serde_json::json!([1]);
    assert_eq!(located["points"].as_array().unwrap().iter().filter(on_the_first).count(), 300);
}

#[test]
fn more_equations_than_the_codimension_do_not_make_a_set_multiple() {
    for seed in 0..4 {
        let axes = decompose("x*y; x*z; y*z", &cpu(seed));
        assert!(shapes(&axes) == [(1, 1); 3] && axes.components.iter().all(|axis| axis.multiplicity == 1));
        let corners = [([1.0, 0.0, 0.0], 1), ([0.0, 1.0, 0.0], 1), ([0.0, 0.0, 1.0], 1)];
        assert_roots(&decompose("x*y; x*z; y*z; x + y + z - 1", &cpu(seed)), &corners);
    }
}

#[test]
fn a_high_power_of_a_factor_needs_no_deflation() {
    let result = decompose("x^16*y", &cpu(0));
    assert_eq!(result.components.iter().map(|line| line.multiplicity).collect::<Vec<_>>(), [16, 1]);
    assert_roots(&decompose("x^12*(x - 1); x^12*(y - 1)", &cpu(0)), &[([1.0, 1.0], 1)]);
}

#[test]
fn a_tiny_constant_term_keeps_a_curve_irreducible() {
    for (text, degree) in [("(x - y)*(x + y - 1) - 1e-20", 2), ("x*y*(x + y - 1)*(x - y - 2) - 1e-16", 4)] {
        (0..4).for_each(|seed| assert_eq!(shapes(&decompose(text, &cpu(seed))), [(1, degree)], "{text}"));
    }
    assert_eq!(shapes(&decompose("(x - 1e-10)*(y - 1)*(x + y - 1)", &cpu(0))), [(1, 1); 3]);
}

#[test]
fn close_circles_are_two_components() {
    let circles = System::parse("(x^2 + y^2 - 1)*(x^2 + y^2 - 1 - 1e-9)").unwrap();
    for seed in 0..6 {
        let result = ugen::decompose(&circles, &cpu(seed)).unwrap();
        assert!(result.complete && shapes(&result) == [(1, 2); 2], "seed {seed}");
    }
}

#[test]
fn each_isolated_solution_is_a_member_within_the_tolerance_and_not_beyond() {
    let folder = Folder::with(&[("f.txt", &family("katsura 7"))]);
    let mut result = folder.json("solve f.txt --output f.json");
    for (shift, is_member) in [(1e-9, true), (1e-6, false)] {
        for solution in result["solutions"].as_array_mut().unwrap() {
            solution["x"][1][0] = (solution["x"][1][0].as_f64().unwrap() + shift).into();
        }
        folder.write("moved.json", result.to_string());
        let answers = folder.json("member f.json moved.json");
        assert_eq!(
            answers["points"].as_array().unwrap().iter().filter(|own| own["isolated"] == is_member).count(),
            128
        );
    }
}

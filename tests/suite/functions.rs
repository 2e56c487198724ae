//! Quotients, roots and angles of unknowns, and functions of parameters.

use std::f64::consts::PI;

use serde_json::Value;
use ugen::{Complex64, GenericSolution, RowStatus, Search, Solutions, System};

use crate::known_roots::dice;
use crate::support::{Folder, assert_roots, cpu, is_near, shapes, solve, solve_with};

/// A term in `x`, `y` and the angle `t`, as text and as a function.
type Term = (&'static str, fn([Complex64; 3]) -> Complex64);

/// One for each equation, so that the solutions are finitely many.
const LEADING: [Term; 3] = [("x", |[x, _, _]| x), ("y", |[_, y, _]| y), ("cos(t)", |[_, _, t]| t.cos())];
const TERMS: [Term; 14] = [
    ("y*x", |[x, y, _]| x * y),
    ("1/x", |[x, _, _]| 1.0 / x),
    ("y^-2", |[_, y, _]| y.powi(-2)),
    ("x/(1 + y)", |[x, y, _]| x / (1.0 + y)),
    ("(x^2 - y^2)/(x + y)", |[x, y, _]| (x * x - y * y) / (x + y)),
    ("1/(x + 1/y)", |[x, y, _]| 1.0 / (x + 1.0 / y)),
    ("sqrt(x)", |[x, _, _]| x.sqrt()),
    ("(x + y)^0.5", |[x, y, _]| (x + y).sqrt()),
    ("y^(1/3)", |[_, y, _]| y.powf(1.0 / 3.0)),
    ("1/sqrt(y)", |[_, y, _]| 1.0 / y.sqrt()),
    ("sin(t)", |[_, _, t]| t.sin()),
    ("x*cos(t)", |[x, _, t]| x * t.cos()),
    ("cos(2*t + 1)", |[_, _, t]| (2.0 * t + 1.0).cos()),
    ("tan(t)", |[_, _, t]| t.tan()),
];

#[test]
fn a_known_solution_is_found_and_each_listed_one_solves_the_equations_as_written() {
    for (case, mut dice) in dice::cases(40).enumerate() {
        let known = [dice.draw(3..40), dice.draw(3..40), dice.draw(-30..30)]
            .map(|tenths: i32| f64::from(tenths) / 10.0 + 0.03);
        let mut equations = Vec::new();
        for own in LEADING {
            let drawn = [own, TERMS[dice.draw(0..TERMS.len())], TERMS[dice.draw(0..TERMS.len())]];
            equations.push(drawn.map(|term| (f64::from(dice.draw(101..999)) / 100.0, term)));
        }
        let side = |terms: &[(f64, Term); 3]| terms.map(|(c, term)| format!("{c}*({})", term.0)).join(" + ");
        let at_known = |side: &str| {
            let [x, y, t] = known.map(|own| format!("({own:.2})"));
            side.replace('x', &x)
                .replace('y', &y)
                .replace("(t)", &format!("({t})"))
                .replace("*t ", &format!("*{t} "))
        };
        let text: String =
            equations.iter().map(side).map(|side| format!("{side} = {};", at_known(&side))).collect();
        let (result, known) = (
            solve_with(&format!("variable_group x, y, t; {text}"), &cpu(case as u64)),
            known.map(Complex64::from),
        );
        assert!(result.solutions.iter().any(|own| own.real && is_near(&own.x, &known, 1e-8)), "{text}");
        for solution in &result.solutions {
            let x = [solution.x[0], solution.x[1], solution.x[2]];
            assert!(-PI < x[2].re && x[2].re <= PI, "{text}");
            for terms in &equations {
                let values: Vec<_> =
                    terms.iter().flat_map(|(c, term)| [c * term.1(x), -c * term.1(known)]).collect();
                assert!(
                    values.iter().sum::<Complex64>().norm()
                        < 1e-7 * values.iter().map(|own| own.norm()).sum::<f64>(),
                    "{text} at {x:?}"
                );
            }
        }
    }
}

#[test]
fn a_pole_is_neither_a_solution_nor_a_set() {
    assert_roots(&solve("(x^2 - 1)/(x - 1) = y; y = 2 + (x - 1)*(x - 3)"), &[([4.0, 5.0], 1)]);
    let result = solve("(x - y)*(x - 2)/(x - y) = 0; (x - y)*(y - 3)/(y - x)");
    assert_roots(&result, &[([2.0, 3.0], 1)]);
    assert_eq!(shapes(&result), []);
    assert_roots(&solve("(x - 1 - 1e-25)/(x - 1)"), &[([1.0], 1)]);
    let zero = System::parse("parameter a; a/x + x^2 - x").unwrap().with_values([("a", 0.0)]).unwrap();
    assert_roots(&solve(&zero.to_string()), &[([1.0], 1)]);
    assert_eq!(shapes(&solve("y = 1/x")), [(1, 2)]);
}

#[test]
fn roots_are_principal_even_on_their_cut() {
    let other = solve("sqrt(x + 3) + 2");
    assert!(other.solutions.is_empty() && other.warnings.concat().contains("left out: 1"));
    assert_roots(&solve("sqrt(x) = 2*I"), &[([-4.0], 1)]);
    assert_roots(&solve("x^(1/3) = 1 + sqrt(3)*I"), &[([-8.0], 1)]);
    assert_roots(&solve("sqrt(x)*(x - 4)"), &[([0.0], 1), ([4.0], 1)]);
    for (text, count) in [
        ("sqrt(x) = -2*I", 0),
        ("sqrt(x) = 1e-20 - 2*I", 1),
        ("sqrt(x) = 2*I - 1e-20", 0),
        ("x^(1/3) = -2", 0),
        ("x^(1/3) = 1 - sqrt(3)*I", 0),
    ] {
        assert_eq!(solve(text).solutions.len(), count, "{text}");
    }
    assert!(!ugen::solve(&System::parse("sqrt(x) + y").unwrap(), &cpu(0)).unwrap().complete);
}

#[test]
fn angles_come_back_in_one_turn_with_their_digits() {
    assert_roots(&solve("sin(t)"), &[([0.0], 1), ([PI], 1)]);
    assert_roots(&solve("cos(t) = -1"), &[([PI], 2)]);
    assert!(
        solve("cos(t) = 2")
            .solutions
            .iter()
            .all(|own| !own.real && (own.x[0].im.abs() - 2f64.acosh()).abs() < 1e-14)
    );
    let result = solve_with("tan(t) = 1; x*sin(t) = 1/sqrt(2)", &cpu(0).digits(30));
    let first = result.solutions.iter().find(|own| own.x[0].re > 0.0).unwrap().precise.clone().unwrap();
    assert_eq!(
        first,
        [["7.85398163397448309615660845820e-1", "0"], ["1.00000000000000000000000000000", "0"]]
    );
}

#[test]
fn a_sweep_follows_every_branch_and_computes_functions_of_parameters() {
    let family = System::parse("parameter p, q; sqrt(x) = p - exp(-1/q); cos(t + p) = 1/q").unwrap();
    let rows = [[3.0, 2.0], [-3.0, 2.0], [3.0, 0.0]];
    let mut sweep = ugen::sweep(&family, rows, &cpu(0));
    let first: Vec<_> = sweep.by_ref().map(Result::unwrap).collect();
    let mut saved = Vec::new();
    sweep.generic().unwrap().write_json(&mut saved).unwrap();
    let generic = GenericSolution::from_json(&saved).unwrap();
    let again: Vec<_> =
        ugen::sweep(&family, rows, &cpu(1)).starting_from(&generic).map(Result::unwrap).collect();
    for found in [first, again] {
        let wanted = [PI / 3.0 - 3.0, (3.0 - (-0.5f64).exp()).powi(2)].map(Complex64::from);
        assert!(
            found[0].solutions.len() == 2
                && found[0].solutions.iter().any(|own| own.real && is_near(&own.x, &wanted, 1e-12))
        );
        assert!(found[1].complete && found[1].solutions.is_empty());
        assert!(found[2].status == RowStatus::Incomplete && found[2].reasons.concat().contains("by zero"));
    }
}

#[test]
fn monodromy_gives_solutions_that_certify_and_start_a_sweep() {
    let folder = Folder::with(&[
        ("switch.txt", "parameter a, b; u = a/(1 + v^2); v = sqrt(b)/(1 + u^3)"),
        ("rows.csv", "a,b\n10,64\n"),
    ]);
    let generic = folder.json("monodromy switch.txt --output generic.json");
    assert_eq!(
        (generic["solutions"].as_array().unwrap().len(), &generic["variables"]),
        (7, &serde_json::json!(["u", "v"]))
    );
    assert_eq!(folder.json("certify generic.json")["distinct"], 7);
    let row = folder.json("sweep switch.txt rows.csv --generic generic.json --positive");
    assert_eq!(row["solutions"].as_array().unwrap().len(), 3);
    let started = Search::default().start(vec![2.0.into()], vec![vec![(PI / 3.0).into()]]);
    let found =
        ugen::monodromy(&System::parse("parameter a; a*cos(t) = 1").unwrap(), &started, &cpu(0)).unwrap();
    assert_eq!(found.result.solutions.len(), 2);
}

#[test]
fn a_saved_result_keeps_its_equations_and_is_certified_in_its_own_variables() {
    let sample = include_str!("../samples/result-functions-format-1.json");
    let opened = Solutions::from_json(sample.as_bytes()).unwrap();
    assert_eq!(serde_json::to_value(&opened).unwrap(), serde_json::from_str::<Value>(sample).unwrap());
    let text = opened.system().unwrap().to_string();
    assert_eq!(text, "variable_group t, x;\n(3*cos(t) + sqrt(x)) - 2;\nx*sin(t) - (1/x);\n");
    let folder = Folder::with(&[("sample.json", sample)]);
    let proved = folder.json("certify sample.json");
    assert_eq!(
        (&proved["distinct"], &proved["variables"]),
        (&opened.solutions.len().into(), &serde_json::json!(["t", "x"]))
    );
    assert_eq!(proved["real"], opened.solutions.iter().filter(|own| own.real).count());
    for (point, solution) in proved["points"].as_array().unwrap().iter().zip(&solve(&text).solutions) {
        let center: Vec<Complex64> = serde_json::from_value(point["center"].clone()).unwrap();
        assert!(point["radius"][0].as_f64().unwrap() < 1e-9 && center.len() == solution.x.len());
        assert!(opened.solutions.iter().any(|own| is_near(&own.x, &center, 1e-9)));
    }
    // This point solves the equation with the other square root.
    folder.write("other.json", r#"{"format":1,"system":"sqrt(x) + 2","solutions":[{"x":[[4.0,0.0]]}]}"#);
    assert_eq!(folder.outcome("certify other.json").0, 3);
}

#[test]
fn a_generic_solution_with_its_other_branches_opens() {
    let generic =
        GenericSolution::from_json(include_bytes!("../samples/generic-functions-format-1.json")).unwrap();
    let family = generic.result.system().unwrap();
    let row = ugen::sweep(&family, [[6.0]], &cpu(0)).starting_from(&generic).next().unwrap().unwrap();
    assert!(row.complete && row.solutions.len() == 1 && is_near(&row.solutions[0].x, &[4.0.into()], 1e-12));
}

#[test]
fn a_command_that_needs_polynomials_says_so() {
    let folder = Folder::with(&[
        ("f.txt", "y = 1/x"),
        ("more.txt", "x = 2"),
        ("p.csv", "x,y\n1,1\n"),
        ("h.txt", "pathvariable t; 1/x = t; y = 1"),
    ]);
    folder.json("solve f.txt --output f.json");
    folder.json("solve -e x+y --output line.json");
    for arguments in [
        "decompose f.txt",
        "count f.txt",
        "solve f.txt --format phcpack",
        "intersect f.json more.txt",
        "intersect line.json f.txt",
        "member f.json p.csv",
        "sample f.json",
        "track h.txt --start p.csv",
    ] {
        folder.ugen(arguments, "").assert_refused(2, "needs polynomials");
    }
}

/// The critical points of a product of powers of `z - z'`, for `n` points that move and those at 0 and 1.
fn scattering(n: usize, weight: impl Fn(usize, usize) -> i32, more: &str) -> String {
    let point = |k: usize| if k < 2 { k.to_string() } else { format!("z{k}") };
    let equation = |i: usize| {
        let terms = (0..n + 2).filter(|&j| j != i);
        let terms = terms.map(|j| format!("({})/(z{i} - {})", weight(i.min(j), i.max(j)), point(j)));
        format!("{}{more};", terms.collect::<Vec<_>>().join(" + "))
    };
    (2..n + 2).map(equation).collect()
}

#[test]
fn shared_poles_cost_no_paths() {
    let text = scattering(5, |i, j| (1 + (7 * i + 3 * j * j + i * j) % 11) as i32, "");
    for seed in 0..3 {
        let result = solve_with(&text, &cpu(seed));
        assert_eq!((result.solutions.len(), result.basis), (120, Some(ugen::Basis::TraceTest)));
        // With positive weights there is one in each bounded chamber.
        assert!(
            result.solutions.iter().all(|own| own.real && own.x.iter().all(|z| 0.0 < z.re && z.re < 1.0))
        );
        assert_eq!(result.paths.at_infinity, 0);
    }
}

#[test]
fn numerators_that_lose_solutions_to_a_pole_are_solved_as_they_are() {
    let weight = |i, j| {
        if (i, j) == (0, 2) {
            -3
        } else if (i, j) == (0, 3) {
            1
        } else if (i, j) == (2, 3) {
            2
        } else {
            (3 + 5 * i + j * j) as i32
        }
    };
    let text = scattering(4, weight, " + 1");
    let (auto, plain) =
        (solve_with(&text, &cpu(0)), solve_with(&text, &cpu(0).method(ugen::Method::UGeneration)));
    assert!(auto.solutions.len() < 120 && auto.basis != Some(ugen::Basis::TraceTest));
    crate::support::assert_same_roots(&auto, &plain);
}

//! Digits beyond `f64`, and the reasons why a result is complete.

use num_bigint::BigInt;
use serde_json::json;
use ugen::{Basis, Error, Solutions, System};

use crate::support::{Folder, cpu, family, shapes, solve, solve_with};

const GAS: &str =
    "CO^2*O2 = 9.5e-51*CO2^2; H2^2*O2 = 1.7e-46*W^2; CO + CO2 = 1; H2 + W = 2; CO + 2*CO2 + W + 2*O2 = 5";

/// The square root of a number from 2 to 99, rounded to so many digits.
fn square_root(square: u32, digits: usize) -> String {
    let twice = (BigInt::from(4 * square) * BigInt::from(100).pow(digits as u32 - 1)).sqrt();
    let text = ((twice + 1u32) / 2u32).to_string();
    format!("{}.{}", &text[..1], &text[1..])
}

/// Each solution's real parts, sorted.
fn real_digits(result: &Solutions) -> Vec<Vec<String>> {
    assert!(result.solutions.iter().flat_map(|s| s.precise.iter().flatten()).all(|[_, im]| im == "0"));
    let of =
        |solution: &ugen::Solution| solution.precise.iter().flatten().map(|[re, _]| re.clone()).collect();
    let mut all: Vec<Vec<String>> = result.solutions.iter().map(of).collect();
    all.sort();
    all
}

#[test]
fn regular_and_singular_roots_are_right_in_every_digit() {
    for (power, digits) in [(1, 5), (1, 40), (1, 1000), (2, 25), (3, 100)] {
        let result =
            solve_with(&format!("(x^2 - 2)^{power}; y - x*sqrt(3); z*(x + 5)"), &cpu(1).digits(digits));
        let signed = |sign: &str| {
            vec![
                format!("{sign}{}", square_root(2, digits)),
                format!("{sign}{}", square_root(6, digits)),
                "0".into(),
            ]
        };
        assert_eq!(real_digits(&result), [signed("-"), signed("")], "power {power}");
        assert!(result.solutions.iter().all(|solution| solution.multiplicity == power));
    }
}

#[test]
fn digits_past_the_limit_are_refused() {
    let system = System::parse("x^2 - 2").unwrap();
    for digits in [0, 1001] {
        assert!(matches!(ugen::solve(&system, &cpu(0).digits(digits)), Err(Error::Invalid(_))));
        Folder::new().ugen(&format!("solve - --digits {digits}"), "x^2 - 2").assert_refused(2, "1000");
    }
}

#[test]
fn digits_come_unasked_only_where_f64_fails() {
    let close = real_digits(&solve("(x - 1)*(x - 1 - 1e-30)*(x - 5)"));
    assert!(close[0].is_empty() && close[1][0].trim_end_matches('0') == "1.");
    assert_eq!(close[2][0].trim_end_matches('0'), format!("1.{}1", "0".repeat(29)));
    // One of these roots is off by more in `f64` than it is from its neighbours.
    let crowd = "x - 9/7; (y + 3*x + 1/7)*(y + 3*x + 13/7)*((y + 3*x + 1.1/7)^2 + 1.21e-16/49); \
                 (z + 2*x - 11/7)*(z + 2*x - 11/7 - 1e-32)*(z + 2*x - 11/7 - 4e-32)";
    assert!(solve_with(crowd, &cpu(63883)).solutions.iter().all(|solution| solution.precise.is_some()));
    let huge = solve("(x - 1e160)*(x - 1); y - x^2");
    assert_eq!(real_digits(&huge)[1][1], "1.0000000000000000e320");
    assert!(huge.solutions.iter().all(|solution| solution.x[1].is_finite()));
}

#[test]
fn a_trace_gas_is_an_answer_and_not_noise() {
    for (seed, counts) in (0..6).zip([true, false].into_iter().cycle()) {
        let result = solve_with(GAS, &cpu(seed).exact_count(counts));
        assert_eq!((result.solutions.len(), shapes(&result)), (8, vec![]));
        assert!(result.solutions.iter().all(|solution| solution.real && !solution.singular));
        let positive: Vec<_> = result.solutions.iter().filter(|s| s.x.iter().all(|x| x.re > 0.0)).collect();
        // With CO2 = 1 and O2 = 1/2.
        assert!(positive.len() == 1 && (positive[0].x[0].re / 1.9e-50f64.sqrt() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn the_basis_is_in_the_result_and_in_the_summary() {
    let (katsura, cyclic) = (family("katsura 4"), family("cyclic 5"));
    for (text, flags, basis, words) in [
        (&katsura, "", "bound", "the degrees of the equations"),
        (&cyclic, "", "bound", "the monomials of the equations"),
        (&cyclic, "--method u-generation", "exact-count", "an exact count"),
        (&cyclic, "--method u-generation --no-exact-count", "numerical", "numerical evidence"),
    ] {
        let folder = Folder::with(&[("f.txt", text)]);
        assert_eq!(folder.json(&format!("solve f.txt {flags}"))["basis"], json!(basis));
        assert!(folder.outcome(&format!("solve f.txt {flags}")).1.contains(words));
    }
}

#[test]
fn a_spent_budget_leaves_the_result_incomplete() {
    let system = System::parse("(x - 1)*(x - 1 - 1e-60)*(x - 3)").unwrap();
    let [poor, rich] = [0, 1].map(|effort| ugen::solve(&system, &cpu(0).effort(effort)).unwrap());
    assert!(!poor.complete && poor.basis.is_none() && poor.reasons.concat().contains("budget"));
    assert_eq!((rich.basis, rich.solutions.len()), (Some(Basis::Bound), 3));
}

#[test]
fn a_row_of_a_sweep_does_not_depend_on_the_rows_before_it() {
    let last_row = |first: &str| {
        let table = format!("a,b\n{first}\n1,1\n2,1\n1,2\n1e-60,1\n");
        let folder = Folder::with(&[("f.txt", "parameter a, b; a*x^2 + x + b"), ("t.csv", &table)]);
        let (status, out, errors) = folder.outcome("sweep f.txt t.csv --json");
        assert_eq!(status, 0, "{errors}");
        let row: serde_json::Value = serde_json::from_str(out.lines().last().unwrap()).unwrap();
        (
            row["status"].clone(),
            row["solutions"].as_array().unwrap().len(),
            row["paths"]["at_infinity"].clone(),
        )
    };
    for first in ["1,1", "0,1", "1,0.25"] {
        assert_eq!(last_row(first), (json!("regular"), 2, json!(0)), "{first}");
    }
}

/// The multiplicities of a complete result, which must not need the exact count.
fn multiplicities(text: &str, seed: u64) -> (Vec<u32>, Vec<(usize, usize)>) {
    let result = solve_with(text, &cpu(seed).exact_count(false));
    let mut found: Vec<_> = result.solutions.iter().map(|solution| solution.multiplicity).collect();
    found.sort_unstable();
    (found, shapes(&result))
}

#[test]
fn no_path_of_a_tight_pair_jumps_to_the_other() {
    for seed in 0..3 {
        let text = "(x + 1)*(x + 1.2e7)*(x + 1 - 1e-21); (y + x + 8e10/7)^2; (z + 3*(y + x) - 3)*(z + 3*(y + x) + 5)";
        assert_eq!(multiplicities(text, seed), (vec![2; 6], vec![]));
    }
}

#[test]
fn a_small_term_beside_a_square_and_a_steep_shear_set_the_precision() {
    assert_eq!(multiplicities("(x - 2)*((x + 8/7)^2 + 6.4e-75)", 0), (vec![1; 3], vec![]));
    assert_eq!(
        multiplicities("(x - 4e6*(y - 3*x) - 3)^2; (y - 2*x - 4e6*(y - 3*x) - 2)^5", 0),
        (vec![10], vec![])
    );
    let linear = solve("x - 3e12*(y + x) - 5/7; y + x + 4*(x - 3e12*(y + x)) - 4/7");
    assert!((linear.solutions[0].x[0].re / ((5.0 - 48e12) / 7.0) - 1.0).abs() < 1e-14);
}

#[test]
fn a_multiple_root_beside_a_line_is_not_taken_to_lie_on_it() {
    let text = "(2 - 3*x - y)*(x - 17/7)^3; (2 - 3*x - y)*(y + 2*x + 3/7 - 1e-20)";
    assert_eq!(multiplicities(text, 0), (vec![3], vec![(1, 1)]));
}

#[test]
fn a_limit_on_a_double_line_far_from_the_origin_is_not_listed() {
    let (x, y) = ("(x + 1e11)", "(y - 7e29 + 3*(x + 1e11))");
    let plane = format!("(3*z - 3*{y} + 2*{x} - 7.9999999999999999999999999999999993/7)");
    let text = format!("({x} + 2)*({x} + 16/7)^2*({x} + 17/7); {plane}*({y} + 6/7); {plane}*(z - 8/7)^2");
    assert_eq!(multiplicities(&text, 21239), (vec![2, 2, 4], vec![(1, 3)]));
}

#[test]
fn a_huge_multiple_root_does_not_swallow_a_neighbour_at_an_ordinary_distance() {
    let (first, y) = ("(x + 1.9e-44/7)*(x + 1.1e-29/7)*(x - 1.2e57/7)", "y - 3*x - 3*x*x");
    let text = format!("{first}; ({y} + 19/7)*({y} + 9/7)^3 - x*{first}");
    assert_eq!(multiplicities(&text, 1), (vec![1, 1, 1, 3, 3, 3], vec![]));
}

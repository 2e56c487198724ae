//! The presolve saves work, and shows in nothing but a line of the summary.

use serde_json::Value;
use ugen::{Complex64, Solutions};

use crate::support::{Folder, assert_roots, assert_same_roots, cpu, solve, solve_with};

const RING: &str = include_str!("../../systems/oscillator-ring-7.txt");
/// Two joints of an arm, whose hand is at (2, 1).
const ARM: &str = "c1^2 + s1^2 = 1; c2^2 + s2^2 = 1; 2*c1 + c2 = 2; 2*s1 + s2 = 1";
/// A circle and a point, far from the origin.
const FAR: &str =
    "((x - 3e20)^2 + (y + 5e18)^2 - 1)*(x - 3e20 - 2); ((x - 3e20)^2 + (y + 5e18)^2 - 1)*(y + 5e18 - 3)";

#[test]
fn pairs_of_coordinates_cut_the_paths_of_a_duffing_chain() {
    let result = solve(include_str!("../../systems/duffing-chain-4.txt"));
    assert!(result.presolve.concat().contains("4 pairs"), "{:?}", result.presolve);
    assert_eq!(result.solutions.len(), 81);
    assert!(result.paths.tracked < 500 && result.solutions.iter().any(|solution| solution.real));
}

#[test]
fn the_roots_are_those_of_the_system_as_written() {
    let (changed, written) = (solve(RING), solve_with(RING, &cpu(0).presolve(false)));
    assert!(!changed.presolve.is_empty() && written.presolve.is_empty());
    assert!(5 * changed.paths.tracked < written.paths.tracked);
    assert_same_roots(&changed, &written);
    assert_roots(&solve(ARM), &[([1.0, 0.0, 0.0, 1.0], 1), ([0.6, 0.8, 0.8, -0.6], 1)]);
}

#[test]
fn digits_certificates_and_further_equations_are_in_the_written_variables() {
    let (folder, plain) = (Folder::with(&[("ring.txt", RING)]), solve_with(RING, &cpu(0).presolve(false)));
    let result = folder.json("solve ring.txt --digits 30 --output ring.json");
    let result: Solutions = serde_json::from_value(result).unwrap();
    assert!(result.presolve.concat().contains("pairs"), "{:?}", result.presolve);
    for solution in &result.solutions {
        for (x, [re, im]) in solution.x.iter().zip(solution.precise.as_ref().unwrap()) {
            assert!(
                re.len() > 30
                    && (x - Complex64::new(re.parse().unwrap(), im.parse().unwrap())).norm()
                        < 1e-14 * x.norm()
            );
        }
    }
    let (proved, real) =
        (folder.json("certify ring.json"), plain.solutions.iter().filter(|own| own.real).count());
    assert_eq!((&proved["distinct"], &proved["real"]), (&plain.solutions.len().into(), &real.into()));
    folder.write(
        "more.txt",
        format!("({})*{}", RING.lines().nth_back(0).unwrap().trim_end_matches(';'), result.variables[0]),
    );
    assert_same_roots(&serde_json::from_value(folder.json("intersect ring.json more.txt")).unwrap(), &plain);
}

#[test]
fn blocks_are_solved_in_turn() {
    // The first block has four roots, of a mixed volume of twelve.
    let first = "(x - y)^3 + x - 1; (x - y)^4 + y - 2";
    for last in ["u^8 - v - 1; v^8 - u - 3", "u^8 - x*v - 1; v^8 - y*u - 3"] {
        let text = format!("{first}; {last}");
        let result = solve(&text);
        assert_eq!(result.solutions.len(), 4 * 64);
        assert_same_roots(&result, &solve_with(&text, &cpu(0).presolve(false)));
    }
    let result = solve("x^9*y^9 - x - 1; x^9*y^9 + y^2*x - 3; u^8 - v - 1; v^8 - u - 3");
    assert!(result.presolve.concat().contains("2 of the 4 equations first"), "{:?}", result.presolve);
}

#[test]
fn a_witness_set_at_a_far_origin_is_saved_and_used_again() {
    let sample = include_str!("../samples/result-origin-format-1.json");
    let folder = Folder::with(&[("far.txt", FAR), ("line.txt", "x = 3e20 + 0.6"), ("sample.json", sample)]);
    let fresh = folder.json("decompose far.txt --output fresh.json");
    assert!(fresh["presolve"].to_string().contains("origin"), "{fresh}");
    for saved in ["fresh.json", "sample.json"] {
        let met = folder.json(&format!("intersect {saved} line.txt --digits 26"));
        let y = |solution: &Value| solution["precise"][1][0].as_str().unwrap().to_string();
        let mut found: Vec<_> = met["solutions"].as_array().unwrap().iter().map(y).collect();
        found.sort();
        assert_eq!(found, ["-4.9999999999999999992000000e18", "-5.0000000000000000008000000e18"]);
    }
    let opened: Solutions = serde_json::from_str(sample).unwrap();
    assert_eq!(serde_json::to_value(&opened).unwrap(), serde_json::from_str::<Value>(sample).unwrap());
}

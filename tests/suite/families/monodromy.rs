//! Monodromy: when it stops, what it says of its result, and symmetries.

use num_complex::Complex64;
use serde_json::json;
use ugen::{Options, Search, Solutions, Stop, System};

use super::{FIVE_POINT, QUADRATIC, STEWART_GOUGH, system};
use crate::support::Folder;

#[test]
fn monodromy_finds_forty_poses_and_ten_essential_matrices() {
    for (text, count) in [(STEWART_GOUGH, 40), (FIVE_POINT, 10)] {
        for seed in 0..3 {
            let generic =
                ugen::monodromy(&system(text), &Search::default(), &Options::default().seed(seed)).unwrap();
            let result = generic.result;
            assert_eq!(
                (result.solutions.len(), generic.stopped, result.complete),
                (count, Stop::TraceTest, true)
            );
            assert!(result.solutions.iter().all(|solution| solution.residual < 1e-13));
        }
    }
}

#[test]
fn only_a_met_target_or_the_trace_test_makes_monodromy_complete() {
    let cubic = system("parameter a, b; x^3 + a*x + b");
    for (search, stopped, complete) in [
        (Search::default().target(3), Stop::Target, true),
        (Search::default().target(4), Stop::TraceTest, false),
        (Search::default().trace_test(false), Stop::Stall, false),
    ] {
        let generic = ugen::monodromy(&cubic, &search, &Options::default()).unwrap();
        assert_eq!((generic.result.solutions.len(), generic.stopped), (3, stopped));
        assert_eq!((generic.result.complete, generic.result.reasons.is_empty()), (complete, complete));
        let row = ugen::sweep(&cubic, [[1.0, 2.0]], &Options::default()).starting_from(&generic).next();
        assert_eq!(row.unwrap().unwrap().complete, complete);
    }
}

#[test]
fn the_trace_test_fails_while_a_solution_is_out_of_reach() {
    // The branch point at a = 100 is far outside the first loops.
    let far = system("parameter a; x^2 = a - 100");
    let start = Search::default().start(vec![Complex64::ZERO], vec![vec![Complex64::new(0.0, 10.0)]]);
    let outcome = |search: Search| {
        let generic = ugen::monodromy(&far, &search, &Options::default()).unwrap();
        (generic.result.solutions.len(), generic.stopped)
    };
    assert_eq!(outcome(start.clone().stall(1)), (1, Stop::Stall));
    assert_eq!(outcome(start), (2, Stop::TraceTest));
}

#[test]
fn monodromy_finds_the_other_components_of_a_family_or_says_that_it_left_them_out() {
    // Neither Newton's method nor a loop comes near the far component.
    let (reducible, options) = (system("parameter a; (x - a)*(x - 1e9)*(x + a)"), Options::default());
    let start = Search::default().start(vec![1.0.into()], vec![vec![1e9.into()]]);
    for (search, count) in [(start, 1), (Search::default(), 3)] {
        let generic = ugen::monodromy(&reducible, &search, &options).unwrap();
        let Solutions { solutions, omitted, warnings, .. } = &generic.result;
        assert_eq!(
            (solutions.len(), omitted.is_empty(), warnings.is_empty()),
            (count, count == 3, count == 3)
        );
        let row = ugen::sweep(&reducible, [[3.0]], &options).starting_from(&generic).next();
        assert_eq!(row.unwrap().unwrap().complete, count == 3);
    }
}

#[test]
fn other_components_are_ruled_out_beside_the_double_lines() {
    // Conics through a point that touch four others. Chasles counted 816.
    let touches = |k: usize| {
        let text = "parameter A#, B#, C#, D#, E#; a*x#^2 + b*x#*y# + c*y#^2 + d*x# + e*y# + 1; \
                    A#*x#^2 + B#*x#*y# + C#*y#^2 + D#*x# + E#*y# + 1; \
                    (2*a*x# + b*y# + d)*(B#*x# + 2*C#*y# + E#) = (b*x# + 2*c*y# + e)*(2*A#*x# + B#*y# + D#);";
        text.replace('#', &k.to_string())
    };
    let conics = system(&format!("{} a + b + c + d + e + 1", String::from_iter((1..=4).map(touches))));
    let options = crate::support::cpu(0);
    let generic = ugen::monodromy(&conics, &Search::default(), &options).unwrap();
    let Solutions { solutions, omitted, warnings, .. } = &generic.result;
    assert_eq!((solutions.len(), generic.stopped, omitted.len()), (816, Stop::TraceTest, 0));
    assert!(warnings[0].contains("singular for all parameters"), "{warnings:?}");
    let values = Vec::from_iter((1..=20).map(|k| f64::from(k * k).sin()));
    let row = ugen::sweep(&conics, [values], &options).starting_from(&generic).next().unwrap().unwrap();
    assert_eq!((row.solutions.len(), row.complete), (816, true));
}

#[test]
fn a_generic_solution_can_be_certified() {
    let folder = Folder::with(&[("f.txt", QUADRATIC)]);
    folder.json("monodromy f.txt --output generic.json");
    let certificate = folder.json("certify generic.json");
    assert_eq!((&certificate["distinct"], &certificate["complete"]), (&json!(2), &json!(true)));
}

#[test]
fn a_small_family_that_loops_cannot_settle_is_solved_directly() {
    for (text, count) in [("x^2 - 2e6*x + y^2 - a; x^2 + y^2 - b", 2), ("(x^2 - a)*(x^2 - a - 1e-8*b)", 4)] {
        let family = system(&format!("parameter a, b; {text}"));
        let generic = ugen::monodromy(&family, &Search::default().stall(4), &Options::default()).unwrap();
        assert_eq!((generic.result.solutions.len(), generic.result.complete), (count, true), "{text}");
    }
}

/// It has 512 solutions.
const OCTICS: &str =
    "parameter a, b, c, d, e, f; x^8 + a*y*z + b*x + c; y^8 + d*z*x + e*y + a; z^8 + f*x*y + c*z + d";

#[test]
fn many_solutions_pass_the_trace_test() {
    for seed in 0..2 {
        let generic =
            ugen::monodromy(&system(OCTICS), &Search::default(), &crate::support::cpu(seed)).unwrap();
        let Solutions { solutions, complete, omitted, .. } = &generic.result;
        assert_eq!(
            (solutions.len(), generic.stopped, *complete, omitted.len()),
            (512, Stop::TraceTest, true, 0)
        );
    }
}

#[test]
fn the_trace_test_of_many_solutions_does_not_pass_without_their_twins() {
    // The twins differ only in w, whose branch point is far outside the first loops.
    let twins = system(&format!("variable_group x, y, z, w; {OCTICS}; w^2 = a - 10000"));
    let values = [0.0, 1.0, -2.0, 1.0, 1.0, 1.0].map(Complex64::from).into();
    let instance = twins.with_values(twins.parameters().iter().zip(Vec::clone(&values))).unwrap();
    let roots = ugen::solve(&instance, &crate::support::cpu(0)).unwrap().solutions;
    let start = roots.into_iter().find(|root| !root.singular).unwrap().x;
    let search = Search::default().start(values, vec![start]).stall(2);
    let generic = ugen::monodromy(&twins, &search, &crate::support::cpu(0)).unwrap();
    assert_eq!((generic.result.solutions.len(), generic.stopped), (1024, Stop::TraceTest));
}

const CYCLIC_CUBICS: &str =
    "parameter a, b, c; x^3 + a*y*z + b*x + c; y^3 + a*z*x + b*y + c; z^3 + a*x*y + b*z + c";
const EVEN_QUARTICS: &str = "parameter a, b, c, d; x^4 + y^4 + a*x^2*y^2 + b*(x^2 + y^2) + c; (x^2 + y^2)^2 + x^2*y^2 + d*(x^2 + y^2) + a";

#[test]
fn one_path_serves_an_orbit() {
    let (system, search) = (System::parse(EVEN_QUARTICS).unwrap(), Search::default().target(16));
    let plain = ugen::monodromy(&system, &search, &crate::support::cpu(0)).unwrap();
    let symmetric = ugen::monodromy(
        &system,
        &search.symmetry("x = y, y = x").symmetry("x = -x"),
        &crate::support::cpu(0),
    )
    .unwrap();
    assert!(symmetric.result.complete && symmetric.parameters == plain.parameters);
    crate::support::assert_same_roots(&symmetric.result, &plain.result);
    let folder = Folder::with(&[("cubics.txt", CYCLIC_CUBICS)]);
    let generic = folder.json("monodromy cubics.txt --symmetry x=y,y=z,z=x --symmetry x=y,y=x");
    assert_eq!(generic["solutions"].as_array().unwrap().len(), 27);
}

#[test]
fn a_false_or_malformed_symmetry_is_refused() {
    let folder = Folder::with(&[("family.txt", EVEN_QUARTICS), ("quotient.txt", "parameter a; x + 1/x = a")]);
    for (symmetry, cause) in [
        ("x=2*x", "is no symmetry"),
        ("x=1/(y-y)", "is no symmetry"),
        ("a=b", "a variable"),
        ("x=y,x=-y", "twice"),
        ("x=w", "`w`"),
    ] {
        folder.ugen(&format!("monodromy family.txt --symmetry {symmetry}"), "").assert_refused(2, cause);
    }
    folder.ugen("monodromy quotient.txt --symmetry x=1/x", "").assert_refused(2, "needs polynomials");
}

#[test]
fn a_stall_estimates_what_is_missing() {
    let search = Search::default().trace_test(false);
    let generic =
        ugen::monodromy(&system("parameter a, b; x^3 + a*x + b"), &search, &Options::default()).unwrap();
    assert!(
        generic.result.reasons[0].contains("less than one solution is missing"),
        "{:?}",
        generic.result.reasons
    );
}

#[test]
#[cfg(unix)]
fn an_interrupted_search_still_saves_what_it_found() {
    use std::os::unix::process::ExitStatusExt;
    let folder = Folder::with(&[("f.txt", "parameter a, b; x^3 + a*x + b")]);
    // A signal that comes before the first solution leaves nothing to save, so each try waits longer.
    let saved = (0..8).find_map(|tries| {
        let mut command =
            folder.command("monodromy f.txt --no-trace-test --stall 4000000000 --output found.json");
        let mut run =
            command.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::null()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(400 << tries));
        crate::long_runs::signal("TERM", run.id());
        assert_eq!(run.wait().unwrap().signal(), Some(15));
        ugen::GenericSolution::load(folder.0.path().join("found.json")).ok()
    });
    let result = saved.unwrap().result;
    assert!(!result.solutions.is_empty() && !result.complete && result.reasons[0].contains("interrupted"));
}

//! Sweeps, monodromy and user homotopies, through the library and the command line.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde_json::{Value, json};
use ugen::{
    Backend, GenericSolution, Options, PathEnd, RowSolutions, RowStatus, Search, Solution, Solutions, Stop,
    System,
};

use crate::support::{Folder, gpu, scattered};

const STEWART_GOUGH: &str = include_str!("../../systems/stewart-gough.txt");
const FIVE_POINT: &str = include_str!("../../systems/five-point.txt");
const QUADRATIC: &str = "parameter a, b, c; a*x^2 + b*x + c";

fn system(text: &str) -> System {
    System::parse(text).unwrap()
}

fn sweep<const N: usize>(text: &str, rows: &[[f64; N]]) -> Vec<RowSolutions> {
    ugen::sweep(&system(text), rows.iter().copied(), &Options::default()).map(Result::unwrap).collect()
}

/// Whether a real solution is a multiple of `wanted`, whose first coordinate is not zero.
fn has_direction(solutions: &[Solution], wanted: &[f64]) -> bool {
    let is_close = |x: Complex64, w: f64| (x - w).norm() < 1e-9 + 1e-8 * w.abs();
    let matches = |s: &Solution| s.x.iter().zip(wanted).all(|(x, &w)| is_close(x / s.x[0] * wanted[0], w));
    solutions.iter().any(|solution| solution.real && matches(solution))
}

fn assert_roots(row: &RowSolutions, wanted: &[f64]) {
    let is_found = |root: &f64| row.solutions.iter().any(|s| (s.x[0] - root).norm() <= 1e-9 * root.abs());
    assert!(row.complete && row.solutions.len() == wanted.len() && wanted.iter().all(is_found), "{row:?}");
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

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
fn monodromy_and_sweeps_run_on_an_adapter() {
    let Some(options) = gpu() else { return };
    for (text, count) in [(STEWART_GOUGH, 40), (FIVE_POINT, 10)] {
        let family = system(text);
        let generic = ugen::monodromy(&family, &Search::default().target(count), &options).unwrap();
        assert!(generic.result.solutions.len() == count && generic.result.backend.device_steps > 0);
        let values = scattered(5 * family.parameters().len());
        let rows = values.chunks(family.parameters().len()).map(<[f64]>::to_vec);
        let rows = ugen::sweep(&family, rows, &options).starting_from(&generic);
        assert_eq!(rows.map(|row| row.unwrap().solutions.len()).collect::<Vec<_>>(), [count; 5]);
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
fn a_sweep_recovers_the_pose_that_the_legs_were_measured_in_at_any_scale() {
    let platform = system(STEWART_GOUGH);
    let generic = ugen::monodromy(&platform, &Search::default().target(40), &Options::default()).unwrap();
    for unit in [1.0, 1e3, 1e-3] {
        // A third of a turn about (1, 1, 1), and a lift by two units.
        let mut row: Vec<_> = scattered(36).iter().map(|value| value * unit).collect();
        for leg in 0..6 {
            let (a, b) = (&row[3 * leg..], &row[18 + 3 * leg..]);
            row.push((b[2] - a[0]).hypot(b[0] - a[1]).hypot(b[1] + 2.0 * unit - a[2]));
        }
        let mut rows = ugen::sweep(&platform, [row], &Options::default()).starting_from(&generic);
        let row = rows.next().unwrap().unwrap();
        assert_eq!((row.status, row.solutions.len()), (RowStatus::Regular, 40));
        let pose = [1.0, 1.0, 1.0, 1.0, -2.0 * unit, -2.0 * unit, 2.0 * unit, 2.0 * unit];
        assert!(has_direction(&row.solutions, &pose), "{unit}");
    }
}

#[test]
fn a_sweep_recovers_the_essential_matrix_of_a_scene() {
    // The second camera sees the point (x, y, z) at (1 - y, x + 2, z + 1/2).
    let view = |point: &[f64]| {
        let (x, y, z) = (point[0], point[1], point[2] + 3.0);
        [x / z, y / z, (1.0 - y) / (z + 0.5), (x + 2.0) / (z + 0.5)]
    };
    let row: [f64; 20] = scattered(15).chunks(3).flat_map(view).collect::<Vec<_>>().try_into().unwrap();
    let row = &sweep(FIVE_POINT, &[row])[0];
    assert_eq!((row.status, row.complete, row.solutions.len()), (RowStatus::Regular, true, 10));
    assert!(has_direction(&row.solutions, &[-0.5, 0.0, 2.0, 0.0, -0.5, -1.0, 1.0, 2.0, 0.0]));
}

#[test]
fn redundant_equations_of_low_degree_do_not_displace_a_needed_one() {
    let row = &sweep("parameter a, b; x^2 - a; 2*x^2 - 2*a; y^3 - b*x", &[[4.0, 4.0]])[0];
    assert_eq!((row.status, row.complete, row.solutions.len()), (RowStatus::Regular, true, 6));
    assert!(has_direction(&row.solutions, &[1.0, 1.0]));
}

#[test]
fn degenerate_rows_are_reported_and_do_not_stop_the_others() {
    let rows = sweep(QUADRATIC, &[[1.0, -2.0, 1.0], [0.0, 2.0, -3.0], [0.0, 0.0, 1.0], [1.0, -3.0, 2.0]]);
    for (row, (roots, at_infinity)) in
        rows.iter().zip([(&[1.0][..], 0), (&[1.5], 1), (&[], 2), (&[1.0, 2.0], 0)])
    {
        assert_roots(row, roots);
        let status = if roots.len() == 2 { RowStatus::Regular } else { RowStatus::Degenerate };
        assert_eq!((row.status, row.paths.at_infinity, row.paths.failed), (status, at_infinity, 0));
    }
    assert_eq!((rows[0].solutions[0].multiplicity, rows[0].solutions[0].singular), (2, true));
}

#[test]
fn rows_far_from_the_others_scale_keep_their_roots() {
    let sizes = [1.0, 1.0, 1.0, 1e-40, 1e-9, 1e9, 1e40];
    let rows = sweep("parameter a; a*x^2 = 1", &sizes.map(|size| [size * size]));
    rows.iter().zip(sizes).for_each(|(row, size)| assert_roots(row, &[1.0 / size, -1.0 / size]));
}

#[test]
fn roots_that_are_always_multiple_make_every_row_incomplete() {
    let row = &sweep("parameter a; (x - a)^2*(x + 1)", &[[2.0]])[0];
    assert!(!row.complete && row.reasons[0].contains("singular for all parameters"), "{row:?}");
}

#[test]
fn rows_stream_in_order_and_a_bad_one_is_passed_over() {
    let (square, options) = (system("parameter a; x^2 = a^2"), Options::default());
    let endless = (1..).map(|k| if k == 2 { vec![] } else { vec![f64::from(k)] });
    let rows: Vec<_> = ugen::sweep(&square, endless, &options).take(300).collect();
    assert_eq!(rows[1].as_ref().unwrap_err().to_string(), "row 2 has 0 values for 1 parameters");
    for (k, row) in (1..).zip(&rows).skip(2) {
        assert_roots(row.as_ref().unwrap(), &[f64::from(k), -f64::from(k)]);
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let (five_point, values) = (system(FIVE_POINT), scattered(20 * 40));
    let run = |threads| {
        let options = Options::default().backend(Backend::Cpu).threads(threads);
        let generic = ugen::monodromy(&five_point, &Search::default().target(10), &options).unwrap();
        let rows = ugen::sweep(&five_point, values.chunks(20).map(<[f64]>::to_vec), &options);
        serde_json::to_string(&rows.starting_from(&generic).map(Result::unwrap).collect::<Vec<_>>()).unwrap()
    };
    assert_eq!(run(1), run(3));
}

#[test]
fn each_start_point_is_followed_to_its_own_end() {
    let homotopy = system("pathvariable t; (0.6 + 0.8*I)*t*(x^4 - 1) + (1 - t)*(x - 2)^2*(x + 3)");
    let starts = (0..4).map(|k| [Complex64::cis(TAU * f64::from(k) / 4.0) + 1e-5]);
    let tracked = ugen::track(&homotopy, starts, &Options::default()).unwrap();
    let limit = |end: &PathEnd| match *end {
        PathEnd::Finite { solution, .. } => {
            Some((tracked.result.solutions[solution].x[0].re * 1e9).round() / 1e9)
        }
        _ => None,
    };
    let count = |wanted| tracked.ends.iter().filter(|end| limit(end) == wanted).count();
    assert_eq!([Some(2.0), Some(-3.0), None].map(count), [2, 1, 1]);
    assert!(
        tracked.result.complete
            && tracked.result.solutions.len() == 2
            && tracked.result.paths.at_infinity == 1
    );
}

#[test]
fn a_real_path_keeps_its_side_where_another_comes_close() {
    for gap in [1e-2, 1e-4] {
        let (homotopy, root) =
            (system(&format!("pathvariable t; x^2 - (2*t - 1)^2 - {gap}")), f64::sqrt(1.0 + gap));
        let tracked = ugen::track(&homotopy, [[root]], &Options::default()).unwrap();
        assert!((tracked.result.solutions[0].x[0] - root).norm() < 1e-12, "{gap}");
    }
}

#[test]
fn track_reads_bertini_files_and_names_bad_start_points() {
    let input =
        "variable_group x; function f; pathvariable t; parameter s, c; s = t; f = x^2 - 4*s - c*(1 - s);";
    let folder = Folder::with(&[("input", input), ("start", "2\n\n2 0\n\n-2 0\n"), ("bad", "x\n2\n5\n2\n")]);
    let (status, out, _) = folder.outcome("track input --start start --set c=9 --json");
    let result = &json_lines(&out)[0];
    assert_eq!((status, &result["ends"][1]), (0, &json!({"status": "finite", "solution": 1})));
    assert!((result["solutions"][1]["x"][0][0].as_f64().unwrap() + 3.0).abs() < 1e-12);

    folder.write("ends.json", &out);
    assert_eq!(folder.json("certify ends.json")["distinct"], 2);
    let (status, _, errors) = folder.outcome("member ends.json start");
    assert!(status == 3 && errors.contains("leaves out the solutions that"), "{errors}");

    let (status, _, errors) = folder.outcome("track input --start bad --set c=9");
    assert!(status == 2 && errors.contains("start point 2 is not a solution at t = 1"), "{errors}");
    assert!(errors.contains("start point 3 repeats point 1"), "{errors}");
    // The two paths meet at t = 1/2.
    let (status, _, errors) = folder.outcome("track input --start start --set c=-4");
    assert!(status == 3 && errors.contains("the path from start point"), "{errors}");
}

#[test]
fn the_sweep_command_reads_a_spreadsheet_and_names_a_bad_row() {
    let values = "\u{feff}Trials\r\nc;b;a\r\n2;-3;1\r\n\r\n1;oops;1\r\n0,01;-0,2;1\r\n1;0;0\r\n";
    let folder = Folder::with(&[("f.txt", QUADRATIC), ("v.csv", values)]);
    let (status, out, errors) = folder.outcome("sweep f.txt v.csv --json --output r.csv");
    assert!(status == 2 && errors.contains("v.csv:5:3"), "{errors}");
    let rows = json_lines(&out);
    let facts = |row: &Value| json!([row["row"], row["line"], row["status"], row["complete"]]);
    assert_eq!(facts(&rows[0]), json!([1, 3, "regular", true]));
    assert_eq!(facts(&rows[1]), json!([2, 5, "invalid", false]));
    assert_eq!(facts(&rows[2]), json!([3, 6, "degenerate", true]));
    assert_eq!(rows[0]["parameters"], json!({"a": [1.0, 0.0], "b": [-3.0, 0.0], "c": [2.0, 0.0]}));
    // One tenth is exact, so the root is double.
    assert_eq!(rows[2]["solutions"][0]["multiplicity"], 2);
    let table = folder.read("r.csv");
    assert!(
        table.starts_with("row,line,status,x_re,x_im,real,") && table.contains("\n4,7,degenerate,,,,,,,,")
    );
    assert_eq!(table.lines().count(), 6);
    assert_eq!(folder.outcome("sweep f.txt v.csv --format csv").1, table);
}

#[test]
fn a_generic_solution_is_saved_and_serves_only_its_own_system() {
    let other = "parameter a, b, c; a*x^2 + b*x - c";
    let folder = Folder::with(&[
        ("f.txt", QUADRATIC),
        ("g.txt", other),
        ("v.csv", "a,b,c\n1,-3,2\n"),
        ("x.csv", "x\n1\n"),
    ]);
    for command in [
        "monodromy f.txt --output saved.json",
        "monodromy f.txt --start x.csv --start-values v.csv --output saved.json",
        "sweep f.txt v.csv --save-generic saved.json",
    ] {
        assert_eq!(folder.outcome(command).0, 0, "{command}");
        let (status, out, _) = folder.outcome("sweep f.txt v.csv --generic saved.json");
        assert!(status == 0 && out.contains("2 solutions: 2 real"), "{out}");
        let (status, _, errors) = folder.outcome("sweep g.txt v.csv --generic saved.json");
        assert!(status == 2 && errors.contains("another system"), "{errors}");
    }
    let (status, out, _) = folder.outcome("monodromy f.txt --no-trace-test --json");
    assert_eq!((status, &json_lines(&out)[0]["stopped"]), (3, &json!("stall")));
}

const SAVED: &str = include_str!("../samples/generic-format-1.json");

#[test]
fn the_saved_format_is_read_and_a_spoilt_file_is_refused() {
    let mut written = Vec::new();
    GenericSolution::from_json(SAVED.as_bytes()).unwrap().write_json(&mut written).unwrap();
    assert_eq!(GenericSolution::from_json(&written).unwrap().parameters["a"], Complex64::new(0.75, 1.0));
    for (saved, wanted, message) in [
        (SAVED.into(), 0, ""),
        (SAVED.replace("\"format\":1", "\"format\":2"), 2, "needs a newer ugen"),
        (SAVED.replace("[-1.0,-0.5]", "[-1.0,0.5]"), 2, "point 2 is not a solution"),
        (SAVED[..200].into(), 2, "saved.json:4:"),
    ] {
        let folder =
            Folder::with(&[("f.txt", "parameter a; x^2 - a"), ("v.csv", "a\n4\n"), ("saved.json", &saved)]);
        let (status, out, errors) = folder.outcome("sweep f.txt v.csv --generic saved.json");
        assert!(status == wanted && errors.contains(message), "{errors}");
        assert_eq!(out.contains("2 solutions: 2 real"), wanted == 0);
    }
}

#[test]
fn systems_that_are_no_family_are_refused() {
    for (text, cause) in [
        ("x^2 - 1", "no parameters"),
        ("parameter a; x*y - a", "fewer equations than unknowns"),
        ("parameter a; x - 1; a", "no solution for generic parameters"),
        ("parameter a; x^2 - a; x^2 + a - 1", "no regular solution"),
    ] {
        let family = system(text);
        let searched = ugen::monodromy(&family, &Search::default(), &Options::default()).unwrap_err();
        let row = vec![1.0; family.parameters().len()];
        let swept = ugen::sweep(&family, [row], &Options::default()).next().unwrap().unwrap_err();
        assert!([searched, swept].iter().all(|error| error.to_string().contains(cause)), "{text}");
    }
}

/// The exit status and the rows of a sweep of `parameter a, b` over these lines.
fn swept(equations: &str, lines: &str) -> (i32, Vec<Value>) {
    let (family, values) = (format!("parameter a, b; {equations}"), format!("a,b\n{lines}"));
    let (status, out, _) = Folder::with(&[("f", &family), ("v", &values)]).outcome("sweep f v --json");
    (status, json_lines(&out))
}

#[track_caller]
fn assert_real_parts(result: &Value, wanted: &[f64]) {
    let solutions = result["solutions"].as_array().unwrap();
    let is_found = |root: &f64| {
        solutions.iter().any(|own| (own["x"][0][0].as_f64().unwrap() - root).abs() <= 1e-9 * root.abs())
    };
    assert!(solutions.len() == wanted.len() && wanted.iter().all(is_found), "{result}");
}

#[test]
fn rounding_a_row_neither_makes_nor_hides_a_root() {
    for (equations, line, wanted) in [
        ("(a*a - b)*x^2 + x + 1", "0.1,0.01", &[-1.0][..]),
        ("(a/10 - b)*x^2 + x + 1", "3,0.3", &[-1.0]),
        ("x^2 + a*a - b", "0.1,0.01", &[0.0]),
        ("(a - b)*x^2 + x + 1", "1/3+1e-50,1/3", &[-1.0, -1e50]),
        ("x^2 = a - b", "1/3+1e-50,1/3", &[1e-25, -1e-25]),
        ("(a - 1/3)*x = b - 1/3", "1/3+1e-50,1/3+2e-50", &[2.0]),
    ] {
        let (status, rows) = swept(equations, line);
        assert_eq!(status, 0, "{equations}: {rows:?}");
        assert_real_parts(&rows[0], wanted);
    }
}

#[test]
fn a_root_far_beyond_double_double_is_found() {
    for lines in ["1e-200,1", "1e-200,1\n1,1\n2,1"] {
        let (status, rows) = swept("a*x^2 + x + b", lines);
        let sizes =
            rows[0]["solutions"].as_array().unwrap().iter().map(|root| root["x"][0][0].as_f64().unwrap());
        assert!(status == 0 && (sizes.product::<f64>() / 1e200 - 1.0).abs() < 1e-12, "{rows:?}");
    }
    for (homotopy, starts, count) in [
        ("(t + 1e-50*(1 - t))*x^2 + x - 2", [1.0, -2.0], 2),
        ("(t + 1e-20*(1 - t))*x^2 + x - 2", [1.0, -2.0], 2),
        ("t*x^2 + x - 2 + 1e-50*(1 - t)", [1.0, -2.0], 1),
    ] {
        let homotopy = system(&format!("pathvariable t; {homotopy}"));
        let result = ugen::track(&homotopy, starts.map(|x| [x]), &Options::default()).unwrap().result;
        assert_eq!((result.complete, result.solutions.len()), (true, count), "{result:?}");
    }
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
fn a_generic_solution_can_be_certified() {
    let folder = Folder::with(&[("f.txt", QUADRATIC)]);
    folder.json("monodromy f.txt --output generic.json");
    let certificate = folder.json("certify generic.json");
    assert_eq!((&certificate["distinct"], &certificate["complete"]), (&json!(2), &json!(true)));
}

#[test]
fn a_plot_of_three_parameters_is_refused_before_any_row_is_solved() {
    let values = format!("a,b,c\n{}2,3,4\n", "1,1,1\n".repeat(300));
    let folder = Folder::with(&[("f.txt", QUADRATIC), ("v.csv", &values)]);
    folder.ugen("sweep f.txt v.csv --plot p.svg", "").assert_refused(2, "these all vary");
    folder.ugen("sweep f.txt - --plot p.svg", "a,b,c\n1,1,1\n2,3,4").assert_refused(2, "these all vary");
}

#[test]
fn close_roots_on_components_of_their_own_are_swept() {
    // The cubic's roots, 1 and 1 ± 1e-9, are on components of their own.
    let row = &sweep("parameter a; (x - a)*(x^3 - 3*x^2 + (3 - 1e-18)*x - 1 + 1e-18)", &[[2.0]])[0];
    assert!(row.complete && row.solutions.len() == 4, "{row:?}");
}

#[test]
fn a_double_root_far_from_the_others_scale_is_not_two_simple_ones() {
    for root in [1e3, 1e4, 1e6] {
        let rows =
            sweep("parameter a, b; x^2 + b*x + a", &[[1.0, 3.0], [2.0, 3.0], [root * root, 2.0 * root]]);
        assert_eq!(rows[2].status, RowStatus::Degenerate);
        assert_roots(&rows[2], &[-root]);
    }
}

#[test]
fn a_small_family_that_loops_cannot_settle_is_solved_directly() {
    for (text, count) in [("x^2 - 2e6*x + y^2 - a; x^2 + y^2 - b", 2), ("(x^2 - a)*(x^2 - a - 1e-8*b)", 4)] {
        let family = system(&format!("parameter a, b; {text}"));
        let generic = ugen::monodromy(&family, &Search::default().stall(4), &Options::default()).unwrap();
        assert_eq!((generic.result.solutions.len(), generic.result.complete), (count, true), "{text}");
    }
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

//! Sweeps, and the generic solutions that they start from.

use num_complex::Complex64;
use serde_json::{Value, json};
use ugen::{Backend, GenericSolution, Options, RowSolutions, RowStatus, Search, Solution};

use super::{FIVE_POINT, QUADRATIC, STEWART_GOUGH, json_lines, swept, system};
use crate::support::{Folder, scattered};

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

const SAVED: &str = include_str!("../../samples/generic-format-1.json");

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

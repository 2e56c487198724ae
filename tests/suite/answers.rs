//! Output that fits the question: filters, labels, near misses, plots, and the table in a terminal.

use serde_json::{Value, json};

use crate::support::{Folder, family, is_near, run, solve};

fn count(result: &Value) -> usize {
    result["solutions"].as_array().unwrap().len()
}

#[test]
fn conditions_keep_the_real_solutions_that_meet_them() {
    let folder = Folder::new();
    let kept = |flags: &[&str]| {
        run(folder.command("solve --json -e (x^2-1)*(x-3)*x*(x^2+1) -e -y+x/3").args(flags), "")
    };
    for (flags, wanted) in [
        (&[][..], 6),
        (&["--real"], 4),
        (&["--positive"], 2),
        (&["--where", "x >= 0, 1/3 <= y < 1"], 1),
        (&["--where", "-x <= 0", "--where", "3*y != 1"], 2),
        (&["--where", "log(x) ≥ 0 && sqrt(y) = 1"], 1),
    ] {
        let result = kept(flags).json();
        assert_eq!((count(&result), result["omitted"] == json!([])), (wanted, flags.is_empty()), "{flags:?}");
    }
    kept(&["--where", "z > 0"]).assert_refused(2, "`z` is not a variable");
    kept(&["--where", "x"]).assert_refused(2, "expected `<`");
}

#[test]
fn a_sweep_carries_values_and_labels_and_filters_by_parameters_too() {
    let folder = Folder::with(&[
        ("f.txt", "parameter a; x^2 = a"),
        ("v.csv", "name,a,row\n=1+1,4,\u{1b}[2J\nsecond,0.25,x\n"),
    ]);
    let out = folder.outcome("sweep f.txt v.csv --format csv --where x>a").1;
    let lines: Vec<_> = out.lines().collect();
    assert!(lines[0].ends_with("condition,a_re,a_im,name,row_14") && lines.len() == 3, "{out}");
    assert!(
        lines[1].starts_with("1,2,regular,,")
            && lines[1].contains(",4.0,0.0,'=1+1,")
            && lines[2].ends_with("second,x")
    );
    let first: Value =
        serde_json::from_str(folder.outcome("sweep f.txt v.csv --json --positive").1.lines().next().unwrap())
            .unwrap();
    assert_eq!(
        (count(&first), &first["labels"]["name"], first["omitted"].as_array().unwrap().len()),
        (1, &json!("=1+1"), 2)
    );
    let table = folder.outcome("sweep f.txt v.csv").1;
    assert!(
        table.contains("\\u{1b}[2J") && !table.contains('\u{1b}') && table.contains("1 parameter: a"),
        "{table}"
    );
}

#[test]
fn one_column_gets_the_refusal_of_a_wider_table() {
    let folder = Folder::with(&[("f.txt", "parameter a; x = a"), ("v.csv", "a\n1,000\n1.234\n")]);
    let (status, out, err) = folder.outcome("sweep f.txt v.csv");
    assert!(status == 2 && err.contains("write 1000 or 1,0000") && out.contains("1.234"), "{out}{err}");
}

#[test]
fn rounded_distances_give_their_nearest_miss() {
    let text = "x^2 + y^2 = 2.236^2; (x - 4)^2 + y^2 = 3.606^2; x^2 + (y - 3)^2 = 1.414^2";
    let result = solve(text);
    let [miss] = &result.near_misses[..] else { panic!("{result:?}") };
    assert!(
        result.solutions.is_empty()
            && is_near(&miss.x, &[1.0.into(), 2.0.into()], 1e-3)
            && (1e-6..1e-3).contains(&miss.residual)
    );
    assert!(Folder::new().ugen("solve -", text).out.contains("residual"));
    assert_eq!(solve("x + y = 3; x - y = 1.001; x + 2*y = 4").near_misses.len(), 1);
    assert_eq!(
        Folder::new().json("solve -e x^2=4.001 -e x^4=16.01 --positive")["near_misses"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    assert!(solve("x = 1; x = 2").near_misses.is_empty());
}

#[test]
fn real_solutions_are_drawn_on_the_chosen_axes() {
    let rows: String = (-8..=8).map(|k| format!("{}\n", f64::from(k) / 4.0)).collect();
    let folder = Folder::with(&[("f.txt", "parameter r; r*x = x^3"), ("v.csv", &rows)]);
    assert_eq!(folder.outcome("sweep f.txt v.csv --plot d.svg --axes r,x").0, 0);
    assert!(
        folder.read("d.svg").contains("33 real solutions: x against r")
            && folder.read("d.svg").contains("1 singular")
    );
    assert_eq!(folder.outcome("solve -e x^2+y^2=25 -e x*y=12 --positive --plot p.svg --axes x,y").0, 0);
    assert!(folder.read("p.svg").contains("2 real solutions: y against x"));
    folder.ugen("sweep f.txt v.csv --plot d.svg --axes r,z", "").assert_refused(2, "such as `r,x`");
}

#[test]
fn the_table_is_sorted_and_fits_the_width() {
    let folder = Folder::with(&[("k.txt", &family("katsura 6"))]);
    for (width, flags) in [(80, ""), (80, "--all"), (200, ""), (40, "--all")] {
        let out =
            run(folder.command(&format!("solve k.txt {flags}")).env("COLUMNS", width.to_string()), "").out;
        let (summary, table) = out.split_once("\n\n").unwrap();
        assert!(summary.contains("Read 7 equations in 7 unknowns: x0, x1"), "{summary}");
        assert!(table.lines().all(|line| line.chars().count() <= width || line.contains("more;")), "{table}");
        assert_eq!(table.contains("x6"), width == 200 || flags == "--all", "{table}");
        let first: Vec<f64> = table
            .lines()
            .skip(1)
            .take(10)
            .map(|line| line.split_whitespace().next().unwrap().parse().unwrap())
            .collect();
        assert!(first.is_sorted(), "{table}");
    }
}

#[test]
fn names_of_files_are_checked_and_shown_safely() {
    let folder = Folder::new();
    let (status, _, err) = folder.outcome("solve -e x --output roots.xlsx");
    assert!(status == 0 && err.contains("roots.xlsx will hold JSON"), "{err}");
    folder.ugen("solve -e x --output missing/roots.json", "").assert_refused(1, "directory does not exist");
    folder.ugen("solve \u{1b}[2J.txt", "").assert_refused(2, "\\u{1b}[2J.txt");
}

//! Sweeps, monodromy and user homotopies: what they share, and the tests that span them.

mod monodromy;
mod sweep;
mod track;

use serde_json::Value;
use ugen::{Options, Search, System};

use crate::support::{Folder, gpu, scattered};

const STEWART_GOUGH: &str = include_str!("../../../systems/stewart-gough.txt");
const FIVE_POINT: &str = include_str!("../../../systems/five-point.txt");
const QUADRATIC: &str = "parameter a, b, c; a*x^2 + b*x + c";

fn system(text: &str) -> System {
    System::parse(text).unwrap()
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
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

//! A user's own homotopy.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde_json::json;
use ugen::{Options, PathEnd};

use super::{json_lines, system};
use crate::support::Folder;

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

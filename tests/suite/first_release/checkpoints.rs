//! Checkpoints that release 0.1.0 wrote with `--backend cpu` resume, and their paths are reused.

use std::fs;
use std::path::Path;

use serde_json::Value;
use ugen::{Complex64, Solutions};

use crate::stream::LARGE;
use crate::support::{Folder, family, is_near};

/// The size of the journal of Katsura-6 when it is finished.
const KATSURA_BYTES: u64 = 19_254;
/// What the end of a path in four unknowns adds to a journal.
const BYTES_AN_END: u64 = 101;

/// Returns the output, the bytes of records that the sample has, and those that the run adds.
fn resume(sample: &str, folder: &Folder, command: &str) -> (String, u64, u64) {
    let sample = format!("{}/tests/samples/checkpoint-{sample}-format-1", env!("CARGO_MANIFEST_DIR"));
    let saved = folder.0.path().join("saved");
    fs::create_dir(&saved).unwrap();
    for name in ["ugen-checkpoint", "ugen-journal-000001"] {
        fs::copy(Path::new(&sample).join(name), saved.join(name)).unwrap();
    }
    let records = || -> u64 {
        let files = fs::read_dir(&saved).unwrap().map(Result::unwrap);
        let journals = files.filter(|file| file.file_name().to_string_lossy().starts_with("ugen-journal"));
        journals.map(|file| file.metadata().unwrap().len()).sum()
    };
    let before = records();
    let ran = folder.ugen(&format!("{command} --backend cpu --json --checkpoint saved"), "");
    // A record that is damaged, or kept but not used, gets a warning.
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    (ran.out, before, records() - before)
}

/// Returns the bytes of records before the run, and those that it adds.
fn resume_solving(sample: &str, system: &str, roots: u64, real: u64) -> (u64, u64) {
    let folder = Folder::with(&[("system.txt", &family(system))]);
    let (out, before, added) = resume(sample, &folder, "solve system.txt");
    let result = Solutions::from_json(out.as_bytes()).unwrap();
    assert!(result.complete && result.solutions.len() as u64 == roots);
    let proved = folder.ugen("certify - --json", &out).json();
    assert_eq!((proved["distinct"].as_u64(), proved["real"].as_u64()), (Some(roots), Some(real)));
    (before, added)
}

#[test]
fn a_finished_dense_run() {
    let (before, added) = resume_solving("katsura-6", "katsura 6", 64, 32);
    assert!(before == KATSURA_BYTES && added < before / 8, "{added} bytes were added to {before}");
}

#[test]
fn a_dense_run_that_was_stopped_before_its_last_stage() {
    let (before, added) = resume_solving("katsura-6-cut", "katsura 6", 64, 32);
    assert!(added > 0 && before + added < KATSURA_BYTES * 9 / 8, "{added} bytes were added to {before}");
}

/// The 50 of its 182 paths that diverge may be judged again.
#[test]
fn a_run_with_diverging_paths() {
    let (before, added) = resume_solving("cyclic-5", "cyclic 5", 70, 10);
    assert!(added < before / 2, "{added} bytes were added to {before}");
}

/// Returns the bytes that the rest of a large cascade adds to its journal.
fn resume_large(sample: &str) -> u64 {
    let folder = Folder::with(&[("system.txt", LARGE)]);
    let (out, _, added) = resume(sample, &folder, "solve system.txt --method u-generation");
    let result = Solutions::from_json(out.as_bytes()).unwrap();
    assert!(result.complete && result.solutions.len() == 33_124);
    added
}

/// Its records are those of whole stages, so it goes on in that way. A stream records only its leaves.
#[test]
fn a_large_run_that_went_stage_by_stage() {
    assert!(resume_large("stages-cut") > 33_124 * BYTES_AN_END);
}

/// This sample is of the first release that had streams.
#[test]
fn a_stream_keeps_the_leaves_that_it_had() {
    assert!(resume_large("stream-cut") < 33_124 * BYTES_AN_END);
}

#[test]
fn a_sweep() {
    let rows: String = (1..=24).map(|k| format!("{},{}\n", 2 * k * k + 2 * k + 1, k * k + k)).collect();
    let folder = Folder::with(&[
        ("system.txt", "parameter a, b; x^2 + y^2 - a; x*y - b"),
        ("values.csv", &format!("a,b\n{rows}")),
    ]);
    let (out, before, added) = resume("sweep", &folder, "sweep system.txt values.csv");
    assert_eq!(out.lines().count(), 24);
    for (k, line) in (1..).map(f64::from).zip(out.lines()) {
        let row: Value = serde_json::from_str(line).unwrap();
        let points = row["solutions"].as_array().unwrap().iter().map(|solution| solution["x"].clone());
        let points: Vec<Vec<Complex64>> = points.map(|x| serde_json::from_value(x).unwrap()).collect();
        assert!(row["complete"] == true && points.len() == 4, "{line}");
        for root in [[k, k + 1.0], [k + 1.0, k], [-k, -k - 1.0], [-k - 1.0, -k]] {
            assert!(points.iter().any(|x| is_near(x, &root.map(Complex64::from), 1e-12)), "{line}");
        }
    }
    assert!(added < before / 8, "{added} bytes were added to {before}");
}

#[test]
fn monodromy_with_its_trace_test() {
    let folder = Folder::with(&[("system.txt", "parameter a, b; x^2 + a*x + b")]);
    let (out, before, added) = resume("monodromy", &folder, "monodromy system.txt");
    let generic = ugen::GenericSolution::from_json(out.as_bytes()).unwrap();
    assert_eq!((generic.result.solutions.len(), generic.stopped), (2, ugen::Stop::TraceTest));
    assert!(added < before / 8, "{added} bytes were added to {before}");
}

/// This sample is of revision 2, whose loops treat hundreds of solutions like a few.
#[test]
fn monodromy_with_many_solutions() {
    let family =
        "parameter a, b, c, d, e, f, g, h; a*x^18 + b*y^18 + c*x*y^7 + d; e*x^18 + f*y^18 + g*x^5 + h*y";
    let folder = Folder::with(&[("system.txt", family)]);
    let (out, _, added) = resume("many-loops", &folder, "monodromy system.txt --target 324");
    let generic = ugen::GenericSolution::from_json(out.as_bytes()).unwrap();
    assert_eq!((generic.result.solutions.len(), added), (324, 0));
}

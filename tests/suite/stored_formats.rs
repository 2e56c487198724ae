//! Each JSON format keeps the fields of its sample, with their types. A released sample never changes.

use serde_json::Value;

use crate::support::{Folder, gpu};

#[track_caller]
fn assert_keeps(found: &Value, sample: &Value, place: &str) {
    match (found, sample) {
        (Value::Object(found), Value::Object(sample)) => {
            for (key, sample) in sample {
                let found = found.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                assert_keeps(found, sample, &format!("{place}.{key}"));
            }
        }
        (Value::Array(found), Value::Array(sample)) => {
            assert!(sample.is_empty() || !found.is_empty(), "{place} is empty");
            found.iter().zip(sample).take(1).for_each(|(found, sample)| assert_keeps(found, sample, place));
        }
        (_, Value::Null) => {}
        _ => assert_eq!(std::mem::discriminant(found), std::mem::discriminant(sample), "{place}"),
    }
}

fn check(folder: &Folder, name: &str, arguments: &str) {
    let path = format!("{}/tests/samples/{name}-format-1.json", env!("CARGO_MANIFEST_DIR"));
    let sample = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    assert_keeps(&folder.json(arguments), &sample, name);
}

#[test]
fn every_command_keeps_its_fields() {
    let folder = Folder::with(&[
        ("set.txt", "(x^2 + y^2 - 1)*(x - 2); (x^2 + y^2 - 1)*(y - 3)"),
        (
            "projective.txt",
            "hom_variable_group x, y, z; (x^2 + y^2 - z^2)*(2*x - y); (x^2 + y^2 - z^2)*(2*y - z)",
        ),
        ("points.csv", "x,y\n1,0\n"),
        ("family.txt", "parameter a; x^2 - a"),
        ("values.csv", "a\n4\n"),
        ("homotopy.txt", "pathvariable t; x^2 - 4*t - 9*(1 - t)"),
        ("start.csv", "x\n2\n"),
        ("counts.csv", "9,4,2\n4,7,1\n2,1,5\n"),
    ]);
    folder.json("solve set.txt --output set.json");
    folder.json("solve family.txt --set a=2 --output roots.json");
    for (name, arguments) in [
        ("result", "decompose projective.txt"),
        ("result-digits", "solve set.txt --digits 25"),
        ("member", "member set.json points.csv"),
        ("sample", "sample set.json"),
        ("generic", "monodromy family.txt"),
        ("sweep", "sweep family.txt values.csv"),
        ("track", "track homotopy.txt --start start.csv"),
        ("mle", "mle counts.csv --rank 2"),
        ("bench", "bench --size small --backend cpu"),
        ("certificate", "certify roots.json"),
        ("count", "count family.txt --set a=2"),
    ] {
        check(&folder, name, arguments);
    }
}

#[test]
fn adapters_are_listed_and_pass_their_self_test() {
    let Some(_) = gpu() else { return };
    check(&Folder::new(), "devices", "devices");
    check(&Folder::new(), "bench-gpu", "bench --size small --only backends,sweep --backend gpu");
    check(&Folder::new(), "bench-solves", "bench --size small --only solves --backend gpu");
}

#[test]
fn a_result_with_digits_and_a_basis_opens_whole() {
    let text = include_str!("../samples/result-digits-format-1.json");
    let result: ugen::Solutions = serde_json::from_str(text).unwrap();
    assert_eq!(result.basis, Some(ugen::Basis::ExactCount));
    let (saved, sample) =
        (serde_json::to_value(&result).unwrap(), serde_json::from_str::<Value>(text).unwrap());
    sample.as_object().unwrap().iter().for_each(|(field, value)| assert_eq!(&saved[field], value, "{field}"));
}

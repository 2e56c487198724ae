//! What the fuzz targets check. The readers are compiled in from ugen's source, so that they need
//! not be public and the GPU libraries need not be instrumented.

// The parts of these modules that only the solver uses are unused here.
#![allow(dead_code, unused_imports)]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/numeric/mod.rs"]
mod numeric;
#[path = "../../src/poly/mod.rs"]
mod poly;

/// A system that is read can be prepared for solving, and prints as text that reads back the same.
pub fn system(bytes: &[u8]) {
    let Ok(system) = formats::read_system(bytes, "input") else { return };
    let text = system.to_string();
    let again = poly::System::parse(&text).unwrap_or_else(|error| panic!("{text}{error}"));
    assert_eq!(again.expressions.nodes(), system.expressions.nodes(), "{text}");
    assert_eq!((&again.variables, &again.parameters), (&system.variables, &system.parameters), "{text}");
    if let Ok(simplified) = system.simplified() {
        let (before, after) = (system.degrees().concat(), simplified.degrees().concat());
        assert!(after.iter().zip(&before).all(|(after, before)| after <= before), "{text}");
        let sizes = simplified.term_sizes(0, 1000).unwrap_or_default();
        assert!(sizes.iter().all(|(_, size)| size.is_finite()), "{text}");
    }
}

pub fn points(bytes: &[u8]) {
    for point in formats::read_points(bytes, "input", &["x".into(), "y".into()]).unwrap_or_default().0 {
        assert!(point.len() == 2 && point.iter().all(|z| z.is_finite()));
    }
}

pub fn table(bytes: &[u8]) {
    if let Ok(rows) = formats::values::ValueTable::new(bytes, "input", &["a".into(), "b".into()]) {
        let rows: Vec<_> = rows.flatten().collect();
        assert!(rows.iter().all(|row| row.values.len() == 2) && rows.is_sorted_by(|a, b| a.line < b.line));
    }
    if let Ok(counts) = formats::read_counts(bytes, "input") {
        assert_eq!(counts.upper.len(), counts.size * (counts.size + 1) / 2);
        assert!(counts.labels.is_none_or(|labels| labels.len() == counts.size));
    }
}

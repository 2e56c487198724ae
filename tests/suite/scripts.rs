//! Scripts in the usual styles of other programs' users. A model wrote them, and found their roots, without
//! seeing the reader. Each is read rightly, or refused with its true cause.

use std::path::Path;

use ugen::System;

use crate::known_roots::dice;
use crate::support::cpu;

const REFUSED: [(&str, &str); 12] = [
    ("sympy-3", "methods"),
    ("sympy-5", "`for`"),
    ("mathematica-3", "own functions"),
    ("mathematica-4", "arithmetic on lists"),
    ("matlab-5", "arithmetic on lists"),
    ("maple-4", "own functions"),
    ("julia-4", "`for`"),
    ("singular-4", "32003"),
    ("macaulay2-3", "`minors`"),
    ("macaulay2-4", "101"),
    ("msolve-3", "65521"),
    ("latex-1", "words"),
];

#[test]
fn each_script_is_read_rightly_or_refused_with_its_cause() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scripts");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert_eq!(table.lines().count(), 1 + 45);
    for row in table.lines().skip(1) {
        let [file, roots, point] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let read = System::parse(&std::fs::read_to_string(folder.join(file)).unwrap());
        if let Some((_, cause)) = REFUSED.iter().find(|own| file.starts_with(own.0)) {
            let error = read.err().unwrap_or_else(|| panic!("{file} was read")).to_string();
            assert!(error.contains(cause), "{file}: {error}");
            continue;
        }
        let result = ugen::solve(&read.unwrap_or_else(|error| panic!("{file}: {error}")), &cpu(0)).unwrap();
        assert!(result.complete && result.solutions.len().to_string() == roots, "{file}: {result:?}");
        let is_point = |solution: &ugen::Solution| {
            point.split(' ').filter_map(|pair| pair.split_once('=')).all(|(name, value)| {
                let position = result
                    .variables
                    .iter()
                    .position(|own| own == name)
                    .unwrap_or_else(|| panic!("{file}: {name}"));
                let value: f64 = value.parse().unwrap();
                (solution.x[position] - value).norm() <= 1e-9 * value.abs()
            })
        };
        assert!(result.solutions.iter().any(is_point), "{file}: {result:?}");
    }
}

/// Splices pieces of the scripts together. `UGEN_TEST_CASES` sets how many.
#[test]
fn a_mangled_script_is_refused_at_a_place_or_reads_back() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scripts");
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let texts: Vec<Vec<char>> =
        files.iter().map(|path| std::fs::read_to_string(path).unwrap().chars().collect()).collect();
    for mut dice in dice::cases(3000) {
        let mut text = texts[dice.draw(0..texts.len())].clone();
        for _ in 0..dice.draw(1..4) {
            let other = &texts[dice.draw(0..texts.len())];
            let mut piece = |length: usize| {
                let (start, most) = (dice.draw(0..=length), [0, 1, 1, 3, 12, 200][dice.draw(0..6usize)]);
                start..length.min(start + most)
            };
            let (place, inserted) = (piece(text.len()), piece(other.len()));
            text.splice(place, other[inserted].iter().copied());
        }
        let text = String::from_iter(text);
        match std::panic::catch_unwind(|| System::parse(&text)).unwrap_or_else(|_| panic!("{text}")) {
            Ok(system) => assert_eq!(
                System::parse(&system.to_string()).ok().map(|own| own.to_string()),
                Some(system.to_string()),
                "{text}"
            ),
            Err(error) => assert!(matches!(error, ugen::Error::Input { .. }), "{error}: {text}"),
        }
    }
}

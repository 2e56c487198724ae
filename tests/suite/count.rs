//! `ugen count`, and the library's function behind it.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};
use ugen::{Error, Options, System};

use crate::support::{Folder, family, run};

fn counts(text: &str, flags: &str) -> Value {
    let found = Folder::new().ugen(&format!("count - --json {flags}"), text).json();
    let fields = ["bezout", "mixed_volume", "torus_mixed_volume", "exact", "distinct", "dimension"];
    fields.iter().map(|field| found.get(field).unwrap().clone()).collect()
}

#[test]
fn each_count_is_given_where_it_applies() {
    for (text, expected) in [
        ("x^2*y - x^2; x*y + y^2 - 2*y", json!([6, 5, 1, 5, 3, 0])),
        ("x*y - 1; x*y - 2", json!([4, 0, 0, 0, 0, null])),
        ("x*y; x*(y - 1)", json!([4, 1, 0, null, null, 1])),
        ("x - 1; x^2 - 1", json!([null, null, null, 1, 1, 0])),
        ("x^2 + y^2 - 1", json!([null, null, null, null, null, 1])),
        ("hom_variable_group x, y; x^2 - y^2", json!([2, null, null, 2, 2, 0])),
        ("variable_group x; variable_group y; x*y - 1; x*y + x - 3", json!([2, 1, 1, 1, 1, 0])),
        ("parameter a; a*x^3 - x", json!([3, 3, 2, null, null, null])),
        ("x^2 - Pi", json!([2, 2, 2, null, null, null])),
    ] {
        assert_eq!(counts(text, ""), expected, "{text}");
    }
    assert_eq!(counts("parameter a; a*x^3 - x", "--set a=0"), json!([1, 1, 0, 1, 1, 0]));
}

#[test]
fn a_term_is_dropped_only_if_it_cancels_exactly() {
    assert_eq!(counts("(x + 1)*(x + 2) - 2", "")[2], 1);
    assert_eq!(counts("(x + 1)*(x + 2) - 2 + 1e-40", "")[2], 2);
    assert_eq!(counts("(x + 1)^2 - (1 + 1e-40)*x^2", "")[1], 2);
    assert_eq!(counts("coefficients approximate; (x + 1)^2 - x^2", "")[1], 2);
}

#[test]
fn the_benchmarks_have_their_known_volumes() {
    assert_eq!(counts(&family("cyclic 9"), ""), json!([362_880, 11_016, 11_016, null, null, null]));
    assert_eq!(counts(&family("cyclic 10"), "")[1], 35_940);
    assert_eq!(counts(&family("katsura 20"), "")[1], 1 << 20);
}

#[test]
fn more_effort_reaches_further() {
    assert_eq!(counts(&family("cyclic 7"), "")[3], Value::Null);
    assert_eq!(counts(&family("cyclic 7"), "--effort 100"), json!([5040, 924, 924, 924, 924, 0]));
    let huge = "(x + y + z + 1)^900; x - y; y - z";
    assert_eq!(counts(huge, "")[0], 900);
}

#[test]
fn the_summary_says_why_a_count_is_missing() {
    for (text, words) in [
        ("x*y - 1", "not square"),
        ("x*y - 1", "infinitely many solutions, of dimension 1"),
        ("hom_variable_group x, y; x^2 - y^2", "projective group"),
        ("x^2 - Pi", "rounded"),
        ("parameter a; x - a", "--set"),
        ("x*y - 1; x*y - 2", "no solutions"),
        (&family("cyclic 8"), "--effort"),
    ] {
        let ran = Folder::new().ugen("count -", text);
        assert!(ran.status == 0 && ran.out.contains(words), "{text}: {}{}", ran.out, ran.err);
    }
}

#[test]
fn counts_are_saved_and_bad_input_is_refused() {
    let folder = Folder::with(&[("system.txt", "x^2 - 2")]);
    let printed = folder.json("count system.txt --output counts.json");
    assert_eq!(serde_json::from_str::<Value>(&folder.read("counts.json")).unwrap(), printed);
    folder.ugen("count -", "x +* 1").assert_refused(2, "<stdin>:1:");
    folder.ugen("count absent.txt", "").assert_refused(2, "cannot read");
    folder.ugen("count system.txt --effort 0", "").assert_refused(2, "--effort");
}

#[test]
fn the_library_heeds_its_options() {
    let count = |options: Options| ugen::count(&System::parse("x^2 - 2").unwrap(), &options);
    assert_eq!(count(Options::default()).unwrap().exact, Some(2));
    assert_eq!(count(Options::default().exact_count(false)).unwrap().exact, None);
    let cancelled = count(Options::default().cancel_on(Arc::new(AtomicBool::new(true))));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

/// Supports in 2 to 6 variables, in each of which some monomial has the variable of its number.
fn random_supports(seed: u64) -> Vec<BTreeSet<Vec<u32>>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut below = |bound: u32| random.next_u32() % bound;
    let (n, powers) = (2 + below(5) as usize, 2 + below(4));
    let support = |own: usize| {
        let (terms, mut support) = (2 + below(if n == 2 { 3 } else { 7 }) as usize, BTreeSet::new());
        while support.len() < terms {
            let mut monomial: Vec<_> = (0..n).map(|_| below(powers) * below(2)).collect();
            monomial[own] += u32::from(support.is_empty());
            support.insert(monomial);
        }
        support
    };
    (0..n).map(support).collect()
}

/// In PHCpack's format.
fn written(supports: &[BTreeSet<Vec<u32>>]) -> String {
    let term = |monomial: &Vec<u32>| {
        let factors = monomial.iter().enumerate().filter(|factor| *factor.1 > 0);
        factors.fold("2".to_owned(), |term, (variable, power)| format!("{term}*x{variable}^{power}"))
    };
    let equation = |support: &BTreeSet<_>| support.iter().map(term).collect::<Vec<_>>().join(" + ") + ";\n";
    format!("{}\n{}", supports.len(), supports.iter().map(equation).collect::<String>())
}

fn volume_by_phcpack(text: &str) -> u64 {
    let folder = Folder::with(&[("system", text)]);
    let mut phc = Command::new("phc");
    // The answers choose MixedVol, with no start system, no stable volume and no file of cells.
    run(phc.args(["-m", "-0", "system", "report"]).current_dir(&folder.0), "4\n0\nn\nn\n");
    let report = folder.read("report");
    let line = report.lines().find(|line| line.contains("mixed volume :"));
    line.and_then(|line| line.rsplit(':').next()?.trim().parse().ok()).expect(&report)
}

fn compare_with_phcpack(seeds: std::ops::Range<u64>) {
    if Command::new("phc").arg("--version").output().is_err() {
        assert!(std::env::var_os("UGEN_REQUIRE_PHC").is_none(), "`phc` is not installed");
        // Unlike `eprintln!`, this is not captured by the test harness.
        std::io::stderr()
            .write_all(b"SKIPPED the mixed volumes of PHCpack: `phc` is not installed\n")
            .unwrap();
        return;
    }
    for seed in seeds {
        let mut supports = random_supports(seed);
        let text = written(&supports);
        let found =
            ugen::count(&System::parse(&text).unwrap(), &Options::default().exact_count(false)).unwrap();
        assert_eq!(found.torus_mixed_volume, Some(volume_by_phcpack(&text)), "{text}");
        let origin = vec![0; supports.len()];
        supports.iter_mut().for_each(|support| support.extend([origin.clone()]));
        assert_eq!(found.mixed_volume, Some(volume_by_phcpack(&written(&supports))), "{text}");
    }
}

#[test]
fn mixed_volumes_agree_with_phcpack() {
    compare_with_phcpack(0..20);
}

#[test]
#[ignore = "a longer run of the same"]
fn many_mixed_volumes_agree_with_phcpack() {
    compare_with_phcpack(0..200);
}

//! Seeded members of twelve families that applied users bring, with root counts from Singular.
//!
//! `UGEN_TEST_CASES` sets the number of systems, and `UGEN_TEST_SEED` draws others. The families take
//! turns, and `UGEN_TEST_FAMILIES`, as in `sparse,duffing`, leaves out all but those named.

mod chemistry;
mod draws;
mod dynamics;
mod families;
mod judge;
mod member;
mod moments;
mod networks;
mod residual;
mod singular;
mod sparse;

use std::io::Write;

use proptest::prelude::any;
use ugen::{Complex64, Options, System};

use crate::known_roots::dice::{self, cases};
use families::FAMILIES;
use judge::{check_count, check_roots};
use member::Member;
use singular::Roots;

const CASES: u64 = 24;

/// Whether Singular is installed, with a visible notice if it is not.
fn has_singular() -> bool {
    let installed = singular::is_installed();
    if !installed {
        assert!(std::env::var_os("UGEN_REQUIRE_SINGULAR").is_none(), "`Singular` is not installed");
        // The test harness does not capture this, unlike `eprintln!`.
        std::io::stderr().write_all(b"SKIPPED the counts by Singular: it is not installed\n").unwrap();
    }
    installed
}

fn is_chosen(family: &str) -> bool {
    let Ok(chosen) = std::env::var("UGEN_TEST_FAMILIES") else { return true };
    for name in chosen.split(',') {
        assert!(FAMILIES.iter().any(|(known, _)| *known == name), "no family is called `{name}`");
    }
    chosen.split(',').any(|name| name == family)
}

fn check(member: &Member, seed: u64, counted: bool) -> Result<(), String> {
    let system = System::parse(&member.text()).map_err(|error| error.to_string())?;
    let result = ugen::solve(&system, &Options::default().seed(seed)).map_err(|error| error.to_string())?;
    check_roots(member, &result)?;
    if counted { check_count(member, &result) } else { Ok(()) }
}

/// It goes on past a failure, so that one long run shows them all.
#[test]
fn fresh_members_are_solved_with_the_default_options() {
    let counted = has_singular();
    let mut failures = Vec::new();
    for ((index, mut dice), (family, equations)) in cases(CASES).enumerate().zip(FAMILIES.iter().cycle()) {
        if !is_chosen(family) {
            continue;
        }
        let member = Member::disguised(&equations(&mut dice), &mut dice);
        let seed = dice.draw(any::<u16>()).into();
        if let Err(cause) = check(&member, seed, counted) {
            failures.push(format!("case {index}, {family}, seed {seed}: {cause}\n{}", member.text()));
        }
    }
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

/// A fault in the generator would otherwise pass for one in the solver.
#[test]
fn the_members_are_accepted_and_square() {
    for (mut dice, (_, equations)) in cases(10 * CASES).zip(FAMILIES.iter().cycle()) {
        let member = Member::disguised(&equations(&mut dice), &mut dice);
        let text = member.text();
        let system = System::parse(&text).unwrap_or_else(|error| panic!("{error}: {text}"));
        assert_eq!(system.variables().len(), member.equations.len(), "{text}");
    }
}

#[test]
fn residuals_are_relative_to_the_terms() {
    let member = Member::new(&["-x^2 + (-0.5)*(y - 1e1)/2".into()]);
    let at = |x: f64, y: f64| residual::largest(&member, &[x, y].map(Complex64::from));
    assert_eq!((at(1.0, 6.0), at(2.0, 6.0)), (0.0, 3.0 / 8.0));
}

#[test]
fn singular_counts_roots_with_and_without_multiplicity() {
    if !has_singular() {
        return;
    }
    // The root at x = 0.15 is double only if the decimals are read exactly.
    let member = Member::new(&["(x^2 - 3.0e-1*x + 0.0225)*(x - 1.2e1)".into(), "y - 1/3".into()]);
    assert_eq!(singular::count(&member, Roots::WithMultiplicity), Some(3));
    assert_eq!(singular::count(&member, Roots::Distinct), Some(2));
    assert_eq!(singular::count(&Member::new(&["x*y".into()]), Roots::WithMultiplicity), None);
    assert_eq!(singular::count(&Member::new(&["x".into(), "x - 1".into()]), Roots::Distinct), Some(0));
}

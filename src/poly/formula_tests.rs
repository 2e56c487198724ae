//! Irrational constants at precisions beyond their stored values.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::rational::binary_exponent;
use super::*;
use crate::formats::read_value;

fn value(text: &str) -> Constant {
    read_value(text).unwrap_or_else(|error| panic!("{error}"))
}

fn assert_agree(a: &Constant, b: &Constant, bits: u32, what: &str) {
    let (a, b) = (a.to_bits(bits + 8), b.to_bits(bits + 8));
    for (a, b) in [(a.re, b.re), (a.im, b.im)] {
        let (left, right) = (a.numer() * b.denom(), b.numer() * a.denom());
        assert!((&left - right).abs() << bits <= left.abs(), "{what}");
    }
}

fn constant_term(system: &System) -> Constant {
    system.terms(0).unwrap().remove(0).1
}

#[test]
fn digits_agree_with_mpmath() {
    for (text, digits) in [
        (
            "Pi",
            "3.14159265358979323846264338327950288419716939937510582097494459230781640628620899862803482534211706798214808651328230664709384461",
        ),
        (
            "2^(1/3)",
            "1.259921049894873164767210607278228350570251464701507980081975112155299676513959483729396562436255094154310256035615665259399024041",
        ),
        (
            "sin(1)",
            "0.841470984807896506652502321630298999622563060798371065672751709991910404391239668948639743543052695854349037907920674293259118921",
        ),
        (
            "exp(-Pi*sqrt(163))",
            "0.000000000000000003808980937007652338226231516478005437619629319380597300879006360910620456366645711876492304809962556382046787921888690016998295224",
        ),
    ] {
        assert_agree(&value(text), &value(digits), 425, text);
    }
}

#[test]
fn identities_hold_at_any_precision() {
    for (a, b, bits) in [
        ("2*cos(1000001*Pi/4)", "sqrt(2)", 40_000),
        ("(5^(1/7))^7", "5", 40_000),
        ("(1+I)^0.5*(1+I)^1.5", "2I", 5000),
        ("(-1-1e-200I)^0.5", "-I*sqrt(1+1e-200I)", 5000),
        ("(-4)^(1/4)", "1+I", 5000),
        ("I^I", "exp(-Pi/2)", 5000),
        ("cos(1+2I) + I*sin(1+2I)", "exp(I-2)", 5000),
        ("sin(1e-70I)", "I*(exp(1e-70) - exp(-1e-70))/2", 5000),
        ("1/(sqrt(2) + I*Pi)", "(sqrt(2) - I*Pi)/(2 + Pi^2)", 5000),
        ("sqrt(Pi^2)", "Pi", 5000),
        ("sqrt(-3)", "I*3^(1/4)*3^(1/4)", 5000),
    ] {
        assert_agree(&value(a), &value(b), bits, a);
    }
}

#[test]
fn small_differences_survive_cancellation() {
    for (text, expected) in [
        ("(sqrt(2) + 1e-60) - sqrt(2)", "1e-60"),
        ("Pi*0 + (1 + 1e-60) - 1", "1e-60"),
        ("sqrt(2)^2 + 1e-250 + I - 2", "1e-250 + I"),
        ("sin(Pi + 1e-60)", "-sin(1e-60)"),
        ("cos(1e-60) - 1", "-2*sin(5e-61)^2"),
        ("exp(1 + 1e-200) - exp(1)", "exp(1)*(exp(1e-200) - 1)"),
        ("sqrt(3)^2 + exp(-600) - 3", "exp(-600)"),
        ("(sqrt(2)^2 + 1e-45 + 1e-90 + 1e-135) - 2 - 1e-45 - 1e-90", "1e-135"),
    ] {
        let (found, expected) = (value(text), value(expected));
        assert!(!found.re.is_zero(), "{text}");
        assert_agree(&found, &expected, 2000, text);
        assert_agree(&Constant::new(found.re, found.im), &expected, part::KNOWN_BITS, text);
    }
    for text in ["sqrt(2)*sqrt(3) - sqrt(6)", "sin(1)^2 + cos(1)^2 - 1", "cos(Pi/2)", "exp(2I*Pi) - 1"] {
        assert!(value(text).is_zero(), "{text}");
    }
}

#[test]
fn constants_are_equal_when_their_true_values_are() {
    for (a, b, equal) in [
        ("exp(1)", "exp(1 + 1e-200)", false),
        ("cos(1e-60)", "1", false),
        ("sqrt(2)", "4^(1/4)", true),
        ("cos(Pi/3)", "0.5", true),
    ] {
        let (a, b) = (value(a), value(b));
        assert_eq!((a.re == b.re, a == b), (true, equal));
    }
    let system = System::parse("cos(1e-60)*x - x").unwrap().simplified().unwrap();
    assert_agree(&constant_term(&system), &value("-2*sin(5e-61)^2"), 1000, "a factor near one");
}

#[test]
fn formulas_pass_through_values_and_expansion() {
    let family = System::parse("parameter a; (x + a)^3*(x + Pi)").unwrap();
    let system = family.with_parameters(&[(0, value("sqrt(2)"))]).unwrap();
    assert_eq!(system.known_bits(), None);
    assert_agree(&constant_term(&system), &value("sqrt(8)*Pi"), 3000, "the constant term");
    let printed = System::parse(&system.to_string()).unwrap();
    assert_eq!(printed.known_bits(), Some(part::KNOWN_BITS));
    assert_eq!(constant_term(&printed).written_bits(), 0.0);
}

#[test]
fn shared_formulas_are_kept_and_long_ones_are_rounded() {
    let nested = |depth: usize| {
        let steps: String = (0..depth).map(|k| format!("s{} := sin(s{k}) + cos(s{k});", k + 1)).collect();
        System::parse(&format!("s0 := 1; {steps} x - s{depth}")).unwrap()
    };
    let shared = nested(60);
    assert_eq!(shared.known_bits(), None);
    let fine = constant_term(&shared).to_bits(1000);
    let error: BigRational = fine.re - constant_term(&shared).re;
    assert!(!error.is_zero() && binary_exponent(&error) < -300);
    assert_eq!(nested(200).known_bits(), Some(part::KNOWN_BITS));
    let long = System::parse(&format!("x - (Pi{})", "+1".repeat(20_000))).unwrap();
    assert_eq!(long.known_bits(), Some(part::KNOWN_BITS));
}

#[test]
fn written_bits_leave_out_powers_of_two_and_five() {
    for (text, bits) in
        [("0", 0.0), ("1e-50", 0.0), ("0.5", 0.0), ("3e20", 1.6), ("1 + 1e-50", 166.1), ("1 + 7I/3", 4.4)]
    {
        assert!((value(text).written_bits() - bits).abs() < 0.05, "{text}");
    }
    assert!((3.0..20.0).contains(&value("sqrt(3)*Pi").written_bits()));
}

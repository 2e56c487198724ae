//! Roots that need more than double precision, with and without the field `precise`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};
use serde_json::{Value, json};

use super::{certify, counts, listing, ugen, verdicts};

/// A result that lists these points, whose coordinates are `re` or `re im`.
fn precisely(system: &str, points: &[&[&str]]) -> String {
    let solution = |point: &&[&str]| {
        let parts = point.iter().map(|z| z.split_once(' ').unwrap_or((z, "0")));
        let precise: Vec<_> = parts.map(<[&str; 2]>::from).collect();
        let double = |part: &str| part.parse::<f64>().unwrap().clamp(-f64::MAX, f64::MAX);
        json!({"x": precise.iter().map(|z| z.map(double)).collect::<Vec<_>>(), "precise": precise})
    };
    json!({"format": 1, "system": system, "solutions": points.iter().map(solution).collect::<Vec<_>>()})
        .to_string()
}

/// A decimal string or a double.
fn exact(number: &Value) -> BigRational {
    let Some(text) = number.as_str() else {
        return BigRational::from_float(number.as_f64().unwrap()).unwrap();
    };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, places)| places.len() as i32);
    let digits: BigInt = mantissa.replace('.', "").parse().unwrap();
    BigRational::from(BigInt::from(10)).pow(exponent.parse::<i32>().unwrap() - places) * digits
}

fn holds(proof: &Value, root: &[&str]) -> bool {
    let in_doubles = proof.get("center").is_some();
    assert_ne!(in_doubles, proof.get("precise_center").is_some());
    let [centre, radius] =
        if in_doubles { ["center", "radius"] } else { ["precise_center", "precise_radius"] };
    root.iter().enumerate().all(|(k, z)| {
        let (re, im) = z.split_once(' ').unwrap_or((z, "0"));
        let offset = |part: usize, text: &str| (exact(&proof[centre][k][part]) - exact(&json!(text))).pow(2);
        offset(0, re) + offset(1, im) <= exact(&proof[radius][k]).pow(2)
    })
}

/// Each of these exact roots is proved, in a box that holds it and none of the others.
#[track_caller]
fn assert_proved(result: &str, roots: &[&[&str]], real: usize) {
    let (status, found) = certify(result);
    assert_eq!(
        (status, &found["distinct"], &found["real"]),
        (0, &json!(roots.len()), &json!(real)),
        "{found}"
    );
    for (k, proof) in found["points"].as_array().unwrap().iter().enumerate() {
        assert!(roots.iter().enumerate().all(|(j, root)| holds(proof, root) == (j == k)), "{proof}");
    }
}

/// Lowest coefficient first.
fn polynomial(coefficients: &[BigInt]) -> String {
    let terms: Vec<_> =
        coefficients.iter().enumerate().map(|(power, c)| format!("({c})*x^{power}")).collect();
    terms.join(" + ")
}

#[test]
fn close_roots_get_boxes_of_their_own() {
    for digits in [13, 16, 21, 60, 280] {
        let (one, next) = (format!("1.{}", "0".repeat(digits)), format!("1.{}1", "0".repeat(digits - 1)));
        let system = format!("x^2 - (2 + 1e-{digits})*x + 1 + 1e-{digits}; y + x - 1; z*x");
        let roots: [&[&str]; 2] =
            [&[&one, "0", "0"], &[&next, &format!("-1.0000000000000000e-{digits}"), "0"]];
        assert_proved(&precisely(&system, &roots), &roots, 2);
    }
    let conjugates: [&[&str]; 2] =
        [&["3.000000000000000000000000000000 1e-30"], &["3.000000000000000000000000000000 -1e-30"]];
    assert_proved(&precisely("x^2 - 6*x + 9 + 1e-60", &conjugates), &conjugates, 0);
}

#[test]
fn roots_beyond_the_range_of_doubles_are_proved() {
    let roots: [&[&str]; 3] = [&["4", "1.099511627776e12"], &["1e30", "1e600"], &["-1e-30", "1e-600"]];
    let result = precisely("(x - 4)*(x - 1e30)*(x + 1e-30); y - x^20", &roots);
    assert_proved(&result, &roots, 3);
    let points = certify(&result).1["points"].take();
    assert_eq!([0, 1, 2].map(|k| points[k]["center"].is_array()), [true, false, false]);
    // Doubles hold this root, but not the equations' values.
    assert_proved(&listing("x^3 - y^2*x; y - 1e200", &[&[1e200, 1e200]]), &[&["1e200", "1e200"]], 1);
    let wrong = precisely("x - 1e30; y - x^20", &[&["1e30", "1.000001000e600"], &["1e30", "1e999999"]]);
    assert_eq!(verdicts(&wrong), ["not-a-root", "not-a-root"]);
}

#[test]
fn expanded_wilkinson_and_chebyshev_polynomials_need_no_more_digits() {
    let shifted = |c: &[BigInt]| [&[BigInt::zero()], c].concat();
    let padded = |c: Vec<BigInt>| c.into_iter().chain(std::iter::repeat(BigInt::zero()));
    let wilkinson = (1..=84).fold(vec![BigInt::one()], |c, k| {
        shifted(&c).into_iter().zip(padded(c)).map(|(a, b)| a - k * b).collect()
    });
    let listed: Vec<_> = (1..=84).map(|k| [f64::from(k) + 1e-12]).collect();
    let (status, found) =
        certify(&listing(&polynomial(&wilkinson), &Vec::from_iter(listed.iter().map(|x| &x[..]))));
    assert_eq!((status, &found["real"], &found["complete"]), (0, &json!(84), &json!(true)));
    assert!((0..84).all(|k| holds(&found["points"][k], &[&(k + 1).to_string()])));

    let start = (vec![BigInt::one()], shifted(&[BigInt::one()]));
    let (chebyshev, _) = (0..95).fold(start, |(before, now), _| {
        let next = shifted(&now).into_iter().zip(padded(before)).map(|(a, b)| 2 * a - b).collect();
        (now, next)
    });
    let listed: Vec<_> =
        (0..95).map(|k| [(f64::from(2 * k + 1) * std::f64::consts::PI / 190.0).cos()]).collect();
    let result = listing(&polynomial(&chebyshev), &Vec::from_iter(listed.iter().map(|x| &x[..])));
    assert_eq!(counts(&result), (0, [95; 3], true));
}

#[test]
fn more_digits_do_not_make_one_root_two_or_a_multiple_root_simple() {
    let (one, next) = ("1.00000000000000000000000000000", "1.00000000000000000000000000001");
    let (near, pair) = ("1.000000000000000000000000000000001", "(x - 1)*(x - 1 - 1e-29)");
    let result = precisely(pair, &[&[one], &[next], &[near]]);
    assert_eq!(verdicts(&result), ["certified", "certified", "duplicate"]);
    for system in ["(x - 1)^2", "x^3 - 3*x^2 + 3*x - 1"] {
        assert_eq!(verdicts(&precisely(system, &[&[one], &[next]])), ["unproved"; 2]);
    }
    assert_eq!(verdicts(&precisely("(x - 1)*y; (x - 1)*(y - 3)", &[&[one, next]])), ["unproved"]);
    // Their 30-digit neighbours include a double root.
    let approximate =
        precisely(&format!("coefficients approximate; x^2 - (1 + {next})*x + {next}"), &[&[one]]);
    assert_eq!(verdicts(&approximate), ["unproved"]);

    let projective = "hom_variable_group x, y; (x - y)*(x - (1 + 1e-29)*y)";
    let minus_one = format!("-{one}");
    let result = precisely(projective, &[&[one, "1"], &[next, one], &["-1", &minus_one]]);
    assert_eq!(verdicts(&result), ["certified", "certified", "duplicate"]);
}

#[test]
fn a_few_digits_do_not_spoil_the_doubles() {
    let solution = json!({"x": [[2f64.sqrt(), 0]], "precise": [["1.4", "0"]]});
    let result = json!({"format": 1, "system": "x^2 - 2", "solutions": [solution]});
    assert_eq!(counts(&result.to_string()), (0, [1; 3], false));
}

#[test]
fn bad_digits_are_refused() {
    let malformed =
        ["", "-", ".", "1e", "e1", "1.0.0", "1_0", " 1", "0x1", "NaN", "inf", "--1", "1e1e1", "１"];
    let cases = malformed.map(|text| (json!([[text, "0"]]), "is not a decimal number")).into_iter().chain([
        (json!([["1e99999999999999999999999", "0"]]), "exponent outside the limits"),
        (json!([["1", "1e-9223372036854775808"]]), "exponent outside the limits"),
        (json!([[format!("1.{}", "0".repeat(50_000)), "0"]]), "limit of 40000 digits"),
        (json!([["1.001000", "0"]]), "solution 1 has a `precise` value of `x` that contradicts"),
        (json!([["1.000000", "1.000e-3"]]), "contradicts"),
        (json!([["1e400", "0"]]), "contradicts"),
        (json!([["0", "0"]]), "contradicts"),
        (json!([]), "0 coordinates in `precise`, not 1"),
        (json!([[1, 0]]), "expected a string"),
        (json!([["1"]]), "length"),
    ]);
    for (precise, cause) in cases {
        let result =
            json!({"format": 1, "system": "x - 1", "solutions": [{"x": [[1, 0]], "precise": precise}]});
        let (status, out, errors) = ugen(&["certify", "-"], &result.to_string());
        assert!(status == 2 && out.is_empty() && errors.contains(cause), "{cause}: {errors}");
    }
}

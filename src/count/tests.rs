use std::sync::atomic::AtomicBool;

use super::field::Field;
use super::{ExactCount, exact_count};
use crate::numeric::Random;
use crate::poly::System;

const AMPLE: u64 = 1_000_000_000;

fn count(text: &str, seed: u64, budget: u64) -> Option<ExactCount> {
    exact_count(&System::parse(text).unwrap(), 0, seed, budget, &AtomicBool::new(false))
        .map(|count| ExactCount { squares: None, ..count })
}

#[test]
fn multiplicities_with_one_sum_differ_in_their_squares() {
    let squares = |text| {
        exact_count(&System::parse(text).unwrap(), 0, 0, AMPLE, &AtomicBool::new(false)).unwrap().squares
    };
    assert_eq!(squares("x^4*(x - 1)^4; y - x^2"), Some(32));
    assert_eq!(squares("x^3*(x - 1)^5*(x + 1); y^2 - 1"), Some(70));
    assert_eq!(squares("x^2; y^2"), None);
}

#[track_caller]
fn assert_count(text: &str, dimension: Option<usize>, degree: u64, distinct: u64) {
    let wanted = ExactCount { dimension, degree, distinct: Some(distinct), squares: None };
    (0..3).for_each(|seed| assert_eq!(count(text, seed, AMPLE), Some(wanted), "{text} with seed {seed}"));
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn cyclic(n: usize) -> String {
    let product = |first, length| joined(length, "*", |i| format!("x{}", (first + i) % n));
    let sums = joined(n - 1, "; ", |k| joined(n, " + ", |first| product(first, k + 1)));
    format!("{sums}; {} - 1", product(0, n))
}

#[test]
fn simple_roots() {
    assert_count("x - 3", Some(0), 1, 1);
    assert_count("x^2 + y^2 = 25; x*y = 12", Some(0), 4, 4);
    assert_count("x*y = 1; x*y + x = 3", Some(0), 1, 1);
    assert_count("x^300 + y = 1; y = 3*x", Some(0), 300, 300);
    assert_count("x^7 = 1; y^6 = 1; z^5 = 1", Some(0), 210, 210);
    assert_count(&cyclic(5), Some(0), 70, 70);
    assert_count(&cyclic(6), Some(0), 156, 156);
}

#[test]
fn multiple_roots_differ_from_clusters() {
    assert_count("(x - 1)^3*(x + 2); y^2 = x", Some(0), 8, 4);
    assert_count("x^2; x*y; y^2", Some(0), 3, 1);
    assert_count("x^2 + y^2 = 1; y = 1", Some(0), 2, 1);
    assert_count("x^2 + y^2 = 1; y = 1 + 1e-200", Some(0), 2, 2);
    assert_count("x^1000", Some(0), 1000, 1);
}

#[test]
fn the_imaginary_unit_squares_to_minus_one() {
    assert_count("x^2 - 2*I*x - 1", Some(0), 2, 1);
    assert_count("x^2 + 1; x - I", Some(0), 1, 1);
    assert_count("x - I; x + I", None, 0, 0);
}

#[test]
fn any_number_of_equations() {
    assert_count("x^2 = 1; y^2 = 1; x = y; x = y; x*y = 1", Some(0), 2, 2);
    assert_count("x*y = 1; x", None, 0, 0);
    assert_count("x^2 = 2; (x + 1)^2 - x^2 - 2*x", None, 0, 0);
    assert_count("x^2 = 2; (x + 1)^2 - x^2 - 2*x - 1", Some(0), 2, 2);
    assert_count("(x + y)*(x - y) - x^2 + y^2", Some(2), 1, 1);
}

#[test]
fn only_the_highest_dimension_counts() {
    assert_count("y = x^2; z = x^3", Some(1), 3, 3);
    assert_count("x*z; y*z", Some(2), 1, 1);
    assert_count("(x^2 + y^2 - 1)^2*(x - 5); (x^2 + y^2 - 1)^3*(y - 7)", Some(1), 4, 2);
    assert_count("x^2; x*y", Some(1), 1, 1);
    assert_count("a*d - b*c; a*f - b*g; c*f - d*g", Some(4), 3, 3);
    assert_count(&cyclic(4), Some(1), 4, 4);
}

#[test]
fn projective_groups_count_up_to_scale() {
    assert_count("hom_variable_group x, y, z; x*y - z^2; x*z", Some(0), 4, 2);
    assert_count("hom_variable_group x, y; x; y", None, 0, 0);
    let eigenvectors = "hom_variable_group x, y; variable_group t; 2*x + y = t*x; x + 3*y = t*y";
    assert_count(eigenvectors, Some(0), 2, 2);
}

/// Products of random linear forms meet in known numbers, whatever the basis looks like.
#[test]
fn arrangements_of_hyperplanes() {
    let random = &mut Random::new(5);
    for _ in 0..40 {
        let variables = 1 + random.below(4);
        let equations = 1 + random.below(variables);
        let (mut text, mut degree, mut distinct) = (String::new(), 1, 1);
        for _ in 0..equations {
            let powers: Vec<_> = (0..1 + random.below(3)).map(|_| 1 + random.below(4) as u64 / 3).collect();
            for power in &powers {
                text += "(1";
                (0..variables).for_each(|i| text += &format!(" + {}*x{i}", 1 + random.below(1 << 20)));
                text += &format!(")^{power}*");
            }
            text += "2;";
            degree *= powers.iter().sum::<u64>();
            distinct *= powers.len() as u64;
        }
        assert_count(&text, Some(variables - equations), degree, distinct);
    }
}

#[test]
fn a_prime_that_divides_a_constant_is_passed_over() {
    let prime = Field::random(&mut Random::new(0).fork()).prime();
    assert_count(&format!("{prime}*x^2 + x - 1"), Some(0), 2, 2);
    assert_count(&format!("x^2 - 1/{prime}"), Some(0), 2, 2);
}

#[test]
fn some_systems_have_no_count() {
    assert_eq!(count("x^2 = sqrt(2)", 0, AMPLE), None);
    assert_eq!(count("parameter a; x^2 = a", 0, AMPLE), None);
    assert_eq!(exact_count(&System::parse("x^2 = 2").unwrap(), 0, 0, AMPLE, &AtomicBool::new(true)), None);
}

#[test]
fn a_short_budget_leaves_things_out_and_changes_nothing() {
    let mut outcomes: Vec<_> = (0..120).map(|k| count(&cyclic(5), 0, 1.2f64.powi(k) as u64)).collect();
    outcomes.dedup();
    let counted = |distinct| Some(ExactCount { dimension: Some(0), degree: 70, distinct, squares: None });
    assert_eq!(outcomes, [None, counted(None), counted(Some(70))]);
}

#[test]
fn the_largest_inputs_overflow_nothing() {
    let powers = |n| joined(n, "; ", |i| format!("x{i}^1000 - 2"));
    let huge = ExactCount { dimension: Some(0), degree: 1000u64.pow(6), distinct: None, squares: None };
    assert_eq!(count(&powers(6), 0, u64::MAX), Some(huge));
    assert_eq!(count(&powers(1000), 0, AMPLE), None);
    let dense = format!("({})^1000 - 1", joined(1000, " + ", |i| format!("x{i}/1000")));
    assert_eq!(count(&dense, 0, AMPLE / 10), None);
}

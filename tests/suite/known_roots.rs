//! Seeded systems that are built from their roots.
//!
//! Each variable of a triangular system has its own list of roots. A change of variables and a
//! mixing of the equations, both invertible over the polynomials, hide that and add paths to infinity.

use crate::support::{assert_roots, cpu, solve_with};

/// SplitMix64
struct Dice(u64);

impl Dice {
    fn roll(&mut self, sides: i64) -> i64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % sides as u64) as i64
    }

    /// Distinct sevenths, which no binary precision holds.
    fn roots(&mut self, count: usize) -> Vec<Root> {
        let mut numerator = self.roll(5);
        let mut next = |_| {
            numerator += 1 + self.roll(6);
            Root { text: format!("{numerator}/7"), value: numerator as f64 / 7.0, multiplicity: 1 }
        };
        (0..count).map(&mut next).collect()
    }
}

struct Root {
    text: String,
    value: f64,
    multiplicity: u32,
}

/// Solves for `x`, `y` and `z`, which are given in `units` that are powers of ten.
fn check(dice: &mut Dice, roots: [Vec<Root>; 3], units: [i32; 3]) {
    let [a, b, c, d] = [0; 4].map(|_| 1 + dice.roll(3));
    let [x, y, z] = [0, 1, 2].map(|i| format!("({}/1e{})", ["x", "y", "z"][i], units[i]));
    let hidden = [x.clone(), format!("({y} - {a}*{x})"), format!("({z} - {b}*{x}*{y})")];
    let product = |i: usize| {
        roots[i]
            .iter()
            .map(|root| format!("({} - ({}))^{}", hidden[i], root.text, root.multiplicity))
            .collect::<Vec<_>>()
            .join("*")
    };
    let [f, g, h] = [0, 1, 2].map(product);
    let text = format!("{f} + {c}*{g}; {g} - {d}*{h}; {h} + {y}*({f} + {c}*{g})");
    let mut wanted = Vec::new();
    for p in &roots[0] {
        for q in &roots[1] {
            for r in &roots[2] {
                let y = q.value + a as f64 * p.value;
                let point = [p.value, y, r.value + b as f64 * p.value * y];
                wanted.push((
                    [0, 1, 2].map(|i| point[i] * 10f64.powi(units[i])),
                    p.multiplicity * q.multiplicity * r.multiplicity,
                ));
            }
        }
    }
    assert_roots(&solve_with(&text, &cpu(dice.0)), &wanted);
}

fn cases() -> impl Iterator<Item = (Dice, [Vec<Root>; 3])> {
    let count = std::env::var("UGEN_TEST_CASES").map_or(8, |count| count.parse().unwrap());
    (0..count).map(|seed| {
        let mut dice = Dice(seed);
        let roots = [3, 2, 1].map(|count| dice.roots(count));
        (dice, roots)
    })
}

#[test]
fn multiple_roots() {
    for (mut dice, mut roots) in cases() {
        roots[0][dice.roll(3) as usize].multiplicity = 2 + dice.roll(2) as u32;
        roots[1][0].multiplicity = 1 + dice.roll(2) as u32;
        check(&mut dice, roots, [0; 3]);
    }
}

#[test]
fn clustered_roots() {
    for (mut dice, mut roots) in cases() {
        let digits = 3 + dice.roll(5) as i32;
        let first = &roots[0][0];
        roots[0][1] = Root {
            text: format!("{} + 1e-{digits}", first.text),
            value: first.value + 10f64.powi(-digits),
            multiplicity: 1,
        };
        check(&mut dice, roots, [0; 3]);
    }
}

#[test]
fn badly_scaled_variables() {
    for (mut dice, roots) in cases() {
        let units = [0; 3].map(|_| dice.roll(41) as i32 - 20);
        check(&mut dice, roots, units);
    }
}

#[test]
fn one_root_far_larger_than_the_rest() {
    for (mut dice, mut roots) in cases() {
        let digits = 2 + dice.roll(2) as i32;
        roots[0][2] = Root { text: format!("1e{digits}"), value: 10f64.powi(digits), multiplicity: 1 };
        check(&mut dice, roots, [0; 3]);
    }
}

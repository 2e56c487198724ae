//! Random recipes, each with a few of the features that make a system hard.

use num_traits::Zero;
use proptest::prelude::{Just, Strategy, any};
use proptest::sample::select;

use super::dice::Dice;
use super::exact::{Formula, Number, integer, rounded, sevenths, ten_to};
use super::recipe::{Case, CommonFactor, Factor, Mixing, Recipe, Shear};

/// They are applied in this order, so that a cluster can be huge, or not real, or hold a multiple root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    /// Roots of very different sizes in one system.
    Sizes,
    Conjugates,
    /// A root without its conjugate, and so coefficients that are not real.
    Gaussian,
    Cluster,
    Multiple,
    Units,
    Shifted,
    Oblique,
    /// Paths to infinity.
    Mixed,
    /// Solutions of positive dimension.
    Set,
    MultipliedOut,
}

use Feature::*;

const FEATURES: [Feature; 11] =
    [Sizes, Conjugates, Gaussian, Cluster, Multiple, Units, Shifted, Oblique, Mixed, Set, MultipliedOut];

/// Roots and units lie between ten to the minus this and ten to this.
const SIZE_DIGITS: i32 = 60;
/// The narrowest gap, relative to its place, is ten to the minus this.
const GAP_DIGITS: i32 = 40;

/// A system with one to three features.
pub fn random_case(dice: &mut Dice) -> (Vec<Feature>, Case) {
    let mut features = dice.draw(Just(FEATURES.to_vec()).prop_shuffle());
    features.truncate(dice.draw(select(&[1, 2, 2, 3, 3, 3][..])));
    features.sort();
    let needs_two = features.iter().any(|feature| matches!(feature, Oblique | Mixed | Set));
    let variables = dice.draw(1 + usize::from(needs_two)..=3);
    let most_paths = if dice.one_in(10) { 64 } else { 30 };
    // Only the details are drawn again, so that the limits favour no feature.
    loop {
        let mut recipe = plain(dice, variables);
        features.iter().for_each(|&feature| add(dice, &mut recipe, feature));
        let degree = |factor: &Factor| factor.multiplicity * (1 + u32::from(factor.paired));
        let roots: u32 = recipe.factors.iter().map(|list| list.iter().map(degree).sum::<u32>()).product();
        if roots > most_paths || !recipe.factors.iter().all(|list| are_distinct(list)) {
            continue;
        }
        let case = recipe.case();
        if case.equations.iter().map(Formula::degree).product::<u32>() <= most_paths && is_in_range(&case) {
            return (features, case);
        }
    }
}

fn are_distinct(factors: &[Factor]) -> bool {
    let roots: Vec<_> = factors.iter().flat_map(Factor::roots).collect();
    (0..roots.len()).all(|i| !roots[..i].contains(&roots[i]))
}

/// Within the limits on input, with room for a denominator.
fn is_in_range(case: &Case) -> bool {
    let coefficients = case.equations.iter().flat_map(Formula::coefficients);
    coefficients.chain(case.isolated.iter().flat_map(|root| &root.x)).all(|number| {
        let near = rounded(number);
        let fits = |size: f64| (1e-280..1e280).contains(&size.abs());
        (number.re.is_zero() || fits(near.re)) && (number.im.is_zero() || fits(near.im))
    })
}

/// A triangular system with a few small simple roots.
fn plain(dice: &mut Dice, variables: usize) -> Recipe {
    let mut recipe = Recipe::default();
    for target in 0..variables {
        let count = dice.draw(if variables == 1 { 2..=6 } else { 1..=3 });
        recipe.factors.push((0..count).map(|_| Factor::simple(sevenths(dice.draw(-20..=20i64)))).collect());
        if target > 0 && !dice.one_in(4) {
            let sources = vec![dice.draw(0..target)];
            recipe.affine.push(Shear { target, coefficient: integer(dice.nonzero(3)), sources });
        }
    }
    recipe
}

fn add(dice: &mut Dice, recipe: &mut Recipe, feature: Feature) {
    let n = recipe.factors.len();
    let list = dice.pick(&mut recipe.factors);
    match feature {
        Sizes => {
            list.push(Factor::simple(sevenths(dice.nonzero(20)) * any_size(dice)));
            for factor in recipe.factors.iter_mut().flatten() {
                if dice.one_in(3) {
                    factor.root = sevenths(dice.nonzero(20)) * any_size(dice);
                }
            }
        }
        Conjugates => {
            let re = sevenths(dice.nonzero(20)) * size_of_root(dice.pick(list));
            list.push(Factor { root: off_the_axis(dice, &re), multiplicity: 1, paired: true });
        }
        Gaussian => {
            let re = sevenths(dice.nonzero(20)) * size_of_root(dice.pick(list));
            list.push(Factor::simple(off_the_axis(dice, &re)));
        }
        Cluster => {
            let centre = dice.pick(list).clone();
            let step = gap(dice) * size_of_root(&centre);
            for k in 1..=dice.draw(select(&[1, 1, 2, 3][..])) {
                list.push(Factor { root: &centre.root + &step * integer(k * k), ..centre.clone() });
            }
        }
        Multiple => {
            dice.pick(list).multiplicity = dice.draw(select(&[2, 2, 3, 3, 4, 5][..]));
            if dice.one_in(2) {
                let list = dice.pick(&mut recipe.factors);
                dice.pick(list).multiplicity += 1;
            }
        }
        Units => recipe.units = dice.draw([const { -SIZE_DIGITS..=SIZE_DIGITS }; 3]),
        Shifted => {
            let first = dice.draw(0..n);
            for target in 0..n {
                if target == first || dice.one_in(2) {
                    let coefficient = integer(dice.nonzero(9)) * ten_to(dice.draw(2..=30));
                    recipe.affine.insert(0, Shear { target, coefficient, sources: Vec::new() });
                }
            }
        }
        Oblique => {
            // A large first shear leaves the axes almost parallel.
            let mut size = ten_to(if dice.one_in(3) { dice.draw(1..=12) } else { 0 });
            let upper = (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j)));
            for (target, source) in upper.clone().chain(upper.map(|(i, j)| (j, i))) {
                let coefficient = integer(dice.nonzero(4)) * std::mem::replace(&mut size, integer(1));
                recipe.affine.push(Shear { target, coefficient, sources: vec![source] });
            }
        }
        Mixed => mix(dice, recipe),
        Set => recipe.common = Some(common_factor(dice, recipe)),
        MultipliedOut => recipe.multiplied_out = true,
    }
}

fn any_size(dice: &mut Dice) -> Number {
    ten_to(dice.draw(-SIZE_DIGITS..=SIZE_DIGITS))
}

fn gap(dice: &mut Dice) -> Number {
    ten_to(-dice.draw(3..=GAP_DIGITS))
}

/// The nearest power of ten, or 1 for zero.
fn size_of_root(factor: &Factor) -> Number {
    ten_to(if factor.root.is_zero() { 0 } else { rounded(&factor.root).norm().log10().round() as i32 })
}

/// Half of these are almost real.
fn off_the_axis(dice: &mut Dice, re: &Number) -> Number {
    let slope = if dice.one_in(2) { gap(dice) } else { integer(dice.nonzero(3)) };
    re + re * slope * Number::i()
}

/// Raises some equation's degree, and adds no root.
fn mix(dice: &mut Dice, recipe: &mut Recipe) {
    let n = recipe.factors.len();
    let curved = dice.one_in(2);
    if curved {
        let sources = vec![0, dice.draw(0..n - 1)];
        recipe.curved.push(Shear { target: n - 1, coefficient: integer(dice.nonzero(3)), sources });
    }
    for round in 0..dice.draw(1..=n) {
        let target = dice.draw(0..n);
        let source = (target + dice.draw(1..n)) % n;
        let variable = (round == 0 && !curved || dice.one_in(3)).then(|| dice.draw(0..n));
        recipe.mixings.push(Mixing { target, source, coefficient: dice.nonzero(3), variable });
    }
}

/// It passes through a root, or just misses one, or stays clear.
fn common_factor(dice: &mut Dice, recipe: &Recipe) -> CommonFactor {
    let has_multiple_roots = recipe.factors.iter().flatten().any(|factor| factor.multiplicity > 1);
    CommonFactor {
        coefficients: [3; 3].map(|largest| dice.nonzero(largest)),
        exponents: dice.draw(select(&[[1, 1], [1, 1], [2, 1], [2, 2], [1, 3]][..])),
        anchor: dice.draw(any::<u16>()).into(),
        value: match dice.draw(0..4) {
            0 => integer(0),
            1 => gap(dice),
            _ => integer(dice.nonzero(20)) / integer(3),
        },
        power: 1 + u32::from(has_multiple_roots && dice.one_in(2)),
        curves: recipe.factors.len() == 3 && dice.one_in(2),
    }
}

use super::*;
use crate::count::exact_count;
use crate::numeric::{C64, Random};

const PLENTY: f64 = 1e9;

fn plenty() -> Allowance {
    Allowance::new(PLENTY)
}

fn with(text: &str, test: impl FnOnce(Expanded)) {
    test(Expanded::of(&System::parse(text).unwrap(), PLENTY).unwrap());
}

#[track_caller]
fn assert_equations(found: &Expanded, wanted: &str) {
    let text = format!("variable_group {}; {wanted}", found.written.variables.join(", "));
    with(&text, |wanted| {
        let is_same = found.equations.iter().map(|own| &own.0).eq(wanted.equations.iter().map(|own| &own.0));
        assert!(is_same, "{}", found.system(false).unwrap());
    });
}

fn values(system: &Expanded, x: &[C64]) -> Vec<C64> {
    let term = |(monomial, c): (&Monomial, &Constant)| {
        monomial.iter().fold(c.to_c64(), |product, &(j, a)| product * x[j].powu(a))
    };
    system.terms().map(|terms| terms.map(term).sum()).collect()
}

#[test]
fn a_leading_form_that_the_others_give_is_removed() {
    with("x^2 + y^2 - 1; x*(x^2 + y^2) + y - 3", |mut system| {
        system.lower_degrees(&plenty(), &plenty());
        assert_equations(&system, "x^2 + y^2 - 1; x + y - 3");
    });
    with("x^2 + y^2 - 1; x^3 + y - 3", |mut system| {
        system.lower_degrees(&plenty(), &plenty());
        assert!(!system.is_changed());
    });
}

#[test]
fn a_spent_allowance_changes_nothing() {
    with("x^2 + y^2 - 1; x*(x^2 + y^2) + y - 3", |mut system| {
        system.lower_degrees(&Allowance::new(0.0), &plenty());
        system.lower_degrees(&plenty(), &Allowance::new(0.0));
        assert!(!system.is_changed());
    });
}

#[test]
fn only_a_short_linear_equation_eliminates() {
    with("x - 2*y; x*y - 8", |system| {
        assert_equations(&system.eliminated(&plenty()).unwrap(), "x - 2*y; 2*y^2 - 8");
    });
    with("x + y + z; x*y - 8; z^2 - y", |system| assert!(system.eliminated(&plenty()).is_none()));
}

#[test]
fn shared_terms_are_thinned_out() {
    with("x^3 + x*y^2 + y - 1; 2*x^3 + 2*x*y^2 + x - 5", |system| {
        let thinned = system.thinned(&plenty()).unwrap();
        assert_eq!(thinned.degrees().product::<u32>(), 3);
    });
}

#[test]
fn a_circle_or_an_ellipse_becomes_a_product() {
    for (text, wanted) in
        [("u^2 + v^2 - 1; u - 2", "4*u*v - 1; I*u - I*v - 2"), ("9*u^2 + v^2 - 1; v", "4*u*v - 1; u + v")]
    {
        with(text, |system| {
            let pairs = system.isotropic_pairs(&plenty()).unwrap();
            assert_equations(&system.changed(pairs, &plenty()).unwrap(), wanted);
        });
    }
    for text in ["u^2 - v^2 - 1; u - 2", "2*u^2 + v^2 - 1; u - 2", "u^2 + v^2 - 1; u*v - 2"] {
        with(text, |system| assert!(system.isotropic_pairs(&plenty()).is_none(), "{text}"));
    }
}

#[test]
fn a_far_origin_is_found() {
    with("(x - 1e20)^2 + (y + 3e9)^2 - 5; (x - 1e20)*(y + 3e9) - 2", |system| {
        assert_equations(&system.centred(&plenty()).unwrap(), "x^2 + y^2 - 5; x*y - 2");
    });
    with("x^2 + y^2 - 5; x*y - 2", |system| assert!(system.centred(&plenty()).is_none()));
}

#[test]
fn the_way_back_undoes_an_origin_and_a_pair_together() {
    with("4*(u - 7)^2 + (v + 5)^2 - w; w^2 + u - 3; u*w + v", |system| {
        let origin = Change::to_origin([7, -5, 2].map(Constant::integer).into());
        let moved = system.changed(origin, &plenty()).unwrap();
        let changed = moved.changed(moved.isotropic_pairs(&plenty()).unwrap(), &plenty()).unwrap();
        let (way, mut random) = (WayBack::of(changed.change.clone()).unwrap(), Random::fixed());
        let new: Vec<_> = (0..3).map(|_| random.unit()).collect();
        let old = way.to_user.image(&new);
        let is_near = |a: &[C64], b: &[C64]| a.iter().zip(b).all(|(a, b)| (a - b).norm() < 1e-12);
        assert!(is_near(&way.from_user.image(&old), &new));
        assert!(is_near(&values(&changed, &new), &values(&system, &old)));
        let factored = changed.system(true).unwrap();
        assert!(is_near(&values(&Expanded::of(&factored, PLENTY).unwrap(), &new), &values(&system, &old)));
    });
}

#[test]
fn every_combination_keeps_the_roots_and_their_multiplicities() {
    let count = |system: &System| {
        let count = exact_count(system, 0, 1, PLENTY as u64, &Default::default()).unwrap();
        (count.dimension, count.degree, count.distinct)
    };
    let mut random = Random::fixed();
    for _ in 0..60 {
        let mut pick =
            |choices: &[&'static str]| choices[(1e6 * random.unit().re.abs()) as usize % choices.len()];
        let mut sum =
            || [(); 2].map(|()| pick(&["x", "2*y", "-z", "x*y", "y^2", "3", "x*z", "-1"])).join(" + ");
        let [f, g, h, a, b] = [(); 5].map(|()| sum());
        let text = format!("variable_group x, y, z; {f}; {g} + ({a})*({f}); ({h})^2 + ({b})*({g})");
        with(&text, |system| {
            let mut lowered = system.clone();
            lowered.lower_degrees(&plenty(), &plenty());
            let others = [Expanded::reduced, Expanded::eliminated, Expanded::thinned]
                .map(|change| change(&system, &plenty()));
            for changed in others.into_iter().flatten().chain([lowered]) {
                assert_eq!(count(&changed.system(true).unwrap()), count(system.written), "{text}");
            }
        });
    }
}

#[test]
fn blocks_are_triangular_or_independent() {
    let block =
        |rows: &[usize], variables: &[usize]| Block { rows: rows.into(), variables: variables.into() };
    for (first_row, is_independent) in [("x^3 - y", false), ("x^3 - 1", true)] {
        with(&format!("variable_group x, y, z; {first_row}; y^2 + z - 1; y*z - 3"), |system| {
            let wanted = Split { first: block(&[1, 2], &[1, 2]), last: block(&[0], &[0]), is_independent };
            assert_eq!(system.split(3.0), Some(wanted));
            assert_eq!(system.split(5.0), None);
        });
    }
    with("x^3 - y; y^2 + z - 1; x*z - 3", |system| assert_eq!(system.split(1.0), None));
}

#[test]
fn a_system_is_sparse_if_its_monomials_force_a_root_at_infinity() {
    with("x*y - 1; x^2*y + y - 3", |system| assert!(system.is_sparse()));
    with("x^2 + y - 1; y^3 + x - 3", |system| assert!(!system.is_sparse()));
}

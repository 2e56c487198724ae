use super::*;
use crate::numeric::Random;

fn lifted(text: &str) -> Lifted {
    Lifted::of(&System::parse(text).unwrap()).unwrap().unwrap()
}

#[test]
fn the_equations_keep_their_values_over_any_point_and_the_point_comes_back() {
    let mut random = Random::fixed();
    for text in [
        "3/(x - y) + 2/(2*y - 2*x)^2 - 1/(x*y^-2); 1/(1 + 1/x)",
        "sqrt(x + sqrt(y)) - y^(2/3) + x^-0.5; (x*y)^(1/5)",
        "1/sqrt(z) + cos(5*a - 2*b + 0.3)*tan(a) - sin(-(a + b)); sec(b) + 1/(z - sin(a))",
        "parameter p, q; x/p - exp(-1/q)*cos(t + 2*pi*p) + sqrt(p*q); p^q*x + log(p)*atan(q)",
    ] {
        let lifted = lifted(text);
        let (written, system) = (&lifted.written, &lifted.system);
        let x = random.vector(written.variables.len());
        let given =
            (2..).take(written.parameters.len()).map(|k| super::super::fraction(k, 7).into()).collect();
        let all: Vec<_> = lifted.parameters(given).unwrap().iter().map(Constant::to_c64).collect();
        let point = lifted.point_over(&x, &all);
        let wanted =
            written.values_at(&x, &all).into_iter().map(|own| own.value).chain(std::iter::repeat(C64::ZERO));
        for (found, wanted) in system.values_at(&point, &all).into_iter().zip(wanted) {
            assert!((found.value - wanted).norm() < 1e-13 * found.terms, "{text}");
        }
        assert!(system.is_polynomial() && system.variables.len() == point.len());
        assert!(lifted.point_under(&point).iter().zip(&x).all(|(a, b)| (a - b).norm() < 1e-14), "{text}");
    }
}

#[test]
fn denominators_that_differ_by_a_constant_or_share_a_factor_share_an_unknown() {
    assert_eq!(lifted("1/(x - y) + 1/(3*y - 3*x)^2 + 1/(x*(x - y)); x^-3").added, [Added::Reciprocal; 2]);
}

#[test]
fn an_angle_keeps_the_digits_of_a_small_part_and_of_a_large_one() {
    for angle in [C64::new(1e-30, 40.0), C64::new(3.0, -1e-25), C64::new(-2.0, 0.0)] {
        let (cosine, sine) = (angle.cos(), angle.sin());
        let exact = |z| Constant::from_cdd(crate::numeric::widen(z)).unwrap();
        for found in [
            angles::angle_of(cosine, sine),
            angles::exact_angle_of(&exact(cosine), &exact(sine)).unwrap().to_c64(),
        ] {
            assert!((found.re - angle.re).abs() <= 1e-14 * angle.re.abs(), "{found}");
            assert!((found.im - angle.im).abs() <= 1e-14 * angle.im.abs(), "{found}");
        }
    }
    assert_eq!(angles::angle_of(-C64::ONE, C64::new(-1e-15, 0.0)), std::f64::consts::PI.into());
}

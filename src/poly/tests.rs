use super::families::{Data, banded, cyclic, generic_counts, katsura, mle};
use super::*;
use crate::formats::{read_more_equations, read_value};
use crate::numeric::{C64, Random};

fn parse(text: &str) -> System {
    System::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn assert_same_polynomials(a: &System, b: &System) {
    let expanded = |s: &System| (0..s.equations.len()).map(|row| s.terms(row).unwrap()).collect::<Vec<_>>();
    assert_eq!((&a.variables, expanded(a)), (&b.variables, expanded(b)));
}

/// The equations' values at a point, straight from the graph.
fn values_at(system: &System, point: &[C64], parameters: &[C64]) -> Vec<C64> {
    let mut values: Vec<C64> = Vec::new();
    for node in system.expressions.nodes() {
        let mut operands = node.operands().map(|operand| values[operand.index()]);
        let value = match node {
            Node::Constant(value) => value.to_c64(),
            Node::Variable(index) => point[*index],
            Node::Parameter(index) => parameters[*index],
            Node::Sum(_) => operands.sum(),
            Node::Negation(_) => -operands.sum::<C64>(),
            Node::Product(..) => operands.product(),
            Node::Applied(function, _) => function.at(operands.next().unwrap()),
            Node::Power(_, exponent) => operands.next().unwrap().powu(*exponent),
        };
        values.push(value);
    }
    system.equations.iter().map(|equation| values[equation.index()]).collect()
}

/// The equations as they are printed, without the declarations.
fn equations(system: &System) -> String {
    let text = system.to_string();
    let lines: Vec<_> = text.lines().collect();
    lines[lines.len() - system.equations.len()..].join(" ")
}

#[test]
fn only_terms_that_cancel_are_multiplied_out() {
    for (text, simplified) in [
        ("(x+1)^2 - x^2", "2*x + 1;"),
        ("3a - 3a; a", "0; a;"),
        ("(x+1)^3 - x^3 - 3x^2 + 2(x+y)", "2*(x + y) + 3*x + 1;"),
        ("((x+1)^2 - x^2)*(x+y+z)^500", "(2*x + 1)*(x + y + z)^500;"),
        ("(x+y+z)^500 + (x+1)^2 - x^2", "(x + y + z)^500 + (x + 1)^2 - x^2;"),
        ("(1 + 1e-40)*x^2 - x^2 + x", "x + 1e-40*x^2;"),
        ("parameter a; (a*x + 1)*x - a*x^2", "x;"),
        ("(sqrt(2)*x + 1)*(sqrt(2)*x - 1) - 2x^2 + x", "x - 1;"),
        ("(x - x)*y^3 + y", "y;"),
    ] {
        assert_eq!(equations(&parse(text).simplified().unwrap()), simplified, "{text}");
    }
    let hopeless = parse("x; (a+b+c+d+e+f+1)^200 - (f+e+d+c+b+a)^200").simplified().unwrap_err();
    assert!(hopeless.to_string().starts_with("equation 2: its terms of highest degree"), "{hopeless}");
}

#[test]
fn degrees_are_true_in_each_group_and_in_total() {
    let groups = "variable_group x; variable_group y;";
    let system = parse(&format!("{groups} (x+1)^2 - x^2 + y^3; x^2 + y^2 + x^2*y - y*x^2"));
    assert_eq!(system.degrees(), [[2, 3], [2, 2]]);
    let simplified = system.simplified().unwrap();
    assert_eq!(simplified.degrees(), [[1, 3], [2, 2]]);
    assert!(equations(&simplified).ends_with("; x^2 + y^2;"));
}

#[test]
fn simplifying_keeps_the_polynomial_and_finds_its_degree() {
    fn expression(random: &mut Random, depth: usize) -> String {
        if depth == 0 {
            return ["x", "y", "x", "1"][random.below(4)].into();
        }
        let [a, b] = [(); 2].map(|()| expression(random, depth - 1));
        format!("({a} {} {b})", ["+", "-", "-", "*"][random.below(4)])
    }
    let mut random = Random::new(2);
    for _ in 0..500 {
        let system = parse(&format!("variable_group x; variable_group y; {}", expression(&mut random, 4)));
        let simplified = system.simplified().unwrap();
        assert_same_polynomials(&system, &simplified);
        let terms = system.terms(0).unwrap();
        let degree = |v| terms.iter().flat_map(|t| &t.0).filter(|f| f.0 == v).map(|f| f.1).max().unwrap_or(0);
        assert_eq!(simplified.degrees(), [[degree(0), degree(1)]], "{system}");
        assert_eq!(terms.is_empty(), equations(&simplified) == "0;", "{system}");
    }
}

#[test]
fn term_sizes_drop_what_cancels_and_do_not_overflow() {
    let system = parse("parameter a; (x - 0.1)*(x + 0.1) + 8*a*y; (1e300*x + 1e-300)^4; (x+y+1)^40");
    let sizes = system.term_sizes(0, 100).unwrap();
    let expected = [(vec![], 0.01f64.log2()), (vec![(0, 2)], 0.0), (vec![(1, 1)], 3.0)];
    assert_eq!(sizes.len(), expected.len());
    for (found, expected) in sizes.iter().zip(expected) {
        assert!(found.0 == expected.0 && (found.1 - expected.1).abs() < 1e-9, "{sizes:?}");
    }
    let extreme = system.term_sizes(1, 100).unwrap();
    assert!(
        (extreme[4].1 - 1200.0 * 10f64.log2()).abs() < 1e-9 && (extreme[0].1 + extreme[4].1).abs() < 1e-9
    );
    assert!(system.term_sizes(2, 100).is_none());
    assert_eq!(system.term_sizes(2, 10_000).unwrap().len(), 41 * 42 / 2);
}

#[test]
fn parameters_take_values() {
    let system = parse("parameter a, b; pathvariable t; a*x^2 + b*x*t - a*b");
    let value = |text| read_value(text).unwrap();
    let set = system.with_parameters(&[(0, value("0"))]).unwrap();
    assert_eq!((equations(&set).as_str(), set.path_variable, set.approximate), ("b*x*t;", Some(1), false));
    assert!(system.with_parameters(&[(1, value("sqrt(2)/3"))]).unwrap().approximate);
    assert!(system.with_parameters(&[(0, value("1e200")), (1, value("1e200"))]).is_err());
    assert!(system.with_parameters(&[(0, value("1")), (0, value("2"))]).is_err());
}

#[test]
fn equations_are_appended_by_name() {
    let system = parse("variable_group z, i, zi; z + i");
    let more = read_more_equations(&system, b"i^2 - zi*z + I", "more").unwrap();
    assert_same_polynomials(
        &system.with_equations_of(&more).unwrap(),
        &parse("variable_group z, i, zi; z + i; i^2 - zi*z + I"),
    );
    let error = read_more_equations(&system, b"z + w", "more").unwrap_err().to_string();
    assert!(error.starts_with("more:1:5: `w`"), "{error}");
    assert!(system.with_equations_of(&parse("w")).unwrap_err().to_string().contains("`w`"));
    let error = parse("hom_variable_group x, y; x").with_equations_of(&parse("y - 1")).unwrap_err();
    assert!(error.to_string().starts_with("new equation 1: the equation is not homogeneous"), "{error}");
}

#[test]
fn double_doubles_are_correctly_rounded() {
    let mut random = Random::new(3);
    for _ in 0..200 {
        let [p, q] = [(); 2].map(|()| 1 + (random.bits() >> random.below(60)) as i128);
        let exact = Constant::from(fraction(p, q));
        let error = Constant::from_cdd(exact.to_cdd()).unwrap().plus(&exact.negated(), false).unwrap();
        assert!(error.to_c64().norm() <= exact.to_c64().norm() * 2f64.powi(-105), "{p}/{q}");
    }
}

#[test]
fn irrational_constants_have_sixty_digits() {
    for (text, digits) in [
        ("Pi", "3.1415926535897932384626433832795028841971693993751058209749445923"),
        ("exp(1)", "2.7182818284590452353602874713526624977572470936999595749669676277"),
        ("sqrt(2)", "1.4142135623730950488016887242096980785696718753769480731766797379"),
        ("(1e-200*2)^(1/2)*1e100", "sqrt(2)"),
        ("2*cos(1000001*Pi/4)", "sqrt(2)"),
        ("sin(1e-40)*1e40", "1"),
        ("exp(-600)*exp(600)", "1"),
        ("(5^(1/7))^7", "5"),
        ("(1+I)^0.5*(1+I)^1.5", "2I"),
        ("I^I", "exp(-Pi/2)"),
        ("cos(1+2I) + I*sin(1+2I)", "exp(I-2)"),
    ] {
        let [a, b] = [text, digits].map(|text| read_value(text).unwrap());
        assert!(a.plus(&b.negated(), false).unwrap().to_c64().norm() < 1e-62, "{text}");
    }
    for (text, exact) in
        [("sin(Pi)", "0"), ("exp(I*Pi)", "-1"), ("sqrt(3)^2 - 3", "0"), ("sqrt(-9/4)", "1.5I")]
    {
        assert_eq!(read_value(text).unwrap(), read_value(exact).unwrap(), "{text}");
    }
    assert!(parse("x - 2^(1/2)").approximate && !parse("x - 8^(2/3) + cos(0)").approximate);
}

#[test]
fn families_have_their_defining_equations() {
    let katsura_2 = "x0 + 2x1 + 2x2 - 1; x0^2 + 2x1^2 + 2x2^2 - x0; 2x0*x1 + 2x1*x2 - x1";
    assert_same_polynomials(&katsura(2).unwrap(), &parse(katsura_2));
    assert_same_polynomials(&cyclic(3).unwrap(), &parse("x1 + x2 + x3; x1*x2 + x2*x3 + x3*x1; x1*x2*x3 - 1"));
    let system = banded(4, 3, 0).unwrap();
    assert_eq!((system.groups[0].kind, system.degrees().concat()), (GroupKind::Projective, vec![1, 2, 2, 2]));
    let last: Vec<_> =
        system.terms(3).unwrap().into_iter().flat_map(|term| term.0).map(|factor| factor.0).collect();
    assert_eq!(last, [0, 1, 0, 4, 0, 1, 4, 1, 4]);
    assert_ne!(system.to_string(), banded(4, 3, 1).unwrap().to_string());
    let huge = usize::MAX;
    for bad in [katsura(0), katsura(huge), cyclic(0), cyclic(999), banded(4, 6, 0), banded(huge, 2, 0)] {
        assert!(bad.is_err());
    }
    assert!([(0, 0), (3, 0), (3, 4), (45, 2)].iter().all(|&(n, r)| mle(n, r, Data::Parameters).is_err()));
}

#[test]
fn likelihood_equations_match_their_matrix_form() {
    use nalgebra::DMatrix;
    let mut random = Random::new(4);
    for (n, r) in [(1, 1), (3, 1), (3, 3), (4, 2), (6, 3)] {
        let counts: Vec<_> = generic_counts(n, 7).iter().map(Constant::to_c64).collect();
        let total: C64 = counts.iter().sum();
        assert!((total.norm() - 1.0).abs() < 1e-4);
        let point = random.vector(counts.len());
        let symmetric = |size: usize, upper: &[C64], diagonal: f64| {
            DMatrix::from_fn(size, size, |i, j| {
                let (i, j) = (i.min(j), i.max(j));
                upper[i * size + j - i * (i + 1) / 2] * if i == j { diagonal } else { 1.0 }
            })
        };
        let (p1, rest) = point.split_at(r * (r + 1) / 2);
        let (l, lambda) = rest.split_at((n - r) * r);
        let delta = |i: usize, j: usize| C64::from(f64::from(i == j));
        let b = DMatrix::from_fn(n, r, |i, j| if i < r { delta(i, j) } else { l[(i - r) * r + j] });
        let k = DMatrix::from_fn(n - r, n, |i, j| if j < r { l[i * r + j] } else { -delta(i, j - r) });
        let p = &b * symmetric(r, p1, 2.0) * b.transpose();
        let multipliers = k.transpose() * symmetric(n - r, lambda, 1.0) * &k;
        let matrix = p.component_mul(&multipliers) + &p * total - symmetric(n, &counts, 2.0);
        let mut above: Vec<_> = (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))).collect();
        above.sort_by_key(|&entry| entry == (0, n - 1));
        let expected: Vec<_> =
            (0..n).map(|j| matrix.column(j).sum()).chain(above.iter().map(|&at| matrix[at])).collect();

        let generic = mle(n, r, Data::Generic { seed: 7 }).unwrap();
        assert_eq!(generic.groups.len(), if r == n { 1 } else { 3 });
        assert_eq!(generic.simplified().unwrap().degrees(), generic.degrees());
        let family = mle(n, r, Data::Parameters).unwrap();
        for values in [values_at(&generic, &point, &[]), values_at(&family, &point, &counts)] {
            assert_eq!(values.len(), expected.len());
            assert!(values.iter().zip(&expected).all(|(a, b)| (a - b).norm() < 1e-10), "({n}, {r})");
        }
    }
    assert_eq!(mle(4, 2, Data::Parameters).unwrap().degrees()[9], [1, 2, 1]);
}

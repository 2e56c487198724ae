use super::*;
use crate::numeric::Random;
use crate::poly::GroupKind;
use crate::poly::families::{self, Data};

fn parse(text: &str) -> System {
    System::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn assert_means(text: &str, plainly: &str) {
    let expanded = |s: System| (0..s.equations.len()).map(|row| s.terms(row).unwrap()).collect::<Vec<_>>();
    assert_eq!(expanded(parse(text)), expanded(parse(plainly)), "{text}");
}

fn assert_refused(cases: &[(&str, &str, &str)]) {
    for (text, place, cause) in cases {
        let shown = text::quoted(text);
        let error = System::parse(text).err().unwrap_or_else(|| panic!("{shown} was read")).to_string();
        assert!(error.starts_with(&format!("<text>:{place}")) && error.contains(cause), "{shown}: {error}");
    }
}

fn assert_reads_back(system: &System) {
    let text = system.to_string();
    let again = parse(&text);
    assert_eq!(
        (again.expressions.nodes(), &again.equations),
        (system.expressions.nodes(), &system.equations),
        "{text}"
    );
    assert_eq!((&again.variables, &again.groups), (&system.variables, &system.groups), "{text}");
    assert_eq!(
        (&again.parameters, again.path_variable),
        (&system.parameters, system.path_variable),
        "{text}"
    );
    assert_eq!(again.approximate, system.approximate, "{text}");
}

#[test]
fn pasted_systems() {
    for text in [
        "# a circle\n\nx^2 + y^2 = 25\n3x - 3y = 3  % and a line\n",
        "[x[1]^2 + x[2]^2 - 25,\n 3x[1] - 3x[2] - 6//2]",
        "{x^2 + y^2 == 25, 3 (x - y) == 3}",
        "{x_(1,1)^2+x_(1, 2)^2-25,3*x_(1,1)-3*x_(1,2)-3}",
        "F = [x**2 + y**2 - 2.5e1,\n     3*(x - y - 1),\n];",
        "ｘ＾２＋y^2\u{a0}－２５；３（x - y - 1）",
        "α² + β² − 25\n3·α − 3×β − 3",
        "x_{1}^{2} + x_{2}^2 - 2.5*^1; -(3 - 3 x_{1}) + -3x_{2};",
        "x x +\n  y y - 25\n(x - y\n - 1)*Sqrt[9]",
        "variable_group a,\n b\nr := 5\n(a + I*b)(a - b*im) - r^2\n1/2 (6a - 6b) - 3",
        "2\n x**2 + y**2\n - 2.5E+01;\n 3.*x - 3*y + 3*i*I;\nTITLE : text; more\nfunction values",
        "CONFIG\nmptype = 2\nEND\nINPUT\nfunction f, g; variable_group x, y;\ng = c*(x-y-1); f = s - 25;\nconstant c; c = 27^(1/3); s = x^2 + y^(c-1);\nEND;\nnotes",
    ] {
        assert_means(text, "x^2 + y^2 - 25; 3*x - 3*y - 3");
    }
}

#[test]
fn precedence_and_exactness() {
    assert_means("-x^2 + 12/2/3*x - 2^-2", "0 - (x*x) + 2*x - 0.25");
    assert_means("2x^2y - x/2*3", "2*(x^2)*y - 1.5*x");
    assert_means("0.1x + 0.2x - 3x/10 + x^0", "0*x + 1");
    assert_means("2e - 1 + 2e1", "2*e + 19");
    assert_means(&format!("x - 0.{}*3", "3".repeat(500)), "x - 1 + 1e-250*1e-250");
}

#[test]
fn variables_and_groups() {
    assert_eq!(parse("x10 + x2 + y + x1").variables(), ["x1", "x2", "x10", "y"]);
    assert_eq!(parse("x₁₀ + x₂").variables(), ["x₂", "x₁₀"]);
    assert_eq!(parse("x^2 - y^2").groups[0].kind, GroupKind::Affine);
    let system = parse("s*b - a*p; hom_variable_group b, a; parameter p;");
    assert_eq!((system.variables().join(""), system.parameters().join("")), ("bas".into(), "p".into()));
    assert_eq!(system.degrees(), [[1, 1]]);
    assert_eq!(parse("variable_group i, pi; i^2 - pi").degrees(), [[2]]);
    assert!(parse("hom_variable_group x, y; (x + 1)*y - y").to_string().ends_with("\nx*y;\n"));
}

#[test]
fn bertini_homotopies_and_random_constants() {
    let text = "variable x; function f; pathvariable t; parameter s, a; random g; random_real h; s = 1 - t; f = g*s*x + h*a;";
    let system = parse(text);
    assert_eq!((system.parameters().join(""), system.path_variable), ("ta".into(), Some(0)));
    assert_eq!(system.to_string(), parse(text).to_string());
    assert_eq!(system.to_string().matches("*I").count(), 1);
}

#[test]
fn encodings() {
    let text = "α^2 - 𝑥; # é\r\nα - 1;\r\n".repeat(2000);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    let mut legacy = b"# caf\xe9 \xa9\n".to_vec();
    legacy.extend(text.bytes());
    for bytes in [
        marked.clone().into_bytes(),
        text.replace("\r\n", "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        legacy,
    ] {
        assert!(read_system(&bytes, "f").unwrap().to_string() == parse(&text).to_string());
    }
    let error = read_system(b"x;\r\nx\xb2 - 1", "f").unwrap_err().to_string();
    assert!(error.starts_with("f:2:2:") && error.contains("UTF-8"), "{error}");
}

#[test]
fn malformed_input_is_refused_at_its_place() {
    assert_refused(&[
        ("", "1:1", "no equations"),
        ("3", "1:1", "no variables"),
        ("x;\n(x*y - 1;", "2:1", "not closed"),
        ("(x + 1]", "1:7", "`)`"),
        ("x + 1)", "1:6", "closes nothing"),
        ("α + * 2", "1:5", "found `*`"),
        ("x +", "1:4", "ends"),
        ("x = 1 = y", "1:7", "found `=`"),
        ("x >= 1", "1:3", "inequalities"),
        ("x + y\nx - y;", "2:1", "`;`"),
        ("x - 1 000", "1:7", "found `000`"),
        ("Log[x] + x", "1:1", "`Log` of an unknown"),
        ("conj(x)", "1:1", "not among the functions"),
        ("x/(1 - 1)", "1:2", "by zero"),
        ("y;\n1/(x - x)", "2:1", "by zero"),
        ("2^x", "1:3", "in an exponent"),
        ("x^pi", "1:3", "rational"),
        ("x^0.3333", "1:3", "denominator"),
        ("x - log(0)", "1:5", "no logarithm"),
        ("sin(t) = y;\nt = y", "2:1", "`t` is both inside"),
        ("cos(t/2)", "1:1", "whole multiples of `t`"),
        ("cos(s*t); sin(s)", "1:1", "only be added"),
        ("hom_variable_group x, y; x/y - 1", "1:26", "projective"),
        ("diff(x^2, 2*x)", "1:1", "by a variable"),
        ("det([[x, 1], [2]])", "1:1", "square"),
        ("x(1)^2 - 1", "1:1", "`x[1]`"),
        ("erf(x + 1)", "1:1", "not among the functions"),
        ("variable_group x, x; x", "1:19", "in use"),
        ("a + x; a := 2", "1:8", "in use"),
        ("hom_variable_group x, y;\nx - y;\nx*y - 1", "3:1", "not homogeneous in x, y"),
        ("3\nx; y;", "2:6", "counts 3 equations"),
        ("2\nx + z; y;", "1:1", "`2 3`"),
        ("variable x; function f;\nf = x*w;", "2:7", "`w` is not declared"),
        ("variable x; function f, g; f = x;", "1:25", "never assigned"),
        ("variable x; function f; f = x; f = 1;", "1:32", "twice"),
        ("variable x; function f; f = g; g = f;", "1:36", "itself"),
        ("variable x; function f; constant c; c = x; f = c;", "1:37", "depends"),
        ("CONFIG\nmptype: 2;\nvariable x;\nfunction f; f = x;", "1:1", "END"),
    ]);
}

#[test]
fn ambiguous_input_is_refused() {
    assert_refused(&[
        ("x^2 - 1 -- a circle", "1:9", "comment"),
        ("-- it's a circle\nx^2 - 1", "1:1", "comment"),
        ("x^2 - 1--circle", "1:8", "comment"),
        ("{x - 1,--2 lines\n y}", "1:8", "comment"),
        ("x^2 + y\n  - 3*x\nx - y", "2:3", "continue"),
        ("x^2 + y\n+ 3*x\nx - y", "2:1", "continue"),
        ("x^2 + y\n- 3*x\nx - y", "2:1", "continue"),
        ("x^2 + y^2\n-1", "2:1", "continue"),
        ("Two circles\nx + y\nx - y", "1:1", "title"),
        ("xy - 1; x + y", "1:1", "`x*y`"),
        ("y = 5% * x", "1:5", "`5%`"),
        ("[0,5*x + y - 2, x - y]", "1:3", "`0,5`"),
        ("re^2 - im^2 = 3; re*im = 2", "1:8", "imaginary unit"),
        ("x - 1,5", "1:6", "decimal comma"),
        ("x - 1,5*y; y", "1:6", "decimal comma"),
        ("[x - 1,5, y]", "1:7", "decimal comma"),
        ("2e-x", "1:1", "number or be a product"),
        ("x - 1.5D-03", "1:5", "number or be a product"),
        ("x - 1_000", "1:5", "number or be a product"),
        ("x(y + 1)", "1:1", "not a known function"),
        ("1/2x", "1:4", "above or below"),
        ("x - 2^3^2", "1:8", "disagree"),
        ("x - (-8)^(1/3)", "1:10", "odd root"),
        ("i^2 + x - 1; x", "1:1", "imaginary unit"),
        ("S*I - R; S + I + R - 1; S - 2R", "1:3", "imaginary unit"),
    ]);
    assert_means("x + y\n-x + 2y", "x + y; 2y - x");
    assert_means("x + y = 1\n  - x = y", "x + y - 1; -x - y");
}

#[test]
fn doubtful_readings_get_a_notice() {
    for (text, notice) in [
        ("x - i", "imaginary unit"),
        ("x - pi", "3.14159"),
        ("x--3", "two minus signs"),
        ("x - 2j", "`j` is read as a variable"),
        ("a + b; ab - 1; a - 2", "one variable"),
        ("y = 5%\nx = y", "`5%`"),
        ("x^2 = 2  (3)", "`(3)` is read as a factor"),
        ("e0^2 + e1^2 = 5; e0 - 2e1", "`2e1`"),
        ("πr^2 = 10", "`πr`"),
        ("x^2 - E", "Euler"),
        ("x2 - x", "`x^2`"),
        ("x_{1} + x_1", "two variables"),
        ("[x + 0,5*y, x - y]", "`0,5`"),
        ("left = x + y; right = x - y", "`left`"),
        ("f1 = x + y; f2 = x - y", "labels"),
        ("variable_group x; x - y", "undeclared"),
        ("1\nx - 1;\nx + 1;", "line 3 is ignored"),
        ("CONFIG TrackType: 1; END; variable x; function f; f = x;", "TrackType"),
    ] {
        let notices = parse(text).notices;
        assert!(notices.len() == 1 && notices[0].contains(notice), "{text}: {notices:?}");
    }
    assert!(parse("x - I*y; y - 3im").notices.is_empty());
}

#[test]
fn limits_are_enforced() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    let sum_of = |count| (0..count).map(|k| format!("x_{k}")).collect::<Vec<_>>().join(" + ");
    assert_refused(&[
        ("x^1001", "1:3", "limit"),
        ("x^99999999999999999999", "1:3", "limit"),
        ("(x^600 + 1)*y^600", "1:1", "limit"),
        ("x - 9^(9^9)", "1:7", "limit"),
        ("x - 1e999999999", "1:5", "limit"),
        ("x - 1e99999999999999999999", "1:5", "limit"),
        ("1e301*x", "1:1", "1e300"),
        ("x + 1e-301", "1:1", "1e-300"),
        ("x - exp(1e9)", "1:5", "limit"),
        (&nested(100_000), "1:257", "limit"),
        (&sum_of(1001), "1:", "limit of 1000 variables"),
        (&"x".repeat(101), "1:1", "limit"),
        (&" ".repeat(limits::SYSTEM_BYTES + 1), "1:1", "limit"),
    ]);
    assert_eq!(parse(&nested(limits::NESTING)).degrees(), [[1]]);
    assert_eq!(parse(&sum_of(1000)).variables().len(), 1000);
    assert_eq!(parse("1e300*x^1000 - 1e-300").degrees(), [[1000]]);
    assert_means(&format!("{}x", "- ".repeat(100_001)), "-x");
}

#[test]
fn long_chains_of_definitions_neither_recurse_nor_blow_up() {
    let doubling: String = (0..200).map(|k| format!("d{} := d{k} - 2*d{k};\n", k + 1)).collect();
    let system = parse(&format!("d0 := x + y;\n{doubling}d200"));
    assert!(system.to_string().len() < 2 * doubling.len());
    assert_reads_back(&system);
    let backwards: String = (0..20_000).map(|k| format!("d{k} = 2*(d{} + 1);\n", k + 1)).collect();
    let system = parse(&format!("variable x; function d0;\n{backwards}d20000 = x;"));
    assert_reads_back(&system.simplified().unwrap());
}

#[test]
fn printed_systems_read_back() {
    fn expression(random: &mut Random, known: &mut Vec<String>, depth: usize) -> String {
        if depth == 0 || random.below(5) == 0 {
            return known[random.below(known.len())].clone();
        }
        let [a, b, c] = [(); 3].map(|()| expression(random, known, depth - 1));
        let text = match random.below(6) {
            0 => format!("({a} + {b} - {c})"),
            1 => format!("({a}*{b}*{c})"),
            2 => format!("({a} - {b}*{c})"),
            3 => format!("(-{a})"),
            4 => format!("({a}^{})", random.below(3)),
            _ => format!("({a}/3)"),
        };
        if depth == 1 {
            known.push(text.clone());
        }
        text
    }
    let mut random = Random::new(5);
    for round in 0..300 {
        let leaves = "x I s1 y[1,2] a t b x I 0 1 2 0.125 1e-9 4e7 im (1-2.5*im) 123456789.0123456789012345";
        let mut known: Vec<_> = leaves.split(' ').map(String::from).collect();
        if round % 10 == 0 {
            known.push("sqrt(2)".into());
        }
        let declarations =
            "variable_group x, I; variable_group y[1,2], s1; parameter a; pathvariable t; parameter b;";
        let [f, g] = [(); 2].map(|()| expression(&mut random, &mut known, 3));
        assert_reads_back(&parse(&format!("{declarations} {f} = {g}; {g}")));
    }
    assert_reads_back(&parse("variable_group I, im, ii, i, sqrt; (1 + (-4)^0.5)*I*im*ii*i*sqrt"));
    for data in [Data::Parameters, Data::Generic { seed: 0 }] {
        assert_reads_back(&families::mle(5, 2, data).unwrap());
    }
    for system in [families::katsura(6), families::cyclic(20), families::banded(6, 3, 0)] {
        assert_reads_back(&system.unwrap());
    }
}

/// Saved results embed this text, so it must stay readable.
#[test]
fn the_stored_form() {
    let stored = "hom_variable_group x, y;\nvariable_group z;\nparameter a;\npathvariable t;\ncoefficients approximate;\n\
                  s1 := 1/3*x - 1e-12*y;\ns1^2 + (0.5 - 2*I)*x*y*z;\n-s1*(a - t);\n";
    assert_eq!(parse(stored).to_string(), stored);
}

#[test]
fn single_values() {
    assert_eq!(read_value(" -1/4 + 2j ").unwrap(), read_value("2*I - 0.25").unwrap());
    for bad in ["", "x", "1,5", "5%", "1 2", "1e400", "1/0", "1;"] {
        assert!(matches!(read_value(bad), Err(Error::Invalid(_))), "{bad}");
    }
}

#[test]
fn equation_numbers_are_skipped_and_coefficients_are_not() {
    for text in [
        "x + y = 3  (1)\nx - y = 1  (2)",
        "4. x + y = 3\n5. x - y = 1",
        "(2.9) x + y = 3;\n(2.10) x - y = 1;",
        "1) x + y = 3\n2) x - y = 1",
    ] {
        assert_means(text, "x + y - 3; x - y - 1");
        assert!(parse(text).notices.concat().contains("equation numbers"), "{text}");
    }
    assert_means("1. x + 3. y\n2. x - 1. y", "x + 3y; 2x - y");
    assert_means("(1) x + (4) y\n(2) x - y", "x + 4y; 2x - y");
    assert!(parse("x1 + x2 = y % a comment\nx1 = 2e1\ny = 3").notices.is_empty());
}

#[test]
fn functions_of_constants_have_their_values() {
    for (text, wanted) in [
        ("tan(atan(1/2))", 0.5),
        ("log(10) + ln(2) + log10(1000) + Log2[8]", 20f64.ln() + 6.0),
        ("ArcSin[1/2] + 2*acos(-1/2) + arctan(-1)", 1.25 * std::f64::consts::PI),
        ("sinh(1) + cosh(2) + tanh(3)", 1f64.sinh() + 2f64.cosh() + 3f64.tanh()),
        ("asinh(2) + acosh(3) + atanh(1/4)", 2f64.asinh() + 3f64.acosh() + 0.25f64.atanh()),
        ("abs(3 - 4*I) + abs(-2) + sec(1)*csc(1)*cot(1)", 7.0 + 1f64.sin().powi(-2)),
        ("I*log(-1) + Rational(1, 4)", 0.25 - std::f64::consts::PI),
    ] {
        let value = read_value(text).unwrap();
        assert!(value.is_real() && (value.to_c64().re - wanted).abs() < 1e-14, "{text}: {}", value.to_c64());
    }
}

#[test]
fn derivatives_and_determinants() {
    assert_means(
        "diff((x*y + 1)^3, x) + diff(x^2*y^2, x, y) - diff(x^4, x, 2)",
        "3y*(x*y + 1)^2 + 4x*y - 12x^2",
    );
    assert_means(
        "det([[x, 1, 0], [2, y, 3], [4, 5, x]]); det([x -y; 1 2])",
        "x*(x*y - 15) - (2x - 12); 2x + y",
    );
    let point = Random::fixed().vector(2);
    let at = |text: &str| parse(text).values_at(&point, &[])[0].value;
    let wanted = at("-2x/(x^2 + y)^2 + 1/(2*sqrt(x)) + (1/3)*x^(-2/3)");
    assert!((at("diff(1/(x^2 + y) + sqrt(x) + x^(1/3), x)") - wanted).norm() < 1e-13);
    assert!((at("diff(tan(s)*cos(t), s, t)") - at("-sin(t)/cos(s)^2")).norm() < 1e-13);
    let matrix = |size: usize| {
        format!("det([{}])", vec![format!("[{}]", vec!["x"; size].join(", ")); size].join(", "))
    };
    assert_refused(&[
        (&matrix(13), "1:1", "limit of 12 rows"),
        (&vec![matrix(12); 30].join(";"), "1:", "limit"),
        ("diff(sin(x), x, 10^9)", "1:1", "limit"),
    ]);
}

#[test]
fn quotients_roots_and_angles_read_back() {
    for text in [
        "3/(x - y)^2/x - 1/(-y) + (x/y)^-3 + 1/(2*x); 1/(1/x + 1)",
        "sqrt(-x)^3 + (x*y)^(2/3) - y^-0.25 + 2*(x^(1/3))^(1/5); (x^2)^0.5",
        "tan(a - 2*b + 0.3)^2 + sin(-a); cos(b + pi/4)",
        "parameter p, q; x*p^q + abs(p) + acos(q)*tanh(p) + atan(1/p) + log10(q)",
    ] {
        assert_reads_back(&parse(text));
    }
}

#[test]
fn scripts_mean_their_equations() {
    for text in [
        "import sympy as sp\nv = sp.symbols('x0:2')\nc = [25, 3]\nprint(sp.solve([v[0]**2 + v[1]**2 - c[0], sp.Eq(c[1]*(v[0] - v[1]), 3)]))\nfor s in v: pass",
        "In[1]:= c = {25, 3}; (* a (* nested *) comment *)\nIn[2]:= x /. NSolve[{x^2 + \\[Alpha]^2, 3 (x - \\[Alpha])} == {c[[1]], 3}, {x, \\[Alpha]}]",
        "F = @(x) [x(1).^2 + x(2).^2 - ...\n 25\n 3*x(1) - 3*x(2) - 3];\nfsolve(F, [1 1])",
        ">> syms x y\n>> e(1) = x^2 + y^2 == 25;\n>> solve(e(1), 3*x - 3*y == 3, x, y)",
        "> f := x^2 + y^2 = 25: g := diff(3*x*(x/2 - y - 1), x):\n> solve({f, g});",
        "using HomotopyContinuation\nn = 2\n@var x[1:n] r\nsolve(System([x[1]^2 + x[2]^2 - r; 3x[1] - 3x[2] - 3], parameters = [r]), target_parameters = [25])",
        "ring R = 0, (x(1..2)), dp; matrix M[2][2] = x(1), -x(2), x(2), x(1); ideal I = det(M) - 25; ideal J = std(I), 3*x(1) - 3*x(2) - 3;",
        "ring R = 0, (x, y), dp; ideal I = x2 + y2 - 25, 3x - 3y - 3;",
        "kk = QQ\nR = kk[a..b, MonomialOrder => Lex]\nL = {a^2 + b^2 - 25, 3*a - 3*b - 3}\ndim ideal(L_0, L_1)",
        "x, y\n0\nx^2 + y^2 - 25,\n3*x - 3*y - 3",
        "\\begin{align} x_1^2 + x_{2}x_2 &= \\frac{50}2, \\label{a} \\\\ \\sqrt{9}\\left(x_1 - x_2\\right) &= 3. \\end{align}",
    ] {
        assert_means(text, "x^2 + y^2 - 25; 3*x - 3*y - 3");
    }
    let family = parse("syms x a unused\nsolve(x^2 == a, x)");
    assert_eq!((family.variables(), family.parameters()), (&["x".to_string()][..], &["a".to_string()][..]));
}

#[test]
fn what_a_script_would_have_to_run_is_refused() {
    assert_refused(&[
        ("from sympy import *\nx = Symbol('x')\nF = [x - 1]\nF.append(x)\nsolve(F)", "4:2", "methods"),
        ("from sympy import *\nx = Symbol('x')\nr = len(x)\nsolve(x - r)", "3:5", "`len`"),
        ("from sympy import *\nx = Symbol('x')\nsolve(x - 7//2)", "3:12", "`//`"),
        ("from sympy import *\nx = Symbol('x')\nsolve(x - oo)", "3:11", "`oo`"),
        ("from sympy import *\nx = Symbol('x')\nsolve(exp(x) - 2)", "3:7", "exponent"),
        ("eq = x^2 == r; r = 5;\nSolve[eq, x]", "1:16", "after it is used"),
        ("Solve[Table[x[i] == i, {i, 3}]]", "1:7", "Python"),
        ("Solve[x^2 == 2 && x > 0, x]", "1:21", "`--where`"),
        ("@var x[1:2]\nsolve(x .^ 2 .- 1)", "2:7", "arithmetic on lists"),
        ("ring R = 0, (x, y), dp; ideal I = 2xy^2, x;", "1:36", "Singular raises"),
        ("ring R = 0, (x), dp; ideal I = x; ideal J = x - 1;", "1:45", "several systems"),
        ("ring R = 7, (x), dp; ideal I = x;", "1:1", "`7`"),
        ("R = GF(9)[x]\nideal(x)", "1:1", "characteristic"),
        ("x\n101\nx - 1", "2:1", "`101`"),
        ("$x^10 = 1$", "1:3", "braces"),
        ("$f(x) = x^2$", "1:2", "`f`"),
        ("Solve this: $x = 1$", "1:1", "words"),
        ("$\\int x = 1$", "1:2", "`\\int`"),
    ]);
}

#[test]
fn a_variable_may_be_named_like_a_word_of_a_script() {
    for name in [
        "RR", "CC", "QQ", "ideal", "ring", "solve", "using", "from", "det", "diff", "S", "N", "Eq", "sym",
        "tan",
    ] {
        let system = parse(&format!("x = {name}*(x + y + 1)^2\n{name} - (x + y + 1)^3 = 2\ny = {name}"));
        assert!(system.variables().contains(&name.into()) && system.equations.len() == 3, "{name}");
        assert_reads_back(&system);
    }
}

#[test]
fn scripts_keep_the_rules_of_their_own_programs() {
    for (text, plainly) in [
        ("syms x\ni = 5;\nsolve(x == 3 + 1i + 2i^2 + i)", "x - 4 - I"),
        ("syms x\na = 1;\ndisp(a), a = 2;\nsolve(x == a)", "x - 2"),
        ("x = [1; 1];\nF = @(x) [x(1) - 4; x(2)];\nx = fsolve(F, x)", "x - 4; y"),
        ("a = 2; Clear[a]; Solve[{a == 2e-1, e(e + 1) == 1/2e}]", "a - 2*e + 1; e^2 + e/2"),
        ("Solve[x == Sin[30 Degree]]", "x - 1/2"),
        ("a := 2: restart; solve(a^2 = 1);", "a^2 - 1"),
        ("@var x[1:2, 1:2]\nsolve([x[2] - 2*x[2, 1]])", "-x"),
        ("R = QQ[x]\nI = ideal(x - 1)\nend\nI = ideal(x)", "x - 1"),
        (
            "$x = y + 1 \\\\ &\\quad - 2z \\quad (1) \\\\ y + z \\\\ - 1 = 0 & (2)$",
            "x - y - 1 + 2z; y + z - 1",
        ),
        ("$x = 2\\left\\{y + 1\\right\\}$ and $y = \\sin{(\\pi/2)} 3$", "x - 2y - 2; y - 3"),
        ("x + y = 3 (1), x - y = 1 (2)", "x + y - 3; x - y - 1"),
        ("(1)x + y = 3; (2)x - y = 1", "x + y - 3; x - y - 1"),
    ] {
        assert_means(text, plainly);
    }
    assert_refused(&[
        ("ring r = 0, (x, y), dp; ideal i = x; ideal j = y; ideal k = i + j;", "1:61", "arithmetic on lists"),
        ("ring r = 0, (x), ds; ideal i = x;", "1:1", "local"),
        ("@var x y\nsolve([x^2y])", "2:11", "into the exponent"),
        ("@var x[0:2]", "1:1", "starts at 1"),
        ("a = 2; b := a + 1; a = 5; Solve[x == b]", "1:20", "after it is used"),
        ("i = 1; Solve[x[i] == 2]", "1:14", "index"),
        ("solve(x^2 = 2, x) mod 7;", "1:19", "`7`"),
        ("Let $x = 1$", "1:1", "no equation"),
        ("$x^2_1 = 4$", "1:5", "index"),
        ("$x = 1/yz$", "1:9", "above or below"),
        ("$x = \\sin\\pi/6$", "1:", "argument ends"),
        ("$x = 2\\frac{1}{2}$", "1:7", "mixed number"),
    ]);
    for (text, notice) in [
        ("Solve[x^2 == 4, x]\nNSolve[x^2 == 9, x]", "first call"),
        ("solve(x^2 = 4, x) assuming x > 0;", "assumptions"),
        ("x + y = 3 (a)\nx - y = 1 (b)", "`(a)`"),
        ("y = x % 2\nx = 5", "remainder"),
        ("x + y = 3, x - y = 1 for x", "`for`"),
    ] {
        assert!(parse(text).notices.concat().contains(notice), "{text}");
    }
}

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
        ("sin(x)", "1:1", "`sin` of an unknown"),
        ("Log[2] + x", "1:1", "not among the functions"),
        ("1/x", "1:2", "only a constant"),
        ("x/(1 - 1)", "1:2", "by zero"),
        ("x^0.5", "1:3", "`0.5`"),
        ("x^-1", "1:3", "`-1`"),
        ("x⁻¹", "1:2", "exponent"),
        ("2^x", "1:3", "constant"),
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

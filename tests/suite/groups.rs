//! Systems in several variable groups, by both methods and from each start.

use num_complex::Complex64;
use ugen::{Backend, ConeStart, Method, Options, Solutions, System};

use crate::support::{Folder, gpu, scattered};

fn solve(text: &str, options: &Options) -> Solutions {
    ugen::solve(&System::parse(text).unwrap(), options).unwrap()
}

fn variants() -> [(&'static str, Options); 4] {
    let cpu = Options::default().backend(Backend::Cpu);
    [
        ("the pencil", cpu.clone()),
        ("the exact start", cpu.clone().cone_start(ConeStart::Exact)),
        ("the start at ε", cpu.clone().cone_start(ConeStart::Epsilon)),
        ("regeneration", cpu.method(Method::Regeneration)),
    ]
}

#[test]
fn an_eigenvalue_problem_takes_few_paths() {
    const N: usize = 12;
    let entries = scattered(N * N);
    let names: Vec<_> = (0..N).map(|j| format!("x{j}")).collect();
    let mut text = format!("hom_variable_group {};\nvariable_group value;\n", names.join(", "));
    for (i, row) in entries.chunks(N).enumerate() {
        let terms: Vec<_> = row.iter().zip(&names).map(|(a, x)| format!("({a})*{x}")).collect();
        text += &format!("{} = value*x{i};\n", terms.join(" + "));
    }
    for (name, options) in variants() {
        let result = solve(&text, &options);
        assert!(result.complete && result.solutions.len() == N, "{name}: {:?}", result.reasons);
        for solution in &result.solutions {
            let (x, value) = (&solution.x[..N], solution.x[N]);
            for (row, own) in entries.chunks(N).zip(x) {
                let image: Complex64 = row.iter().zip(x).map(|(a, x)| a * x).sum();
                assert!((image - value * own).norm() < 1e-9, "{name}");
            }
        }
        let trace: f64 = entries.iter().step_by(N + 1).sum();
        assert!((result.solutions.iter().map(|s| s.x[N]).sum::<Complex64>() - trace).norm() < 1e-9, "{name}");
        let paths: usize = result.stages.iter().map(|stage| stage.paths).sum();
        assert!(paths <= N * N, "{name} took {paths} paths, where total degree takes {}", 1 << N);
    }
}

/// Each group's dimension and whether it is projective, and each equation's degrees.
struct Shape(&'static [(usize, bool)], &'static [&'static [usize]]);

const SHAPES: [Shape; 4] = [
    Shape(&[(1, true), (1, false)], &[&[2, 3], &[3, 1]]),
    Shape(&[(2, false), (2, true)], &[&[1, 1], &[2, 1], &[1, 2], &[0, 2]]),
    Shape(&[(2, true), (1, false), (1, true)], &[&[1, 1, 1], &[2, 0, 1], &[1, 2, 0], &[1, 1, 2]]),
    Shape(
        &[(1, false), (1, true), (2, false), (1, true)],
        &[&[1, 1, 1, 1], &[1, 0, 1, 2], &[0, 1, 1, 1], &[2, 1, 1, 0], &[1, 1, 0, 1]],
    ),
];

fn monomials(variables: &[String], degree: usize) -> Vec<String> {
    if degree == 0 {
        return vec!["1".into()];
    }
    let from = |first: usize| {
        monomials(&variables[first..], degree - 1)
            .into_iter()
            .map(move |rest| format!("{rest}*{}", variables[first]))
    };
    (0..variables.len()).flat_map(from).collect()
}

impl Shape {
    /// The ways to give each group as many equations as its dimension, weighted by their degrees.
    fn bezout_number(&self) -> usize {
        fn ways(room: &mut [usize], equations: &[&[usize]]) -> usize {
            let Some((degrees, rest)) = equations.split_first() else { return 1 };
            let mut total = 0;
            for (group, degree) in degrees.iter().enumerate() {
                if room[group] > 0 {
                    room[group] -= 1;
                    total += degree * ways(room, rest);
                    room[group] += 1;
                }
            }
            total
        }
        ways(&mut self.0.iter().map(|group| group.0).collect::<Vec<_>>(), self.1)
    }

    /// A system with every monomial of these degrees.
    fn dense_system(&self) -> String {
        let (mut text, mut groups, mut numbers) = (String::new(), Vec::new(), scattered(1000).into_iter());
        for (&(dimension, is_projective), letter) in self.0.iter().zip(['w', 'x', 'y', 'z']) {
            let mut names: Vec<_> =
                (0..dimension + usize::from(is_projective)).map(|k| format!("{letter}{k}")).collect();
            text +=
                &format!("{}variable_group {};\n", if is_projective { "hom_" } else { "" }, names.join(", "));
            names.resize(dimension + 1, "1".into());
            groups.push(names);
        }
        for degrees in self.1 {
            let mut terms = vec!["1".to_string()];
            for (names, &degree) in groups.iter().zip(*degrees) {
                let factors = monomials(names, degree);
                terms = terms.iter().flat_map(|a| factors.iter().map(move |b| format!("{a}*{b}"))).collect();
            }
            let terms: Vec<_> =
                terms.iter().zip(&mut numbers).map(|(term, c)| format!("({c})*{term}")).collect();
            text += &format!("{};\n", terms.join(" + "));
        }
        text
    }

    fn check(&self, name: &str, result: &Solutions) {
        assert_eq!(result.solutions.len(), self.bezout_number(), "{name}, {:?}", self.1);
        assert!(result.complete, "{name}: {:?}", result.reasons);
        assert!(result.solutions.iter().all(|s| !s.singular && s.residual < 1e-10), "{name}");
    }
}

#[test]
fn dense_systems_reach_their_bezout_numbers() {
    assert_eq!(SHAPES[0].bezout_number(), 2 + 3 * 3);
    for shape in &SHAPES {
        for (name, options) in variants() {
            shape.check(name, &solve(&shape.dense_system(), &options));
        }
    }
}

#[test]
fn all_starts_run_on_an_adapter() {
    let Some(options) = gpu() else { return };
    for start in [ConeStart::Pencil, ConeStart::Exact, ConeStart::Epsilon] {
        let result = solve(&SHAPES[0].dense_system(), &options.clone().cone_start(start));
        SHAPES[0].check("the adapter", &result);
        assert!(result.backend.device_steps > 0);
    }
}

#[test]
fn a_curve_is_reported_with_the_groups_merged() {
    let result = solve(
        "variable_group x; variable_group y; (x*y - 1)*(x - 2); (x*y - 1)*(y - 3);",
        &Options::default(),
    );
    let shapes: Vec<_> = result.components.iter().map(|c| (c.dimension, c.degree)).collect();
    assert_eq!((result.solutions.len(), shapes), (1, vec![(1, 2)]));
}

#[test]
fn a_result_says_when_slice_types_were_skipped() {
    let system = "variable_group x; variable_group y, z; x*y + z - 1; y^2 + z^2 - 5; y^3 - z^3 + y*z - 9;";
    let folder = Folder::with(&[("system.txt", system), ("point.csv", "x,y,z\n0,0,0\n")]);
    let (status, out, errors) = folder.outcome("solve system.txt --output result.json");
    assert!(
        status == 0 && out.starts_with("6 isolated") && errors.contains("merging the variable groups"),
        "{out}{errors}"
    );
    let (status, _, errors) = folder.outcome("member result.json point.csv");
    assert!(status == 3 && errors.contains("leaves out solution sets of positive dimension"), "{errors}");
}

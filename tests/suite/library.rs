//! What programs may rely on in the library's types, beyond their results.

use ugen::{
    Complex64, Error, Format, GenericSolution, Options, Polynomial, RowSolutions, Search, Solutions, Sweep,
    System, Tracked,
};

use crate::support::{Folder, cpu};

#[test]
fn a_sweep_moves_to_another_thread_and_hands_on_its_generic_solution() {
    fn is_shared<T: Send + Sync + 'static>() {}
    fn is_sent<T: Send>() {}
    is_shared::<(System, Polynomial, Options, Search, Error)>();
    is_shared::<(Solutions, GenericSolution, RowSolutions, Tracked)>();
    is_sent::<Sweep<'_, std::vec::IntoIter<[f64; 1]>>>();

    let square = System::parse("parameter a; x^2 = a").unwrap();
    let mut first = ugen::sweep(&square, [[4.0]], &cpu(0));
    assert!(first.generic().is_none());
    let row = std::thread::scope(|scope| scope.spawn(|| first.next()).join()).unwrap();
    assert_eq!(row.unwrap().unwrap().solutions.len(), 2);
    let mut second = ugen::sweep(&square, [[9.0]], &cpu(1)).starting_from(first.generic().unwrap());
    let row = second.next().unwrap().unwrap();
    assert!(row.complete && row.solutions.iter().all(|root| (root.x[0].norm() - 3.0).abs() < 1e-12));
}

#[test]
fn operators_take_integers_floats_and_complex_numbers_on_either_side() {
    let x = Polynomial::named("x");
    let mut product: Polynomial = (1..=2).map(|root| root - &x).product();
    product *= Complex64::I * &x + 4;
    product += 0.5 * &x;
    product -= &x * 0.5;
    let result = ugen::solve(&System::new(&["x"], &[], [product]).unwrap(), &cpu(0)).unwrap();
    assert_eq!(result.solutions.len(), 3);
    for root in [1.0.into(), 2.0.into(), Complex64::new(0.0, 4.0)] {
        assert!(result.solutions.iter().any(|found| (found.x[0] - root).norm() < 1e-12), "{root}");
    }
}

#[test]
fn serde_alone_refuses_a_newer_format() {
    let saved = include_str!("../samples/generic-format-1.json");
    let newer = saved.replace("\"format\":1", "\"format\":2");
    assert!(serde_json::from_str::<GenericSolution>(saved).is_ok());
    let errors = [
        serde_json::from_str::<GenericSolution>(&newer).err(),
        serde_json::from_str::<Solutions>(&newer).err(),
    ];
    assert!(errors.into_iter().all(|error| error.unwrap().to_string().contains("needs a newer ugen")));
}

#[test]
fn a_doubtful_reading_shows_before_solving() {
    let system = System::parse("x^2 + 2j").unwrap();
    assert!(system.warnings()[0].contains("the imaginary unit is `I`"));
}

#[test]
fn a_family_is_kept_between_calls_of_any_size() {
    fn is_sent<T: Send + 'static>() {}
    is_sent::<(ugen::Family, ugen::Likelihood<'static>)>();
    let system = System::parse("parameter a, b; x^2 - a*x + b").unwrap();
    let mut family = ugen::Family::new(&system, &cpu(0)).unwrap();
    for size in [1.0, 1e-20, 3.0, 1e25] {
        let row = family.solve([3.0 * size, 2.0 * size * size]).unwrap();
        let sum: Complex64 = row.solutions.iter().map(|root| root.x[0] / size).sum();
        assert!(row.complete && (sum - 3.0).norm() < 1e-12, "{size}");
    }
    let double = vec!["2/3".parse().unwrap(), "1/9".parse().unwrap()];
    assert_eq!(family.solve_rows([double]).unwrap()[0].solutions[0].multiplicity, 2);
    assert!(family.solve([1.0]).is_err() && family.solve_rows([vec![1.into()]]).is_err());
    assert_eq!(family.generic().unwrap().result.solutions.len(), 2);
}

#[test]
fn results_go_through_files_to_the_other_functions() {
    let (folder, options) = (Folder::with(&[("circle.txt", "variable_group i, y; i^2 + y^2 = 25")]), cpu(0));
    let path = |name: &str| folder.0.path().join(name);
    let system = System::read(path("circle.txt")).unwrap();
    let circle = ugen::solve(&system, &options.clone().checkpoint(path("progress"))).unwrap();
    assert!(path("progress/ugen-checkpoint").is_file());
    circle.save(path("circle.json"), Format::Json).unwrap();
    let circle = Solutions::load(path("circle.json")).unwrap();
    let samples = ugen::sample(&circle, Some(0), 3, &options).unwrap();
    let found =
        ugen::member(&circle, samples.solutions.iter().map(|own| own.solution.x.clone()), 1e-8, &options);
    assert!(found.unwrap().points.iter().all(|point| point.components == [0]));
    assert!(ugen::member(&circle, [[1.0]], 1e-8, &options).is_err());

    let points = ugen::intersect(&circle, &system.parse_further("i = 3").unwrap(), &options).unwrap();
    points.save(path("points.csv"), Format::of("points.csv")).unwrap();
    let listed = ugen::PointList::read(path("points.csv"), &points.variables).unwrap();
    assert!(ugen::certify_points(&points.system().unwrap(), listed.points, &options).unwrap().complete);
    let other =
        ugen::Filter::default().meeting("y > 0", &"variable_group y, i; y; i".parse().unwrap()).unwrap();
    assert!(other.apply(&mut points.clone()).is_err());
    assert!(points.to_string().starts_with("2 isolated solutions: 2 real"));
    assert!(matches!(System::read(path("missing.txt")), Err(Error::Io { .. })));
}

#[test]
fn any_name_reads_back_and_none_is_taken_for_an_expression() {
    let names = ["x + 1", "\\alpha", "I", "a#b"];
    let declared = ugen::Declarations::default().variables(names);
    let system = System::parse_with("`x + 1`*`\\alpha` = I + `a#b`", &declared).unwrap();
    assert_eq!(System::parse(&system.to_string()).unwrap().variables(), names);
    assert!(System::parse("`x + 1`").unwrap_err().to_string().contains("backquotes"));
    assert!(System::new(&["x + 1"], &[], [Polynomial::named("x + 1")]).is_err());
}

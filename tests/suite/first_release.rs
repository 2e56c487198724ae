//! A client of the library as release 0.1.0 had it. It names every public item with its type, and must
//! go on compiling and passing unchanged.

mod checkpoints;

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use ugen::{
    Backend, BackendUse, Complex64, Component, ConeStart, Error, GenericSolution, Method, Options,
    PathCounts, PathEnd, Polynomial, Progress, RowSolutions, RowStatus, Search, Solution, Solutions, Stage,
    Stop, Sweep, System, Tracked, WitnessPoint,
};

const CIRCLE_AND_LINE: &str = "x^2 + y^2 = 25; x - y = 1";

fn cpu() -> Options {
    Options::default().backend(Backend::Cpu)
}

fn parse(text: &str) -> System {
    System::parse(text).unwrap()
}

#[track_caller]
fn assert_roots<const N: usize>(found: &[Solution], roots: &[[f64; N]]) {
    let is = |x: &[Complex64], root: &[f64; N]| x.iter().zip(root).all(|(x, y)| (x - y).norm() < 1e-9);
    assert_eq!(found.len(), roots.len());
    assert!(roots.iter().all(|root| found.iter().any(|solution| is(&solution.x, root))), "{found:?}");
}

/// Compiles only if each type has its traits.
const _: () = {
    const fn value<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    const fn choice<T: Copy + Eq>() {}
    const fn default<T: Default>() {}
    const fn written<T: Serialize>() {}
    const fn saved<T: Serialize + DeserializeOwned>() {}
    const fn error<T: std::error::Error + Display + Send + Sync + 'static>() {}
    const fn rows<T: Iterator<Item = Result<RowSolutions, Error>> + Debug + Send>() {}
    const fn others<A: Copy, B: Eq>() {}
    value::<(System, Polynomial, Options, Search, Progress, Backend, Method, ConeStart, Stop, RowStatus)>();
    value::<(Solutions, Solution, Component, WitnessPoint, PathCounts, Stage, BackendUse)>();
    value::<(GenericSolution, RowSolutions, Tracked, PathEnd)>();
    choice::<(Backend, Method, ConeStart, Stop, RowStatus)>();
    default::<(Backend, Method, ConeStart, Options, Search, PathCounts)>();
    written::<(RowSolutions, RowStatus, Tracked, PathEnd)>();
    saved::<(Solutions, Solution, Component, WitnessPoint, PathCounts, Stage, BackendUse)>();
    saved::<(GenericSolution, Stop, Complex64)>();
    error::<Error>();
    rows::<Sweep<'_, std::vec::IntoIter<[f64; 1]>>>();
    others::<PathCounts, PathEnd>();
};

#[test]
fn systems_are_parsed_printed_and_given_values() {
    let family: System = "parameter a, b; x^2 = a*b".parse().unwrap();
    let names: [&[String]; 3] = [family.variables(), family.parameters(), family.warnings()];
    assert_eq!(names.map(|names| names.join(" ")), ["x", "a b", ""]);
    assert_eq!(family.to_string(), "variable_group x;\nparameter a, b;\nx^2 - a*b;\n");
    let half = family.with_values([("a", 2.0)]).unwrap();
    let whole = half.with_values(BTreeMap::from([(String::from("b"), Complex64::new(8.0, 0.0))])).unwrap();
    assert_roots(&ugen::solve(&whole, &cpu()).unwrap().solutions, &[[4.0], [-4.0]]);
}

#[test]
fn polynomials_take_every_operator() {
    let x = Polynomial::named("x");
    let (two, own) = (Complex64::new(2.0, 0.0), || x.clone());
    macro_rules! forms {
        ($op:tt, $assign:tt) => {{
            let mut assigned = [own(), own(), own(), own(), own()];
            assigned[0] $assign 2;
            assigned[1] $assign 2.0;
            assigned[2] $assign two;
            assigned[3] $assign Polynomial::from(2);
            assigned[4] $assign &Polynomial::from(2.0);
            let right = [own() $op 2, &x $op 2.0, own() $op &Polynomial::from(two), &x $op Polynomial::fraction(4, 2)];
            let left = [2 $op own(), 2 $op &x, 2.0 $op own(), 2.0 $op &x, two $op own(), two $op &x];
            assigned.into_iter().chain(right).chain(left).collect::<Vec<_>>()
        }};
    }
    let root = |form: Polynomial| {
        let result = ugen::solve(&System::new(&["x"], &[], [form - 6]).unwrap(), &cpu()).unwrap();
        (result.solutions[0].x[0].re * 1e9).round() / 1e9
    };
    let roots = |forms: Vec<Polynomial>| forms.into_iter().map(root).collect::<Vec<_>>();
    assert_eq!(roots(forms!(+, +=)), [4.0; 15]);
    assert_eq!(roots(forms!(*, *=)), [3.0; 15]);
    assert_eq!(roots(forms!(-, -=)), [&[8.0; 9][..], &[-4.0; 6]].concat());
    let others = vec![-own(), -&x, Polynomial::from(&x), [own(), own()].into_iter().sum()];
    assert_eq!(roots(others), [-6.0, -6.0, 6.0, 3.0]);
    let cubic: Polynomial = [x.pow(2) - Polynomial::named("a"), &x - 5].into_iter().product();
    let system = System::new(&["x"], &["a"], vec![cubic]).unwrap().with_values([("a", 1.0)]).unwrap();
    assert_roots(&ugen::solve(&system, &cpu()).unwrap().solutions, &[[1.0], [-1.0], [5.0]]);
}

#[test]
fn a_result_has_its_fields_and_is_saved() {
    let solve: fn(&System, &Options) -> Result<Solutions, Error> = ugen::solve;
    let system = parse(CIRCLE_AND_LINE);
    let result = solve(&system, &cpu().seed(7u64)).unwrap();
    let mut json = Vec::new();
    let written: std::io::Result<()> = result.write_json(&mut json);
    written.unwrap();
    for result in [result, Solutions::from_json(&json).unwrap(), serde_json::from_slice(&json).unwrap()] {
        assert_eq!(result.system().unwrap().to_string(), system.to_string());
        let words: [Vec<String>; 4] = [result.variables, result.reasons, result.warnings, result.omitted];
        assert_eq!(words.map(|words| words.join(" ")), ["x y", "", "", ""]);
        assert_eq!((result.complete, result.seed, result.components.len()), (true, 7u64, 0));
        assert!(f64::is_finite(result.seconds));

        let solutions: Vec<Solution> = result.solutions;
        assert_roots(&solutions, &[[4.0, 3.0], [-3.0, -4.0]]);
        let Solution { x, real, singular, multiplicity, residual, condition, .. } = solutions[0].clone();
        assert_eq!((Vec::<Complex64>::len(&x), real, singular, multiplicity), (2, true, false, 1u32));
        assert!(residual < 1e-12f64 && condition > 0f64 && condition < 1e6);

        let PathCounts { tracked, at_infinity, retracked, failed, .. } = result.paths;
        assert!(tracked >= 2u64 && [at_infinity, retracked, failed] == [0u64; 3]);
        let stages: Vec<Stage> = result.stages;
        assert_eq!(stages.iter().map(|stage| stage.equation).sum::<usize>(), 1 + 2);
        assert_eq!(stages.iter().map(|stage| stage.paths).sum::<usize>(), 2);
        assert!(stages.iter().all(|stage| f64::is_finite(stage.seconds)));
        let BackendUse { name, adapter, software, device_steps, host_steps, .. } = result.backend;
        assert_eq!((name, software, device_steps), (String::from("cpu"), false, 0u64));
        assert!(!String::is_empty(&adapter) && host_steps > 0u64);
    }
}

#[test]
fn every_option_gives_the_same_roots() {
    assert_eq!((Backend::default(), ConeStart::default()), (Backend::Auto, ConeStart::Pencil));
    assert_eq!(Method::default(), Method::UGeneration);
    let methods = [Method::UGeneration, Method::Regeneration, Method::TotalDegree].map(|m| cpu().method(m));
    let starts = [ConeStart::Pencil, ConeStart::Exact, ConeStart::Epsilon].map(|s| cpu().cone_start(s));
    let others = cpu().threads(2usize).keep_order(true).merge_groups(true).max_paths(1000usize);
    let system = parse("x^2 + y^2 = 25; x*y = 12");
    for options in methods.into_iter().chain(starts).chain([others, cpu().backend(Backend::Auto)]) {
        let roots = [[3.0, 4.0], [4.0, 3.0], [-3.0, -4.0], [-4.0, -3.0]];
        assert_roots(&ugen::solve(&system, &options).unwrap().solutions, &roots);
    }
    match ugen::solve(&system, &cpu().backend(Backend::Gpu)) {
        Ok(result) => assert_eq!((result.backend.name.as_str(), result.solutions.len()), ("gpu", 4)),
        Err(error) => assert!(matches!(error, Error::Device(reason) if !String::is_empty(&reason))),
    }

    let seen = Arc::new(Mutex::new(Vec::<(String, usize, usize)>::new()));
    let log = Arc::clone(&seen);
    let report = move |now: &Progress| log.lock().unwrap().push((now.task.clone(), now.done, now.total));
    assert!(ugen::solve(&system, &cpu().on_progress(report)).unwrap().complete);
    let seen = seen.lock().unwrap();
    assert!(!seen.is_empty() && seen.iter().all(|(task, done, total)| !task.is_empty() && done <= total));
}

#[test]
fn errors_have_their_variants() {
    let Err(Error::Input { file, line, column, cause, .. }) = System::parse("x - 1;\ny +* 2") else {
        panic!()
    };
    assert_eq!((file, line, column), (String::from("<text>"), 2usize, 4usize));
    assert!(!String::is_empty(&cause));
    let refused = parse("x").with_values([("a", 1.0)]).unwrap_err();
    assert!(matches!(&refused, Error::Invalid(cause) if *cause == refused.to_string()));
    let large = parse("x^9 + y^9 + z - 1; y^9 + z^9 + x - 2; z^9 + 2*x^9 + y - 3");
    let Err(Error::TooManyPaths { expected, limit, .. }) = ugen::solve(&large, &cpu().max_paths(20)) else {
        panic!()
    };
    assert!(expected > 20f64 && limit == 20usize);
    let cancelled = cpu().cancel_on(Arc::new(AtomicBool::new(true)));
    assert!(matches!(ugen::solve(&large, &cancelled), Err(Error::Cancelled)));
    let file_error = |error: Error| -> Option<(PathBuf, std::io::Error)> {
        if let Error::Io { path, source, .. } = error { Some((path, source)) } else { None }
    };
    assert!(file_error(Error::Device(String::new())).is_none());
}

#[test]
fn a_variety_is_decomposed() {
    let decompose: fn(&System, &Options) -> Result<Solutions, Error> = ugen::decompose;
    let result = decompose(&parse("(x^2 + y^2 - 1)*(x - 2); (x^2 + y^2 - 1)*(y - 3)"), &cpu()).unwrap();
    assert_roots(&result.solutions, &[[2.0, 3.0]]);
    let [circle] = <[Component; 1]>::try_from(result.components).unwrap();
    let Component { dimension, degree, multiplicity, irreducible, slices, points, .. } = circle;
    assert_eq!((dimension, degree, multiplicity, irreducible), (1usize, 2usize, 1u32, true));
    let (slices, points): (Vec<Vec<Complex64>>, Vec<WitnessPoint>) = (slices, points);
    assert_eq!((slices.len(), points.len()), (1, 2));
    for WitnessPoint { x, multiplicity, .. } in points {
        let (x, c): (Vec<Complex64>, _) = (x, &slices[0]);
        assert!(multiplicity == 1u32 && (x[0] * x[0] + x[1] * x[1] - 1.0).norm() < 1e-9);
        assert!((c[0] + c[1] * x[0] + c[2] * x[1]).norm() < 1e-9);
    }
}

#[test]
fn a_family_is_searched_and_swept() {
    let monodromy: fn(&System, &Search, &Options) -> Result<GenericSolution, Error> = ugen::monodromy;
    let family = parse("parameter a; x^2 = a");
    let search = |search: Search| monodromy(&family, &search, &cpu()).unwrap();
    let known = || Search::default().start(vec![4.0.into()], vec![vec![2.0.into()]]);
    assert_eq!(search(known().target(2usize)).stopped, Stop::Target);
    let stalled = search(known().trace_test(false).stall(30usize));
    assert_eq!((stalled.stopped, stalled.result.complete), (Stop::Stall, false));
    let mut json = Vec::new();
    search(Search::default()).write_json(&mut json).unwrap();
    let generic = GenericSolution::from_json(&json).unwrap();
    assert_eq!(generic.stopped, Stop::TraceTest);
    let (result, values): (&Solutions, &BTreeMap<String, Complex64>) = (&generic.result, &generic.parameters);
    assert!(result.solutions.len() == 2 && (result.solutions[0].x[0].powu(2) - values["a"]).norm() < 1e-9);

    let mut fresh = ugen::sweep(&family, [[Complex64::new(9.0, 0.0)]], &cpu());
    assert_roots(&fresh.next().unwrap().unwrap().solutions, &[[3.0], [-3.0]]);
    let found: Option<&GenericSolution> = fresh.generic();
    assert_eq!((found.unwrap().result.solutions.len(), fresh.warnings()), (2, Vec::<String>::new()));
    let rows = ugen::sweep(&family, vec![vec![4.0], vec![0.0]], &cpu()).starting_from(&generic);
    let rows = rows.collect::<Result<Vec<RowSolutions>, Error>>().unwrap();
    let RowSolutions { status, complete, reasons, solutions, paths, .. } = rows[0].clone();
    assert_eq!((status, complete, reasons), (RowStatus::Regular, true, Vec::<String>::new()));
    assert_eq!((paths.tracked, PathCounts::default().tracked), (2, 0));
    assert_roots(&Vec::<Solution>::from_iter(solutions), &[[2.0], [-2.0]]);
    assert_eq!((rows[1].status, rows[1].solutions[0].multiplicity), (RowStatus::Degenerate, 2));
    let names = json!([Stop::Solved, RowStatus::Incomplete, PathEnd::Failed]);
    assert_eq!(names, json!(["solved", "incomplete", {"status": "failed"}]));
}

#[test]
fn a_homotopy_is_tracked() {
    let homotopy = parse("pathvariable t; (x - 3 + t)*(t*x + 1)");
    let tracked: Result<Tracked, Error> = ugen::track(&homotopy, [[2.0], [-1.0]], &cpu());
    let Tracked { result, ends, .. } = tracked.unwrap();
    let (result, ends): (Solutions, Vec<PathEnd>) = (result, ends);
    assert!(matches!(ends[..], [PathEnd::Finite { solution: 0usize, .. }, PathEnd::AtInfinity]), "{ends:?}");
    assert_roots(&result.solutions, &[[3.0]]);
}

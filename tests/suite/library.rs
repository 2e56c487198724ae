//! What programs may rely on in the library's types, beyond their results.

use ugen::{
    Complex64, Error, GenericSolution, Options, Polynomial, RowSolutions, Search, Solutions, Sweep, System,
    Tracked,
};

use crate::support::cpu;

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

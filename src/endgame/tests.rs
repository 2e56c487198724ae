use super::*;
use crate::homotopy::{Point, Still, TotalDegree};
use crate::numeric::{C64, Random, Scalar};
use crate::poly::System;
use crate::solve::problem::{Problem, Setup};
use crate::track::{Monitor, Tracker};

fn tracker(effort: f64) -> Tracker {
    Tracker::new(1, None, Monitor::default(), effort)
}

fn problem(text: &str) -> Problem {
    Problem::new(&System::parse(text).unwrap(), &Setup::default(), &mut Random::new(1)).unwrap()
}

/// The ends of a square system's total-degree homotopy.
fn ends(problem: &Problem, horizon: u32, effort: f64) -> Vec<End> {
    let mut random = Random::new(2);
    let phases = problem.equations.polynomials.iter().map(|_| random.unit()).collect();
    let homotopy = TotalDegree::new(&problem.equations, &[], phases);
    tracker(effort).track_together(&[&homotopy], Policy::swift(Horizon::of(horizon))).unwrap()
}

/// How many ends are regular, singular, infinite and undecided.
fn fates(text: &str, horizon: u32, effort: f64) -> [usize; 4] {
    let ends = ends(&problem(text), horizon, effort);
    [Fate::Regular, Fate::Singular, Fate::AtInfinity, Fate::Failed(Failure::Unresolved)]
        .map(|fate| ends.iter().filter(|end| end.fate == fate).count())
}

#[test]
fn a_singular_limit_has_the_digits_of_a_regular_one_for_any_winding_number() {
    for winding in [2, 3, 7, 12] {
        let problem = problem(&format!("(3*x - 1)^{winding}; y^2 - 4*x*y + 1"));
        let ends = ends(&problem, 0, 1.0);
        assert_eq!(ends.len(), 2 * winding);
        for end in ends {
            let (x, wanted) = (problem.to_user(&end.point), C64::new(2.0, 5f64.sqrt()) / 3.0);
            assert_eq!(end.fate, Fate::Singular);
            assert!((x[0] - 1.0 / 3.0).norm() < 1e-13, "{winding}: {x:?}");
            assert!((x[1] - wanted).norm().min((x[1] - wanted.conj()).norm()) < 1e-13, "{winding}: {x:?}");
        }
    }
}

#[test]
fn paths_to_regular_and_to_singular_points_at_infinity_diverge() {
    assert_eq!(fates("x^2 + y^2 - 1; x^2 + y^2 - x - 3", 0, 1.0), [2, 0, 2, 0]);
    assert_eq!(fates("y - x^5; y - x^5 - x + 2", 0, 1.0), [1, 0, 24, 0]);
    assert_eq!(fates("y - x^5; y - x^5 - x + 2", 200, 1.0), [1, 0, 24, 0]);
}

#[test]
fn the_horizon_tells_a_huge_root_from_infinity_and_a_close_pair_from_a_double_root() {
    assert_eq!(fates("x^2 + y^2 - 1; x^2 + (1 + 1e-70)*y^2 - 3", 250, 1.0), [4, 0, 0, 0]);
    assert_eq!(fates("(x - 1)*(x - 1 - 1e-50)*(x + 2)^2", 200, 1.0), [2, 2, 0, 0]);
}

#[test]
fn without_a_budget_a_hard_end_stays_undecided() {
    assert_eq!(fates("(x - 1)*(x - 1 - 1e-50)*(x + 2)", 200, 0.0), [1, 0, 0, 2]);
}

#[test]
fn only_a_regular_root_is_refined() {
    // A simple root, a double root, and a point of a circle.
    let problem = problem("(x^2 + y^2 - 25)*(x^2 - 2)*(x - 3)^2; (x^2 + y^2 - 25)*(y - 1)");
    let points: Vec<Point> = [[2f64.sqrt(), 1.0], [3.0, 1.0], [4.0, 3.0]]
        .iter()
        .map(|x| problem.point_at(&x.map(C64::from)))
        .collect();
    let still = Still { kept: None, equations: &problem.equations, rows: 2, slices: &[], points: &points };
    let refined = tracker(1.0).refine(&still, Some(Accuracy::of(300.0))).unwrap();
    assert_eq!(refined.iter().map(Option::is_some).collect::<Vec<_>>(), [true, false, false]);
    let (x, _) = &problem.to_user_precisely(refined[0].as_ref().unwrap())[0];
    assert!(x.times(x).minus(&Scalar::of(2.0, 64)).log_size() < -295.0);
}

impl Answer for Tally {
    fn tally(&self) -> Tally {
        *self
    }
}

/// The verdict on a system with three roots, whose attempts find so many, and their horizons.
fn settled(counts: &[u64], prime: Option<u64>) -> (u64, Settled, Vec<u32>) {
    let (system, mut horizons) = (System::parse("x*y - 1; x^3 - 2").unwrap(), Vec::new());
    let attempt = |policy: Policy| {
        let regular = counts[horizons.len().min(counts.len() - 1)];
        horizons.push(policy.horizon.far);
        Ok(Tally { regular, is_exhaustive: true, ..Tally::default() })
    };
    let (answer, verdict) = settle(&tracker(1.0), &Counter::new(&system, prime), attempt).unwrap();
    (answer.regular, verdict, horizons)
}

#[test]
fn an_answer_that_differs_from_the_count_is_sought_further_and_is_never_complete() {
    assert_eq!(settled(&[3], Some(0)), (3, Ok(Basis::ExactCount), vec![0]));
    assert_eq!(settled(&[3], None), (3, Ok(Basis::Numerical), vec![0]));
    let (found, verdict, horizons) = settled(&[1, 2, 3], Some(0));
    assert!((found, verdict) == (3, Ok(Basis::ExactCount)) && horizons.is_sorted_by(|a, b| a < b));
    let (found, verdict, _) = settled(&[1, 2, 1], Some(0));
    assert!(found == 2 && verdict.unwrap_err().unwrap().contains("gives 3"));
    assert!(settled(&[4], Some(0)).1.is_err());
}

#[test]
fn optional_work_is_charged_and_its_refusal_is_forgotten() {
    let budget = tracker(1.0).budget;
    let before = budget.left();
    budget.within(100.0, || {
        assert_eq!(budget.left(), 100.0);
        budget.spend(70.0);
        budget.refuse();
    });
    assert_eq!((budget.left(), budget.has_refused()), (before - 70.0, false));
}

#[test]
fn once_the_count_is_met_the_diverging_paths_cost_nothing_more() {
    let problem = problem("y - x^5; y - x^5 - x + 2");
    let homotopy = TotalDegree::new(&problem.equations, &[], vec![C64::cis(1.0), C64::cis(2.5)]);
    let spent = |roots| {
        let (tracker, far) = (tracker(1.0), Policy::swift(Horizon::of(600)));
        let ends =
            tracker.track_together(&[&homotopy], Policy { roots, is_last_stage: true, ..far }).unwrap();
        assert_eq!(ends.iter().filter(|end| end.fate == Fate::AtInfinity).count(), 24);
        tracker.budget.left() < crate::track::thresholds::BUDGET
    };
    assert_eq!([spent(Some(1)), spent(None)], [false, true]);
}

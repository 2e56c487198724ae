//! Finds only the regular solutions of a square system. Each is a regular point of every subsystem, so the
//! cascade may drop its singular ends, and need never mix the equations. That keeps them in small groups.

use super::Solutions;
use super::cascade::Cascade;
use super::forecast::check_forecast;
use super::order::cheapest_order;
use super::problem::{Problem, Scaled, Setup};
use super::run::Run;
use super::tally::Solved;
use super::witness::Variety;
use crate::endgame::Policy;
use crate::error::{Error, Result};
use crate::poly::{Group, GroupKind, System};

pub(crate) const ONLY_REGULAR: &str =
    "any isolated solutions that are singular for all parameters were not looked for";

/// It gives up if a sample of the paths shows too many. `digits` is as for [`Scaled::of`].
pub(crate) fn regular_solutions(run: &mut Run, system: &System, digits: Option<f64>) -> Result<Solutions> {
    let setup = Setup { separate_groups: !run.options.merge_groups, keep_order: true, ..Setup::default() };
    let problem = Problem::of(&Scaled::of(&in_blocks(system), digits)?, &setup, &mut run.random)?;
    if problem.equations.polynomials.len() != problem.equations.freedom() {
        // With a surplus of equations, a regular solution can be singular for the first ones.
        return Err(Error::Invalid("the system is not square".into()));
    }
    let policy = Policy { drops_singular: true, ..Policy::swift(problem.input.least_horizon()) };
    check_forecast(run, &problem, Policy { drops_singular: true, ..Policy::cheap() })?;
    run.tracker.budget.renew();
    let mut cascade = Cascade::new(run, &problem, policy)?;
    while !cascade.is_finished() {
        cascade.advance(run)?;
    }
    let Cascade { mut solutions, books, has_dropped, .. } = cascade;
    if has_dropped {
        run.tracker.warn(ONLY_REGULAR.into());
    }
    let variety = Variety::of_isolated(solutions.remove(&0).unwrap_or_default());
    Solved::new(problem, variety, books, run.options.digits).report(run, system)
}

/// Variables that occur in the same equations get a group of their own, and equations that bring the fewest
/// new variables go first. A group that no later equation has then needs no more slices.
fn in_blocks(system: &System) -> System {
    let (occurrences, degrees) = (system.occurrences(), system.degrees());
    let mut order = Vec::from_iter(0..system.equations.len());
    order.sort_by_key(|&equation| degrees[equation].iter().sum::<u32>());
    let variables_of = |&equation: &usize| {
        (0, Vec::from_iter((0..occurrences.len()).filter(|&own| occurrences[own][equation])))
    };
    let places = cheapest_order(&Vec::from_iter(order.iter().map(variables_of)));
    let equations = places.into_iter().map(|place| system.equations[order[place]]).collect();

    let split = |group: &Group| {
        if group.kind == GroupKind::Projective {
            return vec![group.clone()];
        }
        let mut variables = group.variables.clone();
        variables.sort_by_key(|&own| &occurrences[own]);
        let alike = variables.chunk_by(|&a, &b| occurrences[a] == occurrences[b]).map(<[_]>::to_vec);
        let (mut blocks, singles): (Vec<_>, Vec<_>) = alike.partition(|block| block.len() > 1);
        blocks.extend(Some(singles.concat()).filter(|rest| !rest.is_empty()));
        blocks.into_iter().map(|variables| Group { kind: GroupKind::Affine, variables }).collect()
    };
    System { equations, groups: system.groups.iter().flat_map(split).collect(), ..system.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    fn solved(text: &str) -> Result<Solutions> {
        regular_solutions(&mut Run::new(&Options::default())?, &System::parse(text)?, None)
    }

    #[test]
    fn regular_solutions_are_found_beside_multiple_ones_and_a_curve() {
        for (text, count, has_dropped) in [
            ("x^2 + y^2 = 5; x*y = 2; z^2 + x*w^2 = 7; z*w = y", 16, false),
            ("(x - 1)^2*(x - 2)*(x + 5); y^2 = x + 7", 4, true),
            ("x*(x - 2); x*(y^3 - 3)", 3, false),
        ] {
            let Solutions { solutions, complete, warnings, .. } = solved(text).unwrap();
            assert_eq!((solutions.len(), complete), (count, true), "{text}");
            assert_eq!(warnings == [ONLY_REGULAR], has_dropped, "{text}");
            assert!(solutions.iter().all(|solution| !solution.singular), "{text}");
        }
    }

    #[test]
    fn a_system_that_is_not_square_is_refused() {
        assert!(matches!(solved("x^2 + y*z; y^2 + x*z; z^2 + x*y; x*y*z"), Err(Error::Invalid(_))));
    }
}

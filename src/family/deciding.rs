//! Finds a few variables whose values decide those of the others, so that the trace test can leave the others out.
//!
//! The test needs a point for each pole that one of its variables has on a line of parameters, and those can be
//! many times the solutions. If no other solution shares a generic one's values of some variables, then the
//! projection to them is birational on its component, and a test of the image is a test of the component.

use nalgebra::DVector;

use super::scaled::{ScaledFamily, one_leg};
use crate::endgame::{Accuracy, clusters};
use crate::error::{Error, Result};
use crate::homotopy::{Point, Values};
use crate::numeric::{C64, Cdd, widen};
use crate::poly::{Builder, Checked, Constant, GroupKind, Node, System};
use crate::solve::run::Run;
use crate::solve::strategy;
use crate::track::thresholds::{DOUBLE_ERROR, REPORTED_BITS};

/// The check may have a Bézout number of so many times the solutions, over all its witnesses.
const CHECKING_FACTOR: f64 = 4.0;
/// A gradient counts as independent of others if this share of it is.
const INDEPENDENT: f64 = 1e-6;

impl ScaledFamily {
    /// Marks variables that decide the others at each of the `witnesses`, or all if none are found to.
    pub fn deciding_variables(
        &self,
        run: &mut Run,
        values: &[Cdd],
        witnesses: &[&Point],
        solutions: usize,
    ) -> Result<Vec<bool>> {
        let all = vec![true; self.system.variables.len()];
        let most = CHECKING_FACTOR * solutions as f64 / witnesses.len() as f64;
        let chosen = likely_to_decide(&self.system, most);
        if chosen == all || !self.problem.charts.is_empty() {
            return Ok(all);
        }
        run.tracker.begin("variables for the trace test".into());
        for witness in witnesses {
            match self.is_alone_over(run, values, &chosen, witness) {
                Ok(true) => {}
                Ok(false) | Err(Error::TooManyPaths { .. } | Error::Invalid(_)) => return Ok(all),
                Err(error) => return Err(error),
            }
        }
        Ok(chosen)
    }

    /// Whether it is shown that no other regular solution agrees with this one in the chosen variables.
    fn is_alone_over(&self, run: &mut Run, values: &[Cdd], chosen: &[bool], witness: &Point) -> Result<bool> {
        let x = self.problem.to_user(witness);
        let rest = rest_of(&self.instance(values)?, chosen, &x).map_err(Error::Invalid)?;
        let roots =
            strategy::solve(run, &rest, false, Some(self.problem.input.digits))?.report(run, &rest)?;
        if !(roots.complete && roots.components.is_empty() && roots.omitted.is_empty()) {
            return Ok(false);
        }
        let whole = |root: &[C64]| {
            let (mut whole, free) = (x.clone(), (0..x.len()).filter(|&variable| !chosen[variable]));
            free.zip(root).for_each(|(variable, &own)| whole[variable] = own);
            self.problem.point_at(&whole)
        };
        let points: Vec<_> = roots.solutions.iter().map(|root| whole(&root.x)).collect();
        let accuracy = Some(Accuracy::of(REPORTED_BITS));
        let near = self.nearby_solutions(run, Values::Shared(values), &one_leg(&points), accuracy)?;
        let near =
            [witness].into_iter().chain(near.iter().flatten()).map(|point| (point, DOUBLE_ERROR.sqrt()));
        let leaders = clusters(self.space(), &near.collect::<Vec<_>>());
        Ok(leaders.len() > 1 && leaders.iter().all(|&leader| leader == 0))
    }
}

/// Takes variables until the equations that are left for the others have a Bézout number of at most `most`.
/// Those that occur in the same equations go together, as the coordinates of one point mostly share their poles.
fn likely_to_decide(system: &System, most: f64) -> Vec<bool> {
    let (count, occurrences) = (system.variables.len(), system.occurrences());
    let bezout_bits = |chosen: &[bool]| {
        let free: Vec<_> = chosen.iter().map(|own| !own).collect();
        let mut degrees: Vec<_> = system.degrees_in(&free).into_iter().filter(|&degree| degree > 0).collect();
        degrees.sort_unstable();
        degrees
            .into_iter()
            .zip(free.iter().filter(|&&own| own))
            .map(|own| f64::from(own.0).log2())
            .sum::<f64>()
    };
    let (mut chosen, mut bits) = (vec![false; count], bezout_bits(&vec![false; count]));
    while bits > most.log2() || !chosen.contains(&true) {
        let with_class_of = |variable: usize| {
            let is_alike = |own: &usize| occurrences[*own] == occurrences[variable];
            let more: Vec<_> = (0..count).map(|own| chosen[own] || is_alike(&own)).collect();
            let left = bezout_bits(&more);
            ((left - bits) / (0..count).filter(is_alike).count() as f64, more, left)
        };
        let options = (0..count).filter(|&variable| !chosen[variable]).map(with_class_of);
        let Some((_, more, left)) = options.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        (chosen, bits) = (more, left);
    }
    chosen
}

/// A square system of low degrees for the variables that are not chosen, with `x` as a regular root. It has
/// a root for each solution of `system` that agrees with `x` in the chosen ones.
fn rest_of(system: &System, chosen: &[bool], x: &[C64]) -> Checked<System> {
    let free: Vec<_> = (0..x.len()).filter(|&variable| !chosen[variable]).collect();
    let exact = x.iter().map(|&value| Constant::from_cdd(widen(value)).ok_or("a number is out of range"));
    let exact = exact.collect::<std::result::Result<Vec<_>, _>>()?;
    let pinned = |variable: usize| {
        free.binary_search(&variable)
            .map_or_else(|_| Node::Constant(exact[variable].clone().into()), Node::Variable)
    };
    let mut builder = Builder::new(true);
    let equations = builder.import(&system.expressions, &system.equations, pinned, Node::Parameter)?;
    let degrees = system.degrees_in(&Vec::from_iter(chosen.iter().map(|own| !own)));
    let mut order: Vec<_> = (0..equations.len()).collect();
    order.sort_by_key(|&equation| degrees[equation]);

    let (root, mut kept, mut basis) =
        (Vec::from_iter(free.iter().map(|&own| x[own])), Vec::new(), Vec::new());
    let unknowns: Vec<_> = (0..free.len()).map(|unknown| builder.variable(unknown)).collect();
    for equation in order.into_iter().map(|position| equations[position]) {
        let slopes =
            unknowns.iter().map(|&by| builder.derivative(equation, by)).collect::<Checked<Vec<_>>>()?;
        let slopes = builder.system(&slopes, |own| own).values_at(&root, &[]);
        // Each unknown is measured by its own size.
        let gradient = slopes.iter().zip(&root).map(|(slope, x)| slope.value * x.norm());
        let gradient = DVector::from_iterator(free.len(), gradient);
        let new = basis.iter().fold(gradient.clone(), |new, own: &DVector<C64>| &new - own * own.dotc(&new));
        if new.norm() > INDEPENDENT * gradient.norm() {
            basis.push(new.normalize());
            kept.push(equation);
        }
    }
    if kept.len() != free.len() {
        return Err("the equations do not decide the other variables".into());
    }
    let mut rest = builder.system(&kept, |own| own);
    rest.add_group(GroupKind::Affine, free.iter().map(|&variable| system.variables[variable].clone()));
    Ok(rest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::family::scaled::Units;

    fn x_decides(equations: &str) -> bool {
        let system = System::parse(&format!("variable_group x, y, z; parameter a, b; {equations}")).unwrap();
        let run = &mut Run::new(&Options::default()).unwrap();
        let family = ScaledFamily::new(run, &system, Units::ones(2)).unwrap();
        let values = family.generic_values(run);
        let witness = family.first_solutions(run, &values).unwrap().swap_remove(0).point;
        family.is_alone_over(run, &values, &[true, false, false], &witness).unwrap()
    }

    #[test]
    fn a_variable_decides_only_if_no_two_solutions_share_it() {
        assert!(x_decides("x^2 + y^2 + z = a; x*y + z^2 = b; x + y*z + y^3 = 1"));
        assert!(!x_decides("x^2 + y^2 + z = a; x*y^2 + z^2 = b; x + y^2*z = 1"));
        assert!(!x_decides("x^3 + x = a; y = b*x^2; z^2 = a - 1000"));
    }

    #[test]
    fn the_coordinates_of_a_point_are_chosen_together() {
        let blocks = (1..=3).map(|k| format!("a*x{k}^2 + b*y{k}^2 = {k}; a*x{k}*y{k} + b*x{k} = 1;"));
        let text = format!(
            "variable_group x1, y1, x2, y2, x3, y3, a, b; {} a*b = 1; a + b^2 = 3",
            String::from_iter(blocks)
        );
        let chosen = likely_to_decide(&System::parse(&text).unwrap(), 500.0);
        assert!(chosen.contains(&true) && chosen.contains(&false));
        assert!(chosen.chunks(2).all(|pair| pair[0] == pair[1]), "{chosen:?}");
    }
}

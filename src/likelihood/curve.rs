//! The paper's route for hard problems: the witness sets of a curve by monodromy, and one
//! intersection. It skips the cascade, whose middle stages can be far larger than its last.

use std::time::Instant;

use super::generic::Totals;
use crate::endgame::{Fate, Policy};
use crate::error::{Error, Result};
use crate::family::{Search, monodromy};
use crate::homotopy::Linear;
use crate::numeric::{C64, dot, largest_size, widen};
use crate::poly::{Builder, Checked, System};
use crate::solve::books::Books;
use crate::solve::problem::{Problem, Setup};
use crate::solve::run::Run;
use crate::solve::{LastStep, Stage};

impl LastStep {
    /// The component through `root` of the curve of all equations but the last. The system is
    /// square, and its groups are affine.
    ///
    /// Each search ends on a stall. The linear trace test sees only the curve's image in one group,
    /// and so passes too early where that is covered several times, as it is for 3×3 matrices.
    pub(super) fn through(
        run: &mut Run,
        system: &System,
        root: &[C64],
        totals: &mut Totals,
    ) -> Result<LastStep> {
        let setup = Setup { separate_groups: true, keep_order: true, ..Setup::default() };
        let problem = Problem::new(system, &setup, &mut run.random)?;
        let space = problem.space();
        let units = problem.to_user(&vec![C64::ONE; space.coordinates()]);
        let (mut cutting, mut points) = (Vec::new(), Vec::new());
        for (group, members) in system.groups.iter().map(|group| &group.variables).enumerate() {
            let family = sliced_curve(system, members).map_err(Error::Invalid)?;
            let mut through_root = run.random.vector(members.len());
            let constant = -dot(&through_root, &members.iter().map(|&v| root[v]).collect::<Vec<_>>());
            through_root.insert(0, constant);
            let search = Search::default().trace_test(false).start(through_root, vec![root.to_vec()]);
            let witness = monodromy(&family, &search, &run.options.clone().seed(run.random.bits()))?;
            totals.add(&witness.result);

            let scales = [C64::ONE].into_iter().chain(members.iter().map(|&v| units[v]));
            let form: Vec<_> = family
                .parameters
                .iter()
                .zip(scales)
                .map(|(name, unit)| witness.parameters[name] * unit)
                .collect();
            // Only a power of two keeps the points exactly on the slice.
            let scale = (-(largest_size(&form) * (form.len() as f64).sqrt()).log2().round()).exp2();
            let coefficients = form.iter().map(|c| widen(c * scale)).collect();
            cutting.push(Linear { group, first: space.groups[group].start, coefficients });
            points.push(witness.result.solutions.iter().map(|found| problem.point_at(&found.x)).collect());
        }
        Ok(LastStep { problem, cutting, points })
    }

    /// The regular roots on the curve.
    pub fn roots(&self, run: &mut Run) -> Result<(Vec<Vec<C64>>, Books)> {
        let (started, problem, curve) = (Instant::now(), &self.problem, self.curve(usize::MAX));
        run.tracker.begin("last equation".into());
        let (options, policy) = (&run.options, Policy::cheap());
        let (ends, paths) = curve.intersect(
            options.method,
            options.cone_start.unwrap_or_default(),
            &run.tracker,
            policy,
            &mut run.random,
        )?;
        let failed_paths = ends.iter().filter(|end| matches!(end.fate, Fate::Failed(_))).count() as u64;
        let stages = vec![Stage {
            equation: problem.sources[curve.rows] + 1,
            paths,
            seconds: started.elapsed().as_secs_f64(),
        }];
        let roots =
            ends.iter().filter(|end| end.fate == Fate::Regular).map(|end| problem.to_user(&end.point));
        Ok((roots.collect(), Books { stages, failed_paths, ..Books::default() }))
    }
}

/// The system with a slice in place of its last equation. The slice's coefficients are parameters.
fn sliced_curve(system: &System, members: &[usize]) -> Checked<System> {
    let mut builder = Builder::new(system.approximate);
    let mut equations = builder.copy(system);
    let mut terms = vec![builder.parameter(0)];
    for (index, &variable) in (1..).zip(members) {
        let factors = [builder.parameter(index), builder.variable(variable)];
        terms.push(builder.product(&factors)?);
    }
    equations.pop();
    equations.push(builder.sum(&terms)?);
    Ok(System {
        variables: system.variables.clone(),
        groups: system.groups.clone(),
        parameters: (0..=members.len()).map(|index| format!("c{index}")).collect(),
        ..builder.system(&equations, |variable| variable)
    })
}

//! The CPU kernels on the last stage of some benchmark systems.

use crate::backend::Precision;
use crate::backend::cpu::parts::{PEAK_OPERATIONS, Part, runner};
use crate::error::Result;
use crate::homotopy::{Cone, Form, Homotopy, Lowered, Pencil};
use crate::numeric::Random;
use crate::poly::families::{banded, cyclic, katsura};
use crate::slp::Program;
use crate::solve::{Problem, Setup};

pub struct Kernel {
    pub name: String,
    /// The paths that one call serves.
    pub paths: usize,
    /// The real additions and multiplications for one path, if they are counted.
    pub operations: Option<f64>,
    pub run: Box<dyn FnMut()>,
    /// Whether this is the peak rate of the precision of the kernels that follow.
    pub is_peak: bool,
}

pub fn kernels() -> Result<Vec<Kernel>> {
    let systems = [
        ("katsura-12", katsura(12)?),
        ("katsura-20", katsura(20)?),
        ("banded-12-5", banded(12, 5, 0)?),
        ("cyclic-7", cyclic(7)?),
    ];
    let (mut kernels, mut random) = (Vec::new(), Random::fixed());
    for (name, system) in systems {
        let equations = &Problem::new(&system, &Setup::default(), &mut random)?.equations;
        let [cutting, fresh] = [0, 1].map(|_| [equations.space.random_form(0, &mut random)]);
        let (row, gamma) = (equations.stages() - 1, random.unit());
        let cone = Cone {
            equations,
            row,
            slices: &[],
            cutting: &cutting,
            fresh: &fresh,
            gamma,
            group: 0,
            degree: 0,
            points: &[],
        };
        let pencil = Pencil { cones: &[cone], roots: Vec::new() };
        let Lowered { slp, values, .. } = pencil.lower(Form::Compact);
        for precision in [Precision::Single, Precision::Double] {
            let short = (precision == Precision::Single).then_some(Part::ShortStep);
            for part in [Part::Peak, Part::Evaluation, Part::LinearSolve, Part::Step].into_iter().chain(short)
            {
                let (run, paths) = runner(&slp, values.as_ref(), precision, part);
                kernels.push(Kernel {
                    name: format!("{name} {precision:?} {part:?}"),
                    paths,
                    operations: operations(&slp.program, part),
                    run,
                    is_peak: matches!(part, Part::Peak),
                });
            }
        }
    }
    Ok(kernels)
}

fn operations(program: &Program, part: Part) -> Option<f64> {
    let n = program.unknowns() as f64;
    let (evaluation, solve) = (program.operations() as f64, 8.0 * (n.powi(3) / 3.0 + 2.0 * n * n));
    match part {
        Part::Peak => Some(PEAK_OPERATIONS as f64),
        Part::Evaluation => Some(evaluation),
        Part::LinearSolve => Some(solve),
        Part::Step => Some(2.0 * (evaluation + solve)),
        Part::ShortStep => None,
    }
}

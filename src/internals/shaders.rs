//! The shaders that a solve would run on a hardware GPU.

use crate::backend::Precision;
use crate::backend::gpu::{Task, hardware_sources};
use crate::error::{Error, Result};
use crate::homotopy::{Cone, Level, Pencil};
use crate::numeric::Random;
use crate::poly::System;
use crate::solve::{Problem, Setup};
use crate::track::WORTH_A_SHADER;

pub struct HardwareShader {
    /// `shared` for the program that serves the whole cascade, or the stage that has its own.
    pub program: String,
    pub unknowns: usize,
    /// `f32` or `f64`.
    pub real: &'static str,
    /// WGSL with one entry point.
    pub source: String,
    /// The threads that each step of a path has in it, which are none unless it is part of a step.
    pub threads: usize,
}

/// The kernels of u-generation: for the shared program, for the last stage's own, and for
/// that of each stage whose Bézout number is large enough to get one.
pub fn hardware_shaders(system: &System) -> Result<Vec<HardwareShader>> {
    let mut random = Random::new(0);
    let equations = &Problem::new(system, &Setup::default(), &mut random)?.equations;
    let forms: Vec<_> =
        (0..=equations.freedom()).map(|_| equations.space.random_form(0, &mut random)).collect();
    let (mut tasks, mut paths, mut parent) = (Vec::new(), 1usize, None);
    for row in 0..equations.stages() {
        let (degree, slices) = (equations.degrees(row)[0] as usize, equations.freedom() - row - 1);
        let cone = Cone {
            equations,
            row,
            slices: &forms[2..][..slices],
            cutting: &forms[..1],
            fresh: &forms[1..2],
            gamma: random.unit(),
            group: 0,
            degree,
            points: &[],
        };
        let level = Level::of(&Pencil { cones: &[cone], roots: Vec::new() }, row == 0);
        paths = paths.saturating_mul(degree);
        let own = (paths >= WORTH_A_SHADER || row + 1 == equations.stages()).then(|| level.compact());
        for (name, lowered) in
            [("shared".to_owned(), level.uniform.as_ref()), (format!("stage {}", row + 1), own)]
        {
            let Some(lowered) = lowered else { continue };
            let program = &lowered.slp.program;
            let tracking =
                [Precision::Single, Precision::Double].map(|own| Task::Track(program.clone(), own, None));
            let starting = Task::Start(level.starts(parent.as_ref(), lowered).program);
            let refining = Task::Refine(program.clone(), lowered.values_alone().program);
            let all = tracking
                .into_iter()
                .chain([starting])
                .chain((row + 1 == equations.stages()).then_some(refining));
            tasks.extend(all.map(|task| (name.clone(), program.unknowns(), task)));
        }
        parent = Some(level.compact().clone());
    }
    let mut shaders = Vec::new();
    for (program, unknowns, task) in tasks {
        shaders.extend(hardware_sources(&task).map_err(Error::Invalid)?.into_iter().map(|source| {
            HardwareShader {
                program: program.clone(),
                unknowns,
                real: if source.precision == Precision::Single { "f32" } else { "f64" },
                source: source.wgsl,
                threads: source.threads,
            }
        }));
    }
    Ok(shaders)
}

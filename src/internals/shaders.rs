//! The shaders that a solve would run on a hardware GPU.

use crate::backend::Precision;
use crate::backend::gpu::hardware_sources;
use crate::error::{Error, Result};
use crate::homotopy::{Cone, Form, Homotopy, Pencil};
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
}

/// The kernels of a step of u-generation: for the shared program, for the last stage's own, and for
/// that of each stage whose Bézout number is large enough to get one.
pub fn hardware_shaders(system: &System) -> Result<Vec<HardwareShader>> {
    let mut random = Random::new(0);
    let equations = &Problem::new(system, &Setup::default(), &mut random)?.equations;
    let forms: Vec<_> =
        (0..=equations.freedom()).map(|_| equations.space.random_form(0, &mut random)).collect();
    let (mut programs, mut paths) = (Vec::new(), 1usize);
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
        let pencil = Pencil { cones: &[cone], roots: Vec::new() };
        if row == 0 {
            programs.extend(pencil.uniform().map(|lowered| ("shared".to_owned(), lowered.slp.program)));
        }
        paths = paths.saturating_mul(degree);
        if paths >= WORTH_A_SHADER || row + 1 == equations.stages() {
            programs.push((format!("stage {}", row + 1), pencil.lower(Form::Compact).slp.program));
        }
    }
    let mut shaders = Vec::new();
    for (name, program) in programs {
        for (precision, real) in [(Precision::Single, "f32"), (Precision::Double, "f64")] {
            for source in hardware_sources(&program, precision).map_err(Error::Invalid)? {
                shaders.push(HardwareShader {
                    program: name.clone(),
                    unknowns: program.unknowns(),
                    real,
                    source,
                });
            }
        }
    }
    Ok(shaders)
}

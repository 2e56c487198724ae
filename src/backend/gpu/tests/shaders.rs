//! What can be checked of the shaders without an adapter.

use std::mem::offset_of;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use crate::backend::Precision;
use crate::backend::gpu::self_test;
use crate::backend::gpu::wgsl::{Memory, Shader};
use crate::backend::gpu::wire::{Batch, DeviceOrder, DeviceReport};
use crate::slp::testing::random_slp;

fn every_kind() -> Vec<Shader> {
    let program = random_slp(&[4, 3], 2, 1).program;
    vec![
        Shader::Load,
        Shader::Read,
        Shader::PathPredict { groups: program.groups.clone() },
        Shader::RowPredict { groups: program.groups.clone() },
        Shader::PathCorrect(program.clone(), Memory::Uniform),
        Shader::PathCorrect(program.clone(), Memory::Workgroup),
        Shader::PathCorrect(self_test::homotopy().program, Memory::Uniform),
        Shader::RowEvaluate(program, Memory::Storage, 0..7),
        Shader::RowSolve { unknowns: 7 },
        Shader::RowSolve { unknowns: 64 },
    ]
}

fn parse(shader: &Shader, precision: Precision) -> (naga::Module, ModuleInfo) {
    let source = shader.source(precision);
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    let capabilities =
        if precision == Precision::Single { Capabilities::empty() } else { Capabilities::FLOAT64 };
    let info = Validator::new(ValidationFlags::all(), capabilities)
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    (module, info)
}

#[test]
fn every_kind_of_shader_translates_to_spirv() {
    for shader in every_kind() {
        for precision in [Precision::Single, Precision::Double] {
            let (module, info) = parse(&shader, precision);
            let words = naga::back::spv::write_vec(&module, &info, &Default::default(), None).unwrap();
            assert!(
                String::from_utf8_lossy(bytemuck::cast_slice(&words)).contains(&module.entry_points[0].name)
            );
        }
    }
}

/// Only Vulkan has f64.
#[test]
fn every_kind_of_shader_translates_to_msl_and_hlsl() {
    for shader in every_kind() {
        let (module, info) = parse(&shader, Precision::Single);
        let options = naga::back::msl::Options { lang_version: (2, 0), ..Default::default() };
        let (msl, translated) =
            naga::back::msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(translated.entry_point_names.iter().all(Result::is_ok));

        let (mut hlsl, options, pipeline) = (String::new(), Default::default(), Default::default());
        let translated = naga::back::hlsl::Writer::new(&mut hlsl, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        assert!(translated.entry_point_names.iter().all(Result::is_ok));

        let entry_point = &module.entry_points[0].name;
        assert!(msl.contains(&format!("kernel void {entry_point}(")));
        assert!(hlsl.contains(&format!("void {entry_point}(")));
    }
}

#[track_caller]
fn assert_layout(module: &naga::Module, name: &str, size: usize, fields: &[(&str, usize)]) {
    let (_, declared) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &declared.inner else { panic!("{name} is no struct") };
    let found: Vec<_> =
        members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
    assert_eq!((*span as usize, &found[..]), (size, fields));
}

macro_rules! fields {
    ($Type:ty: $($field:ident)+) => { [$((stringify!($field), offset_of!($Type, $field))),+] };
}

#[test]
fn host_and_shaders_agree_on_struct_layouts() {
    for (precision, order_size) in [
        (Precision::Single, size_of::<DeviceOrder<f32>>()),
        (Precision::Double, size_of::<DeviceOrder<f64>>()),
    ] {
        let (module, _) = parse(&Shader::Load, precision);
        assert_layout(
            &module,
            "Batch",
            size_of::<Batch>(),
            &fields!(Batch: orders stamp transfers unknowns parameters),
        );
        assert_layout(
            &module,
            "Report",
            size_of::<DeviceReport>(),
            &fields!(DeviceReport: first second speed status),
        );
        let names = ["time", "chord_weight", "current_weight", "previous_weight", "control"];
        let fields: Vec<_> = names.into_iter().zip((0..).step_by(order_size / names.len())).collect();
        assert_layout(&module, "Order", order_size, &fields);
    }
}

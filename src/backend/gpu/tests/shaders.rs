//! What can be checked of the shaders without an adapter.

use std::mem::offset_of;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use crate::backend::Precision;
use crate::backend::gpu::self_test;
use crate::backend::gpu::wgsl::{Memory, Shader};
use crate::backend::gpu::wire::{Batch, LIST_HEAD_BYTES, ORDER_BYTES, Plan, Reply, Terms};
use crate::slp::testing::random_slp;
use crate::slp::{Input, Operand, Program};

/// Those that run in f32, and in f64 if `with_f64`.
fn every_kind(with_f64: bool) -> Vec<(Shader, Precision)> {
    let slp = random_slp(&[4, 3], 2, 1);
    let (values, program) = (slp.values().program, slp.program);
    let tracking = [
        Shader::Load,
        Shader::Read,
        Shader::Begin,
        Shader::Judge,
        Shader::PathPredict(program.groups.clone()),
        Shader::PathCorrect(program.clone(), Memory::Uniform),
        Shader::PathCorrect(program.clone(), Memory::Workgroup),
        Shader::PathCorrect(self_test::homotopy().program, Memory::Uniform),
        Shader::RowPredict(program.groups.clone()),
        Shader::RowEvaluate(program.clone(), Memory::Storage, 0..7),
        Shader::RowFactor(7),
        Shader::RowFactor(64),
        Shader::RowSides(program.clone(), Memory::Uniform, 0..7),
        Shader::RowSolve(7),
        Shader::RowSolve(64),
        Shader::RowCorrect(program.groups),
    ];
    let outputs =
        [Input::Unknown(0), Input::Unknown(1), Input::One].map(|own| Some(Operand::Input(own))).into();
    let copying = Program {
        groups: std::iter::once(0..2).collect(),
        parameters: 0,
        weights: 0,
        instructions: Vec::new(),
        outputs,
    };
    let starting = Shader::Start(copying, Memory::Uniform);
    let refining = [Shader::RootEvaluate(values, Memory::Uniform, true), Shader::RootCorrect(7)];
    let single = tracking.clone().into_iter().chain([starting]).map(|shader| (shader, Precision::Single));
    let double = tracking.into_iter().chain(refining).map(|shader| (shader, Precision::Double));
    single.chain(double.filter(|_| with_f64)).collect()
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
    for (shader, precision) in every_kind(true) {
        let (module, info) = parse(&shader, precision);
        let words = naga::back::spv::write_vec(&module, &info, &Default::default(), None).unwrap();
        assert!(String::from_utf8_lossy(bytemuck::cast_slice(&words)).contains(&module.entry_points[0].name));
    }
}

/// Only Vulkan has f64.
#[test]
fn every_kind_of_shader_translates_to_msl_and_hlsl() {
    for (shader, precision) in every_kind(false) {
        let (module, info) = parse(&shader, precision);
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

/// A struct's size, and the name and offset of each field.
fn layout<'a>(module: &'a naga::Module, name: &str) -> (usize, Vec<(&'a str, usize)>) {
    let (_, declared) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &declared.inner else { panic!("{name} is no struct") };
    let fields = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize));
    (*span as usize, fields.collect())
}

macro_rules! fields {
    ($Type:ty: $($field:ident)+) => { vec![$((stringify!($field), offset_of!($Type, $field))),+] };
}

#[test]
fn host_and_shaders_agree_on_struct_layouts() {
    for precision in [Precision::Single, Precision::Double] {
        let (module, _) = parse(&Shader::Judge, precision);
        let mut batch = fields!(Batch: count stamp unknowns parameters tile kernels degree first);
        let terms = fields!(Terms: floor contraction correction slack rounding);
        batch.extend(terms.into_iter().map(|(name, offset)| (name, offset_of!(Batch, terms) + offset)));
        assert_eq!(layout(&module, "Batch"), (size_of::<Batch>(), batch));
        let plan =
            [vec![("control", offset_of!(Plan, place))], fields!(Plan: time previous_length times)].concat();
        assert_eq!(layout(&module, "Plan"), (size_of::<Plan>(), plan));
        let reply = fields!(Reply: error_ratio previous_error_ratio speed homogeniser status);
        assert_eq!(layout(&module, "Reply"), (size_of::<Reply>(), reply));
        assert_eq!(layout(&module, "Order").0, ORDER_BYTES);
        for list in ["Orders", "NextOrders"] {
            assert_eq!(layout(&module, list).1[2], ("each", LIST_HEAD_BYTES));
        }
    }
}

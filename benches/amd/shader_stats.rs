//! Prints what a Vulkan driver's compiler makes of the shaders that ugen would run on hardware.
//!
//! `benches/amd-shader-stats` runs this on the null device of Mesa's AMD driver, which compiles but
//! cannot run anything. wgpu refuses to open such a device, so this speaks Vulkan itself.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::ffi::CString;
use std::path::Path;
use std::process::ExitCode;

use ash::khr::pipeline_executable_properties as executables;
use ash::vk;
use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use ugen::System;
use ugen::internals::{HardwareShader, hardware_shaders};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The driver's names for the figures.
const COLUMNS: [&str; 5] = ["VGPRs", "Spilled VGPRs", "Scratch size", "LDS size", "Instructions"];

/// Up to so many unknowns, no loop is left in the kernels of a step, so each instruction runs once.
const MOST_UNROLLED: usize = 26;

/// Its Vulkan objects live until the process ends.
struct Compiler {
    _library: ash::Entry,
    device: ash::Device,
    executables: executables::Device,
}

impl Compiler {
    fn open() -> Result<Compiler> {
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let extensions = [executables::NAME.as_ptr()];
        // wgpu turns robust access on too.
        let features = vk::PhysicalDeviceFeatures::default().shader_float64(true).robust_buffer_access(true);
        let mut reporting = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        let request = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features)
            .push_next(&mut reporting);
        // SAFETY: each description outlives its call, and the library stays loaded with the device.
        unsafe {
            let library = ash::Entry::load()?;
            let instance = library
                .create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
            let physical =
                *instance.enumerate_physical_devices()?.first().ok_or("the driver has no device")?;
            println!(
                "{}",
                instance.get_physical_device_properties(physical).device_name_as_c_str()?.to_str()?
            );
            let device = instance.create_device(physical, &request, None)?;
            Ok(Compiler {
                executables: executables::Device::new(&instance, &device),
                device,
                _library: library,
            })
        }
    }

    fn statistics(&self, module: &naga::Module, entry_point: &str) -> Result<HashMap<String, u64>> {
        let (code, bindings, name) =
            (spirv(module, entry_point)?, bindings(module), CString::new(entry_point)?);
        let device = &self.device;
        // SAFETY: the code has been validated, the layout has all its bindings, and each description
        // outlives its call. The union is read only where its tag says that it holds a u64.
        unsafe {
            let set = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let sets = [device.create_descriptor_set_layout(&set, None)?];
            let layout = device
                .create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&sets), None)?;
            let shader =
                device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(shader)
                .name(&name);
            let request = vk::ComputePipelineCreateInfo::default()
                .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
                .stage(stage)
                .layout(layout);
            let pipelines = device
                .create_compute_pipelines(vk::PipelineCache::null(), &[request], None)
                .map_err(|(_, error)| error)?;
            let executable = vk::PipelineExecutableInfoKHR::default().pipeline(pipelines[0]);
            let mut figures = HashMap::new();
            for statistic in self.executables.get_pipeline_executable_statistics(&executable)? {
                if statistic.format == vk::PipelineExecutableStatisticFormatKHR::UINT64 {
                    figures.insert(statistic.name_as_c_str()?.to_str()?.to_owned(), statistic.value.u64);
                }
            }
            Ok(figures)
        }
    }
}

/// Translates with the run-time checks off, as ugen has wgpu do.
fn spirv(module: &naga::Module, entry_point: &str) -> Result<Vec<u32>> {
    let info = Validator::new(ValidationFlags::all(), Capabilities::FLOAT64).validate(module)?;
    let options = spv::Options {
        lang_version: (1, 3),
        force_loop_bounding: false,
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        ..Default::default()
    };
    let pipeline = spv::PipelineOptions {
        shader_stage: naga::ShaderStage::Compute,
        entry_point: entry_point.to_owned(),
    };
    Ok(spv::write_vec(module, &info, &options, Some(&pipeline))?)
}

fn bindings(module: &naga::Module) -> Vec<vk::DescriptorSetLayoutBinding<'static>> {
    let describe = |(_, variable): (_, &naga::GlobalVariable)| {
        let kind = match variable.space {
            naga::AddressSpace::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
            _ => vk::DescriptorType::STORAGE_BUFFER,
        };
        let binding = vk::DescriptorSetLayoutBinding::default().binding(variable.binding?.binding);
        Some(binding.descriptor_type(kind).descriptor_count(1).stage_flags(vk::ShaderStageFlags::COMPUTE))
    };
    module.global_variables.iter().filter_map(describe).collect()
}

/// Returns whether all the f32 kernels do without scratch memory.
fn report() -> Result<bool> {
    let compiler = Compiler::open()?;
    let headings: String = COLUMNS.map(|column| format!("{column:>14}")).concat();
    println!("{:<13}{:<9}{:>8}  {:<5}{:<15}{headings}", "System", "Program", "Unknowns", "Type", "Kernel");
    let mut clean = true;
    for file in std::env::args().skip(1) {
        let name = Path::new(&file).file_stem().unwrap_or_default().to_string_lossy();
        let text = std::fs::read_to_string(&file).map_err(|error| format!("{file}: {error}"))?;
        let mut steps = BTreeMap::<String, u64>::new();
        for HardwareShader { program, unknowns, real, source, threads } in
            hardware_shaders(&System::parse(&text)?)?
        {
            let module = naga::front::wgsl::parse_str(&source)?;
            let kernel = &module.entry_points[0].name;
            let figures = compiler.statistics(&module, kernel)?;
            print!("{name:<13}{program:<9}{unknowns:>8}  {real:<5}{kernel:<15}");
            for column in COLUMNS {
                print!("{:>14}", figures.get(column).ok_or(format!("the driver does not report {column}"))?);
            }
            println!();
            clean &= real != "f32" || figures["Scratch size"] == 0;
            if real == "f32" && unknowns <= MOST_UNROLLED {
                *steps.entry(program).or_default() += figures["Instructions"] * threads as u64;
            }
        }
        for (program, instructions) in steps {
            println!("{name:<13}{program:<9}{instructions} instructions for a step of a path in f32");
        }
    }
    Ok(clean)
}

fn main() -> ExitCode {
    match report() {
        Ok(true) => return ExitCode::SUCCESS,
        Ok(false) => eprintln!("an f32 kernel uses scratch memory"),
        Err(error) => eprintln!("error: {error}"),
    }
    ExitCode::FAILURE
}

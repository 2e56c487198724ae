//! Lists the machine's adapters and chooses one.

use std::path::{Path, PathBuf};

use wgpu::{DeviceType, Dx12Compiler};

use super::GpuSettings;
use crate::backend::Precision;
use crate::error::{Error, Result};

pub(crate) const WHAT_TO_INSTALL: &str = "Install your GPU's driver with Vulkan, Metal or Direct3D 12 support. On Debian \
    and Ubuntu, the packages mesa-vulkan-drivers and libvulkan1 cover AMD and Intel GPUs and add a software \
    adapter";

#[derive(Clone, Debug)]
pub(crate) struct Adapter {
    pub(super) handle: wgpu::Adapter,
    pub(super) info: wgpu::AdapterInfo,
}

const SLOW_COMPILER: &str = "Direct3D is using its old shader compiler, FXC, which can take minutes over each \
    system. Put dxcompiler.dll, from Microsoft's DirectX Shader Compiler, beside ugen or on the PATH, or install a \
    driver with Vulkan";

/// Whether wgpu falls back to FXC, given what `WGPU_DX12_COMPILER` chooses and the folders that Windows searches.
fn uses_fxc(choice: Option<Dx12Compiler>, mut folders: impl Iterator<Item = PathBuf>) -> bool {
    match choice.unwrap_or_default() {
        Dx12Compiler::Fxc => true,
        Dx12Compiler::Auto => !folders.any(|folder| folder.join("dxcompiler.dll").is_file()),
        _ => false,
    }
}

impl Adapter {
    pub fn chosen(settings: &GpuSettings) -> Result<Adapter> {
        let mut adapters = adapters();
        let index = choose(&adapters.iter().map(|adapter| &adapter.info).collect::<Vec<_>>(), settings)?;
        Ok(adapters.swap_remove(index))
    }

    /// What its user should know.
    pub fn caveat(&self) -> Option<String> {
        if self.is_software() {
            let name = self.name();
            return Some(format!(
                "{name} is a software adapter: it runs on the CPU, and its times are not a GPU's"
            ));
        }
        let (path, own) = (std::env::var_os("PATH").unwrap_or_default(), std::env::current_exe().ok());
        let folders = own
            .as_deref()
            .and_then(Path::parent)
            .map(PathBuf::from)
            .into_iter()
            .chain(std::env::split_paths(&path));
        (self.info.backend == wgpu::Backend::Dx12 && uses_fxc(Dx12Compiler::from_env(), folders))
            .then(|| SLOW_COMPILER.into())
    }

    pub fn name(&self) -> &str {
        &self.info.name
    }

    pub fn kind(&self) -> &'static str {
        match self.info.device_type {
            DeviceType::DiscreteGpu => "discrete",
            DeviceType::IntegratedGpu => "integrated",
            DeviceType::VirtualGpu => "virtual",
            DeviceType::Cpu => "software",
            DeviceType::Other => "other",
        }
    }

    pub fn api(&self) -> &'static str {
        self.info.backend.to_str()
    }

    pub fn driver(&self) -> String {
        let driver = format!("{} {}", self.info.driver, self.info.driver_info);
        if driver.trim().is_empty() { "unnamed" } else { driver.trim() }.to_owned()
    }

    pub fn is_software(&self) -> bool {
        self.info.device_type == DeviceType::Cpu
    }

    pub fn precisions(&self) -> &'static [Precision] {
        if self.handle.features().contains(wgpu::Features::SHADER_F64) {
            &[Precision::Single, Precision::Double]
        } else {
            &[Precision::Single]
        }
    }
}

/// The adapters that run compute shaders, best first. An adapter's index is its place here.
pub(crate) fn adapters() -> Vec<Adapter> {
    if wgpu::Instance::enabled_backend_features().is_empty() {
        return Vec::new();
    }
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // Otherwise a debug build would load validation layers and run other shaders than a release.
    descriptor.flags = wgpu::InstanceFlags::empty();
    let instance = wgpu::Instance::new(descriptor.with_env());
    let mut found: Vec<_> = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()))
        .into_iter()
        .filter(|handle| {
            handle.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        })
        .map(|handle| Adapter { info: handle.get_info(), handle })
        .collect();
    found.sort_by_key(|adapter| standing(&adapter.info));
    found
}

/// Lower is better. Vulkan comes first since only it has f64.
fn standing(info: &wgpu::AdapterInfo) -> (u8, bool) {
    let kind = match info.device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    };
    (kind, info.backend != wgpu::Backend::Vulkan)
}

/// The index of the adapter that the settings ask for, in a list that has the best first.
fn choose(adapters: &[&wgpu::AdapterInfo], settings: &GpuSettings) -> Result<usize> {
    if adapters.is_empty() {
        return Err(Error::Device(format!("no GPU adapter was found. {WHAT_TO_INSTALL}")));
    }
    let mut candidates: Vec<usize> = (0..adapters.len()).collect();
    if let Some(wanted) = &settings.adapter {
        // A number too large for an index may be part of a name, as in "4090".
        match wanted.parse::<usize>() {
            Ok(index) if index < adapters.len() => candidates = vec![index],
            Ok(0..100) => candidates.clear(),
            _ => candidates
                .retain(|&index| adapters[index].name.to_lowercase().contains(&wanted.to_lowercase())),
        }
        if candidates.is_empty() {
            let names: Vec<_> =
                adapters.iter().enumerate().map(|(index, info)| format!("{index}: {}", info.name)).collect();
            return Err(Error::Device(format!(
                "no adapter matches `{wanted}`. The adapters are {}",
                names.join("; ")
            )));
        }
    }
    let best = candidates[0];
    // Ranks share out the best kind only: one card may be listed again under another API.
    candidates.retain(|&index| standing(adapters[index]) == standing(adapters[best]));
    Ok(candidates[settings.rank_on_node % candidates.len()])
}

#[cfg(test)]
mod tests {
    use super::*;
    use wgpu::Backend::{Dx12, Vulkan};

    fn chosen(listed: std::ops::Range<usize>, settings: GpuSettings) -> std::result::Result<usize, String> {
        let machine = [
            ("GeForce RTX 4090", DeviceType::DiscreteGpu, Vulkan),
            ("GeForce RTX 4090", DeviceType::DiscreteGpu, Vulkan),
            ("GeForce RTX 4090", DeviceType::DiscreteGpu, Dx12),
            ("Intel Iris", DeviceType::IntegratedGpu, Vulkan),
            ("llvmpipe", DeviceType::Cpu, Vulkan),
        ]
        .map(|(name, kind, api)| wgpu::AdapterInfo {
            name: name.to_owned(),
            ..wgpu::AdapterInfo::new(kind, api)
        });
        assert!(machine.is_sorted_by_key(standing));
        choose(&machine[listed].iter().collect::<Vec<_>>(), &settings).map_err(|error| error.to_string())
    }

    fn named(name: &str) -> GpuSettings {
        GpuSettings { adapter: Some(name.to_owned()), ..Default::default() }
    }

    #[test]
    fn ranks_share_out_the_best_cards() {
        let ranks =
            [0, 1, 2].map(|rank_on_node| chosen(0..5, GpuSettings { rank_on_node, ..Default::default() }));
        assert_eq!(ranks, [Ok(0), Ok(1), Ok(0)]);
    }

    #[test]
    fn an_adapter_is_found_by_index_or_name() {
        assert_eq!(
            ["2", "IRIS", "4090", "pipe"].map(|name| chosen(0..5, named(name))),
            [Ok(2), Ok(3), Ok(0), Ok(4)]
        );
        for wrong in ["9", "radeon"] {
            assert!(chosen(0..5, named(wrong)).unwrap_err().contains("3: Intel Iris"));
        }
    }

    #[test]
    fn direct3d_is_slow_unless_it_finds_the_new_compiler() {
        let [empty, stocked] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        std::fs::write(stocked.path().join("dxcompiler.dll"), "").unwrap();
        let folders = |count| [&empty, &stocked].into_iter().take(count).map(|own| own.path().to_owned());
        assert!(uses_fxc(None, folders(1)) && !uses_fxc(None, folders(2)));
        assert!(uses_fxc(Some(Dx12Compiler::Fxc), folders(2)));
    }

    #[test]
    fn without_an_adapter_the_error_says_what_to_install() {
        assert_eq!(chosen(4..5, GpuSettings::default()), Ok(0));
        assert!(chosen(0..0, GpuSettings::default()).unwrap_err().contains("mesa-vulkan-drivers"));
    }
}
